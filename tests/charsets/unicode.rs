//! The Unicode forms, against the standard library.

use collatrix::Charset;
use collatrix::charset::{OnError, Validity};

use crate::charset;

#[test]
fn every_character_in_every_form() {
    let all: String = ('\0'..=char::MAX).collect();
    let bmp: String = ('\0'..='\u{FFFF}').collect();
    let utf16 = |text: &str, f: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(f).collect();
    let utf32 = |f: fn(u32) -> [u8; 4]| all.chars().map(u32::from).flat_map(f).collect();
    let forms: [(&str, &str, Vec<u8>); 8] = [
        ("mysql:utf8mb4", &all, all.clone().into()),
        ("mysql:utf8mb3", &bmp, bmp.clone().into()),
        ("firebird:UNICODE_FSS", &bmp, bmp.clone().into()),
        ("mysql:ucs2", &bmp, utf16(&bmp, u16::to_be_bytes)),
        ("mysql:utf16", &all, utf16(&all, u16::to_be_bytes)),
        ("mysql:utf16le", &all, utf16(&all, u16::to_le_bytes)),
        ("mysql:utf32", &all, utf32(u32::to_be_bytes)),
        ("UTF-32LE", &all, utf32(u32::to_le_bytes)),
    ];
    for (name, text, bytes) in forms {
        let charset = charset(name);
        assert!(*charset.encode(text).unwrap() == *bytes, "{name}");
        assert!(charset.decode(&bytes).unwrap() == text, "{name}");
        assert_eq!(charset.validate(&bytes), Validity::Valid);
        assert_eq!(charset.encode("😀").is_ok(), text == all, "{name}");
    }
}

#[test]
fn ill_formed_and_truncated() {
    use Validity::{Invalid, Truncated, Valid};
    let cases: [(&str, &[u8], Validity); 20] = [
        ("UTF-8", b"a\xC0\x80", Invalid(1)),
        ("UTF-8", b"\xE0\x9F\xBF", Invalid(0)),
        ("UTF-8", b"\xF0\x8F\xBF\xBF", Invalid(0)),
        ("UTF-8", b"\xED\xA0\xBD\xED\xB8\x80", Invalid(0)),
        ("UTF-8", b"\xF4\x90\x80\x80", Invalid(0)),
        ("UTF-8", b"\xED\xA0", Invalid(0)),
        ("UTF-8", b"a\xF0\x9F\x98", Truncated(1)),
        ("UTF-8", b"\xEF\xBF\xBE\xF4\x8F\xBF\xBF", Valid),
        ("mysql:utf8", b"a\xF0\x9F", Invalid(1)),
        ("firebird:UNICODE_FSS", b"a\xF0\x9F\x98\x80", Invalid(1)),
        ("postgres:UTF8", b"a\0", Invalid(1)),
        ("mysql:ucs2", b"\xD8\x3D\xDE\x00", Invalid(0)),
        ("mysql:utf16", b"\0a\xD8\x3D", Truncated(2)),
        ("mysql:utf16", b"\0a\xD8\x3D\0a", Invalid(2)),
        ("mysql:utf16", b"\xDE\x00", Invalid(0)),
        ("mysql:utf16", b"\xFF\xFE\0", Truncated(2)),
        ("mysql:utf16le", b"\x3D\xD8\x00\xDE", Valid),
        ("mysql:utf32", b"\0\x11\0\0", Invalid(0)),
        ("mysql:utf32", b"\0\0\xD8\0", Invalid(0)),
        ("mysql:utf32", b"\0\0\0a\0", Truncated(4)),
    ];
    for (name, bytes, expected) in cases {
        assert_eq!(charset(name).validate(bytes), expected, "{name} {bytes:X?}");
        assert_eq!(charset(name).decode(bytes).is_ok(), expected.is_valid());
    }
}

#[test]
fn a_fault_is_found_on_either_side_of_a_block_boundary() {
    for len in 4080..4110 {
        let text = "a".repeat(len % 3) + &"€".repeat(len / 3);
        for (name, fault) in [("mysql:utf8", "😀"), ("postgres:UTF8", "\0")] {
            assert_eq!(charset(name).validate(text.as_bytes()), Validity::Valid);
            let bad = format!("{text}{fault}{text}");
            assert_eq!(
                charset(name).validate(bad.as_bytes()),
                Validity::Invalid(len)
            );
        }
    }
}

#[test]
fn replacement_follows_unicodes_practice() {
    let mut rng = fastrand::Rng::with_seed(2);
    let bytes = b"a\x80\x8F\x90\x9F\xA0\xBF\xC0\xC2\xDF\xE0\xE1\xED\xEF\xF0\xF1\xF4\xF5";
    for _ in 0..50_000 {
        let input: Vec<u8> = (0..rng.u8(..9))
            .map(|_| bytes[rng.usize(..bytes.len())])
            .collect();
        let lossy = String::from_utf8_lossy(&input);
        for to in [Charset::utf8(), charset("UTF-32BE")] {
            let (output, _) = Charset::utf8()
                .convert(&input, to, OnError::Replace)
                .unwrap();
            assert_eq!(to.decode(&output).unwrap(), lossy);
        }
    }
}
