//! Records Firebird's collations from a running server, and checks the library against one.

mod infer;
mod model;
mod oracle;
mod record;
mod twins;

#[derive(clap::Subcommand)]
pub enum Task {
    /// Remake the catalog and the tables from the server's answers
    Record,
}

pub fn run(task: Task) -> anyhow::Result<()> {
    match task {
        Task::Record => record::run(),
    }
}
