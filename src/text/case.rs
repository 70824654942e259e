//! Unicode's full case mappings, by locale.

use std::borrow::Cow;
use std::fmt;
use std::sync::LazyLock;

use icu_casemap::CaseMapper;
use icu_casemap::options::{LeadingAdjustment, TitlecaseOptions};
use icu_casemap::provider::CaseMapV1;
use icu_casemap::provider::data::CaseMapDataKind;
use icu_locale_core::{LanguageIdentifier, Locale};
use icu_provider::DataPayload;

use super::Text;
use crate::data::IcuData;
use crate::error::{Error, ErrorKind, Result};

/// A case mapping. Any of them may change a text's length.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
#[non_exhaustive]
pub enum Case {
    /// `Straße` becomes `STRASSE`.
    Upper,
    /// `ΟΔΟΣ` becomes `οδος`.
    Lower,
    /// `l'ÉTÉ 2nd` becomes `L'été 2nd`. A word is a run of cased letters, ASCII digits, and what
    /// Unicode calls case-ignorable: marks, apostrophes, full stops and colons.
    Title,
    /// For matching without regard to case: `Straße` becomes `strasse`.
    Fold,
}

struct Data {
    mapper: CaseMapper,
    properties: DataPayload<CaseMapV1>,
}

/// One language's rules of case.
///
/// ```
/// use collatrix::text::{Case, Casing};
///
/// assert_eq!(Casing::root()?.apply(Case::Upper, "istanbul"), "ISTANBUL");
/// assert_eq!(Casing::for_locale("tr")?.apply(Case::Upper, "istanbul"), "İSTANBUL");
/// # Ok::<(), collatrix::Error>(())
/// ```
#[derive(Clone)]
pub struct Casing {
    data: &'static Data,
    language: LanguageIdentifier,
}

impl Casing {
    /// The rules that no language affects.
    pub fn root() -> Result<Self> {
        static DATA: LazyLock<Result<Data>> = LazyLock::new(|| {
            let pinned = IcuData::pinned()?;
            Ok(Data {
                mapper: CaseMapper::try_new_with_buffer_provider(pinned.provider())?,
                properties: pinned.load(Default::default())?,
            })
        });
        Ok(Self {
            data: DATA.as_ref().map_err(Clone::clone)?,
            language: LanguageIdentifier::UNKNOWN,
        })
    }

    /// The rules of a locale, such as `tr`, `tr-TR` or `tr_TR.UTF-8`. Only `az`, `el`, `hy`, `lt`,
    /// `nl` and `tr` differ from the root.
    pub fn for_locale(locale: &str) -> Result<Self> {
        let tag = locale.split(['.', '@']).next().unwrap_or(locale);
        let Ok(parsed) = Locale::try_from_str(&tag.replace('_', "-")) else {
            let message = format!("{locale:?} is not a locale");
            return Err(Error::new(ErrorKind::UnknownName, message)
                .with_hint("give a language tag, such as tr or de-AT"));
        };
        Ok(Self {
            language: parsed.id,
            ..Self::root()?
        })
    }

    /// Maps the case of `text`.
    pub fn apply<'a>(&self, case: Case, text: &'a str) -> Cow<'a, str> {
        let mapper = self.data.mapper.as_borrowed();
        let is_turkic = matches!(self.language.language.as_str(), "tr" | "az");
        match case {
            Case::Upper => mapper.uppercase_to_string(text, &self.language),
            Case::Lower => mapper.lowercase_to_string(text, &self.language),
            Case::Title => self.title(text),
            Case::Fold if is_turkic => mapper.fold_turkic_string(text),
            Case::Fold => mapper.fold_string(text),
        }
    }

    fn title<'a>(&self, text: &'a str) -> Cow<'a, str> {
        let mapper = self.data.mapper.as_borrowed();
        let mut options = TitlecaseOptions::default();
        options.leading_adjustment = Some(LeadingAdjustment::None);
        let (mut title, mut rest) = (String::with_capacity(text.len()), text);
        while let Some(start) = rest.find(|c| self.starts_word(c)) {
            let (gap, tail) = rest.split_at(start);
            let (word, tail) =
                tail.split_at(tail.find(|c| !self.is_in_word(c)).unwrap_or(tail.len()));
            title += gap;
            title += &mapper.titlecase_segment_with_only_case_data_to_string(
                word,
                &self.language,
                options,
            );
            rest = tail;
        }
        title += rest;
        if title == text {
            text.into()
        } else {
            title.into()
        }
    }

    fn starts_word(&self, c: char) -> bool {
        let kind = self.data.properties.get().trie.get(c).kind;
        let is_uncased = matches!(
            kind,
            CaseMapDataKind::Uncased(_) | CaseMapDataKind::Exception(None, _)
        );
        c.is_ascii_digit() || !is_uncased
    }

    fn is_in_word(&self, c: char) -> bool {
        self.starts_word(c) || self.data.properties.get().trie.get(c).is_ignoreable
    }

    /// Appends a word in the given case, as far as its charset allows.
    fn write_word(&self, case: Case, word: Text<'_>, output: &mut Vec<u8>) -> Result<()> {
        let encode = |text: &str| {
            // A one-way mapping would turn the letter into some other character.
            let bytes = word.charset.encode(text).ok()?.into_owned();
            let is_kept = text.is_ascii() || !word.charset.is_raw();
            (is_kept && word.charset.decode(&bytes).ok()? == text).then_some(bytes)
        };
        let plain = word.decode()?;
        let mapped = self.apply(case, &plain);
        if mapped == plain {
            output.extend_from_slice(word.bytes);
        } else if let Some(bytes) = encode(&mapped) {
            output.extend_from_slice(&bytes);
        } else {
            let mut case = case;
            for character in word.characters() {
                let plain = character.decode()?;
                let mapped = self.apply(case, &plain);
                let bytes = encode(&mapped).filter(|_| mapped != plain);
                output.extend_from_slice(bytes.as_deref().unwrap_or(character.bytes));
                if case == Case::Title && plain.starts_with(|c| self.starts_word(c)) {
                    case = Case::Lower;
                }
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Casing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Casing({})", self.language)
    }
}

impl<'a> Text<'a> {
    /// The text's bytes in another case, and in the same charset.
    ///
    /// A character stays as it is if the charset lacks its other case, as ISO 8859-1 lacks `Ÿ`.
    /// Binary strings have no case, and in NONE and SQL_ASCII only ASCII has.
    pub fn to_case(self, case: Case, casing: &Casing) -> Result<Cow<'a, [u8]>> {
        if self.charset.pad() == [0] {
            return Ok(self.bytes.into());
        }
        let mut output = Vec::with_capacity(self.bytes.len());
        let is_in_word = |text: &Text<'_>| {
            let unit = text.charset.first_unit(text.bytes);
            unit.and_then(|unit| unit.char)
                .is_some_and(|c| casing.is_in_word(c))
        };
        if self.charset.is_utf8() {
            // Here every character has one spelling, and both its cases.
            output.extend_from_slice(casing.apply(case, &self.decode()?).as_bytes());
        } else {
            // Word by word, so that all else keeps its bytes, even what is unassigned or has a
            // second code.
            let mut rest = self;
            while !rest.bytes.is_empty() {
                let span = |text: Self, wanted| {
                    let alike = text.characters().take_while(|c| is_in_word(c) == wanted);
                    text.split_at(alike.map(Text::byte_len).sum())
                };
                let (gap, tail) = span(rest, false);
                let (word, tail) = span(tail, true);
                output.extend_from_slice(gap.bytes);
                casing.write_word(case, word, &mut output)?;
                rest = tail;
            }
        }
        Ok(if output == self.bytes {
            self.bytes.into()
        } else {
            output.into()
        })
    }
}
