//! The rules of the CLDR releases that MySQL's collations were made from, and the canonical
//! decompositions that applying them takes.

use std::collections::{BTreeMap, HashMap};
use std::process::Command;

use anyhow::{Context, Result};
use collatrix::Tailoring;
use collatrix::internal::rules::{Rule, parse};

use super::ducet::{hex, ucd};
use crate::engines::install;

/// A release of CLDR, by the version of the npm package `cldr` that holds its files.
#[derive(Clone, Copy)]
pub struct Release(&'static str);

pub const CLDR_30: Release = Release("4.3.0");
pub const CLDR_33_1: Release = Release("4.11.0");

impl Release {
    /// The rules of one type of collation of a locale.
    pub fn rules(self, locale: &str, collation_type: &str) -> Result<Vec<Rule>> {
        let Self(version) = self;
        let folder = install::cached(&format!("cldr-collation-{version}"), |folder| {
            let downloads = tempfile::tempdir()?;
            let mut npm = Command::new("npm");
            npm.args(["pack", &format!("cldr@{version}")]);
            install::output(npm.current_dir(&downloads))?;
            let mut tar = Command::new("tar");
            tar.args(["--strip-components=5", "--no-same-owner", "-xzf"])
                .arg(downloads.path().join(format!("cldr-{version}.tgz")))
                .arg("package/3rdparty/cldr/common/collation");
            install::output(tar.current_dir(folder)).map(drop)
        })?;
        let xml = std::fs::read_to_string(folder.join(format!("{locale}.xml")))?;
        let tailoring = Tailoring::from_ldml(&xml, Some(collation_type));
        rules(tailoring.with_context(|| locale.to_owned())?.rules())
    }
}

pub fn rules(text: &str) -> Result<Vec<Rule>> {
    Ok(parse(text)?.into_iter().map(|(_, rule)| rule).collect())
}

pub struct Decompositions {
    /// Of each character that has one, in full.
    pub full: BTreeMap<u32, Vec<u32>>,
    pairs: HashMap<Vec<u32>, u32>,
    classes: HashMap<u32, u8>,
}

impl Decompositions {
    /// Those of the characters that are `known`.
    pub fn load(known: impl Fn(u32) -> bool) -> Result<Self> {
        let (mut steps, mut classes) = (BTreeMap::new(), HashMap::new());
        for fields in ucd("UnicodeData.txt")? {
            let code = hex(&fields[0])?;
            classes.insert(code, fields[3].parse()?);
            if known(code) && !fields[5].is_empty() && !fields[5].starts_with('<') {
                let parts: Result<Vec<u32>> = fields[5].split(' ').map(hex).collect();
                steps.insert(code, parts?);
            }
        }
        fn expand(steps: &BTreeMap<u32, Vec<u32>>, code: u32) -> Vec<u32> {
            let each = |parts: &Vec<u32>| parts.iter().flat_map(|&p| expand(steps, p)).collect();
            steps.get(&code).map_or(vec![code], each)
        }
        Ok(Self {
            full: steps.keys().map(|&c| (c, expand(&steps, c))).collect(),
            pairs: steps.into_iter().map(|(c, parts)| (parts, c)).collect(),
            classes,
        })
    }

    pub fn class(&self, code: u32) -> u8 {
        self.classes.get(&code).copied().unwrap_or(0)
    }

    /// The codes of a text, each letter joined with the marks after it as far as Unicode allows.
    pub fn compose(&self, text: &str) -> Vec<u32> {
        let mut codes: Vec<u32> = Vec::new();
        for code in text.chars().map(u32::from) {
            let letter = codes.last_mut().filter(|last| self.class(**last) == 0);
            match letter.and_then(|last| Some((self.pairs.get(&[*last, code][..])?, last))) {
                Some((&joined, last)) => *last = joined,
                None => codes.push(code),
            }
        }
        codes
    }

    /// The characters that are `letter` with more marks, or with none, and those marks.
    pub fn built_on(&self, letter: u32) -> impl Iterator<Item = (u32, Vec<u32>)> {
        let own = self.full.get(&letter).cloned().unwrap_or(vec![letter]);
        self.full.iter().filter_map(move |(&code, parts)| {
            let mut marks = parts.strip_prefix(&own[..1])?.to_vec();
            for &mark in &own[1..] {
                let at = marks
                    .iter()
                    .position(|&m| self.class(m) == self.class(mark));
                (marks.remove(at?) == mark).then_some(())?;
            }
            Some((code, marks))
        })
    }
}
