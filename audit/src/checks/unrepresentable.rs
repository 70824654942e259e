//! Text that the target's charset cannot hold, and bytes that are no text in their own.

use std::collections::BTreeSet;
use std::rc::Rc;

use collatrix::internal::charset::{is_raw, is_utf8};
use collatrix::{Charset, Collation, Dialect};

use super::ColumnText;
use crate::migrate::Notes;
use crate::migrate::offenders::Offenders;
use crate::migrate::scan::{Reading, RowCheck};
use crate::schema::Table;
use crate::sources::Cell;
use crate::sql::quote;
use crate::wording::{a_few, count};
use crate::{Finding, FindingKind, Gap, Result};

/// The characters that a column can hold.
#[derive(Clone, Copy)]
pub struct Repertoire {
    charset: Charset,
    /// PostgreSQL's text has none, whatever its charset.
    refuses_nul: bool,
    has_ascii: bool,
    has_all: bool,
}

impl Repertoire {
    pub fn of(collation: &Collation) -> Self {
        let charset = collation.info().charset();
        Self {
            charset,
            refuses_nul: collation.info().dialect() == Dialect::Postgres
                || !charset.can_hold_char('\0'),
            has_ascii: ('\x01'..='\x7F').all(|c| charset.can_hold_char(c)),
            has_all: is_utf8(charset) && charset.can_hold_char(char::MAX),
        }
    }

    #[inline]
    pub fn holds(self, text: &str) -> bool {
        !(self.refuses_nul && text.contains('\0'))
            && (self.has_all || self.has_ascii && text.is_ascii() || self.charset.can_hold(text))
    }

    /// Says which characters of a text it lacks.
    pub fn explain(self, text: &str) -> String {
        lacks(
            text.chars()
                .filter(|c| !self.holds(c.encode_utf8(&mut [0; 4]))),
        )
    }
}

pub fn lacks(characters: impl Iterator<Item = char>) -> String {
    let named = BTreeSet::from_iter(characters)
        .into_iter()
        .map(|c| format!("U+{:04X}", u32::from(c)));
    format!("the target lacks {}", a_few(&Vec::from_iter(named)))
}

pub fn finding(rows: u64) -> Finding {
    let message = format!(
        "the target's charset cannot hold the text of {}",
        count(rows, "row")
    );
    Finding::new(
        FindingKind::Unrepresentable,
        "",
        message,
        "Replace those characters, or choose a target whose charset has them.",
    )
}

pub fn add(reading: &mut Reading<'_, '_>, text: &Rc<ColumnText>) {
    let (plan, table) = (reading.plan, reading.table);
    if let Some(own) = plan.column(reading.root, text.at) {
        let [source, target] = own.collations.each_ref().map(Repertoire::of);
        let is_unlabelled = reading.change.assume.is_none()
            && (is_raw(source.charset) || plan.schema.raw_encoding().is_some());
        let [lost, invalid] = [(); 2].map(|()| Offenders::new(table));
        reading.add(Losses {
            table,
            text: text.clone(),
            source,
            target,
            is_unlabelled,
            lost,
            invalid,
            unknown: 0,
            foreign: 0,
        });
    }
}

struct Losses<'a> {
    table: &'a Table,
    text: Rc<ColumnText>,
    source: Repertoire,
    target: Repertoire,
    /// Whether nothing says what the column's bytes mean.
    is_unlabelled: bool,
    lost: Offenders<'a>,
    invalid: Offenders<'a>,
    unknown: u64,
    /// How many values are not known to be what they were read as.
    foreign: u64,
}

impl RowCheck for Losses<'_> {
    #[inline]
    fn take(&mut self, row: &[Cell<'_>]) -> Result<()> {
        match self.text.cell(row) {
            Cell::Text(text) => {
                self.foreign += u64::from(if self.is_unlabelled {
                    !text.is_ascii()
                } else {
                    !self.source.holds(&text)
                });
                if !self.target.holds(&text) {
                    self.lost.add(&self.text.namer, row, || {
                        (vec![Some(text.to_string())], self.target.explain(&text))
                    });
                }
            }
            Cell::Invalid(bytes) => {
                let note = || {
                    format!(
                        "its bytes are {}",
                        quote::hex(&bytes[..bytes.len().min(64)])
                    )
                };
                self.invalid.add(&self.text.namer, row, || {
                    (
                        vec![Some(String::from_utf8_lossy(&bytes).into_owned())],
                        note(),
                    )
                });
            }
            Cell::Unknown => self.unknown += 1,
            Cell::Null => {}
        }
        Ok(())
    }

    fn finish(self: Box<Self>, notes: &mut Notes) -> Result<()> {
        let (table, column, charset) = (
            self.table,
            &self.table.columns[self.text.at],
            self.source.charset.bare_name(),
        );
        let lost = finding(self.lost.rows);
        self.lost.report(
            Finding::on(lost.kind, table, &column.name, lost.message, lost.fix),
            notes,
        );
        let message = format!(
            "the bytes in {} are no text in {charset}",
            count(self.invalid.rows, "row")
        );
        let fix = "Find out which charset they were written in, and correct them.";
        self.invalid.report(
            Finding::on(
                FindingKind::Unrepresentable,
                table,
                &column.name,
                message,
                fix,
            ),
            notes,
        );
        let mut doubt = |rows, reason: &str| {
            notes.gaps.extend((rows > 0).then(|| {
                Gap::on(
                    table,
                    &column.name,
                    format!("in {}, {reason}", count(rows, "row")),
                )
            }));
        };
        if self.is_unlabelled {
            doubt(
                self.foreign + self.unknown,
                "it has bytes of no stated charset; say what they are with --assume",
            );
        } else if column.generated.is_some() {
            doubt(self.unknown, "its value cannot be worked out");
        } else {
            doubt(
                self.foreign,
                &format!("it has characters that {charset} lacks; check --encoding and --assume"),
            );
            doubt(
                self.unknown,
                "the dump has an expression, bytes of another charset, or a `?` that may stand for a lost character",
            );
        }
        Ok(())
    }
}
