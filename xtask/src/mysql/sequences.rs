//! The short strings among which a collation's contractions must be. Words seldom hold the rare ones.

use std::ops::RangeInclusive;

use anyhow::Result;

use super::contractions::cldr_texts;
use crate::shape::sequences;

type Set<'a> = &'a [RangeInclusive<char>];

const ASCII: Set = &['A'..='Z', 'a'..='z'];
const LATIN: Set = &['A'..='Z', 'a'..='z', '·'..='ɏ', 'Ḁ'..='ỿ'];
const MARKS: Set = &['\u{300}'..='\u{345}'];
const ACCENTS: Set = &[
    '\u{300}'..='\u{30C}',
    '\u{31B}'..='\u{31B}',
    '\u{323}'..='\u{328}',
];
const KANA: Set = &['ぁ'..='ヿ', 'ｦ'..='ﾟ'];
const KANA_MARKS: Set = &['\u{3099}'..='ゞ', 'ー'..='ヾ', 'ｰ'..='ｰ', 'ﾞ'..='ﾟ'];

/// What may stand at each place.
const SHAPES: [&[Set]; 8] = [
    &[LATIN, &['A'..='Z', 'a'..='z', '·'..='ſ']],
    &[
        &['A'..='ɏ', 'Ά'..='ӿ', '\u{300}'..='\u{345}', 'Ḁ'..='ỿ'],
        MARKS,
    ],
    &[ASCII, ASCII, ASCII],
    &[ASCII, ASCII, ACCENTS],
    &[&['A'..='Z', 'a'..='z', 'À'..='ſ'], ACCENTS, ACCENTS],
    &[
        &['D'..='D', 'd'..='d'],
        &['D'..='D', 'd'..='d'],
        ASCII,
        ASCII,
    ],
    &[KANA, KANA],
    &[KANA, KANA_MARKS, KANA_MARKS],
];

fn strings(shape: &[Set]) -> Vec<String> {
    let chars = |set: &Set| set.iter().cloned().flatten().collect();
    let shape: Vec<Vec<char>> = shape.iter().map(chars).collect();
    let all = sequences(&shape).into_iter();
    all.map(String::from_iter).collect()
}

/// Strings that start with a character that looks back, which must be weighed with nothing around them.
pub fn without_context() -> Vec<String> {
    let (before, marks): (Set, Set) = (
        &['a'..='a', 'か'..='が', 'カ'..='カ'],
        &['\u{B7}'..='\u{B7}', '\u{387}'..='\u{387}'],
    );
    let shapes: [&[Set]; 4] = [
        &[KANA_MARKS, KANA],
        &[KANA_MARKS, before, KANA_MARKS],
        &[KANA_MARKS, KANA_MARKS, before],
        &[marks, ASCII],
    ];
    shapes.into_iter().flat_map(strings).collect()
}

pub fn all() -> Result<Vec<String>> {
    let mut all = Vec::new();
    // Arabic, and the blocks from Devanagari to Myanmar.
    let starts = [0x600].into_iter().chain((0x900..0x1080).step_by(0x80));
    let blocks =
        starts.filter_map(|start| Some([char::from_u32(start)?..=char::from_u32(start + 0x7F)?]));
    let blocks: Vec<_> = blocks.collect();
    let pairs: Vec<[Set; 2]> = blocks.iter().map(|block| [&block[..]; 2]).collect();
    for shape in SHAPES.into_iter().chain(pairs.iter().map(|pair| &pair[..])) {
        all.extend(strings(shape));
    }
    let words = cldr_texts("zh")?
        .into_iter()
        .filter(|codes| codes.len() > 1);
    all.extend(words.map(|codes| codes.into_iter().filter_map(char::from_u32).collect()));
    Ok(all)
}
