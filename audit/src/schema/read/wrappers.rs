//! PostgreSQL's operators, aggregates, casts and extensions, which matter only to the code that uses them.

use super::Reader;
use crate::schema::{ANY_CALL, ANY_CAST, CodeKind, Name, Type};
use crate::sql::Cursor;

/// The extensions whose functions work under any collation, as `cargo xtask migrate` checks. Those of
/// citext that match a pattern do not, and the checks know them by name.
const KNOWN_EXTENSIONS: [&str; 16] = [
    "btree_gin",
    "btree_gist",
    "citext",
    "cube",
    "earthdistance",
    "fuzzystrmatch",
    "hstore",
    "intarray",
    "ltree",
    "moddatetime",
    "pg_stat_statements",
    "pg_trgm",
    "pgcrypto",
    "plpgsql",
    "unaccent",
    "uuid-ossp",
];

/// The name of the function or operator that stands before a bracket.
fn called(mut sql: Cursor<'_>) -> Option<String> {
    let last = sql.until("(").tokens.last()?;
    Some(last.operator_name().unwrap_or_else(|| last.value.clone()))
}

impl Reader {
    /// Reads what follows `CREATE OPERATOR` or `CREATE AGGREGATE`.
    pub(super) fn create_wrapper(&mut self, sql: Cursor<'_>, whole: Cursor<'_>) -> Option<()> {
        self.add_wrapper(CodeKind::Wrapper, &called(sql)?, whole);
        Some(())
    }

    /// A cast is kept if a function makes it, and it may take text or give a collation.
    pub(super) fn create_cast(&mut self, mut sql: Cursor<'_>, whole: Cursor<'_>) -> Option<()> {
        let mut types = sql.group()?;
        let source = self.column_type(&mut types)?.column;
        let target = self.column_type(&mut types.find("as")?)?.column;
        let takes_text = source.kind.is_text() || source.kind == Type::Unknown;
        if sql.at("with function")
            && (takes_text || source.collation.or(target.collation).is_some())
        {
            self.add_wrapper(CodeKind::Wrapper, ANY_CAST, whole);
        }
        Some(())
    }

    /// Reads what follows `CREATE EXTENSION`, or `ALTER EXTENSION`, which may name one of its members.
    pub(super) fn extension(&mut self, mut sql: Cursor<'_>, whole: Cursor<'_>) -> Option<()> {
        let is_known = KNOWN_EXTENSIONS.contains(&&*sql.name()?);
        let name = match sql.eat("add function|procedure|aggregate|operator") {
            true => called(sql),
            false => whole.at("create").then(|| ANY_CALL.to_owned()),
        };
        if let Some(name) = name.filter(|_| !is_known) {
            self.add_wrapper(CodeKind::Extension, &name, whole);
        }
        Some(())
    }

    fn add_wrapper(&mut self, kind: CodeKind, name: &str, whole: Cursor<'_>) {
        let key = (kind, Name::new(None, name), whole.text().to_owned());
        self.add_code(key, None, whole);
    }
}
