//! The `collatrix` command. It reads and prints; the logic is in the library.

mod commands;
mod context;
mod db;
mod describe;
mod failure;
mod input;
mod output;
mod progress;
mod secrets;
mod signals;
mod spill;
mod verdict;
mod wording;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::{Command, Outcome};
use crate::context::Context;

const EXAMPLES: &str = "\
Examples:
  collatrix sort -c icu:sv names.txt
  collatrix compare -c mysql:utf8mb4_0900_ai_ci Straße strasse
  collatrix resolve firebird:UNICODE_CI_AI
  collatrix migrate --from mysql:utf8mb4_general_ci --to mysql:utf8mb4_0900_ai_ci logins.txt

Exit status: 0 fine, 1 a finding (unsorted, collisions, drift), 2 an error.";

/// Orders, matches and converts text exactly as Firebird, MySQL, MariaDB and PostgreSQL do
#[derive(Parser)]
#[command(name = "collatrix", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: context::Options,
}

fn main() -> ExitCode {
    let cli = Cli::parse_from(secrets::arguments());
    signals::report_file_size_limit();
    let outcome = Context::new(&cli.global).and_then(|context| cli.command.run(&context));
    progress::clear();
    match outcome {
        Ok(Outcome::Fine) => ExitCode::SUCCESS,
        Ok(Outcome::Finding) => ExitCode::from(1),
        Err(error) if output::is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            failure::print(&error);
            ExitCode::from(2)
        }
    }
}
