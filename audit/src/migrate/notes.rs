//! All that the checks have to say, while an audit runs.

use std::collections::HashMap;

use collatrix::Dialect;

use super::{Finding, Gap, IndexReport};
use crate::Budget;
use crate::schema::Table;
use crate::spool::Spool;
use crate::wording::count;

pub struct Notes {
    /// The source's, in which queries are written.
    pub dialect: Dialect,
    pub findings: Vec<Finding>,
    pub gaps: Vec<Gap>,
    pub caveats: Vec<String>,
    pub indexes: Vec<IndexReport>,
    pub spool: Spool,
    /// How many more bytes findings may take before they are cut short.
    pub room: usize,
    pub rows_read: u64,
    /// The columns that have mojibake, each with the place of its finding.
    pub garbled: Vec<(usize, usize)>,
    /// The wider type that a TEXT column needs, by the places of its table and itself.
    pub widened: HashMap<(usize, usize), &'static str>,
    /// The code that a script must create again, by its place and with its new definition.
    pub recreated: Vec<(usize, String)>,
}

impl Notes {
    pub fn new(dialect: Dialect, budget: &Budget) -> Self {
        Self {
            dialect,
            findings: Vec::new(),
            gaps: Vec::new(),
            caveats: Vec::new(),
            indexes: Vec::new(),
            spool: Spool::new(budget),
            room: budget.memory / 8,
            rows_read: 0,
            garbled: Vec::new(),
            widened: HashMap::new(),
            recreated: Vec::new(),
        }
    }

    pub fn find(&mut self, finding: Finding) {
        let rows = finding.examples.iter().flat_map(|example| &example.rows);
        let values = rows.map(|row| {
            200 + row.key.len() + row.values.iter().flatten().map(String::len).sum::<usize>()
        });
        self.room = self
            .room
            .saturating_sub(values.sum::<usize>() + finding.query.as_ref().map_or(0, String::len));
        self.findings.push(finding);
    }

    /// Notes that so many rows could not be judged under a part of a table, if there are any.
    pub fn unknown_rows(&mut self, table: &Table, part: &str, rows: u64) {
        if rows > 0 {
            let reason = format!("its value cannot be worked out in {}", count(rows, "row"));
            self.gaps.push(Gap::on(table, part, reason));
        }
    }
}
