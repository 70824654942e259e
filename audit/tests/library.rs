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
