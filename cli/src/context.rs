//! The options that every command takes, and the catalog that they make.

use std::cell::RefCell;
use std::collections::HashSet;
use std::path::PathBuf;

use anyhow::{Context as _, Result};
use collatrix::{Catalog, Collation, Fidelity, IcuData};

use crate::{failure, input};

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

pub struct Context {
    catalog: Catalog,
    warned: RefCell<HashSet<String>>,
}

impl Context {
    pub fn new(options: &Options) -> Result<Self> {
        let mut catalog = Catalog::new();
        if let Some(path) = &options.icu_data {
            let blob = input::read_bytes(path, MOST_DATA_BYTES)?;
            let data = IcuData::from_bytes(blob).with_context(|| path.display().to_string())?;
            catalog = catalog.with_icu_data(data);
        }
        for path in &options.collations {
            let json = input::read_text(path, MOST_DATA_BYTES)?;
            let folder = path.parent().unwrap_or(path);
            let read = |ldml: &str| {
                let xml = input::read_text(&folder.join(ldml), MOST_DATA_BYTES);
                xml.map_err(|error| std::io::Error::other(format!("{error:#}")))
            };
            let defined = catalog.define_from_json(&json, read);
            defined.with_context(|| path.display().to_string())?;
        }
        if options.refuse_approximate {
            catalog = catalog.with_least_fidelity(Fidelity::Versioned);
        }
        let warned = RefCell::default();
        Ok(Self { catalog, warned })
    }

    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// Opens a collation, with one warning if it is approximate.
    pub fn collation(&self, name: &str) -> Result<Collation> {
        let collation = self.catalog.collation(name)?;
        let info = collation.info();
        if info.fidelity() == Fidelity::Approximate
            && self.warned.borrow_mut().insert(info.name().to_owned())
        {
            let reason = info.note().unwrap_or("it may differ from its engine");
            failure::warn(format_args!("{} is approximate: {reason}", info.name()));
        }
        Ok(collation)
    }
}
