//! The report on a database or a dump, for people.

use anyhow::Result;
use collatrix_audit::overview::Overview;
use collatrix_audit::wording::{count, number, visible};
use collatrix_audit::{Finding, TableReport, Verdict};

use super::list;
use crate::output::Output;

/// Of more tables than this, those that are safe are only counted.
const MOST_TABLES: usize = 20;
/// A longer query is left to the other reports.
const MOST_QUERY_BYTES: usize = 400;

pub fn write(report: &Overview<'_>, examples: usize, out: &mut Output) -> Result<()> {
    let verdict = format!("Verdict: {}. {}", report.verdict, report.meaning);
    out.line(&verdict)?;
    for (title, text) in &report.facts {
        out.line(visible(&format!("{:8} {text}", format!("{title}:"))))?;
    }
    tables(report.tables, out)?;
    report
        .findings
        .iter()
        .try_for_each(|own| finding(own, examples, out))?;
    if !report.unjudged.is_empty() || !report.caveats.is_empty() {
        out.line("")?;
    }
    list("Not judged", &report.unjudged, out)?;
    list("Note", report.caveats, out)?;
    // It is said again, since the start of a long report scrolls away.
    Ok(out.line(format!("\n{verdict}"))?)
}

fn tables(all: &[TableReport], out: &mut Output) -> Result<()> {
    let shown = Vec::from_iter(
        all.iter()
            .filter(|table| all.len() <= MOST_TABLES || table.verdict() != Verdict::Safe),
    );
    let width = shown
        .iter()
        .map(|table| visible(&table.name).chars().count())
        .max()
        .unwrap_or(0)
        .max(5);
    if !shown.is_empty() {
        out.line(format!(
            "\n{:width$}  {:>11}  Columns  Verdict",
            "Table", "Rows"
        ))?;
    }
    for table in &shown {
        let (name, rows) = (
            visible(&table.name),
            table.rows.map_or("-".to_owned(), number),
        );
        out.line(format!(
            "{name:width$}  {rows:>11}  {:>7}  {}",
            table.columns,
            table.verdict()
        ))?;
    }
    if !shown.is_empty() && shown.len() < all.len() {
        out.line(format!(
            "and {}, all safe",
            count((all.len() - shown.len()) as u64, "other table")
        ))?;
    }
    Ok(())
}

fn finding(finding: &Finding, examples: usize, out: &mut Output) -> Result<()> {
    out.line("")?;
    out.line(visible(&format!(
        "{} in {}: {}",
        finding.kind, finding.object, finding.message
    )))?;
    finding
        .examples
        .iter()
        .take(examples)
        .try_for_each(|example| out.line(format!("    {example}")))?;
    if finding.examples.len() > examples {
        out.line("    …")?;
    }
    out.line(visible(&format!("  Fix:  {}", finding.fix)))?;
    match &finding.query {
        Some(query) if query.len() <= MOST_QUERY_BYTES => {
            out.line(visible(&format!("  Rows: {query}")))?
        }
        Some(_) => out.line("  Rows: the query is in --json, --html and --sql")?,
        None => {}
    }
    Ok(())
}
