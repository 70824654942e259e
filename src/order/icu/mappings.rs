//! Reads ICU's collation tables, in which each character maps to a packed 32-bit value.

use icu_collator::provider::{CollationData, CollationRootV1, CollationTailoringV1};
use icu_collections::char16trie::Char16Trie;
use icu_provider::DataPayload;

use super::Spec;
use crate::error::Result;

/// The root table, and a tailoring on top of it.
pub(super) struct Mappings {
    root: DataPayload<CollationRootV1>,
    tailoring: Option<DataPayload<CollationTailoringV1>>,
}

impl Mappings {
    pub fn new(spec: &Spec) -> Result<Self> {
        let tailoring = spec.tailoring.as_ref();
        Ok(Self {
            root: spec.data.load(Default::default())?,
            tailoring: (tailoring.map(|id| spec.data.load(id.as_borrowed()))).transpose()?,
        })
    }

    pub fn root(&self) -> Table<'_> {
        Table(self.root.get())
    }

    /// The tailoring, if there is one, and then the root.
    pub fn tables(&self) -> impl Iterator<Item = Table<'_>> {
        let tailoring = self.tailoring.iter().map(|payload| Table(payload.get()));
        tailoring.chain([self.root()])
    }

    /// The packed value for `c`, and the table that it points into.
    pub fn get(&self, c: char) -> (Table<'_>, u32) {
        const NOT_TAILORED: u32 = 0xC0;
        let mut found = self.tables().map(|table| (table, table.0.trie.get(c)));
        let found = found.find(|(_, packed)| *packed != NOT_TAILORED);
        found.unwrap_or((self.root(), NOT_TAILORED))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Table<'a>(pub &'a CollationData<'a>);

/// What a packed value means. A weight is a primary of 32 bits, a secondary and a tertiary of 16.
pub(super) enum Mapping<'a> {
    Weight(u64),
    /// Several packed values, by their places in [`CollationData::ce32s`].
    PackedList(std::ops::Range<usize>),
    /// Several weights, by their places in [`CollationData::ces`].
    List(std::ops::Range<usize>),
    /// Depends on the characters before, which the trie holds nearest first.
    Prefix(Context<'a>),
    /// Depends on the characters after.
    Contraction(Context<'a>),
    /// A decimal digit, with its packed value outside numeric order.
    Digit(u32),
    /// One of a range with evenly spaced primaries, as this describes it.
    Spaced(u64),
    Unassigned,
}

pub(super) struct Context<'a> {
    /// The packed value when nothing matches.
    pub default: u32,
    pub trie: Char16Trie<'a>,
}

/// The secondary and tertiary of an ordinary letter.
pub(super) const COMMON: u64 = 0x0500_0500;

impl<'a> Table<'a> {
    /// `None` if the value is malformed.
    pub fn unpack(self, packed: u32) -> Option<Mapping<'a>> {
        let wide = u64::from(packed);
        if packed & 0xFF < 0xC0 {
            let weight = (wide >> 16) << 48 | (wide & 0xFF00) << 16 | (wide & 0xFF) << 8;
            return Some(Mapping::Weight(weight));
        }
        let at = packed as usize >> 13;
        let list = at..at + (packed as usize >> 8 & 31);
        Some(match packed & 15 {
            1 => Mapping::Weight((wide & !0xFF) << 32 | COMMON),
            2 => Mapping::Weight(wide & !0xFF),
            5 => Mapping::PackedList(list),
            6 => Mapping::List(list),
            8 => Mapping::Prefix(self.context(at)?),
            9 => Mapping::Contraction(self.context(at)?),
            10 => Mapping::Digit(self.0.ce32s.get(at)?),
            14 => Mapping::Spaced(self.0.ces.get(at)?),
            15 => Mapping::Unassigned,
            _ => return None,
        })
    }

    fn context(self, at: usize) -> Option<Context<'a>> {
        let units = &self.0.contexts;
        Some(Context {
            default: u32::from(units.get(at)?) << 16 | u32::from(units.get(at + 1)?),
            trie: Char16Trie::new(units.get_subslice(at + 2..units.len())?.as_zerovec()),
        })
    }
}

impl Context<'_> {
    /// The packed value for the longest match at the start of `chars`, and its length.
    pub fn longest_match(&self, chars: impl Iterator<Item = char>) -> (u32, usize) {
        let (mut cursor, mut found) = (self.trie.cursor(), (self.default, 0));
        for (len, c) in (1..).zip(chars) {
            cursor.step(c);
            if let Some(packed) = cursor.value() {
                found = (packed as u32, len);
            }
            if cursor.is_empty() {
                break;
            }
        }
        found
    }
}

/// Whether a packed value may depend on other characters.
pub(super) fn may_have_context(packed: u32) -> bool {
    packed & 0xFF >= 0xC0 && matches!(packed & 15, 8..=10)
}
