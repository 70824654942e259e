//! Rows of values: the named columns of a CSV file, or whole lines.

use super::header::{self, Layout, MOST_HEAD_LINES};
use super::record::{Parsed, Record};
use super::text::MOST_LINE_BYTES;
use super::{Text, split_lines};
use crate::ErrorKind::{InvalidInput, InvalidOption};
use crate::error::{Error, Result};
use crate::wording::count;

/// How to read rows.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TableOptions {
    /// The ASCII character that parts the fields of CSV. By default the header shows it.
    pub delimiter: Option<u8>,
    /// Whether the CSV has no header, so that columns are given by number, from 1.
    pub no_header: bool,
    /// What stands for NULL, when it is not in quotes.
    pub null: Option<String>,
}

fn split_end(line: &str) -> (&str, &str) {
    line.split_at(line.len() - if line.ends_with("\r\n") { 2 } else { 1 })
}

pub struct Table {
    text: Text,
    block: String,
    /// None for plain lines.
    layout: Option<Layout>,
    options: TableOptions,
}

pub struct Row<'a> {
    pub values: &'a [Option<&'a str>],
    /// The whole record as it was written, without its line end.
    pub text: &'a str,
    /// LF or CRLF.
    pub end: &'a str,
    /// The line that it starts on.
    pub line: u64,
}

impl Table {
    /// Reads CSV if any `columns` are named, and otherwise lines.
    pub fn new(mut text: Text, columns: &[&str], options: TableOptions) -> Result<Self> {
        if options
            .delimiter
            .is_some_and(|byte| !byte.is_ascii() || b"\"\r\n".contains(&byte))
        {
            return Err(
                InvalidOption.because("the delimiter must be ASCII, and no quote or line end")
            );
        }
        let (mut block, mut layout) = (String::new(), None);
        if columns.is_empty() {
            text.warn_if_csv();
        } else {
            let is_short = |head: &str| split_lines(head).nth(MOST_HEAD_LINES).is_none();
            while block.len() < MOST_LINE_BYTES / 16 && is_short(&block) && text.read(&mut block)? {
            }
            let (delimiter, name) = (options.delimiter, text.name());
            layout = Some(header::find(
                &block,
                columns,
                delimiter,
                !options.no_header,
                name,
            )?);
        }
        Ok(Self {
            text,
            block,
            layout,
            options,
        })
    }

    pub fn name(&self) -> &str {
        self.text.name()
    }

    /// The header, and any title above it.
    pub fn head(&self) -> &str {
        &self.block[..self.layout.as_ref().map_or(0, |layout| layout.header.end)]
    }

    /// What must be the same in two files for their rows to go under one header.
    pub fn shape(&self) -> Option<(u8, Vec<String>)> {
        let layout = self.layout.as_ref()?;
        let name = |name: &String| {
            if self.options.no_header {
                String::new()
            } else {
                name.to_lowercase()
            }
        };
        Some((layout.delimiter, layout.names.iter().map(name).collect()))
    }

    /// Hands over each row, until `take` says false.
    pub fn for_each<E: From<Error>>(
        mut self,
        mut take: impl FnMut(Row<'_>) -> Result<bool, E>,
    ) -> Result<(), E> {
        let null = self.options.null.take();
        let null = null.as_deref();
        let mut line = split_lines(self.head()).count() as u64 + 1;
        let Some(layout) = self.layout.take() else {
            while self.text.read(&mut self.block)? {
                for (text, end) in self.block.split_inclusive('\n').map(split_end) {
                    let values = &[Some(text).filter(|text| Some(*text) != null)];
                    if !take(Row {
                        values,
                        text,
                        end,
                        line,
                    })? {
                        return Ok(());
                    }
                    line += 1;
                }
                self.block.clear();
            }
            return Ok(());
        };
        let (mut record, mut start, width) =
            (Record::default(), layout.header.end, layout.names.len());
        while let Some(len) = self.next_record(&mut record, &mut start, layout.delimiter, line)? {
            let whole = &self.block[start..start + len];
            let is_nulls = null == Some("") && record.len() == width;
            if is_nulls || !record.is_blank(width) {
                // A field too many or too few means that a delimiter or a quote was misread.
                let is_long = record.fields().skip(width).any(|field| !field.is_empty());
                if is_long || layout.wanted.iter().any(|at| *at >= record.len()) {
                    let fields = count(record.len() as u64, "field");
                    let cause = format!("it has {fields}, and the table has {width}");
                    return Err(self.fault(
                        line,
                        &cause,
                        "put quotes round a field that holds the delimiter, or give --delimiter",
                    ).into());
                }
                let value = |&at: &usize| {
                    Some(record.field(at)).filter(|v| record.is_quoted(at) || Some(*v) != null)
                };
                let values = &layout.wanted.iter().map(value).collect::<Vec<_>>();
                let (text, end) = split_end(whole);
                if !take(Row {
                    values,
                    text,
                    end,
                    line,
                })? {
                    break;
                }
            }
            line += memchr::memchr_iter(b'\n', whole.as_bytes()).count() as u64;
            start += len;
        }
        Ok(())
    }

    /// Reads the record at `start` in the block, which may move, and returns its length.
    fn next_record(
        &mut self,
        record: &mut Record,
        start: &mut usize,
        delimiter: u8,
        line: u64,
    ) -> Result<Option<usize>> {
        const QUOTES: &str = "within quotes, a quote is written twice";
        loop {
            match record.parse(&self.block[*start..], delimiter) {
                Parsed::Whole(len) => return Ok(Some(len)),
                Parsed::StrayQuote => {
                    return Err(self.fault(line, "text follows a closing quote", QUOTES));
                }
                Parsed::Unclosed => {}
            }
            self.block.drain(..std::mem::take(start));
            let had = self.block.len();
            if had > MOST_LINE_BYTES {
                let limit = MOST_LINE_BYTES >> 20;
                let cause = format!("a quote is not closed within the limit of {limit} MiB");
                return Err(self.fault(line, &cause, QUOTES));
            }
            // Doubling keeps the work on a long record linear.
            while self.block.len() <= (2 * had).min(MOST_LINE_BYTES)
                && self.text.read(&mut self.block)?
            {}
            match self.block.len() {
                0 => return Ok(None),
                len if len == had => {
                    return Err(self.fault(line, "a quote is never closed", QUOTES));
                }
                _ => {}
            }
        }
    }

    fn fault(&self, line: u64, cause: &str, hint: &str) -> Error {
        InvalidInput.hinted(format!("{}, line {line}: {cause}", self.name()), hint)
    }
}
