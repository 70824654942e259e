//! Holds today's interfaces to those that have been released.
//!
//! An interface is written as facts, one on a line. Those of the first release are in
//! `tests/data/released/`, and later ones in `tests/data/added/`. Each must still be true.

mod command;
mod source;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::engines::install;

const FIRST_RELEASE: &str = "9ef4795";
const RELEASED: &str = "tests/data/released";
const ADDED: &str = "tests/data/added";

type Facts = BTreeSet<String>;

#[derive(clap::Subcommand)]
pub enum Task {
    /// Build the first release, and record its interfaces
    Record,
    /// Record what today's interfaces have gained; build the workspace first
    Add,
    /// Require that all that is recorded still holds; build the workspace first
    Check,
}

/// Whose interfaces are read.
#[derive(Clone, Copy, PartialEq)]
enum Release {
    First,
    Today,
}

/// Unpacks the first release in a folder, and builds some of its packages. It returns the folder
/// that has the products.
pub fn build_first_release(folder: &Path, packages: &[&str]) -> Result<PathBuf> {
    let (archive, target) = (folder.join("source.tar"), folder.join("target"));
    let mut git = Command::new("git");
    git.current_dir(crate::root())
        .args(["archive", FIRST_RELEASE, "-o"]);
    install::output(git.arg(&archive))?;
    install::output(
        Command::new("tar")
            .current_dir(folder)
            .arg("-xf")
            .arg(archive),
    )?;
    let mut cargo = Command::new("cargo");
    cargo.current_dir(folder).env("CARGO_TARGET_DIR", &target);
    cargo.args(["build", "--locked", "--config", "profile.dev.opt-level=0"]);
    install::output(cargo.args(packages.iter().flat_map(|name| ["-p", name])))?;
    Ok(target.join("debug"))
}

type Interfaces = [(&'static str, Facts); 5];

fn interfaces(release: Release, checkout: &Path, built: &Path) -> Result<Interfaces> {
    let program = built.join("collatrix");
    Ok([
        ("c", source::c(checkout)?),
        ("flags", command::flags(&program)?),
        ("json", command::json(release, &program)?),
        ("sql", command::sql(&built.join("libcollatrix_sqlite"))?),
        ("rust", source::rust(release, checkout)?),
    ])
}

fn todays() -> Result<Interfaces> {
    let built = std::env::current_exe()?.with_file_name("");
    interfaces(Release::Today, crate::root(), &built)
}

fn read(folder: &str, name: &str) -> Result<Vec<String>> {
    let path = format!("{folder}/{name}.txt");
    let text = fs::read_to_string(crate::root().join(&path)).context(path)?;
    Ok(text.lines().map(String::from).collect())
}

fn save(folder: &str, name: &str, facts: &Facts) -> Result<()> {
    let lines: String = facts.iter().map(|fact| format!("{fact}\n")).collect();
    crate::save(&format!("{folder}/{name}.txt"), lines)
}

fn record() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let built = build_first_release(folder.path(), &["collatrix-cli", "collatrix-sqlite"])?;
    for (name, facts) in interfaces(Release::First, folder.path(), &built)? {
        save(RELEASED, name, &facts)?;
    }
    Ok(())
}

/// It takes no line away.
fn add() -> Result<()> {
    for (name, mut facts) in todays()? {
        for fact in read(RELEASED, name)? {
            facts.remove(&fact);
        }
        facts.extend(read(ADDED, name)?);
        save(ADDED, name, &facts)?;
    }
    Ok(())
}

fn check() -> Result<()> {
    // After a recorded line comes the one that takes all that it took.
    let mut widened = read(RELEASED, "widened")?;
    widened.retain(|line| !line.starts_with('#'));
    let (widened, _) = widened.as_chunks::<2>();
    let mut broken = Vec::new();
    for (name, today) in todays()? {
        let mut recorded = Facts::new();
        for folder in [RELEASED, ADDED] {
            let facts = read(folder, name)?;
            ensure!(!facts.is_empty(), "{folder} has nothing of {name}");
            recorded.extend(facts);
        }
        let holds = |fact: &&String| {
            let is_widened = |[old, new]: &[String; 2]| old == *fact && today.contains(new);
            widened.iter().any(is_widened)
        };
        let lost = recorded.difference(&today).filter(|fact| !holds(fact));
        broken.extend(lost.map(|fact| format!("{name}: {fact}")));
        let new = today.difference(&recorded).count();
        println!(
            "{name}: {} facts are recorded, and {new} not yet",
            recorded.len()
        );
    }
    ensure!(
        broken.is_empty(),
        "these no longer hold:\n{}",
        broken.join("\n")
    );
    Ok(())
}

pub fn run(task: Task) -> Result<()> {
    match task {
        Task::Record => record(),
        Task::Add => add(),
        Task::Check => check(),
    }
}
