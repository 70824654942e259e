//! Live databases, which are only ever read.

mod address;
mod firebird;
mod mysql;
mod postgres;
mod tls;

use collatrix::audit::{Nulls, ServerOrder};
use collatrix::{Charset, Dialect};

use self::address::Address;
use crate::ErrorKind::Query;
use crate::error::{Error, Result, Within};

/// A unique index or a primary key with text in it.
pub struct Index {
    pub table: String,
    pub name: String,
    pub columns: Vec<Column>,
    /// The table's primary key, by which a row is found.
    pub row_key: Vec<Column>,
    /// What follows FROM.
    pub source: String,
    pub nulls: Nulls,
    /// Whether it covers only the rows that meet a condition.
    pub is_partial: bool,
    /// Whether the server holds the rows to it now.
    pub is_enforced: bool,
    /// Why it cannot be judged.
    pub obstacle: Option<String>,
}

#[derive(Clone)]
pub struct Column {
    pub name: String,
    /// An expression for its value.
    pub sql: String,
    /// For text, the library's name for its collation.
    pub collation: Option<String>,
    /// The charset in which the value arrives, if that is not UTF-8.
    pub charset: Option<Charset>,
    pub prefix: Option<usize>,
    /// For text, the most characters that it may have, if it is declared.
    pub length: Option<usize>,
}

/// Something in a database that a change of collation can break.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Object {
    /// Such as `column`, `index`, `view` or `routine`.
    pub kind: String,
    /// After that of its table, if it has one.
    pub name: String,
}

pub const TABLE: &str = "table";
/// One that holds text.
pub const COLUMN: &str = "column";

/// A collation that a column or an index has.
pub struct InUse {
    /// The server's name for it.
    pub name: String,
    /// What follows COLLATE.
    pub sql: String,
    pub charset: Charset,
    /// As `table.index`.
    pub indexes: Vec<String>,
}

impl InUse {
    fn new(name: String, sql: String, charset: Charset) -> Self {
        Self {
            name,
            sql,
            charset,
            indexes: Vec::new(),
        }
    }
}

type Take<'a> = &'a mut dyn FnMut(&[Option<&[u8]>]) -> Result<()>;

pub trait Database {
    fn dialect(&self) -> Dialect;

    /// The engine's name and version.
    fn version(&self) -> &str;

    /// Streams the rows of a query. A failure leaves the connection fit for the next.
    fn for_each(&mut self, sql: &str, take: Take<'_>) -> Result<()>;

    fn unique_indexes(&mut self) -> Result<Vec<Index>>;

    /// A query for the kind and the name of each table, each column of text, and all that may depend
    /// on one but for its unique indexes.
    fn objects_query(&mut self) -> Result<String>;

    /// Fails if the catalog may leave out tables, for want of a grant.
    fn check_visibility(&mut self) -> Result<()> {
        Ok(())
    }

    fn collations(&mut self) -> Result<Vec<InUse>>;

    /// A query for the number, from 1, and the rank of each probe.
    fn rank_query(&self, collation: &InUse, probes: &[String]) -> Result<String>;
}

pub fn connect(url: &str) -> Result<Box<dyn Database>> {
    let address = Address::parse(url, |name| std::env::var(name).ok())?;
    let database: Result<Box<dyn Database>> = match address.dialect {
        Dialect::Postgres => postgres::Postgres::connect(&address).map(|db| Box::new(db) as _),
        Dialect::Firebird => firebird::Firebird::connect(&address).map(|db| Box::new(db) as _),
        _ => mysql::Mysql::connect(&address).map(|db| Box::new(db) as _),
    };
    database.map_err(|mut error| {
        error.kind = crate::ErrorKind::Connection;
        error.within(format_args!("cannot connect to {address}"))
    })
}

/// A driver's error, with all its causes.
fn failed(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Error {
    let error: Box<dyn std::error::Error> = error.into();
    let causes = std::iter::successors(Some(&*error), |error| error.source());
    Query.because(Vec::from_iter(causes.map(ToString::to_string)).join(": "))
}

impl dyn Database + '_ {
    /// All the rows of a small query, as text. NULL is empty.
    fn table<const N: usize>(&mut self, sql: &str) -> Result<Vec<[String; N]>> {
        let mut rows = Vec::new();
        let text = |cell: Option<&Option<&[u8]>>| {
            String::from_utf8_lossy(cell.copied().flatten().unwrap_or_default()).into_owned()
        };
        self.for_each(sql, &mut |row| {
            rows.push(std::array::from_fn(|at| text(row.get(at))));
            Ok(())
        })?;
        Ok(rows)
    }

    pub fn objects(&mut self) -> Result<Vec<Object>> {
        let sql = self.objects_query()?;
        let mut rows = self.table(&sql)?;
        rows.sort_unstable();
        rows.dedup();
        let object = |[kind, name]: [String; 2]| Object {
            kind: kind.trim_end().to_owned(),
            name,
        };
        Ok(rows.into_iter().map(object).collect())
    }

    pub fn is_alive(&mut self) -> bool {
        let from = if self.dialect() == Dialect::Firebird {
            " FROM RDB$DATABASE"
        } else {
            ""
        };
        self.table::<1>(&format!("SELECT 'a'{from}")).is_ok()
    }

    /// Has the server sort the probes.
    pub fn order(&mut self, collation: &InUse) -> Result<ServerOrder> {
        let probes = ServerOrder::probes(collation.charset);
        let rows = self.table(&self.rank_query(collation, &probes)?);
        let rows = rows.within(format_args!("cannot sort under {}", collation.name))?;
        if rows.len() != probes.len() {
            return Err(Query.because(format!("the server lost probes under {}", collation.name)));
        }
        let (mut ranked, parse) = (Vec::new(), |text: String| {
            text.trim().parse::<u64>().map_err(failed)
        });
        for [number, rank] in rows {
            ranked.push((parse(number)?, parse(rank)?));
        }
        ranked.sort_unstable();
        let ranks: Vec<u64> = ranked.iter().map(|pair| pair.1).collect();
        Ok(ServerOrder::new(
            &collation.name,
            self.version(),
            collation.charset,
            &ranks,
        )?)
    }
}

/// `text` between quotes, in which a quote is doubled.
fn quote(text: &str, quote: char) -> String {
    format!(
        "{quote}{}{quote}",
        text.replace(quote, &quote.to_string().repeat(2))
    )
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect()
}

/// Notes that an index, or with no name just a column, has a collation.
fn note_use(all: &mut Vec<InUse>, new: InUse, index: Option<String>) {
    let at = all
        .iter()
        .position(|known| known.name == new.name)
        .unwrap_or_else(|| {
            all.push(new);
            all.len() - 1
        });
    let indexes = &mut all[at].indexes;
    indexes.extend(index.filter(|index| indexes.last() != Some(index)));
}

/// Keeps the indexes that have text or cannot be judged, and gives each its table's primary key.
fn finish(mut indexes: Vec<(Index, bool)>) -> Vec<Index> {
    let primaries = indexes.iter().filter(|(_, is_primary)| *is_primary);
    let keys: std::collections::HashMap<_, _> = primaries
        .map(|(index, _)| (index.table.clone(), index.columns.clone()))
        .collect();
    indexes.retain(|(index, _)| {
        index.obstacle.is_some() || index.columns.iter().any(|c| c.collation.is_some())
    });
    let with_key = |(index, is_primary): (Index, bool)| Index {
        row_key: keys
            .get(&index.table)
            .filter(|_| !is_primary)
            .cloned()
            .unwrap_or_default(),
        ..index
    };
    indexes.into_iter().map(with_key).collect()
}

const ON_EXPRESSION: &str = "it is on an expression, whose value may differ in the target";
