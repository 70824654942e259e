//! Checks `migrate --db`, `lock --db`, `check --db` and `schema` against live servers.

mod advice;
mod bench;
mod collisions;
mod connections;
mod drift;
mod dump;
mod exports;
mod extensions;
mod indexes;
mod libraries;
mod limits;
mod pooler;
mod proof;
mod public;
mod traps;
mod verdicts;

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use tempfile::TempDir;

pub use self::bench::run as bench;
use crate::engines::{Engine, Mysql, Postgres, install};

const IGNORING_CASE: &str = "postgres:provider=icu,locale=und-u-ks-level2,deterministic=false";

/// The command under test, in a folder of its own.
pub struct Collatrix {
    program: PathBuf,
    pub folder: TempDir,
}

impl Collatrix {
    pub fn new() -> Result<Self> {
        Ok(Self {
            program: std::env::current_exe()?.with_file_name("collatrix"),
            folder: TempDir::new()?,
        })
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(&self.program);
        command.args(arguments).current_dir(&self.folder);
        command
    }

    /// The verdict of `migrate --db`.
    fn verdict(&self, url: &str, to: &str, status: i32) -> Result<String> {
        let report = self.json(&["migrate", "--db", url, "--to", to], status)?;
        Ok(report["verdict"]
            .as_str()
            .context("there is no verdict")?
            .to_owned())
    }

    /// Runs on PostgreSQL what `--sql move.sql` wrote.
    fn run_script(&self, server: &Postgres) -> Result<()> {
        let script = self.folder.path().join("move.sql");
        let mut psql = server.program("psql")?;
        install::output(psql.args(["-X", "-v", "ON_ERROR_STOP=1", "-f"]).arg(script)).map(drop)
    }

    /// Requires an exit status, and returns both streams.
    fn run(command: &mut Command, status: i32) -> Result<String> {
        let output = command
            .output()
            .context("cannot run collatrix; build it first")?;
        // A long report would crowd the error out of the message.
        let errors = String::from_utf8(output.stderr)?;
        let text = String::from_utf8(output.stdout)? + &errors;
        ensure!(
            output.status.code() == Some(status),
            "{command:?} ended with {}:\n{errors:.1000}\n{text:.3000}",
            output.status
        );
        Ok(text)
    }

    pub fn text(&self, arguments: &[&str], status: i32) -> Result<String> {
        Self::run(&mut self.command(arguments), status)
    }

    pub fn json(&self, arguments: &[&str], status: i32) -> Result<Value> {
        let text = Self::run(self.command(arguments).arg("--json"), status)?;
        // Any warnings come after the document.
        let first = serde_json::Deserializer::from_str(&text).into_iter().next();
        Ok(first.context("there is no output")??)
    }
}

pub fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

/// Whether a line of a script is one that stops it, after findings.
fn is_guard(line: &str) -> bool {
    line.contains("'collatrix: ") || line.starts_with("SET SESSION TRANSACTION")
}

pub fn prove(schemas: usize, only: Option<Engine>) -> Result<()> {
    proof::verify(&Collatrix::new()?, schemas, only)
}

pub fn read_all(folder: &std::path::Path) -> Result<()> {
    public::verify(&Collatrix::new()?, folder)
}

pub fn identify() -> Result<()> {
    libraries::verify(&Collatrix::new()?)
}

pub fn connect() -> Result<()> {
    connections::verify(&Collatrix::new()?)
}

pub fn verify() -> Result<()> {
    let collatrix = &Collatrix::new()?;
    traps::verify(collatrix)?;
    extensions::verify(collatrix)?;
    let mysql = &mut Mysql::start(Engine::Mysql)?;
    let mariadb = &mut Mysql::start(Engine::Mariadb)?;
    let postgres = &mut Postgres::start(Engine::Postgres15)?;
    collisions::verify(collatrix, [mysql, mariadb], postgres)?;
    indexes::verify(collatrix, [mysql, mariadb], postgres)?;
    drift::verify(collatrix, [mysql, mariadb], postgres)?;
    dump::verify(collatrix, mysql, mariadb, postgres)?;
    verdicts::verify(collatrix, [mysql, mariadb], postgres)?;
    limits::verify(collatrix, mysql, postgres)?;
    pooler::verify(collatrix, postgres)?;
    advice::verify(postgres)?;
    exports::verify(collatrix, [mysql, mariadb], postgres)
}
