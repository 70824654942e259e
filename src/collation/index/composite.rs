//! Keys of several columns.

use super::range::escaped;
use super::{KeyRange, prefix_end};
use crate::collation::{Collation, Input};

/// The first byte of a column. It is never inverted.
const NULL_FIRST: u8 = 1;
const VALUE: u8 = 2;
const NULL_LAST: u8 = 3;
/// Ends a value in which each zero is escaped.
const END: [u8; 2] = [0, 0];

/// The direction of a column in a [`CompositeKey`], and the place of its NULLs.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub struct ColumnOrder {
    descending: bool,
    null: u8,
}

impl ColumnOrder {
    /// `ASC NULLS FIRST`.
    pub const ASCENDING: Self = Self {
        descending: false,
        null: NULL_FIRST,
    };

    /// `DESC NULLS LAST`.
    pub const DESCENDING: Self = Self {
        descending: true,
        null: NULL_LAST,
    };

    /// The same direction, with NULLs before all values.
    #[must_use]
    pub const fn nulls_first(mut self) -> Self {
        self.null = NULL_FIRST;
        self
    }

    /// The same direction, with NULLs after all values.
    #[must_use]
    pub const fn nulls_last(mut self) -> Self {
        self.null = NULL_LAST;
        self
    }
}

/// A key of several columns, which orders under memcmp as `ORDER BY` does on those columns.
///
/// Keys that are compared must have the same kinds of column, in the same order. The key of the
/// first columns is a prefix of the whole. The bytes are as stable as the columns' own keys.
///
/// ```
/// use collatrix::Collation;
/// use collatrix::index::{ColumnOrder, CompositeKey};
///
/// let english = Collation::named("icu:en")?;
/// let key = |name: &str, year| {
///     let mut key = CompositeKey::new();
///     key.text(&english, name, ColumnOrder::ASCENDING);
///     key.integer(year, ColumnOrder::DESCENDING);
///     key.into_bytes()
/// };
/// assert!(key("Ann", 2020) < key("Ann", 1990));
/// assert!(key("Ann", 1990) < key("Anna", 2020));
/// # Ok::<(), collatrix::Error>(())
/// ```
#[derive(Clone, Debug, Default, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct CompositeKey(Vec<u8>);

impl CompositeKey {
    /// A key of no columns.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column of text.
    pub fn text<T: Input + ?Sized>(
        &mut self,
        collation: &Collation,
        text: &T,
        order: ColumnOrder,
    ) -> &mut Self {
        collation.with_key(text.input_bytes(), T::FORM, |key| self.bytes(key, order))
    }

    /// Adds a column whose values order under memcmp.
    pub fn bytes(&mut self, bytes: &[u8], order: ColumnOrder) -> &mut Self {
        match bytes.contains(&0) {
            true => self.value([&escaped(bytes), &END], order),
            false => self.value([bytes, &END], order),
        }
    }

    /// Adds a column of integers.
    pub fn integer(&mut self, number: i64, order: ColumnOrder) -> &mut Self {
        self.value([&(number ^ i64::MIN).to_be_bytes()], order)
    }

    /// Adds a NULL, in a column of any kind.
    pub fn null(&mut self, order: ColumnOrder) -> &mut Self {
        self.0.push(order.null);
        self
    }

    fn value<const N: usize>(&mut self, parts: [&[u8]; N], order: ColumnOrder) -> &mut Self {
        let mask = if order.descending { u8::MAX } else { 0 };
        self.0.push(VALUE);
        for part in parts {
            self.0.extend(part.iter().map(|byte| byte ^ mask));
        }
        self
    }

    /// The range of the keys that start with these columns, and whose next column is text or bytes
    /// with a key in `next`.
    pub fn range(&self, next: &KeyRange, order: ColumnOrder) -> KeyRange {
        let begin = |key: &[u8]| self.clone().value([&escaped(key)], order).0.clone();
        let (start, end) = match (order.descending, next.end()) {
            (false, Some(end)) => (begin(next.start()), Some(begin(end))),
            (false, None) => (begin(next.start()), prefix_end(&begin(&[]))),
            (true, end) => (
                (end.and_then(|end| prefix_end(&begin(end)))).unwrap_or_else(|| begin(&[])),
                prefix_end(&begin(next.start())),
            ),
        };
        KeyRange {
            start,
            end,
            needs_recheck: next.needs_recheck,
        }
    }

    /// The key so far.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// The finished key.
    pub fn into_bytes(self) -> Vec<u8> {
        self.0
    }

    /// Removes all the columns, and keeps the memory.
    pub fn clear(&mut self) {
        self.0.clear();
    }
}
