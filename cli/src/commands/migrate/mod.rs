//! `collatrix migrate`.

mod database;
mod file;
mod json;
mod moves;
mod report;
mod scope;

use std::path::PathBuf;

use anyhow::Result;
use collatrix::Collation;
use collatrix::audit::{KeyColumn, Migration, Summary};

use super::Outcome;
use crate::context::Context;
use crate::input::{self, TableOptions};
use crate::verdict::Verdict;
use crate::{db, progress, spill};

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
    #[arg(long, value_name = "URL", help = db::URL_HELP)]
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

/// One column of a key.
struct Column<'a> {
    /// None for a whole line.
    name: Option<&'a str>,
    prefix: Option<usize>,
    /// Before and after, unless it is not text.
    collations: Option<[Collation; 2]>,
}

impl Column<'_> {
    fn names(&self) -> Option<[&str; 2]> {
        Some(self.collations.as_ref()?.each_ref().map(Collation::name))
    }
}

pub fn run(args: Args, context: &Context) -> Result<Outcome> {
    let outcome = match &args.db {
        Some(url) => database::run(&args, url, context),
        None => file::run(&args, context),
    };
    outcome.map_err(|error| args.spill.explain(error))
}

impl Args {
    fn migration(&self, columns: &[Column]) -> Migration<'static> {
        let key = columns.iter().map(|column| {
            let Some([from, to]) = &column.collations else {
                return KeyColumn::opaque();
            };
            let key = column
                .prefix
                .into_iter()
                .fold(KeyColumn::new(from, to), KeyColumn::with_prefix);
            self.max_bytes
                .into_iter()
                .fold(key, KeyColumn::with_max_bytes)
        });
        let progress = |done, total| progress::show("comparing", done, Some(total), "row");
        Migration::new(key, self.spill.spill()).with_progress(progress)
    }

    fn verdict(&self, summary: &Summary, is_complete: bool) -> Verdict {
        let is_reordered = summary.reordered_pairs > 0 && self.fail_on.contains(&Concern::Order);
        Verdict::of(!summary.is_safe() || is_reordered, is_complete)
    }

    fn outcome(&self, verdict: Verdict) -> Outcome {
        verdict.outcome(self.fail_on.contains(&Concern::Unjudged))
    }
}
