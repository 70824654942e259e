//! Sorting a batch.
//!
//! Each string's key prefix is made once, and the batch is sorted as integers, twelve key bytes at
//! a time. Only strings whose whole prefixes tie are compared.

#[cfg(feature = "parallel")]
use rayon::prelude::*;

use super::{Collation, Input};
use crate::order::Form;

/// Twelve bytes of a key prefix above a row number, which keeps the sort stable.
type Slot = u128;
const STEP: usize = 12;
/// The rest of a prefix. Its last byte counts the key's bytes, so that the zeros that fill up a
/// short key sort before zeros in a longer one.
type Rest = [[u8; STEP]; 2];
const PREFIX_LEN: usize = 3 * STEP - 1;

/// Below this many rows, making keys costs more than it saves.
const FEWEST_FOR_KEYS: usize = 48;

impl Collation {
    /// Sorts strings. Equal ones keep their order.
    ///
    /// It is several times as fast as a sort driven by [`compare`](Self::compare), and takes about
    /// 40 bytes for each string while it runs.
    ///
    /// ```
    /// let mut names = ["Zoë", "émile", "Eve"];
    /// collatrix::Collation::named("icu:fr")?.sort(&mut names);
    /// assert_eq!(names, ["émile", "Eve", "Zoë"]);
    /// # Ok::<(), collatrix::Error>(())
    /// ```
    pub fn sort<T: Input>(&self, texts: &mut [T]) {
        self.sort_by_key(texts, |text| text);
    }

    /// Sorts rows by a string in each. Rows with equal strings keep their order.
    pub fn sort_by_key<R, T: Input + ?Sized>(&self, rows: &mut [R], text: impl Fn(&R) -> &T) {
        if !suits_keys(rows.len()) {
            return rows.sort_by(|a, b| self.compare(text(a), text(b)));
        }
        // Any other input shows its disorder within a few rows.
        if rows.is_sorted_by(|a, b| self.compare(text(a), text(b)).is_le()) {
            return;
        }
        let batch = Batch::new(self, T::FORM, |row: usize| text(&rows[row]).input_bytes());
        let (mut slots, rests): (Vec<_>, Vec<_>) = (0..rows.len()).map(|r| batch.start(r)).unzip();
        slots.sort_unstable();
        ties(&mut slots).for_each(|tie| batch.refine(tie, &rests, 0));
        drop(rests);
        permute(rows, &slots);
    }

    /// [`sort`](Self::sort) on all cores.
    #[cfg(feature = "parallel")]
    pub fn par_sort<T: Input + Send + Sync>(&self, texts: &mut [T]) {
        self.par_sort_by_key(texts, |text| text);
    }

    /// [`sort_by_key`](Self::sort_by_key) on all cores.
    #[cfg(feature = "parallel")]
    pub fn par_sort_by_key<R: Send + Sync, T: Input + ?Sized>(
        &self,
        rows: &mut [R],
        text: impl Fn(&R) -> &T + Sync,
    ) {
        const FEWEST_FOR_THREADS: usize = 8192;
        if rows.len() < FEWEST_FOR_THREADS || !suits_keys(rows.len()) {
            return self.sort_by_key(rows, text);
        }
        let batch = Batch::new(self, T::FORM, |row: usize| text(&rows[row]).input_bytes());
        let (mut slots, mut rests) = (Vec::new(), Vec::new());
        let starts = (0..rows.len()).into_par_iter().map(|row| batch.start(row));
        starts.unzip_into_vecs(&mut slots, &mut rests);
        sort_slots(&mut slots);
        let ties = slots.par_chunk_by_mut(|a, b| a >> 32 == b >> 32);
        ties.filter(|tie| tie.len() > 1)
            .for_each(|tie| batch.refine(tie, &rests, 0));
        drop(rests);
        permute(rows, &slots);
    }
}

/// Sorts integers, on all cores if the feature `parallel` is on.
pub(crate) fn sort_slots(slots: &mut [Slot]) {
    #[cfg(feature = "parallel")]
    par_sort_slots(slots, 2 * rayon::current_num_threads());
    #[cfg(not(feature = "parallel"))]
    slots.sort_unstable();
}

/// Halves the work until each thread has a part: the standard sort is much faster than Rayon's own.
#[cfg(feature = "parallel")]
fn par_sort_slots(slots: &mut [Slot], parts: usize) {
    if parts <= 2 || slots.len() < 4096 {
        return slots.sort_unstable();
    }
    let (low, _, high) = slots.select_nth_unstable(slots.len() / 2);
    rayon::join(
        || par_sort_slots(low, parts / 2),
        || par_sort_slots(high, parts / 2),
    );
}

fn suits_keys(rows: usize) -> bool {
    rows >= FEWEST_FOR_KEYS && u32::try_from(rows).is_ok()
}

struct Batch<'a, F> {
    collation: &'a Collation,
    form: Form,
    text: F,
}

impl<'a, 't, F: Fn(usize) -> &'t [u8]> Batch<'a, F> {
    fn new(collation: &'a Collation, form: Form, text: F) -> Self {
        Self {
            collation,
            form,
            text,
        }
    }

    #[inline]
    fn start(&self, row: usize) -> (Slot, Rest) {
        let mut steps = [[0; STEP]; 3];
        let prefix = &mut steps.as_flattened_mut()[..PREFIX_LEN];
        let text = (self.text)(row);
        steps[2][STEP - 1] = self.collation.fill_prefix(text, self.form, prefix) as u8;
        (slot(&steps[0], row), [steps[1], steps[2]])
    }

    /// Sorts rows that tie on their first `step + 1` steps.
    fn refine(&self, tie: &mut [Slot], rests: &[Rest], step: usize) {
        if step < 2 {
            for tied in &mut *tie {
                *tied = slot(&rests[row(*tied)][step], row(*tied));
            }
            tie.sort_unstable();
            ties(tie).for_each(|tie| self.refine(tie, rests, step + 1));
        } else if usize::from((tie[0] >> 32) as u8) == PREFIX_LEN {
            let text = |slot: &Slot| (self.text)(row(*slot));
            let mut texts: Vec<_> = tie.iter().map(|slot| (text(slot), *slot)).collect();
            texts.sort_by(|a, b| self.collation.compare_bytes(a.0, b.0, self.form));
            tie.iter_mut().zip(texts).for_each(|(to, t)| *to = t.1);
        }
    }
}

#[inline]
fn slot(step: &[u8; STEP], row: usize) -> Slot {
    let mut bytes = [0; 16];
    bytes[..STEP].copy_from_slice(step);
    Slot::from_be_bytes(bytes) | row as Slot
}

#[inline]
fn row(slot: Slot) -> usize {
    slot as u32 as usize
}

fn ties(slots: &mut [Slot]) -> impl Iterator<Item = &mut [Slot]> {
    let runs = slots.chunk_by_mut(|a, b| a >> 32 == b >> 32);
    runs.filter(|run| run.len() > 1)
}

/// Puts rows in the order of `slots`.
///
/// Following cycles with swaps would be safe, but each step waits for the cache miss before it,
/// which costs as much as the sort itself.
fn permute<R>(rows: &mut [R], slots: &[Slot]) {
    let mut moved = Box::<[R]>::new_uninit_slice(rows.len());
    for (to, &slot) in moved.iter_mut().zip(slots) {
        // SAFETY: the row is valid, and its copy is never dropped, as `moved` is uninitialized
        // memory to the compiler.
        to.write(unsafe { std::ptr::read(&rows[row(slot)]) });
    }
    // SAFETY: there is one slot for each row number, and slots are only reordered, whatever the
    // keys are. So `moved` holds each row once, and replaces `rows` without dropping or doubling any.
    unsafe { std::ptr::copy_nonoverlapping(moved.as_ptr().cast(), rows.as_mut_ptr(), rows.len()) };
}
