//! The text in a column's definition: the members of an ENUM or a SET, and its default.

use std::collections::BTreeMap;

use super::unrepresentable::Repertoire;
use crate::expression::text_literal;
use crate::migrate::Notes;
use crate::migrate::offenders::select;
use crate::migrate::plan::Plan;
use crate::schema::Type;
use crate::sql::{Sql, is_mysql, quote};
use crate::{Example, Finding, FindingKind, Gap};

pub fn check(plan: &Plan<'_>, place: usize, notes: &mut Notes) {
    let (table, dialect) = (&plan.schema.tables[place], plan.schema.dialect);
    for (_, column, own) in plan.moving(place) {
        let ([before, after], members) =
            (&own.collations, column.kind.members().unwrap_or_default());
        let default = column.default.as_ref().and_then(text_literal);
        let (texts, target) = (
            Vec::from_iter(members.iter().chain(&default)),
            Repertoire::of(after),
        );
        let lost = Vec::from_iter(
            texts
                .iter()
                .filter(|text| !target.holds(text))
                .map(|text| Example::of_texts([text.as_str()], target.explain(text))),
        );
        if !lost.is_empty() {
            let (message, fix) = (
                "the target's charset cannot hold its default or its members",
                "Change the definition, or choose a target whose charset has those characters.",
            );
            notes.find(Finding {
                examples: lost,
                ..Finding::on(
                    FindingKind::Unrepresentable,
                    table,
                    &column.name,
                    message,
                    fix,
                )
            });
            continue;
        }
        // MySQL writes definitions in utf8mb3, with `?` for the rest, and a script would keep that.
        let may_be_lost = before.info().charset().can_hold_char('😀')
            && texts.iter().any(|text| text.contains('?'));
        let is_damaged =
            Sql::new([members, &column.properties].concat().join(" "), dialect).is_damaged();
        if is_mysql(dialect) && (may_be_lost || is_damaged) {
            notes.gaps.push(Gap::on(
                table,
                &column.name,
                "its definition may have characters that the server does not show",
            ));
        }
        let mut groups = BTreeMap::<_, Vec<&str>>::new();
        members.iter().for_each(|member| {
            groups
                .entry(after.key(member.as_str()))
                .or_default()
                .push(member)
        });
        groups.retain(|_, group| group.iter().any(|member| *member != group[0]));
        if !groups.is_empty() {
            let name = quote::name(dialect, &column.name);
            let has = |member: &&str| match column.kind {
                Type::Set(_) => format!("FIND_IN_SET({}, {name})", quote::text(dialect, member)),
                _ => format!("{name} = {}", quote::text(dialect, member)),
            };
            let message = "some of its members will become equal, so the server refuses the type or turns one into another";
            notes.find(Finding {
                examples: groups
                    .values()
                    .map(|group| Example::of_texts(group.iter().copied(), ""))
                    .collect(),
                query: Some(select(
                    dialect,
                    table,
                    &Vec::from_iter(groups.values().flatten().map(has)).join(" OR "),
                )),
                ..Finding::on(
                    FindingKind::Members,
                    table,
                    &column.name,
                    message,
                    "Rename or merge those members, or leave the column out with --except.",
                )
            });
        }
    }
}
