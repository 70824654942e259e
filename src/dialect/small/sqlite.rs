//! SQLite's three collations, in a database whose encoding is UTF-8.

use std::sync::Arc;

use crate::attributes::Pad;
use crate::charset::Charset;
use crate::collation::{CollationInfo, Fidelity};
use crate::dialect::{Entry, Recipe};
use crate::name::Dialect;
use crate::order::nocase::Nocase;

pub(super) const NAMES: &[&str] = &["BINARY", "NOCASE", "RTRIM"];

pub(super) fn entry(name: &str) -> Entry {
    let utf8 = Charset::utf8();
    let mut info = CollationInfo::new(Dialect::Sqlite, name, utf8, Fidelity::Exact, "sqlite-3");
    if name == "RTRIM" {
        info.pad = Pad::Trim;
    }
    let recipe = match name {
        "NOCASE" => Recipe::Built(Arc::new(Nocase)),
        _ => Recipe::Bytes,
    };
    Entry::new(info, recipe)
}
