//! Reads a dump into a schema and a store of rows.

use std::io;
use std::rc::Rc;

use collatrix::audit::DumpRewriter;
use collatrix::internal::dump::{Listener, Place, listen};
use collatrix::internal::release_of;
use collatrix::{Catalog, Charset, Dialect, Release};

use super::literals::Literals;
use super::store::{Layout, RowBuffer, Store};
use crate::db::version_number;
use crate::error::Within;
use crate::input::Dump;
use crate::schema::{Reader, Schema};
use crate::sql::{Cursor, Syntax, Tokens, decode, is_mysql};
use crate::{Budget, Error, Gap};

/// The commands of psql that change neither the schema nor a row.
const HARMLESS_COMMANDS: &str =
    "restrict|unrestrict|set|unset|echo|qecho|timing|pset|encoding|q|quit";
/// No engine's table has more columns.
const MOST_COLUMNS: usize = 4096;

/// What a dump holds.
pub struct Dumped {
    pub schema: Schema,
    pub rows: Store,
    /// Why it was not read to its end.
    pub error: Option<Error>,
    /// If mysqldump wrote it, the kinds of code that it was not asked for.
    pub left_out: Vec<&'static str>,
}

struct Loader {
    reader: Reader,
    store: Store,
    row: RowBuffer,
    /// The start of the last INSERT or COPY, which the next one often repeats.
    head: Vec<u8>,
    /// None if the rows that follow are passed over.
    layout: Option<Rc<Layout>>,
    literals: Literals,
    /// Whether the statement's rows have been put in doubt already.
    has_gap: bool,
    /// Whether there is any sign that rows were dumped.
    has_data: bool,
    /// The server that the user names with its version, and the one that the dump names.
    stated: Option<Release>,
    header: Option<Release>,
    left_out: Vec<&'static str>,
}

pub fn read(mut dump: Dump, reader: Reader, catalog: &Catalog, budget: &Budget) -> Dumped {
    let (dialect, version) = (reader.schema.dialect, reader.schema.version);
    let mut loader = Loader {
        stated: version.map(|_| release_of(dialect, version)),
        header: None,
        reader,
        store: Store::new(budget),
        row: RowBuffer::default(),
        head: Vec::new(),
        layout: None,
        literals: Literals::new(Syntax::of(dialect), None),
        has_gap: false,
        has_data: false,
        left_out: Vec::new(),
    };
    let mut lexing = DumpRewriter::new(catalog, dialect, dialect);
    if let Some(charset) = dump.charset() {
        lexing = lexing.encoding(charset);
    }
    let ending = listen(&lexing, &mut dump, &mut loader).within(dump.name());
    let (mut schema, mut rows) = (loader.reader.finish(), loader.store);
    for warning in ending.iter().flatten() {
        schema.gaps.push(Gap {
            line: Some(warning.line),
            ..Gap::new("", &warning.message)
        });
    }
    if let Some((stated, header)) = loader.stated.zip(loader.header).filter(|(a, b)| a != b) {
        let reason = format!("the header names {header}, and the dump is read as {stated}");
        schema.gaps.push(Gap::new("", reason));
    }
    if !loader.has_data {
        schema.gaps.push(Gap::new(
            "",
            "the dump has no rows, so only the definitions were judged",
        ));
    }
    for table in &schema.tables {
        if let Some(row_end) = &table.row_end
            && !rows
                .layouts(table)
                .any(|layout| layout.columns.contains(row_end))
        {
            let reason = "its history is not in the dump; take one with --dump-history";
            schema.gaps.push(Gap::on(table, "", reason));
        }
    }
    Dumped {
        schema,
        rows,
        error: ending.err(),
        left_out: loader.left_out,
    }
}

impl Loader {
    /// Takes over the dump's settings, and returns its syntax.
    fn follow(&mut self, place: &Place<'_>) -> Syntax {
        let is_first = !self.reader.has_tables();
        let (schema, settings, session) = (
            &mut self.reader.schema,
            &mut self.reader.settings,
            place.session,
        );
        settings.line = Some(place.line);
        if schema.dialect == Dialect::Postgres {
            settings.search_path = session.search_path();
            // pg_dump writes in the database's own encoding, unless it is told otherwise.
            schema.encoding = schema.encoding.or(session.charset());
        }
        if !is_mysql(schema.dialect) {
            let has_backslash_escapes = session.has_backslash_escapes();
            return Syntax {
                has_backslash_escapes,
                ..Syntax::of(schema.dialect)
            };
        }
        if let Some((dialect, version)) = place.server.filter(|_| is_first) {
            self.header = Some(release_of(dialect, Some(version)));
            if self.stated.is_none() {
                (schema.dialect, schema.version) = (dialect, Some(version));
            }
        }
        settings.sql_mode = session.get("sql_mode").map(str::to_owned);
        settings.connection = session.get("collation_connection").map(str::to_owned);
        Syntax::in_mode(
            schema.dialect,
            settings.sql_mode.as_deref().unwrap_or_default(),
        )
    }

    /// Reads the start of an INSERT or a COPY.
    fn layout(&self, mut sql: Cursor<'_>, charset: Charset) -> Option<Layout> {
        sql.eat("\\");
        let is_copy = sql.take()?.is("copy");
        while sql.eat("low_priority|delayed|high_priority|ignore|into|only") {}
        let table = self.reader.table(sql.qualified()?)?;
        let columns = match sql.at("(") {
            true => sql.names()?,
            false => {
                let shown = table.columns.iter().filter(|column| !column.is_invisible);
                // Only MySQL wants a value for a generated column.
                let wanted = shown.filter(|column| {
                    column.generated.is_none()
                        || !is_copy && sql.syntax.dialect != Dialect::Firebird
                });
                wanted.map(|column| column.name.clone()).collect()
            }
        };
        sql.eat("overriding system|user value");
        let is_plain = !is_copy || sql.eat("from stdin");
        sql.eat(";");
        let layout = Layout {
            table: table.id,
            columns,
            charset,
        };
        (is_plain && sql.is_empty() && layout.columns.len() <= MOST_COLUMNS).then_some(layout)
    }

    /// Whether a statement empties a table that has no rows yet.
    fn deletes_nothing(&mut self, mut sql: Cursor<'_>) -> bool {
        let is_delete = sql.eat("delete from") || sql.eat("truncate table") || sql.eat("truncate");
        let table = is_delete
            .then(|| self.reader.table(sql.qualified()?))
            .flatten();
        table.is_some_and(|table| self.store.layouts(table).next().is_none())
    }

    fn doubt_rows(&mut self, reason: &str, line: u64) {
        if !std::mem::replace(&mut self.has_gap, true) {
            self.reader.settings.line = Some(line);
            self.reader
                .gap(reason, &String::from_utf8_lossy(&self.head));
        }
    }

    #[inline]
    fn keep_row(&mut self, line: u64) -> io::Result<()> {
        match &self.layout {
            // A row of no values takes the defaults.
            Some(layout) if [layout.columns.len(), 0].contains(&self.row.width) => {
                return self.store.push(layout, &self.row).map_err(io::Error::other);
            }
            Some(layout) if !layout.columns.is_empty() => {
                self.doubt_rows("a row has more or fewer values than columns", line)
            }
            _ => {}
        }
        Ok(())
    }
}

fn charset(place: &Place<'_>) -> Charset {
    place.charset.unwrap_or(Charset::utf8())
}

impl Listener for Loader {
    fn comment(&mut self, text: &str) {
        self.has_data |= text.contains("Dumping data for table") || text.contains("Data for Name:");
        if text.starts_with("-- MySQL dump ") || text.starts_with("-- MariaDB dump ") {
            self.left_out = vec!["routines", "events"];
        } else if let Some(rest) = text.strip_prefix("-- Dumping ") {
            self.left_out.retain(|kind| !rest.starts_with(kind));
        }
        let dialect = self.reader.schema.dialect;
        if let Some((_, version)) = text
            .split_once("Dumped from database version")
            .filter(|_| dialect == Dialect::Postgres)
        {
            let version = version_number(version);
            self.header = version.map(|_| release_of(dialect, version));
            if self.stated.is_none() {
                self.reader.schema.version = version;
            }
        }
        let inside = text
            .strip_prefix("/*")
            .and_then(|text| text.strip_suffix("*/"))
            .unwrap_or_default();
        // isql writes the database's own definition as a comment.
        if dialect == Dialect::Firebird && inside.trim_start().starts_with("CREATE DATABASE") {
            self.reader.read(inside, Syntax::of(dialect));
        }
    }

    fn statement(&mut self, sql: &[u8], place: &Place<'_>) -> io::Result<()> {
        let syntax = self.follow(place);
        let text = decode(sql, charset(place), syntax);
        self.head.clear();
        let start = Tokens::new(&String::from_iter(text.chars().take(300)), syntax);
        let mut start = start.cursor();
        if sql.is_empty() {
            self.reader.gap("a statement is too long to be read", "");
        } else if start.eat("\\") {
            let is_same_database = start.at("c|connect") && !self.reader.has_tables();
            if !is_same_database && !start.at(HARMLESS_COMMANDS) {
                self.reader.gap("this command cannot be followed", &text);
            }
        } else if !self.deletes_nothing(start) {
            self.reader.read(&text, syntax);
        }
        Ok(())
    }

    fn begin_rows(&mut self, sql: &[u8], place: &Place<'_>) -> io::Result<()> {
        self.has_data = true;
        if self.head != sql {
            let syntax = self.follow(place);
            let layout = self.layout(
                Tokens::new(&decode(sql, charset(place), syntax), syntax).cursor(),
                charset(place),
            );
            self.literals = Literals::new(syntax, place.charset);
            (self.head, self.layout, self.has_gap) = (sql.to_vec(), layout.map(Rc::new), false);
        }
        if self.layout.is_none() {
            self.doubt_rows(
                "these rows cannot be read, or their table is not defined",
                place.line,
            );
        }
        Ok(())
    }

    fn inserted(&mut self, bytes: &[u8], line: u64) -> io::Result<Option<usize>> {
        self.row.clear();
        let len = self.literals.inserted(bytes, &mut self.row);
        len.map(|len| self.keep_row(line).map(|()| len)).transpose()
    }

    fn after_rows(&mut self, token: &[u8], line: u64) {
        let is = |word: &&str| token.eq_ignore_ascii_case(word.as_bytes());
        if !["row", "on", "conflict", "do", "nothing"].iter().any(is) {
            self.doubt_rows("what follows the rows cannot be followed", line);
            (self.layout, self.head) = (None, Vec::new());
        }
    }

    fn copied(&mut self, row: &[u8], line: u64) -> io::Result<()> {
        self.row.clear();
        self.literals.copied(row, &mut self.row);
        self.keep_row(line)
    }
}
