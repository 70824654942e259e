use collatrix::{Charset, Dialect, ErrorKind};

fn name_of(name: &str) -> &'static str {
    Charset::named(name).unwrap().name()
}

#[test]
fn every_row_is_loaded() {
    let rows = include_str!("../../resources/charsets/charsets.json");
    assert_eq!(Charset::all().count(), rows.matches("\"name\"").count());
    let count = |dialect| Charset::in_dialect(dialect).count();
    let engines = [
        Dialect::Firebird,
        Dialect::Mysql,
        Dialect::Mariadb,
        Dialect::Postgres,
    ];
    assert_eq!(engines.map(count), [52, 41, 40, 42]);
}

#[test]
fn names_aliases_and_ids_lead_back() {
    let mut aliases = 0;
    for charset in Charset::all() {
        assert_eq!(Charset::named(charset.name()), Ok(charset));
        let prefix = charset.dialect().map_or(String::new(), |d| format!("{d}:"));
        for alias in charset.aliases() {
            assert_eq!(Charset::named(&format!("{prefix}{alias}")), Ok(charset));
            aliases += 1;
        }
        if let Some(dialect) = charset.dialect() {
            assert_eq!(
                Charset::with_id(dialect, charset.id().unwrap()),
                Ok(charset)
            );
        }
    }
    assert!(aliases > 100, "{aliases}");
    let error = Charset::with_id(Dialect::Firebird, 200).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::UnknownName);
}

#[test]
fn bare_names_resolve_only_where_engines_agree() {
    assert_eq!(name_of("utf_8"), "UTF-8");
    assert_eq!(name_of("iso8859_1"), "ISO-8859-1");
    assert_eq!(name_of("euckr"), "EUC-KR");
    assert_eq!(name_of("UTF8MB4"), "mysql:utf8mb4");
    assert_eq!(name_of("mysql:utf8"), "mysql:utf8mb3");
    assert_eq!(name_of("octets"), "firebird:OCTETS");
    for name in ["latin1", "sjis"] {
        let error = Charset::named(name).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::AmbiguousName);
        assert!(
            error.to_string().contains(&format!("mysql:{name}")),
            "{error}"
        );
    }
    let error = Charset::named("mariadb:latn1").unwrap_err();
    assert!(
        error
            .hint()
            .unwrap()
            .starts_with("did you mean mariadb:latin1")
    );
    for name in ["", ":", "mariadb:gb18030", "icu:UTF-8", "oracle:AL32UTF8"] {
        assert_eq!(
            Charset::named(name).unwrap_err().kind(),
            ErrorKind::UnknownName
        );
    }
}

#[test]
fn rows_hold_the_engines_facts() {
    let facts = |name| {
        let c = Charset::named(name).unwrap();
        (
            c.id(),
            c.min_bytes(),
            c.max_bytes(),
            c.pad(),
            c.default_collation(),
        )
    };
    let general = Some("mariadb:utf16_general_ci");
    assert_eq!(
        facts("mariadb:utf16"),
        (Some(54), 2, 4, &b"\0 "[..], general)
    );
    let octets = Some("firebird:OCTETS");
    assert_eq!(
        facts("firebird:BINARY"),
        (Some(1), 1, 1, &b"\0"[..], octets)
    );
    assert_eq!(facts("postgres:Unicode"), (Some(6), 1, 4, &b" "[..], None));
}

#[test]
fn repertoires() {
    let holds = |name, text| Charset::named(name).unwrap().can_hold(text);
    assert!(holds("mysql:latin1", "€\u{81}\0"));
    assert!(!holds("windows-1252", "\u{81}"));
    assert!(!holds("postgres:UTF8", "a\0"));
    assert!(!holds("mysql:utf8", "😀"));
    assert!(holds("mysql:gb18030", "😀ḿ\u{80}"));
    assert!(holds("mysql:binary", "😀"));
    assert!(holds("postgres:EUC_JIS_2004", "か\u{309A}𠀋"));
    assert!(!holds("postgres:EUC_JIS_2004", "\u{309A}"));
}
