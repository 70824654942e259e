//! Records the characters that CLDR has moved since the server's ICU 72.

use std::collections::BTreeSet;

use anyhow::Result;
use collatrix::{Collation, Encoded};

use super::oracle::{Oracle, Text};
use super::verify::named;
use crate::engines::Firebird;
use crate::engines::icu72::{Icu72, MOVED};

/// The places of the fewest items whose removal leaves the rest in order.
fn misplaced(ranks: &[usize]) -> Vec<usize> {
    let (mut ends, mut before) = (Vec::<usize>::new(), Vec::new());
    for (at, rank) in ranks.iter().enumerate() {
        let len = ends.partition_point(|&end| ranks[end] <= *rank);
        before.push(len.checked_sub(1).map(|len| ends[len]));
        match ends.get_mut(len) {
            Some(end) => *end = at,
            None => ends.push(at),
        }
    }
    let kept = std::iter::successors(ends.last().copied(), |&at| before[at]);
    let kept: BTreeSet<usize> = kept.collect();
    (0..ranks.len()).filter(|at| !kept.contains(at)).collect()
}

/// The characters that a collation of the library puts elsewhere than the server does.
fn moved(oracle: &mut Oracle<'_>, ours: &Collation, chars: &BTreeSet<char>) -> Result<Vec<char>> {
    let mut texts: Vec<Text> = chars.iter().map(|c| c.to_string().into()).collect();
    texts.sort_by_cached_key(|text| ours.key(&Encoded(text)));
    let mut gone = match oracle.collation {
        "UNICODE" => {
            oracle.load(&texts)?;
            misplaced(&oracle.places(&texts, "ASC")?)
        }
        _ => Vec::new(),
    };
    let mut moved = Vec::new();
    loop {
        gone.sort_unstable();
        gone.dedup();
        for &at in gone.iter().rev() {
            moved.extend(String::from_utf8(texts.remove(at))?.chars());
        }
        // What is left are characters that are equal on one side alone.
        let answers = oracle.neighbours(&texts)?;
        let ours = |at: usize| ours.compare(&Encoded(&texts[at]), &Encoded(&texts[at + 1]));
        let differing = (0..answers.len()).filter(|&at| answers[at] != ours(at));
        let rarer = |at: usize| at + usize::from(texts[at] < texts[at + 1]);
        gone = differing.map(rarer).collect();
        if gone.is_empty() {
            return Ok(moved);
        }
    }
}

/// Lists the characters of Unicode 15 that CLDR has moved since.
pub fn record(server: &mut Firebird) -> Result<()> {
    let mut chars = Icu72::from_unicode()?.settled;
    // Private use sorts by code point, and only slows the search.
    chars.retain(|c| *c < '\u{F0000}');
    let mut all: BTreeSet<u32> = BTreeSet::new();
    for name in ["UNICODE", "UNICODE_CI", "UNICODE_CI_AI"] {
        let mut oracle = Oracle {
            server,
            charset: "UTF8",
            collation: name,
        };
        for c in moved(&mut oracle, &named(name)?, &chars)? {
            chars.remove(&c);
            all.insert(c.into());
        }
    }
    eprintln!("{} characters have moved", all.len());
    crate::save(MOVED, super::record::ranges(all))
}
