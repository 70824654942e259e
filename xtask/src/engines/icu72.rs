//! Where the servers' ICU 72 and the pinned CLDR data are known to differ.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use anyhow::{Context, Result};

use super::install;

pub const MOVED: &str = "tests/data/icu72_moved.txt";
/// The ideographs whose code points are in radical and stroke order.
const FIRST_HAN: std::ops::RangeInclusive<u32> = 0x4E00..=0x9FA5;

/// What Unicode 15, the version in ICU 72, says of the characters.
pub struct Icu72 {
    /// The characters that should have the same place in both.
    pub settled: BTreeSet<char>,
}

fn code(digits: &str) -> Option<char> {
    char::from_u32(u32::from_str_radix(digits, 16).ok()?)
}

impl Icu72 {
    /// With every assigned character settled, but for the later ideographs.
    pub fn from_unicode() -> Result<Self> {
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
