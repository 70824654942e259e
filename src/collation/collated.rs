//! A string that maps and sets order and hash under a collation.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use super::{Collation, Input};

/// Text with the `Ord`, `Eq` and `Hash` of a collation. [`Collation::wrap`] makes one.
///
/// Values under different collations are never equal, and are ordered by the collations' names.
///
/// Clippy's `mutable_key_type` takes a collation's caches for state. They never change an order.
#[derive(Clone, Debug)]
pub struct Collated<T> {
    text: T,
    collation: Collation,
}

impl Collation {
    /// Makes `text` a key for a map or a set.
    ///
    /// ```
    /// use std::collections::HashSet;
    ///
    /// let caseless = collatrix::Collation::named("icu:en-u-ks-level2")?;
    /// let names: HashSet<_> = ["Ann", "ANN", "Bo"].map(|name| caseless.wrap(name)).into();
    /// assert_eq!(names.len(), 2);
    /// # Ok::<(), collatrix::Error>(())
    /// ```
    pub fn wrap<T: Input>(&self, text: T) -> Collated<T> {
        let collation = self.clone();
        Collated { text, collation }
    }
}

impl<T> Collated<T> {
    /// The text.
    pub fn into_inner(self) -> T {
        self.text
    }
}

impl<T> Deref for Collated<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.text
    }
}

impl<T: Input> Ord for Collated<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        let (ours, theirs) = (&self.collation, &other.collation);
        let label = |c| (Collation::name(c), Collation::info(c).data_version());
        let collations = match Arc::ptr_eq(&ours.0, &theirs.0) {
            true => Ordering::Equal,
            false => label(ours).cmp(&label(theirs)),
        };
        collations.then_with(|| ours.compare(&self.text, &other.text))
    }
}

impl<T: Input> PartialOrd for Collated<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: Input> PartialEq for Collated<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T: Input> Eq for Collated<T> {}

impl<T: Input> Hash for Collated<T> {
    /// Feeds the whole key to the map's own hasher, so as to keep its defence against flooding.
    fn hash<H: Hasher>(&self, state: &mut H) {
        let text = self.text.input_bytes();
        self.collation.with_key(text, T::FORM, |k| k.hash(state));
    }
}
