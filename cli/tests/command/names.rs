use crate::{Place, run};

#[test]
fn resolve_and_list_have_the_promised_fields() {
    let resolved = run("resolve utf8mb4_general_ci --json", "").ends(0).json();
    let fields =
        ["name", "charset", "pad", "fidelity"].map(|field| resolved[field].as_str().unwrap());
    assert_eq!(
        fields,
        [
            "mysql:utf8mb4_general_ci",
            "mysql:utf8mb4",
            "space",
            "exact"
        ]
    );
    let listed = run("list collations --json", "").ends(0).json();
    let listed = listed.as_array().unwrap();
    assert!(listed.len() > 3000);
    assert!(
        listed
            .iter()
            .all(|info| info["pad"] == "space" || info["pad"] == "none")
    );
    assert_eq!(
        run("list charsets --dialect firebird --json", "")
            .json()
            .as_array()
            .unwrap()
            .len(),
        52
    );
}

#[test]
fn resolve_offers_an_equivalent() {
    let ran = run("resolve firebird:WIN_PTBR --to postgres", "").ends(0);
    ran.says("CREATE COLLATION")
        .says("deterministic = false")
        .says("becomes");
}

#[test]
fn a_bad_name_gets_help_and_a_weak_one_a_warning() {
    run("compare -c utf8mb4_genral_ci a b", "")
        .ends(2)
        .says("did you mean mysql:utf8mb4_general_ci");
    run("compare -c UNICODE a b", "")
        .ends(2)
        .says("firebird:UNICODE");
    run("compare -c \u{1B}[2J a b", "").ends(2).says("\\u{1b}");
    let compare = "compare -c sqlserver:Latin1_General_100_CI_AI_SC_UTF8 é E";
    run(compare, "").says("is approximate").prints("=\n");
    run(&format!("{compare} --refuse-approximate"), "").ends(2);
}

#[test]
fn collations_are_defined_in_a_file() {
    let place = Place::new();
    place.write(
        "own.xml",
        "<collation type='standard'><cr>&amp;z&lt;a</cr></collation>",
    );
    place.write("own.json", r#"{"collations": [{"name": "ch", "rules": "&h < ch"}, {"name": "late_a", "ldml": "own.xml"}]}"#);
    place
        .run("sort --collations own.json -c custom:ch", "i\nch\nh\n")
        .prints("h\nch\ni\n");
    place
        .run("compare --collations own.json -c late_a a z", "")
        .prints(">\n");
    place.write(
        "own.json",
        r#"{"collations": [{"name": "ch", "rules": "&h <"}]}"#,
    );
    place
        .run("list collations --collations own.json", "")
        .ends(2)
        .says("own.json: collation \"ch\": bad rule at line 1");
}

#[test]
fn every_command_has_examples_and_completions() {
    let completions = run("completions bash", "").ends(0).out;
    for command in "sort compare key like convert resolve list migrate schema lock check".split(' ')
    {
        run(&format!("{command} --help"), "")
            .ends(0)
            .says(&format!("  collatrix {command}"));
        assert!(completions.contains(command));
    }
}
