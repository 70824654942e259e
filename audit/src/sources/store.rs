//! A dump's rows, kept until its end, since pg_dump and phpMyAdmin declare keys after the rows.

use std::collections::HashMap;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::rc::Rc;

use collatrix::Charset;
use collatrix::internal::charset::{is_raw, is_utf8, same_mapping};
use collatrix::internal::records::{push_number, take_number};
use tempfile::SpooledTempFile;

use super::literals::Literals;
use super::{Cell, Field, Rows, Take};
use crate::schema::{Column, Table, Type};
use crate::sql::quote;
use crate::{Budget, Error, ErrorKind, Result};

const BUFFER_BYTES: usize = 1 << 16;

/// What kind of literal a value was.
#[derive(Clone, Copy, Eq, PartialEq)]
pub enum Tag {
    Null,
    /// A string, in the dump's charset.
    Text,
    /// A binary string, which a column takes as it is.
    Bytes,
    /// A string that named its own charset.
    Utf8,
    /// A number.
    Bare,
    Default,
    /// An expression.
    Unknown,
}

const TAGS: [Tag; 7] = [
    Tag::Null,
    Tag::Text,
    Tag::Bytes,
    Tag::Utf8,
    Tag::Bare,
    Tag::Default,
    Tag::Unknown,
];

/// A row while it is read: the bytes of all its values, and the length and the tag of each.
#[derive(Default)]
pub struct RowBuffer {
    bytes: Vec<u8>,
    heads: Vec<u8>,
    closed: usize,
    pub width: usize,
}

impl RowBuffer {
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.heads.clear();
        (self.closed, self.width) = (0, 0);
    }

    /// Where the next value is appended.
    #[inline]
    pub fn open(&mut self) -> &mut Vec<u8> {
        &mut self.bytes
    }

    #[inline]
    pub fn close(&mut self, tag: Tag) {
        push_number(
            ((self.bytes.len() - self.closed) as u64) << 3 | tag as u64,
            &mut self.heads,
        );
        (self.closed, self.width) = (self.bytes.len(), self.width + 1);
    }
}

/// What the rows of one statement have in common.
#[derive(PartialEq)]
pub struct Layout {
    /// The table's id.
    pub table: usize,
    pub columns: Vec<String>,
    pub charset: Charset,
}

/// Some rows of one layout, which lie side by side in the file.
struct Extent {
    layout: Rc<Layout>,
    bytes: Range<u64>,
}

pub struct Store {
    file: BufWriter<SpooledTempFile>,
    len: u64,
    /// By the table's id.
    extents: HashMap<usize, Vec<Extent>>,
    last: Option<Extent>,
}

fn failed(cause: io::Error) -> Error {
    ErrorKind::TemporaryFile.because(format!(
        "cannot keep the dump's rows in a temporary file: {cause}"
    ))
}

impl Store {
    pub fn new(budget: &Budget) -> Self {
        let file = tempfile::spooled_tempfile_in(budget.memory / 8, &budget.temp_dir);
        Self {
            file: BufWriter::with_capacity(BUFFER_BYTES, file),
            len: 0,
            extents: HashMap::new(),
            last: None,
        }
    }

    #[inline]
    pub fn push(&mut self, layout: &Rc<Layout>, row: &RowBuffer) -> Result<()> {
        if self
            .last
            .as_ref()
            .is_none_or(|last| !Rc::ptr_eq(&last.layout, layout))
        {
            self.end_extent();
        }
        let sizes = ((row.bytes.len() as u64) << 20 | row.heads.len() as u64).to_le_bytes();
        let start = self.len;
        for part in [&sizes[..], &row.heads, &row.bytes] {
            self.file.write_all(part).map_err(failed)?;
            self.len += part.len() as u64;
        }
        let last = self.last.get_or_insert_with(|| Extent {
            layout: layout.clone(),
            bytes: start..start,
        });
        last.bytes.end = self.len;
        Ok(())
    }

    fn end_extent(&mut self) {
        if let Some(last) = self.last.take() {
            self.extents
                .entry(last.layout.table)
                .or_default()
                .push(last);
        }
    }

    /// The layouts of a table's rows so far.
    pub fn layouts(&mut self, table: &Table) -> impl Iterator<Item = &Layout> {
        self.end_extent();
        self.extents
            .get(&table.id)
            .into_iter()
            .flatten()
            .map(|extent| &*extent.layout)
    }
}

impl Rows for Store {
    fn read(&mut self, table: &Table, fields: &[Field], take: Take<'_>) -> Result<()> {
        self.end_extent();
        let (mut row, mut values) = (Vec::new(), Vec::new());
        let mut last: Option<(&Layout, Vec<Option<Decoder<'_>>>)> = None;
        for Extent { layout, bytes } in self.extents.get(&table.id).into_iter().flatten() {
            last.take_if(|(own, _)| *own != &**layout);
            let (_, decoders) = last.get_or_insert_with(|| {
                (
                    layout,
                    fields
                        .iter()
                        .map(|field| Decoder::new(table, field, layout))
                        .collect(),
                )
            });
            self.file
                .seek(SeekFrom::Start(bytes.start))
                .map_err(failed)?;
            let mut left = bytes.end - bytes.start;
            let mut file =
                BufReader::with_capacity(BUFFER_BYTES.min(left as usize), self.file.get_mut());
            while left > 0 {
                let mut sizes = [0; 8];
                file.read_exact(&mut sizes).map_err(failed)?;
                let sizes = u64::from_le_bytes(sizes) as usize;
                let mut end = sizes & 0xF_FFFF;
                row.resize(end + (sizes >> 20), 0);
                file.read_exact(&mut row).map_err(failed)?;
                left -= 8 + row.len() as u64;
                let mut heads = &row[..end];
                values.clear();
                while let Some(head) = take_number(&mut heads) {
                    let start = end;
                    end += head as usize >> 3;
                    values.push((TAGS[head as usize & 7], start..end));
                }
                let cell = |decoder| match decoder {
                    Some(decoder) => Decoder::pick(decoder, &values, &row),
                    None => Cell::Unknown,
                };
                take(&Vec::from_iter(
                    decoders.iter().map(Option::as_ref).map(cell),
                ))?;
            }
        }
        Ok(())
    }
}

/// Finds one field in the rows of one layout.
struct Decoder<'a> {
    column: &'a Column,
    place: Option<usize>,
    /// The charset of a string, and that of the column.
    charsets: [Charset; 2],
    /// Whether the server may have written `?` for a character that it could not convert.
    is_lossy: bool,
    default: (Tag, Vec<u8>),
}

impl<'a> Decoder<'a> {
    fn new(table: &'a Table, field: &Field, layout: &Layout) -> Option<Self> {
        let &Field::Column {
            at,
            charset,
            is_key,
        } = field
        else {
            return None;
        };
        let column = &table.columns[at];
        if is_key && matches!(column.kind, Type::Other | Type::Unknown) {
            return None;
        }
        let own = charset.unwrap_or(Charset::utf8());
        let written = if is_raw(layout.charset) {
            own
        } else {
            layout.charset
        };
        let is_converted =
            !table.engine.is_empty() && charset.is_some() && !same_mapping(written, own);
        let is_lossy = is_converted && loses_characters(own, written);
        let place = layout
            .columns
            .iter()
            .position(|name| table.column(name) == Some(at));
        Some(Self {
            column,
            place,
            charsets: [written, own],
            is_lossy,
            default: default(table, column),
        })
    }

    #[inline]
    fn pick<'b>(&'b self, values: &[(Tag, Range<usize>)], row: &'b [u8]) -> Cell<'b> {
        let (tag, bytes) = match self.place.and_then(|place| values.get(place)) {
            None | Some((Tag::Default, _)) => (self.default.0, &self.default.1[..]),
            Some((tag, place)) => (*tag, &row[place.clone()]),
        };
        let (column, [written, own]) = (self.column, self.charsets);
        match (tag, &column.kind) {
            (Tag::Null, _) if column.is_counter => Cell::Unknown,
            (Tag::Null, _) => Cell::Null,
            (Tag::Default | Tag::Unknown, _) | (Tag::Bare, Type::Enum(_) | Type::Set(_)) => {
                Cell::Unknown
            }
            (_, Type::Binary) => Cell::Text(quote::hex(bytes).into()),
            (Tag::Text, _) if self.is_lossy && bytes.contains(&b'?') => Cell::Unknown,
            (Tag::Text, _) if bytes.is_ascii() => Cell::decode(column, bytes, Charset::utf8()),
            (Tag::Text, _) => match Cell::decode(column, bytes, written) {
                // The dump is not in the charset that it was taken for.
                Cell::Invalid(_) if !same_mapping(written, own) => Cell::Unknown,
                cell => cell,
            },
            (Tag::Bytes, _) => Cell::decode(column, bytes, own),
            (Tag::Utf8 | Tag::Bare, _) => Cell::decode(column, bytes, Charset::utf8()),
        }
    }
}

/// Whether a column may hold something that MySQL cannot write in the dump's charset.
fn loses_characters(own: Charset, written: Charset) -> bool {
    if own.max_bytes() == 1 {
        return !(0..=u8::MAX).all(|byte| {
            own.decode(&[byte])
                .is_ok_and(|text| written.can_hold(&text))
        });
    }
    let is_unicode = is_utf8(own) || own.min_bytes() > 1;
    !is_unicode || !is_utf8(written) || (own.can_hold_char('😀') && !written.can_hold_char('😀'))
}

/// The value of a column that a row leaves out.
fn default(table: &Table, column: &Column) -> (Tag, Vec<u8>) {
    match &column.default {
        // A dump without history has only the present rows.
        _ if table.row_end.as_ref() == Some(&column.name) => (Tag::Utf8, b"2038-01-19".into()),
        _ if column.is_counter || column.generated.is_some() => (Tag::Unknown, Vec::new()),
        None if column.is_required && column.kind.is_text() => (Tag::Utf8, Vec::new()),
        None if column.is_required => (Tag::Unknown, Vec::new()),
        None => (Tag::Null, Vec::new()),
        Some(sql) => {
            let (literals, text, mut bytes) = (
                Literals::new(sql.syntax, None),
                format!("{} ", sql.text),
                Vec::new(),
            );
            match literals.literal(text.as_bytes(), &mut bytes) {
                Some((tag, len)) if literals.keeps_value(&text.as_bytes()[len..]) => {
                    (if tag == Tag::Text { Tag::Utf8 } else { tag }, bytes)
                }
                _ => (Tag::Unknown, bytes),
            }
        }
    }
}
