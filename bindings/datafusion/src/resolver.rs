//! Opens each collation once, by name or by descriptor.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use collatrix::{Catalog, Collation};

/// ICU tags have no end, so a server that lives long must be able to forget some.
const MOST_KEPT: usize = 1024;

#[derive(Debug)]
pub(crate) struct Resolved {
    pub collation: Collation,
    pub descriptor: String,
}

#[derive(Debug)]
pub(crate) struct Resolver {
    catalog: Catalog,
    open: Mutex<HashMap<String, Arc<Resolved>>>,
}

impl Resolver {
    pub fn new(catalog: Catalog) -> Self {
        let open = Mutex::default();
        Self { catalog, open }
    }

    /// The collation with this name, or with this descriptor if it has not drifted.
    pub fn resolve(&self, text: &str) -> collatrix::Result<Arc<Resolved>> {
        // Held while opening, so that tasks that start together do not each do the work.
        let mut open = self.open.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(resolved) = open.get(text) {
            return Ok(resolved.clone());
        }
        let collation = if is_descriptor(text) {
            self.catalog.open(&text.parse()?)?
        } else {
            self.catalog.collation(text)?
        };
        let resolved = Arc::new(Resolved {
            descriptor: collation.descriptor().to_string(),
            collation,
        });
        if open.len() >= MOST_KEPT {
            open.clear();
        }
        open.insert(resolved.descriptor.clone(), resolved.clone());
        open.insert(text.to_owned(), resolved.clone());
        Ok(resolved)
    }
}

fn is_descriptor(text: &str) -> bool {
    text.trim_start().starts_with('{')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_and_its_descriptor_share_one_opening() -> collatrix::Result<()> {
        let resolver = Resolver::new(Catalog::new());
        let first = resolver.resolve("ICU:sv")?;
        assert!(Arc::ptr_eq(&first, &resolver.resolve("ICU:sv")?));
        assert!(Arc::ptr_eq(&first, &resolver.resolve(&first.descriptor)?));
        Ok(())
    }
}
