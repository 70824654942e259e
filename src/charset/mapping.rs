//! Loads the mapping files, whose format is in resources/charsets/README.md.

use std::sync::OnceLock;

use encoding_rs::{DecoderResult, Encoding};

use super::table::{self, ByteSet, Inverse, Run, SHIFT_THREE, Table};

const PLANE: usize = 0x10000;

/// An embedded mapping. Each direction is loaded on its first use.
pub(super) struct Mapping {
    name: &'static str,
    /// Its text, or else the Cargo feature that would have embedded it.
    pub source: Result<&'static str, &'static str>,
    table: OnceLock<Box<Table>>,
    inverse: OnceLock<Inverse>,
}

macro_rules! mappings {
    ($($name:literal $(if $feature:literal)?,)*) => {
        static MAPPINGS: [Mapping; [$($name),*].len()] = [$(Mapping {
            name: $name,
            #[cfg(all($(feature = $feature)?))]
            source: Ok(include_str!(concat!(
                env!("CARGO_MANIFEST_DIR"), "/resources/charsets/mappings/", $name, ".txt"
            ))),
            #[cfg(not(all($(feature = $feature)?)))]
            source: Err(concat!($($feature)?)),
            table: OnceLock::new(),
            inverse: OnceLock::new(),
        }),*];
    };
}

include!("../../resources/charsets/mappings.rs");

impl PartialEq for Mapping {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Mapping {
    pub fn named(name: &str) -> Option<&'static Self> {
        MAPPINGS.iter().find(|mapping| mapping.name == name)
    }

    // Tests hold every embedded file to the servers' answers, so none is malformed. If one were,
    // it would refuse all text.
    #[inline]
    pub fn table(&self) -> &Table {
        let load = || Box::new(self.load().unwrap_or_else(Table::empty));
        self.table.get_or_init(load)
    }

    #[inline]
    pub fn inverse(&self) -> &Inverse {
        self.inverse
            .get_or_init(|| self.invert().unwrap_or_default())
    }

    fn lines(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        self.source
            .into_iter()
            .flat_map(str::lines)
            .filter_map(|line| line.split_once(' '))
    }

    fn load(&self) -> Option<Table> {
        let mut table = Table::empty();
        for (keyword, rest) in self.lines() {
            match keyword {
                "valid" => (table.shapes).push(rest.split(' ').map(set).collect::<Option<_>>()?),
                "base" => fill(&mut table, Encoding::for_label(rest.as_bytes())?),
                "unassigned" => {
                    let (first, last) = range(rest)?;
                    (first..=last).for_each(|code| put(&mut table, code, None));
                }
                "decode" => decode_line(&mut table, rest)?,
                _ => {}
            }
        }
        table.summarize();
        Some(table)
    }

    fn invert(&self) -> Option<Inverse> {
        let table = self.table();
        let (mut bmp, mut runs) = (vec![0; PLANE], Vec::new());
        // From the highest code down, so that the lowest of a character's codes stays.
        for &Run { key, value, len } in table.runs.iter().rev() {
            match bmp.get_mut(value as usize..(value + len) as usize) {
                Some(slots) => (slots.iter_mut().zip(key..))
                    .for_each(|(slot, ordinal)| *slot = table::code_at(ordinal) + 1),
                None => runs.push(Run {
                    key: value,
                    value: key,
                    len,
                }),
            }
        }
        runs.sort_unstable_by_key(|run| run.key);
        for (lead, plane) in [(u32::from(SHIFT_THREE), &table.three), (0, &table.two)] {
            for (code, &unit) in plane.iter().enumerate().skip(PLANE / 2).rev() {
                *bmp.get_mut(usize::from(unit))? = (lead << 16 | code as u32) + 1;
            }
        }
        // The planes' gaps all fell on U+0000.
        *bmp.first_mut()? = 0;
        for (byte, c) in table.one.iter().enumerate().rev() {
            if let Some(c) = c {
                *bmp.get_mut(*c as usize)? = byte as u32 + 1;
            }
        }
        for (_, rest) in self.lines().filter(|(keyword, _)| *keyword == "encode") {
            let (c, code) = rest.split_once(' ')?;
            *bmp.get_mut(hex(c)? as usize)? = if code == "-" { 0 } else { hex(code)? + 1 };
        }
        let has_ascii = bmp.iter().copied().take(0x80).eq(1..=0x80);
        Some(Inverse {
            has_ascii,
            bmp,
            runs,
        })
    }
}

fn hex(digits: &str) -> Option<u32> {
    u32::from_str_radix(digits, 16).ok()
}

/// `41`, or `41-5A`.
fn range(text: &str) -> Option<(u32, u32)> {
    match hex(text) {
        Some(only) => Some((only, only)),
        None => text.split_once('-').and_then(|(a, b)| hex(a).zip(hex(b))),
    }
}

/// `40-7E,80-FC`.
fn set(text: &str) -> Option<ByteSet> {
    let mut set = ByteSet::default();
    for part in text.split(',') {
        let (first, last) = range(part)?;
        (first..=last).for_each(|byte| set.insert(byte as u8));
    }
    Some(set)
}

fn decode_line(table: &mut Table, line: &str) -> Option<()> {
    let mut words = line.split_ascii_whitespace();
    let mut key = table::ordinal(hex(words.next()?)?);
    for word in words {
        let Some((value, last)) = range(word) else {
            let (first, second) = word.split_once('+')?;
            let pair = [char::from_u32(hex(first)?)?, char::from_u32(hex(second)?)?];
            put(table, key, None);
            table.pairs.push((key, pair));
            key += 1;
            continue;
        };
        let len = last.checked_sub(value)? + 1;
        if key >> 24 != 0 {
            table.runs.push(Run { key, value, len });
        } else {
            (0..len).for_each(|n| put(table, key + n, char::from_u32(value + n)));
        }
        key += len;
    }
    Some(())
}

/// Sets the meaning of a code of up to three bytes.
#[inline]
fn put(table: &mut Table, code: u32, c: Option<char>) {
    let plane = match code.to_be_bytes() {
        [0, 0, 0, byte] => return table.one[usize::from(byte)] = c,
        [0, 0, ..] => &mut table.two,
        _ => &mut table.three,
    };
    if plane.is_empty() {
        *plane = vec![0; PLANE];
    }
    let value = c.map_or(0, u32::from);
    if let Some(slot) = plane.get_mut(usize::from(code as u16)) {
        *slot = u16::try_from(value).unwrap_or(0);
    }
    if value > 0xFFFF || c == Some('\0') {
        let (key, len) = (code, 1);
        table.runs.push(Run { key, value, len });
    }
}

/// Gives each well-formed sequence of up to three bytes the meaning that it has on the web.
fn fill(table: &mut Table, base: &'static Encoding) {
    for shape in table.shapes.clone() {
        let mut take = |bytes: &[u8]| {
            let mut units = [0; 4];
            let mut decoder = base.new_decoder_without_bom_handling();
            let outcome = decoder.decode_to_utf16_without_replacement(bytes, &mut units, true);
            if let (DecoderResult::InputEmpty, _, 1) = outcome {
                put(table, table::code(bytes), char::from_u32(units[0].into()));
            }
        };
        match &shape.iter().map(ByteSet::bytes).collect::<Vec<_>>()[..] {
            [singles] => singles.iter().for_each(|&a| take(&[a])),
            [leads, trails] => {
                for &a in leads {
                    trails.iter().for_each(|&b| take(&[a, b]));
                }
            }
            [leads, seconds, thirds] if leads[..] == [SHIFT_THREE] => {
                for &b in seconds {
                    thirds.iter().for_each(|&c| take(&[SHIFT_THREE, b, c]));
                }
            }
            _ => {}
        }
    }
}
