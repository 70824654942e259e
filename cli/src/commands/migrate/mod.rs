//! `collatrix migrate`.

mod ending;
mod report;

use std::path::PathBuf;

use anyhow::Result;
use collatrix_audit::{Auditor, KeyPart, Move, Values};

use super::{Outcome, URL_HELP};
use crate::input::{self, TableOptions};
use crate::{output, secrets, spill};

const EXAMPLES: &str = "\
It exits with 1 if values collide, split or are lost, and with 2 if something cannot be read.
Of a database it reads the unique keys alone, and lists what else there is.

Examples:
  collatrix migrate --from mysql:utf8mb4_general_ci --to mysql:utf8mb4_0900_ai_ci logins.txt
  collatrix migrate --from firebird:WIN_PTBR --to postgres:pt-BR-x-icu -k shop:opaque -k name:20 items.csv
  collatrix migrate --db mysql://reader@localhost/shop --to postgres";

/// Find what will collide, split, be lost or change places under another collation
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The collation that the values have now; or one for each column
    #[arg(long, value_name = "NAME", required_unless_present = "db")]
    from: Vec<String>,
    #[arg(long, value_name = "URL", help = URL_HELP)]
    #[arg(conflicts_with_all = ["from", "columns", "prefix", "format", "file", "input", "table"])]
    db: Option<String>,
    /// The collation that they move to, or a dialect for its closest one; or one for each column
    #[arg(long, value_name = "NAME-OR-DIALECT", required = true)]
    to: Vec<String>,
    /// Read CSV, with this column in the key; repeat for a composite key. `:N` takes the first N
    /// characters, and `:opaque` marks a column that is not text
    #[arg(short = 'k', long = "column", value_name = "COLUMN[:N|:opaque]")]
    columns: Vec<String>,
    /// The new key holds only the first N characters of each value, as a prefix index does
    #[arg(long, value_name = "N")]
    prefix: Option<std::num::NonZeroUsize>,
    /// Report values that take more bytes than this in the target's charset
    #[arg(long, value_name = "N")]
    max_bytes: Option<usize>,
    /// Read the file so, even if it looks like SQL
    #[arg(long, value_name = "FORMAT", conflicts_with = "columns")]
    format: Option<Format>,
    /// Exit with 1 on these too
    #[arg(long, value_name = "WHAT", value_delimiter = ',')]
    fail_on: Vec<Concern>,
    /// How many examples of each kind to show
    #[arg(long, value_name = "N", default_value = "5")]
    examples: usize,
    /// Print every finding, as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    table: TableOptions,
    #[command(flatten)]
    input: input::Options,
    #[command(flatten)]
    spill: spill::Options,
    /// The file to read [default: standard input]
    file: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Concern {
    /// A change of order
    Order,
    /// The verdict `incomplete`
    Unjudged,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// A value on each line
    Lines,
}

fn key_part(spec: &str) -> KeyPart {
    match spec.rsplit_once(':') {
        Some((name, "opaque")) => KeyPart::Opaque(name.into()),
        Some((name, n)) if n.parse().is_ok_and(|n: usize| n > 0) => {
            KeyPart::Text(name.into(), n.parse().ok())
        }
        _ => KeyPart::Text(spec.into(), None),
    }
}

pub fn run(args: Args, auditor: &Auditor) -> Result<Outcome> {
    let mut change = Move::default();
    (change.to, change.max_bytes, change.budget) = (args.to, args.max_bytes, args.spill.budget());
    change.fails_on_order = args.fail_on.contains(&Concern::Order);
    let verdict = if let Some(url) = &args.db {
        let found = auditor.migrate_database(secrets::reveal(url), &change)?;
        output::report(|out| match args.json {
            true => Ok(out.json(&found)?),
            false => ending::database(&found, args.examples, out),
        })?;
        found.failure().map_or(Ok(found.verdict), Err)?
    } else {
        let mut values = Values::default();
        (values.from, values.prefix) = (args.from, args.prefix.map(usize::from));
        values.columns = args.columns.iter().map(|spec| key_part(spec)).collect();
        (values.encoding, values.table) = (args.input.charset()?, args.table.options());
        values.may_be_sql = args.format.is_some();
        let found = auditor.migrate_values(input::open(args.file.as_deref())?, &values, &change)?;
        output::report(|out| match args.json {
            true => Ok(out.json(&found)?),
            false => ending::values(&found, args.examples, out),
        })?;
        found.verdict
    };
    Ok(Outcome::of_verdict(
        verdict,
        args.fail_on.contains(&Concern::Unjudged),
    ))
}
