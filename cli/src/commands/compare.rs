//! `collatrix compare`.

use std::cmp::Ordering;

use anyhow::Result;
use collatrix_audit::Auditor;
use serde_json::json;

use super::Outcome;
use crate::output;
use crate::secrets::reveal;

const EXAMPLES: &str = "\
Examples:
  collatrix compare -c mysql:utf8mb4_0900_ai_ci Straße strasse    prints =
  collatrix compare -c icu:sv äpple zebra                         prints >
  collatrix compare -c icu:en -- -a a                             a string may start with -";

/// Compare two strings, and print <, = or >
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The collation, such as icu:sv or mysql:utf8mb4_0900_ai_ci
    #[arg(short, long, value_name = "NAME")]
    collation: String,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// The string on the left
    #[arg(allow_negative_numbers = true)]
    a: String,
    /// The string on the right
    #[arg(allow_negative_numbers = true)]
    b: String,
}

pub fn run(args: Args, auditor: &Auditor) -> Result<Outcome> {
    let collation = auditor.collation(&args.collation)?;
    let sign = match collation.compare(reveal(&args.a), reveal(&args.b)) {
        Ordering::Less => "<",
        Ordering::Equal => "=",
        Ordering::Greater => ">",
    };
    output::report(|out| match args.json {
        true => Ok(out.json(&json!({ "collation": collation.name(), "order": sign }))?),
        false => Ok(out.line(sign)?),
    })?;
    Ok(Outcome::Fine)
}
