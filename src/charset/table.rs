//! Look-up in a loaded mapping, in both directions.

use super::codec::{CharBytes, Scan};

/// The lead byte of EUC's three-byte characters.
pub(super) const SHIFT_THREE: u8 = 0x8F;

/// Where GB 18030's four-byte codes start among ordinals: no code has such a value.
const GB_ORDINALS: u32 = 0x0100_0000;
const GB_CODES: u32 = 126 * 10 * 126 * 10;

/// At most four bytes as a big-endian number.
#[inline]
pub(super) fn code(bytes: &[u8]) -> u32 {
    (bytes.iter()).fold(0, |code, &byte| code << 8 | u32::from(byte))
}

/// A number for a code, such that neighbours in GB 18030's mixed radix are consecutive too.
pub(super) fn ordinal(code: u32) -> u32 {
    match code.to_be_bytes().map(u32::from) {
        [
            a @ 0x81..=0xFE,
            b @ 0x30..=0x39,
            c @ 0x81..=0xFE,
            d @ 0x30..=0x39,
        ] => GB_ORDINALS + (((a - 0x81) * 10 + b - 0x30) * 126 + c - 0x81) * 10 + d - 0x30,
        _ => code,
    }
}

/// The inverse of [`ordinal`].
pub(super) fn code_at(ordinal: u32) -> u32 {
    match ordinal.wrapping_sub(GB_ORDINALS) {
        n @ ..GB_CODES => {
            0x8130_8130
                + ((n / 12600) << 24 | (n / 1260 % 10) << 16 | (n / 10 % 126) << 8 | (n % 10))
        }
        _ => ordinal,
    }
}

/// Consecutive keys that map to consecutive values.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub key: u32,
    pub value: u32,
    pub len: u32,
}

fn look_up(runs: &[Run], key: u32) -> Option<u32> {
    let run = runs.get(runs.partition_point(|run| run.key <= key).checked_sub(1)?)?;
    (key - run.key < run.len).then(|| run.value + (key - run.key))
}

/// The bytes that may stand at one place in a character.
#[derive(Clone, Copy, Default)]
pub(super) struct ByteSet([u64; 4]);

impl ByteSet {
    pub fn insert(&mut self, byte: u8) {
        self.0[usize::from(byte / 64)] |= 1 << (byte % 64);
    }

    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }

    pub fn bytes(&self) -> Vec<u8> {
        (0..=255).filter(|&byte| self.contains(byte)).collect()
    }
}

/// From bytes to code points.
pub(super) struct Table {
    /// The well-formed sequences.
    pub shapes: Vec<Vec<ByteSet>>,
    pub one: [Option<char>; 256],
    /// Two-byte characters of the BMP, by their code; else zero. Empty if there are none.
    pub two: Vec<u16>,
    /// The same for the two bytes after [`SHIFT_THREE`].
    pub three: Vec<u16>,
    /// All other characters, from ordinal to code point, in order.
    pub runs: Vec<Run>,
    pub pairs: Vec<(u32, [char; 2])>,
    /// Whether every character is one byte.
    pub is_single_byte: bool,
    /// Whether, moreover, every byte is well-formed.
    pub takes_any_byte: bool,
    /// Whether each byte below 0x80 is that ASCII character.
    pub has_ascii: bool,
    /// Each byte's UTF-8, first byte lowest and its length in the top byte; or [`Self::RARE`].
    pub utf8: [u32; 256],
}

impl Table {
    /// Marks a byte that conversion's plain path must see.
    pub const RARE: u32 = 1 << 31;

    pub fn empty() -> Self {
        Self {
            shapes: Vec::new(),
            one: [None; 256],
            two: Vec::new(),
            three: Vec::new(),
            runs: Vec::new(),
            pairs: Vec::new(),
            is_single_byte: false,
            takes_any_byte: false,
            has_ascii: false,
            utf8: [Self::RARE; 256],
        }
    }

    /// Works out what the fast paths need from the rest.
    pub fn summarize(&mut self) {
        self.is_single_byte = self.shapes.iter().all(|shape| shape.len() == 1);
        self.takes_any_byte =
            (self.shapes.iter()).any(|s| matches!(s[..], [set] if set.0 == [!0; 4]));
        self.has_ascii = ('\0'..='\x7F').all(|c| self.one[c as usize] == Some(c));
        for (entry, c) in self.utf8.iter_mut().zip(self.one) {
            if let Some(c @ '\u{1}'..'\u{FFFD}') = c {
                let CharBytes { bytes, len } = CharBytes::utf8(c);
                *entry = u32::from_le_bytes(bytes) | (len as u32) << 24;
            }
        }
    }

    /// The first character, if it is one of the common ones.
    #[inline(always)]
    pub fn read(&self, bytes: &[u8]) -> Option<(char, usize)> {
        let &lead = bytes.first()?;
        if let Some(c) = self.one[usize::from(lead)] {
            return Some((c, 1));
        }
        Some((in_plane(&self.two, [lead, *bytes.get(1)?])?, 2))
    }

    #[inline]
    pub fn scan(&self, bytes: &[u8]) -> Scan {
        match self.read(bytes) {
            Some((c, len)) => Scan::Char(c, len),
            None => self.scan_rare(bytes),
        }
    }

    fn scan_rare(&self, bytes: &[u8]) -> Scan {
        if let [SHIFT_THREE, b, c, ..] = *bytes
            && let Some(c) = in_plane(&self.three, [b, c])
        {
            return Scan::Char(c, 3);
        }
        // A fault takes one byte, so that a stray lead byte never swallows a quote or a newline.
        let mut fault = Scan::Invalid(bytes.len().min(1));
        for shape in &self.shapes {
            if !shape.iter().zip(bytes).all(|(set, &b)| set.contains(b)) {
                continue;
            }
            let Some(whole) = bytes.get(..shape.len()) else {
                fault = Scan::Truncated(bytes.len().min(1));
                continue;
            };
            return match look_up(&self.runs, ordinal(code(whole))).and_then(char::from_u32) {
                Some(c) => Scan::Char(c, whole.len()),
                None => Scan::Other(whole.len()),
            };
        }
        fault
    }
}

#[inline(always)]
fn in_plane(plane: &[u16], bytes: [u8; 2]) -> Option<char> {
    let unit = *plane.get(usize::from(u16::from_be_bytes(bytes)))?;
    char::from_u32(unit.into()).filter(|&c| c != '\0')
}

/// From code points to bytes.
#[derive(Default)]
pub(super) struct Inverse {
    /// Whether each ASCII character is that byte.
    pub has_ascii: bool,
    /// One more than each character's code; else zero. Pages of zeros are never touched.
    pub bmp: Vec<u32>,
    /// The other planes, from code point to ordinal, in order.
    pub runs: Vec<Run>,
}

impl Inverse {
    #[inline(always)]
    pub fn code(&self, c: char) -> Option<u32> {
        match self.bmp.get(c as usize) {
            Some(entry) => entry.checked_sub(1),
            None => look_up(&self.runs, c.into()).map(code_at),
        }
    }
}
