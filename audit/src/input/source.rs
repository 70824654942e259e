//! A file or a stream, as bytes.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::Observer;
use crate::error::{Result, Within};

const CHUNK_BYTES: usize = 1 << 17;

/// What an audit reads. Its errors name it, and it tells of its progress.
pub struct Source {
    name: String,
    reader: Box<dyn Read + Send>,
    pub(super) observer: Observer,
    chunk: Box<[u8]>,
    size: Option<u64>,
    offset: u64,
}

impl Source {
    /// Opens a file.
    pub fn open(path: &Path, observer: &Observer) -> Result<Self> {
        let name = path.display().to_string();
        let file = File::open(path).within(format_args!("cannot read {name}"))?;
        let size = file.metadata().ok().map(|metadata| metadata.len());
        Ok(Self {
            size,
            ..Self::new(&name, file, observer)
        })
    }

    /// Any reader, with the name that messages call it by.
    pub fn new(name: &str, reader: impl Read + Send + 'static, observer: &Observer) -> Self {
        Self {
            name: name.to_owned(),
            reader: Box::new(reader),
            observer: observer.clone(),
            chunk: vec![0; CHUNK_BYTES].into(),
            size: None,
            offset: 0,
        }
    }

    /// The name that messages call it by.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether this is a file of known size, all of which has been read.
    pub(super) fn is_exhausted(&self) -> bool {
        self.size == Some(self.offset)
    }

    /// The first `len` bytes or more, unless the file is shorter, and whether it has ended.
    #[doc(hidden)]
    pub fn head(&mut self, len: usize) -> Result<(Vec<u8>, bool)> {
        let (mut head, mut is_at_end) = (Vec::new(), false);
        while head.len() < len && !is_at_end {
            is_at_end = !self.read(&mut head)?;
        }
        Ok((head, is_at_end))
    }

    /// Appends the next bytes, and says whether there were any.
    #[doc(hidden)]
    pub fn read(&mut self, bytes: &mut Vec<u8>) -> Result<bool> {
        let len = loop {
            match self.reader.read(&mut self.chunk) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => break result.within(format_args!("cannot read {}", self.name))?,
            }
        };
        bytes.extend_from_slice(&self.chunk[..len]);
        self.offset += len as u64;
        self.observer
            .progress("reading", self.offset, self.size, "byte");
        Ok(len > 0)
    }
}
