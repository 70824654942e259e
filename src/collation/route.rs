//! The way that a comparison takes, chosen once for each collation and form.

use std::cmp::Ordering;

use super::{CollationInfo, Inner, mode};
use crate::attributes::Pad;
use crate::order::leads::{Ending, Leads};
#[cfg(target_arch = "x86_64")]
use crate::order::{Form, Leading, Order, binary, head, scan};

/// It is unsafe only in that it may need instructions that [`Route::new`] has found.
type Compare = unsafe fn(&Inner, &[u8], &[u8]) -> Ordering;

pub(super) struct Route {
    compare: Compare,
    leads: Option<Box<Leads>>,
}

/// Whether to use the processor's best instructions. Only tests say no.
#[derive(Clone, Copy, Eq, PartialEq)]
pub(super) struct Vectors(pub bool);

const fn form(is_utf8: bool) -> Form {
    if is_utf8 { Form::Utf8 } else { Form::Encoded }
}

impl Route {
    pub fn new<const UTF8: bool>(
        info: &CollationInfo,
        order: &dyn Order,
        vectors: Vectors,
    ) -> Self {
        let is_bytewise = order.is_bytewise(form(UTF8)) && info.pad != Pad::Trim;
        let is_utf8 = UTF8 || info.charset.is_utf8();
        let leading = match order.leads() {
            Leading::Characters if !is_utf8 && info.charset.max_bytes() > 1 => Leading::Nowhere,
            leading => leading,
        };
        let leads = (leading != Leading::Nowhere).then(|| {
            let ending = match info.pad {
                Pad::None => Ending::PLAIN,
                Pad::Space => Ending::padded(order.lead(b" ", form(UTF8))),
                Pad::Trim => Ending::TRIMMED,
            };
            Leads::new(
                form(UTF8),
                is_utf8 && leading == Leading::Characters,
                ending,
            )
        });
        let compare: Compare = match leading {
            _ if is_bytewise && info.pad == Pad::Space => by_bytes::<b' '>,
            _ if is_bytewise => by_bytes::<0>,
            Leading::Nowhere => in_full::<UTF8>,
            #[cfg(target_arch = "x86_64")]
            Leading::Characters if vectors.0 && head::is_available() => by_heads::<UTF8, true>,
            #[cfg(target_arch = "x86_64")]
            Leading::BytesBeforeNul if vectors.0 && head::is_available() => by_heads::<UTF8, false>,
            Leading::Characters => by_leads::<UTF8>,
            Leading::BytesBeforeNul => in_full::<UTF8>,
        };
        // Other processors have one choice.
        let _ = vectors;
        Self { compare, leads }
    }
}

impl Inner {
    #[inline(always)]
    pub(super) fn compare(&self, a: &[u8], b: &[u8], form: Form) -> Ordering {
        // SAFETY: the function was chosen for this processor.
        unsafe { (self.routes[form as usize].compare)(self, a, b) }
    }

    #[inline(always)]
    fn leads<const UTF8: bool>(&self) -> Option<&Leads> {
        self.routes[form(UTF8) as usize].leads.as_deref()
    }
}

/// The plain path.
#[inline(never)]
pub(super) fn in_full<const UTF8: bool>(inner: &Inner, a: &[u8], b: &[u8]) -> Ordering {
    let (info, form) = (&inner.info, form(UTF8));
    let (a, b) = (inner.trim(a, form), inner.trim(b, form));
    let order = inner.order.compare(a, b, mode(info.pad, form));
    match &inner.tie_break {
        Some(bytes) if order.is_eq() => bytes.compare(a, b, mode(Pad::None, form)),
        _ => order,
    }
}

/// The plain path, after the leads at one place were of no help.
#[inline(never)]
fn learning<const UTF8: bool>(inner: &Inner, a: &[u8], b: &[u8], at: usize) -> Ordering {
    if let Some(leads) = inner.leads::<UTF8>() {
        leads.learn(&*inner.order, a, at);
        leads.learn(&*inner.order, b, at);
    }
    in_full::<UTF8>(inner, a, b)
}

#[inline(never)]
fn by_leads<const UTF8: bool>(inner: &Inner, a: &[u8], b: &[u8]) -> Ordering {
    let found = inner
        .leads::<UTF8>()
        .map_or(Err(0), |leads| leads.compare(a, b));
    found.unwrap_or_else(|at| learning::<UTF8>(inner, a, b, at))
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1")]
fn by_heads<const UTF8: bool, const PASSES_NUL: bool>(
    inner: &Inner,
    a: &[u8],
    b: &[u8],
) -> Ordering {
    let Some(leads) = inner.leads::<UTF8>() else {
        return in_full::<UTF8>(inner, a, b);
    };
    // SAFETY: this function has the same instructions.
    match unsafe { leads.compare_heads(a, b) } {
        Some(Ok(order)) => order,
        Some(Err(at)) => learning::<UTF8>(inner, a, b, at),
        None if PASSES_NUL => by_leads::<UTF8>(inner, a, b),
        None => in_full::<UTF8>(inner, a, b),
    }
}

/// Under NO PAD the filler is NUL, which is no more than any byte that it meets.
fn by_bytes<const FILLER: u8>(_: &Inner, a: &[u8], b: &[u8]) -> Ordering {
    if let Some(x) = scan::first_eight(a, FILLER)
        && let Some(y) = scan::first_eight(b, FILLER)
        && x != y
    {
        return x.cmp(&y);
    }
    match FILLER {
        0 => a.cmp(b),
        _ => binary::compare_padded(a, b),
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use fastrand::Rng;

    use super::*;
    use crate::collation::Collation;
    use crate::dialect::Catalog;
    use crate::name::Dialect;

    const PIECES: &str = "a|A|c|C|h|H|l|L|s|z|1|·| | |\t|\0|-|ß|é|É|å|ą|č|\u{301}|\u{308}|\u{306}|и|й|я|Я|ا|\u{654}|\
        ก|か|ー|😀|aaaaaaaaaaaaa";

    fn text(rng: &mut Rng, pieces: &[&str], start: &[u8]) -> Vec<u8> {
        let mut text = start.to_vec();
        for _ in 0..rng.usize(..6) {
            match rng.u8(..16) {
                0 => text.push(rng.u8(..)),
                1 => text.iter_mut().take(1).for_each(|first| *first ^= 0x20),
                _ => text.extend(pieces[rng.usize(..pieces.len())].bytes()),
            }
        }
        text
    }

    /// Law 4, with and without the processor's best instructions.
    #[test]
    fn every_route_gives_the_plain_paths_order() -> crate::error::Result<()> {
        let (mut rng, all, mut seen) = (
            Rng::with_seed(8),
            Vec::from_iter(PIECES.split('|')),
            HashSet::new(),
        );
        let options = [
            "icu:und-u-kn",
            "icu:sv-u-ka-shifted",
            "icu:cs-u-ks-level1",
            "postgres:se-x-icu",
        ];
        let lists = Dialect::ALL
            .iter()
            .flat_map(|dialect| Catalog::new().list(*dialect).unwrap_or_default());
        for name in lists.map(|info| info.name).chain(options.map(String::from)) {
            let collation = Collation::named(&name)?;
            let is_utf8 = collation.info().charset.is_utf8();
            if !seen.insert((collation.order().digest(), is_utf8)) {
                continue;
            }
            for pad in [Pad::None, Pad::Space, Pad::Trim] {
                let mut info = collation.info().clone();
                info.modify(pad, info.tie_break);
                let Inner {
                    order, conventions, ..
                } = &*collation.0;
                let sides = [true, false].map(|v| {
                    Inner::new(info.clone(), order.clone(), conventions.clone(), Vectors(v))
                });
                for _ in 0..150 {
                    let pieces = rng.choose_multiple(all.iter().copied(), 4);
                    let start = text(&mut rng, &pieces, b"");
                    let (a, b) = (
                        text(&mut rng, &pieces, &start),
                        text(&mut rng, &pieces, &start),
                    );
                    let plain = [
                        in_full::<true>(&sides[0], &a, &b),
                        in_full::<false>(&sides[0], &a, &b),
                    ];
                    // The first comparisons fill the table that the last one reads.
                    for inner in sides.iter().cycle().take(6) {
                        let found =
                            [Form::Utf8, Form::Encoded].map(|form| inner.compare(&a, &b, form));
                        assert_eq!(found, plain, "{}: {a:02X?} {b:02X?}", info.name);
                    }
                }
            }
        }
        assert!(seen.len() > 400, "{}", seen.len());
        Ok(())
    }
}
