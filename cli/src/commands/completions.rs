//! `collatrix completions`.

use std::io::Write;

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

use super::Outcome;
use crate::output;

const EXAMPLES: &str = "\
Examples:
  source <(collatrix completions bash)
  collatrix completions fish > ~/.config/fish/completions/collatrix.fish";

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The shell
    shell: Shell,
}

pub fn run(args: Args) -> Result<Outcome> {
    // The generator panics if a write fails, so it is given one that cannot.
    let mut script = Vec::new();
    let mut command = crate::Cli::command();
    clap_complete::generate(args.shell, &mut command, "collatrix", &mut script);
    output::report(|out| Ok(out.write_all(&script)?))?;
    Ok(Outcome::Fine)
}
