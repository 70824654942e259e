//! The fast path for patterns that match by bytes and have no `_`.

use memchr::memmem::Finder;

use super::pattern::Token;

/// The bytes between one `%` and the next.
pub(super) struct Pieces {
    first: Vec<u8>,
    middle: Vec<Finder<'static>>,
    /// `None` if there is no `%`.
    last: Option<Vec<u8>>,
}

impl Pieces {
    pub fn new(tokens: &[Token]) -> Option<Self> {
        let bytes = |piece: &[Token]| {
            let mut bytes = Vec::new();
            for token in piece {
                bytes.extend_from_slice(token.letter().filter(|l| l.is_own())?.bytes());
            }
            Some(bytes)
        };
        let pieces = tokens.split(|token| *token == Token::Many).map(bytes);
        let mut pieces = pieces.collect::<Option<Vec<_>>>()?.into_iter();
        Some(Self {
            first: pieces.next()?,
            last: pieces.next_back(),
            middle: pieces.map(|p| Finder::new(&p).into_owned()).collect(),
        })
    }

    pub fn matches(&self, text: &[u8]) -> bool {
        let Some(last) = &self.last else {
            return text == self.first;
        };
        let rest = text.strip_prefix(&self.first[..]);
        let rest = rest.and_then(|rest| rest.strip_suffix(&last[..]));
        let after = |rest, piece: &Finder<'_>| {
            <[u8]>::get(rest, piece.find(rest)? + piece.needle().len()..)
        };
        rest.is_some_and(|rest| self.middle.iter().try_fold(rest, after).is_some())
    }
}
