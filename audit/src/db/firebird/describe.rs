//! Firebird's system tables, as the statements that `isql -x` would write.

use std::collections::HashMap;

use collatrix::{Charset, Dialect};

use super::{FIELD, FIELD_JOINS};
use crate::db::{Database, quote, version_number};
use crate::schema::{Name, Reader};
use crate::sql::Syntax;
use crate::{Gap, Result};

fn name(name: &str) -> String {
    quote(name, '"')
}

fn read(reader: &mut Reader, statement: &str) {
    reader.read(statement, Syntax::of(Dialect::Firebird));
}

/// Reads a statement that is made around a `source`, which a database's owner may have removed.
fn read_source(reader: &mut Reader, source: &str, statement: &str) {
    match source.is_empty() {
        true => reader.gap("its source has been removed", statement),
        false => read(reader, statement),
    }
}

pub fn all(server: &mut dyn Database, reader: &mut Reader) -> Result<()> {
    reader.schema.version = version_number(server.version());
    let facts = "SELECT MON$PAGE_SIZE, TRIM(RDB$CHARACTER_SET_NAME) FROM MON$DATABASE CROSS JOIN RDB$DATABASE";
    for [page_size, charset] in server.table(facts)? {
        reader.schema.page_size = page_size.trim().parse().ok();
        reader.schema.encoding = Charset::named(&format!("firebird:{charset}")).ok();
    }
    collations(server, reader)?;
    tables(server, reader)?;
    indexes(server, reader)?;
    sourceless_expressions(server, reader)?;
    code(server, reader)
}

/// Notes each computed column, domain check and expression index whose source text is gone. Firebird
/// before version 3 let an owner remove it, and a restored backup still lacks it.
fn sourceless_expressions(server: &mut dyn Database, reader: &mut Reader) -> Result<()> {
    let sql = "SELECT TRIM(t.RDB$RELATION_NAME), TRIM(r.RDB$FIELD_NAME) FROM RDB$RELATIONS t \
        JOIN RDB$RELATION_FIELDS r ON r.RDB$RELATION_NAME = t.RDB$RELATION_NAME \
        JOIN RDB$FIELDS f ON f.RDB$FIELD_NAME = r.RDB$FIELD_SOURCE \
        WHERE COALESCE(t.RDB$SYSTEM_FLAG, 0) = 0 AND t.RDB$VIEW_BLR IS NULL \
        AND (f.RDB$COMPUTED_BLR IS NOT NULL AND f.RDB$COMPUTED_SOURCE IS NULL \
            OR f.RDB$VALIDATION_BLR IS NOT NULL AND f.RDB$VALIDATION_SOURCE IS NULL) \
        UNION SELECT TRIM(RDB$RELATION_NAME), TRIM(RDB$INDEX_NAME) FROM RDB$INDICES \
        WHERE RDB$EXPRESSION_BLR IS NOT NULL AND RDB$EXPRESSION_SOURCE IS NULL";
    for [table, own] in server.table(sql)? {
        let reason = "the source of its expression has been removed";
        (reader.schema.gaps).push(Gap::new(format!("{table}.{own}"), reason));
    }
    Ok(())
}

fn collations(server: &mut dyn Database, reader: &mut Reader) -> Result<()> {
    let sql = "SELECT TRIM(RDB$COLLATION_NAME), TRIM(RDB$BASE_COLLATION_NAME), RDB$COLLATION_ATTRIBUTES, \
        RDB$SPECIFIC_ATTRIBUTES FROM RDB$COLLATIONS WHERE COALESCE(RDB$SYSTEM_FLAG, 0) = 0";
    for [own, base, flags, attributes] in server.table(sql)? {
        let has = |bit: u8| flags.parse().is_ok_and(|flags: u8| flags & bit != 0);
        let base = if base.is_empty() { &own } else { &base };
        let pad = if has(1) { "PAD SPACE" } else { "NO PAD" };
        let [case, accent] = [2, 4].map(|bit| if has(bit) { "INSENSITIVE" } else { "SENSITIVE" });
        let definition = format!(
            "firebird:EXTERNAL ('{base}') {pad} CASE {case} ACCENT {accent} '{attributes}'"
        );
        reader
            .schema
            .collations
            .insert(Name::new(None, &own), definition);
    }
    Ok(())
}

fn tables(server: &mut dyn Database, reader: &mut Reader) -> Result<()> {
    let columns = server.table::<11>(&format!(
        "SELECT TRIM(t.RDB$RELATION_NAME), {FIELD}, f.RDB$FIELD_TYPE, f.RDB$FIELD_SUB_TYPE, \
            COALESCE(f.RDB$CHARACTER_LENGTH, f.RDB$FIELD_LENGTH), f.RDB$DIMENSIONS, \
            COALESCE(r.RDB$NULL_FLAG, f.RDB$NULL_FLAG), f.RDB$COMPUTED_SOURCE, f.RDB$VALIDATION_SOURCE \
         FROM RDB$RELATIONS t JOIN RDB$RELATION_FIELDS r ON r.RDB$RELATION_NAME = t.RDB$RELATION_NAME {} \
         WHERE COALESCE(t.RDB$SYSTEM_FLAG, 0) = 0 AND t.RDB$VIEW_BLR IS NULL ORDER BY 1, r.RDB$FIELD_POSITION",
        FIELD_JOINS.replace("(14, 37)", "(14, 37, 261)")
    ))?;
    for columns in columns.chunk_by(|a, b| a[0] == b[0]) {
        let (table, mut list) = (&columns[0][0], Vec::new());
        for [
            _,
            own,
            charset,
            collation,
            kind,
            subtype,
            length,
            dimensions,
            is_required,
            computed,
            check,
        ] in columns
        {
            let mut kind = sql_type(kind, subtype, length);
            if !dimensions.is_empty() {
                kind.push_str(" [1]");
            }
            if !charset.is_empty() && (kind.contains("CHAR") || kind.ends_with("TEXT")) {
                kind.push_str(&format!(
                    " CHARACTER SET {} COLLATE {}",
                    name(charset),
                    name(collation)
                ));
            }
            if !check.is_empty() {
                let domain = name(&format!("{table}.{own}"));
                read(reader, &format!("CREATE DOMAIN {domain} AS {kind} {check}"));
                kind = domain;
            }
            let computed = if computed.is_empty() {
                String::new()
            } else {
                format!(" COMPUTED BY ({computed}\n)")
            };
            list.push(format!(
                "{} {kind}{computed}{}",
                name(own),
                if is_required == "1" { " NOT NULL" } else { "" }
            ));
        }
        read(
            reader,
            &format!("CREATE TABLE {} ({})", name(table), list.join(", ")),
        );
    }
    // Each check has two triggers, flagged with 3, of which one is enough.
    let checks = "SELECT TRIM(g.RDB$RELATION_NAME), TRIM(k.RDB$CONSTRAINT_NAME), g.RDB$TRIGGER_SOURCE \
        FROM RDB$CHECK_CONSTRAINTS k JOIN RDB$TRIGGERS g ON g.RDB$TRIGGER_NAME = k.RDB$TRIGGER_NAME \
        WHERE g.RDB$TRIGGER_TYPE = 1 AND g.RDB$SYSTEM_FLAG = 3";
    for [table, own, source] in server.table(checks)? {
        let (table, own) = (name(&table), name(&own));
        let statement = format!("ALTER TABLE {table} ADD CONSTRAINT {own} {source}");
        read_source(reader, &source, &statement);
    }
    Ok(())
}

/// The type that a code in `RDB$FIELD_TYPE` stands for.
fn sql_type(code: &str, subtype: &str, length: &str) -> String {
    let word = match code {
        "14" => return format!("CHAR({length})"),
        "37" | "40" => return format!("VARCHAR({length})"),
        "261" if subtype == "1" => "BLOB SUB_TYPE TEXT",
        "261" => "BLOB",
        "7" => "SMALLINT",
        "8" => "INTEGER",
        "16" => "BIGINT",
        "26" => "INT128",
        "10" => "FLOAT",
        "27" => "DOUBLE PRECISION",
        "23" => "BOOLEAN",
        "12" => "DATE",
        "13" => "TIME",
        "35" => "TIMESTAMP",
        "28" => "TIME WITH TIME ZONE",
        "29" => "TIMESTAMP WITH TIME ZONE",
        "24" | "25" => "DECFLOAT",
        _ => return format!("TYPE_{code}"),
    };
    word.to_owned()
}

fn indexes(server: &mut dyn Database, reader: &mut Reader) -> Result<()> {
    let condition = if reader.schema.version >= Some((5, 0)) {
        "i.RDB$CONDITION_SOURCE"
    } else {
        "''"
    };
    let parts = server.table::<9>(&format!(
        "SELECT TRIM(i.RDB$INDEX_NAME), TRIM(i.RDB$RELATION_NAME), TRIM(s.RDB$FIELD_NAME), TRIM(k.RDB$CONSTRAINT_TYPE), \
            i.RDB$UNIQUE_FLAG, i.RDB$INDEX_INACTIVE, TRIM(i.RDB$FOREIGN_KEY), i.RDB$EXPRESSION_SOURCE, {condition} \
         FROM RDB$INDICES i LEFT JOIN RDB$RELATION_CONSTRAINTS k ON k.RDB$INDEX_NAME = i.RDB$INDEX_NAME \
         LEFT JOIN RDB$INDEX_SEGMENTS s ON s.RDB$INDEX_NAME = i.RDB$INDEX_NAME \
         WHERE COALESCE(i.RDB$SYSTEM_FLAG, 0) = 0 AND (i.RDB$EXPRESSION_BLR IS NULL OR i.RDB$EXPRESSION_SOURCE IS NOT NULL) \
         ORDER BY 1, s.RDB$FIELD_POSITION"
    ))?;
    let all = Vec::from_iter(parts.chunk_by(|a, b| a[0] == b[0]));
    let columns =
        |parts: &[[String; 9]]| Vec::from_iter(parts.iter().map(|part| name(&part[2]))).join(", ");
    let named = HashMap::<_, _>::from_iter(all.iter().map(|parts| (&parts[0][0], parts)));
    for parts in &all {
        let [
            own,
            table,
            _,
            constraint,
            is_unique,
            is_inactive,
            parent,
            expression,
            condition,
        ] = &parts[0];
        let (own, table, list) = (name(own), name(table), columns(parts));
        if let Some(parent) = named.get(parent) {
            let (parent, parent_columns) = (name(&parent[0][1]), columns(parent));
            read(
                reader,
                &format!(
                    "ALTER TABLE {table} ADD CONSTRAINT {own} FOREIGN KEY ({list}) REFERENCES {parent} ({parent_columns})"
                ),
            );
        }
        let unique = if is_unique == "1" { "UNIQUE " } else { "" };
        let inactive = if is_inactive == "1" { " INACTIVE" } else { "" };
        let key = if expression.is_empty() {
            format!("({list})")
        } else {
            format!("COMPUTED BY ({expression}\n)")
        };
        read(
            reader,
            &match &**constraint {
                "PRIMARY KEY" => {
                    format!("ALTER TABLE {table} ADD CONSTRAINT {own} PRIMARY KEY {key}")
                }
                _ => format!("CREATE {unique}INDEX {own}{inactive} ON {table} {key} {condition}"),
            },
        );
    }
    Ok(())
}

fn code(server: &mut dyn Database, reader: &mut Reader) -> Result<()> {
    for (kind, own, table, source, from) in [
        (
            "VIEW",
            "RELATION",
            "''",
            "VIEW",
            "RDB$RELATIONS WHERE RDB$VIEW_BLR IS NOT NULL",
        ),
        (
            "PROCEDURE",
            "PROCEDURE",
            "''",
            "PROCEDURE",
            "RDB$PROCEDURES WHERE RDB$PACKAGE_NAME IS NULL",
        ),
        (
            "FUNCTION",
            "FUNCTION",
            "''",
            "FUNCTION",
            "RDB$FUNCTIONS WHERE RDB$PACKAGE_NAME IS NULL AND RDB$FUNCTION_BLR IS NOT NULL",
        ),
        (
            "PACKAGE",
            "PACKAGE",
            "''",
            "PACKAGE_BODY",
            "RDB$PACKAGES WHERE RDB$VALID_BODY_FLAG = 1",
        ),
        (
            "TRIGGER",
            "TRIGGER",
            "TRIM(RDB$RELATION_NAME)",
            "TRIGGER",
            "RDB$TRIGGERS WHERE 1 = 1",
        ),
    ] {
        let sql = format!(
            "SELECT TRIM(RDB${own}_NAME), {table}, RDB${source}_SOURCE FROM {from} AND COALESCE(RDB$SYSTEM_FLAG, 0) = 0"
        );
        for [own, table, source] in server.table(&sql)? {
            let table = if table.is_empty() {
                table
            } else {
                format!(" FOR {}", name(&table))
            };
            let statement = format!("CREATE {kind} {}{table} AS {source}", name(&own));
            read_source(reader, &source, &statement);
        }
    }
    Ok(())
}
