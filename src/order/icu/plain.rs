//! The plain path: ICU4X itself, with two of its faults mended.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::convert::Infallible;

use icu_collator::options::{self, AlternateHandling, CaseLevel, CollatorOptions};
use icu_collator::preferences::{CollationCaseFirst, CollationNumericOrdering};
use icu_collator::{CollationKeySink, Collator, CollatorPreferences};
use icu_normalizer::DecomposingNormalizer;
use icu_normalizer::properties::CanonicalCombiningClassMap;
use smallvec::SmallVec;

use super::settings::Level;
use super::spec::Provider;
use super::{CaseFirst, MaxVariable, Settings, Spec};
use crate::attributes::Strength;
use crate::error::Result;
use crate::order::Sink;

/// Stands between the levels of a key, and nowhere else.
pub(super) const LEVEL_SEPARATOR: u8 = 1;

/// ICU4X takes quadratic time on a run of combining marks. So, as in Unicode's stream-safe format,
/// a grapheme joiner is put in after this many.
const MOST_MARKS: usize = 128;

pub(super) struct Plain {
    collator: Collator,
    classes: CanonicalCombiningClassMap,
    nfd: DecomposingNormalizer,
    settings: Settings,
}

impl Plain {
    pub fn new(spec: &Spec, settings: Settings) -> Result<Self> {
        let mut options = CollatorOptions::default();
        options.strength = Some(match settings.strength {
            Strength::Primary => options::Strength::Primary,
            Strength::Secondary => options::Strength::Secondary,
            Strength::Tertiary => options::Strength::Tertiary,
            Strength::Quaternary => options::Strength::Quaternary,
            Strength::Identical => options::Strength::Identical,
        });
        options.alternate_handling = Some(match settings.shifted {
            true => AlternateHandling::Shifted,
            false => AlternateHandling::NonIgnorable,
        });
        options.max_variable = Some(match settings.max_variable {
            MaxVariable::Space => options::MaxVariable::Space,
            MaxVariable::Punctuation => options::MaxVariable::Punctuation,
            MaxVariable::Symbol => options::MaxVariable::Symbol,
            MaxVariable::Currency => options::MaxVariable::Currency,
        });
        options.case_level = settings.case_level.then_some(CaseLevel::On);
        let mut preferences = CollatorPreferences::default();
        preferences.case_first = Some(match settings.case_first {
            CaseFirst::Off => CollationCaseFirst::False,
            CaseFirst::Lower => CollationCaseFirst::Lower,
            CaseFirst::Upper => CollationCaseFirst::Upper,
        });
        preferences.numeric_ordering = settings.numeric.then_some(CollationNumericOrdering::True);
        Ok(Self {
            collator: Collator::try_new_unstable(&Provider(spec), preferences, options)?,
            classes: CanonicalCombiningClassMap::try_new_unstable(&Provider(spec))?,
            nfd: DecomposingNormalizer::try_new_nfd_unstable(&Provider(spec))?,
            settings,
        })
    }

    pub fn write_key(&self, text: &[u8], sink: &mut Sink<'_>) {
        let text = &*self.break_up_marks(text);
        let write = |sink: &mut Sink<'_>| {
            let Ok(()) = (self.collator.as_borrowed()).write_sort_key_utf8_to(text, &mut Out(sink));
        };
        if self.settings.case_level && self.settings.case_first == CaseFirst::Upper {
            Sink::collect(text.len(), write, |key| self.mend_case_level(key, sink));
        } else {
            write(sink);
        }
    }

    /// Whether ICU4X's own comparison, which stops at the first difference, is sure to agree with
    /// its keys.
    pub fn can_compare(&self, a: &[u8], b: &[u8]) -> bool {
        let printable = |text: &[u8]| text.iter().all(|byte| (b' '..=b'~').contains(byte));
        self.settings.is_all_fast() && printable(a) && printable(b)
    }

    pub fn compare(&self, a: &[u8], b: &[u8]) -> Ordering {
        self.collator.as_borrowed().compare_utf8(a, b)
    }

    /// Whether the decomposition of `c` starts with a mark that normalization may move.
    pub fn is_mark(&self, c: char) -> bool {
        self.classes.as_borrowed().get_u8(c) != 0 || matches!(c, '\u{F73}' | '\u{F75}' | '\u{F81}')
    }

    pub fn decompose(&self, text: &str) -> SmallVec<[char; 16]> {
        self.nfd
            .as_borrowed()
            .normalize_iter(text.chars())
            .collect()
    }

    /// The combining classes of the first and the last character that `c` decomposes into.
    fn outer_classes(&self, c: char) -> (u8, u8) {
        let parts = self.nfd.as_borrowed().normalize_iter([c].into_iter());
        let mut classes = parts.map(|part| self.classes.as_borrowed().get_u8(part));
        let first = classes.next().unwrap_or(0);
        (first, classes.last().unwrap_or(first))
    }

    /// Puts a grapheme joiner, which weighs nothing, wherever marks must not change places. ICU4X
    /// has no other way to leave text unnormalized.
    fn break_up_marks<'a>(&self, text: &'a [u8]) -> Cow<'a, [u8]> {
        let normalize = self.settings.normalize;
        if (normalize && text.len() <= 2 * MOST_MARKS) || text.is_ascii() {
            return Cow::Borrowed(text);
        }
        let (mut broken, mut copied, mut at) = (Vec::new(), 0, 0);
        for chunk in text.utf8_chunks() {
            let (mut run, mut previous) = (0, ' ');
            for (offset, c) in chunk.valid().char_indices() {
                run = if self.is_mark(c) { run + 1 } else { 0 };
                let would_move = || self.outer_classes(previous).1 > self.outer_classes(c).0;
                if run > MOST_MARKS || (run > 0 && !normalize && would_move()) {
                    broken.extend_from_slice(&text[copied..at + offset]);
                    broken.extend_from_slice("\u{34F}".as_bytes());
                    (copied, run) = (at + offset, 1);
                }
                previous = c;
            }
            at += chunk.valid().len() + chunk.invalid().len();
        }
        if copied == 0 {
            return Cow::Borrowed(text);
        }
        broken.extend_from_slice(&text[copied..]);
        Cow::Owned(broken)
    }

    /// With upper case first, ICU4X writes each full 13 of a run of lower case letters as the
    /// nibble for one letter, so that its keys put 14 such letters before 2. The right nibble is 15.
    fn mend_case_level(&self, key: &[u8], sink: &mut Sink<'_>) {
        for (level, bytes) in self.settings.levels().zip(levels(key)) {
            if level != Level::Primary {
                sink.push(LEVEL_SEPARATOR);
            }
            if level != Level::Case {
                sink.extend(bytes);
                continue;
            }
            let mut cases = nibbles(bytes);
            for at in 1..cases.len() {
                if cases[at - 1] == 3 && cases[at] >= 3 {
                    cases[at - 1] = 15;
                }
            }
            for pair in cases.chunks(2) {
                sink.push(pair[0] << 4 | pair.get(1).unwrap_or(&0));
            }
        }
    }
}

/// The levels of a key.
pub(super) fn levels(key: &[u8]) -> impl Iterator<Item = &[u8]> {
    key.split(|byte| *byte == LEVEL_SEPARATOR)
}

/// The weights of a case level, which holds two in a byte.
pub(super) fn nibbles(level: &[u8]) -> SmallVec<[u8; 256]> {
    let halves = level.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    halves.filter(|half| *half != 0).collect()
}

struct Out<'a, 'b>(&'a mut Sink<'b>);

impl CollationKeySink for Out<'_, '_> {
    type Error = Infallible;
    type State = ();
    type Output = ();

    #[inline]
    fn write(&mut self, (): &mut (), bytes: &[u8]) -> Result<(), Infallible> {
        self.0.extend(bytes);
        Ok(())
    }

    #[inline]
    fn write_byte(&mut self, (): &mut (), byte: u8) -> Result<(), Infallible> {
        self.0.push(byte);
        Ok(())
    }

    fn finish(&mut self, (): ()) -> Result<(), Infallible> {
        Ok(())
    }
}
