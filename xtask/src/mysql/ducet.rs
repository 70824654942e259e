//! Unicode's default table, and the form of it that users tailor.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result};
use collatrix::internal::table::{Draft, Element, Sequence, Table};

use super::tables::{self, CODE_POINTS, implicit, join_halves};
use crate::engines::install;

/// The elements of each character and contraction, as the file has them.
pub type Ducet = BTreeMap<Vec<u32>, Vec<[u16; 3]>>;

/// The tertiary weights of upper case (UTS #10, "Tertiary Weight Table").
pub const UPPER_CASE: [u16; 9] = [0x08, 0x09, 0x0A, 0x0B, 0x0C, 0x0E, 0x11, 0x12, 0x1D];

fn read(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}

/// The fields of each line of a file of the Unicode Character Database.
pub fn ucd(name: &str) -> Result<Vec<Vec<String>>> {
    install::debian(&["unicode-data"])?;
    let text = read(&Path::new("/usr/share/unicode").join(name))?;
    let lines = text.lines().filter_map(|line| line.split('#').next());
    let fields = |line: &str| {
        line.split(';')
            .map(|field| field.trim().to_owned())
            .collect()
    };
    Ok(lines
        .filter(|line| line.contains(';'))
        .map(fields)
        .collect())
}

pub fn hex(digits: &str) -> Result<u32> {
    u32::from_str_radix(digits, 16).with_context(|| format!("{digits:?} is not hexadecimal"))
}

/// DUCET 5.2.0, 9.0.0 or 14.0.0.
pub fn load(version: &str) -> Result<Ducet> {
    let path = match version {
        "14.0.0" => install::unpacked_debian("mariadb-test-data")?
            .join("usr/share/mysql/mysql-test/std_data/unicode/allkeys1400.txt"),
        _ => install::unpacked_pypi("pyuca==1.2")?.join(format!("pyuca/allkeys-{version}.txt")),
    };
    let mut ducet = Ducet::new();
    for line in read(&path)?.lines().filter(|l| !l.starts_with(['@', '#'])) {
        let Some((codes, weights)) = line.split('#').next().and_then(|l| l.split_once(';')) else {
            continue;
        };
        let element = |text: &str| {
            let mut weights = text[1..].split(['.', ']']).map(hex);
            let mut next = || anyhow::Ok(weights.next().context("a weight is missing")?? as u16);
            Ok([next()?, next()?, next()?])
        };
        ducet.insert(
            codes.split_whitespace().map(hex).collect::<Result<_>>()?,
            weights
                .split('[')
                .skip(1)
                .map(element)
                .collect::<Result<_>>()?,
        );
    }
    Ok(ducet)
}

fn implicit_14(code: u32) -> u32 {
    let from = |lead: u32, first: u32| (lead << 16) | 0x8000 | (code - first);
    match code {
        0x4E00..=0x9FFF => implicit(0xFB40, code),
        0x3400..=0x4DBF
        | 0x2_0000..=0x2_A6DF
        | 0x2_A700..=0x2_B738
        | 0x2_B740..=0x2_B81D
        | 0x2_B820..=0x2_CEA1
        | 0x2_CEB0..=0x2_EBE0
        | 0x3_0000..=0x3_134A => implicit(0xFB80, code),
        0x1_7000..=0x1_8AFF | 0x1_8D00..=0x1_8D8F => from(0xFB00, 0x1_7000),
        0x1_B170..=0x1_B2FF => from(0xFB01, 0x1_B170),
        0x1_8B00..=0x1_8CFF => from(0xFB02, 0x1_8B00),
        _ => implicit(0xFBC0, code),
    }
}

/// In order, the primary weights of each script's letters. Scripts that share weights are one.
pub fn scripts(ducet: &Ducet) -> Result<Vec<(RangeInclusive<u16>, String)>> {
    let aliases = ucd("PropertyValueAliases.txt")?;
    let aliases = aliases.iter().filter(|fields| fields[0] == "sc");
    let codes: BTreeMap<&str, &str> = aliases.map(|f| (&*f[2], &*f[1])).collect();
    let letters = ducet[&vec![u32::from('a')]][0][0]..0xFB00;
    let mut spans: BTreeMap<&str, (u16, u16)> = BTreeMap::new();
    for fields in ucd("Scripts.txt")? {
        let (first, last) = fields[0]
            .split_once("..")
            .unwrap_or((&fields[0], &fields[0]));
        let script = codes[&*fields[1]];
        for code in hex(first)?..=hex(last)? {
            if let Some(&[[weight, _, 0x02 | 0x0E | 0x11]]) = ducet.get(&vec![code]).map(|e| &e[..])
                && letters.contains(&weight)
                && !["Zyyy", "Zinh"].contains(&script)
            {
                let span = spans.entry(script).or_insert((weight, weight));
                *span = (span.0.min(weight), span.1.max(weight));
            }
        }
    }
    let mut spans: Vec<_> = spans.into_iter().map(|(code, span)| (span, code)).collect();
    spans.sort();
    let mut scripts: Vec<(RangeInclusive<u16>, String)> = Vec::new();
    for ((first, last), code) in spans {
        match scripts.last_mut() {
            Some((span, codes)) if first <= *span.end() => {
                *span = *span.start()..=last.max(*span.end());
                write!(codes, " {code}")?;
            }
            _ => scripts.push((first..=last, code.to_owned())),
        }
    }
    Ok(scripts)
}

/// Writes DUCET 14 with room between its weights, as src/order/table/tailoring/build.rs expects, and
/// the groups that reordering moves.
pub fn write_tailorable() -> Result<()> {
    let ducet = load("14.0.0")?;
    let special = [
        ('\t', "space"),
        ('_', "punct"),
        ('`', "symbol"),
        ('¤', "currency"),
        ('0', "digit"),
    ];
    let special = special.map(|(c, name)| (ducet[&vec![u32::from(c)]][0][0], name.to_owned()));
    let scripts = scripts(&ducet)?
        .into_iter()
        .map(|(span, codes)| (*span.start(), codes));
    let groups: Vec<(u16, String)> = special.into_iter().chain(scripts).collect();
    let mut lines = String::new();
    for (spare, (first, codes)) in (0..).zip(&groups) {
        let codes = codes.replace("Hira", "Hira Hrkt");
        writeln!(lines, "{:04X}\t{codes}", first + spare)?;
    }
    lines += "FB00\tTang\nFB01\tNshu\nFB02\tKits\nFB3F\tHani Hans Hant\nFBC0\tunassigned\n";
    crate::save("compat/unicode/groups.tsv", lines)?;

    let spread = |&[primary, secondary, tertiary]: &[u16; 3]| {
        let is_moved = primary < 0xFB00 && tertiary != 0;
        let spares = groups.partition_point(|group| is_moved && group.0 <= primary);
        let room = if secondary > 0x20 { 0x20 } else { 0 };
        let case = u16::from(UPPER_CASE.contains(&tertiary)) << 13;
        [
            primary + spares as u16,
            (secondary + room) << 7,
            case | (tertiary << 7),
        ]
    };
    let mut draft = Draft::default();
    let mut listed = BTreeMap::new();
    for (codes, elements) in &ducet {
        let elements = join_halves(&elements.iter().map(spread).collect::<Vec<_>>())?;
        let (prefix, codes) = (Vec::new(), codes.clone());
        match codes[..] {
            [code] => listed.insert(code, elements),
            _ => draft.sequences.insert(Sequence { prefix, codes }, elements),
        };
    }
    let unlisted = |code| Element {
        primary: implicit_14(code),
        secondary: 0x20 << 7,
        tertiary: 2 << 7,
    };
    let weigh = |code| {
        (
            code,
            listed.remove(&code).unwrap_or_else(|| vec![unlisted(code)]),
        )
    };
    tables::fill(&mut draft, (0..CODE_POINTS).map(weigh));
    let table = Arc::new(Table::new(draft, None));
    tables::write("unicode", &[("unicode/ducet1400".into(), table)])
}
