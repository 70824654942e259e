//! `--db` must connect where the engine's own client does, and be refused where that is.

mod certificates;
mod lower_case;
mod mysql;
mod postgres;

use std::cell::{Cell, RefCell};
use std::fs::{self, Permissions};
use std::net::{Ipv4Addr, TcpListener};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use tempfile::TempDir;

use super::Collatrix;
use crate::engines::{Engine, install};

/// Every password here has this word, and no output may.
const SECRET: &str = "sesame";
const TABLE: &str = "CREATE TABLE t (s VARCHAR(9) UNIQUE)";

/// Well short of the default timeout, so that the one that a case sets must have counted.
const PROMPT: Duration = Duration::from_secs(20);

/// What a case must come to. The words are those of our message.
#[derive(Clone, Copy)]
enum Outcome {
    Connects,
    Refused(&'static str),
    /// The client connects, and Collatrix declines on purpose.
    Declined(&'static str),
    /// The client is refused, and Collatrix connects on purpose.
    Admitted,
}

/// Runs both programs in one home folder, which has the certificates.
struct Bench<'a> {
    collatrix: &'a Collatrix,
    home: TempDir,
    tried: RefCell<Vec<Outcome>>,
    faults: Cell<usize>,
}

impl Bench<'_> {
    fn home(&self) -> &Path {
        self.home.path()
    }

    fn write(&self, name: &str, text: impl AsRef<[u8]>, mode: u32) -> Result<()> {
        let path = self.home().join(name);
        fs::create_dir_all(path.parent().unwrap_or(self.home()))?;
        fs::write(&path, text)?;
        Ok(fs::set_permissions(path, Permissions::from_mode(mode))?)
    }

    fn copy(&self, from: &str, to: &str, mode: u32) -> Result<()> {
        self.write(to, fs::read(self.home().join(from))?, mode)
    }

    fn remove(&self, name: &str) -> Result<()> {
        Ok(fs::remove_file(self.home().join(name))?)
    }

    /// Runs a program with no variables but these, which are like `A=1 B=2`.
    fn run(&self, command: &mut Command, variables: &str) -> Result<(Option<i32>, String)> {
        command
            .env_clear()
            .env("HOME", self.home())
            .current_dir(self.home());
        command.envs(variables.split(' ').filter_map(|pair| pair.split_once('=')));
        let output = command.stdin(Stdio::null()).output()?;
        let text = String::from_utf8(output.stdout)? + &String::from_utf8(output.stderr)?;
        Ok((output.status.code(), text))
    }

    /// The `client` prints the name of the database that it has reached, which must be ours too.
    fn compare(
        &self,
        client: &mut Command,
        url: &str,
        variables: &str,
        expected: Outcome,
    ) -> Result<()> {
        let (their_status, theirs) = self.run(client, variables)?;
        let mut command = self
            .collatrix
            .command(&["migrate", "--to", "icu:und", "--db", url]);
        let start = Instant::now();
        let (status, ours) = self.run(&mut command, variables)?;
        let database = format!("database {}", theirs.lines().next().unwrap_or_default());
        let is_right = match (expected, their_status == Some(0), status) {
            (Outcome::Connects, true, Some(0)) => ours.contains(&database),
            (Outcome::Admitted, false, Some(0)) => true,
            (Outcome::Refused(words), false, Some(2))
            | (Outcome::Declined(words), true, Some(2)) => ours.contains(words),
            _ => false,
        };
        let is_prompt = start.elapsed() < PROMPT;
        if !is_right || !is_prompt || ours.contains(SECRET) || ours.contains("panicked") {
            self.faults.update(|count| count + 1);
            eprintln!(
                "{variables} {url}\n  the client, {their_status:?}: {theirs:.400}\n  collatrix, {status:?}: {ours:.400}"
            );
        }
        self.tried.borrow_mut().push(expected);
        Ok(())
    }

    fn report(&self, client: &str, fewest: usize) {
        let tried = self.tried.take();
        let count = |is_it: fn(&&Outcome) -> bool| tried.iter().filter(is_it).count();
        println!(
            "beside {client}: both connect in {} cases, both are refused in {}, only the client connects in {}, and only Collatrix in {}",
            count(|own| matches!(own, Outcome::Connects)),
            count(|own| matches!(own, Outcome::Refused(_))),
            count(|own| matches!(own, Outcome::Declined(_))),
            count(|own| matches!(own, Outcome::Admitted)),
        );
        assert!(tried.len() >= fewest, "cases have gone missing");
    }
}

/// A port whose connections the system accepts, and nothing answers.
fn silent_port() -> Result<(TcpListener, u16)> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    let port = listener.local_addr()?.port();
    Ok((listener, port))
}

fn free_port() -> Result<u16> {
    Ok(silent_port()?.1)
}

/// The package has no `isql` to compare with.
fn verify_firebird_times_out(bench: &Bench<'_>) -> Result<()> {
    let (_listener, port) = silent_port()?;
    let url = format!("firebird://ann:{SECRET}@127.0.0.1:{port}/shop?connect_timeout=1");
    // Its own folder's settings allow only embedded databases.
    let library = install::engine(Engine::Firebird)?.join("libfbclient.so.2");
    let variables = format!(
        "FIREBIRD={} COLLATRIX_FBCLIENT={}",
        bench.home().display(),
        library.display()
    );
    let start = Instant::now();
    let (status, text) = bench.run(
        &mut bench.collatrix.command(&["lock", "--db", &url]),
        &variables,
    )?;
    ensure!(
        status == Some(2) && text.contains("timed out") && start.elapsed() < PROMPT,
        "{text}"
    );
    Ok(())
}

pub fn verify(collatrix: &Collatrix) -> Result<()> {
    let bench = &Bench {
        collatrix,
        home: TempDir::new()?,
        tried: RefCell::default(),
        faults: Cell::new(0),
    };
    certificates::make(bench)?;
    lower_case::verify(bench)?;
    mysql::verify_mysql(bench)?;
    bench.report("mysql", 50);
    mysql::verify_mariadb(bench)?;
    bench.report("mariadb", 15);
    postgres::verify(bench)?;
    bench.report("psql", 100);
    verify_firebird_times_out(bench)?;
    let faults = bench.faults.get();
    ensure!(
        faults == 0,
        "{faults} cases went wrong; they are listed above"
    );
    Ok(())
}
