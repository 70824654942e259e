//! The back end for Firebird's legacy collations.
