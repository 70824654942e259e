//! Code and expressions in a dump that a move breaks. `cargo xtask migrate` has the servers bear these out.

use crate::dumps::{CASELESS, MYSQL, brief, report};

const TABLE: &str =
    "CREATE TABLE t (id int PRIMARY KEY, s varchar(9)); INSERT INTO t VALUES (1, 'a');";

#[test]
fn in_postgres_the_type_name_and_patterns_clash_with_a_new_collation() {
    let function = "CREATE FUNCTION f(x text) RETURNS bool LANGUAGE plpgsql AS $$ BEGIN RETURN x ~ 'a'; END $$";
    for (sql, expected) in [
        (
            "CREATE POLICY p ON t USING (s = CURRENT_USER)",
            "code policy p",
        ),
        (
            "CREATE POLICY p ON t USING (s = current_setting('role'))",
            "safe",
        ),
        (
            "CREATE POLICY p ON t USING (s = (CURRENT_USER COLLATE \"default\"))",
            "safe",
        ),
        (
            "CREATE VIEW v AS SELECT id FROM t JOIN pg_roles ON rolname = s",
            "? view v",
        ),
        ("CREATE INDEX i ON t (substring(s FROM 'a.'))", "code t.i"),
        ("CREATE INDEX i ON t (substring(s FROM 2))", "safe"),
        (
            &format!("{function}; CREATE INDEX i ON t (f(s))"),
            "? expression t.i",
        ),
    ] {
        assert_eq!(
            brief(CASELESS, format!("{TABLE} {sql};\n")),
            expected,
            "{sql}"
        );
    }
}

#[test]
fn in_postgres_an_operator_is_judged_by_its_function() {
    let operators = "CREATE OPERATOR public.=== (FUNCTION = texticlike, LEFTARG = text, RIGHTARG = text); \
        CREATE OPERATOR ~=~ (FUNCTION = texteq, LEFTARG = text, RIGHTARG = text);";
    for (condition, expected) in [
        ("s OPERATOR(public.===) 'a'", "? view v"),
        ("s===/**/'a'", "? view v"),
        ("s ~=~ 'a' AND id<-1", "safe"),
        ("s~'a'", "code view v"),
    ] {
        let dump = format!("{TABLE} {operators} CREATE VIEW v AS SELECT {condition} FROM t;\n");
        assert_eq!(brief(CASELESS, dump), expected, "{condition}");
    }
}

#[test]
fn in_postgres_a_routine_in_another_language_is_unjudged() {
    for (language, body, expected) in [
        ("plperl", "spi_exec_query('TABLE t')", "? function f"),
        ("sql", "SELECT 'TABLE t'", "safe"),
    ] {
        let dump = format!(
            "{TABLE} CREATE FUNCTION f() RETURNS text LANGUAGE {language} AS $${body}$$;\n"
        );
        assert_eq!(brief(CASELESS, dump), expected, "{language}");
    }
}

#[test]
fn in_postgres_a_cast_of_text_counts_though_it_is_not_named() {
    for (source, expected) in [("varchar", "? view v"), ("date", "safe")] {
        let dump = format!(
            "{TABLE} CREATE FUNCTION f(x {source}) RETURNS bool LANGUAGE sql AS $$ SELECT x::text ~ 'a' $$; \
             CREATE CAST ({source} AS boolean) WITH FUNCTION f AS IMPLICIT; \
             CREATE VIEW v AS SELECT id FROM t WHERE s;\n"
        );
        assert_eq!(brief(CASELESS, dump), expected, "{source}");
    }
}

#[test]
fn in_postgres_a_cast_that_a_trigger_may_not_use_is_no_finding() {
    let dump = format!(
        "{TABLE} CREATE FUNCTION c(s varchar) RETURNS bool LANGUAGE sql AS $$ SELECT s ~ 'a' $$; \
         CREATE CAST (varchar AS bool) WITH FUNCTION c; \
         CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.s := lower(NEW.s); RETURN NEW; END $$; \
         CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION f();\n"
    );
    assert_eq!(brief(CASELESS, dump), "? trigger g");
}

#[test]
fn in_postgres_text_that_goes_to_unread_code_is_unjudged() {
    let in_c = "CREATE FUNCTION f(text) RETURNS int LANGUAGE c AS 'library', 'f'";
    for (definition, value, expected) in [
        (in_c, "f(s)", "? view v"),
        (in_c, "lower(s)", "safe"),
        ("CREATE EXTENSION postgis", "public.st_area(s)", "? view v"),
        (
            "CREATE EXTENSION postgis",
            "public.st_point(id, id)",
            "safe",
        ),
        ("CREATE EXTENSION postgis", "lower(s) <> 'a'", "safe"),
        ("CREATE EXTENSION pg_trgm", "public.show_trgm(s)", "safe"),
        ("CREATE EXTENSION citext", "s::citext LIKE 'a'", "? view v"),
    ] {
        let dump = format!(
            "-- Dumped from database version 18.1\n{TABLE} {definition}; CREATE VIEW v AS SELECT {value} FROM t;\n"
        );
        assert_eq!(brief(CASELESS, dump), expected, "{definition}: {value}");
    }
}

#[test]
fn in_postgres_the_reason_names_the_extension_the_column_or_the_function() {
    for (sql, expected) in [
        (
            "CREATE EXTENSION IF NOT EXISTS postgis WITH SCHEMA public; CREATE VIEW v AS SELECT st_area(s) FROM t",
            "the extension postgis,",
        ),
        (
            "ALTER TABLE t ADD email citext; CREATE VIEW v AS SELECT s FROM t WHERE email LIKE 'a'",
            "t.email",
        ),
        (
            "CREATE FUNCTION f(x text) RETURNS bool LANGUAGE sql AS $$ SELECT x ~ 'a' $$; CREATE VIEW v AS SELECT f(s) FROM t",
            "see function public.f,",
        ),
    ] {
        let dump = format!("-- Dumped from database version 18.1\n{TABLE} {sql};\n");
        let reason = report(CASELESS, dump)["unjudged"][0]["reason"].to_string();
        assert!(reason.contains(expected), "{reason}");
    }
}

#[test]
fn in_postgres_an_index_is_safe_only_with_a_known_method_and_class() {
    for (sql, expected) in [
        ("CREATE INDEX i ON t (s text_ops)", "safe"),
        ("CREATE INDEX i ON t (s text_pattern_ops)", "limit t.i"),
        ("CREATE INDEX i ON t (s citext_pattern_ops)", "? t.i"),
        (
            "ALTER TABLE t ADD CONSTRAINT i EXCLUDE USING gist (s WITH =)",
            "safe",
        ),
        (
            "ALTER TABLE t ADD CONSTRAINT i EXCLUDE USING spgist (s WITH =)",
            "? t.i",
        ),
    ] {
        assert_eq!(
            brief(CASELESS, format!("{TABLE} {sql};\n")),
            expected,
            "{sql}"
        );
    }
}

#[test]
fn in_mysql_bytes_and_other_databases_are_not_taken_to_be_safe() {
    for (query, expected) in [
        ("SELECT MD5(s) FROM t", "? view v"),
        ("SELECT BINARY s = 'a' FROM t", "? view v"),
        ("SELECT s = _latin1 0xE9 FROM t", "safe"),
        ("SELECT s = 0b11000011 FROM t", "? view v"),
        ("SELECT s FROM t WHERE id = b'1'", "safe"),
        ("SELECT REPLACE(s, CHAR(160), ' ') FROM t", "? view v"),
        ("SELECT REPLACE(s, CHAR(13, 10), ' ') FROM t", "safe"),
        ("SELECT s = CONVERT(ABS(id), CHAR) FROM t", "? view v"),
        ("SELECT CHAR_LENGTH(u.s) FROM d.t u", "safe"),
        ("SELECT id FROM t JOIN other.u ON w = s", "? view v"),
    ] {
        let dump =
            format!("CREATE DATABASE d CHARSET latin1; USE d; {TABLE} CREATE VIEW v AS {query};\n");
        assert_eq!(brief(MYSQL, dump), expected, "{query}");
    }
}
