//! Records from MySQL the tables that neither MariaDB nor Unicode's data can give: those of
//! `gb18030`, which MariaDB lacks, and of `euckr_korean_ci`, which it compares in another way.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use collatrix::Charset;
use collatrix::internal::table::{Draft, Element, Style, Table, embedded, unassigned_code};

use super::record::whole;
use super::tables::{self, Named};
use super::verify::{characters, collated, store};
use crate::engines::{Engine, Mysql, Server};

/// Each well-formed character of a collation's charset, with its weight string.
fn weigh(server: &mut Mysql, charset: &str, name: &str) -> Result<Vec<(Vec<u8>, Vec<u8>)>> {
    let all = characters(Charset::named(&format!("mysql:{charset}"))?);
    store(server, "characters", &all)?;
    let text = collated("s", charset, name);
    let rows = server.query(&format!("SELECT WEIGHT_STRING({text}) FROM characters"))?;
    ensure!(rows.len() == all.len(), "the server lost rows");
    let weights = rows.iter().map(|row| Ok(row.bytes(0)?.to_vec()));
    all.into_iter()
        .zip(weights)
        .map(|(c, weight)| weight.map(|w| (c, w)))
        .collect()
}

fn table(
    native: bool,
    base: Option<Arc<Table>>,
    style: Style,
    mut codes: Vec<(u32, Element)>,
) -> Arc<Table> {
    let mut draft = Draft {
        style,
        native,
        ..Draft::default()
    };
    codes.sort();
    tables::fill(
        &mut draft,
        codes.into_iter().map(|(code, e)| (code, vec![e])),
    );
    Arc::new(Table::new(draft, base))
}

fn number(bytes: &[u8]) -> u32 {
    bytes
        .iter()
        .fold(0, |code, &byte| code << 8 | u32::from(byte))
}

/// The operators weigh each byte as if it stood alone, so a trail byte that is an ASCII letter
/// loses its case.
fn euckr(server: &mut Mysql) -> Result<Named> {
    let all = weigh(server, "euckr", "euckr_korean_ci")?;
    let fold = |&byte: &u8| match byte {
        0..0x80 => all[usize::from(byte)].1[0],
        _ => byte,
    };
    let patch = all.iter().filter_map(|(bytes, weight)| {
        let folded: Vec<u8> = bytes.iter().map(fold).collect();
        (folded != *weight).then(|| (number(bytes), whole(&folded)))
    });
    let base = embedded("mariadb/euckr_korean_ci")?;
    let table = table(true, Some(base), Style::MultiByte, patch.collect());
    Ok(("mysql/euckr_korean_ci".into(), table))
}

fn gb18030(server: &mut Mysql) -> Result<[Named; 3]> {
    let charset = Charset::named("mysql:gb18030")?;
    let (mut compared, mut spelt, mut unassigned) = (Vec::new(), Vec::new(), Vec::new());
    for (bytes, weight) in weigh(server, "gb18030", "gb18030_chinese_ci")? {
        let c = charset
            .decode(&bytes)
            .ok()
            .and_then(|text| text.chars().next());
        let code = c.map(u32::from).or_else(|| unassigned_code(number(&bytes)));
        let code = code.with_context(|| format!("{bytes:X?} has no code"))?;
        unassigned.extend(c.is_none().then_some(code));
        let element = match weight.len() {
            4 => Element {
                primary: number(&weight),
                ..Element::default()
            },
            _ => whole(&weight),
        };
        // The operators put every character of one byte before all others, whatever they weigh.
        if bytes.len() > 1 && weight.len() == 1 {
            compared.push((code, whole(&[0x80, weight[0]])));
            spelt.push((code, element));
        } else {
            compared.push((code, element));
        }
    }
    let chinese = table(false, None, Style::MultiByte, compared);
    let weights = table(false, Some(chinese.clone()), Style::MultiByte, spelt);

    // A code with no character converts to a question mark, and weighs as one.
    let uca = embedded("mariadb/unicode_520_ci")?;
    let mark = uca.elements('?'.into()).context("? has no weight")?[0];
    let marks = unassigned.into_iter().map(|code| (code, mark)).collect();
    Ok([
        ("mysql/gb18030_chinese_ci".into(), chinese),
        ("mysql/gb18030_chinese_weights".into(), weights),
        (
            "mysql/gb18030_unicode_520_ci".into(),
            table(false, Some(uca), Style::Uca, marks),
        ),
    ])
}

pub fn tables() -> Result<Vec<Named>> {
    let server = &mut Mysql::start(Engine::Mysql)?;
    Ok([euckr(server)?]
        .into_iter()
        .chain(gb18030(server)?)
        .collect())
}
