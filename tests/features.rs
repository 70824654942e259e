//! A build with some dialects left out: `cargo test --no-default-features --features mysql --test features`.

use collatrix::{Catalog, Charset, Collation, Descriptor, Dialect, ErrorKind, Tailoring};

#[test]
#[cfg_attr(
    feature = "icu",
    ignore = "it needs a build with the feature mysql alone"
)]
fn a_name_means_what_it_always_has_or_fails_for_want_of_a_feature() {
    let (mut opened, mut missing) = (0, 0);
    for line in include_str!("data/frozen.tsv").lines() {
        let descriptor: Descriptor = line.split('\t').next().unwrap().parse().unwrap();
        let name = descriptor.name();
        match Collation::open(&descriptor) {
            Ok(_) => opened += 1,
            Err(_) if name.starts_with("custom:") => {}
            Err(error) => {
                assert_eq!(error.kind(), ErrorKind::MissingFeature, "{name}: {error}");
                assert!(!name.starts_with("mysql:") && !name.starts_with("mariadb:"));
                missing += 1;
            }
        }
    }
    assert!(opened > 1400 && missing > 1400, "{opened}, {missing}");

    let general = Collation::named("utf8mb4_general_ci").unwrap();
    let hint = |error: Option<collatrix::Error>| error.unwrap().hint().unwrap().to_owned();
    for (error, feature) in [
        (Collation::named("en_US.UTF-8").err(), "`postgres`"),
        (Charset::named("postgres:EUC_TW").err(), "`postgres`"),
        (Collation::named("WIN_PTBR").err(), "`firebird`"),
        // SharpCoreDB has this name too, and must not come to own it.
        (Collation::named("UNICODE").err(), "`icu`"),
        (Tailoring::from_rules("&a < z").build("z").err(), "`icu`"),
        (
            Catalog::new().equivalent(&general, Dialect::Mariadb).err(),
            "`icu`",
        ),
    ] {
        assert!(hint(error).contains(feature), "{feature}");
    }
}
