//! How far one collation is from another.

use std::collections::HashSet;

use crate::audit::Difference;
use crate::audit::ranking::Ranking;
use crate::charset::Charset;
use crate::collation::{Collation, probes};

const EQUALITY_WEIGHT: usize = 8;
const EXAMPLES_OF_EACH_KIND: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct Distance {
    /// How many groups of equals are added by splitting, and lost by merging.
    pub equality: usize,
    /// Neighbours that change places. One moved letter shows here.
    pub order: usize,
    /// Far-apart pairs that change places. One moved script shows here.
    far: usize,
}

impl Distance {
    pub fn cost(self) -> usize {
        EQUALITY_WEIGHT * self.equality + self.order + self.far
    }
}

/// Some strings, as the source collation ranks them.
pub(super) struct Yardstick {
    probes: Vec<String>,
    source: Ranking,
    neighbours: Vec<(usize, usize)>,
}

impl Yardstick {
    /// Uses only strings that both the source and `charset` can hold.
    pub fn new(source: &Collation, charset: Charset) -> Self {
        // Marks are rare in stored text, and the list has so many that they would decide.
        let is_common = |text: &String| text.is_ascii() || text.starts_with(['a', 'A']);
        let pairs = probes::strings().skip(probes::words().count());
        let letters = (' '..='~')
            .chain('\u{A1}'..='ž')
            .chain('Ά'..='ώ')
            .chain('Ѐ'..='ӹ');
        let letters = letters
            .chain('Ạ'..='ỹ')
            .filter(|c| c.is_alphabetic() || *c < 'À');
        let mut probes: Vec<String> = (probes::words().map(str::to_owned))
            .chain(letters.map(String::from))
            .chain(pairs.filter(is_common))
            .chain(('a'..='z').map(|letter| format!("{letter} ")))
            .collect();
        let holds = |charset: Charset, text: &str| charset.is_raw() || charset.can_hold(text);
        let mut seen = HashSet::new();
        probes.retain(|text| {
            holds(source.info().charset(), text)
                && holds(charset, text)
                && seen.insert(text.clone())
        });
        let source = Ranking::new(source, &probes);
        let neighbours = source.neighbours();
        Self {
            probes,
            source,
            neighbours,
        }
    }

    pub fn len(&self) -> usize {
        self.probes.len()
    }

    pub fn distance(&self, candidate: &Collation) -> Distance {
        let (source, target) = (&self.source, &Ranking::new(candidate, &self.probes));
        let groups = |ranking: &Ranking| ranking.0.iter().max().map_or(0, |top| *top as usize + 1);
        let mut shared: Vec<_> = source.0.iter().zip(&target.0).collect();
        shared.sort_unstable();
        shared.dedup();
        let swaps = |&(a, b): &(usize, usize)| {
            let before = source.compare(a, b);
            before.is_ne() && before == target.compare(b, a)
        };
        let neighbours = self.neighbours.iter().copied().chain(target.neighbours());
        let neighbours = neighbours.filter(swaps).map(|(a, b)| (a.min(b), a.max(b)));
        let far = (0..self.len()).map(|probe| (probe, (probe * 7919 + 1) % self.len()));
        Distance {
            equality: 2 * shared.len() - groups(source) - groups(target),
            order: neighbours.collect::<HashSet<_>>().len(),
            far: far.filter(swaps).count(),
        }
    }

    pub fn examples(&self, candidate: &Collation) -> Vec<Difference> {
        let (source, target) = (&self.source, &Ranking::new(candidate, &self.probes));
        let mut pairs = [source.changes(target), target.changes(source)].concat();
        pairs.sort_by_key(|&(a, b)| (a.max(b), a.min(b)));
        pairs.dedup_by_key(|&mut (a, b)| (a.max(b), a.min(b)));
        let differences = (pairs.iter()).map(|pair| source.difference(target, *pair, &self.probes));
        let kinds: [fn(&Difference) -> bool; 3] = [
            |d| d.after.is_eq(),
            |d| d.before.is_eq(),
            |d| d.before.is_ne() && d.after.is_ne(),
        ];
        let examples = kinds.map(|kind| differences.clone().filter(kind));
        (examples
            .into_iter()
            .flat_map(|e| e.take(EXAMPLES_OF_EACH_KIND)))
        .collect()
    }
}
