//! Rows that come to conflict under an exclusion constraint: their text becomes equal, and their
//! ranges overlap.

use collatrix::Collation;
use collatrix::internal::records::{Records, push_part, take_part};

use super::collision::Key;
use crate::migrate::Notes;
use crate::migrate::offenders::Offenders;
use crate::migrate::plan::Side;
use crate::migrate::scan::{Reading, RowCheck};
use crate::schema::{Index, Table};
use crate::sources::Cell;
use crate::wording::count;
use crate::{Error, Finding, FindingKind, Gap, Result};

pub fn add<'a>(reading: &mut Reading<'a, '_>, index: &'a Index, key: Key, notes: &mut Notes) {
    let others = index
        .parts
        .iter()
        .enumerate()
        .filter(|(_, part)| part.operator.as_ref().is_some_and(|own| own != "="));
    match Vec::from_iter(others)[..] {
        [(range, part)]
            if part.operator.as_deref() == Some("&&")
                && key.parts[range].collations().is_none() =>
        {
            let records = Records::new(reading.change.budget.share(reading.memory).spill());
            let collations = key.parts.iter().map(|part| part.collations()).collect();
            reading.add(Overlaps {
                table: reading.table,
                index,
                key,
                collations,
                range,
                records,
                unknown: 0,
            });
        }
        _ => notes.gaps.push(Gap::on(
            reading.table,
            &index.name,
            "only `=` and the overlap of one range are judged",
        )),
    }
}

struct Overlaps<'a> {
    table: &'a Table,
    index: &'a Index,
    key: Key,
    collations: Vec<Option<[Collation; 2]>>,
    /// Which part is the range.
    range: usize,
    /// By the other parts' key after the move, and then by the range's start.
    records: Records,
    unknown: u64,
}

/// A bound of a range as bytes that sort as it does: a number, and a byte for whether it lies just
/// before or just after that.
type Bound = [u8; 9];

/// The ends of a range of numbers, dates or times, such as `[1,5)`.
fn bounds(range: &str) -> Option<[Bound; 2]> {
    let (low, high) = range
        .strip_prefix(['[', '('])?
        .strip_suffix([']', ')'])?
        .split_once(',')?;
    let bound = |text: &str, unbounded: f64, is_after: bool| {
        let text = text.trim_matches('"');
        let instant = || {
            text.parse().or_else(|_| {
                text.parse::<jiff::civil::DateTime>()?
                    .to_zoned(jiff::tz::TimeZone::UTC)
                    .map(|time| time.timestamp())
            })
        };
        let number = match text.parse::<f64>() {
            _ if text.is_empty() => unbounded,
            Ok(number) => number + 0.0,
            Err(_) => instant().ok()?.as_microsecond() as f64,
        };
        let (bits, mut bound) = (number.to_bits(), [u8::from(is_after); 9]);
        bound[..8]
            .copy_from_slice(&if number < 0.0 { !bits } else { bits | 1 << 63 }.to_be_bytes());
        Some(bound)
    };
    Some([
        bound(low, f64::NEG_INFINITY, range.starts_with('('))?,
        bound(high, f64::INFINITY, range.ends_with(']'))?,
    ])
}

impl RowCheck for Overlaps<'_> {
    fn take(&mut self, row: &[Cell<'_>]) -> Result<()> {
        let cells = Vec::from_iter(
            self.key
                .parts
                .iter()
                .map(|part| part.value(row, Side::After).into_cell()),
        );
        let (is_covered, range) = (self.key.covers(row), cells[self.range].text());
        if is_covered == Some(false) || cells.contains(&Cell::Null) || range == Some("empty") {
            return Ok(());
        }
        let texts: Option<Vec<_>> = cells.iter().map(Cell::text).collect();
        let (Some(true), Some(texts), Some([low, high])) =
            (is_covered, texts, range.and_then(bounds))
        else {
            self.unknown += 1;
            return Ok(());
        };
        let (mut key, mut record) = (Vec::new(), high.to_vec());
        push_part(self.key.namer.packed(row).as_bytes(), &mut record);
        for (at, (text, collations)) in texts.iter().zip(&self.collations).enumerate() {
            push_part(text.as_bytes(), &mut record);
            match collations {
                _ if at == self.range => {}
                Some([_, after]) => push_part(&after.key(*text), &mut key),
                None => push_part(text.as_bytes(), &mut key),
            }
        }
        key.extend(low);
        Ok(self.records.push(&key, &record)?)
    }

    fn finish(self: Box<Self>, notes: &mut Notes) -> Result<()> {
        let open = |record: &[u8]| {
            let mut rest = &record[size_of::<Bound>()..];
            let mut parts = std::iter::from_fn(|| take_part(&mut rest))
                .map(|part| String::from_utf8_lossy(part).into_owned());
            (parts.next().unwrap_or_default(), parts.map(Some).collect())
        };
        // Of the rows so far that have one key, that whose range reaches furthest.
        let (mut offenders, mut group, mut furthest) =
            (Offenders::new(self.table), Vec::new(), Vec::new());
        self.records.drain(|key, record, _| {
            let (own, low) = key.split_at(key.len() - size_of::<Bound>());
            let is_same = group == own && !furthest.is_empty();
            if is_same && *low < furthest[..low.len()] {
                offenders.add_group([open(&furthest), open(record)], 2, String::new());
            }
            if !is_same || record[..low.len()] > furthest[..low.len()] {
                (group, furthest) = (own.to_vec(), record.to_vec());
            }
            Ok::<(), Error>(())
        })?;
        let message = format!(
            "{} of rows whose ranges overlap will become equal",
            count(offenders.rows / 2, "pair")
        );
        let fix = "Change one row of each pair, or choose a target that tells them apart.";
        offenders.report(
            Finding::on(
                FindingKind::Collision,
                self.table,
                &self.index.name,
                message,
                fix,
            ),
            notes,
        );
        notes.unknown_rows(self.table, &self.index.name, self.unknown);
        Ok(())
    }
}
