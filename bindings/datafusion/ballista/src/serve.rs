//! The two kinds of server.

use std::net::{IpAddr, SocketAddr};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
use ballista_executor::executor_process::{ExecutorProcessConfig, start_executor_process};
use ballista_scheduler::cluster::BallistaCluster;
use ballista_scheduler::config::{SchedulerConfig, TaskDistributionPolicy};
use ballista_scheduler::scheduler_process::start_server;
use clap::Args;
use collatrix::{Catalog, IcuData};

#[derive(Args)]
struct Common {
    /// The address to listen on. Ballista has no authentication: keep to a network that you trust
    #[arg(long, default_value = "127.0.0.1")]
    bind: IpAddr,
    /// The name by which the others reach this machine [default: the address of --bind]
    #[arg(long)]
    external_host: Option<String>,
    /// ICU data to use in place of the pinned data
    #[arg(long, value_name = "FILE")]
    icu_data: Option<PathBuf>,
    /// Stops when standard input closes, so as never to outlive the process that started it
    #[arg(long)]
    supervised: bool,
}

impl Common {
    fn start(&self) -> Result<Catalog> {
        if self.supervised {
            std::thread::spawn(|| {
                let ended = std::io::copy(&mut std::io::stdin(), &mut std::io::sink());
                std::process::exit(if ended.is_ok() { 0 } else { 2 });
            });
        }
        self.icu_data.as_deref().map_or(Ok(Catalog::new()), catalog)
    }

    fn external_host(&self) -> String {
        let host = self.external_host.clone();
        host.unwrap_or_else(|| self.bind.to_string())
    }
}

/// The built-in collations on the ICU data in a file.
pub fn catalog(icu_data: &Path) -> Result<Catalog> {
    let context = || format!("cannot use {}", icu_data.display());
    let blob = std::fs::read(icu_data).with_context(context)?;
    let data = IcuData::from_bytes(blob).with_context(context)?;
    Ok(Catalog::new().with_icu_data(data))
}

#[derive(Args)]
pub struct Scheduler {
    #[command(flatten)]
    common: Common,
    /// The port for clients and executors
    #[arg(long, default_value_t = 50050)]
    port: u16,
    /// How many executors must have joined before /readyz says that the cluster is ready
    #[arg(long, default_value_t = 1)]
    ready_executors: usize,
}

impl Scheduler {
    pub async fn run(self) -> Result<()> {
        let config = SchedulerConfig {
            bind_host: self.common.bind.to_string(),
            bind_port: self.port,
            external_host: self.common.external_host(),
            min_ready_executors: self.ready_executors,
            task_distribution: TaskDistributionPolicy::RoundRobin,
            ..collatrix_ballista::scheduler_config(self.common.start()?)
        };
        let address = SocketAddr::new(self.common.bind, self.port);
        let cluster = BallistaCluster::new_from_config(&config).await?;
        let served = start_server(cluster, address, Arc::new(config)).await;
        served.with_context(|| format!("the scheduler on {address} failed"))
    }
}

#[derive(Args)]
pub struct Executor {
    #[command(flatten)]
    common: Common,
    /// The scheduler's machine
    #[arg(long, default_value = "127.0.0.1")]
    scheduler_host: String,
    /// The scheduler's port
    #[arg(long, default_value_t = 50050)]
    scheduler_port: u16,
    /// The port that serves results
    #[arg(long, default_value_t = 50051)]
    port: u16,
    /// The port that takes tasks
    #[arg(long, default_value_t = 50052)]
    task_port: u16,
    /// How many cores to use [default: all]
    #[arg(long)]
    cores: Option<usize>,
    /// Where to keep intermediate results [default: a temporary folder]
    #[arg(long, value_name = "FOLDER")]
    work_dir: Option<String>,
}

impl Executor {
    pub async fn run(self) -> Result<()> {
        let defaults = collatrix_ballista::executor_config(self.common.start()?)?;
        let scheduler = format!("{}:{}", self.scheduler_host, self.scheduler_port);
        let config = ExecutorProcessConfig {
            bind_host: self.common.bind.to_string(),
            external_host: Some(self.common.external_host()),
            port: self.port,
            grpc_port: self.task_port,
            scheduler_host: self.scheduler_host,
            scheduler_port: self.scheduler_port,
            vcores: self.cores.unwrap_or(defaults.vcores),
            work_dir: self.work_dir,
            ..defaults
        };
        let served = start_executor_process(Arc::new(config)).await;
        served.with_context(|| format!("the executor for {scheduler} failed"))
    }
}
