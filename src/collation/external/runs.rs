//! Sorted runs of records, end to end in one file, so that their number needs no descriptors.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use crate::error::{Error, ErrorKind, Result};

pub(super) const BUFFER_BYTES: usize = 1 << 16;

pub(super) struct Runs {
    file: File,
    unwritten: Vec<u8>,
    written: u64,
    /// Where each run starts, and where the last ends.
    bounds: Vec<u64>,
    longest_record: usize,
}

impl Runs {
    pub fn new(file: io::Result<File>) -> Result<Self> {
        Ok(Self {
            file: file.map_err(|cause| failed("create", &cause))?,
            unwritten: Vec::new(),
            written: 0,
            bounds: vec![0],
            longest_record: 0,
        })
    }

    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn longest_record(&self) -> usize {
        self.longest_record
    }

    #[inline]
    pub fn push(&mut self, key: &[u8], row: &[u8]) -> Result<()> {
        self.longest_record = self.longest_record.max(key.len() + row.len());
        push_part(key, &mut self.unwritten);
        push_part(row, &mut self.unwritten);
        match self.unwritten.len() < 4 * BUFFER_BYTES {
            true => Ok(()),
            false => self.flush(),
        }
    }

    pub fn end_run(&mut self) -> Result<()> {
        self.flush()?;
        self.bounds.push(self.written);
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        (self.file.write_all(&self.unwritten)).map_err(|cause| failed("write", &cause))?;
        self.written += self.unwritten.len() as u64;
        self.unwritten.clear();
        Ok(())
    }

    /// Hands over the records of some runs in order. Of equal keys, the earlier run's comes first.
    pub fn merge<E: From<Error>>(
        &self,
        runs: Range<usize>,
        mut take: impl FnMut(&[u8], &[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut heap = BinaryHeap::new();
        for run in runs {
            let mut reader = Box::new(Reader {
                unread: self.bounds[run]..self.bounds[run + 1],
                ..Reader::default()
            });
            if reader.advance(&self.file)? {
                heap.push(Reverse(reader));
            }
        }
        while let Some(mut least) = heap.peek_mut() {
            take(least.0.key(), &least.0.buffer[least.0.row.clone()])?;
            if !least.0.advance(&self.file)? {
                PeekMut::pop(least);
            }
        }
        Ok(())
    }
}

#[derive(Default, Eq, PartialEq)]
struct Reader {
    unread: Range<u64>,
    buffer: Vec<u8>,
    /// The start of the key, which settles most comparisons.
    head: u128,
    key: Range<usize>,
    row: Range<usize>,
}

impl Reader {
    #[inline]
    fn key(&self) -> &[u8] {
        &self.buffer[self.key.clone()]
    }

    /// Moves to the next record, and says whether there is one.
    #[inline]
    fn advance(&mut self, file: &File) -> Result<bool> {
        loop {
            let mut rest = &self.buffer[self.row.end..];
            let mut part = || {
                let len = take_part(&mut rest)?.len();
                let end = self.buffer.len() - rest.len();
                Some(end - len..end)
            };
            if let Some(key) = part()
                && let Some(row) = part()
            {
                (self.key, self.row) = (key, row);
                let (mut head, len) = ([0; 16], self.key.len().min(16));
                head[..len].copy_from_slice(&self.key()[..len]);
                self.head = u128::from_be_bytes(head);
                return Ok(true);
            }
            if self.unread.is_empty() {
                return Ok(false);
            }
            self.fill(file).map_err(|cause| failed("read", &cause))?;
        }
    }

    fn fill(&mut self, mut file: &File) -> io::Result<()> {
        self.buffer.drain(..std::mem::take(&mut self.row).end);
        let len = (self.unread.end - self.unread.start).min(BUFFER_BYTES as u64);
        let start = self.buffer.len();
        self.buffer.resize(start + len as usize, 0);
        file.seek(SeekFrom::Start(self.unread.start))?;
        self.unread.start += len;
        file.read_exact(&mut self.buffer[start..])
    }
}

impl Ord for Reader {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let whole = || (self.key(), self.unread.end).cmp(&(other.key(), other.unread.end));
        self.head.cmp(&other.head).then_with(whole)
    }
}

impl PartialOrd for Reader {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

fn failed(verb: &str, cause: &io::Error) -> Error {
    Error::new(
        ErrorKind::Io,
        format!("cannot {verb} a temporary file: {cause}"),
    )
}

/// Appends a number in LEB128: seven bits to a byte.
#[inline]
pub fn push_number(mut number: u64, bytes: &mut Vec<u8>) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

/// The inverse of [`push_number`].
#[inline]
pub fn take_number(bytes: &mut &[u8]) -> Option<u64> {
    let mut number = 0;
    for shift in (0..64).step_by(7) {
        let byte = *bytes.split_off_first()?;
        number |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}

/// Appends bytes after their length.
#[inline]
pub fn push_part(part: &[u8], bytes: &mut Vec<u8>) {
    push_number(part.len() as u64, bytes);
    bytes.extend_from_slice(part);
}

/// The inverse of [`push_part`].
#[inline]
pub fn take_part<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let len = usize::try_from(take_number(bytes)?).ok()?;
    bytes.split_off(..len)
}
