//! The records that are in memory.

use std::hint::black_box;

use smallvec::SmallVec;

use super::runs::{push_part, take_part};
use crate::collation::sort::sort_slots;

/// [`STEP`] bytes of a key, how many of them are real (one more if the key goes on), and the
/// record's offset, which keeps the sort stable.
type Slot = u128;
const STEP: usize = 11;
/// Keys that tie for longer than this are compared whole.
const DEEPEST: usize = 4 * STEP;

#[derive(Default)]
pub(super) struct Batch {
    bytes: Vec<u8>,
    slots: Vec<Slot>,
}

impl Batch {
    /// The most [`size`](Self::size) at which a record may be added: offsets have 32 bits.
    pub const MOST_BYTES: usize = u32::MAX as usize;

    pub fn size(&self) -> usize {
        self.bytes.len() + size_of_val(&self.slots[..])
    }

    #[inline]
    pub fn push(&mut self, key: &[u8], row: &[u8]) {
        self.slots.push(slot(key, self.bytes.len() as u32));
        push_part(key, &mut self.bytes);
        push_part(row, &mut self.bytes);
    }

    pub fn sort(&mut self) {
        sort_slots(&mut self.slots);
        refine(&self.bytes, &mut self.slots, STEP);
    }

    /// The key and row of each record, in the order of the slots.
    pub fn for_each<E>(
        &self,
        mut take: impl FnMut(&[u8], &[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        // Finding several records before using any lets their cache misses overlap.
        let mut found: [(&[u8], &[u8]); 32] = [(&[], &[]); 32];
        for slots in self.slots.chunks(found.len()) {
            for (found, slot) in found.iter_mut().zip(slots) {
                *found = record(&self.bytes, *slot);
            }
            (found[..slots.len()].iter()).try_for_each(|(key, row)| take(key, row))?;
        }
        Ok(())
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.slots.clear();
    }
}

#[inline]
fn slot(rest: &[u8], offset: u32) -> Slot {
    let (mut bytes, len) = ([0; 16], rest.len().min(STEP));
    bytes[..len].copy_from_slice(&rest[..len]);
    bytes[STEP] = rest.len().min(STEP + 1) as u8;
    Slot::from_be_bytes(bytes) | Slot::from(offset)
}

#[inline]
fn record(bytes: &[u8], slot: Slot) -> (&[u8], &[u8]) {
    let mut rest = &bytes[slot as u32 as usize..];
    let mut part = || take_part(&mut rest).unwrap_or_default();
    (part(), part())
}

/// Finishes the sort of slots that are in order on the first `depth` bytes of their keys.
fn refine(bytes: &[u8], slots: &mut [Slot], depth: usize) {
    let rest = |slot: Slot| &record(bytes, slot).0[depth..];
    let ties = slots.chunk_by_mut(|a, b| a >> 32 == b >> 32);
    let mut ties = ties.filter(|tie| tie.len() > 1 && usize::from((tie[0] >> 32) as u8) > STEP);
    while let some = SmallVec::<[_; 16]>::from_iter(ties.by_ref().take(16))
        && !some.is_empty()
    {
        // Ties are short, so the records of several are fetched at once.
        let offsets = some.iter().flat_map(|tie| tie.iter().take(8));
        black_box(offsets.fold(0, |all, slot| all ^ bytes[*slot as u32 as usize]));
        for tie in some {
            if depth >= DEEPEST {
                tie.sort_unstable_by_key(|slot| (rest(*slot), *slot));
            } else {
                (tie.iter_mut()).for_each(|tied| *tied = slot(rest(*tied), *tied as u32));
                tie.sort_unstable();
                refine(bytes, tie, depth + STEP);
            }
        }
    }
}
