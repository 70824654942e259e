//! The back end for weight tables.
