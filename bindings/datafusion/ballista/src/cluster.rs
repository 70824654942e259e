//! A scheduler and its executors as child processes on loopback.

use std::io::{Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use tempfile::TempDir;

const MOST_TO_START: Duration = Duration::from_secs(60);

/// Dropping it stops the processes, and removes their files.
pub struct Cluster {
    port: u16,
    processes: Vec<Child>,
    work_dirs: Vec<PathBuf>,
    folder: TempDir,
}

impl Cluster {
    /// Starts an executor for each item, on the ICU data that it names or else on the pinned data.
    pub async fn start(executors: &[Option<&Path>]) -> Result<Self> {
        let ports = free_ports(1 + 2 * executors.len())?;
        let mut cluster = Self {
            port: ports[0],
            processes: Vec::new(),
            work_dirs: Vec::new(),
            folder: TempDir::new()?,
        };
        let mut scheduler = server("scheduler", cluster.port)?;
        scheduler.arg(format!("--ready-executors={}", executors.len()));
        cluster.processes.push(scheduler.spawn()?);
        cluster.wait_for("/healthz").await?;
        for (icu_data, ports) in executors.iter().zip(ports[1..].chunks(2)) {
            let work_dir = cluster.folder.path().join(ports[0].to_string());
            std::fs::create_dir(&work_dir)?;
            let mut executor = server("executor", ports[0])?;
            executor.arg(format!("--task-port={}", ports[1]));
            executor.arg(format!("--scheduler-port={}", cluster.port));
            executor.arg("--cores=1").arg("--work-dir").arg(&work_dir);
            if let Some(icu_data) = icu_data {
                executor.arg("--icu-data").arg(icu_data);
            }
            cluster.processes.push(executor.spawn()?);
            cluster.work_dirs.push(work_dir);
        }
        cluster.wait_for("/readyz").await?;
        Ok(cluster)
    }

    pub fn url(&self) -> String {
        format!("df://127.0.0.1:{}", self.port)
    }

    /// The scheduler's, then the executors'.
    pub fn process_ids(&self) -> Vec<u32> {
        self.processes.iter().map(Child::id).collect()
    }

    /// How many executors have written the output of a task.
    pub fn executors_used(&self) -> Result<usize> {
        let mut used = 0;
        for work_dir in &self.work_dirs {
            // Ballista gives each job a folder. Those that DataFusion makes for spills are hidden.
            let mut names = work_dir.read_dir()?.flatten().map(|job| job.file_name());
            used += usize::from(names.any(|name| !name.as_encoded_bytes().starts_with(b".")));
        }
        Ok(used)
    }

    async fn wait_for(&mut self, probe: &str) -> Result<()> {
        let start = Instant::now();
        loop {
            for process in &mut self.processes {
                if let Some(status) = process.try_wait()? {
                    bail!("process {} ended as it started ({status})", process.id());
                }
            }
            if self.answers(probe).unwrap_or(false) {
                return Ok(());
            }
            let in_time = start.elapsed() < MOST_TO_START;
            ensure!(in_time, "the cluster did not start in {MOST_TO_START:?}");
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    }

    fn answers(&self, probe: &str) -> std::io::Result<bool> {
        let mut stream = TcpStream::connect((Ipv4Addr::LOCALHOST, self.port))?;
        stream.set_read_timeout(Some(Duration::from_secs(1)))?;
        stream.write_all(format!("GET {probe} HTTP/1.0\r\n\r\n").as_bytes())?;
        let mut status = [0; "HTTP/1.0 200".len()];
        stream.read_exact(&mut status)?;
        Ok(status.ends_with(b" 200"))
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        for process in self.processes.iter_mut().rev() {
            if let Err(error) = process.kill().and_then(|()| process.wait()) {
                eprintln!("cannot stop process {}: {error}", process.id());
            }
        }
    }
}

fn server(role: &str, port: u16) -> Result<Command> {
    let mut command = Command::new(std::env::current_exe()?);
    command.args([role, "--supervised", &format!("--port={port}")]);
    command.stdin(Stdio::piped());
    Ok(command)
}

/// Ballista must be told its ports, so they are taken here all at once, and let go.
fn free_ports(count: usize) -> std::io::Result<Vec<u16>> {
    let bind = |_| TcpListener::bind((Ipv4Addr::LOCALHOST, 0));
    let listeners: Vec<_> = (0..count).map(bind).collect::<Result<_, _>>()?;
    let port = |listener: &TcpListener| Ok(listener.local_addr()?.port());
    listeners.iter().map(port).collect()
}
