//! The closest collation in another dialect.

use collatrix::audit::Equivalent;
use collatrix::{Catalog, Dialect};

use crate::support::named;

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
