//! CHECK constraints that stored rows no longer meet.

use super::refused;
use super::tally::Tally;
use crate::expression::{Node, Value};
use crate::migrate::Notes;
use crate::migrate::plan::Side;
use crate::migrate::scan::{Reading, RowCheck};
use crate::schema::Check;
use crate::sources::Cell;
use crate::{FindingKind, Result};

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
            let tally = Tally::new(reading, &check.name, node, &inputs);
            reading.add(Violations { check, tally });
        }
    }
}

struct Violations<'a> {
    check: &'a Check,
    tally: Tally<'a>,
}

impl RowCheck for Violations<'_> {
    fn take(&mut self, row: &[Cell<'_>]) -> Result<()> {
        let condition = &self.tally.expression;
        let after = condition.value(row, Side::After);
        let failed_before = || {
            !self.check.is_validated && condition.value(row, Side::Before).truth() == Some(false)
        };
        match after.truth() {
            Some(false) if !failed_before() => self.tally.add_wrong(row, String::new),
            None if after != Value::Null => self.tally.add_unknown(row),
            _ => {}
        }
        Ok(())
    }

    fn finish(self: Box<Self>, notes: &mut Notes) -> Result<()> {
        let message = format!(
            "{} will fail CHECK ({})",
            self.tally.wrong_rows(),
            self.check.condition.text
        );
        let fix = "Correct the rows, or change the check, before the move.";
        self.tally
            .report(FindingKind::Constraint, message, fix, notes);
        Ok(())
    }
}
