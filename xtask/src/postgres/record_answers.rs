//! Records the answers that `cargo test` checks without a server.

use std::cmp::Ordering;
use std::fmt::Write;

use anyhow::{Result, ensure};
use collatrix::Collation;

use super::definitions::{self, with_codeset};
use super::{check, verify_glibc};
use crate::corpus;
use crate::engines::Postgres;

const OTHERS: &str = "C POSIX ucs_basic und-x-icu de-x-icu sv-x-icu da-x-icu es-x-icu pl-x-icu \
    cs-x-icu tr-x-icu hu-x-icu lt-x-icu fr-CA-x-icu";

pub fn all(server: &mut Postgres) -> Result<String> {
    let mut locales = definitions::groups()?
        .into_keys()
        .collect::<std::collections::BTreeSet<_>>();
    locales.extend(verify_glibc::MAIN.split(' ').map(String::from));
    let mut names: Vec<String> = locales
        .iter()
        .map(|name| with_codeset(name, "UTF-8"))
        .collect();
    server.add_locales(&names)?;
    names.extend(OTHERS.split(' ').map(String::from));
    let mut lines = String::new();
    for name in names {
        let ours = Collation::named(&format!("postgres:{name}"))?;
        // The library only proposes the order: the server must confirm each step of it.
        let sorted = corpus::sorted(&ours);
        let texts = sorted.iter().map(|text| String::from_utf8(text.clone()));
        let texts: Vec<String> = texts.collect::<Result<_, _>>()?;
        let answers: Vec<Ordering> = check::signs(server, &name, &Vec::from_iter(&texts))?;
        let is_sorted = answers.iter().all(|answer| answer.is_le());
        ensure!(is_sorted, "{name} is not the server's order");
        writeln!(lines, "{name} {}", corpus::digest(&sorted, answers))?;
    }
    Ok(lines)
}
