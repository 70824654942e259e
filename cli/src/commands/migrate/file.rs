//! The audit of a file.

use anyhow::Result;
use collatrix::Collation;

use super::json::Json;
use super::report::Report;
use super::{Args, Column, Outcome, target};
use crate::context::Context;
use crate::failure::{hinted, warn};
use crate::output::Output;
use crate::wording::count;

pub fn run(args: &Args, context: &Context) -> Result<Outcome> {
    let columns = columns(args, context)?;
    let names: Vec<_> = columns.iter().filter_map(|column| column.name).collect();
    let table = (args.table).open(args.input.text(args.file.as_deref())?, &names)?;
    let mut migration = args.migration(&columns);
    table.for_each(|row| {
        // The number of a plain line is that of its row.
        let label = (!names.is_empty()).then(|| format!("line {}", row.line));
        migration.push(row.values, &label.unwrap_or_default())?;
        Ok(true)
    })?;

    let summary = if args.json {
        let mut json = Json::new();
        let summary = json.audit(&columns, migration)?;
        json.finish().map(|()| summary)?
    } else {
        let mut out = Output::report();
        let summary = Report::new(args.examples).audit(&columns, migration, &mut out)?;
        out.finish().map(|()| summary)?
    };
    if summary.foreign_rows > 0 {
        let rows = count(summary.foreign_rows, "row");
        warn(format_args!(
            "the source's own charset cannot hold {rows}; check --from and --encoding"
        ));
    }
    Ok(args.outcome(&summary, 0))
}

fn columns<'a>(args: &'a Args, context: &Context) -> Result<Vec<Column<'a>>> {
    let specs = args.columns.iter().map(|spec| match spec.rsplit_once(':') {
        Some((name, "opaque")) => (Some(name), None, false),
        Some((name, n)) if n.parse().is_ok_and(|n: usize| n > 0) => {
            (Some(name), n.parse().ok(), true)
        }
        _ => (Some(spec.as_str()), None, true),
    });
    let specs: Vec<_> = specs
        .chain(args.columns.is_empty().then_some((None, None, true)))
        .collect();
    let texts = specs.iter().filter(|spec| spec.2).count();
    for (option, names) in [("--from", &args.from), ("--to", &args.to)] {
        if texts == 0 || (names.len() != 1 && names.len() != texts) {
            let (given, texts) = (
                count(names.len() as u64, "time"),
                count(texts as u64, "text column"),
            );
            let cause = format!("{option} is given {given}, for {texts}");
            return Err(hinted(
                cause,
                "give it once, or once for each column that is not opaque",
            ));
        }
    }
    let mut moves = args.from.iter().cycle().zip(args.to.iter().cycle());
    let column = |(name, prefix, is_text): (_, Option<usize>, bool)| {
        let names = is_text.then(|| moves.next()).flatten();
        Ok(Column {
            name,
            prefix: prefix.or(args.prefix.filter(|_| is_text).map(usize::from)),
            collations: names
                .map(|(from, to)| collations(from, to, context))
                .transpose()?,
        })
    };
    specs.into_iter().map(column).collect()
}

fn collations(from: &str, to: &str, context: &Context) -> Result<[Collation; 2]> {
    let from = context.collation(from)?;
    let to = target(&from, to, context)?;
    Ok([from, to])
}
