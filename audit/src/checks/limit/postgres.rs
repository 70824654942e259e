//! The limits of PostgreSQL, which are on each value and not on a definition.

use std::collections::HashSet;

use collatrix::Charset;

use super::charset;
use crate::checks::{collision, values};
use crate::expression::is_nondeterministic;
use crate::migrate::Notes;
use crate::migrate::offenders::{Namer, Offenders};
use crate::migrate::scan::{Reading, RowCheck};
use crate::schema::{Index, IndexKind, Table};
use crate::sources::Cell;
use crate::wording::{count, number};
use crate::{Finding, FindingKind, Gap, Result};

/// The most bytes of an entry in a B-tree, after compression.
const ENTRY_BYTES: usize = 2704;

pub fn add(reading: &mut Reading<'_, '_>, notes: &mut Notes) {
    let (plan, table, root) = (reading.plan, reading.table, reading.root);
    for index in table
        .indexes
        .iter()
        .filter(|index| index.kind != IndexKind::Fulltext)
    {
        let inputs = collision::inputs(reading, index);
        if plan.schema.dialect == plan.target {
            check_classes(reading, index, notes);
        }
        if !plan.is_in_place
            && inputs.iter().any(|at| plan.moves(root, *at))
            && ["", "hash"].contains(&&*index.method)
        {
            let texts = index.parts.iter().flat_map(|part| {
                table
                    .columns_in(&part.value)
                    .into_iter()
                    .map(|at| (at, part.prefix))
            });
            let texts = Vec::from_iter(
                texts.filter_map(|(at, prefix)| Some((at, charset(reading, at)?, prefix))),
            );
            let texts = Vec::from_iter(
                texts
                    .into_iter()
                    .map(|(at, charset, prefix)| (reading.column(at, false), charset, prefix)),
            );
            let is_sure =
                index.predicate.is_none() && index.parts.iter().all(|part| part.column.is_some());
            let namer = Namer::new(reading, &inputs);
            reading.add(Entries {
                table,
                index,
                texts,
                is_sure,
                namer,
                offenders: Offenders::new(table),
                doubtful: 0,
            });
        }
    }
}

/// The operator classes that look at bytes or at parts of a text want equal texts to be the same.
fn check_classes(reading: &Reading<'_, '_>, index: &Index, notes: &mut Notes) {
    let (plan, table) = (reading.plan, reading.table);
    for part in index.parts.iter().filter(|part| part.collation.is_none()) {
        let mut columns = table
            .columns_in(&part.value)
            .into_iter()
            .filter_map(|at| plan.column(reading.root, at));
        if !columns.any(|own| own.moves && is_nondeterministic(&own.target)) {
            continue;
        }
        let is_usual = collision::has_usual_class(part);
        let is_known = match &*index.method {
            // The check for collisions tells of a unique one.
            "" | "hash" => is_usual || index.is_unique(),
            "gist" => index.kind == IndexKind::Exclusion && part.class.is_none(),
            _ => false,
        };
        let class = part.class.as_ref();
        if let Some(class) = class.filter(|class| is_usual && class.ends_with("_pattern_ops")) {
            let message = format!("PostgreSQL refuses {class} under a nondeterministic collation");
            return notes.find(Finding::on(
                FindingKind::Limit,
                table,
                &index.name,
                message,
                "Drop the index, or give its column COLLATE \"C\" in it.",
            ));
        } else if !is_known {
            let reason = format!(
                "it is not known whether {} gives right answers under a nondeterministic collation",
                class.unwrap_or(&index.method)
            );
            return notes.gaps.push(Gap::on(table, &index.name, reason));
        }
    }
}

struct Entries<'a> {
    table: &'a Table,
    index: &'a Index,
    /// The field, the charset and the prefix of each text in the key.
    texts: Vec<(usize, Charset, Option<usize>)>,
    /// Whether the key is those very texts.
    is_sure: bool,
    namer: Namer,
    offenders: Offenders<'a>,
    doubtful: u64,
}

impl RowCheck for Entries<'_> {
    #[inline]
    fn take(&mut self, row: &[Cell<'_>]) -> Result<()> {
        // The entry's header, and a length and padding or a value for each part.
        let others = 16 + 16 * self.index.parts.len();
        let texts = || {
            self.texts.iter().filter_map(|&(field, charset, prefix)| {
                let text = row[field].text()?;
                Some((
                    prefix
                        .and_then(|len| text.char_indices().nth(len))
                        .map_or(text, |(end, _)| &text[..end]),
                    charset,
                ))
            })
        };
        if others + texts().map(|(text, _)| 2 * text.len()).sum::<usize>() <= ENTRY_BYTES {
            return Ok(());
        }
        let encoded =
            Vec::from_iter(texts().filter_map(|(text, charset)| charset.encode(text).ok()));
        let (most, least): (usize, usize) = (
            encoded.iter().map(|own| own.len()).sum(),
            encoded.iter().map(|own| least_compressed(own)).sum(),
        );
        if self.is_sure && 12 + least > ENTRY_BYTES {
            let fields = Vec::from_iter(self.texts.iter().map(|text| text.0));
            self.offenders.add(&self.namer, row, || {
                (
                    values(row, &fields),
                    format!("{} bytes", number(most as u64)),
                )
            });
        } else {
            self.doubtful += u64::from(others + most > ENTRY_BYTES);
        }
        Ok(())
    }

    fn finish(self: Box<Self>, notes: &mut Notes) -> Result<()> {
        let message = format!(
            "the keys of {} are over PostgreSQL's limit of 2,704 bytes",
            count(self.offenders.rows, "row")
        );
        let fix = "Shorten the values, or index a hash or a prefix of them.";
        self.offenders.report(
            Finding::on(
                FindingKind::Limit,
                self.table,
                &self.index.name,
                message,
                fix,
            ),
            notes,
        );
        let reason = format!(
            "the keys of {} fit 2,704 bytes only if they compress well",
            count(self.doubtful, "row")
        );
        notes
            .gaps
            .extend((self.doubtful > 0).then(|| Gap::on(self.table, &self.index.name, reason)));
        Ok(())
    }
}

/// Fewer bytes than PostgreSQL's compression leaves. That only replaces repeats, at two bytes each
/// at the least, and is not used unless it saves a quarter.
fn least_compressed(bytes: &[u8]) -> usize {
    let mut seen = HashSet::new();
    let repeats = bytes.windows(3).map(|three| !seen.insert(three));
    let (mut size, mut was_repeat) = (0, false);
    for is_repeat in repeats {
        size += usize::from(!is_repeat || !was_repeat);
        was_repeat = is_repeat;
    }
    if size > bytes.len() * 9 / 10 {
        bytes.len()
    } else {
        size * 3 / 4
    }
}
