//! What a report says first, on a terminal and in HTML alike.

use crate::wording::{count, number};
use crate::{DatabaseReport, Error, Finding, TableReport, ValuesReport, Verdict};

/// A report, as people read it.
pub struct Overview<'a> {
    pub verdict: Verdict,
    /// What that means here, in a sentence or two.
    pub meaning: String,
    /// The date, the source, the target and the scope, each after its title.
    pub facts: [(&'static str, String); 4],
    pub tables: &'a [TableReport],
    pub findings: &'a [Finding],
    pub errors: &'a [Error],
    pub unjudged: Vec<String>,
    pub caveats: &'a [String],
}

fn meaning(verdict: Verdict, findings: usize, unjudged: usize, promise: &str) -> String {
    let is_all_judged = unjudged == 0;
    let [findings, unjudged] = [findings, unjudged].map(|own| count(own as u64, "thing"));
    match verdict {
        Verdict::Safe => format!("Everything in scope was read and judged. {promise}"),
        Verdict::Incomplete => format!("Nothing was found, but {unjudged} could not be judged."),
        Verdict::Findings if is_all_judged => {
            format!("{findings} will fail or change meaning.")
        }
        Verdict::Findings => {
            format!("{findings} will fail or change meaning, and {unjudged} could not be judged.")
        }
    }
}

impl<'a> From<&'a DatabaseReport> for Overview<'a> {
    fn from(report: &'a DatabaseReport) -> Self {
        let (promise, manner) = match report.in_place {
            true => (
                "The script will run, and no stored value changes meaning.",
                "in place",
            ),
            false => (
                "The target can take the rows, and no stored value changes meaning.",
                "in another database",
            ),
        };
        let (rows, columns) = report.tables.iter().fold((0, 0), |(rows, columns), own| {
            (rows + own.rows.unwrap_or(0), columns + own.columns)
        });
        let (tables, columns) = (
            count(report.tables.len() as u64, "table"),
            count(columns as u64, "column"),
        );
        let meaning = meaning(
            report.verdict,
            report.findings.len(),
            report.unjudged.len(),
            promise,
        );
        Self {
            verdict: report.verdict,
            meaning: match (report.errors.is_empty(), report.verdict) {
                (true, _) => meaning,
                (false, Verdict::Findings) => {
                    format!("The audit failed, so there may be more. {meaning}")
                }
                (false, _) => "The audit failed, so nothing can be called safe.".to_owned(),
            },
            facts: [
                ("Date", report.date.clone()),
                ("Source", report.source.clone()),
                ("Target", format!("{}, {manner}", report.target)),
                (
                    "Scope",
                    format!(
                        "{}: {columns} to move in {tables}, with {} read",
                        report.scope,
                        count(rows, "row")
                    ),
                ),
            ],
            tables: &report.tables,
            findings: &report.findings,
            errors: &report.errors,
            unjudged: report.unjudged.iter().map(ToString::to_string).collect(),
            caveats: &report.caveats,
        }
    }
}

impl<'a> From<&'a ValuesReport> for Overview<'a> {
    fn from(report: &'a ValuesReport) -> Self {
        let names = |side: fn(&crate::ColumnReport) -> Option<&str>| {
            Vec::from_iter(report.key.columns.iter().filter_map(side)).join(", ")
        };
        Self {
            verdict: report.verdict,
            meaning: meaning(
                report.verdict,
                report.findings.len(),
                report.doubts.len(),
                "Nothing collides, splits or is lost.",
            ),
            facts: [
                ("Date", report.date.clone()),
                (
                    "Source",
                    format!(
                        "{}, under {}",
                        report.source,
                        names(|column| column.from.as_deref())
                    ),
                ),
                ("Target", names(|column| column.to.as_deref())),
                (
                    "Scope",
                    format!("only these {} values", number(report.key.summary.rows)),
                ),
            ],
            tables: &[],
            findings: &report.findings,
            errors: &[],
            unjudged: report.doubts.clone(),
            caveats: &report.caveats,
        }
    }
}

impl TableReport {
    /// The verdict on this table alone.
    pub fn verdict(&self) -> Verdict {
        Verdict::of(self.findings > 0, self.unjudged == 0)
    }
}
