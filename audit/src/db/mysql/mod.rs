//! MySQL and MariaDB.

mod describe;
mod grants;
mod login;
mod ranks;
mod wire;

use std::collections::BTreeMap;

use collatrix::{Charset, Dialect};

use self::grants::Grants;
use self::wire::{Stream, Wire};
use super::address::{Address, Place};
use super::{Database, InUse, Take, User, note_use, quote};
use crate::ErrorKind::Query;
use crate::error::Result;
use crate::schema::Reader;

/// A name that no table has.
const NOWHERE: &str = "`collatrix: no such name`";

const SYSTEM_DATABASES: [&str; 4] = ["mysql", "information_schema", "performance_schema", "sys"];

/// The database in the URL, or else all that are not the server's own. Under
/// `lower_case_table_names`, the catalog may have it in another case than `DATABASE()` does.
fn in_scope(schema: &str) -> String {
    format!(
        "IF(DATABASE() IS NULL, {schema} NOT IN ('{}'), IF(@@lower_case_table_names = 0, \
         BINARY {schema} = DATABASE(), BINARY LOWER({schema}) = LOWER(DATABASE())))",
        SYSTEM_DATABASES.join("', '")
    )
}

pub struct Mysql {
    connection: Wire,
    version: String,
}

impl Drop for Mysql {
    fn drop(&mut self) {
        self.connection.quit();
    }
}

/// The charset and collation of each column, by schema, table and name.
type Columns = BTreeMap<[String; 3], [String; 2]>;

impl Mysql {
    pub fn connect(address: &Address, place: &Place) -> Result<Self> {
        Self::over(login::open(place)?, address, place)
    }

    pub fn over(stream: Box<dyn Stream>, address: &Address, place: &Place) -> Result<Self> {
        let mut connection = login::log_in(stream, address, place)?;
        // The server waits while rows are sorted and spilled, and must send all of them. Its mode
        // changes how it writes definitions, and in UTC no two instants are printed alike.
        let settings = "SET NAMES utf8mb4, net_write_timeout = 86400, \
            sql_select_limit = 18446744073709551615, sql_mode = '', sql_quote_show_create = 1, \
            time_zone = '+00:00'";
        connection.execute(settings)??;
        let version = connection.texts("SELECT VERSION()")??.concat();
        let engine = if version.contains("MariaDB") {
            "MariaDB"
        } else {
            "MySQL"
        };
        let version = format!("{engine} {}", version.split('-').next().unwrap_or_default());
        Ok(Self {
            connection,
            version,
        })
    }

    fn stream(&mut self, sql: &str, take: Take<'_>) -> Result<()> {
        self.connection.execute("START TRANSACTION READ ONLY")??;
        Ok(self.connection.query(sql, take)??)
    }

    fn database(&mut self) -> Result<Option<String>> {
        Ok(self.connection.texts("SELECT DATABASE()")??.pop())
    }

    fn columns(&mut self) -> Result<Columns> {
        let rows = <dyn Database>::table(
            self,
            &format!(
                "SELECT table_schema, table_name, column_name, character_set_name, collation_name \
                 FROM information_schema.columns WHERE {}",
                in_scope("table_schema")
            ),
        )?;
        let pair = |[schema, table, name, charset, collation]: [String; 5]| {
            ([schema, table, name], [charset, collation])
        };
        Ok(rows.into_iter().map(pair).collect())
    }

    /// The schema, table, index and column of every part.
    fn index_parts(&mut self) -> Result<Vec<[String; 4]>> {
        <dyn Database>::table(
            self,
            &format!(
                "SELECT table_schema, table_name, index_name, column_name \
             FROM information_schema.statistics WHERE {} \
             ORDER BY BINARY table_schema, BINARY table_name, BINARY index_name, seq_in_index",
                in_scope("table_schema")
            ),
        )
    }

    fn charset(&self, name: &str) -> Result<Charset> {
        Ok(Charset::named(&format!("{}:{name}", self.dialect()))?)
    }
}

impl Database for Mysql {
    fn dialect(&self) -> Dialect {
        if self.version.starts_with("MariaDB") {
            Dialect::Mariadb
        } else {
            Dialect::Mysql
        }
    }

    fn version(&self) -> &str {
        &self.version
    }

    fn name(&mut self) -> Result<String> {
        Ok(self.database()?.map_or("all databases".to_owned(), |name| {
            format!("database {name}")
        }))
    }

    /// Each query has a transaction to itself, so that no table stays locked against ALTER.
    fn for_each(&mut self, sql: &str, take: Take<'_>) -> Result<()> {
        let streamed = self.stream(sql, take);
        let ended = self.connection.execute("ROLLBACK");
        streamed?;
        Ok(ended??)
    }

    /// The catalog lists only the tables on which the user has a grant. One who may read them all is
    /// told that a table does not exist, and anyone else that it is forbidden.
    fn check_visibility(&mut self) -> Result<()> {
        const FORBIDDEN: [u16; 2] = [1044, 1142];
        let revoked = Grants::of(self)?.revoked_in("SELECT").map(String::from);
        let database = revoked.or(self.database()?);
        let schema = database
            .as_ref()
            .map_or(NOWHERE.to_owned(), |name| quote(name, '`'));
        match self
            .connection
            .execute(&format!("SELECT 1 FROM {schema}.{NOWHERE}"))?
        {
            Err(refusal) if FORBIDDEN.contains(&refusal.code) => Err(Query.hinted(
                "the server hides the tables on which the user has no grant, so some may be missed",
                match database {
                    Some(_) => format!("GRANT SELECT ON {schema}.* to the user"),
                    None => {
                        "name a database in the URL, or GRANT SELECT ON *.* to the user".to_owned()
                    }
                },
            )),
            _ => Ok(()),
        }
    }

    fn describe(&mut self, reader: &mut Reader) -> Result<()> {
        describe::all(self, reader)
    }

    fn collations(&mut self) -> Result<Vec<InUse>> {
        let (known, parts, mut all) = (self.columns()?, self.index_parts()?, Vec::new());
        let indexed = parts
            .into_iter()
            .filter_map(|[schema, table, index, column]| {
                let index = format!("{schema}.{table}.{index}");
                Some((known.get(&[schema, table, column])?, User::Index(index)))
            });
        let columns = known
            .iter()
            .map(|(name, facts)| (facts, User::Column(name.join("."))));
        for ([charset, collation], user) in indexed.chain(columns) {
            if !collation.is_empty() {
                let (name, sql) = (collation.clone(), quote(collation, '`'));
                let charset = self.charset(charset)?;
                note_use(&mut all, InUse::new(name, sql, charset), user);
            }
        }
        Ok(all)
    }

    fn ranked_rows(&mut self, collation: &InUse, probes: &[String]) -> Result<Vec<[String; 2]>> {
        ranks::of(self, collation, probes)
    }
}
