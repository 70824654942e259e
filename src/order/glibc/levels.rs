//! The levels after the first, as `strcoll` reads them.

use smallvec::SmallVec;

use super::code;
use super::locale::{Codes, Locale};

/// The codes of one string on one level.
pub(super) type Line = SmallVec<[u32; 128]>;

/// Replaces `line` with the codes of `elements` on a level after the first.
pub(super) fn fill(
    locale: &Locale,
    elements: &[Codes<'_>],
    level: usize,
    pad: bool,
    line: &mut Line,
) {
    line.clear();
    if locale.header.positional && level + 1 == locale.header.levels.len() {
        positional(elements, level, pad, line);
    } else if level == 1 {
        accents(elements, line);
    } else {
        for element in elements {
            append(element.on(level), line);
        }
    }
}

#[inline]
fn append(codes: &[u32], line: &mut Line) {
    codes.iter().for_each(|&code| line.push(code));
}

/// Elements compare by how many weightless ones precede them, and then each as a whole.
fn positional(elements: &[Codes<'_>], level: usize, pad: bool, line: &mut Line) {
    let mut skipped = 0;
    for element in elements {
        let Some((&first, rest)) = element.on(level).split_first() else {
            skipped += 1;
            continue;
        };
        (0..std::mem::take(&mut skipped)).for_each(|_| line.push(code::SKIPPED));
        line.push(first);
        rest.iter().for_each(|&c| append(&[code::MORE, c], line));
    }
    // Those at the end precede nothing, unless padding follows.
    if pad {
        (0..skipped).for_each(|_| line.push(code::SKIPPED));
    }
}

/// The second level, on which runs of marks, digits and punctuation are read backwards.
///
/// `strcoll` departs from `strxfrm` here in two ways, and indexes are built on what it does. A run
/// that something follows loses its last element but one. And all of a run but its last element is
/// read too early, by as many places as there are weightless elements, such as Han, just before it.
fn accents(elements: &[Codes<'_>], line: &mut Line) {
    let (mut at, mut origin) = (0, 0);
    while let Some(element) = elements.get(at) {
        if !element.is_backward() {
            let codes = element.on(1);
            append(codes, line);
            at += 1;
            if !codes.is_empty() {
                origin = at;
            }
            continue;
        }
        let run = elements[at..].iter().take_while(|e| e.is_backward());
        let len = run.count();
        let (last, next) = (elements[at + len - 1], elements.get(at + len));
        let others = len.saturating_sub(1 + usize::from(next.is_some()));
        let others = elements[origin..][..others].iter().rev();
        for element in [&last].into_iter().chain(others).chain(next) {
            append(element.on(1), line);
        }
        at += len + 1;
        origin = at;
    }
}
