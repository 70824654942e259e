//! A move to another database, which some other tool copies: the collations, and each column's type.

use collatrix::Dialect;

use super::{Script, mysql};
use crate::migrate::plan::{ColumnMove, Plan};
use crate::schema::Type;
use crate::sql::{is_mysql, quote};

pub fn write(script: &mut Script<'_>) {
    let plan = script.plan;
    script.comment(
        "Run this on the target, and give the columns these types when you create its tables.",
    );
    script.create_collations();
    if plan.target == Dialect::Postgres {
        script.statement("COMMIT");
    }
    for (place, table) in plan.schema.roots() {
        for (number, (at, column, own)) in plan.moving(place).enumerate() {
            if number == 0 {
                script.section(table.name.sql(plan.target));
            }
            let kind = script.notes.widened.get(&(place, at)).map_or_else(
                || sql_type(&column.kind, plan.target),
                |wider| wider.to_uppercase(),
            );
            script.comment(format_args!(
                "  {} {kind} {}",
                script.name(&column.name),
                clauses(plan, own)
            ));
        }
    }
}

fn clauses(plan: &Plan<'_>, own: &ColumnMove) -> String {
    match plan.target {
        Dialect::Mysql | Dialect::Mariadb => mysql::clauses(&own.target),
        Dialect::Firebird => format!(
            "CHARACTER SET {} COLLATE {}",
            own.target.info().charset().bare_name(),
            plan.sql_name(&own.target)
        ),
        _ => format!("COLLATE {}", plan.sql_name(&own.target)),
    }
}

fn sql_type(kind: &Type, target: Dialect) -> String {
    let list = |members: &[String]| {
        Vec::from_iter(members.iter().map(|member| quote::text(target, member))).join(", ")
    };
    let lengths = kind
        .members()
        .unwrap_or_default()
        .iter()
        .map(|member| member.chars().count());
    match (kind, is_mysql(target)) {
        (Type::Char(length), _) => format!("CHAR({length})"),
        (Type::Varchar(length), _) => format!("VARCHAR({length})"),
        (Type::Enum(members), true) => format!("ENUM({})", list(members)),
        (Type::Set(members), true) => format!("SET({})", list(members)),
        (Type::Enum(_), false) => format!("VARCHAR({})", lengths.max().unwrap_or(0).max(1)),
        (Type::Set(_), false) => format!(
            "VARCHAR({})",
            lengths.map(|length| length + 1).sum::<usize>().max(1)
        ),
        (Type::Text(Some(..0x100)), true) => "TINYTEXT".to_owned(),
        (Type::Text(Some(..0x1_0000)), true) => "TEXT".to_owned(),
        (Type::Text(Some(..0x100_0000)), true) => "MEDIUMTEXT".to_owned(),
        (_, true) => "LONGTEXT".to_owned(),
        _ if target == Dialect::Firebird => "BLOB SUB_TYPE TEXT".to_owned(),
        _ => "TEXT".to_owned(),
    }
}
