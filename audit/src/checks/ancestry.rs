//! Columns that PostgreSQL will not alter, because of where their table has them from.

use crate::migrate::Notes;
use crate::migrate::plan::Plan;
use crate::{Finding, FindingKind};

pub fn check(plan: &Plan<'_>, place: usize, notes: &mut Notes) {
    let (schema, table) = (plan.schema, &plan.schema.tables[place]);
    if !plan.is_in_place || !table.is_typed && table.parents.len() < 2 {
        return;
    }
    for (at, column) in table.columns.iter().enumerate() {
        let parents = table.parents.iter().filter_map(|name| schema.table(name));
        let origins = Vec::from_iter(parents.filter_map(|(parent, own)| {
            let moves = plan.moves(parent, own.column(&column.name)?);
            Some((plan.owner(parent, &column.name).id, moves))
        }));
        let is_merged = origins.iter().any(|own| own.0 != origins[0].0);
        let (message, fix) = if table.is_typed && plan.moves(place, at) {
            (
                "PostgreSQL refuses to alter a column of a typed table",
                "Run ALTER TABLE … NOT OF before the move, or leave the column out with --except.",
            )
        } else if is_merged && origins.iter().any(|own| own.1) {
            (
                "PostgreSQL refuses to alter a column that is inherited from two unrelated tables",
                "Run ALTER TABLE … NO INHERIT for all its parents but one, and INHERIT after the move.",
            )
        } else {
            continue;
        };
        let kind = FindingKind::Constraint;
        notes.find(Finding::on(kind, table, &column.name, message, fix));
    }
}
