//! Byte order and code point order, in no engine's name.

use super::{Catalog, Entry, Recipe};
use crate::attributes::Strength;
use crate::charset::Charset;
use crate::collation::{CollationInfo, Fidelity};
use crate::error::Result;
use crate::name::{self, Dialect};

/// `binary:bytes` and `binary:codepoints`, which agree in UTF-8, and either in another charset:
/// `binary:codepoints@Shift_JIS`.
pub(super) fn find(_: &Catalog, _: Dialect, name: &str) -> Result<Option<Entry>> {
    let (kind, charset) = name.split_once('@').unwrap_or((name, "UTF-8"));
    let (kind, recipe) = match name::fold(kind).as_str() {
        "bytes" | "byte" => ("bytes", Recipe::Bytes),
        "codepoints" | "codepoint" => ("codepoints", Recipe::CodePoints),
        _ => return Ok(None),
    };
    let charset = Charset::named(charset)?;
    let name = match charset == Charset::utf8() {
        true => kind.to_owned(),
        false => format!("{kind}@{}", charset.name()),
    };
    let mut info = CollationInfo::new(Dialect::Binary, &name, charset, Fidelity::Exact, "binary");
    info.strength = Some(Strength::Identical);
    Ok(Some(Entry::new(info, recipe)))
}

pub(super) fn list(catalog: &Catalog, dialect: Dialect) -> Result<Vec<Entry>> {
    let found = ["bytes", "codepoints"].map(|name| find(catalog, dialect, name).transpose());
    found.into_iter().flatten().collect()
}
