//! Tags and their options. The orders are those that CLDR and UTS #35 describe.

use collatrix::{CaseFirst, Collation, ErrorKind, MaxVariable, Pad, Strength};

use crate::{assert_chain, named};

#[test]
fn languages_have_their_own_orders() {
    assert_chain("icu:en", "a < A < á < Á < ab < äpple < z");
    assert_chain("icu:sv", "z < å < ä < ö");
    assert_chain("icu:sv-FI", "z < å");
    assert_chain("icu:nb", "z < æ < ø < å < aa");
    assert_chain("icu:da", "A < a < z < å");
    assert_chain("icu:cs", "c < cz < č < h < ch < i");
    assert_chain("icu:de", "Mueller < Muffler < Müller");
    assert_chain("icu:de-u-co-phonebk", "Mueller < Müller < Muffler");
    assert_chain("icu:de-AT-u-co-phonebk", "mu < muz < mü");
    assert_chain("icu:es-u-co-trad", "cz < ch < lz < ll < nz < ñ");
    assert_chain("icu:fr", "cote < coté < côte < côté");
    assert_chain("icu:fr-CA", "cote < côte < coté < côté");
    assert_chain("icu:ru", "я < a");
    assert_chain("icu:az-Cyrl", "h < x < ı < i");
    assert_chain("icu:sr-ME", "c < cz < č < я");
    assert_chain("icu:zh", "啊 < 北 < 一 < 中");
    assert_chain("icu:zh-TW", "一 < 中 < 北 < 啊");
    assert_chain("icu:zh-u-co-standard", "a < 一 < 中 < 北 < 啊");
    assert_chain("icu:en-US-u-va-posix", "A < Z < _ < a");
}

#[test]
fn every_key_is_honoured() {
    assert_chain("icu:en-u-ks-level1", "a = A = á < b");
    assert_chain("icu:en-u-ks-level2", "a = A < á = Á");
    assert_chain("icu:en-u-ks-level3", "a = a\u{1} < A < á = a\u{301}");
    assert_chain("icu:ja-u-ks-level3", "か = カ");
    assert_chain("icu:ja-u-ks-level4", "か < カ");
    assert_chain("icu:en-u-ks-identic", "a < a\u{1} < á = a\u{301}");
    assert_chain("icu:en-u-kc-ks-level1", "a = á < A = Á");
    assert_chain("icu:en-u-kf-upper", "A < a < B");
    assert_chain("icu:da-u-kf-false", "a < A");
    assert_chain("icu:en-u-ka-shifted", "co op = co-op = coop < cop");
    assert_chain("icu:en-u-ka-shifted-ks-level4", "co op < co-op < coop");
    assert_chain("icu:th-u-ka-noignore", "a b < ab");
    assert_chain("icu:en-u-ka-shifted-kv-space", "a-b < a b = ab");
    assert_chain("icu:en-u-ka-shifted-kv-currency", "a$b = ab");
    assert_chain("icu:en-u-kn", "a2 = a02 < a10 < a1000000000000000000000");
    assert_chain("icu:en-u-kb", "côte < coté");
    assert_chain("icu:fr-CA-u-kb-false", "coté < côte");
    assert_chain("icu:en", "a\u{323}\u{302} = a\u{302}\u{323} = â\u{323}");
    assert_chain(
        "icu:en-u-kk-false",
        "a\u{302}\u{323} = â\u{323} < a\u{323}\u{302} = ậ",
    );
}

#[test]
fn what_cannot_be_honoured_is_refused() {
    use ErrorKind::{InvalidOption, UnknownName, Unsupported};
    for (tag, kind) in [
        ("xx", UnknownName),
        ("english", UnknownName),
        ("", UnknownName),
        ("en_US", UnknownName),
        ("en-QQ", UnknownName),
        ("en-Cyrl", UnknownName),
        ("de-1996", UnknownName),
        ("de-u-va-posix", UnknownName),
        ("se", Unsupported),
        ("haw-US", Unsupported),
        ("en-u-co-phonebk", Unsupported),
        ("de-u-co-search", Unsupported),
        ("de-u-co", Unsupported),
        ("en-u-kr-grek", Unsupported),
        ("en-u-nu-arab", Unsupported),
        ("en-u-ks-level5", InvalidOption),
        ("en-u-ks", InvalidOption),
        ("en-u-kn-maybe", InvalidOption),
        ("en-u-ks-level1-ks-level2", InvalidOption),
        ("en-u-foo-kn", InvalidOption),
        ("en-x-mine", InvalidOption),
    ] {
        let error = Collation::named(&format!("icu:{tag}")).expect_err(tag);
        assert_eq!(error.kind(), kind, "{tag}: {error}");
        assert!(error.hint().is_some(), "{tag}: {error}");
    }
}

#[test]
fn the_builder_sets_what_a_tag_does() {
    let built = Collation::icu("de-u-co-phonebk")
        .strength(Strength::Quaternary)
        .case_level(true)
        .case_first(CaseFirst::Upper)
        .shifted(true)
        .max_variable(MaxVariable::Symbol)
        .numeric(true)
        .backwards(false)
        .pad(Pad::Space)
        .tie_break(true);
    let name =
        "icu:de-u-co-phonebk-ka-shifted-kb-false-kc-kf-upper-kn-ks-level4-kv-symbol+pad+tiebreak";
    assert_eq!(
        built.build().unwrap().descriptor(),
        named(name).descriptor()
    );
    assert_eq!(named(name).name(), name);
    assert!(Collation::icu("en-u-kn").numeric(false).build().is_err());
}

#[test]
fn padding_is_not_trimming() {
    for name in [
        "icu:en",
        "icu:en-US-posix",
        "icu:en-u-ks-identic",
        "binary:bytes",
    ] {
        assert_chain(name, "a < a\t < a  < a b");
        assert_chain(&format!("{name}+pad"), "a\t < a \t < a = a  = a    < a b");
        assert_chain(&format!("{name}+trim"), "a = a  < a\t < a b");
    }
    assert_chain("icu:en-u-ks-level1+tiebreak", "A < a < á < B");
    assert_chain("icu:en-u-ks-level1+pad+tiebreak", "a\t < A = A  < a = a ");
}

#[test]
fn accents_from_the_end_agree_with_keys() {
    // ICU4X's own comparison contradicts its keys on this pair.
    let (french, a, b) = (named("icu:fr-CA"), "è\u{1}\u{301}", "è\u{1}\u{1}");
    assert_eq!(french.compare(a, b), french.key(a).cmp(&french.key(b)));
}
