//! The strings of the recorded answers. The recorder shares this file.

use collatrix::{Charset, Collation, Encoded};
use xxhash_rust::xxh3::Xxh3;

/// Every string of one to `most` pieces.
fn products(pieces: &[Vec<u8>], most: usize) -> Vec<Vec<u8>> {
    let mut all = pieces.to_vec();
    if most > 1 {
        for rest in products(pieces, most - 1) {
            all.extend(pieces.iter().map(|piece| [&piece[..], &rest].concat()));
        }
    }
    all
}

fn spell(charset: Charset, chars: impl Iterator<Item = char>) -> Vec<Vec<u8>> {
    let encode = |c: char| Some(charset.encode(&c.to_string()).ok()?.into_owned());
    chars.filter_map(encode).collect()
}

/// The strings for a collation, in its charset and in its order.
pub fn sorted(collation: &Collation) -> Vec<Vec<u8>> {
    let charset = collation.info().charset();
    let mut texts = vec![vec![]];
    if collation.info().locale().is_none() && charset.max_bytes() == 1 {
        texts.extend((0..=255).flat_map(|byte| [vec![byte], vec![byte, b'e']]));
        texts.retain(|text| charset.check(text).is_ok());
    } else {
        let letters = ('A'..='Z')
            .chain('à'..='ž')
            .chain('А'..='я')
            .chain('ก'..='ฮ');
        texts.extend(spell(
            charset,
            letters.chain('ㄱ'..='ㅎ').chain("가까나힝あア一中".chars()),
        ));
    }
    texts.extend(products(&spell(charset, "aAcCdEehHlLnsSyzZ012".chars()), 2));
    texts.extend(products(&spell(charset, "aeéæßs- \t".chars()), 3));
    texts.sort();
    texts.dedup();
    texts.sort_by(|a, b| collation.compare(&Encoded(a), &Encoded(b)));
    texts
}

/// A digest of sorted strings, and of how each compares with the next.
pub fn digest(texts: &[Vec<u8>], orders: impl IntoIterator<Item = std::cmp::Ordering>) -> String {
    let mut hasher = Xxh3::new();
    for (text, order) in texts.iter().skip(1).zip(orders) {
        hasher.update(&[order as u8, text.len() as u8]);
        hasher.update(text);
    }
    format!("{:016x}", hasher.digest())
}
