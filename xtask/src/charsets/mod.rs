//! Records the charsets from the engines, and checks the library against them.

mod catalog;
mod deliberate;
mod format;
mod iconv;
mod judge;
mod library;
mod probe;
mod record;
mod unicode;
mod verify;

#[derive(clap::Subcommand)]
pub enum Task {
    /// Remake resources/charsets, resources/i18n/version and the tests' recorded answers
    Record,
    /// Remake the tests' copy of Unicode's normalization test
    RecordUnicode,
    /// Check the library against the servers and iconv
    Verify(verify::Options),
}

pub fn run(task: Task) -> anyhow::Result<()> {
    match task {
        Task::Record => record::run(),
        Task::RecordUnicode => unicode::record(),
        Task::Verify(options) => verify::run(&options),
    }
}
