//! `collatrix lock`.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use collatrix::audit::Lock;
use collatrix_audit::Auditor;
use collatrix_audit::wording::count;

use super::{Outcome, URL_HELP};
use crate::output::Output;
use crate::{failure, input, secrets};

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
    #[arg(long, value_name = "URL", help = URL_HELP)]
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

pub fn run(args: Args, auditor: &Auditor) -> Result<Outcome> {
    let path = &args.file.path;
    let open = |name: &String| auditor.collation(name);
    let collations: Vec<_> = args.names.iter().map(open).collect::<Result<_, _>>()?;
    let url = args.db.as_deref().map(secrets::reveal);
    let server_orders = url.map(|url| auditor.server_orders(url)).transpose()?;
    let _turn = wait_for_turn(path).with_context(|| format!("cannot write {}", path.display()))?;
    let mut lock = match !args.replace && path.is_file() {
        true => read(path)?,
        false => Lock::new(),
    };
    for collation in &collations {
        lock.add(collation);
    }
    if let Some(orders) = server_orders {
        lock.set_server_orders(orders);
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

/// Keeps other runs from changing the file, until the result is dropped. It is the folder that is
/// locked, since the file may not exist, and is replaced when it is written.
fn wait_for_turn(path: &Path) -> io::Result<Option<fs::File>> {
    if path == "-" || (path.exists() && !path.is_file()) {
        return Ok(None);
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let turn = match cfg!(unix) {
        true => fs::File::open(path.parent().unwrap_or(&path))?,
        false => fs::File::create(path.with_added_extension("turn"))?,
    };
    // NFS locks only what is open for writing, which a folder cannot be.
    if let Err(error) = turn.lock() {
        failure::warn(format_args!(
            "runs at the same time may lose entries here: {error}"
        ));
    }
    Ok(Some(turn))
}

pub fn read(path: &Path) -> Result<Lock> {
    let text = input::read_text(path, MOST_LOCK_BYTES)?;
    text.parse().with_context(|| path.display().to_string())
}
