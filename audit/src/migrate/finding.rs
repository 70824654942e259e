//! What an audit finds, and what it cannot judge.

use std::fmt::{self, Display};

use serde::Serialize;

use crate::schema::Table;
use crate::wording::{quoted, visible};

/// Something that will fail, or change its meaning.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// Which check made it.
    pub kind: FindingKind,
    /// The column, index, constraint or piece of code, after any table.
    pub object: String,
    /// Its table, after any schema. It is empty for a view or a routine.
    pub table: String,
    /// What will happen.
    pub message: String,
    /// How many rows it is about. One about a definition has none.
    pub rows: u64,
    /// A few of those, or of the members or bounds in the definition.
    pub examples: Vec<Example>,
    /// What to do.
    pub fix: String,
    /// A query, for the source, that finds the rows.
    pub query: Option<String>,
}

/// The kinds of [`Finding`].
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum FindingKind {
    /// Rows become equal under a unique key or an exclusion constraint.
    Collision,
    /// A foreign key no longer holds.
    Orphan,
    /// The target's charset lacks a character, or bytes are no text in their own.
    Unrepresentable,
    /// An index, a row or a column is too large for the target.
    Limit,
    /// Members of an ENUM or a SET become equal.
    Members,
    /// A CHECK or a partition's bounds no longer hold.
    Constraint,
    /// A view, a routine, a trigger or an expression stops working.
    Code,
    /// Stored values stay, and queries answer otherwise.
    Meaning,
    /// Text is stored in another encoding than its column has.
    Mojibake,
}

impl Display for FindingKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// A row, or some that belong together, and what is wrong.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Example {
    /// The rows.
    pub rows: Vec<ExampleRow>,
    /// Such as the reason for a collision. It may be empty.
    pub note: String,
    /// For mojibake, the text that was meant.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repaired: Option<String>,
}

/// A row in an [`Example`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ExampleRow {
    /// Its primary key, as in `id 5`. In a table that has none it is named by its values.
    pub key: String,
    /// The values in question.
    pub values: Vec<Option<String>>,
}

/// Something that could not be judged.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Gap {
    /// What it is, as in a [`Finding`]. It is empty for the database as a whole.
    pub object: String,
    /// Its table, after any schema, if it has one.
    pub table: String,
    /// Its own name in that table, such as an index's.
    pub index: String,
    /// Where it stands in a dump.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u64>,
    /// Why not.
    pub reason: String,
}

fn object(table: &Table, part: &str) -> String {
    if part.is_empty() {
        table.name.to_string()
    } else {
        format!("{}.{part}", table.name)
    }
}

impl Finding {
    pub(crate) fn new(
        kind: FindingKind,
        object: impl Display,
        message: impl Display,
        fix: impl Display,
    ) -> Self {
        Self {
            kind,
            object: object.to_string(),
            table: String::new(),
            message: message.to_string(),
            rows: 0,
            examples: Vec::new(),
            fix: fix.to_string(),
            query: None,
        }
    }

    /// One about a part of a table.
    pub(crate) fn on(
        kind: FindingKind,
        table: &Table,
        part: &str,
        message: impl Display,
        fix: impl Display,
    ) -> Self {
        Self {
            table: table.name.to_string(),
            ..Self::new(kind, object(table, part), message, fix)
        }
    }
}

impl Example {
    /// One of texts that stand in a definition.
    pub(crate) fn of_texts<'a>(
        texts: impl IntoIterator<Item = &'a str>,
        note: impl Display,
    ) -> Self {
        let row = |text: &str| ExampleRow {
            key: String::new(),
            values: vec![Some(text.to_owned())],
        };
        Self {
            rows: texts.into_iter().map(row).collect(),
            note: note.to_string(),
            repaired: None,
        }
    }
}

/// One line, in which all that is invisible is escaped.
impl Display for Example {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |row: &ExampleRow| {
            let values = Vec::from_iter(
                row.values
                    .iter()
                    .map(|value| value.as_deref().map_or("NULL".into(), quoted)),
            );
            let values = if values.len() == 1 {
                values.concat()
            } else {
                format!("[{}]", values.join(", "))
            };
            if row.key.is_empty() {
                values
            } else {
                format!("{values} ({})", visible(&row.key))
            }
        };
        f.write_str(&Vec::from_iter(self.rows.iter().map(row)).join(", "))?;
        self.repaired
            .iter()
            .try_for_each(|text| write!(f, " → {}", quoted(text)))?;
        if self.note.is_empty() {
            Ok(())
        } else {
            write!(f, ": {}", visible(&self.note))
        }
    }
}

impl Gap {
    pub(crate) fn new(object: impl Display, reason: impl Display) -> Self {
        Self {
            object: object.to_string(),
            reason: reason.to_string(),
            ..Self::default()
        }
    }

    /// One in a part of a table.
    pub(crate) fn on(table: &Table, part: &str, reason: impl Display) -> Self {
        Self {
            table: table.name.to_string(),
            index: part.to_owned(),
            ..Self::new(object(table, part), reason)
        }
    }
}

impl Display for Gap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.line
            .iter()
            .try_for_each(|line| write!(f, "line {line}: "))?;
        if !self.object.is_empty() {
            write!(f, "{}: ", self.object)?;
        }
        f.write_str(&self.reason)
    }
}
