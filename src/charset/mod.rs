//! Bytes to code points and back.

/// A character set, as one engine or standard defines it.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub struct Charset(&'static str);

/// The first character of some bytes.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) struct Unit {
    /// Its length in bytes: at least 1, and no more than the input has.
    pub len: usize,
    /// Its bytes as a big-endian number; in the Unicode forms, its code point. `None` if the bytes
    /// are ill-formed.
    pub code: Option<u32>,
    /// Its meaning. `None` if the bytes are ill-formed, or well-formed but unassigned.
    pub char: Option<char>,
}

impl Charset {
    /// Standard UTF-8.
    pub fn utf8() -> Self {
        Self("UTF-8")
    }

    /// The charset with this name.
    pub fn named(name: &str) -> crate::Result<Self> {
        match crate::name::matches(name, "UTF-8") {
            true => Ok(Self::utf8()),
            false => Err(crate::name::unknown("charset", name, ["UTF-8"])),
        }
    }

    /// The full name.
    pub fn name(self) -> &'static str {
        self.0
    }

    /// The bytes of the character that pads a CHAR column.
    pub fn pad(self) -> &'static [u8] {
        b" "
    }

    /// Whether text in this charset is spelt as in UTF-8, even if it lacks some characters.
    pub(crate) fn is_utf8(self) -> bool {
        true
    }

    /// Whether this charset takes any bytes as they are, as `binary` and NONE do.
    pub(crate) fn is_raw(self) -> bool {
        false
    }

    /// Whether two names stand for the same mapping.
    pub(crate) fn same_mapping(self, other: Self) -> bool {
        self == other
    }

    /// The first character of `bytes`, unless they are empty.
    pub(crate) fn first_unit(self, bytes: &[u8]) -> Option<Unit> {
        let head = bytes.get(..4).unwrap_or(bytes).utf8_chunks().next()?;
        let char = head.valid().chars().next();
        Some(Unit {
            len: char.map_or(1, char::len_utf8),
            code: char.map(u32::from),
            char,
        })
    }

    /// The bytes of `c`, if the charset has it.
    pub(crate) fn encode_char(self, c: char, buffer: &mut [u8; 4]) -> Option<&[u8]> {
        Some(c.encode_utf8(buffer).as_bytes())
    }
}
