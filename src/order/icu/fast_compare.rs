//! Compares from cached elements, starting where two texts first differ.

use std::cmp::Ordering;
use std::ops::Range;

use super::Icu;
use super::cache::{Cache, Clusters, Entry, is_continuation};
use super::settings::RunCode;
use super::weigher::Element;
use crate::attributes::Strength;
use crate::order::Mode;

/// The order, if the first characters that differ settle it, as they nearly always do in a sort.
/// The texts are the same for `same` bytes.
#[inline(always)]
pub(super) fn at_first_difference(
    cache: &Cache,
    a: &[u8],
    b: &[u8],
    same: usize,
    pad: bool,
) -> Option<Ordering> {
    let (Some(&x), Some(&y)) = (a.get(same), b.get(same)) else {
        return at_end(cache, a, b, same, pad);
    };
    let (x, y) = if x | y < 0x80 {
        let x = lead(cache.cached(x.into()), a.get(same + 1));
        (x, lead(cache.cached(y.into()), b.get(same + 1)))
    } else {
        let mut at = same;
        while at > 0 && is_continuation(a[at]) {
            at -= 1;
        }
        // If that leaves `b` inside a character, its entry does not lead.
        let ((x, after_x), (y, after_y)) = (cache.char_at(a, at), cache.char_at(b, at));
        (lead(x, a.get(after_x)), lead(y, b.get(after_y)))
    };
    (x != y && x != 0 && y != 0).then(|| x.cmp(&y))
}

/// The same, where one text has ended.
#[inline]
fn at_end(cache: &Cache, a: &[u8], b: &[u8], same: usize, pad: bool) -> Option<Ordering> {
    if a.len() == b.len() {
        return Some(Ordering::Equal);
    }
    let longer = if a.len() > same { a } else { b };
    let (next, after) = cache.char_at(longer, same);
    (!pad && lead(next, longer.get(after)) != 0).then(|| a.len().cmp(&b.len()))
}

/// The first primary of the cluster that a character is sure to start, or zero.
#[inline(always)]
fn lead(entry: Entry, next_byte: Option<&u8>) -> u32 {
    // The bytes that start no mark: those of Latin, Greek, Armenian, and most of Cyrillic.
    static LEADS_BEFORE: [u16; 256] = {
        let mut flags = [Entry::LEADS_ALWAYS as u16; 256];
        let mut byte = 0;
        while byte < 0xD6 {
            if !matches!(byte, 0xCC | 0xCD | 0xD2) {
                flags[byte] = Entry::LEADS as u16;
            }
            byte += 1;
        }
        flags
    };
    let flag = LEADS_BEFORE[usize::from(*next_byte.unwrap_or(&0))];
    std::hint::select_unpredictable(entry.has(flag.into()), entry.primary(), 0)
}

/// The order, level by level.
#[inline(never)]
pub(super) fn in_full(icu: &Icu, a: &[u8], b: &[u8], same: usize, mode: Mode) -> Ordering {
    let start = icu.cache.cluster_start(a, b, same);
    let (rest_of_a, rest_of_b) = (&a[start..], &b[start..]);
    match by_fast_levels(&icu.cache, rest_of_a, rest_of_b, mode.pad) {
        Some(order) if order.is_ne() || icu.settings.is_all_fast() => order,
        _ if icu.settings.backwards => icu.hand_over(a, b, mode),
        _ => icu.hand_over(rest_of_a, rest_of_b, mode),
    }
}

#[inline(always)]
fn by_fast_levels(cache: &Cache, a: &[u8], b: &[u8], pad: bool) -> Option<Ordering> {
    let space = if pad {
        cache.char_at(b" ", 0).0
    } else {
        Entry::END
    };
    // Shifted, a space has no elements, and is as good as the end.
    if space.hands_over() || !space.places().is_empty() {
        return None;
    }
    let padding = |weight: u32| if space.is_plain() { weight } else { 0 };
    let primary = (Entry::primary, |element: Element| element.primary);
    let mut order = compare_level(cache, a, b, padding(space.primary()), primary)?;
    for (strength, code) in [
        (Strength::Secondary, RunCode::SECONDARY),
        (Strength::Tertiary, cache.tertiary_code),
    ] {
        if order.is_ne() || cache.settings().strength < strength {
            break;
        }
        let common = code.common().into();
        let of_element = |element: Element| match strength {
            Strength::Secondary => element.secondary.into(),
            _ => element.tertiary.into(),
        };
        order = compare_level(cache, a, b, padding(common), (|_| common, of_element))?;
    }
    Some(order)
}

/// `level` picks the weight from a plain entry, and from an element. `pad` is zero for no padding.
#[inline(always)]
fn compare_level(
    cache: &Cache,
    a: &[u8],
    b: &[u8],
    pad: u32,
    level: (impl Fn(Entry) -> u32, impl Fn(Element) -> u32),
) -> Option<Ordering> {
    let mut a = (Clusters::new(cache, a), 0..0);
    let mut b = (Clusters::new(cache, b), 0..0);
    loop {
        let x = next_weight(cache, &mut a, &level)?;
        let y = next_weight(cache, &mut b, &level)?;
        if x == y && x != 0 {
            continue;
        }
        let padded = |weight| if weight == 0 { pad } else { weight };
        let order = padded(x).cmp(&padded(y));
        if order.is_ne() || x == y {
            return Some(order);
        }
    }
}

/// Zero at the end; `None` to hand over.
#[inline(always)]
fn next_weight(
    cache: &Cache,
    (clusters, places): &mut (Clusters<'_>, Range<usize>),
    (of_plain, of_element): &(impl Fn(Entry) -> u32, impl Fn(Element) -> u32),
) -> Option<u32> {
    loop {
        for place in places.by_ref() {
            let weight = of_element(cache.element(place));
            if weight != 0 {
                return Some(weight);
            }
        }
        match clusters.next() {
            None => return Some(0),
            Some(entry) if entry.is_plain() => return Some(of_plain(entry)),
            Some(entry) if entry.hands_over() => return None,
            Some(entry) => *places = entry.places(),
        }
    }
}
