//! The sequences of characters that a collation weighs as a whole.

use std::collections::BTreeSet;
use std::convert::Infallible;

use super::mappings::{Mapping, Mappings, Table, may_have_context};

/// The characters that may reach across to a following starter, and the starters that they reach.
/// The character whose mapping holds a context is not listed: its mapping tells.
pub(super) struct Links {
    pub from: BTreeSet<char>,
    pub to: BTreeSet<char>,
}

impl Links {
    pub fn new(mappings: &Mappings) -> Self {
        let (mut from, mut to) = (Vec::new(), Vec::new());
        for table in mappings.tables() {
            // Mapping the values visits each stored one; going by code points takes far longer.
            let mut values = BTreeSet::new();
            let Ok(_) = table.0.trie.try_alloc_map_value(|packed| {
                values.extend(may_have_context(packed).then_some(packed));
                Ok::<u8, Infallible>(0)
            });
            for packed in values {
                visit(table, packed, &mut |before, after| {
                    from.extend(before.chars().skip(1).chain(after.chars().rev().skip(1)));
                    to.extend(before.chars().rev().skip(1).chain(after.chars()));
                });
            }
        }
        Self {
            from: from.into_iter().collect(),
            to: to.into_iter().collect(),
        }
    }
}

/// Calls `found` with each context of a packed value: what comes before, nearest first, and after.
fn visit(table: Table<'_>, packed: u32, found: &mut dyn FnMut(&str, &str)) {
    let packed = match table.unpack(packed) {
        Some(Mapping::Digit(packed)) => packed,
        _ => packed,
    };
    let mut befores = vec![(String::new(), packed as i32)];
    if let Some(Mapping::Prefix(context)) = table.unpack(packed) {
        befores[0].1 = context.default as i32;
        befores.extend(context.trie.iter2());
    }
    for (before, packed) in befores {
        if !before.is_empty() {
            found(&before, "");
        }
        if let Some(Mapping::Contraction(context)) = table.unpack(packed as u32) {
            (context.trie.iter2()).for_each(|(after, _)| found(&before, &after));
        }
    }
}

/// Every contraction and every character with its context, in their decomposed forms.
pub(super) fn sequences(mappings: &Mappings, numeric: bool) -> Vec<String> {
    let (mut sequences, mut digits) = (BTreeSet::new(), Vec::new());
    for table in mappings.tables() {
        for range in table.0.trie.iter_ranges_mapped(may_have_context) {
            let chars = range.range.filter_map(char::from_u32);
            for c in chars.take(if range.value { usize::MAX } else { 0 }) {
                let (table, packed) = mappings.get(c);
                visit(table, packed, &mut |before, after| {
                    let chars = before.chars().rev().chain([c]).chain(after.chars());
                    sequences.insert(chars.collect::<String>());
                });
                if numeric && matches!(table.unpack(packed), Some(Mapping::Digit(_))) {
                    digits.push(c);
                }
            }
        }
    }
    // A number of any length weighs as a whole; each digit beside a zero stands for that.
    sequences.extend(
        digits
            .iter()
            .flat_map(|d| [format!("{d}0"), format!("0{d}")]),
    );
    sequences.into_iter().collect()
}
