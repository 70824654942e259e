//! Charsets and the text functions, against recorded answers and the standards.

mod catalog;
