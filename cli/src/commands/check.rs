//! `collatrix check`.

use anyhow::{Context as _, Result};
use collatrix::audit::{Change, Drift};
use serde_json::json;

use super::{Outcome, lock};
use crate::context::Context;
use crate::failure;
use crate::output::{self, Output};
use crate::wording::{count, difference, quoted, visible};

const EXAMPLES: &str = "\
Examples:
  collatrix check                            exits 1 if anything has drifted
  collatrix check --icu-data next.postcard   what would other ICU data change?";

/// Compare the collations in a lock file with how they behave now
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    file: lock::File,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args, context: &Context) -> Result<Outcome> {
    let path = &args.file.path;
    let hint = "record some collations with `collatrix lock NAME`";
    if *path != *"-" && !path.exists() {
        return Err(failure::hinted(
            format!("there is no {}", path.display()),
            hint,
        ));
    }
    let lock = lock::read(path)?;
    let checked = lock.descriptors().count();
    if checked == 0 {
        return Err(failure::hinted(
            format!("{} records no collation", path.display()),
            hint,
        ));
    }
    let drifts = (lock.check(context.catalog())).with_context(|| path.display().to_string())?;
    output::report(|out| {
        if args.json {
            return Ok(out.json(&json!({ "checked": checked, "drifted": drifts }))?);
        }
        drifts.iter().try_for_each(|drift| explain(drift, out))?;
        let checked = count(checked as u64, "collation");
        Ok(out.line(match drifts.len() {
            0 => format!("{checked} checked: no drift"),
            drifted => format!(
                "{checked} checked: {drifted} drifted. Rebuild what they touch, then run \
                 `collatrix lock` on them again."
            ),
        })?)
    })?;
    Ok(if drifts.is_empty() {
        Outcome::Fine
    } else {
        Outcome::Finding
    })
}

fn explain(drift: &Drift, out: &mut Output) -> Result<()> {
    let change = match drift.change {
        Change::Order => "the order has changed; rebuild its indexes, and stored keys and hashes",
        Change::Keys => "only key bytes have changed; rebuild stored keys and hashes",
        _ => "its weights have changed, though no probe shows it; other strings may have moved",
    };
    out.line(visible(&format!("{}: {change}", drift.locked.name())))?;
    let (locked, present) = (drift.locked.data_version(), drift.present.data_version());
    out.line(visible(&format!("  locked on {locked}, now on {present}")))?;
    if drift.changed_pairs > 0 {
        let pairs = count(drift.changed_pairs as u64, "pair");
        out.line(format!("  {pairs} of neighbours changed, such as"))?;
    }
    for example in &drift.examples {
        out.line(format!("    {}", difference(example)))?;
    }
    for key in drift.key_examples.iter().take(2) {
        let (text, before) = (quoted(&key.text), visible(&key.before));
        out.line(format!(
            "  the key of {text} was {before}, and is now {}",
            key.after
        ))?;
    }
    Ok(())
}
