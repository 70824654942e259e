//! `collatrix lock`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use collatrix::audit::Lock;

use super::Outcome;
use crate::context::Context;
use crate::output::Output;
use crate::wording::count;
use crate::{failure, input};

/// Room for thousands of collations.
const MOST_LOCK_BYTES: u64 = 512 << 20;

const EXAMPLES: &str = "\
Examples:
  collatrix lock icu:sv mysql:utf8mb4_0900_ai_ci    then commit collatrix.lock
  collatrix lock icu:sv                             again, once its indexes are rebuilt
  collatrix lock --replace icu:de                   forget the others";

/// Record how collations behave, for `check` to compare with later
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The collations to record; others in the file are kept
    #[arg(required = true, value_name = "NAME")]
    names: Vec<String>,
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
    let mut output = Output::create(Some(path))?;
    write!(output, "{lock}")?;
    output.finish()?;
    let locked = count(lock.descriptors().count() as u64, "collation");
    failure::tell(format_args!("{} records {locked}", path.display()));
    Ok(Outcome::Fine)
}

pub fn read(path: &Path) -> Result<Lock> {
    let text = input::read_text(path, MOST_LOCK_BYTES)?;
    text.parse().with_context(|| path.display().to_string())
}
