//! InnoDB keeps a row in half a page, but for the long columns that it may move out.

use collatrix::{Charset, Dialect};

use super::{charset, long_row, storage};
use crate::migrate::Notes;
use crate::migrate::scan::{Reading, RowCheck};
use crate::schema::{Storage, Table, Type};
use crate::sources::Cell;
use crate::wording::count;
use crate::{Gap, Result};

/// What a row takes besides its columns, at most: its header, its number and its transaction.
const HEADER_BYTES: usize = 24;
/// How far the reckoning here may be from the server's, in bytes.
const MARGIN: usize = 32;

pub fn add(reading: &mut Reading<'_, '_>, notes: &mut Notes) {
    let (plan, table) = (reading.plan, reading.table);
    if !["", "innodb"].contains(&&*table.engine) {
        return;
    } else if table.row_format == "compressed" {
        return notes.gaps.push(Gap::on(
            table,
            "",
            "whether its rows still fit a compressed page is not known",
        ));
    }
    let limit = (plan
        .schema
        .page_size
        .filter(|_| plan.is_in_place)
        .unwrap_or(16_384)
        / 2)
    .min(16_383)
        - 66;
    // What stays in the row of a column that is moved out.
    let stub = if ["compact", "redundant"].contains(&&*table.row_format) {
        788
    } else {
        40
    };
    let (mut declared, mut most, mut fixed, mut texts) =
        (HEADER_BYTES, HEADER_BYTES, HEADER_BYTES, Vec::new());
    for (at, column) in table
        .columns
        .iter()
        .enumerate()
        .filter(|(_, column)| !column.is_virtual)
    {
        let charset = charset(reading, at).filter(|_| column.kind.is_text());
        let is_variable = charset.is_some_and(|own| own.min_bytes() < own.max_bytes())
            && table.row_format != "redundant";
        let (own, counted) = match storage(reading, at) {
            Storage::Fixed(bytes) if bytes < 768 && !is_variable => (bytes, bytes),
            Storage::Fixed(bytes @ ..256) | Storage::Variable(bytes @ ..256)
                if plan.target == Dialect::Mysql =>
            {
                (bytes + 1, bytes.min(stub) + 1)
            }
            Storage::Fixed(bytes @ ..256) | Storage::Variable(bytes @ ..256) => {
                (bytes + 1, bytes + 1)
            }
            Storage::Fixed(bytes) | Storage::Variable(bytes) => {
                (bytes.min(stub) + 2, bytes.min(stub) + 1)
            }
            Storage::Apart(_) => (stub + 2, stub + 1),
        };
        (declared, most) = (declared + counted, most + own);
        match (charset, &column.kind) {
            (Some(charset), Type::Varchar(_) | Type::Text(_)) if column.generated.is_none() => {
                texts.push((at, charset, own))
            }
            _ => fixed += own,
        }
    }
    let bits = table.columns.len().div_ceil(8)
        + if table.row_format == "redundant" {
            2 * table.columns.len()
        } else {
            0
        };
    if declared > limit + MARGIN {
        notes.find(long_row(reading, declared, limit));
    } else if declared + bits + MARGIN > limit {
        notes.gaps.push(Gap::on(
            table,
            "",
            "its rows come close to half a page, which is InnoDB's limit",
        ));
    } else if most + bits + MARGIN > limit {
        let texts = texts
            .into_iter()
            .map(|(at, charset, most)| (reading.column(at, false), charset, most))
            .collect();
        reading.add(Rows {
            table,
            texts,
            room: limit.saturating_sub(fixed + bits + MARGIN),
            over: 0,
        });
    }
}

/// A table whose definition is taken, though not every row that it allows would be.
struct Rows<'a> {
    table: &'a Table,
    /// The field, the charset and the most bytes in the row of each column whose size varies.
    texts: Vec<(usize, Charset, usize)>,
    room: usize,
    over: u64,
}

impl RowCheck for Rows<'_> {
    fn take(&mut self, row: &[Cell<'_>]) -> Result<()> {
        let bytes = self
            .texts
            .iter()
            .map(|&(field, charset, most)| match &row[field] {
                Cell::Null => 0,
                Cell::Text(text) => charset
                    .encode(text)
                    .map_or(most, |bytes| most.min(bytes.len() + 2)),
                _ => most,
            });
        self.over += u64::from(bytes.sum::<usize>() > self.room);
        Ok(())
    }

    fn finish(self: Box<Self>, notes: &mut Notes) -> Result<()> {
        let reason = format!(
            "{} may take over half a page, which is InnoDB's limit",
            count(self.over, "row")
        );
        notes
            .gaps
            .extend((self.over > 0).then(|| Gap::on(self.table, "", reason)));
        Ok(())
    }
}
