//! Names, ids, equivalents and derivation rules, engine by engine.

pub(crate) mod custom;
mod entry;
pub(crate) mod equivalent;
pub(crate) mod firebird;
pub(crate) mod mysql;
pub(crate) mod postgres;
pub(crate) mod small;

pub(crate) use entry::{Entry, Recipe};

use crate::{Collation, CollationInfo, Dialect, Result, name};

/// Resolves names to collations.
#[derive(Clone, Default)]
pub struct Catalog {
    custom: custom::Definitions,
}

type Find = fn(&Catalog, Dialect, &str) -> Result<Option<Entry>>;
type List = fn(&Catalog, Dialect) -> Result<Vec<Entry>>;

fn source(dialect: Dialect) -> (Find, List) {
    match dialect {
        Dialect::Mysql | Dialect::Mariadb => (mysql::find, mysql::list),
        Dialect::Postgres => (postgres::find, postgres::list),
        Dialect::Firebird => (firebird::find, firebird::list),
        Dialect::Custom => (custom::find, custom::list),
        _ => (small::find, small::list),
    }
}

impl Catalog {
    /// The built-in collations, on the pinned data.
    pub fn new() -> Self {
        Self::default()
    }

    /// The collation with this name.
    pub fn collation(&self, name: &str) -> Result<Collation> {
        self.entry(name)?.open()
    }

    /// The collations of one dialect.
    pub fn list(&self, dialect: Dialect) -> Result<Vec<CollationInfo>> {
        let entries = source(dialect).1(self, dialect)?;
        Ok(entries.into_iter().map(|entry| entry.info).collect())
    }

    pub(crate) fn entry(&self, full: &str) -> Result<Entry> {
        let (dialect, bare) = name::split(full)?;
        let dialect = dialect.unwrap_or(Dialect::Custom);
        source(dialect).0(self, dialect, bare)?
            .ok_or_else(|| name::unknown("collation", full, [""; 0]))
    }
}

impl Collation {
    /// The built-in collation with this name.
    pub fn named(name: &str) -> Result<Self> {
        Catalog::new().collation(name)
    }
}
