//! The charsets and collations that a SQL dump names, and their replacement by another dialect's.

mod grammar;
mod lexer;
mod names;

use std::collections::HashSet;
use std::io::{self, Read, Write};
use std::ops::Range;

pub use self::grammar::Role;
use self::grammar::{Statement, Word};
use self::lexer::{Kind, Lexer, MOST_HELD_BYTES, Token, is_mysql};
pub use self::names::Mention;
use self::names::Names;
use crate::{Catalog, Dialect, Error, ErrorKind};

/// No engine has a longer name, with its quotes.
const LONGEST_NAME: usize = 256;

impl Catalog {
    /// Copies a SQL dump of the dialect `from`, with each name of a charset or a collation replaced
    /// by the closest in `to`, and returns the names. To list them alone, write to [`io::sink`].
    ///
    /// A `CREATE COLLATION` that the target needs is put before the first statement that uses it.
    /// Every other byte stays: the rest of the SQL is not translated. The dump is streamed, and must
    /// be in a charset that extends ASCII. An error that is not the reader's or the writer's wraps
    /// an [`Error`].
    ///
    /// ```
    /// use collatrix::{Catalog, Dialect};
    ///
    /// let dump = "CREATE TABLE t (s TEXT COLLATE utf8mb4_0900_bin DEFAULT 'COLLATE x');";
    /// let mut new = Vec::new();
    /// let names = Catalog::new().rewrite_dump(Dialect::Mysql, Dialect::Mariadb, dump.as_bytes(), &mut new)?;
    /// assert_eq!(new, b"CREATE TABLE t (s TEXT COLLATE utf8mb4_nopad_bin DEFAULT 'COLLATE x');");
    /// assert_eq!(names[0].written, "utf8mb4_0900_bin");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn rewrite_dump(
        &self,
        from: Dialect,
        to: Dialect,
        mut dump: impl Read,
        mut rewritten: impl Write,
    ) -> io::Result<Vec<Mention>> {
        let mut reader = Reader {
            lexer: Lexer::new(from, &mut dump, &mut rewritten),
            names: Names::new(self, from, to),
            from,
            to,
            statement: Statement::default(),
            start: 0,
            created: HashSet::new(),
        };
        while let Some(token) = reader.lexer.next()? {
            reader.take(token)?;
        }
        reader.lexer.flush()?;
        Ok(reader.names.mentions)
    }
}

struct Reader<'a> {
    lexer: Lexer<'a>,
    names: Names<'a>,
    from: Dialect,
    to: Dialect,
    statement: Statement,
    /// Where the statement starts in the output.
    start: u64,
    /// The statements that have been added to the present database.
    created: HashSet<String>,
}

impl Reader<'_> {
    fn text(&self, place: &Range<u64>) -> String {
        String::from_utf8_lossy(self.lexer.bytes(place)).into_owned()
    }

    /// A word, or what stands between quotes.
    fn name(&self, token: &Token) -> Option<String> {
        let bytes = Some(self.lexer.bytes(&token.place)).filter(|b| b.len() <= LONGEST_NAME)?;
        let inside = match token.kind {
            Kind::Word => bytes,
            Kind::Quoted(_) => bytes.get(1..bytes.len().checked_sub(1)?)?,
            _ => return None,
        };
        Some(String::from_utf8_lossy(inside).into_owned()).filter(|name| !name.is_empty())
    }

    fn take(&mut self, token: Token) -> io::Result<()> {
        if self.statement.len == 0 {
            self.start = token.place.start;
        }
        let word = match token.kind {
            Kind::Terminator => return self.end_statement(&token),
            Kind::Word | Kind::Symbol(_) => Word::of(self.lexer.bytes(&token.place)),
            _ => Word::Other,
        };
        let is_first = self.statement.len == 0;
        match (self.statement.recent, word, token.kind) {
            (_, Word::Delimiter, _) if is_first && is_mysql(self.from) => {
                return self.set_terminator();
            }
            ([Word::Set, ..], Word::Term, _) if self.from == Dialect::Firebird => {
                return self.set_terminator();
            }
            // A command of psql, such as `\connect`.
            (.., Kind::Symbol(b'\\')) if is_first => {
                let command = self.lexer.rest_of_line()?;
                if self.lexer.bytes(&command).starts_with(b"c") {
                    self.created.clear();
                }
                return Ok(());
            }
            ([Word::Equals, Word::StandardStrings, _], ..) => {
                self.lexer.has_backslash_escapes = self
                    .name(&token)
                    .is_some_and(|v| v.eq_ignore_ascii_case("off"));
            }
            ([Word::Equals, Word::SqlMode, _], _, Kind::Quoted(b'\'')) if is_mysql(self.from) => {
                let mode = self.text(&token.place).to_ascii_uppercase();
                self.lexer.has_backslash_escapes = !mode.contains("NO_BACKSLASH_ESCAPES");
            }
            // Dumps restore the mode from a variable.
            ([Word::Equals, Word::SqlMode, _], _, Kind::Symbol(b'@')) if is_mysql(self.from) => {
                self.lexer.has_backslash_escapes = true;
            }
            _ => {}
        }
        let role = self
            .statement
            .role_of_next(self.from, token.kind == Kind::Quoted(b'\''));
        match role {
            Some((role, is_sure)) if word == Word::Other => self.take_name(token, role, is_sure)?,
            None if token.kind == Kind::Word => self.take_introducer(token)?,
            _ => {}
        }
        self.statement.push(word);
        Ok(())
    }

    /// Reads the rest of `DELIMITER x` or of `SET TERM x ;`.
    fn set_terminator(&mut self) -> io::Result<()> {
        let line = self.lexer.rest_of_line()?;
        let line = self.text(&line);
        let old = String::from_utf8_lossy(&self.lexer.terminator).into_owned();
        let new = match self.from {
            Dialect::Firebird => line.rsplit_once(&old).map_or(&*line, |(new, _)| new),
            _ => &line,
        };
        if let Some(new) = new
            .split_whitespace()
            .next()
            .filter(|new| new.len() <= LONGEST_NAME)
        {
            self.lexer.terminator = new.into();
        }
        self.statement = Statement::default();
        Ok(())
    }

    fn end_statement(&mut self, terminator: &Token) -> io::Result<()> {
        let statement = std::mem::take(&mut self.statement);
        match statement.head {
            [Word::Copy, _] if self.copies_rows(terminator) => {
                self.lexer.pass_copied_rows()?;
            }
            [Word::Create, Word::Collation] => {
                self.define(&self.text(&(self.start..terminator.place.start)))
            }
            [Word::Connect, _] | [Word::Create, Word::Database] => self.created.clear(),
            _ => {}
        }
        self.lexer.release()
    }

    /// Whether a COPY reads the lines that follow it.
    fn copies_rows(&self, terminator: &Token) -> bool {
        let statement = self
            .text(&(self.start..terminator.place.start))
            .to_ascii_lowercase();
        let words: Vec<_> = statement
            .split(|c: char| !c.is_ascii_alphabetic())
            .filter(|w| !w.is_empty())
            .collect();
        words.windows(2).any(|pair| pair == ["from", "stdin"])
    }

    /// Learns a collation from the statement that creates it.
    fn define(&mut self, statement: &str) {
        let lower = statement
            .to_ascii_lowercase()
            .replace(|c: char| c.is_ascii_whitespace(), " ");
        let start = ["exists ", "collation "]
            .iter()
            .find_map(|word| Some(lower.find(word)? + word.len()));
        let Some(start) = start else { return };
        let find = |word| lower[start..].find(word).map(|at| start + at);
        let (name, definition) = match (self.from, find("("), find(" for "), find(" from ")) {
            (Dialect::Firebird, _, Some(end), Some(base)) => {
                (start..end, &statement[base + " from ".len()..])
            }
            (Dialect::Postgres, Some(end), ..) => (start..end, &statement[end..]),
            (Dialect::Postgres, None, _, Some(end)) => {
                (start..end, unqualified(&statement[end + " from ".len()..]))
            }
            _ => return,
        };
        self.names
            .define(unqualified(&statement[name]), definition.trim());
    }

    /// A string's own charset, as in `_latin1 'é'`.
    fn take_introducer(&mut self, mut token: Token) -> io::Result<()> {
        let has_them = is_mysql(self.from) || self.from == Dialect::Firebird;
        if !has_them || !self.lexer.bytes(&token.place).starts_with(b"_") {
            return Ok(());
        }
        let next = self.lexer.peek(4)?.trim_ascii_start();
        if !matches!(
            next,
            [b'\'', ..] | [b'0', b'x', ..] | [b'x' | b'X', b'\'', ..]
        ) {
            return Ok(());
        }
        token.place.start += 1;
        self.rename(&token, token.place.clone(), Role::Encoding, false)
    }

    fn take_name(&mut self, mut token: Token, role: Role, is_sure: bool) -> io::Result<()> {
        let start = token.place.start;
        while self.from == Dialect::Postgres
            && token.kind != Kind::Symbol(b'.')
            && self.lexer.peek(1)?.starts_with(b".")
        {
            self.lexer.next()?;
            match self.lexer.next()? {
                Some(next) => token = next,
                None => return Ok(()),
            }
        }
        if role == Role::Encoding
            && let Some(name) = self.name(&token)
        {
            let charset = self.names.charset(&name).ok();
            self.lexer.wide =
                charset.filter(|c| c.max_bytes() > 1 && c.min_bytes() == 1 && !c.is_utf8());
        }
        self.rename(&token, start..token.place.end, role, is_sure)
    }

    fn rename(
        &mut self,
        token: &Token,
        place: Range<u64>,
        role: Role,
        is_sure: bool,
    ) -> io::Result<()> {
        let Some(name) = self.name(token) else {
            return Ok(());
        };
        let mention = self
            .names
            .mention(role, &name, token.line, is_sure)
            .map_err(io::Error::other)?;
        let Some((mention, new)) = mention
            .filter(|m| !m.stays)
            .and_then(|m| Some((m, m.replacement.as_ref()?)))
        else {
            return Ok(());
        };
        let is_plain = new
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let new = match token.kind {
            _ if role == Role::Collation && (self.to == Dialect::Postgres || !is_plain) => {
                format!("\"{}\"", new.replace('"', "\"\""))
            }
            Kind::Quoted(b'\'') => format!("'{new}'"),
            _ => new.clone(),
        };
        let mut is_held = self.lexer.replace(&place, &new);
        let creation = mention
            .equivalent
            .as_ref()
            .and_then(|found| found.create_statement.as_ref());
        // A database cannot hold a collation before it exists.
        let creation = creation.filter(|_| self.statement.head != [Word::Create, Word::Database]);
        if let Some(creation) = creation.filter(|sql| self.created.insert((*sql).clone())) {
            let added = format!(
                "{creation}{}\n",
                String::from_utf8_lossy(&self.lexer.terminator)
            );
            is_held &= self.lexer.replace(&(self.start..self.start), &added);
            self.start += added.len() as u64;
        }
        is_held.then_some(()).ok_or_else(|| {
            let (line, limit) = (token.line, MOST_HELD_BYTES >> 20);
            let message = format!("line {line}: {name} stands over {limit} MiB into its statement");
            io::Error::other(
                Error::new(ErrorKind::TooLong, message).with_hint("split the statement"),
            )
        })
    }
}

/// A name without its schema and its quotes.
fn unqualified(name: &str) -> &str {
    let name = name.trim();
    match name.strip_suffix('"') {
        Some(quoted) => quoted.rsplit('"').next().unwrap_or(quoted),
        None => name.rsplit('.').next().unwrap_or(name),
    }
}
