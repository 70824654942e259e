//! Where ICU starts a word, as far as that bears on case: Unicode's word boundaries (UAX #29)
//! without the rules for numbers, Hebrew quotes and emoji.

use serde::Deserialize;

use super::Set;

#[derive(Deserialize)]
pub(crate) struct Words {
    letter: Set,
    digit: Set,
    katakana: Set,
    connector: Set,
    middle: Set,
    attached: Set,
    /// What can take a word's capital.
    leading: Set,
}

#[derive(Clone, Copy, Eq, PartialEq)]
enum Class {
    Letter,
    Digit,
    Katakana,
    Connector,
    /// Joins two letters.
    Middle,
    Other,
}

impl Words {
    fn class(&self, c: char, language: &str) -> Class {
        match c {
            // CLDR's own changes: an address is one word, and few languages abbreviate with a colon.
            '@' => Class::Letter,
            ':' | '\u{FE55}' | '\u{FF1A}' if !matches!(language, "fi" | "sv") => Class::Other,
            '.' if language == super::POSIX => Class::Other,
            _ if self.letter.contains(c) => Class::Letter,
            _ if self.digit.contains(c) => Class::Digit,
            _ if self.katakana.contains(c) => Class::Katakana,
            _ if self.connector.contains(c) => Class::Connector,
            _ if self.middle.contains(c) => Class::Middle,
            _ => Class::Other,
        }
    }

    /// The length in bytes of the word that starts `text`.
    fn first_word_len(&self, text: &str, language: &str) -> usize {
        use Class::{Connector, Digit, Katakana, Letter, Middle, Other};
        let chars = text.char_indices();
        let bases = chars.filter(|&(at, c)| at == 0 || !self.attached.contains(c));
        let mut classes = bases.map(|(at, c)| (at, self.class(c, language)));
        let mut last = classes.next().map_or(Other, |(_, class)| class);
        while let Some((at, class)) = classes.next() {
            last = match (last, class) {
                (Letter | Digit | Connector, Letter | Digit | Connector)
                | (Katakana | Connector, Katakana | Connector) => class,
                (Letter, Middle) if matches!(classes.next(), Some((_, Letter))) => Letter,
                _ => return at,
            };
        }
        text.len()
    }

    /// Each word, cut in two before the character that takes its capital.
    pub(super) fn split<'a>(
        &self,
        mut text: &'a str,
        language: &str,
    ) -> impl Iterator<Item = (&'a str, &'a str)> {
        std::iter::from_fn(move || {
            let word;
            (word, text) = text.split_at(self.first_word_len(text, language));
            let capital = word.find(|c| self.leading.contains(c));
            (!word.is_empty()).then(|| word.split_at(capital.unwrap_or(word.len())))
        })
    }
}
