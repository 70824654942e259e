//! The ways in which the key of a text can begin, given a prefix that the text matches.
//!
//! The stem of the prefix is only one of them. The text may go on to complete a contraction (Czech
//! `c`, then `h`). It may spell the prefix with other letters, which contract where the prefix's do
//! not (`ch` for `cH`), or which LIKE takes for the same though they sort elsewhere. And spaces at
//! its end may be cut off before it is weighed. Worst of all, LIKE may pass over marks that weigh as
//! letters do.

use super::prefix_end;
use crate::attributes::Pad;
use crate::collation::letter::Letter;
use crate::collation::like::Equivalence;
use crate::collation::{Collation, Encoded, Matching};
use crate::order::scan;

/// Past this many letters, more of a prefix hardly narrows a range.
const MOST_LETTERS: usize = 256;
/// Past this many ways to go on, the last letters of a prefix are given up.
const MOST_STEMS: usize = 1024;

type Stems = Vec<Vec<u8>>;

impl Collation {
    /// Stems of which one begins the weights of each match, and whether all that they begin match.
    pub(super) fn stems(&self, whole: &[Letter]) -> (Stems, bool) {
        let charset = self.info().charset;
        let can_be_exact = self.optimizations::<Encoded<&[u8]>>().exact_prefix_ranges;
        // An order on Unicode may weigh the bytes of a raw charset several at a time.
        let is_sound = |l: &&Letter| l.is_own() && (can_be_exact || l.char(charset).is_some());
        let limit = if can_be_exact {
            usize::MAX
        } else {
            MOST_LETTERS
        };
        let mut prefix: Vec<Letter> = (whole.iter().take(limit).take_while(is_sound))
            .copied()
            .collect();
        let stems = match self.matching() {
            Matching::Runs => {
                self.give_up_shared_end(&mut prefix);
                self.stems_of_spelling(&prefix)
            }
            Matching::Letters(equivalence) => {
                prefix.retain(|letter| equivalence.identify(self, *letter).is_some());
                let may_be_space = |letter: &mut Letter| {
                    let variants = equivalence.variants(self, *letter);
                    variants.iter().any(|variant| self.may_be_cut(*variant))
                };
                // A match may start with any such mark, so no later letter narrows the range.
                let marks = self.stems_of_dropped(equivalence);
                prefix.truncate(if marks.is_empty() { usize::MAX } else { 1 });
                while prefix.pop_if(may_be_space).is_some() {}
                match equivalence.is_exact() {
                    true => self.stems_of_spelling(&prefix),
                    false => [&self.stems_of_equivalence(equivalence, &prefix), marks].concat(),
                }
            }
        };
        let is_exact = whole.is_empty() || can_be_exact && prefix.len() == whole.len();
        (stems, is_exact)
    }

    /// The least and the greatest stem of the letters that LIKE passes over though they have a
    /// primary weight, as the vowel signs of Hindi have under Firebird's `UNICODE_CI_AI`.
    fn stems_of_dropped(&self, equivalence: &Equivalence) -> &[Vec<u8>] {
        let Equivalence::Recorded(classes) = equivalence else {
            return &[];
        };
        self.0.dropped_stems.get_or_init(|| {
            let (charset, pad) = (self.info().charset, self.info().pad == Pad::Space);
            // Two stems that go on otherwise share just the mark's own weight.
            let stem = |mark: Letter| {
                let [mut stem, other] = ['q', '中'].map(|c| {
                    self.stem(
                        &[
                            mark,
                            Letter::of_char(c, charset),
                            Letter::of_char('q', charset),
                        ],
                        pad,
                    )
                });
                stem.truncate(scan::common_prefix(&stem, &other));
                stem
            };
            let weighty = classes
                .dropped(charset)
                .filter(|mark| !self.first_level(&[*mark]).is_empty());
            let stems = Vec::from_iter(weighty.map(stem));
            let end = |stem: &&Vec<u8>| prefix_end(stem).ok_or(());
            let bounds = [stems.iter().min(), stems.iter().max_by_key(end)];
            bounds.into_iter().flatten().cloned().collect()
        })
    }

    /// Whether a letter at the end of a prefix may match a space that the key leaves out.
    fn may_be_cut(&self, letter: Letter) -> bool {
        if self.info().pad == Pad::None {
            return false;
        }
        let charset = self.info().charset;
        let space = Letter::of_char(' ', charset);
        if letter == space || letter.bytes() == charset.pad() {
            return true;
        }
        if matches!(self.matching(), Matching::Letters(Equivalence::Exact)) {
            return false;
        }
        let (level, space) = (self.first_level(&[letter]), self.first_level(&[space]));
        level.is_empty() || !space.is_empty() && level.ends_with(&space)
    }

    /// A run can be spelt in ways without number, as `ß` is by `ss`, so the contractions that its
    /// end may take part in cannot be listed. Drops the letters that weigh as parts of any.
    fn give_up_shared_end(&self, prefix: &mut Vec<Letter>) {
        let is_unsafe = |letter: &mut Letter| {
            let level = self.first_level(&[*letter]);
            level.is_empty()
                || self.may_be_cut(*letter)
                || self.contractions().may_share_end(self, &level)
        };
        while prefix.pop_if(is_unsafe).is_some() {}
    }

    /// The stems of the texts that start with exactly these letters.
    fn stems_of_spelling(&self, prefix: &[Letter]) -> Stems {
        let (contractions, pad) = (self.contractions(), self.info().pad == Pad::Space);
        let (mut stems, mut texts) = (Stems::new(), vec![prefix.to_vec()]);
        while let Some(text) = texts.pop() {
            let stem = self.stem(&text, pad);
            if stems.iter().any(|known| stem.starts_with(known)) {
                continue;
            }
            stems.push(stem);
            if stems.len() > MOST_STEMS {
                let closed = prefix.iter().rposition(|l| !contractions.may_continue(*l));
                return vec![self.stem(&prefix[..closed.map_or(0, |at| at + 1)], pad)];
            }
            for start in text.len().saturating_sub(contractions.longest)..text.len() {
                let completions = contractions.completions(&text[start..]);
                texts.extend(completions.map(|rest| [&text, rest].concat()));
            }
        }
        stems
    }

    /// The stems of the texts whose first letters match these, one by one. They share their weights
    /// up to the first place where they can differ, and there each way is listed.
    fn stems_of_equivalence(&self, equivalence: &Equivalence, prefix: &[Letter]) -> Stems {
        let variants: Vec<_> = prefix
            .iter()
            .map(|l| equivalence.variants(self, *l))
            .collect();
        let weigh = |letters: &Vec<Letter>| {
            let mut levels: Stems = letters.iter().map(|l| self.first_level(&[*l])).collect();
            levels.dedup();
            levels
        };
        let places: Vec<Stems> = variants.iter().map(weigh).collect();
        for (at, (letters, levels)) in variants.iter().zip(&places).enumerate() {
            // Where marks are dropped, any of them can follow any letter.
            let is_any_mark = equivalence.drops_letters();
            let ahead = &places[at..if is_any_mark { at + 1 } else { places.len() }];
            let fitting: Vec<_> = self.contractions().fitting(self, ahead).collect();
            // A back end that reorders marks holds back the weight of a letter that they can change.
            let next = places.get(at + 1);
            let is_unsettled = (is_any_mark || next.is_some_and(|n| n.contains(&Vec::new())))
                && (letters.iter()).any(|l| !levels.contains(&self.stem(&[*l], false)));
            if levels.len() > 1 || !fitting.is_empty() || is_unsettled {
                let ways = letters.chunks(1).chain(fitting);
                let stems = |way| self.stems_after(&prefix[..at], way);
                return ways.flat_map(stems).collect();
            }
        }
        self.stems_of_spelling(prefix)
    }

    /// The stems of `start` and then `way`. If `way` has no weight yet, trimming may reach `start`.
    fn stems_after(&self, start: &[Letter], way: &[Letter]) -> Stems {
        let mut text = [start, way].concat();
        let mut stems = self.stems_of_spelling(&text);
        if text.pop_if(|last| self.may_be_cut(*last)).is_some() {
            while text.pop_if(|last| self.may_be_cut(*last)).is_some() {}
            stems.extend(self.stems_of_spelling(&text));
        }
        stems
    }
}
