//! PostgreSQL.

mod describe;

use std::time::Duration;

use ::postgres::config::{ChannelBinding, SslMode};
use ::postgres::fallible_iterator::FallibleIterator;
use ::postgres::types::Type;
use ::postgres::{Client, Config};
use collatrix::{Charset, Dialect};
use serde_json::Value;
use tokio_postgres_rustls::MakeRustlsConnect;

use super::address::{Address, Tls};
use super::{Database, InUse, Take, failed, hex, note_use, quote, tls};
use crate::ErrorKind::Query;
use crate::error::{Error, Result};
use crate::schema::Reader;

const IN_SCOPE: &str = "n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'";

/// Starts the transaction that each query has to itself. A pooler such as PgBouncer hands the
/// connection on when that ends, so no setting may outlive it.
///
/// Row security would hide rows silently; switched off, it makes the query fail instead.
const BEGIN: &str = "BEGIN READ ONLY; SET LOCAL row_security = off; \
    SET LOCAL search_path = pg_catalog; SET LOCAL standard_conforming_strings = on; \
    SET LOCAL jit = off; SET LOCAL extra_float_digits = 3; SET LOCAL DateStyle = ISO";

/// Each key column of each index.
const INDEX_PARTS: &str = "\
    FROM pg_index i JOIN pg_class x ON x.oid = i.indexrelid JOIN pg_class t ON t.oid = i.indrelid
    JOIN pg_namespace n ON n.oid = t.relnamespace
    CROSS JOIN generate_series(0, i.indnkeyatts - 1) AS k
    LEFT JOIN pg_collation c ON c.oid = i.indcollation[k]";

pub struct Postgres {
    client: Client,
    version: String,
    /// The database's row of `pg_database`, whose columns differ between versions.
    database: Value,
    encoding: String,
}

/// The driver's own text for a server's error is just "db error".
fn explain(error: ::postgres::Error) -> Error {
    match error.as_db_error() {
        Some(cause) => Query.because(cause.message()),
        None => failed(error),
    }
}

impl Postgres {
    pub fn connect(address: &Address) -> Result<Self> {
        let user = address.user.clone().or_else(|| std::env::var("USER").ok());
        let mut config = Config::new();
        config
            .host(address.socket.as_deref().unwrap_or(address.host()))
            .port(address.port.unwrap_or(5432))
            .user(user.as_deref().unwrap_or("postgres"))
            .application_name("collatrix")
            .connect_timeout(Duration::from_secs(30))
            .ssl_mode(match address.tls {
                _ if address.socket.is_some() => SslMode::Disable,
                Tls::Disable => SslMode::Disable,
                Tls::Prefer => SslMode::Prefer,
                _ => SslMode::Require,
            });
        if let Some(password) = &address.password {
            config.password(password);
        }
        if !address.database.is_empty() {
            config.dbname(&address.database);
        }
        if address.requires_channel_binding {
            config.channel_binding(ChannelBinding::Require);
        }
        let client = config.connect(MakeRustlsConnect::new(tls::config(address)?));
        let mut this = Self {
            client: client.map_err(explain)?,
            version: String::new(),
            database: Value::Null,
            encoding: String::new(),
        };
        let facts = "SELECT split_part(current_setting('server_version'), ' ', 1), to_jsonb(d)::text, \
            pg_encoding_to_char(encoding)::text FROM pg_database d WHERE datname = current_database()";
        for [version, database, encoding] in <dyn Database>::table(&mut this, facts)? {
            this.version = format!("PostgreSQL {version}");
            (this.database, this.encoding) =
                (serde_json::from_str(&database).map_err(failed)?, encoding);
        }
        Ok(this)
    }

    /// The statement has no name, since one that has would stay on a pooled connection.
    fn stream(&mut self, sql: &str, take: Take<'_>) -> Result<()> {
        self.client.batch_execute(BEGIN).map_err(explain)?;
        let parameters: [(i32, Type); 0] = [];
        let mut rows = self
            .client
            .query_typed_raw(sql, parameters)
            .map_err(explain)?;
        while let Some(row) = rows.next().map_err(explain)? {
            let cell = |at| {
                Ok(row
                    .try_get::<_, Option<&str>>(at)
                    .map_err(failed)?
                    .map(str::as_bytes))
            };
            take(&(0..row.len()).map(cell).collect::<Result<Vec<_>>>()?)?;
        }
        Ok(())
    }

    /// The library's name for a row of `pg_collation`.
    fn definition(&self, collation: &Value) -> String {
        let is_default = collation["collprovider"] == "d";
        let (row, prefix) = if is_default {
            (&self.database, "dat")
        } else {
            (collation, "coll")
        };
        let field = |names: &[&str]| {
            names
                .iter()
                .find_map(|name| row[format!("{prefix}{name}")].as_str())
        };
        let option =
            |option, names| field(names).map(|value| format!(",{option}={}", quote(value, '\'')));
        let locale = option("locale", &["locale", "iculocale", "collate"]);
        let (provider, options) = match field(&["provider", "locprovider"]) {
            Some("i") => {
                let is_deterministic = collation["collisdeterministic"] != false;
                let deterministic = Some(format!(",deterministic={is_deterministic}"));
                (
                    "icu",
                    [locale, option("rules", &["icurules"]), deterministic],
                )
            }
            Some("b") => ("builtin", [locale, None, None]),
            _ => (
                "libc",
                [
                    option("lc_collate", &["collate"]),
                    option("lc_ctype", &["ctype"]),
                    None,
                ],
            ),
        };
        let options: String = options.into_iter().flatten().collect();
        format!(
            "postgres:provider={provider}{options},encoding={}",
            self.encoding
        )
    }
}

impl Database for Postgres {
    fn dialect(&self) -> Dialect {
        Dialect::Postgres
    }

    fn version(&self) -> &str {
        &self.version
    }

    fn name(&mut self) -> Result<String> {
        Ok(format!(
            "database {}",
            self.database["datname"].as_str().unwrap_or_default()
        ))
    }

    fn for_each(&mut self, sql: &str, take: Take<'_>) -> Result<()> {
        let streamed = self.stream(sql, take);
        let ended = self.client.batch_execute("ROLLBACK");
        streamed.and(ended.map_err(explain))
    }

    fn describe(&mut self, reader: &mut Reader) -> Result<()> {
        describe::all(self, reader)
    }

    fn collations(&mut self) -> Result<Vec<InUse>> {
        let uses = <dyn Database>::table(self, &format!(
            "SELECT s.nspname::text, c.collname::text, index FROM (
                SELECT c.oid, n.nspname || '.' || t.relname || '.' || x.relname AS index
                {INDEX_PARTS} WHERE {IN_SCOPE}
                UNION SELECT a.attcollation, NULL FROM pg_attribute a JOIN pg_class t ON t.oid = a.attrelid
                JOIN pg_namespace n ON n.oid = t.relnamespace WHERE t.relkind IN ('r', 'p', 'm') AND {IN_SCOPE}
             ) AS uses JOIN pg_collation c USING (oid) JOIN pg_namespace s ON s.oid = c.collnamespace
             ORDER BY 1, 2, 3"
        ))?;
        let (charset, mut all) = (
            Charset::named(&format!("postgres:{}", self.encoding))?,
            Vec::new(),
        );
        for [schema, name, index] in uses {
            let sql = format!("{}.{}", quote(&schema, '"'), quote(&name, '"'));
            let name = if schema == "pg_catalog" {
                name
            } else {
                format!("{schema}.{name}")
            };
            let index = Some(index).filter(|index| !index.is_empty());
            note_use(&mut all, InUse::new(name, sql, charset), index);
        }
        Ok(all)
    }

    fn rank_query(&self, collation: &InUse, probes: &[String]) -> Result<String> {
        let list: Vec<_> = probes.iter().map(|probe| hex(probe.as_bytes())).collect();
        Ok(format!(
            "SELECT n::text, (DENSE_RANK() OVER (ORDER BY convert_from(decode(h, 'hex'), 'UTF8') COLLATE {}))::text \
             FROM unnest(string_to_array('{}', ',')) WITH ORDINALITY AS probes (h, n)",
            collation.sql,
            list.join(",")
        ))
    }
}
