//! The expressions of a table that must be searched as code is, since working them out on its rows
//! does not show all that can go wrong in them.

use std::collections::HashSet;

use collatrix::Dialect;

use super::Settings;
use crate::expression::is_readable;
use crate::schema::{
    ANY_CALL, ANY_CAST, Code, CodeKind, NAME_FUNCTIONS, Name, Schema, Table, rare_calls,
};
use crate::sql::{Sql, Token, is_mysql};

/// Those of checks, indexes and generated columns, each after the name of what has it.
fn computed(table: &Table) -> impl Iterator<Item = (&String, &Sql)> {
    let checks = table.checks.iter().filter(|check| !check.is_of_domain);
    let checks = checks.map(|check| (&check.name, &check.condition));
    let indexes = table.indexes.iter().flat_map(|index| {
        let parts = index.parts.iter().filter(|part| part.column.is_none());
        let all = parts.map(|part| &part.value).chain(&index.predicate);
        all.map(|sql| (&index.name, sql))
    });
    let generated =
        (table.columns.iter()).filter_map(|own| Some((&own.name, own.generated.as_ref()?)));
    checks.chain(indexes).chain(generated)
}

/// Whether an expression has something that its rows cannot judge: one of the `functions`, which are the
/// user's or an extension's; a value of the type `name`, which keeps its own collation; or a `citext`.
fn has_stranger(table: &Table, sql: &Sql, functions: &HashSet<&str>) -> bool {
    let is_strange = |at: usize| {
        let column = &table.columns[at];
        !column.kind.is_text() && column.collation.is_some() || column.may_be_citext()
    };
    let is_call = |own: &Token| {
        own.is(NAME_FUNCTIONS)
            || own.is_name() && (own.value == "citext" || functions.contains(&*own.value))
            || own
                .operator_name()
                .is_some_and(|name| functions.contains(&*name))
    };
    let tokens = sql.tokens();
    functions.contains(ANY_CAST)
        || functions.contains(ANY_CALL) && rare_calls(tokens.cursor()).next().is_some()
        || tokens.cursor().tokens.iter().any(is_call)
        || table.columns_in(sql).into_iter().any(is_strange)
}

pub fn as_code(schema: &Schema) -> Vec<Code> {
    let functions = schema
        .code
        .iter()
        .filter(|code| code.kind == CodeKind::Function || code.kind.is_judged_in_use());
    let functions = HashSet::<_>::from_iter(functions.map(|code| &*code.name.name));
    let mut all = Vec::new();
    for table in &schema.tables {
        let computed = computed(table).filter(|(_, sql)| {
            !is_readable(sql)
                || schema.dialect == Dialect::Postgres && has_stranger(table, sql, &functions)
        });
        let defaults =
            (table.columns.iter()).filter_map(|own| Some((&own.name, own.default.as_ref()?)));
        // Only in MySQL can a default be made of other columns.
        let defaults = defaults
            .filter(|(_, sql)| is_mysql(schema.dialect) && !table.columns_in(sql).is_empty());
        all.extend(computed.chain(defaults).map(|(part, sql)| Code {
            kind: CodeKind::Expression,
            name: Name::new(None, &format!("{}.{part}", table.name)),
            table: Some(table.name.clone()),
            definition: sql.clone(),
            settings: Settings::default(),
        }));
    }
    all
}
