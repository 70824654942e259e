//! The proof's schemas for PostgreSQL.

use std::process::Command;

use anyhow::Result;
use collatrix::Charset;
use fastrand::Rng;

use super::words::Dice;
use super::{Case, Part, Subject, part_in};
use crate::engines::{Postgres, Server};

/// The last two are made in each database.
const SOURCES: [&str; 5] = [
    "",
    "",
    "COLLATE \"de-x-icu\"",
    "COLLATE public.caseless",
    "COLLATE public.bare",
];
const TARGETS: [&str; 7] = [
    "C",
    "sv-x-icu",
    "caseless",
    "public.bare",
    "postgres:provider=icu,locale=de-u-ks-level1,deterministic=false",
    "postgres:provider=icu,locale=und-u-ka-shifted-ks-level2,deterministic=false",
    "postgres:provider=icu,locale=de-u-co-phonebk",
];
const SETUP: &str = "CREATE EXTENSION btree_gist; CREATE SCHEMA \"Odd\"; \
    CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false); \
    CREATE COLLATION bare (provider = icu, locale = 'und-u-ks-level1', deterministic = false)";

fn text(word: &str) -> String {
    format!("'{}'", word.replace('\'', "''"))
}

struct Maker<'a> {
    dice: Dice<'a>,
    from: &'static str,
    prefix: String,
    part: Part,
}

impl Maker<'_> {
    /// Adds SQL, in which `#` stands for the prefix and `@` for the source's COLLATE.
    fn add(&mut self, sql: &str) {
        self.part.sql += &format!(
            "{};\n",
            sql.replace('#', &self.prefix).replace('@', self.from)
        );
    }

    fn probe(&mut self, kinds: &'static str, sql: &str) {
        self.part
            .probes
            .push((kinds, sql.replace('#', &self.prefix)));
    }

    fn fill(&mut self, table: &str, words: &[&str]) {
        for (id, word) in words.iter().enumerate() {
            self.add(&format!(
                "INSERT INTO {table} (id, s) VALUES ({id}, {})",
                text(word)
            ));
        }
    }

    /// `more` runs before there are rows.
    fn table(&mut self, rest: &str, more: &str) {
        let words = self.dice.words();
        self.add(&format!(
            "CREATE TABLE #t (id int PRIMARY KEY, {rest}); {more}"
        ));
        self.fill("#t", &words);
    }

    fn maybe_except(&mut self, column: &str) {
        self.part.except = self
            .dice
            .chance(3)
            .then(|| column.replace('#', &self.prefix));
    }

    fn keys(&mut self) {
        let kind = self
            .dice
            .pick(&["text", "varchar(20)", "char(12)", "\"Odd\".#login"]);
        let key = self.dice.pick(&[
            "(s)",
            "(n, s DESC)",
            "(lower(s))",
            "(s COLLATE \"C\")",
            "((s || 'x'))",
            "(left(s, 3))",
            "(s) WHERE id > 1",
            "(u, s) NULLS NOT DISTINCT",
            "(n) WHERE s = 'anna'",
            "(s) WHERE u IS NULL AND s NOT IN ('ab', 'öl')",
            "(reverse(s))",
            "(md5(s))",
            "(s text_pattern_ops)",
            "(s) INCLUDE (u)",
        ]);
        self.add("CREATE DOMAIN \"Odd\".#login AS text CHECK (VALUE <> '')");
        let columns = format!(
            "s {kind} @ NOT NULL DEFAULT 'it''s', n numeric DEFAULT 1.0, u varchar(9) @, \"odd \"\"name;\" text[] @"
        );
        self.table(&columns, &format!("CREATE UNIQUE INDEX #k ON #t {key}; ALTER TABLE #t ALTER s SET STORAGE MAIN; COMMENT ON COLUMN #t.s IS 'so'"));
    }

    fn exclusion(&mut self) {
        let range = self.dice.pick(&[
            "int4range(id, id + 1)",
            "int4range(id, id + 2)",
            "tsrange('2020-01-01'::timestamp + id * interval '1 day', NULL)",
        ]);
        self.add(&format!("CREATE TABLE #t (id int PRIMARY KEY, s text @, r {} GENERATED ALWAYS AS ({range}) STORED, EXCLUDE USING gist (s WITH =, r WITH &&))", range.split('(').next().unwrap_or_default()));
        let words = self.dice.words();
        self.fill("#t", &words);
    }

    fn foreign_key(&mut self) {
        let (words, action) = (
            self.dice.words(),
            self.dice
                .pick(&["", "ON DELETE CASCADE DEFERRABLE", "MATCH FULL"]),
        );
        self.add("CREATE TABLE #t (id int PRIMARY KEY, s text @ UNIQUE)");
        self.add(&format!("CREATE TABLE #c (id int PRIMARY KEY, s varchar(20) @ CONSTRAINT #f REFERENCES #t (s) {action}); COMMENT ON CONSTRAINT #f ON #c IS 'so'"));
        self.fill("#t", &words);
        let children = Vec::from_iter(words.iter().map(|word| self.dice.vary(word)));
        self.fill("#c", &children);
        self.add(
            "CREATE TABLE #pairs AS SELECT c.id, t.id AS parent FROM #c c JOIN #t t USING (s)",
        );
        self.probe("orphan", "SELECT c.id FROM #pairs p JOIN #c c USING (id) JOIN #t t ON t.id = parent WHERE c.s = t.s ORDER BY 1");
        self.probe("orphan", "SELECT bool_or(c.s = t.s) FROM #t t, (SELECT upper(s COLLATE \"C\") AS big, s FROM #c) c WHERE c.big = 'PLAIN'");
        if !self.from.is_empty() {
            self.maybe_except("#c");
        }
    }

    fn check(&mut self) {
        let condition = self.dice.pick(&[
            "s IN ('Gruß', 'anna', 'Öl', 'Åsa', 'ab', 'fin', 'plain')",
            "s NOT IN ('asa', 'gruss', 'ol')",
            "s <> ''",
            "s NOT LIKE 'a%'",
            "s BETWEEN 'A' AND 'q'",
            "length(s) < 9 AND id + 1 > 0",
            "s = lower(s)",
            "s ~ '^[a-z]'",
            "s <> u",
            "s <> initcap(s)",
        ]);
        self.table(
            "s varchar(20) @, u text @ DEFAULT 'ab'",
            &format!("ALTER TABLE #t ADD CHECK ({condition})"),
        );
        self.maybe_except("#t.u");
    }

    fn family(&mut self) {
        let words = self.dice.words();
        let tables = self.dice.pick(&[
            "CREATE TABLE #t (id int, s text @, n int DEFAULT 1, UNIQUE (n, s)) PARTITION BY LIST (n); CREATE TABLE #rest PARTITION OF #t DEFAULT",
            "CREATE TABLE #t (id int PRIMARY KEY, s text @) PARTITION BY RANGE (id); CREATE TABLE #low PARTITION OF #t FOR VALUES FROM (0) TO (3); \
             CREATE TABLE #rest PARTITION OF #t DEFAULT; CREATE UNIQUE INDEX ON #rest (s)",
            "CREATE TABLE #t (id int, s text @) PARTITION BY LIST (s); CREATE TABLE #rest PARTITION OF #t DEFAULT",
            "CREATE TABLE #t (id int PRIMARY KEY, s text @ CHECK (s <> 'ANNA')); CREATE TABLE #c (u text @, UNIQUE (s)) INHERITS (#t)",
        ]);
        self.add(tables);
        self.fill("#t", &words);
        self.fill("#c", &words);
    }

    fn generated(&mut self) {
        let value = self.dice.pick(&["lower(s)", "id::text"]);
        self.table(
            &format!("s text @, g text @ GENERATED ALWAYS AS ({value}) STORED UNIQUE"),
            "",
        );
        self.maybe_except("#t.s");
    }

    fn views(&mut self) {
        self.table(
            "s text @",
            "CREATE TABLE #log (id int, s text @); INSERT INTO #log VALUES (1, 'plain')",
        );
        let condition = self.dice.pick(&[
            "t.id >= 0",
            "t.s LIKE 'p%'",
            "t.s ILIKE 'P%'",
            "t.s COLLATE \"default\" ~ '^p'",
            "t.s = l.s",
        ]);
        self.add(&format!(
            "CREATE VIEW \"Odd\".#v WITH (security_barrier) AS SELECT t.* FROM #t t, #log l WHERE {condition};\n\
             CREATE MATERIALIZED VIEW #m AS SELECT id, s FROM \"Odd\".#v; CREATE INDEX #i ON #m (s);\n\
             CREATE VIEW #top AS SELECT count(*) AS n FROM #m; ALTER VIEW #top OWNER TO pg_monitor;\n\
             GRANT SELECT ON #m TO PUBLIC; GRANT UPDATE (s) ON \"Odd\".#v TO pg_monitor WITH GRANT OPTION;\n\
             COMMENT ON VIEW #top IS 'it''s'; COMMENT ON COLUMN \"Odd\".#v.s IS 'so'; ALTER VIEW \"Odd\".#v ALTER s SET DEFAULT 'x';\n\
             CREATE RULE #r AS ON INSERT TO \"Odd\".#v DO INSTEAD (INSERT INTO #log VALUES (NEW.id, NEW.s); DELETE FROM #log WHERE id < 0)"
        ));
        self.probe(
            "code",
            "SELECT s FROM \"Odd\".#v WHERE s = 'plain' COLLATE \"C\"",
        );
        self.probe("code", "SELECT n >= 0 FROM #top");
        self.maybe_except("#log");
    }

    fn routines(&mut self) {
        self.table("s text @", "");
        let test = self.dice.pick(&["= 'x'", "ILIKE 'x%'"]);
        match self.dice.rng.usize(..4) {
            0 => self.add(&format!("CREATE FUNCTION #f() RETURNS bigint LANGUAGE sql AS $$ SELECT count(*) FROM #t WHERE s {test} $$")),
            1 => self.add("CREATE FUNCTION #f() RETURNS bigint LANGUAGE sql BEGIN ATOMIC SELECT 1; SELECT count(s) FROM #t; END"),
            2 => self.add("ALTER TABLE #t ENABLE ROW LEVEL SECURITY; CREATE POLICY #p ON #t FOR SELECT TO pg_monitor USING (s <> 'x')"),
            _ => self.add(&format!(
                "CREATE FUNCTION #g() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN IF NEW.s {test} THEN RETURN NULL; END IF; RETURN NEW; END $$;\n\
                 CREATE TRIGGER #on BEFORE UPDATE OF s ON #t FOR EACH ROW WHEN (NEW.s <> '') EXECUTE FUNCTION #g();\n\
                 ALTER TABLE #t ENABLE ALWAYS TRIGGER #on; COMMENT ON TRIGGER #on ON #t IS 'so'"
            )),
        }
        self.probe("code", "SELECT #f()");
        self.probe("code", "UPDATE #t SET s = s");
    }
}

impl Subject for Postgres {
    fn server(&mut self) -> &mut dyn Server {
        self
    }

    fn invent(&self, rng: &mut Rng) -> Case {
        let (from, to) = (
            SOURCES[rng.usize(..SOURCES.len())],
            TARGETS[rng.usize(..TARGETS.len())].to_owned(),
        );
        let part = |at| {
            let dice = Dice {
                is_tricky: rng.usize(..5) < 3,
                rng,
                charset: Charset::utf8(),
            };
            let mut maker = Maker {
                dice,
                from,
                prefix: format!("p{at}_"),
                part: Part::default(),
            };
            let all = [
                Maker::keys,
                Maker::keys,
                Maker::keys,
                Maker::exclusion,
                Maker::foreign_key,
                Maker::check,
                Maker::family,
                Maker::generated,
                Maker::views,
                Maker::routines,
            ];
            maker.dice.pick(&all)(&mut maker);
            maker.part
        };
        Case {
            database: SETUP.to_owned(),
            parts: (0..2).map(part).collect(),
            to,
        }
    }

    fn reset(&mut self, case: &Case) -> Result<String> {
        if !self.url().ends_with("/proof") {
            self.execute("CREATE DATABASE proof")?;
            self.use_database("proof")?;
        }
        self.execute("DROP SCHEMA IF EXISTS public, \"Odd\" CASCADE; CREATE SCHEMA public")?;
        self.execute(&case.database)?;
        Ok(self.url())
    }

    fn client(&self) -> Result<Command> {
        let mut command = self.program("psql")?;
        command.args(["-Xq", "-v", "VERBOSITY=sqlstate", "-f", "-"]);
        Ok(command)
    }

    fn dumper(&self, rng: &mut Rng) -> Result<Command> {
        let mut command = self.program("pg_dump")?;
        let options = [
            "--create",
            "--clean",
            "--quote-all-identifiers",
            ["--inserts", "--column-inserts"][rng.usize(..2)],
        ];
        command.args(options.into_iter().filter(|_| rng.usize(..3) == 0));
        Ok(command)
    }

    fn blame(&self, error: &str, script: &[&str]) -> Option<(&'static str, Option<usize>)> {
        let (place, state) = error.split_once(": ERROR:")?;
        let line: usize = place.rsplit(':').next()?.parse().ok()?;
        let kinds = match state.trim() {
            "23505" | "23P01" => "collision",
            "23503" | "42P21" => "orphan",
            "23514" | "42P16" => "constraint",
            "0A000" | "2BP01" | "42P22" | "42601" => "code limit",
            _ => "",
        };
        Some((
            kinds,
            script
                .iter()
                .take(line)
                .rev()
                .find_map(|line| part_in(line)),
        ))
    }

    fn usual_probes(&mut self, part: usize) -> Result<Vec<(&'static str, String)>> {
        let own = format!("JOIN pg_class t ON t.relname LIKE 'p{part}%' AND t.oid");
        let mut probes = Vec::from_iter([
            format!("SELECT concat_ws(' ', relname, relkind, relowner, relacl, reloptions, relispopulated, obj_description(oid)) FROM pg_class WHERE relname LIKE 'p{part}%'"),
            format!("SELECT concat_ws(' ', relname, attname, format_type(atttypid, atttypmod), attnotnull, attstorage, atthasdef, attacl, col_description(t.oid, attnum)) FROM pg_attribute {own} = attrelid"),
            format!("SELECT concat_ws(' ', relname, conname, contype, confdeltype, confmatchtype, condeferrable, convalidated, obj_description(c.oid)) FROM pg_constraint c {own} = conrelid"),
            format!("SELECT concat_ws(' ', pg_get_triggerdef(g.oid), tgenabled, obj_description(g.oid)) FROM pg_trigger g {own} = tgrelid WHERE NOT tgisinternal"),
            format!("SELECT concat_ws(' ', relname, rulename) FROM pg_rewrite {own} = ev_class"),
            format!("SELECT p::text FROM pg_policies p WHERE tablename LIKE 'p{part}%'"),
        ].map(|sql| ("", format!("SELECT * FROM ({sql}) AS facts (fact) ORDER BY fact COLLATE \"C\""))));
        for table in ["t", "c"] {
            probes.push((
                "meaning",
                format!("SELECT t::text FROM p{part}_{table} t ORDER BY id"),
            ));
            probes.push((
                "meaning",
                format!("SELECT id FROM p{part}_{table} WHERE s = rtrim(s) ORDER BY id"),
            ));
        }
        Ok(probes)
    }

    fn collations(&self) -> &'static str {
        "SELECT attrelid::regclass::text, attname::text, attcollation FROM pg_attribute WHERE attrelid > 16384 ORDER BY 1, 2"
    }
}
