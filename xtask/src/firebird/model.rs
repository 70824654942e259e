//! A legacy collation as the recorder understands it, and its line in `legacy.txt`.

use std::collections::BTreeMap;

use super::oracle::Text;
use crate::engines::hex;

/// How many levels lie between the primary weights and the specials.
pub const LEVELS: usize = 3;

#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub struct Element {
    pub primary: usize,
    pub lower: [i64; LEVELS],
}

#[derive(Clone, Default)]
pub struct Model {
    /// Whether the first lower level is read from the end, as French accents are.
    pub backward: bool,
    /// Characters and contractions. An expansion also names the character that follows its element.
    pub units: BTreeMap<Text, (Element, Option<u8>)>,
    /// The characters that count only when all else is equal, in groups of equals.
    pub specials: Vec<Vec<Text>>,
}

#[derive(Default, Eq, Ord, PartialEq, PartialOrd)]
pub struct Key {
    primaries: Vec<usize>,
    lower: [Vec<i64>; LEVELS],
    specials: Vec<(usize, usize)>,
}

impl Model {
    pub fn key(&self, mut text: &[u8]) -> Key {
        let mut key = Key::default();
        while let [rest @ .., b' '] = text {
            text = rest;
        }
        while !text.is_empty() {
            let is_pair = text.get(..2).is_some_and(|p| self.units.contains_key(p));
            let unit;
            (unit, text) = text.split_at(1 + usize::from(is_pair));
            let Some(&(first, second)) = self.units.get(unit) else {
                let has = |group: &Vec<Text>| group.iter().any(|special| special == unit);
                let rank = self.specials.iter().position(has);
                key.specials.extend(rank.map(|r| (key.primaries.len(), r)));
                continue;
            };
            let second = second.map(|byte| self.units[&[byte][..]].0);
            for element in [first].into_iter().chain(second) {
                key.primaries.push(element.primary);
                for (level, weight) in key.lower.iter_mut().zip(element.lower) {
                    level.push(weight);
                }
            }
        }
        if self.backward {
            key.lower[0].reverse();
        }
        key
    }

    pub fn has_expansions(&self) -> bool {
        self.units.values().any(|(_, second)| second.is_some())
    }

    /// The table in the notation that compat/firebird/README.md describes.
    pub fn notation(&self) -> String {
        let mut units: Vec<_> = self.units.iter().collect();
        units.sort_by_key(|(_, (element, _))| *element);
        let differs = |a: Element, b: Element, level: usize| a.lower[level] != b.lower[level];
        let neighbours = || units.windows(2).map(|pair| (pair[0].1.0, pair[1].1.0));
        let strength = |a: Element, b: Element| (0..LEVELS).find(|&level| differs(a, b, level));
        // Levels that tell nothing are left out, so that equal orders are written alike.
        let is_used = |&l: &usize| {
            neighbours().any(|(a, b)| a.primary == b.primary && strength(a, b) == Some(l))
        };
        let used: Vec<usize> = (0..LEVELS).filter(is_used).collect();
        let mut line = String::from(match self.backward && used.contains(&0) {
            true => "backward\t",
            false => "forward\t",
        });
        let separators =
            neighbours().map(
                |(a, b)| match used.iter().position(|&l| Some(l) == strength(a, b)) {
                    _ if a.primary != b.primary => ' ',
                    Some(level) => [';', ',', '.'][level],
                    None => '=',
                },
            );
        for ((unit, (_, second)), separator) in units.iter().zip(separators.chain(['\t'])) {
            line += &hex(unit);
            line.extend(second.map(|byte| format!("/{byte:02X}")));
            line.push(separator);
        }
        let group = |group: &Vec<Text>| group.iter().map(|s| hex(s)).collect::<Vec<_>>().join("=");
        line += &self
            .specials
            .iter()
            .map(group)
            .collect::<Vec<_>>()
            .join(" ");
        line.trim_end().to_owned()
    }
}
