//! A server process in a scratch folder, which outlives its owner only when told to.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use super::install::output;

const PREFIX: &str = "collatrix-engine-";
const PATIENCE: Duration = Duration::from_secs(120);

/// Runs the server until its own standard input ends without a line, which also happens when the
/// owner is killed and so never gets to drop anything.
const SUPERVISOR: &str = r#"
exec 3<&0
"$@" & server=$!
echo "$SIGNAL $server" > server.id
(read -r line <&3 || kill -s "$SIGNAL" "$server") & watcher=$!
wait "$server"
kill "$watcher" 2> /dev/null
rm -rf "$FOLDER"
"#;

/// A folder for one engine's files. Only its owner may enter, which is what guards the socket.
pub fn scratch() -> Result<TempDir> {
    let private = std::os::unix::fs::PermissionsExt::from_mode(0o700);
    let mut builder = tempfile::Builder::new();
    Ok(builder.prefix(PREFIX).permissions(private).tempdir()?)
}

pub struct Daemon {
    supervisor: Child,
    log: File,
    folder: TempDir,
}

impl Daemon {
    /// Starts the server that `configure` names as the command's arguments. `signal` stops it.
    pub fn spawn(
        folder: TempDir,
        signal: &str,
        configure: impl FnOnce(&mut Command),
    ) -> Result<Self> {
        let path = folder.path().join("server.log");
        let log = File::options().create(true).append(true).open(&path)?;
        let mut command = Command::new("sh");
        command.args(["-c", SUPERVISOR, "sh"]).process_group(0);
        command.env("SIGNAL", signal).env("FOLDER", folder.path());
        command.current_dir(folder.path()).stdin(Stdio::piped());
        command.stdout(log.try_clone()?).stderr(log);
        configure(&mut command);
        Ok(Self {
            log: File::open(path)?,
            supervisor: command.spawn()?,
            folder,
        })
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Tries to connect until the server answers, dies or has had long enough.
    pub fn wait_for<T>(&mut self, connect: impl Fn() -> Result<T>) -> Result<T> {
        let start = Instant::now();
        loop {
            let error = match connect() {
                Ok(connection) => return Ok(connection),
                Err(error) => error,
            };
            if self.supervisor.try_wait()?.is_some() || start.elapsed() > PATIENCE {
                let log = std::io::read_to_string(&self.log)?;
                return Err(error.context(format!("the server did not start:\n{log}")));
            }
            std::thread::sleep(Duration::from_millis(30));
        }
    }

    /// Leaves the server running until [`stop`] is given the folder that this returns.
    pub fn detach(mut self) -> Result<PathBuf> {
        let mut input = self.supervisor.stdin.take().context("already detached")?;
        writeln!(input)?;
        let folder = self.folder().to_owned();
        std::mem::forget(self);
        Ok(folder)
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        // Waiting closes the supervisor's input first.
        let _ = self.supervisor.wait();
    }
}

/// Stops a detached server.
pub(super) fn stop(folder: &Path) -> Result<()> {
    let unknown = || format!("no server is running in {}", folder.display());
    let id = fs::read_to_string(folder.join("server.id")).with_context(unknown)?;
    let (signal, process) = id.trim().split_once(' ').with_context(unknown)?;
    // After a crash the number may have passed to some other process.
    let home = fs::read_link(format!("/proc/{process}/cwd")).with_context(unknown)?;
    ensure!(home.starts_with(folder.canonicalize()?), unknown());
    output(Command::new("sh").args(["-c", r#"kill -s "$0" "$1""#, signal, process]))?;
    let start = Instant::now();
    while folder.exists() {
        ensure!(
            start.elapsed() < PATIENCE,
            "process {process} will not stop"
        );
        std::thread::sleep(Duration::from_millis(30));
    }
    Ok(())
}
