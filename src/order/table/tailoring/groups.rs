//! The ranges of DUCET's primary weights that reordering moves: spaces, punctuation, symbols,
//! currency signs, digits, and then each script.

use std::ops::Range;
use std::sync::Arc;

use crate::data::DUCET_GROUPS;
use crate::error::Result;
use crate::rules::Cause;

/// How many groups come before the scripts.
const SPECIAL: usize = 5;

struct Group {
    /// The first weight is no character's, so that `[before 1]` stays within the group.
    weights: Range<u32>,
    codes: &'static str,
}

pub(super) struct Groups(Vec<Group>);

impl Groups {
    pub fn load() -> Result<Arc<Self>> {
        let row = |line: &'static str| {
            let (start, codes) = line.split_once('\t')?;
            Some((u32::from_str_radix(start, 16).ok()? << 16, codes))
        };
        let group = |pair: &[(u32, &'static str)]| Group {
            weights: pair[0].0..pair[1].0,
            codes: pair[0].1,
        };
        DUCET_GROUPS.part("", || {
            let rows: Option<Vec<_>> = DUCET_GROUPS.text()?.lines().map(row).collect();
            let rows = rows.ok_or_else(|| DUCET_GROUPS.damaged("a line is malformed"))?;
            Ok(Self(rows.windows(2).map(group).collect()))
        })
    }

    fn position(&self, code: &str) -> Result<usize, Cause> {
        let names = |group: &Group| group.codes.split(' ').any(|c| c.eq_ignore_ascii_case(code));
        self.0.iter().position(names).ok_or_else(|| {
            format!("{code:?} is neither a script's code, such as Grek, nor a group's name")
        })
    }

    /// The weights from the first group to the end of that with this code.
    pub fn up_to(&self, code: &str) -> Result<Range<u32>, Cause> {
        let last = &self.0[self.position(code)?];
        Ok(self.0[0].weights.start..last.weights.end)
    }

    /// The first weight of the group with this code.
    pub fn start(&self, code: &str) -> Result<u32, Cause> {
        Ok(self.0[self.position(code)?].weights.start)
    }

    /// For `[reorder codes]`: in order, where each range of weights starts and what is added to it.
    pub fn reordering(&self, codes: &str) -> Result<Vec<(u32, u32)>, Cause> {
        let (mut first, mut last, mut seen_others) = (Vec::new(), Vec::new(), false);
        for code in codes.split_whitespace() {
            let is_repeated = if ["others", "Zzzz"]
                .iter()
                .any(|c| c.eq_ignore_ascii_case(code))
            {
                std::mem::replace(&mut seen_others, true)
            } else {
                let group = self.position(code)?;
                let is_repeated = first.contains(&group) || last.contains(&group);
                if seen_others { &mut last } else { &mut first }.push(group);
                is_repeated
            };
            if is_repeated {
                return Err(format!("{code:?} is reordered twice"));
            }
        }
        let unnamed =
            |range: Range<usize>| range.filter(|g| !first.contains(g) && !last.contains(g));
        let order = unnamed(0..SPECIAL)
            .chain(first.iter().copied())
            .chain(unnamed(SPECIAL..self.0.len()))
            .chain(last.iter().copied());
        let mut next = self.0.first().map_or(0, |group| group.weights.start);
        let mut moves = Vec::new();
        for Group { weights, .. } in order.filter_map(|at| self.0.get(at)) {
            moves.push((weights.start, next.wrapping_sub(weights.start)));
            next += weights.end - weights.start;
        }
        moves.extend([(0, 0), (next, 0)]);
        moves.sort_unstable();
        moves.dedup_by_key(|&mut (_, by)| by);
        moves.remove(0);
        Ok(moves)
    }
}
