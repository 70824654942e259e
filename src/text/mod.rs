//! Length, substring, case, normalization and identifiers.
