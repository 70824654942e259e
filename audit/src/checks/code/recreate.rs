//! The code that a script must drop and create again.

use std::collections::HashSet;
use std::ops::Range;

use collatrix::Dialect;

use super::mentions::{Mentions, names};
use super::operands::declarations;
use super::{finding, object};
use crate::Gap;
use crate::migrate::Notes;
use crate::migrate::plan::Plan;
use crate::schema::{Code, CodeKind};
use crate::sql::Cursor;
use crate::wording::a_few;

pub fn choose(plan: &Plan<'_>, mentions: &Mentions, notes: &mut Notes) {
    let reason = match plan.target {
        _ if !plan.is_in_place => return,
        Dialect::Postgres => {
            in_postgres(plan, mentions, notes);
            "PostgreSQL alters no column that they depend on"
        }
        _ => {
            in_mysql(plan, mentions, notes);
            "variables keep the default collation that they were created under, and would meet an illegal mix"
        }
    };
    let names = Vec::from_iter(
        notes
            .recreated
            .iter()
            .map(|(at, _)| object(&plan.schema.code[*at])),
    );
    if !names.is_empty() {
        notes.caveats.push(format!(
            "The script creates these again, since {reason}: {}.",
            a_few(&names)
        ));
    }
    let is_routine = |(at, _): &(usize, String)| {
        matches!(
            plan.schema.code[*at].kind,
            CodeKind::Function | CodeKind::Procedure
        )
    };
    if notes.recreated.iter().any(is_routine) {
        notes.caveats.push("A routine loses its grants when it is dropped. The script repeats those that the audit could see; a dump has none.".to_owned());
    }
}

/// The places of the charset and collation after a function's RETURNS.
pub fn return_clauses(text: Cursor<'_>) -> Option<Range<usize>> {
    let own = declarations(text).find(|own| text.tokens[own.start - 1].is("returns"))?;
    Some(own.clauses_start..own.end)
}

/// MySQL writes out the default that a function's result had. That is to follow the move too.
pub fn rewrites_return(plan: &Plan<'_>, code: &Code, text: Cursor<'_>) -> bool {
    let own = declarations(text).find(|own| text.tokens[own.start - 1].is("returns"));
    let own = own.and_then(|own| plan.open(&own.clauses.in_mysql(plan.schema, None)?));
    own.is_some_and(|own| {
        let default = code
            .settings
            .database
            .as_ref()
            .and_then(|name| plan.open(name));
        default.is_some_and(|default| default.name() == own.name())
            || plan
                .all_moving()
                .any(|column| column.collations[0].name() == own.name())
    })
}

fn in_mysql(plan: &Plan<'_>, mentions: &Mentions, notes: &mut Notes) {
    let all = || plan.schema.code.iter().enumerate();
    let is_stale = |(at, code): &(usize, &Code)| {
        let (text, old) = (
            mentions.bodies[*at].statement(),
            code.settings
                .database
                .as_ref()
                .and_then(|name| plan.open(name)),
        );
        let is_new = plan
            .defaults
            .get(&code.name.schema)
            .is_some_and(|new| old.is_none_or(|old| old.name() != new.name()));
        let inherits = declarations(text).any(|own| {
            own.clauses.charset.is_none()
                && own.clauses.collation.is_none()
                && !text.tokens[own.start - 1].is("as|,")
        });
        let may_be_dropped = matches!(
            code.kind,
            CodeKind::Function | CodeKind::Procedure | CodeKind::Trigger
        );
        may_be_dropped && is_new && (inherits || rewrites_return(plan, code, text))
    };
    let stale = HashSet::<_>::from_iter(all().filter(is_stale).map(|(at, _)| at));
    // A table's triggers run in the order of their creation, so they go together.
    let tables = HashSet::<_>::from_iter(
        stale
            .iter()
            .filter_map(|at| plan.schema.code[*at].table.as_ref()),
    );
    for (at, code) in all().filter(|(at, code)| {
        stale.contains(at)
            || code.kind == CodeKind::Trigger
                && (code.table.as_ref()).is_some_and(|table| tables.contains(table))
    }) {
        let tokens = code.definition.tokens();
        let dropped = return_clauses(tokens.cursor())
            .filter(|_| rewrites_return(plan, code, tokens.cursor()))
            .unwrap_or_default();
        let sql = tokens
            .cursor()
            .replace(|at, _| dropped.contains(&at).then(String::new));
        // MariaDB without accounts writes a definer that it does not take.
        notes
            .recreated
            .push((at, sql.replacen(" DEFINER=`` ", " ", 1)));
    }
}

fn in_postgres(plan: &Plan<'_>, mentions: &Mentions, notes: &mut Notes) {
    let code = &plan.schema.code;
    // The server tracks what a statement names, but not what a body in quotes does.
    let named = Vec::from_iter(code.iter().zip(&mentions.bodies).map(|(code, body)| {
        let own = code.table.iter().map(|table| table.name.to_lowercase());
        HashSet::<_>::from_iter(names(body.statement().after(1)).chain(own))
    }));
    let names_column = |at: usize| {
        let (names, is_parsed) = (&named[at], mentions.bodies[at].texts().count() == 1);
        let moving = |table| {
            plan.moving(table).any(|(_, column, _)| {
                names.contains("*") || names.contains(&column.name.to_lowercase())
            })
        };
        is_parsed && mentions.tables(names).into_iter().any(moving)
    };
    let mut order = Vec::new();
    let mut depends = vec![None; code.len()];
    for at in 0..code.len() {
        // Each comes after the views that it uses.
        let mut path = vec![at];
        while let Some(&own) = path.last() {
            let views = Vec::from_iter(
                mentions
                    .code(&named[own])
                    .into_iter()
                    .filter(|view| code[*view].kind.is_view()),
            );
            if let Some(view) = views
                .iter()
                .find(|view| depends[**view].is_none() && !path.contains(view))
            {
                path.push(*view);
                continue;
            } else if depends[own].is_none() {
                depends[own] = Some(
                    names_column(own) || views.iter().any(|view| depends[*view] == Some(true)),
                );
                order.extend((depends[own] == Some(true)).then_some(own));
            }
            path.pop();
        }
    }
    for at in order {
        let own = &code[at];
        if own.kind.is_part_of_table() || own.kind.is_judged_in_use() {
            continue;
        } else if matches!(
            own.kind,
            CodeKind::Function | CodeKind::Procedure | CodeKind::Publication
        ) {
            let message = "it depends on a column that moves, or on a view of one, so PostgreSQL refuses to alter that";
            notes.find(finding(
                own,
                message,
                "Drop it before the move, and create it again afterwards.",
            ));
            continue;
        }
        let mut attached = plan
            .schema
            .attachments
            .get(&(own.name.clone(), String::new()))
            .into_iter()
            .flatten();
        if attached.any(|statement| statement.to_ascii_uppercase().starts_with("CREATE UNIQUE")) {
            notes.gaps.push(Gap::new(
                object(own),
                "the rows under its unique index are not judged",
            ));
        }
        notes.recreated.push((at, own.definition.text.clone()));
    }
}
