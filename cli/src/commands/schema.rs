//! `collatrix schema`.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context as _, Result};
use collatrix::Dialect;
use collatrix::audit::{DumpReport, DumpRewriter, Mention, Role};
use serde_json::json;

use super::Outcome;
use crate::context::Context;
use crate::describe::EquivalentFacts;
use crate::input::{self, Dump};
use crate::output::{self, Output};
use crate::verdict::Verdict;
use crate::wording::{count, difference, measured, visible};

const EXAMPLES: &str = "\
Names change, implicit collations are written out, and any CREATE COLLATION is added: the rest of the
SQL is not translated. It exits with 1 if a name has no replacement, and with 2 if the dump is cut short.

Examples:
  collatrix schema --from mysql --to mariadb shop.sql
  collatrix schema --from mysql --to mariadb -o shop-mariadb.sql shop.sql
  collatrix schema --from postgres --to mysql --assume en_US.UTF-8 shop.sql";

const LIMIT: &str =
    "Only names are dealt with: no row was judged, and the rest of the SQL is not translated.";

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
    /// The database's default collation, where the dump does not state it
    #[arg(long, value_name = "COLLATION")]
    assume: Option<String>,
    /// Exit with 1 on this too
    #[arg(long, value_name = "WHAT")]
    fail_on: Option<Concern>,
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

#[derive(Clone, Copy, clap::ValueEnum)]
enum Concern {
    /// A warning
    Unjudged,
}

pub fn run(args: Args, context: &Context) -> Result<Outcome> {
    let mut dump = args.input.dump(args.dump.as_deref())?;
    let mut rewriter = DumpRewriter::new(context.catalog(), args.from, args.to);
    if let Some(name) = &args.assume {
        // A bare name is the source's.
        let own = format!("{}:{name}", args.from);
        let is_own = !name.contains(':') && context.catalog().info(&own).is_ok();
        rewriter = rewriter.assume(&context.collation(if is_own { &own } else { name })?);
    }
    if let Some(charset) = dump.charset() {
        rewriter = rewriter.encoding(charset);
    }
    let rewrites = args.rewrite || args.output.is_some();
    let mut out = rewrites
        .then(|| Output::create(args.output.as_deref()))
        .transpose()?;
    let found = match &mut out {
        Some(out) => rewrite(&rewriter, &mut dump, out),
        None => rewrite(&rewriter, &mut dump, &mut io::sink()),
    };
    let found = found.with_context(|| dump.name().to_owned())?;
    out.map(Output::finish).transpose()?;

    let has_findings = found.names.iter().any(|name| name.replacement.is_none());
    let verdict = Verdict::of(has_findings, found.warnings.is_empty());
    // Only an audit of the rows could say that a dump is safe.
    let stated = Some(verdict).filter(|verdict| *verdict != Verdict::Safe);
    let report = match args.json {
        true => as_json(&found, stated)?,
        false => as_text(&found, stated, args.assume.is_some()),
    };
    if rewrites && args.output.as_ref().is_none_or(|path| path == "-") {
        crate::progress::clear();
        io::stderr().write_all(report.as_bytes())?;
    } else {
        output::report(|out| Ok(out.write_all(report.as_bytes())?))?;
    }
    Ok(verdict.outcome(args.fail_on.is_some()))
}

fn rewrite(rewriter: &DumpRewriter, dump: &mut Dump, out: &mut dyn Write) -> Result<DumpReport> {
    let out = dump.form().writer(out)?;
    let found = rewriter.run(dump, out);
    found.map_err(|error| match error.downcast::<collatrix::Error>() {
        Ok(cause) => cause.into(),
        Err(error) => error.into(),
    })
}

fn as_json(found: &DumpReport, verdict: Option<Verdict>) -> Result<String> {
    let name = |mention: &Mention| {
        json!({
            "written": mention.written,
            "schema": mention.schema,
            "implicit": mention.is_implicit,
            "role": mention.role,
            "line": mention.line,
            "count": mention.count,
            "name": mention.name,
            "replacement": mention.replacement,
            "equivalent": mention.equivalent.as_ref().map(EquivalentFacts::of),
            "note": mention.note,
        })
    };
    let names: Vec<_> = found.names.iter().map(name).collect();
    let report =
        json!({ "names": names, "warnings": found.warnings, "verdict": verdict, "note": LIMIT });
    Ok(serde_json::to_string_pretty(&report)? + "\n")
}

fn as_text(found: &DumpReport, verdict: Option<Verdict>, has_assumed: bool) -> String {
    let mut lines = Vec::from_iter(found.names.iter().flat_map(describe));
    if lines.is_empty() {
        lines.push("The dump names no charset and no collation.".into());
    }
    for warning in &found.warnings {
        let more = (warning.count > 1).then(|| format!(" ({})", count(warning.count, "place")));
        let (line, message) = (warning.line, &warning.message);
        lines.push(format!(
            "warning: line {line}: {message}{}",
            more.unwrap_or_default()
        ));
    }
    if !has_assumed && lines.iter().any(|line| line.contains("does not state")) {
        lines.push("hint: name the source database's default with --assume COLLATION".into());
    }
    lines.push(verdict.map_or(LIMIT.into(), |verdict| {
        format!("Verdict: {verdict}. {LIMIT}")
    }));
    lines.iter().map(|line| visible(line) + "\n").collect()
}

fn describe(mention: &Mention) -> Vec<String> {
    let role = match mention.role {
        Role::Charset => "charset",
        Role::Encoding => "encoding",
        Role::Locale => "locale",
        _ if mention.is_implicit => "implicit collation",
        _ => "collation",
    };
    let schema = (mention.schema.as_ref()).map_or(String::new(), |schema| format!("{schema}."));
    let new = (mention.replacement.as_deref()).unwrap_or("none; it is left as it is");
    let (old, uses, line) = (&mention.written, count(mention.count, "use"), mention.line);
    let mut details = Vec::from_iter(mention.note.clone());
    if let Some(found) = &mention.equivalent {
        let creation = found
            .create_statement
            .iter()
            .filter(|_| mention.role != Role::Locale);
        details.extend(creation.map(|sql| format!("{sql};")));
        details.extend(found.caveats.iter().cloned());
        details.push(measured(found));
        details.extend(found.differences.iter().take(4).map(difference));
    }
    let mut lines = vec![format!(
        "{role} {schema}{old} → {new} ({uses}, from line {line})"
    )];
    lines.extend(details.iter().map(|detail| format!("  {detail}")));
    lines
}
