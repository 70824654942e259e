//! PostgreSQL.

use std::time::Duration;

use ::postgres::config::SslMode;
use ::postgres::fallible_iterator::FallibleIterator;
use ::postgres::{Client, Config};
use anyhow::{Result, anyhow};
use collatrix::audit::Nulls;
use collatrix::{Charset, Dialect};
use serde_json::Value;
use tokio_postgres_rustls::MakeRustlsConnect;

use super::address::{Address, Tls};
use super::{
    Column, Database, InUse, Index, ON_EXPRESSION, Take, finish, hex, note_use, quote, tls,
};

const IN_SCOPE: &str = "n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'";

/// Each key column of each index, with the type beneath any domain.
const INDEX_PARTS: &str = "\
    FROM pg_index i JOIN pg_class x ON x.oid = i.indexrelid JOIN pg_class t ON t.oid = i.indrelid
    JOIN pg_namespace n ON n.oid = t.relnamespace
    CROSS JOIN generate_series(0, i.indnkeyatts - 1) AS k
    LEFT JOIN pg_attribute a ON a.attrelid = t.oid AND a.attnum = i.indkey[k]
    LEFT JOIN pg_collation c ON c.oid = i.indcollation[k]
    LEFT JOIN LATERAL (
        WITH RECURSIVE up AS (
            SELECT typname, typbasetype FROM pg_type WHERE oid = a.atttypid
            UNION ALL SELECT p.typname, p.typbasetype FROM pg_type p JOIN up ON p.oid = up.typbasetype)
        SELECT typname FROM up WHERE typbasetype = 0) AS base ON true";

pub struct Postgres {
    client: Client,
    version: String,
    /// The database's row of `pg_database`, whose columns differ between versions.
    database: Value,
    encoding: String,
}

/// The driver's own text for a server's error is just "db error".
fn explain(error: ::postgres::Error) -> anyhow::Error {
    match error.as_db_error() {
        Some(cause) => anyhow!(cause.message().to_owned()),
        None => error.into(),
    }
}

impl Postgres {
    pub fn connect(address: &Address) -> Result<Self> {
        let variable = |name| std::env::var(name).ok();
        let user = address
            .user
            .clone()
            .or_else(|| variable("PGUSER"))
            .or_else(|| variable("USER"));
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
        let mut client = config
            .connect(MakeRustlsConnect::new(tls::config(address)?))
            .map_err(explain)?;
        // Row security would hide rows silently; switched off, it makes the query fail instead.
        let settings = "SET default_transaction_read_only = on; SET row_security = off; \
            SET search_path = pg_catalog; SET standard_conforming_strings = on; SET jit = off";
        client.batch_execute(settings).map_err(explain)?;
        let facts = "SELECT split_part(current_setting('server_version'), ' ', 1), to_jsonb(d)::text, \
            pg_encoding_to_char(encoding)::text FROM pg_database d WHERE datname = current_database()";
        let row = client.query_one(facts, &[]).map_err(explain)?;
        Ok(Self {
            version: format!("PostgreSQL {}", row.try_get::<_, &str>(0)?),
            database: serde_json::from_str(row.try_get(1)?)?,
            encoding: row.try_get(2)?,
            client,
        })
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

    fn column(&self, name: &str, kind: &str, collation: &str) -> Column {
        let quoted = quote(name, '"');
        let padding = if kind == "bpchar" { "+trim" } else { "" };
        let collation = serde_json::from_str(collation)
            .ok()
            .map(|row| self.definition(&row) + padding);
        Column {
            name: name.to_owned(),
            // 1.0 and 1.00 are one key.
            sql: match kind {
                "numeric" => {
                    format!("regexp_replace({quoted}::text, '(\\.\\d*[1-9])0+$|\\.0+$', '\\1')")
                }
                _ => format!("{quoted}::text"),
            },
            collation,
            charset: None,
            prefix: None,
        }
    }
}

impl Database for Postgres {
    fn dialect(&self) -> Dialect {
        Dialect::Postgres
    }

    fn version(&self) -> &str {
        &self.version
    }

    fn for_each(&mut self, sql: &str, take: Take<'_>) -> Result<()> {
        let mut rows = self.client.query_raw(sql, [0; 0]).map_err(explain)?;
        while let Some(row) = rows.next().map_err(explain)? {
            let cell = |at| Ok(row.try_get::<_, Option<&str>>(at)?.map(str::as_bytes));
            take(&(0..row.len()).map(cell).collect::<Result<Vec<_>>>()?)?;
        }
        Ok(())
    }

    fn unique_indexes(&mut self) -> Result<Vec<Index>> {
        // A partition's index is judged with its parent's, which covers all the rows.
        let parts: Vec<[String; 9]> = <dyn Database>::table(self, &format!(
            "SELECT n.nspname::text, t.relname::text, x.relname::text, t.relkind::text, to_jsonb(i)::text,
                pg_get_expr(i.indpred, t.oid), a.attname::text, base.typname::text, to_jsonb(c)::text
             {INDEX_PARTS} WHERE i.indisunique AND NOT x.relispartition AND {IN_SCOPE} ORDER BY 1, 2, 3, k"
        ))?;
        let index = |parts: &[[String; 9]]| {
            let [schema, table, name, kind, facts, predicate, ..] = &parts[0];
            let facts: Value = serde_json::from_str(facts)?;
            let texts = parts.iter().filter(|part| !part[8].is_empty());
            let is_plain = |kind: &str| ["text", "varchar", "bpchar", "name"].contains(&kind);
            let strange = texts.clone().find(|part| !is_plain(&part[7]));
            let obstacle = match parts.iter().any(|part| part[6].is_empty()) {
                true => (texts.count() > 0).then(|| ON_EXPRESSION.to_owned()),
                false => strange.map(|part| format!("the type {} has its own equality", part[7])),
            };
            let only = if kind == "p" { "" } else { "ONLY " };
            let filter = if predicate.is_empty() { "" } else { " WHERE " };
            let index = Index {
                table: format!("{schema}.{table}"),
                name: name.clone(),
                columns: parts
                    .iter()
                    .map(|part| self.column(&part[6], &part[7], &part[8]))
                    .collect(),
                row_key: Vec::new(),
                source: format!(
                    "{only}{}.{}{filter}{predicate}",
                    quote(schema, '"'),
                    quote(table, '"')
                ),
                nulls: match facts["indnullsnotdistinct"] == true {
                    true => Nulls::NotDistinct,
                    false => Nulls::Distinct,
                },
                is_enforced: facts["indisvalid"] == true,
                obstacle,
            };
            Ok((index, facts["indisprimary"] == true))
        };
        Ok(finish(
            parts
                .chunk_by(|a, b| a[..3] == b[..3])
                .map(index)
                .collect::<Result<_>>()?,
        ))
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
