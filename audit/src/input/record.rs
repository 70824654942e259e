//! One CSV record.
//!
//! The `csv` crate is not used because it forgives too much: it reads an unclosed quote to the end
//! of the file, and does not tell `""` from an empty field.

use std::ops::Range;

#[derive(Default)]
pub struct Record {
    text: String,
    /// Each with whether it was quoted.
    fields: Vec<(Range<usize>, bool)>,
}

pub enum Parsed {
    /// It takes this many bytes, with its line end.
    Whole(usize),
    /// The text ends within quotes.
    Unclosed,
    /// Something follows a closing quote.
    StrayQuote,
}

impl Record {
    /// Reads the first record of `lines`, which end in a line feed. The delimiter is ASCII, and LF
    /// if there is none.
    pub fn parse(&mut self, lines: &str, delimiter: u8) -> Parsed {
        self.text.clear();
        self.fields.clear();
        let (bytes, mut at) = (lines.as_bytes(), 0);
        loop {
            let (start, is_quoted) = (self.text.len(), bytes.get(at) == Some(&b'"'));
            while is_quoted && bytes.get(at) == Some(&b'"') {
                let Some(len) = memchr::memchr(b'"', &bytes[at + 1..]) else {
                    return Parsed::Unclosed;
                };
                let is_doubled = bytes.get(at + len + 2) == Some(&b'"');
                self.text += &lines[at + 1..][..len + usize::from(is_doubled)];
                at += len + 2;
            }
            let Some(len) = memchr::memchr2(delimiter, b'\n', &bytes[at..]) else {
                return Parsed::Unclosed;
            };
            let (rest, is_last) = (&lines[at..at + len], bytes[at + len] == b'\n');
            let rest = rest.strip_suffix('\r').filter(|_| is_last).unwrap_or(rest);
            if !is_quoted {
                self.text += rest;
            } else if !rest.trim_matches(' ').is_empty() {
                return Parsed::StrayQuote;
            }
            self.fields.push((start..self.text.len(), is_quoted));
            at += len + 1;
            if is_last {
                return Parsed::Whole(at);
            }
        }
    }

    pub fn len(&self) -> usize {
        self.fields.len()
    }

    pub fn field(&self, at: usize) -> &str {
        &self.text[self.fields[at].0.clone()]
    }

    pub fn is_quoted(&self, at: usize) -> bool {
        self.fields[at].1
    }

    pub fn fields(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|at| self.field(at))
    }

    /// Whether it holds nothing, as the empty rows of a spreadsheet do. `""` is a value, and so is
    /// a space in a table of one column.
    pub fn is_blank(&self, columns: usize) -> bool {
        let text = if self.len() == 1 && columns > 1 {
            self.text.trim()
        } else {
            &self.text
        };
        text.is_empty() && !self.fields.iter().any(|(_, is_quoted)| *is_quoted)
    }
}
