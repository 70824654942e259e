//! The back end for ICU collations.
