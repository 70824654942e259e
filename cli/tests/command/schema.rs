use crate::{Place, run, utf16};

const SCHEMA: &str = "schema --from mysql --to mariadb";
const DUMP: &str =
    "CREATE TABLE t (s TEXT COMMENT 'é utf8mb4_0900_bin') COLLATE=utf8mb4_0900_bin;\r\n";

fn rewritten() -> String {
    DUMP.replace("=utf8mb4_0900_bin", "=utf8mb4_nopad_bin")
}

#[test]
fn names_are_listed_with_their_equivalents() {
    run(SCHEMA, DUMP)
        .ends(0)
        .says("utf8mb4_0900_bin → utf8mb4_nopad_bin (1 use, from line 1)")
        .says("not translated");
    assert_eq!(
        run(&format!("{SCHEMA} --json"), DUMP).json()["names"][0]["replacement"],
        "utf8mb4_nopad_bin"
    );
    run(SCHEMA, "SELECT 1 COLLATE mine")
        .ends(1)
        .says("unknown collation");
}

#[test]
fn every_other_byte_stays() {
    let rewrite = format!("{SCHEMA} --rewrite");
    run(&rewrite, DUMP).prints(&rewritten());
    let forms: [fn(&str) -> Vec<u8>; 3] = [
        |text| utf16(&format!("\u{FEFF}{text}")),
        |text| format!("\u{FEFF}{text}").into(),
        |text| text.chars().map(|c| c as u8).collect(),
    ];
    for form in forms {
        assert_eq!(run(&rewrite, form(DUMP)).ends(0).bytes, form(&rewritten()));
    }
}

#[test]
fn a_dump_is_replaced_only_on_success() {
    let place = Place::new();
    place
        .write("dump.sql", DUMP)
        .run(&format!("{SCHEMA} -o dump.sql dump.sql"), "")
        .ends(0);
    assert_eq!(place.read("dump.sql"), rewritten());
    place
        .run(&format!("{SCHEMA} -o dump.sql"), "SELECT 'a")
        .ends(2)
        .says("never closed");
    assert_eq!(place.read("dump.sql"), rewritten());
}

#[test]
fn what_is_no_whole_dump_is_refused_and_left_as_it_is() {
    let tar = [&b"toc.dat"[..], &[0; 250], b"ustar\0", &[0; 249]].concat();
    for (bytes, cause) in [
        (&b"PGDMP\x01\x0E\0\x04"[..], "pg_restore -f -"),
        (&tar, "pg_restore -f -"),
        (b"SQLite format 3\0", "SQLite database"),
        (b"\x7FELF\x02\0\0", "NUL byte"),
        (b"", "empty"),
        (b"COPY t (s) FROM stdin;\na\n", "cut short"),
    ] {
        let place = Place::new();
        let schema = "schema --from postgres --to mysql -o dump dump";
        place
            .write("dump", bytes)
            .run(schema, "")
            .ends(2)
            .says(cause);
        assert_eq!(std::fs::read(place.path("dump")).unwrap(), bytes);
    }
}

#[test]
fn an_unstated_default_is_unjudged_until_it_is_assumed() {
    let (schema, dump) = (
        "schema --from postgres --to mysql",
        "CREATE TABLE t (s text);",
    );
    run(schema, dump)
        .ends(0)
        .says("Verdict: incomplete")
        .says("--assume");
    let strict = format!("{schema} --fail-on unjudged");
    assert_eq!(
        run(&format!("{strict} --json"), dump).ends(1).json()["verdict"],
        "incomplete"
    );
    run(&format!("{strict} --rewrite --assume sv_SE.UTF-8"), dump)
        .prints("CREATE TABLE t (s text COLLATE utf8mb4_sv_0900_as_cs);");
}
