//! Runs collated queries on a cluster of its own, and on one machine, and compares the results.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use clap::Args;
use collatrix::Catalog;
use collatrix_datafusion::Audit;
use datafusion::arrow::array::{ArrayRef, AsArray, RecordBatch, StringArray, UInt64Array};
use datafusion::arrow::datatypes::UInt64Type;
use datafusion::parquet::arrow::ArrowWriter;
use datafusion::prelude::{DataFrame, SessionContext, col};

use crate::cluster::Cluster;

const FILES: u64 = 8;
const SORT: &str = "SELECT id FROM people ORDER BY collation_key(name, 'icu:sv'), id";

#[derive(Args)]
pub struct Check {
    /// How many rows to make
    #[arg(long, default_value_t = 80_000)]
    rows: u64,
    /// Then give one executor this other ICU data, and require the sort to fail
    #[arg(long, value_name = "FILE")]
    mismatch: Option<PathBuf>,
}

impl Check {
    pub async fn run(self) -> Result<ExitCode> {
        let folder = tempfile::tempdir()?;
        write_table(folder.path(), self.rows)?;
        let local = SessionContext::new();
        collatrix_datafusion::register(&local)?;
        let expected = results(&with_table(local, folder.path()).await?).await?;

        let cluster = Cluster::start(&[None, None]).await?;
        println!(
            "a scheduler and two executors run as the processes {:?}",
            cluster.process_ids()
        );
        let found = results(&connect(&cluster, folder.path()).await?).await?;
        for ((what, found), (_, expected)) in found.iter().zip(&expected) {
            ensure!(
                !found.is_empty() && found == expected,
                "{what} differs from one machine's"
            );
            println!("{what}: {} rows, as on one machine", found.len());
        }
        ensure!(cluster.executors_used()? == 2, "an executor had no work");
        drop(cluster);

        if let Some(other) = &self.mismatch {
            let cluster = Cluster::start(&[None, Some(other)]).await?;
            match ids(connect(&cluster, folder.path()).await?.sql(SORT).await?).await {
                Err(error) if error.to_string().contains("has drifted") => {
                    println!("with other data, the sort fails: {error}")
                }
                Err(error) => return Err(error),
                Ok(_) => bail!("an executor with other data did not fail the sort"),
            }
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn write_table(folder: &Path, rows: u64) -> Result<()> {
    let pieces = [
        "a", "A", "å", "ä", "ö", "z", "s", "ss", "ß", "é", "e", "n", "r", " ",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for file in 0..FILES {
        let ids = UInt64Array::from_iter_values((file..rows).step_by(FILES as usize));
        let mut name = || String::from_iter((0..7).map(|_| pieces[random.usize(..pieces.len())]));
        let names = StringArray::from_iter_values((0..ids.len()).map(|_| name()));
        let batch = RecordBatch::try_from_iter([
            ("id", Arc::new(ids) as ArrayRef),
            ("name", Arc::new(names)),
        ])?;
        let file = std::fs::File::create(folder.join(format!("{file}.parquet")))?;
        let mut writer = ArrowWriter::try_new(file, batch.schema(), None)?;
        writer.write(&batch)?;
        writer.close()?;
    }
    Ok(())
}

async fn with_table(context: SessionContext, folder: &Path) -> Result<SessionContext> {
    context
        .register_parquet("people", folder.to_string_lossy(), Default::default())
        .await?;
    Ok(context)
}

async fn connect(cluster: &Cluster, folder: &Path) -> Result<SessionContext> {
    with_table(
        collatrix_ballista::connect(&cluster.url(), Catalog::new()).await?,
        folder,
    )
    .await
}

async fn ids(frame: DataFrame) -> Result<Vec<u64>> {
    let batches = frame.collect().await?;
    Ok(batches
        .iter()
        .flat_map(|batch| {
            batch
                .column(0)
                .as_primitive::<UInt64Type>()
                .values()
                .to_vec()
        })
        .collect())
}

async fn results(context: &SessionContext) -> Result<[(&'static str, Vec<u64>); 2]> {
    let audit = Audit::new().text(
        "name",
        "mysql:utf8mb4_general_ci",
        "mysql:utf8mb4_unicode_ci",
    );
    let collisions = audit.collisions(context.table("people").await?)?;
    let collisions = collisions.sort_by(vec![col("group_key_0"), col("id")])?;
    Ok([
        ("the collated sort", ids(context.sql(SORT).await?).await?),
        ("the collision audit", ids(collisions).await?),
    ])
}
