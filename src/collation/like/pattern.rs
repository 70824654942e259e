//! The syntax of patterns.

use super::{Like, Matching};
use crate::collation::Collation;
use crate::collation::letter::{Kind, Letter};
use crate::error::{Error, ErrorKind, Result};
use crate::name::Dialect;
use crate::order::Form;

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(super) enum Token {
    Literal(Letter),
    /// `_`.
    One,
    /// `%`, however many in a row.
    Many,
}

impl Token {
    pub fn letter(&self) -> Option<Letter> {
        match self {
            Self::Literal(letter) => Some(*letter),
            Self::One | Self::Many => None,
        }
    }
}

pub(super) fn parse(
    collation: &Collation,
    pattern: &[u8],
    form: Form,
    escape: Option<char>,
) -> Result<Vec<Token>> {
    let (dialect, charset) = (collation.info().dialect, collation.info().charset);
    let is_mysql = matches!(
        dialect,
        Dialect::Mysql | Dialect::Mariadb | Dialect::Scratchbird
    );
    let [many, one] = ['%', '_'].map(|c| Letter::of_char(c, charset));
    let has_wildcards = charset.name() != "firebird:OCTETS";
    if !has_wildcards && escape.is_some() {
        let message = format!("{charset} has no wildcards, and takes no escape character");
        return Err(Error::new(ErrorKind::InvalidPattern, message));
    }
    if charset.is_raw() && escape.is_some_and(|c| !c.is_ascii()) {
        let message = format!("the escape character must be one byte in {charset}");
        return Err(Error::new(ErrorKind::InvalidPattern, message));
    }
    let escape = escape.map(
        |c| match c.is_ascii() && is_mysql && charset.min_bytes() == 1 {
            // In sjis the backslash converts to two bytes, and the escape character is still one.
            true => Letter::new(Kind::Own, &[c as u8]),
            false => Letter::of_char(c, charset),
        },
    );
    let is_mariadb = dialect == Dialect::Mariadb;
    // In MariaDB a wildcard stays one, even if it is named as the escape character. The exception is
    // `_` in most collations of Unicode, unless it is last or follows a `%`.
    let is_unicode = charset.min_bytes() > 1
        || (charset.is_utf8() && !collation.info().bare_name().ends_with("_bin"));
    let escape = escape.filter(|e| !is_mariadb || (*e != many && (*e != one || is_unicode)));
    // Firebird folds the pattern before it reads it, so `X` serves for the escape character `x`.
    let is = |a: Letter, b: Letter| match (dialect, collation.matching()) {
        (Dialect::Firebird, Matching::Letters(likeness)) => {
            likeness.identify(collation, a) == likeness.identify(collation, b)
        }
        _ => a == b,
    };
    let is_escape = |letter| escape.is_some_and(|escape| is(letter, escape));

    let mut letters = collation.reader(form).letters(pattern);
    let (mut tokens, mut start, mut count) = (Vec::new(), 0, 0);
    let mut follows_many = false;
    while let Some((letter, mut end)) = letters.next() {
        let invalid = |message: &str| {
            Error::new(ErrorKind::InvalidPattern, message)
                .with_hint("write the escape character twice to match it")
                .at(start as u64)
        };
        let token = if is_escape(letter) && !(is_mariadb && letter == one && follows_many) {
            match letters.next() {
                None if is_mariadb && letter == one => Token::One,
                None if is_mysql => Token::Literal(letter),
                None => return Err(invalid("the LIKE pattern ends with its escape character")),
                Some((next, next_end)) => {
                    let is_special = is(next, many) || is(next, one) || is_escape(next);
                    if dialect == Dialect::Firebird && !is_special {
                        return Err(invalid(
                            "in Firebird the escape character must come before %, _ or itself",
                        ));
                    }
                    (end, count) = (next_end, count + 1);
                    Token::Literal(next)
                }
            }
        } else if has_wildcards && is(letter, many) {
            Token::Many
        } else if has_wildcards && is(letter, one) {
            Token::One
        } else {
            Token::Literal(letter)
        };
        (start, count) = (end, count + 1);
        follows_many = token == Token::Many || (follows_many && token == Token::One);
        if count > Like::MAX_CHARS {
            let limit = Like::MAX_CHARS;
            let message = format!("the LIKE pattern has more than {limit} characters");
            return Err(Error::new(ErrorKind::TooLong, message));
        }
        if token != Token::Many || tokens.last() != Some(&token) {
            tokens.push(token);
        }
    }
    Ok(tokens)
}
