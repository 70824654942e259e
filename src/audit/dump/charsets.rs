//! The charset of one dialect that takes the place of another's.

use super::Role;
use super::lexer::is_mysql;
use crate::charset::Charset;
use crate::dialect::postgres;
use crate::name::{self, Dialect};

/// Two tables of one code page disagree at most on whether its 32 control codes are characters.
const MOST_UNSHARED_BYTES: usize = 32;

pub(super) struct Counterpart {
    pub charset: Charset,
    /// Whether it reads the source's bytes as the same characters.
    pub reads_alike: bool,
    /// The bytes that the source takes, and it does not.
    pub refused_bytes: Vec<u8>,
}

/// Whether two dialects have the same charsets, and the same SQL for them.
pub(super) fn are_akin(a: Dialect, b: Dialect) -> bool {
    a == b || (is_mysql(a) && is_mysql(b))
}

/// The target's own table of the same code page, or else UTF-8. A charset that merely has all the
/// characters will not do: `armscii8` has those of `ascii`, and no one would want it.
pub(super) fn counterpart(source: Charset, role: Role, to: Dialect) -> Option<Counterpart> {
    let is_stored = role != Role::Encoding;
    let is_akin = source.dialect().is_some_and(|from| are_akin(from, to));
    let is_namesake = |c: &Charset| name::matches(c.bare_name(), source.bare_name());
    let is_usable =
        |c: &Charset| !is_stored || to != Dialect::Postgres || postgres::is_server_encoding(*c);
    let all = || Charset::in_dialect(to).filter(is_usable);
    let same = all().filter(|c| c.same_mapping(source) && (is_akin || !source.is_utf8()));
    let own = characters(source);
    let near = all().filter_map(|charset| {
        let pairs = Vec::from_iter(own.as_ref()?.iter().copied().zip(characters(charset)?));
        let unshared = Vec::from_iter(pairs.iter().filter(|(a, b)| a != b));
        let is_harmless = |(a, b): &&(Option<char>, Option<char>)| {
            a.is_none() || (b.is_none() && !is_stored && a.is_some_and(char::is_control))
        };
        (unshared.len() <= MOST_UNSHARED_BYTES && unshared.iter().all(is_harmless))
            .then_some((charset, unshared.len()))
    });
    let alike = (all().find(|c| is_akin && is_namesake(c)))
        .or_else(|| same.min_by_key(|c| !is_namesake(c)))
        .or_else(|| {
            Some(
                near.min_by_key(|(c, unshared)| (*unshared, !is_namesake(c)))?
                    .0,
            )
        });
    let charset = alike.or_else(|| all().find(|c| c.is_utf8() && c.can_hold_char(char::MAX)))?;
    let is_ascii = own
        .as_ref()
        .is_some_and(|own| own.iter().flatten().all(char::is_ascii));
    let takes = |charset: Charset, byte: u8| charset.decode(&[byte]).is_ok();
    let is_refused =
        |byte: &u8| charset.max_bytes() == 1 && takes(source, *byte) && !takes(charset, *byte);
    Some(Counterpart {
        charset,
        reads_alike: alike.is_some() || source.is_utf8() || is_ascii,
        refused_bytes: (1..=u8::MAX).filter(is_refused).collect(),
    })
}

/// What each byte but NUL means, if one byte is one character. Firebird reads an unassigned one as
/// NUL.
fn characters(charset: Charset) -> Option<Vec<Option<char>>> {
    let meaning = |byte| charset.first_unit(&[byte])?.char.filter(|c| *c != '\0');
    (charset.max_bytes() == 1 && !charset.is_raw()).then(|| (1..=u8::MAX).map(meaning).collect())
}
