//! Views, routines, triggers and the like, and the statements that are attached to them.

use collatrix::Dialect;

use super::Reader;
use crate::schema::{Code, CodeKind, Name};
use crate::sql::{Cursor, Sql, is_mysql};

pub fn kind(word: &str, is_materialized: bool) -> Option<CodeKind> {
    use CodeKind::*;
    let all = [
        View,
        Function,
        Procedure,
        Package,
        Trigger,
        Event,
        Rule,
        Policy,
        Publication,
        Statistics,
    ];
    let kind = all.into_iter().find(|kind| kind.word() == word)?;
    Some(if is_materialized {
        MaterializedView
    } else {
        kind
    })
}

impl Reader {
    /// Where it is kept, and its table. `rest` follows its name.
    fn identify(
        &self,
        kind: CodeKind,
        name: Name,
        mut rest: Cursor<'_>,
    ) -> ((CodeKind, Name, String), Option<Name>) {
        let dialect = self.schema.dialect;
        let marker = match kind {
            CodeKind::Rule if rest.find("to").is_some() => Some("to"),
            CodeKind::Trigger if dialect == Dialect::Firebird => Some("for|on"),
            CodeKind::Trigger | CodeKind::Policy | CodeKind::Rule => Some("on"),
            CodeKind::Statistics => Some("from"),
            _ => None,
        };
        let table = marker.and_then(|marker| Some(self.resolve(rest.find(marker)?.qualified()?)));
        let name = match &table {
            Some(table) => Name {
                schema: table.schema.clone(),
                ..name
            },
            None => self.qualify(name),
        };
        let variant = match (kind, &table) {
            _ if dialect != Dialect::Postgres => String::new(),
            (_, Some(table)) => table.name.clone(),
            (CodeKind::Function | CodeKind::Procedure, _) => {
                rest.group().map_or("", Cursor::text).to_owned()
            }
            (CodeKind::Publication, _) => rest.text().to_owned(),
            _ => String::new(),
        };
        ((kind, name, variant), table)
    }

    pub(super) fn create_code(
        &mut self,
        kind: CodeKind,
        mut sql: Cursor<'_>,
        whole: Cursor<'_>,
    ) -> Option<()> {
        sql.eat("body");
        let (key, table) = self.identify(kind, sql.qualified()?, sql);
        if let Some(view) = table
            .clone()
            .filter(|own| kind == CodeKind::Statistics && self.is_view(own))
        {
            self.attach_to(view, "", whole);
        }
        self.add_code(key, table, whole);
        Some(())
    }

    pub(super) fn add_code(
        &mut self,
        key: (CodeKind, Name, String),
        table: Option<Name>,
        whole: Cursor<'_>,
    ) {
        let mut settings = self.settings.clone();
        settings.database = settings.database.or_else(|| self.database_default(&key.1));
        // MySQL's code is created again under its own `sql_mode`, and so in its own syntax.
        let definition = match is_mysql(self.schema.dialect) {
            true => Sql {
                text: whole.text().to_owned(),
                syntax: whole.syntax,
            },
            false => whole.sql(),
        };
        self.created += 1;
        let code = Code {
            kind: key.0,
            name: key.1.clone(),
            table,
            definition,
            settings,
        };
        self.code.insert(key, (self.created, code));
    }

    pub(super) fn drop_code(&mut self, kind: CodeKind, name: Name, rest: Cursor<'_>) {
        let (key, _) = self.identify(kind, name, rest);
        self.schema
            .attachments
            .remove(&(key.1.clone(), String::new()));
        self.code.remove(&key);
    }

    pub(super) fn is_view(&self, name: &Name) -> bool {
        let kinds = [CodeKind::View, CodeKind::MaterializedView];
        kinds.iter().any(|kind| {
            self.code
                .contains_key(&(*kind, name.clone(), String::new()))
        })
    }

    pub(super) fn attach_to(&mut self, owner: Name, part: &str, statement: Cursor<'_>) {
        let all = self
            .schema
            .attachments
            .entry((owner, part.to_owned()))
            .or_default();
        all.push(statement.sql().text);
    }

    /// Keeps a GRANT, REVOKE, COMMENT or REFRESH, if it is about something that a script may drop.
    pub(super) fn attach(&mut self, whole: Cursor<'_>) {
        if let Some((owner, part)) = self.subject(whole) {
            self.attach_to(owner, &part, whole);
        }
    }

    fn subject(&self, whole: Cursor<'_>) -> Option<(Name, String)> {
        let mut sql = whole.find("on|refresh")?;
        if sql.eat("constraint|trigger|policy|rule") {
            let part = sql.name()?;
            return Some((self.resolve(sql.find("on")?.qualified()?), part));
        } else if is_mysql(self.schema.dialect) && sql.at("function|procedure") {
            let kind = sql.take()?.value.to_ascii_lowercase();
            return Some((self.qualify(sql.qualified()?), kind));
        }
        sql.eat("materialized");
        let view = match sql.eat("column") {
            true => {
                let path = sql.until("is");
                let mut table = path.after(path.tokens.len().checked_sub(2)?).since(path);
                table.qualified()?
            }
            false => {
                sql.eat("table|view");
                sql.qualified()?
            }
        };
        Some((self.resolve(view), String::new())).filter(|(view, _)| self.is_view(view))
    }
}
