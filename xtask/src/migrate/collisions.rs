//! The collisions that are predicted must be exactly those that the target's unique index rejects.

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};
use collatrix::{Catalog, Collation, Dialect};

use super::{Collatrix, items};
use crate::engines::icu72::Icu72;
use crate::engines::sample::Sample;
use crate::engines::{Firebird, Mysql, Postgres, Server, hex};

/// Inserts rows one by one, and returns the ids of those that a unique index rejects.
fn insert(
    server: &mut dyn Server,
    rows: &[(usize, &String)],
    literal: fn(&str) -> String,
) -> Result<BTreeSet<usize>> {
    let mut rejected = BTreeSet::new();
    for (id, text) in rows {
        if let Err(error) = server.execute(&format!(
            "INSERT INTO moved VALUES ({id}, {})",
            literal(text)
        )) {
            let message = error.root_cause().to_string().to_lowercase();
            ensure!(
                message.contains("duplicate") || message.contains("unique"),
                error
            );
            rejected.insert(*id);
        }
    }
    Ok(rejected)
}

fn introduced(text: &str) -> String {
    format!("_utf8mb4 x'{}'", hex(text.as_bytes()))
}

fn in_postgres(text: &str) -> String {
    format!("convert_from('\\x{}', 'UTF8')", hex(text.as_bytes()))
}

fn table(column: &str) -> String {
    format!("CREATE TABLE moved (id INT PRIMARY KEY, s VARCHAR(60) {column} UNIQUE)")
}

/// Fills the source with those of the texts that it takes.
fn fill<'a>(
    source: &mut dyn Server,
    texts: &'a [String],
    literal: fn(&str) -> String,
) -> Result<Vec<(usize, &'a String)>> {
    let mut rows: Vec<_> = texts.iter().enumerate().collect();
    let rejected = insert(source, &rows, literal)?;
    rows.retain(|row| !rejected.contains(&row.0));
    Ok(rows)
}

/// The rows that a load in the order of their ids must lose: in each group, all but the first.
fn predict(collatrix: &Collatrix, url: &str, to: &str) -> Result<BTreeSet<usize>> {
    let (report, mut lost) = (
        collatrix.json(&["migrate", "--db", url, "--to", to], 1)?,
        BTreeSet::new(),
    );
    for group in items(&report["indexes"][0]["collisions"]) {
        let id = |row: &serde_json::Value| row["label"].as_str()?.split(' ').nth(1)?.parse().ok();
        let ids: Option<BTreeSet<usize>> = items(&group["rows"]).iter().map(id).collect();
        lost.extend(ids.context("a row has no primary key")?.into_iter().skip(1));
    }
    Ok(lost)
}

fn require_same(
    what: &str,
    rows: &[(usize, &String)],
    predicted: &BTreeSet<usize>,
    rejected: &BTreeSet<usize>,
) -> Result<()> {
    let odd = rows
        .iter()
        .filter(|row| predicted.contains(&row.0) != rejected.contains(&row.0));
    let odd: Vec<_> = odd.map(|row| row.1).collect();
    ensure!(
        odd.is_empty() && !rejected.is_empty(),
        "{what}: the prediction is wrong for {odd:?}"
    );
    println!(
        "{what}: of {} rows, the {} predicted are those rejected",
        rows.len(),
        rejected.len()
    );
    Ok(())
}

/// Loads the rows under the equivalent of `source`, as the command advises.
fn load_postgres(
    postgres: &mut Postgres,
    source: &str,
    rows: &[(usize, &String)],
) -> Result<BTreeSet<usize>> {
    let found = Catalog::new().equivalent(&Collation::named(source)?, Dialect::Postgres)?;
    postgres.execute(
        &found
            .create_statement
            .context("the equivalent is built in")?,
    )?;
    postgres.execute(&table(&format!("COLLATE \"{}\"", found.sql_name)))?;
    let rejected = insert(postgres, rows, in_postgres)?;
    postgres.execute(&format!(
        "DROP TABLE moved; DROP COLLATION \"{}\"",
        found.sql_name
    ))?;
    Ok(rejected)
}

pub fn verify(
    collatrix: &Collatrix,
    [mysql, mariadb]: [&mut Mysql; 2],
    postgres: &mut Postgres,
) -> Result<()> {
    let (mut sample, icu) = (Sample::fresh()?, Icu72::load()?);
    let mut texts = sample.strings(4000);
    texts.extend(["Gruß", "Gruss", "a\u{1}b", "ab"].map(String::from));
    texts.retain(|text| icu.must_agree(text));

    let from = "utf8mb4_general_ci";
    for (server, to) in [
        (mysql, "utf8mb4_0900_ai_ci"),
        (mariadb, "utf8mb4_unicode_ci"),
    ] {
        let (version, dialect) = (server.version()?, server.engine.dialect());
        server.execute(&table(&format!("COLLATE {from}")))?;
        let rows = fill(server, &texts, introduced)?;
        let predicted = predict(collatrix, &server.url(), "postgres")?;
        let rejected = load_postgres(postgres, &format!("{dialect}:{from}"), &rows)?;
        require_same(
            &format!("{version} to PostgreSQL"),
            &rows,
            &predicted,
            &rejected,
        )?;
        let predicted = predict(collatrix, &server.url(), &format!("{dialect}:{to}"))?;
        server.execute("DROP TABLE moved")?;
        server.execute(&table(&format!("COLLATE {to}")))?;
        let rejected = insert(server, &rows, introduced)?;
        require_same(
            &format!("{version}, {from} to {to}"),
            &rows,
            &predicted,
            &rejected,
        )?;
        server.execute("DROP TABLE moved")?;
    }

    let win1252 = collatrix::Charset::named("firebird:WIN1252")?;
    let mut texts = sample.strings_within(3000, |c| {
        win1252.can_hold_char(c) && icu.must_agree(&c.to_string())
    });
    texts.extend(["Gruß", "Gruss"].map(String::from));
    let mut firebird = Firebird::start()?;
    firebird
        .execute(&table("CHARACTER SET WIN1252").replace("UNIQUE", "UNIQUE COLLATE WIN_PTBR"))?;
    let rows = fill(&mut firebird, &texts, |text| {
        introduced(text).replace("mb4", "")
    })?;
    let (url, _folder) = (firebird.url(), firebird.detach());
    let rejected = load_postgres(postgres, "firebird:WIN_PTBR", &rows)?;
    require_same(
        "Firebird to PostgreSQL",
        &rows,
        &predict(collatrix, &url, "postgres")?,
        &rejected,
    )
}
