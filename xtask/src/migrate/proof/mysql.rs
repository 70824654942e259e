//! The proof's schemas for MySQL and MariaDB.

use std::process::Command;

use anyhow::Result;
use collatrix::Charset;
use fastrand::Rng;

use super::words::Dice;
use super::{Case, Part, Subject, part_in};
use crate::engines::{Engine, Mysql, Server, hex};

const SHARED: [&str; 10] = [
    "latin1_swedish_ci",
    "latin1_german2_ci",
    "latin1_bin",
    "cp1251_general_ci",
    "utf8mb3_general_ci",
    "utf8mb3_unicode_ci",
    "utf8mb4_general_ci",
    "utf8mb4_unicode_ci",
    "utf8mb4_unicode_520_ci",
    "utf8mb4_bin",
];
const OF_MYSQL: [&str; 4] = [
    "utf8mb4_0900_ai_ci",
    "utf8mb4_0900_as_cs",
    "utf8mb4_0900_bin",
    "utf8mb4_sv_0900_ai_ci",
];
const OF_MARIADB: [&str; 4] = [
    "utf8mb4_uca1400_ai_ci",
    "utf8mb4_uca1400_as_cs",
    "utf8mb4_unicode_nopad_ci",
    "utf8mb4_nopad_bin",
];

fn text(word: &str) -> String {
    format!(
        "'{}'",
        word.replace('\\', "\\\\")
            .replace('\'', "''")
            .replace('\n', "\\n")
    )
}

struct Maker<'a> {
    dice: Dice<'a>,
    engine: Engine,
    from: &'static str,
    /// Such as `p0_`.
    prefix: String,
    part: Part,
}

impl Maker<'_> {
    /// Adds SQL, in which `#` stands for the prefix.
    fn add(&mut self, sql: &str) {
        self.part.sql += &format!("{};\n", sql.replace('#', &self.prefix));
    }

    fn probe(&mut self, kinds: &'static str, sql: &str) {
        self.part
            .probes
            .push((kinds, sql.replace('#', &self.prefix)));
    }

    /// Each row has a statement of its own, since the source refuses some.
    fn fill(&mut self, table: &str, words: &[&str]) {
        for (id, word) in words.iter().enumerate() {
            self.add(&format!(
                "INSERT INTO {table} (id, s) VALUES ({id}, {})",
                text(word)
            ));
        }
    }

    fn table(&mut self, rest: &str) {
        let words = self.dice.words();
        self.add(&format!("CREATE TABLE #t (id INT PRIMARY KEY, {rest})"));
        self.fill("#t", &words);
    }

    fn maybe_except(&mut self, column: &str) {
        self.part.except = self
            .dice
            .chance(3)
            .then(|| column.replace('#', &self.prefix));
    }

    fn keys(&mut self) {
        let (kind, key) = self.dice.pick(&[
            ("VARCHAR(20)", "UNIQUE (s)"), ("CHAR(12)", "UNIQUE (s)"), ("TEXT", "UNIQUE (s(3))"), ("VARCHAR(20)", "KEY (s)"),
            ("VARCHAR(20)", "n DECIMAL(4, 2) DEFAULT 1.5, UNIQUE `a ``key` (n, s)"), ("VARCHAR(20)", "n INT, UNIQUE (n, s)"),
            ("VARCHAR(20)", "b VARBINARY(4) DEFAULT 0xFF00, e ENUM('a', 'b') DEFAULT 'b', UNIQUE (b(1), e, s DESC)"),
            ("TEXT", "u VARCHAR(9), j JSON, FULLTEXT (s, u)"),
        ]);
        let default = text(self.dice.words()[0]);
        let more = self
            .dice
            .pick(&["", "NOT NULL", "COMMENT 'it''s \\\\ \"so\"; é'"]);
        self.table(&format!(
            "s {kind} {more}, `odd ``name;` VARCHAR(20) NOT NULL DEFAULT {default} INVISIBLE, {key}"
        ));
        self.maybe_except("#t.s");
    }

    fn foreign_key(&mut self) {
        let (words, action) = (
            self.dice.words(),
            self.dice
                .pick(&["", "ON DELETE CASCADE", "ON UPDATE SET NULL"]),
        );
        self.add("CREATE TABLE #t (id INT PRIMARY KEY, s VARCHAR(20) UNIQUE)");
        self.add(&format!("CREATE TABLE #c (id INT PRIMARY KEY, s VARCHAR(20), FOREIGN KEY (s) REFERENCES #t (s) {action})"));
        self.fill("#t", &words);
        let children = Vec::from_iter(words.iter().map(|word| self.dice.vary(word)));
        self.fill("#c", &children);
        self.add(
            "CREATE TABLE #pairs AS SELECT c.id, t.id AS parent FROM #c c JOIN #t t USING (s)",
        );
        self.probe("orphan", "SELECT c.id FROM #pairs p JOIN #c c USING (id) JOIN #t t ON t.id = parent WHERE c.s = t.s ORDER BY 1");
        self.maybe_except("#c");
    }

    fn generated(&mut self) {
        let word = text(self.dice.words()[0]);
        if self.dice.chance(6) {
            // The literal is kept in the charset of the connection that made the table.
            self.add("SET NAMES latin1; CREATE TABLE #t (id INT PRIMARY KEY, s VARCHAR(20), g INT AS (s = 'Ö'), u VARCHAR(20) AS (IF(id, s, 'Ö'))); SET NAMES utf8mb4");
            return self.fill("#t", &["plain"]);
        }
        let value = self
            .dice
            .pick(&[
                "LOWER(s)",
                "UPPER(TRIM(s))",
                "CONCAT(s, '-', id % 2)",
                "LEFT(s, 3)",
                "IF(s = 'anna', NULL, s)",
                "LENGTH(s)",
                "MD5(s)",
                "REVERSE(s)",
                "s < 'b'",
                "NULLIF(s, @)",
                "CASE WHEN s LIKE 'A%' THEN s END",
            ])
            .replace('@', &word);
        let (kept, key) = (
            self.dice.pick(&["VIRTUAL", "STORED"]),
            self.dice.pick(&["", "UNIQUE"]),
        );
        match self.engine == Engine::Mysql && self.dice.chance(3) {
            true => self.table(&format!("s VARCHAR(20), UNIQUE k (({value}))")),
            false => self.table(&format!(
                "s VARCHAR(20), g VARCHAR(40) AS ({value}) {kept} {key}"
            )),
        }
    }

    fn check(&mut self) {
        let words = self.dice.words();
        let condition = self
            .dice
            .pick(&[
                "s IN (@)",
                "s NOT IN ('asa', 'gruss', 'ol')",
                "s <> ''",
                "s NOT LIKE 'a%'",
                "s BETWEEN 'A' AND 'p'",
                "LENGTH(s) < 6",
                "CHAR_LENGTH(s) < 9 AND id + 1 > 0",
                "s = LOWER(s)",
                "s REGEXP '^[a-z]'",
                "s = TRIM(s)",
                "s <> u",
            ])
            .replace(
                '@',
                &Vec::from_iter(words.iter().map(|word| text(word))).join(", "),
            );
        self.add(&format!("CREATE TABLE #t (id INT PRIMARY KEY, s VARCHAR(20), u VARCHAR(9) DEFAULT 'ab', CHECK ({condition}))"));
        let words = Vec::from_iter(words.iter().map(|word| self.dice.vary(word)));
        self.fill("#t", &words);
        self.maybe_except("#t.u");
    }

    fn members(&mut self) {
        let (mut words, kind) = (self.dice.words(), self.dice.pick(&["ENUM", "SET"]));
        words.retain(|word| !word.contains(['🐟', '🐠']));
        let list = Vec::from_iter(words.iter().map(|word| text(word))).join(", ");
        self.add("CREATE TABLE #anchor (id INT PRIMARY KEY)");
        self.add(&format!(
            "CREATE TABLE #t (id INT PRIMARY KEY, s {kind}({list}) DEFAULT 'plain')"
        ));
        self.fill("#t", &words);
        self.probe("members", "SELECT id, s + 0 FROM #t ORDER BY id");
    }

    fn key_size(&mut self) {
        let other = if self.engine == Engine::Mysql {
            "ENGINE MEMORY"
        } else {
            "ENGINE Aria"
        };
        let (options, limit) = self.dice.pick(&[
            ("", 3072),
            ("ROW_FORMAT COMPACT", 767),
            ("ENGINE MyISAM", 1000),
            (other, if other.ends_with('a') { 2300 } else { 3072 }),
        ]);
        let (key, length) = (
            self.dice
                .pick(&["KEY (s)", "UNIQUE (s)", "KEY (id, s)", "UNIQUE (s, u)"]),
            limit / 4 + self.dice.rng.usize(..7) - 4,
        );
        self.add("CREATE TABLE #anchor (id INT PRIMARY KEY)");
        self.add(&format!(
            "CREATE TABLE #t (id INT PRIMARY KEY, s VARCHAR({length}) COLLATE latin1_general_ci, u CHAR(2), {key}) {options}"
        ));
    }

    fn row_size(&mut self) {
        let columns = match self.dice.rng.usize(..4) {
            0 => format!(
                "s VARCHAR({}), d DATETIME(3), n DECIMAL(12, 3), t TEXT",
                16_370 + self.dice.rng.usize(..18)
            ),
            1 => format!(
                "s VARCHAR(8000), u VARCHAR({})",
                8_378 + self.dice.rng.usize(..6)
            ),
            _ => {
                let (kind, count) = self.dice.pick(&[
                    ("VARCHAR(60)", 30),
                    ("CHAR(50)", 38),
                    ("VARCHAR(9)", 215),
                    ("VARCHAR(200)", 8),
                    ("VARCHAR(70)", 26),
                ]);
                let columns =
                    (0..count + self.dice.rng.usize(..8)).map(|at| format!("c{at} {kind}"));
                format!("s VARCHAR(20), {}", Vec::from_iter(columns).join(", "))
            }
        };
        let format = self.dice.pick(&["DYNAMIC", "DYNAMIC", "COMPACT"]);
        self.add("CREATE TABLE #anchor (id INT PRIMARY KEY)");
        self.add(&format!(
            "CREATE TABLE #t (id INT PRIMARY KEY, {columns}) ROW_FORMAT {format}"
        ));
    }

    fn long_text(&mut self) {
        self.add("CREATE TABLE #t (id INT PRIMARY KEY, s TINYTEXT)");
        let letter = if self.dice.charset.can_hold("é") {
            "é"
        } else {
            "я"
        };
        let count = self.dice.pick(&[100, 127, 128, 250]);
        self.fill("#t", &[&letter.repeat(count)]);
    }

    fn partitions(&mut self) {
        let words = self.dice.words();
        let list = |at: usize| {
            Vec::from_iter(words.iter().skip(at).step_by(2).map(|word| text(word))).join(", ")
        };
        let method = match self.dice.rng.usize(..3) {
            0 => format!("LIST COLUMNS (s) (PARTITION a VALUES IN ({}), PARTITION b VALUES IN ({}))", list(0), list(1)),
            1 => "RANGE COLUMNS (s) (PARTITION a VALUES LESS THAN ('B'), PARTITION b VALUES LESS THAN ('p'), PARTITION c VALUES LESS THAN (MAXVALUE))".to_owned(),
            _ => "KEY (s) PARTITIONS 3".to_owned(),
        };
        self.add("CREATE TABLE #anchor (id INT PRIMARY KEY)");
        self.add(&format!(
            "CREATE TABLE #t (id INT, s VARCHAR(20), PRIMARY KEY (id, s)) PARTITION BY {method}"
        ));
        let words = Vec::from_iter(words.iter().map(|word| self.dice.vary(word)));
        self.fill("#t", &words);
        for name in ["a", "b"] {
            self.probe(
                "constraint",
                &format!("SELECT id FROM #t PARTITION ({name}) ORDER BY id"),
            );
        }
    }

    fn code(&mut self) {
        self.table("s VARCHAR(20)");
        self.add("CREATE TABLE #log (id INT PRIMARY KEY, s VARCHAR(20))");
        let declared = format!(
            "CHARACTER SET {} COLLATE {}",
            self.dice.charset.bare_name(),
            self.from
        );
        let own = self.dice.pick(&["", "", &declared]);
        // A variable that names the old collation may go on working, but it is left behind.
        let same = if own.is_empty() {
            ""
        } else {
            " AND COLLATION(x) = COLLATION(s)"
        };
        match self.dice.rng.usize(..5) {
            0 => {
                self.add(&format!(
                    "CREATE VIEW #v AS SELECT id, s COLLATE {} AS s FROM #t",
                    self.from
                ));
                self.probe("code", "SELECT COLLATION(MAX(v.s)) = COLLATION(MAX(t.s)) FROM #v v JOIN #t t USING (id)");
            }
            1 => {
                self.add("CREATE VIEW #v AS SELECT t.id, CONCAT(t.s, 'x') AS s FROM #t t LEFT JOIN #log l ON l.s = t.s");
                self.probe("code", "SELECT id, s FROM #v ORDER BY id");
            }
            2 | 3 => {
                self.add(&format!("CREATE FUNCTION #f(x VARCHAR(20) {own}) RETURNS VARCHAR(20) READS SQL DATA COMMENT 'a;;b' RETURN (SELECT MAX(s) FROM #t WHERE s = x{same})"));
                self.probe(
                    "code",
                    "SELECT #f('plain'), COUNT(*) FROM #t WHERE id = 0 AND s <> #f('none')",
                );
            }
            _ => {
                self.add("CREATE TRIGGER #first BEFORE INSERT ON #log FOR EACH ROW SET NEW.id = NEW.id + 1");
                self.add(&format!(
                    "DELIMITER //\nCREATE TRIGGER #g BEFORE INSERT ON #log FOR EACH ROW BEGIN DECLARE x, y VARCHAR(20) {own}; -- a comment\n\
                     SET x = NEW.s; SET NEW.id = NEW.id * (SELECT COUNT(*) + 1 FROM #t WHERE s = x{same}); END//\nDELIMITER "
                ));
                self.probe("code", "INSERT INTO #log VALUES (1, 'plain')");
                self.probe("code", "SELECT id FROM #log");
                self.probe("code", "DELETE FROM #log");
            }
        }
        if own.is_empty() {
            self.maybe_except("#log");
        }
    }

    fn token(&mut self) {
        self.add(&format!(
            "CREATE TABLE #t (id INT PRIMARY KEY, s VARCHAR(20) COLLATE {}_bin)",
            self.dice.charset.bare_name()
        ));
        self.fill("#t", &["aB3xZ"]);
        if self.from.ends_with("_ci") {
            self.probe("meaning", "SELECT id FROM #t WHERE s = 'AB3XZ'");
        }
        self.maybe_except("#t.s");
    }

    fn bytes(&mut self) {
        let (charset, bytes) = self.dice.pick(&[
            ("latin1", "Müller".as_bytes()),
            ("latin1", "Иван".as_bytes()),
            ("utf8mb3", "MÃ¼ller".as_bytes()),
            ("latin1", b"Fu\xDF\x93"),
            ("latin1", b"M\xFCller"),
            ("cp1250", b"A\x81"),
        ]);
        self.add(&format!(
            "CREATE TABLE #t (id INT PRIMARY KEY, s VARCHAR(20) COLLATE {charset}_{} UNIQUE)",
            if charset == "utf8mb3" {
                "danish_ci"
            } else {
                "general_ci"
            }
        ));
        self.add(&format!(
            "INSERT INTO #t VALUES (1, _{charset} x'{}'), (2, 'Muller2')",
            hex(bytes)
        ));
        self.part.sql += if str::from_utf8(bytes).is_ok() && !bytes.starts_with(b"Fu") {
            "-- garbled\n"
        } else {
            ""
        };
    }

    fn history(&mut self) {
        let words = self.dice.words();
        self.add(
            "CREATE TABLE #t (id INT PRIMARY KEY, s VARCHAR(20) UNIQUE) WITH SYSTEM VERSIONING",
        );
        self.fill("#t", &words);
        self.add("UPDATE #t SET s = CONCAT('x', id)");
        self.probe(
            "meaning",
            "SELECT id, s, s = TRIM(s) FROM #t FOR SYSTEM_TIME ALL ORDER BY id, row_end",
        );
    }
}

impl Subject for Mysql {
    fn server(&mut self) -> &mut dyn Server {
        self
    }

    fn invent(&self, rng: &mut Rng) -> Case {
        let all = [
            &SHARED[..],
            if self.engine == Engine::Mysql {
                &OF_MYSQL
            } else {
                &OF_MARIADB
            },
        ]
        .concat();
        // Most moves are to utf8mb4.
        let (from, least) = (
            all[rng.usize(..all.len())],
            if rng.usize(..6) == 0 { 0 } else { 6 },
        );
        let to = all[rng.usize(least..all.len())].to_owned();
        let charset = Charset::named(&format!(
            "mysql:{}",
            from.split('_').next().unwrap_or_default()
        ))
        .expect("a charset");
        let part = |at| {
            let dice = Dice {
                is_tricky: rng.usize(..5) < 3,
                rng,
                charset,
            };
            let mut maker = Maker {
                dice,
                engine: self.engine,
                from,
                prefix: format!("p{at}_"),
                part: Part::default(),
            };
            let history = if self.engine == Engine::Mariadb {
                Maker::history
            } else {
                Maker::generated
            };
            let all = [
                Maker::keys,
                Maker::keys,
                Maker::foreign_key,
                Maker::generated,
                Maker::check,
                Maker::members,
                Maker::key_size,
                Maker::row_size,
                Maker::long_text,
                Maker::partitions,
                Maker::code,
                Maker::code,
                Maker::token,
                Maker::bytes,
                history,
            ];
            maker.dice.pick(&all)(&mut maker);
            maker.part
        };
        Case {
            database: format!("CREATE DATABASE proof COLLATE {from}"),
            parts: (0..2).map(part).collect(),
            to,
        }
    }

    fn reset(&mut self, case: &Case) -> Result<String> {
        self.add_routine_tables()?;
        let steps = [
            "DROP DATABASE IF EXISTS proof",
            &case.database,
            "USE proof",
            "SET character_set_results = utf8mb4",
        ];
        steps.iter().try_for_each(|sql| self.execute(sql))?;
        Ok(self.url().replace("/test?", "/proof?"))
    }

    fn client(&self) -> Result<Command> {
        let mut command = self.program("")?;
        command.args(["--force", "--comments", "proof"]);
        Ok(command)
    }

    fn dumper(&self, rng: &mut Rng) -> Result<Command> {
        let mut command = self.program("dump")?;
        let options = [
            "--databases",
            "--skip-extended-insert",
            "--hex-blob",
            "--complete-insert",
        ];
        command
            .args(options.into_iter().filter(|_| rng.bool()))
            .args(["--routines", "proof"]);
        command.args((self.engine == Engine::Mariadb && rng.bool()).then_some("--dump-history"));
        Ok(command)
    }

    fn blame(&self, error: &str, script: &[&str]) -> Option<(&'static str, Option<usize>)> {
        let code = error.strip_prefix("ERROR ")?.split(' ').next()?;
        let line: usize = error
            .split_once("at line ")?
            .1
            .split(':')
            .next()?
            .parse()
            .ok()?;
        let kinds = match code {
            "1062" => "collision",
            "1005" | "1822" | "3780" => "orphan",
            "1067" | "1300" | "1366" | "1977" => "unrepresentable",
            "1071" | "1074" | "1118" | "1283" | "1709" | "3886" => "limit",
            "1291" => "members unrepresentable",
            "1493" | "1495" | "1526" | "3819" | "4025" => "constraint",
            "1253" | "1267" | "1270" | "1271" => "code",
            _ => "",
        };
        Some((
            kinds,
            script.iter().skip(line - 1).find_map(|line| part_in(line)),
        ))
    }

    fn usual_probes(&mut self, part: usize) -> Result<Vec<(&'static str, String)>> {
        let catalog = |columns: &str, from: &str, prefix: &str, name: &str| {
            format!(
                "SELECT {name}, {columns} FROM information_schema.{from} WHERE {prefix}_schema = 'proof' AND {name} LIKE 'p{part}%' ORDER BY 1, 2, 3"
            )
        };
        let columns = "ordinal_position, column_name, REGEXP_REPLACE(column_type, '^(tiny|medium)text', 'text'), is_nullable, column_default, column_comment, extra";
        let mut probes = vec![
            (
                "unrepresentable limit",
                catalog(
                    columns,
                    "columns JOIN information_schema.tables USING (table_schema, table_name)",
                    "table_type <> 'VIEW' AND table",
                    "table_name",
                ),
            ),
            (
                "limit",
                catalog(
                    "index_name, seq_in_index, column_name, non_unique, sub_part, index_type",
                    "statistics",
                    "table",
                    "table_name",
                ),
            ),
            (
                "orphan",
                catalog(
                    "constraint_name, update_rule, delete_rule",
                    "referential_constraints",
                    "constraint",
                    "table_name",
                ),
            ),
            (
                "",
                catalog(
                    "constraint_name, constraint_type",
                    "table_constraints",
                    "table",
                    "table_name",
                ),
            ),
            (
                "",
                catalog(
                    "action_order, action_statement, sql_mode, definer",
                    "triggers",
                    "trigger",
                    "trigger_name",
                ),
            ),
            (
                "",
                catalog(
                    "routine_definition, routine_comment, sql_mode, definer",
                    "routines",
                    "routine",
                    "routine_name",
                ),
            ),
        ];
        for table in ["t", "c"] {
            probes.push((
                "meaning unrepresentable",
                format!("SELECT * FROM p{part}_{table} ORDER BY id"),
            ));
            probes.push((
                "meaning",
                format!(
                    "SELECT id FROM p{part}_{table} WHERE s = TRIM(TRAILING ' ' FROM s) ORDER BY id"
                ),
            ));
        }
        probes.push((
            "meaning",
            format!("SELECT id FROM p{part}_t WHERE g = TRIM(TRAILING ' ' FROM g) ORDER BY id"),
        ));
        Ok(probes)
    }

    fn collations(&self) -> &'static str {
        "SELECT table_name, column_name, collation_name FROM information_schema.columns WHERE table_schema = 'proof' \
         UNION SELECT '', '', default_collation_name FROM information_schema.schemata WHERE schema_name = 'proof' \
         UNION SELECT table_name, constraint_name, '' FROM information_schema.table_constraints WHERE table_schema = 'proof' ORDER BY 1, 2"
    }
}
