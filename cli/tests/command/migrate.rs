use serde_json::json;

use crate::run;

const MOVE: &str = "migrate --from mysql:utf8mb4_general_ci --to mysql:utf8mb4_0900_ai_ci";

#[test]
fn the_report_names_rows_and_reasons() {
    let lines = "Gruß\nann\nGruss\nann \nANN\nx\u{200B}y\nxy\n";
    let ran = run(MOVE, lines)
        .ends(1)
        .says("expansion: \"Gruß\" (row 1) = \"Gruss\" (row 3)");
    ran.says("padding: ")
        .says("x\\u{200B}y")
        .says("7 rows: 2 collisions, 1 split");
    let report = run(&format!("{MOVE} --json"), lines).ends(1).json();
    let summary = [
        "rows",
        "collision_groups",
        "split_groups",
        "unrepresentable_rows",
    ]
    .map(|f| &report["summary"][f]);
    assert_eq!(json!(summary), json!([7, 2, 1, 0]));
    assert_eq!(
        report["collisions"][0]["rows"][1],
        json!({ "row": 3, "values": ["Gruss"] })
    );
}

#[test]
fn losses_fail_and_a_change_of_order_does_on_request() {
    let narrow = "migrate --from mysql:utf8mb4_bin --to mysql:latin1_bin";
    run(narrow, "a\nЯн\n").ends(1).says("U+042F");
    run(
        "migrate --from mysql:latin1_bin --to mysql:utf8mb4_bin --max-bytes 3",
        "éé\n",
    )
    .ends(1)
    .says("from 2 to 4 bytes");
    run("migrate --from icu:de --to icu:sv", "ä\nb\n")
        .ends(0)
        .says("will change places");
    run(
        "migrate --from icu:de --to icu:sv --fail-on order",
        "ä\nb\n",
    )
    .ends(1);
}

#[test]
fn keys_may_be_composite_or_prefixes() {
    let csv = "shop,name\n1,Straße 1\n2,Strasse 1\n1,Strasse 2\n";
    run(&format!("{MOVE} -k name"), csv)
        .ends(1)
        .says("(line 2)");
    run(&format!("{MOVE} -k shop:opaque -k name"), csv).ends(0);
    run(
        "migrate --from postgres:C --to mysql:utf8mb4_general_ci --prefix 2",
        "Abx\naby\n",
    )
    .ends(1);
    run(
        "migrate --from mysql:utf8mb4_general_ci --to postgres",
        "Gruß\nGruss\n",
    )
    .ends(1)
    .says("provider=icu");
}

#[test]
fn the_verdict_says_what_was_read() {
    run(MOVE, "a\nb\n")
        .ends(0)
        .says("Verdict: safe. 2 rows")
        .says("Only these values were read.");
    let verdict = |arguments: &str, lines| {
        run(&format!("{arguments} --json"), lines).json()["verdict"].clone()
    };
    assert_eq!(verdict(MOVE, "a\n"), "safe");
    assert_eq!(verdict(MOVE, "ß\nss\n"), "findings");
    let foreign = "migrate --from mysql:latin1_bin --to mysql:utf8mb4_bin";
    assert_eq!(verdict(foreign, "Я\n"), "incomplete");
    run(&format!("{foreign} --fail-on unjudged"), "Я\n").ends(1);
    run(
        "migrate --from mysql:utf8mb4_general_ci --to postgres",
        "a\n",
    )
    .says("ILIKE");
}

#[test]
fn nothing_to_judge_is_an_error() {
    run(MOVE, "").ends(2).says("nothing was judged");
    run(&format!("{MOVE} -k name"), "id,name\n")
        .ends(2)
        .says("nothing was judged");
    for sql in [
        "CREATE TABLE w (s text);\nINSERT INTO w VALUES ('ß'),('ss');\n",
        "--\n-- PostgreSQL database dump\n--\n",
        "/* by hand\n*/\ninsert into w values ('a')\n",
    ] {
        run(MOVE, sql).ends(2).says("is SQL").says("--db");
        run(&format!("{MOVE} --format lines"), sql).ends(0);
    }
    run(MOVE, "Create table\nDrop table\n").ends(0);
}
