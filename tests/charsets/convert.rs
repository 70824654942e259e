use std::borrow::Cow;

use collatrix::charset::{Converter, Losses, OnError, Validity};
use collatrix::{Charset, ErrorKind, Result};

use crate::charset;

fn convert(from: &str, to: &str, bytes: &[u8], on_error: OnError) -> Result<(Vec<u8>, Losses)> {
    let (output, losses) = charset(from).convert(bytes, charset(to), on_error)?;
    Ok((output.into_owned(), losses))
}

fn fault(from: &str, to: &str, bytes: &[u8]) -> (ErrorKind, Option<u64>) {
    let error = convert(from, to, bytes, OnError::Fail).unwrap_err();
    (error.kind(), error.offset())
}

#[test]
fn policies() {
    let input = b"a\xFF\xE2\x82\xAC\xC3\xA9\xE2\x82";
    let with = |to, on_error| convert("UTF-8", to, input, on_error).unwrap();
    let (bytes, losses) = with("ISO-8859-1", OnError::Replace);
    assert_eq!(bytes, b"a??\xE9?");
    assert_eq!((losses.invalid, losses.unmappable, losses.bytes), (2, 1, 6));
    assert_eq!((losses.count(), losses.first_offset), (3, Some(1)));
    assert_eq!(
        with("ISO-8859-1", OnError::Skip),
        (b"a\xE9".to_vec(), losses)
    );
    assert_eq!(
        with("UTF-8", OnError::Replace).0,
        "a\u{FFFD}€é\u{FFFD}".as_bytes()
    );
    assert_eq!(
        fault("UTF-8", "ISO-8859-1", input),
        (ErrorKind::InvalidText, Some(1))
    );
    let unmappable = (ErrorKind::Unmappable, Some(2));
    assert_eq!(fault("UTF-8", "ISO-8859-1", "é€".as_bytes()), unmappable);
    assert_eq!(fault("postgres:WIN1252", "UTF-8", b"ab\x81"), unmappable);
    assert_eq!(fault("UTF-8", "mysql:utf8", "é😀".as_bytes()), unmappable);
    assert_eq!(fault("mysql:utf8mb4", "postgres:UTF8", b"ab\0"), unmappable);
    assert_eq!(
        fault("postgres:LATIN1", "UTF-8", b"\0"),
        (ErrorKind::InvalidText, Some(0))
    );
}

#[test]
fn a_stray_lead_byte_takes_nothing_with_it() {
    let (bytes, _) = convert("mysql:gbk", "UTF-8", b"\xBF'\x81\n", OnError::Skip).unwrap();
    assert_eq!(bytes, b"'\n");
}

#[test]
fn what_the_engine_blanks_is_counted() {
    let with = |from, bytes| convert(from, "UTF-8", bytes, OnError::Fail).unwrap();
    let (bytes, losses) = with("firebird:WIN1252", b"\0\x81");
    assert_eq!(
        (bytes, losses.blanked, losses.first_offset),
        (vec![0, 0], 1, Some(1))
    );
    assert_eq!(with("firebird:GB_2312", b"\xA2\xA1").1.blanked, 1);
    let (bytes, losses) = with("GB18030", b"\x84\x31\xA4\x37");
    assert_eq!((bytes, losses.count()), ("\u{FFFD}".into(), 0));
}

#[test]
fn raw_charsets_pass_bytes_that_the_other_side_accepts() {
    for raw in [
        "firebird:NONE",
        "firebird:OCTETS",
        "mysql:binary",
        "postgres:SQL_ASCII",
    ] {
        let passes =
            |from, to, bytes: &[u8]| convert(from, to, bytes, OnError::Fail).unwrap().0 == bytes;
        assert!(passes(raw, "postgres:WIN1252", b"\xE9\x81"));
        assert!(passes("mysql:sjis", raw, b"\x82\xA0"));
        assert!(passes(raw, "mysql:binary", b"\xFF\xFE"));
        assert_eq!(
            fault(raw, "UTF-8", b"a\xE9b"),
            (ErrorKind::InvalidText, Some(1))
        );
    }
    assert_eq!(
        fault("mysql:binary", "postgres:SQL_ASCII", b"a\0").1,
        Some(1)
    );
    assert_eq!(
        fault("postgres:SQL_ASCII", "mysql:binary", b"a\0").1,
        Some(1)
    );
    assert_eq!(fault("postgres:SQL_ASCII", "UTF-8", b"a\0").1, Some(1));
}

#[test]
fn mule_is_validated_but_not_converted() {
    let mule = charset("postgres:MULE_INTERNAL");
    assert_eq!(mule.validate(b"a\x81\xE9\x92\xA4\xA2"), Validity::Valid);
    assert_eq!(mule.validate(b"a\x92\xA4"), Validity::Truncated(1));
    assert_eq!(mule.validate(b"a\x92\xA4b"), Validity::Invalid(1));
    assert_eq!(
        mule.decode(b"a").unwrap_err().kind(),
        ErrorKind::Unsupported
    );
    assert_eq!(mule.encode("a").unwrap_err().kind(), ErrorKind::Unsupported);
}

#[test]
fn gb18030_editions() {
    let text = "\u{1E3F}\u{E7C7}\u{10000}\u{10FFFF}";
    let bytes = b"\xA8\xBC\x81\x35\xF4\x37\x90\x30\x81\x30\xE3\x32\x9A\x35";
    assert_eq!(charset("mysql:gb18030").decode(bytes).unwrap(), text);
    assert_eq!(*charset("mysql:gb18030").encode(text).unwrap(), *bytes);
    assert_eq!(
        charset("postgres:GB18030").decode(b"\xA8\xBC").unwrap(),
        "\u{E7C7}"
    );
    assert!(
        charset("mysql:gb18030")
            .decode(b"\xE3\x32\x9A\x36")
            .is_err()
    );
}

#[test]
fn two_code_points_make_one_character_in_jis_x_0213() {
    let (euc, text) = (charset("postgres:EUC_JIS_2004"), "かか\u{309A}か");
    assert_eq!(*euc.encode(text).unwrap(), *b"\xA4\xAB\xA4\xF7\xA4\xAB");
    assert_eq!(euc.decode(b"\xA4\xAB\xA4\xF7\xA4\xAB").unwrap(), text);
    let shifted = convert(
        euc.name(),
        "postgres:SHIFT_JIS_2004",
        b"\xA4\xF7",
        OnError::Fail,
    );
    assert_eq!(shifted.unwrap().0, b"\x82\xF5");
}

#[test]
fn unchanged_bytes_are_borrowed() {
    assert!(matches!(
        charset("mysql:latin1").decode(b"plain"),
        Ok(Cow::Borrowed("plain"))
    ));
    assert!(matches!(
        charset("mysql:utf8").encode("né"),
        Ok(Cow::Borrowed(_))
    ));
    assert_eq!(charset("mysql:swe7").decode(b"plain{").unwrap(), "plainä");
}

#[test]
fn a_failure_keeps_what_came_before_and_lasts() {
    let mut converter = Converter::new(Charset::utf8(), charset("ASCII"), OnError::Fail).unwrap();
    let mut output = Vec::new();
    converter.push(b"ab\xC3", &mut output).unwrap();
    let error = converter.push(b"\xA9cd", &mut output).unwrap_err();
    assert_eq!(error.to_string(), "US-ASCII has no 'é' (U+00E9), at byte 2");
    assert_eq!(converter.push(b"ef", &mut output), Err(error.clone()));
    assert_eq!(converter.finish(&mut output), Err(error));
    assert_eq!(output, b"ab");
}

/// Text in a charset, with some damage.
pub fn damaged_text(rng: &mut fastrand::Rng, charset: Charset) -> Vec<u8> {
    let pieces = "a long stretch of plain text, to fill two lanes|\\~|é|Привет|日本語|か|\u{309A}|한|丂|😀|\0| |€";
    let pieces: Vec<&str> = pieces.split('|').collect();
    let (mut bytes, is_damaged) = (Vec::new(), rng.bool());
    let most = if rng.u8(..50) == 0 { 4000 } else { 30 };
    for _ in 0..rng.usize(..most) {
        bytes.extend(
            &*charset
                .encode(pieces[rng.usize(..pieces.len())])
                .unwrap_or_default(),
        );
        if is_damaged && rng.u8(..8) == 0 {
            bytes.extend((0..rng.u8(1..4)).map(|_| rng.u8(..)));
        }
    }
    bytes
}

/// Chunks of one byte leave the fast loops nothing to work on, so this checks those too.
#[test]
fn chunks_make_no_difference() {
    let mut rng = fastrand::Rng::with_seed(1);
    let all: Vec<Charset> = Charset::all().collect();
    let rare = "UTF-8 UTF-16LE UTF-16BE UTF-32LE mysql:utf8 mysql:ucs2 postgres:UTF8 GB18030 \
                postgres:EUC_JIS_2004 postgres:SQL_ASCII postgres:SJIS";
    let rare: Vec<Charset> = rare.split(' ').map(charset).collect();
    let mut cases = 0;
    for _ in 0..12_000 {
        let mut pick = || {
            let from = if rng.bool() { &all } else { &rare };
            from[rng.usize(..from.len())]
        };
        let (from, to) = (pick(), pick());
        let on_error = [OnError::Fail, OnError::Replace, OnError::Skip][rng.usize(..3)];
        let Ok(mut converter) = Converter::new(from, to, on_error) else {
            continue;
        };
        let input = damaged_text(&mut rng, from);
        let mut output = Vec::new();
        let size = [1, 1, 3, 11, 100][rng.usize(..5)];
        let pushed = input
            .chunks(size)
            .try_for_each(|chunk| converter.push(chunk, &mut output));
        let streamed = pushed.and_then(|()| converter.finish(&mut output));
        let streamed = streamed.map(|losses| (Cow::from(output), losses));
        let whole = from.convert(&input, to, on_error);
        let brief = |error: collatrix::Error| (error.kind(), error.offset());
        if let (Ok((bytes, _)), true) = (&whole, to.name().contains("UTF")) {
            assert!(to.validate(bytes).is_valid(), "{from} to {to}: {input:X?}");
        }
        assert_eq!(
            streamed.map_err(brief),
            whole.map_err(brief),
            "{from} to {to}: {input:X?}"
        );
        cases += 1;
    }
    assert!(cases > 11_000, "{cases}");
}
