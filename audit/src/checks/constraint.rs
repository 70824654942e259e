//! CHECK constraints that stored rows no longer meet.

use super::{moving_fields, refused, values};
use crate::expression::{Node, Value};
use crate::migrate::Notes;
use crate::migrate::offenders::{Namer, Offenders};
use crate::migrate::plan::Side;
use crate::migrate::scan::{Reading, RowCheck};
use crate::schema::{Check, Table};
use crate::sources::Cell;
use crate::wording::count;
use crate::{Finding, FindingKind, Result};

pub fn add(reading: &mut Reading<'_, '_>, notes: &mut Notes) {
    let (plan, table, root) = (reading.plan, reading.table, reading.root);
    let applies = |check: &&Check| {
        !(check.is_of_domain && plan.is_in_place) && plan.depends_on_move(root, &check.condition)
    };
    for check in table.checks.iter().filter(applies) {
        if let Some(node) = refused(
            Node::of_condition(reading, &check.condition),
            table,
            &check.name,
            notes,
        ) {
            let inputs = plan.inputs(root, &check.condition);
            let (namer, shown) = (
                Namer::new(reading, &inputs),
                moving_fields(reading, &inputs),
            );
            reading.add(Violations {
                table,
                check,
                node,
                namer,
                shown,
                offenders: Offenders::new(table),
                unknown: 0,
            });
        }
    }
}

struct Violations<'a> {
    table: &'a Table,
    check: &'a Check,
    node: Node,
    namer: Namer,
    shown: Vec<usize>,
    offenders: Offenders<'a>,
    unknown: u64,
}

impl RowCheck for Violations<'_> {
    fn take(&mut self, row: &[Cell<'_>]) -> Result<()> {
        let after = self.node.value(row, Side::After);
        let failed_before = || {
            !self.check.is_validated && self.node.value(row, Side::Before).truth() == Some(false)
        };
        match after.truth() {
            Some(false) if !failed_before() => {
                _ = self.offenders.add(&self.namer, row, || {
                    (values(row, &self.shown), String::new())
                })
            }
            None if after != Value::Null && !self.node.stays(row) => self.unknown += 1,
            _ => {}
        }
        Ok(())
    }

    fn finish(self: Box<Self>, notes: &mut Notes) -> Result<()> {
        let (table, name) = (self.table, &self.check.name);
        let message = format!(
            "{} will fail CHECK ({})",
            count(self.offenders.rows, "row"),
            self.check.condition.text
        );
        let fix = "Correct the rows, or change the check, before the move.";
        self.offenders.report(
            Finding::on(FindingKind::Constraint, table, name, message, fix),
            notes,
        );
        notes.unknown_rows(table, name, self.unknown);
        Ok(())
    }
}
