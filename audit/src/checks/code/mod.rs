//! Views, routines and triggers that name the old collation, or will meet an illegal mix.
//!
//! Their languages are not parsed. Each is searched for the names of what has a collation. If no two
//! of those can clash, it is safe. If two that clash stand on either side of a comparison, that is a
//! finding, and otherwise it is not judged.

mod mentions;
mod operands;
mod possible;
mod recreate;
mod strangers;
mod sure;

use collatrix::Dialect;

use self::mentions::Mentions;
use self::operands::{Source, sources};
use crate::expression::{is_nondeterministic, needs_determinism};
use crate::migrate::Notes;
use crate::migrate::plan::{Plan, Side};
use crate::schema::{ANY_CAST, Code, CodeKind};
use crate::sql::is_mysql;
use crate::{Example, Finding, FindingKind, Gap};

/// What is wrong with a piece of code.
enum Trouble {
    /// What will happen, the remedy, and the SQL in question.
    Sure(String, &'static str, String),
    Possible(String),
}

pub fn check(plan: &Plan<'_>, notes: &mut Notes) {
    let mentions = Mentions::new(plan.schema);
    recreate::choose(plan, &mentions, notes);
    let recreated =
        std::collections::HashSet::<_>::from_iter(notes.recreated.iter().map(|(at, _)| *at));
    let casts = mentions.code([&ANY_CAST.to_owned()]);
    for (at, code) in plan.schema.code.iter().enumerate() {
        if code.kind.is_part_of_table() && !plan.is_in_place || code.kind.is_judged_in_use() {
            continue;
        }
        let reach = mentions.reach([&[at], &casts[..]].concat());
        let sources = sources(plan, &mentions, &reach, &recreated);
        let is_dynamic = reach.iter().any(|at| mentions.bodies[*at].is_dynamic);
        let trouble = if !plan.is_in_place {
            let moves = sources.iter().any(|source| source.moves) || is_dynamic;
            moves.then(|| {
                Trouble::Possible(
                    "it works on text that moves, and code is not translated".to_owned(),
                )
            })
        } else {
            // A trigger of PostgreSQL does its work in a function.
            let own = match code.kind == CodeKind::Trigger && plan.target == Dialect::Postgres {
                true => mentions.reach(vec![at]),
                false => vec![at],
            };
            let texts = Vec::from_iter(own.iter().flat_map(|at| mentions.bodies[*at].texts()));
            let search = Search {
                plan,
                sources: &sources,
                is_recreated: recreated.contains(&at),
                has_citext: sources.iter().any(|source| source.may_be_citext)
                    || (reach.iter()).any(|at| mentions.bodies[*at].names.contains("citext")),
            };
            let sure = sources
                .iter()
                .any(|source| source.moves)
                .then(|| texts.iter().find_map(|text| search.sure(*text)));
            let used = (reach.iter()).map(|at| (&plan.schema.code[*at], &mentions.bodies[*at]));
            sure.flatten()
                .or_else(|| search.possible(used))
                .or_else(|| is_dynamic.then(|| dynamic(plan)).flatten())
        };
        match trouble {
            Some(Trouble::Sure(message, fix, sql)) => {
                let examples = vec![Example::of_texts([&*sql], "")];
                notes.find(Finding {
                    examples,
                    ..finding(code, message, fix)
                });
            }
            Some(Trouble::Possible(reason)) => notes.gaps.push(Gap {
                line: code.settings.line,
                ..Gap::new(object(code), reason)
            }),
            None => {}
        }
    }
}

fn object(code: &Code) -> String {
    format!("{} {}", code.kind.word(), code.name)
}

fn finding(code: &Code, message: impl std::fmt::Display, fix: &str) -> Finding {
    let table = code
        .table
        .as_ref()
        .map(ToString::to_string)
        .unwrap_or_default();
    Finding {
        table,
        ..Finding::new(FindingKind::Code, object(code), message, fix)
    }
}

/// SQL that is made at run time may name any column.
fn dynamic(plan: &Plan<'_>) -> Option<Trouble> {
    let is_risky = plan
        .all_moving()
        .any(|own| is_mysql(plan.target) || is_nondeterministic(&own.target));
    is_risky.then(|| {
        Trouble::Possible("it runs SQL that it makes itself, which cannot be read".to_owned())
    })
}

struct Search<'a> {
    plan: &'a Plan<'a>,
    sources: &'a [Source],
    is_recreated: bool,
    has_citext: bool,
}

impl Search<'_> {
    /// Whether two operands could be compared before, and cannot be afterwards.
    fn clash(&self, a: &Source, b: &Source) -> bool {
        let fails = |side: Side| {
            let both = a.operands[side as usize]
                .as_ref()
                .zip(b.operands[side as usize].as_ref());
            both.map(|(a, b)| self.plan.rules(side).compare([a, b]).is_err())
        };
        (a.moves || b.moves)
            && fails(Side::After) != Some(false)
            && fails(Side::Before) != Some(true)
    }

    fn refuses(&self, source: &Source, word: &str) -> bool {
        source.loses_determinism() && needs_determinism(word, self.plan.target_version())
    }
}
