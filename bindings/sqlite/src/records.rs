//! The table in which a database records the descriptors of its collations.

use std::sync::Arc;

use collatrix::{Catalog, Collation, Descriptor, ErrorKind};
use rusqlite::functions::{Context, FunctionFlags};
use rusqlite::{Connection, Result};

use crate::collations::Session;
use crate::failure;

const TABLE: &str = "collatrix_descriptors";

fn quoted(identifier: &str) -> String {
    format!("\"{}\"", identifier.replace('"', "\"\""))
}

fn column(connection: &Connection, sql: &str) -> Result<Vec<String>> {
    connection
        .prepare(sql)?
        .query_map([], |row| row.get(0))?
        .collect()
}

/// Every descriptor that the main database or an attached one has recorded.
fn recorded(connection: &Connection) -> Result<Vec<Descriptor>> {
    let mut all = Vec::new();
    // The pragma's table form needs the schema, which may be what is being read.
    let mut schemas = connection.prepare("PRAGMA database_list")?;
    for schema in schemas.query_map([], |row| row.get::<_, String>(1))? {
        let schema = quoted(&schema?);
        let find = format!("SELECT name FROM {schema}.sqlite_master WHERE name = '{TABLE}'");
        if !column(connection, &find)?.is_empty() {
            let texts = column(
                connection,
                &format!("SELECT descriptor FROM {schema}.{TABLE}"),
            )?;
            for text in texts {
                all.push(
                    text.parse()
                        .map_err(|error| failure(format!("{TABLE}: {error}")))?,
                );
            }
        }
    }
    Ok(all)
}

fn open(catalog: &Catalog, descriptor: &Descriptor) -> Result<()> {
    catalog
        .open(descriptor)
        .map(drop)
        .map_err(|error| match error.kind() {
            ErrorKind::Drift => failure(format!(
                "{}; to REINDEX under the present order, run SELECT collatrix_reindex()",
                error.message()
            )),
            _ => failure(error),
        })
}

/// Fails if `collation` is recorded, and has drifted since.
pub fn require_same(
    connection: &Connection,
    catalog: &Catalog,
    collation: &Collation,
) -> Result<()> {
    let recorded = recorded(connection)?;
    let mut own = recorded.iter().filter(|d| d.name() == collation.name());
    own.try_for_each(|descriptor| open(catalog, descriptor))
}

fn record(connection: &Connection, collation: &Collation) -> Result<()> {
    let sql = format!("INSERT OR REPLACE INTO main.{TABLE} VALUES (?, ?)");
    connection
        .execute(
            &sql,
            [collation.name(), &collation.descriptor().to_string()],
        )
        .map(drop)
}

/// The full names that the main schema has in quotes, which is how SQL must write them, each with
/// its collation.
fn used(connection: &Connection, catalog: &Catalog) -> Result<Vec<(String, Collation)>> {
    let mut used = Vec::new();
    for sql in column(
        connection,
        "SELECT sql FROM main.sqlite_master WHERE sql IS NOT NULL",
    )? {
        let mut rest = sql.as_str();
        while let Some(start) = rest.find(['"', '\'', '`', '[']) {
            let closer = rest[start..=start].replace('[', "]");
            let doubled = closer.repeat(2);
            let mut name = String::new();
            rest = &rest[start + 1..];
            while let Some(end) = rest.find(&closer) {
                let is_doubled = rest[end..].starts_with(&doubled);
                name += &rest[..end + usize::from(is_doubled)];
                rest = &rest[end + 1 + usize::from(is_doubled)..];
                if !is_doubled {
                    break;
                }
            }
            let found = name
                .contains(':')
                .then(|| catalog.collation(&name).ok())
                .flatten();
            used.extend(found.map(|collation| (name, collation)));
        }
    }
    Ok(used)
}

fn create_table(connection: &Connection) -> Result<()> {
    let columns = "name TEXT PRIMARY KEY, descriptor TEXT NOT NULL";
    connection.execute_batch(&format!(
        "CREATE TABLE IF NOT EXISTS main.{TABLE} ({columns})"
    ))
}

/// Records every collation that the schema names, and those given. Returns how many are recorded.
fn record_all(connection: &Connection, session: &Session, call: &Context<'_>) -> Result<usize> {
    let mut all: Vec<Collation> = used(connection, &session.catalog)?
        .into_iter()
        .map(|u| u.1)
        .collect();
    for at in 0..call.len() {
        all.push(
            session
                .catalog
                .collation(&call.get::<String>(at)?)
                .map_err(failure)?,
        );
    }
    // Recording over a drifted descriptor would hide the drift.
    all.iter()
        .try_for_each(|c| require_same(connection, &session.catalog, c))?;
    create_table(connection)?;
    all.iter()
        .try_for_each(|collation| record(connection, collation))?;
    Ok(column(connection, &format!("SELECT name FROM main.{TABLE}"))?.len())
}

/// Returns how many descriptors were checked.
fn check(connection: &Connection, session: &Session, _: &Context<'_>) -> Result<usize> {
    let recorded = recorded(connection)?;
    recorded
        .iter()
        .try_for_each(|descriptor| open(&session.catalog, descriptor))?;
    Ok(recorded.len())
}

/// Rebuilds the indexes, and only then records the present descriptors. Returns how many changed.
fn reindex(connection: &Connection, session: &Session, _: &Context<'_>) -> Result<usize> {
    let mut drifted = recorded(connection)?;
    drifted.retain(|descriptor| session.catalog.open(descriptor).is_err());
    let mut used = used(connection, &session.catalog)?;
    used.retain(|(_, collation)| drifted.iter().any(|d| d.name() == collation.name()));
    let sorted = "SELECT name FROM pragma_table_list WHERE schema = 'main' AND wr";
    for table in column(connection, sorted)? {
        let keys = format!(
            "SELECT coll FROM pragma_index_xinfo('{}') WHERE key",
            table.replace('\'', "''")
        );
        let is_drifted = |name: &String| used.iter().any(|(own, _)| own.eq_ignore_ascii_case(name));
        if column(connection, &keys)?.iter().any(is_drifted) {
            let cause = format!(
                "the WITHOUT ROWID table {} is stored in a drifted order",
                quoted(&table)
            );
            return Err(failure(format!(
                "{cause}; under the old data, copy it to an ordinary table"
            )));
        }
    }
    used.iter()
        .for_each(|(name, collation)| session.trust(name, collation));
    connection.execute_batch("REINDEX")?;
    for descriptor in &drifted {
        record(
            connection,
            &session
                .catalog
                .collation(descriptor.name())
                .map_err(failure)?,
        )?;
    }
    Ok(drifted.len())
}

type Action = fn(&Connection, &Session, &Context<'_>) -> Result<usize>;

pub fn create_functions(connection: &Connection, session: &Arc<Session>) -> Result<()> {
    let actions: [(&str, i32, Action); 3] = [
        ("collatrix_record", -1, record_all),
        ("collatrix_check", 0, check),
        ("collatrix_reindex", 0, reindex),
    ];
    // A view or trigger in a file from elsewhere must not be able to call these.
    let flags = FunctionFlags::SQLITE_UTF8 | FunctionFlags::SQLITE_DIRECTONLY;
    for (name, arity, action) in actions {
        let session = session.clone();
        connection.create_scalar_function(name, arity, flags, move |call| {
            // SAFETY: the connection is used on this thread alone, and only during the call.
            let connection = unsafe { call.get_connection() }?;
            action(&connection, &session, call).map(|count| count as i64)
        })?;
    }
    Ok(())
}
