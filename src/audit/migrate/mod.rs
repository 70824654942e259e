//! What a move from one collation to another does to some rows.
//!
//! The rows are sorted by their source keys, which shows splits and changes of order, and then by
//! their target keys, which shows collisions. Both sorts can spill.

mod column;
mod finding;
mod passes;
mod reason;
mod row;

use std::fmt;

use self::column::{Key, Side};
pub use self::column::{KeyColumn, Nulls};
pub use self::finding::{Finding, Group, Overflow, Reordering, Summary, Unrepresentable};
pub use self::reason::Reason;
pub use self::row::Row;
use crate::collation::Spill;
use crate::collation::external::{NULL_COLUMN, Records, check_width};
use crate::error::{Error, Result};

/// Losses go through the first sort too, under keys that start with these, to come out first.
const UNREPRESENTABLE: u8 = NULL_COLUMN - 2;
const OVERFLOW: u8 = NULL_COLUMN - 1;

/// An audit of the rows under one unique key, before its collations change.
///
/// ```
/// use collatrix::audit::{Finding, KeyColumn, Migration, Reason};
/// use collatrix::{Collation, Spill};
///
/// let (from, to) = (Collation::named("postgres:C")?, Collation::named("icu:de-u-ks-level1")?);
/// let mut migration = Migration::new([KeyColumn::new(&from, &to)], Spill::default());
/// for name in ["Gruß", "Graz", "Gruss", "Graz"] {
///     migration.push(&[Some(name)], "")?;
/// }
/// let summary = migration.finish(|finding| {
///     if let Finding::Collision(group) = finding {
///         assert_eq!(group.reasons, [Reason::Expansion]);
///         assert_eq!([group.rows[0].number, group.rows[1].number], [1, 3]);
///     }
///     Ok::<(), collatrix::Error>(())
/// })?;
/// assert_eq!(summary.collision_groups, 1);
/// # Ok::<(), collatrix::Error>(())
/// ```
pub struct Migration<'a> {
    key: Key,
    by_source: Records,
    by_target: Records,
    summary: Summary,
    progress: Box<dyn FnMut(u64, u64) + Send + 'a>,
    key_buffer: Vec<u8>,
    row_buffer: Vec<u8>,
}

impl<'a> Migration<'a> {
    /// An audit of a key with these columns. Each side treats NULL as the engine of its first
    /// text column does.
    pub fn new(columns: impl IntoIterator<Item = KeyColumn>, mut spill: Spill) -> Self {
        spill.memory /= 2;
        Self {
            key: Key::new(columns.into_iter().collect()),
            by_source: Records::new(spill.clone()),
            by_target: Records::new(spill),
            summary: Summary::default(),
            progress: Box::new(|_, _| {}),
            key_buffer: Vec::new(),
            row_buffer: Vec::new(),
        }
    }

    /// Says how the source and the target treat NULL.
    #[must_use]
    pub fn with_nulls(mut self, source: Nulls, target: Nulls) -> Self {
        self.key.nulls = [source, target];
        self
    }

    /// Takes it as known that no two rows are equal in the source, because a unique index holds
    /// them. Collisions then do not depend on how well the source's collation is known.
    #[must_use]
    pub fn with_unique_source(mut self) -> Self {
        self.key.is_unique = true;
        self
    }

    /// Has [`finish`](Self::finish) tell, now and then, how many steps it has done of how many.
    #[must_use]
    pub fn with_progress(mut self, progress: impl FnMut(u64, u64) + Send + 'a) -> Self {
        self.progress = Box::new(progress);
        self
    }

    /// Adds a row: a value for each column, and a label to find it by, which may be empty. Rows are
    /// numbered from 1.
    pub fn push(&mut self, values: &[Option<&str>], label: &str) -> Result<()> {
        check_width(values.len(), self.key.columns.len())?;
        self.summary.rows += 1;
        let (number, row) = (self.summary.rows, &mut self.row_buffer);
        row::encode(number, label, values, row);
        let texts = || (self.key.columns.iter().zip(values)).filter_map(|(c, v)| Some((c, (*v)?)));
        let lacks = |side| texts().any(|(column, text)| !column.holds(side, text));
        self.summary.foreign_rows += u64::from(lacks(Side::Source));
        if lacks(Side::Target) {
            self.summary.unrepresentable_rows += 1;
            return self.by_source.push(&[UNREPRESENTABLE], row);
        }
        if texts().any(|(column, text)| column.overflow(text).is_some()) {
            self.summary.too_long_rows += 1;
            self.by_source.push(&[OVERFLOW], row)?;
        }
        let values = values.iter().map(|value| value.map(str::as_bytes));
        self.key.write(Side::Source, values, &mut self.key_buffer);
        self.by_source.push(&self.key_buffer, row)
    }

    /// Hands over every finding, in the order of [`Finding`]'s variants, and sums them up.
    pub fn finish<E: From<Error>>(
        self,
        take: impl FnMut(Finding) -> Result<(), E>,
    ) -> Result<Summary, E> {
        passes::run(self, take)
    }
}

impl fmt::Debug for Migration<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Migration")
            .field("columns", &self.key.columns)
            .field("rows", &self.summary.rows)
            .finish_non_exhaustive()
    }
}
