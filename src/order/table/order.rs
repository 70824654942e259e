//! A table and its settings, as an order on one charset.

use std::cmp::Ordering;
use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;
use xxhash_rust::xxh3::Xxh3Default;

use super::codes::{Codes, FOREIGN, ILL_FORMED, Reader};
use super::key::{Coder, LowerCoder, PrimaryWriter};
use super::levels::{FINE_BITS, Level, Quirk, Settings};
use super::quick::{self, Entry, Outcome, Quick};
use super::scanner::{self, Scanner};
use super::weights::{self, Element, Style, Table};
use crate::charset::Charset;
use crate::order::{Form, Lead, Leading, Mode, Order, Sink, padding, scan};

/// What is known of a level after the first.
struct LowerLevel {
    level: Level,
    /// The weight of the space, if it has one.
    space: Option<u64>,
    /// The weight of an ordinary letter.
    common: u64,
}

/// The order that a table gives.
pub(crate) struct TableOrder {
    pub(super) table: Arc<Table>,
    settings: Settings,
    charset: Charset,
    utf8: Reader,
    encoded: Reader,
    coder: Coder,
    lower_levels: Vec<LowerLevel>,
    /// The entry that fills up the shorter string under PAD SPACE.
    padding: Entry,
    /// The caches for UTF-8 and for the charset, where there can be one.
    quick: [Option<Quick>; 2],
    max_bytes_per_char: OnceLock<usize>,
}

impl TableOrder {
    pub fn new(table: Arc<Table>, settings: Settings, charset: Charset) -> Self {
        let mut order = Self::plain(table, settings, charset);
        let encoded = match order.encoded {
            Reader::Utf8 | Reader::Utf8Within(_) => Some(Quick::utf8(&order)),
            Reader::Bytes => Some(Quick::single_byte(|byte| {
                order.entry_of(byte.into(), &[byte], Form::Encoded)
            })),
            _ => None,
        };
        order.quick = [Some(Quick::utf8(&order)), encoded];
        order
    }

    /// The order without its fast path.
    pub(super) fn plain(table: Arc<Table>, settings: Settings, charset: Charset) -> Self {
        let mut order = Self {
            utf8: Reader::new(&table, charset, Form::Utf8),
            encoded: Reader::new(&table, charset, Form::Encoded),
            coder: Coder::new(Style::MultiByte, None, [].into_iter()),
            table,
            settings,
            charset,
            lower_levels: Vec::new(),
            padding: 0,
            quick: [None, None],
            max_bytes_per_char: OnceLock::new(),
        };
        let primary = |byte: u8| u32::try_from(order.primaries(&[byte], Form::Utf8).next()?).ok();
        let common = (0..0x80).filter(u8::is_ascii_alphanumeric);
        order.coder = Coder::new(order.table.style, primary(b' '), common.filter_map(primary));
        let space = order.coder.space();
        if let Some(weight) = space {
            order.padding = quick::entry(&[weight], &order.coder.code(space), space, 0);
        }
        let first = |level, text| order.level(level, text, Form::Utf8).next();
        let lower_level = |&level| LowerLevel {
            level,
            space: first(level, b" "),
            common: first(level, b"a").unwrap_or(1),
        };
        order.lower_levels = order
            .settings
            .lower_levels
            .iter()
            .map(lower_level)
            .collect();
        order
    }

    #[inline]
    fn reader(&self, form: Form) -> Reader {
        match form {
            Form::Utf8 => self.utf8,
            Form::Encoded => self.encoded,
        }
    }

    #[inline]
    fn quick(&self, form: Form) -> Option<&Quick> {
        self.quick[usize::from(form == Form::Encoded)].as_ref()
    }

    #[inline]
    pub(super) fn codes<'a>(&self, text: &'a [u8], form: Form) -> Codes<'a> {
        Codes::new(self.reader(form), self.settings.nfd, text)
    }

    #[inline]
    pub(super) fn elements<'a>(&'a self, text: &'a [u8], form: Form) -> Scanner<'a> {
        Scanner::new(&self.table, self.codes(text, form), self.settings.zero)
    }

    #[inline]
    fn primaries<'a>(&'a self, text: &'a [u8], form: Form) -> impl Iterator<Item = u64> {
        let elements = self.elements(text, form);
        elements.filter_map(|element| self.settings.primary(element))
    }

    /// The elements as the levels after the first see them.
    #[inline]
    fn lower_elements<'a>(&'a self, text: &'a [u8], form: Form) -> Scanner<'a> {
        let mut scanner = self.elements(text, form);
        if self.settings.quirk == Quirk::WrapsContext
            && let Some(first) = self.codes(text, form).next()
            && self.table.role(first) & weights::FOLLOWS != 0
        {
            scanner.remember(self.codes(text, form).last().unwrap_or(first));
        }
        scanner
    }

    /// The weights of a level after the first, in the order of the text.
    fn level<'a>(&'a self, level: Level, text: &'a [u8], form: Form) -> impl Iterator<Item = u64> {
        let is_identical = level == Level::Identical;
        let (weighed, encoded) = if is_identical {
            (&[][..], text)
        } else {
            (text, &[][..])
        };
        let codes = self.codes(encoded, form).map(|code| u64::from(code) + 1);
        let weights = self
            .settings
            .weights(level, self.lower_elements(weighed, form));
        weights.chain(codes)
    }

    /// The secondary weights from last to first. Padding would come first here, so it is cut off.
    fn backwards(&self, text: &[u8], mode: Mode) -> impl Iterator<Item = u64> {
        let mut elements: SmallVec<[Element; 64]> = self.elements(text, mode.form).collect();
        let space = self.elements(b" ", Form::Utf8).next().filter(|_| mode.pad);
        while space.is_some() && elements.last() == space.as_ref() {
            elements.pop();
        }
        let weights = self
            .settings
            .weights(Level::Secondary, elements.into_iter());
        weights.collect::<SmallVec<[u64; 64]>>().into_iter().rev()
    }

    fn is_backwards(&self, lower: &LowerLevel) -> bool {
        self.settings.backwards && lower.level == Level::Secondary
    }

    fn pad_of(&self, lower: &LowerLevel, mode: Mode) -> Option<u64> {
        let is_padded = (mode.pad || self.settings.quirk == Quirk::PadsLowerLevels)
            && !self.is_backwards(lower);
        lower.space.filter(|_| is_padded)
    }

    /// The text and mode, once any trimming has taken the place of padding.
    #[inline]
    fn trimmed<'a>(&self, text: &'a [u8], mode: Mode) -> (&'a [u8], Mode) {
        match mode.pad && self.settings.quirk == Quirk::Trims {
            true => (scan::trim_spaces(text), Mode { pad: false, ..mode }),
            false => (text, mode),
        }
    }

    /// How the weights of the character with this code are tied to those of its neighbours.
    fn ties(&self, code: u32) -> Entry {
        let flag = |is_set: bool, flag: Entry| if is_set { flag } else { 0 };
        let mut parts = SmallVec::<[u32; 4]>::new();
        match self.settings.nfd {
            Some(nfd) => nfd.decompose(code, &mut parts),
            None => parts.push(code),
        }
        let is_loose =
            |part| self.settings.nfd.is_some_and(|nfd| nfd.class(part) != 0) || self.is_digit(part);
        let plays = |part, role| self.table.role(part) & role != 0 || is_loose(part);
        let precedes = parts.iter().any(|&part| plays(part, weights::PRECEDES));
        let follows = parts
            .first()
            .is_some_and(|&part| plays(part, weights::FOLLOWS));
        flag(precedes, quick::PRECEDES) | flag(follows, quick::FOLLOWS)
    }

    fn is_digit(&self, code: u32) -> bool {
        let zero = self.settings.zero;
        zero.is_some_and(|zero| scanner::digit(&self.table, zero, code).is_some())
    }

    fn entry_of(&self, code: u32, text: &[u8], form: Form) -> Entry {
        if code >= FOREIGN {
            return quick::slow(0);
        }
        let weights: SmallVec<[u64; 4]> = self.primaries(text, form).collect();
        let bytes = self.coder.code(weights.iter().copied());
        quick::entry(&weights, &bytes, self.coder.space(), self.ties(code))
    }

    /// Compares two strings that share their first `same` bytes.
    #[inline(never)]
    fn compare_from(&self, a: &[u8], b: &[u8], same: usize, mode: Mode) -> Ordering {
        let ((a, _), (b, mode)) = (self.trimmed(a, mode), self.trimmed(b, mode));
        let (mut start, mut outcome) = (0, Outcome::TiedUpTo(0, 0));
        if let Some(quick) = self.quick(mode.form) {
            if same == a.len() && same == b.len() {
                return Ordering::Equal;
            }
            start = quick.fresh_start(a, b, same.min(a.len()).min(b.len()), self);
            let end = if mode.pad { self.padding } else { 0 };
            outcome = quick.compare((a, b), start, end, self);
        }
        let order = match outcome {
            Outcome::Decided(order) => return order,
            Outcome::Tied => Ordering::Equal,
            Outcome::TiedUpTo(i, j) => self.compare_primaries(&a[i..], &b[j..], mode),
        };
        if order.is_ne() || self.lower_levels.is_empty() {
            return order;
        }
        // With these settings the lower levels of a string's two ends depend on each other.
        if self.settings.backwards
            || self.settings.quirk == Quirk::WrapsContext
            || !self.settings.variable.is_empty()
        {
            start = 0;
        }
        self.compare_lower_levels(&a[start..], &b[start..], mode)
    }

    #[inline(never)]
    fn compare_primaries(&self, a: &[u8], b: &[u8], mode: Mode) -> Ordering {
        let (a, b) = (self.primaries(a, mode.form), self.primaries(b, mode.form));
        padding::compare(a, b, self.coder.space().filter(|_| mode.pad))
    }

    #[inline(never)]
    fn compare_lower_levels(&self, a: &[u8], b: &[u8], mode: Mode) -> Ordering {
        let mut orders = self.lower_levels.iter().map(|lower| {
            if self.is_backwards(lower) {
                return self.backwards(a, mode).cmp(self.backwards(b, mode));
            }
            let weights = |text| self.level(lower.level, text, mode.form);
            padding::compare(weights(a), weights(b), self.pad_of(lower, mode))
        });
        orders.find(|o| o.is_ne()).unwrap_or(Ordering::Equal)
    }

    #[inline]
    fn write_primaries(&self, text: &[u8], mode: Mode, sink: &mut Sink<'_>) -> PrimaryWriter<'_> {
        let mut writer = PrimaryWriter::new(&self.coder, mode.pad);
        let rest = match self.quick(mode.form) {
            Some(quick) => quick.write(text, &mut writer, sink, self),
            None => text,
        };
        if !rest.is_empty() && !sink.has_enough() {
            for weight in self.primaries(rest, mode.form) {
                writer.push(weight, sink);
                if sink.has_enough() {
                    break;
                }
            }
        }
        writer
    }

    #[inline(never)]
    fn write_lower_levels(&self, text: &[u8], mode: Mode, sink: &mut Sink<'_>) {
        let elements: SmallVec<[Element; 96]> = self.lower_elements(text, mode.form).collect();
        for (at, lower) in self.lower_levels.iter().enumerate() {
            let pad = self.pad_of(lower, mode);
            let is_fine = self.settings.nfd.is_some() && lower.level != Level::Identical;
            let coder = LowerCoder {
                common: pad.unwrap_or(lower.common),
                pad: pad.is_some(),
                shift: if is_fine { FINE_BITS } else { 0 },
            };
            let is_last = at + 1 == self.lower_levels.len();
            if self.is_backwards(lower) {
                coder.write(self.backwards(text, mode), is_last, sink);
            } else if lower.level == Level::Identical {
                coder.write(self.level(lower.level, text, mode.form), is_last, sink);
            } else {
                let weights = self.settings.weights(lower.level, elements.iter().copied());
                coder.write(weights, is_last, sink);
            }
        }
    }

    /// The start of `text` whose primary weights stay the same whatever bytes follow, the listed
    /// contractions aside. Marks and numbers cannot be listed, so a tailoring allows for all ties.
    pub(super) fn settled<'a>(&self, text: &'a [u8], form: Form) -> &'a [u8] {
        let (mut at, mut fresh, mut is_open) = (0, 0, false);
        while let Some((code, len)) = self.reader(form).read(&text[at..]) {
            // Bytes to come may complete the character, and it may be tied to those before.
            if code >= ILL_FORMED {
                break;
            }
            let ties = self.ties(code);
            if ties & quick::FOLLOWS == 0 {
                fresh = at;
            }
            is_open = ties & quick::PRECEDES != 0;
            at += len;
        }
        let is_unsure = self.settings.nfd.is_some() || at < text.len();
        &text[..if is_open && is_unsure { fresh } else { at }]
    }

    fn count_bytes_per_char(&self) -> usize {
        let bytes = |elements: &[Element]| {
            let primaries = elements.iter().filter_map(|&e| self.settings.primary(e));
            let lower = self.lower_levels.len() * LowerCoder::MOST_BYTES;
            self.coder.code(primaries).len() + elements.len() * lower
        };
        let tables = std::iter::successors(Some(&*self.table), |table| table.base.as_deref());
        let singles = tables
            .flat_map(Table::singles)
            .map(|(_, elements)| elements);
        let sequences = self.table.sequences.iter().map(|(_, e)| &e[..]);
        // What is not listed has one element, except that a digit can bring a number's three.
        let longest_weight = match (self.table.style, self.settings.nfd) {
            (Style::Bytes | Style::Wide, _) => 4,
            (_, None) => 8,
            (_, Some(_)) => 3 * 12,
        };
        let unlisted = longest_weight + self.lower_levels.len() * LowerCoder::MOST_BYTES;
        let most = singles
            .chain(sequences)
            .map(bytes)
            .fold(unlisted, usize::max);
        // A character decomposes into at most four, and each ill-formed byte has a weight.
        most.max(4 * self.charset.pad().len()) * if self.settings.nfd.is_some() { 4 } else { 1 }
    }

    /// The weights of `text` as MySQL's `WEIGHT_STRING` encodes them, with `separator` between
    /// levels. There are none for a text that is not all in the charset.
    pub fn weight_string(&self, text: &[u8], form: Form, separator: &[u8]) -> Option<Vec<u8>> {
        let style = self.table.style;
        let unit = 1 + usize::from(matches!(style, Style::Wide | Style::Uca));
        let mut string = Vec::with_capacity(text.len() * unit);
        for weight in self.primaries(text, form) {
            // The greatest weight, which GB 18030 has, reads as the least of the unlisted ones.
            let weight = u32::try_from(weight - u64::from(weight == 1 << 32)).ok()?;
            let len = match (style, weight as u8) {
                (Style::MultiByte, _) if weight >= 0xFF00_0000 => 4,
                (Style::Uca, _) if weight as u16 != 0 && weight > 0xFFFF => 4,
                (_, len @ 1..4) => len.into(),
                _ => unit.max(4 - weight.trailing_zeros() as usize / 8),
            };
            string.extend(&weight.to_be_bytes()[..len]);
        }
        for lower in &self.lower_levels {
            let mut weights = self.level(lower.level, text, form).peekable();
            if lower.level != Level::Kana || weights.peek().is_some() {
                string.extend(separator);
            }
            for weight in weights {
                string.extend(&weight.to_be_bytes()[8 - unit..]);
            }
        }
        Some(string)
    }

    /// The character that a code of the table stands for.
    pub(super) fn char_of(&self, code: u32) -> Option<char> {
        if !self.table.native {
            return char::from_u32(code);
        }
        let skipped = (code.leading_zeros() as usize / 8).min(3);
        self.charset
            .first_unit(&code.to_be_bytes()[skipped..])?
            .char
    }
}

impl quick::Source for TableOrder {
    #[cold]
    fn entry(&self, c: char) -> Entry {
        let mut buffer = [0; 4];
        let text = c.encode_utf8(&mut buffer).as_bytes();
        self.entry_of(self.utf8.code_of(c), text, Form::Utf8)
    }
}

impl Order for TableOrder {
    #[inline]
    fn compare(&self, a: &[u8], b: &[u8], mode: Mode) -> Ordering {
        let quick = self
            .quick(mode.form)
            .filter(|_| self.settings.quirk != Quirk::Trims);
        match quick.map_or(Err(0), |quick| quick.first_difference(a, b)) {
            Ok(order) => order,
            Err(same) => self.compare_from(a, b, same, mode),
        }
    }

    fn write_key(&self, text: &[u8], mode: Mode, sink: &mut Sink<'_>) {
        let (text, mode) = self.trimmed(text, mode);
        let is_last = self.lower_levels.is_empty();
        self.write_primaries(text, mode, sink).finish(is_last, sink);
        if !is_last && !sink.has_enough() {
            self.write_lower_levels(text, mode, sink);
        }
    }

    fn write_stem(&self, text: &[u8], mode: Mode, sink: &mut Sink<'_>) {
        let (text, mode) = self.trimmed(self.settled(text, mode.form), mode);
        self.write_primaries(text, mode, sink);
    }

    fn contractions(&self) -> Vec<String> {
        let decode = |(key, _): &(weights::Sequence, _)| {
            let codes = key.prefix.iter().chain(&key.codes);
            codes.map(|&code| self.char_of(code)).collect()
        };
        self.table.sequences.iter().filter_map(decode).collect()
    }

    fn max_key_len(&self, chars: usize) -> usize {
        let per_char = self
            .max_bytes_per_char
            .get_or_init(|| self.count_bytes_per_char());
        let ends = 1 + self.lower_levels.len();
        chars.saturating_mul(*per_char).saturating_add(ends)
    }

    fn leads(&self) -> Leading {
        if self.settings.quirk == Quirk::Trims {
            Leading::Nowhere
        } else {
            Leading::Characters
        }
    }

    fn lead(&self, letter: &[u8], form: Form) -> Lead {
        let Some((code @ ..FOREIGN, _)) = self.reader(form).read(letter) else {
            return Lead::UNKNOWN;
        };
        let (mut weights, ties) = (self.primaries(letter, form), self.ties(code));
        Lead {
            weight: weights
                .next()
                .and_then(|weight| weight.try_into().ok())
                .unwrap_or(0),
            is_whole: weights.next().is_none(),
            is_open: ties & quick::PRECEDES != 0,
            joins: ties & quick::FOLLOWS != 0,
        }
    }

    fn digest(&self) -> u64 {
        let mut hasher = Xxh3Default::new();
        hasher.update(&self.table.digest.to_le_bytes());
        hasher.update(&[self.table.style as u8, self.table.native.into()]);
        for number in self.settings.numbers() {
            hasher.update(&number.to_le_bytes());
        }
        hasher.update(self.settings.nfd.map_or("", |nfd| nfd.version).as_bytes());
        hasher.digest()
    }
}
