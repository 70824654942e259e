//! What every audit has: a catalog, and someone to tell how it is going.

use std::collections::HashSet;
use std::fmt::Display;
use std::sync::{Arc, Mutex, PoisonError};

use collatrix::{Catalog, Collation, Fidelity};

use crate::Result;

/// What an audit tells while it runs.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// How far a task has come. It may be told thousands of times a second.
    Progress {
        /// Such as `reading` or `comparing`.
        task: &'static str,
        /// How many units are done.
        done: u64,
        /// How many there are, if that is known.
        total: Option<u64>,
        /// Such as `byte` or `row`.
        unit: &'static str,
    },
    /// Something that the user should know, though the audit goes on. It may quote their text.
    Warning(&'a str),
}

/// A callback for [`Event`]s. The default one ignores them.
#[derive(Clone)]
pub struct Observer(Arc<dyn Fn(Event<'_>) + Send + Sync>);

impl Observer {
    /// One that calls `callback`, on the thread that runs the audit.
    pub fn new(callback: impl Fn(Event<'_>) + Send + Sync + 'static) -> Self {
        Self(Arc::new(callback))
    }

    pub(crate) fn progress(
        &self,
        task: &'static str,
        done: u64,
        total: Option<u64>,
        unit: &'static str,
    ) {
        self.0(Event::Progress {
            task,
            done,
            total,
            unit,
        });
    }

    pub(crate) fn warn(&self, message: impl Display) {
        self.0(Event::Warning(&message.to_string()));
    }
}

impl Default for Observer {
    fn default() -> Self {
        Self::new(|_| {})
    }
}

/// Runs audits. The default one has the built-in collations, and tells no one of its progress.
#[derive(Default)]
pub struct Auditor {
    catalog: Catalog,
    observer: Observer,
    warned: Mutex<HashSet<String>>,
}

impl Auditor {
    /// One that resolves names in `catalog`.
    pub fn new(catalog: Catalog, observer: Observer) -> Self {
        Self {
            catalog,
            observer,
            warned: Mutex::default(),
        }
    }

    /// The catalog in use.
    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// The observer, to give to a [`Source`](crate::Source) too.
    pub fn observer(&self) -> &Observer {
        &self.observer
    }

    /// Opens a collation, with one warning if it is approximate.
    pub fn collation(&self, name: &str) -> Result<Collation> {
        let collation = self.catalog.collation(name)?;
        let (info, warned) = (collation.info(), || {
            self.warned.lock().unwrap_or_else(PoisonError::into_inner)
        });
        if info.fidelity() == Fidelity::Approximate && warned().insert(info.name().to_owned()) {
            let reason = info.note().unwrap_or("it may differ from its engine");
            self.observer
                .warn(format_args!("{} is approximate: {reason}", info.name()));
        }
        Ok(collation)
    }
}
