//! The closest collation in another dialect.
