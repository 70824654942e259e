//! Makes the pinned blob with its manifest, and the data that tests it: an older blob, and
//! CLDR's conformance files.

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};

use crate::root;

/// Runs one of the crates in `xtask/blob`, and seals its output.
fn export(exporter: &str, cldr: &str) -> Result<Vec<u8>> {
    let output = Command::new(env!("CARGO"))
        .args(["run", "--quiet", "--locked", "--manifest-path"])
        .arg(root().join(format!("xtask/blob/{exporter}/Cargo.toml")))
        .arg("--target-dir")
        .arg(root().join("target/blob"))
        .stderr(Stdio::inherit())
        .output()
        .context("cannot run cargo")?;
    ensure!(output.status.success(), "the exporter {exporter} failed");
    let mut blob = output.stdout;
    collatrix::internal::seal(&mut blob, &format!("cldr-{cldr}"));
    Ok(blob)
}

/// One of CLDR's conformance files, from the sources of the `icu_collator` in use, deflated.
fn conformance(kind: &str) -> Result<Vec<u8>> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["metadata", "--format-version=1", "--locked"]);
    let output = cargo
        .current_dir(root())
        .stderr(Stdio::inherit())
        .output()?;
    let metadata: serde_json::Value = serde_json::from_slice(&output.stdout)?;
    let mut packages = metadata["packages"].as_array().into_iter().flatten();
    let collator = packages.find(|package| package["name"] == "icu_collator");
    let manifest = collator.and_then(|package| package["manifest_path"].as_str());
    let file = Path::new(manifest.context("icu_collator is not a dependency")?)
        .with_file_name(format!("tests/data/CollationTest_CLDR_{kind}_SHORT.txt"));
    Ok(miniz_oxide::deflate::compress_to_vec(
        &std::fs::read(file)?,
        9,
    ))
}

pub fn run() -> Result<()> {
    // The versions are those that the data crates state, at the releases that the exporters lock.
    let (cldr, unicode, icu4x) = ("49.0.0", "18.0.0", "2.4.1");
    let pinned = export("cldr49", cldr)?;
    let manifest = serde_json::json!({
        "file": "icu.postcard",
        "bytes": pinned.len(),
        "sha256": format!("{:x}", Sha256::digest(&pinned)),
        "cldr": cldr,
        "unicode": unicode,
        "icu4x": icu4x,
        "command": "cargo xtask icu-data",
        "origin": "the compiled data of ICU4X's collator, normalizer, casemap and locale fallback",
        "licence": "Unicode-3.0",
    });
    for (path, bytes) in [
        ("icu_data/manifest.json", format!("{manifest:#}\n").into()),
        ("icu_data/icu.postcard", pinned),
        ("tests/data/cldr48.postcard", export("cldr48", "48.0.0")?),
        (
            "tests/data/conformance-non-ignorable.deflate",
            conformance("NON_IGNORABLE")?,
        ),
        (
            "tests/data/conformance-shifted.deflate",
            conformance("SHIFTED")?,
        ),
    ] {
        crate::save(path, bytes)?;
    }
    Ok(())
}
