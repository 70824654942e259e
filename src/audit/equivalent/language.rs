//! The language that a collation is for, and which others can stand in for it.

use std::collections::HashMap;

use icu_locale_core::Locale;

use crate::collation::CollationInfo;
use crate::data;
use crate::dialect::{Catalog, firebird, icu};
use crate::error::Result;
use crate::name::Dialect;

/// Languages whose alphabets are ordered as another's is. Engines that lack the first tell their
/// users to take the second.
const RELATIVES: [(&str, &str); 9] = [
    ("an", "es"),
    ("ast", "es"),
    ("bs", "hr"),
    ("da", "no"),
    ("fi", "sv"),
    ("gl", "es"),
    ("hr", "bs"),
    ("no", "da"),
    ("sr", "hr"),
];

#[derive(Clone)]
pub(super) struct Language {
    /// The locale without extensions, such as `sr-Latn-RS`.
    pub tag: String,
    /// The language alone. Both forms of Norwegian are `no`.
    code: String,
    /// Serbian and some others have an order for the Latin script, and one for another.
    is_latin: bool,
}

/// How a candidate's language stands to the source's. Less is better.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub(super) enum Kinship {
    Same,
    Relative,
    /// The candidate serves no one language.
    Neutral,
}

impl Language {
    pub fn of(catalog: &Catalog, info: &CollationInfo) -> Option<Self> {
        let legacy = || firebird::language(info).filter(|_| info.dialect == Dialect::Firebird);
        Self::of_tag(catalog, info.locale().or_else(legacy)?)
    }

    /// `None` for the root locale.
    pub fn of_tag(catalog: &Catalog, tag: &str) -> Option<Self> {
        let mut id = Locale::try_from_str(tag).ok()?.id;
        id.variants.clear();
        let likely = || icu::likely_script(catalog.icu_data().ok()?, id.language).ok()?;
        let script = id.script.or_else(likely);
        let code = match id.language.as_str() {
            "und" => return None,
            "nb" | "nn" => "no",
            code => code,
        };
        Some(Self {
            tag: id.to_string(),
            code: code.to_owned(),
            is_latin: script.is_none_or(|script| script.as_str() == "Latn"),
        })
    }

    pub fn is(&self, code: &str) -> bool {
        self.code == code
    }

    /// The tag, then each that it falls back to, then a relative's.
    pub fn fallbacks(&self) -> impl Iterator<Item = &str> {
        let parents = std::iter::successors(Some(&*self.tag), |tag| Some(tag.rsplit_once('-')?.0));
        parents.chain(self.relative())
    }

    fn relative(&self) -> Option<&'static str> {
        let found = RELATIVES.iter().find(|pair| self.is(pair.0))?;
        self.is_latin.then_some(found.1)
    }

    /// Whether the root order misplaces any of its letters. It does not for German or Russian.
    pub fn has_own_order(&self, catalog: &Catalog) -> bool {
        let specs = self.fallbacks().filter_map(|tag| icu::spec(catalog, tag));
        specs.take(1).all(|spec| spec.is_tailored())
    }

    /// Its letters beyond ASCII, as CLDR lists them.
    pub fn letters(&self) -> Result<&'static str> {
        #[derive(serde::Deserialize)]
        struct File {
            #[serde(borrow)]
            alphabets: HashMap<&'static str, &'static str>,
        }
        let alphabets = &data::catalog!(File, "alphabets.json")?.alphabets;
        let mut tags = self.fallbacks().chain([&*self.code]);
        Ok(tags.find_map(|tag| alphabets.get(tag)).unwrap_or(&""))
    }
}

/// `None` if the candidate is for a language that is foreign to the source.
pub(super) fn kinship(source: Option<&Language>, candidate: Option<&Language>) -> Option<Kinship> {
    match (source, candidate) {
        (None, None) => Some(Kinship::Same),
        (Some(a), Some(b)) if a.code == b.code && a.is_latin == b.is_latin => Some(Kinship::Same),
        (Some(a), Some(b)) if a.relative() == Some(&b.code) && b.is_latin => {
            Some(Kinship::Relative)
        }
        // Engines put English in the name of an order that has no language's rules.
        (_, Some(b)) if !b.is("en") => None,
        _ => Some(Kinship::Neutral),
    }
}
