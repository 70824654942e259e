//! The audit of a live database.

use std::borrow::Cow;
use std::collections::HashMap;

use anyhow::{Context as _, Result};
use collatrix::audit::{Migration, Nulls, Summary};
use collatrix::{Collation, Dialect, ErrorKind};
use serde_json::json;

use super::json::Json;
use super::report::{Report, verdict};
use super::{Args, Column, Outcome, target};
use crate::context::Context;
use crate::db::{self, Database, Index};
use crate::failure::hinted;
use crate::output::Output;
use crate::progress;
use crate::wording::{count, visible};

struct Auditor<'a> {
    args: &'a Args,
    context: &'a Context,
    database: Box<dyn Database>,
    /// The source and the target for each name of a source, since a search for a target is slow.
    moves: HashMap<String, [Collation; 2]>,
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
    let (mut database, moves) = (db::connect(url)?, HashMap::new());
    let indexes = database
        .unique_indexes()
        .context("cannot read the database's catalog")?;
    let mut auditor = Auditor {
        args,
        context,
        database,
        moves,
    };
    let (mut json, mut out) = (Json::new(), Output::report());
    let (mut total, mut unjudged) = (Summary::default(), Vec::new());
    if args.json {
        json.field("server", &auditor.database.version())?;
        json.open(Some("indexes"))?;
    }
    for index in &indexes {
        let (columns, migration) = match auditor.read(index) {
            Ok(read) => read,
            Err(error) if is_fatal(&error) => return Err(error),
            Err(error) => {
                unjudged.push((index, format!("{error:#}")));
                continue;
            }
        };
        if args.json {
            json.open(None)?;
            json.field("table", &index.table)?;
            json.field("index", &index.name)?;
            total.add(&json.audit(&columns, migration)?);
            json.close()?;
        } else {
            out.line(visible(&format!(
                "== {}, index {}",
                index.table, index.name
            )))?;
            total.add(&Report::new(args.examples).audit(&columns, migration, &mut out)?);
            out.line("")?;
        }
    }
    if args.json {
        json.close()?;
        let entry = |(index, reason): &(&Index, _)| json!({ "table": index.table, "index": index.name, "reason": reason });
        json.list("unjudged", &Vec::from_iter(unjudged.iter().map(entry)))?;
        json.field("summary", &total)?;
        json.finish()?;
    } else {
        for (index, reason) in &unjudged {
            out.line(visible(&format!(
                "Not judged: {}, index {}: {reason}",
                index.table, index.name
            )))?;
        }
        let (judged, all) = (
            indexes.len() - unjudged.len(),
            count(indexes.len() as u64, "unique key"),
        );
        out.line(format!(
            "{judged} of {all} on text judged. {}",
            verdict(&total)
        ))?;
        out.finish()?;
    }
    Ok(args.outcome(&total, unjudged.len()))
}

/// Whether the fault lies with this machine or the connection, and not with one index.
fn is_fatal(error: &anyhow::Error) -> bool {
    let is_io = |cause: &collatrix::Error| cause.kind() == ErrorKind::Io;
    error.is::<Lost>() || error.downcast_ref().is_some_and(is_io)
}

#[derive(Debug)]
struct Lost;

impl std::fmt::Display for Lost {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("the connection was lost")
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
    fn column(&mut self, column: &'a db::Column) -> Result<Column<'a>> {
        if let Some(name) = column
            .collation
            .as_ref()
            .filter(|name| !self.moves.contains_key(*name))
        {
            let from = self.context.collation(name)?;
            let to = target(&from, &self.args.to[0], self.context)?;
            self.moves.insert(name.clone(), [from, to]);
        }
        Ok(Column {
            name: Some(&column.name),
            prefix: column.prefix,
            collations: column
                .collation
                .as_ref()
                .map(|name| self.moves[name].clone()),
        })
    }

    /// Reads all the rows under an index.
    fn read(&mut self, index: &'a Index) -> Result<(Vec<Column<'a>>, Migration<'static>)> {
        if let Some(obstacle) = &index.obstacle {
            anyhow::bail!("{obstacle}");
        }
        let columns: Vec<_> = index
            .columns
            .iter()
            .map(|c| self.column(c))
            .collect::<Result<_>>()?;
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
        let read = self.database.for_each(&sql, &mut |cells| {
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
            Ok(migration.push(&Vec::from_iter(values.iter().map(Option::as_deref)), &label)?)
        });
        match read {
            Err(error) if !self.database.is_alive() => Err(error.context(Lost)),
            read => read.map(|()| (columns, migration)),
        }
    }
}
