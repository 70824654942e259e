//! How a file encodes its text, so that what replaces it can be encoded the same.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::path::Path;

use collatrix::Charset;
use collatrix::charset::{Converter, OnError};

use super::{Source, Text};
use crate::ErrorKind::InvalidInput;
use crate::Observer;
use crate::error::Result;

#[derive(Clone, Default)]
pub struct Form {
    /// The byte-order mark, if any.
    pub(super) mark: Vec<u8>,
    /// None for UTF-8.
    pub(super) charset: Option<Charset>,
    /// Whether lines end in CR alone, as they do from Excel on a Macintosh.
    pub(super) has_cr_ends: bool,
    /// Whether any line ends in CRLF.
    pub has_crlf: bool,
}

impl Form {
    /// Reads a whole file, and makes sure that its text would be written back as the same bytes.
    pub fn of(path: &Path, named: Option<Charset>) -> Result<Self> {
        let open = || Source::open(path, &Observer::default());
        let mut form = Text::new(open()?, named)?.form();
        let mut source = open()?;
        let refusal = |cause: &str| {
            let cause = format!(
                "{} cannot be replaced in its own form: {cause}",
                path.display()
            );
            InvalidInput.hinted(cause, "write to another file, which will be in UTF-8")
        };
        let charset = form.charset.unwrap_or(Charset::utf8());
        // Bytes that are no text are reported, with their line, when the file is read.
        let mut decoder = Converter::new(charset, Charset::utf8(), OnError::Replace)?;
        let mut encoder = Converter::new(Charset::utf8(), charset, OnError::Replace)?;
        let (mut chunk, mut unmatched) = (Vec::new(), VecDeque::new());
        let mut is_same = true;
        while source.read(&mut chunk)? {
            let (mut text, mut again) = (Vec::new(), Vec::new());
            decoder.push(&chunk, &mut text)?;
            encoder.push(&text, &mut again)?;
            unmatched.extend(chunk.drain(..));
            is_same &= again
                .iter()
                .all(|byte| unmatched.pop_front() == Some(*byte));
            form.has_crlf |= !form.has_cr_ends && text.contains(&b'\r');
            if form.has_cr_ends && text.contains(&b'\n') {
                return Err(refusal("some of its lines end in CR, and some in LF"));
            }
        }
        if !is_same {
            let mut file = Text::new(open()?, named)?;
            while file.read(&mut String::new())? {}
            return Err(refusal(&format!(
                "{charset} has two encodings of a character in it"
            )));
        }
        Ok(form)
    }

    /// A writer that takes UTF-8, and gives it this form.
    pub fn writer<W: Write>(&self, mut out: W) -> Result<Restorer<W>> {
        out.write_all(&self.mark)?;
        let encoder = |charset| Converter::new(Charset::utf8(), charset, OnError::Fail);
        Ok(Restorer {
            out,
            encoder: self.charset.map(encoder).transpose()?,
            has_cr_ends: self.has_cr_ends,
        })
    }
}

pub struct Restorer<W> {
    out: W,
    encoder: Option<Converter>,
    has_cr_ends: bool,
}

impl<W: Write> Write for Restorer<W> {
    fn write(&mut self, utf8: &[u8]) -> io::Result<usize> {
        let (mut bytes, mut encoded) = (utf8, Vec::new());
        let with_cr: Vec<u8>;
        if self.has_cr_ends {
            with_cr = (utf8
                .iter()
                .map(|&byte| if byte == b'\n' { b'\r' } else { byte }))
            .collect();
            bytes = &with_cr;
        }
        if let Some(encoder) = &mut self.encoder {
            encoder
                .push(bytes, &mut encoded)
                .map_err(io::Error::other)?;
            bytes = &encoded;
        }
        self.out.write_all(bytes).map(|()| utf8.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
