//! Views, routines and triggers that name the old collation, or will meet an illegal mix.
//!
//! Their languages are not parsed. Each is searched for the names of what has a collation. If no two
//! of those can clash, it is safe. If two that clash stand on either side of a comparison, that is a
//! finding, and otherwise it is not judged.

mod mentions;
mod operands;
mod recreate;
mod strangers;

use collatrix::Dialect;

use self::mentions::Mentions;
use self::operands::{Source, sources};
use crate::expression::{PATTERN_SUBSTRING, is_nondeterministic, needs_determinism};
use crate::migrate::Notes;
use crate::migrate::plan::{Plan, Side};
use crate::schema::{Code, CodeKind};
use crate::sql::{Cursor, Kind, is_mysql};
use crate::{Example, Finding, FindingKind, Gap};

const COMPARISONS: &str = "=|<>|!=|<|>|<=|>=|<=>|like|~~|!~~";

/// MySQL's functions that see the bytes of a text, and not its characters.
const BYTE_FUNCTIONS: &str = "md5|sha|sha1|sha2|crc32|password|aes_encrypt|compress|hex|to_base64|\
    length|octet_length|bit_length|ascii|ord";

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
    for (at, code) in plan.schema.code.iter().enumerate() {
        if code.kind.is_part_of_table() && !plan.is_in_place || code.kind == CodeKind::Wrapper {
            continue;
        }
        let reach = mentions.reach(at);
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
            let is_own = |own: &&usize| {
                **own == at || code.kind == CodeKind::Trigger && plan.target == Dialect::Postgres
            };
            let texts = Vec::from_iter(
                reach
                    .iter()
                    .filter(is_own)
                    .flat_map(|at| mentions.bodies[*at].texts()),
            );
            let search = Search {
                plan,
                sources: &sources,
                is_recreated: recreated.contains(&at),
            };
            let sure = sources
                .iter()
                .any(|source| source.moves)
                .then(|| texts.iter().find_map(|text| search.sure(*text)));
            let all = reach.iter().flat_map(|at| mentions.bodies[*at].texts());
            sure.flatten()
                .or_else(|| search.possible(all))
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

/// Whether a `SUBSTRING` starts here whose second argument may be a pattern.
fn takes_pattern(mut text: Cursor<'_>) -> bool {
    let is_named = text
        .take()
        .is_some_and(|own| own.is_name() && own.value == "substring");
    let Some(mut second) = text
        .group()
        .filter(|_| is_named)
        .and_then(|own| own.find("from|,"))
    else {
        return false;
    };
    let is_last = second.find("for|,").is_none();
    while second.eat("(") {}
    second
        .peek()
        .is_some_and(|own| own.kind == Kind::Text || is_last && own.kind != Kind::Number)
}

/// Whether a COLLATE stands anywhere in the brackets that start here.
fn brackets_hold_collate(mut text: Cursor<'_>) -> bool {
    (text.group()).is_some_and(|inside| inside.tokens.iter().any(|token| token.is("collate")))
}

struct Search<'a> {
    plan: &'a Plan<'a>,
    sources: &'a [Source],
    is_recreated: bool,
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
        let is_refused = source.after().is_some_and(is_nondeterministic)
            && needs_determinism(word, self.plan.target_version());
        is_refused && !source.before().is_some_and(is_nondeterministic)
    }

    /// What a name may stand for, after any table or alias. In MySQL a variable hides a column.
    fn named(&self, text: Cursor<'_>, qualifier: Option<&str>, name: &str) -> Vec<&Source> {
        let mut all = Vec::from_iter(
            self.sources
                .iter()
                .filter(|source| source.name.eq_ignore_ascii_case(name)),
        );
        let is_variable = qualifier.is_none() && all.iter().any(|source| source.table.is_none());
        all.retain(|source| source.table.is_none() == is_variable && source.after().is_some());
        let is_meant = |source: &&Source| {
            source
                .table
                .as_deref()
                .zip(qualifier)
                .is_some_and(|(table, qualifier)| {
                    let words = Vec::from_iter(
                        text.tokens
                            .iter()
                            .filter(|token| !token.is("as"))
                            .map(|token| &*token.value),
                    );
                    table == qualifier || words.windows(2).any(|pair| pair == [table, qualifier])
                })
        };
        if all.iter().any(is_meant) {
            all.retain(is_meant);
        }
        all
    }

    /// The operand that ends before a place, and where it starts.
    fn before(&self, text: Cursor<'_>, mut end: usize) -> Option<(Vec<&Source>, usize)> {
        loop {
            end = match text.tokens.get(..end)? {
                [.., cast, _] if cast.is("::") => end - 2,
                [.., last] if last.is(")|not") => end - 1,
                [.., before, _] if before.is("collate|@") => return None,
                [.., table, dot, last] if dot.is(".") => {
                    return Some((
                        self.named(text, Some(&table.value), &last.value),
                        end.saturating_sub(3),
                    ));
                }
                [.., last] if last.is_name() => {
                    return Some((self.named(text, None, &last.value), end - 1));
                }
                _ => return None,
            };
        }
    }

    /// The operand that starts at a place, and where it ends.
    fn after(&self, text: Cursor<'_>, start: usize) -> Option<(Vec<&Source>, usize)> {
        let mut rest = text.after(start);
        while rest.eat("(") {}
        rest.peek()
            .filter(|token| token.is_name() && !token.is("select"))?;
        // In `(c).w` the operand is a field, which need not be text.
        let name = (rest.qualified()).filter(|_| !rest.at("(|collate") && !rest.at(") ."))?;
        Some((
            self.named(text, name.schema.as_deref(), &name.name),
            text.tokens.len() - rest.tokens.len(),
        ))
    }

    fn sure(&self, text: Cursor<'_>) -> Option<Trouble> {
        let rewritten = recreate::return_clauses(text)
            .filter(|_| self.is_recreated)
            .unwrap_or_default();
        let quote =
            |start: usize, end: usize| text.after(end).since(text.after(start)).text().to_owned();
        let mut is_assigning = false;
        for (at, token) in text.tokens.iter().enumerate() {
            let is_first = |start: usize| start > 0 && text.tokens[start - 1].is("set|,");
            is_assigning = token.is("set") || is_assigning && !token.is("where|;|from|select");
            let word = token.value.to_ascii_lowercase();
            if token.is("collate") && !rewritten.contains(&at) {
                if let Some(message) = self.old_collation(text, at) {
                    return Some(Trouble::Sure(
                        message,
                        "Change that COLLATE, or remove it, along with the move.",
                        quote(at.saturating_sub(1), at + 2),
                    ));
                }
            } else if token.is(COMPARISONS) || token.is("ilike|similar|~|~*|!~|!~*|~~*|!~~*|^@") {
                let Some((left, start)) =
                    self.before(text, at).filter(|(left, _)| !left.is_empty())
                else {
                    continue;
                };
                let is_collated = text
                    .after(at + 1)
                    .until(")|and|or|;")
                    .find("collate")
                    .is_some();
                if left.iter().all(|source| self.refuses(source, &word)) && !is_collated {
                    let message = format!(
                        "it matches a pattern against {}, which PostgreSQL refuses under a nondeterministic collation",
                        left[0].label
                    );
                    return Some(Trouble::Sure(
                        message,
                        "Put COLLATE \"default\" after the column there.",
                        quote(start, at + 2),
                    ));
                } else if let Some((right, end)) = self
                    .after(text, at + 1)
                    .filter(|(right, _)| !right.is_empty())
                    && !(is_assigning && is_first(start))
                    && left.iter().all(|a| right.iter().all(|b| self.clash(a, b)))
                {
                    let message = format!(
                        "it compares {} with {}, which will be an illegal mix of collations",
                        left[0].label, right[0].label
                    );
                    return Some(Trouble::Sure(
                        message,
                        "Move both or neither, or put a COLLATE on one of them.",
                        quote(start, end),
                    ));
                }
            }
        }
        None
    }

    /// What is wrong with the COLLATE at a place.
    fn old_collation(&self, text: Cursor<'_>, at: usize) -> Option<String> {
        let name = text.after(at + 1).qualified()?;
        let [named, _] = self
            .plan
            .named(&name)
            .filter(|_| !["C", "POSIX", "default"].contains(&&*name.name))?;
        let is_old = |source: &&Source| {
            source.moves
                && source.table.is_some()
                && source
                    .before()
                    .is_some_and(|own| own.name() == named.name())
        };
        if let Some(source) = self.sources.iter().find(is_old) {
            return Some(format!(
                "it names {}, the collation that {} is leaving",
                name.name, source.label
            ));
        }
        let (operands, _) = self
            .before(text, at)
            .filter(|(own, _)| !own.is_empty() && is_mysql(self.plan.target))?;
        let is_wrong = |source: &&Source| {
            source.moves
                && source
                    .after()
                    .is_some_and(|own| own.info().charset() != named.info().charset())
        };
        operands.iter().all(is_wrong).then(|| {
            format!(
                "it names {}, which is not valid for the new charset of {}",
                name.name, operands[0].label
            )
        })
    }

    fn possible<'a>(&self, texts: impl Iterator<Item = Cursor<'a>>) -> Option<Trouble> {
        let mut distinct = Vec::from_iter(self.sources);
        distinct.sort_by_key(|source| source.kind());
        distinct.dedup_by_key(|source| source.kind());
        let moving = Vec::from_iter(distinct.iter().filter(|source| source.moves));
        let pairs = moving
            .iter()
            .flat_map(|a| distinct.iter().map(move |b| (*a, b)));
        if let Some((a, b)) = pairs.into_iter().find(|(a, b)| self.clash(a, b)) {
            let will = if b.after().is_some() { "will" } else { "may" };
            return Some(Trouble::Possible(format!(
                "it fails if it compares or joins {} with {}, whose collations {will} differ",
                a.label, b.label
            )));
        }
        let changed = moving.iter().find(|source| source.changes_bytes());
        if let Some((text, bytes)) = changed.zip(distinct.iter().find(|own| own.is_binary())) {
            return Some(Trouble::Possible(format!(
                "it will give another result if {} meets {}, whose bytes change",
                bytes.label, text.label
            )));
        }
        let reason = texts.into_iter().find_map(|text| {
            let rewritten = recreate::return_clauses(text).unwrap_or_default();
            text.tokens.iter().enumerate().find_map(|(at, token)| {
                let word = match takes_pattern(text.after(at)) {
                    true => PATTERN_SUBSTRING.to_owned(),
                    false => token.value.to_ascii_lowercase(),
                };
                // PostgreSQL puts the names of some functions in quotes.
                let is_call = token.is_name() && text.after(at + 1).at("(");
                let is_collate =
                    token.is("collate") && !rewritten.contains(&at) && is_mysql(self.plan.target);
                let named = is_collate
                    .then(|| self.plan.named(&text.after(at + 1).qualified()?))
                    .flatten();
                moving.iter().find_map(|source| {
                    let (label, before, after) = (
                        &source.label,
                        source.before().map(|own| own.info().charset()),
                        source.after()?.info().charset(),
                    );
                    match (token.kind, &named) {
                        (Kind::Text, _) if !after.can_hold(&token.value) => Some(format!(
                            "it has text that the new charset of {label} cannot hold"
                        )),
                        (_, Some([own, _]))
                            if Some(own.info().charset()) == before
                                && before != Some(after)
                                && source.table.is_some() =>
                        {
                            Some(format!(
                                "it fails if its COLLATE {} applies to {label}",
                                own.info().bare_name()
                            ))
                        }
                        _ if token.is("recursive") && self.plan.target == Dialect::Postgres => Some(format!(
                            "it fails if {label} is in the recursive term of a query whose first term has another collation"
                        )),
                        _ if token.is("conflict") && brackets_hold_collate(text.after(at + 1)) => Some(format!(
                            "it fails if the COLLATE in its ON CONFLICT is the one that {label} is leaving"
                        )),
                        _ if is_call && token.is(BYTE_FUNCTIONS) && source.changes_bytes() => Some(format!(
                            "its {} will give another result if it applies to {label}, whose bytes change",
                            word.to_uppercase()
                        )),
                        (kind, _)
                            if (is_call || matches!(kind, Kind::Word | Kind::Symbol))
                                && self.refuses(source, &word) && !self.is_collated(text, at) =>
                        {
                            Some(format!(
                                "it fails if its {} applies to {label}",
                                word.to_uppercase()
                            ))
                        }
                        _ => None,
                    }
                })
            })
        });
        reason.map(Trouble::Possible)
    }

    /// Whether the left operand of the operator at a place ends in a COLLATE, which is the remedy.
    fn is_collated(&self, text: Cursor<'_>, at: usize) -> bool {
        let mut before = text.tokens[..at]
            .iter()
            .rev()
            .filter(|token| !token.is(")|::|text|not|.|pg_catalog"));
        before.nth(1).is_some_and(|token| token.is("collate"))
    }
}
