//! The rule compiler. The chains follow from UTS #35, part 5.

use collatrix::{Catalog, Collation, ErrorKind, Pad, Tailoring};

use crate::support::{assert_order, named};

fn build(rules: &str) -> Collation {
    Tailoring::from_rules(rules)
        .build("test")
        .unwrap_or_else(|error| panic!("{rules}: {error}"))
}

#[test]
fn each_kind_of_rule_has_its_effect() {
    for (rules, chain) in [
        ("&a < z <<< Z << y", "a < az < z < Z < y < b"),
        ("&v = w", "u < v = w < V < x"),
        ("&[before 1]b < z", "a < az < z < b"),
        ("&[before 2]a << z", "z < a < á < b"),
        ("&[before 3]A <<< z", "a < z < A < b"),
        ("&ae << ä", "ae < ä < af"),
        ("&a < z/e", "az < z < b"),
        ("&h < ch <<< Ch", "cz < h < hz < ch < Ch < i"),
        ("&a <<< a|'-'", "aa < a- < ab"),
        ("&a <* zx-y", "a < z < x < y < b"),
        ("&z < å", "z < å = a\u{30A} < ω"),
        ("&\\u0061 < '#' # a comment", "a < # < b"),
        ("[strength 1]", "a = A = á < b"),
        ("[caseFirst upper]", "A < a < B < b"),
        ("[strength 1][caseLevel on]", "a = á < A = Á"),
        ("[backwards 2]", "cote < côte < coté < côté"),
        ("[alternate shifted]", "a b = ab = a-b < ac"),
        ("[numericOrdering on]", "a2 = a02 < a10"),
        ("[reorder Cyrl Grek]", "1 < я < ω < a"),
    ] {
        assert_order(&build(rules), chain);
    }
}

#[test]
fn a_bad_rule_is_an_error_with_its_position() {
    for (rules, offset, place) in [
        ("&a < b\n&c <", 10, "line 2"),
        ("&a < b [strength 9]", 7, "column 8"),
        ("< b", 0, "column 1"),
    ] {
        let error = Tailoring::from_rules(rules).build("test").unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidRule, "{error}");
        assert!(
            error.offset().unwrap().abs_diff(offset) <= 1 && error.message().contains(place),
            "{error}"
        );
    }
    let long = Tailoring::from_rules("&a<b".repeat(5 << 20)).build("test");
    assert!(long.unwrap_err().message().contains("MiB"));
}

#[test]
fn both_forms_of_ldml_are_read() {
    let cldr = "<ldml><collations><collation type='standard'><cr><![CDATA[&z<a]]></cr></collation></collations></ldml>";
    let mysql = "<charsets><collation name='c'><rules><reset>z</reset><p>a</p><t>A</t></rules></collation></charsets>";
    assert_order(
        &Tailoring::from_ldml(cldr, None)
            .unwrap()
            .build("c")
            .unwrap(),
        "b < z < a",
    );
    assert_order(
        &Tailoring::from_ldml(mysql, Some("c"))
            .unwrap()
            .build("c")
            .unwrap(),
        "z < a < A",
    );
    assert!(Tailoring::from_ldml(cldr, Some("phonebook")).is_err());
}

#[test]
fn a_tailoring_has_every_operation_and_its_own_fingerprint() {
    let define = |rules: &str| {
        let mut catalog = Catalog::new();
        catalog
            .define("own", &Tailoring::from_rules(rules).with_pad(Pad::Space))
            .unwrap();
        catalog
    };
    let catalog = define("&h < ch");
    let own = catalog.collation("custom:own").unwrap();
    assert_eq!(own.hash("ch"), own.hash("ch  "));
    assert!(own.like("c%").unwrap().range().contains(&own.key("chata")));
    assert!(catalog.open(&own.descriptor()).is_ok());
    assert_eq!(
        define("&h < ch &\u{10400} < \u{10450}")
            .open(&own.descriptor())
            .unwrap_err()
            .kind(),
        ErrorKind::Drift
    );
}

/// CLDR's own rules must give, on each language's letters, what ICU4X's compiled data does.
#[test]
fn cldr_rules_give_icus_order() {
    let all: serde_json::Value =
        serde_json::from_str(include_str!("../../compat/cldr/rules.json")).unwrap();
    let compiled = all
        .as_object()
        .unwrap()
        .values()
        .filter_map(|rules| Some(build(rules.as_str()?)));
    assert!(compiled.count() > 100);
    for tag in "cs da de-u-co-phonebk es et fi hr hu is lt pl ro sk sl sv tr uk vi".split(' ') {
        let (ours, icu) = (
            build(all[tag].as_str().unwrap()),
            named(&format!("icu:{tag}")),
        );
        let texts = crate::corpus::sorted(&icu)
            .into_iter()
            .map(|text| String::from_utf8(text).unwrap());
        let texts: Vec<_> = texts
            .filter(|text| text.chars().all(|c| c < 'ŉ' || ('А'..='я').contains(&c)))
            .collect();
        for pair in texts.windows(2) {
            assert_eq!(
                ours.compare(&pair[0], &pair[1]),
                icu.compare(&pair[0], &pair[1]),
                "{tag}: {pair:?}"
            );
        }
    }
}
