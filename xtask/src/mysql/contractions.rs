//! Finds a collation's contractions, which the server does not list, by trying likely strings: one
//! that weighs otherwise than its parts is a contraction, and makes its neighbours likely too.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use anyhow::Result;
use collatrix::Tailoring;
use collatrix::internal::rules::{Rule, parse};
use collatrix::internal::table::{Element, Sequence};

use super::ducet;
use super::record::{Source, literal};
use crate::engines::{Server, install};
use crate::shape::product;

type Text = Vec<u32>;
type Single<'a> = &'a dyn Fn(u32) -> &'a [Element];

/// How many strings go to the server as one.
const BATCH: usize = 2000;
const SEPARATOR: u32 = '!' as u32;

/// For the collations of other scripts than Latin: a word of the name, the CLDR locale, and the
/// letters.
const SCRIPTS: [(&str, &str, Range<u32>); 4] = [
    ("persian", "fa", 0x621..0x6D0),
    ("sinhala", "si", 0xD82..0xDF4),
    ("thai", "th", 0xE01..0xE50),
    ("myanmar", "my", 0x1000..0x1057),
];

pub struct Prober {
    /// DUCET's contractions.
    standard: BTreeSet<Text>,
}

struct Search<'a> {
    server: &'a mut dyn Server,
    source: &'a Source,
    single: Single<'a>,
    found: HashMap<Text, Vec<Element>>,
    /// The first two codes of each.
    starts: BTreeSet<[u32; 2]>,
}

/// The weights of some elements, level by level.
fn levels(elements: &[Element]) -> [Vec<u32>; 3] {
    let fields: [fn(&Element) -> u32; 3] =
        [|e| e.primary, |e| e.secondary.into(), |e| e.tertiary.into()];
    fields.map(|field| elements.iter().map(field).filter(|&w| w != 0).collect())
}

impl Search<'_> {
    /// Appends the elements of `text` under what is known so far.
    fn predict(&self, mut text: &[u32], out: &mut Vec<Element>) {
        while let Some(&first) = text.first() {
            let may_contract = text
                .first_chunk()
                .is_some_and(|two| self.starts.contains(two));
            let mut lens = (2..=text.len()).rev().filter(|_| may_contract);
            let longest = lens.find_map(|len| Some((len, &self.found.get(&text[..len])?[..])));
            let (len, elements) = longest.unwrap_or_else(|| (1, (self.single)(first)));
            out.extend(elements);
            text = &text[len..];
        }
    }

    /// Tries some strings of one length, and notes in `new` those that turn out to contract.
    fn batch(&mut self, texts: &[Text], new: &mut Vec<Text>) -> Result<()> {
        let joined = texts.join(&SEPARATOR);
        let columns = self.source.columns("s");
        let rows = self.server.query(&format!(
            "SELECT {columns} FROM (SELECT {} AS s) t",
            literal(joined)
        ))?;
        let actual = self.source.elements(&rows[0].0)?;
        let mut expected = Vec::new();
        for (at, text) in texts.iter().enumerate() {
            self.predict(&[SEPARATOR][..at.min(1)], &mut expected);
            self.predict(text, &mut expected);
        }
        if levels(&actual) == levels(&expected) {
            return Ok(());
        }
        if let [text] = texts {
            self.found.insert(text.clone(), actual);
            self.starts.insert([text[0], text[1]]);
            new.push(text.clone());
            return Ok(());
        }
        texts
            .chunks(texts.len().div_ceil(8))
            .try_for_each(|part| self.batch(part, new))
    }

    /// Tries strings, the shortest first, after every part of each.
    fn try_all(&mut self, texts: Vec<Text>) -> Result<Vec<Text>> {
        let mut by_len: BTreeMap<usize, Vec<Text>> = BTreeMap::new();
        for text in texts {
            // Pairs are all tried anyway, where triples are.
            for len in (3..text.len()).chain([text.len()]).filter(|&len| len > 1) {
                by_len
                    .entry(len)
                    .or_default()
                    .extend(text.windows(len).map(<[u32]>::to_vec));
            }
        }
        let mut new = Vec::new();
        for mut texts in by_len.into_values() {
            texts.sort_unstable();
            texts.dedup();
            texts
                .chunks(BATCH)
                .try_for_each(|texts| self.batch(texts, &mut new))?;
        }
        Ok(new)
    }
}

/// The strings that a locale's rules tailor in CLDR.
pub fn cldr_texts(locale: &str) -> Result<Vec<Text>> {
    install::debian(&["unicode-cldr-core"])?;
    let xml = std::fs::read_to_string(format!(
        "/usr/share/unicode/cldr/common/collation/{locale}.xml"
    ))?;
    let rules = parse(Tailoring::from_ldml(&xml, None)?.rules())?;
    let text = |(_, rule)| match rule {
        Rule::Relation(relation) => Some(relation.text.chars().map(u32::from).collect()),
        _ => None,
    };
    Ok(rules.into_iter().filter_map(text).collect())
}

impl Prober {
    pub fn new() -> Result<Self> {
        let keys = ducet::load("5.2.0")?
            .into_keys()
            .chain(ducet::load("14.0.0")?.into_keys());
        Ok(Self {
            standard: keys.filter(|key| key.len() > 1).collect(),
        })
    }

    /// The contractions of a collation in which single codes weigh as `single` says.
    pub fn find<'a>(
        &self,
        server: &'a mut dyn Server,
        source: &'a Source,
        tailored: Vec<u32>,
        single: Single<'a>,
    ) -> Result<BTreeMap<Sequence, Vec<Element>>> {
        let texts =
            |codes: &mut dyn Iterator<Item = u32>| codes.map(|c| vec![c]).collect::<Vec<_>>();
        let ascii = || (0x41..=0x5A).chain(0x61..=0x7A);
        let mut letters = texts(&mut ascii().chain(0xB7..0x180).chain(0x300..0x370));
        let mut likely = product(&texts(&mut ascii().chain(tailored)), &letters);
        likely.extend(self.standard.iter().cloned());
        if let Some((_, locale, codes)) = SCRIPTS.iter().find(|s| source.table.contains(s.0)) {
            letters = texts(&mut codes.clone().chain([0x200C, 0x200D]));
            likely.extend(product(&letters, &letters));
            likely.extend(cldr_texts(locale)?);
            if ["th", "my"].contains(locale) {
                likely.extend(product(&product(&letters, &letters), &letters));
            }
        }
        let mut search = Search {
            server,
            source,
            single,
            found: HashMap::new(),
            starts: BTreeSet::new(),
        };
        let mut special = Vec::new();
        while !likely.is_empty() {
            let mut new = search.try_all(likely)?;
            new.retain(|text| !self.standard.contains(text));
            special.extend(new.iter().cloned());
            let neighbours = [&letters[..], &special].concat();
            likely = [product(&new, &neighbours), product(&neighbours, &new)].concat();
            for (text, at) in new
                .iter()
                .flat_map(|text| (0..text.len()).map(move |at| (text, at)))
            {
                let changed = |letter: &Text| [&text[..at], letter, &text[at + 1..]].concat();
                likely.extend(letters.iter().map(changed));
            }
        }
        println!("{}: {} contractions", source.table, search.found.len());
        let prefix = Vec::new;
        let sequence = |(codes, elements)| {
            (
                Sequence {
                    prefix: prefix(),
                    codes,
                },
                elements,
            )
        };
        Ok(search.found.into_iter().map(sequence).collect())
    }
}
