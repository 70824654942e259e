//! Ranges lose no match, and separators separate, over the whole catalog.

use collatrix::Collation;
use collatrix::index::{self, ColumnOrder, CompositeKey};
use fastrand::Rng;

use crate::support::{distinct, named, scale, seed, words};

/// Families of pieces that contract, expand or match each other somewhere.
const PIECES: [&str; 8] = [
    "c|h|ch|C|H|č|d| ",
    "s|ss|ß|S|z|t|\t| ",
    "a|A|aa|å|ä|e|æ|\u{308}|\u{30A}",
    "l|L|ll|j|·|d|z|ž|-",
    "a| |\t|\0|\u{A0}|\u{AD}|_|0|1",
    "и|й|\u{306}|е|ё|Е|i|I|ı|İ",
    "เ|ก|่|か|ー|カ|中|😀|a",
    "क|ि|े|्|़|ู|ྲ|ཱ|\u{363}|m",
];

fn texts(rng: &mut Rng, family: &str, count: usize) -> Vec<String> {
    let pieces: Vec<_> = family.split('|').collect();
    let text = |_| {
        (0..rng.usize(..3 + 2 * scale().min(4)))
            .map(|_| pieces[rng.usize(..pieces.len())])
            .collect()
    };
    (0..count).map(text).collect()
}

/// Returns how many matches there were.
fn check(collation: &Collation, texts: &[String], failures: &mut Vec<String>) -> usize {
    let (name, keys) = (
        collation.name(),
        Vec::from_iter(texts.iter().map(|t| collation.key(t))),
    );
    let mut matches = 0;
    for prefix in texts.iter().filter(|text| text.chars().count() < 4).take(6) {
        let like = collation
            .like_with_escape(&format!("{prefix}%"), None)
            .unwrap();
        let (like_range, range) = (like.range(), collation.prefix_range(prefix));
        for (text, key) in texts.iter().zip(&keys) {
            let pairs = [
                (like.matches(text), &like_range),
                (collation.starts_with(text, prefix), &range),
            ];
            for (is_match, range) in pairs {
                matches += usize::from(is_match);
                let is_short_in = range
                    .clone()
                    .truncated(2)
                    .contains(&collation.truncated_key(text, 2));
                let is_lost = is_match && !(range.contains(key) && is_short_in);
                if is_lost || (!is_match && range.contains(key) && !range.needs_recheck()) {
                    failures.push(format!("{name}: {text:?} and the range of {prefix:?}"));
                }
            }
        }
    }
    for (pair, keys) in texts.windows(2).zip(keys.windows(2)).take(12) {
        let (low, high) = (pair[0].as_str(), pair[1].as_str());
        assert!(
            keys[0].len() <= collation.max_key_len(low.chars().count()),
            "{name}: {low:?}"
        );
        let (text, key) = (
            collation.separator(low, high),
            index::separator(&keys[0], &keys[1]),
        );
        assert!(
            [text.is_some(), key.is_some()] == [keys[0] < keys[1]; 2],
            "{name}: {pair:?}"
        );
        for separator in text
            .map(|len| collation.key(&collatrix::Utf8(&high.as_bytes()[..len])))
            .into_iter()
            .chain(key.map(Vec::from))
        {
            assert!(
                keys[0] < separator && separator <= keys[1],
                "{name}: {pair:?}"
            );
        }
    }
    matches
}

#[test]
fn ranges_lose_no_match_and_separators_separate() {
    let (mut rng, mut failures, mut matches) = (Rng::with_seed(seed()), Vec::new(), 0);
    let options = [
        "icu:cs-u-ks-level1",
        "icu:da-u-ks-level2+pad",
        "icu:und-u-kn-ka-shifted",
        "icu:hu-u-ks-level1+trim",
    ];
    for collation in distinct().into_iter().chain(options.map(named)) {
        for family in PIECES.iter().cycle().take(scale() * PIECES.len()) {
            matches += check(&collation, &texts(&mut rng, family, 40), &mut failures);
        }
    }
    failures.sort_by_key(String::len);
    assert!(
        failures.is_empty(),
        "{} failures:\n{}",
        failures.len(),
        failures[..failures.len().min(40)].join("\n")
    );
    assert!(matches > 500_000, "{matches}");
}

#[test]
fn a_word_is_in_the_range_of_each_of_its_beginnings() {
    let words = Vec::from_iter(words().into_iter().flat_map(|(_, words)| words));
    let (mut failures, mut matches) = (Vec::new(), 0);
    let made = [
        "firebird:UNICODE_CI_AI+locale=hi",
        "firebird:UNICODE_CI_AI+pad",
        "icu:und-u-ks-level1",
    ];
    for collation in distinct().into_iter().chain(made.map(named)) {
        for word in words
            .iter()
            .filter(|word| collation.info().charset().can_hold(word))
        {
            let key = collation.key(*word);
            let ends = word.char_indices().map(|(at, c)| at + c.len_utf8());
            for prefix in ends
                .map(|end| &word[..end])
                .filter(|prefix| collation.starts_with(*word, *prefix))
            {
                matches += 1;
                if !collation.prefix_range(prefix).contains(&key) {
                    failures.push(format!("{}: {word} and {prefix}", collation.name()));
                }
            }
        }
    }
    assert!(
        failures.is_empty(),
        "{} failures: {:#?}",
        failures.len(),
        &failures[..failures.len().min(40)]
    );
    assert!(matches > 1_000_000, "{matches}");
    let range = named("firebird:UNICODE_CI_AI").prefix_range("मलेश");
    assert!(!range.is_full() && !range.contains(&named("firebird:UNICODE_CI_AI").key("007")));
}

#[test]
fn a_range_is_narrow() {
    for name in [
        "mysql:utf8mb4_0900_ai_ci",
        "mysql:latin1_swedish_ci",
        "postgres:en_US.UTF-8",
        "icu:cs",
        "firebird:WIN_PTBR",
    ] {
        let collation = named(name);
        let range = collation.like("mon%").unwrap().range();
        let inside = ["mom", "money", "moon"].map(|text| range.contains(&collation.key(text)));
        assert_eq!(inside, [false, true, false], "{name}");
    }
}

#[test]
fn composite_keys_order_as_their_columns_do() {
    let (collation, mut rng) = (named("mysql:utf8mb4_bin"), Rng::with_seed(7));
    let texts = texts(&mut rng, PIECES[4], 120);
    let rows: Vec<_> = texts
        .iter()
        .map(|text| ((rng.u8(..8) > 0).then_some(text), rng.i64(-2..2)))
        .collect();
    for (descends, nulls_first) in [(false, false), (false, true), (true, false), (true, true)] {
        let order = if descends {
            ColumnOrder::DESCENDING
        } else {
            ColumnOrder::ASCENDING
        };
        let order = if nulls_first {
            order.nulls_first()
        } else {
            order.nulls_last()
        };
        let key = |(text, number): &(Option<&String>, i64)| {
            let mut key = CompositeKey::new();
            match text {
                Some(text) => key.text(&collation, *text, order),
                None => key.null(order),
            };
            key.integer(*number, ColumnOrder::ASCENDING);
            key
        };
        for (a, b) in rows.iter().flat_map(|a| rows.iter().map(move |b| (a, b))) {
            let first = match (a.0, b.0) {
                (Some(x), Some(y)) if descends => collation.compare(y, x),
                (Some(x), Some(y)) => collation.compare(x, y),
                (x, y) => (x.is_some() == nulls_first).cmp(&(y.is_some() == nulls_first)),
            };
            assert_eq!(
                key(a).cmp(&key(b)),
                first.then(a.1.cmp(&b.1)),
                "{a:?} {b:?}"
            );
        }
    }
}
