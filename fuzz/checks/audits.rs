//! The checks of what reads users' files and PostgreSQL's catalog.

use std::io::{Cursor, Write};

use collatrix::Release;
use collatrix_audit::input::{Table, Text};
use collatrix_audit::internal::{Node, read_address};
use collatrix_audit::{Auditor, Error, Format, Move, Source, TableOptions};

use super::choose;

pub const MYSQL_DUMP: &str = "\0-- Server version 5.7.44\nSET NAMES utf8mb4;\n\
    CREATE TABLE `a` (id int PRIMARY KEY, s varchar(9) DEFAULT _latin1'x' COMMENT 'c', e enum('a','Á'), \
    g char(3) AS (lower(substr(s,1,2))) STORED, t tinytext, UNIQUE KEY u (s(2), id), \
    CONSTRAINT c CHECK (s NOT LIKE 'ß%' AND (s BETWEEN 'a' AND 'z' OR s IN ('é')))) CHARSET=latin1;\n\
    CREATE TABLE b (s varchar(9), FOREIGN KEY (s) REFERENCES a (s)) PARTITION BY RANGE COLUMNS (s) \
    (PARTITION p VALUES LESS THAN ('m'), PARTITION q VALUES LESS THAN (MAXVALUE));\n\
    INSERT INTO a (id,s,e,t) VALUES (1,'Gruß','a',0x4A),(-2,'KÃ¶\\'n',NULL,_binary 'b');INSERT INTO b VALUES ('å');\n\
    ALTER TABLE b ADD UNIQUE (s), MODIFY s char(4) COLLATE utf8_bin;\n/*!50001 CREATE VIEW v AS SELECT a.s FROM a JOIN b ON a.s = b.s */;\n\
    DELIMITER ;;\nCREATE FUNCTION f(x char(1)) RETURNS int RETURN (SELECT 1 FROM a WHERE s = x);;\n";
pub const POSTGRES_DUMP: &str = "\x03CREATE DATABASE d WITH ENCODING = 'UTF8' LOCALE = 'en_US.UTF-8';\n\
    CREATE COLLATION public.c (provider = icu, locale = 'de', deterministic = false);\n\
    CREATE DOMAIN public.m AS text COLLATE \"C\" CHECK (VALUE <> ''::text);\n\
    CREATE TABLE public.t (id integer, s character varying(9) COLLATE public.c, m public.m, a text[], \
    CHECK (CASE WHEN s ~~ 'a%'::text THEN true ELSE (s || m) = ANY (ARRAY['x'::text]) END)) PARTITION BY RANGE (m);\n\
    CREATE TABLE p PARTITION OF t FOR VALUES FROM (MINVALUE) TO ('z');\n\
    COPY public.p (id, s, m, a) FROM stdin;\n1\tGruß\\t\t\\N\t{a,\"b c\"}\n2\tgruss\ta\t{}\n\\.\n\
    INSERT INTO p VALUES (3, E'\\303\\251', U&'\\00e9', $$x$$);\n\
    CREATE UNIQUE INDEX i ON public.t USING btree (lower((s)::text) DESC) WHERE (m > 'a');\n\
    ALTER TABLE ONLY public.p ADD CONSTRAINT x EXCLUDE USING gist (s WITH =);\n\
    CREATE EXTENSION IF NOT EXISTS e;ALTER EXTENSION e ADD OPERATOR === (text, text);CREATE TABLE u (s text, n citext);\n\
    CREATE FUNCTION f(x text) RETURNS bool LANGUAGE sql AS $$ SELECT x ~ s OR n LIKE user FROM u $$;\n\
    CREATE CAST (text AS bool) WITH FUNCTION f;CREATE VIEW v AS SELECT g(s), substring(s FROM 'a') === n FROM u;\n";
pub const FIREBIRD_DUMP: &str = "\x05/* CREATE DATABASE 'd' DEFAULT CHARACTER SET WIN1252; */\n\
    CREATE COLLATION C FOR UTF8 FROM UNICODE CASE INSENSITIVE 'LOCALE=de_DE';CREATE DOMAIN D AS VARCHAR(9) COLLATE WIN_PTBR;\n\
    CREATE TABLE T (S D NOT NULL, B BLOB SUB_TYPE TEXT, U COMPUTED BY (UPPER(S)), PRIMARY KEY (S), CHECK (S CONTAINING 'a'));\n\
    CREATE UNIQUE INDEX I ON T COMPUTED BY (TRIM(S));INSERT INTO T (S, B) VALUES (q'{a'}', x'41');\n\
    SET TERM ^ ;\nCREATE TRIGGER G FOR T BEFORE INSERT AS BEGIN NEW.S = 'a'; END^\n";

fn source(auditor: &Auditor, bytes: &[u8]) -> Source {
    Source::new("fuzz", Cursor::new(bytes.to_vec()), auditor.observer())
}

/// The definitions, expressions and rows of a dump are judged or refused.
pub fn audits(input: &[u8]) {
    const MOVES: [(&str, &str); 7] = [
        ("mysql", "utf8mb4_0900_ai_ci"),
        ("mariadb", "postgres:C"),
        ("mysql", "mariadb:latin1_bin"),
        (
            "postgres",
            "postgres:provider=icu,locale=und-u-ks-level2,deterministic=false",
        ),
        ("postgres", "mysql:utf8mb4_general_ci"),
        ("firebird", "firebird:UNICODE_CI_AI"),
        ("postgres", "postgres:und-x-icu"),
    ];
    let (&(from, to), dump) = choose(&MOVES, input);
    let (auditor, from) = (Auditor::default(), from.parse::<Release>().unwrap());
    if let Ok(report) = auditor.migrate_dump(source(&auditor, dump), from, None, &Move::to(to)) {
        assert!(report.html().contains("</html>"));
    }
}

/// The records of a table are parts of the file, in its order, and a sort would lose no line.
pub fn tables(input: &[u8]) {
    const COLUMNS: [&[&str]; 4] = [&["2"], &["name", "1"], &["1"], &[]];
    let formats = Vec::from_iter([None; 7].into_iter().chain(Format::ALL.map(Some)));
    let (columns, input) = choose(&COLUMNS, input);
    let (format, file) = choose(&formats, input);
    let mut options = TableOptions::default();
    options.format = *format;
    let open = || Text::new(source(&Auditor::default(), file), None);
    let Ok(table) = open().and_then(|text| Table::new(text, columns, options)) else {
        return;
    };
    let mut copy = table.head().to_owned();
    let read = table.for_each(|row| {
        assert_eq!(row.values.len(), columns.len().max(1));
        copy += &format!("{}{}", row.text, row.end);
        Ok::<_, Error>(true)
    });
    if read.is_ok() {
        let (mut text, mut whole) = (open().unwrap(), String::new());
        while text.read(&mut whole).unwrap() {}
        let counts = |c: &char| !c.is_whitespace() && !r",;|\.".contains(*c);
        let delimiter = whole.strip_prefix('"').unwrap_or(&whole).get(..4);
        let has_own_delimiter = delimiter.is_some_and(|own| own.eq_ignore_ascii_case("sep="));
        assert!(has_own_delimiter || copy.chars().filter(counts).eq(whole.chars().filter(counts)));
    }
}

/// The first line is a URL, and the rest stands in each of the clients' files.
pub fn addresses(input: &[u8]) {
    let input = String::from_utf8_lossy(input);
    let (url, file) = input.split_once('\n').unwrap_or((&input, ""));
    // Nothing outside the scratch folder may be named.
    let options = url.split_once('?').map_or(url, |parts| parts.1);
    if file.contains('/') || (options.contains(['/', '%']) && options.contains('=')) {
        return;
    }
    let home = tempfile::tempdir().unwrap();
    for name in [".my.cnf", ".mylogin.cnf", ".pgpass", ".pg_service.conf"] {
        let is_wanted = (name == ".mylogin.cnf") == url.contains("login-path");
        let mut own = tempfile::NamedTempFile::new_in(&home).unwrap();
        own.write_all(if is_wanted { file.as_bytes() } else { b"" })
            .unwrap();
        own.persist(home.path().join(name)).unwrap();
    }
    drop(read_address(url, home.path().to_str().unwrap()));
}

pub fn trees(input: &[u8]) {
    if let Some(node) = Node::parse(&String::from_utf8_lossy(input)) {
        for node in node.all() {
            assert!(node.bytes().len() <= input.len());
            node.kind();
        }
    }
}
