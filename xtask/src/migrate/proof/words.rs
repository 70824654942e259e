//! Values for the proof's rows, and the dice that choose them.

use collatrix::Charset;
use fastrand::Rng;

/// Spellings that some collations take for one word.
const FAMILIES: [&[&str]; 13] = [
    &["Gruß", "Gruss", "Grus", "GRUSS"],
    &["Åsa", "Asa", "åsa", "Aasa"],
    &["anna", "anna ", "ANNA", "Anna  "],
    &["œuvre", "oeuvre", "Œuvre"],
    &["Öl", "Ol", "Oel", "öl", "O\u{308}l"],
    &["ab", "a\u{AD}b", "a-b", "a b", "a\u{200B}b"],
    &["Иван", "иван", "ИВАН"],
    &["fish🐟", "fish🐠"],
    &["x'y", "X'Y", "x'y "],
    &["back\\slash", "BACK\\slash"],
    &["fin", "ﬁn", "FIN", "fın"],
    &["two\nlines;", "Two\nlines;", "two\tlines;"],
    &["škoda", "Škoda", "skoda"],
];

pub struct Dice<'a> {
    pub rng: &'a mut Rng,
    /// That of the source.
    pub charset: Charset,
    /// Whether a word comes in several spellings.
    pub is_tricky: bool,
}

impl Dice<'_> {
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    pub fn chance(&mut self, one_in: usize) -> bool {
        self.rng.usize(..one_in) == 0
    }

    /// A few families, each in one spelling or, if the case is tricky, in several.
    pub fn words(&mut self) -> Vec<&'static str> {
        let mut words = Vec::new();
        for family in self.rng.choose_multiple(FAMILIES, 4) {
            words.push(family[0]);
            for _ in 0..if self.is_tricky {
                self.rng.usize(..3)
            } else {
                0
            } {
                words.push(self.pick(family));
            }
        }
        let mut seen = std::collections::HashSet::new();
        words.retain(|word| self.charset.can_hold(word) && seen.insert(*word));
        words.push("plain");
        words
    }

    /// Some word, perhaps in another spelling.
    pub fn vary(&mut self, word: &'static str) -> &'static str {
        let family = FAMILIES.iter().find(|family| family.contains(&word));
        let other = family
            .filter(|_| self.is_tricky)
            .map_or(word, |family| self.pick(family));
        if self.charset.can_hold(other) {
            other
        } else {
            word
        }
    }
}
