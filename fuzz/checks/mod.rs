//! What must hold for any bytes. `cargo fuzz` searches with these, and `cargo test` runs them on
//! seeded mutations.

mod audits;
mod library;
mod servers;

use self::audits::*;
use self::library::*;
use self::servers::*;

pub struct Check {
    pub name: &'static str,
    pub run: fn(&[u8]),
    pub seeds: fn() -> Vec<Vec<u8>>,
}

macro_rules! checks {
    ($($name:ident: $($seed:expr),+;)*) => {
        [$(Check { name: stringify!($name), run: $name, seeds: || vec![$(Vec::from($seed)),+] }),*]
    };
}

pub const ALL: [Check; 13] = checks! {
    names: "icu:de-AT-u-co-phonebk-ks-level1-kn+pad+tiebreak", "mysql:utf8_general_ci", "binary:bytes@mysql:sjis",
        "postgres:(provider=icu,locale='sv@colStrength=primary',rules='&a<b',deterministic=false)",
        "postgres:sr_RS.UTF-8@latin,encoding=UTF8", "firebird:UNICODE NO PAD CASE INSENSITIVE 'LOCALE=de_DE'",
        "sqlserver:Latin1_General_100_CI_AI_SC_UTF8", "scratchbird:utf8_de_DE_ci";
    rules: "&a<b<<<B=c<<<<d&[before 2]e<<ch/x|y<*f-h\nchab\nCHAB ", "[strength 4][alternate shifted][numericOrdering on]\
        [reorder Grek digit][backwards 2][caseLevel on][suppressContractions [и]]&[last regular]<'-'\n-10é\n 9é",
        "<collation type='standard'><rules><reset before='primary'>a</reset><p>z</p><x><s>é</s><extend>e</extend></x></rules></collation>\nz\né";
    stored: r#"{"name":"icu:sv","data_version":"cldr-49.0.0","key_format":1,"fingerprint":"0123456789abcdef"}"#,
        r#"{"lock_format":1,"collations":[],"server":[{"collation":"c","server_version":"1","charset":"US-ASCII","order_digest":"0123456789abcdef","ranks":"Y2BgYGAAAA"}]}"#,
        r#"{"collations":[{"name":"a","rules":["&a<b"],"pad":"space","strength":"primary","charset":"mysql:latin1"}]}"#;
    like: "\0ch%_\\%ß\nchata %ß", "\x05a %\nA \t", "\x09é%\ne\u{301}x";
    converters: "\x10\x40aé€я東😀", &b"\x55\x02\x81\x30\x81\x30\x8F\xA2\xB7\xD8\x00"[..];
    dumps: "\0/*!50503 SET NAMES sjis */;\nDELIMITER $$\nCREATE TABLE `t` (s TEXT COLLATE = 'x' DEFAULT _utf8'\\'')$$",
        "\x02CREATE COLLATION a.\"b\" (locale='C'); COPY t FROM stdin;\n'\n\\.\nSELECT $a$'$a$, E'\\'' COLLATE a.\"b\"",
        "\x03SET TERM ^ ;\nCREATE COLLATION c FOR UTF8 FROM UCS_BASIC^ q'{'}' CHARACTER SET NONE COLLATE c^";
    laws: "\0chá \nCha\u{301}", "\x03a\t\na ", "\x0Bเก่\nกเ", "\x08a10\na9", "\x12é\u{323}l·\ne\u{301}й", "\x13\u{F71}\u{F72}가\nー😀";
    audits: MYSQL_DUMP, POSTGRES_DUMP, FIREBIRD_DUMP;
    tables: "\x01\0Title;;\r\nid;name\r\n1;\"a\"\"\n\"\r\n;\n", "\0\x001\t\"a\\t\\\\\t\\N\n2\tNULL\t\\303\"\n\\.\n", "\0\x0Csep=,\n1,\"\\\"\\\n\"\n";
    addresses: "postgres://ann:p%40@[::1]:5,h/shop\n*:5:shop:ann:a\\:b", "service=s dbname='a \\'b' port=1\n[s]\nhost=h,i\nsslmode=allow",
        "mariadb://h/d?connect_timeout=3&ssl=1\n[client]\nloose-password = \"a\\s#\" # c\nskip-ssl\n!include x",
        "mysql://?login-path=p\n\0\0\0\0aaaaaaaaaaaaaaaaaaaa\x10\0\0\0bbbbbbbbbbbbbbbb";
    trees: r"({OPEXPR :opresulttype 16 :args ({COLLATEEXPR :arg <>} {CONST :constvalue 2 [ 1 -61 ]}) :a b\ \})";
    packets: conversation(&[]), conversation(&[b"\x01\x03"]), conversation(&[b"\x01\x04", &rsa_key()]),
        conversation(&[b"\xFEclient_ed25519\0thirty-two bytes of a long nonce", b"\xFEmysql_native_password\0twenty bytes of salt\0"]),
        conversation(&[b"\xFEsha256_password\0twenty bytes of salt\0", &rsa_key()]), conversation(&[b"\xFF\x15\x04#28000denied"]);
    certificates: soundly_named()[0].clone(), soundly_named()[1].clone(), soundly_named()[2].clone();
};

/// The item that the first byte chooses, and the rest.
fn choose<'a, 'b, T>(items: &'a [T], input: &'b [u8]) -> (&'a T, &'b [u8]) {
    let (first, rest) = input.split_first().unwrap_or((&0, &[]));
    (&items[usize::from(*first) % items.len()], rest)
}
