//! The audit of a dump. What these expect is what the servers do: `cargo xtask prove` asks them.

use serde_json::Value;

use crate::{Place, run, utf16};

pub const MYSQL: &str = "migrate --from mysql --to utf8mb4_0900_ai_ci";
pub const CASELESS: &str =
    "migrate --from postgres --to postgres:provider=icu,locale=und-u-ks-level2,deterministic=false";
const GENERAL: &str = "CREATE DATABASE d COLLATE utf8mb4_general_ci; USE d;\n";

pub fn report(arguments: &str, dump: impl AsRef<[u8]>) -> Value {
    run(&format!("{arguments} --json"), dump).json()
}

/// The kind and the object of each finding, and then `?` and the object of each gap; or `safe`.
pub fn brief(arguments: &str, dump: impl AsRef<[u8]>) -> String {
    let report = report(arguments, dump);
    let list = |name: &str| report[name].as_array().unwrap().clone().into_iter();
    let item = |own: Value| {
        format!(
            "{} {}",
            own["kind"].as_str().unwrap_or("?"),
            own["object"].as_str().unwrap()
        )
    };
    let all = Vec::from_iter(list("findings").chain(list("unjudged")).map(item));
    assert_eq!(all.is_empty(), report["verdict"] == "safe", "{report}");
    if all.is_empty() {
        "safe".to_owned()
    } else {
        all.join(", ").replace("d.", "").replace("public.", "")
    }
}

fn table(columns: &str, rows: &str) -> String {
    format!(
        "{GENERAL}CREATE TABLE t (id int PRIMARY KEY, {columns});\nINSERT INTO t (id, s) VALUES {rows};\n"
    )
}

#[test]
fn each_kind_is_found_in_mysql_and_its_harmless_twin_is_not() {
    for (columns, harmful, harmless, expected) in [
        (
            "s varchar(9) UNIQUE",
            "(1,'Gruß'),(2,'Gruss')",
            "(1,'Gruß'),(2,NULL),(3,NULL)",
            "collision t.s",
        ),
        (
            "s text, UNIQUE k (s(2))",
            "(1,'ßx1'),(2,'ẞx2')",
            "(1,'ßx'),(2,'ssx')",
            "collision t.k",
        ),
        (
            "s varchar(9), UNIQUE k ((lower(s)))",
            "(1,'GRUß'),(2,'gruss')",
            "(1,'a'),(2,'b')",
            "collision t.k",
        ),
        (
            "s varchar(9), g varchar(9) AS (trim(s)) UNIQUE",
            "(1,' ß'),(2,'ss')",
            "(1,' ß'),(2,'x')",
            "collision t.g",
        ),
        (
            "s varchar(9), g int AS (s = 'ss')",
            "(1,'ß')",
            "(1,'ss')",
            "meaning t.g",
        ),
        ("s varchar(9)", "(1,'a ')", "(1,' a')", "meaning t.s"),
        (
            "s varchar(9), CONSTRAINT c CHECK (s NOT IN ('ss') AND f(id))",
            "(1,'ß')",
            "(1,'x')",
            "constraint t.c",
        ),
        (
            "s varchar(9) CHARSET latin1",
            "(1,'MÃ¼ller')",
            "(1,'Fuß“'),(2,'SÃO')",
            "mojibake t.s",
        ),
        (
            "s varchar(9) CHARSET cp1250",
            "(1,0x4181)",
            "(1,0x41E8)",
            "unrepresentable t.s",
        ),
    ] {
        assert_eq!(brief(MYSQL, table(columns, harmful)), expected, "{columns}");
        assert_eq!(brief(MYSQL, table(columns, harmless)), "safe", "{columns}");
    }
}

#[test]
fn a_repair_in_sql_is_advised_only_if_it_is_right_for_every_row() {
    // Whether the conversion gives the text that was meant, on MySQL 8.4 and on PostgreSQL 15.
    for (stored, is_right) in [
        ("cafÃ© â‚¬", [true, true]),
        ("MÃ\u{81}LAGA", [true, false]),
        ("itâ\u{80}\u{99}s", [false, false]),
        ("cafÃƒÂ©", [false, false]),
    ] {
        let rows = format!("(1,'{stored}'),(2,'MÃ¼ller')");
        let postgres = format!("CREATE TABLE t (id int, s text);\nINSERT INTO t VALUES {rows};\n");
        let fixes = [
            report(MYSQL, table("s varchar(20)", &rows)),
            report(CASELESS, postgres),
        ]
        .map(|report| {
            assert_eq!(report["findings"][0]["kind"], "mojibake", "{report}");
            report["findings"][0]["fix"].as_str().unwrap().to_owned()
        });
        let is_advised = [
            fixes[0].contains("CONVERT(`s` USING latin1)"),
            fixes[1].contains("convert_to(\"s\", 'WIN1252')"),
        ];
        assert_eq!(is_advised, is_right, "{stored}: {fixes:?}");
    }
}

#[test]
fn definitions_are_judged() {
    let latin1 = |columns: &str, options: &str| {
        table(columns, "(1,'a')").replace(
            ");\nINSERT",
            &format!(") CHARSET latin1 {options};\nINSERT"),
        )
    };
    for (columns, options, expected) in [
        ("s varchar(768), KEY k (s)", "", "safe"),
        ("s varchar(769), KEY k (s)", "", "limit t.k"),
        ("s varchar(191), KEY k (s)", "ROW_FORMAT=COMPACT", "safe"),
        (
            "s varchar(192), KEY k (s)",
            "ROW_FORMAT=COMPACT",
            "limit t.k",
        ),
        (
            "s varchar(250), KEY k (id, s)",
            "ENGINE=MyISAM",
            "limit t.k",
        ),
        ("s varchar(16384)", "", "limit t.s"),
        ("s varchar(9000), u varchar(9000)", "", "limit t"),
        ("s set('a','år','ar')", "", "members t.s"),
        ("s varchar(9) BINARY", "", "meaning t.s"),
    ] {
        assert_eq!(
            brief(MYSQL, latin1(columns, options)),
            expected,
            "{columns} {options}"
        );
    }
    let token = latin1("s varchar(9) BINARY", "");
    assert_eq!(brief(&format!("{MYSQL} --except t.s"), &token), "safe");
    assert_eq!(brief(&format!("{MYSQL} --only t.s"), &token), "safe");
    run(&format!("{MYSQL} --except t.z"), &token)
        .ends(2)
        .says("matches no table and no column");
}

#[test]
fn foreign_keys_and_code_are_judged() {
    let dump = |child: &str, code: &str| {
        let parent = table("s varchar(9) UNIQUE", "(1,'Straße')");
        format!(
            "{parent}CREATE TABLE c (s varchar(9), CONSTRAINT f FOREIGN KEY (s) REFERENCES t (s));\nINSERT INTO c VALUES ('{child}');\n{code}"
        )
    };
    assert_eq!(brief(MYSQL, dump("STRAßE", "")), "safe");
    let orphan = report(MYSQL, dump("Strase", ""));
    assert_eq!(orphan["findings"][0]["kind"], "orphan");
    assert_eq!(
        orphan["findings"][0]["examples"][0]["rows"][0]["key"],
        "s Strase"
    );
    let view = "CREATE VIEW v AS SELECT 1 FROM t JOIN c ON t.s = c.s;";
    assert_eq!(brief(MYSQL, dump("Straße", view)), "safe");
    assert_eq!(
        brief(&format!("{MYSQL} --only t"), dump("Straße", view)),
        "orphan c.f, code view v"
    );
    let named = "CREATE VIEW v AS SELECT s COLLATE utf8mb4_general_ci FROM t;";
    assert_eq!(brief(MYSQL, dump("Straße", named)), "code view v");
    assert_eq!(
        brief("migrate --from mysql --to postgres", dump("Straße", view)),
        "? view v"
    );
}

#[test]
fn postgres_declares_its_keys_after_its_rows() {
    let dump = |rest: &str| {
        format!(
            "CREATE TABLE public.t (id integer, s text, live boolean, r int4range);\nCOPY public.t (id, s, live, r) FROM stdin;\n1\ta\\tb\tt\t[1,3)\n2\tA\\011B\tf\t[3,5)\n3\t\\N\tt\tempty\n\\.\n{rest};\n"
        )
    };
    for (rest, expected) in [
        (
            "ALTER TABLE ONLY public.t ADD CONSTRAINT k UNIQUE (s)",
            "collision t.k",
        ),
        (
            "CREATE UNIQUE INDEX k ON public.t USING btree (s) WHERE live",
            "safe",
        ),
        (
            "CREATE UNIQUE INDEX k ON public.t (s COLLATE \"C\")",
            "safe",
        ),
        (
            "CREATE UNIQUE INDEX k ON public.t ((id > 0)) WHERE (s = ANY (ARRAY['a\tb'::text]))",
            "collision t.k",
        ),
        ("CREATE UNIQUE INDEX k ON public.t (soundex(s))", "? t.k"),
        (
            "ALTER TABLE t ADD CONSTRAINT k EXCLUDE USING gist (s WITH =, r WITH &&)",
            "safe",
        ),
        (
            "INSERT INTO t VALUES (4, E'A\\tb'::text, true, '[2,3)'); ALTER TABLE t ADD CONSTRAINT k EXCLUDE USING gist (s WITH =, r WITH &&)",
            "collision t.k",
        ),
        (
            "CREATE VIEW public.v AS SELECT id FROM t WHERE (t.s ~~* 'a%'::text)",
            "code view v",
        ),
        ("UPDATE t SET s = 'a'", "? "),
    ] {
        assert_eq!(brief(CASELESS, dump(rest)), expected, "{rest}");
    }
}

#[test]
fn an_isql_script_is_read() {
    let script = "SET SQL DIALECT 3;\n/* CREATE DATABASE 'shop.fdb' PAGE_SIZE 8192 DEFAULT CHARACTER SET WIN1252; */\n\
        CREATE DOMAIN NAME AS VARCHAR(20) COLLATE WIN_PTBR;\nCREATE TABLE T (ID INTEGER NOT NULL, S NAME, B BLOB SUB_TYPE TEXT SEGMENT SIZE 80,\n\
        CONSTRAINT PK PRIMARY KEY (ID));\nCREATE UNIQUE INDEX K ON T (S);\nALTER DOMAIN NAME ADD CONSTRAINT CHECK (VALUE <> 'ss');\n\
        INSERT INTO T (ID, S) VALUES (1, 'Gruß');\nINSERT INTO T (ID, S) VALUES (2, 'Gruss');\nINSERT INTO T (ID, S) VALUES (3, 'ß');\nCOMMIT WORK;\n";
    let found = brief(
        "migrate --from firebird --to mysql:utf8mb4_unicode_ci",
        script,
    );
    assert_eq!(found, "collision T.K, constraint T.NAME_chk_1");
}

#[test]
fn a_dump_is_read_in_any_of_its_forms() {
    let late = "-- phpMyAdmin SQL Dump\n-- Server version: 10.6.1-MariaDB\nSET SQL_MODE = \"ANSI_QUOTES\";\n\
        CREATE TABLE \"t\" (\"id\" int(11) NOT NULL, \"s\" varchar(9)) DEFAULT CHARSET=utf8mb4;\n\
        INSERT INTO \"t\" (\"s\", \"id\") VALUES -- first\n('Gru\\ß' /* , */, 7),\n(_latin1 X'4772757373', 8);\n\
        ALTER TABLE \"t\" ADD PRIMARY KEY (\"id\"), ADD UNIQUE KEY \"k\" (\"s\");\nALTER TABLE \"t\" MODIFY \"id\" int(11) NOT NULL AUTO_INCREMENT, AUTO_INCREMENT=9;\n";
    let arguments = "migrate --from mysql --to utf8mb4_unicode_ci";
    let latin1 = Vec::from_iter(
        late.replace("SET SQL", "SET NAMES latin1; SET SQL")
            .chars()
            .map(|c| c as u8),
    );
    for dump in [
        late.into(),
        late.replace('\n', "\r\n").into(),
        utf16(&format!("\u{FEFF}{late}")),
        latin1,
    ] {
        let found = report(arguments, dump);
        assert_eq!(found["server"], "MariaDB 10.6");
        assert_eq!(
            found["findings"][0]["query"],
            "SELECT * FROM `t` WHERE `id` IN (7, 8)"
        );
        assert_eq!(
            found["indexes"][0]["collisions"][0]["rows"][1]["label"],
            "id 8"
        );
    }
}

#[test]
fn what_is_not_read_is_never_safe() {
    let whole = table("s varchar(9) UNIQUE", "(1,'ß'),(2,'ss')");
    run(MYSQL, format!("{whole}INSERT INTO t VALUES (3,'x"))
        .ends(2)
        .says("cut short")
        .says("collision in d.t.s");
    let harmless = table("s varchar(9) UNIQUE", "(1,'a')");
    for (more, words) in [
        (
            "RENAME TABLE t TO u;",
            "line 4: this statement cannot be followed: RENAME",
        ),
        ("INSERT INTO t SELECT 2, 'b';", "line 4"),
        ("INSERT INTO t VALUES (2, CHAR(223));", "an expression"),
        (
            "INSERT INTO t VALUES (2);",
            "line 4: a row has more or fewer",
        ),
        ("INSERT INTO u VALUES (2);", "line 4"),
        (
            "INSERT INTO t VALUES (1, 'b') ON DUPLICATE KEY UPDATE s = 'ß';",
            "line 4",
        ),
        ("USE e; CREATE TABLE u (s text);", "--assume"),
    ] {
        run(MYSQL, format!("{harmless}{more}"))
            .ends(0)
            .says("Verdict: incomplete")
            .says(words);
        run(
            &format!("{MYSQL} --fail-on unjudged"),
            format!("{harmless}{more}"),
        )
        .ends(1);
    }
    run(MYSQL, "CREATE TABLE t (s text) CHARSET latin1;")
        .ends(0)
        .says("has no rows");
    run(MYSQL, "CREATE TABLE t (s text);")
        .ends(2)
        .says("--assume");
    run(MYSQL, GENERAL).ends(2).says("no table");
    let unlabelled = b"SET client_encoding = 'SQL_ASCII'; CREATE TABLE t (s text UNIQUE); INSERT INTO t VALUES ('\xFC'), ('\xDC');";
    run(CASELESS, unlabelled).ends(0).says("--assume");
    assert_eq!(
        brief(&format!("{CASELESS} --assume mysql:latin1_bin"), unlabelled),
        "collision t.t_s_key"
    );
}

#[test]
fn the_script_keeps_each_property_and_stops_on_findings() {
    let place = Place::new();
    let columns = "s varchar(9) COLLATE latin1_swedish_ci NOT NULL DEFAULT 0xE9 COMMENT 'it''s' UNIQUE, `a``\nb` tinytext";
    let routine = "CREATE FUNCTION f(x char(9)) RETURNS char(9) CHARSET utf8mb4 COLLATE utf8mb4_general_ci RETURN (SELECT s FROM t WHERE s = x);";
    place
        .run(
            &format!("{MYSQL} --sql move.sql"),
            table(columns, "(1,'a')") + routine,
        )
        .ends(0);
    let (script, new) = (
        place.read("move.sql"),
        "CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_ai_ci",
    );
    let steps = [
        format!("ALTER DATABASE `d` {new};"),
        format!("MODIFY `s` varchar(9) {new} NOT NULL DEFAULT _latin1 0xE9 COMMENT 'it''s',"),
        format!("MODIFY `a``\nb` tinytext {new},"),
        "DROP FUNCTION `d`.`f`;".to_owned(),
    ];
    assert!(
        steps
            .map(|step| script.find(&step).expect(&script))
            .is_sorted()
    );
    assert!(!script.contains("SIGNAL") && !script.contains("RETURNS char(9) CHARSET"));
    place
        .run(
            &format!("{MYSQL} --sql move.sql"),
            table(columns, "(1,'å\\n'),(2,'a\\n')"),
        )
        .ends(1);
    let script = place.read("move.sql");
    let first = script
        .lines()
        .find(|line| !line.is_empty() && !line.starts_with("--"));
    assert!(
        script.starts_with("-- DO NOT RUN") && first == Some("SET SESSION TRANSACTION READ ONLY;"),
        "{script}"
    );
    place
        .write("dump.sql", "kept")
        .run(&format!("{MYSQL} --sql ./dump.sql dump.sql"), "")
        .ends(2);
    assert_eq!(place.read("dump.sql"), "kept");
}

#[test]
fn the_page_shows_text_as_text() {
    let place = Place::new();
    let dump = table(
        "s varchar(99), `<img src=x>` text",
        "(1,'</li><script>\u{200B} ')",
    )
    .replace(" t ", " `<b>` ");
    place
        .run(&format!("{MYSQL} --html audit.html"), dump)
        .ends(1);
    let page = place.read("audit.html");
    assert!(
        page.contains("&#60;script&#62;<mark>U+200B</mark><mark title=\"space\">␣</mark>"),
        "{page}"
    );
    assert!(
        ["<script", "<img", "<b>", "http:", "https:", "url("]
            .iter()
            .all(|text| !page.contains(text))
    );
    place
        .run(
            "migrate --from icu:de --to icu:de-u-ks-level1 --html audit.html",
            "a\nA\n",
        )
        .ends(1);
    assert!(place.read("audit.html").contains("Verdict: findings"));
}

#[test]
fn a_repair_that_collides_is_said_to() {
    let dump = |other: &str| {
        table(
            "s varchar(9) CHARSET latin1 UNIQUE",
            &format!("(1,'MÃ¼ller'),(2,'{other}')"),
        )
    };
    run(MYSQL, dump("Muller"))
        .ends(1)
        .says("→ \"Müller\"")
        .says("Repairing collides under d.t.s");
    run(MYSQL, dump("Miller"))
        .ends(1)
        .says("Repairing makes no new collision");
}

#[test]
fn little_memory_gives_the_same_report() {
    let rows =
        Vec::from_iter((0..9000).map(|n| format!("({n},'{}{}')", ["ß", "ss"][n % 2], n / 2)))
            .join(",");
    let dump = table("s varchar(9) UNIQUE", &rows);
    let [much, little] =
        ["1G", "64K"].map(|size| report(&format!("{MYSQL} --memory {size}"), &dump));
    assert_eq!(much["summary"]["collision_groups"], 4500);
    assert_eq!(much, little);
}

#[test]
fn notes_tell_of_order_and_of_code_that_was_left_out() {
    let dump = |more: &str| {
        format!(
            "-- MySQL dump 10.13\n{}{more}-- Dump completed\n",
            table("s varchar(9) UNIQUE", "(1,'œ'),(2,'z')")
        )
    };
    run(MYSQL, dump(""))
        .ends(0)
        .says("another order, as under d.t.s")
        .says("without --routines and --events.");
    run(&format!("{MYSQL} --fail-on order"), dump("")).ends(1);
    let routines = "-- Dumping routines for database 'd'\n";
    run(MYSQL, dump(routines)).says("without --events.");
    let both = format!("-- Dumping events for database 'd'\n{routines}");
    let notes = report(MYSQL, dump(&both))["caveats"].to_string();
    assert!(!notes.contains("taken without"), "{notes}");
}
