//! Makes the database that the SQLite extension must be able to open in every later release.

use std::fs::{self, File};
use std::process::Command;

use anyhow::{Context, Result};

use crate::engines::install;

/// Builds the extension, and returns its path.
fn build() -> Result<String> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args("build --package collatrix-sqlite --message-format json".split(' '));
    let built = cargo
        .current_dir(crate::root())
        .stderr(std::io::stderr())
        .output()?;
    let messages = serde_json::Deserializer::from_slice(&built.stdout).into_iter();
    let messages: Vec<serde_json::Value> = messages.collect::<Result<_, _>>()?;
    let ours = messages
        .iter()
        .filter(|m| m["target"]["name"] == "collatrix_sqlite");
    let files = ours.filter_map(|m| m["filenames"].as_array()).flatten();
    let mut files = files.filter_map(|file| file.as_str());
    let library = files.find(|file| file.ends_with(std::env::consts::DLL_SUFFIX));
    Ok(library.context("the extension did not build")?.to_owned())
}

pub fn make() -> Result<()> {
    install::debian(&["sqlite3"])?;
    let folder = crate::root().join("bindings/sqlite/tests");
    let scratch = tempfile::tempdir()?;
    let database = scratch.path().join("frozen.db");
    let mut sqlite = Command::new("sqlite3");
    sqlite.args(["-bail", "-cmd", &format!(".load '{}'", build()?)]);
    install::output(
        sqlite
            .arg(&database)
            .stdin(File::open(folder.join("frozen.sql"))?),
    )?;
    let bytes = fs::copy(database, folder.join("frozen.db"))?;
    println!("bindings/sqlite/tests/frozen.db: {bytes} bytes");
    Ok(())
}
