//! The rows that a finding is about: how each is named, and the query that finds them again.

use std::fmt::Write;

use collatrix::Dialect;

use super::scan::Reading;
use super::{Example, ExampleRow, Finding, Notes};
use crate::schema::{Table, Type};
use crate::sources::Cell;
use crate::sql::{is_mysql, quote};

pub const MOST_EXAMPLES: usize = 20;
/// The most rows that a query lists, and the most bytes of their keys.
const MOST_LISTED: usize = 1000;
const MOST_LISTED_BYTES: usize = 1 << 18;
/// An example's value is cut after so many characters, and a row's name after a tenth as many.
const MOST_CHARS: usize = 1000;

/// Names rows by their primary key or, where there is none, by their values.
#[derive(Clone)]
pub struct Namer {
    /// The place of each column, in the table and in a row.
    key: Vec<(usize, usize)>,
    values: Vec<(usize, usize)>,
}

impl Namer {
    /// `columns` are those that the check is about.
    pub fn new(reading: &mut Reading<'_, '_>, columns: &[usize]) -> Self {
        let table = reading.table;
        let mut place = |columns: &[usize]| {
            let named = columns
                .iter()
                .filter(|at| table.row_end.as_ref() != Some(&table.columns[**at].name));
            Vec::from_iter(named.map(|at| (*at, reading.column(*at, false))))
        };
        let stored = columns
            .iter()
            .copied()
            .filter(|at| table.columns[*at].generated.is_none());
        Self {
            key: place(&table.row_key()),
            values: place(&Vec::from_iter(stored)),
        }
    }

    /// Replaces `packed` with a row's name, in a form that can go through a sort. Each column has its
    /// place, a letter for the kind of its value, the value's length, a colon, and the value.
    #[inline]
    pub fn pack(&self, row: &[Cell<'_>], packed: &mut String) {
        packed.clear();
        let has_key = !self.key.is_empty()
            && self
                .key
                .iter()
                .all(|(_, field)| row[*field] != Cell::Unknown);
        for (at, field) in if has_key { &self.key } else { &self.values } {
            let _ = match &row[*field] {
                Cell::Text(text) => write!(packed, "{at}t{}:{text}", text.len()),
                Cell::Invalid(bytes) => {
                    write!(packed, "{at}x{}:{}", 2 * bytes.len(), quote::hex(bytes))
                }
                Cell::Null => write!(packed, "{at}n0:"),
                Cell::Unknown => Ok(()),
            };
        }
    }

    pub fn packed(&self, row: &[Cell<'_>]) -> String {
        let mut packed = String::new();
        self.pack(row, &mut packed);
        packed
    }
}

fn unpack(mut packed: &str) -> impl Iterator<Item = (usize, char, &str)> {
    std::iter::from_fn(move || {
        let (head, rest) = packed.split_once(':')?;
        let (at, len) = head.split_once(char::is_alphabetic)?;
        let value;
        (value, packed) = rest.split_at_checked(len.parse().ok()?)?;
        Some((at.parse().ok()?, head[at.len()..].chars().next()?, value))
    })
}

/// A row's name for people, as in `id 5`.
pub fn label(table: &Table, packed: &str) -> String {
    let part = |(at, kind, value): (usize, char, &str)| {
        let value = if kind == 'n' {
            "NULL".to_owned()
        } else {
            cut(value, MOST_CHARS / 10)
        };
        format!("{} {value}", table.columns[at].name)
    };
    Vec::from_iter(unpack(packed).map(part)).join(", ")
}

fn cut(text: &str, most: usize) -> String {
    text.char_indices()
        .nth(most)
        .map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

/// A query for the rows of a table that meet a condition.
pub fn select(dialect: Dialect, table: &Table, condition: &str) -> String {
    let history = if table.row_end.is_some() {
        " FOR SYSTEM_TIME ALL"
    } else {
        ""
    };
    let only = if table.has_heirs { "ONLY " } else { "" };
    format!(
        "SELECT * FROM {only}{}{history} WHERE {condition}",
        table.name.sql(dialect)
    )
}

/// The rows that one check has found so far.
pub struct Offenders<'a> {
    table: &'a Table,
    pub rows: u64,
    examples: Vec<Example>,
    /// Their packed names.
    listed: Vec<String>,
    listed_bytes: usize,
}

impl<'a> Offenders<'a> {
    pub fn new(table: &'a Table) -> Self {
        Self {
            table,
            rows: 0,
            examples: Vec::new(),
            listed: Vec::new(),
            listed_bytes: 0,
        }
    }

    fn is_listing(&self) -> bool {
        self.listed.len() < MOST_LISTED && self.listed_bytes < MOST_LISTED_BYTES
    }

    /// Adds a row. `explain` gives its values and what is wrong with them.
    pub fn add(
        &mut self,
        namer: &Namer,
        row: &[Cell<'_>],
        explain: impl FnOnce() -> (Vec<Option<String>>, String),
    ) -> Option<&mut Example> {
        if self.examples.len() < MOST_EXAMPLES {
            let (values, note) = explain();
            self.add_group([(namer.packed(row), values)], 1, note);
            return self.examples.last_mut();
        }
        let name = self.is_listing().then(|| (namer.packed(row), Vec::new()));
        self.add_group(name, 1, String::new());
        None
    }

    /// Adds `size` rows that belong together, of which some are given by packed name and values.
    pub fn add_group(
        &mut self,
        rows: impl IntoIterator<Item = (String, Vec<Option<String>>)>,
        size: u64,
        note: String,
    ) {
        const MOST_ROWS: usize = 6;
        let mut example = Example {
            note,
            ..Example::default()
        };
        for (packed, values) in rows {
            if self.examples.len() < MOST_EXAMPLES && example.rows.len() < MOST_ROWS {
                let values = values
                    .iter()
                    .map(|value| Some(cut(value.as_ref()?, MOST_CHARS)))
                    .collect();
                example.rows.push(ExampleRow {
                    key: label(self.table, &packed),
                    values,
                });
            }
            if self.is_listing() {
                self.listed_bytes += packed.len();
                self.listed.push(packed);
            }
        }
        self.rows += size;
        self.examples
            .extend((!example.rows.is_empty()).then_some(example));
    }

    /// Gives a finding its rows, and reports it if there are any.
    pub fn report(mut self, mut finding: Finding, notes: &mut Notes) {
        if self.rows == 0 {
            return;
        }
        // When findings have taken their share of memory, those that follow are brief.
        if notes.room == 0 {
            self.examples.truncate(1);
            self.listed.truncate(6);
        }
        finding.query = finding.query.take().or_else(|| self.query(notes.dialect));
        (finding.rows, finding.examples) = (self.rows, self.examples);
        notes.find(finding);
    }

    fn query(&self, dialect: Dialect) -> Option<String> {
        let key = self.table.row_key();
        // The left side of an equation, and its right unless that is NULL.
        let equation = |(at, kind, value): (usize, char, &str)| {
            let column = &self.table.columns[at];
            let (name, text) = (
                quote::name(dialect, &column.name),
                quote::text(dialect, value),
            );
            match (kind, &column.kind) {
                ('n', _) => (name, None),
                ('x', _) if dialect == Dialect::Postgres => (
                    format!("convert_to({name}, getdatabaseencoding())"),
                    Some(format!("decode({text}, 'hex')")),
                ),
                ('x', _) if is_mysql(dialect) => (format!("HEX({name})"), Some(text)),
                ('x', _) | (_, Type::Binary) => (name, Some(format!("x{text}"))),
                (_, Type::Number)
                    if dialect != Dialect::Postgres && value.parse::<f64>().is_ok() =>
                {
                    (name, Some(value.to_owned()))
                }
                // The column's own collation would find more rows than these.
                _ if is_mysql(dialect) && column.kind.is_text() && !key.contains(&at) => (
                    format!("CAST(CONVERT({name} USING utf8mb4) AS BINARY)"),
                    Some(text),
                ),
                _ => (name, Some(text)),
            }
        };
        let mut rows = Vec::from_iter(
            self.listed
                .iter()
                .map(|packed| Vec::from_iter(unpack(packed).map(equation))),
        );
        rows.retain(|row| !row.is_empty());
        rows.dedup();
        let left = &rows.first()?[0].0;
        let single = rows.iter().map(|row| {
            row[0]
                .1
                .as_deref()
                .filter(|_| row.len() == 1 && row[0].0 == *left)
        });
        let condition = match single.collect::<Option<Vec<_>>>() {
            Some(values) => format!("{left} IN ({})", values.join(", ")),
            None => {
                let part = |(left, right): &(String, Option<String>)| match right {
                    Some(right) => format!("{left} = {right}"),
                    None => format!("{left} IS NULL"),
                };
                Vec::from_iter(
                    rows.iter()
                        .map(|row| Vec::from_iter(row.iter().map(part)).join(" AND ")),
                )
                .join(" OR ")
            }
        };
        let is_cut = (self.listed.len() as u64) < self.rows;
        let note = if is_cut {
            format!(" /* the first {} */", self.listed.len())
        } else {
            String::new()
        };
        Some(select(dialect, self.table, &condition) + &note)
    }
}
