//! The one model of a database, which servers and dumps both fill by way of their SQL.

mod read;
mod types;
mod wrappers;

use std::collections::{BTreeSet, HashMap};
use std::fmt;

use collatrix::audit::Nulls;
use collatrix::internal::charset::is_raw;
use collatrix::{Charset, Dialect};

pub use self::read::{Reader, Settings, TextClauses};
pub use self::types::{Storage, Type};
pub use self::wrappers::{ANY_CALL, ANY_CAST, rare_calls};
use crate::Gap;
use crate::sql::{Sql, is_mysql, quote};

/// The collation of PostgreSQL's type `name`, which does not yield to a column's as the default does.
pub const NAME_COLLATION: &str = "postgres:C";
/// The keywords, functions and variables of triggers that give that type.
pub const NAME_FUNCTIONS: &str = "user|current_user|session_user|current_role|current_catalog|\
    current_database|current_schema|current_schemas|pg_get_userbyid|pg_client_encoding|getdatabaseencoding|\
    tg_name|tg_relname|tg_table_name|tg_table_schema";

/// A name within a schema, which in MySQL is a database.
#[derive(Clone, Debug, Default, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Name {
    pub schema: Option<String>,
    pub name: String,
}

impl Name {
    pub fn new(schema: Option<&str>, name: &str) -> Self {
        Self {
            schema: schema.map(str::to_owned),
            name: name.to_owned(),
        }
    }

    pub fn sql(&self, dialect: Dialect) -> String {
        let parts = self.schema.iter().chain([&self.name]);
        Vec::from_iter(parts.map(|part| quote::name(dialect, part))).join(".")
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.schema
            .iter()
            .try_for_each(|schema| write!(f, "{schema}."))?;
        f.write_str(&self.name)
    }
}

/// Collations are given by the library's names for them.
pub struct Schema {
    pub dialect: Dialect,
    /// The server's major and minor version, if it is known.
    pub version: Option<(u32, u32)>,
    /// The default collation of each of MySQL's databases. The other engines have one, with no name.
    pub defaults: HashMap<Option<String>, String>,
    /// PostgreSQL's, or Firebird's default.
    pub encoding: Option<Charset>,
    /// In bytes, where it is known.
    pub page_size: Option<usize>,
    /// Those that the database defines; of a live server, all that it has.
    pub collations: HashMap<Name, String>,
    /// PostgreSQL's types and domains that have a collation other than the default, by bare name.
    pub collated_types: HashMap<String, String>,
    pub tables: Vec<Table>,
    /// The place of each table.
    pub places: HashMap<Name, usize>,
    pub code: Vec<Code>,
    /// The statements that give an object its owner, grants, comments and indexes, which are lost if
    /// it is dropped. One that belongs to a table is found by that and its own name.
    pub attachments: HashMap<(Name, String), Vec<String>>,
    /// The roles, as SQL, to which PostgreSQL's default privileges give a view when it is created.
    pub default_grantees: BTreeSet<String>,
    /// MySQL's foreign keys in databases that are not read: the parent, its column, and the child.
    pub outside_keys: Vec<(Name, String, Name)>,
    /// What could not be read.
    pub gaps: Vec<Gap>,
}

#[derive(Clone, Default)]
pub struct Table {
    /// Tells it from an earlier table of its name, which the dump has dropped.
    pub id: usize,
    pub name: Name,
    pub columns: Vec<Column>,
    pub indexes: Vec<Index>,
    pub foreign_keys: Vec<ForeignKey>,
    pub checks: Vec<Check>,
    pub partitioning: Option<Partitioning>,
    /// In PostgreSQL, the table of which it is a partition. It has that one's columns.
    pub partition_of: Option<Name>,
    /// In PostgreSQL, the tables that it inherits from.
    pub parents: Vec<Name>,
    /// In PostgreSQL, whether it has its columns from a type.
    pub is_typed: bool,
    /// Whether another inherits from it.
    pub has_heirs: bool,
    /// MySQL's default collation for it.
    pub collation: Option<String>,
    /// MySQL's, in lower case.
    pub engine: String,
    /// InnoDB's, in lower case.
    pub row_format: String,
    /// If MariaDB keeps its history, the column that says when a row was replaced.
    pub row_end: Option<String>,
    /// Whether its rows lie elsewhere, as those of a foreign table do.
    pub is_external: bool,
}

#[derive(Clone, Default)]
pub struct Column {
    pub name: String,
    pub kind: Type,
    /// The type as SQL, without charset and collation.
    pub type_sql: String,
    /// What a value that is not text takes in a row.
    pub storage: Storage,
    /// None is PostgreSQL's default, or elsewhere one that is not known.
    pub collation: Option<String>,
    pub is_required: bool,
    /// Whether an INSERT that names no columns leaves it out.
    pub is_invisible: bool,
    pub default: Option<Sql>,
    /// Whether the server numbers the rows in it.
    pub is_counter: bool,
    pub generated: Option<Sql>,
    /// Whether it is generated each time that it is read.
    pub is_virtual: bool,
    /// What a change of its type must say again. In MySQL that is the rest of its definition, and in
    /// PostgreSQL such clauses as `SET STORAGE MAIN`.
    pub properties: Vec<String>,
}

impl Column {
    /// Whether its type is `citext`, an array of that, or a domain that may be one of them.
    pub fn may_be_citext(&self) -> bool {
        let is_built_in = self.type_sql.ends_with(']') || self.type_sql == "bpchar";
        self.kind == Type::Collatable && (self.type_sql.contains("citext") || !is_built_in)
    }
}

#[derive(Clone, Copy, Default, Eq, PartialEq)]
pub enum IndexKind {
    Primary,
    Unique,
    Exclusion,
    #[default]
    Plain,
    Fulltext,
}

#[derive(Clone, Default)]
pub struct Index {
    pub name: String,
    pub kind: IndexKind,
    pub parts: Vec<Part>,
    pub predicate: Option<Sql>,
    /// Where it says otherwise than its engine.
    pub nulls: Option<Nulls>,
    /// Such as `hash` or `gin`; empty for a B-tree.
    pub method: String,
    /// Whether the server does not hold the rows to it now.
    pub is_inactive: bool,
    /// In MySQL, its SQL from the parts on.
    pub definition: Option<Sql>,
}

/// A column or an expression in an index.
#[derive(Clone)]
pub struct Part {
    pub value: Sql,
    /// Its name, if it is a column.
    pub column: Option<String>,
    pub prefix: Option<usize>,
    /// The name after COLLATE.
    pub collation: Option<Name>,
    /// PostgreSQL's operator class.
    pub class: Option<String>,
    /// Its operator, in an exclusion constraint.
    pub operator: Option<String>,
}

#[derive(Clone)]
pub struct ForeignKey {
    pub name: String,
    pub columns: Vec<String>,
    pub parent: Name,
    /// None for the parent's primary key.
    pub parent_columns: Option<Vec<String>>,
    /// All that follows those, such as `ON DELETE CASCADE`.
    pub actions: String,
}

#[derive(Clone)]
pub struct Check {
    pub name: String,
    pub condition: Sql,
    /// Whether the stored rows are held to it.
    pub is_validated: bool,
    /// Whether it is a domain's, and so keeps the domain's collation.
    pub is_of_domain: bool,
}

#[derive(Clone)]
pub struct Partitioning {
    /// `list`, `range`, `hash` or `key`.
    pub method: String,
    pub key: Vec<Sql>,
    /// In MySQL, the columns by which each partition is divided again.
    pub subkey: Vec<Sql>,
    /// MySQL's.
    pub partitions: Vec<Partition>,
}

#[derive(Clone)]
pub struct Partition {
    pub name: String,
    /// The tuples of a list, or the one that a range stays below. The default partition has none.
    pub bounds: Vec<Vec<Sql>>,
}

#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub enum CodeKind {
    View,
    MaterializedView,
    Function,
    Procedure,
    Package,
    Trigger,
    Event,
    Rule,
    Policy,
    Publication,
    Statistics,
    /// A default, a check or the like.
    Expression,
    /// An operator, an aggregate or a cast of PostgreSQL. It matters only for the functions that it calls.
    Wrapper,
    /// An extension of PostgreSQL, or one of its functions or operators. Its code is not read.
    Extension,
}

impl CodeKind {
    pub fn word(self) -> &'static str {
        match self {
            Self::View => "view",
            Self::MaterializedView => "materialized view",
            Self::Function => "function",
            Self::Procedure => "procedure",
            Self::Package => "package",
            Self::Trigger => "trigger",
            Self::Event => "event",
            Self::Rule => "rule",
            Self::Policy => "policy",
            Self::Publication => "publication",
            Self::Statistics => "statistics",
            Self::Expression => "expression",
            Self::Wrapper => "wrapper",
            Self::Extension => "extension",
        }
    }

    /// Whether it is judged only as a part of the code that uses it.
    pub fn is_judged_in_use(self) -> bool {
        matches!(self, Self::Wrapper | Self::Extension)
    }

    /// Whether the server remakes it when it alters its table.
    pub fn is_part_of_table(self) -> bool {
        matches!(self, Self::Statistics | Self::Expression)
    }

    pub fn is_view(self) -> bool {
        matches!(self, Self::View | Self::MaterializedView)
    }
}

/// A view, a routine, a trigger or the like.
pub struct Code {
    pub kind: CodeKind,
    pub name: Name,
    /// The table or view that it belongs to.
    pub table: Option<Name>,
    /// The statement that creates it.
    pub definition: Sql,
    /// What was in force then.
    pub settings: Settings,
}

impl Schema {
    pub fn table(&self, name: &Name) -> Option<(usize, &Table)> {
        self.places.get(name).map(|at| (*at, &self.tables[*at]))
    }

    /// The encoding, if it is PostgreSQL's SQL_ASCII, which does not say what any column's bytes mean.
    pub fn raw_encoding(&self) -> Option<Charset> {
        self.encoding
            .filter(|own| self.dialect == Dialect::Postgres && is_raw(*own))
    }

    /// The default collation where a table or a routine lives.
    pub fn default_for(&self, name: &Name) -> Option<&String> {
        self.defaults.get(if is_mysql(self.dialect) {
            &name.schema
        } else {
            &None
        })
    }

    /// The library's name for the collation after a COLLATE, unless that is PostgreSQL's default.
    pub fn collation(&self, name: &Name) -> Option<String> {
        let within = |schema| self.collations.get(&Name::new(Some(schema), &name.name));
        let own = self.collations.get(name);
        match name.schema {
            _ if self.dialect == Dialect::Postgres && name.name == "default" => return None,
            None => own
                .or_else(|| within("pg_catalog"))
                .or_else(|| within("public")),
            Some(_) => own,
        }
        .cloned()
        .or_else(|| Some(format!("{}:{}", self.dialect, name.name)))
    }

    /// The tables that are no partitions, each after its place.
    pub fn roots(&self) -> impl Iterator<Item = (usize, &Table)> {
        self.tables
            .iter()
            .enumerate()
            .filter(|(_, table)| table.partition_of.is_none())
    }

    /// A table and then those of which it is a partition, up to the root.
    pub fn lineage(&self, table: usize) -> impl Iterator<Item = usize> {
        let parent = |at: &usize| {
            self.places
                .get(self.tables[*at].partition_of.as_ref()?)
                .copied()
        };
        std::iter::successors(Some(table), parent).take(self.tables.len())
    }
}

impl Table {
    /// The place of a column. Only MySQL, whose tables have an engine, ignores the case of its name.
    pub fn column(&self, name: &str) -> Option<usize> {
        let find = |is_same: &dyn Fn(&str) -> bool| {
            self.columns.iter().position(|column| is_same(&column.name))
        };
        find(&|own| own == name).or_else(|| {
            let name = (!self.engine.is_empty()).then(|| name.to_lowercase())?;
            find(&|own| own.to_lowercase() == name)
        })
    }

    /// The columns that an expression names.
    pub fn columns_in(&self, sql: &Sql) -> Vec<usize> {
        let tokens = sql.tokens();
        let names = tokens
            .cursor()
            .tokens
            .iter()
            .filter(|token| token.is_name());
        let mut columns = Vec::from_iter(names.filter_map(|token| self.column(&token.value)));
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    /// The columns that name a row: the primary key, or else a unique key that has no NULL.
    pub fn row_key(&self) -> Vec<usize> {
        let columns = |index: &Index| -> Option<Vec<usize>> {
            index
                .parts
                .iter()
                .map(|part| self.column(part.column.as_ref()?))
                .collect()
        };
        let of_kind = |kind| {
            let whole = self
                .indexes
                .iter()
                .filter(move |index| index.kind == kind && index.predicate.is_none());
            whole.filter_map(columns)
        };
        let is_required = |key: &Vec<usize>| key.iter().all(|at| self.columns[*at].is_required);
        let key = of_kind(IndexKind::Primary).next();
        key.or_else(|| of_kind(IndexKind::Unique).find(is_required))
            .unwrap_or_default()
    }
}

impl Index {
    pub fn is_unique(&self) -> bool {
        matches!(self.kind, IndexKind::Primary | IndexKind::Unique)
    }
}

impl Part {
    pub fn of_column(name: &str, dialect: Dialect) -> Self {
        Self {
            value: Sql::new(quote::name(dialect, name), dialect),
            column: Some(name.to_owned()),
            prefix: None,
            collation: None,
            class: None,
            operator: None,
        }
    }
}
