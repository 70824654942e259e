//! Gives SQLite a collation when a statement first names it.

use std::collections::HashMap;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use collatrix::{Catalog, Collation, Utf8};
use rusqlite::{Connection, Result, ffi};

use crate::{failure, records};

/// What the callbacks of one connection share.
pub struct Session {
    pub catalog: Catalog,
    /// The collations that functions were asked for, by the names as they were written.
    open: Mutex<HashMap<String, Collation>>,
}

/// Names come from data too, so the cache must be able to forget.
const MOST_KEPT: usize = 1024;

impl Session {
    pub fn new(catalog: Catalog) -> Self {
        let open = Mutex::default();
        Self { catalog, open }
    }

    fn open(&self) -> MutexGuard<'_, HashMap<String, Collation>> {
        self.open.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The collation with this name, unless a database has recorded another behaviour for it.
    pub fn collation(&self, connection: &Connection, name: &str) -> Result<Collation> {
        if let Some(known) = self.open().get(name) {
            return Ok(known.clone());
        }
        let collation = self.catalog.collation(name).map_err(failure)?;
        records::require_same(connection, &self.catalog, &collation)?;
        let mut open = self.open();
        if open.len() >= MOST_KEPT {
            open.clear();
        }
        open.insert(name.to_owned(), collation.clone());
        Ok(collation)
    }

    /// Has [`collation`](Self::collation) accept this one, whatever is recorded.
    pub fn trust(&self, name: &str, collation: &Collation) {
        self.open().insert(name.to_owned(), collation.clone());
    }
}

/// Has SQLite ask `session` for the collations that it lacks.
pub fn supply(connection: &Connection, session: &Arc<Session>) -> Result<()> {
    let pointer = Arc::as_ptr(session).cast_mut().cast();
    // SAFETY: the handle is open. The connection's SQL functions own the session, so it lives for as
    // long as SQLite can call back.
    let code = unsafe { ffi::sqlite3_collation_needed(connection.handle(), pointer, Some(needed)) };
    check(code)
}

fn check(code: c_int) -> Result<()> {
    match code {
        ffi::SQLITE_OK => Ok(()),
        _ => Err(rusqlite::Error::SqliteFailure(ffi::Error::new(code), None)),
    }
}

unsafe extern "C" fn needed(
    session: *mut c_void,
    db: *mut ffi::sqlite3,
    _: c_int,
    name: *const c_char,
) {
    // SAFETY: SQLite passes the pointer that `supply` gave it, its own handle and a C string.
    let (session, connection, name) = unsafe {
        (
            &*session.cast::<Session>(),
            Connection::from_handle(db),
            CStr::from_ptr(name),
        )
    };
    // Only full names are ours. SQLite says "no such collation sequence" for what is not supplied.
    let (Ok(connection), Some(text)) = (connection, name.to_str().ok().filter(|n| n.contains(':')))
    else {
        return;
    };
    let supplied = session
        .collation(&connection, text)
        .and_then(|c| create(&connection, name, c));
    if let Err(error) = supplied {
        // The callback has no way to pass a message to the statement.
        eprintln!("collatrix: {error}");
    }
}

fn create(connection: &Connection, name: &CStr, collation: Collation) -> Result<()> {
    let collation = Box::into_raw(Box::new(collation)).cast();
    // SAFETY: the handle is open, and SQLite owns the box if the call succeeds.
    let created = check(unsafe {
        let (db, name) = (connection.handle(), name.as_ptr());
        ffi::sqlite3_create_collation_v2(
            db,
            name,
            ffi::SQLITE_UTF8,
            collation,
            Some(compare),
            Some(free),
        )
    });
    // SAFETY: SQLite did not take the box.
    created.inspect_err(|_| unsafe { free(collation) })
}

/// rusqlite's own callback would replace ill-formed bytes, and so make different values equal.
unsafe extern "C" fn compare(
    collation: *mut c_void,
    a_len: c_int,
    a: *const c_void,
    b_len: c_int,
    b: *const c_void,
) -> c_int {
    let text = |start: *const c_void, len: c_int| match usize::try_from(len) {
        // SAFETY: SQLite passes so many readable bytes.
        Ok(len @ 1..) => Utf8(unsafe { std::slice::from_raw_parts(start.cast::<u8>(), len) }),
        _ => Utf8(&[][..]),
    };
    // SAFETY: this is the box from `create`.
    let collation = unsafe { &*collation.cast::<Collation>() };
    collation.compare(&text(a, a_len), &text(b, b_len)) as c_int
}

unsafe extern "C" fn free(collation: *mut c_void) {
    // SAFETY: this is the box from `create`, and it is freed once.
    drop(unsafe { Box::from_raw(collation.cast::<Collation>()) });
}
