//! Writes what the generators make or, under `--check`, compares it with what is committed.

use std::fs;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Context, Result, ensure};

static IS_CHECKING: AtomicBool = AtomicBool::new(false);

pub fn set_checking(is_checking: bool) {
    IS_CHECKING.store(is_checking, Relaxed);
}

pub fn is_checking() -> bool {
    IS_CHECKING.load(Relaxed)
}

/// `path` is from the root of the checkout.
pub fn save(path: &str, contents: impl AsRef<[u8]>) -> Result<()> {
    let (file, contents) = (crate::root().join(path), contents.as_ref());
    if !fs::read(&file).is_ok_and(|old| old == contents) {
        ensure!(!is_checking(), "{path} is not what its command makes");
        fs::write(file, contents).with_context(|| path.to_owned())?;
    }
    println!("{path}: {} bytes", contents.len());
    Ok(())
}

/// One of some tables, by the run's seed, for a generator that is too slow to check them all in CI.
pub fn pick<T>(tables: impl Iterator<Item = T>) -> Result<T> {
    let mut rng = fastrand::Rng::with_seed(crate::engines::sample::seed()?);
    rng.choice(Vec::from_iter(tables))
        .context("there is no table to pick")
}

/// Fails unless a committed file holds these bytes, which were made for the table `name`.
pub fn require_part(path: &str, name: &str, part: &[u8]) -> Result<()> {
    let file = fs::read(crate::root().join(path))?;
    let is_there = !part.is_empty() && file.windows(part.len()).any(|bytes| bytes == part);
    ensure!(is_there, "{name} in {path} is not what its command makes");
    println!("{path}: {name}: {} bytes", part.len());
    Ok(())
}
