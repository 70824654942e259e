//! The options that bound memory.

use std::path::PathBuf;

use anyhow::Error;
use collatrix::{ErrorKind, Spill};

use crate::failure::hinted;

const LEAST_MEMORY: u64 = 64 << 10;

#[derive(clap::Args)]
#[group(id = "spill")]
pub struct Options {
    /// Keep about this much in memory, and the rest in temporary files
    #[arg(long, value_name = "SIZE", default_value = "1G", value_parser = parse_size)]
    pub memory: usize,
    /// Where temporary files go [default: $TMPDIR or the system's]
    #[arg(long, value_name = "DIR")]
    temp_dir: Option<PathBuf>,
}

impl Options {
    /// The files have no name, so the system frees them however the program ends.
    pub fn spill(&self) -> Spill {
        let folder = self.folder();
        Spill::new(self.memory, move || tempfile::tempfile_in(&folder))
    }

    fn folder(&self) -> PathBuf {
        self.temp_dir.clone().unwrap_or_else(std::env::temp_dir)
    }

    /// Adds the folder and the way out to a failure of a temporary file.
    pub fn explain(&self, error: Error) -> Error {
        match error.downcast_ref::<collatrix::Error>() {
            Some(cause)
                if cause.message().contains("temporary") && cause.kind() == ErrorKind::Io =>
            {
                hinted(
                    format!("{}: {}", self.folder().display(), cause.message()),
                    "make room there, name another folder with --temp-dir, or raise --memory",
                )
            }
            _ => error,
        }
    }
}

fn parse_size(text: &str) -> Result<usize, &'static str> {
    const FORM: &str = "write a size such as 512K, 256M or 2G";
    let digits = text.find(|c: char| !c.is_ascii_digit() && c != '.');
    let (number, unit) = text.split_at(digits.unwrap_or(text.len()));
    let unit = unit.trim().to_ascii_uppercase();
    let unit = unit
        .strip_suffix("IB")
        .or(unit.strip_suffix('B'))
        .unwrap_or(&unit);
    let power = ["", "K", "M", "G", "T"].iter().position(|u| *u == unit);
    let size = number.parse::<f64>().map_err(|_| FORM)? * 1024f64.powi(power.ok_or(FORM)? as i32);
    match size < LEAST_MEMORY as f64 {
        true => Err("the least is 64K"),
        false => Ok(size as usize),
    }
}
