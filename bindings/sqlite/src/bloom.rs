//! SQLite 3.38 to 3.41 put a Bloom filter before a join, and hash text for it by its length, whatever
//! the collation. `café` then does not find `cafe`.

use std::ffi::{c_int, c_uint};
use std::ops::Range;

use rusqlite::{Connection, Result};

use crate::failure;

const FAULTY_VERSIONS: Range<c_int> = 3_038_000..3_042_000;
/// The verb of `sqlite3_test_control` that says which optimizations a connection goes without.
const OPTIMIZATIONS: c_int = 15;
/// The filter, and its use in outer loops.
const BLOOM_FILTERS: c_uint = 0x8_0000 | 0x10_0000;

/// A join through an automatic index, whose two sides differ in length and are equal.
const TRIAL: &str = "WITH a (s) AS MATERIALIZED (VALUES ('x'), ('y')), \
    b (s) AS MATERIALIZED (VALUES ('x  '), ('y  ')) \
    SELECT count(*) FROM a CROSS JOIN b ON a.s = b.s COLLATE RTRIM";

pub fn make_joins_right(connection: &Connection) -> Result<()> {
    if !FAULTY_VERSIONS.contains(&rusqlite::version_number()) {
        return Ok(());
    }
    #[cfg(feature = "extension")]
    let control = crate::extension::TEST_CONTROL.get().copied();
    #[cfg(not(feature = "extension"))]
    let control = Some(rusqlite::ffi::sqlite3_test_control);
    if let Some(control) = control {
        // SAFETY: this verb takes an open connection and a mask.
        unsafe { control(OPTIMIZATIONS, connection.handle(), BLOOM_FILTERS) };
    }
    // A build may lack the control, and says nothing if it does. The trial needs automatic indexes.
    let had_indexes: bool = connection.query_row("PRAGMA automatic_index", [], |row| row.get(0))?;
    connection.execute_batch("PRAGMA automatic_index = ON")?;
    let found = connection.query_row(TRIAL, [], |row| row.get::<_, i64>(0));
    connection.execute_batch(&format!("PRAGMA automatic_index = {had_indexes}"))?;
    match found? {
        2 => Ok(()),
        _ => Err(failure(format!(
            "joins lose rows under a collation in SQLite {}, and this build cannot switch its Bloom \
             filter off; use SQLite 3.42 or later",
            rusqlite::version()
        ))),
    }
}
