//! `collatrix check`.

use anyhow::{Context as _, Result};
use collatrix::audit::{Change, Difference, Drift, ServerOrder};
use serde::Serialize;
use serde_json::json;

use super::{Outcome, lock};
use crate::context::Context;
use crate::output::{self, Output};
use crate::wording::{count, difference, quoted, visible};
use crate::{db, failure};

const MOST_EXAMPLES: usize = 5;

const EXAMPLES: &str = "\
Examples:
  collatrix check                            exits 1 if anything has drifted
  collatrix check --icu-data next.postcard   what would other ICU data change?
  collatrix check --db postgres://reader@localhost/shop";

/// Compare the collations in a lock file with how they behave now
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    file: lock::File,
    #[arg(long, value_name = "URL", help = db::URL_HELP)]
    db: Option<String>,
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
    let orders = if args.db.is_some() {
        lock.server_orders()
    } else {
        &[]
    };
    if orders.is_empty() && (args.db.is_some() || lock.descriptors().count() == 0) {
        let (what, hint) = match (&args.db, lock.server_orders()) {
            (Some(_), _) => (
                "no server's order",
                "record it with `collatrix lock --db URL`",
            ),
            (None, []) => ("no collation", hint),
            (None, _) => ("a server's order alone", "name the server with --db URL"),
        };
        return Err(failure::hinted(
            format!("{} records {what}", path.display()),
            hint,
        ));
    } else if orders.len() < lock.server_orders().len() {
        failure::warn("the server's order is not checked without --db URL");
    }
    let drifts = (lock.check(context.catalog())).with_context(|| path.display().to_string())?;
    let (asked, server_drifts) = match &args.db {
        Some(url) => check_server(url, orders)?,
        None => (0, Vec::new()),
    };
    let (checked, drifted) = (
        lock.descriptors().count() + asked,
        drifts.len() + server_drifts.len(),
    );
    output::report(|out| {
        if args.json {
            let report =
                json!({ "checked": checked, "drifted": drifts, "server_drifted": server_drifts });
            return Ok(out.json(&report)?);
        }
        drifts.iter().try_for_each(|drift| explain(drift, out))?;
        server_drifts
            .iter()
            .try_for_each(|drift| drift.explain(out))?;
        let checked = count(checked as u64, "collation");
        Ok(out.line(match drifted {
            0 => format!("{checked} checked: no drift"),
            _ => format!(
                "{checked} checked: {drifted} drifted. Rebuild what they touch, then run \
                 `collatrix lock` on them again."
            ),
        })?)
    })?;
    Ok(Outcome::of(drifted > 0))
}

/// A collation that a server now orders otherwise.
#[derive(Serialize)]
struct ServerDrift {
    collation: String,
    locked_on: String,
    now_on: String,
    changed_pairs: usize,
    examples: Vec<Difference>,
    /// Those to rebuild.
    indexes: Vec<String>,
}

/// How many collations were checked, and those that have drifted.
fn check_server(url: &str, locked: &[ServerOrder]) -> Result<(usize, Vec<ServerDrift>)> {
    let mut database = db::connect(url)?;
    database.check_visibility()?;
    let in_use = database
        .collations()
        .context("cannot read the database's catalog")?;
    let (mut checked, mut drifts) = (0, Vec::new());
    for collation in &in_use {
        let Some(before) = locked
            .iter()
            .find(|order| order.collation() == collation.name)
        else {
            failure::warn(format_args!(
                "{} is in use, but is not locked",
                collation.name
            ));
            continue;
        };
        let differences = before.differences(&database.order(collation)?)?;
        checked += 1;
        drifts.extend((!differences.is_empty()).then(|| ServerDrift {
            collation: collation.name.clone(),
            locked_on: before.server_version().to_owned(),
            now_on: database.version().to_owned(),
            changed_pairs: differences.len(),
            examples: differences.into_iter().take(MOST_EXAMPLES).collect(),
            indexes: collation.indexes.clone(),
        }));
    }
    if checked == 0 {
        let hint = "check that it is the database that was locked, and that the user may read it";
        return Err(failure::hinted(
            "the database uses none of the locked collations",
            hint,
        ));
    }
    for order in locked
        .iter()
        .filter(|order| in_use.iter().all(|c| c.name != order.collation()))
    {
        failure::warn(format_args!(
            "{} is locked, but is no longer in use",
            order.collation()
        ));
    }
    Ok((checked, drifts))
}

impl ServerDrift {
    fn explain(&self, out: &mut Output) -> Result<()> {
        out.line(visible(&format!(
            "{}: the server's order has changed",
            self.collation
        )))?;
        out.line(visible(&format!(
            "  locked on {}, now on {}",
            self.locked_on, self.now_on
        )))?;
        list_pairs(self.changed_pairs, &self.examples, out)?;
        for index in &self.indexes {
            out.line(visible(&format!("  rebuild {index}")))?;
        }
        Ok(())
    }
}

fn list_pairs(changed: usize, examples: &[Difference], out: &mut Output) -> Result<()> {
    if changed > 0 {
        out.line(format!(
            "  {} of neighbours changed, such as",
            count(changed as u64, "pair")
        ))?;
    }
    Ok(examples
        .iter()
        .try_for_each(|example| out.line(format!("    {}", difference(example))))?)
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
    list_pairs(drift.changed_pairs, &drift.examples, out)?;
    for key in drift.key_examples.iter().take(2) {
        let (text, before) = (quoted(&key.text), visible(&key.before));
        out.line(format!(
            "  the key of {text} was {before}, and is now {}",
            key.after
        ))?;
    }
    Ok(())
}
