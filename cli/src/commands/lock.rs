//! `collatrix lock`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use collatrix::audit::Lock;

use super::Outcome;
use crate::context::Context;
use crate::output::Output;
use crate::wording::count;
use crate::{db, failure, input};

/// Room for thousands of collations.
const MOST_LOCK_BYTES: u64 = 512 << 20;

const EXAMPLES: &str = "\
Examples:
  collatrix lock icu:sv mysql:utf8mb4_0900_ai_ci    then commit collatrix.lock
  collatrix lock icu:sv                             again, once its indexes are rebuilt
  collatrix lock --replace icu:de                   forget the others
  collatrix lock --db postgres://reader@localhost/shop   how the server itself sorts";

/// Record how collations behave, for `check` to compare with later
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The collations to record; others in the file are kept
    #[arg(required_unless_present = "db", value_name = "NAME")]
    names: Vec<String>,
    #[arg(long, value_name = "URL", help = db::URL_HELP)]
    db: Option<String>,
    /// Start a new file, and keep nothing of the old
    #[arg(long)]
    replace: bool,
    #[command(flatten)]
    file: File,
}

#[derive(clap::Args)]
#[group(id = "lock")]
pub struct File {
    /// The lock file
    #[arg(
        long = "lock-file",
        value_name = "FILE",
        default_value = "collatrix.lock"
    )]
    pub path: PathBuf,
}

pub fn run(args: Args, context: &Context) -> Result<Outcome> {
    let path = &args.file.path;
    let mut lock = match !args.replace && path.is_file() {
        true => read(path)?,
        false => Lock::new(),
    };
    for name in &args.names {
        lock.add(&context.collation(name)?);
    }
    if let Some(url) = &args.db {
        let mut database = db::connect(url)?;
        let mut in_use = database
            .collations()
            .context("cannot read the database's catalog")?;
        if in_use.is_empty() {
            let hint = "check the database's name, and that the user may read its tables";
            return Err(failure::hinted(
                "the database has no column with a collation",
                hint,
            ));
        }
        in_use.sort_by(|a, b| a.name.cmp(&b.name));
        let orders = in_use.iter().map(|collation| database.order(collation));
        lock.set_server_orders(orders.collect::<Result<_>>()?);
    }
    let mut output = Output::create(Some(path))?;
    write!(output, "{lock}")?;
    output.finish()?;
    let locked = count(
        (lock.descriptors().count() + lock.server_orders().len()) as u64,
        "collation",
    );
    failure::tell(format_args!("{} records {locked}", path.display()));
    Ok(Outcome::Fine)
}

pub fn read(path: &Path) -> Result<Lock> {
    let text = input::read_text(path, MOST_LOCK_BYTES)?;
    text.parse().with_context(|| path.display().to_string())
}
