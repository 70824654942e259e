//! Checks glibc's orders against PostgreSQL 15.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use collatrix::{Catalog, Collation, Dialect, Fidelity};

use super::definitions::{self, with_codeset};
use super::{check, libc};
use crate::engines::sample::Sample;
use crate::engines::{Postgres, Server};

/// Checked in every run. The first has the shared table, and `ru_RU` only a name for it.
pub const MAIN: &str = "en_US sv_SE da_DK es_ES pl_PL cs_CZ tr_TR ru_RU ja_JP zh_CN ko_KR";

/// The characters that the current database can hold, and give back unchanged.
pub fn repertoire(server: &mut Postgres) -> Result<Vec<char>> {
    server.execute(
        "CREATE OR REPLACE FUNCTION pg_temp.holds(c bytea) RETURNS bool LANGUAGE plpgsql AS $$
         BEGIN RETURN convert_to(convert_from(c, 'UTF8'), 'UTF8') = c;
         EXCEPTION WHEN data_exception THEN RETURN false; END $$",
    )?;
    let sql = "SELECT c FROM unnest($1::bytea[]) AS c WHERE pg_temp.holds(c)";
    let all = ('\u{1}'..='\u{FFFF}').map(|c| c.to_string().into_bytes());
    let rows = server.client().query(sql, &[&Vec::from_iter(all)])?;
    let held: Vec<u8> = rows
        .iter()
        .flat_map(|row| row.get::<_, Vec<u8>>(0))
        .collect();
    Ok(String::from_utf8(held)?.chars().collect())
}

/// One exact locale for each order in each encoding but UTF8, by encoding.
fn legacy_locales() -> Result<BTreeMap<String, Vec<(String, String)>>> {
    let listed = Catalog::new().list(Dialect::Postgres)?;
    let mut by_encoding = BTreeMap::<_, BTreeMap<_, _>>::new();
    let groups = definitions::groups()?;
    for (locale, codeset) in definitions::supported()? {
        let name = with_codeset(&locale, &codeset);
        let info = listed.iter().find(|info| info.bare_name() == name);
        if let Some(info) =
            info.filter(|info| codeset != "UTF-8" && info.fidelity() == Fidelity::Exact)
        {
            let encoding = info.charset().name().trim_start_matches("postgres:");
            let order = groups.iter().position(|(_, all)| all.contains(&locale));
            let orders = by_encoding.entry(encoding.to_owned()).or_default();
            orders.entry(order).or_insert((locale, name));
        }
    }
    let flat = by_encoding.into_iter();
    Ok(flat.map(|(e, o)| (e, o.into_values().collect())).collect())
}

/// Returns how many locales differ.
pub fn verify(server: &mut Postgres, sample: &mut Sample, full: bool) -> Result<usize> {
    libc::require_version()?;
    let mut locales: Vec<String> = MAIN.split(' ').map(String::from).collect();
    let mut others: Vec<String> = definitions::groups()?.into_keys().collect();
    others.retain(|name| !locales.contains(name));
    sample.rng.shuffle(&mut others);
    locales.extend(others.into_iter().take(if full { usize::MAX } else { 2 }));

    let (count, mut pairs, mut failed) = (if full { 60_000 } else { 10_000 }, 0, 0);
    let mut run = |server: &mut Postgres, name: &str, texts: &[String]| -> Result<()> {
        server.add_locales(&[name])?;
        let ours = Collation::named(&format!("postgres:{name}"))?;
        let report = check::neighbours(server, name, &ours, texts)?;
        pairs += report.pairs;
        if !report.differences.is_empty() {
            println!("{name}: {report}");
            failed += 1;
        }
        Ok(())
    };
    let (all, strings) = (check::every_character(), sample.strings(count));
    let near: Vec<char> = ('\u{1}'..'\u{3400}').collect();
    let lucky = sample.rng.usize(1..locales.len());
    for (at, locale) in locales.iter().enumerate() {
        let sequences = definitions::declared_sequences(locale)?;
        // The shared table's sequences far outnumber a locale's own, which are mostly Latin.
        let is_latin = |text: &&String| text.starts_with(|c| c < '\u{250}');
        let latin: Vec<String> = sequences.iter().filter(is_latin).cloned().collect();
        let whole = full || at == 0 || at == lucky;
        let mut texts = all[..if whole { all.len() } else { 0xF800 }].to_vec();
        texts.extend(check::knots(&mut sample.rng, &sequences, &near, count / 2));
        texts.extend(check::knots(
            &mut sample.rng,
            &latin,
            &near[..0x17F],
            count / 2,
        ));
        texts.extend(strings.iter().chain(&sequences).cloned());
        run(server, &with_codeset(locale, "UTF-8"), &texts)?;
    }

    let mut legacy = Vec::from_iter(legacy_locales()?);
    ensure!(legacy.len() > 15, "the catalog lacks most encodings");
    sample.rng.shuffle(&mut legacy);
    let mut checked = locales.len();
    for (encoding, locales) in legacy.iter().take(if full { usize::MAX } else { 1 }) {
        server.use_encoding(encoding)?;
        let chars = repertoire(server)?;
        let allowed = |c| chars.binary_search(&c).is_ok();
        let strings = sample.strings_within(count / 4, allowed);
        for (locale, name) in locales.iter().take(if full { usize::MAX } else { 2 }) {
            let mut sequences = definitions::declared_sequences(locale)?;
            sequences.retain(|text| text.chars().all(allowed));
            let mut texts = check::knots(&mut sample.rng, &sequences, &chars, count / 4);
            texts.iter_mut().for_each(|text| text.retain(allowed));
            texts.extend(chars.iter().map(char::to_string).chain(strings.clone()));
            run(server, name, &texts)?;
            checked += 1;
        }
    }
    server.use_database("postgres")?;
    println!("glibc: {checked} locales, {pairs} pairs; {failed} locales differ");
    Ok(failed)
}
