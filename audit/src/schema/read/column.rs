//! The definition of a column or of a domain.

use collatrix::Dialect;

use super::{Domain, Reader, TextClauses};
use crate::schema::{Check, Column, Index, IndexKind, NAME_COLLATION, Part, Storage, Table, Type};
use crate::sql::{Cursor, Sql, is_mysql, quote};

/// The words that end a default value.
const AFTER_DEFAULT: &str = "not|null|collate|constraint|check|primary|unique|references|generated|comment|\
    on|invisible|visible|auto_increment|key|storage|column_format|compression|with|without";

/// Stands for several collations. It opens as none, and so counts as not known.
const MIXED: &str = "postgres:(several)";

impl Reader {
    /// Reads a column. The keys and constraints in its definition go to the table.
    pub(super) fn column(&self, mut sql: Cursor<'_>, table: &mut Table) -> Option<Column> {
        let (dialect, name) = (self.schema.dialect, sql.name()?);
        let (mut column, mut clauses) = (Column::default(), TextClauses::default());
        if sql.at("national|nchar|nvarchar") && dialect != Dialect::Postgres {
            clauses.charset = Some(
                if is_mysql(dialect) {
                    "utf8mb3"
                } else {
                    "ISO8859_1"
                }
                .to_owned(),
            );
        }
        if !sql.at("computed|generated") {
            let domain = self.column_type(&mut sql)?;
            column = domain.column;
            table
                .checks
                .extend(domain.checks.iter().map(|check| on_column(check, &name)));
        }
        column.name = name;
        while !sql.is_empty() {
            let start = sql;
            if !clauses.read(&mut sql)
                && self.attribute(&mut sql, &mut column, table)?
                && is_mysql(dialect)
            {
                column.properties.push(sql.since(start).sql().text);
            }
        }
        if column.kind.is_text() || column.kind.is_collated() && is_mysql(dialect) {
            let default = match dialect {
                Dialect::Postgres => None,
                Dialect::Firebird => self.database_default(&table.name),
                _ => table.collation.clone(),
            };
            column.collation =
                self.collation(&clauses, column.collation.take().or(default).as_deref());
        }
        let names_bytes =
            |name: &String| [":binary", ":OCTETS"].iter().any(|end| name.ends_with(end));
        if column.collation.take_if(|name| names_bytes(name)).is_some() {
            column.storage = match std::mem::replace(&mut column.kind, Type::Binary) {
                Type::Char(bytes) => Storage::Fixed(bytes),
                Type::Varchar(bytes) => Storage::Variable(bytes),
                _ => column.storage,
            };
        }
        Some(column)
    }

    pub(super) fn column_type(&self, sql: &mut Cursor<'_>) -> Option<Domain> {
        let start = *sql;
        let name = self.search(start.after(0).qualified()?, |name| {
            self.domains.contains_key(name)
        });
        let (kind, storage) = Type::read(sql)?;
        // A domain may have a name, such as TEXT, that is a type in another engine.
        let is_built_in = self.schema.dialect == Dialect::Postgres
            && start.at("text|name")
            && !start.after(1).at(".");
        let defined = self.domains.get(&name).filter(|_| !is_built_in).cloned();
        let mut domain = defined.unwrap_or(Domain {
            column: Column {
                kind,
                storage,
                collation: (is_built_in && start.at("name")).then(|| NAME_COLLATION.into()),
                is_counter: start.at("serial|bigserial|smallserial"),
                ..Column::default()
            },
            checks: Vec::new(),
        });
        while sql.eat("array") || sql.at("[") && sql.group().is_some() {
            (domain.column.kind, domain.checks) = (domain.column.kind.in_array(), Vec::new());
        }
        domain.column.type_sql =
            match self.domains.contains_key(&name) && !is_built_in && !start.after(1).at(".") {
                true => format!(
                    "{}{}",
                    name.sql(self.schema.dialect),
                    sql.since(start).after(1).text()
                ),
                false => sql.since(start).sql().text,
            };
        Some(domain)
    }

    /// Passes one attribute, and says whether it is the column's own, and not the table's.
    fn attribute(
        &self,
        sql: &mut Cursor<'_>,
        column: &mut Column,
        table: &mut Table,
    ) -> Option<bool> {
        let dialect = self.schema.dialect;
        let name = match sql.eat("constraint") && !sql.at("check") {
            true => sql.name()?,
            false => String::new(),
        };
        let is_primary = sql.eat("primary key") || sql.eat("key");
        if is_primary || sql.eat("unique") {
            sql.eat("key");
            let kind = if is_primary {
                IndexKind::Primary
            } else {
                IndexKind::Unique
            };
            let parts = vec![Part::of_column(&column.name, dialect)];
            let mut index = Index {
                name,
                kind,
                parts,
                ..Index::default()
            };
            index.read_nulls(sql);
            self.add_index(table, index);
            return Some(false);
        } else if sql.eat("references") {
            let is_ignored = dialect == Dialect::Mysql && self.schema.version < Some((9, 0));
            let key = self.references(sql, name, vec![column.name.clone()], table)?;
            table.foreign_keys.extend((!is_ignored).then_some(key));
            return Some(false);
        } else if sql.at("check ( json_valid") && column.kind == Type::Text(Some(u32::MAX.into())) {
            // This is MariaDB's JSON, which stays in its binary collation as MySQL's does.
            column.kind = Type::Other;
            sql.until("(");
            sql.skip();
        } else if sql.eat("check") {
            let name = if name.is_empty() && dialect == Dialect::Mariadb {
                column.name.clone()
            } else {
                name
            };
            self.check(sql, name, table)?;
            return Some(dialect == Dialect::Mariadb);
        } else if sql.eat("not null") {
            column.is_required = true;
        } else if sql.eat("default") {
            let start = *sql;
            sql.skip();
            sql.until(AFTER_DEFAULT);
            column.default = Some(sql.since(start).sql());
        } else if sql.eat("generated always as")
            || sql.eat("generated by default as")
            || sql.eat("computed by")
            || sql.eat("as|computed")
        {
            if sql.eat("row end") {
                table.row_end = Some(column.name.clone());
            }
            column.is_counter |= sql.at("identity");
            column.generated = sql.group().map(Cursor::sql);
            column.is_virtual = column.generated.is_some() && !sql.eat("stored|persistent");
        } else if sql.at("storage|compression") && dialect == Dialect::Postgres {
            let start = *sql;
            *sql = sql.after(2);
            column
                .properties
                .push(format!("SET {}", sql.since(start).text()));
        } else if sql.eat("after") || sql.at("first") {
            // Where a column is moved to would change what an INSERT means, unless it stays in place.
            let at = table.column(&column.name).unwrap_or(table.columns.len());
            let before = if sql.eat("first") {
                None
            } else {
                table.column(&sql.name()?)
            };
            return (before == at.checked_sub(1)).then_some(false);
        } else {
            column.is_invisible |= sql.at("invisible");
            column.is_counter |= sql.at("auto_increment");
            if sql.eat("with system versioning") {
                table.row_end.get_or_insert_default();
            } else {
                sql.skip();
            }
        }
        Some(true)
    }

    pub(super) fn create_domain(&mut self, mut sql: Cursor<'_>) -> Option<()> {
        let name = self.qualify(sql.qualified()?);
        sql.eat("as");
        let as_column = Sql {
            text: format!("value {}", sql.text()),
            syntax: sql.syntax,
        };
        let mut table = Table {
            name: name.clone(),
            ..Table::default()
        };
        let column = self.column(as_column.tokens().cursor(), &mut table)?;
        self.domains.insert(
            name,
            Domain {
                column,
                checks: table.checks,
            },
        );
        Some(())
    }

    /// Reads what follows `ALTER DOMAIN` or `ALTER TYPE`.
    pub(super) fn alter_domain(&mut self, mut sql: Cursor<'_>) -> Option<()> {
        let name = self.search(sql.qualified()?, |name| self.domains.contains_key(name));
        let mut table = Table {
            name: name.clone(),
            ..Table::default()
        };
        if sql.eat("add value") {
            sql.eat("if not exists");
            if let Type::Enum(members) = &mut self.domains.get_mut(&name)?.column.kind {
                members.push(sql.name()?);
            }
        } else if sql.eat("add") {
            self.check(&mut sql.find("check")?, String::new(), &mut table)?;
            // isql adds a domain's check after the tables that have it.
            let (own, check) = (name.sql(self.schema.dialect), table.checks.pop()?);
            for table in self.tables.values_mut() {
                let columns = table.columns.iter().filter(|column| column.type_sql == own);
                table
                    .checks
                    .extend(columns.map(|column| on_column(&check, &column.name)));
            }
            self.domains.get_mut(&name)?.checks.push(check);
        } else {
            sql.expect("owner|set|validate")?;
        }
        Some(())
    }

    /// A composite type or a range stays unknown, unless none of its parts is text. The former has the
    /// collation of its fields.
    pub(super) fn create_type(&mut self, mut sql: Cursor<'_>) -> Option<()> {
        let name = self.qualify(sql.qualified()?);
        let (mut members, mut parts) = (None, Vec::new());
        if sql.eat("as enum") {
            members = Some(sql.names()?);
        } else if sql.eat("as range") {
            parts.push(
                self.column_type(&mut sql.group()?.find("subtype =")?)?
                    .column,
            );
        } else if sql.eat("as") {
            for field in sql.group()?.items() {
                parts.push(self.column(field, &mut Table::default())?);
            }
        }
        let has_text = (parts.iter()).any(|own| own.kind.is_text() || own.kind == Type::Unknown);
        let collations = parts.into_iter().filter_map(|own| own.collation);
        let column = Column {
            kind: match members {
                Some(members) => Type::Enum(members),
                None if has_text => Type::Unknown,
                None => Type::Other,
            },
            collation: collations.reduce(|a, b| if a == b { a } else { MIXED.into() }),
            storage: Storage::Fixed(4),
            ..Column::default()
        };
        self.domains.insert(
            name,
            Domain {
                column,
                checks: Vec::new(),
            },
        );
        Some(())
    }
}

/// A domain's check, as one of a column.
fn on_column(check: &Check, column: &str) -> Check {
    let (dialect, tokens) = (check.condition.syntax.dialect, check.condition.tokens());
    let is_value =
        |token: &crate::sql::Token| token.is_name() && token.value.eq_ignore_ascii_case("value");
    let text = tokens
        .cursor()
        .replace(|_, token| is_value(token).then(|| quote::name(dialect, column)));
    Check {
        name: check.name.clone(),
        condition: Sql::new(text, dialect),
        is_of_domain: true,
        ..*check
    }
}
