//! `upgrade` beside the server's own REINDEX, on an index whose every entry must be read.

use std::process::Command;

use anyhow::{Context, Result};

use crate::engines::{Engine, Postgres, Server, install};
use crate::timing;

const ROUNDS: usize = 2;
/// PostgreSQL's own defaults, where the harness has others, and more memory than its default to sort in.
const SETTINGS: [&str; 2] = ["--work_mem=4MB", "--maintenance_work_mem=1GB"];

/// The CPU time, in seconds, of all the server's processes that have ended.
fn server_time(server: &Postgres) -> Result<f64> {
    // The server counts a process once it has seen it end.
    std::thread::sleep(std::time::Duration::from_millis(300));
    let id = std::fs::read_to_string(server.socket_folder().join("data/postmaster.pid"))?;
    let facts = std::fs::read_to_string(format!(
        "/proc/{}/stat",
        id.lines().next().unwrap_or_default()
    ))?;
    let ticks = facts.split(' ').skip(15).take(2).map(str::parse::<f64>);
    Ok(ticks.sum::<Result<f64, _>>()? / 100.0)
}

/// Seconds on the clock, seconds of CPU in the server and in the command, and the command's MB.
fn measure(server: &Postgres, command: &Command) -> Result<[f64; 4]> {
    let before = server_time(server)?;
    let own = timing::measure(command)?;
    let theirs = server_time(server)? - before;
    Ok([own.seconds, theirs, own.cpu_seconds, own.megabytes])
}

pub fn run(rows: u64) -> Result<()> {
    let program = timing::program()?;
    install::debian(&["wngerman"])?;
    let mut server = Postgres::start_with(Engine::Postgres15, 5432, &SETTINGS.map(String::from))?;
    server.add_locales(&["en_US.UTF-8"])?;
    let list = std::fs::read_to_string("/usr/share/dict/ngerman")?;
    let words = Vec::from_iter(list.lines());
    server
        .execute("CREATE TABLE words (n int8, word text); CREATE TABLE t (id int8, login text)")?;
    server.client().execute(
        "INSERT INTO words SELECT n - 1, w FROM unnest($1::text[]) WITH ORDINALITY AS own (w, n)",
        &[&words],
    )?;
    // The rows are in no order, as they are in a table that has grown.
    server.execute(&format!(
        "SET work_mem = '256MB'; INSERT INTO t SELECT id, word || '.' || id % 1000 FROM generate_series(1, {rows}) AS id
         JOIN words ON n = abs(hashint8(id)::int8) % {}",
        words.len()
    ))?;
    server.execute("VACUUM ANALYZE t")?;
    println!(
        "| {rows} rows | Seconds | CPU, server | CPU, client | MB, client |\n|---|--:|--:|--:|--:|"
    );
    for (collation, flags) in [
        ("en_US.UTF-8", ["--glibc", "2.36"]),
        ("de-x-icu", ["--icu", "72"]),
    ] {
        server.execute(&format!(
            "CREATE INDEX by_login ON t (login COLLATE \"{collation}\")"
        ))?;
        let (mut ours, mut theirs) = (Command::new(&program), server.program("psql")?);
        // It must end with `safe`, which it can only do by reading all.
        ours.args(["upgrade", "--fail-on", "unjudged", "--db", &server.url()])
            .args(flags);
        theirs.args(["-Xc", "REINDEX INDEX by_login"]);
        let mut runs = [Vec::new(), Vec::new()];
        for _ in 0..ROUNDS {
            for (runs, command) in runs.iter_mut().zip([&ours, &theirs]) {
                runs.push(measure(&server, command)?);
            }
        }
        for (title, runs) in ["upgrade", "REINDEX"].iter().zip(runs) {
            let best = runs.into_iter().min_by(|a, b| a[0].total_cmp(&b[0]));
            let [seconds, server, client, memory] = best.context("nothing was run")?;
            println!(
                "| `{title}`, `{collation}` | {seconds:.1} | {server:.1} | {client:.1} | {memory:.0} |"
            );
        }
        server.execute("DROP INDEX by_login")?;
    }
    Ok(())
}
