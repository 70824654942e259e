//! Text, line by line.

use super::Text;
use crate::error::Result;

/// The lines of a file. Spaces and tabs are data, and so are empty lines.
pub struct Lines {
    text: Text,
    block: String,
    start: usize,
}

impl Lines {
    pub fn new(text: Text) -> Self {
        Self {
            text,
            block: String::new(),
            start: 0,
        }
    }

    /// The next line, without its LF or CRLF.
    #[inline]
    pub fn next_line(&mut self) -> Result<Option<&str>> {
        if self.is_drained() {
            self.block.clear();
            self.start = 0;
            if !self.text.read(&mut self.block)? {
                return Ok(None);
            }
        }
        let rest = &self.block[self.start..];
        let len = memchr::memchr(b'\n', rest.as_bytes()).unwrap_or(rest.len());
        self.start += len + 1;
        Ok(Some(without_cr(&rest[..len])))
    }

    /// Whether the next line has yet to be read, which may mean waiting for it. A filter flushes
    /// its output then, so that it can be typed at.
    pub fn is_drained(&self) -> bool {
        self.start >= self.block.len()
    }
}

/// The lines that [`Text::read`] gave, without their ends.
pub fn split_lines(text: &str) -> impl Iterator<Item = &str> {
    let mut start = 0;
    memchr::memchr_iter(b'\n', text.as_bytes())
        .map(move |end| without_cr(&text[std::mem::replace(&mut start, end + 1)..end]))
}

#[inline]
fn without_cr(line: &str) -> &str {
    line.strip_suffix('\r').unwrap_or(line)
}
