//! The limits of MySQL and MariaDB.

use std::rc::Rc;

use collatrix::{Charset, Dialect};

use super::{
    Size, charset, check_lengths, grows, innodb, long_key, long_row, size, storage, unbounded_key,
};
use crate::checks::{ColumnText, collision};
use crate::migrate::Notes;
use crate::migrate::scan::{Reading, RowCheck};
use crate::schema::{Index, IndexKind, Storage, Table, Type};
use crate::sources::Cell;
use crate::sql::{Sql, is_mysql};
use crate::wording::number;
use crate::{Finding, FindingKind, Gap, Result};

const ROW_BYTES: usize = 65_535;
const PARTITION_KEY_BYTES: usize = 3072;

pub fn add(reading: &mut Reading<'_, '_>, notes: &mut Notes) {
    let table = reading.table;
    for index in &table.indexes {
        if index.kind == IndexKind::Fulltext {
            check_fulltext(reading, index, notes);
        } else if collision::inputs(reading, index)
            .iter()
            .any(|at| grows(reading, *at))
        {
            check_key(reading, index, notes);
        }
    }
    check_partition_keys(reading, notes);
    if (0..table.columns.len()).any(|at| grows(reading, at))
        && !check_lengths(reading, ROW_BYTES, notes)
    {
        match row_bytes(reading) {
            [least, _] if least > ROW_BYTES => notes.find(long_row(reading, least, ROW_BYTES)),
            [_, most] if most > ROW_BYTES => notes.gaps.push(Gap::on(
                table,
                "",
                "a row may be over the limit of 65,535 bytes",
            )),
            _ => innodb::add(reading, notes),
        }
    }
}

fn check_partition_keys(reading: &Reading<'_, '_>, notes: &mut Notes) {
    let table = reading.table;
    let Some(own) = table
        .partitioning
        .as_ref()
        .filter(|_| is_mysql(reading.plan.schema.dialect))
    else {
        return;
    };
    // Unlike in an index, the bytes for a length and for NULL count.
    let bytes = |at: &usize| {
        let value = match storage(reading, *at) {
            Storage::Fixed(bytes) | Storage::Apart(bytes) => bytes,
            Storage::Variable(bytes) => bytes + 2,
        };
        value + usize::from(!table.columns[*at].is_required)
    };
    let columns = |key: &[Sql]| Vec::from_iter(key.iter().flat_map(|sql| table.columns_in(sql)));
    // `KEY ()` stands for the primary key.
    let key = if own.key.is_empty() {
        table.row_key()
    } else {
        columns(&own.key)
    };
    for key in [key, columns(&own.subkey)] {
        let bytes: usize = key.iter().map(bytes).sum();
        if bytes > PARTITION_KEY_BYTES && key.iter().any(|at| grows(reading, *at)) {
            let message = format!(
                "its columns will take {} bytes, and the limit is {}",
                number(bytes as u64),
                number(PARTITION_KEY_BYTES as u64)
            );
            let fix = "Shorten them, or leave them out with --except.";
            notes.find(Finding::on(
                FindingKind::Limit,
                table,
                "partitioning",
                message,
                fix,
            ));
        }
    }
}

/// The least and the most that the server may count for a row.
fn row_bytes(reading: &Reading<'_, '_>) -> [usize; 2] {
    let (table, storages) = (
        reading.table,
        Vec::from_iter((0..reading.table.columns.len()).map(|at| storage(reading, at))),
    );
    let bytes = storages.iter().map(|storage| match *storage {
        Storage::Fixed(bytes) | Storage::Apart(bytes) => bytes,
        Storage::Variable(bytes) => bytes + if bytes > 255 { 2 } else { 1 },
    });
    // Each column that may be NULL has a bit, and a row of fixed size has one more.
    let is_fixed = storages
        .iter()
        .all(|storage| matches!(storage, Storage::Fixed(_)));
    let bits = table
        .columns
        .iter()
        .filter(|column| !column.is_required)
        .count()
        + usize::from(is_fixed);
    let least = bytes.sum::<usize>() + bits.div_ceil(8);
    // An index on an expression, or on a hash, has a hidden column.
    let hidden = table
        .indexes
        .iter()
        .flat_map(|index| index.parts.iter().map(move |part| (index, part)))
        .map(|(index, part)| match size(reading, part) {
            _ if part.column.is_some() => 9 * usize::from(index.method == "hash"),
            Size::Text { length, .. } => 4 * length + 3,
            _ => 3075,
        });
    let unsure = if is_mysql(reading.plan.schema.dialect) {
        0
    } else {
        16 * table.columns.len()
    };
    [least, least + hidden.sum::<usize>() + unsure]
}

/// The most bytes of one part of a key, and of all of it.
fn key_limits(reading: &Reading<'_, '_>) -> Option<[usize; 2]> {
    let (plan, table) = (reading.plan, reading.table);
    let whole = 3072.min(
        plan.schema
            .page_size
            .filter(|_| plan.is_in_place)
            .unwrap_or(16_384)
            * 3
            / 16,
    );
    Some(match &*table.engine {
        "" | "innodb" if ["compact", "redundant"].contains(&&*table.row_format) => [767, whole],
        "" | "innodb" => [whole; 2],
        "myisam" => [1000; 2],
        "aria"
            if plan
                .target_version()
                .is_none_or(|version| version >= (10, 5)) =>
        {
            [2300; 2]
        }
        "aria" => [1000; 2],
        "memory" | "heap" => [3072; 2],
        _ => return None,
    })
}

fn check_key(reading: &Reading<'_, '_>, index: &Index, notes: &mut Notes) {
    let (table, is_mariadb) = (reading.table, reading.plan.target == Dialect::Mariadb);
    let may_hash = is_mariadb && index.kind == IndexKind::Unique;
    let mut doubt = |reason: &str| notes.gaps.push(Gap::on(table, &index.name, reason));
    let Some([most_in_part, most]) = key_limits(reading) else {
        return doubt(&format!(
            "the limits of the engine {} are not known",
            table.engine
        ));
    };
    let (mut parts, mut is_sure) = (Vec::new(), true);
    for part in index
        .parts
        .iter()
        .filter(|_| !(may_hash && index.method == "hash"))
    {
        parts.push(match size(reading, part) {
            Size::Bytes(bytes) => bytes,
            Size::Text {
                column,
                length,
                is_exact,
            } => {
                let bytes = length * charset(reading, column).map_or(1, Charset::max_bytes);
                if matches!(table.columns[column].kind, Type::Text(Some(own)) if bytes as u64 > own)
                {
                    return doubt("its prefix will be longer than its column");
                }
                is_sure &= is_exact;
                bytes
            }
            Size::Unbounded(_) if may_hash => return,
            Size::Unbounded(column) => return notes.find(unbounded_key(reading, index, column)),
            Size::Unknown => return doubt("the size of its key is not known"),
        });
    }
    let (longest, sum) = (parts.iter().copied().max().unwrap_or(0), parts.iter().sum());
    let (bytes, limit) = if longest > most_in_part {
        (longest, most_in_part)
    } else {
        (sum, most)
    };
    let consequence = match index.kind {
        IndexKind::Unique if is_mariadb => {
            ". MariaDB refuses it, or makes it a hash that serves no look-up"
        }
        IndexKind::Plain if is_mariadb => ". MariaDB refuses it, or silently indexes a prefix",
        _ => "",
    };
    if bytes > limit && is_sure {
        notes.find(long_key(reading, index, bytes, limit, consequence));
    } else if bytes > limit {
        doubt("its expression may be over the limit on a key's size");
    }
}

fn check_fulltext(reading: &Reading<'_, '_>, index: &Index, notes: &mut Notes) {
    let columns = collision::inputs(reading, index)
        .into_iter()
        .filter_map(|at| reading.plan.column(reading.root, at));
    let targets = Vec::from_iter(columns.map(|own| own.target.info()));
    let message = if targets
        .windows(2)
        .any(|pair| pair[0].name() != pair[1].name())
    {
        "the columns of a FULLTEXT index must have one collation, and these will not"
    } else if targets.iter().any(|own| own.charset().min_bytes() > 1) {
        "a FULLTEXT index cannot be in the target's charset"
    } else {
        return;
    };
    notes.find(Finding::on(
        FindingKind::Limit,
        reading.table,
        &index.name,
        message,
        "Move all of its columns to utf8mb4, or none.",
    ));
}

pub fn add_text_column(reading: &mut Reading<'_, '_>, text: &Rc<ColumnText>) {
    if let (Type::Text(Some(most)), Some(charset)) = (
        &reading.table.columns[text.at].kind,
        charset(reading, text.at),
    ) {
        reading.add(Longest {
            table: reading.table,
            place: reading.root,
            text: text.clone(),
            charset,
            most: *most,
            bytes: 0,
        });
    }
}

/// The limit of a TEXT is in bytes, so its values may outgrow it. The script then widens it.
struct Longest<'a> {
    table: &'a Table,
    place: usize,
    text: Rc<ColumnText>,
    charset: Charset,
    most: u64,
    bytes: u64,
}

impl RowCheck for Longest<'_> {
    #[inline]
    fn take(&mut self, row: &[Cell<'_>]) -> Result<()> {
        if let Some(text) = self
            .text
            .cell(row)
            .text()
            .filter(|text| 4 * text.len() as u64 > self.most)
        {
            self.bytes = self.bytes.max(
                self.charset
                    .encode(text)
                    .map_or(0, |bytes| bytes.len() as u64),
            );
        }
        Ok(())
    }

    fn finish(self: Box<Self>, notes: &mut Notes) -> Result<()> {
        if self.bytes > self.most {
            let column = &self.table.columns[self.text.at];
            let wider = match self.bytes {
                ..0x1_0000 => "text",
                0x1_0000..0x100_0000 => "mediumtext",
                _ => "longtext",
            };
            notes.caveats.push(format!(
                "{}.{} becomes {wider}, since a value outgrows {}.",
                self.table.name, column.name, column.type_sql
            ));
            notes.widened.insert((self.place, self.text.at), wider);
        }
        Ok(())
    }
}
