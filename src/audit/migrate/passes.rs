//! The two passes over the sorted rows.

use std::collections::BTreeSet;

use super::column::{Key, Side};
use super::{
    Finding, Group, Migration, OVERFLOW, Overflow, Reordering, Summary, UNREPRESENTABLE,
    Unrepresentable, reason, row,
};
use crate::collation::external::{push_number, push_part, take_number, take_part};
use crate::error::{Error, Result};

const MOST_LISTED_ROWS: u64 = 100_000;
const MOST_LISTED_BYTES: usize = 16 << 20;
const MOST_REORDERINGS: usize = 16;

pub(super) fn run<E: From<Error>>(
    migration: Migration<'_>,
    mut take: impl FnMut(Finding) -> Result<(), E>,
) -> Result<Summary, E> {
    let (key, mut summary) = (&migration.key, migration.summary);
    let (mut by_target, mut progress) = (migration.by_target, migration.progress);
    let (mut done, total) = (0u64, 2 * migration.by_source.len());
    let mut step = || {
        done += 1;
        if done.is_multiple_of(1 << 14) {
            progress(done, total);
        }
    };

    let (mut equals, mut order) = (Equals::default(), Order::default());
    let (mut class, mut target, mut classed) = (0, Vec::new(), Vec::new());
    migration.by_source.drain(|source, row, is_tie| {
        step();
        match *source {
            [UNREPRESENTABLE] => return take(unrepresentable(key, row)),
            [OVERFLOW] => return overflows(key, row).into_iter().try_for_each(&mut take),
            _ => {}
        }
        if !is_tie || key.is_unique || key.is_exempt(Side::Source, row::values(row)) {
            equals.close(key, Side::Source, &mut summary, &mut take)?;
            class += 1;
        }
        key.write(Side::Target, row::values(row), &mut target);
        equals.add(&target, row);
        order.add(&target, row, is_tie, &mut summary);
        if !key.is_exempt(Side::Target, row::values(row)) {
            classed.clear();
            push_number(class, &mut classed);
            classed.extend_from_slice(row);
            key.cut(row::values(row), &mut target);
            by_target.push(&target, &classed)?;
        }
        Ok(())
    })?;
    equals.close(key, Side::Source, &mut summary, &mut take)?;
    order.close(&mut summary);

    by_target.drain(|_, mut row, is_tie| {
        step();
        if !is_tie {
            equals.close(key, Side::Target, &mut summary, &mut take)?;
        }
        let class = take_number(&mut row).unwrap_or_default();
        equals.add(&class.to_be_bytes(), row);
        Ok::<(), E>(())
    })?;
    equals.close(key, Side::Target, &mut summary, &mut take)?;
    Ok(summary)
}

fn unrepresentable(key: &Key, row: &[u8]) -> Finding {
    let (row, mut characters) = (row::decode(row), BTreeSet::new());
    for (column, value) in key.columns.iter().zip(&row.values) {
        let lacks = |text: &str| !column.holds(Side::Target, text);
        let lost = value
            .iter()
            .filter(|text| lacks(text))
            .flat_map(|text| text.chars());
        characters.extend(lost.filter(|c| lacks(c.encode_utf8(&mut [0; 4]))));
    }
    let characters = characters.into_iter().collect();
    Finding::Unrepresentable(Unrepresentable { row, characters })
}

fn overflows(key: &Key, row: &[u8]) -> Vec<Finding> {
    let row = row::decode(row);
    let columns = key.columns.iter().zip(&row.values).enumerate();
    let found = columns.filter_map(|(at, (column, value))| {
        let text = value.as_deref()?;
        let (bytes_after, limit) = column.overflow(text)?;
        Some(Finding::TooLong(Overflow {
            row: row.clone(),
            column: at,
            bytes_before: column.size(Side::Source, text),
            bytes_after,
            limit,
        }))
    });
    found.collect()
}

/// The rows so far that are equal on one side.
#[derive(Default)]
struct Equals {
    size: u64,
    listed: Vec<u8>,
    /// What the first row is on the other side.
    first: Vec<u8>,
    differs: bool,
}

impl Equals {
    #[inline]
    fn add(&mut self, other_side: &[u8], row: &[u8]) {
        if self.size == 0 {
            other_side.clone_into(&mut self.first);
        }
        let is_first_to_differ = !self.differs && self.size > 0 && self.first != other_side;
        let has_room = self.size < MOST_LISTED_ROWS && self.listed.len() < MOST_LISTED_BYTES;
        if has_room || is_first_to_differ {
            push_part(row, &mut self.listed);
        }
        self.differs |= is_first_to_differ;
        self.size += 1;
    }

    /// Reports the rows if they differ on the other side, and starts afresh.
    #[inline]
    fn close<E: From<Error>>(
        &mut self,
        key: &Key,
        side: Side,
        summary: &mut Summary,
        take: &mut impl FnMut(Finding) -> Result<(), E>,
    ) -> Result<(), E> {
        if self.differs {
            take(self.finding(key, side, summary)?)?;
        }
        self.listed.clear();
        (self.size, self.differs) = (0, false);
        Ok(())
    }

    fn finding(&self, key: &Key, side: Side, summary: &mut Summary) -> Result<Finding> {
        let mut listed = &self.listed[..];
        let rows = std::iter::from_fn(|| take_part(&mut listed));
        let mut rows: Vec<_> = rows.map(row::decode).collect();
        rows.sort_by_key(|row| row.number);
        let group = Group {
            reasons: reason::of_group(key, side, &rows)?,
            size: self.size,
            rows,
        };
        Ok(if side == Side::Source {
            summary.split_groups += 1;
            summary.split_rows += self.size;
            Finding::Split(group)
        } else {
            summary.collision_groups += 1;
            summary.collision_rows += self.size;
            Finding::Collision(group)
        })
    }
}

/// A row with its target key.
#[derive(Default)]
struct Placed {
    key: Vec<u8>,
    row: Vec<u8>,
}

impl Placed {
    #[inline]
    fn set(&mut self, key: &[u8], row: &[u8]) {
        key.clone_into(&mut self.key);
        row.clone_into(&mut self.row);
    }
}

/// Watches the target keys go by in the source's order. Two neighbouring sets of equals change
/// places if any row of the second comes to sort before any row of the first.
#[derive(Default)]
struct Order {
    sets: u64,
    least: Placed,
    greatest: Placed,
    greatest_before: Placed,
    /// One reordering in two to this power is kept as an example.
    rarity: u32,
}

impl Order {
    #[inline]
    fn add(&mut self, key: &[u8], row: &[u8], is_tie: bool, summary: &mut Summary) {
        if !is_tie {
            self.close(summary);
            self.sets += 1;
        }
        if !is_tie || *key < *self.least.key {
            self.least.set(key, row);
        }
        if !is_tie || *key > *self.greatest.key {
            self.greatest.set(key, row);
        }
    }

    #[inline]
    fn close(&mut self, summary: &mut Summary) {
        summary.neighbour_pairs = self.sets.saturating_sub(1);
        if self.sets > 1 && self.least.key < self.greatest_before.key {
            if summary.reordered_pairs.trailing_zeros() >= self.rarity {
                self.keep_example(&mut summary.reorderings);
            }
            summary.reordered_pairs += 1;
        }
        std::mem::swap(&mut self.greatest, &mut self.greatest_before);
    }

    fn keep_example(&mut self, examples: &mut Vec<Reordering>) {
        if examples.len() == MOST_REORDERINGS {
            *examples = examples.drain(..).step_by(2).collect();
            self.rarity += 1;
        }
        examples.push(Reordering {
            first: row::decode(&self.greatest_before.row),
            second: row::decode(&self.least.row),
        });
    }
}
