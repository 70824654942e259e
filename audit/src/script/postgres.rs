//! A move within PostgreSQL, in one transaction.

use super::Script;
use crate::checks::Link;
use crate::schema::{Code, Table};

pub fn write(script: &mut Script<'_>) {
    let (plan, links) = (script.plan, Vec::from_iter(Link::all(script.plan)));
    let (dialect, recreated) = (plan.target, &script.notes.recreated);
    script.statement("SET LOCAL client_encoding = 'UTF8'");
    script.statement("SET LOCAL standard_conforming_strings = on");
    script.create_collations();
    if !recreated.is_empty() {
        script.section("No column can be altered while these depend on it.");
    }
    for code in recreated.iter().rev().map(|(at, _)| &plan.schema.code[*at]) {
        let kind = code.kind.word().to_uppercase();
        match &code.table {
            Some(table) => script.statement(format_args!(
                "DROP {kind} {} ON {}",
                script.name(&code.name.name),
                table.sql(dialect)
            )),
            None => script.statement(format_args!("DROP {kind} {}", code.name.sql(dialect))),
        }
    }
    script.drop_foreign_keys(&links, "CONSTRAINT");
    for (place, table) in plan.schema.tables.iter().enumerate() {
        let own = plan
            .moving(place)
            .filter(|(_, column, _)| plan.owner(place, &column.name).id == table.id);
        let actions = own.map(|(_, column, own)| {
            format!(
                "{} TYPE {} COLLATE {}",
                script.name(&column.name),
                column.type_sql,
                plan.sql_name(&own.target)
            )
        });
        let actions = Vec::from_iter(actions);
        alter(script, table, &actions);
    }
    // A change of type resets a column's storage and compression.
    for (place, table) in plan.schema.roots() {
        let actions = plan.moving(place).flat_map(|(_, column, _)| {
            column.properties.iter().map(move |own| (&column.name, own))
        });
        let actions =
            Vec::from_iter(actions.map(|(column, own)| format!("{} {own}", script.name(column))));
        alter(script, table, &actions);
    }
    script.add_foreign_keys(&links);
    recreated
        .iter()
        .for_each(|(at, sql)| recreate(script, &plan.schema.code[*at], sql));
    script.statement("\nCOMMIT");
}

fn alter(script: &mut Script<'_>, table: &Table, actions: &[String]) {
    if !actions.is_empty() {
        let name = table.name.sql(script.plan.target);
        script.statement(format_args!(
            "\nALTER TABLE {name}\n  ALTER COLUMN {}",
            actions.join(",\n  ALTER COLUMN ")
        ));
    }
}

fn recreate(script: &mut Script<'_>, code: &Code, sql: &str) {
    let path = Vec::from_iter(
        code.settings
            .search_path
            .iter()
            .filter(|own| !own.is_empty())
            .map(|own| script.name(own)),
    );
    script.statement(format_args!(
        "\nSET LOCAL search_path = {}",
        if path.is_empty() {
            "''".to_owned()
        } else {
            path.join(", ")
        }
    ));
    script.statement(sql);
    // Default privileges would give it to roles that did not have it. One of them may be its creator.
    let roles = Vec::from_iter(script.plan.schema.default_grantees.iter().cloned());
    if code.kind.is_view() && !roles.is_empty() {
        let name = code.name.sql(script.plan.target);
        script.statement(format_args!(
            "REVOKE ALL ON {name} FROM {}",
            roles.join(", ")
        ));
        script.statement(format_args!("GRANT ALL ON {name} TO CURRENT_USER"));
    }
    match &code.table {
        Some(table) => script.attachments(table, &code.name.name),
        None => script.attachments(&code.name, ""),
    }
}
