//! Rarer schemas that a move breaks, beside twins that it does not. Each is audited, live and dumped,
//! and then moved.

use std::fs::{self, File};
use std::process::Command;

use anyhow::{Result, ensure};

use super::{Collatrix, IGNORING_CASE};
use crate::engines::{Engine, Mysql, Postgres, Server, install};

/// The verdict, what is made beside the table `t`, and a statement whose answer must stay.
/// All that is not `safe` must break. Where a dump does not show the cause, the SQL ends in `live only`.
type Trap = (&'static str, &'static str, &'static str);

const VIEW: &str = "SELECT count(x) FROM v";
const CALL: &str = "SELECT f('a')";
const INSERT: &str = "INSERT INTO t VALUES (3, 'c'); DELETE FROM t WHERE id = 3";
/// Whether an index finds the rows that a scan does.
const AGREES: &str = "SET enable_seqscan = off; \
    SELECT count(*) = (SELECT count(*) FROM t WHERE s || '' = 'b') FROM t WHERE s = 'b'";

#[rustfmt::skip]
const POSTGRES: &[Trap] = &[
    ("findings", "CREATE TYPE y AS (s text); CREATE TABLE u OF y", ""),
    ("safe", "CREATE TYPE y AS (n int); CREATE TABLE u OF y", ""),
    ("findings", "CREATE TABLE u (s varchar(9)); CREATE TABLE c () INHERITS (t, u)", ""),
    ("safe", "CREATE TABLE a () INHERITS (t); CREATE TABLE b () INHERITS (t); CREATE TABLE c () INHERITS (a, b)", ""),
    ("findings", "CREATE STATISTICS x ON (s ~ 'a'), id FROM t", "ANALYZE t"),
    ("safe", "CREATE STATISTICS x ON (lower(s)), id FROM t", "ANALYZE t"),
    ("findings", "CREATE INDEX ON t (substring(s FROM 'a.'))", ""),
    ("findings", "CREATE INDEX ON t (substring(s FROM s))", ""),
    ("safe", "CREATE INDEX ON t (substring(s FROM id))", ""),
    ("incomplete", "CREATE VIEW v AS SELECT substring(s FROM 'a.') x FROM t", VIEW),
    ("safe", "CREATE VIEW v AS SELECT substring(s FROM 2) || substring(s, id, 1) x FROM t", VIEW),
    ("findings", "CREATE VIEW v AS SELECT s ^@ 'a' x FROM t", VIEW),
    ("findings", "ALTER TABLE t ADD CHECK (NOT s ^@ 'x')", ""),
    ("findings", "CREATE INDEX ON t (id) WHERE s ~ 'a' AND NOT ARRAY[id] @> ARRAY[7]", ""),
    ("safe", "CREATE INDEX ON t (id) WHERE s > 'a' AND NOT ARRAY[id] @> ARRAY[7]", ""),
    ("incomplete", "CREATE VIEW v AS SELECT texticlike(s, 'a') x FROM t", VIEW),
    ("incomplete", "CREATE VIEW v AS WITH RECURSIVE r (x) AS (SELECT 'x'::text UNION SELECT s FROM t, r) TABLE r", VIEW),
    ("safe", "CREATE VIEW v AS WITH RECURSIVE r (x) AS (SELECT 0 UNION SELECT id FROM t, r) TABLE r", VIEW),
    ("findings", "CREATE POLICY p ON t USING (s = current_user); ALTER TABLE t ENABLE ROW LEVEL SECURITY; GRANT SELECT ON t TO PUBLIC", "SET ROLE pg_monitor; TABLE t"),
    ("safe", "CREATE POLICY p ON t TO pg_monitor USING (s = current_setting('role')); ALTER TABLE t ENABLE ROW LEVEL SECURITY", ""),
    ("findings", "ALTER TABLE t ADD CHECK (s <> session_user)", ""),
    ("safe", "CREATE VIEW v AS SELECT s = current_user COLLATE \"default\" x FROM t", VIEW),
    ("findings", "ALTER TABLE t ADD n name DEFAULT 'n' CHECK (n <> s)", ""),
    ("safe", "ALTER TABLE t ADD n name DEFAULT 'n' CHECK (n <> 'x')", ""),
    ("incomplete", "CREATE VIEW v AS SELECT id x FROM t JOIN pg_roles ON rolname = s", VIEW),
    ("incomplete", "CREATE VIEW v AS SELECT id x FROM t JOIN information_schema.tables ON table_name = s", VIEW),
    ("incomplete", "CREATE VIEW v AS SELECT id x FROM t, (SELECT 'a' COLLATE \"C\" AS w) u WHERE s = w", VIEW),
    ("safe", "CREATE VIEW v AS SELECT s COLLATE \"C\" AS x FROM t", VIEW),
    ("incomplete", "CREATE DOMAIN d AS text COLLATE \"C\"; CREATE FUNCTION f(x d) RETURNS int8 LANGUAGE sql AS $$ SELECT count(*) FROM t WHERE s = x $$", CALL),
    ("incomplete", "CREATE FUNCTION f(x name) RETURNS int8 LANGUAGE sql AS $$ SELECT count(*) FROM t WHERE s = x $$", CALL),
    ("incomplete", "CREATE FUNCTION f(x text) RETURNS int8 LANGUAGE plpgsql AS $$ DECLARE y text COLLATE \"C\" := x; BEGIN RETURN count(*) FROM t WHERE s = y; END $$", CALL),
    ("safe", "CREATE FUNCTION f(name text) RETURNS int8 LANGUAGE plpgsql AS $$ DECLARE y text := name; BEGIN RETURN count(*) FROM t WHERE s = y; END $$", CALL),
    ("incomplete", "CREATE FUNCTION f(x text) RETURNS bool IMMUTABLE LANGUAGE plpgsql AS $$ BEGIN RETURN x ~ 'a'; END $$; CREATE INDEX ON t (f(s))", INSERT),
    ("safe", "CREATE FUNCTION f(x text) RETURNS bool IMMUTABLE LANGUAGE plpgsql AS $$ BEGIN RETURN x > 'a'; END $$; CREATE INDEX ON t (f(s))", INSERT),
    ("incomplete", "CREATE FUNCTION f(x text, y text) RETURNS bool LANGUAGE sql AS $$ SELECT x ~ y $$; CREATE OPERATOR === (FUNCTION = f, LEFTARG = text, RIGHTARG = text); CREATE VIEW v AS SELECT s === 'a' x FROM t", VIEW),
    ("safe", "CREATE FUNCTION f(x text, y text) RETURNS bool LANGUAGE sql AS $$ SELECT x ~ y $$; CREATE OPERATOR === (FUNCTION = f, LEFTARG = text, RIGHTARG = text); CREATE VIEW v AS SELECT s = 'a' x FROM t", VIEW),
    ("safe", "CREATE OPERATOR ~=~ (FUNCTION = texteq, LEFTARG = text, RIGHTARG = text); CREATE VIEW v AS SELECT s ~=~ 'a' OR s ~<~ 'a' x FROM t", VIEW),
    ("incomplete", "CREATE OPERATOR ? (FUNCTION = texticlike, LEFTARG = text, RIGHTARG = text); ALTER TABLE t ADD CHECK (NOT s ? 'x')", ""),
    ("incomplete", "CREATE FUNCTION f(x bool, y text) RETURNS bool LANGUAGE sql AS $$ SELECT y ~ 'a' $$; CREATE AGGREGATE a(text) (SFUNC = f, STYPE = bool); CREATE VIEW v AS SELECT a(s) x FROM t", VIEW),
    ("safe", "CREATE FUNCTION f(x bool, y text) RETURNS bool LANGUAGE sql AS $$ SELECT y > 'a' $$; CREATE AGGREGATE a(text) (SFUNC = f, STYPE = bool); CREATE VIEW v AS SELECT a(s) x FROM t", VIEW),
    ("incomplete", "CREATE FUNCTION f(x varchar) RETURNS bool LANGUAGE sql AS $$ SELECT x ~ 'a' $$; CREATE CAST (varchar AS bool) WITH FUNCTION f; CREATE VIEW v AS SELECT s::bool x FROM t", VIEW),
    ("incomplete", "CREATE FUNCTION g(x varchar) RETURNS bool LANGUAGE sql AS $$ SELECT x ~ 'a' $$; CREATE CAST (varchar AS bool) WITH FUNCTION g; CREATE FUNCTION f(x text) RETURNS int8 LANGUAGE sql AS $$ SELECT count(s::bool) FROM t $$", CALL),
    ("incomplete", "CREATE FUNCTION f(x varchar) RETURNS bool LANGUAGE sql AS $$ SELECT x ~ 'a' $$; CREATE CAST (varchar AS bool) WITH FUNCTION f AS IMPLICIT; CREATE VIEW v AS SELECT id x FROM t WHERE s", VIEW),
    ("incomplete", "CREATE FUNCTION f(x varchar) RETURNS bool LANGUAGE plpgsql AS $$ BEGIN RETURN x !~ 'a'; END $$; CREATE CAST (varchar AS bool) WITH FUNCTION f AS ASSIGNMENT; CREATE POLICY p ON t USING (s); ALTER TABLE t ENABLE ROW LEVEL SECURITY; GRANT SELECT ON t TO PUBLIC", "SET ROLE pg_monitor; TABLE t"),
    ("safe", "CREATE FUNCTION f(x varchar) RETURNS bool LANGUAGE sql AS $$ SELECT x <> 'a' $$; CREATE CAST (varchar AS bool) WITH FUNCTION f AS IMPLICIT; CREATE VIEW v AS SELECT id x FROM t WHERE s", VIEW),
    ("safe", "CREATE FUNCTION f(x date) RETURNS bool LANGUAGE sql AS $$ SELECT x::text ~ '1' $$; CREATE CAST (date AS bool) WITH FUNCTION f AS IMPLICIT; CREATE VIEW v AS SELECT s x FROM t WHERE date '2001-01-01'", VIEW),
    ("incomplete", "CREATE EXTENSION tcn; CREATE FUNCTION g(x text) RETURNS bool LANGUAGE sql AS $$ SELECT x ~ 'a' $$; ALTER EXTENSION tcn ADD FUNCTION g; CREATE VIEW v AS SELECT g(s) x FROM t", VIEW),
    ("incomplete", "CREATE EXTENSION tcn; CREATE FUNCTION g(x text) RETURNS bool IMMUTABLE LANGUAGE plpgsql AS $$ BEGIN RETURN x ~ 'a'; END $$; ALTER EXTENSION tcn ADD FUNCTION g; CREATE INDEX ON t (g(s))", INSERT),
    ("incomplete", "CREATE EXTENSION tcn; CREATE FUNCTION g(x text, y text) RETURNS bool LANGUAGE sql AS $$ SELECT x ~ y $$; CREATE OPERATOR === (FUNCTION = g, LEFTARG = text, RIGHTARG = text); ALTER EXTENSION tcn ADD FUNCTION g; ALTER EXTENSION tcn ADD OPERATOR === (text, text); CREATE FUNCTION f(x text) RETURNS int8 LANGUAGE sql AS $$ SELECT count(*) FROM t WHERE s === x $$", CALL),
    ("safe", "CREATE EXTENSION tcn; CREATE INDEX ON t (lower(s)); CREATE FUNCTION f(x text) RETURNS int8 LANGUAGE sql AS $$ SELECT count(*) FROM t WHERE s IN (x, 'b') $$; CREATE VIEW v AS SELECT f(s) x FROM t WHERE s <> 'a'", VIEW),
    ("safe", "CREATE EXTENSION pg_trgm; CREATE VIEW v AS SELECT similarity(s, 'a') x FROM t WHERE s LIKE '%'", VIEW),
    ("incomplete", "CREATE EXTENSION citext; ALTER TABLE t ALTER s TYPE citext; CREATE VIEW v AS SELECT s LIKE 'a%' x FROM t", VIEW),
    ("incomplete", "CREATE EXTENSION citext; CREATE DOMAIN d AS citext; ALTER TABLE t ALTER s TYPE d; CREATE FUNCTION f(x text) RETURNS int8 LANGUAGE sql AS $$ SELECT count(*) FROM t WHERE s LIKE 'a%' $$", CALL),
    ("incomplete", "CREATE EXTENSION citext VERSION '1.6'; ALTER TABLE t ALTER s TYPE citext; CREATE INDEX ON t (split_part(s, '@', 2))", INSERT),
    ("safe", "CREATE EXTENSION citext; ALTER TABLE t ALTER s TYPE citext; CREATE VIEW v AS SELECT s = 'a' x FROM t", VIEW),
    ("incomplete", "CREATE TYPE y AS (w text COLLATE \"C\"); CREATE FUNCTION f(x y) RETURNS int8 LANGUAGE sql AS $$ SELECT count(*) FROM t WHERE s = x.w $$", "SELECT f('(a)')"),
    ("safe", "CREATE TYPE y AS (w text); CREATE FUNCTION f(x y) RETURNS int8 LANGUAGE sql AS $$ SELECT count(*) FROM t WHERE s = x.w $$", "SELECT f('(a)')"),
    ("incomplete", "CREATE TYPE y AS (w name); CREATE TABLE u AS SELECT '(a)'::y c; CREATE VIEW v AS SELECT s = (c).w x FROM t, u", VIEW),
    ("incomplete", "CREATE FUNCTION f() RETURNS name LANGUAGE sql AS $$ SELECT 'a' $$; CREATE VIEW v AS SELECT s = f() x FROM t", VIEW),
    ("safe", "CREATE FUNCTION f(x text) RETURNS name LANGUAGE sql AS $$ SELECT s FROM t WHERE s > x $$", CALL),
    ("incomplete", "ALTER TABLE t ADD UNIQUE (s); CREATE PROCEDURE p() LANGUAGE sql AS $$ INSERT INTO t VALUES (3, 'B') ON CONFLICT (s COLLATE \"default\") DO NOTHING $$", "CALL p()"),
    ("safe", "ALTER TABLE t ADD UNIQUE (s); CREATE PROCEDURE p() LANGUAGE sql AS $$ INSERT INTO t VALUES (3, 'B') ON CONFLICT (s) DO NOTHING $$", "CALL p()"),
    ("incomplete", "CREATE VIEW v AS SELECT query_to_xml('SELECT s ~ ''a'' FROM t', true, true, '') x FROM t", VIEW),
    ("incomplete", "CREATE FUNCTION f(x text, y text) RETURNS int IMMUTABLE LANGUAGE sql AS $$ SELECT bttextcmp(left(x, 1), left(y, 1)) $$; CREATE OPERATOR CLASS initial FOR TYPE text USING btree AS OPERATOR 1 <, OPERATOR 3 =, FUNCTION 1 f; INSERT INTO t VALUES (3, 'bx'); CREATE UNIQUE INDEX ON t (s initial)", ""),
    ("safe", "CREATE UNIQUE INDEX ON t (s varchar_ops)", ""),
    ("incomplete", "CREATE FUNCTION f(x text, y text) RETURNS int IMMUTABLE LANGUAGE sql AS $$ SELECT bttextcmp(regexp_replace(x, ' ', ''), y) $$; CREATE OPERATOR CLASS spaceless FOR TYPE text USING btree AS OPERATOR 1 <, OPERATOR 3 =, FUNCTION 1 f; CREATE INDEX ON t (s spaceless)", ""),
    ("incomplete", "ALTER TABLE t ADD EXCLUDE USING spgist (s WITH =)", AGREES),
    ("safe", "CREATE EXTENSION btree_gist; ALTER TABLE t ADD EXCLUDE USING gist (s WITH =)", AGREES),
    ("incomplete", "CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ASSERT NEW.s <> TG_TABLE_NAME; RETURN NEW; END $$; CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION f()", INSERT),
    ("safe", "CREATE VIEW v AS SELECT s FROM t; GRANT UPDATE ON v TO pg_monitor; ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT ALL ON TABLES TO PUBLIC, pg_monitor", "SELECT relacl FROM pg_class WHERE relname = 'v'"),
    ("safe", "CREATE MATERIALIZED VIEW v AS SELECT s FROM t; CREATE STATISTICS x ON (lower(s)) FROM v", "SELECT stxname FROM pg_statistic_ext"),
    ("incomplete", "CREATE VIEW v AS SELECT s FROM t; CREATE DOMAIN d AS v -- live only", ""),
    ("incomplete", "CREATE VIEW v AS SELECT s x FROM t; CREATE EXTENSION pg_trgm; ALTER EXTENSION pg_trgm ADD VIEW v -- live only", VIEW),
];

#[rustfmt::skip]
const MYSQL: &[Trap] = &[
    ("findings", "CREATE TABLE u (s VARCHAR(767), n TINYINT) PARTITION BY KEY (s, n) PARTITIONS 2", ""),
    ("safe", "CREATE TABLE u (s VARCHAR(767), n TINYINT NOT NULL) PARTITION BY KEY (s, n) PARTITIONS 2", ""),
    ("findings", "CREATE TABLE u (s VARCHAR(768) PRIMARY KEY) PARTITION BY KEY () PARTITIONS 2", ""),
    ("findings", "CREATE TABLE u (s VARCHAR(768), n INT) PARTITION BY LIST (n) SUBPARTITION BY KEY (s) (PARTITION p VALUES IN (1))", ""),
    ("findings", "CREATE TABLE u (a CHAR(1), n INT DEFAULT (a COLLATE latin1_bin = 'x'))", "INSERT INTO u (a) VALUES ('a')"),
    ("safe", "CREATE TABLE u (a CHAR(1), n INT DEFAULT (a = 'x'))", "INSERT INTO u (a) VALUES ('a')"),
    ("incomplete", "CREATE VIEW v AS SELECT MD5(s) x FROM t", "SELECT * FROM v"),
    ("safe", "CREATE VIEW v AS SELECT CHAR_LENGTH(u.s) x FROM trap.t u", "SELECT * FROM v"),
    ("incomplete", "CREATE VIEW v AS SELECT BINARY s = 'é' x FROM t", "SELECT * FROM v"),
    ("incomplete", "CREATE VIEW v AS SELECT s = x'C3A9' x FROM t", "SELECT * FROM v"),
    ("incomplete", "CREATE FUNCTION f() RETURNS INT READS SQL DATA RETURN (SELECT count(*) FROM t WHERE s = b'1100001110101001')", "SELECT f()"),
    ("safe", "CREATE VIEW v AS SELECT s = _latin1 0xE9 x FROM t", "SELECT * FROM v"),
    ("incomplete", "CREATE VIEW v AS SELECT s = CHAR(233) x FROM t", "SELECT * FROM v"),
    ("incomplete", "CREATE FUNCTION f() RETURNS INT READS SQL DATA RETURN (SELECT count(*) FROM t WHERE s BETWEEN CHAR(233) AND 'é')", "SELECT f()"),
    ("incomplete", "CREATE VIEW v AS SELECT CONCAT(s, 'abc') = INET6_ATON('233.97.98.99') x FROM t", "SELECT * FROM v"),
    ("safe", "CREATE VIEW v AS SELECT s IN (CHAR(9), CHAR(13, 10)) x FROM t", "SELECT * FROM v"),
    ("safe", "CREATE FUNCTION f(x CHAR(200)) RETURNS CHAR(200) READS SQL DATA RETURN (SELECT max(s) FROM t WHERE s = x)", "SELECT f('b')"),
    ("incomplete", "CREATE TABLE u AS SELECT CAST(s AS BINARY) b FROM t; CREATE VIEW v AS SELECT id x FROM t JOIN u ON s = b", VIEW),
    ("safe", "ALTER TABLE t ADD b BLOB, ADD n BIT; CREATE VIEW v AS SELECT s x, n FROM t", VIEW),
    ("incomplete", "CREATE FUNCTION f(x VARBINARY(9)) RETURNS INT READS SQL DATA RETURN (SELECT count(*) FROM t WHERE s = x)", "SELECT f(0xE9)"),
    ("incomplete", "CREATE TABLE other.u (w CHAR(1)) COLLATE utf8mb4_general_ci; CREATE VIEW v AS SELECT id x FROM t JOIN other.u ON w = s", VIEW),
    ("incomplete", "CREATE VIEW other.v AS SELECT s COLLATE latin1_bin x FROM trap.t -- live only", "SELECT * FROM other.v"),
    ("incomplete", "\nDELIMITER //\nCREATE PROCEDURE p() BEGIN CREATE TEMPORARY TABLE w (x CHAR(1)) CHARSET utf8mb4; SELECT id FROM t JOIN w ON s = x; END//\nDELIMITER ;", "CALL p()"),
    ("safe", "\nDELIMITER //\nCREATE PROCEDURE p() BEGIN CREATE TEMPORARY TABLE w (x CHAR(1)); SELECT id FROM t JOIN w ON s = x; END//\nDELIMITER ;", "CALL p()"),
    ("safe", "CREATE VIEW other.v AS SELECT 'trap.t' x", "SELECT * FROM other.v"),
];

/// A database `trap`, and the programs that reach it.
struct Site<'a> {
    collatrix: &'a Collatrix,
    engine: Engine,
    url: String,
    to: &'a str,
    client: &'a dyn Fn() -> Result<Command>,
    dumper: &'a dyn Fn() -> Result<Command>,
    /// Empties the database.
    reset: &'a str,
}

impl Site<'_> {
    /// What a script prints, unless it fails.
    fn run(&self, script: &str) -> Result<Option<Vec<u8>>> {
        let path = self.collatrix.folder.path().join("trap.sql");
        fs::write(&path, script)?;
        let output = (self.client)()?.stdin(File::open(path)?).output()?;
        Ok(output.status.success().then_some(output.stdout))
    }

    fn verify(&self, (verdict, sql, probe): Trap) -> Result<()> {
        const TABLE: &str = "CREATE TABLE t (id int PRIMARY KEY, s varchar(9)); INSERT INTO t VALUES (1, 'é'), (2, 'B')";
        let (folder, status) = (
            self.collatrix.folder.path(),
            i32::from(verdict == "findings"),
        );
        let made = self.run(&format!("{}; {TABLE}; {sql}\n", self.reset))?;
        let before = self.run(probe)?;
        ensure!(
            made.is_some() && before.is_some(),
            "it does not work before the move"
        );
        fs::write(
            folder.join("dump.sql"),
            install::output(&mut (self.dumper)()?)?,
        )?;
        let live = ["--db", &self.url, "--sql", "move.sql"];
        let dumped = ["--from", self.engine.dialect().name(), "dump.sql"];
        for source in [&live[..], &dumped] {
            if source == dumped && sql.ends_with("live only") {
                continue;
            }
            // A dump does not give the columns of a typed table.
            let is_vague = source == dumped && sql.ends_with("OF y");
            let (verdict, status) = if is_vague {
                ("incomplete", 0)
            } else {
                (verdict, status)
            };
            let report =
                (self.collatrix).json(&[&["migrate", "--to", self.to], source].concat(), status)?;
            ensure!(
                report["verdict"] == verdict,
                "{source:?}: {} {}",
                report["verdict"],
                report["unjudged"]
            );
        }
        let script = fs::read_to_string(folder.join("move.sql"))?;
        let script =
            Vec::from_iter(script.lines().filter(|line| !super::is_guard(line))).join("\n");
        let is_broken = self.run(&script)?.is_none() || self.run(probe)? != before;
        ensure!(
            is_broken == (verdict != "safe"),
            "the server does not bear out `{verdict}`"
        );
        Ok(())
    }

    fn count_faults(&self, traps: &[Trap]) -> usize {
        let mut faults = 0;
        for trap in traps {
            if let Err(error) = self.verify(*trap) {
                eprintln!("{:?}: {}\n  {error:#}", self.engine, trap.1);
                faults += 1;
            }
        }
        let borne_out = traps.len() - faults;
        println!(
            "{:?} bears out the verdicts on {borne_out} rarer schemas",
            self.engine
        );
        faults
    }
}

fn with(mut command: Command, arguments: &[&str]) -> Command {
    command.args(arguments);
    command
}

pub fn verify(collatrix: &Collatrix) -> Result<()> {
    let mut server = Postgres::start(Engine::Postgres18)?;
    server.execute("CREATE DATABASE trap")?;
    server.use_database("trap")?;
    let postgres = Site {
        collatrix,
        engine: Engine::Postgres18,
        url: server.url(),
        to: IGNORING_CASE,
        client: &|| {
            Ok(with(
                server.program("psql")?,
                &["-XqAt", "-v", "ON_ERROR_STOP=1"],
            ))
        },
        dumper: &|| server.program("pg_dump"),
        reset: "DROP SCHEMA public CASCADE; CREATE SCHEMA public; GRANT USAGE ON SCHEMA public TO PUBLIC",
    };
    let mut faults = postgres.count_faults(POSTGRES);
    for engine in [Engine::Mysql, Engine::Mariadb] {
        let mut server = Mysql::start(engine)?;
        server.add_routine_tables()?;
        server.execute("CREATE DATABASE trap")?;
        let site = Site {
            collatrix,
            engine,
            url: server.url().replace("/test?", "/trap?"),
            to: "utf8mb4_unicode_ci",
            client: &|| Ok(with(server.program("")?, &["trap"])),
            dumper: &|| Ok(with(server.program("dump")?, &["--routines", "trap"])),
            reset: "DROP DATABASE IF EXISTS other; CREATE DATABASE other; \
                DROP DATABASE trap; CREATE DATABASE trap CHARSET latin1; USE trap",
        };
        faults += site.count_faults(MYSQL);
    }
    ensure!(
        faults == 0,
        "{faults} of the rarer schemas went wrong; they are listed above"
    );
    Ok(())
}
