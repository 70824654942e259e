//! Where the library departs from a server on purpose. docs/charsets.md lists the same.

use collatrix::Charset;

use super::judge::Reading;

/// Why the library refuses a text that the server encodes.
pub fn in_encoding(charset: Charset, text: &str, ours: Option<&[u8]>) -> Option<&'static str> {
    match charset.name() {
        _ if ours.is_some() => None,
        "postgres:MULE_INTERNAL" if text.is_empty() => Some(NO_MAPPING),
        "firebird:UNICODE_FSS" if text.chars().any(|c| c > '\u{FFFF}') => Some(SUPPLEMENTARY),
        "mysql:tis620" | "mariadb:tis620" if text.chars().any(|c| c > '\u{FFFF}') => Some(LOW_BITS),
        _ => None,
    }
}

/// Why the library refuses bytes that the server reads.
pub fn in_decoding(charset: Charset, input: &[u8], ours: &Reading) -> Option<&'static str> {
    let has_four_bytes = input.iter().any(|byte| *byte >= 0xF0);
    if charset.name() == "firebird:UNICODE_FSS" && has_four_bytes && ours.text.is_none() {
        return Some(LOW_BITS);
    }
    let is_euc_jp = matches!(charset.name(), "mysql:ujis" | "mysql:eucjpms");
    if is_euc_jp && ours.chars.is_none() && input.windows(2).any(|pair| pair == [0x8E, 0xA0]) {
        return Some(NO_KANA);
    }
    let is_high_byte = |byte: u8| (0xD8..=0xDF).contains(&byte);
    let has_surrogate = match charset.name() {
        "mysql:ucs2" | "mariadb:ucs2" => input.chunks(2).any(|unit| is_high_byte(unit[0])),
        "mysql:utf32" | "mariadb:utf32" => input
            .chunks(4)
            .any(|unit| matches!(unit, [0, 0, high, _] if is_high_byte(*high))),
        "mysql:binary"
        | "mariadb:binary"
        | "mysql:utf8mb3"
        | "mariadb:utf8mb3"
        | "mysql:utf8mb4"
        | "mariadb:utf8mb4"
        | "firebird:UNICODE_FSS" => input
            .windows(2)
            .any(|pair| matches!(pair, [0xED, 0xA0..=0xBF])),
        _ => false,
    };
    (has_surrogate && ours.text.is_none()).then_some(SURROGATE)
}

const LOW_BITS: &str = "a supplementary character is not taken for its low 16 bits";
const NO_KANA: &str = "8E A0 is invalid";
const NO_MAPPING: &str = "MULE_INTERNAL refuses to convert even the empty string";
const SUPPLEMENTARY: &str = "a supplementary character is not written as two surrogates";
const SURROGATE: &str = "a surrogate is invalid";
