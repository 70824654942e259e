//! The encodings that a PostgreSQL database can have.

use crate::charset::Charset;
use crate::error::{Error, ErrorKind, Result};
use crate::name;

/// A server encoding.
#[derive(Clone, Copy, Eq, PartialEq)]
pub(super) struct Encoding {
    /// PostgreSQL's name for it.
    pub name: &'static str,
    /// The C library's name for it, if PostgreSQL pairs it with one.
    pub codeset: Option<&'static str>,
}

const fn paired(name: &'static str, codeset: &'static str) -> Encoding {
    let codeset = Some(codeset);
    Encoding { name, codeset }
}

const fn unpaired(name: &'static str) -> Encoding {
    let codeset = None;
    Encoding { name, codeset }
}

pub(super) const UTF8: Encoding = paired("UTF8", "UTF-8");

const ALL: &[Encoding] = &[
    UTF8,
    paired("LATIN1", "ISO-8859-1"),
    paired("LATIN2", "ISO-8859-2"),
    paired("LATIN3", "ISO-8859-3"),
    paired("LATIN4", "ISO-8859-4"),
    paired("LATIN5", "ISO-8859-9"),
    paired("LATIN6", "ISO-8859-10"),
    paired("LATIN7", "ISO-8859-13"),
    paired("LATIN8", "ISO-8859-14"),
    paired("LATIN9", "ISO-8859-15"),
    paired("LATIN10", "ISO-8859-16"),
    paired("ISO_8859_5", "ISO-8859-5"),
    paired("ISO_8859_6", "ISO-8859-6"),
    paired("ISO_8859_7", "ISO-8859-7"),
    paired("ISO_8859_8", "ISO-8859-8"),
    paired("KOI8R", "KOI8-R"),
    paired("KOI8U", "KOI8-U"),
    paired("WIN866", "CP866"),
    paired("WIN874", "CP874"),
    paired("WIN1250", "CP1250"),
    paired("WIN1251", "CP1251"),
    paired("WIN1252", "CP1252"),
    paired("WIN1253", "CP1253"),
    paired("WIN1254", "CP1254"),
    paired("WIN1255", "CP1255"),
    paired("WIN1256", "CP1256"),
    paired("WIN1257", "CP1257"),
    paired("WIN1258", "CP1258"),
    paired("EUC_CN", "GB2312"),
    paired("EUC_JP", "EUC-JP"),
    paired("EUC_KR", "EUC-KR"),
    paired("EUC_TW", "EUC-TW"),
    unpaired("EUC_JIS_2004"),
    unpaired("MULE_INTERNAL"),
    unpaired("SQL_ASCII"),
];

/// Whether a database can have this charset. The others are for clients alone.
pub(crate) fn is_server_encoding(charset: Charset) -> bool {
    ALL.iter()
        .any(|encoding| encoding.name == charset.bare_name())
}

impl Encoding {
    /// The encoding with this name, PostgreSQL's or the C library's.
    pub fn find(word: &str) -> Option<Self> {
        let names = |e: &Self| [Some(e.name), e.codeset].into_iter().flatten();
        let found = ALL
            .iter()
            .find(|e| names(e).any(|n| name::matches(n, word)));
        found.copied()
    }

    pub fn named(word: &str) -> Result<Self> {
        Self::find(word).ok_or_else(|| {
            let names: Vec<_> = ALL.iter().map(|encoding| encoding.name).collect();
            let message =
                format!("{word:?} is not an encoding that a PostgreSQL database can have");
            Error::new(ErrorKind::InvalidOption, message)
                .with_hint(format!("those are {}", names.join(", ")))
        })
    }

    pub fn charset(self) -> Result<Charset> {
        match self == UTF8 {
            true => Ok(Charset::utf8()),
            false => Charset::named(&format!("postgres:{}", self.name)),
        }
    }

    pub fn works_with_icu(self) -> bool {
        self.codeset.is_some() && !matches!(self.name, "LATIN10" | "WIN874")
    }
}
