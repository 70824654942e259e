//! The rows of resources/collations/firebird.json.

use std::sync::LazyLock;

use serde::Deserialize;

use crate::attributes::Pad;
use crate::error::Result;
use crate::order::firebird::damaged;

#[derive(Deserialize)]
pub(super) struct Rows {
    pub engine: &'static str,
    pub collations: Vec<Row>,
}

/// A collation that the server has, or can make with `FROM EXTERNAL`.
#[derive(Deserialize)]
pub(super) struct Row {
    pub name: &'static str,
    pub charset: &'static str,
    /// None, if it must be created.
    pub id: Option<u32>,
    pub order: Kind,
    #[serde(with = "PadWord")]
    pub pad: Pad,
    /// The switches that are on, and those that `CREATE COLLATION` may change.
    pub set: u8,
    pub settable: u8,
    /// Whether `CREATE COLLATION` can make it NO PAD.
    pub no_pad: bool,
    /// A line of legacy.txt for each combination of the settable switches.
    #[serde(default)]
    tables: Vec<u16>,
    /// Whether NO PAD still cuts trailing spaces off, and counts them only when all else is equal.
    #[serde(default)]
    pub counts_spaces_last: bool,
    /// The combinations under which the server's ORDER BY disagrees with its operators.
    #[serde(default)]
    pub sorts_otherwise: Vec<u8>,
}

#[derive(Clone, Copy, Deserialize, Eq, PartialEq)]
#[serde(rename_all = "lowercase")]
pub(super) enum Kind {
    Bytes,
    Codepoints,
    Octets,
    Ksc,
    Table,
    Icu,
}

#[derive(Deserialize)]
#[serde(remote = "Pad", rename_all = "lowercase")]
enum PadWord {
    None,
    Space,
    Trim,
}

impl Row {
    /// The line of legacy.txt for a combination of switches.
    pub fn table(&self, set: u8) -> Option<u16> {
        let mut variants = (0..=self.settable).filter(|variant| variant & !self.settable == 0);
        self.tables.get(variants.position(|v| v == set)?).copied()
    }
}

pub(super) fn rows() -> Result<&'static Rows> {
    static JSON: &str = include_str!("../../../resources/collations/firebird.json");
    static ROWS: LazyLock<Option<Rows>> = LazyLock::new(|| serde_json::from_str(JSON).ok());
    ROWS.as_ref().ok_or_else(damaged)
}
