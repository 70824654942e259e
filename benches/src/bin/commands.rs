//! `collatrix sort` beside GNU sort, and `collatrix migrate` at two sizes.
//!
//! It runs the `collatrix` that is built beside it, under GNU `time`.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use collatrix_benches::{compile_locale, time, words};

/// The least wall time in seconds, and the peak memory in MB.
fn measure(
    rounds: usize,
    folder: &Path,
    locale: &str,
    program: &Path,
    arguments: &str,
) -> Result<(f64, f64)> {
    let (mut least, mut peak, report) = (f64::INFINITY, 0f64, folder.join("report"));
    for _ in 0..rounds {
        let mut command = Command::new("/usr/bin/time");
        command
            .args(["--quiet", "--format=%M", "--output"])
            .arg(&report)
            .arg(program)
            .args(arguments.split(' '));
        command
            .current_dir(folder)
            .env("LOCPATH", folder)
            .env("LC_ALL", locale)
            .stdout(Stdio::null());
        let mut status = None;
        least = least.min(time(|| status = Some(command.status())).as_secs_f64());
        let status = status.transpose().context("cannot run /usr/bin/time")?;
        ensure!(
            status.is_some_and(|s| matches!(s.code(), Some(0 | 1))),
            "{program:?} {arguments} failed"
        );
        peak = peak.max(std::fs::read_to_string(&report)?.trim().parse::<f64>()? * 1024.0 / 1e6);
    }
    Ok((least, peak))
}

fn main() -> Result<()> {
    let (folder, ours) = (
        tempfile::tempdir()?,
        std::env::current_exe()?.with_file_name("collatrix"),
    );
    let (folder, gnu) = (folder.path(), Path::new("sort"));
    compile_locale(folder)?;
    let mut all = Vec::new();
    for list in ["american-english", "french", "ngerman", "polish"] {
        all.extend(words(list, 1_000_000 - all.len())?);
    }
    let mut rng = fastrand::Rng::with_seed(1);
    rng.shuffle(&mut all);
    std::fs::write(folder.join("words"), all.join("\n") + "\n")?;
    println!("| A million words | Seconds | MB |\n|---|--:|--:|");
    for (title, locale, program, arguments) in [
        (
            "collatrix sort -c icu:en",
            "C",
            &*ours,
            "sort -c icu:en words",
        ),
        ("LC_ALL=C sort", "C", gnu, "words"),
        ("LC_ALL=en_US.UTF-8 sort", "en_US.UTF-8", gnu, "words"),
    ] {
        let (seconds, memory) = measure(5, folder, locale, program, arguments)?;
        println!("| `{title}` | {seconds:.2} | {memory:.0} |");
    }

    println!("\n| `migrate --memory 256M` | Seconds | MB |\n|---|--:|--:|");
    for rows in [1_000_000, 10_000_000] {
        let mut file = BufWriter::new(File::create(folder.join("rows"))?);
        for _ in 0..rows {
            writeln!(file, "{}.{}", all[rng.usize(..all.len())], rng.u32(..100))?;
        }
        file.flush()?;
        let arguments = "migrate --from mysql:utf8mb4_general_ci --to mysql:utf8mb4_0900_ai_ci --memory 256M rows";
        let (seconds, memory) = measure(3, folder, "C", &ours, arguments)?;
        println!(
            "| {} million rows | {seconds:.2} | {memory:.0} |",
            rows / 1_000_000
        );
    }
    Ok(())
}
