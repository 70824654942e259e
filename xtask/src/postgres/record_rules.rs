//! Gathers CLDR's rules for each language into one file, with their imports resolved.

use std::collections::BTreeMap;
use std::fs;

use anyhow::{Context, Result};
use collatrix::Tailoring;
use roxmltree::{Document, ParsingOptions};

use crate::engines::install;

const FOLDER: &str = "/usr/share/unicode/cldr/common/collation";
/// Longer rules list Han characters, or emoji.
const MOST_BYTES: usize = 16 << 10;
/// Types as files spell them, and as tags do.
const TYPES: [(&str, &str); 4] = [
    ("phonebook", "phonebk"),
    ("traditional", "trad"),
    ("dictionary", "dict"),
    ("gb2312han", "gb2312"),
];
/// Languages whose parent is not the root.
const HEIRS: [(&str, &str); 2] = [("nb", "no"), ("nn", "no")];

fn read(id: &str) -> Result<String> {
    let file = if id == "und" {
        "root".to_owned()
    } else {
        id.replace('-', "_")
    };
    fs::read_to_string(format!("{FOLDER}/{file}.xml")).with_context(|| format!("no file for {id}"))
}

fn rules(id: &str, kind: &str) -> Result<String> {
    let tailoring = Tailoring::from_ldml(&read(id)?, Some(kind))?;
    let mut parts = tailoring.rules().split("[import ");
    let mut all = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (tag, rest) = part.split_once(']').context("an import is not closed")?;
        let (id, kind) = tag.split_once("-u-co-").unwrap_or((tag, "standard"));
        let kind = TYPES.iter().find(|t| t.1 == kind).map_or(kind, |t| t.0);
        all += &format!("{}\n{rest}", rules(id, kind)?);
    }
    let lines = all.lines().map(|line| line.trim_matches([' ', '\t']));
    let lines = lines.filter(|line| !line.is_empty() && !line.starts_with('#'));
    Ok(lines.collect::<Vec<_>>().join("\n"))
}

pub fn all() -> Result<String> {
    install::debian(&["unicode-cldr-core"])?;
    let mut all = BTreeMap::new();
    for file in fs::read_dir(FOLDER)? {
        let name = file?.file_name().to_string_lossy().replace(".xml", "");
        let id = name.replace("root", "und").replace('_', "-");
        let (xml, allow_dtd) = (read(&id)?, true);
        let document = Document::parse_with_options(
            &xml,
            ParsingOptions {
                allow_dtd,
                ..Default::default()
            },
        )?;
        let named = |name| {
            document
                .descendants()
                .filter(move |node| node.has_tag_name(name))
        };
        let default = named("defaultCollation").find_map(|node| node.text());
        for node in named("collation").filter(|node| !node.has_attribute("alt")) {
            let kind = node.attribute("type").context("a collation has no type")?;
            if kind.starts_with("private") {
                continue;
            }
            let rules = Some(rules(&id, kind)?).filter(|rules| rules.len() <= MOST_BYTES);
            let short = TYPES.iter().find(|t| t.0 == kind).map_or(kind, |t| t.1);
            if kind == default.unwrap_or("standard") {
                all.insert(id.clone(), rules.clone());
            }
            if kind != "standard" {
                all.insert(format!("{id}-u-co-{short}"), rules);
            }
        }
    }
    for (heir, parent) in HEIRS {
        all.insert(heir.to_owned(), all[parent].clone());
    }
    Ok(serde_json::to_string_pretty(&all)? + "\n")
}
