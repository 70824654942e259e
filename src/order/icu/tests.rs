//! The fast path against ICU4X itself.

use fastrand::Rng;

use super::*;
use crate::dialect::{Catalog, Recipe};
use crate::name::Dialect;
use crate::order::Form;

fn open(name: &str) -> Icu {
    match Catalog::new().entry(name).unwrap().recipe {
        Recipe::Icu(spec) => Icu::new(&spec, spec.digest().unwrap()).unwrap(),
        _ => panic!("{name} is not an ICU collation"),
    }
}

fn collect(write: impl Fn(&mut Sink<'_>)) -> Vec<u8> {
    Sink::collect(0, write, <[u8]>::to_vec)
}

fn mode(pad: bool) -> Mode {
    let form = Form::Utf8;
    Mode { form, pad }
}

fn plain_key(icu: &Icu, text: &[u8], pad: bool) -> Vec<u8> {
    let plain = |text: &[u8], sink: &mut Sink<'_>| icu.plain.write_key(text, sink);
    collect(|sink| match pad {
        true => icu.padding.write_key(text, plain, sink),
        false => plain(text, sink),
    })
}

/// Pieces that make trouble: the collation's own contractions and their parts, marks, ignorables,
/// digits, spaces and ill-formed bytes.
fn pieces(icu: &Icu, rng: &mut Rng) -> Vec<Vec<u8>> {
    let common = "aAbcChHlLeéÉzå ß\t-_.·012٣²иИйіїαάΩ\0\u{1}\u{AD}\u{A0}\u{300}\u{301}\u{306}\u{307}\
        \u{30A}\u{323}\u{327}\u{328}\u{344}\u{34F}\u{483}\u{94D}\u{E48}\u{F71}\u{F73}\u{3099}かカーゝ中𠀀\
        가각\u{1161}\u{11A8}😀\u{FDFA}\u{FFFD}\u{FFFE}\u{FFFF}\u{378}";
    let mut pieces: Vec<Vec<u8>> = common.chars().map(|c| c.to_string().into()).collect();
    pieces.extend([&b"\x80"[..], b"\xC3", b"\xE2\x82", b"\xED\xA0\x80"].map(<[u8]>::to_vec));
    let root: Vec<String> = ROOT.with(|root| root.clone());
    let mut own = icu.contractions();
    own.retain(|sequence| root.binary_search(sequence).is_err());
    for list in [&own, &own, &own, &root] {
        for _ in 0..10 {
            let sequence = rng.choice(list).map_or("", String::as_str);
            pieces.push(sequence.into());
            pieces.extend(sequence.chars().map(|c| c.to_string().into_bytes()));
        }
    }
    pieces.extend((0..20).map(|_| rng.char('\u{80}'..'\u{3400}').to_string().into_bytes()));
    pieces
}

thread_local! {
    static ROOT: Vec<String> = open("icu:und").contractions();
}

fn check_pair(icu: &Icu, name: &str, a: &[u8], b: &[u8]) {
    let show = || format!("{name}: {} and {}", a.escape_ascii(), b.escape_ascii());
    for pad in [false, true] {
        let (key, other) = (plain_key(icu, a, pad), plain_key(icu, b, pad));
        let fast = collect(|sink| icu.write_key(a, mode(pad), sink));
        assert_eq!(fast, key, "key, pad {pad}, {}", show());
        let order = icu.compare(a, b, mode(pad));
        assert_eq!(order, key.cmp(&other), "compare, pad {pad}, {}", show());
        let mut prefix = [0; 5];
        let mut sink = Sink::prefix(&mut prefix);
        icu.write_key(a, mode(pad), &mut sink);
        assert_eq!(sink.kept(), &key[..key.len().min(5)], "prefix, {}", show());
        if str::from_utf8(a).is_ok() {
            let stem = collect(|sink| icu.write_stem(a, mode(pad), sink));
            let longer = plain_key(icu, &[a, b].concat(), pad);
            let starts = key.starts_with(&stem) && longer.starts_with(&stem);
            assert!(starts, "stem, pad {pad}, {}", show());
        }
    }
}

fn check(name: &str, pairs: usize, rng: &mut Rng) {
    let icu = open(name);
    let pieces = pieces(&icu, rng);
    for _ in 0..pairs {
        let few: Vec<&[u8]> = (0..4).map(|_| &**rng.choice(&pieces).unwrap()).collect();
        let mut text = || -> Vec<u8> {
            let len = rng.usize(0..4);
            (0..len)
                .flat_map(|_| few[rng.usize(..4)])
                .copied()
                .collect()
        };
        let (start, a, b) = (text(), text(), text());
        check_pair(&icu, name, &[&*start, &a].concat(), &[start, b].concat());
    }
}

/// More pairs are tried if `COLLATRIX_TEST_SCALE` is set to a number above 1.
fn scale() -> usize {
    std::env::var("COLLATRIX_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap())
}

#[test]
fn agrees_with_icu4x_in_every_locale() {
    let mut entries = Catalog::new().entries(Dialect::Icu).unwrap();
    entries.sort_by_cached_key(|entry| entry.order().unwrap().digest());
    entries.dedup_by(|a, b| a.agrees_with(b));
    assert!(entries.len() > 95, "{} orders", entries.len());
    let mut rng = Rng::with_seed(1);
    for entry in entries {
        check(entry.info.name(), 1000 * scale(), &mut rng);
    }
}

#[test]
fn agrees_with_icu4x_under_every_option() {
    let keys = [
        &["ka-noignore", "ka-shifted"][..],
        &["kb-false", "kb-false", "kb-true"],
        &["kc-false", "kc-true"],
        &["kf-false", "kf-lower", "kf-upper"],
        &["kk-false", "kk-true"],
        &["kn-false", "kn-true"],
        &[
            "ks-level1",
            "ks-level2",
            "ks-level3",
            "ks-level4",
            "ks-identic",
        ],
        &["kv-space", "kv-punct", "kv-symbol", "kv-currency"],
    ];
    let locales = ["und", "und", "cs", "da", "el", "ja", "lt", "en-US-posix"];
    let mut rng = Rng::with_seed(2);
    for _ in 0..200 {
        let chosen = keys.map(|values| *rng.choice(values).unwrap()).join("-");
        let name = format!("icu:{}-u-{chosen}", rng.choice(locales).unwrap());
        check(&name, 400 * scale(), &mut rng);
    }
}

#[test]
fn knows_nearly_every_character_and_bounds_its_key() {
    for name in ["icu:und", "icu:zh", "icu:ko", "icu:ru-u-kf-upper"] {
        let icu = open(name);
        let mut handed_over = 0;
        for c in '\0'..='\u{FFFF}' {
            let text = c.to_string();
            handed_over += usize::from(icu.cache.char_at(text.as_bytes(), 0).0.hands_over());
            let key = collect(|sink| icu.write_key(text.as_bytes(), mode(false), sink));
            assert_eq!(key, plain_key(&icu, text.as_bytes(), false), "{name} {c:?}");
        }
        assert!(handed_over < 20, "{name} hands over {handed_over}");
    }
    let icu = open("icu:und-u-ka-shifted-kc-ks-identic-kv-currency");
    for c in '\0'..='\u{1FFFF}' {
        let key = plain_key(&icu, c.to_string().as_bytes(), true);
        assert!(key.len() <= icu.max_key_len(1) / 2, "{c:?}");
    }
}

#[test]
fn long_runs_keep_their_order() {
    for keys in [
        "kf-false",
        "kf-upper",
        "kc-kf-upper",
        "kc-kf-lower",
        "ks-level4",
    ] {
        let name = format!("icu:en-u-{keys}");
        let icu = open(&name);
        // One capital, ever later in the string: the keys must rise or fall all the way.
        let texts = (0..260).map(|at| format!("{}A{}", "a".repeat(at), "a".repeat(260 - at)));
        let texts: Vec<_> = texts.map(String::into_bytes).collect();
        for pair in texts.windows(2) {
            check_pair(&icu, &name, &pair[0], &pair[1]);
            for pad in [false, true] {
                let rises = plain_key(&icu, &pair[0], pad) < plain_key(&icu, &pair[1], pad);
                assert_eq!(rises, keys.contains("upper"), "{name}");
            }
        }
    }
}

#[test]
fn a_full_cache_hands_over() {
    let icu = open("icu:und");
    let texts: Vec<String> = ('\u{20000}'..'\u{26000}')
        .map(|c| format!("{c}é"))
        .collect();
    for pair in texts.windows(2) {
        check_pair(&icu, "icu:und", pair[0].as_bytes(), pair[1].as_bytes());
    }
    let handed_over = |text: &&String| icu.cache.char_at(text.as_bytes(), 0).0.hands_over();
    assert!(texts.iter().filter(handed_over).count() > 10_000);
}
