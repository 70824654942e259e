//! Proves verdicts by doing the move. Schemas and rows are made from a seed and audited, live and
//! dumped, and the script is run on the server.
//!
//! What is `safe` must run and change no answer. Each finding must be borne out, by an error of its
//! kind or a changed answer. One error can hide another, so the rows of a finding that is borne out are
//! deleted, by its own query, and the rest is tried again.

mod maker;
mod mysql;
mod mysql_parts;
mod postgres;
mod postgres_parts;
mod words;

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use serde_json::Value;

use super::{Collatrix, items};
use crate::engines::{Engine, Mysql, Postgres, Server, install, sample};

const FAILED: &str = "an error";
const KINDS: &str =
    "code collision constraint limit meaning members mojibake orphan unrepresentable";

/// Makes psql go on after an error in a transaction, on as many lines as the `BEGIN` had.
const GO_ON: &str = "\n\\set ON_ERROR_ROLLBACK on \\\\ BEGIN;\n";

/// Some tables and code that belong together. Their names all start with `pN_`.
#[derive(Default)]
struct Part {
    sql: String,
    /// Queries whose answers must stay, each after the kinds of finding that a change bears out.
    probes: Vec<(&'static str, String)>,
    /// A column for `--except`.
    except: Option<String>,
}

struct Case {
    /// What makes the empty database `proof`.
    database: String,
    parts: Vec<Part>,
    to: String,
}

/// A server, with its own programs.
trait Subject {
    fn server(&mut self) -> &mut dyn Server;

    fn invent(&self, rng: &mut Rng) -> Case;

    /// Replaces the database `proof`, and returns its URL.
    fn reset(&mut self, case: &Case) -> Result<String>;

    /// The client, which runs its standard input and goes on after an error.
    fn client(&self) -> Result<Command>;

    fn dumper(&self, rng: &mut Rng) -> Result<Command>;

    /// The kinds of finding that a line of the client's errors bears out, and the part of the script
    /// that it is about.
    fn blame(&self, error: &str, script: &[&str]) -> Option<(&'static str, Option<usize>)>;

    /// Queries on the definitions and the rows of a part.
    fn usual_probes(&mut self, part: usize) -> Result<Vec<(&'static str, String)>>;

    /// A query for each text column of a table, as `table.column`, and its collation.
    fn collations(&self) -> &'static str;
}

/// The N of the first `pN_` in a text.
fn part_in(text: &str) -> Option<usize> {
    let name = text
        .as_bytes()
        .windows(3)
        .find(|name| matches!(name, [b'p', b'0'..=b'9', b'_']))?;
    Some(usize::from(name[1] - b'0'))
}

#[derive(Debug, Default)]
struct Tally {
    verdicts: BTreeMap<String, usize>,
    /// How many dumps were `incomplete` where their server was not.
    vaguer_dumps: usize,
    borne_out: BTreeMap<String, usize>,
    /// Findings behind an error in a definition, which no deletion mends.
    hidden: usize,
}

struct Trial<'a> {
    collatrix: &'a Collatrix,
    subject: &'a mut dyn Subject,
    case: Case,
    /// The DELETEs so far.
    mending: String,
}

impl Trial<'_> {
    /// Returns the client's errors.
    fn run_sql(&mut self, sql: &str) -> Result<String> {
        let path = self.collatrix.folder.path().join("input.sql");
        std::fs::write(&path, sql)?;
        let output = self
            .subject
            .client()?
            .stdin(std::fs::File::open(path)?)
            .output()?;
        Ok(String::from_utf8_lossy(&output.stderr).into_owned())
    }

    fn load(&mut self) -> Result<String> {
        let url = self.subject.reset(&self.case)?;
        self.run_sql(&String::from_iter(
            self.case
                .parts
                .iter()
                .map(|part| &*part.sql)
                .chain([&*self.mending]),
        ))?;
        Ok(url)
    }

    /// The report and the script.
    fn audit(&self, source: &[&str]) -> Result<(Value, String)> {
        let mut command = self.collatrix.command(&[
            "migrate",
            "--json",
            "--sql",
            "move.sql",
            "--to",
            &self.case.to,
        ]);
        for glob in self.case.parts.iter().flat_map(|part| &part.except) {
            command.args(["--except", glob]);
        }
        let output = command.args(source).output()?;
        ensure!(
            matches!(output.status.code(), Some(0 | 1)),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        Ok((
            serde_json::from_slice(&output.stdout)?,
            std::fs::read_to_string(self.collatrix.folder.path().join("move.sql"))?,
        ))
    }

    fn answer(&mut self, sql: &str) -> String {
        let rows = self.subject.server().query(sql);
        let text = |row: &crate::engines::Row| {
            Vec::from_iter(row.0.iter().map(|cell| {
                cell.as_deref()
                    .map(|own| String::from_utf8_lossy(own).into_owned())
            }))
        };
        rows.map_or(FAILED.to_owned(), |rows| {
            format!("{:?}", Vec::from_iter(rows.iter().map(text)))
        })
    }

    /// Runs a script, and returns what went wrong: the part, the kinds that it bears out, and the evidence.
    fn carry_out(&mut self, script: &str) -> Result<Vec<(Option<usize>, &'static str, String)>> {
        let mut probes = Vec::new();
        for at in 0..self.case.parts.len() {
            let all = [
                self.subject.usual_probes(at)?,
                self.case.parts[at].probes.clone(),
            ]
            .concat();
            probes.extend(
                all.into_iter()
                    .map(|(kinds, sql)| (at, kinds, self.answer(&sql), sql)),
            );
        }
        let (errors, lines, mut troubles) = (
            self.run_sql(script)?,
            Vec::from_iter(script.lines()),
            Vec::new(),
        );
        for error in errors.lines() {
            troubles.extend(
                self.subject
                    .blame(error, &lines)
                    .map(|(kinds, part)| (part, kinds, error.to_owned())),
            );
        }
        for (at, kinds, before, sql) in probes {
            let after = self.answer(&sql);
            troubles.extend((before != after && before != FAILED).then(|| {
                (
                    Some(at),
                    kinds,
                    format!("{sql}\n  before: {before:.900}\n  after:  {after:.900}"),
                )
            }));
        }
        Ok(troubles)
    }

    fn prove(&mut self, dialect: &str, rng: &mut Rng, tally: &mut Tally) -> Result<()> {
        let url = self.load()?;
        let (report, mut script) = self.audit(&["--db", &url])?;
        let verdict = report["verdict"].as_str().unwrap_or_default();
        *tally.verdicts.entry(verdict.to_owned()).or_default() += 1;
        std::fs::write(
            self.collatrix.folder.path().join("dump.sql"),
            install::output(&mut self.subject.dumper(rng)?)?,
        )?;
        let (dumped, dumped_script) = self.audit(&["--from", dialect, "dump.sql"])?;
        ensure!(
            dumped["verdict"] == verdict || dumped["verdict"] == "incomplete",
            "the server is {verdict} ({} {}), and its dump {}: {}",
            report["findings"],
            report["unjudged"],
            dumped["verdict"],
            dumped["findings"]
        );
        tally.vaguer_dumps += usize::from(dumped["verdict"] != verdict);
        // The server sees no harm in mojibake, so the judge is whether it was planted.
        for (at, part) in self.case.parts.iter().enumerate() {
            let is_own = |own: &Value| {
                own["kind"] == "mojibake" && part_in(&own["object"].to_string()) == Some(at)
            };
            let is_found = items(&report["findings"]).iter().any(is_own);
            ensure!(
                is_found == part.sql.contains("-- garbled") || part.except.is_some(),
                "mojibake in part {at}: {}",
                report["findings"]
            );
            *tally.borne_out.entry("mojibake".to_owned()).or_default() += usize::from(is_found);
        }
        if verdict == "safe" {
            if dumped["verdict"] == "safe" && rng.bool() {
                script = dumped_script;
            }
            let troubles = self.carry_out(&script)?;
            ensure!(
                troubles.is_empty(),
                "it is safe, but: {troubles:#?}\n{script}"
            );
            let (again, _) = self.audit(&["--db", &url])?;
            ensure!(
                items(&again["tables"])
                    .iter()
                    .all(|table| table["columns"] == 0),
                "columns have not moved: {}",
                again["tables"]
            );
        } else if verdict == "findings" {
            let collations = self.subject.collations();
            let (before, errors) = (self.answer(collations), self.run_sql(&script)?);
            ensure!(
                errors.contains("ERROR") && self.answer(collations) == before,
                "the script does not stop"
            );
            self.bear_out(report, script, tally)?;
        }
        Ok(())
    }

    fn bear_out(&mut self, mut report: Value, mut script: String, tally: &mut Tally) -> Result<()> {
        let mut settled = BTreeSet::new();
        loop {
            let id = |own: &Value| (own["kind"].to_string(), own["object"].to_string());
            let open = Vec::from_iter(
                items(&report["findings"])
                    .iter()
                    .filter(|own| own["kind"] != "mojibake" && !settled.contains(&id(own))),
            );
            if open.is_empty() {
                return Ok(());
            }
            let mut queries = open
                .iter()
                .filter_map(|own| own["query"].as_str().map(|query| (own, query)));
            queries.try_for_each(|(own, query)| {
                let (rows, claimed) = (
                    self.subject
                        .server()
                        .query(&query.replacen("SELECT *", "SELECT 1", 1))?
                        .len() as u64,
                    own["rows"].as_u64().unwrap_or(0),
                );
                // A row may be in several pairs, or have several versions.
                ensure!(
                    claimed == 0
                        || rows == claimed
                        || rows > 0
                            && (own["kind"] == "collision" || query.contains("SYSTEM_TIME")),
                    "{query} finds {rows} rows: {own}"
                );
                Ok(())
            })?;
            let troubles = self.carry_out(
                &Vec::from_iter(script.lines().filter(|line| !super::is_guard(line)))
                    .join("\n")
                    .replace("\nBEGIN;\n", GO_ON),
            )?;
            let (mending, part) = (self.mending.len(), |own: &Value| {
                part_in(&own["object"].to_string())
            });
            let (borne, others): (Vec<&Value>, Vec<&Value>) = open.into_iter().partition(|own| {
                troubles.iter().any(|(at, kinds, _)| {
                    *at == part(own) && kinds.split(' ').any(|kind| own["kind"] == kind)
                })
            });
            for own in &borne {
                *tally
                    .borne_out
                    .entry(own["kind"].as_str().unwrap_or_default().to_owned())
                    .or_default() += 1;
                settled.insert(id(own));
                let query = own["query"].as_str().filter(|_| own["rows"] != 0);
                self.mending.extend(query.map(|query| {
                    format!(
                        "{};\n",
                        query
                            .replacen("SELECT *", "DELETE", 1)
                            .replace(" FOR SYSTEM_TIME ALL", "")
                    )
                }));
            }
            let has_failed = |own: &&Value| {
                troubles
                    .iter()
                    .any(|(at, _, evidence)| *at == part(own) && evidence.contains("ERROR"))
            };
            let wrong = others.iter().find(|own| {
                !has_failed(own) || settled.is_empty() && items(&report["unjudged"]).is_empty()
            });
            ensure!(
                wrong.is_none(),
                "the server does not bear out {}\n{troubles:#?}\n{script}",
                wrong.map_or(&Value::Null, |own| *own)
            );
            if others.is_empty() || self.mending.len() == mending {
                tally.hidden += others.len();
                return Ok(());
            }
            let url = self.load()?;
            (report, script) = self.audit(&["--db", &url])?;
        }
    }
}

/// `schemas` is how many each server gets.
pub fn verify(collatrix: &Collatrix, schemas: usize, only: Option<Engine>) -> Result<()> {
    let (seed, mut kinds, mut failures) = (sample::seed()?, BTreeSet::new(), 0);
    let engines = [
        Engine::Mysql,
        Engine::Mariadb,
        Engine::Postgres15,
        Engine::Postgres18,
    ];
    for engine in engines
        .into_iter()
        .filter(|engine| only.is_none_or(|only| only == *engine))
    {
        let mut subject: Box<dyn Subject> = match engine.speaks_mysql() {
            true => Box::new(Mysql::start(engine)?),
            false => Box::new(Postgres::start(engine)?),
        };
        let mut tally = Tally::default();
        for number in 0..schemas {
            let mut rng = Rng::with_seed(
                seed.wrapping_mul(1_000_003)
                    .wrapping_add((4 * number + engine as usize) as u64),
            );
            let case = subject.invent(&mut rng);
            let mut trial = Trial {
                collatrix,
                subject: &mut *subject,
                case,
                mending: String::new(),
            };
            if let Err(error) = trial.prove(engine.dialect().name(), &mut rng, &mut tally) {
                let Case {
                    database,
                    parts,
                    to,
                } = &trial.case;
                let (sql, except) = (
                    String::from_iter(parts.iter().map(|part| &*part.sql)),
                    Vec::from_iter(parts.iter().flat_map(|part| &part.except)),
                );
                eprintln!(
                    "### {engine:?}, schema {number}, to {to}, except {except:?}: {:.5000}\n{database};\n{sql:.3000}{}",
                    format!("{error:#}"),
                    trial.mending
                );
                failures += 1;
            }
        }
        println!(
            "{}: {schemas} schemas; {tally:?}",
            subject.server().version()?
        );
        let safe = tally.verdicts.get("safe").context("no schema is safe")?;
        ensure!(
            *safe >= schemas / 5,
            "too few schemas are safe to prove much"
        );
        kinds.extend(
            tally
                .borne_out
                .into_iter()
                .filter(|(_, count)| *count > 0)
                .map(|(kind, _)| kind),
        );
    }
    ensure!(failures == 0, "{failures} verdicts are wrong");
    ensure!(
        only.is_some() || kinds.iter().eq(KINDS.split(' ')),
        "only these kinds were met: {kinds:?}"
    );
    Ok(())
}
