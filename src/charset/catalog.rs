//! The list of charsets, and look-up by name and id.

use std::sync::LazyLock;

use super::Charset;
use super::codec::Codec;
use crate::error::{Error, ErrorKind, Result};
use crate::name::{self, Dialect};

pub(super) struct Entry {
    pub name: &'static str,
    pub dialect: Option<Dialect>,
    pub id: Option<u32>,
    pub aliases: Vec<&'static str>,
    pub default_collation: Option<&'static str>,
    pub max_bytes: usize,
    pub pad: &'static [u8],
    pub refuses_nul: bool,
    pub codec: Codec,
}

/// Apart from the rest, so that a program that needs no other charset never reads the catalog.
pub(super) static UTF8: Entry = Entry {
    name: "UTF-8",
    dialect: None,
    id: None,
    aliases: Vec::new(),
    default_collation: None,
    max_bytes: 4,
    pad: b" ",
    refuses_nul: false,
    codec: Codec::Utf8 { bmp: false },
};

#[derive(serde::Deserialize)]
struct Row<'a> {
    name: &'a str,
    id: Option<u32>,
    aliases: Vec<&'a str>,
    default_collation: Option<&'a str>,
    max_bytes: usize,
    pad: &'a str,
    refuses_nul: bool,
    mapping: &'a str,
}

impl Entry {
    fn new(row: &Row<'static>) -> Option<Self> {
        Some(Self {
            name: row.name,
            dialect: name::split(row.name).ok()?.0,
            id: row.id,
            aliases: row.aliases.clone(),
            default_collation: row.default_collation,
            max_bytes: row.max_bytes,
            pad: match row.pad {
                "00" => b"\0",
                "20" => b" ",
                "0020" => b"\0 ",
                "2000" => b" \0",
                "00000020" => b"\0\0\0 ",
                "20000000" => b" \0\0\0",
                _ => return None,
            },
            refuses_nul: row.refuses_nul,
            codec: Codec::named(row.mapping)?,
        })
    }
}

static OTHERS: LazyLock<Result<Vec<Entry>>> = LazyLock::new(|| {
    let damaged = |cause: String| {
        let message = format!("the embedded catalog of charsets is damaged: {cause}");
        Error::new(ErrorKind::InvalidData, message)
    };
    let json = include_str!("../../resources/charsets/charsets.json");
    let rows: Vec<Row> = serde_json::from_str(json).map_err(|e| damaged(e.to_string()))?;
    let rows = rows.iter().filter(|row| row.name != UTF8.name);
    rows.map(|row| Entry::new(row).ok_or_else(|| damaged(row.name.to_owned())))
        .collect()
});

/// A look-up reports a damaged catalog, which this cannot.
fn all() -> impl Iterator<Item = Charset> {
    std::iter::once(&UTF8)
        .chain(OTHERS.iter().flatten())
        .map(Charset)
}

/// The charset, unless this build leaves its mapping out.
fn embedded(charset: Charset) -> Result<Charset> {
    match charset.0.codec {
        Codec::Table(mapping) if let Err(feature) = mapping.source => {
            Err(Error::missing(charset.name(), feature))
        }
        _ => Ok(charset),
    }
}

pub(super) fn available() -> impl Iterator<Item = Charset> {
    all().flat_map(embedded)
}

pub(super) fn named(full: &str) -> Result<Charset> {
    let (dialect, bare) = name::split(full)?;
    let wanted = name::fold(bare);
    if dialect.is_none() && wanted == "utf8" {
        return Ok(Charset::utf8());
    }
    OTHERS.as_ref().map_err(Clone::clone)?;
    let is_wanted = |name: &str| name::matches(name, &wanted);
    let answers =
        |c: &Charset| is_wanted(c.bare_name()) || c.aliases().iter().any(|a| is_wanted(a));
    if let Some(found) = all().filter(|c| c.dialect() == dialect).find(answers) {
        return embedded(found);
    }
    let found: Vec<Charset> = all().filter(answers).collect();
    match found.split_first() {
        Some((first, rest)) if dialect.is_none() => {
            if rest
                .iter()
                .all(|c| c.same_mapping(*first) && c.pad() == first.pad())
            {
                return embedded(*first);
            }
            let names: Vec<_> = found.iter().map(|c| c.name()).collect();
            Err(name::ambiguous("charset", full, &names))
        }
        _ => {
            // Among names that are equally near, the dialect's own come first.
            let mut known: Vec<Charset> = all().collect();
            known.sort_by_key(|c| c.dialect() != dialect);
            Err(name::unknown(
                "charset",
                full,
                known.iter().map(|c| c.name()),
            ))
        }
    }
}

pub(super) fn with_id(dialect: Dialect, id: u32) -> Result<Charset> {
    OTHERS.as_ref().map_err(Clone::clone)?;
    let found = all().find(|c| (c.dialect(), c.id()) == (Some(dialect), Some(id)));
    embedded(found.ok_or_else(|| {
        let message = format!("{dialect} has no charset with the id {id}");
        Error::new(ErrorKind::UnknownName, message)
            .with_hint("`collatrix list charsets` shows the ids")
    })?)
}
