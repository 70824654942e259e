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
