//! The weights of characters and clusters, found on first use and read without a lock.
//!
//! A cluster is a run of characters that may affect each other's weights: a letter with its marks,
//! a contraction, a number. Text can be cut between any two clusters, and each weighed alone.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU64, AtomicUsize};

use super::mappings::Mappings;
use super::settings::RunCode;
use super::weigher::{Element, Ties, Weigher};
use super::{Settings, Spec};
use crate::attributes::Strength;
use crate::error::Result;
use crate::order::Lead;

const CLUSTERS: usize = 1 << 13;
const ELEMENTS: usize = 1 << 16;

/// What is known of a character or a cluster: its first primary in the top half, then the place and
/// number of its elements, then flags. Zero is nothing yet.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(super) struct Entry(pub u64);

impl Entry {
    const JOINS_ANY: u64 = 1;
    const JOINS_OPEN: u64 = 1 << 1;
    /// Set in every entry, and placed so that [`joins`](Self::joins) is one test.
    const KNOWN: u64 = 1 << 2;
    const OPEN: u64 = 1 << 3;
    /// It has one element, which is common at every level but the first, and so is not stored.
    const PLAIN: u64 = 1 << 4;
    const COMPRESSIBLE: u64 = 1 << 5;
    const HAND_OVER: u64 = 1 << 6;
    /// It starts a cluster, whose first primary is this one unless a mark follows.
    pub const LEADS: u64 = 1 << 7;
    /// The same, whatever follows.
    pub const LEADS_ALWAYS: u64 = 1 << 8;
    const COUNT_SHIFT: u32 = 11;
    const PLACE_SHIFT: u32 = 16;

    /// Stands after the last character.
    pub const END: Self = Self(Self::KNOWN);
    const UNKNOWABLE: Self = Self(Self::KNOWN | Self::HAND_OVER | Self::JOINS_ANY);

    #[inline]
    pub fn has(self, flag: u64) -> bool {
        self.0 & flag != 0
    }

    #[inline]
    pub fn primary(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline]
    pub fn is_plain(self) -> bool {
        self.has(Self::PLAIN)
    }

    #[inline]
    pub fn is_compressible(self) -> bool {
        self.has(Self::COMPRESSIBLE)
    }

    #[inline]
    pub fn hands_over(self) -> bool {
        self.has(Self::HAND_OVER)
    }

    /// Whether it adds just the first byte of its primary to a key's first level, as an ASCII letter
    /// does in most languages, and joins nothing before it.
    #[inline]
    pub fn is_one_byte(self) -> bool {
        const OTHERS: u64 =
            0xFF_FFFF << 32 | Entry::COMPRESSIBLE | Entry::JOINS_ANY | Entry::JOINS_OPEN;
        self.0 & (Self::PLAIN | OTHERS) == Self::PLAIN
    }

    /// Whether the next character is of the same cluster.
    #[inline]
    pub fn joins(self, next: Self) -> bool {
        self.0 >> 2 & next.0 & (Self::JOINS_ANY | Self::JOINS_OPEN) != 0
    }

    /// Where its elements are, unless it is plain.
    #[inline]
    pub fn places(self) -> std::ops::Range<usize> {
        let first = usize::from((self.0 >> Self::PLACE_SHIFT) as u16);
        first..first + (self.0 >> Self::COUNT_SHIFT & 31) as usize
    }
}

/// The tables take 1.2 MB of address space, and memory only where they are used. Once one is full,
/// what it lacks is handed over.
pub(super) struct Cache {
    /// By code point, for the Basic Multilingual Plane.
    chars: Box<[AtomicU64; 1 << 16]>,
    /// An open hash table of key and entry, for clusters and the other planes.
    clusters: Box<[AtomicU64; 2 * CLUSTERS]>,
    elements: Box<[AtomicU64; ELEMENTS]>,
    elements_used: AtomicUsize,
    pub tertiary_code: RunCode,
    weigher: Weigher,
}

fn zeroed<const N: usize>() -> Box<[AtomicU64; N]> {
    // SAFETY: zero is a valid `AtomicU64`. Writing the zeros would touch every page.
    unsafe { Box::new_zeroed().assume_init() }
}

#[inline]
pub(super) fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

impl Cache {
    pub fn new(spec: &Spec) -> Result<Self> {
        let weigher = Weigher::new(spec)?;
        Ok(Self {
            chars: zeroed(),
            clusters: zeroed(),
            elements: zeroed(),
            elements_used: AtomicUsize::new(0),
            tertiary_code: weigher.settings.tertiary_code(),
            weigher,
        })
    }

    /// The settings for the levels that the cache knows.
    #[inline]
    pub fn settings(&self) -> Settings {
        self.weigher.settings
    }

    pub fn mappings(&self) -> &Mappings {
        &self.weigher.mappings
    }

    /// The entry for a code point, or zero if it has not been met yet.
    #[inline(always)]
    pub fn cached(&self, code: u16) -> Entry {
        Entry(self.chars[usize::from(code)].load(Acquire))
    }

    #[inline]
    pub fn element(&self, place: usize) -> Element {
        let bits = self.elements[place % ELEMENTS].load(Relaxed);
        Element {
            primary: (bits >> 32) as u32,
            secondary: (bits >> 16) as u16,
            tertiary: bits as u16 & !0x80,
            compressible: bits & 0x80 != 0,
        }
    }

    /// The entry for the character at `at`, and where the next one starts.
    #[inline(always)]
    pub fn char_at(&self, text: &[u8], at: usize) -> (Entry, usize) {
        let Some(&lead) = text.get(at) else {
            return (Entry::END, at);
        };
        let trail = |n: usize| u16::from(text.get(at + n).map_or(0xFF, |byte| byte ^ 0x80));
        let (code, len) = if lead < 0x80 {
            (lead.into(), 1)
        } else if (0xC2..0xE0).contains(&lead) && trail(1) < 0x40 {
            (u16::from(lead & 0x1F) << 6 | trail(1), 2)
        } else {
            let code = u16::from(lead) << 12 | trail(1) << 6 | trail(2);
            if lead & 0xF0 != 0xE0 || trail(1) | trail(2) >= 0x40 || code < 0x800 {
                return self.uncached_char_at(text, at);
            }
            (code, 3)
        };
        match self.cached(code) {
            Entry(0) => self.uncached_char_at(text, at),
            entry => (entry, at + len),
        }
    }

    #[inline(never)]
    fn uncached_char_at(&self, text: &[u8], at: usize) -> (Entry, usize) {
        let rest = text.get(at..).unwrap_or_default();
        let head = rest.get(..4).unwrap_or(rest).utf8_chunks().next();
        let Some(c) = head.and_then(|head| head.valid().chars().next()) else {
            return (Entry::UNKNOWABLE, at + 1);
        };
        let entry = match self.chars.get(c as usize) {
            Some(slot) => self.fill(slot, &rest[..c.len_utf8()]),
            None => self.cluster(&rest[..c.len_utf8()]),
        };
        (entry, at + c.len_utf8())
    }

    /// The entry for a cluster of up to four UTF-16 units. Longer ones are handed over.
    pub fn cluster(&self, text: &[u8]) -> Entry {
        let Some(key) = cluster_key(text) else {
            return Entry::UNKNOWABLE;
        };
        let home = (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - CLUSTERS.ilog2())) as usize;
        for slot in (home..home + 8).map(|slot| 2 * (slot % CLUSTERS)) {
            let owner = match self.clusters[slot].load(Relaxed) {
                0 => (self.clusters[slot].compare_exchange(0, key, Relaxed, Relaxed))
                    .map_or_else(|other| other, |_| key),
                owner => owner,
            };
            if owner == key {
                return match self.clusters[slot + 1].load(Acquire) {
                    0 => self.fill(&self.clusters[slot + 1], text),
                    entry => Entry(entry),
                };
            }
        }
        // It could be any character, so it is taken to join both its neighbours.
        Entry(Entry::UNKNOWABLE.0 | Entry::OPEN)
    }

    /// Threads that race here find the same weights, so either may win.
    #[cold]
    fn fill(&self, slot: &AtomicU64, text: &[u8]) -> Entry {
        let Ok(text) = str::from_utf8(text) else {
            return Entry::UNKNOWABLE;
        };
        let mut chars = text.chars();
        let ties = match (chars.next(), chars.next()) {
            (Some(c), None) => self.weigher.ties(c),
            _ => Ties::default(),
        };
        let weights = self.weigher.weigh(text).and_then(|e| self.store(&e));
        let leads = weights.unwrap_or(0) >> 32 != 0 && !ties.joins_any && !ties.joins_open;
        let flags = [
            (Entry::JOINS_ANY, ties.joins_any),
            (Entry::JOINS_OPEN, ties.joins_open),
            (Entry::OPEN, ties.open),
            (Entry::LEADS, leads && (ties.fixed || !ties.open)),
            (Entry::LEADS_ALWAYS, leads && ties.fixed),
        ];
        let flags: u64 = flags.iter().filter(|flag| flag.1).map(|flag| flag.0).sum();
        let entry = weights.unwrap_or(Entry::HAND_OVER) | flags | Entry::KNOWN;
        slot.store(entry, Release);
        Entry(entry)
    }

    /// The bits of an entry that describe these elements, if there is room for them.
    fn store(&self, elements: &[Element]) -> Option<u64> {
        let first = elements.first().map_or(0, |e| u64::from(e.primary) << 32);
        let common =
            |level, code: RunCode| code.common() * u16::from(self.settings().strength >= level);
        if let [only] = elements
            && only.primary != 0
            && only.secondary == common(Strength::Secondary, RunCode::SECONDARY)
            && only.tertiary == common(Strength::Tertiary, self.tertiary_code)
        {
            return Some(
                first | Entry::PLAIN | (Entry::COMPRESSIBLE * u64::from(only.compressible)),
            );
        }
        let count = elements.len();
        let claim = |used| Some(used + count).filter(|end| *end < ELEMENTS && count < 32);
        let place = (self.elements_used.fetch_update(Relaxed, Relaxed, claim)).ok()?;
        for (slot, e) in self.elements[place..].iter().zip(elements) {
            let low = u32::from(e.secondary) << 16 | u32::from(e.tertiary);
            let bits = u64::from(e.primary) << 32 | u64::from(low);
            slot.store(bits | u64::from(e.compressible) << 7, Relaxed);
        }
        Some(first | (place as u64) << Entry::PLACE_SHIFT | (count as u64) << Entry::COUNT_SHIFT)
    }

    /// The last place, at or before `at`, where clusters start in both texts, which are the same up
    /// to there.
    #[inline]
    pub fn cluster_start(&self, a: &[u8], b: &[u8], mut at: usize) -> usize {
        let inside = |text: &[u8], at| text.get(at).is_some_and(|byte| is_continuation(*byte));
        loop {
            while at > 0 && (inside(a, at) || inside(b, at)) {
                at -= 1;
            }
            let next = Entry(self.char_at(a, at).0.0 | self.char_at(b, at).0.0);
            if at == 0 || !next.has(Entry::JOINS_ANY | Entry::JOINS_OPEN) {
                return at;
            }
            let before = (0..at).rfind(|at| !inside(a, *at)).unwrap_or(0);
            if !self.char_at(a, before).0.joins(next) {
                return at;
            }
            at = before;
        }
    }

    pub fn lead(&self, letter: &[u8]) -> Lead {
        let (entry, _) = self.char_at(letter, 0);
        if entry.hands_over() {
            return Lead::UNKNOWN;
        }
        Lead {
            weight: entry.primary(),
            is_whole: entry
                .places()
                .skip(1)
                .all(|place| self.element(place).primary == 0),
            is_open: !entry.has(Entry::LEADS_ALWAYS) || entry.has(Entry::OPEN),
            joins: entry.has(Entry::JOINS_ANY | Entry::JOINS_OPEN),
        }
    }

    /// How much of `text` has primaries that nothing after it can change.
    pub fn settled_len(&self, text: &[u8]) -> usize {
        let start = self.cluster_start(text, text, text.len().saturating_sub(1));
        let (last, end) = self.char_at(text, start);
        let one_primary = (last.places().skip(1)).all(|place| self.element(place).primary == 0);
        match end == text.len() && last.has(Entry::LEADS_ALWAYS) && one_primary {
            true => end,
            false => start,
        }
    }
}

/// The UTF-16 units of a short text, each plus one.
#[inline]
fn cluster_key(text: &[u8]) -> Option<u64> {
    let text = str::from_utf8(text.get(..13).map_or(Some(text), |_| None)?).ok()?;
    text.encode_utf16().try_fold(0, |key: u64, unit| {
        (key >> 48 == 0).then_some(key << 16 | u64::from(unit.checked_add(1)?))
    })
}

/// Reads a text one cluster at a time.
pub(super) struct Clusters<'a> {
    cache: &'a Cache,
    text: &'a [u8],
    at: usize,
    /// The character at `at`, and its end.
    next: (Entry, usize),
}

impl<'a> Clusters<'a> {
    #[inline(always)]
    pub fn new(cache: &'a Cache, text: &'a [u8]) -> Self {
        let next = cache.char_at(text, 0);
        Self {
            cache,
            text,
            at: 0,
            next,
        }
    }
}

impl Iterator for Clusters<'_> {
    type Item = Entry;

    #[inline(always)]
    fn next(&mut self) -> Option<Entry> {
        let (start, (entry, end)) = (self.at, self.next);
        if start == end {
            return None;
        }
        (self.at, self.next) = (end, self.cache.char_at(self.text, end));
        if !entry.joins(self.next.0) {
            return Some(entry);
        }
        let (entry, end) = rest_of_cluster(self.cache, self.text, start, self.next);
        (self.at, self.next) = (end, self.cache.char_at(self.text, end));
        Some(entry)
    }
}

/// The cluster that starts at `start` and has `second` as its second character, and its end.
#[inline(never)]
fn rest_of_cluster(
    cache: &Cache,
    text: &[u8],
    start: usize,
    second: (Entry, usize),
) -> (Entry, usize) {
    let (mut last, mut end) = second;
    loop {
        let next = cache.char_at(text, end);
        if !last.joins(next.0) {
            return (cache.cluster(&text[start..end]), end);
        }
        (last, end) = next;
    }
}
