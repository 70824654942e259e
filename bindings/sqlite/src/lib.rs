//! Every collation of Collatrix in SQLite, as a loadable extension or on a rusqlite connection.
//!
//! A Rust program depends on this crate with `default-features = false`, and calls [`register`]:
//!
//! ```
//! # #[cfg(not(feature = "extension"))] {
//! let db = rusqlite::Connection::open_in_memory()?;
//! collatrix_sqlite::register(&db, collatrix::Catalog::new())?;
//! let sql = r#"SELECT 'Straße' = 'strasse' COLLATE "mysql:utf8mb4_0900_ai_ci""#;
//! assert!(db.query_row(sql, [], |row| row.get::<_, bool>(0))?);
//! # }
//! # Ok::<(), rusqlite::Error>(())
//! ```

#![cfg_attr(
    not(test),
    warn(clippy::unwrap_used, clippy::expect_used, clippy::panic)
)]

mod collations;
#[cfg(feature = "extension")]
mod extension;
mod functions;
mod listing;
mod records;

use std::sync::Arc;

use collatrix::Catalog;
use rusqlite::{Connection, Error, Result, ffi};

/// Gives a connection the collations of `catalog`, and the SQL functions.
///
/// It takes over the connection's `collation_needed` callback.
pub fn register(connection: &Connection, catalog: Catalog) -> Result<()> {
    let session = Arc::new(collations::Session::new(catalog.clone()));
    functions::create(connection, &session)?;
    records::create_functions(connection, &session)?;
    listing::create(connection, catalog)?;
    collations::supply(connection, &session)
}

/// An error that SQLite shows with this message.
fn failure(message: impl ToString) -> Error {
    Error::SqliteFailure(
        ffi::Error::new(ffi::SQLITE_ERROR),
        Some(message.to_string()),
    )
}
