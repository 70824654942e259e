//! From names to collations.

use std::collections::HashSet;

use collatrix::{Catalog, Collation, ErrorKind, Fidelity, Pad};

use crate::{named, whole_catalog};

#[test]
fn every_listed_name_opens_itself() {
    let (catalog, mut names) = (Catalog::new(), HashSet::new());
    for info in whole_catalog() {
        assert_eq!(catalog.info(info.name()).as_ref(), Ok(&info));
        assert!(names.insert(info.name().to_owned()), "{}", info.name());
        let explained = info.fidelity() != Fidelity::Approximate || info.note().is_some();
        assert!(explained, "{}", info.name());
    }
    assert!(names.len() > 200);
}

#[test]
fn modifiers_are_spelt_one_way() {
    assert_eq!(named("ICU:EN+TieBreak+Pad").name(), "icu:en+pad+tiebreak");
    assert_eq!(named("icu:en+nopad+notiebreak").name(), "icu:en");
    let padded = named("icu:en+pad");
    assert_eq!(padded.info().bare_name(), "en");
    assert_eq!(padded.with_pad(Pad::Trim).name(), "icu:en+trim");
    assert_eq!(padded.with_pad(Pad::None).info(), named("icu:en").info());
    for name in ["icu:en+pad+nopad", "icu:en+fast", "icu:en+", "+pad"] {
        assert!(Collation::named(name).is_err(), "{name}");
    }
}

#[test]
fn unknown_names_get_suggestions() {
    for (name, near) in [
        ("binary:bytez", "binary:bytes"),
        ("icu:svv", "icu:sv"),
        ("oracle:x", "mysql"),
    ] {
        let error = Collation::named(name).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::UnknownName);
        assert!(error.hint().unwrap().contains(near), "{error}");
    }
}

#[test]
fn a_caller_can_refuse_low_fidelity() {
    let strict = Catalog::new().with_least_fidelity(Fidelity::Exact);
    assert!(strict.collation("binary:bytes").is_ok());
    assert_eq!(
        strict.collation("icu:en").unwrap_err().kind(),
        ErrorKind::Unsupported
    );
}
