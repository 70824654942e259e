//! Finds out a charset's mapping by asking a judge.
//!
//! A refusal costs a server an exception, so this asks only where an answer is likely.
//! `verify --full` asks everything.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use super::judge::Judge;
use crate::shape::sequences;

/// The bytes that may stand at each place in a character.
pub type Shape = Vec<Vec<u8>>;

#[derive(Clone, Default, PartialEq)]
pub struct Mapping {
    pub shapes: Vec<Shape>,
    /// By code: the bytes as a big-endian number.
    pub decode: BTreeMap<u32, String>,
    pub encode: BTreeMap<char, u32>,
    /// Whether the codes from 90308130 on are the planes past the first, as in GB 18030. The maps
    /// leave those out.
    pub has_linear_planes: bool,
}

pub fn code(bytes: &[u8]) -> u32 {
    (bytes.iter()).fold(0, |code, &byte| code << 8 | u32::from(byte))
}

fn shape(ranges: &[(u8, u8)]) -> Shape {
    ranges.iter().map(|&(a, b)| (a..=b).collect()).collect()
}

/// Shapes that hold just these sequences, which are sorted and of one length.
fn shapes_of(sequences: &[&[u8]]) -> Vec<Shape> {
    if sequences.first().is_some_and(|first| first.is_empty()) {
        return vec![Vec::new()];
    }
    let mut leads: BTreeMap<Shape, Vec<u8>> = BTreeMap::new();
    for group in sequences.chunk_by(|a, b| a[0] == b[0]) {
        let tails: Vec<&[u8]> = group.iter().map(|sequence| &sequence[1..]).collect();
        for tail in shapes_of(&tails) {
            leads.entry(tail).or_default().push(group[0][0]);
        }
    }
    let join = |(tail, leads)| [vec![leads], tail].concat();
    let mut shapes: Vec<Shape> = leads.into_iter().map(join).collect();
    shapes.sort();
    shapes
}

const EUC: (u8, u8) = (0xA1, 0xFE);
const HIGH: (u8, u8) = (0x80, 0xFF);
const GB: (u8, u8) = (0x81, 0xFE);
const DIGIT: (u8, u8) = (0x30, 0x39);

/// Where a charset may have characters of over two bytes.
pub fn long_shape(charset: &str, max_bytes: usize) -> Option<Shape> {
    match (charset.to_uppercase().as_str(), max_bytes) {
        ("GB18030", _) => Some(shape(&[GB, DIGIT, GB, DIGIT])),
        ("EUC_TW", _) => Some(shape(&[(0x8E, 0x8E), (0xA1, 0xB0), EUC, EUC])),
        (_, 3..) => Some(shape(&[(0x8F, 0x8F), EUC, EUC])),
        _ => None,
    }
}

impl Mapping {
    /// Takes in those of the inputs, all of one length, that are one character. Returns the rest.
    fn learn(
        &mut self,
        judge: &mut dyn Judge,
        charset: &str,
        inputs: Vec<Vec<u8>>,
    ) -> Result<Vec<Vec<u8>>> {
        let readings = judge.decode(charset, &inputs)?;
        let (mut valid, mut rest) = (Vec::new(), Vec::new());
        for (input, reading) in inputs.iter().zip(readings) {
            if reading.chars != Some(1) {
                rest.push(input.clone());
                continue;
            }
            valid.push(&input[..]);
            let text = reading.text.filter(|text| !text.is_empty());
            self.decode.extend(text.map(|text| (code(input), text)));
        }
        self.shapes.extend(shapes_of(&valid));
        Ok(rest)
    }

    /// The catalog holds PostgreSQL's ban on NUL, so that its mappings can be shared.
    pub fn allow_nul(&mut self) {
        self.shapes[0][0].insert(0, 0);
        if !self.decode.is_empty() {
            self.decode.insert(0, "\0".into());
            self.encode.insert('\0', 0);
        }
    }
}

pub fn probe(judge: &mut dyn Judge, charset: &str, max_bytes: usize) -> Result<Mapping> {
    let mut mapping = Mapping::default();
    let rest = mapping.learn(judge, charset, sequences(&shape(&[(0, 0xFF)])))?;
    if max_bytes > 1 {
        let leads = rest.concat().into_iter().filter(|lead| !lead.is_ascii());
        let pairs = sequences(&[leads.collect(), (0..=0xFF).collect()]);
        mapping.learn(judge, charset, pairs)?;
    }
    if charset == "MULE_INTERNAL" {
        // Millions of sequences, none with a meaning in Unicode.
        mapping.shapes.push(shape(&[(0x90, 0x9B), HIGH, HIGH]));
        mapping
            .shapes
            .push(shape(&[(0x9C, 0x9D), HIGH, HIGH, HIGH]));
        return Ok(mapping);
    } else if charset.eq_ignore_ascii_case("GB18030") {
        let first_plane = shape(&[(0x81, 0x84), DIGIT, GB, DIGIT]);
        mapping.learn(judge, charset, sequences(&first_plane))?;
        mapping.has_linear_planes = true;
        let last = judge.decode(charset, &[vec![0xFE, 0x39, 0xFE, 0x39]])?;
        mapping.shapes.extend(match last[0].chars {
            Some(_) => vec![shape(&[(0x85, 0xFE), DIGIT, GB, DIGIT])],
            None => vec![
                shape(&[(0x90, 0xE2), DIGIT, GB, DIGIT]),
                shape(&[(0xE3, 0xE3), (0x30, 0x31), GB, DIGIT]),
                shape(&[(0xE3, 0xE3), (0x32, 0x32), (0x81, 0x99), DIGIT]),
                shape(&[(0xE3, 0xE3), (0x32, 0x32), (0x9A, 0x9A), (0x30, 0x35)]),
            ],
        });
    } else if let Some(shape) = long_shape(charset, max_bytes) {
        mapping.learn(judge, charset, sequences(&shape))?;
    }

    let mut chars: BTreeSet<char> = mapping.decode.values().flat_map(|t| t.chars()).collect();
    match max_bytes {
        1 => chars.extend(('\0'..'\u{2700}').chain('\u{F800}'..='\u{FFFF}')),
        _ => chars.extend('\0'..='\u{FFFF}'),
    }
    let texts: Vec<String> = chars.iter().map(char::to_string).collect();
    for (c, bytes) in chars.into_iter().zip(judge.encode(charset, &texts)?) {
        // A character that is silently dropped counts as one that the charset lacks.
        let bytes = bytes.filter(|bytes| !bytes.is_empty());
        mapping.encode.extend(bytes.map(|bytes| (c, code(&bytes))));
    }
    Ok(mapping)
}
