//! SQL that other people wrote must be read to its end.

use std::path::Path;

use anyhow::{Result, ensure};

use super::{Collatrix, items};

/// Each file in `folder` is named for its dialect, as `mysql-shop.sql` is.
pub fn verify(collatrix: &Collatrix, folder: &Path) -> Result<()> {
    let mut count = 0;
    for entry in std::fs::read_dir(folder)? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let Some((dialect, _)) = name.split_once('-').filter(|_| name.ends_with(".sql")) else {
            continue;
        };
        let mut command =
            collatrix.command(&["migrate", "--json", "--from", dialect, "--to", "icu:und"]);
        let output = command.arg(std::path::absolute(&path)?).output()?;
        let report: serde_json::Value = serde_json::from_slice(&output.stdout)?;
        let is_unread = |gap: &&serde_json::Value| {
            gap["reason"].as_str().is_some_and(|reason| {
                reason.contains("cannot be followed") || reason.contains("rows cannot be read")
            })
        };
        let unread = Vec::from_iter(items(&report["unjudged"]).iter().filter(is_unread));
        let is_whole = items(&report["errors"])
            .iter()
            .all(|error| error.to_string().contains("nothing was judged"));
        ensure!(
            is_whole && unread.is_empty(),
            "{name}: {unread:?} {}",
            report["errors"]
        );
        count += 1;
    }
    ensure!(count > 0, "{} has no SQL", folder.display());
    println!("{count} files of SQL are read whole");
    Ok(())
}
