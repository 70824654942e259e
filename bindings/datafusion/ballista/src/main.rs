//! A Ballista scheduler and executor that know the collation functions, and a check of a cluster.

mod check;
mod cluster;
mod serve;

use std::process::ExitCode;

use clap::Parser;

/// Runs collated queries on Ballista.
#[derive(Parser)]
#[command(version)]
enum Command {
    /// Runs a scheduler.
    Scheduler(serve::Scheduler),
    /// Runs an executor.
    Executor(serve::Executor),
    /// Starts a scheduler and two executors on loopback, checks a collated sort and the collision
    /// audit against one machine's results, and stops them.
    Check(check::Check),
}

/// DataFusion's planner recurses deeply, and its frames are large in an unoptimized build.
const STACK_SIZE: usize = 32 << 20;

fn main() -> ExitCode {
    run(Command::parse()).unwrap_or_else(|error| {
        eprintln!("collatrix-ballista: {error:#}");
        ExitCode::from(2)
    })
}

fn run(command: Command) -> anyhow::Result<ExitCode> {
    let mut runtime = tokio::runtime::Builder::new_multi_thread();
    let runtime = runtime.enable_all().thread_stack_size(STACK_SIZE).build()?;
    match command {
        Command::Scheduler(scheduler) => runtime.block_on(scheduler.run())?,
        Command::Executor(executor) => runtime.block_on(executor.run())?,
        Command::Check(check) => return runtime.block_on(check.run()),
    }
    Ok(ExitCode::SUCCESS)
}
