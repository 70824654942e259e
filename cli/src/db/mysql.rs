//! MySQL and MariaDB.

use std::collections::HashMap;
use std::time::Duration;

use ::mysql::prelude::Queryable;
use ::mysql::{Conn, DriverError, OptsBuilder, SslOpts, Value};
use anyhow::{Result, anyhow};
use collatrix::audit::Nulls;
use collatrix::{Charset, Dialect};

use super::address::{Address, Tls};
use super::{Column, Database, InUse, Index, ON_EXPRESSION, Take, finish, hex, note_use, quote};

/// The database in the URL, or else all that are not the server's own.
const IN_SCOPE: &str = "IF(DATABASE() IS NULL, table_schema NOT IN \
    ('mysql', 'information_schema', 'performance_schema', 'sys'), BINARY table_schema = DATABASE())";

pub struct Mysql {
    connection: Conn,
    version: String,
}

/// The driver's own text wraps the message in its type's name.
fn explain(error: ::mysql::Error) -> anyhow::Error {
    match error {
        ::mysql::Error::MySqlError(cause) => anyhow!(cause.message),
        ::mysql::Error::DriverError(cause) => anyhow!("{cause}"),
        ::mysql::Error::IoError(cause) => anyhow!("{cause}"),
        other => anyhow!("{other}"),
    }
}

/// The type, charset and collation of each column, by schema, table and name.
type Columns = HashMap<[String; 3], [String; 3]>;

impl Mysql {
    pub fn connect(address: &Address) -> Result<Self> {
        let options = OptsBuilder::new()
            .ip_or_hostname(Some(address.host()))
            .tcp_port(address.port.unwrap_or(3306))
            .tcp_connect_timeout(Some(Duration::from_secs(30)))
            .socket(address.socket.clone())
            .prefer_socket(false)
            .user(address.user.clone().or_else(|| std::env::var("USER").ok()))
            .pass(address.password.clone())
            .db_name(Some(&address.database).filter(|name| !name.is_empty()));
        let tls = SslOpts::default()
            .with_root_cert_path(address.root_certificate.clone())
            .with_danger_accept_invalid_certs(address.tls < Tls::VerifyCa)
            .with_danger_skip_domain_validation(address.tls < Tls::VerifyFull);
        let tls = (address.tls > Tls::Disable && address.socket.is_none()).then_some(tls);
        let connection = match Conn::new(options.clone().ssl_opts(tls)) {
            Err(::mysql::Error::DriverError(DriverError::TlsNotSupported))
                if address.tls == Tls::Prefer =>
            {
                Conn::new(options)
            }
            connection => connection,
        };
        let mut connection = connection.map_err(explain)?;
        // The server waits while rows are sorted and spilled, and must send all of them.
        let settings =
            "SET NAMES utf8mb4, net_write_timeout = 86400, sql_select_limit = 18446744073709551615";
        for sql in [settings, "SET SESSION TRANSACTION READ ONLY"] {
            connection.query_drop(sql).map_err(explain)?;
        }
        let version: Option<String> = connection
            .query_first("SELECT VERSION()")
            .map_err(explain)?;
        let version = version.unwrap_or_default();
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

    fn columns(&mut self) -> Result<Columns> {
        let rows = <dyn Database>::table(
            self,
            &format!(
                "SELECT table_schema, table_name, column_name, data_type, character_set_name, collation_name \
             FROM information_schema.columns WHERE {IN_SCOPE}"
            ),
        )?;
        let pair = |[schema, table, name, kind, charset, collation]: [String; 6]| {
            ([schema, table, name], [kind, charset, collation])
        };
        Ok(rows.into_iter().map(pair).collect())
    }

    /// The schema, table, index, whether it allows duplicates, column and prefix of every part.
    fn index_parts(&mut self) -> Result<Vec<[String; 6]>> {
        <dyn Database>::table(
            self,
            &format!(
                "SELECT table_schema, table_name, index_name, non_unique, column_name, sub_part \
             FROM information_schema.statistics WHERE {IN_SCOPE} \
             ORDER BY BINARY table_schema, BINARY table_name, BINARY index_name, seq_in_index"
            ),
        )
    }

    fn charset(&self, name: &str) -> Result<Charset> {
        Ok(Charset::named(&format!("{}:{name}", self.dialect()))?)
    }

    fn column(
        &self,
        name: &str,
        [kind, charset, collation]: &[String; 3],
        prefix: Option<usize>,
    ) -> Column {
        // ENUM and SET are indexed by their members' numbers.
        let is_text = !collation.is_empty() && !["enum", "set"].contains(&kind.as_str());
        let is_binary = kind.ends_with("binary") || kind.ends_with("blob") || kind == "bit";
        let quoted = quote(name, '`');
        Column {
            name: name.to_owned(),
            sql: match prefix {
                // The server's own conversion would turn what it cannot map into `?`.
                _ if is_text => format!("CAST({quoted} AS BINARY)"),
                Some(bytes) => format!("HEX(LEFT({quoted}, {bytes}))"),
                None if is_binary => format!("HEX({quoted})"),
                None => quoted,
            },
            collation: is_text.then(|| format!("{}:{collation}", self.dialect())),
            charset: self.charset(charset).ok().filter(|_| is_text),
            prefix: prefix.filter(|_| is_text),
        }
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

    fn for_each(&mut self, sql: &str, take: Take<'_>) -> Result<()> {
        for row in self.connection.query_iter(sql).map_err(explain)? {
            let values = row.map_err(explain)?.unwrap();
            // The text protocol sends nothing but bytes and NULL.
            let cells = values.iter().map(|value| match value {
                Value::Bytes(bytes) => Some(&bytes[..]),
                _ => None,
            });
            take(&cells.collect::<Vec<_>>())?;
        }
        Ok(())
    }

    fn unique_indexes(&mut self) -> Result<Vec<Index>> {
        let (known, mut parts) = (self.columns()?, self.index_parts()?);
        parts.retain(|part| part[3] == "0");
        let index = |parts: &[[String; 6]]| {
            let [schema, table, name, ..] = &parts[0];
            let columns = parts.iter().filter_map(|[.., column, prefix]| {
                let facts = known.get(&[schema.clone(), table.clone(), column.clone()])?;
                Some(self.column(column, facts, prefix.parse().ok()))
            });
            let columns: Vec<_> = columns.collect();
            let obstacle = match parts.iter().any(|part| part[4].is_empty()) {
                true => Some(ON_EXPRESSION),
                false => (columns.len() < parts.len()).then_some("one of its columns is hidden"),
            };
            let index = Index {
                table: format!("{schema}.{table}"),
                name: name.clone(),
                columns,
                row_key: Vec::new(),
                source: format!("{}.{}", quote(schema, '`'), quote(table, '`')),
                nulls: Nulls::Distinct,
                is_enforced: true,
                obstacle: obstacle.map(String::from),
            };
            (index, name == "PRIMARY")
        };
        Ok(finish(
            parts.chunk_by(|a, b| a[..3] == b[..3]).map(index).collect(),
        ))
    }

    fn collations(&mut self) -> Result<Vec<InUse>> {
        let (known, parts, mut all) = (self.columns()?, self.index_parts()?, Vec::new());
        let indexed = parts
            .into_iter()
            .filter_map(|[schema, table, index, _, column, _]| {
                let index = format!("{schema}.{table}.{index}");
                Some((known.get(&[schema, table, column])?, Some(index)))
            });
        for ([_, charset, collation], index) in
            indexed.chain(known.values().map(|facts| (facts, None)))
        {
            if !collation.is_empty() {
                let (name, sql) = (collation.clone(), quote(collation, '`'));
                let charset = self.charset(charset)?;
                note_use(&mut all, InUse::new(name, sql, charset), index);
            }
        }
        Ok(all)
    }

    fn rank_query(&self, collation: &InUse, probes: &[String]) -> Result<String> {
        let spell = |probe: &String| Ok(format!("\"{}\"", hex(&collation.charset.encode(probe)?)));
        let list = probes
            .iter()
            .map(spell)
            .collect::<Result<Vec<_>>>()?
            .join(",");
        let text = format!(
            "CONVERT(UNHEX(h) USING {}) COLLATE {}",
            collation.charset.bare_name(),
            collation.sql
        );
        Ok(format!(
            "SELECT n, DENSE_RANK() OVER (ORDER BY {text}) FROM JSON_TABLE('[{list}]', '$[*]' \
             COLUMNS (n FOR ORDINALITY, h VARCHAR(64) CHARACTER SET ascii PATH '$')) AS probes"
        ))
    }
}
