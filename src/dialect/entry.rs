//! What a dialect knows of one collation: its description, and how to make its order.

use std::sync::Arc;

use crate::order::Order;
use crate::order::binary::Binary;
use crate::{Charset, Collation, CollationInfo, Result};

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
    /// Made already.
    Built(Arc<dyn Order>),
}

impl Entry {
    pub fn open(self) -> Result<Collation> {
        let charset = self.info.charset;
        let order: Arc<dyn Order> = match self.recipe {
            Recipe::Bytes => Arc::new(Binary::bytes(charset)),
            Recipe::CodePoints => Arc::new(Binary::code_points(charset)),
            Recipe::Embedded { key, load } => load(&key, charset)?,
            Recipe::Built(order) => order,
        };
        Ok(Collation::new(self.info, order))
    }
}
