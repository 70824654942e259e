//! The audit of a file.

use anyhow::Result;
use collatrix::Dialect;

use super::json::Json;
use super::moves::Moves;
use super::report::{Report, totals};
use super::{Args, Column, Outcome};
use crate::context::Context;
use crate::failure::{hinted, warn};
use crate::input::sniff;
use crate::output::Output;
use crate::wording::{count, visible};

const AUDIT_OF_DUMP: &str = "to audit a dump, load it and run `collatrix migrate --db URL`; \
    `collatrix schema` lists its collations";

pub fn run(args: &Args, context: &Context) -> Result<Outcome> {
    if let Some(dialect) = args
        .from
        .iter()
        .find_map(|from| from.parse::<Dialect>().ok())
        && context.catalog().info(dialect.name()).is_err()
    {
        let hint = format!("name the values' collation, as in {dialect}:NAME; or, {AUDIT_OF_DUMP}");
        return Err(hinted(format!("--from {dialect} is a dialect"), hint));
    }
    let mut moves = Moves::new(context);
    let columns = columns(args, &mut moves)?;
    let names: Vec<_> = columns.iter().filter_map(|column| column.name).collect();
    let mut text = args.input.text(args.file.as_deref())?;
    let file = text.name().to_owned();
    if args.format.is_none() && sniff::is_sql(&text.peek()?) {
        let hint = format!("{AUDIT_OF_DUMP}. If its lines are the values, add `--format lines`");
        return Err(hinted(
            format!("{file} is SQL, and not a file of values"),
            hint,
        ));
    }
    let (table, mut is_empty) = (args.table.open(text, &names)?, true);
    let mut migration = args.migration(&columns);
    table.for_each(|row| {
        // The number of a plain line is that of its row.
        let label = (!names.is_empty()).then(|| format!("line {}", row.line));
        migration.push(row.values, &label.unwrap_or_default())?;
        is_empty = false;
        Ok(true)
    })?;
    if is_empty {
        let cause = format!("{file} has no rows, so nothing was judged");
        return Err(hinted(cause, "see whether the export that wrote it failed"));
    }

    let (mut json, mut out) = (Json::new(), Output::report());
    let summary = match args.json {
        true => json.audit(&columns, migration)?,
        false => Report::new(args.examples).audit(&columns, migration, &mut out)?,
    };
    let mut doubts = moves.doubts;
    if summary.foreign_rows > 0 {
        let rows = count(summary.foreign_rows, "row");
        let doubt = format!("the source's own charset cannot hold {rows}");
        warn(format_args!("{doubt}; check --from and --encoding"));
        doubts.insert(doubt);
    }
    let verdict = args.verdict(&summary, doubts.is_empty());
    if args.json {
        json.field("summary", &summary)?;
        json.list("caveats", &moves.caveats)?;
        json.list("doubts", &Vec::from_iter(&doubts))?;
        json.field("scope", &"values")?;
        json.field("verdict", &verdict)?;
        json.finish()?;
    } else {
        out.line("")?;
        let caveats = moves
            .caveats
            .iter()
            .map(|caveat| format!("Beware: {caveat}"));
        for line in caveats.chain(doubts.iter().map(|doubt| format!("In doubt: {doubt}"))) {
            out.line(visible(&line))?;
        }
        out.line(format!(
            "Verdict: {verdict}. {} Only these values were read.",
            totals(&summary)
        ))?;
        out.finish()?;
    }
    Ok(args.outcome(verdict))
}

fn columns<'a>(args: &'a Args, moves: &mut Moves) -> Result<Vec<Column<'a>>> {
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
    let mut pairs = args.from.iter().cycle().zip(args.to.iter().cycle());
    let column = |(name, prefix, is_text): (_, Option<usize>, bool)| {
        let names = is_text.then(|| pairs.next()).flatten();
        Ok(Column {
            name,
            prefix: prefix.or(args.prefix.filter(|_| is_text).map(usize::from)),
            collations: names.map(|(from, to)| moves.get(from, to)).transpose()?,
        })
    };
    specs.into_iter().map(column).collect()
}
