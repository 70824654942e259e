//! Splits a dump into tokens, and keeps its bytes until the reader says that they may go.

use std::io::{self, Read, Write};
use std::ops::Range;

use crate::charset::Charset;
use crate::error::{Error, ErrorKind};
use crate::name::Dialect;

const CHUNK_BYTES: usize = 1 << 16;
/// The most of one statement that is held back, so that another can be put before it.
pub(super) const MOST_HELD_BYTES: usize = 16 << 20;
/// The longest tag of a dollar quote.
const LONGEST_TAG: usize = 64;

/// What a token is.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Kind {
    /// A keyword, a bare identifier or digits.
    Word,
    /// An identifier or a string, by its opening quote.
    Quoted(u8),
    /// What no name can be: a string with a prefix or a tag.
    Opaque,
    /// One character of punctuation.
    Symbol(u8),
    /// The end of a statement.
    Terminator,
    /// One that the server skips.
    Comment,
    /// Either end of MySQL's `/*!50003 … */`, whose inside is code.
    Conditional,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    /// Offsets in the output.
    pub place: Range<u64>,
    pub line: u64,
}

pub(super) struct Lexer<'a> {
    input: &'a mut dyn Read,
    output: &'a mut dyn Write,
    unread: Vec<u8>,
    at: usize,
    held: Vec<u8>,
    /// How many bytes went before those that are held.
    written: u64,
    pub line: u64,
    dialect: Dialect,
    pub terminator: Vec<u8>,
    pub has_backslash_escapes: bool,
    /// The dump's charset, if the second byte of a character can look like ASCII.
    wide: Option<Charset>,
    /// The line on which an unclosed `/*!` stands.
    conditional: Option<u64>,
}

pub(super) fn is_mysql(dialect: Dialect) -> bool {
    matches!(
        dialect,
        Dialect::Mysql | Dialect::Mariadb | Dialect::Scratchbird
    )
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..)
}

impl<'a> Lexer<'a> {
    pub fn new(dialect: Dialect, input: &'a mut dyn Read, output: &'a mut dyn Write) -> Self {
        Self {
            input,
            output,
            unread: Vec::new(),
            at: 0,
            held: Vec::new(),
            written: 0,
            line: 1,
            dialect,
            terminator: b";".to_vec(),
            has_backslash_escapes: is_mysql(dialect),
            wide: None,
            conditional: None,
        }
    }

    /// Says which charset the bytes to come are in, if that is known.
    pub fn set_charset(&mut self, charset: Option<Charset>) {
        self.wide = charset.filter(|c| c.max_bytes() > 1 && c.min_bytes() == 1 && !c.is_utf8());
    }

    /// The bytes to come: at least `len` of them, unless the dump ends first.
    #[inline]
    pub fn peek(&mut self, len: usize) -> io::Result<&[u8]> {
        if self.unread.len() - self.at < len {
            self.unread.drain(..std::mem::take(&mut self.at));
            (&mut *self.input)
                .take(CHUNK_BYTES.max(len) as u64)
                .read_to_end(&mut self.unread)?;
        }
        Ok(&self.unread[self.at..])
    }

    #[inline]
    pub fn pass(&mut self, len: usize) -> io::Result<()> {
        let bytes = &self.unread[self.at..self.unread.len().min(self.at + len)];
        self.line += bytes.iter().filter(|byte| **byte == b'\n').count() as u64;
        self.held.extend_from_slice(bytes);
        self.at += bytes.len();
        match self.held.len() > MOST_HELD_BYTES {
            true => self.flush(),
            false => Ok(()),
        }
    }

    /// Passes bytes up to the first that `stops`, and returns that.
    #[inline]
    fn pass_until(&mut self, stops: impl Fn(u8) -> bool) -> io::Result<Option<u8>> {
        loop {
            let rest = self.peek(1)?;
            let len = rest
                .iter()
                .position(|byte| stops(*byte))
                .unwrap_or(rest.len());
            let (stop, is_end) = (rest.get(len).copied(), rest.is_empty());
            self.pass(len)?;
            if stop.is_some() || is_end {
                return Ok(stop);
            }
        }
    }

    #[inline]
    fn pass_if(&mut self, bytes: &[u8]) -> io::Result<bool> {
        let is_next = self.peek(bytes.len())?.starts_with(bytes);
        self.pass(if is_next { bytes.len() } else { 0 })?;
        Ok(is_next)
    }

    fn pass_char(&mut self) -> io::Result<()> {
        let wide = self.wide;
        let rest = self.peek(4)?;
        let len = wide
            .and_then(|charset| charset.first_unit(rest))
            .map_or(1, |unit| unit.len);
        self.pass(len)
    }

    /// Passes everything up to `end`, and that too. Says whether it was found.
    fn pass_through(&mut self, end: &[u8]) -> io::Result<bool> {
        while self
            .pass_until(|byte| Some(&byte) == end.first())?
            .is_some()
        {
            if self.pass_if(end)? {
                return Ok(true);
            }
            self.pass(1)?;
        }
        Ok(false)
    }

    /// Passes the rest of the line, and returns its place.
    pub fn rest_of_line(&mut self) -> io::Result<Range<u64>> {
        let start = self.offset();
        self.pass_until(|byte| matches!(byte, b'\n' | b'\r'))?;
        Ok(start..self.offset())
    }

    /// Passes the rows that follow `COPY … FROM stdin;`, and says whether their end was found.
    pub fn pass_copied_rows(&mut self) -> io::Result<bool> {
        while self.pass_through(b"\n\\.")? {
            if matches!(self.peek(1)?, [] | [b'\r' | b'\n', ..]) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn offset(&self) -> u64 {
        self.written + self.held.len() as u64
    }

    fn within_held(&self, place: &Range<u64>) -> Option<Range<usize>> {
        let start = place.start.checked_sub(self.written)?;
        Some(start as usize..(place.end - self.written) as usize)
    }

    /// The bytes at a place, or none if they have gone.
    #[inline]
    pub fn bytes(&self, place: &Range<u64>) -> &[u8] {
        let held = self
            .within_held(place)
            .and_then(|place| self.held.get(place));
        held.unwrap_or_default()
    }

    /// Replaces the bytes at a place, unless they have gone. Later offsets move.
    #[must_use]
    pub fn replace(&mut self, place: &Range<u64>, text: &str) -> bool {
        let place = self.within_held(place);
        place
            .map(|place| drop(self.held.splice(place, text.bytes())))
            .is_some()
    }

    /// Lets what is held go, if that is worth a write.
    #[inline]
    pub fn release(&mut self) -> io::Result<()> {
        if self.held.len() < CHUNK_BYTES {
            Ok(())
        } else {
            self.flush()
        }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.written = self.offset();
        self.output.write_all(&self.held)?;
        self.held.clear();
        Ok(())
    }

    /// Passes white space, and the marks that files bring with them when they are joined.
    fn pass_blanks(&mut self) -> io::Result<()> {
        const END_OF_DOS_FILE: u8 = 0x1A;
        let is_blank = |byte: u8| byte.is_ascii_whitespace() || byte == END_OF_DOS_FILE;
        while self.pass_until(|byte| !is_blank(byte))? == Some(0xEF)
            && self.pass_if("\u{FEFF}".as_bytes())?
        {}
        Ok(())
    }

    /// Passes a comment, or one end of a conditional one, if that comes next.
    fn pass_comment(&mut self) -> io::Result<Option<Kind>> {
        /// No server has this version, so what follows it is never run.
        const NEVER: &[u8] = b"!999999";
        let (is_mysql, nests) = (is_mysql(self.dialect), self.dialect == Dialect::Postgres);
        let (line, is_conditional) = (self.line, self.conditional.is_some());
        match *self.peek(3 + NEVER.len())? {
            [b'-', b'-', b'!'..=u8::MAX, ..] if is_mysql => return Ok(None),
            [b'-', b'-', ..] => _ = self.rest_of_line()?,
            [b'#', ..] if is_mysql => _ = self.rest_of_line()?,
            [b'*', b'/', ..] if is_conditional => {
                self.conditional = None;
                return self.pass(2).map(|()| Some(Kind::Conditional));
            }
            [b'/', b'*', b'M', ref rest @ ..] | [b'/', b'*', ref rest @ ..]
                if is_mysql && rest.starts_with(b"!") && !rest.starts_with(NEVER) =>
            {
                self.conditional = Some(line);
                self.pass_through(b"!")?;
                self.pass_until(|byte| !byte.is_ascii_digit())?;
                return Ok(Some(Kind::Conditional));
            }
            [b'/', b'*', ..] => {
                self.pass(2)?;
                let mut depth = 1u64;
                while depth > 0 {
                    self.pass_until(|byte| matches!(byte, b'*' | b'/'))?
                        .ok_or_else(|| self.unclosed(line))?;
                    match *self.peek(2)? {
                        [b'*', b'/', ..] => depth -= 1,
                        [b'/', b'*', ..] if nests => depth += 1,
                        _ => {
                            self.pass(1)?;
                            continue;
                        }
                    }
                    self.pass(2)?;
                }
            }
            _ => return Ok(None),
        }
        Ok(Some(Kind::Comment))
    }

    /// Going on could take data for code, and rewrite it.
    fn unclosed(&self, line: u64) -> io::Error {
        let message = format!("line {line}: a quote or comment is never closed");
        let hint = format!("the dump is cut short, or is not one of {}", self.dialect);
        io::Error::other(Error::new(ErrorKind::InvalidText, message).with_hint(hint))
    }

    /// Passes the inside of quotes, and says whether they close.
    fn pass_quoted(&mut self, closer: u8, has_escapes: bool) -> io::Result<bool> {
        let is_wide = self.wide.is_some();
        let stops =
            |byte| byte == closer || (has_escapes && byte == b'\\') || (is_wide && byte >= 0x80);
        while let Some(stop) = self.pass_until(stops)? {
            self.pass_char()?;
            if stop == closer && !self.pass_if(&[closer])? {
                return Ok(true);
            } else if stop == b'\\' {
                self.pass(1)?;
            }
        }
        Ok(false)
    }

    /// The tag that opens a string of PostgreSQL's, such as `$body$`.
    fn dollar_tag(&mut self) -> io::Result<Option<Vec<u8>>> {
        let rest = self.peek(LONGEST_TAG + 2)?;
        let name = rest
            .iter()
            .skip(1)
            .take(LONGEST_TAG)
            .take_while(|b| is_word(**b) && **b != b'$');
        let tag = rest.get(..name.count() + 2);
        Ok(tag
            .filter(|tag| tag.ends_with(b"$") && !tag[1].is_ascii_digit())
            .map(<[u8]>::to_vec))
    }

    fn pass_word(&mut self) -> io::Result<()> {
        let (is_wide, ender) = (self.wide.is_some(), self.terminator.first().copied());
        self.pass_char()?;
        // A terminator such as `$$` may follow a word with no space.
        let stops = |byte| !is_word(byte) || (is_wide && byte >= 0x80) || Some(byte) == ender;
        while self.pass_until(stops)?.is_some_and(is_word) && !self.is_at_terminator()? {
            self.pass_char()?;
        }
        Ok(())
    }

    #[inline]
    fn is_at_terminator(&mut self) -> io::Result<bool> {
        self.peek(self.terminator.len())?;
        Ok(self.unread[self.at..].starts_with(&self.terminator))
    }

    pub fn next(&mut self) -> io::Result<Option<Token>> {
        self.pass_blanks()?;
        let (start, line, dialect) = (self.offset(), self.line, self.dialect);
        if let Some(kind) = self.pass_comment()? {
            let place = start..self.offset();
            return Ok(Some(Token { kind, place, line }));
        }
        let is_terminator = self.is_at_terminator()?;
        let has_brackets = matches!(
            dialect,
            Dialect::Sqlite | Dialect::Sqlserver | Dialect::Cubrid
        );
        let (kind, is_closed) = match *self.peek(3)? {
            [] => {
                return self
                    .conditional
                    .map_or(Ok(None), |line| Err(self.unclosed(line)));
            }
            _ if is_terminator => (
                Kind::Terminator,
                self.pass(self.terminator.len()).map(|()| true)?,
            ),
            [b'e' | b'E', b'\'', ..] if dialect == Dialect::Postgres => {
                self.pass(2)?;
                (Kind::Opaque, self.pass_quoted(b'\'', true)?)
            }
            [b'q' | b'Q', b'\'', opener, ..] if dialect == Dialect::Firebird => {
                self.pass(3)?;
                let pair = b"()[]{}<>".chunks(2).find(|pair| pair[0] == opener);
                (
                    Kind::Opaque,
                    self.pass_through(&[pair.map_or(opener, |pair| pair[1]), b'\''])?,
                )
            }
            [b'$', ..] if dialect == Dialect::Postgres => match self.dollar_tag()? {
                Some(tag) => (
                    Kind::Opaque,
                    self.pass_if(&tag)? && self.pass_through(&tag)?,
                ),
                None => (Kind::Symbol(b'$'), self.pass_if(b"$")?),
            },
            [quote @ (b'\'' | b'"' | b'`' | b'['), ..]
                if (quote != b'[' || has_brackets)
                    && (quote != b'`' || dialect != Dialect::Postgres) =>
            {
                self.pass(1)?;
                let is_string = quote == b'\'' || (quote == b'"' && is_mysql(dialect));
                let closer = if quote == b'[' { b']' } else { quote };
                (
                    Kind::Quoted(quote),
                    self.pass_quoted(closer, is_string && self.has_backslash_escapes)?,
                )
            }
            [byte, ..] if is_word(byte) => (Kind::Word, self.pass_word().map(|()| true)?),
            [byte, ..] => (Kind::Symbol(byte), self.pass_if(&[byte])?),
        };
        let place = start..self.offset();
        is_closed
            .then_some(Some(Token { kind, place, line }))
            .ok_or_else(|| self.unclosed(line))
    }
}
