//! Reads a dump token by token, and replaces names as they come.

use std::collections::HashSet;
use std::io::{self, Read, Write};
use std::ops::Range;

use super::comments::{Comments, isql_charset};
use super::grammar::{Context, Word};
use super::implicit::Completion;
use super::lexer::{Kind, Lexer, MOST_HELD_BYTES, Token, is_mysql};
use super::names::Names;
use super::session::Session;
use super::statement::{Part, starts_with};
use super::{DumpReport, DumpRewriter, Role};
use crate::charset::Charset;
use crate::error::{Error, ErrorKind};
use crate::name::Dialect;

/// No engine has a longer name, with its quotes.
const LONGEST_NAME: usize = 256;
/// Of a longer statement only the first tokens are kept.
const MOST_PARTS: usize = 1 << 20;

pub(super) struct Reader<'a> {
    lexer: Lexer<'a>,
    names: Names<'a>,
    session: Session,
    comments: Comments,
    encoding: Option<Charset>,
    statement: Statement,
    has_statements: bool,
    /// The line of a LOCK TABLES that is still in force. mysqldump puts one before a table's rows.
    lock: Option<u64>,
    /// The line on which a transaction that is still open began.
    transaction: Option<u64>,
    /// The statements that have been added to the present database.
    created: HashSet<String>,
}

/// The statement that is being read.
#[derive(Default)]
struct Statement {
    /// Where it starts in the output.
    start: Option<u64>,
    context: Context,
    /// Of a statement that holds rows, only the first.
    parts: Vec<Part>,
    holds_rows: bool,
    depth: usize,
    last_line: u64,
}

fn error(kind: ErrorKind, message: String, hint: &str) -> io::Error {
    io::Error::other(Error::new(kind, message).with_hint(hint))
}

fn cut_short(line: u64, inside: &str) -> io::Error {
    let message = format!("line {line}: the dump is cut short, inside {inside}");
    error(
        ErrorKind::InvalidText,
        message,
        "copy it again, or take a new one",
    )
}

impl<'a> Reader<'a> {
    pub fn new(
        rewriter: &DumpRewriter<'a>,
        dump: &'a mut dyn Read,
        out: &'a mut dyn Write,
    ) -> Self {
        Self {
            lexer: Lexer::new(rewriter.from, dump, out),
            names: Names::new(rewriter),
            session: Session::new(rewriter.from),
            comments: Comments::default(),
            encoding: rewriter.encoding,
            statement: Statement::default(),
            has_statements: false,
            lock: None,
            transaction: None,
            created: HashSet::new(),
        }
    }

    pub fn run(mut self) -> io::Result<DumpReport> {
        self.obey_session();
        while let Some(token) = self.lexer.next()? {
            self.take(token)?;
        }
        self.check_ending()?;
        self.lexer.flush()?;
        Ok(self.names.into_report())
    }

    fn check_ending(&mut self) -> io::Result<()> {
        let parts = &self.statement.parts;
        if let Some((first, last)) = parts.first().zip(parts.last()) {
            // People leave out the last terminator. Programs do not.
            let may_be_whole = !self.comments.has_header()
                && first.is("alter commit create drop end grant select set use")
                && self.statement.depth == 0
                && (last.is(")") || !matches!(last.kind, Kind::Symbol(_)));
            if !may_be_whole {
                return Err(cut_short(first.line, "the statement that starts there"));
            }
            let message = "the last statement has no terminator, so it may be cut short";
            self.names.warn(first.line, message.to_owned());
            self.end_statement()?;
        }
        if let Some(line) = self.lock.filter(|_| self.comments.has_header()) {
            return Err(cut_short(
                line,
                "the rows of the table that is locked there",
            ));
        } else if !self.has_statements {
            let message = "the dump is empty: it has no statement".to_owned();
            return Err(error(
                ErrorKind::InvalidText,
                message,
                "see whether the program that wrote it failed",
            ));
        }
        for (line, closing) in std::mem::take(&mut self.comments.promised) {
            let message =
                format!("the closing line \"{closing}\" is missing, so the dump may be cut short");
            self.names.warn(line, message);
        }
        if let Some(line) = self.transaction {
            let message = "a transaction is never committed, so the dump may be cut short";
            self.names.warn(line, message.to_owned());
        }
        Ok(())
    }

    fn text(&self, place: &Range<u64>) -> String {
        String::from_utf8_lossy(self.lexer.bytes(place)).into_owned()
    }

    /// A token without its quotes.
    fn content(&self, token: &Token) -> String {
        let text = self.text(&token.place);
        match (token.kind, text.get(1..text.len().saturating_sub(1))) {
            (Kind::Quoted(quote), Some(inside)) => {
                let quote = char::from(quote).to_string();
                inside.replace(&quote.repeat(2), &quote)
            }
            _ => text,
        }
    }

    fn take(&mut self, token: Token) -> io::Result<()> {
        let (from, is_first) = (self.names.from, self.statement.context.len == 0);
        let word = match token.kind {
            Kind::Terminator => return self.end_statement(),
            Kind::Comment if self.statement.start.is_none() => return self.take_comment(&token),
            Kind::Comment => return Ok(()),
            Kind::Conditional => {
                self.statement.start.get_or_insert(token.place.start);
                return Ok(());
            }
            Kind::Symbol(0) => {
                let message = format!("line {}: a NUL byte, so this is no SQL text", token.line);
                return Err(error(
                    ErrorKind::InvalidText,
                    message,
                    "give a plain dump, not an archive",
                ));
            }
            Kind::Word | Kind::Symbol(_) => Word::of(self.lexer.bytes(&token.place)),
            _ => Word::Other,
        };
        let starts_line = token.line > std::mem::replace(&mut self.statement.last_line, token.line);
        match (self.statement.context.recent[0], word, token.kind) {
            (_, Word::Delimiter, _) if is_first && is_mysql(from) => return self.set_terminator(),
            (Word::Set, Word::Term, _) if from == Dialect::Firebird => {
                return self.set_terminator();
            }
            (.., Kind::Symbol(b'\\')) if is_first => return self.take_command(token.line),
            _ if !starts_line => {}
            _ if from == Dialect::Sqlserver
                && self.lexer.bytes(&token.place).eq_ignore_ascii_case(b"go") =>
            {
                return self.end_statement();
            }
            // MySQL's client needs no terminator after USE.
            _ if self.statement.context.len == 2 && starts_with(&self.statement.parts, "use") => {
                self.end_statement()?;
                return self.take(token);
            }
            _ => {}
        }
        self.statement.start.get_or_insert(token.place.start);
        let is_string = token.kind == Kind::Quoted(b'\'');
        match self.statement.context.role_of_next(from, is_string) {
            Some((role, is_sure)) if word == Word::Other => self.take_name(token, role, is_sure)?,
            _ => {
                self.keep(&token);
                self.take_introducer(token)?;
            }
        }
        self.statement.context.push(word);
        Ok(())
    }

    /// Adds a token to the statement's parts, unless it is one of its rows.
    fn keep(&mut self, token: &Token) -> bool {
        if self.statement.holds_rows || self.statement.parts.len() == MOST_PARTS {
            return false;
        }
        let (text, statement) = (self.content(token), &mut self.statement);
        let start = statement.start.unwrap_or_default();
        statement.depth = statement
            .depth
            .saturating_sub(usize::from(token.kind == Kind::Symbol(b')')));
        statement.parts.push(Part {
            kind: token.kind,
            text,
            place: token.place.start - start..token.place.end - start,
            line: token.line,
            depth: statement.depth,
            name: None,
        });
        statement.depth += usize::from(token.kind == Kind::Symbol(b'('));
        statement.holds_rows = starts_with(&statement.parts, "insert replace");
        true
    }

    fn take_comment(&mut self, token: &Token) -> io::Result<()> {
        let comment = self.text(&token.place);
        self.comments.read(&comment, token.line);
        let names = &mut self.names;
        names.defaults.server = self.comments.server.filter(|_| is_mysql(names.from));
        if let Some(charset) = isql_charset(&comment).filter(|_| names.from == Dialect::Firebird) {
            let name = names.resolve(Role::Charset, None, charset, false);
            names.mention(&name, token.line).map_err(io::Error::other)?;
            names.defaults.database.charset = names.charset(charset).ok();
        }
        self.lexer.release()
    }

    /// Reads the rest of a command of psql, such as `\connect`.
    fn take_command(&mut self, line: u64) -> io::Result<()> {
        let command = self.lexer.rest_of_line()?;
        let command = self.text(&command);
        let (verb, rest) = command
            .trim()
            .split_once(char::is_whitespace)
            .unwrap_or_default();
        if verb == "copy" && rest.to_ascii_lowercase().contains("from stdin") {
            return self.pass_rows(line);
        } else if matches!(verb, "c" | "connect") {
            let name = rest.split_once("dbname=").map_or(rest, |(_, name)| name);
            self.session = Session::new(self.names.from);
            self.obey_session();
            self.enter(name.trim_matches(['"', '\'', ' ', ';']));
        }
        Ok(())
    }

    fn pass_rows(&mut self, line: u64) -> io::Result<()> {
        match self.lexer.pass_copied_rows()? {
            true => Ok(()),
            false => Err(cut_short(line, "the rows of the COPY that stands there")),
        }
    }

    fn enter(&mut self, database: &str) {
        self.created.clear();
        self.names.defined.clear();
        self.names.defaults.enter(database);
    }

    fn obey_session(&mut self) {
        self.lexer
            .set_charset(self.session.charset().or(self.encoding));
        self.lexer.has_backslash_escapes = self.session.has_backslash_escapes();
        if self.names.from == Dialect::Postgres {
            self.names.search_path = self.session.search_path();
        }
    }

    /// Reads the rest of `DELIMITER x` or of `SET TERM x ;`.
    fn set_terminator(&mut self) -> io::Result<()> {
        let line = self.lexer.rest_of_line()?;
        let line = self.text(&line);
        let old = String::from_utf8_lossy(&self.lexer.terminator).into_owned();
        let new = match self.names.from {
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

    fn end_statement(&mut self) -> io::Result<()> {
        let parts = std::mem::take(&mut self.statement.parts);
        if let Some((first, rest)) = parts.split_first() {
            self.has_statements = true;
            if !self.statement.holds_rows {
                self.complete(&parts, first.line)?;
                self.follow(first, rest)?;
            }
        }
        self.statement = Statement::default();
        self.lexer.release()
    }

    fn complete(&mut self, parts: &[Part], line: u64) -> io::Result<()> {
        self.names
            .warn_of_strings(parts)
            .map_err(io::Error::other)?;
        let completion = Completion::of(&mut self.names, parts).map_err(io::Error::other)?;
        let (edits, written) = (completion.edits, completion.written);
        let start = self.statement.start.unwrap_or_default();
        for (place, text) in edits.backwards() {
            self.replace(&(start + place.start..start + place.end), &text, line)?;
        }
        written
            .iter()
            .try_for_each(|mention| self.create(*mention, line))
    }

    /// Follows what a statement does to the reading of those after it.
    fn follow(&mut self, verb: &Part, rest: &[Part]) -> io::Result<()> {
        let has_rows = || {
            rest.windows(2)
                .any(|pair| pair[0].is("from") && pair[1].is("stdin"))
        };
        match (&*verb.text.to_ascii_lowercase(), rest) {
            ("set", _) => {
                self.session.set(rest);
                self.obey_session();
            }
            ("copy", _) if has_rows() => self.pass_rows(verb.line)?,
            ("use", [name, ..]) => self.enter(&self.names.identifier(name)),
            ("connect", _) => self.created.clear(),
            ("create", [object, ..]) if object.is("database") => self.created.clear(),
            ("lock", _) if is_mysql(self.names.from) => self.lock = Some(verb.line),
            ("unlock", _) => self.lock = None,
            ("begin", []) => self.transaction = Some(verb.line),
            ("begin" | "start", [what, ..]) if what.is("transaction work") => {
                self.transaction = Some(verb.line);
            }
            ("commit" | "end" | "rollback", _) => self.transaction = None,
            _ => {}
        }
        Ok(())
    }

    /// A string's own charset, as in `_latin1 'é'`.
    fn take_introducer(&mut self, mut token: Token) -> io::Result<()> {
        let has_them = is_mysql(self.names.from) || self.names.from == Dialect::Firebird;
        if !has_them
            || token.kind != Kind::Word
            || !self.lexer.bytes(&token.place).starts_with(b"_")
        {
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
        let is_kept = !self.statement.holds_rows;
        self.rename(&token, None, Role::Encoding, false, is_kept)
    }

    fn take_name(&mut self, mut token: Token, role: Role, is_sure: bool) -> io::Result<()> {
        let (start, mut schema) = (token.place.start, None);
        while self.names.from == Dialect::Postgres
            && token.kind != Kind::Symbol(b'.')
            && self.lexer.peek(1)?.starts_with(b".")
        {
            schema = Some((
                start,
                self.names
                    .fold(&self.content(&token), token.kind != Kind::Word),
            ));
            self.lexer.next()?;
            token = self
                .lexer
                .next()?
                .ok_or_else(|| cut_short(token.line, "a name"))?;
        }
        let is_kept = self.keep(&token);
        self.rename(&token, schema, role, is_sure, is_kept)
    }

    /// Counts a name, and replaces it. Unless it `is_sure` to be one, an unknown name is none.
    fn rename(
        &mut self,
        token: &Token,
        schema: Option<(u64, String)>,
        role: Role,
        is_sure: bool,
        is_kept: bool,
    ) -> io::Result<()> {
        let len = self.lexer.bytes(&token.place).len();
        let is_name = matches!(token.kind, Kind::Word | Kind::Quoted(_)) && len <= LONGEST_NAME;
        let Some(written) = is_name
            .then(|| self.content(token))
            .filter(|name| !name.is_empty())
        else {
            return Ok(());
        };
        let (start, schema) = schema.unzip();
        let name = self
            .names
            .resolve(role, schema.as_deref(), &written, token.kind != Kind::Word);
        if !is_sure && !self.names.is_known(&name) {
            return Ok(());
        }
        let at = self
            .names
            .mention(&name, token.line)
            .map_err(io::Error::other)?;
        let mention = &self.names.mentions[at];
        let needs_quotes = self.names.to == Dialect::Postgres
            && self.statement.context.recent[0] == Word::Names
            && token.kind == Kind::Word;
        let new = mention
            .replacement
            .as_ref()
            .filter(|_| !mention.stays || needs_quotes);
        let new = new.map(|new| match token.kind {
            _ if role == Role::Collation => self.names.quoted(new),
            kind if kind == Kind::Quoted(b'\'') || needs_quotes => format!("'{new}'"),
            _ => new.clone(),
        });
        let place = start.unwrap_or(token.place.start)..token.place.end;
        if let Some(part) = self.statement.parts.last_mut().filter(|_| is_kept) {
            let start = place.start - self.statement.start.unwrap_or_default();
            let len = new
                .as_ref()
                .map_or(place.end - place.start, |new| new.len() as u64);
            (part.name, part.place) = (Some((role, at)), start..start + len);
        }
        let Some(new) = new else { return Ok(()) };
        self.replace(&place, &new, token.line)?;
        self.create(at, token.line)
    }

    /// Puts the CREATE COLLATION that a replacement needs before the statement, once.
    fn create(&mut self, mention: usize, line: u64) -> io::Result<()> {
        let found = self.names.mentions[mention].equivalent.as_ref();
        let creation = found.and_then(|found| found.create_statement.as_ref());
        // A database cannot hold a collation before it exists.
        let creation =
            creation.filter(|_| self.statement.context.head != [Word::Create, Word::Database]);
        if let Some(creation) = creation.filter(|sql| self.created.insert((*sql).clone())) {
            let added = format!(
                "{creation}{}\n",
                String::from_utf8_lossy(&self.lexer.terminator)
            );
            let start = self.statement.start.unwrap_or_default();
            self.replace(&(start..start), &added, line)?;
            self.statement.start = Some(start + added.len() as u64);
        }
        Ok(())
    }

    fn replace(&mut self, place: &Range<u64>, text: &str, line: u64) -> io::Result<()> {
        self.lexer
            .replace(place, text)
            .then_some(())
            .ok_or_else(|| {
                let limit = MOST_HELD_BYTES >> 20;
                let message =
                    format!("line {line}: a statement of over {limit} MiB needs a change");
                error(ErrorKind::TooLong, message, "split the statement")
            })
    }
}
