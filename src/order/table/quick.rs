//! The fast path: the first level of single characters, cached as the bytes of their keys.
//!
//! Those bytes compare as the weights do, so one cache serves comparisons and keys. Whatever it
//! cannot decide, it hands to the plain path at a place where that may start afresh.

use std::cmp::Ordering;
use std::sync::OnceLock;

use super::key::PrimaryWriter;
use crate::order::{Sink, scan};

/// Up to three bytes of a key, above a byte of flags.
pub(super) type Entry = u32;

const LEN: Entry = 3;
/// What follows the character may change its weights.
pub(super) const PRECEDES: Entry = 1 << 2;
/// The character may change the weights of one that [`PRECEDES`].
pub(super) const FOLLOWS: Entry = 1 << 3;
const EXPANDS: Entry = 1 << 4;
const SPACE: Entry = 1 << 5;
/// The plain path must weigh the character.
const SLOW: Entry = 1 << 6;
/// The byte is not a whole character of UTF-8.
const PARTIAL: Entry = 1 << 7;

const FLAGS: Entry = 0xFF;
const UNKNOWN: Entry = SLOW | PRECEDES | FOLLOWS;

/// The entry for a character with these primary `weights`, which are encoded as `code`.
pub(super) fn entry(weights: &[u64], code: &[u8], space: Option<u64>, ties: Entry) -> Entry {
    let has_space = space.is_some_and(|space| weights.contains(&space));
    let kind = match (weights.len(), has_space) {
        _ if code.len() > 3 => return SLOW | ties,
        (1, true) => SPACE,
        (1, false) => 0,
        (2.., false) => EXPANDS,
        _ => return SLOW | ties,
    };
    let mut bytes = [0; 4];
    bytes[..code.len()].copy_from_slice(code);
    Entry::from_be_bytes(bytes) | code.len() as Entry | kind | ties
}

/// The entry for a character that is always left to the plain path.
pub(super) fn slow(ties: Entry) -> Entry {
    SLOW | ties
}

/// Works out the entry of a character that arrives as UTF-8.
pub(super) trait Source {
    fn entry(&self, c: char) -> Entry;
}

/// How far the fast path got with two strings.
pub(super) enum Outcome {
    Decided(Ordering),
    /// They tie at the first level.
    Tied,
    /// They tie up to these offsets.
    TiedUpTo(usize, usize),
}

type Page = OnceLock<Box<[Entry; 256]>>;

/// The cache for UTF-8, or for one single-byte charset.
pub(super) struct Quick {
    bytes: [Entry; 256],
    /// The first plane, filled as it is met. Empty for a single-byte charset.
    pages: Box<[Page]>,
}

impl Quick {
    pub fn single_byte(entry: impl Fn(u8) -> Entry) -> Self {
        Self {
            bytes: std::array::from_fn(|byte| entry(byte as u8)),
            pages: Box::default(),
        }
    }

    pub fn utf8(source: &impl Source) -> Self {
        Self {
            pages: (0..256).map(|_| Page::new()).collect(),
            ..Self::single_byte(|byte| match byte {
                0..0x80 => source.entry(byte.into()),
                _ => PARTIAL | UNKNOWN,
            })
        }
    }

    /// The entry of the character at `at`, and where the next starts.
    #[inline(always)]
    fn at(&self, text: &[u8], at: usize, source: &impl Source) -> Option<(Entry, usize)> {
        let entry = self.bytes[usize::from(*text.get(at)?)];
        if entry & PARTIAL == 0 {
            return Some((entry, at + 1));
        }
        let trail = |byte: u8| usize::from(byte & 0x3F);
        let (code, len) = match *text.get(at..)? {
            [x @ 0xC2..0xE0, y @ 0x80..0xC0, ..] => (((trail(x) & 0x1F) << 6) | trail(y), 2),
            [0xE0, 0x80..0xA0, ..] => return Some((UNKNOWN, at + 1)),
            [x @ 0xE0..0xF0, y @ 0x80..0xC0, z @ 0x80..0xC0, ..] => {
                (((trail(x) & 0xF) << 12) | (trail(y) << 6) | trail(z), 3)
            }
            _ => return Some((UNKNOWN, at + 1)),
        };
        let page = self.pages.get(code >> 8)?.get_or_init(|| {
            let c = |low| char::from_u32(((code & !0xFF) | low) as u32);
            Box::new(std::array::from_fn(|low| {
                c(low).map_or(UNKNOWN, |c| source.entry(c))
            }))
        });
        Some((page[code & 0xFF], at + len))
    }

    #[inline(always)]
    fn follows(&self, text: &[u8], at: usize, source: &impl Source) -> bool {
        let entry = self.at(text, at, source);
        entry.is_some_and(|(entry, _)| entry & FOLLOWS != 0)
    }

    /// Whether the entry of the character that ends at `next` cannot be used.
    #[inline(always)]
    fn is_slow(&self, entry: Entry, text: &[u8], next: usize, source: &impl Source) -> bool {
        entry & (SLOW | PRECEDES) != 0 && (entry & SLOW != 0 || self.follows(text, next, source))
    }

    /// The order of two strings, if the bytes at which they first differ are enough to tell it.
    /// Otherwise, how many bytes they share.
    #[inline(always)]
    pub fn first_difference(&self, a: &[u8], b: &[u8]) -> Result<Ordering, usize> {
        let same = scan::common_prefix(a, b);
        if let (Some(&x), Some(&y)) = (a.get(same), b.get(same)) {
            let (x, y) = (self.bytes[usize::from(x)], self.bytes[usize::from(y)]);
            if (x | y) & (UNKNOWN | EXPANDS) == 0 && x != y {
                return Ok(x.cmp(&y));
            }
        }
        Err(same)
    }

    /// The last offset up to `same` that nothing reaches across, in either string.
    #[inline]
    pub fn fresh_start(&self, a: &[u8], b: &[u8], same: usize, source: &impl Source) -> usize {
        // A byte inside a character is unknown, and so it counts as following.
        let is_tied = |at| self.follows(a, at, source) || self.follows(b, at, source);
        (1..=same).rfind(|&at| !is_tied(at)).unwrap_or(0)
    }

    /// Compares the first level from `start`, the shorter string filled up with `end`.
    #[inline]
    pub fn compare(
        &self,
        (a, b): (&[u8], &[u8]),
        start: usize,
        end: Entry,
        source: &impl Source,
    ) -> Outcome {
        let (mut i, mut j) = (start, start);
        while i < a.len() || j < b.len() {
            let (x, next_i) = self.at(a, i, source).unwrap_or((end, i));
            let (y, next_j) = self.at(b, j, source).unwrap_or((end, j));
            if self.is_slow(x, a, next_i, source) || self.is_slow(y, b, next_j, source) {
                return Outcome::TiedUpTo(i, j);
            }
            let (code_x, code_y) = (x & !FLAGS, y & !FLAGS);
            if code_x != code_y {
                return match (x | y) & EXPANDS != 0 && x >> 24 == y >> 24 {
                    true => Outcome::TiedUpTo(i, j),
                    false => Outcome::Decided(code_x.cmp(&code_y)),
                };
            }
            (i, j) = (next_i, next_j);
        }
        Outcome::Tied
    }

    /// Writes the first level as far as it can, and returns the rest of `text`.
    #[inline]
    pub fn write<'a>(
        &self,
        text: &'a [u8],
        writer: &mut PrimaryWriter<'_>,
        sink: &mut Sink<'_>,
        source: &impl Source,
    ) -> &'a [u8] {
        let mut at = 0;
        while let Some((entry, next)) = self.at(text, at, source) {
            if sink.has_enough() || self.is_slow(entry, text, next, source) {
                break;
            }
            writer.push_code(entry, (entry & LEN) as usize, entry & SPACE != 0, sink);
            at = next;
        }
        text.get(at..).unwrap_or_default()
    }
}
