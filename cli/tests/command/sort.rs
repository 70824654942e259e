use crate::{Place, run};

#[test]
fn lines_are_sorted_stably() {
    let (ci, lines) = ("sort -c mysql:utf8mb4_0900_ai_ci", "b\nÄ\n\na\nB\n a");
    run(ci, lines).prints("\n a\nÄ\na\nb\nB\n");
    run(&format!("{ci} -u"), lines).prints("\n a\nÄ\nb\n");
    run(&format!("{ci} -r"), lines).prints("b\nB\nÄ\na\n a\n\n");
    run(&format!("{ci} -r -u"), lines).prints("b\nÄ\n a\n\n");
    run(ci, "").prints("");
    run(&format!("{ci} --check"), "a\nA\nb\n").prints("");
    run(&format!("{ci} --check -u"), "a\nA\n")
        .ends(1)
        .says("line 2");
}

#[test]
fn spilling_changes_nothing_and_leaves_nothing() {
    let place = Place::new();
    let lines: String = (0..40_000u64)
        .map(|n| format!("{}{}\n", ["é", "E", "z"][n as usize % 3], n * 7919 % 9973))
        .collect();
    for options in ["", " -r", " -u"] {
        let sort = format!("sort -c icu:fr-u-ks-level1{options}");
        let spilled = place
            .run(&format!("{sort} --memory 64K --temp-dir ."), &lines)
            .ends(0);
        assert!(spilled.out == place.run(&sort, &lines).out, "{sort}");
    }
    assert_eq!(std::fs::read_dir(&place.0).unwrap().count(), 0);
    place
        .run("sort -c icu:fr --memory 64K --temp-dir missing", &lines)
        .ends(2)
        .says("--temp-dir");
}

#[test]
fn csv_is_sorted_by_columns() {
    let csv = "city,size,note\nÅre,9,\"a\nb\"\nYstad,9,\nÅre,10,\"x,\"\"y\"\"\"\n";
    run("sort -c icu:sv -k city -k size:desc=icu:und-u-kn", csv)
        .prints("city,size,note\nYstad,9,\nÅre,10,\"x,\"\"y\"\"\"\nÅre,9,\"a\nb\"\n");
    run("sort -c icu:sv -k town", csv)
        .ends(2)
        .says("its header seems to be \"city\"");
    run("sort -c icu:sv -k a", "a,b\n1,\"2\n")
        .ends(2)
        .says("line 2: a quote is never closed");
}

#[test]
fn an_output_file_is_replaced_only_on_success() {
    let place = Place::new();
    place.write("names", "b\na\n").write("bad", b"a\n\xFF\n");
    place.run("sort -c icu:en -o names names", "").prints("");
    assert_eq!(place.read("names"), "a\nb\n");
    place
        .run("sort -c icu:en -o names names bad", "")
        .ends(2)
        .says("bad, line 2");
    assert_eq!(place.read("names"), "a\nb\n");
    assert_eq!(std::fs::read_dir(&place.0).unwrap().count(), 2);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let place = Place::new();
    place.write("many", "a\n".repeat(200_000));
    for command in [
        "sort -c icu:en many",
        "key -c icu:en many",
        "list collations",
    ] {
        let mut child = place.command(command).spawn().unwrap();
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{command}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_a_clear_error() {
    run("sort -c icu:en -o /dev/full", "a\n")
        .ends(2)
        .says("cannot write /dev/full");
}

#[test]
fn compare_key_and_like_answer() {
    run("compare -c mysql:utf8mb4_general_ci a a␣", "").prints("=\n");
    run("compare -c icu:sv ä z", "").prints(">\n");
    run("key -c binary:bytes", "a\n\nb \n").prints("61\n\n6220\n");
    run("like -c mysql:utf8mb4_general_ci s%", "ß\nx\nSo\n").prints("ß\nSo\n");
}
