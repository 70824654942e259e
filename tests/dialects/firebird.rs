//! Firebird's collations against answers recorded from the server.

use collatrix::Collation;

use crate::support::assert_chain;

pub fn named(name: &str) -> Collation {
    Collation::named(&format!("firebird:{name}")).unwrap()
}

/// Each chain is as Firebird 5.0.4's operators order it.
#[test]
fn chains_from_the_server_hold() {
    let chains = [
        ("WIN_PTBR", "-a = -á < a = A = á < a\t < a b < a- < ab"),
        (
            "DE_DE",
            "- < -- < -. < . < a < -a < --a < .a < a- < A < á < ab < -ab < a b < a-b < ab-",
        ),
        (
            "DE_DE",
            "ss < s-s < ss- < sS < Ss < ß < -ß < ssa < ßa < -ßa < ß-a < st",
        ),
        (
            "FR_FR",
            "ae < Ae < æ < Æ < aé < aeae < æae < aeæ < ææ < sss < ßs < sß",
        ),
        ("ES_ES_CI_AI", "ae = Ae = aé < æ = Æ < aeæ < æae < ch < ci"),
        (
            "LT_LT",
            "A < a < Ą < ą < Ä < a- < ab < I < i < Į < Y < y < j",
        ),
        (
            "KSC_DICTIONARY",
            "a가 < ㄱ < ㄱ힝 < ㄳ < 가 < 각 < ㄲ < ㄲ힝 < 까",
        ),
        ("UTF8", "A < a\0 < a\t < a \t < a = a  < a!"),
        ("UCS_BASIC", "A < a = a  < a\0 < a\t < a \t < a!"),
        ("OCTETS", "A < a = a\0 < a\t < a  < a!"),
        ("UNICODE", "a = a  = a\u{1} < A < a\t < a!"),
        (
            "UNICODE+numeric-sort",
            "a001 < a01 < a1 < A1 < á1 < a2 < A02 < a10",
        ),
        (
            "UNICODE_CI+numeric-sort",
            "a01 < a1 = A1 < á1 < A02 < a2 < a10",
        ),
        (
            "UNICODE_CI_AI+numeric-sort",
            "a01 < a1 = A1 = á1 < A02 < a2 < a10",
        ),
        ("DE_DE+nopad", "a < a\0 < a\t < a  < a   < A"),
    ];
    for (name, chain) in chains {
        assert_chain(&format!("firebird:{name}"), chain);
    }
}

#[test]
fn characters_outside_the_charset_sort_last() {
    for name in ["WIN_PTBR", "DE_DE", "WIN1252_UNICODE+ci+numeric-sort"] {
        let mut texts = ["😀", "я", "z", "Я", "ÿ", "λ"];
        named(name).sort(&mut texts);
        assert_eq!(texts, ["ÿ", "z", "λ", "Я", "я", "😀"], "{name}");
    }
}

#[test]
fn keys_take_about_a_byte_for_each_character() {
    assert_eq!(named("WIN_PTBR").key("Conceição").len(), 9);
    assert_eq!(named("DE_DE").key("wasser").len(), 6);
    assert!(named("DE_DE").key("Wasserstraße").len() < 24);
}
