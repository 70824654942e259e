//! Makes and checks the tables of MySQL and MariaDB, and the DUCET that users tailor.

mod captures;
mod cldr;
mod contractions;
mod ducet;
mod gb18030;
mod record;
mod tables;
mod tailor;
mod uca900;
mod verify;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use collatrix::{Collation, CollationInfo};

#[derive(clap::Subcommand)]
pub enum Task {
    /// Record compat/mariadb from a live server
    Record,
    /// Make compat/mysql and compat/unicode from Unicode's and CLDR's data
    Derive,
    /// Record MariaDB's answers for `cargo test`
    RecordAnswers,
    /// Check MariaDB's collations against a live server, on fresh strings
    Verify {
        /// Every collation, in place of a sample
        #[arg(long)]
        full: bool,
        /// The collations whose names contain this
        #[arg(long, value_name = "TEXT")]
        only: Option<String>,
    },
    /// Check MySQL's collations against captures of MySQL 8
    Captures {
        /// The folder with collations.tsv and captures.tar.xz
        folder: PathBuf,
        /// Check the inside of long runs of characters too
        #[arg(long)]
        full: bool,
    },
}

pub fn run(task: Task) -> Result<()> {
    match task {
        Task::Record => record::run(),
        Task::Derive => {
            ducet::write_tailorable()?;
            let mut all = uca900::tables()?;
            all.push(gb18030::table()?);
            tables::write("mysql", &all)
        }
        Task::RecordAnswers => verify::record_answers(),
        Task::Verify { full, only } => verify::verify(full, only.as_deref()),
        Task::Captures { folder, full } => captures::verify(&folder, full),
    }
}

/// Whether MariaDB has a collation of MySQL's name that behaves in the same way.
fn shares_weights(info: &CollationInfo) -> bool {
    let fingerprint = |name: &str| Some(Collation::named(name).ok()?.descriptor().fingerprint());
    fingerprint(info.name()) == fingerprint(&format!("mariadb:{}", info.bare_name()))
}

/// Lets a check go on after a failure, so that one run shows them all.
#[derive(Default)]
struct Failures(usize);

impl Failures {
    fn note<T>(&mut self, name: &str, outcome: Result<T>) -> Option<T> {
        self.0 += usize::from(outcome.is_err());
        outcome.map_err(|error| eprintln!("{name}: {error:#}")).ok()
    }

    fn finish(self) -> Result<()> {
        ensure!(self.0 == 0, "{} checks failed", self.0);
        Ok(())
    }
}
