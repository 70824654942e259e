//! `ALTER TABLE`, as far as the programs that write dumps use it.

use collatrix::Dialect;

use super::Reader;
use super::constraint::is_constraint;
use crate::schema::{IndexKind, Name, Table};
use crate::sql::{Cursor, is_mysql};

/// The actions that change nothing that an audit looks at.
const HARMLESS: [&str; 6] = [
    "owner|cluster|replica|force|validate|auto_increment|comment|algorithm|lock|reset|options",
    "enable|disable keys|row",
    "no force",
    "set (|without|tablespace|logged|unlogged|access",
    "alter index|constraint",
    "enable|disable publication",
];
const TABLE_OPTIONS: &str =
    "engine|row_format|key_block_size|default|character|charset|collate|partition";

impl Reader {
    pub(super) fn alter_table(&mut self, mut sql: Cursor<'_>, whole: Cursor<'_>) -> Option<()> {
        let may_be_missing = sql.eat("if exists");
        sql.eat("only");
        let name = self.resolve(sql.qualified()?);
        if self.is_view(&name) {
            self.attach_to(name, "", whole);
        } else if self.tables.contains_key(&name) {
            for action in sql.items() {
                self.change(&name, |this, table| this.act(action, table, whole))?;
            }
        } else {
            // pg_dump gives a sequence its owner so, and with --clean drops what may not be there.
            (may_be_missing || sql.at("owner|drop") || sql.find("drop default").is_some())
                .then_some(())?;
        }
        Some(())
    }

    fn act(&mut self, mut sql: Cursor<'_>, table: &mut Table, whole: Cursor<'_>) -> Option<()> {
        if HARMLESS.iter().any(|start| sql.at(start)) {
            Some(())
        } else if sql.at(TABLE_OPTIONS) || sql.at("add system versioning") {
            self.table_options(sql, table)
        } else if sql.eat("add") {
            if is_constraint(sql) {
                return self.constraint(sql, table);
            }
            sql.eat("column");
            sql.eat("if not exists");
            self.put_column(sql, table)
        } else if sql.eat("modify") {
            sql.eat("column");
            self.put_column(sql, table)
        } else if sql.eat("alter") {
            sql.eat("column");
            self.alter_column(sql, table)
        } else if sql.eat("attach partition") {
            let partition = self.resolve(sql.qualified()?);
            self.tables.get_mut(&partition)?.partition_of = Some(table.name.clone());
            Some(())
        } else if sql.at("of") || sql.at("not of") {
            table.is_typed = sql.at("of");
            Some(())
        } else if sql.eat("inherit") {
            self.inherit(table, sql.qualified()?)
        } else if sql.eat("drop primary key") {
            table
                .indexes
                .retain(|index| index.kind != IndexKind::Primary);
            Some(())
        } else if sql.eat("drop constraint|index|key|check") || sql.eat("drop foreign key") {
            sql.eat("if exists");
            drop_constraint(table, &sql.name()?);
            Some(())
        } else {
            sql.expect("enable|disable")?;
            let own: Name = sql.find("trigger|rule")?.qualified()?;
            self.attach_to(table.name.clone(), &own.name, whole);
            Some(())
        }
    }

    fn alter_column(&self, mut sql: Cursor<'_>, table: &mut Table) -> Option<()> {
        let (dialect, start) = (self.schema.dialect, sql);
        let at = table.column(&sql.name()?)?;
        let column = &mut table.columns[at];
        if is_mysql(dialect) && column.kind.is_collated() {
            // A script would have to say the column's definition again, which is now two statements.
            return None;
        } else if sql.at("set storage|compression") {
            column.properties.push(sql.text().to_owned());
        } else if sql.eat("set default") {
            column.default = Some(sql.sql());
        } else if sql.at("add generated") {
            column.is_counter = true;
        } else if dialect == Dialect::Firebird && sql.find("computed").is_some() {
            // isql declares a computed column first, and gives it its expression afterwards.
            let own = start.replace(|at, token| (at == 1 && token.is("type")).then(String::new));
            let own = crate::sql::Sql {
                text: own,
                syntax: start.syntax,
            };
            return self.put_column(own.tokens().cursor(), table);
        } else if sql.at("type") || sql.at("set data|expression") {
            return None;
        }
        Some(())
    }
}

fn drop_constraint(table: &mut Table, name: &str) {
    let count = |table: &Table| table.foreign_keys.len() + table.checks.len();
    let before = count(table);
    table.foreign_keys.retain(|key| key.name != name);
    table.checks.retain(|check| check.name != name);
    // MySQL gives a foreign key's index the same name, and keeps it.
    if count(table) == before {
        table.indexes.retain(|index| index.name != name);
    }
}
