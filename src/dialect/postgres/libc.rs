//! The provider `libc`: C, POSIX and the locales of glibc.

use super::catalog::{self, GlibcLocale};
use super::encoding::{Encoding, UTF8};
use super::windows;
use crate::attributes::Strength;
use crate::collation::{CollationInfo, Fidelity};
use crate::data::DataSet;
use crate::dialect::conventions::Casing;
use crate::dialect::{Entry, Recipe};
use crate::error::Result;
use crate::name::{self, Dialect};

/// The locales whose order in a legacy encoding is not that of the same text in UTF-8.
const DEPARTING: [&str; 3] = ["ja_JP.EUC-JP", "ko_KR.EUC-KR", "uz_UZ.ISO-8859-1"];

#[derive(Clone, Copy, Eq, PartialEq)]
pub(super) enum Locale {
    C,
    Posix,
    CUtf8,
    Glibc(&'static GlibcLocale),
}

impl Locale {
    /// The locale that `word` spells, and the encoding if it implies one.
    pub fn find(word: &str) -> Result<Option<(Self, Option<Encoding>)>> {
        let nearest = windows::nearest(word);
        let word = nearest.as_deref().unwrap_or(word);
        Ok(match name::fold(word).as_str() {
            "c" => Some((Self::C, None)),
            "posix" => Some((Self::Posix, None)),
            "cutf8" => Some((Self::CUtf8, Some(UTF8))),
            _ => catalog::locales()?
                .find_glibc(word)
                .map(|(locale, stated)| {
                    // These exist for the sake of one codeset, which their names leave out.
                    let is_euro = locale.name.ends_with("@euro");
                    let implied = locale.encodings().next().filter(|_| is_euro);
                    (Self::Glibc(locale), stated.or(implied))
                }),
        })
    }

    /// Whether its name says nothing of the encoding, because it works in all.
    pub fn is_portable(self) -> bool {
        matches!(self, Self::C | Self::Posix)
    }

    pub fn name(self, encoding: Encoding) -> String {
        match self {
            Self::C => "C".to_owned(),
            Self::Posix => "POSIX".to_owned(),
            Self::CUtf8 => "C.UTF-8".to_owned(),
            Self::Glibc(locale) => {
                let (base, modifier) = locale.parts();
                let codeset = encoding.codeset.unwrap_or(encoding.name);
                format!("{base}.{codeset}{modifier}")
            }
        }
    }

    pub fn casing(self) -> Casing {
        match self {
            Self::C | Self::Posix => Casing::Ascii,
            Self::Glibc(locale) if locale.turkic => Casing::GlibcTurkic,
            _ => Casing::Glibc,
        }
    }

    pub fn entry(self, name: &str, encoding: Encoding) -> Result<Entry> {
        let Self::Glibc(locale) = self else {
            return super::bytewise(name, encoding);
        };
        let (charset, version) = (encoding.charset()?, catalog::locales()?.glibc_version);
        let mut info =
            CollationInfo::new(Dialect::Postgres, name, charset, Fidelity::Exact, version);
        info.tie_break = true;
        info.strength = Some(Strength::Identical);
        info.locale = Some(locale.tag());
        if encoding != UTF8 && !locale.encodings().any(|supported| supported == encoding) {
            info.fidelity = Fidelity::Approximate;
            let note = "glibc does not ship this locale in this encoding; it has its UTF-8 order";
            info.note = Some(note.into());
        }
        if DEPARTING.contains(&self.name(encoding).as_str()) {
            info.fidelity = Fidelity::Approximate;
            let note = "it has its UTF-8 order, from which glibc departs for a few characters in this encoding";
            info.note = Some(note.into());
        }
        let recipe = Recipe::Glibc(DataSet::named(version)?, locale.order);
        Ok(Entry::new(info, recipe))
    }
}
