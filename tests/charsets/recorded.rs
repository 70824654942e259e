//! Every table against the digests of its engine's answers, which `cargo xtask charsets record` writes.

use std::collections::BTreeSet;

use collatrix::Charset;
use collatrix::charset::OnError;
use xxhash_rust::xxh3::xxh3_64;

use crate::charset;

#[derive(Default)]
struct Tally(usize, u64);

impl Tally {
    fn add(&mut self, bytes: &[u8], text: &str) {
        let key = [&[0; 4][bytes.len()..], bytes, text.as_bytes()].concat();
        (self.0, self.1) = (self.0 + 1, self.1.wrapping_add(xxh3_64(&key)));
    }
}

/// Sequences of one and two bytes, and the longer ones that any engine assigns.
fn candidates(charset: Charset) -> Vec<Vec<u8>> {
    let mut all: Vec<Vec<u8>> = (1..=0xFF).map(|byte| vec![byte]).collect();
    let grid =
        |a: Vec<u8>, b: std::ops::RangeInclusive<u8>| b.map(move |b| [&a[..], &[b]].concat());
    let euc = |head| grid(head, 0xA1..=0xFE).flat_map(move |head| grid(head, 0xA1..=0xFE));
    if charset.max_bytes() > 1 {
        let leads = (0x80..=0xFF).filter(|&lead| !charset.validate(&[lead]).is_valid());
        all.extend(leads.flat_map(|lead| grid(vec![lead], 0..=0xFF)));
    }
    match charset.bare_name() {
        "GB18030" | "gb18030" => all.extend(
            grid(vec![], 0x81..=0x84)
                .flat_map(|head| grid(head, 0x30..=0x39))
                .flat_map(|head| grid(head, 0x81..=0xFE))
                .flat_map(|head| grid(head, 0x30..=0x39)),
        ),
        "EUC_TW" => all.extend(grid(vec![0x8E], 0xA1..=0xB0).flat_map(euc)),
        _ if charset.max_bytes() > 2 => all.extend(euc(vec![0x8F])),
        _ => {}
    }
    all
}

#[test]
fn every_table_gives_its_engines_answers() {
    let mut tables = 0;
    for line in include_str!("recorded.tsv").lines().skip(1) {
        let (name, expected) = line.split_once('\t').unwrap();
        let charset = charset(name);
        let [mut valid, mut decoded, mut encoded] = <[Tally; 3]>::default();
        let mut chars = BTreeSet::new();
        for bytes in candidates(charset) {
            if !charset.validate(&bytes).is_valid() {
                continue;
            } else if bytes.len() <= 2 {
                valid.add(&bytes, "");
            }
            let utf8 = charset.convert(&bytes, Charset::utf8(), OnError::Skip);
            let text = utf8
                .as_ref()
                .map_or("", |(utf8, _)| str::from_utf8(utf8).unwrap());
            if !text.is_empty() {
                decoded.add(&bytes, text);
                chars.extend(text.chars().filter(|&c| c > '\u{FFFF}'));
            }
        }
        for c in ('\u{1}'..='\u{FFFF}')
            .chain(chars)
            .filter(|&c| charset.can_hold_char(c))
        {
            let text = c.to_string();
            encoded.add(&charset.encode(&text).unwrap(), &text);
        }
        let found = [valid, decoded, encoded].map(|Tally(n, sum)| format!("{n}:{sum:016x}"));
        assert_eq!(found.join("\t"), expected, "{name}");
        tables += 1;
    }
    assert_eq!(tables, 209);
}

#[test]
fn the_version_is_the_digest_of_the_files() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/resources/charsets");
    let read = |name: &str| std::fs::read_to_string(format!("{folder}/{name}")).unwrap();
    let mut all = read("charsets.json");
    // A line may name a feature after its mapping.
    for name in read("mappings.rs")
        .lines()
        .filter_map(|line| line.split('"').nth(1))
    {
        all += read(&format!("mappings/{name}.txt"))
            .split_once('\n')
            .unwrap()
            .1;
    }
    let version = format!("1-{:016x}", xxh3_64(all.as_bytes()));
    assert_eq!(collatrix::charset::version(), version);
}
