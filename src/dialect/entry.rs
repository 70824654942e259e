//! What a dialect knows of one collation: its description, and how to make its order.

use std::sync::Arc;

use crate::charset::Charset;
use crate::collation::{Collation, CollationInfo};
use crate::error::Result;
use crate::order::binary::Binary;
use crate::order::{Order, icu};

/// A resolved name. Making one loads no weights.
#[derive(Clone)]
pub(crate) struct Entry {
    pub info: CollationInfo,
    pub recipe: Recipe,
}

/// Makes the order that a key names, for one charset.
pub(crate) type Loader = fn(key: &str, charset: Charset) -> Result<Arc<dyn Order>>;

/// How to make an order.
#[derive(Clone)]
pub(crate) enum Recipe {
    /// By the bytes in the charset.
    Bytes,
    /// By code point.
    CodePoints,
    /// From embedded data. Equal keys mean equal orders, whichever the dialect.
    Embedded { key: String, load: Loader },
    /// From ICU data.
    Icu(icu::Spec),
    /// Made already.
    Built(Arc<dyn Order>),
}

impl Entry {
    pub fn order(&self) -> Result<Arc<dyn Order>> {
        let charset = self.info.charset;
        Ok(match &self.recipe {
            Recipe::Bytes => Arc::new(Binary::bytes(charset)),
            Recipe::CodePoints => Arc::new(Binary::code_points(charset)),
            Recipe::Embedded { key, load } => load(key, charset)?,
            Recipe::Icu(spec) => spec.open(charset)?,
            Recipe::Built(order) => order.clone(),
        })
    }

    pub fn open(self) -> Result<Collation> {
        let order = self.order()?;
        Ok(Collation::new(self.info, order))
    }

    /// Whether two entries are sure to give the same results, whatever their names.
    pub fn agrees_with(&self, other: &Self) -> bool {
        let same_weights = match (&self.recipe, &other.recipe) {
            (Recipe::Bytes, Recipe::Bytes) | (Recipe::CodePoints, Recipe::CodePoints) => true,
            (Recipe::Embedded { key: a, .. }, Recipe::Embedded { key: b, .. }) => a == b,
            (Recipe::Icu(a), Recipe::Icu(b)) => a == b,
            (Recipe::Built(a), Recipe::Built(b)) => a.digest() == b.digest(),
            _ => false,
        };
        let (a, b) = (&self.info, &other.info);
        same_weights
            && (a.pad, a.tie_break) == (b.pad, b.tie_break)
            && a.charset.same_mapping(b.charset)
    }
}
