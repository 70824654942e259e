//! What the generators share.

use std::sync::Arc;

use anyhow::{Result, ensure};
use collatrix::internal::table::{Draft, Element, Run, Table, pack};

pub type Named = (String, Arc<Table>);

pub const CODE_POINTS: u32 = 0x11_0000;

/// Shorter runs are looked up faster as single codes, and take no more room.
const SHORTEST_RUN: usize = 60;

/// Adds codes, in order, to a draft: as runs where their weights rise evenly, or else one by one.
pub fn fill(draft: &mut Draft, codes: impl Iterator<Item = (u32, Vec<Element>)>) {
    let mut open: Vec<(u32, Element)> = Vec::new();
    let step = |open: &[(u32, Element)]| open[1].1.primary.wrapping_sub(open[0].1.primary);
    let close = |draft: &mut Draft, open: &mut Vec<(u32, Element)>| {
        if open.len() >= SHORTEST_RUN {
            draft.runs.push(Run {
                codes: open[0].0..=open[open.len() - 1].0,
                first: open[0].1,
                step: step(open),
            });
            open.clear();
        }
        draft
            .singles
            .extend(open.drain(..).map(|(code, e)| (code, vec![e])));
    };
    for (code, elements) in codes {
        let &[element] = &elements[..] else {
            draft.singles.insert(code, elements);
            continue;
        };
        let goes_on = open.last().is_none_or(|&(previous, last)| {
            let rise = element.primary.wrapping_sub(last.primary);
            let same_below =
                (element.secondary, element.tertiary) == (last.secondary, last.tertiary);
            code == previous + 1 && same_below && (open.len() < 2 || rise == step(&open))
        });
        if !goes_on {
            close(draft, &mut open);
        }
        open.push((code, element));
    }
    close(draft, &mut open);
}

/// A 16-bit weight as a primary weight.
pub fn primary(weight: u16) -> u32 {
    u32::from(weight) << 16
}

/// Whether a weight is the first half of an implicit one.
pub fn is_implicit_lead(weight: u16) -> bool {
    (0xFB00..=0xFBFF).contains(&weight)
}

/// The implicit weight of a code point, in the range that starts at `base`.
pub fn implicit(base: u16, code: u32) -> u32 {
    primary(base + (code >> 15) as u16) | 0x8000 | (code & 0x7FFF)
}

/// Makes one element of the two halves of each implicit weight.
pub fn join_halves(halves: &[[u16; 3]]) -> Result<Vec<Element>> {
    let (mut rest, mut elements) = (halves, Vec::new());
    while let Some(&[first, secondary, tertiary]) = rest.split_off_first() {
        let mut weight = primary(first);
        if is_implicit_lead(first) {
            let half = rest.split_off_first();
            ensure!(
                matches!(half, Some([0x8000..=0xFFFF, 0, 0])),
                "half an implicit weight in {halves:X?}"
            );
            weight |= half.map_or(0, |half| u32::from(half[0]));
        }
        if (weight, secondary, tertiary) != (0, 0, 0) {
            elements.push(Element {
                primary: weight,
                secondary,
                tertiary,
            });
        }
    }
    Ok(elements)
}

/// Writes `compat/FOLDER/tables.bin`.
pub fn write(folder: &str, tables: &[Named]) -> Result<()> {
    crate::save(&format!("compat/{folder}/tables.bin"), pack(tables))
}
