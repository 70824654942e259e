//! Rewriting the names in a dump.

use collatrix::Catalog;
use collatrix::Dialect::{self, Firebird, Mariadb, Mysql, Postgres};
use collatrix::audit::{DumpReport, DumpRewriter, Mention, Role};

fn rewrite(from: Dialect, to: Dialect, dump: &[u8]) -> (Vec<u8>, Vec<Mention>) {
    let mut new = Vec::new();
    let mentions = Catalog::new()
        .rewrite_dump(from, to, dump, &mut new)
        .unwrap();
    (new, mentions)
}

/// In `template`, `‹old›new‹` stands for what must change. All else must stay.
#[track_caller]
fn check(from: Dialect, to: Dialect, template: &str) -> Vec<Mention> {
    let side = |at: usize| -> String {
        template
            .split('‹')
            .map(|part| part.split('›').nth(at).unwrap_or(part))
            .collect()
    };
    let (new, mentions) = rewrite(from, to, side(0).as_bytes());
    assert_eq!(String::from_utf8(new).unwrap(), side(1));
    mentions
}

#[test]
fn mysql_names_change_and_nothing_else() {
    let mentions = check(
        Mysql,
        Mariadb,
        &r#"-- COLLATE OLD it's a comment
/*!50503 SET NAMES utf8mb4 */; /* COLLATE OLD */ # COLLATE OLD
/*!50003 SET collation_connection  = NEW */ ;
CREATE TABLE `COLLATE OLD` (charset varchar(9) CHARACTER SET utf8 collate
  NEW COMMENT 'it''s \' COLLATE OLD', n int DEFAULT (1--1) COLLATE NEW,
  KEY (charset) USING BTREE) DEFAULT CHARSET=utf8mb4 COLLATE=NEW;
INSERT INTO t VALUES ("\" COLLATE OLD",'\\',_binary 'COLLATE OLD');
DELIMITER $$
CREATE PROCEDURE p() BEGIN SELECT 1 FROM t WHERE charset = 'gb18030'; SELECT s COLLATE NEW$$
DELIMITER ;
SET sql_mode = 'NO_BACKSLASH_ESCAPES'; SELECT '\' COLLATE NEW;"#
            .replace("NEW", "‹OLD›utf8mb4_nopad_bin‹")
            .replace("OLD", "utf8mb4_0900_bin"),
    );
    let found: Vec<_> = mentions
        .iter()
        .map(|m| (m.role, &*m.written, m.line, m.count))
        .collect();
    assert_eq!(
        found,
        [
            (Role::Encoding, "utf8mb4", 2, 1),
            (Role::Collation, "utf8mb4_0900_bin", 3, 6),
            (Role::Charset, "utf8", 4, 1),
            (Role::Charset, "utf8mb4", 6, 1),
            (Role::Encoding, "binary", 7, 1),
        ]
    );
    assert!(
        mentions[3]
            .note
            .as_ref()
            .unwrap()
            .contains("utf8mb4_general_ci")
    );
}

#[test]
fn a_collation_is_created_once_before_its_first_use() {
    let found = Catalog::new()
        .equivalent(&crate::named("firebird:UNICODE_CI"), Postgres)
        .unwrap();
    let (create, name) = (found.create_statement.unwrap(), found.sql_name);
    check(
        Firebird,
        Postgres,
        &format!(
            "SET TERM ^ ;\n‹›{create}^\n‹CREATE PROCEDURE p AS BEGIN x = q'{{'COLLATE DE_DE}}'; \
         y = x COLLATE ‹UNICODE_CI›\"{name}\"‹; END^\nSET TERM ; ^\n\
         CREATE TABLE t (s VARCHAR(9) DEFAULT '\\' COLLATE ‹unicode_ci›\"{name}\"‹);"
        ),
    );
}

#[test]
fn postgres_data_and_bodies_stay() {
    let mentions = check(
        Postgres,
        Mysql,
        r#"\connect it's
SET client_encoding = ‹'UTF8'›'utf8mb4'‹;
CREATE COLLATION public.ci (provider = icu, deterministic = false, locale = 'und-u-ks-level1');
CREATE FUNCTION f() RETURNS text AS $x$ SELECT $$ COLLATE "C" $x$; /* /* */ COLLATE "C" */
CREATE TABLE t (a text DEFAULT E'\' COLLATE "C"' COLLATE ‹pg_catalog."C"›utf8mb4_0900_bin‹,
  b text DEFAULT '\' COLLATE ‹public.ci›utf8mb4_0900_ai_ci‹, c text COLLATE "mine");
COPY t (a) FROM stdin WITH (FORMAT text);
it's; COLLATE "C"
\.
SELECT 'a' COLLATE ‹"C"›utf8mb4_0900_bin‹;"#,
    );
    let unknown: Vec<_> = mentions
        .iter()
        .filter(|m| m.replacement.is_none())
        .map(|m| &m.written)
        .collect();
    assert_eq!(unknown, ["mine"]);
}

#[test]
fn a_comment_ends_with_any_line_end() {
    check(
        Mysql,
        Mariadb,
        "-- a\rSELECT 1 COLLATE ‹utf8mb4_0900_bin›utf8mb4_nopad_bin‹;",
    );
}

#[test]
fn a_backslash_inside_a_character_is_none() {
    let dump = b"SET NAMES sjis; INSERT INTO t VALUES ('\x95\x5C', ' COLLATE utf8mb4_0900_bin ');";
    assert_eq!(rewrite(Mysql, Mariadb, dump).0, dump);
}

#[test]
fn a_long_dump_is_streamed_and_a_broken_one_refused() {
    let rows = "INSERT INTO t VALUES ('COLLATE utf8mb4_0900_bin \\'');\n".repeat(5000);
    let long = format!("INSERT INTO t VALUES ('{}');", "x".repeat(17 << 20));
    check(
        Mysql,
        Mariadb,
        &format!("{rows}{long} SELECT 1 COLLATE ‹utf8mb4_0900_bin›utf8mb4_nopad_bin‹"),
    );
    let error = Catalog::new().rewrite_dump(Mysql, Mariadb, &b"\nSELECT 'a"[..], std::io::sink());
    assert!(
        error
            .unwrap_err()
            .to_string()
            .contains("line 2: a quote or comment is never closed")
    );
}

fn report(from: Dialect, to: Dialect, dump: &str) -> Result<DumpReport, String> {
    let report = DumpRewriter::new(&Catalog::new(), from, to).run(dump.as_bytes(), std::io::sink());
    report.map_err(|error| error.to_string())
}

fn warnings(from: Dialect, to: Dialect, dump: &str) -> String {
    let warnings = report(from, to, dump).unwrap().warnings;
    Vec::from_iter(
        warnings
            .iter()
            .map(|w| format!("{}: {}", w.line, w.message)),
    )
    .join("\n")
}

#[test]
fn a_charset_keeps_its_name_or_becomes_utf8() {
    check(
        Mysql,
        Mariadb,
        "CREATE TABLE t (a char(8) CHARSET ascii COLLATE ascii_general_ci, b text CHARSET latin1);",
    );
    check(
        Mysql,
        Firebird,
        "CREATE TABLE t (a char(8) CHARACTER SET ‹armscii8›UTF8‹ COLLATE ‹armscii8_bin›UTF8‹);",
    );
    let mentions = check(
        Firebird,
        Postgres,
        r#"SET NAMES ‹WIN1252›'WIN1252'‹; CREATE TABLE t (a VARCHAR(9) ‹›/* ‹CHARACTER SET WIN1252‹› */ COLLATE "C"‹);"#,
    );
    assert!(
        mentions[1]
            .note
            .as_ref()
            .unwrap()
            .starts_with("5 bytes are unassigned")
    );
}

#[test]
fn a_default_that_the_target_does_not_share_is_written_out() {
    let dump = "CREATE DATABASE d /*!40100 DEFAULT CHARACTER SET utf8mb4‹› COLLATE X‹ */;
        CREATE TABLE t (a text CHARSET utf8mb4‹› COLLATE X‹ NOT NULL, b char(1) BINARY CHARSET utf8mb4,
          c text CHARSET latin1, d text) DEFAULT CHARSET=utf8mb4‹› COLLATE=X‹;
        CREATE TABLE u (a text) CHARSET=utf8mb4, COLLATE=utf8mb4_bin;
        ALTER TABLE t CONVERT TO CHARACTER SET utf8mb4‹› COLLATE X‹, ADD e text CHARSET utf8mb4‹› COLLATE X‹;
        CREATE FUNCTION f(p text CHARSET utf8mb4‹› COLLATE X‹) RETURNS text CHARSET utf8mb4‹› COLLATE X‹ RETURN p;
        LOAD DATA INFILE 'f' INTO TABLE t CHARACTER SET utf8mb4;";
    let dump = dump.replace('X', "utf8mb4_general_ci");
    check(Mariadb, Mysql, &dump);
    for header in [
        "-- Server version\t5.7.20",
        "-- Server version: 5.5.5-10.6.4-MariaDB",
        "-- Adminer 4.8.1 MySQL 5.6.1 dump",
    ] {
        check(Mysql, Mysql, &format!("{header}\n{dump}"));
    }
    let table = "CREATE TABLE t (a text) CHARSET=utf8mb4";
    check(
        Mysql,
        Mysql,
        &format!("-- Server version\t8.0.36\n{table};"),
    );
    check(
        Mariadb,
        Mariadb,
        &format!("-- Server version\t11.8.2-MariaDB\n{table}‹› COLLATE=utf8mb4_uca1400_ai_ci‹;"),
    );
    assert!(
        warnings(
            Mariadb,
            Mysql,
            "CREATE VIEW v AS SELECT CONVERT(a USING utf8mb4);"
        )
        .contains("give it a COLLATE")
    );
    assert!(warnings(Mariadb, Mysql, "CREATE TABLE t (a text);").contains("does not state"));
    assert_eq!(
        warnings(Mariadb, Mysql, "CREATE TABLE t (a int, KEY text (a));"),
        ""
    );
}

#[test]
fn each_column_takes_its_default_to_another_engine() {
    check(
        Postgres,
        Mysql,
        r#"CREATE DATABASE a WITH LOCALE_PROVIDER = icu LOCALE = 'C' ICU_LOCALE = 'sv-SE';
CREATE DATABASE b WITH LOCALE_PROVIDER = builtin LOCALE = 'en_US.UTF-8' BUILTIN_LOCALE = 'C';
\connect a
CREATE TABLE t (key character varying(9)‹› COLLATE utf8mb4_sv_0900_as_cs‹ NOT NULL, n int, l text[],
  s text COLLATE ‹pg_catalog."default"›utf8mb4_sv_0900_as_cs‹, CHECK (s <> ''));
\connect b
CREATE DOMAIN d AS text‹› COLLATE utf8mb4_0900_bin‹;"#,
    );
    check(
        Firebird,
        Mysql,
        "/* CREATE DATABASE 'shop.fdb' PAGE_SIZE 8192 DEFAULT CHARACTER SET UTF8; */
        ALTER CHARACTER SET ‹UTF8›utf8mb4‹ SET DEFAULT COLLATION ‹UNICODE_CI›utf8mb4_0900_as_ci‹;
        CREATE TABLE t (a VARCHAR(9)‹› COLLATE utf8mb4_0900_as_ci‹);",
    );
    check(
        Mysql,
        Firebird,
        "CREATE DATABASE d COLLATE ‹utf8mb4_general_ci›UNICODE_CI_AI‹;
        CREATE TABLE t (a varchar(9)‹› CHARACTER SET UTF8‹ NOT NULL‹› COLLATE UNICODE_CI_AI‹);",
    );
    let unstated = r#"CREATE TABLE t (s text COLLATE pg_catalog."default");"#;
    assert_eq!(
        report(Postgres, Mysql, unstated).unwrap().names[0].replacement,
        None
    );
}

#[test]
fn collations_of_two_schemas_stay_apart() {
    check(
        Postgres,
        Mysql,
        r#"CREATE COLLATION a.c (provider = icu, locale = 'sv'); CREATE COLLATION b.c (provider = icu, locale = 'tr');
        SET search_path = b, a;
        CREATE TABLE t (x text COLLATE ‹a.c›utf8mb4_sv_0900_as_cs‹, y text COLLATE ‹c›utf8mb4_tr_0900_as_cs‹,
          z text COLLATE ‹"C"›utf8mb4_0900_bin‹, w text COLLATE other.c);"#,
    );
}

#[test]
fn a_locale_of_windows_becomes_the_nearest() {
    let windows = "‹'German_Germany.1252'›'de_DE.UTF-8'‹";
    let dump =
        format!("CREATE DATABASE d ENCODING = 'UTF8' LC_COLLATE = {windows} LC_CTYPE = {windows};");
    assert!(
        check(Postgres, Postgres, &dump)[1]
            .note
            .as_ref()
            .unwrap()
            .contains("approximate")
    );
}

#[test]
fn names_that_stay_in_strings_are_warned_of() {
    let body =
        "\nCREATE FUNCTION f() RETURNS bool AS $$ SELECT 'a' < 'b' COLLATE pg_catalog.\"C\" $$;";
    assert!(warnings(Postgres, Mysql, body).starts_with("2: C is left"));
    assert_eq!(warnings(Postgres, Postgres, body), "");
    let dynamic = "PREPARE s FROM 'SELECT a COLLATE utf8mb4_0900_bin';";
    assert!(warnings(Mysql, Mariadb, dynamic).contains("needs utf8mb4_nopad_bin"));
    assert_eq!(
        warnings(
            Mysql,
            Mariadb,
            "INSERT INTO t VALUES ('COLLATE utf8mb4_0900_bin');"
        ),
        ""
    );
}

#[test]
fn settings_come_back_from_the_variables_that_saved_them() {
    // Read as Shift JIS, the last byte of `ぁ` would swallow the backslash after it.
    check(
        Mysql,
        Mariadb,
        r"SET NAMES utf8mb4; /*!50003 SET @saved_cs_client = @@character_set_client */;
        /*!50003 SET character_set_client = sjis */; SET @mode = @@sql_mode, sql_mode = 'NO_BACKSLASH_ESCAPES';
        /*!50003 SET character_set_client = @saved_cs_client */; SET sql_mode = @mode;
        INSERT INTO t VALUES ('ぁ\' COLLATE utf8mb4_0900_bin ぁ\'');",
    );
}

#[test]
fn no_cut_of_a_dump_passes() {
    let mysql = "-- MySQL dump 10.13\n/*!40101 SET NAMES utf8mb4 */;\nCREATE TABLE `t` (\n`s` text\n) CHARSET=latin1;\n\
        LOCK TABLES `t` WRITE;\nINSERT INTO `t` VALUES ('a'),('b');\nUNLOCK TABLES;\n-- Dump completed";
    let postgres = "-- PostgreSQL database dump\nSET row_security = off;\nCOPY t (s) FROM stdin;\na\nb\n\\.\n\
        -- PostgreSQL database dump complete";
    for (dialect, dump, ends) in [(Mysql, mysql, 3), (Postgres, postgres, 2)] {
        assert_eq!(warnings(dialect, dialect, dump), "");
        let mut between_statements = std::collections::BTreeSet::new();
        for cut in (0..dump.len()).map(|len| &dump[..len]) {
            if let Ok(report) = report(dialect, dialect, cut) {
                assert!(report.warnings[0].message.contains("closing line"), "{cut}");
                between_statements.insert(cut.split("\n--").next().unwrap().trim_end());
            }
        }
        assert_eq!(between_statements.len(), ends, "{between_statements:?}");
    }
    for bad in [
        "",
        "-- nothing\n",
        "CREATE TABLE t (\n s varchar",
        "INSERT INTO t VALUES (1)",
        "a,b\n",
        "x\0;",
    ] {
        assert!(report(Mysql, Mariadb, bad).is_err(), "{bad}");
    }
}
