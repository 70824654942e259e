//! Checks the providers `icu` and `builtin`, and the case mappings of all three.

use std::collections::{BTreeMap, HashSet};
use std::fs;

use anyhow::{Result, ensure};
use collatrix::{Catalog, Collation, Dialect, Fidelity};

use super::check;
use crate::engines::icu72::Icu72;
use crate::engines::sample::Sample;
use crate::engines::{Postgres, Server};

/// For each language that ICU 72 orders otherwise, the characters that the difference touches.
const RETAILORED: &str = "tests/data/icu72_retailored.tsv";
/// Checked in every run.
const USUAL: &str = "und-x-icu de-DE-x-icu sv-SE-x-icu cs-CZ-x-icu";
/// Each is made both deterministic and not.
const TAGS: &str = "und-u-ks-level1 und-u-ks-level2 und-u-kc-ks-level1 und-u-ks-identic \
    en-u-ka-shifted en-u-ka-shifted-ks-level4 und-u-kn de-u-co-phonebk en-u-kf-upper fr-CA";

/// Prints the differences, and counts the collation if it has any.
fn differs(
    server: &mut Postgres,
    sql_name: &str,
    ours: &Collation,
    texts: &[String],
    pairs: &mut usize,
) -> Result<usize> {
    let report = check::neighbours(server, sql_name, ours, texts)?;
    *pairs += report.pairs;
    if !report.differences.is_empty() {
        println!("{}: {report}", ours.name());
    }
    Ok(usize::from(!report.differences.is_empty()))
}

fn retailored() -> Result<BTreeMap<String, Vec<std::ops::RangeInclusive<char>>>> {
    let code = |digits: &str| char::from_u32(u32::from_str_radix(digits, 16).ok()?);
    let range = |text: &str| {
        let (first, last) = text.split_once('-').unwrap_or((text, text));
        Some(code(first)?..=code(last)?)
    };
    let mut all = BTreeMap::new();
    for line in fs::read_to_string(crate::root().join(RETAILORED))?
        .lines()
        .skip(1)
    {
        let fields: Vec<&str> = line.split('\t').collect();
        let ranges: Option<Vec<_>> = fields[1].split(' ').map(range).collect();
        let ranges =
            ranges.ok_or_else(|| anyhow::anyhow!("{RETAILORED} has a bad line: {line}"))?;
        all.extend(
            fields[0]
                .split(' ')
                .map(|language| (language.to_owned(), ranges.clone())),
        );
    }
    Ok(all)
}

/// On PostgreSQL 15, whose ICU is the nearer to the pinned data. Returns how many collations differ.
pub fn icu(server: &mut Postgres, sample: &mut Sample, full: bool) -> Result<usize> {
    let (known, retailored) = (Icu72::load()?, retailored()?);
    let mut strings = sample.strings(if full { 30_000 } else { 8_000 });
    strings.retain(|text| known.must_agree(text));
    let characters = known
        .settled
        .iter()
        .filter(|c| ('\u{1}'..'\u{F0000}').contains(*c));
    let all: Vec<String> = strings
        .iter()
        .cloned()
        .chain(characters.map(char::to_string))
        .collect();
    let mut chosen = Vec::new();
    for info in Catalog::new().list(Dialect::Postgres)? {
        let is_usual = USUAL.split(' ').any(|name| name == info.bare_name());
        let is_icu = info.bare_name().ends_with("-x-icu") && info.fidelity() == Fidelity::Versioned;
        if is_icu && (full || is_usual || sample.rng.u8(..100) == 0) {
            chosen.push((info.bare_name().to_owned(), Collation::named(info.name())?));
        }
    }
    for (tag, deterministic) in TAGS.split(' ').flat_map(|tag| [(tag, true), (tag, false)]) {
        if full || sample.rng.u8(..4) == 0 {
            let options = format!("provider=icu,locale='{tag}',deterministic={deterministic}");
            let name = format!("{tag} {deterministic}");
            server.execute(&format!("CREATE COLLATION \"{name}\" ({options})"))?;
            chosen.push((name, Collation::named(&format!("postgres:{options}"))?));
        }
    }
    let (mut seen, mut pairs, mut failed) = (HashSet::new(), 0, 0);
    for (sql_name, ours) in &chosen {
        let language = ours.info().locale().unwrap_or_default().split('-').next();
        let rows = language
            .into_iter()
            .chain(["*"])
            .filter_map(|key| retailored.get(key));
        let changed: Vec<_> = rows.flatten().collect();
        // Most names share the root's order, for which one look at every character is enough.
        let is_new = seen.insert((ours.descriptor().fingerprint(), language));
        let mut texts = if is_new { all.clone() } else { strings.clone() };
        let is_changed = |c: char| changed.iter().any(|range| range.contains(&c));
        texts.retain(|text| !text.contains(is_changed));
        failed += differs(server, sql_name, ours, &texts, &mut pairs)?;
    }
    println!(
        "ICU: {} collations, {pairs} pairs; {failed} differ",
        chosen.len()
    );
    Ok(failed)
}

/// The collations that go by bytes. Returns how many differ.
pub fn builtin(server: &mut Postgres, sample: &mut Sample, full: bool) -> Result<usize> {
    let mut texts = sample.strings(8_000);
    texts.extend(
        check::every_character()
            .into_iter()
            .step_by(if full { 1 } else { 37 }),
    );
    server.add_locales(&["C.UTF-8"])?;
    let (mut pairs, mut failed) = (0, 0);
    for name in [
        "C",
        "POSIX",
        "ucs_basic",
        "C.UTF-8",
        "pg_c_utf8",
        "pg_unicode_fast",
    ] {
        let ours = Collation::named(&format!("postgres:{name}"))?;
        failed += differs(server, name, &ours, &texts, &mut pairs)?;
    }
    println!("byte orders: {pairs} pairs; {failed} collations differ");
    Ok(failed)
}

/// `lower`, `upper` and `initcap` under these collations. Returns how many mappings differ.
pub fn case(server: &mut Postgres, names: &[&str], sample: &mut Sample) -> Result<usize> {
    let known = Icu72::load()?;
    let mut texts = sample.strings(10_000);
    texts.extend(('\u{1}'..'\u{3400}').map(String::from));
    // A dot after a capital I is left out: ICU4C 72 drops it from a Turkish title, and ICU4X does not.
    texts.retain(|text| known.must_agree(text) && !text.contains("I\u{307}"));
    type Mapping = fn(&Collation, &str) -> String;
    let mappings: [(&str, Mapping); 3] = [
        ("lower", Collation::lower),
        ("upper", Collation::upper),
        ("initcap", Collation::initcap),
    ];
    let mut failed = 0;
    for name in names {
        let ours = Collation::named(&format!("postgres:{name}"))?;
        for (function, map) in mappings {
            let sql =
                format!("SELECT {function}(s COLLATE \"{name}\") FROM unnest($1::text[]) AS s");
            let rows = server.client().query(&sql, &[&texts])?;
            ensure!(rows.len() == texts.len(), "the server lost rows");
            let answers = texts
                .iter()
                .zip(rows.iter().map(|row| row.get::<_, &str>(0)));
            // A later Unicode gave a few letters a partner, which ICU 72 does not have.
            let is_wrong = |ours: String, theirs| ours != theirs && known.must_agree(&ours);
            let mut wrong: Vec<_> = answers
                .filter(|(t, a)| is_wrong(map(&ours, t), *a))
                .collect();
            wrong.sort_by_key(|(text, _)| text.len());
            for (text, answer) in wrong.iter().take(4) {
                let (count, ours) = (wrong.len(), map(&ours, text));
                println!(
                    "{name} ({count} differ): {function}({text:?}) is {answer:?}, not {ours:?}"
                );
            }
            failed += usize::from(!wrong.is_empty());
        }
    }
    let (version, count) = (server.version()?, texts.len());
    println!(
        "{version}: case of {count} strings in {} collations; {failed} mappings differ",
        names.len()
    );
    Ok(failed)
}
