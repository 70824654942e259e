//! Times the command, as built for release.

use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, bail, ensure};

use crate::engines::install;

/// What a run took.
pub struct Usage {
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub megabytes: f64,
}

pub fn program() -> Result<PathBuf> {
    let program = crate::root().join("target/release/collatrix");
    ensure!(
        program.exists(),
        "run `cargo build --release --bin collatrix` first"
    );
    Ok(program)
}

/// Runs a command, which must succeed.
pub fn measure(command: &Command) -> Result<Usage> {
    install::debian(&["time"])?;
    let (report, mut timed) = (
        tempfile::NamedTempFile::new()?,
        Command::new("/usr/bin/time"),
    );
    timed
        .args(["--format=%U %S %M", "--output"])
        .arg(report.path());
    let start = Instant::now();
    install::output(timed.arg(command.get_program()).args(command.get_args()))?;
    let seconds = start.elapsed().as_secs_f64();
    let report = std::fs::read_to_string(report)?;
    let numbers = report.split_whitespace().map(str::parse);
    let [user, system, kilobytes] = numbers.collect::<Result<Vec<f64>, _>>()?[..] else {
        bail!("`time` printed {report:?}");
    };
    Ok(Usage {
        seconds,
        cpu_seconds: user + system,
        megabytes: kilobytes / 1024.0,
    })
}
