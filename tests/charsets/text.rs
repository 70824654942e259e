use collatrix::text::{Case, Casing, Normalization, Text, check_identifier, fold_identifier};
use collatrix::{Charset, Dialect, ErrorKind};

use crate::charset;

fn text<'a>(name: &str, bytes: &'a [u8]) -> Text<'a> {
    Text::new(charset(name), bytes).unwrap()
}

#[test]
fn cutting_and_walking_in_every_charset() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut cases = 0;
    for charset in Charset::all() {
        let spell = |c: char| Some(charset.encode(&c.to_string()).ok()?.into_owned());
        let is_one = |bytes: &Vec<u8>| {
            bytes.len() <= charset.max_bytes() && charset.validate(bytes).is_valid()
        };
        let pool = "a@\\0é€Яソ表丂乂ｱ한😀𠀋"
            .chars()
            .filter_map(spell)
            .filter(is_one);
        let mut pool: Vec<Vec<u8>> = pool.collect();
        if charset.bare_name() == "MULE_INTERNAL" {
            pool = vec![b"a".into(), b"\x81\xE9".into(), b"\x9D\xF5\xA1\xA1".into()];
        }
        for _ in 0..20 {
            let pieces: Vec<&[u8]> = (0..rng.u8(..9))
                .map(|_| &pool[rng.usize(..pool.len())][..])
                .collect();
            let bytes = pieces.concat();
            let text = Text::new(charset, &bytes).unwrap();
            assert_eq!(text.char_len(), pieces.len(), "{text:?}");
            let (mut ours, mut theirs) = (text.characters(), pieces.iter().copied());
            for _ in 0..=pieces.len() {
                match rng.bool() {
                    true => assert_eq!(ours.next().map(Text::as_bytes), theirs.next()),
                    false => assert_eq!(ours.next_back().map(Text::as_bytes), theirs.next_back()),
                }
            }
            let (start, end) = (rng.usize(..10), rng.usize(..10));
            let wanted: Vec<&[u8]> = pieces.iter().copied().take(end).skip(start).collect();
            assert_eq!(text.substring(start..end).as_bytes(), wanted.concat());
            assert_eq!(text.substring(..=usize::MAX), text);
            for budget in 0..bytes.len() + 2 {
                let heads = (0..=pieces.len()).map(|count| pieces[..count].concat());
                let longest = heads.rev().find(|head| head.len() <= budget).unwrap();
                assert_eq!(text.truncate(budget).as_bytes(), longest, "{text:?}");
            }
            cases += 1;
        }
    }
    assert_eq!(cases, 234 * 20);
}

#[test]
fn ill_formed_text_is_refused() {
    let error = Text::new(charset("mysql:sjis"), b"ab\x82").unwrap_err();
    assert_eq!(
        (error.kind(), error.offset()),
        (ErrorKind::InvalidText, Some(2))
    );
}

#[test]
fn columns() {
    assert_eq!(*Text::from("né").pad_char(4).unwrap(), *"né  ".as_bytes());
    assert_eq!(*Text::from("né   ").pad_char(2).unwrap(), *"né".as_bytes());
    assert_eq!(
        *text("mysql:utf16le", b"a\0").pad_char(2).unwrap(),
        *b"a\0 \0"
    );
    assert_eq!(*text("mysql:binary", b"a").pad_char(2).unwrap(), *b"a\0");
    assert!(text("mysql:binary", b"a\0").fit_varchar(1).is_err());
    assert!(text("firebird:OCTETS", b"a\0").fit_varchar(1).is_ok());
    assert!(text("firebird:OCTETS", b"a ").fit_varchar(1).is_err());
    let error = Text::from("né \t").fit_varchar(2).unwrap_err();
    assert_eq!((error.sqlstate(), error.offset()), ("22001", Some(3)));
    let error = Text::from("a").pad_char(usize::MAX).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidOption);
}

/// The expected values follow Unicode's SpecialCasing.txt and CaseFolding.txt.
#[test]
fn case_by_locale() {
    let cases = [
        ("und", Case::Upper, "Straße ﬁn ŉ", "STRASSE FIN ʼN"),
        ("und", Case::Lower, "İI ΟΔΟΣ Σ", "i\u{307}i οδος σ"),
        ("und", Case::Fold, "ẞς𐐀I", "ssσ𐐨i"),
        (
            "und",
            Case::Title,
            "ǆEP ßa l'ÉTÉ 'twas 2ND a-b ΟΣ",
            "ǅep Ssa L'été 'Twas 2nd A-B Ος",
        ),
        ("tr", Case::Upper, "ıi", "Iİ"),
        ("tr_TR.UTF-8", Case::Lower, "IİI\u{307}", "ıii"),
        ("az-Latn", Case::Fold, "Iİ", "ıi"),
        ("tr", Case::Title, "izmir ISI", "İzmir Isı"),
        ("lt", Case::Lower, "Ì", "i\u{307}\u{300}"),
        ("nl", Case::Title, "ijssel", "IJssel"),
    ];
    for (locale, case, input, expected) in cases {
        let casing = Casing::for_locale(locale).unwrap();
        assert_eq!(casing.apply(case, input), expected);
        for charset in ["UTF-8", "UTF-16LE", "mysql:utf32", "GB18030"].map(charset) {
            let bytes = charset.encode(input).unwrap();
            let mapped = Text::new(charset, &bytes).unwrap().to_case(case, &casing);
            assert_eq!(
                charset.decode(&mapped.unwrap()).unwrap(),
                expected,
                "{charset}"
            );
        }
    }
    assert_eq!(
        Casing::for_locale("turkish").unwrap_err().kind(),
        ErrorKind::UnknownName
    );
}

#[test]
fn case_loses_nothing() {
    let root = Casing::root().unwrap();
    let upper = |name, bytes| text(name, bytes).to_case(Case::Upper, &root).unwrap();
    assert_eq!(
        *upper("ISO-8859-1", b"a\xFF\xDF\xB5\xE9"),
        *b"A\xFFSS\xB5\xC9"
    );
    assert_eq!(*upper("mysql:latin1", b"a\xFF"), *b"A\x9F");
    assert_eq!(
        *upper("mysql:sjis", b"a\\\x83\x61\x85\x61b"),
        *b"A\\\x83\x61\x85\x61B"
    );
    assert_eq!(*upper("firebird:WIN1252", b"a\x81"), *b"A\x81");
    assert_eq!(*upper("firebird:NONE", b"a\xE9"), *b"A\xE9");
    assert_eq!(*upper("mysql:binary", b"a\xE9"), *b"a\xE9");
    let title = text("ISO-8859-1", b"\xFFAB").to_case(Case::Title, &root);
    assert_eq!(*title.unwrap(), *b"\xFFab");
}

#[test]
fn normalizing_in_a_narrow_charset() {
    let latin1 = text("ISO-8859-1", b"\xE9\xB2");
    assert_eq!(*latin1.normalize(Normalization::Nfkc).unwrap(), *b"\xE92");
    assert_eq!(latin1.is_normalized(Normalization::Nfc), Ok(true));
    let error = latin1.normalize(Normalization::Nfd).unwrap_err();
    assert_eq!(error.message(), "ISO-8859-1 cannot hold the text in NFD");
}

#[test]
fn identifiers() {
    let check = |name: &str, dialect| check_identifier(name, dialect).map_err(|e| e.kind());
    assert_eq!(check(&"😀".repeat(128), Dialect::Postgres), Ok(()));
    assert_eq!(check("\u{FFFF} x", Dialect::Mysql), Ok(()));
    for name in ["", &"a".repeat(129), &"😀".repeat(129), "a\0"] {
        assert_eq!(
            check(name, Dialect::Firebird),
            Err(ErrorKind::InvalidIdentifier)
        );
    }
    assert_eq!(
        check("😀", Dialect::Mariadb),
        Err(ErrorKind::InvalidIdentifier)
    );
    assert!(check_identifier(text("mysql:utf16", b"\xD8\x3D\xDE\x00"), Dialect::Mysql).is_err());
    assert_eq!(fold_identifier("TITLE_İ").unwrap(), "title_i\u{307}");
}
