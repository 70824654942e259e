//! What holds for every collation, and the ICU and binary ones.

mod allocation;
mod conformance;
mod drift;
mod frozen;
mod icu;
mod laws;
mod names;
mod operations;

use collatrix::{Catalog, Collation, CollationInfo, Dialect};

fn named(name: &str) -> Collation {
    Collation::named(name).unwrap_or_else(|error| panic!("{name}: {error}"))
}

fn data_file(name: &str) -> Vec<u8> {
    let path = format!("{}/tests/data/{name}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read(&path).unwrap_or_else(|error| panic!("{path}: {error}"))
}

fn whole_catalog() -> Vec<CollationInfo> {
    let lists = Dialect::ALL
        .iter()
        .map(|d| Catalog::new().list(*d).unwrap());
    lists.flatten().collect()
}

/// Checks a chain such as `a < b = B`, through compare and through keys.
#[track_caller]
fn assert_chain(name: &str, chain: &str) {
    let collation = named(name);
    let groups: Vec<Vec<&str>> = chain
        .split(" < ")
        .map(|g| g.split(" = ").collect())
        .collect();
    let ranked =
        || (groups.iter().zip(0..)).flat_map(|(g, rank)| g.iter().map(move |s| (*s, rank)));
    for (a, rank) in ranked() {
        for (b, other) in ranked() {
            let (wanted, keys) = (
                i32::cmp(&rank, &other),
                (collation.key(a), collation.key(b)),
            );
            assert_eq!(collation.compare(a, b), wanted, "{name}: {a:?} and {b:?}");
            assert_eq!(
                keys.0.cmp(&keys.1),
                wanted,
                "{name}: keys of {a:?} and {b:?}"
            );
        }
    }
}
