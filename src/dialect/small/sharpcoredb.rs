//! SharpCoreDB's four collations.

use std::sync::Arc;

use super::borrowed;
use crate::attributes::Pad;
use crate::charset::Charset;
use crate::collation::{CollationInfo, Fidelity};
use crate::dialect::{Catalog, Entry, Recipe, icu};
use crate::error::Result;
use crate::name::Dialect;
use crate::order::simple::{Simple, Trailing};

pub(super) const NAMES: &[&str] = &["BINARY", "NOCASE", "RTRIM", "UNICODE"];

const NOTE: &str = "it follows SharpCoreDB's rules, but was not checked against the engine";

pub(super) fn entry(catalog: &Catalog, name: &str) -> Result<Entry> {
    let (dialect, utf8) = (Dialect::Sharpcoredb, Charset::utf8());
    let mut info = CollationInfo::new(dialect, name, utf8, Fidelity::Approximate, "sharpcoredb");
    info.note = Some(NOTE.into());
    // The engine is written in .NET, whose ordinal order is that of UTF-16's code units.
    let order = match name {
        "BINARY" => Simple::new(utf8).by_utf16(),
        "RTRIM" => {
            info.pad = Pad::Trim;
            Simple::new(utf8).by_utf16().without(Trailing::WhiteSpace)
        }
        "NOCASE" => {
            let data = catalog.icu_data()?;
            info.data_version = data.version().to_owned().into();
            Simple::new(utf8).by_utf16().unicode_upper(data)?
        }
        _ => {
            let root = icu::entry(catalog, "und-u-ks-level1", utf8)?;
            return Ok(borrowed(root, dialect, name, NOTE));
        }
    };
    let recipe = Recipe::Built(Arc::new(order));
    Ok(Entry::new(info, recipe))
}
