//! A collation's contractions, arranged for the questions that LIKE and ranges ask.

use std::collections::{HashMap, HashSet};
use std::sync::OnceLock;

use super::Collation;
use super::letter::{Letter, encode};
use crate::order::{Form, Mode, Sink, scan};

pub(super) struct Contractions {
    /// In order, so that those with one beginning are neighbours.
    all: Vec<Vec<Letter>>,
    /// The letters that have another after them in some contraction.
    open: HashSet<Letter>,
    pub longest: usize,
    weights: OnceLock<HashMap<Letter, Vec<u8>>>,
    parts: OnceLock<HashSet<Vec<u8>>>,
}

impl Collation {
    pub(super) fn contractions(&self) -> &Contractions {
        self.0.contractions.get_or_init(|| {
            let charset = self.info().charset;
            let letters =
                |text: String| text.chars().map(|c| Letter::of_char(c, charset)).collect();
            let mut all: Vec<Vec<Letter>> = self
                .order()
                .contractions()
                .into_iter()
                .map(letters)
                .collect();
            all.retain(|letters| letters.iter().all(|letter| letter.is_own()));
            all.sort_unstable();
            let open = all.iter().flat_map(|letters| letters.iter().rev().skip(1));
            Contractions {
                open: open.copied().collect(),
                longest: all.iter().map(Vec::len).max().unwrap_or(0),
                all,
                weights: OnceLock::new(),
                parts: OnceLock::new(),
            }
        })
    }

    /// The back end's stem of some letters of the charset.
    pub(super) fn stem(&self, letters: &[Letter], pad: bool) -> Vec<u8> {
        let (text, form) = (encode(letters), Form::Encoded);
        let write = |sink: &mut Sink<'_>| self.order().write_stem(&text, Mode { form, pad }, sink);
        Sink::collect(text.len(), write, <[u8]>::to_vec)
    }

    /// The first level of the key of some letters of the charset, without padding.
    ///
    /// A stem may hold back the weights of its last letters. One more letter brings them out, and
    /// the key shows where they end.
    pub(super) fn first_level(&self, letters: &[Letter]) -> Vec<u8> {
        let closed = [letters, &[Letter::of_char('q', self.info().charset)]].concat();
        let mut level = self.stem(&closed, false);
        let (text, form, pad) = (encode(letters), Form::Encoded, false);
        let key = |sink: &mut Sink<'_>| self.order().write_key(&text, Mode { form, pad }, sink);
        let same = Sink::collect(text.len(), key, |key| scan::common_prefix(key, &level));
        level.truncate(same);
        level
    }
}

impl Contractions {
    /// Whether a contraction can span the end of a text that ends in this letter.
    pub fn may_continue(&self, last: Letter) -> bool {
        self.open.contains(&last)
    }

    /// What can follow `start` to make a contraction.
    pub fn completions(&self, start: &[Letter]) -> impl Iterator<Item = &[Letter]> {
        let from = self.all.partition_point(|letters| letters[..] <= *start);
        (self.all.iter().skip(from)).map_while(move |letters| letters.strip_prefix(start))
    }

    /// The contractions whose letters, for as far as there are `places`, each have one of the first
    /// levels that its place allows.
    pub fn fitting(
        &self,
        collation: &Collation,
        places: &[Vec<Vec<u8>>],
    ) -> impl Iterator<Item = &[Letter]> {
        let weights = self.weights.get_or_init(|| {
            let letters: HashSet<&Letter> = self.all.iter().flatten().collect();
            let weigh = |&letter| (letter, collation.first_level(&[letter]));
            letters.into_iter().map(weigh).collect()
        });
        let fits = |(letter, place): (&Letter, &Vec<Vec<u8>>)| {
            weights.get(letter).is_some_and(|w| place.contains(w))
        };
        // Whether the first letter fits is asked once for all that start with it.
        let groups = self.all.chunk_by(|a, b| a.first() == b.first());
        groups
            .filter(move |group| group[0].iter().zip(places).take(1).all(fits))
            .flatten()
            .filter(move |letters| letters.iter().zip(places).all(fits))
            .map(Vec::as_slice)
    }

    /// Whether a text with this first level may weigh, at its end, as some part of a contraction.
    pub fn may_share_end(&self, collation: &Collation, level: &[u8]) -> bool {
        let parts = self.parts.get_or_init(|| {
            let parts = self.all.iter().flat_map(|letters| {
                (1..=letters.len()).flat_map(|end| [&letters[..end], &letters[end - 1..end]])
            });
            let parts: HashSet<&[Letter]> = parts.collect();
            parts.iter().map(|p| collation.first_level(p)).collect()
        });
        // A key may leave out bytes that a weight shares with the one before it.
        let is_within = |short: &[u8], long: &[u8]| {
            let mut long = long.iter();
            short.iter().all(|byte| long.any(|other| other == byte))
        };
        parts.iter().any(|part| {
            part.last() == level.last() && (is_within(part, level) || is_within(level, part))
        })
    }
}
