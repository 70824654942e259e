//! What may fail in a piece of code or in what it uses, and so leaves it unjudged.

use collatrix::Dialect;

use super::mentions::Body;
use super::operands::Source;
use super::{Search, Trouble, object, recreate};
use crate::expression::PATTERN_SUBSTRING;
use crate::schema::{Code, CodeKind};
use crate::sql::{Cursor, Kind, is_mysql};

/// MySQL's functions that see the bytes of a text, and not its characters.
const BYTE_FUNCTIONS: &str = "md5|sha|sha1|sha2|crc32|password|aes_encrypt|compress|hex|to_base64|\
    length|octet_length|bit_length|ascii|ord";

/// What citext does with `ILIKE` or a regular expression, though PostgreSQL 18 needs neither for text.
/// The last two fail only in its older versions, which `pg_upgrade` keeps.
const CITEXT_PATTERNS: &str = "like|~~|!~~|replace|split_part";

/// What to call code that cannot be read.
fn opaque_label(code: &Code, body: &Body) -> String {
    let mut statement = body.statement();
    statement.eat("if not exists");
    match statement
        .name()
        .filter(|_| code.kind == CodeKind::Extension)
    {
        Some(name) => format!("the extension {name}"),
        None => object(code),
    }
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

impl Search<'_> {
    /// What may go wrong in some code. That comes first in `used`, and then all that it uses.
    pub(super) fn possible<'a>(
        &self,
        used: impl Iterator<Item = (&'a Code, &'a Body)>,
    ) -> Option<Trouble> {
        let mut distinct = Vec::from_iter(self.sources);
        // One of each kind stands for all, and a `citext` is the likeliest to fail.
        distinct.sort_by_key(|source| (source.kind(), !source.may_be_citext));
        distinct.dedup_by_key(|source| source.kind());
        let moving = Vec::from_iter(distinct.iter().copied().filter(|source| source.moves));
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
        let label = &moving.first()?.label;
        let reason = used.enumerate().find_map(|(place, (code, body))| {
            if body.is_opaque {
                return Some(format!(
                    "it may pass text that moves, such as {label}, to {}, whose code is not read",
                    opaque_label(code, body)
                ));
            }
            let reason = body
                .texts()
                .find_map(|text| self.risky_word(text, &moving))?;
            Some(match place > 0 && !code.kind.is_judged_in_use() {
                true => format!("{reason}; see {}, which it may use", object(code)),
                false => reason,
            })
        });
        reason.map(Trouble::Possible)
    }

    /// Why a word of a text will fail or give another result, should it apply to one of the `moving` sources.
    fn risky_word(&self, text: Cursor<'_>, moving: &[&Source]) -> Option<String> {
        let rewritten = recreate::return_clauses(text).unwrap_or_default();
        text.tokens.iter().enumerate().find_map(|(at, token)| {
            let word = match takes_pattern(text.after(at)) {
                true => PATTERN_SUBSTRING.to_owned(),
                false => token.value.to_ascii_lowercase(),
            };
            // PostgreSQL puts the names of some functions in quotes.
            let is_call = token.is_name() && text.after(at + 1).at("(");
            let is_citext_pattern = self.has_citext && CITEXT_PATTERNS.split('|').any(|own| own == word);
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
                            && (self.refuses(source, &word) || is_citext_pattern && source.loses_determinism())
                            && !self.is_collated(text, at) =>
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
