//! Ranges of keys.

use std::ops::Bound;

use super::{prefix_end, successor};
use crate::collation::key::write_escaped;
use crate::collation::letter::Letter;
use crate::collation::{Collation, Input};
use crate::order::Sink;

/// The keys from a start up to, but not including, an end.
///
/// ```
/// use std::collections::BTreeMap;
///
/// let english = collatrix::Collation::named("icu:en-u-ks-level1")?;
/// let index = BTreeMap::from(["Émile", "emu", "end"].map(|name| (english.key(name), name)));
/// let range = english.prefix_range("em");
/// let rows: Vec<_> = (index.range::<[u8], _>(range.bounds()).map(|(_, name)| *name))
///     .filter(|name| !range.needs_recheck() || english.starts_with(*name, "em"))
///     .collect();
/// assert_eq!(rows, ["Émile", "emu"]);
/// # Ok::<(), collatrix::Error>(())
/// ```
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct KeyRange {
    pub(super) start: Vec<u8>,
    pub(super) end: Option<Vec<u8>>,
    pub(super) needs_recheck: bool,
}

impl KeyRange {
    /// The range that holds this key alone.
    pub fn of_key(key: &[u8]) -> Self {
        Self {
            start: key.to_vec(),
            end: Some(successor(key)),
            needs_recheck: false,
        }
    }

    /// The least key in the range.
    pub fn start(&self) -> &[u8] {
        &self.start
    }

    /// The least key past the range, unless it has no end.
    pub fn end(&self) -> Option<&[u8]> {
        self.end.as_deref()
    }

    /// The start and the end, as ordered maps take them.
    pub fn bounds(&self) -> (Bound<&[u8]>, Bound<&[u8]>) {
        let end = self.end().map_or(Bound::Unbounded, Bound::Excluded);
        (Bound::Included(self.start()), end)
    }

    /// Whether `key` is in the range.
    pub fn contains(&self, key: &[u8]) -> bool {
        self.start() <= key && self.end().is_none_or(|end| key < end)
    }

    /// Whether the range holds every key, so that an index is of no help.
    pub fn is_full(&self) -> bool {
        self.start.is_empty() && self.end.is_none()
    }

    /// Whether the range may also hold rows that do not match.
    pub fn needs_recheck(&self) -> bool {
        self.needs_recheck
    }

    /// The range to search in an index of keys that are [cut](Collation::truncated_key) to
    /// `max_len` bytes.
    #[must_use]
    pub fn truncated(mut self, max_len: usize) -> Self {
        // A key is no less than its own beginning, so the end holds as it is.
        let longest = self.start.len().max(self.end().map_or(0, <[u8]>::len));
        self.needs_recheck |= longest > max_len;
        self.start.truncate(max_len);
        self
    }
}

impl Collation {
    /// A range that holds the key of every text that [starts with](Self::starts_with) `prefix`.
    pub fn prefix_range<T: Input + ?Sized>(&self, prefix: &T) -> KeyRange {
        let letters = self.reader(T::FORM).letters(prefix.input_bytes());
        let letters: Vec<Letter> = letters.map(|(letter, _)| letter).collect();
        self.range_of_letters(&letters, true)
    }

    /// The range for a pattern that starts with `prefix`, and perhaps asks no more than that.
    pub(in crate::collation) fn range_of_letters(
        &self,
        prefix: &[Letter],
        is_prefix_only: bool,
    ) -> KeyRange {
        let (mut stems, are_exact) = self.stems(prefix);
        if self.info().tie_break {
            stems = stems.iter().map(|stem| escaped(stem)).collect();
        }
        let ends: Option<Vec<_>> = stems.iter().map(|stem| prefix_end(stem)).collect();
        KeyRange {
            start: stems.into_iter().min().unwrap_or_default(),
            end: ends.and_then(|ends| ends.into_iter().max()),
            needs_recheck: !(is_prefix_only && are_exact),
        }
    }
}

/// `bytes` with each zero escaped, so that two zeros can end them.
pub(super) fn escaped(bytes: &[u8]) -> Vec<u8> {
    let write = |sink: &mut Sink<'_>| write_escaped(bytes, sink);
    Sink::collect(bytes.len(), write, <[u8]>::to_vec)
}
