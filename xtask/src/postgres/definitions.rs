//! What glibc's locale definitions say of which locales exist, and which are copies of others.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use anyhow::{Context, Result};

use crate::engines::install;

const SOURCES: &str = "/usr/share/i18n/locales";

/// A locale's full name, such as `sr_RS.UTF-8@latin` for `sr_RS@latin`.
pub fn with_codeset(name: &str, codeset: &str) -> String {
    let (base, modifier) = name.split_at(name.find('@').unwrap_or(name.len()));
    format!("{base}.{codeset}{modifier}")
}

/// The lines of one category of a locale's definition, without comments.
fn definition(name: &str, category: &str) -> Result<Vec<String>> {
    let path = format!("{SOURCES}/{name}");
    let text = fs::read_to_string(&path).with_context(|| format!("cannot read {path}"))?;
    let lines = text.lines().filter_map(|l| l.split('%').next());
    let lines = lines.map(str::trim).filter(|line| !line.is_empty());
    let lines = lines.skip_while(|line| *line != category).skip(1);
    let lines = lines.take_while(|line| !line.starts_with("END "));
    Ok(lines.map(str::to_owned).collect())
}

fn quoted<'a>(line: &'a str, keyword: &str) -> Option<&'a str> {
    line.strip_prefix(keyword)?.split('"').nth(1)
}

/// The definition that a locale's order is a plain copy of.
fn origin(name: &str) -> Result<String> {
    match &definition(name, "LC_COLLATE")?[..] {
        [only] => quoted(only, "copy").map_or(Ok(name.to_owned()), origin),
        _ => Ok(name.to_owned()),
    }
}

/// Whether a locale takes its case mapping from Turkish.
pub fn is_turkic(name: &str) -> Result<bool> {
    let lines = definition(name, "LC_CTYPE")?;
    let copied = lines.iter().find_map(|line| quoted(line, "copy"));
    Ok(name == "tr_TR" || copied.map_or(Ok(false), is_turkic)?)
}

/// Each locale that glibc supports, but C, with each of its codesets.
pub fn supported() -> Result<Vec<(String, String)>> {
    install::debian(&["locales"])?;
    let list = fs::read_to_string("/usr/share/i18n/SUPPORTED")?;
    let pairs = list.lines().filter_map(|line| line.split_once(' '));
    let pairs = pairs.filter(|&(name, _)| name != "C.UTF-8");
    let bare = |name: &str, codeset: &str| name.replace(&format!(".{codeset}"), "");
    Ok(pairs.map(|(n, c)| (bare(n, c), c.to_owned())).collect())
}

/// Every supported locale, under the one that stands for all that copy the same order.
pub fn groups() -> Result<BTreeMap<String, BTreeSet<String>>> {
    let mut by_origin = BTreeMap::<_, BTreeSet<_>>::new();
    for name in BTreeSet::from_iter(supported()?.into_iter().map(|(name, _)| name)) {
        by_origin.entry(origin(&name)?).or_default().insert(name);
    }
    let named = by_origin.into_iter().filter_map(|(origin, members)| {
        let best = members.get("en_US").or(members.get(&origin));
        Some((best.or(members.first())?.clone(), members))
    });
    Ok(named.collect())
}

/// The sequences that a locale's definition declares. They are only the questions to ask: whether
/// each is a contraction, and what it weighs, comes from the library.
pub fn declared_sequences(name: &str) -> Result<Vec<String>> {
    let mut sequences = Vec::new();
    for line in definition(name, "LC_COLLATE")? {
        if let Some(copied) = quoted(&line, "copy") {
            sequences.extend(declared_sequences(copied)?);
        } else if let Some(text) = quoted(&line, "collating-element") {
            let mut pieces = text.split("<U");
            let mut sequence = pieces.next().unwrap_or_default().to_owned();
            for piece in pieces {
                let (digits, rest) = piece.split_once('>').context("an unclosed <U")?;
                sequence.extend(char::from_u32(u32::from_str_radix(digits, 16)?));
                sequence.push_str(rest);
            }
            sequences.push(sequence);
        }
    }
    sequences.sort();
    sequences.dedup();
    Ok(sequences)
}
