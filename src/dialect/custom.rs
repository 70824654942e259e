//! Collations that the caller defines.

use super::{Catalog, Entry};
use crate::{Dialect, Result};

/// The collations that were added to a catalog.
#[derive(Clone, Default)]
pub(crate) struct Definitions {}

pub(super) fn find(_: &Catalog, _: Dialect, _name: &str) -> Result<Option<Entry>> {
    Ok(None)
}

pub(super) fn list(_: &Catalog, _: Dialect) -> Result<Vec<Entry>> {
    Ok(Vec::new())
}
