//! Records the charsets from the engines, and checks the library against them.

mod catalog;
mod format;
mod iconv;
mod judge;
mod probe;
mod record;

#[derive(clap::Subcommand)]
pub enum Task {
    /// Remake resources/charsets, resources/i18n/version and the tests' recorded answers
    Record,
}

pub fn run(task: Task) -> anyhow::Result<()> {
    match task {
        Task::Record => record::run(),
    }
}
