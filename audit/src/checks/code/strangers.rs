//! What brings a collation into code from outside the tables that were read, and so does not move.

use std::collections::HashSet;

use collatrix::Dialect;

use super::mentions::Mentions;
use super::operands::{Source, takes_type};
use crate::migrate::plan::Plan;
use crate::schema::{Code, CodeKind, NAME_COLLATION, NAME_FUNCTIONS};
use crate::sql::{Cursor, Kind, Token, is_mysql};

/// Those in the piece of code at a place. It `is_used` if other code reads its result.
pub fn of(plan: &Plan<'_>, mentions: &Mentions, at: usize, is_used: bool) -> Vec<Source> {
    let (code, body) = (&plan.schema.code[at], &mentions.bodies[at]);
    let mut sources = Vec::new();
    if is_mysql(plan.schema.dialect) {
        sources = in_other_databases(plan, mentions, code, body.statement());
        sources.extend(created_tables(plan, body.statement()));
        sources.extend(binary_string(plan, body.statement()));
    } else if plan.schema.dialect == Dialect::Postgres {
        for text in body.texts() {
            sources.extend(of_the_catalog(plan, text));
            sources.extend(declared(plan, code, text, is_used));
        }
    }
    sources
}

/// In MySQL, a name before a dot that is no table, alias or variable there is a database.
fn in_other_databases(
    plan: &Plan<'_>,
    mentions: &Mentions,
    code: &Code,
    text: Cursor<'_>,
) -> Vec<Source> {
    let lower = |at: usize| text.tokens[at].value.to_lowercase();
    let (qualifiers, bare): (Vec<_>, Vec<_>) = (0..text.tokens.len())
        .filter(|at| text.tokens[*at].is_name())
        .partition(|at| text.after(at + 1).at("."));
    let bare = HashSet::<_>::from_iter(bare.into_iter().map(lower));
    let is_ours =
        |name: &String| !mentions.tables([name]).is_empty() || !mentions.code([name]).is_empty();
    let was_read = |database: &String| {
        let mut all = plan
            .schema
            .defaults
            .keys()
            .chain([&code.name.schema])
            .flatten();
        all.any(|own| own.to_lowercase() == *database)
    };
    let source = |at: usize| {
        let (database, table) = (lower(at), text.tokens.get(at + 2)?.value.to_lowercase());
        let is_known = text.after(at.wrapping_sub(1)).at(".|@")
            || text.after(at).at("new|old")
            || bare.contains(&database)
            || was_read(&database)
            // A dump of one database does not say what that is called.
            || code.name.schema.is_none() && is_ours(&table);
        let label = text
            .after(at + 3)
            .since(text.after(at))
            .text()
            .replace('`', "");
        (!is_known).then(|| Source::fixed(plan, &label, None))
    };
    qualifiers.into_iter().filter_map(source).collect()
}

/// The tables that a routine of MySQL creates, unless they take the database's default.
fn created_tables(plan: &Plan<'_>, text: Cursor<'_>) -> impl Iterator<Item = Source> {
    (0..text.tokens.len()).filter_map(move |at| {
        let mut rest = text.after(at);
        rest.expect("create")?;
        rest = rest.until(";").find("table")?;
        rest.eat("if not exists");
        let name = rest.qualified()?;
        let has_own =
            rest.find("charset|character|collate|as|select").is_some() || rest.at("( select");
        has_own.then(|| Source::fixed(plan, &format!("its own table {name}"), None))
    })
}

/// Stands for all of MySQL's types, casts, functions and literals that give a binary string.
fn binary_string(plan: &Plan<'_>, text: Cursor<'_>) -> Option<Source> {
    const WORDS: &str = "binary|_binary|varbinary|tinyblob|blob|mediumblob|longblob";
    const FUNCTIONS: &str = "aes_decrypt|aes_encrypt|compress|decode|des_decrypt|des_encrypt|encode|from_base64|\
        inet6_aton|kdf|load_file|random_bytes|st_asbinary|st_aswkb|uncompress|unhex|uuid_to_bin|weight_string";
    let is_binary = |pair: &[Token]| {
        let (is_word, value) = (pair[1].kind == Kind::Word, &pair[1].value);
        let is_prefixed = pair[1].kind == Kind::Text && pair[0].span.end == pair[1].span.start;
        // Fewer than eight bits, as in a flag, give ASCII.
        let is_quoted = is_prefixed && (pair[0].is("x") || pair[0].is("b") && value.len() >= 8);
        let is_bare = value.starts_with("0x") || value.starts_with("0b") && value.len() >= 10;
        // A charset before it makes text of it.
        is_word && is_bare && !pair[0].value.starts_with('_')
            || is_quoted
            || pair[0].is(FUNCTIONS) && pair[1].is("(")
            || pair.iter().any(|token| token.is(WORDS))
    };
    let is_found = text.tokens.windows(2).any(is_binary)
        || (0..text.tokens.len())
            .any(|at| makes_high_byte(text.after(at)) && !takes_type(text, at));
    is_found.then(|| Source::binary(plan, "a binary string"))
}

/// Whether a call such as `CHAR(160)` starts here, which may give a byte beyond ASCII.
fn makes_high_byte(mut text: Cursor<'_>) -> bool {
    let is_ascii = |code: Cursor<'_>| code.text().parse::<u8>().is_ok_and(|own| own.is_ascii());
    text.eat("char")
        && (text.group())
            .is_some_and(|codes| codes.find("using").is_none() && !codes.items().all(is_ascii))
}

/// PostgreSQL's catalog, and the functions that tell of the session, have the type `name`.
fn of_the_catalog(plan: &Plan<'_>, text: Cursor<'_>) -> Vec<Source> {
    let source = |at: usize| {
        let (token, rest) = (&text.tokens[at], text.after(at + 1));
        let fixed = |label: &str| Source::fixed(plan, label, Some(NAME_COLLATION));
        if token.is(NAME_FUNCTIONS) && !text.after(at.wrapping_sub(1)).at(".") && !has_collate(rest)
        {
            return Some(Source {
                name: token.value.clone(),
                ..fixed(&token.value.to_uppercase())
            });
        }
        let is_relation = token.is_name() && token.value.starts_with("pg_") && !rest.at("(|.");
        // A policy may be for one of the roles that PostgreSQL comes with.
        let is_role = text.after(at.wrapping_sub(1)).at("to");
        let is_catalog =
            is_relation && !is_role || token.is_name() && token.value == "information_schema";
        is_catalog.then(|| fixed(&token.value))
    };
    (0..text.tokens.len()).filter_map(source).collect()
}

/// Whether a COLLATE comes next, but for brackets and a cast to text.
fn has_collate(mut rest: Cursor<'_>) -> bool {
    while rest.eat("( )") || rest.eat(")") || rest.eat(":: text") {}
    rest.at("collate")
}

/// PostgreSQL's variables, casts and result columns that have a collation of their own.
fn declared(plan: &Plan<'_>, code: &Code, text: Cursor<'_>, is_used: bool) -> Vec<Source> {
    let is_routine = matches!(code.kind, CodeKind::Function | CodeKind::Procedure);
    // A routine's statement has its parameters, and the body in quotes its variables.
    let mut is_declaring = is_routine && text.find("returns|language").is_some();
    let has_subquery = text
        .tokens
        .iter()
        .filter(|token| token.is("select"))
        .count()
        > 1;
    let mut sources = Vec::new();
    for (at, pair) in text.tokens.windows(2).enumerate() {
        // A result's type matters only to the code that reads it.
        let ends = pair[0].is("begin|return") || pair[0].is("returns") && !is_used;
        is_declaring = pair[0].is("declare") || is_declaring && !ends;
        let mut rest = text.after(at + 1);
        let Some(name) = rest.qualified().filter(|_| pair[1].is_name()) else {
            continue;
        };
        while rest.eat(")") {}
        let (label, collation) = if pair[0].is("collate") {
            let is_result = rest.at("as") && (is_used || has_subquery);
            let collation = plan.schema.collation(&name);
            (
                "text with COLLATE",
                collation.filter(|_| is_declaring || is_result),
            )
        } else {
            let follows_variable = is_declaring && pair[0].is_name() && !pair[0].is("declare");
            let collation = plan.schema.collated_types.get(&name.name).cloned();
            (
                "a value of the type",
                collation.filter(|_| follows_variable || pair[0].is("::")),
            )
        };
        if let Some(collation) = collation {
            sources.push(Source::fixed(
                plan,
                &format!("{label} {}", name.name),
                Some(&collation),
            ));
        }
    }
    sources
}
