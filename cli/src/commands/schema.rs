//! `collatrix schema`.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context as _, Result};
use collatrix::Dialect;
use collatrix::audit::{Mention, Role};
use serde_json::json;

use super::Outcome;
use crate::context::Context;
use crate::describe::EquivalentFacts;
use crate::input::{self, Dump};
use crate::output::{self, Output};
use crate::wording::{count, difference, measured, visible};

const EXAMPLES: &str = "\
Only names change, and any CREATE COLLATION is added: the rest of the SQL is not translated.
It exits with 1 if a name has no replacement.

Examples:
  collatrix schema --from mysql --to mariadb shop.sql
  collatrix schema --from mysql --to mariadb -o shop-mariadb.sql shop.sql";

const LIMIT: &str = "Only names are dealt with: the rest of the SQL is not translated.";

/// List the charsets and collations in a SQL dump with their equivalents, or rewrite them
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The dump's dialect
    #[arg(long, value_name = "DIALECT")]
    from: Dialect,
    /// The dialect that it moves to
    #[arg(long, value_name = "DIALECT")]
    to: Dialect,
    /// Print the dump with the names replaced; the report goes to standard error
    #[arg(long)]
    rewrite: bool,
    /// Rewrite to this file, which may be the dump, and is replaced only on success
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: input::Options,
    /// The dump [default: standard input]
    dump: Option<PathBuf>,
}

pub fn run(args: Args, context: &Context) -> Result<Outcome> {
    let mut dump = args.input.dump(args.dump.as_deref())?;
    let rewrites = args.rewrite || args.output.is_some();
    let mut out = rewrites
        .then(|| Output::create(args.output.as_deref()))
        .transpose()?;
    let mentions = match &mut out {
        Some(out) => args.rewrite(context, &mut dump, out),
        None => args.rewrite(context, &mut dump, &mut io::sink()),
    };
    let mentions = mentions.with_context(|| dump.name().to_owned())?;
    out.map(Output::finish).transpose()?;

    let report = if args.json {
        as_json(&mentions)?
    } else {
        as_text(&mentions)
    };
    if rewrites && args.output.as_ref().is_none_or(|path| path == "-") {
        crate::progress::clear();
        io::stderr().write_all(report.as_bytes())?;
    } else {
        output::report(|out| Ok(out.write_all(report.as_bytes())?))?;
    }
    Ok(Outcome::of(
        mentions.iter().any(|mention| mention.replacement.is_none()),
    ))
}

impl Args {
    fn rewrite(
        &self,
        context: &Context,
        dump: &mut Dump,
        out: &mut dyn Write,
    ) -> Result<Vec<Mention>> {
        let out = dump.restoring(out)?;
        let mentions = context
            .catalog()
            .rewrite_dump(self.from, self.to, dump, out);
        mentions.map_err(|error| match error.downcast::<collatrix::Error>() {
            Ok(cause) => cause.into(),
            Err(error) => error.into(),
        })
    }
}

fn as_json(mentions: &[Mention]) -> Result<String> {
    let name = |mention: &Mention| {
        json!({
            "written": mention.written,
            "role": mention.role,
            "line": mention.line,
            "count": mention.count,
            "name": mention.name,
            "replacement": mention.replacement,
            "equivalent": mention.equivalent.as_ref().map(EquivalentFacts::of),
            "note": mention.note,
        })
    };
    let names: Vec<_> = mentions.iter().map(name).collect();
    Ok(serde_json::to_string_pretty(&json!({ "names": names, "note": LIMIT }))? + "\n")
}

fn as_text(mentions: &[Mention]) -> String {
    let mut lines = Vec::new();
    for mention in mentions {
        let role = match mention.role {
            Role::Charset => "charset",
            Role::Encoding => "encoding",
            Role::Locale => "locale",
            _ => "collation",
        };
        let new = mention
            .replacement
            .as_deref()
            .unwrap_or("none; it is left as it is");
        let (uses, line) = (count(mention.count, "use"), mention.line);
        lines.push(format!(
            "{role} {} → {new} ({uses}, from line {line})",
            mention.written
        ));
        let mut details = Vec::from_iter(mention.note.clone());
        if let Some(found) = &mention.equivalent {
            details.extend(found.create_statement.iter().map(|sql| format!("{sql};")));
            details.push(measured(found));
            details.extend(found.differences.iter().take(4).map(difference));
        }
        lines.extend(details.iter().map(|detail| format!("  {detail}")));
    }
    lines.extend(
        mentions
            .is_empty()
            .then(|| "The dump names no charset and no collation.".into()),
    );
    lines.push(LIMIT.into());
    lines.iter().map(|line| visible(line) + "\n").collect()
}
