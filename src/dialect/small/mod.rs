//! The dialects with few collations, or with names that resolve by their parts. See
//! docs/small-dialects.md.

mod cubrid;
mod scratchbird;
mod sharpcoredb;
mod sqlite;
mod sqlserver;

pub(crate) use self::sqlserver::utf8_names as sqlserver_utf8_names;
use super::{Catalog, Entry};
use crate::collation::{CollationInfo, Fidelity};
use crate::error::Result;
use crate::name::{self, Dialect};

pub(super) fn find(catalog: &Catalog, dialect: Dialect, name: &str) -> Result<Option<Entry>> {
    match dialect {
        Dialect::Scratchbird => scratchbird::find(catalog, name),
        Dialect::Sqlserver => sqlserver::find(catalog, name),
        _ => {
            let known = names(dialect).into_iter().find(|n| name::matches(n, name));
            let entry = |name: String| match dialect {
                Dialect::Cubrid => cubrid::entry(&name),
                Dialect::Sharpcoredb => sharpcoredb::entry(catalog, &name),
                _ => Ok(sqlite::entry(&name)),
            };
            known.map(entry).transpose()
        }
    }
}

pub(super) fn list(catalog: &Catalog, dialect: Dialect) -> Result<Vec<Entry>> {
    let entry = |name: String| find(catalog, dialect, &name).transpose();
    names(dialect).into_iter().filter_map(entry).collect()
}

fn names(dialect: Dialect) -> Vec<String> {
    let names: &[&str] = match dialect {
        Dialect::Sqlite => sqlite::NAMES,
        Dialect::Cubrid => cubrid::NAMES,
        Dialect::Sharpcoredb => sharpcoredb::NAMES,
        Dialect::Scratchbird => scratchbird::NAMES,
        Dialect::Sqlserver => return sqlserver::names(),
        _ => &[],
    };
    names.iter().map(|&name| name.into()).collect()
}

/// Another dialect's entry under a new name. Nothing has checked that the two engines agree.
fn borrowed(entry: Entry, dialect: Dialect, name: &str, note: &'static str) -> Entry {
    let (old, recipe) = (entry.info, entry.recipe);
    let fidelity = Fidelity::Approximate;
    let mut info = CollationInfo::new(dialect, name, old.charset, fidelity, old.data_version);
    (info.pad, info.strength, info.locale) = (old.pad, old.strength, old.locale);
    info.note = Some(note.into());
    Entry::new(info, recipe)
}
