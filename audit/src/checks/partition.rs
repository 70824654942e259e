//! Partitions whose bounds no longer hold, among themselves or for their rows.

use std::cmp::Ordering;

use collatrix::{Collation, Dialect};

use super::refused;
use super::tally::Tally;
use crate::expression::{Node, Value, text_literal};
use crate::migrate::Notes;
use crate::migrate::plan::Side;
use crate::migrate::scan::{Reading, RowCheck};
use crate::schema::{Partitioning, Table};
use crate::sources::Cell;
use crate::sql::Sql;
use crate::{Example, Finding, FindingKind, Gap, Result};

const PART: &str = "partitioning";

pub fn add(reading: &mut Reading<'_, '_>, notes: &mut Notes) {
    let (plan, table, root) = (reading.plan, reading.table, reading.root);
    let Some(own) = table
        .partitioning
        .as_ref()
        .filter(|own| own.key.iter().any(|sql| plan.depends_on_move(root, sql)))
    else {
        return;
    };
    if plan.schema.dialect == Dialect::Postgres {
        let message = "PostgreSQL refuses to alter a column of the partition key";
        let fix = "Leave the column out with --except, or copy the rows to a new table.";
        return match plan.is_in_place {
            true => notes.find(Finding::on(
                FindingKind::Constraint,
                table,
                PART,
                message,
                fix,
            )),
            false => notes.gaps.push(Gap::on(
                table,
                PART,
                "its bounds are not judged between engines",
            )),
        };
    } else if !["list", "range"].contains(&&*own.method) {
        // The server hashes each row anew, and finds it there.
        return;
    }
    let collations = own.key.iter().map(|sql| {
        Some(
            &plan
                .column(root, *table.columns_in(sql).first()?)?
                .collations[1],
        )
    });
    check_bounds(table, own, &Vec::from_iter(collations), notes);
    let sql = Sql::new(choice(own), plan.schema.dialect);
    if let Some(node) = refused(Node::of_value(reading, &sql, None), table, PART, notes) {
        let inputs = Vec::from_iter(own.key.iter().flat_map(|sql| plan.inputs(root, sql)));
        let tally = Tally::new(reading, PART, node, &inputs);
        reading.add(Strays {
            partitioning: own,
            tally,
        });
    }
}

fn is_greatest(bound: &Sql) -> bool {
    bound.text.eq_ignore_ascii_case("maxvalue")
}

/// An expression for the number, from 1, of the partition that takes a row, or else 0.
fn choice(own: &Partitioning) -> String {
    let takes = |tuple: &Vec<Sql>| {
        let pairs = own
            .key
            .iter()
            .zip(tuple)
            .map(|(column, bound)| (&column.text, bound));
        if own.method == "list" {
            return Vec::from_iter(
                pairs.map(|(column, bound)| format!("{column} <=> {}", bound.text)),
            )
            .join(" AND ");
        }
        pairs.rev().fold(
            "FALSE".to_owned(),
            |rest, (column, bound)| match is_greatest(bound) {
                true => "TRUE".to_owned(),
                false => format!(
                    "({column} IS NULL OR {column} < {0} OR {column} = {0} AND {rest})",
                    bound.text
                ),
            },
        )
    };
    let numbered = || own.partitions.iter().zip(1..);
    let cases = numbered()
        .filter(|(own, _)| !own.bounds.is_empty())
        .map(|(own, number)| {
            format!(
                " WHEN {} THEN {number}",
                Vec::from_iter(own.bounds.iter().map(takes)).join(" OR ")
            )
        });
    let default = numbered()
        .find(|(own, _)| own.bounds.is_empty())
        .map_or(0, |(_, number)| number);
    format!("CASE{} ELSE {default} END", String::from_iter(cases))
}

/// The values of a list must differ, and the bounds of ranges must rise.
fn check_bounds(
    table: &Table,
    own: &Partitioning,
    collations: &[Option<&Collation>],
    notes: &mut Notes,
) {
    let part = |(bound, collation): (&Sql, &Option<&Collation>)| match text_literal(bound)
        .zip(*collation)
    {
        _ if is_greatest(bound) => (f64::INFINITY, Vec::new()),
        Some((text, collation)) => (0.0, collation.key(text.as_str())),
        None => (
            bound.text.parse().unwrap_or(0.0),
            bound.text.clone().into_bytes(),
        ),
    };
    let tuples = own
        .partitions
        .iter()
        .flat_map(|partition| &partition.bounds);
    let mut keyed = Vec::from_iter(tuples.map(|tuple| {
        (
            Vec::from_iter(tuple.iter().zip(collations).map(part)),
            tuple,
        )
    }));
    if own.method == "list" {
        keyed.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(Ordering::Equal));
    }
    let text = |tuple: &[Sql]| {
        Vec::from_iter(
            tuple
                .iter()
                .map(|bound| text_literal(bound).unwrap_or(bound.text.clone())),
        )
        .join(", ")
    };
    let wrong = keyed.windows(2).filter(|pair| pair[0].0 >= pair[1].0);
    let examples = Vec::from_iter(
        wrong.map(|pair| Example::of_texts([&*text(pair[0].1), &*text(pair[1].1)], "")),
    );
    if !examples.is_empty() {
        let message = if own.method == "list" {
            "values in its lists will become equal"
        } else {
            "its bounds will no longer rise"
        };
        notes.find(Finding {
            examples,
            ..Finding::on(
                FindingKind::Constraint,
                table,
                PART,
                message,
                "Reorganize the partitions before the move.",
            )
        });
    }
}

/// Rows that will belong to another partition than the one they are in.
struct Strays<'a> {
    partitioning: &'a Partitioning,
    tally: Tally<'a>,
}

impl RowCheck for Strays<'_> {
    fn take(&mut self, row: &[Cell<'_>]) -> Result<()> {
        let name = |number: &str| {
            let own = number
                .parse::<usize>()
                .ok()
                .and_then(|number| self.partitioning.partitions.get(number.checked_sub(1)?));
            own.map_or("none", |own| &own.name)
        };
        match Side::BOTH.map(|side| self.tally.expression.value(row, side)) {
            [Value::Number(before), Value::Number(after)] if before != after => {
                let [before, after] = [name(&before), name(&after)];
                self.tally.add_wrong(row, || {
                    format!("it is in {before}, and will belong to {after}")
                });
            }
            [Value::Number(_), Value::Number(_)] => {}
            _ => self.tally.add_unknown(row),
        }
        Ok(())
    }

    fn finish(self: Box<Self>, notes: &mut Notes) -> Result<()> {
        let message = format!(
            "{} will fall outside the bounds of their partition",
            self.tally.wrong_rows()
        );
        let fix = "Correct the rows, or reorganize the partitions, before the move.";
        self.tally
            .report(FindingKind::Constraint, message, fix, notes);
        Ok(())
    }
}
