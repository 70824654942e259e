//! `collatrix sort`.

use std::path::PathBuf;

use anyhow::Result;

use super::Outcome;
use crate::context::Context;
use crate::failure::tell;
use crate::input;
use crate::output::Output;
use crate::wording::quoted;

const EXAMPLES: &str = "\
Examples:
  collatrix sort -c icu:sv names.txt
  collatrix sort -c mysql:utf8mb4_0900_ai_ci -u -o names.txt names.txt
  collatrix sort -c postgres:en_US.UTF-8 --check names.txt";

/// Sort lines. Equal ones keep their order
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The collation, such as icu:sv or mysql:utf8mb4_0900_ai_ci
    #[arg(short, long, value_name = "NAME")]
    collation: String,
    /// Keep only the first of equal lines
    #[arg(short, long)]
    unique: bool,
    /// Sort in descending order
    #[arg(short, long)]
    reverse: bool,
    /// Do not sort; exit with 1 if the input is not in order
    #[arg(long, conflicts_with = "output")]
    check: bool,
    /// Write to this file, which may be an input, and is replaced only on success
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: input::Options,
    /// The files to read [default: standard input]
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    files: Vec<PathBuf>,
}

pub fn run(args: Args, context: &Context) -> Result<Outcome> {
    let collation = context.collation(&args.collation)?;
    if args.check {
        let mut last: Option<String> = None;
        for file in &args.files {
            let mut lines = args.input.lines(Some(file))?;
            while let Some(line) = lines.next()? {
                if let Some(last) = &last {
                    let order = collation.compare(last.as_str(), line);
                    let order = if args.reverse { order.reverse() } else { order };
                    if order.is_gt() || (args.unique && order.is_eq()) {
                        let line = quoted(line);
                        tell(format_args!("{}: {line} is out of order", lines.place()));
                        return Ok(Outcome::Finding);
                    }
                }
                line.clone_into(last.get_or_insert_default());
            }
        }
        return Ok(Outcome::Fine);
    }
    let mut out = Output::create(args.output.as_deref())?;
    let mut all = String::new();
    for file in &args.files {
        let mut text = args.input.text(Some(file))?;
        while text.read(&mut all)? {}
    }
    let mut lines: Vec<&str> = input::split_lines(&all).collect();
    if args.reverse {
        lines.reverse();
    }
    collation.par_sort(&mut lines);
    if args.reverse {
        lines.reverse();
    }
    if args.unique {
        lines.dedup_by(|a, b| collation.equals(a, b));
    }
    lines.iter().try_for_each(|line| out.line(line))?;
    out.finish()?;
    Ok(Outcome::Fine)
}
