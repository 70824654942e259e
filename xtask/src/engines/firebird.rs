//! Firebird 5, embedded.

use std::ffi::CString;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use super::fbclient::{Api, Area, DIALECT, Handle, MAX_COLUMNS};
use super::{Row, Server, daemon, excerpt};

const SQL_VARYING: i16 = 448;
const SQL_TEXT: i16 = 452;
const SQL_BLOB: i16 = 520;
const NULLABLE: i16 = 1;
const NO_MORE_ROWS: isize = 100;
const CLOSE: u16 = 1;
const DROP: u16 = 2;
const PARTIAL_SEGMENT: isize = 335_544_366;
const NO_MORE_SEGMENTS: isize = 335_544_367;

/// Calls a function of the C API, less its status vector.
macro_rules! call {
    ($api:expr, $function:ident($($argument:expr),*)) => {
        // SAFETY: handles come from the engine, and every buffer outlives the call.
        $api.call(|status| unsafe { ($api.$function)(status, $($argument),*) })
    };
}

/// A throwaway Firebird database. The connection's charset is NONE, so nothing is transliterated on
/// its way in or out: write a literal as `_utf8 'é'` or `_win1252 x'E9'`.
pub struct Firebird {
    api: &'static Api,
    database: Handle,
    transaction: Handle,
    /// The declared length of `sample.s`.
    width: usize,
    folder: TempDir,
}

impl Firebird {
    pub fn start() -> Result<Self> {
        let mut this = Self {
            api: Api::get()?,
            database: 0,
            transaction: 0,
            width: 1,
            folder: daemon::scratch()?,
        };
        let options = [
            &[1][..],
            b"\x1C\x06SYSDBA",
            &[63, 1, DIALECT as u8],
            &[4, 4, 0, 0x80, 0, 0], // pages of 32 KB, for the longest index keys
            &[24, 1, 0],            // no forced writes
        ]
        .concat();
        let (api, path) = (this.api, this.path());
        let path = path.as_os_str().as_bytes();
        let (path_len, options_len) = (path.len() as u16, options.len() as u16);
        let (path, options, database) = (path.as_ptr(), options.as_ptr(), &mut this.database);
        call!(
            api,
            isc_create_database(path_len, path, database, options_len, options, 0)
        )?;
        Ok(this)
    }

    /// The database file.
    pub fn path(&self) -> PathBuf {
        self.folder.path().join("test.fdb")
    }

    /// Prepares a statement once, runs it with each list of parameters, commits, and returns all
    /// the rows. A parameter is bytes in the charset NONE, or a number in decimal.
    pub fn query_each<P: AsRef<[u8]>>(
        &mut self,
        sql: &str,
        runs: impl IntoIterator<Item = impl AsRef<[P]>>,
    ) -> Result<Vec<Row>> {
        let api = self.api;
        // One database, with no options: a pointer, a length padded to a word, and a null pointer.
        let block = [&raw mut self.database as usize, 0, 0];
        let block = block.as_ptr().cast();
        call!(api, isc_start_multiple(&mut self.transaction, 1, block))?;
        let mut statement = 0;
        let rows = self.run(&mut statement, sql, runs);
        let freed = call!(api, isc_dsql_free_statement(&mut statement, DROP));
        let rows = rows.and_then(|rows| {
            freed?;
            call!(api, isc_commit_transaction(&mut self.transaction))?;
            Ok(rows)
        });
        if rows.is_err() {
            call!(api, isc_rollback_transaction(&mut self.transaction))?;
        }
        rows.with_context(|| excerpt(sql))
    }

    fn run<P: AsRef<[u8]>>(
        &mut self,
        statement: &mut Handle,
        sql: &str,
        runs: impl IntoIterator<Item = impl AsRef<[P]>>,
    ) -> Result<Vec<Row>> {
        let (api, sql) = (self.api, CString::new(sql)?);
        let (mut input, mut output) = (Area::new(), Area::new());
        let (database, transaction) = (&raw mut self.database, &raw mut self.transaction);
        call!(api, isc_dsql_allocate_statement(database, statement))?;
        let (sql, columns) = (sql.as_ptr(), &raw mut *output);
        call!(
            api,
            isc_dsql_prepare(transaction, statement, 0, sql, DIALECT, columns)
        )?;
        call!(api, isc_dsql_describe_bind(statement, 1, &mut *input))?;
        let (width, arity) = (output.count as usize, input.count as usize);
        ensure!(width.max(arity) <= MAX_COLUMNS, "too many columns");

        let mut cells: Vec<(Vec<u8>, i16)> = vec![(Vec::new(), 0); width];
        for (column, (buffer, null)) in output.variables.iter_mut().zip(&mut cells) {
            match column.kind & !NULLABLE {
                SQL_BLOB => {}
                SQL_TEXT | SQL_VARYING => column.kind = SQL_VARYING,
                _ => {
                    (column.kind, column.len) = (SQL_VARYING, 64);
                    (column.scale, column.subtype) = (0, 0);
                }
            }
            column.kind |= NULLABLE;
            buffer.resize(usize::from(column.len) + 2, 0);
            (column.data, column.null) = (buffer.as_mut_ptr(), null);
        }

        let mut rows = Vec::new();
        for values in runs {
            let values = values.as_ref();
            ensure!(values.len() == arity, "{arity} parameters are needed");
            for (parameter, value) in input.variables.iter_mut().zip(values) {
                (parameter.kind, parameter.scale, parameter.subtype) = (SQL_TEXT, 0, 0);
                parameter.len = value.as_ref().len().try_into()?;
                parameter.data = value.as_ref().as_ptr().cast_mut();
            }
            call!(api, isc_dsql_execute(transaction, statement, 1, &*input))?;
            if width == 0 {
                continue;
            }
            while call!(api, isc_dsql_fetch(statement, 1, &*output))? != NO_MORE_ROWS {
                let row = cells.iter().zip(&output.variables).map(|(cell, column)| {
                    let (buffer, null) = cell;
                    if *null != 0 {
                        Ok(None)
                    } else if column.kind & !NULLABLE == SQL_BLOB {
                        self.blob(buffer).map(Some)
                    } else {
                        let len = u16::from_ne_bytes([buffer[0], buffer[1]]);
                        Ok(Some(buffer[2..][..len.into()].to_vec()))
                    }
                });
                rows.push(Row(row.collect::<Result<_>>()?));
            }
            call!(api, isc_dsql_free_statement(statement, CLOSE))?;
        }
        Ok(rows)
    }

    fn blob(&self, id: &[u8]) -> Result<Vec<u8>> {
        let (api, mut database, mut transaction) = (self.api, self.database, self.transaction);
        let (mut blob, mut bytes, mut segment) = (0, Vec::new(), [0; 8192]);
        call!(
            api,
            isc_open_blob(&mut database, &mut transaction, &mut blob, id.as_ptr())
        )?;
        loop {
            let (mut len, mut code) = (0, 0);
            let read = api.call(|status| {
                let buffer = segment.as_mut_ptr();
                // SAFETY: the blob is open, and the buffer has the stated length.
                code = unsafe { (api.isc_get_segment)(status, &mut blob, &mut len, 8192, buffer) };
                code
            });
            match code {
                NO_MORE_SEGMENTS => break,
                PARTIAL_SEGMENT => {}
                _ => drop(read?),
            }
            bytes.extend(&segment[..len.into()]);
        }
        call!(api, isc_close_blob(&mut blob))?;
        Ok(bytes)
    }
}

impl Drop for Firebird {
    fn drop(&mut self) {
        let api = self.api;
        let _ = call!(api, isc_detach_database(&mut self.database));
    }
}

impl Server for Firebird {
    fn query(&mut self, sql: &str) -> Result<Vec<Row>> {
        self.query_each::<&[u8]>(sql, [[]])
    }

    fn version(&mut self) -> Result<String> {
        let rows =
            self.query("SELECT RDB$GET_CONTEXT('SYSTEM', 'ENGINE_VERSION') FROM RDB$DATABASE")?;
        Ok(format!("Firebird {}", rows[0].text(0)?))
    }

    fn url(&self) -> String {
        format!("firebird://{}", self.path().display())
    }

    fn load(&mut self, texts: &[String]) -> Result<()> {
        let longest = texts.iter().map(|text| text.chars().count()).max();
        // Sort keys are cut to a multiple of the declared length, which expansions can exceed.
        self.width = longest.unwrap_or(0) * 2 + 16;
        self.execute(&format!(
            "RECREATE TABLE sample (id INT PRIMARY KEY, s VARCHAR({}) CHARACTER SET UTF8)",
            self.width
        ))?;
        let rows = texts.iter().enumerate();
        let rows = rows.map(|(id, text)| [id.to_string(), text.clone()]);
        self.query_each("INSERT INTO sample VALUES (?, ?)", rows)
            .map(drop)
    }

    fn collate(&self, column: &str, charset: &str, collation: &str) -> String {
        let width = self.width;
        format!("CAST({column} AS VARCHAR({width}) CHARACTER SET {charset}) COLLATE {collation}")
    }
}
