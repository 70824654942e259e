//! `upper`, `lower` and `initcap`, which in PostgreSQL depend on the collation.

mod table;
mod words;

use std::sync::LazyLock;

use icu_casemap::CaseMapper;
use icu_casemap::options::{LeadingAdjustment, TitlecaseOptions};
use icu_locale_core::LanguageIdentifier;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::collation::{Casing, Collation, CollationInfo};
use crate::data::IcuData;
use crate::name::Dialect;

/// Stands for the language of `en-US-u-va-posix`, whose words are its own.
const POSIX: &str = "posix";

#[derive(Clone, Copy, Eq, PartialEq)]
enum Case {
    Lower,
    Upper,
    Title,
}

impl Case {
    fn of_ascii(self, c: char) -> char {
        match self {
            Self::Lower => c.to_ascii_lowercase(),
            Self::Upper | Self::Title => c.to_ascii_uppercase(),
        }
    }
}

/// Characters, as the first code point of each range and the first after it.
#[derive(Default, Deserialize)]
struct Set(Vec<u32>);

impl Set {
    fn contains(&self, c: char) -> bool {
        self.0.partition_point(|&bound| bound <= c.into()) % 2 == 1
    }
}

fn read<T: Default + DeserializeOwned>(json: &str) -> T {
    serde_json::from_str(json).unwrap_or_default()
}

impl Collation {
    /// `text` in upper case, as PostgreSQL's `upper` gives it under this collation.
    ///
    /// `C` changes ASCII alone. glibc's locales and `pg_c_utf8` map one character to one, and leave
    /// a character whose partner the charset lacks. ICU and `pg_unicode_fast` may change the length.
    ///
    /// Another dialect's collation maps as its nearest kin does: ICU's as an ICU collation, those of
    /// SQLite and of raw bytes as `C`, and the rest one character to one, with the Turkish `i`
    /// where the locale calls for it. That is no promise about the engine's own functions.
    ///
    /// ```
    /// use collatrix::Collation;
    ///
    /// assert_eq!(Collation::named("postgres:C")?.upper("Größe"), "GRößE");
    /// assert_eq!(Collation::named("postgres:de_DE.UTF-8")?.upper("Größe"), "GRÖßE");
    /// assert_eq!(Collation::named("postgres:de-x-icu")?.upper("Größe"), "GRÖSSE");
    /// # Ok::<(), collatrix::Error>(())
    /// ```
    pub fn upper(&self, text: &str) -> String {
        map(self.info(), text, Case::Upper)
    }

    /// `text` in lower case, by the mapping that [`upper`](Self::upper) describes.
    ///
    /// ```
    /// let turkish = collatrix::Collation::named("postgres:tr_TR.UTF-8")?;
    /// assert_eq!(turkish.lower("DİYARBAKIR"), "diyarbakır");
    /// # Ok::<(), collatrix::Error>(())
    /// ```
    pub fn lower(&self, text: &str) -> String {
        map(self.info(), text, Case::Lower)
    }

    /// `text` with a capital at the start of each word, and the rest in lower case. A word is a run
    /// of letters and digits, except in ICU, which follows Unicode's word boundaries.
    ///
    /// ```
    /// use collatrix::Collation;
    ///
    /// assert_eq!(Collation::named("postgres:C")?.initcap("it's ME"), "It'S Me");
    /// assert_eq!(Collation::named("postgres:en-x-icu")?.initcap("it's ME"), "It's Me");
    /// # Ok::<(), collatrix::Error>(())
    /// ```
    pub fn initcap(&self, text: &str) -> String {
        map(self.info(), text, Case::Title)
    }
}

fn map(info: &CollationInfo, text: &str, case: Case) -> String {
    let tag = info.locale().unwrap_or_default();
    let language = match tag.contains("-va-posix") {
        true => POSIX,
        false => tag.split('-').next().unwrap_or(tag),
    };
    let casing = info.casing.unwrap_or(match info.dialect() {
        Dialect::Icu => Casing::Icu,
        Dialect::Sqlite => Casing::Ascii,
        _ if info.charset().is_raw() => Casing::Ascii,
        _ if matches!(language, "az" | "tr") => Casing::GlibcTurkic,
        _ => Casing::BuiltinSimple,
    });
    let table = match casing {
        Casing::Ascii => return map_ascii(text, case),
        Casing::Icu => return map_by_icu(text, case, language),
        Casing::Glibc | Casing::GlibcTurkic => &table::GLIBC,
        Casing::BuiltinSimple => &table::SIMPLE,
        Casing::BuiltinFull => &table::FULL,
    };
    let keeps = |c| info.charset().can_hold_char(c);
    table.map(text, case, casing == Casing::GlibcTurkic, keeps)
}

fn map_ascii(text: &str, case: Case) -> String {
    let mut in_word = false;
    let map = |c: char| {
        let own = if in_word { Case::Lower } else { case };
        in_word = case == Case::Title && c.is_ascii_alphanumeric();
        own.of_ascii(c)
    };
    text.chars().map(map).collect()
}

fn map_by_icu(text: &str, case: Case, language: &str) -> String {
    static MAPPER: LazyLock<Option<CaseMapper>> = LazyLock::new(|| {
        CaseMapper::try_new_with_buffer_provider(IcuData::pinned().ok()?.provider()).ok()
    });
    // The data is embedded, and the tests load it.
    let Some(mapper) = MAPPER.as_ref().map(CaseMapper::as_borrowed) else {
        return text.to_owned();
    };
    let id = LanguageIdentifier::try_from_str(language).unwrap_or(LanguageIdentifier::UNKNOWN);
    match case {
        Case::Lower => mapper.lowercase_to_string(text, &id).into_owned(),
        Case::Upper => mapper.uppercase_to_string(text, &id).into_owned(),
        Case::Title => {
            let mut options = TitlecaseOptions::default();
            options.leading_adjustment = Some(LeadingAdjustment::None);
            let mut mapped = String::with_capacity(text.len());
            for (before, word) in words::split(text, language) {
                mapped += before;
                mapped +=
                    &mapper.titlecase_segment_with_only_case_data_to_string(word, &id, options);
            }
            mapped
        }
    }
}
