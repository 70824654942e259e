//! Builds a [`Schema`] from statements. Each reader returns `None` for what it does not understand,
//! which makes a gap.

mod alter;
mod code;
mod column;
mod constraint;
mod defaults;
mod expressions;
mod partition;
mod table;
mod wrappers;

use std::collections::{BTreeSet, HashMap};

use collatrix::{Charset, Dialect};

pub use self::defaults::TextClauses;
use super::{Check, Code, CodeKind, Column, NAME_COLLATION, Name, Schema, Table};
use crate::Gap;
use crate::sql::{Cursor, Syntax, Tokens, is_mysql};

/// The statements that change neither the schema nor a row.
const HARMLESS: &str = "set|select|begin|start|commit|end|lock|unlock|flush|analyze|vacuum|optimize|\
    show|reset|checkpoint|savepoint|release|change|stop|connect|shell|exit|quit|explain|declare|security|\
    cluster|reindex|install|values|with";
/// The objects that hold no text. Those that can compare any are read when they are created.
const HARMLESS_OBJECTS: &str = "sequence|generator|role|user|group|aggregate|operator|cast|language|\
    statistics|server|tablespace|exception|search|conversion|subscription|transform|method|mapping|\
    shadow|extension|wrapper|privileges|large|logfile|filter";
const OBJECTS: &str = "table|index|view|function|procedure|package|trigger|event|rule|policy|\
    publication|database|schema|domain|type|collation|character";
/// How much of a statement a gap quotes.
const QUOTED_CHARS: usize = 60;

/// What is in force when a statement runs.
#[derive(Clone, Default)]
pub struct Settings {
    /// Where the statement starts in a dump.
    pub line: Option<u64>,
    /// The schemas in which a bare name is looked for. In MySQL, the database in use.
    pub search_path: Vec<String>,
    pub sql_mode: Option<String>,
    /// MySQL's name for the collation of literals.
    pub connection: Option<String>,
    /// The database's default collation, which a routine's variables keep.
    pub database: Option<String>,
}

/// A domain or an enumeration: what it gives a column, and its checks on `VALUE`.
#[derive(Clone)]
struct Domain {
    column: Column,
    checks: Vec<Check>,
}

pub struct Reader {
    /// All but the tables and the code, which are added at the end.
    pub schema: Schema,
    pub settings: Settings,
    /// The collation that the user says a database has by default, and its charset.
    pub assumed: Option<(String, Charset)>,
    /// The row format that InnoDB gives a table that names none.
    pub row_format: Option<String>,
    tables: HashMap<Name, Table>,
    /// Each after its place in the order of creation. PostgreSQL's routines differ by their parameters.
    code: HashMap<(CodeKind, Name, String), (usize, Code)>,
    /// How many tables and pieces of code have been created.
    created: usize,
    domains: HashMap<Name, Domain>,
    /// The default collations that Firebird's `ALTER CHARACTER SET` has changed.
    charset_defaults: HashMap<Charset, String>,
}

impl Reader {
    pub fn new(dialect: Dialect) -> Self {
        Self {
            schema: Schema {
                dialect,
                version: None,
                defaults: HashMap::new(),
                encoding: None,
                page_size: None,
                collations: HashMap::new(),
                collated_types: HashMap::from([("name".into(), NAME_COLLATION.into())]),
                tables: Vec::new(),
                places: HashMap::new(),
                code: Vec::new(),
                attachments: HashMap::new(),
                default_grantees: BTreeSet::new(),
                outside_keys: Vec::new(),
                gaps: Vec::new(),
            },
            settings: Settings::default(),
            assumed: None,
            row_format: None,
            tables: HashMap::new(),
            code: HashMap::new(),
            created: 0,
            domains: HashMap::new(),
            charset_defaults: HashMap::new(),
        }
    }

    pub fn read(&mut self, statement: &str, syntax: Syntax) {
        let tokens = Tokens::new(statement, syntax);
        if self.statement(tokens.cursor()).is_none() || !tokens.cursor().is_balanced() {
            self.gap("this statement cannot be followed", tokens.cursor().text());
        }
    }

    /// Notes something about a statement that leaves the audit incomplete.
    pub fn gap(&mut self, reason: &str, statement: &str) {
        // No more of a statement is shown than names its object, since the rest may be a password.
        let start = statement.split(['\'', '(']).next().unwrap_or_default();
        let words = Vec::from_iter(start.split_whitespace().take(QUOTED_CHARS)).join(" ");
        let shown = String::from_iter(words.chars().take(QUOTED_CHARS));
        let mut gap = Gap::new("", format!("{reason}: {shown} …"));
        gap.line = self.settings.line;
        self.schema.gaps.push(gap);
    }

    fn statement(&mut self, whole: Cursor<'_>) -> Option<()> {
        let mut sql = whole;
        if sql.eat("create|recreate") {
            self.create(sql, whole)
        } else if sql.eat("alter") {
            self.alter(sql, whole)
        } else if sql.eat("drop") {
            self.drop(sql)
        } else if sql.eat("use") {
            self.settings.search_path = vec![sql.name()?];
            Some(())
        } else if sql.at("grant|revoke|comment|refresh") {
            self.attach(whole);
            Some(())
        } else {
            let writes = sql
                .tokens
                .iter()
                .any(|token| token.is("into|insert|update|delete"));
            (sql.is_empty() || sql.at(HARMLESS) && !(writes && sql.at("select|with"))).then_some(())
        }
    }

    fn create<'a>(&mut self, mut sql: Cursor<'a>, whole: Cursor<'a>) -> Option<()> {
        let (modifiers, object) = object(&mut sql)?;
        let has = |words| modifiers.find(words).is_some();
        let exists = sql.eat("if not exists");
        match &*object {
            "table" if has("temporary|temp") && self.schema.dialect != Dialect::Firebird => None,
            "table" => self.create_table(sql, exists, has("foreign")),
            "index" => self.create_index(sql, modifiers, whole),
            "schema" if !is_mysql(self.schema.dialect) => Some(()),
            "database" | "schema" => self.define_database(sql, true),
            "domain" => self.create_domain(sql),
            "type" => self.create_type(sql),
            "collation" => self.create_collation(sql),
            "event" if sql.at("trigger") => Some(()),
            "operator" if sql.at("class|family") => Some(()),
            "operator" | "aggregate" => self.create_wrapper(sql, whole),
            "cast" => self.create_cast(sql, whole),
            "extension" => self.extension(sql, whole),
            _ => match code::kind(&object, has("materialized")) {
                Some(kind) => self.create_code(kind, sql, whole),
                None => is_harmless(&object).then_some(()),
            },
        }
    }

    fn alter<'a>(&mut self, mut sql: Cursor<'a>, whole: Cursor<'a>) -> Option<()> {
        let (dialect, (_, object)) = (self.schema.dialect, object(&mut sql)?);
        let is_renamed = sql.find("rename").or(sql.find("set schema")).is_some();
        let code = code::kind(&object, false);
        match (&*object, code) {
            ("privileges", _) => {
                if let Some(mut roles) = sql.find("grant").and_then(|own| own.find("on tables to"))
                {
                    let roles = roles.until("with").items().map(|role| role.sql().text);
                    self.schema.default_grantees.extend(roles);
                }
                Some(())
            }
            ("extension", _) => self.extension(sql, whole),
            _ if is_harmless(&object) => Some(()),
            ("collation", _) if is_renamed => self.rename_collation(sql),
            _ if is_renamed => None,
            ("table", _) => self.alter_table(sql, whole),
            ("view", _) if dialect == Dialect::Postgres => self.alter_table(sql, whole),
            ("index", _) => self.alter_index(sql),
            ("database" | "schema", _) if is_mysql(dialect) => self.define_database(sql, false),
            ("character", _) => self.alter_charset(sql),
            ("domain" | "type", _) => self.alter_domain(sql),
            ("publication", _) if sql.find("add|set table").is_some() => {
                self.create_code(CodeKind::Publication, sql, whole)
            }
            (_, Some(kind)) if dialect != Dialect::Postgres && sql.find("as|do").is_some() => {
                self.create_code(kind, sql, whole)
            }
            ("policy", _) => None,
            _ => Some(()),
        }
    }

    fn drop(&mut self, mut sql: Cursor<'_>) -> Option<()> {
        let (modifiers, object) = object(&mut sql)?;
        sql.eat("concurrently");
        sql.eat("if exists");
        let code = code::kind(&object, modifiers.at("materialized"));
        for mut item in sql.items().filter(|_| !is_harmless(&object)) {
            let name = item.qualified().unwrap_or_default();
            match (&*object, code) {
                ("table", _) => _ = self.tables.remove(&self.resolve(name)),
                ("index", _) => self.drop_index(&name.name, item),
                ("database" | "schema", _) => {
                    let is_kept = |own: &Name| own.schema.as_ref() != Some(&name.name);
                    self.tables.retain(|own, _| is_kept(own));
                    self.code.retain(|own, _| is_kept(&own.1));
                }
                (_, Some(kind)) => self.drop_code(kind, name, item),
                _ => {}
            }
        }
        Some(())
    }

    /// The full name of something that is being created.
    fn qualify(&self, mut name: Name) -> Name {
        name.schema = name
            .schema
            .or_else(|| self.settings.search_path.first().cloned());
        name
    }

    /// The full name of something that `exists` somewhere on the search path.
    fn search(&self, name: Name, exists: impl Fn(&Name) -> bool) -> Name {
        let path = self
            .settings
            .search_path
            .iter()
            .filter(|_| name.schema.is_none());
        let found = path
            .map(|schema| Name::new(Some(schema), &name.name))
            .find(exists);
        found.unwrap_or_else(|| self.qualify(name))
    }

    /// The full name of a table or a view.
    fn resolve(&self, name: Name) -> Name {
        self.search(name, |name| {
            self.tables.contains_key(name) || self.is_view(name)
        })
    }

    pub fn table(&self, name: Name) -> Option<&Table> {
        self.tables.get(&self.resolve(name))
    }

    pub fn has_tables(&self) -> bool {
        !self.tables.is_empty()
    }

    /// Changes a table. What `change` has done stays, even if it gives up.
    fn change(
        &mut self,
        name: &Name,
        change: impl FnOnce(&mut Self, &mut Table) -> Option<()>,
    ) -> Option<()> {
        let mut table = self.tables.remove(name)?;
        let done = change(self, &mut table);
        self.tables.insert(name.clone(), table);
        done
    }

    pub fn finish(self) -> Schema {
        let mut schema = self.schema;
        schema.tables.extend(self.tables.into_values());
        schema.tables.sort_by(|a, b| a.name.cmp(&b.name));
        let names = schema.tables.iter().map(|table| table.name.clone());
        schema.places.extend(names.zip(0..));
        for at in 0..schema.tables.len() {
            if let Some(root) = schema.lineage(at).skip(1).last() {
                schema.tables[at].columns = schema.tables[root].columns.clone();
            }
            for parent in schema.tables[at].parents.clone() {
                schema
                    .places
                    .get(&parent)
                    .into_iter()
                    .for_each(|at| schema.tables[*at].has_heirs = true);
            }
            table::complete(&mut schema.tables[at], schema.dialect);
            schema
                .gaps
                .extend(table::missing_columns(&schema.tables[at]));
        }
        let mut code = Vec::from_iter(self.code.into_values());
        code.sort_by_key(|(place, _)| *place);
        schema.code.extend(code.into_iter().map(|(_, code)| code));
        schema.code.extend(expressions::as_code(&schema));
        let domains = self.domains.into_iter();
        let collated = domains.filter_map(|(name, own)| Some((name.name, own.column.collation?)));
        schema.collated_types.extend(collated);
        schema
    }
}

fn is_harmless(object: &str) -> bool {
    HARMLESS_OBJECTS
        .split('|')
        .any(|harmless| harmless == object)
}

/// Passes the word for what a statement is about, and returns that after all that stood before it.
fn object<'a>(sql: &mut Cursor<'a>) -> Option<(Cursor<'a>, String)> {
    let start = *sql;
    while !sql.at(OBJECTS) && !sql.at(HARMLESS_OBJECTS) || sql.at("aggregate function") {
        // The name of a definer may be any word.
        if sql.take()?.is("=|@") {
            sql.take();
        }
    }
    let modifiers = sql.since(start);
    Some((modifiers, sql.take()?.value.to_ascii_lowercase()))
}
