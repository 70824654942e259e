//! The time and the memory that the audits of a live server take, by its size.

use std::process::Command;

use anyhow::Result;

use crate::engines::{Engine, Firebird, Mysql, Postgres, Server};
use crate::timing;

/// The rows that one statement inserts.
const BATCH: u64 = 100_000;

/// A statement that fills a table from the numbers `n` of a batch. No two logins are equal.
fn insert(engine: Engine, table: &str, first: u64, last: u64) -> String {
    let n = if engine == Engine::Firebird {
        ":n"
    } else {
        "n"
    };
    let values = format!(
        "{n}, 'Jörg.' || MOD({n} * 7919, 1000) || '.' || {n}, 'Anna Müller ' || MOD({n}, 977), \
         'Köln, Straße ' || MOD({n}, 91)"
    );
    match engine {
        Engine::Mysql | Engine::Mariadb => format!(
            "INSERT INTO {table} WITH RECURSIVE batch (n) AS (SELECT CAST({first} AS UNSIGNED) \
             UNION ALL SELECT n + 1 FROM batch WHERE n < {last}) SELECT {values} FROM batch"
        ),
        Engine::Postgres15 | Engine::Postgres18 => format!(
            "INSERT INTO {table} SELECT {values} FROM generate_series({first}::int8, {last}) AS n"
        ),
        Engine::Firebird => format!(
            "EXECUTE BLOCK AS DECLARE n BIGINT = {first}; BEGIN WHILE (n <= {last}) DO BEGIN \
             INSERT INTO {table} VALUES ({values}); n = n + 1; END END"
        ),
    }
}

/// Each table has three texts in a row, and a unique key on one.
fn fill(engine: Engine, server: &mut dyn Server, tables: u64, rows: u64) -> Result<()> {
    let (text, options) = match engine {
        Engine::Mysql | Engine::Mariadb => ("COLLATE utf8mb3_general_ci", "ENGINE = InnoDB"),
        Engine::Postgres15 | Engine::Postgres18 => ("COLLATE \"de-x-icu\"", ""),
        Engine::Firebird => ("CHARACTER SET UTF8", ""),
    };
    for table in (0..tables).map(|number| format!("t{number}")) {
        server.execute(&format!(
            "CREATE TABLE {table} (id BIGINT NOT NULL PRIMARY KEY, login VARCHAR(40) {text} UNIQUE, \
             name VARCHAR(40) {text}, street VARCHAR(40) {text}) {options}"
        ))?;
        for first in (1..=rows).step_by(BATCH as usize) {
            server.execute(&insert(engine, &table, first, rows.min(first + BATCH - 1)))?;
        }
    }
    Ok(())
}

fn start(engine: Engine) -> Result<Box<dyn Server>> {
    if !engine.speaks_mysql() {
        return Ok(Box::new(Postgres::start(engine)?));
    }
    let options = [
        "--sql-mode=STRICT_TRANS_TABLES,PIPES_AS_CONCAT".into(),
        "--innodb-buffer-pool-size=4G".into(),
        "--innodb-file-per-table=0".into(),
        format!("--loose-cte-max-recursion-depth={BATCH}"),
        format!("--loose-max-recursive-iterations={BATCH}"),
    ];
    Ok(Box::new(Mysql::start_with(engine, &options)?))
}

pub fn run(engine: Engine, tables: u64, rows: u64) -> Result<()> {
    if engine == Engine::Firebird {
        let mut server = Firebird::start()?;
        fill(engine, &mut server, tables, rows)?;
        let (url, _folder) = (server.url(), server.detach());
        return audit(engine, &url, tables, rows);
    }
    let mut server = start(engine)?;
    fill(engine, &mut *server, tables, rows)?;
    audit(engine, &server.url(), tables, rows)
}

fn audit(engine: Engine, url: &str, tables: u64, rows: u64) -> Result<()> {
    let (program, folder) = (timing::program()?, tempfile::tempdir()?);
    let path = |name: &str| folder.path().join(name).display().to_string();
    let (script, page, lock) = (path("move.sql"), path("audit.html"), path("order.lock"));
    let target = match engine {
        Engine::Mysql | Engine::Mariadb => "utf8mb4_unicode_520_ci",
        Engine::Postgres15 | Engine::Postgres18 => "sv-x-icu",
        Engine::Firebird => "UNICODE_CI",
    };
    let written = format!("--fail-on unjudged --memory 256M --sql {script} --html {page}");
    let mut audits = vec![
        format!("migrate --to {target} {written}"),
        format!("lock --lock-file {lock}"),
        format!("check --lock-file {lock}"),
    ];
    if matches!(engine, Engine::Postgres15 | Engine::Postgres18) {
        audits.push(format!("upgrade --icu 76 {written}"));
    }
    println!(
        "| {engine:?}, {tables} tables of {rows} rows | Seconds | CPU | MB |\n|---|--:|--:|--:|"
    );
    for words in audits {
        let mut command = Command::new(&program);
        command.args(words.split(' ')).args(["--db", url]);
        // An audit succeeds only with the verdict `safe`, for which it must have read all.
        let own = timing::measure(&command)?;
        let name = words.split(' ').next().unwrap_or_default();
        println!(
            "| `{name}` | {:.1} | {:.1} | {:.0} |",
            own.seconds, own.cpu_seconds, own.megabytes
        );
    }
    Ok(())
}
