//! Rewriting the names in a dump.

use collatrix::Catalog;
use collatrix::Dialect::{self, Firebird, Mariadb, Mysql, Postgres};
use collatrix::audit::{Mention, Role};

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
