//! The syntax of patterns.

use super::{Like, Matching};
use crate::collation::Collation;
use crate::collation::letter::{Kind, Letter};
use crate::error::{Error, ErrorKind, Result};
use crate::order::Form;

/// How an engine reads a pattern.
#[derive(Clone, Copy)]
pub(crate) struct Syntax {
    pub default_escape: Option<char>,
    pub has_wildcards: bool,
    /// Whether an escape character at the end of the pattern stands for itself, and is no error.
    pub allows_last_escape: bool,
    /// Whether an escape character in ASCII is that one byte, though in `sjis` the backslash
    /// converts to two.
    pub is_escape_a_byte: bool,
    /// Whether only `%`, `_` and the escape character itself may be escaped.
    pub escapes_only_specials: bool,
    /// Whether the pattern is folded before it is read, so that `X` serves for the escape `x`.
    pub is_folded: bool,
    pub escaping_wildcard: EscapingWildcard,
}

/// What a wildcard does when it is named as the escape character.
#[derive(Clone, Copy, Eq, PartialEq)]
pub(crate) enum EscapingWildcard {
    Escapes,
    StaysWildcard,
    /// `_` escapes, unless it is last or follows a `%`. `%` stays a wildcard.
    UnderscoreEscapes,
}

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
    let (syntax, charset) = (collation.0.conventions.syntax, collation.info().charset);
    let [many, one] = ['%', '_'].map(|c| Letter::of_char(c, charset));
    if !syntax.has_wildcards && escape.is_some() {
        let message = format!("{charset} has no wildcards, and takes no escape character");
        return Err(Error::new(ErrorKind::InvalidPattern, message));
    }
    if charset.is_raw() && escape.is_some_and(|c| !c.is_ascii()) {
        let message = format!("the escape character must be one byte in {charset}");
        return Err(Error::new(ErrorKind::InvalidPattern, message));
    }
    let is_byte = syntax.is_escape_a_byte && charset.min_bytes() == 1;
    let escape = escape.map(|c| match c.is_ascii() && is_byte {
        true => Letter::new(Kind::Own, &[c as u8]),
        false => Letter::of_char(c, charset),
    });
    let escape = escape.filter(|escape| match syntax.escaping_wildcard {
        EscapingWildcard::Escapes => true,
        EscapingWildcard::StaysWildcard => *escape != many && *escape != one,
        EscapingWildcard::UnderscoreEscapes => *escape != many,
    });
    let may_stay_wild =
        |letter| letter == one && syntax.escaping_wildcard == EscapingWildcard::UnderscoreEscapes;
    let is = |a: Letter, b: Letter| match collation.matching() {
        Matching::Letters(equivalence) if syntax.is_folded => {
            equivalence.identify(collation, a) == equivalence.identify(collation, b)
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
        let token = if is_escape(letter) && !(may_stay_wild(letter) && follows_many) {
            match letters.next() {
                None if may_stay_wild(letter) => Token::One,
                None if syntax.allows_last_escape => Token::Literal(letter),
                None => return Err(invalid("the LIKE pattern ends with its escape character")),
                Some((next, next_end)) => {
                    let is_special = is(next, many) || is(next, one) || is_escape(next);
                    if syntax.escapes_only_specials && !is_special {
                        return Err(invalid(
                            "here the escape character must come before %, _ or itself",
                        ));
                    }
                    (end, count) = (next_end, count + 1);
                    Token::Literal(next)
                }
            }
        } else if syntax.has_wildcards && is(letter, many) {
            Token::Many
        } else if syntax.has_wildcards && is(letter, one) {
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
