//! `collatrix convert`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use collatrix::charset::{Converter, Losses, OnError};
use collatrix::{Charset, ErrorKind};

use super::Outcome;
use crate::failure::{hinted, warn};
use crate::input::Source;
use crate::output::Output;
use crate::wording::count;

const EXAMPLES: &str = "\
Only the encoding changes: line ends stay, and a byte-order mark is a character like any other.

Examples:
  collatrix convert --from mysql:latin1 --to UTF-8 old.txt -o new.txt
  collatrix convert --from UTF-8 --to firebird:WIN1252 --on-error replace names.txt";

/// Convert text from one charset to another
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The input's charset, such as windows-1252 or mysql:latin1
    #[arg(long, value_name = "CHARSET")]
    from: String,
    /// The output's charset
    #[arg(long, value_name = "CHARSET")]
    to: String,
    /// What to do with invalid bytes, and characters that the output's charset lacks
    #[arg(long, value_name = "ACTION", default_value = "fail")]
    on_error: Action,
    /// Write to this file, which may be the input, and is replaced only on success
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The file to read [default: standard input]
    file: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Action {
    Fail,
    Replace,
    Skip,
}

pub fn run(args: Args) -> Result<Outcome> {
    let (from, to) = (Charset::named(&args.from)?, Charset::named(&args.to)?);
    let on_error = match args.on_error {
        Action::Fail => OnError::Fail,
        Action::Replace => OnError::Replace,
        Action::Skip => OnError::Skip,
    };
    let mut converter = Converter::new(from, to, on_error)?;
    let mut source = Source::open(args.file.as_deref())?;
    let mut out = Output::create(args.output.as_deref())?;
    let line_feed = to.encode("\n")?;
    let (mut chunk, mut converted, mut line) = (Vec::new(), Vec::new(), 1);
    let mut pushed = Ok(());
    while pushed.is_ok() && source.read(&mut chunk)? {
        pushed = converter.push(&chunk, &mut converted);
        line += count_units(&converted, &line_feed);
        out.write_all(&converted)?;
        out.flush()?;
        chunk.clear();
        converted.clear();
    }
    let finished = pushed.and_then(|()| converter.finish(&mut converted));
    line += count_units(&converted, &line_feed);
    out.write_all(&converted)?;
    let losses = finished.map_err(|error| {
        let cause = format!("{}, line {line}: {}", source.name(), error.message());
        let option = match error.kind() {
            ErrorKind::Unmappable => "--from and --to",
            _ => "--from",
        };
        let hint = format!("check {option}, or go on with `--on-error replace` or `skip`");
        hinted(cause, hint)
    })?;
    out.finish()?;
    warn_of(losses, args.on_error);
    Ok(Outcome::Fine)
}

/// How often a code unit stands in `bytes`, which hold whole characters.
fn count_units(bytes: &[u8], unit: &[u8]) -> usize {
    match *unit {
        [byte] => memchr::memchr_iter(byte, bytes).count(),
        _ => (bytes.chunks_exact(unit.len()).filter(|u| *u == unit)).count(),
    }
}

fn warn_of(losses: Losses, action: Action) {
    let Some(offset) = losses.first_offset else {
        return;
    };
    let verb = match action {
        Action::Skip => "skipped",
        _ => "replaced",
    };
    let kinds = [
        (verb, losses.invalid, "invalid sequence"),
        (verb, losses.unmappable, "unmappable character"),
        ("blanked", losses.blanked, "unassigned character"),
    ];
    let kinds = kinds.iter().filter(|kind| kind.1 > 0);
    let parts: Vec<_> = kinds
        .map(|(verb, n, noun)| format!("{verb} {}", count(*n, noun)))
        .collect();
    let parts = parts.join(" and ");
    warn(format_args!("{parts}, the first at byte {offset}"));
}
