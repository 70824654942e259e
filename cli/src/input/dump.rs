//! A SQL dump, whose bytes must come out as they went in. Only UTF-16 and UTF-32 are converted: to
//! UTF-8 on the way in, and back on the way out.

use std::io::{self, Read, Write};

use anyhow::Result;
use collatrix::Charset;
use collatrix::charset::{Converter, OnError};

use super::text::declared_charset;
use super::{Source, sniff};

pub struct Dump {
    source: Source,
    mark: Vec<u8>,
    wide: Option<Charset>,
    converter: Option<Converter>,
    pending: io::Cursor<Vec<u8>>,
}

impl Dump {
    pub(super) fn new(mut source: Source, named: Option<Charset>) -> Result<Self> {
        let (mut head, mut is_at_end) = (Vec::new(), false);
        while head.len() < 1024 && !is_at_end {
            is_at_end = !source.read(&mut head)?;
        }
        let mark = head[..sniff::byte_order_mark(&head)?.map_or(0, |found| found.1)].to_vec();
        let is_whole = is_at_end || source.is_exhausted();
        let charset = declared_charset(&mut head, is_whole, named, source.name())?;
        let wide = charset.filter(|charset| charset.min_bytes() > 1);
        let converter = wide.map(|wide| Converter::new(wide, Charset::utf8(), OnError::Fail));
        let mut dump = Self {
            source,
            mark,
            wide,
            converter: converter.transpose()?,
            pending: io::Cursor::default(),
        };
        dump.accept(head)?;
        Ok(dump)
    }

    pub fn name(&self) -> &str {
        self.source.name()
    }

    fn accept(&mut self, chunk: Vec<u8>) -> collatrix::Result<()> {
        let mut utf8 = Vec::new();
        match self.converter.take() {
            None => utf8 = chunk,
            Some(converter) if chunk.is_empty() => drop(converter.finish(&mut utf8)?),
            Some(converter) => self.converter.insert(converter).push(&chunk, &mut utf8)?,
        }
        self.pending = io::Cursor::new(utf8);
        Ok(())
    }

    /// A writer that gives what is read back its byte-order mark and its encoding.
    pub fn restoring<'a>(&self, out: &'a mut dyn Write) -> Result<Restorer<'a>> {
        out.write_all(&self.mark)?;
        let converter = self
            .wide
            .map(|wide| Converter::new(Charset::utf8(), wide, OnError::Fail));
        Ok(Restorer {
            out,
            converter: converter.transpose()?,
        })
    }
}

impl Read for Dump {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let len = self.pending.read(buffer)?;
            if len > 0 || buffer.is_empty() {
                return Ok(len);
            }
            let mut chunk = Vec::new();
            let has_more = self.source.read(&mut chunk).map_err(io::Error::other)?;
            self.accept(chunk).map_err(io::Error::other)?;
            if !has_more {
                return Ok(0);
            }
        }
    }
}

pub struct Restorer<'a> {
    out: &'a mut dyn Write,
    converter: Option<Converter>,
}

impl Write for Restorer<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(converter) = &mut self.converter else {
            return self.out.write(bytes);
        };
        let mut wide = Vec::new();
        converter.push(bytes, &mut wide).map_err(io::Error::other)?;
        self.out.write_all(&wide).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
