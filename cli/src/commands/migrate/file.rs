//! The audit of a file.

use anyhow::Result;
use collatrix::audit::{KeyColumn, Migration};
use collatrix::{Collation, Dialect};
use serde_json::json;

use super::json::Json;
use super::report::{Report, verdict};
use super::{Args, Outcome};
use crate::context::Context;
use crate::failure::{hinted, warn};
use crate::wording::{count, visible};
use crate::{output, progress};

struct Column<'a> {
    /// None for the whole line.
    name: Option<&'a str>,
    prefix: Option<usize>,
    collations: Option<[Collation; 2]>,
}

pub fn run(args: &Args, context: &Context) -> Result<Outcome> {
    let columns = columns(args, context)?;
    let names: Vec<_> = columns.iter().filter_map(|column| column.name).collect();
    let table = (args.table).open(args.input.text(args.file.as_deref())?, &names)?;
    let key = columns.iter().map(|column| column.key(args.max_bytes));
    let mut migration = Migration::new(key, args.spill.spill())
        .with_progress(|done, total| progress::show("comparing", done, Some(total), "row"));
    table.for_each(|row| {
        // The number of a plain line is that of its row.
        let label = (!names.is_empty()).then(|| format!("line {}", row.line));
        migration.push(row.values, &label.unwrap_or_default())?;
        Ok(true)
    })?;

    let summary = if args.json {
        let mut json = Json::new();
        json.field("columns", &Vec::from_iter(columns.iter().map(Column::json)))?;
        let summary = json.findings(|take| migration.finish(take))?;
        json.finish()?;
        summary
    } else {
        let mut report = Report::new(args.examples);
        let summary = migration.finish(|finding| anyhow::Ok(report.add(finding)))?;
        output::report(|out| {
            for column in &columns {
                out.line(visible(&column.describe()))?;
            }
            report.write(&summary, out)?;
            Ok(out.line(format!("\n{}", verdict(&summary)))?)
        })?;
        summary
    };
    if summary.foreign_rows > 0 {
        let rows = count(summary.foreign_rows, "row");
        warn(format_args!("the source's own charset cannot hold {rows}; check --from and --encoding"));
    }
    Ok(args.outcome(&summary, 0))
}

fn columns<'a>(args: &'a Args, context: &Context) -> Result<Vec<Column<'a>>> {
    let specs = args.columns.iter().map(|spec| match spec.rsplit_once(':') {
        Some((name, "opaque")) => (Some(name), None, false),
        Some((name, n)) if n.parse().is_ok_and(|n: usize| n > 0) => (Some(name), n.parse().ok(), true),
        _ => (Some(spec.as_str()), None, true),
    });
    let specs: Vec<_> = specs.chain(args.columns.is_empty().then_some((None, None, true))).collect();
    let texts = specs.iter().filter(|spec| spec.2).count();
    for (option, names) in [("--from", &args.from), ("--to", &args.to)] {
        if texts == 0 || (names.len() != 1 && names.len() != texts) {
            let (given, texts) = (count(names.len() as u64, "time"), count(texts as u64, "text column"));
            let cause = format!("{option} is given {given}, for {texts}");
            return Err(hinted(cause, "give it once, or once for each column that is not opaque"));
        }
    }
    let mut moves = args.from.iter().cycle().zip(args.to.iter().cycle());
    let column = |(name, prefix, is_text): (_, Option<usize>, bool)| {
        let names = is_text.then(|| moves.next()).flatten();
        Ok(Column {
            name,
            prefix: prefix.or(args.prefix.filter(|_| is_text).map(usize::from)),
            collations: names.map(|(from, to)| collations(from, to, context)).transpose()?,
        })
    };
    specs.into_iter().map(column).collect()
}

fn collations(from: &str, to: &str, context: &Context) -> Result<[Collation; 2]> {
    let from = context.collation(from)?;
    let to = match to.parse::<Dialect>() {
        Ok(dialect) => context.collation(context.catalog().equivalent(&from, dialect)?.collation.name())?,
        Err(_) => context.collation(to)?,
    };
    Ok([from, to])
}

impl Column<'_> {
    fn key(&self, max_bytes: Option<usize>) -> KeyColumn {
        let Some([from, to]) = &self.collations else {
            return KeyColumn::opaque();
        };
        let column = self.prefix.into_iter().fold(KeyColumn::new(from, to), KeyColumn::with_prefix);
        max_bytes.into_iter().fold(column, KeyColumn::with_max_bytes)
    }

    fn names(&self) -> Option<[&str; 2]> {
        Some(self.collations.as_ref()?.each_ref().map(Collation::name))
    }

    fn json(&self) -> serde_json::Value {
        let (from, to) = self.names().map(|[from, to]| (from, to)).unzip();
        json!({ "name": self.name, "prefix": self.prefix, "from": from, "to": to })
    }

    fn describe(&self) -> String {
        super::report::describe_column(self.name, self.prefix, self.names())
    }
}
