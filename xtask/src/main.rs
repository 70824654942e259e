//! Generators, recorders and checks against live servers. Run `cargo xtask --help`.

mod c_header;
mod changes;
mod charsets;
#[path = "../../tests/dialects/corpus.rs"]
mod corpus;
mod coverage;
mod embed;
mod engines;
mod firebird;
mod freeze;
mod functions;
mod generated;
mod icu_data;
mod icu_locales;
mod migrate;
mod mysql;
mod postgres;
mod promises;
mod shape;
mod small_dialects;
mod timing;
mod upgrade;
mod versions;

use std::path::Path;

use clap::Parser;

use crate::generated::save;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about)]
struct Arguments {
    #[command(subcommand)]
    task: Task,
    /// Write nothing; fail unless the committed files are what a generator makes
    #[arg(long, global = true)]
    check: bool,
}

#[derive(clap::Subcommand)]
enum Task {
    /// Make the pinned ICU blob and its manifest
    IcuData,
    /// Make the list of CLDR's locales
    IcuLocales,
    /// Install, start and stop the reference engines
    #[command(subcommand)]
    Engines(engines::Task),
    /// Record and verify the charsets
    #[command(subcommand)]
    Charsets(charsets::Task),
    /// Record and verify the collations of MySQL and MariaDB
    #[command(subcommand)]
    Mysql(mysql::Task),
    /// Record and verify the collations of PostgreSQL and glibc
    #[command(subcommand)]
    Postgres(postgres::Task),
    /// Record and verify the collations of Firebird
    #[command(subcommand)]
    Firebird(firebird::Task),
    /// Verify the collations of SQLite
    #[command(subcommand)]
    SmallDialects(small_dialects::Task),
    /// Record and verify other versions of glibc and ICU4C
    #[command(subcommand)]
    Versions(versions::Task),
    /// Record and verify LIKE and derivation
    #[command(subcommand)]
    Embed(embed::Task),
    /// Record and verify the string functions
    #[command(subcommand)]
    Functions(functions::Task),
    /// Remake one table of each of the slow generators, and compare it with what is committed
    SpotCheck,
    /// Make docs/coverage.md
    Coverage,
    /// Make the header of the C interface
    CHeader,
    /// Check the commands that migrate against live servers; build `collatrix` first
    Migrate,
    /// Check that `--db` connects where the engine's own client does; build `collatrix` first
    Connections,
    /// Check that `migrate --db` tells which glibc and ICU a server has; build `collatrix` first
    Identify,
    /// Make the tables in docs/versions.md
    Changes,
    /// Prove `migrate`'s verdicts on schemas made from a seed, by doing the move
    Prove {
        /// How many schemas each server gets
        #[arg(long, default_value = "100")]
        schemas: usize,
        /// The one server to use
        engine: Option<engines::Engine>,
    },
    /// Prove `upgrade`'s verdicts, by reopening a data directory under another library
    ProveUpgrade {
        /// How many times each kind of object is made, each with other words
        #[arg(long, default_value = "6")]
        rounds: usize,
    },
    /// Time `upgrade` beside the server's REINDEX; build `collatrix` for release first
    BenchUpgrade {
        #[arg(long, default_value = "10000000")]
        rows: u64,
    },
    /// Time the audits of a live server of some size; build `collatrix` for release first
    BenchLive {
        engine: engines::Engine,
        #[arg(long, default_value = "1")]
        tables: u64,
        /// How many each table has
        #[arg(long, default_value = "1000000")]
        rows: u64,
    },
    /// Check that `migrate` reads each DIALECT-NAME.sql in a folder whole
    ReadSql { folder: std::path::PathBuf },
    /// Record the digests of the data that is new
    Digests,
    /// Add what is new in the catalog to the frozen fixtures
    Freeze,
    /// Hold the interfaces to those that have been released
    #[command(subcommand)]
    Promises(promises::Task),
}

/// The root of the checkout.
fn root() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask)
}

fn main() -> anyhow::Result<()> {
    let Arguments { task, check } = Arguments::parse();
    generated::set_checking(check);
    match task {
        Task::IcuData => icu_data::run(),
        Task::IcuLocales => icu_locales::run(),
        Task::Engines(task) => engines::run(task),
        Task::Charsets(task) => charsets::run(task),
        Task::Mysql(task) => mysql::run(task),
        Task::Postgres(task) => postgres::run(task),
        Task::Firebird(task) => firebird::run(task),
        Task::SmallDialects(task) => small_dialects::run(task),
        Task::Versions(task) => versions::run(task),
        Task::Migrate => migrate::verify(),
        Task::Connections => migrate::connect(),
        Task::Identify => migrate::identify(),
        Task::Changes => changes::run(),
        Task::Prove { schemas, engine } => migrate::prove(schemas, engine),
        Task::ProveUpgrade { rounds } => upgrade::prove(rounds),
        Task::BenchUpgrade { rows } => upgrade::bench(rows),
        Task::BenchLive {
            engine,
            tables,
            rows,
        } => migrate::bench(engine, tables, rows),
        Task::ReadSql { folder } => migrate::read_all(&folder),
        Task::Digests => freeze::digests(),
        Task::Freeze => freeze::run(),
        Task::Promises(task) => promises::run(task),
        Task::SpotCheck => postgres::spot_check()
            .and_then(|()| firebird::spot_check())
            .and_then(|()| embed::spot_check()),
        Task::Coverage => coverage::run(),
        Task::CHeader => c_header::run(),
        Task::Embed(task) => embed::run(task),
        Task::Functions(task) => functions::run(task),
    }
}
