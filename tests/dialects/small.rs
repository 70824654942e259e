//! The small dialects. SQLite's chains are as `sqlite3` 3.40 orders them; the others follow from
//! the rules in docs/small-dialects.md.

use collatrix::{Catalog, Collation, Dialect, Encoded, ErrorKind, Fidelity, Pad};

use crate::support::assert_chain;

#[test]
fn sqlite() {
    assert_chain("sqlite:BINARY", "A < _ < a < a\t < a  < é < \u{FFFD} < 😀");
    assert_chain(
        "sqlite:NOCASE",
        "_ < a = A < a\0x = A\0y < a\0aa < a  < Z < É < é",
    );
    assert_chain(
        "sqlite:NOCASE",
        "Constantinople@ < constantinople[ < CONSTANTINOPLEa = constantinopleA",
    );
    assert_chain("sqlite:RTRIM", "A < a = a   < a\t < a b");
}

#[test]
fn cubrid() {
    assert_chain("cubrid:utf8_bin", "A < a < a  = a\0 < a b < a\t < a! < é");
    assert_chain("cubrid:utf8_bin+pad", "a = a  = a\0 < a\t");
    assert_chain("cubrid:iso88591_en_ci", "a = A < z = Z < É < é < €");
    assert_chain(
        "cubrid:utf8_tr_cs",
        "C < Cz < Ç < D < Ğ < H < I < İ < J < Ö < Ş < Ü < V < c < c😀 < ç < d < ğ < h < ı < i < ü < v",
    );
    assert_chain("cubrid:euckr_bin", "a  = a\u{3000} < a\t < 가");
    assert_chain("cubrid:euckr_bin+pad", "a = a\u{3000}  < a\t");
    assert_chain("cubrid:binary", "a = a\0\0 < a\0a < a\t < a ");
    let by_id = Catalog::new().collation_by_id(Dialect::Cubrid, 6).unwrap();
    assert_eq!(by_id.name(), "cubrid:utf8_tr_cs");
    // The second byte of one character and the first of the next are no ideographic space.
    let euckr = Collation::named("cubrid:euckr_bin").unwrap();
    let (a, b) = (Encoded(b"\xB0\xA1\xA1\xA2"), Encoded(b"\xB0\xA1\xA1\xA1"));
    assert!(euckr.compare(&a, &b).is_gt());
}

#[test]
fn sharpcoredb() {
    assert_chain("sharpcoredb:BINARY", "A < a < a  < é < 😀 < \u{FFFD}");
    assert_chain(
        "sharpcoredb:NOCASE",
        "a = A < SS < _ < é = É < ß < σ = ς = Σ",
    );
    assert_chain("sharpcoredb:RTRIM", "A < a = a\t  = a\u{3000}\n < a\tb");
    assert_chain("sharpcoredb:UNICODE", "a = Á < e = É < z");
}

#[test]
fn scratchbird() {
    assert_chain(
        "scratchbird:utf8_general_ci",
        "a\t < a = Á = a  < s = ß < 😀 = 🍣",
    );
    assert_chain("scratchbird:utf8_unicode_ci", "s < ss = ß");
    assert_chain("scratchbird:latin1_swedish_ci", "a < z < å");
    assert_chain("scratchbird:utf8_unicode_cs", "a < A < á < b");
    assert_chain("scratchbird:UTF8_SV_SE_CI", "a = A < á < z < å");
    let error = Collation::named("scratchbird:utf8_xx_YY_ci").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::UnknownName);
}

#[test]
fn sqlserver_names_resolve_by_their_parts() {
    assert_chain(
        "sqlserver:SQL_Latin1_General_CP1_CI_AS",
        "a = A = a  < á < b",
    );
    assert_chain(
        "sqlserver:Latin1_General_100_CI_AI_SC_UTF8",
        "a = Á < λ = Λ",
    );
    assert_chain("sqlserver:Latin1_General_CS_AI", "a = á < A = Á");
    assert_chain("sqlserver:Finnish_Swedish_CS_AS", "a < A < z < å");
    assert_chain("sqlserver:Latin1_General_BIN2", "A < a < € < é");
    let catalog = Catalog::new();
    for (name, charset) in [
        ("SQL_Latin1_General_Pref_CP850_CI_AS", "IBM850"),
        ("SQL_Czech_CP1250_CS_AS", "windows-1250"),
        ("Chinese_PRC_Stroke_90_CS_AS_KS_WS_SC", "GBK"),
        ("Japanese_XJIS_140_CI_AS_VSS_UTF8", "UTF-8"),
    ] {
        let info = catalog
            .info(&format!("sqlserver:{}", name.to_lowercase()))
            .unwrap();
        let found = (info.bare_name(), info.charset().name(), info.pad());
        assert_eq!(found, (name, charset, Pad::Space));
    }
    for name in [
        "Latin1_General",
        "Latin1_General_CI",
        "Klingon_CI_AS",
        "French_CI_AS_UTF8",
    ] {
        let error = catalog.info(&format!("sqlserver:{name}")).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::UnknownName, "{name}");
    }
}

#[test]
fn every_listed_name_reopens_and_only_sqlite_is_exact() {
    let catalog = Catalog::new();
    for (dialect, count) in [
        (Dialect::Sqlite, 3),
        (Dialect::Cubrid, 10),
        (Dialect::Sharpcoredb, 4),
        (Dialect::Scratchbird, 12),
        (Dialect::Sqlserver, 63),
    ] {
        let listed = catalog.list(dialect).unwrap();
        assert_eq!(listed.len(), count, "{dialect}");
        for info in listed {
            assert_eq!(catalog.collation(info.name()).unwrap().info(), &info);
            let is_exact = info.fidelity() == Fidelity::Exact;
            assert_eq!(is_exact, dialect == Dialect::Sqlite);
            assert_eq!(is_exact, info.note().is_none());
        }
    }
}
