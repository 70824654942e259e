//! Charsets and the text functions, against recorded answers and the standards.

mod catalog;
mod convert;
mod normalization;
mod recorded;
mod text;
mod unicode;

fn charset(name: &str) -> collatrix::Charset {
    collatrix::Charset::named(name).unwrap()
}
