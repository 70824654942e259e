//! Moves that run, after which queries answer otherwise.

use std::rc::Rc;

use collatrix::{Collation, Dialect};

use super::tally::Tally;
use super::{ColumnText, refused};
use crate::expression::{Node, Value};
use crate::migrate::Notes;
use crate::migrate::offenders::{Offenders, select};
use crate::migrate::plan::{Plan, Side};
use crate::migrate::scan::{Reading, RowCheck};
use crate::schema::Table;
use crate::sources::Cell;
use crate::sql::{Sql, quote};
use crate::wording::{count, quoted};
use crate::{Finding, FindingKind, Result};

fn ignores_case(collation: &Collation) -> bool {
    collation.equals("a", "A")
}

/// Finds the columns that heed case on purpose, which is to say among defaults that ignore it.
pub struct Deliberate {
    has_caseless_default: bool,
}

impl Deliberate {
    pub fn new(plan: &Plan<'_>) -> Self {
        let defaults = plan
            .schema
            .tables
            .iter()
            .filter_map(|table| table.collation.as_deref());
        let mut defaults = std::collections::BTreeSet::from_iter(defaults)
            .into_iter()
            .filter_map(|name| plan.open(name));
        Self {
            has_caseless_default: defaults.any(|default| ignores_case(&default)),
        }
    }

    pub fn check(&self, plan: &Plan<'_>, place: usize, notes: &mut Notes) {
        let table = &plan.schema.tables[place];
        for (_, column, own) in plan.moving(place).filter(|_| self.has_caseless_default) {
            let [before, after] = &own.collations;
            if column.kind.is_text()
                && !ignores_case(before)
                && ignores_case(after)
                && !plan.scope.names(table, &column.name)
            {
                let (name, dialect) = (
                    format!("{}.{}", table.name.name, column.name),
                    notes.dialect,
                );
                let message = format!(
                    "it was made {} among defaults that ignore case, and look-ups will no longer heed case",
                    before.info().bare_name()
                );
                let fix = format!(
                    "Leave it out with --except {name}. To move it all the same, or to a binary collation, use --only {name}."
                );
                let query = Some(select(
                    dialect,
                    table,
                    &format!("{} IS NOT NULL", quote::name(dialect, &column.name)),
                ));
                notes.find(Finding {
                    query,
                    ..Finding::on(FindingKind::Meaning, table, &column.name, message, fix)
                });
            }
        }
    }
}

pub fn add_padding(reading: &mut Reading<'_, '_>, text: &Rc<ColumnText>) {
    let (table, own) = (reading.table, reading.plan.column(reading.root, text.at));
    if let Some(own) =
        own.filter(|own| own.collations[0].equals("a", "a ") != own.collations[1].equals("a", "a "))
    {
        reading.add(Padding {
            table,
            text: text.clone(),
            collations: &own.collations,
            offenders: Offenders::new(table),
        });
    }
}

/// Stored trailing spaces, which look-ups stop or start ignoring.
struct Padding<'a> {
    table: &'a Table,
    text: Rc<ColumnText>,
    collations: &'a [Collation; 2],
    offenders: Offenders<'a>,
}

impl RowCheck for Padding<'_> {
    #[inline]
    fn take(&mut self, row: &[Cell<'_>]) -> Result<()> {
        if let Some(text) = self
            .text
            .cell(row)
            .text()
            .filter(|text| text.ends_with(' '))
        {
            self.offenders.add(&self.text.namer, row, || {
                (vec![Some(text.to_owned())], String::new())
            });
        }
        Ok(())
    }

    fn finish(self: Box<Self>, notes: &mut Notes) -> Result<()> {
        let (table, column, dialect) = (
            self.table,
            &self.table.columns[self.text.at].name,
            notes.dialect,
        );
        let verb = if self.collations[0].equals("a", "a ") {
            "stop"
        } else {
            "start"
        };
        let message = format!(
            "look-ups will {verb} ignoring the trailing spaces in {}",
            count(self.offenders.rows, "row")
        );
        let name = quote::name(dialect, column);
        let trimmed = format!("TRIM(TRAILING ' ' FROM {name})");
        let condition = format!("CHAR_LENGTH({name}) > CHAR_LENGTH({trimmed})");
        let fix = match table.columns[self.text.at].generated {
            Some(_) => "Trim the values that it is generated from, or choose a target that pads as the source does.".to_owned(),
            None => format!("Choose a target that pads as the source does, or trim them: UPDATE {} SET {name} = {trimmed} WHERE {condition}", table.name.sql(dialect)),
        };
        let query = Some(select(dialect, table, &condition));
        self.offenders.report(
            Finding {
                query,
                ..Finding::on(FindingKind::Meaning, table, column, message, fix)
            },
            notes,
        );
        Ok(())
    }
}

pub fn add_generated(reading: &mut Reading<'_, '_>, notes: &mut Notes) {
    let (plan, table, root, dialect) = (reading.plan, reading.table, reading.root, notes.dialect);
    for column in &table.columns {
        let Some(sql) = column
            .generated
            .as_ref()
            .filter(|sql| plan.depends_on_move(root, sql))
        else {
            continue;
        };
        let name = Sql::new(quote::name(dialect, &column.name), dialect);
        if plan.is_in_place && dialect == Dialect::Postgres {
            let message = "PostgreSQL refuses to alter a column from which another is generated";
            let fix = "Drop the generated column before the move and add it again afterwards, or leave its inputs out with --except.";
            notes.find(Finding::on(
                FindingKind::Code,
                table,
                &column.name,
                message,
                fix,
            ));
        } else if let Some(node) = refused(
            Node::of_value(reading, &name, None),
            table,
            &column.name,
            notes,
        ) {
            let inputs = plan.inputs(root, sql);
            let tally = Tally::new(reading, &column.name, node, &inputs);
            reading.add(Generated { tally });
        }
    }
}

/// A generated column whose value changes.
struct Generated<'a> {
    tally: Tally<'a>,
}

impl RowCheck for Generated<'_> {
    fn take(&mut self, row: &[Cell<'_>]) -> Result<()> {
        let both = Side::BOTH.map(|side| self.tally.expression.value(row, side));
        if both.contains(&Value::Unknown) {
            self.tally.add_unknown(row);
        } else if both[0] != both[1] {
            let [before, after] =
                both.map(|value| value.into_cell().text().map_or("NULL".to_owned(), quoted));
            self.tally
                .add_wrong(row, || format!("{before} becomes {after}"));
        }
        Ok(())
    }

    fn finish(self: Box<Self>, notes: &mut Notes) -> Result<()> {
        let message = format!(
            "its generated value will change in {}",
            self.tally.wrong_rows()
        );
        let fix = "Correct the rows, or change the expression, before the move.";
        self.tally.report(FindingKind::Meaning, message, fix, notes);
        Ok(())
    }
}
