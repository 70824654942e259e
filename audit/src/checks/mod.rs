//! What can go wrong in a move, with a file for each kind of finding. Each check is written once,
//! over the schema, whether that came from a server or from a dump.

mod ancestry;
mod code;
mod collision;
mod constraint;
mod exclusion;
mod limit;
mod meaning;
mod members;
mod mojibake;
mod orphan;
mod partition;
mod tally;
mod target;
mod unrepresentable;

use std::collections::{BTreeMap, HashMap};

pub use self::collision::key_findings;
pub use self::orphan::Link;
use self::orphan::Orphans;
use crate::expression::{Node, Refusal};
use crate::migrate::offenders::Namer;
use crate::migrate::plan::{Plan, Side};
use crate::migrate::scan::Reading;
use crate::migrate::{Move, Notes};
use crate::schema::Table;
use crate::sources::{Cell, Rows};
use crate::{Error, ErrorKind, Finding, FindingKind, Gap, Observer, Result};

/// Runs every check, and returns how many rows each table has that was read.
pub fn run(
    plan: &Plan<'_>,
    change: &Move,
    observer: &Observer,
    rows: &mut dyn Rows,
    notes: &mut Notes,
    errors: &mut Vec<Error>,
) -> HashMap<usize, u64> {
    target::check(plan, rows.server().is_some(), notes);
    let (schema, mut families) = (plan.schema, BTreeMap::<usize, Vec<usize>>::new());
    for at in (0..schema.tables.len()).filter(|at| !schema.tables[*at].is_external) {
        let root = schema.lineage(at).last().unwrap_or(at);
        families
            .entry(root)
            .or_insert_with(|| vec![root])
            .extend((at != root).then_some(at));
    }
    let (orphans, mut counts) = (Orphans::new(plan, change, notes), HashMap::new());
    let deliberate = meaning::Deliberate::new(plan);
    for (done, (root, family)) in families.iter().enumerate() {
        observer.progress(
            "checking",
            done as u64,
            Some(families.len() as u64),
            "table",
        );
        deliberate.check(plan, *root, notes);
        members::check(plan, *root, notes);
        ancestry::check(plan, *root, notes);
        let mut reading = Reading::new(plan, change, observer, rows, family);
        add_row_checks(&mut reading, family, &orphans, notes);
        let read = reading.run(family, None, notes).and_then(|count| {
            counts.extend(count.map(|count| (*root, count)));
            if notes.garbled.is_empty() {
                return Ok(());
            }
            let again = Reading::new(plan, change, observer, rows, family);
            mojibake::try_repair(again, family, notes)
        });
        if let Err(error) = read {
            let (table, error) = (&schema.tables[*root], change.budget.explain(error));
            let is_lost = rows
                .server()
                .is_some_and(|server| !server.database.is_alive());
            notes.garbled.clear();
            notes.gaps.push(Gap::on(table, "", &error));
            let what = if is_lost {
                "the connection was lost in"
            } else {
                "cannot read"
            };
            let mut error = error.within(format_args!("{what} {}", table.name));
            if is_lost {
                error.kind = ErrorKind::Connection;
            }
            let must_stop = is_lost || error.kind() == ErrorKind::TemporaryFile;
            errors.push(error);
            if must_stop {
                let unread = families
                    .keys()
                    .skip(done + 1)
                    .map(|at| Gap::on(&schema.tables[*at], "", "the audit stopped before it"));
                notes.gaps.extend(unread);
                break;
            }
        }
    }
    errors.extend(
        orphans
            .finish(notes)
            .err()
            .map(|error| change.budget.explain(error)),
    );
    code::check(plan, notes);
    counts
}

fn add_row_checks<'a>(
    reading: &mut Reading<'a, '_>,
    family: &[usize],
    orphans: &'a Orphans<'a>,
    notes: &mut Notes,
) {
    for (at, column, _) in reading.plan.moving(reading.root) {
        if let Some(text) = column
            .kind
            .is_text()
            .then(|| ColumnText::new(reading, at))
            .flatten()
        {
            let text = std::rc::Rc::new(text);
            unrepresentable::add(reading, &text);
            meaning::add_padding(reading, &text);
            mojibake::add(reading, &text);
            limit::add_column(reading, &text);
        }
    }
    meaning::add_generated(reading, notes);
    for member in family {
        reading.turn_to(*member);
        collision::add(reading, notes);
        constraint::add(reading, notes);
        partition::add(reading, notes);
        limit::add(reading, notes);
        orphans.add(reading);
    }
}

/// The text that one column will hold.
struct ColumnText {
    at: usize,
    value: Value,
    namer: Namer,
}

enum Value {
    /// Its place in a row.
    Stored(usize),
    Generated(Node),
}

impl ColumnText {
    /// None if its expression will be refused, which is another check's finding.
    fn new(reading: &mut Reading<'_, '_>, at: usize) -> Option<Self> {
        let (value, inputs) = match &reading.table.columns[at].generated {
            Some(sql) => (
                Value::Generated(Node::of_key_column(reading, at).ok()?),
                reading.plan.inputs(reading.root, sql),
            ),
            None => (Value::Stored(reading.column(at, false)), vec![at]),
        };
        Some(Self {
            at,
            value,
            namer: Namer::new(reading, &inputs),
        })
    }

    #[inline]
    fn cell<'a>(&'a self, row: &'a [Cell<'_>]) -> Cell<'a> {
        match &self.value {
            Value::Stored(field) => row[*field].borrowed(),
            Value::Generated(node) => node.value(row, Side::After).into_cell(),
        }
    }
}

/// Reports an expression that the target will not take.
fn refused<T>(
    result: Result<T, Refusal>,
    table: &Table,
    part: &str,
    notes: &mut Notes,
) -> Option<T> {
    let report = |Refusal(cause)| {
        let fix = "Rewrite the expression, with a COLLATE that suits it, or leave its columns out with --except.";
        notes.find(Finding::on(
            FindingKind::Code,
            table,
            part,
            format!("its expression will fail: {cause}"),
            fix,
        ));
    };
    result.map_err(report).ok()
}

/// The values of some fields, for an example.
fn values(row: &[Cell<'_>], fields: &[usize]) -> Vec<Option<String>> {
    fields
        .iter()
        .map(|field| row[*field].text().map(str::to_owned))
        .collect()
}
