//! A verdict covers what was read and no more, and a read that fails is an error.

use anyhow::{Result, ensure};

use super::Collatrix;
use crate::engines::{Engine, Firebird, Mysql, Postgres, Server};

const CASELESS: &str = "postgres:provider=icu,locale=und-u-ks-level1,deterministic=false";
const KEYED: &str = "CREATE TABLE t (id INT PRIMARY KEY, s VARCHAR(9) UNIQUE)";

/// An orphan, a lost character, a check of the table's and one of a domain's, and a generated value.
const WHOLE_FIREBIRD: &str = "CREATE DOMAIN code AS VARCHAR(9) CHARACTER SET UTF8 CHECK (VALUE <> 'a');
    CREATE TABLE p (s VARCHAR(9) CHARACTER SET UTF8 NOT NULL PRIMARY KEY COLLATE UNICODE_CI_AI);
    CREATE TABLE c (s VARCHAR(9) CHARACTER SET UTF8 CONSTRAINT f REFERENCES p COLLATE UNICODE_CI_AI, d code,
        b BLOB SUB_TYPE TEXT CHARACTER SET UTF8, g COMPUTED BY (IIF(d = 'a', 1, 0)), CONSTRAINT rule CHECK (d NOT IN ('a')));
    CREATE VIEW v AS SELECT s FROM p; INSERT INTO p VALUES ('e');
    INSERT INTO c (s, d, b) VALUES (_utf8 'é', 'A', _utf8 'я')";

fn run_all(server: &mut dyn Server, script: &str) -> Result<()> {
    script.split(';').try_for_each(|sql| server.execute(sql))
}

fn require_error(collatrix: &Collatrix, url: &str, cause: &str) -> Result<()> {
    let text = collatrix.text(&["migrate", "--db", url, "--to", CASELESS], 2)?;
    ensure!(
        text.contains(cause) && !text.contains("Verdict: safe"),
        "{url}: {text}"
    );
    Ok(())
}

fn require_collisions(collatrix: &Collatrix, url: &str, expected: u64) -> Result<()> {
    let report = collatrix.json(&["migrate", "--db", url, "--to", CASELESS], 1)?;
    ensure!(
        report["summary"]["collision_groups"] == expected,
        "{url}: {report}"
    );
    Ok(())
}

fn in_mysql(collatrix: &Collatrix, server: &mut Mysql) -> Result<()> {
    let (url, to) = (
        server.url().replace("/test?", "/scope?"),
        "utf8mb4_unicode_ci",
    );
    let reset = "DROP DATABASE IF EXISTS scope; CREATE DATABASE scope COLLATE utf8mb4_general_ci; USE scope";
    run_all(server, reset)?;
    require_error(collatrix, &url, "no table")?;
    run_all(server, &format!("{KEYED}; INSERT INTO t VALUES (1, 'a')"))?;
    ensure!(collatrix.verdict(&url, to, 0)? == "safe");
    let outside = "CREATE DATABASE outside COLLATE utf8mb4_general_ci; CREATE TABLE outside.c (s VARCHAR(9), FOREIGN KEY (s) REFERENCES scope.t (s))";
    run_all(server, outside)?;
    ensure!(
        collatrix
            .text(&["migrate", "--db", &url, "--to", to], 1)?
            .contains("parent of outside.c")
    );
    server.execute("DROP DATABASE outside")?;
    // Two floats that are printed alike, and two zeros that are not.
    run_all(
        server,
        &format!(
            "{reset}; CREATE TABLE t (f FLOAT, s VARCHAR(9) COLLATE utf8mb4_bin, UNIQUE (f, s)); \
         INSERT INTO t VALUES (1.0000001, 'a'), (1.0000002, 'A'), (1.0000004, 'á'), (0e0, 'b'), (-0e0, 'B')"
        ),
    )?;
    require_collisions(collatrix, &url, 1)?;
    if server.engine == Engine::Mysql {
        run_all(
            server,
            "CREATE TABLE hidden (s VARCHAR(9) UNIQUE); CREATE USER partly; GRANT SELECT ON t TO partly",
        )?;
        let partly = url.replace("root@", "partly@");
        require_error(collatrix, &partly, "hides")?;
        collatrix.text(&["lock", "--db", &partly, "--lock-file", "partly.lock"], 2)?;
        server.execute("GRANT SELECT ON scope.* TO partly")?;
        require_collisions(collatrix, &partly, 1)?;
        with_each_grant_missing(collatrix, server, &url)?;
    }
    run_all(server, "DROP DATABASE scope; USE test")
}

/// The catalog leaves out what a user has no grant for.
fn with_each_grant_missing(collatrix: &Collatrix, server: &mut Mysql, url: &str) -> Result<()> {
    // The user's name is no grant.
    const USER: &str = "EVENT_EXECUTE_TRIGGER";
    const GRANTS: &str = "SELECT, SHOW VIEW, EVENT, EXECUTE, TRIGGER";
    let (url, to) = (
        url.replace("root@", &format!("{USER}@")),
        "utf8mb4_general_ci",
    );
    let whole = url.replace("/scope?", "/?");
    let audit = |url: &str, status| {
        let only = ["--only", "scope.*", "--fail-on", "unjudged"];
        collatrix.text(
            &[&["migrate", "--db", url, "--to", to], &only[..]].concat(),
            status,
        )
    };
    run_all(
        server,
        "DROP TABLE t, hidden; SET GLOBAL partial_revokes = ON",
    )?;
    run_all(
        server,
        "CREATE TABLE t (s VARCHAR(9) CHARSET latin1); CREATE VIEW v AS SELECT 1",
    )?;
    for (place, urls) in [("scope.*", vec![&url]), ("*.*", vec![&url, &whole])] {
        run_all(
            server,
            &format!("CREATE USER {USER}; GRANT {GRANTS} ON {place} TO {USER}"),
        )?;
        if place == "*.*" {
            // Hosted servers keep their own databases to themselves.
            server.execute(&format!("REVOKE {GRANTS} ON mysql.* FROM {USER}"))?;
        }
        for url in urls {
            audit(url, 0)?;
            for grant in GRANTS.split(", ") {
                server.execute(&format!("REVOKE {grant} ON scope.* FROM {USER}"))?;
                let text = audit(url, if grant == "SELECT" { 2 } else { 1 })?;
                let advice = format!("grant {grant}").to_lowercase();
                ensure!(
                    text.to_lowercase().contains(&advice),
                    "{url}, without {grant}: {text}"
                );
                server.execute(&format!("GRANT {grant} ON scope.* TO {USER}"))?;
            }
        }
        server.execute(&format!("DROP USER {USER}"))?;
    }
    Ok(())
}

fn in_postgres(collatrix: &Collatrix, server: &mut Postgres) -> Result<()> {
    server.execute("CREATE DATABASE scope")?;
    server.use_database("scope")?;
    let (url, reader) = (
        server.url(),
        server.url().replace("//postgres@", "//reader@"),
    );
    require_error(collatrix, &url, "no table")?;
    server.execute("CREATE TABLE numbers (n int PRIMARY KEY)")?;
    ensure!(collatrix.verdict(&url, CASELESS, 0)? == "safe");
    server.execute(&format!(
        "{KEYED}; INSERT INTO t VALUES (1, 'a'); CREATE ROLE reader LOGIN"
    ))?;
    ensure!(collatrix.verdict(&url, CASELESS, 0)? == "safe");
    require_error(collatrix, &reader, "permission denied")?;
    server.execute("GRANT SELECT ON t TO reader; ALTER TABLE t ENABLE ROW LEVEL SECURITY")?;
    require_error(collatrix, &reader, "row-level security")?;
    server.execute(
        "ALTER TABLE t DISABLE ROW LEVEL SECURITY; ALTER ROLE reader SET lock_timeout = 50",
    )?;
    server.execute("BEGIN; LOCK t")?;
    require_error(collatrix, &reader, "timeout")?;
    server.execute("ROLLBACK; CREATE TYPE pair AS (a text, b int); ALTER TABLE t ADD note pair")?;
    ensure!(collatrix.verdict(&reader, CASELESS, 0)? == "incomplete");
    server.execute(
        "CREATE TABLE k (i interval, f float8, s text, UNIQUE (i, f, s)); INSERT INTO k VALUES \
         ('1 day', 1, 'a'), ('24 hours', 1, 'A'), ('1 day', 0, 'b'), ('1 day', '-0', 'B'), ('2 days', 0, 'B')",
    )?;
    require_collisions(collatrix, &url, 2)
}

fn in_firebird(collatrix: &Collatrix) -> Result<()> {
    let audit = |script: &str, check: &dyn Fn(&str) -> Result<()>| {
        let mut server = Firebird::start()?;
        run_all(&mut server, script)?;
        let (url, _folder) = (server.url(), server.detach());
        check(&url)
    };
    let gives = |verdict: &'static str| {
        move |url: &str| {
            let found = collatrix.verdict(url, CASELESS, 0)?;
            ensure!(found == verdict, "{url} is {found}");
            Ok(())
        }
    };
    let keyed = KEYED.replace("(9)", "(9) CHARACTER SET UTF8");
    audit(&keyed, &gives("safe"))?;
    let sourceless = "ALTER TABLE t ADD CHECK (s <> 'a'); \
        UPDATE RDB$TRIGGERS SET RDB$TRIGGER_SOURCE = NULL WHERE RDB$RELATION_NAME = 'T'";
    audit(&format!("{keyed}; {sourceless}"), &gives("incomplete"))?;
    let unlabelled = "ALTER TABLE t ADD note BLOB SUB_TYPE TEXT CHARACTER SET NONE; INSERT INTO t VALUES (1, 'a', x'4DFC')";
    audit(&format!("{keyed}; {unlabelled}"), &|url| {
        gives("incomplete")(url)?;
        collatrix
            .text(
                &[
                    "migrate",
                    "--db",
                    url,
                    "--to",
                    CASELESS,
                    "--assume",
                    "WIN1252",
                    "--fail-on",
                    "unjudged",
                ],
                0,
            )
            .map(drop)
    })?;
    audit(WHOLE_FIREBIRD, &|url| {
        let report = collatrix.json(
            &["migrate", "--db", url, "--to", "mysql:latin1_general_ci"],
            1,
        )?;
        let objects = |list: &str| {
            Vec::from_iter(
                super::items(&report[list])
                    .iter()
                    .filter_map(|own| own["object"].as_str()),
            )
            .join(", ")
        };
        ensure!(
            objects("findings") == "C.F, C.B, C.C.D_chk_1, C.RULE, C.G"
                && objects("unjudged") == "view V",
            "{report}"
        );
        Ok(())
    })?;
    audit(
        "CREATE TABLE k (f DOUBLE PRECISION, d DECFLOAT, s VARCHAR(9) CHARACTER SET UTF8, UNIQUE (f, d, s));
         INSERT INTO k VALUES (1, 1.0, 'a'); INSERT INTO k VALUES (1, 1.00, 'A');
         INSERT INTO k VALUES (1, 2, 'b'); INSERT INTO k VALUES (1e0 + 2e-16, 2, 'B')",
        &|url| require_collisions(collatrix, url, 1),
    )
}

pub fn verify(
    collatrix: &Collatrix,
    mysqls: [&mut Mysql; 2],
    postgres: &mut Postgres,
) -> Result<()> {
    mysqls
        .into_iter()
        .try_for_each(|server| in_mysql(collatrix, server))?;
    in_postgres(collatrix, postgres)?;
    in_firebird(collatrix)?;
    println!("verdicts cover what was read, and a failed read is an error");
    Ok(())
}
