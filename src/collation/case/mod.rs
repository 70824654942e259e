//! `upper`, `lower` and `initcap`, which depend on the collation.

mod table;
mod words;

use std::sync::Arc;

use icu_casemap::CaseMapper;
use icu_casemap::options::{LeadingAdjustment, TitlecaseOptions};
use icu_locale_core::LanguageIdentifier;
use serde::Deserialize;

use self::table::Table;
use self::words::Words;
use super::Collation;
use crate::data::{DataSet, IcuData, WORDS};
use crate::error::Result;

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
#[derive(Deserialize)]
struct Set(Vec<u32>);

impl Set {
    fn contains(&self, c: char) -> bool {
        self.0.partition_point(|&bound| bound <= c.into()) % 2 == 1
    }
}

/// How a collation maps case.
#[derive(Clone)]
pub(crate) enum CaseMap {
    Ascii,
    /// A character at a time. In Turkic languages, `i` and `I` are two letters.
    Table {
        table: Arc<Table>,
        is_turkic: bool,
    },
    /// As ICU does for a language.
    Icu {
        data: Arc<(CaseMapper, Words)>,
        language: String,
    },
}

impl CaseMap {
    pub fn table(set: &DataSet, is_turkic: bool) -> Result<Self> {
        let table = set.part("", || set.json())?;
        Ok(Self::Table { table, is_turkic })
    }

    pub fn icu(tag: &str) -> Result<Self> {
        let data = WORDS.part("", || {
            let words = WORDS.json()?;
            Ok((
                CaseMapper::try_new_with_buffer_provider(IcuData::pinned()?.provider())?,
                words,
            ))
        })?;
        let language = match tag.contains("-va-posix") {
            true => POSIX.to_owned(),
            false => tag.split('-').take(1).collect(),
        };
        Ok(Self::Icu { data, language })
    }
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
        self.map_case(text, Case::Upper)
    }

    /// `text` in lower case, by the mapping that [`upper`](Self::upper) describes.
    ///
    /// ```
    /// let turkish = collatrix::Collation::named("postgres:tr_TR.UTF-8")?;
    /// assert_eq!(turkish.lower("DİYARBAKIR"), "diyarbakır");
    /// # Ok::<(), collatrix::Error>(())
    /// ```
    pub fn lower(&self, text: &str) -> String {
        self.map_case(text, Case::Lower)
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
        self.map_case(text, Case::Title)
    }

    fn map_case(&self, text: &str, case: Case) -> String {
        match &self.0.conventions.case_map {
            CaseMap::Ascii => map_ascii(text, case),
            CaseMap::Icu { data, language } => map_by_icu(text, case, data, language),
            CaseMap::Table { table, is_turkic } => table.map(text, case, *is_turkic, |c| {
                self.info().charset.can_hold_char(c)
            }),
        }
    }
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

fn map_by_icu(text: &str, case: Case, data: &(CaseMapper, Words), language: &str) -> String {
    let (mapper, words) = (data.0.as_borrowed(), &data.1);
    let id = LanguageIdentifier::try_from_str(language).unwrap_or(LanguageIdentifier::UNKNOWN);
    match case {
        Case::Lower => mapper.lowercase_to_string(text, &id).into_owned(),
        Case::Upper => mapper.uppercase_to_string(text, &id).into_owned(),
        Case::Title => {
            let mut options = TitlecaseOptions::default();
            options.leading_adjustment = Some(LeadingAdjustment::None);
            let mut mapped = String::with_capacity(text.len());
            for (before, word) in words.split(text, language) {
                mapped += before;
                mapped +=
                    &mapper.titlecase_segment_with_only_case_data_to_string(word, &id, options);
            }
            mapped
        }
    }
}
