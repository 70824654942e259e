//! PAD SPACE keys, made from ICU4X's.
//!
//! In the key of a text with spaces without end after it, each level would end in some bytes that
//! repeat for ever. So the key of the text with two spaces is taken apart, and each level written
//! again as a [`PaddedLevel`] on those bytes.

use smallvec::SmallVec;

use super::plain::{self, LEVEL_SEPARATOR, Plain};
use super::settings::{Level, RunCode};
use super::{CaseFirst, Settings};
use crate::order::padding::PaddedLevel;
use crate::order::{Sink, scan};

pub(super) struct Padding(Vec<Tail>);

/// How a level ends.
struct Tail {
    level: Level,
    /// What repeats. It is empty where spaces weigh nothing, and for accents that are compared from
    /// the end, which a string without end lacks.
    repeats: Vec<u8>,
    /// Whether the last byte counts a run of common weights, which now has no end to count to.
    counted: bool,
}

impl Padding {
    pub fn new(plain: &Plain, settings: Settings) -> Self {
        let key = |text: &[u8]| Sink::collect(0, |s| plain.write_key(text, s), <[u8]>::to_vec);
        let (two, three) = (key(b"  "), key(b"   "));
        let levels = plain::levels(&two).zip(plain::levels(&three));
        let shifted = two.first() == Some(&LEVEL_SEPARATOR) || two.is_empty();
        let tails = settings.levels().zip(levels).map(|(level, (two, three))| {
            let run = match level {
                _ if shifted => None,
                Level::Primary | Level::Identical => None,
                Level::Secondary if settings.backwards => None,
                Level::Secondary => Some(RunCode::SECONDARY.middle()),
                Level::Case if settings.case_first == CaseFirst::Upper => Some(15),
                Level::Case => Some(7),
                Level::Tertiary => Some(settings.tertiary_code().middle()),
                Level::Quaternary => Some(RunCode::QUATERNARY.middle()),
            };
            let one_more = three.strip_prefix(two).unwrap_or_default();
            Tail {
                level,
                repeats: run.map_or_else(|| one_more.to_vec(), |byte| vec![byte]),
                counted: run.is_some(),
            }
        });
        Self(tails.collect())
    }

    pub fn write_key(
        &self,
        text: &[u8],
        unpadded: impl Fn(&[u8], &mut Sink<'_>),
        sink: &mut Sink<'_>,
    ) {
        let mut text = SmallVec::<[u8; 520]>::from_slice(scan::trim_spaces(text));
        text.extend_from_slice(b"  ");
        let write = |sink: &mut Sink<'_>| unpadded(&text, sink);
        Sink::collect(text.len(), write, |key| {
            for (tail, bytes) in self.0.iter().zip(plain::levels(key)) {
                match tail.level {
                    Level::Case => tail.write(&plain::nibbles(bytes), sink),
                    _ => tail.write(bytes, sink),
                }
            }
        });
    }

    pub fn write_stem(&self, first_level: &[u8], sink: &mut Sink<'_>) {
        match self.0.first() {
            Some(tail) if !tail.repeats.is_empty() => {
                // What follows may complete a space's weight, and so change the bytes before it.
                let open = first_level.len().saturating_sub(tail.repeats.len() - 1);
                PaddedLevel::new(&tail.repeats).push_bytes(first_level, open, sink);
            }
            _ => sink.extend(first_level),
        }
    }
}

impl Tail {
    fn write(&self, bytes: &[u8], sink: &mut Sink<'_>) {
        if self.repeats.is_empty() {
            sink.extend(bytes);
            // A case level has weights as low as the separator.
            return sink.push(LEVEL_SEPARATOR - u8::from(self.level == Level::Case));
        }
        let bytes = &bytes[..bytes.len().saturating_sub(self.counted.into())];
        let mut level = PaddedLevel::new(&self.repeats);
        level.push_bytes(bytes, bytes.len(), sink);
        level.finish(sink);
    }
}
