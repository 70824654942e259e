//! The migration audit, and the sort beneath it.

use std::collections::{BTreeMap, BTreeSet};

use collatrix::audit::{Finding, KeyColumn, Migration, Reason, Summary};
use collatrix::{Result, Sorter, Spill};

use crate::named;

fn audit(
    columns: Vec<KeyColumn>,
    spill: Spill,
    rows: &[Vec<Option<&str>>],
) -> (Vec<Finding>, Summary) {
    let (mut migration, mut findings) = (Migration::new(columns, spill), Vec::new());
    rows.iter().for_each(|row| migration.push(row, "").unwrap());
    let summary = migration.finish(|finding| {
        findings.push(finding);
        Result::<()>::Ok(())
    });
    (findings, summary.unwrap())
}

fn lines(from: &str, to: &str, texts: &[&str]) -> (Vec<Finding>, Summary) {
    let rows: Vec<_> = texts.iter().map(|text| vec![Some(*text)]).collect();
    audit(
        vec![KeyColumn::new(&named(from), &named(to))],
        Spill::default(),
        &rows,
    )
}

fn random_texts(count: usize) -> Vec<String> {
    let (pieces, mut rng) = (
        [
            "a",
            "A",
            "ä",
            "ae",
            "s",
            "ß",
            " ",
            "\t",
            "z",
            "long shared start ",
        ],
        fastrand::Rng::with_seed(3),
    );
    (0..count)
        .map(|_| {
            (0..rng.usize(..6))
                .map(|_| pieces[rng.usize(..pieces.len())])
                .collect()
        })
        .collect()
}

#[test]
fn a_collision_has_its_reason() {
    use Reason::*;
    for (pair, reasons) in [
        (["Ann", "ANN"], &[Case][..]),
        (["Jose", "José"], &[Accent]),
        (["a", "a "], &[Padding]),
        (["Gruß", "Gruss"], &[Expansion]),
        (["JOSE ", "josé"], &[Case, Accent, Padding]),
        (["é", "e\u{301}"], &[Normalization]),
        (["ab", "a\u{200B}b"], &[Ignorable]),
        (["😀", "🍣"], &[Weight]),
    ] {
        let (findings, _) = lines("postgres:C", "mysql:utf8mb4_unicode_ci", &pair);
        assert!(
            matches!(&findings[..], [Finding::Collision(group)] if group.reasons == reasons),
            "{findings:?}"
        );
    }
}

#[test]
fn rows_that_were_equal_are_no_new_collision() {
    let (_, summary) = lines(
        "mysql:utf8mb4_general_ci",
        "mysql:utf8mb4_unicode_ci",
        &["ann", "ANN", "ann"],
    );
    assert!(summary.is_safe());
    let (_, summary) = lines(
        "mysql:utf8mb4_general_ci",
        "mysql:latin1_general_cs",
        &["ann", "ANN", "я"],
    );
    assert_eq!(
        (
            summary.collision_groups,
            summary.split_groups,
            summary.unrepresentable_rows
        ),
        (0, 1, 1)
    );
    let (_, summary) = lines("icu:de", "icu:sv", &["ä", "b", "c"]);
    assert_eq!(
        (
            summary.is_safe(),
            summary.reordered_pairs,
            summary.neighbour_pairs
        ),
        (true, 1, 2)
    );
}

#[test]
fn nulls_prefixes_and_limits_are_the_engines() {
    let collisions = |to: &str, change: fn(KeyColumn) -> KeyColumn, rows: &[Vec<Option<&str>>]| {
        let text = change(KeyColumn::new(&named("mysql:latin1_bin"), &named(to)));
        let summary = audit(vec![KeyColumn::opaque(), text], Spill::default(), rows).1;
        (summary.collision_groups, summary.too_long_rows)
    };
    let nulls = [vec![None, Some("a")], vec![None, Some("a")]];
    assert_eq!(
        collisions("mysql:utf8mb4_general_ci", |c| c, &nulls),
        (0, 0)
    );
    assert_eq!(collisions("firebird:UNICODE_CI", |c| c, &nulls), (1, 0));
    let rows = [
        vec![Some("1"), Some("éax")],
        vec![Some("1"), Some("EAy")],
        vec![Some("2"), Some("eaz")],
    ];
    assert_eq!(
        collisions("mysql:utf8mb4_general_ci", |c| c.with_prefix(2), &rows),
        (1, 0)
    );
    assert_eq!(
        collisions("mysql:utf8mb4_general_ci", |c| c.with_max_bytes(3), &rows),
        (0, 1)
    );
}

#[test]
fn spilled_groups_are_those_that_maps_find() {
    let ([from, to], texts) = (
        ["mysql:utf8mb4_general_ci", "mysql:latin1_german2_ci"].map(named),
        random_texts(30_000),
    );
    let expected = |equal: &collatrix::Collation, other: &collatrix::Collation| {
        let mut groups = BTreeMap::<_, (BTreeSet<_>, Vec<u64>)>::new();
        for (number, text) in (1..).zip(&texts) {
            let group = groups.entry(equal.key(text)).or_default();
            group.0.insert(other.key(text));
            group.1.push(number);
        }
        groups
            .into_values()
            .filter(|group| group.0.len() > 1)
            .map(|group| group.1)
            .collect::<Vec<_>>()
    };
    let rows: Vec<_> = texts.iter().map(|text| vec![Some(text.as_str())]).collect();
    let (findings, summary) = audit(
        vec![KeyColumn::new(&from, &to)],
        Spill::new(0, tempfile::tempfile),
        &rows,
    );
    let numbers = findings.iter().map(|finding| match finding {
        Finding::Split(group) | Finding::Collision(group) => {
            Vec::from_iter(group.rows.iter().map(|row| row.number))
        }
        other => panic!("{other:?}"),
    });
    assert!(summary.split_groups > 100 && summary.collision_groups > 100);
    assert!(numbers.eq([expected(&from, &to), expected(&to, &from)].concat()));
}

#[test]
fn a_spilled_sort_is_stable_and_a_failed_spill_is_an_error() {
    let (collation, mut texts) = (named("mysql:utf8mb4_unicode_ci"), random_texts(30_000));
    let sort = |spill| {
        let (mut sorter, mut sorted) = (Sorter::new(spill).descending(&collation), Vec::new());
        texts
            .iter()
            .try_for_each(|text| sorter.push(&[Some(text)], text.as_bytes()))?;
        sorter.finish(|row, _| {
            sorted.push(String::from_utf8_lossy(row).into_owned());
            Result::<()>::Ok(())
        })?;
        Result::<_>::Ok(sorted)
    };
    let failed = sort(Spill::new(
        0,
        || Err(std::io::ErrorKind::StorageFull.into()),
    ));
    assert_eq!(failed.unwrap_err().kind(), collatrix::ErrorKind::Io);
    let sorted = sort(Spill::new(0, tempfile::tempfile)).unwrap();
    texts.sort_by(|a, b| collation.compare(b, a));
    assert!(sorted == texts);
}

fn findings(column: KeyColumn, values: &[&str]) -> Vec<Finding> {
    let (mut migration, mut found) = (Migration::new([column], Spill::default()), Vec::new());
    for value in values {
        migration.push(&[Some(value)], "").unwrap();
    }
    let take = |finding| {
        found.push(finding);
        Ok::<(), collatrix::Error>(())
    };
    migration.finish(take).unwrap();
    found
}

#[test]
fn values_that_differ_past_the_prefix_collide() {
    let binary = crate::named("mysql:utf8mb4_bin");
    let column = |length| KeyColumn::new(&binary, &binary).with_prefix(length);
    let values = ["/shop/item/1", "/shop/item/2", "/other", "/other"];
    assert!(
        matches!(&findings(column(10), &values)[..], [Finding::Collision(g)] if g.reasons == [Reason::Prefix])
    );
    assert_eq!(findings(column(12), &values), []);
}

#[test]
fn postgres_holds_no_nul() {
    let column = |to| KeyColumn::new(&crate::named("mysql:utf8mb4_bin"), &crate::named(to));
    for to in [
        "postgres:C",
        "postgres:und-x-icu",
        "postgres:C,encoding=LATIN1",
    ] {
        let found = findings(column(to), &["a\0b", "c"]);
        assert!(
            matches!(&found[..], [Finding::Unrepresentable(lost)] if lost.characters == ['\0'])
        );
    }
    assert_eq!(findings(column("mariadb:utf8mb4_bin"), &["a\0b"]), []);
}
