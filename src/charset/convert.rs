//! Conversion between any two charsets, in chunks or at once.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::codec::{CharBytes, Codec, Scan};
use super::{Charset, bulk, validate};
use crate::error::{Error, ErrorKind, Result};

/// The most bytes that one step looks at: two characters that may make a pair.
const LOOK_AHEAD: usize = 8;

/// What to do with input that is invalid, or that the target cannot hold.
#[derive(Clone, Copy, Debug, Default, Eq, Hash, PartialEq)]
#[non_exhaustive]
pub enum OnError {
    /// Stop with an error that has the offset.
    #[default]
    Fail,
    /// Write U+FFFD in a Unicode form, and `?` in any other charset.
    Replace,
    /// Leave it out.
    Skip,
}

/// What a conversion has lost.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
#[non_exhaustive]
pub struct Losses {
    /// Ill-formed sequences that were replaced or skipped.
    pub invalid: u64,
    /// Characters that were replaced or skipped: unassigned in the source, or not in the target.
    pub unmappable: u64,
    /// Unassigned characters that the engine itself turns into U+0000 or U+FFFD with no error, as
    /// Firebird does. They convert in the same way here under every policy.
    pub blanked: u64,
    /// The bytes of input in all three.
    pub bytes: u64,
    /// Where in the input the first of them starts.
    pub first_offset: Option<u64>,
}

impl Losses {
    /// How many sequences and characters were lost.
    pub fn count(&self) -> u64 {
        self.invalid + self.unmappable + self.blanked
    }

    fn add(&mut self, offset: u64, len: usize) {
        self.bytes += len as u64;
        self.first_offset.get_or_insert(offset);
    }
}

/// Converts a stream whose characters may straddle its chunks.
///
/// It changes the encoding and nothing else: a byte-order mark is the character U+FEFF.
///
/// ```
/// use collatrix::Charset;
/// use collatrix::charset::{Converter, OnError};
///
/// let latin1 = Charset::named("postgres:LATIN1")?;
/// let mut converter = Converter::new(Charset::utf8(), latin1, OnError::Replace)?;
/// let mut output = Vec::new();
/// for chunk in "café: 5 €".as_bytes().chunks(4) {
///     converter.push(chunk, &mut output)?;
/// }
/// let losses = converter.finish(&mut output)?;
/// assert_eq!(output, b"caf\xE9: 5 ?");
/// assert_eq!((losses.unmappable, losses.first_offset), (1, Some(9)));
/// # Ok::<(), collatrix::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Converter {
    /// The charset that input is read in: the target, if the source is raw.
    source: Charset,
    target: Charset,
    /// Whether NUL is invalid in the input.
    refuses_nul: bool,
    on_error: OnError,
    /// Whether characters keep their bytes, even unassigned ones, as they do in the engines.
    keeps_bytes: bool,
    /// The end of the input so far, which cannot be judged without more.
    pending: SmallVec<[u8; 2 * LOOK_AHEAD]>,
    /// How much input has been dealt with.
    offset: u64,
    losses: Losses,
    failure: Option<Error>,
}

impl Converter {
    /// Fails only for MULE_INTERNAL, which has no mapping to Unicode.
    pub fn new(from: Charset, to: Charset, on_error: OnError) -> Result<Self> {
        let keeps_bytes = from.is_raw() || to.is_raw() || from.same_mapping(to);
        if !(keeps_bytes || (from.codec().has_unicode() && to.codec().has_unicode())) {
            let message = format!("there is no conversion from {from} to {to}");
            return Err(Error::new(ErrorKind::Unsupported, message).with_hint(
                "MULE_INTERNAL has no mapping to Unicode; \
                 export the text in the encoding that it came from",
            ));
        }
        Ok(Self {
            source: if from.is_raw() { to } else { from },
            target: to,
            refuses_nul: from.0.refuses_nul,
            on_error,
            keeps_bytes,
            pending: SmallVec::new(),
            offset: 0,
            losses: Losses::default(),
            failure: None,
        })
    }

    /// Converts the next chunk, and appends to `output`.
    ///
    /// After an error `output` has all that came before the fault, and every later call fails in
    /// the same way.
    pub fn push(&mut self, mut chunk: &[u8], output: &mut Vec<u8>) -> Result<()> {
        self.failure.clone().map_or(Ok(()), Err)?;
        while !self.pending.is_empty() && !chunk.is_empty() {
            let (head, tail) = chunk.split_at(chunk.len().min(LOOK_AHEAD));
            let mut joined = std::mem::take(&mut self.pending);
            joined.extend_from_slice(head);
            let left = self.run(&joined, false, output)?;
            match head.len().checked_sub(left.len()) {
                Some(taken) => chunk = chunk.split_at(taken).1,
                None => (self.pending, chunk) = (left.into(), tail),
            }
        }
        let left = self.run(chunk, false, output)?;
        self.pending.extend_from_slice(left);
        Ok(())
    }

    /// Ends the stream. A character that is still incomplete is invalid.
    pub fn finish(mut self, output: &mut Vec<u8>) -> Result<Losses> {
        self.failure.take().map_or(Ok(()), Err)?;
        let pending = std::mem::take(&mut self.pending);
        self.run(&pending, true, output)?;
        Ok(self.losses)
    }

    /// What has been lost so far.
    pub fn losses(&self) -> Losses {
        self.losses
    }

    /// How many bytes at the start of `input` are their own conversion, if all good text is.
    fn copyable_len(&self, input: &[u8]) -> Option<usize> {
        let codec = match (self.source.codec(), self.target.codec()) {
            (Codec::Utf8 { bmp: a }, Codec::Utf8 { bmp: b }) => Codec::Utf8 { bmp: a || b },
            (codec, _) if self.keeps_bytes => codec,
            _ => return None,
        };
        let refuses_nul = self.refuses_nul || self.target.0.refuses_nul;
        Some(validate::valid_len(codec, refuses_nul, input))
    }

    /// Returns the end of `input` that has to wait for more.
    fn run<'a>(&mut self, mut input: &'a [u8], last: bool, out: &mut Vec<u8>) -> Result<&'a [u8]> {
        while !input.is_empty() {
            let mut len = match self.copyable_len(input) {
                Some(len) => {
                    out.extend_from_slice(input.split_at(len).0);
                    len
                }
                None => bulk::convert(self.source.codec(), self.target.codec(), input, out),
            };
            if len == 0 {
                let step = self.step(input, last, out);
                len = step.inspect_err(|error| self.failure = Some(error.clone()))?;
            }
            if len == 0 {
                break;
            }
            self.offset += len as u64;
            input = input.split_at(len).1;
        }
        Ok(input)
    }

    /// The plain path. Deals with one character and returns its length, or 0 if that takes more input.
    fn step(&mut self, input: &[u8], last: bool, output: &mut Vec<u8>) -> Result<usize> {
        let (from, to) = (self.source.codec(), self.target.codec());
        let (c, len) = match from.scan(input) {
            Scan::Truncated(_) if !last => return Ok(0),
            Scan::Char('\0', len) if self.refuses_nul => {
                return self.lose_invalid(input, len, output);
            }
            Scan::Invalid(len) | Scan::Truncated(len) => {
                return self.lose_invalid(input, len, output);
            }
            Scan::Char(c, len) => (Some(c), len),
            Scan::Other(len) => (None, len),
        };
        let (bytes, rest) = input.split_at(len);
        if self.keeps_bytes {
            if self.target.0.refuses_nul && bytes.contains(&0) {
                return self.lose_unmappable(bytes, c, output);
            }
            output.extend_from_slice(bytes);
            return Ok(len);
        }
        let Some(c) = c else {
            return self.step_pair(bytes, output);
        };
        if to.pairs().iter().any(|(_, pair)| pair[0] == c) {
            match from.scan(rest) {
                Scan::Truncated(_) if !last => return Ok(0),
                Scan::Char(next, more) => {
                    if let Some(encoded) = to.encode_pair([c, next]) {
                        encoded.append_to(output);
                        return Ok(len + more);
                    }
                }
                _ => {}
            }
        }
        let Some(encoded) = to
            .encode(c)
            .filter(|_| c != '\0' || !self.target.0.refuses_nul)
        else {
            return self.lose_unmappable(bytes, Some(c), output);
        };
        // GB 18030 alone has a true U+FFFD among the tables, and encodes it in four bytes.
        if matches!(c, '\0' | '\u{FFFD}') && !from.is_unicode() && bytes != [0] && len < 4 {
            self.losses.blanked += 1;
            self.losses.add(self.offset, len);
        }
        encoded.append_to(output);
        Ok(len)
    }

    /// Deals with a character that is not one code point.
    fn step_pair(&mut self, bytes: &[u8], output: &mut Vec<u8>) -> Result<usize> {
        let (pair, to) = (self.source.codec().decode_pair(bytes), self.target.codec());
        match pair.map(|pair| (to.encode_pair(pair), pair.map(|c| to.encode(c)))) {
            Some((Some(both), _)) => both.append_to(output),
            Some((None, [Some(first), Some(second)])) => {
                first.append_to(output);
                second.append_to(output);
            }
            _ => {
                let lacking = pair.into_iter().flatten().find(|&c| to.encode(c).is_none());
                return self.lose_unmappable(bytes, lacking, output);
            }
        }
        Ok(bytes.len())
    }

    fn lose_invalid(&mut self, input: &[u8], len: usize, output: &mut Vec<u8>) -> Result<usize> {
        if self.on_error == OnError::Fail {
            return Err(self.source.ill_formed(input, self.offset));
        }
        self.losses.invalid += 1;
        Ok(self.lose(len, output))
    }

    fn lose_unmappable(
        &mut self,
        bytes: &[u8],
        c: Option<char>,
        out: &mut Vec<u8>,
    ) -> Result<usize> {
        if self.on_error == OnError::Fail {
            let (source, target, offset) = (self.source, self.target, self.offset);
            let message = match c.map(|c| (c, u32::from(c))) {
                Some((c, number)) => {
                    format!("{target} has no {c:?} (U+{number:04X}), at byte {offset}")
                }
                None => format!(
                    "{} is unassigned in {source}, at byte {offset}",
                    validate::hex(bytes)
                ),
            };
            return Err(Error::new(ErrorKind::Unmappable, message).at(offset));
        }
        self.losses.unmappable += 1;
        Ok(self.lose(bytes.len(), out))
    }

    fn lose(&mut self, len: usize, output: &mut Vec<u8>) -> usize {
        self.losses.add(self.offset, len);
        if self.on_error == OnError::Replace {
            // Text in a raw target is still in the source's charset.
            let codec = if self.target.is_raw() {
                self.source
            } else {
                self.target
            }
            .codec();
            let is_allowed =
                |s: &CharBytes| !self.target.0.refuses_nul || !s.bytes[..s.len].contains(&0);
            let mark = codec
                .is_unicode()
                .then(|| codec.encode(char::REPLACEMENT_CHARACTER));
            let mark = mark.flatten().filter(is_allowed);
            mark.unwrap_or(CharBytes::utf8('?')).append_to(output);
        }
        len
    }
}

impl Charset {
    /// Converts `bytes` from this charset to another. It borrows them if they stay the same.
    ///
    /// ```
    /// use collatrix::{Charset, charset::OnError};
    ///
    /// let (sjis, eucjp) = (Charset::named("mysql:sjis")?, Charset::named("postgres:EUC_JP")?);
    /// let (bytes, losses) = sjis.convert(b"\x82\xA0\xFF", eucjp, OnError::Skip)?;
    /// assert_eq!((&*bytes, losses.invalid), (&b"\xA4\xA2"[..], 1));
    /// # Ok::<(), collatrix::Error>(())
    /// ```
    pub fn convert(
        self,
        bytes: &[u8],
        to: Self,
        on_error: OnError,
    ) -> Result<(Cow<'_, [u8]>, Losses)> {
        let mut converter = Converter::new(self, to, on_error)?;
        let same = converter.copyable_len(bytes).unwrap_or_else(|| {
            match self.codec().reads_ascii() && to.codec().writes_ascii() {
                true => bulk::plain_prefix(bytes),
                false => 0,
            }
        });
        let (head, rest) = bytes.split_at(same);
        if rest.is_empty() {
            return Ok((Cow::Borrowed(bytes), Losses::default()));
        }
        let mut output = Vec::with_capacity(bytes.len() + bulk::SLACK);
        output.extend_from_slice(head);
        converter.offset = same as u64;
        converter.run(rest, true, &mut output)?;
        Ok((Cow::Owned(output), converter.losses))
    }

    /// The text that `bytes` stand for. In a raw charset they are taken for UTF-8.
    ///
    /// ```
    /// use collatrix::Charset;
    ///
    /// assert_eq!(Charset::named("mysql:sjis")?.decode(b"\x81\x60")?, "\u{301C}");
    /// assert_eq!(Charset::named("postgres:SJIS")?.decode(b"\x81\x60")?, "\u{FF5E}");
    /// # Ok::<(), collatrix::Error>(())
    /// ```
    pub fn decode(self, bytes: &[u8]) -> Result<Cow<'_, str>> {
        let (utf8, _) = self.convert(bytes, Self::utf8(), OnError::Fail)?;
        // SAFETY: a conversion to UTF-8 yields only bytes that it validated as UTF-8, ASCII, and
        // the UTF-8 encodings of `char`s.
        Ok(unsafe {
            match utf8 {
                Cow::Borrowed(utf8) => Cow::Borrowed(str::from_utf8_unchecked(utf8)),
                Cow::Owned(utf8) => Cow::Owned(String::from_utf8_unchecked(utf8)),
            }
        })
    }

    /// The bytes of `text` in this charset. A raw charset takes its UTF-8.
    pub fn encode(self, text: &str) -> Result<Cow<'_, [u8]>> {
        Ok(Self::utf8()
            .convert(text.as_bytes(), self, OnError::Fail)?
            .0)
    }
}
