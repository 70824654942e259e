use collatrix::derivation::{Operand, Rules};
use collatrix::{Dialect, ErrorKind};

use crate::support::named;

#[test]
fn the_servers_answers_are_given() {
    let lines = include_str!("derivation.tsv").lines();
    for (question, expected) in lines.clone().map(|line| line.split_once('\t').unwrap()) {
        assert_eq!(
            crate::expression::answer(question).unwrap(),
            expected,
            "{question}"
        );
    }
    assert!(lines.count() > 750);
}

/// MariaDB 10.11's answers in corners that the recorded questions miss.
#[test]
fn a_later_collate_clause_does_not_mend_every_mix() {
    for question in [
        "column:utf8mb4_nopad_bin column:utf8mb4_bin column:utf32_bin collate:utf32_bin |||",
        "column:swe7_swedish_ci collate:swe7_swedish_ci column:ascii_bin collate:ascii_general_ci ||",
    ] {
        let answer = crate::expression::answer(&format!("mariadb {question}"));
        assert_eq!(answer.unwrap(), "illegal mix", "{question}");
    }
}

#[test]
fn an_illegal_mix_has_a_sqlstate() {
    let column = |name| Operand::column(named(name));
    let (a, b) = (
        column("mysql:utf8mb4_general_ci"),
        column("mysql:utf8mb4_unicode_ci"),
    );
    let error = Rules::new(Dialect::Mysql).compare([&a, &b]).unwrap_err();
    assert_eq!(
        (error.kind(), error.sqlstate()),
        (ErrorKind::IllegalMix, "42P21")
    );
    assert!(
        error
            .message()
            .to_lowercase()
            .contains("illegal mix of collations"),
        "{error}"
    );
}

#[test]
fn the_small_dialects_follow_their_rules() {
    let compare = |dialect: Dialect, a, b| {
        let [a, b] = [a, b].map(|name| Operand::column(named(&format!("{dialect}:{name}"))));
        Rules::new(dialect)
            .compare([&a, &b])
            .map(|found| found.info().bare_name().to_owned())
    };
    assert_eq!(
        compare(Dialect::Sqlite, "NOCASE", "RTRIM").unwrap(),
        "NOCASE"
    );
    assert_eq!(
        compare(Dialect::Cubrid, "utf8_bin", "utf8_en_ci").unwrap(),
        "utf8_en_ci"
    );
    assert_eq!(
        compare(Dialect::Cubrid, "utf8_bin", "iso88591_bin").unwrap(),
        "iso88591_bin"
    );
    assert!(compare(Dialect::Cubrid, "utf8_tr_cs", "utf8_en_ci").is_err());
}

#[test]
fn a_postgres_collation_takes_the_databases_encoding() {
    let database = named("postgres:C,encoding=LATIN1");
    let column = Rules::new(Dialect::Postgres)
        .declare(&database, None, Some("de-x-icu"))
        .unwrap();
    assert_eq!(column.info().charset().name(), "postgres:LATIN1");
}
