//! The audit of a live database.

use std::borrow::Cow;
use std::collections::BTreeSet;

use collatrix::Dialect;
use collatrix::audit::{Migration, Nulls, Summary};
use serde::Serialize;

use super::moves::Moves;
use super::{Column, KeyReport, Move, scope};
use crate::ErrorKind::{self, Connection, InvalidOption, NothingJudged};
use crate::db::{self, Database, Index, Object};
use crate::error::Within;
use crate::spool::Spool;
use crate::wording::count;
use crate::{Auditor, Error, Observer, Result, Verdict};

/// What [`Auditor::migrate_database`] found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DatabaseReport {
    /// The engine's name and version.
    pub server: String,
    /// How many unique keys on text the database has.
    #[serde(skip)]
    pub keys: usize,
    /// Those that were judged.
    pub indexes: Vec<IndexReport>,
    /// Those that were not.
    pub unjudged: Vec<Gap>,
    /// Why a key in which nothing collides may fail all the same.
    pub doubts: Vec<String>,
    /// All else that a change of collation can break.
    pub unread: Vec<Object>,
    /// The reads that failed. With any, the verdict is not `safe`.
    pub errors: Vec<Error>,
    /// What the targets that were chosen cannot do.
    pub caveats: Vec<String>,
    /// The totals of all the keys.
    pub summary: Totals,
    /// What was read: `unique keys`.
    pub scope: &'static str,
    /// The verdict on the database.
    pub verdict: Verdict,
}

/// An index that was judged.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct IndexReport {
    /// Its table, after any schema.
    pub table: String,
    /// Its name.
    pub index: String,
    /// The findings.
    #[serde(flatten)]
    pub key: KeyReport,
}

/// An index that was not judged.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Gap {
    /// Its table, after any schema.
    pub table: String,
    /// Its name.
    pub index: String,
    /// Why not.
    pub reason: String,
}

/// The totals of a database.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Totals {
    /// Those of the rows under its keys.
    #[serde(flatten)]
    pub rows: Summary,
    /// How many tables it has.
    pub tables: usize,
}

impl DatabaseReport {
    /// The error that sums up [`errors`](Self::errors), if there are any.
    pub fn failure(&self) -> Option<Error> {
        let first = self.errors.first()?.clone();
        Some(match self.errors.len() as u64 {
            1 => first,
            all => first.within(format_args!("{} failed; the first", count(all, "read"))),
        })
    }
}

/// An audit under way.
struct Run<'a> {
    change: &'a Move,
    observer: &'a Observer,
    database: Box<dyn Database>,
    moves: Moves<'a>,
    spool: Spool,
}

/// Why the rows under an index were not judged.
enum Miss {
    /// They are beyond the audit.
    Unjudged(String),
    /// The server would not give them.
    Unread(Error),
    /// This machine's disk failed.
    Stopped(Error),
}

impl From<Error> for Miss {
    fn from(error: Error) -> Self {
        match error.kind() {
            ErrorKind::Library(collatrix::ErrorKind::Io) | ErrorKind::TemporaryFile => {
                Self::Stopped(error)
            }
            _ => Self::Unjudged(error.to_string()),
        }
    }
}

impl Auditor {
    /// Audits every unique key on text in the database at `url`, and lists what else it has.
    ///
    /// Once the catalog has been read there is a report, so that no finding is lost to a later
    /// fault. Look at its [`failure`](DatabaseReport::failure) too.
    pub fn migrate_database(&self, url: &str, change: &Move) -> Result<DatabaseReport> {
        let [to] = &change.to[..] else {
            let cause = format!("--to is given {}", count(change.to.len() as u64, "time"));
            return Err(InvalidOption.hinted(cause, "with --db, give one collation or dialect"));
        };
        if to.parse::<Dialect>().is_err() {
            self.collation(to)?;
        }
        let mut database = db::connect(url)?;
        let catalog = (database.unique_indexes()).and_then(|all| Ok((all, database.objects()?)));
        let (indexes, unread) = catalog.within("cannot read the database's catalog")?;
        let mut report = DatabaseReport {
            server: database.version().to_owned(),
            keys: indexes.len(),
            indexes: Vec::new(),
            unjudged: Vec::new(),
            doubts: Vec::new(),
            unread,
            errors: Vec::from_iter(database.check_visibility().err()),
            caveats: Vec::new(),
            summary: Totals::default(),
            scope: "unique keys",
            verdict: Verdict::Incomplete,
        };
        let mut run = Run {
            change,
            observer: self.observer(),
            database,
            moves: Moves::new(self),
            spool: Spool::new(&change.budget),
        };
        let judged = run.all(&indexes, &mut report);

        report.summary.tables = scope::leave_unread(&mut report.unread, &judged);
        report.doubts.extend(run.moves.doubts);
        report.caveats = run.moves.caveats;
        if judged.is_empty() && report.errors.is_empty() {
            report.errors.push(match report.summary.tables {
                0 => NothingJudged.hinted(
                    "the database has no table, so nothing was judged",
                    "check its name",
                ),
                _ => NothingJudged.hinted(
                    "the database has no unique key on text that can be judged, so nothing was",
                    "export a column, and audit the file",
                ),
            });
        }
        let open = report.unjudged.len() + report.doubts.len() + report.unread.len();
        report.verdict = change.verdict(&report.summary.rows, open + report.errors.len() == 0);
        Ok(report)
    }
}

/// A value as text. What is not text, and not UTF-8 either, is written so that no two are alike.
fn decode<'a>(column: &db::Column, bytes: &'a [u8]) -> collatrix::Result<Cow<'a, str>> {
    match (column.charset, str::from_utf8(bytes)) {
        (Some(charset), _) => charset.decode(bytes),
        (None, Ok(text)) if !text.starts_with('\\') || column.collation.is_some() => {
            Ok(text.into())
        }
        (None, _) => Ok(format!("\\{}", bytes.escape_ascii()).into()),
    }
}

impl<'a> Run<'a> {
    /// Adds each index to the report, for as long as that is possible, and returns those judged.
    fn all(&mut self, indexes: &'a [Index], report: &mut DatabaseReport) -> Vec<&'a Index> {
        let mut judged = Vec::new();
        for own in indexes {
            let (table, index) = (own.table.clone(), own.name.clone());
            let (reason, error) = match self.judge(own) {
                Ok((key, doubts)) => {
                    let placed = |doubt| format!("{table}, index {index}: {doubt}");
                    report.doubts.extend(doubts.iter().map(placed));
                    report.summary.rows.add(&key.summary);
                    report.indexes.push(IndexReport { table, index, key });
                    judged.push(own);
                    continue;
                }
                Err(Miss::Unjudged(reason)) => (reason, None),
                Err(Miss::Stopped(error)) => {
                    (error.to_string(), Some(self.change.budget.explain(error)))
                }
                Err(Miss::Unread(mut error)) => {
                    let (reason, mut step) = (error.to_string(), "cannot read");
                    if !self.database.is_alive() {
                        (error.kind, step) = (Connection, "the connection was lost in");
                    }
                    (reason, Some(error.within(format_args!("{step} {table}"))))
                }
            };
            let kind = error.as_ref().map(Error::kind);
            report.unjudged.push(Gap {
                table,
                index,
                reason,
            });
            report.errors.extend(error);
            if matches!(kind, Some(Connection | ErrorKind::TemporaryFile)) {
                break;
            }
        }
        judged
    }

    /// What happens under one index, and the doubts about it.
    fn judge(&mut self, index: &'a Index) -> Result<(KeyReport, BTreeSet<&'static str>), Miss> {
        let mut doubts = BTreeSet::new();
        let (columns, migration) = self.read(index, &mut doubts)?;
        doubts.extend(scope::size_doubt(index, &columns));
        Ok((KeyReport::new(&columns, migration, &self.spool)?, doubts))
    }

    fn column(&mut self, column: &'a db::Column) -> Result<Column<'a>> {
        let collations = column
            .collation
            .as_ref()
            .map(|name| self.moves.get(name, &self.change.to[0]));
        Ok(Column {
            name: Some(&column.name),
            prefix: column.prefix,
            collations: collations.transpose()?,
        })
    }

    /// Reads all the rows under an index.
    fn read(
        &mut self,
        index: &'a Index,
        doubts: &mut BTreeSet<&str>,
    ) -> Result<(Vec<Column<'a>>, Migration<'a>), Miss> {
        if let Some(obstacle) = &index.obstacle {
            return Err(Miss::Unjudged(obstacle.clone()));
        }
        let columns = index.columns.iter().map(|column| self.column(column));
        let columns: Vec<_> = columns.collect::<Result<_>>()?;
        let target = columns
            .iter()
            .find_map(|column| Some(column.collations.as_ref()?[1].info().dialect()));
        let nulls = match target {
            Some(Dialect::Icu | Dialect::Binary | Dialect::Custom) | None => index.nulls,
            Some(dialect) if dialect == self.database.dialect() => index.nulls,
            Some(dialect) => Nulls::of(dialect),
        };
        let mut migration = self
            .change
            .migration(&columns, self.observer)
            .with_nulls(index.nulls, nulls);
        if index.is_enforced {
            migration = migration.with_unique_source();
        }
        let selected = index
            .columns
            .iter()
            .chain(&index.row_key)
            .map(|column| column.sql.as_str());
        let sql = format!(
            "SELECT {} FROM {}",
            Vec::from_iter(selected).join(", "),
            index.source
        );
        let mut rows = 0u64;
        let mut take = |cells: &[Option<&[u8]>]| -> Result<()> {
            rows += 1;
            if rows.is_multiple_of(1 << 12) {
                self.observer.progress("reading", rows, None, "row");
            }
            let (cells, key) = cells.split_at(columns.len());
            let label = index.row_key.iter().zip(key).map(|(column, cell)| {
                format!(
                    "{} {}",
                    column.name,
                    decode(column, cell.unwrap_or_default()).unwrap_or_default()
                )
            });
            let label = Vec::from_iter(label).join(", ");
            let values = index.columns.iter().zip(cells).map(|(column, cell)| {
                let value = cell.map(|bytes| decode(column, bytes)).transpose();
                value.within(format_args!("{} in row {rows} ({label})", column.name))
            });
            let values: Vec<_> = values.collect::<Result<_>>()?;
            for ((column, cell), value) in columns.iter().zip(cells).zip(&values) {
                if let (Some(collations), Some(bytes), Some(text)) =
                    (&column.collations, cell, value)
                {
                    doubts.extend(scope::value_doubt(collations, bytes, text));
                }
            }
            Ok(migration.push(&Vec::from_iter(values.iter().map(Option::as_deref)), &label)?)
        };
        let mut is_ours = false;
        let read = self.database.for_each(&sql, &mut |cells| {
            take(cells).inspect_err(|_| is_ours = true)
        });
        match read {
            Ok(()) => Ok((columns, migration)),
            Err(error) if is_ours => Err(error.into()),
            Err(error) => Err(Miss::Unread(error)),
        }
    }
}
