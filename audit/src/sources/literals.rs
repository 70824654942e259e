//! The values in a row of an INSERT or a COPY. Nearly all of a dump's bytes pass through here.

use collatrix::internal::charset::is_utf8;
use collatrix::{Charset, Dialect};

use super::store::{RowBuffer, Tag};
use crate::sql::escapes::{self, Escapes, read_escape, read_quoted};
use crate::sql::{Kind, Syntax, Tokens, is_mysql};

/// How the rows of one statement are written.
#[derive(Clone, Copy)]
pub struct Literals {
    syntax: Syntax,
    /// The dump's charset, if the second byte of a character can look like ASCII.
    wide: Option<Charset>,
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'+' | b'-')
}

fn blanks(bytes: &[u8]) -> usize {
    bytes.len() - bytes.trim_ascii_start().len()
}

impl Literals {
    pub fn new(syntax: Syntax, charset: Option<Charset>) -> Self {
        let wide = charset.filter(|c| c.max_bytes() > 1 && c.min_bytes() == 1 && !is_utf8(*c));
        Self { syntax, wide }
    }

    /// Reads a row from after its `(`, and returns its length with its `)`, unless the bytes end first.
    pub fn inserted(self, bytes: &[u8], row: &mut RowBuffer) -> Option<usize> {
        let mut at = blanks(bytes);
        if *bytes.get(at)? == b')' {
            return Some(at + 1);
        }
        loop {
            let (mut tag, len) = self.literal(&bytes[at..], row.open())?;
            at += len;
            if !matches!(bytes.get(at)?, b',' | b')') {
                let len = self.rest_of_value(&bytes[at..])?;
                if !self.keeps_value(&bytes[at..at + len]) {
                    tag = Tag::Unknown;
                }
                at += len;
            }
            row.close(tag);
            if bytes[at] == b')' {
                return Some(at + 1);
            }
            at += 1;
            at += self.blanks_and_comments(&bytes[at..])?;
        }
    }

    /// Appends the literal that `bytes` starts with. Where there is none, its length is 0.
    #[inline]
    pub fn literal(self, bytes: &[u8], out: &mut Vec<u8>) -> Option<(Tag, usize)> {
        let quoted = |skipped: usize, escapes, out: &mut Vec<u8>| {
            Some(skipped + read_quoted(&bytes[skipped..], escapes, self.wide, out)?)
        };
        let (dialect, escapes) = (self.syntax.dialect, self.syntax.escapes());
        let len = bytes.iter().position(|byte| !is_word(*byte))?;
        let (word, start) = (&bytes[..len], out.len());
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword.as_bytes());
        Some(match (word, bytes[len]) {
            ([] | [b'N' | b'n'], b'\'') => (Tag::Text, quoted(len, escapes, out)?),
            ([], b'"') if !self.syntax.has_ansi_quotes => (Tag::Text, quoted(0, escapes, out)?),
            ([b'E' | b'e'], b'\'') if dialect == Dialect::Postgres => {
                (Tag::Text, quoted(1, Escapes::Postgres, out)?)
            }
            ([b'X' | b'x'], b'\'') => {
                let len = quoted(1, Escapes::None, out)?;
                (unhex(out, start), len)
            }
            ([b'B' | b'b'], b'\'') => (Tag::Bare, quoted(1, Escapes::None, out)?),
            ([b'0', b'x', digits @ ..], _) if is_mysql(dialect) => {
                out.extend_from_slice(digits);
                (unhex(out, start), len)
            }
            ([b'_', name @ ..], _) if !name.contains(&b'_') || dialect == Dialect::Firebird => {
                let gap = len + blanks(&bytes[len..]);
                let is_nested = bytes.get(gap) == Some(&b'_');
                let (tag, rest) = if is_nested {
                    (Tag::Unknown, 0)
                } else {
                    self.literal(&bytes[gap..], out)?
                };
                (
                    if tag == Tag::Unknown {
                        tag
                    } else {
                        self.introduce(name, out, start)
                    },
                    gap + rest,
                )
            }
            _ if is("unhex") && bytes[len..].starts_with(b"('") => {
                let len = quoted(len + 1, Escapes::None, out)?;
                match *bytes.get(len)? {
                    b')' => (unhex(out, start), len + 1),
                    _ => (Tag::Unknown, 0),
                }
            }
            _ if is("null") => (Tag::Null, len),
            _ if is("default") => (Tag::Default, len),
            ([b'0'..=b'9' | b'.', ..] | [b'-' | b'+', b'0'..=b'9' | b'.', ..], _) => {
                out.extend_from_slice(word);
                (Tag::Bare, len)
            }
            _ if is("true") || is("false") => {
                out.push(b'0' + u8::from(is("true")));
                (Tag::Bare, len)
            }
            _ => (Tag::Unknown, 0),
        })
    }

    /// Turns the bytes after `start` from the charset that an introducer names into UTF-8.
    fn introduce(self, name: &[u8], out: &mut Vec<u8>, start: usize) -> Tag {
        let name = String::from_utf8_lossy(name);
        if name.eq_ignore_ascii_case("binary") || name.eq_ignore_ascii_case("octets") {
            return Tag::Bytes;
        }
        let charset = Charset::named(&format!("{}:{name}", self.syntax.dialect));
        let Ok(text) = charset.and_then(|charset| Ok(charset.decode(&out[start..])?.into_owned()))
        else {
            return Tag::Bytes;
        };
        out.splice(start.., text.into_bytes());
        Tag::Utf8
    }

    /// Whether what follows a literal leaves it as it is: blanks, comments, or a cast to its own type.
    pub fn keeps_value(self, rest: &[u8]) -> bool {
        rest.trim_ascii().is_empty() || {
            let tokens = Tokens::new(&String::from_utf8_lossy(rest), self.syntax);
            let sql = tokens.cursor();
            let mut words = sql.after(1).tokens.iter();
            sql.is_empty()
                || sql.at("::")
                    && words.all(|token| token.kind != Kind::Text && token.kind != Kind::Number)
        }
    }

    #[inline]
    fn blanks_and_comments(self, bytes: &[u8]) -> Option<usize> {
        let mut at = 0;
        loop {
            at += blanks(&bytes[at..]);
            match self.comment(&bytes[at..])? {
                0 => return Some(at),
                len => at += len,
            }
        }
    }

    /// The length of the comment that `bytes` starts with, which is 0 if there is none.
    #[inline]
    fn comment(self, bytes: &[u8]) -> Option<usize> {
        let is_mysql = is_mysql(self.syntax.dialect);
        match bytes {
            [b'-', b'-', b'!'..=u8::MAX, ..] if is_mysql => Some(0),
            [b'-', b'-', ..] => memchr::memchr(b'\n', bytes),
            [b'#', ..] if is_mysql => memchr::memchr(b'\n', bytes),
            [b'/', b'*', rest @ ..] => memchr::memmem::find(rest, b"*/").map(|len| len + 4),
            _ => Some(0),
        }
    }

    /// The length of all that is left of a value, up to its `,` or `)`.
    fn rest_of_value(self, bytes: &[u8]) -> Option<usize> {
        let (mut at, mut depth, mut ignored) = (0, 0usize, Vec::new());
        loop {
            let rest = bytes.get(at..)?;
            at += match *rest.first()? {
                b',' | b')' if depth == 0 => return Some(at),
                b'\'' | b'"' | b'`' => {
                    let is_escaped = bytes[..at]
                        .last()
                        .is_some_and(|byte| byte.eq_ignore_ascii_case(&b'e'));
                    let escapes = if is_escaped {
                        Escapes::Postgres
                    } else {
                        self.syntax.escapes()
                    };
                    read_quoted(rest, escapes, self.wide, &mut ignored)?
                }
                b'$' if self.syntax.dialect == Dialect::Postgres => {
                    let tag = rest.get(..2 + rest[1..].iter().position(|byte| !is_word(*byte))?)?;
                    match tag.ends_with(b"$") {
                        true => memchr::memmem::find(&rest[tag.len()..], tag)? + 2 * tag.len(),
                        false => 1,
                    }
                }
                byte => {
                    depth = (depth + usize::from(b"([".contains(&byte)))
                        .saturating_sub(usize::from(b")]".contains(&byte)));
                    self.comment(rest)?.max(1)
                }
            };
        }
    }

    /// Reads a line of COPY's text format.
    pub fn copied(self, mut line: &[u8], row: &mut RowBuffer) {
        loop {
            let (out, is_null) = (
                row.open(),
                matches!(line, [b'\\', b'N'] | [b'\\', b'N', b'\t', ..]),
            );
            let goes_on = loop {
                let len = escapes::find(line, [b'\t', b'\\'], self.wide).unwrap_or(line.len());
                out.extend_from_slice(&line[..len]);
                let (stop, rest) = (line.get(len), line.get(len + 1..).unwrap_or_default());
                if stop != Some(&b'\\') {
                    line = rest;
                    break stop.is_some();
                }
                line = &rest[read_escape(rest, Escapes::Postgres, out).unwrap_or(0)..];
            };
            row.close(if is_null { Tag::Null } else { Tag::Text });
            if !goes_on {
                return;
            }
        }
    }
}

/// Turns the hexadecimal digits after `start` into bytes.
fn unhex(out: &mut Vec<u8>, start: usize) -> Tag {
    if (out.len() - start) % 2 == 1 {
        out.insert(start, b'0');
    }
    let Ok(bytes) = hex::decode(&out[start..]) else {
        return Tag::Unknown;
    };
    out.splice(start.., bytes);
    Tag::Bytes
}
