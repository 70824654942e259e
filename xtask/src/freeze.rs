//! Makes the fixtures of the stored formats. It only ever adds: what is there stays as it is.

#[path = "../../tests/core/frozen_form.rs"]
mod frozen_form;

use std::collections::HashSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use collatrix::audit::Lock;
use collatrix::{Collation, Descriptor, Dialect};

use crate::engines::install;

/// Names that no list has, for the formats that options and modifiers bring.
const VARIANTS: &str = "custom:plain custom:plain+pad custom:settings icu:und+pad icu:und+trim \
    icu:und+tiebreak icu:und-u-ks-level1 icu:und-u-ks-level2+pad icu:und-u-ks-level4-ka-shifted \
    icu:und-u-ks-identic+pad icu:und-u-kc-kf-upper icu:und-u-kn icu:und-u-kb icu:und-u-kk-false \
    binary:bytes+pad mysql:utf8mb4_0900_as_cs+pad mysql:latin1_swedish_ci+nopad+tiebreak \
    postgres:en_US.UTF-8+trim postgres:de-x-icu,encoding=LATIN1 postgres:de-x-icu,deterministic=false \
    postgres:provider=icu,locale=sv,rules='&a<g' firebird:DE_DE+ci+nopad firebird:UNICODE_CI+numeric-sort \
    firebird:WIN1252_UNICODE+locale=sv_SE sqlite:NOCASE+pad sqlserver:Latin1_General_100_CI_AI_SC_UTF8";
const LOCKED: &str =
    "icu:sv mysql:utf8mb4_0900_ai_ci postgres:en_US.UTF-8 firebird:WIN_PTBR sqlite:NOCASE";

fn collations(path: &str) -> Result<()> {
    let mut lines = fs::read_to_string(crate::root().join(path))?;
    let (catalog, mut frozen) = (frozen_form::catalog()?, HashSet::new());
    for descriptor in lines.lines().filter_map(|line| line.split('\t').next()) {
        frozen.insert(descriptor.parse::<Descriptor>()?.name().to_owned());
    }
    let mut names: Vec<String> = VARIANTS.split(' ').map(String::from).collect();
    for dialect in Dialect::ALL {
        names.extend(
            catalog
                .list(*dialect)?
                .iter()
                .map(|info| info.name().to_owned()),
        );
    }
    for name in names {
        let collation = catalog.collation(&name)?;
        if frozen.insert(collation.name().to_owned()) {
            lines += &format!(
                "{}\t{}\n",
                collation.descriptor(),
                frozen_form::outputs(&collation)
            );
        }
    }
    println!("{} collations are frozen", frozen.len());
    crate::save(path, lines)
}

fn lock_file(path: &Path) -> Result<()> {
    let mut lock = Lock::new();
    for name in LOCKED.split(' ') {
        lock.add(&Collation::named(name)?);
    }
    lock.set_server_orders(vec![
        frozen_form::server_order("UTF-8")?,
        frozen_form::server_order("mysql:latin1")?,
    ]);
    Ok(fs::write(path, lock.to_string())?)
}

/// The extension must have been built, beside this program.
fn database(path: &Path) -> Result<()> {
    install::debian(&["sqlite3"])?;
    let extension = std::env::current_exe()?.with_file_name("libcollatrix_sqlite");
    let mut sqlite = Command::new("sqlite3");
    sqlite.args(["-bail", "-cmd", &format!(".load '{}'", extension.display())]);
    let read = format!(".read '{}'", path.with_extension("sql").display());
    install::output(sqlite.arg(path).arg(read)).map(drop)
}

/// Only the digests of whole files may change, since no fingerprint has them.
pub fn digests() -> Result<()> {
    let (path, rows) = ("resources/digests.tsv", collatrix::internal::digests()?);
    for row in fs::read_to_string(crate::root().join(path))?
        .lines()
        .skip(1)
    {
        ensure!(
            row.contains("\t*\t") || rows.iter().any(|new| new == row),
            "released weights have changed, and must be a new version instead: {row}"
        );
    }
    crate::save(path, format!("set\tpart\tdigest\n{}\n", rows.join("\n")))
}

pub fn run() -> Result<()> {
    let root = crate::root();
    collations("tests/data/frozen.tsv")?;
    let (lock, db) = (
        root.join("tests/data/frozen.lock"),
        root.join("bindings/sqlite/tests/frozen.db"),
    );
    if !lock.exists() {
        lock_file(&lock)?;
    }
    if db.exists() { Ok(()) } else { database(&db) }
}
