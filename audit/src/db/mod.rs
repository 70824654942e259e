//! Live databases, which are only ever read.

mod address;
mod connect;
mod firebird;
pub mod fuzzing;
mod mysql;
mod postgres;
mod tls;

use std::collections::HashSet;

use collatrix::audit::ServerOrder;
use collatrix::{Charset, Dialect, Library};

pub use self::connect::{connect, connect_postgres};
pub use self::postgres::{Plan, Postgres};
use crate::ErrorKind::Query;
use crate::error::{Error, Result, Within};
use crate::schema::Reader;
use crate::sql::quote::{between as quote, hex};
use crate::{Dependent, ObjectKind};

/// A collation that a column or an index has.
pub struct InUse {
    /// The server's name for it.
    pub name: String,
    /// What follows COLLATE.
    pub sql: String,
    pub charset: Charset,
    /// As `table.index`.
    pub indexes: Vec<String>,
    /// The same, to look up.
    indexed: HashSet<String>,
    /// As `table.column`.
    pub columns: Vec<String>,
    /// All that depends on it, indexes included.
    pub objects: Vec<Dependent>,
    /// The library from which the server takes its order, if any.
    pub library: Option<Library>,
}

impl InUse {
    pub fn new(name: String, sql: String, charset: Charset) -> Self {
        Self {
            name,
            sql,
            charset,
            indexes: Vec::new(),
            indexed: HashSet::new(),
            columns: Vec::new(),
            objects: Vec::new(),
            library: None,
        }
    }

    fn add_index(&mut self, name: String) {
        if self.indexed.insert(name.clone()) {
            self.indexes.push(name.clone());
            self.objects.push(Dependent {
                name,
                kind: ObjectKind::Index,
            });
        }
    }
}

type Take<'a> = &'a mut dyn FnMut(&[Option<&[u8]>]) -> Result<()>;

pub trait Database {
    fn dialect(&self) -> Dialect;

    /// The engine's name and version.
    fn version(&self) -> &str;

    /// Which databases are read, for people.
    fn name(&mut self) -> Result<String>;

    /// Streams the rows of a query. A failure leaves the connection fit for the next.
    fn for_each(&mut self, sql: &str, take: Take<'_>) -> Result<()>;

    /// Tells `reader` of all that the database has, as the statements that would create it.
    fn describe(&mut self, reader: &mut Reader) -> Result<()>;

    /// Fails if the catalog may leave out tables, for want of a grant.
    fn check_visibility(&mut self) -> Result<()> {
        Ok(())
    }

    fn collations(&mut self) -> Result<Vec<InUse>>;

    /// The number, from 1, and the rank of each probe.
    fn ranked_rows(&mut self, collation: &InUse, probes: &[String]) -> Result<Vec<[String; 2]>>;

    /// The library from which a collation's order comes, with its version if the server tells that.
    fn library_version(&mut self, _: &InUse) -> Option<String> {
        None
    }
}

/// A driver's error, with all its causes.
fn failed(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Error {
    let error: Box<dyn std::error::Error> = error.into();
    let causes = std::iter::successors(Some(&*error), |error| error.source());
    Query.because(Vec::from_iter(causes.map(ToString::to_string)).join(": "))
}

impl dyn Database + '_ {
    /// All the rows of a small query, as text. NULL is empty.
    pub fn table<const N: usize>(&mut self, sql: &str) -> Result<Vec<[String; N]>> {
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

    pub fn is_alive(&mut self) -> bool {
        let from = if self.dialect() == Dialect::Firebird {
            " FROM RDB$DATABASE"
        } else {
            ""
        };
        self.table::<1>(&format!("SELECT 'a'{from}")).is_ok()
    }

    /// The rank that the server gives each of some strings.
    pub fn ranks(&mut self, collation: &InUse, probes: &[String]) -> Result<Vec<u64>> {
        let rows = self.ranked_rows(collation, probes);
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
        Ok(ranked.iter().map(|pair| pair.1).collect())
    }

    /// Has the server sort the probes.
    pub fn order(&mut self, collation: &InUse) -> Result<ServerOrder> {
        let ranks = self.ranks(collation, &ServerOrder::probes(collation.charset))?;
        let library = self
            .library_version(collation)
            .map(|own| format!(" with {own}"));
        Ok(ServerOrder::new(
            &collation.name,
            &format!("{}{}", self.version(), library.unwrap_or_default()),
            collation.charset,
            &ranks,
        )?)
    }
}

/// The major and minor version in the likes of `MySQL 8.4.2`.
pub fn version_number(version: &str) -> Option<(u32, u32)> {
    let mut numbers = version
        .split(|c: char| !c.is_ascii_digit())
        .filter_map(|digits| digits.parse().ok());
    Some((numbers.next()?, numbers.next().unwrap_or(0)))
}

/// What has a collation, after its table.
enum User {
    Index(String),
    Column(String),
}

fn note_use(all: &mut Vec<InUse>, new: InUse, user: User) {
    let at = all
        .iter()
        .position(|known| known.name == new.name)
        .unwrap_or_else(|| {
            all.push(new);
            all.len() - 1
        });
    match user {
        User::Index(name) => all[at].add_index(name),
        User::Column(name) => all[at].columns.push(name),
    }
}
