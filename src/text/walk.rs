//! Walking text forward and back.

use std::collections::VecDeque;
use std::iter::FusedIterator;

use super::Text;

/// The characters of a [`Text`], each as a text of its own.
///
/// A whole walk takes linear time in either direction. In an East Asian charset, which can be read
/// only forward, the first step back reads all that is left, and keeps a byte for each character.
///
/// ```
/// use collatrix::{Charset, text::Text};
///
/// let text = Text::new(Charset::named("mysql:gbk")?, b"\\\xBF\\")?;
/// let backward: Vec<&[u8]> = text.characters().rev().map(Text::as_bytes).collect();
/// assert_eq!(backward, [&b"\xBF\\"[..], b"\\"]);
/// # Ok::<(), collatrix::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Characters<'a> {
    rest: Text<'a>,
    /// The length of each character that is left, or else nothing.
    lens: VecDeque<u8>,
}

impl<'a> Characters<'a> {
    pub(super) fn new(rest: Text<'a>) -> Self {
        let lens = VecDeque::new();
        Self { rest, lens }
    }

    /// The text that has not been walked yet.
    pub fn rest(&self) -> Text<'a> {
        self.rest
    }
}

impl<'a> Iterator for Characters<'a> {
    type Item = Text<'a>;

    #[inline]
    fn next(&mut self) -> Option<Text<'a>> {
        let len = self.rest.charset.first_unit(self.rest.bytes)?.len;
        self.lens.pop_front();
        let (first, rest) = self.rest.split_at(len);
        self.rest = rest;
        Some(first)
    }
}

impl DoubleEndedIterator for Characters<'_> {
    fn next_back(&mut self) -> Option<Self::Item> {
        let end = self.rest.byte_len();
        let start = match self.rest.start_of_character_at(end.checked_sub(1)?) {
            Some(start) => start,
            None => {
                if self.lens.is_empty() {
                    self.lens = self.rest.characters().map(|c| c.byte_len() as u8).collect();
                }
                end - usize::from(self.lens.pop_back()?)
            }
        };
        let (rest, last) = self.rest.split_at(start);
        self.rest = rest;
        Some(last)
    }
}

impl FusedIterator for Characters<'_> {}
