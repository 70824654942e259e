//! What must hold for any bytes. `cargo fuzz` searches with these, and `cargo test` runs them on
//! seeded mutations.

use std::sync::LazyLock;

use collatrix::audit::Lock;
use collatrix::charset::{Converter, OnError};
use collatrix::{
    Catalog, Charset, Collation, Descriptor, Dialect, Encoded, Input, Tailoring, Utf8,
    WeightStrings,
};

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

pub const ALL: [Check; 8] = checks! {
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
    laws: "\0chá \nCha\u{301}", "\x03a\t\na ", "\x0Bเก่\nกเ", "\x08a10\na9";
    fast_paths: "é\u{323}l·\ne\u{301}й", "\u{F71}\u{F72}가\nー😀";
};

static COLLATIONS: LazyLock<Vec<Collation>> = LazyLock::new(|| {
    let names = "icu:cs mysql:utf8mb4_0900_ai_ci mysql:utf8mb4_ja_0900_as_cs_ks mysql:utf8mb4_general_ci \
        mariadb:utf16_uca1400_danish_as_cs mysql:latin2_czech_cs postgres:en_US.UTF-8 firebird:DE_DE \
        icu:und-u-kn-ka-shifted-ks-level4+pad icu:hu-u-ks-level1 firebird:UNICODE_CI_AI mysql:tis620_thai_ci \
        mysql:sjis_japanese_ci sqlite:NOCASE icu:fr-CA+pad postgres:ja_JP.EUC-JP mysql:utf8mb4_bin";
    names
        .split(' ')
        .map(|name| Collation::named(name).unwrap())
        .collect()
});

/// The parts of the input before and after its last line feed.
fn halves(input: &[u8]) -> (&[u8], &[u8]) {
    let at = input.iter().rposition(|byte| *byte == b'\n');
    at.map_or((input, &[]), |at| (&input[..at], &input[at + 1..]))
}

/// The item that the first byte chooses, and the rest.
fn choose<'a, 'b, T>(items: &'a [T], input: &'b [u8]) -> (&'a T, &'b [u8]) {
    let (first, rest) = input.split_first().unwrap_or((&0, &[]));
    (&items[usize::from(*first) % items.len()], rest)
}

fn require_laws<T: Input>(collation: &Collation, a: T, b: T) {
    let (order, key) = (collation.compare(&a, &b), collation.key(&a));
    assert_eq!(key.cmp(&collation.key(&b)), order, "{collation:?}");
    assert_eq!(collation.compare(&b, &a), order.reverse(), "{collation:?}");
    assert!(
        key.iter()
            .chain(&[0; 6])
            .take(6)
            .eq(&collation.key_prefix::<6>(&a)),
        "{collation:?}"
    );
}

fn names(input: &[u8]) {
    let name = String::from_utf8_lossy(input);
    drop(Charset::named(&name));
    // An unknown name is slow, since the whole catalog is searched for suggestions.
    if name.contains(':')
        && let Ok(collation) = Collation::named(&name)
    {
        let same = Collation::named(collation.name()).unwrap();
        assert_eq!(
            (same.name(), same.key("Aé ß")),
            (collation.name(), collation.key("Aé ß"))
        );
    }
}

fn rules(input: &[u8]) {
    let (rest, b) = halves(input);
    let (rules, a) = halves(rest);
    let rules = String::from_utf8_lossy(rules);
    let tailoring =
        Tailoring::from_ldml(&rules, None).unwrap_or_else(|_| Tailoring::from_rules(rules));
    if let Ok(collation) = tailoring.build("fuzz") {
        require_laws(&collation, Utf8(a), Utf8(b));
        require_laws(&collation.with_pad(collatrix::Pad::Space), Utf8(a), Utf8(b));
    }
}

fn stored(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    if let Ok(descriptor) = text.parse::<Descriptor>() {
        assert_eq!(descriptor.to_string().parse(), Ok(descriptor));
    }
    if let Ok(lock) = text.parse::<Lock>() {
        lock.server_orders()
            .iter()
            .for_each(|order| drop(order.differences(order)));
        assert_eq!(lock.to_string().parse(), Ok(lock));
    }
    drop(Catalog::new().define_from_json(&text, |_| Ok(String::new())));
}

fn like(input: &[u8]) {
    let (collation, input) = choose(&COLLATIONS, input);
    let (pattern, text) = halves(input);
    if let Ok(like) = collation.like(&Utf8(pattern)) {
        like.matches(&Encoded(text));
        let is_found = like.range().contains(&collation.key(&Utf8(text)));
        assert!(
            is_found || !like.matches(&Utf8(text)),
            "{collation:?} loses a row"
        );
    }
    assert!(
        collation
            .find(&Utf8(text), &Utf8(pattern))
            .is_none_or(|found| found.end <= text.len())
    );
}

/// Streaming in any chunks gives what one call does.
fn converters(input: &[u8]) {
    static CHARSETS: LazyLock<Vec<Charset>> = LazyLock::new(|| Charset::all().collect());
    let (from, input) = choose(&CHARSETS, input);
    let (to, input) = choose(&CHARSETS, input);
    assert_eq!(from.validate(input).is_valid(), from.check(input).is_ok());
    for on_error in [OnError::Fail, OnError::Replace, OnError::Skip] {
        let streamed = Converter::new(*from, *to, on_error).and_then(|mut converter| {
            let mut output = Vec::new();
            input
                .chunks(1 + input.len() % 5)
                .try_for_each(|chunk| converter.push(chunk, &mut output))?;
            converter.finish(&mut output).map(|losses| (output, losses))
        });
        let whole = from
            .convert(input, *to, on_error)
            .map(|(bytes, losses)| (bytes.into_owned(), losses));
        assert_eq!(
            streamed.map_err(|e| e.offset()),
            whole.map_err(|e| e.offset()),
            "{from} to {to}"
        );
    }
}

/// With no collation to replace its names, a dump must come out whole.
fn dumps(input: &[u8]) {
    let ((from, dump), mut copy) = (choose(&Dialect::ALL[..5], input), Vec::new());
    if Catalog::new()
        .rewrite_dump(*from, Dialect::Custom, dump, &mut copy)
        .is_ok()
    {
        assert_eq!(copy, dump);
    }
}

fn laws(input: &[u8]) {
    let (collation, input) = choose(&COLLATIONS, input);
    let (a, b) = halves(input);
    require_laws(collation, Utf8(a), Utf8(b));
    require_laws(collation, Encoded(a), Encoded(b));
}

/// ICU4X alone, and `WEIGHT_STRING`, take no fast path.
fn fast_paths(input: &[u8]) {
    static SIDES: LazyLock<(icu_collator::Collator, Collation, WeightStrings, Collation)> =
        LazyLock::new(|| {
            let blob = include_bytes!("../icu_data/icu.postcard");
            let provider =
                icu_provider_blob::BlobDataProvider::try_new_from_static_blob(blob).unwrap();
            let plain = icu_collator::Collator::try_new_with_buffer_provider(
                &provider,
                Default::default(),
                Default::default(),
            );
            let table = Collation::named("mysql:utf8mb4_hu_0900_as_cs").unwrap();
            (
                plain.unwrap(),
                Collation::named("icu:und").unwrap(),
                WeightStrings::new(&table).unwrap(),
                table,
            )
        });
    let (plain, icu, weights, table) = &*SIDES;
    // The library breaks a run of over 128 marks, which ICU4X would take quadratic time on.
    let (a, b) = halves(&input[..input.len().min(120)]);
    let (a, b, mut key) = (
        String::from_utf8_lossy(a),
        String::from_utf8_lossy(b),
        Vec::new(),
    );
    let Ok(()) = plain.as_borrowed().write_sort_key_to(&a, &mut key);
    assert_eq!(icu.key(&a), key);
    assert_eq!(
        table.compare(&a, &b),
        weights.of(&a).unwrap().cmp(&weights.of(&b).unwrap())
    );
}
