//! Records the answers that `cargo test` checks without a server.

use std::collections::HashSet;
use std::fmt::Write;

use anyhow::{Result, ensure};

use super::record::rows;
use super::verify::{DERIVED, named, with_oracle};
use crate::corpus;
use crate::engines::Firebird;

pub fn record(server: &mut Firebird) -> Result<()> {
    let mut names = Vec::new();
    for row in rows(server)?.iter().filter(|row| row.id.is_some()) {
        names.push((row.name.clone(), true));
        let variants = row.variants().filter(|_| row.order == "table");
        names.extend(variants.map(|set| (row.variant_name(set), false)));
    }
    names.extend(DERIVED.split(' ').map(|name| (name.into(), true)));
    let (mut lines, mut seen) = (String::new(), HashSet::new());
    for (name, is_needed) in names {
        let ours = named(&name)?;
        // The library only proposes the order: the server must confirm each step of it.
        let texts = corpus::sorted(&ours);
        let answers = with_oracle(server, &ours, |oracle| oracle.neighbours(&texts))?;
        ensure!(
            answers.iter().all(|answer| answer.is_le()),
            "{name} is not the server's order"
        );
        let digest = corpus::digest(&texts, answers);
        if seen.insert(digest.clone()) || is_needed {
            writeln!(lines, "{name} {digest}")?;
        }
    }
    crate::save("tests/dialects/answers/firebird.txt", lines)
}
