//! Writes a mapping as its differences from the nearest web encoding.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use anyhow::{Context, Result, ensure};
use encoding_rs::Encoding;

use super::probe::{self, Mapping};
use crate::shape;

const NARROW_BASES: &str = "windows-1252 windows-1250 windows-1251 windows-1253 windows-1254 \
    windows-1255 windows-1256 windows-1257 windows-1258 windows-874 ISO-8859-2 ISO-8859-3 \
    ISO-8859-4 ISO-8859-5 ISO-8859-6 ISO-8859-7 ISO-8859-8 ISO-8859-10 ISO-8859-13 ISO-8859-14 \
    ISO-8859-15 ISO-8859-16 IBM866 KOI8-R KOI8-U macintosh";
const WIDE_BASES: &str = "Big5 EUC-JP EUC-KR GBK Shift_JIS";

/// The text of a mapping's file, less its heading.
pub fn text(mapping: &Mapping) -> Result<String> {
    let mut text = String::new();
    for shape in &mapping.shapes {
        let sets: Vec<String> = shape.iter().map(|set| byte_set(set)).collect();
        writeln!(text, "valid {}", sets.join(" "))?;
    }
    let is_wide = mapping.shapes.iter().any(|shape| shape.len() > 1);
    let mut best = decode_lines(mapping, &BTreeMap::new())?;
    for name in if is_wide { WIDE_BASES } else { NARROW_BASES }.split(' ') {
        let base = Encoding::for_label(name.as_bytes()).context("no such base")?;
        let lines = format!(
            "base {name}\n{}",
            decode_lines(mapping, &on_the_web(mapping, base))?
        );
        if lines.len() < best.len() {
            best = lines;
        }
    }
    text += &best;
    if mapping.has_linear_planes {
        text += "decode 90308130 10000-10FFFF\n";
    }
    Ok(text + &encode_lines(mapping)?)
}

fn range(first: u32, last: u32, digits: usize) -> String {
    match first == last {
        true => format!("{first:0digits$X}"),
        false => format!("{first:0digits$X}-{last:0digits$X}"),
    }
}

fn byte_set(set: &[u8]) -> String {
    let runs = set.chunk_by(|a, b| a + 1 == *b);
    let runs = runs.map(|run| range(run[0].into(), run[run.len() - 1].into(), 2));
    runs.collect::<Vec<_>>().join(",")
}

/// What a `base` line gives.
fn on_the_web(mapping: &Mapping, base: &'static Encoding) -> BTreeMap<u32, String> {
    let shapes = mapping.shapes.iter();
    let shapes = shapes.filter(|shape| shape.len() < 3 || (shape.len() == 3 && shape[0] == [0x8F]));
    let decode = |bytes: Vec<u8>| {
        let text = base.decode_without_bom_handling_and_without_replacement(&bytes)?;
        (text.encode_utf16().count() == 1).then(|| (probe::code(&bytes), text.into_owned()))
    };
    (shapes
        .flat_map(|shape| shape::sequences(shape))
        .filter_map(decode))
    .collect()
}

/// The code after this one. GB 18030's four-byte codes count in digits and bytes from 81 to FE.
fn successor(code: u32) -> u32 {
    match code.to_be_bytes() {
        [a @ 0x81..=0xFE, 0x39, 0xFE, 0x39] => u32::from_be_bytes([a + 1, 0x30, 0x81, 0x30]),
        [a @ 0x81..=0xFE, b @ 0x30..0x39, 0xFE, 0x39] => u32::from_be_bytes([a, b + 1, 0x81, 0x30]),
        [a @ 0x81..=0xFE, b @ 0x30..=0x39, c, 0x39] => u32::from_be_bytes([a, b, c + 1, 0x30]),
        _ => code + 1,
    }
}

fn decode_lines(mapping: &Mapping, base: &BTreeMap<u32, String>) -> Result<String> {
    let mut text = String::new();
    let extra = base
        .keys()
        .filter(|code| !mapping.decode.contains_key(code));
    let extra: Vec<u32> = extra.copied().collect();
    let is_gap = |a: &u32, b: &u32| {
        a.leading_zeros() / 8 == b.leading_zeros() / 8
            && mapping.decode.range(a..b).next().is_none()
    };
    for gap in extra.chunk_by(is_gap) {
        writeln!(text, "unassigned {}", range(gap[0], gap[gap.len() - 1], 2))?;
    }
    let changes = mapping.decode.iter();
    let changes: Vec<(u32, Vec<u32>)> = changes
        .filter(|(code, text)| base.get(code) != Some(text))
        .map(|(code, text)| (*code, text.chars().map(u32::from).collect()))
        .collect();
    for stretch in changes.chunk_by(|a, b| successor(a.0) == b.0) {
        let runs =
            stretch.chunk_by(|a, b| matches!((&a.1[..], &b.1[..]), ([a], [b]) if a + 1 == *b));
        for line in runs.collect::<Vec<_>>().chunks(16) {
            write!(text, "decode {:02X}", line[0][0].0)?;
            for run in line {
                match run[0].1[..] {
                    [first] => write!(text, " {}", range(first, run[run.len() - 1].1[0], 4))?,
                    [first, second] => write!(text, " {first:04X}+{second:04X}")?,
                    _ => anyhow::bail!("{:X} stands for too many characters", run[0].0),
                }
            }
            text.push('\n');
        }
    }
    Ok(text)
}

/// Where encoding does not give the lowest code that decodes to the character.
fn encode_lines(mapping: &Mapping) -> Result<String> {
    let lowest = mapping.decode.iter().rev();
    let lowest: BTreeMap<char, u32> = lowest
        .filter_map(|(code, text)| Some((text.parse().ok()?, *code)))
        .collect();
    let mut text = String::new();
    for c in lowest
        .keys()
        .chain(mapping.encode.keys())
        .collect::<BTreeSet<_>>()
    {
        let code = mapping.encode.get(c);
        if code != lowest.get(c) {
            ensure!(*c <= '\u{FFFF}', "{c:?} is an exception outside the BMP");
            let code = code.map_or("-".into(), |code| format!("{code:02X}"));
            writeln!(text, "encode {:04X} {code}", u32::from(*c))?;
        }
    }
    Ok(text)
}
