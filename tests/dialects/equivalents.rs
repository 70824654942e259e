//! The closest collation in another dialect.

use collatrix::audit::Equivalent;
use collatrix::{Catalog, Collation, Dialect};

use crate::support::{named, scale, seed, whole_catalog, words};

fn closest(name: &str, dialect: Dialect) -> Equivalent {
    Catalog::new().equivalent(&named(name), dialect).unwrap()
}

#[test]
fn a_twin_is_found_with_no_difference() {
    for (name, dialect, twin) in [
        (
            "mysql:latin1_swedish_ci",
            Dialect::Mariadb,
            "latin1_swedish_ci",
        ),
        ("sqlite:BINARY", Dialect::Postgres, "C"),
        ("postgres:C", Dialect::Mysql, "utf8mb4_0900_bin"),
    ] {
        let found = closest(name, dialect);
        assert_eq!((&*found.sql_name, found.create_statement), (twin, None));
        assert!(found.probes > 500 && found.differences.is_empty(), "{name}");
    }
    assert_eq!(
        closest("mysql:utf8mb4_0900_ai_ci", Dialect::Mariadb).sql_name,
        "utf8mb4_uca1400_nopad_ai_ci"
    );
}

#[test]
fn equality_is_kept_even_if_a_collation_must_be_created() {
    for name in ["mysql:utf8mb4_general_ci", "firebird:WIN_PTBR"] {
        let (source, found) = (named(name), closest(name, Dialect::Postgres));
        assert!(found.collation.equals("José", "JOSE"), "{name}");
        assert!(
            found
                .create_statement
                .unwrap()
                .contains("deterministic = false")
        );
        assert!(!found.differences.is_empty());
        for pair in found.differences {
            let orders = [&source, &found.collation].map(|c| c.compare(&pair.a, &pair.b));
            assert!(
                orders == [pair.before, pair.after] && pair.before != pair.after,
                "{pair:?}"
            );
        }
    }
}

#[test]
fn the_language_is_kept() {
    let found = closest("mysql:utf8mb4_sv_0900_ai_ci", Dialect::Postgres).collation;
    assert!(
        found.compare("z", "å").is_lt() && found.equals("å", "Å"),
        "{}",
        found.name()
    );
}

#[test]
fn the_advice_is_what_a_dba_would_recognise() {
    use Dialect::{Firebird, Mariadb, Mysql, Postgres};
    for (name, dialect, expected) in [
        ("postgres:de-x-icu", Mysql, "utf8mb4_0900_as_cs"),
        ("postgres:sv_SE.UTF-8", Mysql, "utf8mb4_sv_0900_as_cs"),
        (
            "mariadb:utf8mb4_uca1400_swedish_ai_ci",
            Mysql,
            "utf8mb4_sv_0900_ai_ci",
        ),
        ("mysql:ascii_general_ci", Mariadb, "ascii_general_ci"),
        (
            "mysql:utf8mb4_general_ci",
            Postgres,
            "und-u-ks-level1-x-icu-nd",
        ),
        ("mysql:utf8mb4_general_ci", Firebird, "UNICODE_CI_AI"),
        (
            "mysql:utf8mb4_de_pb_0900_as_cs",
            Postgres,
            "de-u-co-phonebk-x-icu",
        ),
        ("mysql:utf8mb4_bin", Postgres, "C"),
        ("firebird:UNICODE_CI", Mysql, "utf8mb4_0900_as_ci"),
    ] {
        assert_eq!(closest(name, dialect).sql_name, expected, "{name}");
    }
}

#[test]
fn what_the_target_cannot_do_is_said() {
    let caveats = |name, dialect| closest(name, dialect).caveats.join("; ");
    assert!(caveats("mysql:utf8mb4_general_ci", Dialect::Postgres).contains("ILIKE"));
    assert_eq!(caveats("mysql:utf8mb4_0900_as_cs", Dialect::Postgres), "");
    assert!(caveats("icu:cy", Dialect::Mysql).contains("language cy"));
    assert!(caveats("icu:en-u-kn", Dialect::Mysql).contains("numeric"));
}

/// What is wrong with a piece of advice, as its own comparisons show it.
fn faults(source: &Collation, found: &Equivalent) -> Vec<String> {
    let both = [source, &found.collation];
    let holds = |text: &str| both.iter().all(|c| c.info().charset().can_hold(text));
    let mut faults = Vec::new();
    let mut never_gains = |what: &str, has: &dyn Fn(&Collation) -> bool| {
        faults.extend((has(both[1]) && !has(both[0])).then(|| format!("gains {what}")));
    };
    never_gains("equal codes", &|c| {
        c.equals("agent7", "agent007") || c.equals("A-007", "A-7")
    });
    never_gains("numeric order", &|c| c.compare("item9", "item10").is_lt());
    never_gains("phone-book order", &|c| {
        let is_between = c.compare("adz", "äb").is_lt() && c.compare("äb", "af").is_lt();
        c.name().contains("phonebk") || (holds("ä") && is_between)
    });
    let (name, target) = (found.collation.name(), found.collation.info());
    for (what, mark) in [("emoji", "emoji"), ("posix", "posix")] {
        let is_by_code = what == "posix" && source.compare("Z", "b").is_lt();
        if name.contains(mark) && !source.name().to_lowercase().contains(mark) && !is_by_code {
            faults.push(format!("gains {what} order"));
        }
    }
    let language =
        |tag: Option<&str>| Some(tag?.split('-').next()?.to_owned()).filter(|l| l != "und");
    let (own, other) = (language(source.info().locale()), language(target.locale()));
    let is_said = |words: &str| found.caveats.iter().any(|caveat| caveat.contains(words));
    let is_norwegian = |l: &Option<String>| matches!(l.as_deref(), Some("no" | "nb" | "nn"));
    // Firebird's legacy collations state no locale, and some engines call their neutral order English.
    if other.as_deref().is_some_and(|other| other != "en")
        && own != other
        && !(own.is_none() && source.info().dialect() == Dialect::Firebird)
        && !(is_norwegian(&own) && is_norwegian(&other))
        && !is_said("related language")
    {
        faults.push("gains a language".into());
    }
    let all = words();
    let own_words = all
        .iter()
        .filter(|(tag, _)| Some(*tag) == own.as_deref())
        .flat_map(|(_, w)| w);
    let own_words = Vec::from_iter(own_words.copied().filter(|word| holds(word)));
    for (at, a) in own_words.iter().enumerate() {
        let merged = own_words[..at]
            .iter()
            .find(|b| both[1].equals(*a, **b) && !both[0].equals(*a, **b));
        if let Some(b) = merged.filter(|_| !is_said("collide")) {
            faults.push(format!("silently merges {a} and {b}"));
        }
    }
    faults
}

/// All of the catalog takes minutes, so each run takes another part of it. At a scale of 40 it is whole.
#[test]
fn no_advice_adds_a_property_or_silently_drops_a_language() {
    use Dialect::*;
    let targets = [
        Mysql,
        Mariadb,
        Postgres,
        Firebird,
        Icu,
        Sqlite,
        Cubrid,
        Scratchbird,
        Sharpcoredb,
        Sqlserver,
    ];
    let (catalog, mut sources) = (Catalog::new(), whole_catalog());
    fastrand::Rng::with_seed(seed()).shuffle(&mut sources);
    sources.truncate((sources.len() * scale()).div_ceil(40));
    assert!(sources.len() > 50);
    let hard = "postgres:ar_EG.ISO-8859-6 postgres:be_BY.UTF-8@latin icu:ast icu:de-AT-u-co-phonebk \
        mariadb:utf8mb4_uca1400_german2_ai_cs";
    sources.extend(hard.split(' ').map(|name| catalog.info(name).unwrap()));
    let mut failures = Vec::new();
    for source in sources.iter().map(|info| named(info.name())) {
        for dialect in targets {
            match catalog.equivalent(&source, dialect) {
                Ok(found) => {
                    let (from, to) = (source.name(), found.collation.name());
                    assert_eq!(named(to).name(), to);
                    failures.extend(
                        faults(&source, &found)
                            .iter()
                            .map(|f| format!("{from} → {to}: {f}")),
                    );
                }
                Err(error) => failures.push(format!("{} → {dialect}: {error}", source.name())),
            }
        }
    }
    assert!(
        failures.is_empty(),
        "{} failures:\n{}",
        failures.len(),
        failures.join("\n")
    );
}

#[test]
fn every_name_that_was_ever_recommended_resolves() {
    let names = include_str!("../data/recommended.txt")
        .lines()
        .filter(|line| !line.starts_with('#'));
    assert!(
        names
            .map(|name| assert_eq!(Catalog::new().info(name).unwrap().name(), name))
            .count()
            > 300
    );
}
