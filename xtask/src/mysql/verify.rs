//! Checks the `mariadb` dialect against a live server, and records answers for `cargo test`.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt::Write;

use anyhow::{Result, ensure};
use collatrix::{Catalog, Charset, Collation, Dialect, Encoded, Pad, WeightStrings};

use super::Failures;
use crate::corpus;
use crate::engines::order::Live;
use crate::engines::sample::Sample;
use crate::engines::{Mariadb, Server, hex};

/// Checked in every run: one of each kind, and those with quirks.
const USUAL: &str = "utf8mb4_general_ci utf8mb4_unicode_ci utf8mb4_bin utf8mb4_uca1400_as_cs \
    utf8mb4_uca1400_czech_nopad_ai_cs utf16_unicode_520_ci utf8mb4_thai_520_w2 latin1_swedish_ci \
    latin1_german2_ci latin2_czech_cs cp1250_czech_cs tis620_thai_ci sjis_japanese_ci \
    big5_chinese_ci latin7_general_ci binary";

type Text = Vec<u8>;

/// An expression that reads some bytes as text in a collation.
fn collated(bytes: &str, ours: &Collation) -> String {
    let (charset, name) = (ours.info().charset().bare_name(), ours.info().bare_name());
    format!("CONVERT({bytes} USING `{charset}`) COLLATE `{name}`")
}

/// How each text compares with the next, by the server's operators.
fn neighbours(server: &mut Mariadb, ours: &Collation, texts: &[Text]) -> Result<Vec<Ordering>> {
    server.execute(
        "CREATE OR REPLACE TABLE pairs (a VARBINARY(200), b VARBINARY(200)) ENGINE = MyISAM",
    )?;
    let row = |pair: &[Text]| format!("(x'{}',x'{}')", hex(&pair[0]), hex(&pair[1]));
    let rows: Vec<String> = texts.windows(2).map(row).collect();
    server.execute(&format!("INSERT INTO pairs VALUES {}", rows.join(",")))?;
    let (a, b) = (collated("a", ours), collated("b", ours));
    let signs = server.query(&format!(
        "SELECT GROUP_CONCAT(IF({a} = {b}, '=', IF({a} < {b}, '<', '>')) SEPARATOR '') FROM pairs"
    ))?;
    let signs = signs[0].bytes(0)?;
    ensure!(signs.len() == rows.len(), "the server lost rows");
    Ok(signs.iter().map(|sign| sign.cmp(&b'=')).collect())
}

/// Sorts the texts, and has the server confirm each step, for `compare` and for keys.
fn check_operators(server: &mut Mariadb, ours: &Collation, texts: &[Text]) -> Result<usize> {
    let mut texts = texts.to_vec();
    texts.sort_by_cached_key(|text| ours.key(&Encoded(text)));
    let answers = neighbours(server, ours, &texts)?;
    let wrong = texts.windows(2).zip(&answers).filter(|(pair, answer)| {
        let (a, b) = (Encoded(&pair[0]), Encoded(&pair[1]));
        [ours.compare(&a, &b), ours.key(&a).cmp(&ours.key(&b))] != [**answer; 2]
    });
    let wrong = wrong.map(|(pair, is)| format!("{} {is:?} {}", hex(&pair[0]), hex(&pair[1])));
    let mut wrong: Vec<String> = wrong.collect();
    wrong.sort_by_key(String::len);
    let (count, examples) = (wrong.len(), wrong[..wrong.len().min(4)].join(", "));
    ensure!(
        count == 0,
        "{count} pairs differ; the server has {examples}"
    );
    Ok(answers.len())
}

/// Checks `WEIGHT_STRING`, text by text.
fn check_weights(
    server: &mut Mariadb,
    ours: &Collation,
    table: &str,
    texts: &[Text],
) -> Result<()> {
    let weights = WeightStrings::new(ours)?;
    let sql = format!("SELECT WEIGHT_STRING({}) FROM {table}", collated("s", ours));
    let rows = server.query(&sql)?;
    ensure!(rows.len() == texts.len(), "the server lost rows");
    for (text, row) in texts.iter().zip(rows) {
        let (found, expected) = (weights.of(&Encoded(text))?, row.bytes(0)?);
        let at = found
            .iter()
            .zip(expected)
            .take_while(|(a, b)| a == b)
            .count();
        let near = |bytes: &[u8]| hex(&bytes[at & !1..bytes.len().min(at + 12)]);
        ensure!(
            found == expected,
            "from byte {at}, {:.60} weighs {}, and on the server {}",
            hex(text),
            near(&found),
            near(expected)
        );
    }
    Ok(())
}

fn store(server: &mut Mariadb, table: &str, texts: &[Text]) -> Result<()> {
    server.execute(&format!(
        "CREATE OR REPLACE TABLE {table} (s BLOB) ENGINE = MyISAM"
    ))?;
    let rows: Vec<String> = texts.iter().map(|t| format!("(x'{}')", hex(t))).collect();
    server.execute(&format!("INSERT INTO {table} VALUES {}", rows.join(",")))
}

/// Every well-formed character, those with no meaning in Unicode too.
fn characters(charset: Charset) -> Vec<Text> {
    if charset.max_bytes() > 3 || charset.min_bytes() > 1 || charset.bare_name() == "utf8mb3" {
        let encode = |c: char| Some(charset.encode(&c.to_string()).ok()?.into_owned());
        return ('\0'..=char::MAX).filter_map(encode).collect();
    }
    let codes = (0..0x100u32)
        .chain(0x8000..0x1_0000)
        .chain(0x8F_0000..0x90_0000);
    let spell =
        |code: u32| code.to_be_bytes()[(code.leading_zeros() as usize / 8).min(3)..].to_vec();
    let is_one = |bytes: &Text| {
        collatrix::text::Text::new(charset, bytes).is_ok_and(|text| text.char_len() == 1)
    };
    codes.map(spell).filter(is_one).collect()
}

fn check_catalog(server: &mut Mariadb) -> Result<()> {
    let (catalog, rows) = (
        Catalog::new(),
        server.query(
            "SELECT full_collation_name, character_set_name, id, is_default \
             FROM information_schema.collation_character_set_applicability",
        )?,
    );
    for row in &rows {
        let info = catalog.info(&format!("mariadb:{}", row.text(0)?))?;
        let is_default = info.charset().default_collation() == Some(info.name());
        ensure!(
            (info.bare_name(), info.charset().bare_name()) == (row.text(0)?, row.text(1)?)
                && info.id() == Some(row.number(2)? as u32)
                && is_default == (row.get(3) == Some(b"Yes")),
            "the catalog's {info:?} is not the server's"
        );
    }
    let listed = catalog.list(Dialect::Mariadb)?.len();
    ensure!(listed == rows.len(), "the catalog has {listed} collations");
    Ok(())
}

/// Whether the server's ORDER BY follows its own operators. The catalog notes where it does not.
fn sorts_as_it_compares(ours: &Collation) -> bool {
    let info = ours.info();
    let is_padded_note = |note: &str| note.contains("PAD SPACE") && info.pad() == Pad::None;
    (info.note()).is_none_or(|note| !note.contains("ORDER BY") || is_padded_note(note))
}

pub fn verify(full: bool, only: Option<&str>) -> Result<()> {
    let (mut server, mut sample) = (Mariadb::start()?, Sample::fresh()?);
    check_catalog(&mut server)?;
    let mut by_charset: BTreeMap<&str, Vec<Collation>> = BTreeMap::new();
    for info in Catalog::new().list(Dialect::Mariadb)? {
        let is_usual = USUAL.split(' ').any(|name| name == info.bare_name());
        let is_wanted = only.map(|text| info.name().contains(text));
        if is_wanted.unwrap_or(full || is_usual || sample.rng.u8(..50) == 0) {
            let all = by_charset.entry(info.charset().name()).or_default();
            all.push(Collation::named(info.name())?);
        }
    }
    let (mut failures, mut checked, mut pairs) = (Failures::default(), 0, 0);
    for (name, collations) in by_charset {
        let charset = Charset::named(name)?;
        let survives = |c: char| {
            let text = c.to_string();
            (charset.encode(&text)).is_ok_and(|b| charset.decode(&b).is_ok_and(|t| t == text))
        };
        let strings = sample.strings_within(4000, survives);
        server.load(&strings)?;
        let encode = |text: &String| Ok(charset.encode(text)?.into_owned());
        let mut texts = strings.iter().map(encode).collect::<Result<Vec<Text>>>()?;
        store(&mut server, "strings", &texts)?;
        let (encoded, all) = (texts.clone(), characters(charset));
        // Past the first two planes nearly all weights are computed, so the operators are asked about
        // a sample, and `WEIGHT_STRING` about all. The mark keeps characters from contracting.
        let mark = charset.encode("!")?;
        let pages: Vec<Text> = all.chunks(512).map(|page| page.join(&*mark)).collect();
        store(&mut server, "pages", &pages)?;
        let (near, far) = all.split_at(all.len().min(0x1_F800));
        texts.extend(
            near.iter()
                .chain(sample.rng.choose_multiple(far, 3000))
                .cloned(),
        );
        for ours in collations {
            let mut check = || {
                let mut count = check_operators(&mut server, &ours, &texts)?;
                check_weights(&mut server, &ours, "strings", &encoded)?;
                check_weights(&mut server, &ours, "pages", &pages)?;
                if sorts_as_it_compares(&ours) {
                    let (charset, name) = (charset.bare_name(), ours.info().bare_name());
                    let ranks = Live::new(&mut server, charset, name).ranks_of_loaded()?;
                    let report = crate::engines::order::check_ranks(&ours, &strings, &ranks)?;
                    count += report.require_same("ORDER BY")?;
                }
                Ok(count)
            };
            pairs += failures.note(ours.name(), check()).unwrap_or(0);
            checked += 1;
        }
    }
    ensure!(checked > 0, "no collation was chosen");
    println!("{}: {checked} collations, {pairs} pairs", server.version()?);
    failures.finish()
}

pub fn record_answers() -> Result<()> {
    let (mut server, mut lines) = (Mariadb::start()?, String::new());
    for info in Catalog::new().list(Dialect::Mariadb)? {
        let ours = Collation::named(info.name())?;
        // The library only proposes the order: the server must confirm each step of it.
        let texts = corpus::sorted(&ours);
        let answers = neighbours(&mut server, &ours, &texts)?;
        let is_sorted = answers.iter().all(|answer| answer.is_le());
        ensure!(is_sorted, "{} is not the server's order", info.name());
        writeln!(
            lines,
            "{} {}",
            info.bare_name(),
            corpus::digest(&texts, answers)
        )?;
    }
    let path = crate::root().join("tests/dialects/answers/mariadb.txt");
    Ok(std::fs::write(path, lines)?)
}
