//! CUBRID's built-in collations.

use std::sync::Arc;

use crate::charset::Charset;
use crate::collation::{CollationInfo, Fidelity};
use crate::dialect::{Entry, Recipe};
use crate::error::Result;
use crate::name::Dialect;
use crate::order::simple::{Simple, Trailing};

/// In order of their ids, from 0.
pub(super) const NAMES: &[&str] = &[
    "iso88591_bin",
    "utf8_bin",
    "iso88591_en_cs",
    "iso88591_en_ci",
    "utf8_en_cs",
    "utf8_en_ci",
    "utf8_tr_cs",
    "utf8_ko_cs",
    "euckr_bin",
    "binary",
];

/// Each Turkish letter, and the letter that it follows.
const TURKISH: (&str, &str) = ("ÇĞİÖŞÜçğıöşü", "CGIOSUcghosu");
const IDEOGRAPHIC_SPACE_IN_EUC_KR: u32 = 0xA1A1;

pub(super) fn entry(name: &str) -> Result<Entry> {
    let (prefix, kind) = name.split_once('_').unwrap_or((name, name));
    let (charset, kind) = match prefix {
        "iso88591" => ("ISO-8859-1", kind),
        "utf8" => ("UTF-8", kind),
        "euckr" => ("EUC-KR", prefix),
        _ => ("mysql:binary", kind),
    };
    let (charset, fidelity) = (Charset::named(charset)?, Fidelity::Approximate);
    let mut info = CollationInfo::new(Dialect::Cubrid, name, charset, fidelity, "cubrid");
    info.id = (0..)
        .zip(NAMES)
        .find(|(_, n)| **n == name)
        .map(|(id, _)| id);
    info.locale = kind.split_once('_').map(|(language, _)| language.into());
    info.note = Some("it follows CUBRID's rules, but was not checked against a server".into());
    let text = Simple::new(charset).lowest_space();
    let order = match kind {
        "binary" => Simple::new(charset).without(Trailing::Nuls),
        "en_ci" => text.ascii_upper(),
        "euckr" => text.another_space(IDEOGRAPHIC_SPACE_IN_EUC_KR),
        "tr_cs" => (TURKISH.0.chars().zip(TURKISH.1.bytes())).fold(text, |order, (c, anchor)| {
            order.put_after(c.into(), &[anchor])
        }),
        _ => text,
    };
    Ok(Entry::new(info, Recipe::Built(Arc::new(order))))
}
