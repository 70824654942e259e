//! `collatrix list`.

use anyhow::Result;
use collatrix::{Charset, CollationInfo, Dialect};
use collatrix_audit::Auditor;
use collatrix_audit::facts::{CharsetFacts, CollationFacts};
use collatrix_audit::wording::visible;

use super::Outcome;
use crate::output::{self, Output};

const EXAMPLES: &str = "\
Examples:
  collatrix list collations --dialect firebird
  collatrix list charsets --dialect mysql --json";

/// List the collations or the charsets
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// What to list
    what: What,
    /// List only this dialect's: icu, mysql, mariadb, postgres, firebird, sqlite, …
    #[arg(long)]
    dialect: Option<String>,
    /// Print a JSON array
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum What {
    Collations,
    Charsets,
}

pub fn run(args: Args, auditor: &Auditor) -> Result<Outcome> {
    let dialect: Option<Dialect> = args.dialect.as_deref().map(str::parse).transpose()?;
    output::report(|out| match args.what {
        What::Collations => {
            let mut infos = Vec::new();
            for &dialect in dialect.as_ref().map_or(Dialect::ALL, std::slice::from_ref) {
                infos.extend(auditor.catalog().list(dialect)?);
            }
            collations(&infos, args.json, out)
        }
        What::Charsets => {
            let is_wanted = |c: &Charset| dialect.is_none() || c.dialect() == dialect;
            charsets(Charset::all().filter(is_wanted), args.json, out)
        }
    })?;
    Ok(Outcome::Fine)
}

fn collations(infos: &[CollationInfo], json: bool, out: &mut Output) -> Result<()> {
    if json {
        return Ok(out.json(&Vec::from_iter(infos.iter().map(CollationFacts::of)))?);
    }
    let rows = infos.iter().map(|info| {
        [
            visible(info.name()),
            or_dash(info.id()),
            info.charset().to_string(),
            info.pad().to_string(),
            info.fidelity().to_string(),
        ]
    });
    table(["NAME", "ID", "CHARSET", "PAD", "FIDELITY"], rows, out)
}

fn charsets(all: impl Iterator<Item = Charset>, json: bool, out: &mut Output) -> Result<()> {
    if json {
        return Ok(out.json(&Vec::from_iter(all.map(CharsetFacts::of)))?);
    }
    let rows = all.map(|charset| {
        let bytes = match (charset.min_bytes(), charset.max_bytes()) {
            (min, max) if min == max => min.to_string(),
            (min, max) => format!("{min}-{max}"),
        };
        [
            charset.to_string(),
            or_dash(charset.id()),
            bytes,
            or_dash(charset.default_collation()),
            charset.aliases().join(" "),
        ]
    });
    let header = ["NAME", "ID", "BYTES", "DEFAULT COLLATION", "ALIASES"];
    table(header, rows, out)
}

fn or_dash(value: Option<impl ToString>) -> String {
    value.map_or("-".into(), |value| value.to_string())
}

fn table<const N: usize>(
    header: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
    out: &mut Output,
) -> Result<()> {
    let rows: Vec<_> = [header.map(String::from)].into_iter().chain(rows).collect();
    let width = |i: usize| rows.iter().map(|row| row[i].chars().count()).max();
    let widths: [usize; N] = std::array::from_fn(|i| width(i).unwrap_or(0));
    for row in &rows {
        let cells = row.iter().zip(widths);
        let line: String = cells.map(|(cell, w)| format!("{cell:w$}  ")).collect();
        out.line(line.trim_end())?;
    }
    Ok(())
}
