//! The options that every command takes, and the catalog that they make.

use std::path::PathBuf;

use anyhow::{Context as _, Result};
use collatrix::{Catalog, Fidelity, IcuData};

use crate::input;

/// Some fifty times the size of the pinned blob.
const MOST_DATA_BYTES: u64 = 64 << 20;

#[derive(clap::Args)]
#[command(next_help_heading = "Options for every command")]
pub struct Options {
    /// Use this blob of ICU data in place of the pinned one
    #[arg(long, global = true, value_name = "FILE")]
    icu_data: Option<PathBuf>,
    /// Add the collations that this JSON file defines, as custom:NAME
    #[arg(long, global = true, value_name = "FILE")]
    collations: Vec<PathBuf>,
    /// Fail on a collation whose fidelity is `approximate`, instead of warning
    #[arg(long, global = true)]
    refuse_approximate: bool,
}

impl Options {
    pub fn catalog(&self) -> Result<Catalog> {
        let mut catalog = Catalog::new();
        if let Some(path) = &self.icu_data {
            let blob = input::read_bytes(path, MOST_DATA_BYTES)?;
            let data = IcuData::from_bytes(blob).with_context(|| path.display().to_string())?;
            catalog = catalog.with_icu_data(data);
        }
        for path in &self.collations {
            let json = input::read_text(path, MOST_DATA_BYTES)?;
            let folder = path.parent().unwrap_or(path);
            let read = |ldml: &str| {
                let xml = input::read_text(&folder.join(ldml), MOST_DATA_BYTES);
                xml.map_err(|error| std::io::Error::other(format!("{error:#}")))
            };
            let defined = catalog.define_from_json(&json, read);
            defined.with_context(|| path.display().to_string())?;
        }
        if self.refuse_approximate {
            catalog = catalog.with_least_fidelity(Fidelity::Versioned);
        }
        Ok(catalog)
    }
}
