//! The audit of a live database.

use std::borrow::Cow;
use std::collections::BTreeSet;

use anyhow::{Context as _, Error, Result, anyhow};
use collatrix::audit::{Migration, Nulls, Summary};
use collatrix::{Dialect, ErrorKind};
use serde::Serialize;

use super::json::Json;
use super::moves::Moves;
use super::report::{Report, totals};
use super::{Args, Column, Outcome, scope};
use crate::context::Context;
use crate::db::{self, Database, Index, Object};
use crate::failure::hinted;
use crate::output::Output;
use crate::progress;
use crate::verdict::Verdict;
use crate::wording::{count, visible};

struct Auditor<'a> {
    args: &'a Args,
    database: Box<dyn Database>,
    moves: Moves<'a>,
    ending: Ending<'a>,
}

/// What the report says after the findings.
#[derive(Default)]
struct Ending<'a> {
    keys: usize,
    judged: Vec<&'a Index>,
    total: Totals,
    unjudged: Vec<Gap<'a>>,
    /// Why a key in which nothing collides may fail all the same.
    doubts: Vec<String>,
    unread: Vec<Object>,
    errors: Vec<Error>,
}

#[derive(Default, Serialize)]
struct Totals {
    #[serde(flatten)]
    summary: Summary,
    tables: usize,
}

/// An index that was not judged.
#[derive(Serialize)]
struct Gap<'a> {
    table: &'a str,
    index: &'a str,
    reason: String,
}

/// Why the rows under an index were not judged.
enum Miss {
    /// They are beyond the audit.
    Unjudged(Error),
    /// The server would not give them.
    Unread(Error),
}

pub fn run(args: &Args, url: &str, context: &Context) -> Result<Outcome> {
    let [to] = &args.to[..] else {
        return Err(hinted(
            "--to is given more than once",
            "with --db, give one collation or dialect",
        ));
    };
    if to.parse::<Dialect>().is_err() {
        context.collation(to)?;
    }
    let mut database = db::connect(url)?;
    let catalog = database
        .unique_indexes()
        .and_then(|indexes| Ok((indexes, database.objects()?)));
    let (indexes, unread) = catalog.context("cannot read the database's catalog")?;
    let ending = Ending {
        keys: indexes.len(),
        unread,
        errors: Vec::from_iter(database.check_visibility().err()),
        ..Ending::default()
    };
    let (mut json, mut out) = (Json::new(), Output::report());
    if args.json {
        json.field("server", &database.version())?;
        json.open(Some("indexes"))?;
    }
    let moves = Moves::new(context);
    let mut auditor = Auditor {
        args,
        database,
        moves,
        ending,
    };
    for index in &indexes {
        if !auditor.audit(index, &mut json, &mut out)? {
            break;
        }
    }

    let Auditor {
        mut ending, moves, ..
    } = auditor;
    ending.total.tables = scope::leave_unread(&mut ending.unread, &ending.judged);
    ending.doubts.extend(moves.doubts);
    if ending.judged.is_empty() && ending.errors.is_empty() {
        ending.errors.push(match ending.total.tables {
            0 => hinted(
                "the database has no table, so nothing was judged",
                "check its name",
            ),
            _ => hinted(
                "the database has no unique key on text that can be judged, so nothing was",
                "export a column, and audit the file",
            ),
        });
    }
    let is_complete =
        ending.unjudged.len() + ending.doubts.len() + ending.unread.len() + ending.errors.len()
            == 0;
    let verdict = args.verdict(&ending.total.summary, is_complete);
    match args.json {
        true => ending.as_json(verdict, &moves.caveats, json)?,
        false => ending.as_text(verdict, &moves.caveats, out)?,
    }
    let failed = ending.errors.len() as u64;
    match ending.errors.into_iter().next() {
        Some(first) if failed > 1 => {
            Err(first.context(format!("{} failed; the first", count(failed, "read"))))
        }
        Some(only) => Err(only),
        None => Ok(args.outcome(verdict)),
    }
}

impl Ending<'_> {
    fn as_json(&self, verdict: Verdict, caveats: &[String], mut json: Json) -> Result<()> {
        json.close()?;
        json.list("unjudged", &self.unjudged)?;
        json.list("doubts", &self.doubts)?;
        json.list("unread", &self.unread)?;
        json.list(
            "errors",
            &Vec::from_iter(self.errors.iter().map(|error| format!("{error:#}"))),
        )?;
        json.list("caveats", caveats)?;
        json.field("summary", &self.total)?;
        json.field("scope", &"unique keys")?;
        json.field("verdict", &verdict)?;
        json.finish()
    }

    fn as_text(&self, verdict: Verdict, caveats: &[String], mut out: Output) -> Result<()> {
        let mut lines = Vec::from_iter(caveats.iter().map(|caveat| format!("Beware: {caveat}")));
        for Gap {
            table,
            index,
            reason,
        } in &self.unjudged
        {
            lines.push(format!("Not judged: {table}, index {index}: {reason}"));
        }
        lines.extend(self.doubts.iter().map(|doubt| format!("In doubt: {doubt}")));
        lines.extend(scope::describe(&self.unread));
        let (judged, all) = (self.judged.len(), count(self.keys as u64, "unique key"));
        let found = match self.errors.is_empty() || !self.total.summary.is_safe() {
            true => totals(&self.total.summary),
            false => "The audit failed.".to_owned(),
        };
        let rest = match self.unread.len() as u64 {
            0 => String::new(),
            unread => format!(", and not {} listed above", count(unread, "other object")),
        };
        lines.push(format!(
            "Verdict: {verdict}. {judged} of {all} on text judged. {found} Only unique keys were read{rest}."
        ));
        lines.iter().try_for_each(|line| out.line(visible(line)))?;
        out.finish()
    }
}

/// A value as text. What is not text, and not UTF-8 either, is spelt so that no two are alike.
fn decode<'a>(column: &db::Column, bytes: &'a [u8]) -> collatrix::Result<Cow<'a, str>> {
    match (column.charset, str::from_utf8(bytes)) {
        (Some(charset), _) => charset.decode(bytes),
        (None, Ok(text)) if !text.starts_with('\\') || column.collation.is_some() => {
            Ok(text.into())
        }
        (None, _) => Ok(format!("\\{}", bytes.escape_ascii()).into()),
    }
}

impl<'a> Auditor<'a> {
    /// Judges and reports one index, and says whether the connection is still there.
    fn audit(&mut self, index: &'a Index, json: &mut Json, out: &mut Output) -> Result<bool> {
        let (table, mut doubts) = (&index.table, BTreeSet::new());
        let gap = |reason| Gap {
            table,
            index: &index.name,
            reason,
        };
        let (columns, migration) = match self.read(index, &mut doubts) {
            Ok(read) => read,
            Err(Miss::Unjudged(error)) => {
                // The fault may lie with this machine's disk.
                if error
                    .downcast_ref()
                    .is_some_and(|cause: &collatrix::Error| cause.kind() == ErrorKind::Io)
                {
                    return Err(error);
                }
                self.ending.unjudged.push(gap(format!("{error:#}")));
                return Ok(true);
            }
            Err(Miss::Unread(error)) => {
                self.ending.unjudged.push(gap(format!("{error:#}")));
                let is_alive = self.database.is_alive();
                let cause = if is_alive {
                    "cannot read"
                } else {
                    "the connection was lost in"
                };
                self.ending
                    .errors
                    .push(error.context(format!("{cause} {table}")));
                return Ok(is_alive);
            }
        };
        let summary = if self.args.json {
            json.open(None)?;
            json.field("table", table)?;
            json.field("index", &index.name)?;
            let summary = json.audit(&columns, migration)?;
            json.field("summary", &summary)?;
            json.close().map(|()| summary)?
        } else {
            out.line(visible(&format!("== {table}, index {}", index.name)))?;
            let summary = Report::new(self.args.examples).audit(&columns, migration, out)?;
            out.line(format!("\n{}\n", totals(&summary)))
                .map(|()| summary)?
        };
        self.ending.total.summary.add(&summary);
        self.ending.judged.push(index);
        doubts.extend(scope::size_doubt(index, &columns));
        let placed = |doubt| format!("{table}, index {}: {doubt}", index.name);
        self.ending.doubts.extend(doubts.iter().map(placed));
        Ok(true)
    }

    fn column(&mut self, column: &'a db::Column) -> Result<Column<'a>> {
        let collations = column
            .collation
            .as_ref()
            .map(|name| self.moves.get(name, &self.args.to[0]));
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
    ) -> Result<(Vec<Column<'a>>, Migration<'static>), Miss> {
        if let Some(obstacle) = &index.obstacle {
            return Err(Miss::Unjudged(anyhow!("{obstacle}")));
        }
        let columns = index.columns.iter().map(|column| self.column(column));
        let columns: Vec<_> = columns.collect::<Result<_>>().map_err(Miss::Unjudged)?;
        let target = columns
            .iter()
            .find_map(|column| Some(column.collations.as_ref()?[1].info().dialect()));
        let nulls = match target {
            Some(Dialect::Icu | Dialect::Binary | Dialect::Custom) | None => index.nulls,
            Some(dialect) if dialect == self.database.dialect() => index.nulls,
            Some(dialect) => Nulls::of(dialect),
        };
        let mut migration = self.args.migration(&columns).with_nulls(index.nulls, nulls);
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
                progress::show("reading", rows, None, "row");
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
                value.with_context(|| format!("{} in row {rows} ({label})", column.name))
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
            Err(error) if is_ours => Err(Miss::Unjudged(error)),
            Err(error) => Err(Miss::Unread(error)),
        }
    }
}
