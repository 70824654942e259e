//! Checks the `mysql` dialect against other projects' captures of MySQL 8. docs/mysql.md describes
//! the folder that holds them.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use collatrix::charset::OnError;
use collatrix::{Catalog, Charset, Collation, Dialect, Encoded, Pad, WeightStrings};

use super::Failures;
use super::ducet::hex;
use crate::engines::{self, install, unhex};

/// The rows of a table after its heading.
fn rows(path: &Path) -> Result<Vec<Vec<String>>> {
    let text = fs::read_to_string(path).with_context(|| format!("cannot read {path:?}"))?;
    let fields = |line: &str| line.split('\t').map(str::to_owned).collect();
    Ok(text.lines().skip(1).map(fields).collect())
}

fn check_catalog(folder: &Path) -> Result<usize> {
    let (catalog, rows) = (Catalog::new(), rows(&folder.join("collations.tsv"))?);
    for row in &rows {
        let info = catalog.info(&format!("mysql:{}", row[0]))?;
        let is_default = info.charset().default_collation() == Some(info.name());
        let ours = (info.bare_name(), info.charset().bare_name(), info.id());
        ensure!(
            ours == (&*row[0], &*row[1], Some(row[2].parse()?))
                && is_default == (row[3] == "Yes")
                && (info.pad() == Pad::Space) == (row[4] == "PAD SPACE"),
            "MySQL has {row:?}, and the catalog {info:?}"
        );
    }
    let listed = catalog.list(Dialect::Mysql)?.len();
    ensure!(listed == rows.len(), "the catalog has {listed} collations");
    Ok(listed)
}

/// Checks `compare` and keys on neighbours in MySQL's order of all characters. Unless `full`, it
/// skips the inside of long runs.
fn check_ranks(ours: &Collation, path: &Path, full: bool) -> Result<usize> {
    let mut ranked = Vec::new();
    for row in rows(path)? {
        let (first, last) = (hex(&row[0])?, hex(&row[1])?);
        let (rank, step): (i64, i64) = (row[2].parse()?, row[3].parse()?);
        let codes = (first..=last).filter(|&code| full || code - first < 2 || last - code < 2);
        let chars = codes.filter_map(char::from_u32);
        ranked.extend(chars.map(|c| (rank + step * i64::from(u32::from(c) - first), c)));
    }
    ranked.sort();
    let (mut key, mut previous_key) = (Vec::new(), Vec::new());
    let (mut buffer, mut previous_buffer, mut wrong) = ([0; 4], [0; 4], Vec::new());
    for (at, &(rank, c)) in ranked.iter().enumerate() {
        let text = &*c.encode_utf8(&mut buffer);
        std::mem::swap(&mut key, &mut previous_key);
        key.clear();
        ours.write_key(text, &mut key);
        if let Some(&(previous_rank, previous)) = ranked[..at].last() {
            let expected = previous_rank.cmp(&rank);
            let compared = ours.compare(&*previous.encode_utf8(&mut previous_buffer), text);
            if compared != expected || previous_key.cmp(&key) != expected {
                wrong.push((previous.escape_unicode(), expected, c.escape_unicode()));
            }
        }
    }
    let examples = wrong.iter().take(8);
    let examples: Vec<_> = examples.map(|(a, o, b)| format!("{a} {o:?} {b}")).collect();
    ensure!(
        wrong.is_empty() && !ranked.is_empty(),
        "{} of {} characters are misplaced; MySQL has {}",
        wrong.len(),
        ranked.len(),
        examples.join(", ")
    );
    Ok(ranked.len())
}

fn check_weight_string(ours: &Collation, weights: &WeightStrings, row: &[String]) -> Result<()> {
    let (text, expected) = (String::from_utf8(unhex(&row[2])?)?, unhex(&row[3])?);
    let (from, to) = (Charset::utf8(), ours.info().charset());
    let (bytes, _) = from.convert(text.as_bytes(), to, OnError::Replace)?;
    let found = weights.of(&Encoded(&bytes))?;
    let at = found.iter().zip(&expected).take_while(|(a, b)| a == b);
    let at = at.count() & !1;
    let near = |bytes: &[u8]| engines::hex(&bytes[at..bytes.len().min(at + 12)]);
    ensure!(
        found == expected,
        "at byte {at} of the text in {}, the weights are {} and MySQL's {}",
        row[1],
        near(&found),
        near(&expected)
    );
    Ok(())
}

pub fn verify(folder: &Path, full: bool) -> Result<()> {
    let collations = check_catalog(folder)?;
    let unpacked = tempfile::tempdir()?;
    let mut tar = Command::new("tar");
    tar.arg("-xf").arg(folder.join("captures.tar.xz"));
    install::output(tar.arg("-C").arg(unpacked.path()))?;
    let (mut failures, mut checked) = (Failures::default(), BTreeSet::new());
    let (mut tables, mut characters, mut strings) = (0, 0, 0);
    for file in fs::read_dir(unpacked.path().join("ranks"))? {
        let path = file?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let ours = Collation::named(&format!("mysql:{}", name.trim_end_matches(".ranks.tsv")))?;
        let ranked = failures.note(ours.name(), check_ranks(&ours, &path, full));
        (tables, characters) = (tables + 1, characters + ranked.unwrap_or(0));
        checked.insert(ours.name().to_owned());
    }
    let mut by_name: BTreeMap<String, Vec<Vec<String>>> = BTreeMap::new();
    for file in fs::read_dir(unpacked.path().join("weight_strings"))? {
        for row in rows(&file?.path())? {
            by_name.entry(row[0].clone()).or_default().push(row);
        }
    }
    for (name, rows) in by_name {
        let ours = Collation::named(&format!("mysql:{name}"))?;
        let weights = WeightStrings::new(&ours)?;
        let check = |row: &Vec<String>| check_weight_string(&ours, &weights, row);
        failures.note(ours.name(), rows.iter().try_for_each(check));
        strings += rows.len();
        checked.insert(ours.name().to_owned());
    }
    ensure!(tables > 0 && strings > 0, "the archive holds no captures");
    println!(
        "MySQL: {} of {collations} collations have captures: {characters} characters in {tables} \
         orders, and {strings} weight strings",
        checked.len(),
    );
    failures.finish()
}
