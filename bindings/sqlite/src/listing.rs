//! The table-valued function `collatrix_collations`.

use std::ffi::c_int;

use collatrix::{Catalog, CollationInfo, Dialect};
use rusqlite::types::Null;
use rusqlite::vtab::{
    Context, Filters, IndexConstraintOp, IndexInfo, VTab, VTabConfig, VTabConnection, VTabCursor,
    eponymous_only_module,
};
use rusqlite::{Connection, Result, ffi};

use crate::{failure, guarded};

const SCHEMA: &str = "CREATE TABLE x (name TEXT, dialect TEXT, charset TEXT, pad TEXT, \
    fidelity TEXT, id INTEGER, of_dialect HIDDEN)";
const ARGUMENT: c_int = 6;

pub fn create(connection: &Connection, catalog: Catalog) -> Result<()> {
    connection.create_module(
        c"collatrix_collations",
        eponymous_only_module::<Listing>(),
        Some(catalog),
    )
}

#[repr(C)]
struct Listing {
    base: ffi::sqlite3_vtab,
    catalog: Catalog,
}

// SAFETY: the type has C's layout, and starts with SQLite's structure.
unsafe impl<'a> VTab<'a> for Listing {
    type Aux = Catalog;
    type Cursor = Cursor<'a>;

    fn connect(
        db: &mut VTabConnection,
        catalog: Option<&Catalog>,
        _: &[&[u8]],
    ) -> Result<(String, Self)> {
        db.config(VTabConfig::Innocuous)?;
        let (base, catalog) = (Default::default(), catalog.cloned().unwrap_or_default());
        Ok((SCHEMA.to_owned(), Self { base, catalog }))
    }

    fn best_index(&self, info: &mut IndexInfo) -> Result<()> {
        let given = info.constraints().position(|constraint| {
            let is_equality =
                constraint.operator() == IndexConstraintOp::SQLITE_INDEX_CONSTRAINT_EQ;
            constraint.column() == ARGUMENT && is_equality && constraint.is_usable()
        });
        info.set_estimated_cost(if given.is_some() { 1e2 } else { 1e9 });
        if let Some(at) = given {
            info.constraint_usage(at).set_argv_index(1);
            info.constraint_usage(at).set_omit(true);
        }
        Ok(())
    }

    fn open(&'a mut self) -> Result<Cursor<'a>> {
        Ok(Cursor {
            base: Default::default(),
            catalog: &self.catalog,
            rows: Vec::new(),
            at: 0,
        })
    }
}

#[repr(C)]
struct Cursor<'a> {
    base: ffi::sqlite3_vtab_cursor,
    catalog: &'a Catalog,
    rows: Vec<CollationInfo>,
    at: usize,
}

// SAFETY: the type has C's layout, and starts with SQLite's structure.
unsafe impl VTabCursor for Cursor<'_> {
    fn filter(&mut self, _: c_int, _: Option<&str>, arguments: &Filters<'_>) -> Result<()> {
        let mut dialects = Dialect::ALL.to_vec();
        if !arguments.is_empty() {
            dialects = vec![arguments.get::<String>(0)?.parse().map_err(failure)?];
        }
        (self.rows, self.at) = (Vec::new(), 0);
        for dialect in dialects {
            self.rows
                .extend(guarded(|| self.catalog.list(dialect).map_err(failure))?);
        }
        Ok(())
    }

    fn next(&mut self) -> Result<()> {
        self.at += 1;
        Ok(())
    }

    fn eof(&self) -> bool {
        self.at >= self.rows.len()
    }

    fn column(&self, context: &mut Context, column: c_int) -> Result<()> {
        let Some(info) = self.rows.get(self.at) else {
            return context.set_result(&Null);
        };
        match column {
            0 => context.set_result(&info.name()),
            2 => context.set_result(&info.charset().name()),
            3 => context.set_result(&info.pad().to_string()),
            4 => context.set_result(&info.fidelity().to_string()),
            5 => context.set_result(&info.id()),
            _ => context.set_result(&info.dialect().name()),
        }
    }

    fn rowid(&self) -> Result<i64> {
        Ok(self.at as i64)
    }
}
