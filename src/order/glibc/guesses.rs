//! The last level names each character, which the first and third levels have mostly done already.
//! A key holds only the part that cannot be guessed from them.

use super::locale::Codes;

/// A last-level code for each pair of a first-level and a third-level one, under the first byte of
/// the former. A wrong guess makes a key longer, but never misplaces it.
pub(super) struct Guesses([Vec<((u32, u32), u32)>; 256]);

impl Guesses {
    /// Of the elements that weigh once on every level, the first with a pair gives its guess.
    pub fn new<'a>(elements: impl Iterator<Item = Codes<'a>>) -> Box<Self> {
        let mut rows = [const { Vec::new() }; 256];
        for codes in elements {
            if let [&[primary], [_], &[tertiary], &[last]] = [0, 1, 2, 3].map(|at| codes.on(at)) {
                rows[primary as usize >> 24].push(((primary, tertiary), last));
            }
        }
        for row in &mut rows {
            row.sort_by_key(|&(pair, _)| pair);
            row.dedup_by_key(|&mut (pair, _)| pair);
        }
        Box::new(Self(rows))
    }

    /// The guess, or 0.
    #[inline]
    pub fn of(&self, primary: u32, tertiary: u32) -> u32 {
        let row = &self.0[primary as usize >> 24];
        let found = row.binary_search_by_key(&(primary, tertiary), |&(pair, _)| pair);
        found.map_or(0, |at| row[at].1)
    }
}
