//! Where a schema's rows come from: a live server, or a dump.

pub mod dump;
mod literals;
pub mod server;
mod store;

use std::borrow::Cow;

use collatrix::Charset;
use collatrix::internal::charset::is_raw;

use crate::Result;
use crate::schema::{Column, Table, Type};

/// A value that a check wants of each row.
#[derive(Clone, PartialEq)]
pub enum Field {
    Column {
        at: usize,
        /// That of its bytes, if it is text.
        charset: Option<Charset>,
        /// Whether equal values must be spelt alike.
        is_key: bool,
    },
    /// An expression for a live server to evaluate, which gives text.
    Asked(String),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Cell<'a> {
    Null,
    /// Numbers have one spelling each, and binary strings are in hexadecimal.
    Text(Cow<'a, str>),
    /// Bytes that are not text in their column's charset.
    Invalid(Vec<u8>),
    /// What the source does not tell.
    Unknown,
}

pub type Take<'a> = &'a mut dyn FnMut(&[Cell<'_>]) -> Result<()>;

pub trait Rows {
    /// Streams the rows of one table, and not those of its partitions.
    fn read(&mut self, table: &Table, fields: &[Field], take: Take<'_>) -> Result<()>;

    /// The server, if it is live.
    fn server(&mut self) -> Option<&mut server::Server> {
        None
    }
}

impl<'a> Cell<'a> {
    /// A column's value, in its one spelling.
    #[inline]
    fn of(column: &Column, text: Cow<'a, str>) -> Self {
        Self::Text(match (&column.kind, text) {
            (Type::Char(_), Cow::Borrowed(text)) => text.trim_end_matches(' ').into(),
            (Type::Char(_), Cow::Owned(text)) => text.trim_end_matches(' ').to_owned().into(),
            (Type::Number, Cow::Borrowed(text)) => number(text),
            (Type::Number, Cow::Owned(text)) => number(&text).into_owned().into(),
            (_, text) => text,
        })
    }

    /// A column's value from bytes. Those of no charset are taken for UTF-8.
    #[inline]
    fn decode(column: &Column, bytes: &'a [u8], charset: Charset) -> Self {
        let is_raw = is_raw(charset);
        match if is_raw { Charset::utf8() } else { charset }.decode(bytes) {
            Ok(text) => Self::of(column, text),
            Err(_) if is_raw => Self::Unknown,
            Err(_) => Self::Invalid(bytes.to_vec()),
        }
    }

    #[inline]
    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    pub fn into_owned(self) -> Cell<'static> {
        match self {
            Self::Null => Cell::Null,
            Self::Text(text) => Cell::Text(text.into_owned().into()),
            Self::Invalid(bytes) => Cell::Invalid(bytes),
            Self::Unknown => Cell::Unknown,
        }
    }

    pub fn borrowed(&self) -> Cell<'_> {
        self.text()
            .map_or_else(|| self.clone(), |text| Cell::Text(text.into()))
    }
}

/// The one spelling of a number or a truth value: `1` for `01`, `1.00` and `true`.
#[inline]
pub fn number(text: &str) -> Cow<'_, str> {
    if !text.starts_with('0') && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return text.into();
    }
    let text = text.trim();
    match &*text.to_ascii_lowercase() {
        "t" | "true" => return "1".into(),
        "f" | "false" => return "0".into(),
        lower if lower.contains('e') => {
            // Adding zero turns -0 into 0.
            return lower
                .parse::<f64>()
                .map_or(text.into(), |float| (float + 0.0).to_string().into());
        }
        _ => {}
    }
    let (sign, digits) = text
        .strip_prefix('-')
        .map_or(("", text), |digits| ("-", digits));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    match (
        whole.trim_start_matches(['+', '0']),
        fraction.trim_end_matches('0'),
    ) {
        ("", "") => "0".into(),
        ("", fraction) => format!("{sign}0.{fraction}").into(),
        (whole, "") => format!("{sign}{whole}").into(),
        (whole, fraction) => format!("{sign}{whole}.{fraction}").into(),
    }
}

#[cfg(test)]
mod tests {
    use super::number;

    #[test]
    fn equal_numbers_are_spelt_alike() {
        for (spellings, one) in [
            ("1 01 +1 1.00 1e0 t TRUE", "1"),
            ("0 -0 0.0 -0e0 f", "0"),
            ("-.50 -5e-1", "-0.5"),
            ("100 100.0", "100"),
        ] {
            spellings
                .split(' ')
                .for_each(|text| assert_eq!(number(text), one, "{text}"));
        }
    }
}
