//! What collides, splits or is lost under a key when its collations change.

mod database;
mod moves;
mod scope;
mod values;

use collatrix::Collation;
use collatrix::audit::{Finding, KeyColumn, Migration, Reordering, Summary};
use serde::Serialize;
use serde_json::from_str;

pub use self::database::{DatabaseReport, Gap, IndexReport, Totals};
pub use self::values::{KeyPart, Values, ValuesReport};
use crate::spool::{Part, Spool};
use crate::{Budget, Findings, Observer, Result, Verdict};

/// Where the values move to, and what counts as a finding there.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Move {
    /// A collation, or a dialect for its closest one. A file may have one for each column of text.
    pub to: Vec<String>,
    /// The most bytes that a value may take in the target's charset.
    pub max_bytes: Option<usize>,
    /// Whether a change of order is a finding.
    pub fails_on_order: bool,
    /// The bounds on memory.
    pub budget: Budget,
}

/// What a move does to the rows under one key.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct KeyReport {
    /// The key's columns.
    pub columns: Vec<ColumnReport>,
    /// Rows that the target's charset cannot hold.
    pub unrepresentable: Findings,
    /// Values that are over [`Move::max_bytes`].
    pub too_long: Findings,
    /// Rows that stop being equal.
    pub splits: Findings,
    /// Rows that become equal.
    pub collisions: Findings,
    /// A few neighbours that change places.
    pub reorderings: Vec<Reordering>,
    /// The totals.
    pub summary: Summary,
}

/// One column of a key.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ColumnReport {
    /// None for a whole line.
    pub name: Option<String>,
    /// How many of its characters the key holds, if not all.
    pub prefix: Option<usize>,
    /// Its collation now, if it is text.
    pub from: Option<String>,
    /// The collation that it moves to.
    pub to: Option<String>,
}

struct Column<'a> {
    name: Option<&'a str>,
    prefix: Option<usize>,
    /// Before and after, unless it is not text.
    collations: Option<[Collation; 2]>,
}

impl Move {
    /// A move to one collation or dialect.
    pub fn to(target: &str) -> Self {
        Self {
            to: vec![target.to_owned()],
            ..Self::default()
        }
    }

    fn migration<'a>(&self, columns: &[Column], observer: &'a Observer) -> Migration<'a> {
        let key = columns.iter().map(|column| {
            let Some([from, to]) = &column.collations else {
                return KeyColumn::opaque();
            };
            let key =
                (column.prefix.into_iter()).fold(KeyColumn::new(from, to), KeyColumn::with_prefix);
            (self.max_bytes.into_iter()).fold(key, KeyColumn::with_max_bytes)
        });
        let progress = |done, total| observer.progress("comparing", done, Some(total), "row");
        Migration::new(key, self.budget.spill()).with_progress(progress)
    }

    fn verdict(&self, summary: &Summary, is_complete: bool) -> Verdict {
        let is_reordered = summary.reordered_pairs > 0 && self.fails_on_order;
        Verdict::of(!summary.is_safe() || is_reordered, is_complete)
    }
}

impl KeyReport {
    /// Finishes a migration whose rows have all been pushed.
    fn new(columns: &[Column], migration: Migration, spool: &Spool) -> Result<Self> {
        // Findings come kind by kind, so those of one kind lie side by side.
        let (start, mut lengths) = (spool.end()?, [0; 4]);
        let summary = migration.finish(|finding| {
            let kind = match finding {
                Finding::Unrepresentable(_) => 0,
                Finding::TooLong(_) => 1,
                Finding::Split(_) => 2,
                _ => 3,
            };
            spool.push(&finding).map(|len| lengths[kind] += len)
        })?;
        spool.end()?;
        let place = |kind: usize| start + lengths[..kind].iter().sum::<u64>();
        let findings = |kind, parse| Findings {
            part: Part(spool.clone(), place(kind)..place(kind + 1)),
            parse,
        };
        let describe = |column: &Column| {
            let name = |side: usize| Some(column.collations.as_ref()?[side].name().to_owned());
            ColumnReport {
                name: column.name.map(str::to_owned),
                prefix: column.prefix,
                from: name(0),
                to: name(1),
            }
        };
        Ok(Self {
            columns: columns.iter().map(describe).collect(),
            unrepresentable: findings(0, |line| from_str(line).map(Finding::Unrepresentable)),
            too_long: findings(1, |line| from_str(line).map(Finding::TooLong)),
            splits: findings(2, |line| from_str(line).map(Finding::Split)),
            collisions: findings(3, |line| from_str(line).map(Finding::Collision)),
            reorderings: summary.reorderings.clone(),
            summary,
        })
    }
}
