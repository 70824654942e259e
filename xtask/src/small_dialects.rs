//! Checks the `sqlite` dialect against the `sqlite3` program. No other small dialect's engine runs
//! here.

use std::fmt::Write;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use collatrix::{Catalog, Dialect};

use crate::engines::sample::Sample;
use crate::engines::{hex, install};
use crate::firebird::agree;

#[derive(clap::Subcommand)]
pub enum Task {
    /// Check SQLite's collations on fresh strings, NULs and ill-formed bytes among them
    Verify {
        /// Check every character too
        #[arg(long)]
        full: bool,
    },
}

fn texts(full: bool) -> Result<Vec<Vec<u8>>> {
    let mut sample = Sample::fresh()?;
    let last = if full { char::MAX } else { '\u{7FF}' };
    let chars = ('\0'..=last).map(String::from);
    let mut texts: Vec<Vec<u8>> = chars.chain(sample.strings(10_000)).map(Vec::from).collect();
    let rng = &mut sample.rng;
    for _ in 0..2000 {
        let bytes = [0, b' ', b'a', b'A', rng.u8(..), rng.u8(..)];
        let start = vec![b'x'; rng.usize(..12)];
        for _ in 0..5 {
            let rest = (0..rng.usize(..6)).map(|_| bytes[rng.usize(..bytes.len())]);
            texts.push(start.iter().copied().chain(rest).collect());
        }
    }
    Ok(texts)
}

pub fn run(Task::Verify { full }: Task) -> Result<()> {
    install::debian(&["sqlite3"])?;
    let (texts, folder) = (texts(full)?, tempfile::tempdir()?);
    let sqlite = |command: &str| -> Result<String> {
        let mut program = Command::new("sqlite3");
        program
            .current_dir(&folder)
            .args(["-bail", "-list", "-noheader", "test.db", command]);
        Ok(String::from_utf8(install::output(&mut program)?)?)
    };
    let mut script = String::from("BEGIN; CREATE TABLE t (id INTEGER PRIMARY KEY, s TEXT);\n");
    for (id, text) in texts.iter().enumerate() {
        writeln!(
            script,
            "INSERT INTO t VALUES ({id}, CAST(x'{}' AS TEXT));",
            hex(text)
        )?;
    }
    std::fs::write(folder.path().join("load.sql"), script + "COMMIT;")?;
    sqlite(".read load.sql")?;

    let (catalog, version) = (Catalog::new(), sqlite("SELECT sqlite_version()")?);
    for info in catalog.list(Dialect::Sqlite)? {
        let name = info.bare_name();
        let rank = format!("dense_rank() OVER (ORDER BY s COLLATE {name})");
        let (mut sorted, mut ranks) = (Vec::new(), Vec::<usize>::new());
        for line in sqlite(&format!("SELECT id, {rank} FROM t ORDER BY 2"))?.lines() {
            let (id, rank) = line.split_once('|').context("sqlite3 printed no rank")?;
            sorted.push(texts[id.parse::<usize>()?].clone());
            ranks.push(rank.parse()?);
        }
        ensure!(sorted.len() == texts.len(), "sqlite3 lost rows");
        let expected: Vec<_> = ranks.windows(2).map(|pair| pair[0].cmp(&pair[1])).collect();
        let ours = catalog.collation(info.name())?;
        let pairs = agree(&ours, &sorted, &expected).context(name.to_owned())?;
        println!("SQLite {}: {name} agrees on {pairs} pairs", version.trim());
    }
    Ok(())
}
