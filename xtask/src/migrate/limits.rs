//! Between engines, a key that is called safe must be built by the target, and one that is a finding
//! must be refused.

use anyhow::{Result, ensure};

use super::Collatrix;
use crate::engines::{Firebird, Mysql, Postgres, Server};

/// Counts the verdicts `safe`, `incomplete` and `findings`.
struct Judge<'a>(&'a Collatrix, [usize; 3]);

impl Judge<'_> {
    fn check(&mut self, [from, to]: [&str; 2], dump: &str, done: Result<()>) -> Result<()> {
        std::fs::write(self.0.folder.path().join("limit.sql"), dump)?;
        let output = self
            .0
            .command(&["migrate", "--from", from, "--to", to, "--json", "limit.sql"])
            .output()?;
        let report: serde_json::Value = serde_json::from_slice(&output.stdout)?;
        let verdict = ["safe", "incomplete", "findings"]
            .iter()
            .position(|own| report["verdict"] == *own)
            .unwrap_or(1);
        ensure!(
            verdict == 1 || (verdict == 0) == done.is_ok(),
            "{dump:.200} to {to} is {}: {done:?}",
            report["verdict"]
        );
        self.1[verdict] += 1;
        Ok(())
    }

    fn finish(&mut self, engine: &str) -> Result<()> {
        let [safe, open, found] = std::mem::take(&mut self.1);
        println!(
            "keys on {engine}: {safe} safe ones are built, {found} findings are refused, and {open} are not judged"
        );
        ensure!(
            safe > 0 && found > 0 && open < safe + found,
            "too few are judged"
        );
        Ok(())
    }
}

pub fn verify(collatrix: &Collatrix, mysql: &mut Mysql, postgres: &mut Postgres) -> Result<()> {
    let (mut judge, mut firebird) = (Judge(collatrix, [0; 3]), Firebird::start()?);
    let page = firebird.query("SELECT MON$PAGE_SIZE FROM MON$DATABASE")?[0].number(0)?;
    for (charset, collation, width) in [
        ("UTF8", "UTF8", 4),
        ("UTF8", "UNICODE_CI", 6),
        ("WIN1252", "WIN1252", 1),
        ("WIN1252", "PXW_INTL", 3),
    ] {
        for (key, room) in [("s", page / 4 - 9), ("n, s", (page / 4 - 19) * 4 / 5)] {
            for length in [
                room / width / 2,
                room / width - 1,
                room / width,
                room / width + 1,
                room / width + 9,
            ] {
                let name = format!("t_{collation}_{length}_{}", key.len());
                let table = |text: &str| {
                    format!(
                        "CREATE TABLE {name} (n INT, s VARCHAR({length}) {text}, UNIQUE ({key}))"
                    )
                };
                let dump = format!(
                    "CREATE DATABASE 'a' PAGE_SIZE {page} DEFAULT CHARACTER SET ASCII; {}; INSERT INTO {name} VALUES (1, 'a');",
                    table("")
                );
                let done = firebird.execute(&table(&format!(
                    "CHARACTER SET {charset} COLLATE {collation}"
                )));
                judge.check(["firebird", &format!("firebird:{collation}")], &dump, done)?;
            }
        }
    }
    judge.finish("Firebird")?;

    let mut rng = fastrand::Rng::with_seed(1);
    postgres.execute("CREATE TABLE long_keys (s text UNIQUE)")?;
    for length in [100, 2600, 2670, 2692, 2693, 2800, 3500, 9000] {
        let mixed = String::from_iter((0..length).map(|_| rng.alphanumeric()));
        for text in [
            mixed,
            String::from_iter((0..length).map(|_| rng.digit(16))),
            "ab".repeat(length / 2),
        ] {
            let dump = format!(
                "CREATE TABLE t (s varchar(9000) UNIQUE) COLLATE utf8mb4_0900_bin; INSERT INTO t VALUES ('{text}');"
            );
            judge.check(
                ["mysql", "postgres:C"],
                &dump,
                postgres.execute(&format!("INSERT INTO long_keys VALUES ('{text}')")),
            )?;
        }
    }
    postgres.execute("DROP TABLE long_keys")?;
    judge.finish("PostgreSQL")?;

    for columns in [
        "s text UNIQUE",
        "s text",
        "s varchar(768) UNIQUE",
        "s varchar(769) UNIQUE",
        "s char(256)",
        "s varchar(16384)",
        "s varchar(9000), u varchar(9000)",
    ] {
        let table = format!("CREATE TABLE long_keys ({columns})");
        let done = mysql
            .execute(&table)
            .and_then(|()| mysql.execute("DROP TABLE long_keys"));
        judge.check(
            ["postgres", "mysql:utf8mb4_0900_ai_ci"],
            &format!("{table}; INSERT INTO long_keys (s) VALUES ('a');"),
            done,
        )?;
    }
    judge.finish("MySQL")
}
