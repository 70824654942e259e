//! The limits of Firebird.

use collatrix::Dialect;

use super::{Size, check_lengths, long_key, long_row, size, storage, unbounded_key};
use crate::Gap;
use crate::checks::collision;
use crate::migrate::Notes;
use crate::migrate::scan::Reading;
use crate::schema::{Index, IndexKind, Storage};

const ROW_BYTES: usize = 65_535;
const COLUMN_BYTES: usize = 32_765;
/// That of a new database, since Firebird 3.
const PAGE_BYTES: usize = 8192;

pub fn check(reading: &Reading<'_, '_>, notes: &mut Notes) {
    let table = reading.table;
    for index in table
        .indexes
        .iter()
        .filter(|index| index.kind != IndexKind::Fulltext)
    {
        if collision::inputs(reading, index)
            .iter()
            .any(|at| reading.plan.moves(reading.root, *at))
        {
            check_key(reading, index, notes);
        }
    }
    let stored = (0..table.columns.len()).filter(|at| !table.columns[*at].is_virtual);
    let bytes = stored.map(|at| match storage(reading, at) {
        Storage::Fixed(bytes) => bytes,
        Storage::Variable(bytes) => bytes + 2,
        Storage::Apart(_) => 8,
    });
    let least = 4 + bytes.sum::<usize>();
    if check_lengths(reading, COLUMN_BYTES, notes) {
    } else if least > ROW_BYTES {
        notes.find(long_row(reading, least, ROW_BYTES));
    } else if least + 16 * table.columns.len() > ROW_BYTES {
        notes.gaps.push(Gap::on(
            table,
            "",
            "a row may be over the limit of 65,535 bytes",
        ));
    }
}

fn check_key(reading: &Reading<'_, '_>, index: &Index, notes: &mut Notes) {
    let schema = reading.plan.schema;
    let limit = schema
        .page_size
        .filter(|_| schema.dialect == Dialect::Firebird)
        .unwrap_or(PAGE_BYTES)
        .max(4096)
        / 4
        - 9;
    let (mut least, mut most) = (0, 0);
    for part in &index.parts {
        let bytes = match size(reading, part) {
            Size::Bytes(bytes) => [bytes.min(8), bytes.max(10)],
            Size::Text {
                column,
                length,
                is_exact,
            } => {
                let info = reading
                    .plan
                    .column(reading.root, column)
                    .map(|own| own.target.info());
                let width = info.map_or([1, 6], |info| match info.charset().default_collation() {
                    Some(default) if default == info.name() => [info.charset().max_bytes(); 2],
                    _ if info.data_version().starts_with("icu")
                        || info.bare_name().contains("UNICODE") =>
                    {
                        [6; 2]
                    }
                    // A byte for each level that the collation has.
                    _ => [info.charset().max_bytes(), 3 + info.charset().max_bytes()],
                });
                [
                    if is_exact { length * width[0] } else { 0 },
                    length * width[1],
                ]
            }
            Size::Unbounded(column) => return notes.find(unbounded_key(reading, index, column)),
            Size::Unknown => [0, limit + 1],
        };
        // In a compound key, every four bytes follow one that says whose they are.
        let [low, high] = bytes.map(|bytes| {
            if index.parts.len() > 1 {
                bytes.div_ceil(4) * 5
            } else {
                bytes
            }
        });
        (least, most) = (least + low, most + high);
    }
    if least > limit {
        let mut finding = long_key(reading, index, least, limit, ", a quarter of a page");
        (finding.fix, finding.query) = (
            "Give the new database larger pages, or shorten the key's columns.".to_owned(),
            None,
        );
        notes.find(finding);
    } else if most > limit {
        notes.gaps.push(Gap::on(
            reading.table,
            &index.name,
            "its key may be over a quarter of a page, which is Firebird's limit",
        ));
    }
}
