//! The back ends for Firebird's own collations, and for the small orders of one level.

mod folded;
mod legacy;
mod legacy_key;
mod nocase;
mod simple;
mod table;

#[cfg(test)]
mod tests;

pub(crate) use folded::Folded;
pub(crate) use legacy::Legacy;
pub(crate) use nocase::Nocase;
pub(crate) use simple::{Simple, Trailing};

use super::Form;
use crate::{Charset, Error, ErrorKind};

/// The charset in which input of this form is spelt.
fn source(charset: Charset, form: Form) -> Charset {
    match form {
        Form::Utf8 if !charset.is_raw() => Charset::utf8(),
        _ => charset,
    }
}

/// `text` without the ill-formed bytes at its end, which more bytes might make a character.
fn settled(text: &[u8], source: Charset) -> &[u8] {
    let (mut at, mut end) = (0, 0);
    while let Some(unit) = text.get(at..).and_then(|rest| source.first_unit(rest)) {
        at += unit.len;
        if unit.code.is_some() {
            end = at;
        }
    }
    text.get(..end).unwrap_or(text)
}

/// The last place, up to `at`, where both strings start a UTF-8 sequence.
#[inline]
fn utf8_boundary(a: &[u8], b: &[u8], mut at: usize) -> usize {
    let continues = |text: &[u8], at: usize| text.get(at).is_some_and(|byte| byte & 0xC0 == 0x80);
    while at > 0 && (continues(a, at) || continues(b, at)) {
        at -= 1;
    }
    at
}

/// The two hexadecimal numbers on each line of an embedded file.
pub(crate) fn hex_pairs(file: &str) -> crate::Result<Vec<(u32, u32)>> {
    let number = |digits| u32::from_str_radix(digits, 16).ok();
    let pair = |line| str::split_once(line, ' ').and_then(|(a, b)| number(a).zip(number(b)));
    file.lines()
        .map(pair)
        .collect::<Option<_>>()
        .ok_or_else(damaged)
}

pub(crate) fn damaged() -> Error {
    Error::new(
        ErrorKind::InvalidData,
        "the embedded Firebird data is damaged",
    )
    .with_hint("remake it with `cargo xtask firebird record`")
}
