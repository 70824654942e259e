//! The fast loops of conversion. Each stops before anything rare or wrong, NUL included, and leaves
//! it to the converter's plain path.

use std::hint::select_unpredictable;
use std::mem::MaybeUninit;

use super::codec::{self, CharBytes, Codec};
use super::table::{Inverse, Table};

/// How many ASCII characters are moved at once.
pub(super) const LANE: usize = 16;
/// The most input that one loop takes, which bounds the room that it must reserve.
const BLOCK: usize = 16 * 1024;

/// Room for a loop to write past what it keeps.
pub(super) const SLACK: usize = 4 * LANE;

type Lane = [u8; LANE];
type Room = [MaybeUninit<u8>];

/// How many bytes at the start are ASCII other than NUL.
#[inline(always)]
pub(super) fn plain_len(lane: &Lane) -> usize {
    const ONES: u64 = u64::MAX / 0xFF;
    // Only a zero borrows, and so only bytes after the first that counts can be misjudged.
    let stops = |word: u64| (word | word.wrapping_sub(ONES)) & (ONES << 7);
    let both = u128::from_le_bytes(*lane);
    let stops = u128::from(stops(both as u64)) | u128::from(stops((both >> 64) as u64)) << 64;
    stops.trailing_zeros() as usize / 8
}

/// The same for any number of bytes.
pub(super) fn plain_prefix(bytes: &[u8]) -> usize {
    let is_plain = |byte: &u8| byte.cast_signed() > 0;
    // Without an early exit, the compiler checks many bytes at once.
    let is_all_plain =
        |block: &&[u8; 64]| block.iter().fold(true, |all, byte| all & is_plain(byte));
    let done = 64 * bytes.as_chunks().0.iter().take_while(is_all_plain).count();
    done + bytes
        .iter()
        .skip(done)
        .take_while(|byte| is_plain(byte))
        .count()
}

/// A charset as the loops see it.
trait Side: Copy {
    /// The bytes in an ASCII character.
    const WIDTH: usize = 1;

    fn is_big(self) -> bool {
        false
    }

    /// Whether ASCII has its usual codes.
    fn has_ascii(self) -> bool {
        true
    }
}

trait Source: Side {
    fn read(self, bytes: &[u8]) -> Option<(char, usize)>;

    /// The next code units, each cut down to a byte that is ASCII only if the unit is.
    #[inline(always)]
    fn lane(self, bytes: &[u8]) -> Option<Lane> {
        bytes.first_chunk().copied()
    }
}

trait Target: Side {
    fn encode(self, c: char) -> Option<CharBytes>;

    #[inline(always)]
    fn put_lane(self, lane: &Lane, room: &mut Room) -> Option<()> {
        let room = room.get_mut(..LANE * Self::WIDTH)?;
        let shift = if self.is_big() {
            8 * (Self::WIDTH - 1)
        } else {
            0
        };
        for (slot, &byte) in room.chunks_exact_mut(Self::WIDTH).zip(lane) {
            slot.write_copy_of_slice(&(u32::from(byte) << shift).to_le_bytes()[..Self::WIDTH]);
        }
        Some(())
    }
}

/// UTF-8, and the last character that it has.
#[derive(Clone, Copy)]
struct Utf8(char);

/// UTF-16, and the last character that it has.
#[derive(Clone, Copy)]
struct Utf16<const BIG: bool>(char);

/// UTF-32, and whether it is big-endian.
#[derive(Clone, Copy)]
struct Utf32(bool);

impl Side for Utf8 {}

impl Source for Utf8 {
    #[inline(always)]
    fn read(self, bytes: &[u8]) -> Option<(char, usize)> {
        codec::read_utf8(bytes).filter(|&(c, len)| len < 4 || c <= self.0)
    }
}

impl Target for Utf8 {
    #[inline(always)]
    fn encode(self, c: char) -> Option<CharBytes> {
        (c <= '\u{FFFF}' || c <= self.0).then(|| CharBytes::utf8(c))
    }
}

impl<const BIG: bool> Side for Utf16<BIG> {
    const WIDTH: usize = 2;

    fn is_big(self) -> bool {
        BIG
    }
}

impl<const BIG: bool> Source for Utf16<BIG> {
    #[inline(always)]
    fn read(self, bytes: &[u8]) -> Option<(char, usize)> {
        codec::read_utf16(bytes, BIG, self.0 != char::MAX)
    }

    #[inline(always)]
    fn lane(self, bytes: &[u8]) -> Option<Lane> {
        let bytes: &[u8; 2 * LANE] = bytes.first_chunk()?;
        let mut lane = [0; LANE];
        for (byte, &unit) in lane.iter_mut().zip(bytes.as_chunks().0) {
            let unit = if BIG {
                i16::from_be_bytes(unit)
            } else {
                i16::from_le_bytes(unit)
            };
            // Signed saturation is one instruction, and turns the upper half into NUL.
            *byte = unit.clamp(0, 0xFF) as u8;
        }
        Some(lane)
    }
}

impl<const BIG: bool> Target for Utf16<BIG> {
    #[inline(always)]
    fn encode(self, c: char) -> Option<CharBytes> {
        (c <= '\u{FFFF}' || c <= self.0).then(|| CharBytes::utf16(c, BIG))
    }
}

impl Side for Utf32 {
    const WIDTH: usize = 4;

    fn is_big(self) -> bool {
        self.0
    }
}

impl Source for Utf32 {
    #[inline(always)]
    fn read(self, bytes: &[u8]) -> Option<(char, usize)> {
        codec::read_utf32(bytes, self.0)
    }

    fn lane(self, _: &[u8]) -> Option<Lane> {
        None
    }
}

impl Target for Utf32 {
    #[inline(always)]
    fn encode(self, c: char) -> Option<CharBytes> {
        Some(CharBytes::utf32(c, self.0))
    }
}

impl Side for &Table {
    fn has_ascii(self) -> bool {
        self.has_ascii
    }
}

impl Source for &Table {
    #[inline(always)]
    fn read(self, bytes: &[u8]) -> Option<(char, usize)> {
        Table::read(self, bytes).filter(|&(c, _)| c != char::REPLACEMENT_CHARACTER)
    }
}

impl Side for &Inverse {
    fn has_ascii(self) -> bool {
        self.has_ascii
    }
}

impl Target for &Inverse {
    #[inline(always)]
    fn encode(self, c: char) -> Option<CharBytes> {
        self.code(c).map(CharBytes::of_code)
    }
}

/// Returns how many bytes it read, and how many at the start of `room` it filled.
#[inline(never)]
fn pump<S: Source, T: Target>(from: S, to: T, input: &[u8], room: &mut Room) -> (usize, usize) {
    let has_lanes = from.has_ascii() && to.has_ascii();
    let (mut rest, mut filled) = (input, 0);
    while let Some((c @ '\u{1}'.., len)) = from.read(rest)
        && let Some(encoded) = to.encode(c)
        && let Some(slot) = room.get_mut(filled..filled + 4)
        && let Some(after) = rest.get(len..)
    {
        slot.write_copy_of_slice(&encoded.bytes);
        (rest, filled) = (after, filled + encoded.len);
        if !(c.is_ascii() && has_lanes) {
            continue;
        }
        // A whole lane is written, and only its ASCII start is kept.
        while let Some(lane) = from.lane(rest)
            && let Some(()) = room
                .get_mut(filled..)
                .and_then(|room| to.put_lane(&lane, room))
        {
            let count = plain_len(&lane);
            if count < LANE {
                (rest, filled) = (&rest[count * S::WIDTH..], filled + count * T::WIDTH);
                break;
            }
            (rest, filled) = (&rest[LANE * S::WIDTH..], filled + LANE * T::WIDTH);
        }
    }
    (input.len() - rest.len(), filled)
}

/// From a one-byte charset to UTF-8, with no branch that depends on a single character.
#[inline(never)]
fn widen(table: &Table, input: &[u8], room: &mut Room) -> (usize, usize) {
    let (mut read, mut filled) = (0, 0);
    while let Some(lane) = input.get(read..).and_then(<[u8]>::first_chunk::<LANE>)
        && let Some(slots) = room
            .get_mut(filled..)
            .and_then(<[_]>::first_chunk_mut::<SLACK>)
    {
        slots[..LANE].write_copy_of_slice(lane);
        if table.has_ascii && plain_len(lane) == LANE {
            (read, filled) = (read + LANE, filled + LANE);
            continue;
        }
        let (mut at, mut all) = (0, 0);
        for &byte in lane {
            let entry = table.utf8[usize::from(byte)];
            slots[at..at + 4].write_copy_of_slice(&entry.to_le_bytes());
            at += (entry >> 24 & 3) as usize;
            all |= entry;
        }
        if all & Table::RARE != 0 {
            break;
        }
        (read, filled) = (read + LANE, filled + at);
    }
    let (rest, room) = (input.split_at(read).1, room.split_at_mut(filled).1);
    let more = pump(table, Utf8(char::MAX), rest, room);
    (read + more.0, filled + more.1)
}

/// From a CJK charset to UTF-8. Its text has ASCII at places that no processor can predict, so
/// there is no branch between the two lengths.
#[inline(never)]
fn widen_pairs(table: &Table, input: &[u8], room: &mut Room) -> (usize, usize) {
    let (mut read, mut filled) = (0, 0);
    while let Some(two) = table.two.first_chunk::<0x10000>()
        && let Some(bytes) = input
            .get(read..)
            .and_then(<[u8]>::first_chunk::<{ 2 * LANE }>)
        && let Some(lane) = bytes.first_chunk()
        && let Some(slots) = room
            .get_mut(filled..)
            .and_then(<[_]>::first_chunk_mut::<SLACK>)
    {
        if plain_len(lane) == LANE {
            slots[..LANE].write_copy_of_slice(lane);
            (read, filled) = (read + LANE, filled + LANE);
            continue;
        }
        let (mut from, mut at) = (0, 0);
        for _ in 0..LANE - 1 {
            let (lead, is_pair) = (u32::from(bytes[from]), !bytes[from].is_ascii());
            let unit = u32::from(two[(lead as usize) << 8 | usize::from(bytes[from + 1])]);
            if select_unpredictable(is_pair, unit, lead + 0x7FF).wrapping_sub(0x800)
                >= 0xFFFD - 0x800
            {
                break;
            }
            let three = 0x8080E0 | unit >> 12 | (unit << 2 & 0x3F00) | (unit & 0x3F) << 16;
            slots[at..at + 4]
                .write_copy_of_slice(&select_unpredictable(is_pair, three, lead).to_le_bytes());
            (from, at) = (
                from + 1 + usize::from(is_pair),
                at + 1 + 2 * usize::from(is_pair),
            );
        }
        if from == 0 {
            (from, at) = pump(table, Utf8(char::MAX), lane, slots);
        }
        if from == 0 {
            break;
        }
        (read, filled) = (read + from, filled + at);
    }
    let (rest, room) = (input.split_at(read).1, room.split_at_mut(filled).1);
    let more = pump(table, Utf8(char::MAX), rest, room);
    (read + more.0, filled + more.1)
}

fn last_char(bmp: bool) -> char {
    if bmp { '\u{FFFF}' } else { char::MAX }
}

fn pump_to(from: impl Source, to: Codec, input: &[u8], room: &mut Room) -> (usize, usize) {
    match to {
        Codec::Utf8 { bmp } => pump(from, Utf8(last_char(bmp)), input, room),
        Codec::Utf16 { big: true, bmp } => pump(from, Utf16::<true>(last_char(bmp)), input, room),
        Codec::Utf16 { bmp, .. } => pump(from, Utf16::<false>(last_char(bmp)), input, room),
        Codec::Utf32 { big } => pump(from, Utf32(big), input, room),
        Codec::Table(mapping) if mapping.table().pairs.is_empty() => {
            pump(from, mapping.inverse(), input, room)
        }
        // Pairs need a look ahead.
        Codec::Table(_) | Codec::Raw => (0, 0),
    }
}

/// Converts some of the start of `input`, and returns how many bytes.
pub(super) fn convert(from: Codec, to: Codec, input: &[u8], output: &mut Vec<u8>) -> usize {
    let input = input.get(..BLOCK).unwrap_or(input);
    // A loop stops when it runs out of room, so this need not be the worst case.
    output.reserve(input.len() + SLACK);
    let room = output.spare_capacity_mut();
    let (read, filled) = match from {
        Codec::Utf8 { bmp } => pump_to(Utf8(last_char(bmp)), to, input, room),
        Codec::Utf16 { big: true, bmp } => pump_to(Utf16::<true>(last_char(bmp)), to, input, room),
        Codec::Utf16 { bmp, .. } => pump_to(Utf16::<false>(last_char(bmp)), to, input, room),
        Codec::Utf32 { big } => pump_to(Utf32(big), to, input, room),
        Codec::Table(mapping) => match (mapping.table(), to) {
            (table, Codec::Utf8 { .. }) if table.is_single_byte => widen(table, input, room),
            (table, Codec::Utf8 { .. }) if table.has_ascii => widen_pairs(table, input, room),
            (table, _) => pump_to(table, to, input, room),
        },
        Codec::Raw => (0, 0),
    };
    // SAFETY: each loop writes at `filled` at least as many bytes as it then adds to `filled`, and
    // through bounds-checked slices of the spare capacity.
    unsafe { output.set_len(output.len() + filled) };
    read
}
