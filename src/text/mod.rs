//! Length, substring, case, normalization and identifiers, in any charset.
//!
//! A [`Text`] is bytes that are known to be well-formed, so that measuring and cutting cannot fail.

mod case;
mod column;
mod identifier;
mod normalize;
mod walk;

use std::borrow::Cow;
use std::ops::{Bound, RangeBounds};

pub use self::case::{Case, Casing};
pub use self::identifier::{check_identifier, fold_identifier};
pub use self::normalize::Normalization;
pub use self::walk::Characters;
use crate::charset::Charset;
use crate::error::Result;

/// Well-formed text in some charset.
///
/// A character is what the engine counts as one: a code point in the Unicode forms, a byte in a raw
/// charset, and a well-formed sequence, assigned or not, in the others.
///
/// ```
/// use collatrix::{Charset, text::Text};
///
/// let text = Text::new(Charset::named("mysql:sjis")?, b"a\x93\xFA\x96\x7B")?;
/// assert_eq!((text.char_len(), text.byte_len()), (3, 5));
/// assert_eq!(text.substring(2..).decode()?, "本");
/// assert_eq!(text.truncate(4).decode()?, "a日");
/// # Ok::<(), collatrix::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub struct Text<'a> {
    charset: Charset,
    bytes: &'a [u8],
}

impl<'a> From<&'a str> for Text<'a> {
    fn from(text: &'a str) -> Self {
        Self {
            charset: Charset::utf8(),
            bytes: text.as_bytes(),
        }
    }
}

impl<'a> Text<'a> {
    /// Checks that `bytes` are well-formed.
    pub fn new(charset: Charset, bytes: &'a [u8]) -> Result<Self> {
        charset.check(bytes).map(|()| Self { charset, bytes })
    }

    /// The charset.
    pub fn charset(self) -> Charset {
        self.charset
    }

    /// The bytes.
    pub fn as_bytes(self) -> &'a [u8] {
        self.bytes
    }

    /// The text in UTF-8: see [`Charset::decode`].
    pub fn decode(self) -> Result<Cow<'a, str>> {
        self.charset.decode(self.bytes)
    }

    /// SQL's `OCTET_LENGTH`.
    pub fn byte_len(self) -> usize {
        self.bytes.len()
    }

    /// SQL's `CHAR_LENGTH`.
    pub fn char_len(self) -> usize {
        if let Some(width) = self.fixed_width() {
            self.bytes.len() / width
        } else if self.charset.is_utf8() {
            self.bytes
                .iter()
                .filter(|&&byte| !is_continuation(byte))
                .count()
        } else {
            self.characters().count()
        }
    }

    /// The characters, from either end.
    pub fn characters(self) -> Characters<'a> {
        Characters::new(self)
    }

    /// The characters in `range`, counted from 0. Whatever lies past the end is left out.
    pub fn substring(self, range: impl RangeBounds<usize>) -> Self {
        let start = match range.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(start) => start.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(end) => end.saturating_add(1),
            Bound::Excluded(&end) => end,
            Bound::Unbounded => usize::MAX,
        };
        let rest = self.split_after(start).1;
        rest.split_after(end.saturating_sub(start)).0
    }

    /// As many whole characters from the start as fit in `max_bytes`.
    pub fn truncate(self, max_bytes: usize) -> Self {
        let len = if max_bytes >= self.bytes.len() {
            self.bytes.len()
        } else if let Some(start) = self.start_of_character_at(max_bytes) {
            start
        } else {
            let ends = self.characters().scan(0, |end, character| {
                *end += character.byte_len();
                Some(*end)
            });
            ends.take_while(|&end| end <= max_bytes).last().unwrap_or(0)
        };
        self.split_at(len).0
    }

    fn fixed_width(self) -> Option<usize> {
        let width = self.charset.min_bytes();
        (width == self.charset.max_bytes()).then_some(width)
    }

    /// Where the character that holds a byte starts, if the bytes nearby show it. In the East Asian
    /// charsets they do not: a trail byte can look like a lead byte, or like ASCII.
    fn start_of_character_at(self, at: usize) -> Option<usize> {
        if let Some(width) = self.fixed_width() {
            Some(at - at % width)
        } else if self.charset.is_utf8() {
            (self.bytes.get(..=at)?.iter()).rposition(|&byte| !is_continuation(byte))
        } else if self.charset.min_bytes() == 2 {
            let unit = at - at % 2;
            let is_second_half = self
                .charset
                .first_unit(self.bytes.get(unit..)?)?
                .code
                .is_none();
            unit.checked_sub(if is_second_half { 2 } else { 0 })
        } else {
            None
        }
    }

    /// Splits after so many characters.
    fn split_after(self, count: usize) -> (Self, Self) {
        self.split_at(match self.fixed_width() {
            _ if count >= self.bytes.len() => self.bytes.len(),
            Some(width) => count.saturating_mul(width),
            None => self.characters().take(count).map(Self::byte_len).sum(),
        })
    }

    /// Splits at a boundary between characters, or at the end.
    fn split_at(self, at: usize) -> (Self, Self) {
        let (head, tail) = self.bytes.split_at(at.min(self.bytes.len()));
        (
            Self {
                bytes: head,
                ..self
            },
            Self {
                bytes: tail,
                ..self
            },
        )
    }
}

fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}
