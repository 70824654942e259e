//! Strings that are close calls under a collation, found without knowing its table.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::oracle::Text;

/// Every single byte, and every pair of those that `paired` accepts.
pub fn singles_and_pairs(paired: impl Fn(&u8) -> bool) -> Vec<Text> {
    let paired: Vec<u8> = (0..=255).filter(paired).collect();
    let pairs = paired
        .iter()
        .flat_map(|&a| paired.iter().map(move |&b| vec![a, b]));
    (0..=255).map(|byte| vec![byte]).chain(pairs).collect()
}

/// About `count` strings, in families whose members differ by pieces that are near each other in
/// `sorted`: a letter and its accented forms, or a ligature and the pair that it stands for.
pub fn twins(sorted: &[Text], count: usize, rng: &mut Rng) -> Vec<Text> {
    let singles: Vec<usize> = (0..sorted.len())
        .filter(|&at| sorted[at].len() == 1)
        .collect();
    // A single byte among pairs is likely to be an expansion.
    let is_pair = |at: usize| sorted.get(at).is_some_and(|text| text.len() > 1);
    let mut among_pairs = singles.clone();
    among_pairs.retain(|&at| !sorted[at].is_ascii() && is_pair(at.wrapping_sub(1)));
    let mut texts = BTreeSet::from([vec![]]);
    for _ in 0..count.div_ceil(8) {
        let centre = |rng: &mut Rng| match rng.u8(..5) {
            0 => rng.usize(..sorted.len()),
            1 | 2 if !among_pairs.is_empty() => among_pairs[rng.usize(..among_pairs.len())],
            _ => singles[rng.usize(..singles.len())],
        };
        let mut centres = vec![centre(rng)];
        for _ in 0..rng.usize(..4) {
            centres.push(if rng.u8(..3) == 0 {
                centres[0]
            } else {
                centre(rng)
            });
        }
        let reach = rng.usize(1..5);
        let marks = [b' ', b'-', b'\t', rng.u8(..)];
        for _ in 0..8 {
            let mut text = Text::new();
            for centre in &centres {
                let near = centre.saturating_sub(reach)..sorted.len().min(centre + reach + 1);
                text.extend(&sorted[if rng.bool() { *centre } else { rng.usize(near) }]);
            }
            while rng.u8(..4) == 0 && text.len() < 12 {
                text.insert(rng.usize(..=text.len()), marks[rng.usize(..marks.len())]);
            }
            texts.insert(text);
        }
    }
    texts.into_iter().collect()
}
