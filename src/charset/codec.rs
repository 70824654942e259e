//! One character at a time, in each kind of charset.

use super::mapping::Mapping;
use super::table;

/// How a charset encodes characters. `bmp` means that it has none past U+FFFF.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Codec {
    Raw,
    Utf8 { bmp: bool },
    Utf16 { big: bool, bmp: bool },
    Utf32 { big: bool },
    Table(&'static Mapping),
}

/// What some bytes start with, and its length.
#[derive(Clone, Copy)]
pub(super) enum Scan {
    Char(char, usize),
    /// A well-formed character that is unassigned, or stands for two code points.
    Other(usize),
    Invalid(usize),
    /// Too little to judge, or nothing. The length is what is lost if no more bytes come.
    Truncated(usize),
}

/// The bytes of one character.
#[derive(Clone, Copy)]
pub(super) struct CharBytes {
    pub bytes: [u8; 4],
    pub len: usize,
}

impl CharBytes {
    /// From bytes packed with the first one lowest.
    #[inline(always)]
    fn packed(bytes: u32, len: usize) -> Self {
        let bytes = bytes.to_le_bytes();
        Self { bytes, len }
    }

    #[inline]
    pub fn append_to(self, output: &mut Vec<u8>) {
        output.extend(self.bytes.into_iter().take(self.len));
    }

    /// From a big-endian number, without its leading zeros.
    #[inline(always)]
    pub fn of_code(code: u32) -> Self {
        let zeros = (code | 1).leading_zeros() / 8;
        Self::packed((code << (8 * zeros)).swap_bytes(), 4 - zeros as usize)
    }

    #[inline(always)]
    pub fn utf8(c: char) -> Self {
        let c = u32::from(c);
        let six = |shift: u32| c >> shift & 0x3F;
        match c {
            0..0x80 => Self::packed(c, 1),
            0x80..0x800 => Self::packed(0x80C0 | c >> 6 | six(0) << 8, 2),
            0x800..0x10000 => Self::packed(0x80_80E0 | c >> 12 | six(6) << 8 | six(0) << 16, 3),
            _ => {
                let tail = six(12) << 8 | six(6) << 16 | six(0) << 24;
                Self::packed(0x8080_80F0 | c >> 18 | tail, 4)
            }
        }
    }

    #[inline(always)]
    pub fn utf16(c: char, big: bool) -> Self {
        let mut units = [0; 2];
        let len = c.encode_utf16(&mut units).len() * 2;
        let [first, second] = units.map(|unit| if big { unit.swap_bytes() } else { unit });
        Self::packed(u32::from(first) | u32::from(second) << 16, len)
    }

    #[inline(always)]
    pub fn utf32(c: char, big: bool) -> Self {
        let c = u32::from(c);
        Self::packed(if big { c.swap_bytes() } else { c }, 4)
    }
}

impl Codec {
    /// The codec that the catalog's `mapping` field names.
    pub fn named(name: &str) -> Option<Self> {
        let utf16 = |big, bmp| Self::Utf16 { big, bmp };
        Some(match name {
            "raw" => Self::Raw,
            "utf-8" => Self::Utf8 { bmp: false },
            "utf-8-bmp" => Self::Utf8 { bmp: true },
            "ucs-2be" => utf16(true, true),
            "utf-16be" => utf16(true, false),
            "utf-16le" => utf16(false, false),
            "utf-32be" => Self::Utf32 { big: true },
            "utf-32le" => Self::Utf32 { big: false },
            _ => Self::Table(Mapping::named(name)?),
        })
    }

    #[inline]
    pub fn is_unicode(self) -> bool {
        !matches!(self, Self::Raw | Self::Table(_))
    }

    /// Whether there is a mapping to Unicode.
    pub fn has_unicode(self) -> bool {
        !matches!(self, Self::Table(mapping) if mapping.table().one[0].is_none())
    }

    /// Whether a byte below 0x80 that starts a character is that ASCII character.
    pub fn reads_ascii(self) -> bool {
        match self {
            Self::Table(mapping) => mapping.table().has_ascii,
            _ => matches!(self, Self::Raw | Self::Utf8 { .. }),
        }
    }

    /// Whether ASCII text is its own encoding.
    pub fn writes_ascii(self) -> bool {
        match self {
            Self::Table(mapping) => mapping.inverse().has_ascii,
            _ => self.reads_ascii(),
        }
    }

    #[inline]
    pub fn scan(self, bytes: &[u8]) -> Scan {
        match self {
            Self::Raw => match bytes.first() {
                Some(&byte) if byte.is_ascii() => Scan::Char(byte.into(), 1),
                Some(_) => Scan::Other(1),
                None => Scan::Truncated(0),
            },
            Self::Utf8 { bmp } => match read_utf8(bytes) {
                Some((_, 4)) if bmp => Scan::Invalid(4),
                Some((c, len)) => Scan::Char(c, len),
                None => utf8_fault(bytes),
            },
            Self::Utf16 { big, bmp } => match read_utf16(bytes, big, bmp) {
                Some((c, len)) => Scan::Char(c, len),
                None => utf16_fault(bytes, big, bmp),
            },
            Self::Utf32 { big } => match read_utf32(bytes, big) {
                Some((c, len)) => Scan::Char(c, len),
                None if bytes.len() < 4 => Scan::Truncated(bytes.len()),
                None => Scan::Invalid(4),
            },
            Self::Table(mapping) => mapping.table().scan(bytes),
        }
    }

    /// Whether more bytes could make a character of these.
    pub fn is_truncated(self, bytes: &[u8]) -> bool {
        let is_banned = self == Self::Utf8 { bmp: true } && bytes.first() >= Some(&0xF0);
        matches!(self.scan(bytes), Scan::Truncated(_)) && !is_banned
    }

    #[inline]
    pub fn encode(self, c: char) -> Option<CharBytes> {
        match self {
            Self::Raw => c.is_ascii().then(|| CharBytes::utf8(c)),
            Self::Utf8 { bmp: true } | Self::Utf16 { bmp: true, .. } if c > '\u{FFFF}' => None,
            Self::Utf8 { .. } => Some(CharBytes::utf8(c)),
            Self::Utf16 { big, .. } => Some(CharBytes::utf16(c, big)),
            Self::Utf32 { big } => Some(CharBytes::utf32(c, big)),
            Self::Table(mapping) => mapping.inverse().code(c).map(CharBytes::of_code),
        }
    }

    /// The characters that stand for two code points, which only JIS X 0213 has.
    pub fn pairs(self) -> &'static [(u32, [char; 2])] {
        match self {
            Self::Table(mapping) => &mapping.table().pairs,
            _ => &[],
        }
    }

    pub fn decode_pair(self, bytes: &[u8]) -> Option<[char; 2]> {
        let found = self
            .pairs()
            .iter()
            .find(|(code, _)| *code == table::code(bytes));
        found.map(|(_, pair)| *pair)
    }

    pub fn encode_pair(self, chars: [char; 2]) -> Option<CharBytes> {
        let found = self.pairs().iter().find(|(_, pair)| *pair == chars);
        found.map(|(code, _)| CharBytes::of_code(*code))
    }
}

#[inline(always)]
pub(super) fn read_utf8(bytes: &[u8]) -> Option<(char, usize)> {
    let six = |byte: u8| u32::from(byte & 0x3F);
    let (c, len, least) = match *bytes {
        [a @ 0..0x80, ..] => return Some((a.into(), 1)),
        [a @ 0xC2..0xE0, b @ 0x80..0xC0, ..] => (six(a) << 6 | six(b), 2, 0),
        [a @ 0xE0..0xF0, b @ 0x80..0xC0, c @ 0x80..0xC0, ..] => {
            (six(a & 0xF) << 12 | six(b) << 6 | six(c), 3, 0x800)
        }
        [
            a @ 0xF0..0xF5,
            b @ 0x80..0xC0,
            c @ 0x80..0xC0,
            d @ 0x80..0xC0,
            ..,
        ] => {
            let high = six(a & 7) << 18 | six(b) << 12;
            (high | six(c) << 6 | six(d), 4, 0x10000)
        }
        _ => return None,
    };
    (c >= least).then_some((char::from_u32(c)?, len))
}

/// A fault is as long as the longest start of a character, as Unicode recommends.
#[cold]
fn utf8_fault(bytes: &[u8]) -> Scan {
    let head = bytes.get(..4).unwrap_or(bytes);
    match str::from_utf8(head).err().and_then(|e| e.error_len()) {
        Some(len) => Scan::Invalid(len),
        None => Scan::Truncated(head.len()),
    }
}

#[inline(always)]
fn unit16(bytes: &[u8], big: bool) -> Option<u32> {
    let unit = u16::from_le_bytes(*bytes.first_chunk()?);
    Some(if big { unit.swap_bytes() } else { unit }.into())
}

#[inline(always)]
pub(super) fn read_utf16(bytes: &[u8], big: bool, bmp: bool) -> Option<(char, usize)> {
    let first = unit16(bytes, big)?;
    if let Some(c) = char::from_u32(first) {
        return Some((c, 2));
    }
    match (first, unit16(bytes.get(2..)?, big)?) {
        (0xD800..0xDC00, second @ 0xDC00..0xE000) if !bmp => {
            let c = 0x10000 + ((first & 0x3FF) << 10 | second & 0x3FF);
            Some((char::from_u32(c)?, 4))
        }
        _ => None,
    }
}

#[cold]
fn utf16_fault(bytes: &[u8], big: bool, bmp: bool) -> Scan {
    match unit16(bytes, big) {
        None => Scan::Truncated(bytes.len()),
        Some(0xD800..0xDC00) if !bmp && bytes.len() < 4 => Scan::Truncated(bytes.len()),
        Some(_) => Scan::Invalid(2),
    }
}

#[inline(always)]
pub(super) fn read_utf32(bytes: &[u8], big: bool) -> Option<(char, usize)> {
    let unit = u32::from_le_bytes(*bytes.first_chunk()?);
    Some((
        char::from_u32(if big { unit.swap_bytes() } else { unit })?,
        4,
    ))
}
