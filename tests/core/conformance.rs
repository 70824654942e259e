//! CLDR's conformance files, whose lines are in order.

use collatrix::{Catalog, IcuData};

use crate::{data_file, named};

/// The lines, but for those with a lone surrogate, which UTF-8 cannot hold.
fn lines(file: &str) -> Vec<String> {
    let text = miniz_oxide::inflate::decompress_to_vec(&data_file(file)).unwrap();
    let text = String::from_utf8(text).unwrap();
    let lines = text
        .lines()
        .filter(|l| !l.is_empty() && !l.starts_with('#'));
    let char = |hex| char::from_u32(u32::from_str_radix(hex, 16).unwrap());
    let lines: Vec<String> = lines
        .filter_map(|l| l.split(' ').map(char).collect())
        .collect();
    assert!(lines.len() > 190_000, "{} lines", lines.len());
    lines
}

fn check(file: &str, shifting: &str) {
    let lines = lines(file);
    // The last is the strength of the files. The others are where the fast path writes whole keys.
    for strength in ["level1", "level2", "level3", "identic"] {
        let collation = named(&format!("icu:und-u-ka-{shifting}-ks-{strength}"));
        let keys: Vec<_> = lines.iter().map(|line| collation.key(line)).collect();
        for (pair, keys) in lines.windows(2).zip(keys.windows(2)) {
            let order = collation.compare(&pair[0], &pair[1]);
            assert!(order.is_le(), "{strength}: {pair:?}");
            assert_eq!(keys[0].cmp(&keys[1]), order, "{strength}: {pair:?}");
        }
    }
    let collation = named(&format!("icu:und-u-ka-{shifting}-ks-identic"));
    let mut sorted: Vec<_> = lines.iter().rev().collect();
    collation.sort(&mut sorted);
    assert!((sorted.iter().zip(&lines)).all(|(a, b)| collation.equals(*a, b)));
}

#[test]
fn non_ignorable() {
    check("conformance-non-ignorable.deflate", "noignore");
}

#[test]
fn shifted() {
    check("conformance-shifted.deflate", "shifted");
}

#[test]
fn the_older_data_fails() {
    let old = IcuData::from_bytes(data_file("cldr48.postcard")).unwrap();
    let old = Catalog::new().with_icu_data(old);
    let old = old.collation("icu:und-u-ks-identic").unwrap();
    let lines = lines("conformance-non-ignorable.deflate");
    let misplaced = lines
        .windows(2)
        .filter(|p| old.compare(&p[0], &p[1]).is_gt());
    assert!(misplaced.count() > 500);
}
