//! The audits as a program calls them. The command's tests cover what they find.

use std::io::{Cursor, sink};
use std::sync::{Arc, Mutex};

use collatrix::audit::Finding;
use collatrix::{Catalog, Dialect};
use collatrix_audit::{
    Auditor, ErrorKind, Event, Move, Observer, Renaming, Result, Source, Values, ValuesReport,
};

fn file(auditor: &Auditor, text: &str) -> Source {
    Source::new("the file", Cursor::new(text.to_owned()), auditor.observer())
}

fn audit(auditor: &Auditor, text: &str, change: &Move) -> Result<ValuesReport> {
    auditor.migrate_values(file(auditor, text), &Values::under("postgres:C"), change)
}

#[test]
fn findings_that_memory_cannot_hold_are_read_back_whole() {
    let text: String = (0..5000).map(|n| format!("a{n}\nA{n}\nЯ{n}\n")).collect();
    let (auditor, mut change) = (Auditor::default(), Move::to("mysql:latin1_swedish_ci"));
    let in_memory = audit(&auditor, &text, &change).unwrap();
    change.budget.memory = 64 << 10;
    let spilt = audit(&auditor, &text, &change).unwrap();
    let pairs = spilt
        .key
        .collisions
        .iter()
        .zip(spilt.key.unrepresentable.iter());
    let is_right = |pair: &_| {
        matches!(
            pair,
            (Ok(Finding::Collision(_)), Ok(Finding::Unrepresentable(_)))
        )
    };
    assert_eq!(pairs.filter(is_right).count(), 5000);
    let [a, b] = [in_memory, spilt].map(|report| serde_json::to_value(report).unwrap());
    assert_eq!(a, b);

    change.budget.temp_dir = "no such folder".into();
    assert_eq!(
        audit(&auditor, &text, &change).unwrap_err().kind(),
        ErrorKind::TemporaryFile
    );
}

#[test]
fn progress_and_warnings_go_to_the_observer() {
    let told = Arc::new(Mutex::new(String::new()));
    let own = told.clone();
    let tell = move |event: Event<'_>| *own.lock().unwrap() += &format!("{event:?}");
    let auditor = Auditor::new(Catalog::new(), Observer::new(tell));
    audit(&auditor, "a\n", &Move::to("cubrid:utf8_bin")).unwrap();
    let told = told.lock().unwrap();
    assert!(
        told.contains("\"reading\", done: 2") && told.contains("is approximate"),
        "{told}"
    );
}

#[test]
fn errors_are_classed() {
    use ErrorKind::*;
    use collatrix::ErrorKind::{InvalidText, UnknownName};
    let (auditor, change) = (Auditor::default(), Move::to("mysql"));
    let database = |url| auditor.migrate_database(url, &change).err();
    let renaming = Renaming::new(Dialect::Mysql, Dialect::Mariadb);
    let cut = auditor.rewrite_names(file(&auditor, "CREATE TABLE t ("), &renaming, sink());
    for (error, kind) in [
        (audit(&auditor, "", &change).err(), NothingJudged),
        (
            audit(&auditor, "CREATE TABLE t (s text);", &change).err(),
            InvalidInput,
        ),
        (
            audit(&auditor, "a", &Move::to("mysql:nil")).err(),
            Library(UnknownName),
        ),
        (audit(&auditor, "a", &Move::default()).err(), InvalidOption),
        (cut.err(), Library(InvalidText)),
        (database("oracle://shop"), InvalidOption),
        (
            database("postgres:///shop?socket=/no/such/folder"),
            Connection,
        ),
    ] {
        assert_eq!(error.map(|error| error.kind()), Some(kind));
    }
}

/// Parts of statements, which are cut, doubled and swapped below.
const DUMPS: [(Dialect, &str); 3] = [
    (
        Dialect::Mysql,
        "CREATE DATABASE d COLLATE latin1_swedish_ci ; USE d ; CREATE TABLE t ( id int PRIMARY KEY , \
        s varchar ( 9 ) NOT NULL DEFAULT 0xE9 , e enum ( 'é' , 'e' ) , g text AS ( if ( s = _latin1 'é' , NULL , trim ( both 'x' from s ) ) ) , \
        UNIQUE k ( s ( 2 ) , ( lower ( s ) ) ) , CHECK ( s BETWEEN 'a' AND 'é' ) , FOREIGN KEY ( s ) REFERENCES t ( s ) ) \
        PARTITION BY RANGE COLUMNS ( s ) ( PARTITION a VALUES LESS THAN ( 'é' ) ) ; INSERT INTO t ( id , s ) VALUES ( 1 , 'Ã© ' ) , ( 2 , x'41' ) ; \
        CREATE FUNCTION f ( x char ( 1 ) ) RETURNS text RETURN ( SELECT @é FROM t u WHERE u . s = x COLLATE latin1_bin ) ;",
    ),
    (
        Dialect::Postgres,
        "CREATE DOMAIN d AS text CHECK ( VALUE <> '' ) ; CREATE TABLE t ( id int , s d COLLATE \"C\" , r int4range , a text [ ] ) ; \
        CREATE TABLE c ( ) INHERITS ( t ) ; ALTER TABLE t ADD EXCLUDE USING gist ( s WITH = , r WITH && ) ; \
        CREATE UNIQUE INDEX ON t ( ( s || $é$é$é$ ) ) WHERE s :: text = ANY ( ARRAY [ 'a' ] ) ; CREATE VIEW v AS SELECT * FROM t WHERE s ~~ E'\\u00e9' ; \
        COMMENT ON COLUMN v . s IS 'a' ; INSERT INTO t VALUES ( 1 , 'a' :: text , '[1,2)' , NULL ) ; COPY t ( id , s ) FROM stdin ;\n1\t\\101 \n\\.\n",
    ),
    (
        Dialect::Firebird,
        "CREATE DATABASE 'a' PAGE_SIZE 4096 DEFAULT CHARACTER SET UTF8 ; CREATE COLLATION c FOR UTF8 FROM UNICODE NO PAD ; \
        CREATE TABLE t ( s CHAR ( 9 ) UNIQUE COLLATE c , b BLOB SUB_TYPE 1 , g COMPUTED BY ( UPPER ( s ) ) ) ; \
        CREATE INDEX i ON t COMPUTED BY ( s || q'{é}' ) ; INSERT INTO t VALUES ( _utf8 'é' , NULL ) ;",
    ),
];

#[test]
fn no_damage_to_a_dump_causes_a_panic() {
    let (auditor, mut rng, mut reports) = (Auditor::default(), fastrand::Rng::with_seed(1), 0);
    let rounds =
        std::env::var("COLLATRIX_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap()) * 1000;
    for (dialect, dump) in DUMPS.iter().cycle().take(rounds) {
        let mut words = Vec::from_iter(dump.split(' '));
        for _ in 0..rng.usize(..4) {
            let (at, other) = (rng.usize(..words.len()), rng.usize(..words.len()));
            match rng.usize(..4) {
                0 => _ = words.remove(at),
                1 => words.insert(at, words[other]),
                2 => words[at] = ["0", "4294967295", "''", "( )", "é"][other % 5],
                _ => words.swap(at, other),
            }
        }
        let targets = [
            "mysql:utf8mb4_0900_ai_ci",
            "postgres:provider=icu,locale=und,deterministic=false",
            "firebird:UNICODE",
        ];
        let report = auditor.migrate_dump(
            file(&auditor, &words.join(" ")),
            *dialect,
            None,
            &Move::to(targets[rng.usize(..3)]),
        );
        reports += usize::from(report.is_ok_and(|report| report.html().contains("Verdict")));
    }
    assert!(reports > rounds / 2, "{reports}");
}
