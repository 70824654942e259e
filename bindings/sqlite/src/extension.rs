//! The entry point of the loadable extension.

use std::ffi::{c_char, c_int};
use std::sync::OnceLock;

use collatrix::{Catalog, IcuData};
use rusqlite::{Connection, Result, ffi};

use crate::failure;

/// Names a blob to use in place of the pinned ICU data.
const ICU_DATA: &str = "COLLATRIX_ICU_DATA";
/// Names a JSON file that defines collations.
const COLLATIONS: &str = "COLLATRIX_COLLATIONS";

/// rusqlite passes on no variadic routine of the host's.
pub static TEST_CONTROL: OnceLock<unsafe extern "C" fn(c_int, ...) -> c_int> = OnceLock::new();

fn catalog() -> Result<Catalog> {
    let mut catalog = Catalog::new();
    let unusable = |name, cause: &dyn ToString| failure(format!("{name}: {}", cause.to_string()));
    if let Some(path) = std::env::var_os(ICU_DATA) {
        let blob = std::fs::read(path).map_err(|error| unusable(ICU_DATA, &error))?;
        let data = IcuData::from_bytes(blob).map_err(|error| unusable(ICU_DATA, &error))?;
        catalog = catalog.with_icu_data(data);
    }
    if let Some(path) = std::env::var_os(COLLATIONS).map(std::path::PathBuf::from) {
        let json = std::fs::read_to_string(&path).map_err(|error| unusable(COLLATIONS, &error))?;
        let read = |ldml: &str| std::fs::read_to_string(path.with_file_name("").join(ldml));
        (catalog.define_from_json(&json, read)).map_err(|error| unusable(COLLATIONS, &error))?;
    }
    Ok(catalog)
}

/// What `.load` calls.
///
/// # Safety
/// Only SQLite may call it, as it loads the extension.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sqlite3_extension_init(
    db: *mut ffi::sqlite3,
    message: *mut *mut c_char,
    api: *mut ffi::sqlite3_api_routines,
) -> c_int {
    // The library stays loaded for good: its caches and thread-local destructors outlive a connection.
    let start = |connection: Connection| {
        crate::guarded(|| crate::register(&connection, catalog()?)).map(|()| true)
    };
    // SAFETY: SQLite passes its table of routines, which lives as long as the program.
    if let Some(control) = unsafe { api.as_ref() }.and_then(|api| api.test_control) {
        TEST_CONTROL.get_or_init(|| control);
    }
    // SAFETY: the arguments are SQLite's own.
    unsafe { Connection::extension_init2(db, message, api, start) }
}
