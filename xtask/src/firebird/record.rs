//! Makes resources/collations/firebird.json and the tables in compat/firebird.

use std::fmt::Write;

use anyhow::{Context, Result, ensure};
use serde::Serialize;

use super::infer::{contractions, infer};
use super::oracle::{Oracle, Text};
use crate::engines::{Firebird, Server, hex};
use crate::generated;

/// The attributes that choose a legacy collation's table. Each one's place is its bit.
const SWITCHES: [&str; 5] = [
    "ci",
    "ai",
    "specials-first",
    "disable-compressions",
    "disable-expansions",
];
const CI: usize = 1;
const AI: usize = 2;
const SPECIALS_FIRST: usize = 4;
const NO_COMPRESSIONS: usize = 8;
const NO_EXPANSIONS: usize = 16;

/// A row of the catalog; compat/firebird/README.md describes the fields.
#[derive(Serialize)]
pub struct Row {
    pub name: String,
    pub charset: String,
    pub id: Option<i64>,
    pub order: &'static str,
    pad: &'static str,
    pub set: usize,
    pub settable: usize,
    pub no_pad: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    counts_spaces_last: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    tables: Vec<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    sorts_otherwise: Vec<usize>,
}

impl Row {
    /// What follows FROM in a `CREATE COLLATION` that sets exactly these switches.
    fn definition(&self, set: usize) -> String {
        let mut sql = match self.id {
            Some(_) => self.name.clone(),
            None => format!("EXTERNAL ('{}') PAD SPACE", self.name),
        };
        for (bit, what) in [(CI, "CASE"), (AI, "ACCENT")] {
            let not = if set & bit == 0 { "" } else { "IN" };
            sql += &format!(" {what} {not}SENSITIVE");
        }
        let specific = (2..SWITCHES.len()).filter(|at| self.settable >> at & 1 == 1);
        let specific =
            specific.map(|at| format!("{}={}", SWITCHES[at].to_uppercase(), set >> at & 1));
        format!("{sql} '{}'", specific.collect::<Vec<_>>().join(";"))
    }

    /// Every combination of switches that the collation takes.
    pub fn variants(&self) -> impl Iterator<Item = usize> + use<> {
        let settable = self.settable;
        (0..=settable).filter(move |set| set & !settable == 0)
    }

    /// The library's name for a combination of switches.
    pub fn variant_name(&self, set: usize) -> String {
        let mut name = self.name.clone();
        for (at, switch) in SWITCHES.iter().enumerate() {
            match (self.set >> at & 1, set >> at & 1) {
                (0, 1) => name += &format!("+{switch}"),
                (1, 0) => name += &format!("+{switch}=0"),
                _ => {}
            }
        }
        name
    }
}

fn accepts(server: &mut Firebird, charset: &str, definition: &str) -> Result<bool> {
    Ok(Oracle::derived(server, charset, definition, |_| Ok(()))?.is_some())
}

/// The server's collations, and after them those that only `FROM EXTERNAL` reaches.
pub fn rows(server: &mut Firebird) -> Result<Vec<Row>> {
    let listed = server.query(
        "SELECT TRIM(RDB$COLLATION_NAME), TRIM(RDB$CHARACTER_SET_NAME), \
           RDB$COLLATION_ID * 256 + RDB$CHARACTER_SET_ID, RDB$COLLATION_ATTRIBUTES, \
           COALESCE(RDB$SPECIFIC_ATTRIBUTES, ''), RDB$BYTES_PER_CHARACTER \
         FROM RDB$COLLATIONS JOIN RDB$CHARACTER_SETS USING (RDB$CHARACTER_SET_ID) \
         ORDER BY RDB$CHARACTER_SET_ID, RDB$COLLATION_ID",
    )?;
    let mut rows = Vec::new();
    for listed in &listed {
        let (name, charset, specific) = (listed.text(0)?, listed.text(1)?, listed.text(4)?);
        let order = match name {
            _ if specific.contains("ICU-VERSION") => "icu",
            "OCTETS" => "octets",
            "KSC_DICTIONARY" => "ksc",
            "CP943C" | "GBK" | "GB18030" => "codepoints",
            _ if name == charset || listed.number(5)? > 1 => "bytes",
            _ => "table",
        };
        let is_on = |at: &usize| specific.contains(&format!("{}=1", SWITCHES[*at].to_uppercase()));
        let specific: usize = (2..SWITCHES.len()).filter(is_on).map(|at| 1 << at).sum();
        let (id, set) = (
            listed.number(2)?,
            listed.number(3)? as usize >> 1 | specific,
        );
        rows.push(row(server, name, charset, Some(id), order, set)?);
    }
    for listed in &listed {
        let charset = listed.text(1)?;
        let name = format!("{charset}_UNICODE");
        let is_new = rows.iter().all(|row| row.name != name);
        if is_new && accepts(server, charset, &format!("EXTERNAL ('{name}')"))? {
            rows.push(row(server, &name, charset, None, "icu", 0)?);
        }
    }
    Ok(rows)
}

fn row(
    server: &mut Firebird,
    name: &str,
    charset: &str,
    id: Option<i64>,
    order: &'static str,
    set: usize,
) -> Result<Row> {
    let mut row = Row {
        name: name.into(),
        charset: charset.into(),
        id,
        order,
        pad: "trim",
        set,
        settable: CI | AI,
        no_pad: true,
        counts_spaces_last: false,
        tables: Vec::new(),
        sorts_otherwise: Vec::new(),
    };
    if order == "icu" {
        return Ok(row);
    }
    let mut oracle = Oracle {
        server,
        charset,
        collation: name,
    };
    row.pad = match oracle.compare([["1", "1 "], ["1", "1\t"]])?[..] {
        [space, _] if space.is_ne() => "none",
        [_, tab] if tab.is_gt() => "space",
        _ => "trim",
    };
    // KSC_DICTIONARY takes NO PAD, and pads all the same.
    let ask = |oracle: &mut Oracle<'_>| {
        oracle.compare([["1", "1 "], ["1 ", "1\u{1}"], ["1 1", "1\u{1}1"]])
    };
    let answers = Oracle::derived(server, charset, &format!("{name} NO PAD"), ask)?;
    row.no_pad = answers.as_ref().is_some_and(|answers| answers[0].is_ne());
    row.counts_spaces_last = answers.is_some_and(|a| row.no_pad && a[1].is_lt() && a[2].is_gt());
    row.settable = 0;
    for (at, switch) in SWITCHES.iter().enumerate() {
        let attribute = match 1 << at {
            CI => "CASE INSENSITIVE".into(),
            AI => "ACCENT INSENSITIVE".into(),
            _ => format!("'{}=1'", switch.to_uppercase()),
        };
        row.settable |=
            usize::from(accepts(server, charset, &format!("{name} {attribute}"))?) << at;
    }
    Ok(row)
}

/// The tables so far, each with the name of the first collation that has it.
#[derive(Default)]
struct Tables(Vec<(String, String)>);

impl Tables {
    fn add(&mut self, name: String, notation: String) -> usize {
        let known = self.0.iter().position(|(_, known)| *known == notation);
        known.unwrap_or_else(|| {
            self.0.push((name, notation));
            self.0.len() - 1
        })
    }
}

fn record_tables(server: &mut Firebird, row: &mut Row, tables: &mut Tables) -> Result<()> {
    let mut pairs: Option<Vec<Text>> = None;
    // Switches that have nothing to act on in this collation.
    let mut idle = 0;
    let variants: Vec<usize> = row.variants().collect();
    for &set in &variants {
        if let Some(same) = variants
            .iter()
            .position(|&v| set & idle != 0 && v == set & !idle)
        {
            row.tables.push(row.tables[same]);
            if row.sorts_otherwise.contains(&variants[same]) {
                row.sorts_otherwise.push(set);
            }
            continue;
        }
        let work = |oracle: &mut Oracle<'_>| {
            if pairs.is_none() {
                pairs = Some(contractions(oracle)?);
            }
            let pairs = pairs.as_deref().filter(|_| set & NO_COMPRESSIONS == 0);
            let (model, mut texts) = infer(oracle, pairs.unwrap_or_default())?;
            let mut units: Vec<Text> = model.units.keys().cloned().collect();
            units.sort_by_cached_key(|unit| model.key(unit));
            let crossed = units
                .windows(2)
                .flat_map(|p| [p.concat(), [&*p[1], &p[0]].concat()]);
            texts.extend(crossed.chain(units.clone()));
            // A sort fills its keys up with zeros, and so takes a last NUL for nothing.
            texts.retain(|text| !text.contains(&0));
            // The sort and the operators can put an expansion on different sides of its letters.
            texts.extend(["ae", "oe", "ss", "ue"].map(Text::from));
            texts.sort_by_cached_key(|text| model.key(text));
            let expected = texts
                .windows(2)
                .map(|p| model.key(&p[0]).cmp(&model.key(&p[1])));
            let sorts_alike = expected.eq(oracle.neighbours_in_sort(&texts)?);
            Ok((model, sorts_alike))
        };
        let name = row.variant_name(set);
        let found = Oracle::derived(server, &row.charset, &row.definition(set), work);
        let (model, sorts_alike) = found.context(name.clone())?.context(name.clone())?;
        if set == 0 {
            idle |= NO_COMPRESSIONS * usize::from(pairs.as_ref().is_some_and(Vec::is_empty));
            idle |= NO_EXPANSIONS * usize::from(!model.has_expansions());
            idle |=
                SPECIALS_FIRST * usize::from(model.units.len() >= 256 && model.specials.is_empty());
        }
        row.tables.push(tables.add(name, model.notation()));
        row.sorts_otherwise.extend((!sorts_alike).then_some(set));
    }
    Ok(())
}

/// The characters that KSC_DICTIONARY takes out of byte order, each with the one that it follows.
fn ksc_moves(server: &mut Firebird) -> Result<String> {
    let mut oracle = Oracle {
        server,
        charset: "KSC_5601",
        collation: "KSC_DICTIONARY",
    };
    let all = (0xA1..=0xFE).flat_map(|lead| (0xA1..=0xFE).map(move |trail| vec![lead, trail]));
    let (mut lines, mut last) = (String::new(), Text::new());
    for equals in oracle.sort(all.collect(), b"")? {
        ensure!(equals.len() == 1, "KSC_DICTIONARY has equal characters");
        match equals[0] < last {
            true => writeln!(lines, "{} {}", hex(&equals[0]), hex(&last))?,
            false => last.clone_from(&equals[0]),
        }
    }
    Ok(lines)
}

/// The ranges of characters that NUMERIC-SORT drops when it ignores accents.
fn dropped_marks(server: &mut Firebird) -> Result<String> {
    let definition = "UNICODE_CI_AI 'NUMERIC-SORT=1'";
    // Unicode has no marks in the other planes.
    let chars: Vec<char> = ('\u{80}'..'\u{20000}')
        .chain('\u{E0000}'..'\u{E1000}')
        .collect();
    let answers = Oracle::derived(server, "UTF8", definition, |oracle| {
        oracle.compare(chars.iter().map(|c| [format!("1{c}"), "1".into()]))
    })?;
    let answers = answers.context("the server has no NUMERIC-SORT")?;
    let dropped = chars
        .iter()
        .zip(answers)
        .filter(|(_, answer)| answer.is_eq());
    Ok(ranges(dropped.map(|(&c, _)| c.into())))
}

/// A line with the first and the last of each run of rising code points.
pub fn ranges(codes: impl IntoIterator<Item = u32>) -> String {
    let codes: Vec<u32> = codes.into_iter().collect();
    let runs = codes.chunk_by(|a, b| a + 1 == *b);
    runs.map(|run| format!("{:04X} {:04X}\n", run[0], run[run.len() - 1]))
        .collect()
}

pub fn spot_check() -> Result<()> {
    let (server, mut tables) = (&mut Firebird::start()?, Tables::default());
    let mut row = generated::pick(rows(server)?.into_iter().filter(|row| row.order == "table"))?;
    record_tables(server, &mut row, &mut tables)?;
    tables.0.iter().try_for_each(|(name, table)| {
        generated::require_part(
            "compat/firebird/legacy.txt",
            name,
            format!("\t{table}\n").as_bytes(),
        )
    })
}

pub fn run() -> Result<()> {
    let server = &mut Firebird::start()?;
    let (mut rows, mut tables) = (rows(server)?, Tables::default());
    for row in rows.iter_mut().filter(|row| row.order == "table") {
        record_tables(server, row, &mut tables)?;
        eprintln!("{}: {} tables so far", row.name, tables.0.len());
    }
    let rows: Vec<String> = rows
        .iter()
        .map(serde_json::to_string)
        .collect::<Result<_, _>>()?;
    let catalog = format!(
        "{{\"engine\":\"{}\",\"collations\":[\n{}\n]}}\n",
        server.version()?,
        rows.join(",\n")
    );
    let legacy = tables
        .0
        .iter()
        .map(|(name, table)| format!("{name}\t{table}\n"));
    for (path, content) in [
        ("resources/collations/firebird.json", catalog),
        ("compat/firebird/legacy.txt", legacy.collect()),
        ("compat/firebird/ksc_dictionary.txt", ksc_moves(server)?),
        ("compat/firebird/marks.txt", dropped_marks(server)?),
    ] {
        crate::save(path, content)?;
    }
    Ok(())
}
