//! Lists CLDR's locales, so that an unknown one can be told from one that sorts in root order, and
//! their alphabets, which advice must keep apart.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use roxmltree::{Document, ParsingOptions};

use crate::engines::install;

const CLDR: &str = "/usr/share/unicode/cldr/common";
/// A larger set is a syllabary, or Han.
const MOST_LETTERS: usize = 100;

fn with_xml<T>(path: &str, read: impl FnOnce(&Document) -> T) -> Result<T> {
    let text = fs::read_to_string(Path::new(CLDR).join(path)).with_context(|| path.to_owned())?;
    let options = ParsingOptions {
        allow_dtd: true,
        ..Default::default()
    };
    Ok(read(&Document::parse_with_options(&text, options)?))
}

fn locales(folder: &str) -> Result<BTreeSet<String>> {
    let files = fs::read_dir(Path::new(CLDR).join(folder))?;
    let names = files.filter_map(|file| file.ok()?.file_name().into_string().ok());
    let names = names.filter_map(|name| Some(name.strip_suffix(".xml")?.to_owned()));
    Ok(names.filter(|name| name != "root").collect())
}

fn join(words: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(words).join(" ")
}

/// The letters beyond ASCII of each language, and of each of its other scripts.
fn alphabets() -> Result<BTreeMap<String, String>> {
    let mut alphabets = BTreeMap::new();
    for locale in locales("main")? {
        let has_region = locale.split('_').skip(1).any(|subtag| subtag.len() != 4);
        let set = with_xml(&format!("main/{locale}.xml"), |xml| {
            let mut sets = xml.descendants();
            let main =
                sets.find(|n| n.has_tag_name("exemplarCharacters") && !n.has_attribute("type"));
            main.and_then(|node| node.text())
                .unwrap_or_default()
                .to_owned()
        })?;
        // Items of several characters are digraphs, escapes and ranges of syllables.
        let items = set.trim_matches(['[', ']']).split_whitespace();
        let letters = items.filter_map(|item| item.parse::<char>().ok());
        let letters = Vec::from_iter(letters.filter(|c| !c.is_ascii() && c.is_alphabetic()));
        if !has_region && (1..=MOST_LETTERS).contains(&letters.len()) {
            alphabets.insert(locale.replace('_', "-"), String::from_iter(letters));
        }
    }
    Ok(alphabets)
}

fn write(file: &str, mut json: serde_json::Value) -> Result<()> {
    json["command"] = "cargo xtask icu-locales".into();
    json["origin"] = "the Unicode Consortium's CLDR 41, under the Unicode licence".into();
    crate::save(
        &format!("resources/collations/{file}"),
        format!("{json:#}\n"),
    )
}

pub fn run() -> Result<()> {
    install::debian(&["unicode-cldr-core"])?;
    write(
        "alphabets.json",
        serde_json::json!({ "alphabets": alphabets()? }),
    )?;
    let likely: BTreeMap<String, String> = with_xml("supplemental/likelySubtags.xml", |xml| {
        let pair = |node: roxmltree::Node| {
            let script = node.attribute("to")?.split('_').nth(1)?;
            Some((node.attribute("from")?.to_owned(), script.to_owned()))
        };
        xml.descendants().filter_map(pair).collect()
    })?;
    let mut languages = BTreeMap::<String, BTreeSet<String>>::new();
    for locale in locales("main")? {
        let mut subtags = locale.split('_');
        let language = subtags.next().unwrap_or_default();
        let scripts = languages.entry(language.to_owned()).or_default();
        scripts.extend(likely.get(language).cloned());
        scripts.extend(subtags.filter(|s| s.len() == 4).map(str::to_owned));
    }
    let regions: BTreeSet<String> = with_xml("main/en.xml", |xml| {
        let regions = xml.descendants().filter(|n| n.has_tag_name("territory"));
        let codes = regions.filter_map(|node| node.attribute("type"));
        codes.filter(|c| *c != "ZZ").map(str::to_owned).collect()
    })?;
    let (mut tailored, mut normalized) = (Vec::new(), Vec::new());
    for language in locales("collation")?
        .into_iter()
        .filter(|l| !l.contains('_'))
    {
        let rules = with_xml(&format!("collation/{language}.xml"), |xml| {
            let mut rules = xml.descendants().filter(|node| node.has_tag_name("cr"));
            let is_standard = |of: roxmltree::Node| {
                of.attribute("type") == Some("standard") && !of.has_attribute("alt")
            };
            let standard = rules.find(|cr| cr.parent().is_some_and(is_standard));
            standard.map(|cr| cr.text().unwrap_or_default().to_owned())
        })?;
        if let Some(rules) = rules {
            normalized.extend(
                rules
                    .contains("[normalization on]")
                    .then(|| language.clone()),
            );
            tailored.push(language);
        }
    }
    let languages: BTreeMap<_, _> = languages.into_iter().map(|(l, s)| (l, join(s))).collect();
    let json = serde_json::json!({
        "languages": languages,
        "normalized": join(normalized),
        "regions": join(regions),
        "tailored": join(tailored),
    });
    write("icu-locales.json", json)
}
