//! What is sure to fail in a piece of code, since the operands beside an operator or a COLLATE can be told.

use super::operands::Source;
use super::{Search, Trouble, recreate};
use crate::sql::{Cursor, is_mysql};

const COMPARISONS: &str = "=|<>|!=|<|>|<=|>=|<=>|like|~~|!~~";

impl Search<'_> {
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

    pub(super) fn sure(&self, text: Cursor<'_>) -> Option<Trouble> {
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
}
