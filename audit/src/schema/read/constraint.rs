//! Indexes, keys and checks.

use collatrix::Dialect;
use collatrix::audit::Nulls;

use super::Reader;
use crate::schema::{Check, ForeignKey, Index, IndexKind, Name, Part, Table};
use crate::sql::{Cursor, is_mysql};

/// What may follow the columns of a foreign key's parent, in a column's definition too.
const ACTIONS: [&str; 7] = [
    "on delete|update cascade|restrict",
    "on delete|update set|no null|default|action",
    "match full|partial|simple",
    "not valid|deferrable|enforced",
    "deferrable|enforced",
    "initially deferred|immediate",
    "no inherit",
];

impl Index {
    pub(super) fn read_nulls(&mut self, sql: &mut Cursor<'_>) {
        sql.eat("nulls distinct");
        if sql.eat("nulls not distinct") {
            self.nulls = Some(Nulls::NotDistinct);
        }
    }

    fn read_method(&mut self, sql: &mut Cursor<'_>) {
        if sql.eat("using") {
            self.method = sql
                .name()
                .unwrap_or_default()
                .to_ascii_lowercase()
                .replace("btree", "");
        }
    }

    /// Reads the parts, and all that follows them.
    fn read_rest(&mut self, mut sql: Cursor<'_>) -> Option<()> {
        self.read_method(&mut sql);
        let mut start = sql;
        let is_computed = sql.eat("computed by") || sql.eat("computed");
        self.parts = match is_computed {
            true => vec![Part {
                value: sql.group()?.sql(),
                column: None,
                ..Part::of_column("", sql.syntax.dialect)
            }],
            false => sql.group()?.items().map(part).collect::<Option<_>>()?,
        };

        self.definition = is_mysql(sql.syntax.dialect).then(|| start.until("algorithm|lock").sql());
        if self.parts.iter().any(|part| part.operator.is_some()) {
            self.kind = IndexKind::Exclusion;
        }
        while !sql.is_empty() {
            self.read_nulls(&mut sql);
            if is_mysql(sql.syntax.dialect) {
                self.read_method(&mut sql);
            }
            if sql.eat("where") {
                self.predicate = Some(sql.until("deferrable|initially").sql());
            }
            sql.skip();
        }
        Some(())
    }
}

fn part(mut sql: Cursor<'_>) -> Option<Part> {
    let (start, dialect) = (sql, sql.syntax.dialect);
    let mut part = Part::of_column("", dialect);
    part.column = if sql.at("(") {
        None
    } else {
        Some(sql.qualified()?.name)
    };
    match (&part.column, sql.group()) {
        (Some(name), group) if group.is_none() || is_mysql(dialect) => {
            part = Part::of_column(name, dialect);
            part.prefix = group.and_then(|size| size.peek()?.value.parse().ok());
        }
        _ => (part.value, part.column) = (sql.since(start).sql(), None),
    }
    while let Some(token) = sql.peek() {
        if sql.eat("collate") {
            part.collation = sql.qualified();
        } else if sql.eat("without overlaps") {
            part.operator = Some("&&".to_owned());
        } else if sql.eat("with") {
            part.operator = Some(sql.until(",").text().to_owned());
        } else {
            if token.is_name() && !token.is("asc|desc|nulls|first|last") {
                part.class = Some(token.value.clone());
            }
            sql.skip();
        }
    }
    Some(part)
}

/// Whether an item in a table's definition is no column.
pub fn is_constraint(item: Cursor<'_>) -> bool {
    let is_mysql = is_mysql(item.syntax.dialect);
    item.at("constraint|unique|check")
        || [
            "primary|foreign key",
            "exclude using|(",
            "period for",
            "not null",
        ]
        .iter()
        .any(|start| item.at(start))
        || is_mysql && (item.at("key|index|fulltext|spatial") || item.at("vector key|index"))
}

impl Reader {
    pub(super) fn constraint(&self, mut sql: Cursor<'_>, table: &mut Table) -> Option<()> {
        let mut name = String::new();
        if sql.eat("constraint") && !sql.at("primary|unique|foreign|check") {
            sql.eat("if not exists");
            name = sql.name()?;
        }
        if sql.eat("check") {
            return self.check(&mut sql, name, table);
        } else if sql.eat("foreign key") {
            sql.until("(");
            let columns = sql.names()?;
            sql.expect("references")?;
            let key = self.references(&mut sql, name, columns, table)?;
            table.foreign_keys.push(key);
            return Some(());
        } else if sql.at("period for") || sql.at("not null") || sql.at("spatial|vector") {
            return Some(());
        }
        let word = sql.take()?.value.to_ascii_lowercase();
        let kind = match &*word {
            "primary" => IndexKind::Primary,
            "unique" => IndexKind::Unique,
            "exclude" => IndexKind::Exclusion,
            "fulltext" => IndexKind::Fulltext,
            _ => IndexKind::Plain,
        };
        sql.eat("key|index");
        sql.eat("if not exists");
        let mut index = Index {
            name,
            kind,
            ..Index::default()
        };
        index.read_nulls(&mut sql);
        if !sql.at("(|using") {
            index.name = sql.name()?;
        }
        index.read_rest(sql)?;
        self.add_index(table, index);
        Some(())
    }

    /// Adds an index, under the name that the server gives it.
    pub(super) fn add_index(&self, table: &mut Table, mut index: Index) {
        let columns = Vec::from_iter(
            index
                .parts
                .iter()
                .map(|part| part.column.as_deref().unwrap_or("expr")),
        );
        let (own, is_mysql) = (&table.name.name, is_mysql(self.schema.dialect));
        index.name = match index.kind {
            IndexKind::Primary if is_mysql => "PRIMARY".to_owned(),
            _ if !index.name.is_empty() => index.name.clone(),
            _ if is_mysql => {
                let stem = index
                    .parts
                    .first()
                    .and_then(|part| part.column.as_deref())
                    .unwrap_or("functional_index");
                let mut names = [stem.to_owned()]
                    .into_iter()
                    .chain((2..).map(|number| format!("{stem}_{number}")));
                names
                    .find(|name| table.indexes.iter().all(|other| other.name != *name))
                    .unwrap_or_default()
            }
            IndexKind::Primary => format!("{own}_pkey"),
            IndexKind::Unique => format!("{own}_{}_key", columns.join("_")),
            IndexKind::Exclusion => format!("{own}_{}_excl", columns.join("_")),
            _ => format!("{own}_{}_idx", columns.join("_")),
        };
        table.indexes.push(index);
    }

    /// Passes what follows CHECK.
    pub(super) fn check(
        &self,
        sql: &mut Cursor<'_>,
        mut name: String,
        table: &mut Table,
    ) -> Option<()> {
        let condition = sql.group()?.sql();
        sql.eat("no inherit");
        let (is_enforced, is_validated) = (!sql.eat("not enforced"), !sql.eat("not valid"));
        sql.eat("enforced");
        if name.is_empty() {
            name = format!("{}_chk_{}", table.name.name, table.checks.len() + 1);
        }
        table.checks.extend(is_enforced.then_some(Check {
            name,
            condition,
            is_validated,
            is_of_domain: false,
        }));
        Some(())
    }

    /// Passes what follows REFERENCES. A script drops the key by its name, so a missing one is made
    /// as the server makes it.
    pub(super) fn references(
        &self,
        sql: &mut Cursor<'_>,
        mut name: String,
        columns: Vec<String>,
        table: &Table,
    ) -> Option<ForeignKey> {
        let mut parent = sql.qualified()?;
        if is_mysql(self.schema.dialect) {
            parent.schema = parent.schema.or(table.name.schema.clone());
        }
        let (parent, parent_columns, start) = (self.resolve(parent), sql.names(), *sql);
        while ACTIONS.iter().any(|action| sql.eat(action)) {
            sql.group();
        }
        if name.is_empty() && is_mysql(self.schema.dialect) {
            let stem = format!("{}_ibfk_", table.name.name);
            let numbers = table
                .foreign_keys
                .iter()
                .filter_map(|key| key.name.strip_prefix(&stem)?.parse::<u32>().ok());
            name = format!("{stem}{}", numbers.max().unwrap_or(0).saturating_add(1));
        } else if name.is_empty() {
            name = format!("{}_{}_fkey", table.name.name, columns.join("_"));
        }
        let actions = sql.since(start).sql().text;
        Some(ForeignKey {
            name,
            columns,
            parent,
            parent_columns,
            actions,
        })
    }

    pub(super) fn create_index(
        &mut self,
        mut sql: Cursor<'_>,
        modifiers: Cursor<'_>,
        whole: Cursor<'_>,
    ) -> Option<()> {
        sql.eat("concurrently");
        sql.eat("if not exists");
        let mut index = Index::default();
        if !sql.at("on") {
            index.name = sql.qualified()?.name;
        }
        index.is_inactive = sql.eat("inactive");
        index.read_method(&mut sql);
        sql.expect("on")?;
        sql.eat("only");
        let table = self.resolve(sql.qualified()?);
        if self.is_view(&table) {
            self.attach_to(table, "", whole);
            return Some(());
        } else if modifiers.find("spatial|vector").is_some() {
            return Some(());
        } else if modifiers.find("unique").is_some() {
            index.kind = IndexKind::Unique;
        } else if modifiers.find("fulltext").is_some() {
            index.kind = IndexKind::Fulltext;
        }
        index.read_rest(sql)?;
        if !self.tables.contains_key(&table) {
            self.gap("this index is on a table that is not defined", whole.text());
            return Some(());
        }
        self.change(&table, |this, table| {
            this.add_index(table, index);
            Some(())
        })
    }

    pub(super) fn alter_index(&mut self, mut sql: Cursor<'_>) -> Option<()> {
        let name = self.qualify(sql.qualified()?);
        if sql.eat("attach partition") {
            // A partition's index is judged with its parent's, which covers all the rows.
            let own = self.qualify(sql.qualified()?);
            self.indexes_beside(&own)
                .for_each(|indexes| indexes.retain(|index| index.name != own.name));
        } else if sql.at("inactive|active") {
            let all = self.indexes_beside(&name).flatten();
            all.filter(|index| index.name == name.name)
                .for_each(|index| index.is_inactive = sql.at("inactive"));
        }
        Some(())
    }

    /// The indexes of each table in the schema of `name`.
    fn indexes_beside(&mut self, name: &Name) -> impl Iterator<Item = &mut Vec<Index>> {
        let tables = self
            .tables
            .values_mut()
            .filter(|table| table.name.schema == name.schema);
        tables.map(|table| &mut table.indexes)
    }

    pub(super) fn drop_index(&mut self, name: &str, mut rest: Cursor<'_>) {
        let only = (self.schema.dialect != Dialect::Postgres && rest.eat("on"))
            .then(|| rest.qualified())
            .flatten();
        let only = only.map(|table| self.resolve(table));
        let tables = self
            .tables
            .values_mut()
            .filter(|table| only.as_ref().is_none_or(|only| *only == table.name));
        tables.for_each(|table| table.indexes.retain(|index| index.name != name));
    }
}
