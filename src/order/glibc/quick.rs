//! Settles most comparisons of UTF-8 text from the first level of the part that differs.

use std::cmp::Ordering;

use super::locale::{CONTINUES, FLAGS, Locale, SEVERAL, STARTS};
use crate::order::{Lead, scan};

/// The summary of the character that starts at `at`, and its length. The end of the text is a
/// character of length 0; ill-formed bytes have every flag.
#[inline(always)]
fn peek(locale: &Locale, text: &[u8], at: usize) -> (u32, usize) {
    match text.get(at) {
        None => (0, 0),
        Some(&byte @ ..0x80) => (locale.near[usize::from(byte)], 1),
        Some(&byte) => match (byte, text.get(at + 1)) {
            (0xC2..0xE0, Some(&next @ 0x80..0xC0)) => {
                let c = usize::from(byte & 0x1F) << 6 | usize::from(next & 0x3F);
                (locale.near[c], 2)
            }
            _ => peek_far(locale, &text[at..]),
        },
    }
}

fn peek_far(locale: &Locale, text: &[u8]) -> (u32, usize) {
    match super::first_char(text) {
        Some(c) => (locale.summary(c.into()), c.len_utf8()),
        None => (STARTS | CONTINUES | SEVERAL, 1),
    }
}

pub(super) fn lead(locale: &Locale, letter: &[u8]) -> Lead {
    let (summary, _) = peek(locale, letter, 0);
    Lead {
        weight: if summary & SEVERAL == 0 {
            summary & !FLAGS
        } else {
            0
        },
        is_whole: true,
        is_open: summary & STARTS != 0,
        joins: summary & CONTINUES != 0,
    }
}

/// The next first-level code, or 0 at the end. `None` if the summaries cannot tell.
#[inline(always)]
fn next(locale: &Locale, text: &[u8], at: &mut usize, first: (u32, usize)) -> Option<u32> {
    let (mut summary, mut len) = first;
    loop {
        *at += len;
        if summary & (STARTS | SEVERAL) != 0
            && (summary & SEVERAL != 0 || peek(locale, text, *at).0 & CONTINUES != 0)
        {
            return None;
        }
        if summary > FLAGS || len == 0 {
            return Some(summary & !FLAGS);
        }
        (summary, len) = peek(locale, text, *at);
    }
}

/// How two strings compare on the first level; or else a place, at the start of an element in both,
/// up to which they are the same.
#[inline]
pub(super) fn compare(locale: &Locale, a: &[u8], b: &[u8]) -> Result<Ordering, usize> {
    let mut start = scan::common_prefix(a, b);
    let is_inside = |text: &[u8], at: usize| matches!(text.get(at), Some(0x80..0xC0));
    let (mut x, mut y) = loop {
        if start == 0 || !(is_inside(a, start) || is_inside(b, start)) {
            let (x, y) = (peek(locale, a, start), peek(locale, b, start));
            if (x.0 | y.0) & CONTINUES == 0 || start == 0 {
                break (x, y);
            }
        }
        start -= 1;
    };
    let (mut i, mut j) = (start, start);
    loop {
        let left = next(locale, a, &mut i, x).ok_or(start)?;
        let right = next(locale, b, &mut j, y).ok_or(start)?;
        if left != right || left == 0 {
            return Ok(left.cmp(&right));
        }
        (x, y) = (peek(locale, a, i), peek(locale, b, j));
    }
}
