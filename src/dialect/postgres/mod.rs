use super::{Catalog, Entry};
use crate::{Dialect, Result};

/// The collation with this bare name, if the dialect has it.
pub(super) fn find(_: &Catalog, _: Dialect, _name: &str) -> Result<Option<Entry>> {
    Ok(None)
}

/// The dialect's collations.
pub(super) fn list(_: &Catalog, _: Dialect) -> Result<Vec<Entry>> {
    Ok(Vec::new())
}
