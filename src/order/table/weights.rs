//! A table of weights in memory.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64_with_seed;

/// A collation element. A weight of zero is absent from its level.
#[derive(Clone, Copy, Debug, Default, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Element {
    /// The engine's bytes, aligned to the left. The two halves of an implicit weight are one
    /// weight here. A weight that ends in a zero byte too many to be told from its alignment has
    /// its length in the last byte; in [`Style::Uca`] that is 0000 alone.
    pub primary: u32,
    /// The weight at the second level.
    pub secondary: u16,
    /// The weight at the third level, and in the top two bits that at the fourth.
    pub tertiary: u16,
}

impl Element {
    /// Where the fourth level starts in [`tertiary`](Self::tertiary).
    pub const QUATERNARY_SHIFT: u32 = 14;
}

/// Where a table's primary weights lie, which decides how keys encode them.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub enum Style {
    /// One byte.
    Bytes,
    /// One byte below 80, or two or three from there up.
    MultiByte,
    /// Two bytes, over their whole range.
    Wide,
    /// Two bytes, or four for an implicit weight.
    #[default]
    Uca,
}

/// Consecutive codes with one element each, whose primary weights rise evenly.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Run {
    /// The codes.
    pub codes: RangeInclusive<u32>,
    /// The element of the first.
    pub first: Element,
    /// What each further code adds to the primary weight.
    pub step: u32,
}

/// Codes that weigh as one, perhaps only after certain others.
#[derive(Clone, Debug, Default, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Sequence {
    /// What must come just before. It keeps its own weights.
    pub prefix: Vec<u32>,
    /// The codes themselves: at least one.
    pub codes: Vec<u32>,
}

/// A table in the making.
#[derive(Clone, Debug, Default)]
pub struct Draft {
    /// Where its primary weights lie.
    pub style: Style,
    /// Whether its codes are a charset's own bytes, rather than code points.
    pub native: bool,
    /// Codes in runs, in order.
    pub runs: Vec<Run>,
    /// Codes one by one. These override the runs.
    pub singles: BTreeMap<u32, Vec<Element>>,
    /// Contractions and contexts.
    pub sequences: BTreeMap<Sequence, Vec<Element>>,
}

/// What a table says of one code.
#[derive(Clone, Copy)]
pub(super) enum Found<'a> {
    Listed(&'a [Element]),
    Computed(Element),
}

impl Found<'_> {
    pub fn as_slice(&self) -> &[Element] {
        match self {
            Self::Listed(elements) => elements,
            Self::Computed(element) => std::slice::from_ref(element),
        }
    }
}

/// The code is in a sequence or its prefix, and not last.
pub(super) const PRECEDES: u8 = 1;
/// The code is in a sequence or its prefix, and not first.
pub(super) const FOLLOWS: u8 = 2;
/// The code is the first of a sequence, after any prefix.
pub(super) const STARTS: u8 = 4;

/// The most elements that a code or sequence may have.
pub(super) const MAX_ELEMENTS: usize = 48;
/// The most codes that a prefix may have.
pub(super) const MAX_PREFIX: usize = 4;

const BLOCK: usize = 64;

/// The weights of a collation: whole, or as a patch on a table that others share.
#[derive(Default)]
pub struct Table {
    /// Empty, unless it is embedded.
    pub(super) name: String,
    pub(super) style: Style,
    pub(super) native: bool,
    pub(super) base: Option<Arc<Table>>,
    pub(super) runs: Vec<Run>,
    /// For each block of codes, one more than its place in `slots`, or zero.
    blocks: Vec<u16>,
    /// For each code, its offset in `elements` above a low byte of one more than their number.
    slots: Vec<[u32; BLOCK]>,
    elements: Vec<Element>,
    /// In order, those of the base included.
    pub(super) sequences: Vec<(Sequence, Vec<Element>)>,
    roles: Vec<u8>,
    pub(super) longest_prefix: usize,
    pub(super) digest: u64,
}

impl Table {
    /// The table that `draft` describes, with `base` for the codes and sequences that it lacks.
    pub fn new(draft: Draft, base: Option<Arc<Self>>) -> Self {
        Self::without(draft, base, |_| false)
    }

    /// The same, without those of the base's sequences that are `suppressed`.
    pub(super) fn without(
        draft: Draft,
        base: Option<Arc<Self>>,
        suppressed: impl Fn(&Sequence) -> bool,
    ) -> Self {
        let mut table = Self::empty(draft.style, draft.native, base);
        table.runs = draft.runs;
        for (&code, elements) in &draft.singles {
            table.insert(code, elements);
        }
        table.set_sequences(draft.sequences, suppressed);
        table.digest = table.sum_digest();
        table
    }

    pub(super) fn empty(style: Style, native: bool, base: Option<Arc<Self>>) -> Self {
        Self {
            style,
            native,
            base,
            ..Self::default()
        }
    }

    pub(super) fn insert(&mut self, code: u32, elements: &[Element]) {
        let (block, at) = (code as usize / BLOCK, code as usize % BLOCK);
        if self.blocks.len() <= block {
            self.blocks.resize(block + 1, 0);
        }
        if self.blocks[block] == 0 {
            self.slots.push([0; BLOCK]);
            self.blocks[block] = self.slots.len() as u16;
        }
        let slot = (self.elements.len() << 8) | (elements.len() + 1);
        self.slots[usize::from(self.blocks[block]) - 1][at] = slot as u32;
        self.elements.extend_from_slice(elements);
    }

    pub(super) fn set_sequences(
        &mut self,
        own: BTreeMap<Sequence, Vec<Element>>,
        suppressed: impl Fn(&Sequence) -> bool,
    ) {
        let inherited = self.base.iter().flat_map(|base| &base.sequences);
        let kept = inherited.filter(|(key, _)| !own.contains_key(key) && !suppressed(key));
        self.sequences = kept.cloned().collect();
        self.sequences.extend(own);
        self.sequences.sort();
        for (Sequence { prefix, codes }, _) in &self.sequences {
            self.longest_prefix = self.longest_prefix.max(prefix.len());
            for (at, &code) in prefix.iter().chain(codes).enumerate() {
                let index = role_index(code);
                if self.roles.len() <= index {
                    self.roles.resize(index + 1, 0);
                }
                self.roles[index] |= (u8::from(at + 1 < prefix.len() + codes.len()) * PRECEDES)
                    | (u8::from(at > 0) * FOLLOWS)
                    | (u8::from(at == prefix.len()) * STARTS);
            }
        }
    }

    /// The parts that `code` may play in sequences.
    #[inline]
    pub(super) fn role(&self, code: u32) -> u8 {
        self.roles.get(role_index(code)).copied().unwrap_or(0)
    }

    #[inline]
    fn listed(&self, code: u32) -> Option<&[Element]> {
        let block = usize::from(*self.blocks.get(code as usize / BLOCK)?).checked_sub(1)?;
        let slot = self.slots.get(block)?[code as usize % BLOCK] as usize;
        let (start, len) = (slot >> 8, (slot & 0xFF).checked_sub(1)?);
        self.elements.get(start..start + len)
    }

    #[inline]
    fn computed(&self, code: u32) -> Option<Element> {
        let at = self.runs.partition_point(|run| *run.codes.end() < code);
        let run = self.runs.get(at)?;
        let rise = code.checked_sub(*run.codes.start())?.wrapping_mul(run.step);
        Some(Element {
            primary: run.first.primary.wrapping_add(rise),
            ..run.first
        })
    }

    #[inline]
    pub(super) fn find(&self, code: u32) -> Option<Found<'_>> {
        let mut table = self;
        loop {
            if let Some(elements) = table.listed(code) {
                return Some(Found::Listed(elements));
            }
            if let Some(element) = table.computed(code) {
                return Some(Found::Computed(element));
            }
            table = table.base.as_deref()?;
        }
    }

    pub(super) fn find_sequence(&self, prefix: &[u32], codes: &[u32]) -> Option<&[Element]> {
        let found = self
            .sequences
            .binary_search_by(|(key, _)| (&key.prefix[..], &key.codes[..]).cmp(&(prefix, codes)));
        Some(&self.sequences.get(found.ok()?)?.1)
    }

    /// The elements of one code, if the table has it.
    pub fn elements(&self, code: u32) -> Option<Vec<Element>> {
        Some(self.find(code)?.as_slice().to_vec())
    }

    /// The codes that this table lists one by one, those of its base aside.
    pub(super) fn singles(&self) -> impl Iterator<Item = (u32, &[Element])> {
        let used = (0..self.blocks.len()).filter(|&block| self.blocks[block] != 0);
        used.flat_map(|block| block * BLOCK..(block + 1) * BLOCK)
            .filter_map(|code| Some((code as u32, self.listed(code as u32)?)))
    }

    /// The sum of a hash of every mapping. A sum does not depend on which mappings are in a run or
    /// in the base, and a patch need only add what it changes.
    pub(super) fn sum_digest(&self) -> u64 {
        let of_code = |table: &Self, code: u32| {
            let found = table.find(code);
            found.map_or(0, |found| hash(code.into(), found.as_slice()))
        };
        let of_sequences = |table: &Self| {
            let hashes = table.sequences.iter().map(|(key, elements)| {
                let codes = key.prefix.iter().chain([&u32::MAX]).chain(&key.codes);
                let seed = codes.fold(0, |seed, code| xxh3_64_with_seed(&code.to_le_bytes(), seed));
                hash(seed, elements)
            });
            hashes.fold(0, u64::wrapping_add)
        };
        let base = self.base.as_deref();
        let inherited = base.map_or(0, |base| base.digest.wrapping_sub(of_sequences(base)));
        let in_runs = self.runs.iter().flat_map(|run| run.codes.clone());
        let own = in_runs.filter(|&code| self.listed(code).is_none());
        own.chain(self.singles().map(|(code, _)| code))
            .map(|code| of_code(self, code).wrapping_sub(base.map_or(0, |b| of_code(b, code))))
            .fold(inherited, u64::wrapping_add)
            .wrapping_add(of_sequences(self))
    }
}

/// Codes beyond the first plane share one entry, as a role too many costs only time.
fn role_index(code: u32) -> usize {
    code.min(0x1_0000) as usize
}

fn hash(seed: u64, elements: &[Element]) -> u64 {
    elements
        .iter()
        .fold(xxh3_64_with_seed(&[], seed), |seed, e| {
            let lower = (u64::from(e.secondary) << 16) | u64::from(e.tertiary);
            xxh3_64_with_seed(&((u64::from(e.primary) << 32) | lower).to_le_bytes(), seed)
        })
}
