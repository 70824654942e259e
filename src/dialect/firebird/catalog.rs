//! The rows of resources/collations/firebird.json.

use serde::Deserialize;

use crate::attributes::Pad;
use crate::data;
use crate::error::Result;

#[derive(Deserialize)]
pub(super) struct Rows {
    pub engine: &'static str,
    pub collations: Vec<Row>,
}

/// A collation that the server has, or can make with `FROM EXTERNAL`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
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
    tables: Vec<usize>,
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
    pub fn table(&self, set: u8) -> Result<usize> {
        let mut variants = (0..=self.settable).filter(|variant| variant & !self.settable == 0);
        let line = variants
            .position(|v| v == set)
            .and_then(|at| self.tables.get(at).copied());
        line.ok_or_else(|| {
            data::damaged("firebird.json", format_args!("{} lacks a table", self.name))
        })
    }
}

pub(super) fn rows() -> Result<&'static Rows> {
    data::catalog!(Rows, "firebird.json")
}
