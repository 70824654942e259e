//! resources/collations/collations.json, which docs/mysql.md describes.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::Deserialize;

use crate::error::{Error, ErrorKind, Result};
use crate::name::{self, Dialect};

type Text = &'static str;

#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'static"), deny_unknown_fields)]
struct File {
    forms: BTreeMap<Text, Vec<Form>>,
    collations: Vec<Row>,
}

/// One of the endings that a family of collations has.
#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'static"), deny_unknown_fields)]
pub(super) struct Form {
    ending: Text,
    /// What it adds to the row's ids.
    #[serde(default)]
    add: u32,
    #[serde(default)]
    pub nopad: bool,
    /// The numbers of the levels after the first.
    #[serde(default)]
    pub levels: Text,
    pub strength: Option<Text>,
    only: Option<Text>,
}

/// A family of collations that share a table.
#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'static"), deny_unknown_fields)]
pub(super) struct Row {
    /// What comes between the charset and the ending.
    name: Text,
    forms: Text,
    /// For each charset, the id of the first form.
    ids: BTreeMap<Text, u32>,
    /// A table's name, `bytes` or `code points`. A star stands for the charset.
    table: Text,
    /// The table of `WEIGHT_STRING`, where that differs.
    pub weight_string: Option<Text>,
    /// What the collation does that its table cannot say.
    #[serde(default)]
    pub quirk: Text,
    pub locale: Option<Text>,
    #[serde(default)]
    pub approximate: bool,
    pub note: Option<Text>,
    only: Option<Text>,
}

/// One collation.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub row: &'static Row,
    pub form: &'static Form,
    pub charset: Text,
    pub id: u32,
}

impl Member {
    pub fn name(self) -> String {
        let parts = [self.charset, self.row.name, self.form.ending];
        let parts: Vec<&str> = parts.into_iter().filter(|part| !part.is_empty()).collect();
        parts.join("_")
    }

    pub fn table(self) -> String {
        self.row.table.replace('*', self.charset)
    }
}

/// The dialect's collations of the charsets and rows that are `wanted`.
pub(super) fn members(
    dialect: Dialect,
    wanted: impl Fn(&str, &str) -> bool + Copy,
) -> Result<impl Iterator<Item = Member>> {
    static FILE: LazyLock<Result<File>> = LazyLock::new(|| {
        let json = include_str!("../../../resources/collations/collations.json");
        serde_json::from_str(json).map_err(|error| {
            Error::new(
                ErrorKind::InvalidData,
                format!("the collation catalog is damaged: {error}"),
            )
        })
    });
    let file = FILE.as_ref().map_err(Clone::clone)?;
    let has = move |only: Option<Text>| only.is_none_or(|only| only == dialect.name());
    let rows = file.collations.iter().filter(move |row| has(row.only));
    Ok(rows.flat_map(move |row| {
        let ids = row
            .ids
            .iter()
            .filter(move |(charset, _)| wanted(charset, row.name));
        ids.flat_map(move |(&charset, &id)| {
            let forms = file.forms.get(row.forms).into_iter().flatten();
            forms
                .filter(move |form| has(form.only))
                .map(move |form| Member {
                    row,
                    form,
                    charset,
                    id: id + form.add,
                })
        })
    }))
}

/// The collation with this name, in which `utf8` stands for `utf8mb3`.
pub(super) fn member(dialect: Dialect, name: &str) -> Result<Option<Member>> {
    let mut folded = name::fold(name);
    if folded.starts_with("utf8") && !folded.starts_with("utf8mb") {
        folded.insert_str("utf8".len(), "mb3");
    }
    let may_match = |charset: &str, row: &str| {
        let rest = folded.strip_prefix(charset);
        rest.is_some_and(|rest| {
            rest.bytes()
                .zip(row.bytes().filter(|&b| b != b'_'))
                .all(|(a, b)| a == b)
        })
    };
    Ok(members(dialect, may_match)?.find(|member| name::matches(&member.name(), &folded)))
}
