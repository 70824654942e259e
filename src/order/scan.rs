//! Scans of raw bytes that the back ends share.

use std::hint::select_unpredictable;

use crate::charset::Charset;

/// The fewest bytes that [`common_prefix_ignoring`] and [`window`] work on.
pub(crate) const WORD: usize = 4;

/// How many bytes `a` and `b` have in common at their start.
#[inline(always)]
pub(crate) fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    match a.len().min(b.len()) {
        ..WORD => a.iter().zip(b).take_while(|(x, y)| x == y).count(),
        _ => common_prefix_ignoring(a, b, 0),
    }
}

/// The same, for texts of at least a [`WORD`], with some bits of the first byte ignored.
///
/// Four loads that may overlap cover up to 16 bytes with no branch on the length, which in a sort
/// would be mispredicted often enough to be most of the cost.
#[inline(always)]
pub(crate) fn common_prefix_ignoring(a: &[u8], b: &[u8], ignored: u8) -> usize {
    let len = a.len().min(b.len());
    let Some(last) = len.checked_sub(WORD) else {
        return 0;
    };
    let differences = |at: usize| {
        let at = at.min(last);
        let differing = word_at(&a[..len], at) ^ word_at(&b[..len], at);
        u64::from(differing)
    };
    let first = differences(0) & !u64::from(ignored);
    // In a text of one word, every load is the first again.
    let again = select_unpredictable(last == 0, !u64::from(ignored), u64::MAX);
    let low = first | (differences(4) & again) << 32;
    let high = (differences(8) & again) | (differences(12) & again) << 32;
    let place = (u128::from(high) << 64 | u128::from(low)).trailing_zeros() as usize / 8;
    if (place == 16) & (len > 16) {
        return 16 + long_common_prefix(&a[16..len], &b[16..len]);
    }
    select_unpredictable(place == 16, len, (place & !3).min(last) + (place & 3))
}

/// The word at `at`, or zero if the text ends within it.
#[inline(always)]
pub(super) fn word_at(text: &[u8], at: usize) -> u32 {
    let word = text.get(at..).and_then(<[u8]>::first_chunk);
    word.map_or(0, |word| u32::from_le_bytes(*word))
}

/// The four bytes from `at` on, the first lowest, of a text of at least a [`WORD`]. Those past its
/// end are zero.
#[inline(always)]
pub(crate) fn window(text: &[u8], at: usize) -> u32 {
    let start = at.min(text.len().saturating_sub(WORD));
    u64::from(word_at(text, start)).wrapping_shr(8 * (at - start) as u32) as u32
}

/// The first eight bytes as a number, filled up with `filler`, of a text of at least a [`WORD`].
#[inline(always)]
pub(crate) fn first_eight(text: &[u8], filler: u8) -> Option<u64> {
    let text = &text[..text.len().min(8)];
    let [first, last] =
        [text.first_chunk()?, text.last_chunk()?].map(|word| u64::from(u32::from_be_bytes(*word)));
    let filling = u64::from(u32::from_ne_bytes([filler; WORD])) >> (8 * (text.len() - WORD));
    Some(first << 32 | last << (64 - 8 * text.len()) | filling)
}

/// For texts of one length.
#[inline(never)]
fn long_common_prefix(a: &[u8], b: &[u8]) -> usize {
    #[cfg(target_arch = "x86_64")]
    if a.len() >= 32 && std::arch::is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has the instructions.
        return unsafe { avx2_common_prefix(a, b) };
    }
    portable_common_prefix(a, b)
}

#[inline(always)]
fn portable_common_prefix(a: &[u8], b: &[u8]) -> usize {
    let mut same = 0;
    for (x, y) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        match u64::from_le_bytes(*x) ^ u64::from_le_bytes(*y) {
            0 => same += 8,
            differing => return same + differing.trailing_zeros() as usize / 8,
        }
    }
    same + (a[same..].iter().zip(&b[same..]))
        .take_while(|(x, y)| x == y)
        .count()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn avx2_common_prefix(a: &[u8], b: &[u8]) -> usize {
    use std::arch::x86_64::{_mm256_cmpeq_epi8, _mm256_loadu_si256, _mm256_movemask_epi8};
    let mut same = 0;
    for (x, y) in a.as_chunks::<32>().0.iter().zip(b.as_chunks::<32>().0) {
        // SAFETY: each block has 32 bytes.
        let (x, y) = unsafe {
            (
                _mm256_loadu_si256(x.as_ptr().cast()),
                _mm256_loadu_si256(y.as_ptr().cast()),
            )
        };
        match !_mm256_movemask_epi8(_mm256_cmpeq_epi8(x, y)) {
            0 => same += 32,
            differing => return same + differing.trailing_zeros() as usize,
        }
    }
    same + portable_common_prefix(&a[same..], &b[same..])
}

/// `text` without its trailing spaces.
#[inline]
pub(crate) fn trim_spaces(mut text: &[u8]) -> &[u8] {
    while let Some(rest) = text.strip_suffix(b" ") {
        text = rest;
        while let Some(rest) = text.strip_suffix(&[b' '; 16]) {
            text = rest;
        }
    }
    text
}

/// `text` without the ill-formed bytes at its end, which more bytes might make a character.
pub(super) fn settled(text: &[u8], source: Charset) -> &[u8] {
    let (mut at, mut end) = (0, 0);
    while let Some(unit) = text.get(at..).and_then(|rest| source.first_unit(rest)) {
        at += unit.len;
        if unit.code.is_some() {
            end = at;
        }
    }
    text.get(..end).unwrap_or(text)
}

/// The last place, up to `at`, where both strings start a UTF-8 sequence.
#[inline]
pub(super) fn utf8_boundary(a: &[u8], b: &[u8], mut at: usize) -> usize {
    let continues = |text: &[u8], at: usize| text.get(at).is_some_and(|byte| byte & 0xC0 == 0x80);
    while at > 0 && (continues(a, at) || continues(b, at)) {
        at -= 1;
    }
    at
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_path_finds_the_first_difference() {
        for len in 0..100 {
            for at in 0..=len {
                let a = vec![b'a'; len];
                let mut b = vec![b'a'; len + at % 3];
                b.iter_mut().skip(at).step_by(5).for_each(|byte| *byte = 0);
                for find in [common_prefix, portable_common_prefix] {
                    assert_eq!((find(&a, &b), find(&b, &a)), (at, at), "of {len}");
                }
            }
        }
    }

    #[test]
    fn only_the_first_byte_has_bits_ignored() {
        for len in WORD..40 {
            let (a, mut b) = (vec![b'a'; len], vec![b'a'; len]);
            b[0] = b'A';
            assert_eq!(common_prefix_ignoring(&a, &b, 0x20), len);
            b[len - 1] = b'A';
            assert_eq!(common_prefix_ignoring(&a, &b, 0x20), len - 1);
            assert_eq!([len - 1, len].map(|at| window(&b, at)), [0x41, 0]);
        }
    }

    #[test]
    fn trims_spaces_alone() {
        for spaces in 0..70 {
            let text = format!(" a\t{}", " ".repeat(spaces));
            assert_eq!(trim_spaces(text.as_bytes()), b" a\t");
            assert_eq!(trim_spaces(&text.as_bytes()[3..]), b"");
        }
    }
}
