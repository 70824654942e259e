//! A whole report for people: its keys, what was not judged, and the verdict.

use std::collections::BTreeMap;

use anyhow::Result;
use collatrix::audit::Summary;
use collatrix_audit::wording::{count, number, visible};
use collatrix_audit::{DatabaseReport, Object, ValuesReport};

use super::report;
use crate::output::Output;

const MOST_NAMES: usize = 5;

pub fn values(found: &ValuesReport, examples: usize, out: &mut Output) -> Result<()> {
    report::write(&found.key, examples, out)?;
    out.line("")?;
    list("Beware", &found.caveats, out)?;
    list("In doubt", &found.doubts, out)?;
    let (verdict, totals) = (found.verdict, totals(&found.key.summary));
    Ok(out.line(format!(
        "Verdict: {verdict}. {totals} Only these values were read."
    ))?)
}

pub fn database(found: &DatabaseReport, examples: usize, out: &mut Output) -> Result<()> {
    for index in &found.indexes {
        out.line(visible(&format!(
            "== {}, index {}",
            index.table, index.index
        )))?;
        report::write(&index.key, examples, out)?;
        out.line(format!("\n{}\n", totals(&index.key.summary)))?;
    }
    let gaps = (found.unjudged.iter())
        .map(|gap| format!("{}, index {}: {}", gap.table, gap.index, gap.reason));
    list("Beware", &found.caveats, out)?;
    list("Not judged", &Vec::from_iter(gaps), out)?;
    list("In doubt", &found.doubts, out)?;
    list("Not read", &by_kind(&found.unread), out)?;
    let (judged, all) = (found.indexes.len(), count(found.keys as u64, "unique key"));
    let totals = match found.errors.is_empty() || !found.summary.rows.is_safe() {
        true => totals(&found.summary.rows),
        false => "The audit failed.".to_owned(),
    };
    let rest = match found.unread.len() as u64 {
        0 => String::new(),
        unread => format!(", and not {} listed above", count(unread, "other object")),
    };
    Ok(out.line(format!(
        "Verdict: {}. {judged} of {all} on text judged. {totals} Only unique keys were read{rest}.",
        found.verdict
    ))?)
}

fn list(title: &str, items: &[String], out: &mut Output) -> std::io::Result<()> {
    items
        .iter()
        .try_for_each(|item| out.line(visible(&format!("{title}: {item}"))))
}

/// A line for each kind.
fn by_kind(unread: &[Object]) -> Vec<String> {
    let mut kinds = BTreeMap::<&str, Vec<&str>>::new();
    for object in unread {
        kinds.entry(&object.kind).or_default().push(&object.name);
    }
    let line = |(kind, names): (&str, Vec<&str>)| {
        let (shown, rest) = names.split_at(names.len().min(MOST_NAMES));
        let more = (!rest.is_empty()).then(|| format!(", and {} more", number(rest.len() as u64)));
        format!("{kind}: {}{}", shown.join(", "), more.unwrap_or_default())
    };
    kinds.into_iter().map(line).collect()
}

/// What was found, in a sentence.
fn totals(summary: &Summary) -> String {
    let rows = count(summary.rows, "row");
    let order = if summary.reordered_pairs > 0 {
        "the order changes"
    } else {
        "the order stays"
    };
    if summary.is_safe() {
        return format!("{rows}: nothing collides, splits or is lost; {order}.");
    }
    let found = [
        (summary.collision_groups, "collision"),
        (summary.split_groups, "split"),
        (summary.unrepresentable_rows, "lost row"),
        (summary.too_long_rows, "overlong row"),
    ];
    let found: Vec<_> = found
        .iter()
        .filter(|f| f.0 > 0)
        .map(|f| count(f.0, f.1))
        .collect();
    format!("{rows}: {}; {order}.", found.join(", "))
}
