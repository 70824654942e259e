//! What an audit of unique keys leaves unsaid about a database.

use collatrix::{Collation, Dialect, Pad};

use super::Column;
use crate::db::{self, Index, Object};

/// Why a key may be over one of the target's limits, which are not checked.
pub fn size_doubt(index: &Index, columns: &[Column]) -> Option<&'static str> {
    let (mut characters, mut fitting) = (Some(0), usize::MAX);
    for (declared, column) in index.columns.iter().zip(columns) {
        characters = characters.and_then(|sum| match column.collations {
            Some(_) => Some(sum + declared.prefix.or(declared.length)?),
            None => Some(sum + declared.length.unwrap_or(4)),
        });
        if let Some([from, to]) = column
            .collations
            .as_ref()
            .map(|both| both.each_ref().map(Collation::info))
            && (from.dialect() != to.dialect()
                || from.charset() != to.charset()
                || to.dialect() == Dialect::Firebird)
            && from.name() != to.name()
        {
            // What fits under the least limit that the engine can have.
            fitting = fitting.min(match to.dialect() {
                Dialect::Mysql | Dialect::Mariadb => 767 / to.charset().max_bytes(),
                Dialect::Postgres => 2704 / to.charset().max_bytes(),
                _ => 1015 / 6,
            });
        }
    }
    let may_overflow = characters.unwrap_or(usize::MAX) > fitting;
    may_overflow.then_some("it may be over the target's limit on a key's size")
}

/// Why a value that collides with none may change its meaning all the same.
pub fn value_doubt([from, to]: &[Collation; 2], bytes: &[u8], text: &str) -> Option<&'static str> {
    let (from, to) = (from.info(), to.info());
    if text.ends_with(' ') && (from.pad() == Pad::None) != (to.pad() == Pad::None) {
        return Some("values end in spaces, which look-ups will treat otherwise");
    }
    let is_recoded = from.charset().max_bytes() == 1 && from.charset() != to.charset();
    (is_recoded && text.len() > bytes.len() && str::from_utf8(bytes).is_ok())
        .then_some("values look like UTF-8 stored in another charset")
}

/// Takes the tables and the columns that were read out of `objects`, and counts the tables.
pub fn leave_unread(objects: &mut Vec<Object>, judged: &[&Index]) -> usize {
    let tables = objects
        .iter()
        .filter(|object| object.kind == db::TABLE)
        .count();
    let whole = judged.iter().filter(|index| !index.is_partial);
    let read = whole.flat_map(|index| {
        index
            .columns
            .iter()
            .map(|c| format!("{}.{}", index.table, c.name))
    });
    let read = std::collections::HashSet::<_>::from_iter(read);
    objects.retain(|object| match &*object.kind {
        db::TABLE => false,
        db::COLUMN => !read.contains(&object.name),
        _ => true,
    });
    tables
}
