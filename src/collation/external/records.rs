//! A stable sort of rows by their keys, in memory while they fit.

use std::fmt;

use super::Spill;
use super::batch::Batch;
use super::runs::{BUFFER_BYTES, Runs};
use crate::error::{Error, ErrorKind, Result};

/// Rows with their keys.
pub struct Records {
    spill: Spill,
    /// The size at which a batch is spilled.
    room: usize,
    batch: Batch,
    runs: Option<Runs>,
    len: u64,
}

impl Records {
    /// None yet.
    pub fn new(spill: Spill) -> Self {
        let room = match spill.create {
            Some(_) => spill.memory.clamp(BUFFER_BYTES, Batch::MOST_BYTES),
            None => Batch::MOST_BYTES,
        };
        Self {
            spill,
            room,
            batch: Batch::default(),
            runs: None,
            len: 0,
        }
    }

    pub(crate) fn len(&self) -> u64 {
        self.len
    }

    /// Adds a row.
    #[inline]
    pub fn push(&mut self, key: &[u8], row: &[u8]) -> Result<()> {
        if self.batch.size() >= self.room {
            self.spill_batch()?;
        }
        self.batch.push(key, row);
        self.len += 1;
        Ok(())
    }

    fn spill_batch(&mut self) -> Result<()> {
        let runs = match self.runs.take() {
            Some(runs) => runs,
            None => self.new_runs()?,
        };
        let runs = self.runs.insert(runs);
        self.batch.sort();
        self.batch.for_each(|key, row| runs.push(key, row))?;
        self.batch.clear();
        runs.end_run()
    }

    fn new_runs(&self) -> Result<Runs> {
        let create = self.spill.create.as_ref().ok_or_else(|| {
            Error::new(
                ErrorKind::TooLong,
                "the rows and their keys take over 4 GiB",
            )
            .with_hint("give a Spill, so that they can go to a file")
        })?;
        Runs::new(create())
    }

    /// Hands over each key and row in order, with whether the key is that of the row before.
    pub fn drain<E: From<Error>>(
        mut self,
        mut take: impl FnMut(&[u8], &[u8], bool) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut last: Option<Vec<u8>> = None;
        let take = |key: &[u8], row: &[u8]| {
            let is_tie = last.as_deref() == Some(key);
            if !is_tie {
                key.clone_into(last.get_or_insert_default());
            }
            take(key, row, is_tie)
        };
        if self.runs.is_some() {
            self.spill_batch()?;
            self.batch = Batch::default();
        }
        let Some(mut runs) = self.runs.take() else {
            self.batch.sort();
            return self.batch.for_each(take);
        };
        // A reader holds a buffer and a whole record.
        let most = (self.room / (BUFFER_BYTES + runs.longest_record())).max(2);
        while runs.len() > most {
            let mut fewer = self.new_runs()?;
            for start in (0..runs.len()).step_by(most) {
                let some = start..runs.len().min(start + most);
                runs.merge(some, |key, row| fewer.push(key, row))?;
                fewer.end_run()?;
            }
            runs = fewer;
        }
        runs.merge(0..runs.len(), take)
    }
}

impl fmt::Debug for Records {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Records").field("len", &self.len).finish()
    }
}
