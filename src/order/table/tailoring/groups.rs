//! The ranges of DUCET's primary weights that reordering moves: spaces, punctuation, symbols,
//! currency signs, digits, and then each script.

use std::ops::Range;
use std::sync::LazyLock;

use crate::rules::Cause;

/// How many groups come before the scripts.
const SPECIAL: usize = 5;

struct Group {
    /// The first weight is no character's, so that `[before 1]` stays within the group.
    weights: Range<u32>,
    codes: &'static str,
}

static GROUPS: LazyLock<Vec<Group>> = LazyLock::new(|| {
    let row = |line: &'static str| {
        let (start, codes) = line.split_once('\t')?;
        Some((u32::from_str_radix(start, 16).ok()? << 16, codes))
    };
    let lines = include_str!("../../../../compat/unicode/groups.tsv").lines();
    let rows: Vec<_> = lines.filter_map(row).collect();
    let group = |pair: &[(u32, &'static str)]| Group {
        weights: pair[0].0..pair[1].0,
        codes: pair[0].1,
    };
    rows.windows(2).map(group).collect()
});

fn position(code: &str) -> Option<usize> {
    let names = |group: &Group| group.codes.split(' ').any(|c| c.eq_ignore_ascii_case(code));
    GROUPS.iter().position(names)
}

/// The weights from the first group to the end of that with this code.
pub(super) fn up_to(code: &str) -> Option<Range<u32>> {
    Some(GROUPS.first()?.weights.start..GROUPS.get(position(code)?)?.weights.end)
}

/// The first weight of the group with this code.
pub(super) fn start(code: &str) -> Option<u32> {
    Some(GROUPS.get(position(code)?)?.weights.start)
}

/// For `[reorder codes]`: in order, where each range of weights starts and what is added to it.
pub(super) fn reordering(codes: &str) -> Result<Vec<(u32, u32)>, Cause> {
    let (mut first, mut last, mut seen_others) = (Vec::new(), Vec::new(), false);
    for code in codes.split_whitespace() {
        let is_repeated = if ["others", "Zzzz"]
            .iter()
            .any(|c| c.eq_ignore_ascii_case(code))
        {
            std::mem::replace(&mut seen_others, true)
        } else {
            let group = position(code).ok_or_else(|| {
                format!("{code:?} is neither a script's code, such as Grek, nor a group's name")
            })?;
            let is_repeated = first.contains(&group) || last.contains(&group);
            if seen_others { &mut last } else { &mut first }.push(group);
            is_repeated
        };
        if is_repeated {
            return Err(format!("{code:?} is reordered twice"));
        }
    }
    let unnamed = |range: Range<usize>| range.filter(|g| !first.contains(g) && !last.contains(g));
    let order = unnamed(0..SPECIAL)
        .chain(first.iter().copied())
        .chain(unnamed(SPECIAL..GROUPS.len()))
        .chain(last.iter().copied());
    let mut next = GROUPS.first().map_or(0, |group| group.weights.start);
    let mut moves = Vec::new();
    for Group { weights, .. } in order.filter_map(|at| GROUPS.get(at)) {
        moves.push((weights.start, next.wrapping_sub(weights.start)));
        next += weights.end - weights.start;
    }
    moves.extend([(0, 0), (next, 0)]);
    moves.sort_unstable();
    moves.dedup_by_key(|&mut (_, by)| by);
    moves.remove(0);
    Ok(moves)
}
