//! A statement's bytes as text.

use collatrix::Charset;
use collatrix::internal::charset::{is_raw, is_utf8};

use super::escapes::read_quoted;
use super::{Syntax, is_mysql, quote};

/// Reads a statement in a charset, with U+FFFD for what is no text in it.
///
/// A literal of MySQL that names its charset, as `_latin1'é'` does, has that one's bytes whatever the
/// rest is in. It becomes one of utf8mb4, so that it means the same when a script repeats it.
pub fn decode(sql: &[u8], charset: Charset, syntax: Syntax) -> String {
    let plain = |bytes: &[u8]| {
        let text = Some(charset)
            .filter(|own| !is_raw(*own))
            .and_then(|own| own.decode(bytes).ok());
        text.unwrap_or_else(|| String::from_utf8_lossy(bytes))
            .into_owned()
    };
    if sql.is_ascii() || !is_mysql(syntax.dialect) || charset.max_bytes() > 1 && !is_utf8(charset) {
        return plain(sql);
    }
    let (mut text, mut done, mut at) = (String::new(), 0, 0);
    while let Some(start) = memchr::memchr2(b'\'', b'`', &sql[at..]).map(|len| at + len) {
        let mut content = Vec::new();
        at = start + read_quoted(&sql[start..], syntax.escapes(), None, &mut content).unwrap_or(1);
        let name = sql[done..start]
            .rsplit(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_')
            .next()
            .unwrap_or_default();
        let own = name.strip_prefix(b"_").and_then(|name| {
            Charset::named(&format!("{}:{}", syntax.dialect, name.escape_ascii())).ok()
        });
        let own = own.filter(|own| !is_raw(*own) && !content.is_ascii());
        if let Some(literal) = own.and_then(|own| own.decode(&content).ok()) {
            let literal = match syntax.has_backslash_escapes {
                true => quote::text(syntax.dialect, &literal),
                false => quote::between(&literal, '\''),
            };
            let introducer = if own.is_some_and(is_utf8) {
                name.escape_ascii().to_string()
            } else {
                "_utf8mb4".to_owned()
            };
            text += &format!(
                "{}{introducer}{literal}",
                plain(&sql[done..start - name.len()])
            );
            done = at;
        }
    }
    text + &plain(&sql[done..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_literal_keeps_its_meaning() {
        let sql = b"`\xC3\xA9'` AS (concat(_latin1'\xE9\\'x', _latin1'x', '\xC3\xA9'))";
        let text = decode(sql, Charset::utf8(), Syntax::of(collatrix::Dialect::Mysql));
        assert_eq!(text, "`é'` AS (concat(_utf8mb4'é''x', _latin1'x', 'é'))");
    }
}
