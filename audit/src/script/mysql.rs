//! A move within MySQL or MariaDB. Each column is altered by itself, since `CONVERT TO` would take those
//! that are left out too, and would widen every TEXT.

use collatrix::{Collation, Dialect};

use super::Script;
use crate::checks::Link;
use crate::migrate::plan::{ColumnMove, Plan};
use crate::schema::{Code, Column, ForeignKey, Index, IndexKind, Table};
use crate::sql::{Kind, Sql, quote};

/// Strict, so that nothing is cut or replaced in silence, but with the dates that old rows may have.
const SQL_MODE: &str =
    "STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION,ALLOW_INVALID_DATES,NO_AUTO_VALUE_ON_ZERO";

pub fn clauses(collation: &Collation) -> String {
    format!(
        "CHARACTER SET {} COLLATE {}",
        collation.info().charset().bare_name(),
        collation.info().bare_name()
    )
}

pub fn write(script: &mut Script<'_>) {
    let (plan, links) = (script.plan, Vec::from_iter(Link::all(script.plan)));
    script.comment("Each table is rebuilt, and no step can be rolled back. Take a backup, and stop all writes.");
    script.statement("SET NAMES utf8mb4");
    script.statement(format_args!(
        "SET sql_mode = '{SQL_MODE}', foreign_key_checks = 0"
    ));
    if plan
        .schema
        .tables
        .iter()
        .any(|table| table.row_end.is_some())
    {
        script.statement("SET system_versioning_alter_history = KEEP");
    }
    let is_new = |old: Option<&String>, new: &Collation| {
        old.and_then(|old| plan.open(old))
            .is_none_or(|old| old.name() != new.name())
    };
    for (database, new) in plan
        .defaults
        .iter()
        .filter(|(database, new)| is_new(plan.schema.defaults.get(*database), new))
    {
        let name = database
            .as_ref()
            .map(|name| script.name(name) + " ")
            .unwrap_or_default();
        script.statement(format_args!("ALTER DATABASE {name}{}", clauses(new)));
    }
    script.drop_foreign_keys(&links, "FOREIGN KEY");
    for (place, table) in plan.schema.tables.iter().enumerate() {
        let default = plan
            .target_of(table.collation.as_deref())
            .filter(|new| is_new(table.collation.as_ref(), new));
        let default = default.filter(|_| plan.scope.has_table(table) && !table.is_external);
        let mut actions = Vec::from_iter(default.map(|new| format!("DEFAULT {}", clauses(&new))));
        for (at, column, own) in plan.moving(place) {
            let kind = script
                .notes
                .widened
                .get(&(place, at))
                .copied()
                .unwrap_or(&column.type_sql);
            let action = format!(
                "MODIFY {} {kind} {} {}",
                script.name(&column.name),
                clauses(&own.target),
                properties(column, own, plan.target)
            );
            actions.push(action.trim_end().to_owned());
        }

        for (index, sql) in table
            .indexes
            .iter()
            .filter_map(|index| Some((index, index.definition.as_ref()?)))
        {
            if plan.depends_on_move(place, sql) && must_be_added_again(table, index) {
                let (name, unique) = (
                    script.name(&index.name),
                    if index.is_unique() { "UNIQUE " } else { "" },
                );
                actions.extend([
                    format!("DROP INDEX {name}"),
                    format!("ADD {unique}INDEX {name} {}", sql.text),
                ]);
            }
        }
        if plan.moving(place).next().is_some() {
            // In place, the server would neither convert nor check the rows.
            actions.push("ALGORITHM = COPY".to_owned());
        }
        if !actions.is_empty() {
            script.statement(format_args!(
                "\nALTER TABLE {}\n  {}",
                table.name.sql(plan.target),
                actions.join(",\n  ")
            ));
        }
    }
    if plan.target == Dialect::Mysql && links.iter().any(|link| !has_unique_parent(plan, link)) {
        script.statement("\n/*!80400 SET restrict_fk_on_non_standard_key = OFF */");
    }
    script.add_foreign_keys(&links);
    script.statement("\nSET foreign_key_checks = 1");
    for (at, _) in &script.notes.recreated {
        let code = &plan.schema.code[*at];
        // All of a table's triggers go before any comes back, which keeps their order.
        if code.table.is_some() {
            script.statement(format_args!("DROP TRIGGER {}", code.name.sql(plan.target)));
        }
    }
    script
        .notes
        .recreated
        .iter()
        .for_each(|(at, sql)| recreate(script, &plan.schema.code[*at], sql));
}

/// Whether a unique index has just the parent's columns of a foreign key. Older servers did not ask
/// for one, but MySQL 8.4 by default refuses to add a foreign key without it.
fn has_unique_parent(plan: &Plan<'_>, link: &Link<'_>) -> bool {
    let (parent, columns) = (&plan.schema.tables[link.ends[0].0], &link.ends[0].1);
    let places = |index: &Index| {
        Vec::from_iter(
            index
                .parts
                .iter()
                .filter_map(|part| parent.column(part.column.as_ref()?)),
        )
    };
    parent
        .indexes
        .iter()
        .any(|index| index.is_unique() && places(index) == *columns)
}

/// An index on an expression has a hidden column, which would keep its old collation. One that the
/// server made for a foreign key would take that key's name when the key comes back.
fn must_be_added_again(table: &Table, index: &Index) -> bool {
    let columns = || index.parts.iter().map(|part| part.column.as_ref());
    let serves = |key: &ForeignKey| {
        key.name != index.name
            && Vec::from_iter(columns().flatten()) == Vec::from_iter(&key.columns)
    };
    columns().any(|column| column.is_none())
        || index.kind == IndexKind::Plain && table.foreign_keys.iter().any(serves)
}

/// A default in hexadecimal is bytes of the old charset, and must say so.
fn properties(column: &Column, own: &ColumnMove, dialect: Dialect) -> String {
    let tokens = Sql::new(column.properties.join(" "), dialect).tokens();
    let all = tokens.cursor();
    all.replace(|at, token| {
        let is_hex = token.kind == Kind::Word && (token.value.starts_with("0x") || token.is("x"));
        let charset = own.collations[0].info().charset().bare_name();
        (is_hex && all.after(at.wrapping_sub(1)).at("default"))
            .then(|| format!("_{charset} {}", token.value))
    })
}

fn recreate(script: &mut Script<'_>, code: &Code, sql: &str) {
    let dialect = script.plan.target;
    script.section(format_args!(
        "The variables of {} take the new default.",
        code.name
    ));
    code.name.schema.iter().for_each(|database| {
        script.statement(format_args!("USE {}", quote::name(dialect, database)))
    });
    if code.table.is_none() {
        script.statement(format_args!(
            "DROP {} {}",
            code.kind.word().to_uppercase(),
            code.name.sql(dialect)
        ));
    }
    let mode = code
        .settings
        .sql_mode
        .as_ref()
        .map_or("DEFAULT".to_owned(), |mode| quote::text(dialect, mode));
    let connection = code
        .settings
        .connection
        .as_ref()
        .map_or("DEFAULT".to_owned(), |name| quote::text(dialect, name));
    script.statement(format_args!(
        "SET sql_mode = {mode}, collation_connection = {connection}"
    ));
    let delimiter = (2..)
        .map(|len| ";".repeat(len))
        .find(|own| !sql.contains(own))
        .unwrap_or_default();
    script.line(format_args!(
        "DELIMITER {delimiter}\n{sql}\n{delimiter}\nDELIMITER ;"
    ));
    script.attachments(&code.name, code.kind.word());
}
