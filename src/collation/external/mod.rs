//! Sorting more rows than memory holds.

mod batch;
mod records;
mod runs;

use std::fs::File;
use std::sync::Arc;
use std::{fmt, io};

pub use self::records::Records;
pub use self::runs::{push_number, push_part, take_number, take_part};
use super::Collation;
use crate::error::{Error, ErrorKind, Result};
use crate::order::Form;

/// How much memory a [`Sorter`] or a [`Migration`](crate::audit::Migration) may fill, and where the
/// rest goes. By default everything stays in memory.
#[derive(Clone, Default)]
pub struct Spill {
    pub(crate) memory: usize,
    create: Option<Arc<dyn Fn() -> io::Result<File> + Send + Sync>>,
}

impl Spill {
    /// Keeps about `memory` bytes of rows and keys, or 64 KiB if that is more. `create` makes an
    /// empty file that can be read and written, as `tempfile::tempfile` does.
    pub fn new(
        memory: usize,
        create: impl Fn() -> io::Result<File> + Send + Sync + 'static,
    ) -> Self {
        let create = Some(Arc::new(create) as _);
        Self { memory, create }
    }
}

impl fmt::Debug for Spill {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let memory = self.create.as_ref().map(|_| self.memory);
        f.debug_struct("Spill").field("memory", &memory).finish()
    }
}

/// A stable sort of any number of rows, by one or more columns.
///
/// ```
/// use collatrix::{Collation, Sorter, Spill};
///
/// let (swedish, numeric) = (Collation::named("icu:sv")?, Collation::named("icu:und-u-kn")?);
/// let mut sorter = Sorter::new(Spill::default()).ascending(&swedish).descending(&numeric);
/// for (city, size) in [("Åre", "9"), ("Ystad", "9"), ("Åre", "10")] {
///     sorter.push(&[Some(city), Some(size)], format!("{city} {size};").as_bytes())?;
/// }
/// let mut sorted = Vec::new();
/// sorter.finish(|row, _| collatrix::Result::<()>::Ok(sorted.extend_from_slice(row)))?;
/// assert_eq!(sorted, "Ystad 9;Åre 10;Åre 9;".as_bytes());
/// # Ok::<(), collatrix::Error>(())
/// ```
#[derive(Debug)]
pub struct Sorter {
    /// Each with whether it descends.
    columns: Vec<(Collation, bool)>,
    key: Vec<u8>,
    records: Records,
}

impl Sorter {
    /// A sorter with no columns yet.
    pub fn new(spill: Spill) -> Self {
        Self {
            columns: Vec::new(),
            key: Vec::new(),
            records: Records::new(spill),
        }
    }

    /// Adds a column in ascending order, with NULL first.
    #[must_use]
    pub fn ascending(mut self, collation: &Collation) -> Self {
        self.columns.push((collation.clone(), false));
        self
    }

    /// Adds a column in descending order, with NULL last.
    #[must_use]
    pub fn descending(mut self, collation: &Collation) -> Self {
        self.columns.push((collation.clone(), true));
        self
    }

    /// Adds a row: a value for each column, and the bytes to hand back in its place.
    pub fn push(&mut self, values: &[Option<&str>], row: &[u8]) -> Result<()> {
        check_width(values.len(), self.columns.len())?;
        self.key.clear();
        for (at, ((collation, descends), value)) in self.columns.iter().zip(values).enumerate() {
            let (start, is_open) = (self.key.len(), at + 1 == values.len() && !descends);
            write_column(collation, value.map(str::as_bytes), is_open, &mut self.key);
            if *descends {
                self.key[start..].iter_mut().for_each(|byte| *byte = !*byte);
            }
        }
        self.records.push(&self.key, row)
    }

    /// Hands over each row in order, with whether its values equal those of the row before.
    pub fn finish<E: From<Error>>(
        self,
        mut take: impl FnMut(&[u8], bool) -> Result<(), E>,
    ) -> Result<(), E> {
        self.records.drain(|_, row, is_tie| take(row, is_tie))
    }
}

pub(crate) fn check_width(values: usize, columns: usize) -> Result<()> {
    if values == columns {
        return Ok(());
    }
    let message = format!("a row has {values} values for {columns} columns");
    Err(Error::new(ErrorKind::InvalidOption, message))
}

/// No key of columns starts with a lower byte, so those are free for callers.
pub(crate) const NULL_COLUMN: u8 = 2;

/// Appends one column of a composite key. Unless it `is_open`, it is closed so that it is no prefix
/// of another.
#[inline]
pub(crate) fn write_column(
    collation: &Collation,
    utf8: Option<&[u8]>,
    is_open: bool,
    key: &mut Vec<u8>,
) {
    key.push(NULL_COLUMN + u8::from(utf8.is_some()));
    let Some(utf8) = utf8 else { return };
    collation.with_key(utf8, Form::Utf8, |weights| {
        if is_open {
            return key.extend_from_slice(weights);
        }
        for &byte in weights {
            key.push(byte);
            key.extend((byte == 0).then_some(0xFF));
        }
        key.extend([0, 0]);
    });
}
