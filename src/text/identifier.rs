//! The names of tables and columns.

use std::borrow::Cow;

use super::{Case, Casing, Text};
use crate::error::{Error, ErrorKind, Result};
use crate::name::Dialect;

const MAX_CHARS: usize = 128;
const MAX_BYTES: usize = 512;

/// Checks a name, as it would stand between quotes.
///
/// It must have from 1 to 128 characters in at most 512 bytes, and no NUL. In MySQL and MariaDB it
/// may have no character past U+FFFF. An engine's own, lower limit on length is not applied.
///
/// ```
/// use collatrix::{Dialect, text::check_identifier};
///
/// assert!(check_identifier("🍣", Dialect::Postgres).is_ok());
/// assert!(check_identifier("🍣", Dialect::Mysql).is_err());
/// ```
pub fn check_identifier<'a>(name: impl Into<Text<'a>>, dialect: Dialect) -> Result<()> {
    let name = name.into();
    let invalid = |cause| {
        Error::new(
            ErrorKind::InvalidIdentifier,
            format!("the identifier {cause}"),
        )
    };
    let too_long = |len, most, unit| invalid(format!("has {len} {unit}, and the limit is {most}"));
    if name.byte_len() == 0 {
        return Err(invalid("is empty".to_owned()));
    } else if name.byte_len() > MAX_BYTES {
        return Err(too_long(name.byte_len(), MAX_BYTES, "bytes"));
    } else if name.char_len() > MAX_CHARS {
        return Err(too_long(name.char_len(), MAX_CHARS, "characters"));
    }
    let is_bmp_only = matches!(dialect, Dialect::Mysql | Dialect::Mariadb);
    let is_banned = |&c: &char| c == '\0' || (is_bmp_only && c > '\u{FFFF}');
    match name.decode()?.chars().find(is_banned).map(u32::from) {
        Some(c) => Err(invalid(format!(
            "has U+{c:04X}, which {dialect} does not allow"
        ))),
        None => Ok(()),
    }
}

/// A spelling that names share if they differ only in case. No locale affects it, so that `ID` is
/// `id` in Turkey too.
///
/// ```
/// assert_eq!(collatrix::text::fold_identifier("STRAßEN_ID")?, "strassen_id");
/// # Ok::<(), collatrix::Error>(())
/// ```
pub fn fold_identifier(name: &str) -> Result<Cow<'_, str>> {
    Ok(Casing::root()?.apply(Case::Fold, name))
}
