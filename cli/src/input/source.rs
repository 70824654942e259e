//! A file or standard input, as bytes.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use anyhow::{Context, Result};

use crate::progress;

const CHUNK_BYTES: usize = 1 << 17;

/// A reader whose errors name the file, and that shows its progress.
pub struct Source {
    name: String,
    reader: Box<dyn Read>,
    chunk: Box<[u8]>,
    size: Option<u64>,
    offset: u64,
}

impl Source {
    /// Opens a file, or standard input if there is none or it is `-`.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path.filter(|path| *path != "-") else {
            if io::stdin().is_terminal() {
                progress::stop();
            }
            return Ok(Self::new("standard input", io::stdin(), None));
        };
        let name = path.display().to_string();
        let file = File::open(path).with_context(|| format!("cannot read {name}"))?;
        let size = file.metadata().ok().map(|metadata| metadata.len());
        Ok(Self::new(&name, file, size))
    }

    fn new(name: &str, reader: impl Read + 'static, size: Option<u64>) -> Self {
        Self {
            name: name.to_owned(),
            reader: Box::new(reader),
            chunk: vec![0; CHUNK_BYTES].into(),
            size,
            offset: 0,
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether this is a file of known size, all of which has been read.
    pub fn is_exhausted(&self) -> bool {
        self.size == Some(self.offset)
    }

    /// The first `len` bytes or more, unless the file is shorter, and whether it has ended.
    pub fn head(&mut self, len: usize) -> Result<(Vec<u8>, bool)> {
        let (mut head, mut is_at_end) = (Vec::new(), false);
        while head.len() < len && !is_at_end {
            is_at_end = !self.read(&mut head)?;
        }
        Ok((head, is_at_end))
    }

    /// Appends the next bytes, and says whether there were any.
    pub fn read(&mut self, bytes: &mut Vec<u8>) -> Result<bool> {
        let len = loop {
            match self.reader.read(&mut self.chunk) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => break result.with_context(|| format!("cannot read {}", self.name))?,
            }
        };
        bytes.extend_from_slice(&self.chunk[..len]);
        self.offset += len as u64;
        progress::show("reading", self.offset, self.size, "byte");
        Ok(len > 0)
    }
}
