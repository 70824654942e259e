//! Where the server's ICU 72 and the pinned CLDR data are known to differ.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use anyhow::{Context, Result};
use collatrix::{Collation, Encoded};

use super::oracle::{Oracle, Text};
use super::verify::named;
use crate::engines::{Firebird, install};

const MOVED: &str = "tests/firebird/moved.txt";
/// The ideographs whose code points are in radical and stroke order.
const FIRST_HAN: std::ops::RangeInclusive<u32> = 0x4E00..=0x9FA5;

/// What Unicode 15, the version in ICU 72, says of the characters.
pub struct Icu72 {
    /// The characters that should have the same place in both.
    settled: BTreeSet<char>,
}

fn code(digits: &str) -> Option<char> {
    char::from_u32(u32::from_str_radix(digits, 16).ok()?)
}

impl Icu72 {
    /// With every assigned character settled, but for the later ideographs.
    fn from_unicode() -> Result<Self> {
        install::debian(&["unicode-data"])?;
        let (mut settled, mut parts) = (BTreeSet::new(), BTreeMap::new());
        let mut first = '\0';
        for line in fs::read_to_string("/usr/share/unicode/UnicodeData.txt")?.lines() {
            let fields: Vec<&str> = line.split(';').collect();
            let Some(c) = code(fields[0]) else { continue };
            if !fields[1].ends_with("Last>") {
                first = c;
            }
            let is_han = fields[1].starts_with("<CJK Ideograph");
            settled.extend((first..=c).filter(|&c| !is_han || FIRST_HAN.contains(&c.into())));
            let pieces: Option<Vec<char>> = fields[5].split(' ').map(code).collect();
            parts.extend(pieces.map(|pieces| (c, pieces)));
        }
        // Compatibility forms of the later ideographs go where those do.
        let is_later = |part: &char| !settled.contains(part);
        let forms = parts.iter().filter(|(_, parts)| parts.iter().any(is_later));
        let forms: BTreeSet<char> = forms.map(|(&c, _)| c).collect();
        Ok(Self {
            settled: &settled - &forms,
        })
    }

    pub fn load() -> Result<Self> {
        let mut this = Self::from_unicode()?;
        for line in fs::read_to_string(crate::root().join(MOVED))?.lines() {
            let range = line
                .split_once(' ')
                .and_then(|(a, b)| Some(code(a)?..=code(b)?));
            for c in range.with_context(|| format!("{MOVED} has a bad line: {line}"))? {
                this.settled.remove(&c);
            }
        }
        Ok(this)
    }

    /// Whether the text has only settled characters.
    pub fn must_agree(&self, text: &str) -> bool {
        text.chars().all(|c| self.settled.contains(&c))
    }
}

/// The places of the fewest items whose removal leaves the rest in order.
fn misplaced(ranks: &[i64]) -> Vec<usize> {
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
        "UNICODE" => misplaced(&oracle.ranks(&texts)?),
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
    Ok(fs::write(
        crate::root().join(MOVED),
        super::record::ranges(all),
    )?)
}
