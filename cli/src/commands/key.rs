//! `collatrix key`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use collatrix_audit::Auditor;

use super::Outcome;
use crate::input;
use crate::output::Output;

const EXAMPLES: &str = "\
Keys compare byte by byte, and so as hex, exactly as their lines do.

Examples:
  collatrix key -c icu:de names.txt
  echo Straße | collatrix key -c mysql:utf8mb4_0900_ai_ci";

/// Print the sort key of every line, in hex
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The collation, such as icu:sv or mysql:utf8mb4_0900_ai_ci
    #[arg(short, long, value_name = "NAME")]
    collation: String,
    #[command(flatten)]
    input: input::Options,
    /// The file to read [default: standard input]
    file: Option<PathBuf>,
}

pub fn run(args: Args, auditor: &Auditor) -> Result<Outcome> {
    let collation = auditor.collation(&args.collation)?;
    let mut lines = args.input.lines(args.file.as_deref())?;
    let mut out = Output::stdout();
    let (mut key, mut hex) = (Vec::new(), Vec::new());
    let digit = |nibble: u8| b"0123456789abcdef"[usize::from(nibble)];
    while let Some(line) = lines.next_line()? {
        collation.write_key(line, &mut key);
        hex.clear();
        hex.extend(key.drain(..).flat_map(|b| [digit(b >> 4), digit(b & 15)]));
        out.line(&hex)?;
        if lines.is_drained() {
            out.flush()?;
        }
    }
    out.finish()?;
    Ok(Outcome::Fine)
}
