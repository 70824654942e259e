//! Names and values as SQL.

use collatrix::Dialect;

use super::is_mysql;

/// `text` between quotes, in which a quote is doubled.
pub fn between(text: &str, quote: char) -> String {
    let doubled = text.replace(quote, &String::from_iter([quote; 2]));
    format!("{quote}{doubled}{quote}")
}

pub fn name(dialect: Dialect, name: &str) -> String {
    between(name, if is_mysql(dialect) { '`' } else { '"' })
}

/// A literal on one line, but in Firebird, which has no escapes.
pub fn text(dialect: Dialect, text: &str) -> String {
    let escaped = || {
        let text = text.replace('\\', "\\\\").replace('\0', "\\0");
        between(&text.replace('\n', "\\n").replace('\r', "\\r"), '\'')
    };
    match dialect {
        Dialect::Mysql | Dialect::Mariadb => escaped(),
        Dialect::Postgres if text.contains(['\\', '\n', '\r']) => format!("E{}", escaped()),
        _ => between(text, '\''),
    }
}

pub fn hex(bytes: &[u8]) -> String {
    hex::encode_upper(bytes)
}
