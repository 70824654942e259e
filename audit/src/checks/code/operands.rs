//! All that brings a collation into a piece of code: columns, MySQL's variables and casts, and `strangers`.

use std::collections::HashSet;

use collatrix::Collation;
use collatrix::derivation::Operand;

use super::mentions::Mentions;
use super::{recreate, strangers};
use crate::expression::is_nondeterministic;
use crate::migrate::plan::{Plan, Side};
use crate::schema::{Code, Column, TextClauses, Type};
use crate::sql::{Cursor, is_mysql};

const TEXT_TYPES: &str = "char|varchar|nchar|nvarchar|tinytext|text|mediumtext|longtext|enum|set";

pub struct Source {
    /// As the code has it. A cast has none.
    pub name: String,
    /// For people.
    pub label: String,
    /// Before and after, where that is known.
    pub operands: [Option<Operand>; 2],
    pub moves: bool,
    /// The bare name of its table, if it is a column.
    pub table: Option<String>,
    pub may_be_citext: bool,
}

impl Source {
    /// One that has no name and does not move. Its collation may be unknown.
    pub fn fixed(plan: &Plan<'_>, label: &str, collation: Option<&str>) -> Self {
        let operand = collation
            .and_then(|name| plan.open(name))
            .map(Operand::column);
        Self {
            name: String::new(),
            label: label.to_owned(),
            operands: [operand.clone(), operand],
            moves: false,
            table: None,
            may_be_citext: false,
        }
    }

    /// One of MySQL's binary strings. Text that meets one is taken by its bytes.
    pub fn binary(plan: &Plan<'_>, label: &str) -> Self {
        Self::fixed(
            plan,
            label,
            Some(&format!("{}:binary", plan.schema.dialect)),
        )
    }

    pub fn is_binary(&self) -> bool {
        self.after()
            .is_some_and(|own| own.info().bare_name() == "binary")
    }

    pub fn before(&self) -> Option<&Collation> {
        self.operands[0].as_ref().map(Operand::collation)
    }

    pub fn after(&self) -> Option<&Collation> {
        self.operands[1].as_ref().map(Operand::collation)
    }

    pub fn loses_determinism(&self) -> bool {
        self.after().is_some_and(is_nondeterministic)
            && !self.before().is_some_and(is_nondeterministic)
    }

    /// Whether some of its characters will be other bytes in the new charset.
    pub fn changes_bytes(&self) -> bool {
        /// Each charset but ASCII has one of these beyond that.
        const PROBES: [&str; 12] = ["a", "é", "ä", "°", "«", "я", "α", "א", "ا", "ก", "中", "가"];
        let (Some(before), Some(after)) = (self.before(), self.after()) else {
            return false;
        };
        let [before, after] = [before, after].map(|own| own.info().charset());
        let mut held = PROBES.iter().filter(|text| before.can_hold(text));
        held.any(|text| before.encode(text).ok() != after.encode(text).ok())
    }

    /// What it has in common with those that behave as it does.
    pub fn kind(&self) -> (bool, bool, [Option<String>; 2]) {
        (
            self.table.is_none(),
            self.moves,
            self.operands
                .each_ref()
                .map(|operand| operand.as_ref().map(Operand::to_string)),
        )
    }
}

/// Whether a column holds MySQL's binary strings, and not bits, which are compared as numbers.
fn has_bytes(plan: &Plan<'_>, column: &Column) -> bool {
    is_mysql(plan.schema.dialect)
        && column.kind == Type::Binary
        && !column.type_sql.to_ascii_lowercase().starts_with("bit")
}

/// Those of the pieces of code in `reach`.
pub fn sources(
    plan: &Plan<'_>,
    mentions: &Mentions,
    reach: &[usize],
    recreated: &HashSet<usize>,
) -> Vec<Source> {
    let names = HashSet::<_>::from_iter(reach.iter().flat_map(|at| &mentions.bodies[*at].names));
    let (has_all, mut sources) = (names.contains(&"*".to_owned()), Vec::new());
    for place in mentions.tables(names.iter().copied()) {
        let table = &plan.schema.tables[place];
        let named = table
            .columns
            .iter()
            .enumerate()
            .filter(|(_, column)| has_all || names.contains(&column.name.to_lowercase()));
        sources.extend(named.filter_map(|(at, column)| {
            let label = format!("{}.{}", table.name.name, column.name);
            let source = match plan.column(place, at) {
                Some(own) => Source {
                    operands: Side::BOTH.map(|side| Some(own.operand(side))),
                    moves: own.moves,
                    ..Source::fixed(plan, &label, None)
                },
                None if has_bytes(plan, column) => Source::binary(plan, &label),
                None => Source::fixed(plan, &label, Some(column.collation.as_ref()?)),
            };
            Some(Source {
                name: column.name.clone(),
                table: Some(table.name.name.clone()),
                may_be_citext: column.may_be_citext(),
                ..source
            })
        }));
    }
    let is_read = |at: &&usize| plan.is_in_place && !mentions.bodies[**at].is_opaque;
    for at in reach.iter().filter(is_read) {
        let mut own = strangers::of(plan, mentions, *at, *at != reach[0]);
        if is_mysql(plan.schema.dialect) {
            own.extend(variables(
                plan,
                &plan.schema.code[*at],
                mentions.bodies[*at].statement(),
                recreated.contains(at),
            ));
        }
        // A variable's name means nothing outside its routine.
        sources.extend(own.into_iter().map(|own| {
            if *at == reach[0] {
                own
            } else {
                Source {
                    name: String::new(),
                    ..own
                }
            }
        }));
    }
    sources
}

/// A type of text, somewhere in MySQL's code.
pub struct Declaration {
    /// The place of the type's first token, and that after its last clause.
    pub start: usize,
    pub end: usize,
    /// The place of its first clause.
    pub clauses_start: usize,
    pub clauses: TextClauses,
}

/// Whether the word at a place is a type, going by what stands before it. `CHAR` is also a function,
/// and `text` may be a column.
pub fn takes_type(text: Cursor<'_>, at: usize) -> bool {
    const BEFORE_OPERAND: &str = "and|between|both|by|case|default|distinct|else|elseif|from|having|if|into|\
        join|leading|like|not|on|or|regexp|return|rlike|select|set|table|then|trailing|update|when|where|while|xor";
    let mut depth = 0;
    let mut outside = text.tokens[..at].iter().rev().skip_while(|token| {
        depth += i32::from(token.is(")")) - i32::from(token.is("("));
        depth >= 0
    });
    let before = text.after(at.wrapping_sub(1));
    (before.peek()).is_some_and(|own| own.is_name() && !own.is(BEFORE_OPERAND))
        || before.at(", char") && outside.nth(1).is_some_and(|call| call.is("convert"))
}

pub fn declarations(text: Cursor<'_>) -> impl Iterator<Item = Declaration> {
    (1..text.tokens.len()).filter_map(move |start| {
        let mut rest = text.after(start);
        let is_type = rest.at(TEXT_TYPES) && (!rest.at("enum|set") || rest.after(1).at("("));
        Type::read(Some(&mut rest).filter(|_| is_type && takes_type(text, start))?)?;
        let place = |rest: Cursor<'_>| text.tokens.len() - rest.tokens.len();
        let (clauses_start, mut clauses) = (place(rest), TextClauses::default());
        while clauses.read(&mut rest) {}
        Some(Declaration {
            start,
            end: place(rest),
            clauses_start,
            clauses,
        })
    })
}

fn variables(plan: &Plan<'_>, code: &Code, text: Cursor<'_>, is_recreated: bool) -> Vec<Source> {
    let operand = |name: Option<String>| plan.open(&name?).map(Operand::column);
    let connection = code
        .settings
        .connection
        .as_ref()
        .map(|name| format!("{}:{name}", plan.schema.dialect));
    let fixed = |label: &str, name: Option<String>| Source::fixed(plan, label, name.as_deref());
    let default = plan
        .defaults
        .get(&code.name.schema)
        .filter(|_| is_recreated);
    let is_rewritten = recreate::rewrites_return(plan, code, text);
    let mut sources = Vec::new();
    for Declaration { start, clauses, .. } in declarations(text) {
        let before = &text.tokens[start - 1];
        if before.is("as|,") {
            sources.push(fixed(
                "a cast",
                clauses.in_mysql(plan.schema, connection.as_deref()),
            ));
            continue;
        }
        let old = clauses.in_mysql(plan.schema, code.settings.database.as_deref());
        let new = match default {
            Some(default) if before.is("returns") && is_rewritten => {
                Some(default.name().to_owned())
            }
            Some(default) => clauses.in_mysql(plan.schema, Some(default.name())),
            None => old.clone(),
        };
        let operands = [operand(old), operand(new)];
        let moves = operands[0].as_ref().map(Operand::to_string)
            != operands[1].as_ref().map(Operand::to_string);
        // DECLARE may give several names one type.
        let is_listed = |at: &usize| {
            *at == start - 1
                || text.tokens[at + 1].is(",") && text.tokens[at.saturating_sub(1)].is("declare|,")
        };
        for at in (0..start).rev().step_by(2).take_while(is_listed) {
            let name = text.tokens[at].value.clone();
            let label = if before.is("returns") {
                format!("the result of {}", code.name.name)
            } else {
                format!("the variable {name}")
            };
            sources.push(Source {
                name,
                label,
                operands: operands.clone(),
                moves,
                table: None,
                may_be_citext: false,
            });
        }
    }
    for (at, pair) in text.tokens.windows(2).enumerate() {
        if pair[0].is("using") && pair[1].is_name() && text.after(at + 2).at(")") {
            let clauses = TextClauses {
                charset: Some(pair[1].value.clone()),
                ..TextClauses::default()
            };
            sources.push(fixed("a CONVERT", clauses.in_mysql(plan.schema, None)));
        } else if pair[0].is("@") && !pair[1].is("@") && !text.after(at.wrapping_sub(1)).at("@") {
            sources.push(fixed(&format!("@{}", pair[1].value), connection.clone()));
        }
    }
    sources
}
