//! What the checks of constraints, generated columns and partitions share: each works out one
//! expression for every row, and counts the rows whose answer is wrong or cannot be known.

use super::values;
use crate::expression::Node;
use crate::migrate::Notes;
use crate::migrate::offenders::{Namer, Offenders};
use crate::migrate::scan::Reading;
use crate::schema::Table;
use crate::sources::Cell;
use crate::wording::count;
use crate::{Finding, FindingKind};

pub struct Tally<'a> {
    pub expression: Node,
    table: &'a Table,
    /// The name of the constraint, column or other part of the table that has the expression.
    part: &'a str,
    namer: Namer,
    /// The places in a row of the values that an example shows.
    shown: Vec<usize>,
    offenders: Offenders<'a>,
    unknown: u64,
}

impl<'a> Tally<'a> {
    /// `inputs` are the columns that the expression reads.
    pub fn new(
        reading: &mut Reading<'a, '_>,
        part: &'a str,
        expression: Node,
        inputs: &[usize],
    ) -> Self {
        let (plan, root, table) = (reading.plan, reading.root, reading.table);
        let namer = Namer::new(reading, inputs);
        let shown = inputs
            .iter()
            .filter(|at| plan.moves(root, **at) && table.columns[**at].generated.is_none())
            .map(|at| reading.column(*at, false))
            .collect();
        Self {
            expression,
            table,
            part,
            namer,
            shown,
            offenders: Offenders::new(table),
            unknown: 0,
        }
    }

    /// Counts a row whose answer is wrong. `note` is called only if the row becomes an example.
    pub fn add_wrong(&mut self, row: &[Cell<'_>], note: impl FnOnce() -> String) {
        self.offenders
            .add(&self.namer, row, || (values(row, &self.shown), note()));
    }

    /// Counts a row whose answer is not known, unless the move cannot change that answer.
    pub fn add_unknown(&mut self, row: &[Cell<'_>]) {
        self.unknown += u64::from(!self.expression.stays(row));
    }

    /// How many rows are wrong, as in `3 rows`.
    pub fn wrong_rows(&self) -> String {
        count(self.offenders.rows, "row")
    }

    /// Reports the wrong rows as a finding and the unknown ones as a gap, if there are any.
    pub fn report(self, kind: FindingKind, message: String, fix: &str, notes: &mut Notes) {
        let finding = Finding::on(kind, self.table, self.part, message, fix);
        self.offenders.report(finding, notes);
        notes.unknown_rows(self.table, self.part, self.unknown);
    }
}
