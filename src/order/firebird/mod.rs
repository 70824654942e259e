//! Firebird's collations for one-byte charsets.
//!
//! Strings compare by their primary weights, then by up to three lower levels (accents, case,
//! ligatures), and last by the places and weights of their specials, the ignored punctuation.

mod folded;
mod key;
mod table;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;

use xxhash_rust::xxh3::xxh3_64;

pub(crate) use self::folded::Folded;
use self::table::{ESCAPE, Element, LEVELS, Table, Weights};
use crate::charset::Charset;
use crate::data::{DataSet, FIREBIRD};
use crate::error::Result;
use crate::order::{Form, Mode, Order, Sink, padding, scan};

/// The characters of up to two bytes in UTF-8, which are most of any one-byte charset.
const NEAR: usize = 0x800;

pub(crate) struct Legacy {
    table: Table,
    charset: Charset,
    /// For each form, the primary weight of a byte that is one element wherever it stands, or 0.
    quick: [[u32; 256]; 2],
    /// For each form, whether a contraction may go on after a byte.
    joins: [[bool; 256]; 2],
    /// The byte of each character below [`NEAR`], or 0 if the charset must be asked.
    near: [u8; NEAR],
    digest: u64,
}

impl Legacy {
    /// The collation that a line of the data set gives, counted from 0.
    pub fn new(line: usize, charset: Charset) -> Result<Self> {
        let damaged = || FIREBIRD.damaged(format_args!("line {} cannot be read", line + 1));
        let (name, notation) = tables(&FIREBIRD)?.nth(line).ok_or_else(damaged)?;
        let mut this = Self {
            table: Table::parse(notation).ok_or_else(damaged)?,
            charset,
            quick: [[0; 256]; 2],
            joins: [[false; 256]; 2],
            near: [0; NEAR],
            digest: FIREBIRD.digest(name)?,
        };
        let (utf8, encoded) = (Form::Utf8 as usize, Form::Encoded as usize);
        for ([first, _], _) in &this.table.contractions {
            this.joins[encoded][usize::from(*first)] = true;
        }
        for byte in 0..=u8::MAX {
            let (at, joins) = (usize::from(byte), this.joins[encoded][usize::from(byte)]);
            if let (Weights::One(element), false) = (this.table.bytes[at], joins) {
                this.quick[encoded][at] = element.primary;
            }
            let Some(c) = this.char_of(byte) else {
                continue;
            };
            if let Some(slot) = this.near.get_mut(c as usize) {
                *slot = byte;
            }
            if c.is_ascii() {
                this.quick[utf8][c as usize] = this.quick[encoded][at];
            }
            if let Some(last) = c.encode_utf8(&mut [0; 4]).bytes().last() {
                this.joins[utf8][usize::from(last)] |= joins;
            }
        }
        Ok(this)
    }

    /// The character that a byte encodes, unless the charset encodes that character otherwise.
    fn char_of(&self, byte: u8) -> Option<char> {
        let c = self.charset.first_unit(&[byte])?.char?;
        (self.charset.encode_char(c, &mut [0; 4])? == [byte]).then_some(c)
    }

    /// Takes a character off `text`: its byte in the charset, or else its primary weight.
    #[inline]
    fn take(&self, text: &mut &[u8], form: Form) -> Option<Result<u8, u32>> {
        let (code, rest) = match **text {
            [byte, ref rest @ ..] if form == Form::Encoded => {
                *text = rest;
                return Some(Ok(byte));
            }
            [byte @ ..0x80, ref rest @ ..] => (usize::from(byte), rest),
            [lead @ 0xC2..0xE0, trail @ 0x80..0xC0, ref rest @ ..] => (
                usize::from(lead & 0x1F) << 6 | usize::from(trail & 0x3F),
                rest,
            ),
            _ => return self.take_rare(text),
        };
        match self.near.get(code) {
            Some(&byte @ 1..) => {
                *text = rest;
                Some(Ok(byte))
            }
            _ => self.take_rare(text),
        }
    }

    fn take_rare(&self, text: &mut &[u8]) -> Option<Result<u8, u32>> {
        let (first, unit) = (*text.first()?, Charset::utf8().first_unit(text)?);
        *text = text.get(unit.len..)?;
        let mut buffer = [0; 4];
        if let Some(&[byte]) = unit
            .char
            .and_then(|c| self.charset.encode_char(c, &mut buffer))
        {
            return Some(Ok(byte));
        }
        let code = unit.char.map_or(0x11_0000 + u32::from(first), u32::from);
        let seven_bits = |shift: u32| (code >> shift) as u8 | 0x80;
        let bytes = [ESCAPE, seven_bits(14), seven_bits(7), seven_bits(0)];
        Some(Err(u32::from_be_bytes(bytes)))
    }

    /// The weights of each character or contraction.
    #[inline]
    fn weights(&self, mut text: &[u8], form: Form) -> impl Iterator<Item = Weights> {
        let contractions = &self.table.contractions;
        std::iter::from_fn(move || {
            let first = match self.take(&mut text, form)? {
                Ok(byte) => byte,
                Err(primary) => return Some(Weights::One(Element::alone(primary))),
            };
            let mut rest = text;
            if self.joins[Form::Encoded as usize][usize::from(first)]
                && let Some(Ok(second)) = self.take(&mut rest, form)
                && let Ok(at) = contractions.binary_search_by_key(&[first, second], |c| c.0)
            {
                text = rest;
                return contractions.get(at).map(|c| Weights::One(c.1));
            }
            Some(self.table.bytes[usize::from(first)])
        })
    }

    #[inline]
    fn elements(&self, text: &[u8], form: Form) -> impl Iterator<Item = Element> {
        let (mut weights, mut waiting) = (self.weights(text, form), None);
        std::iter::from_fn(move || {
            waiting.take().or_else(|| {
                weights.find_map(|weights| match weights {
                    Weights::One(element) => Some(element),
                    Weights::Two(first, second) => {
                        waiting = Some(second);
                        Some(first)
                    }
                    Weights::Nothing | Weights::Special(_) => None,
                })
            })
        })
    }

    /// Each special's weight, after the number of elements before it.
    pub(super) fn specials(&self, text: &[u8], form: Form) -> impl Iterator<Item = (usize, u8)> {
        let mut place = 0;
        self.weights(text, form).filter_map(move |weights| {
            match weights {
                Weights::Special(weight) => return Some((place, weight)),
                Weights::One(_) => place += 1,
                Weights::Two(..) => place += 2,
                Weights::Nothing => {}
            }
            None
        })
    }

    /// What the spaces that pad a string weigh.
    #[inline]
    fn padding(&self, mode: Mode) -> Weights {
        match mode.pad {
            true => self.table.bytes[usize::from(b' ')],
            false => Weights::Nothing,
        }
    }

    fn compare_plainly(&self, a: &[u8], b: &[u8], mode: Mode) -> Ordering {
        let pad = match self.padding(mode) {
            Weights::One(space) => Some(space),
            _ => None,
        };
        let (mut xs, mut ys) = (self.elements(a, mode.form), self.elements(b, mode.form));
        let (mut lower, mut len) = ([Ordering::Equal; LEVELS], 0);
        loop {
            let (x, y) = (xs.next(), ys.next());
            if x.is_none() && y.is_none() {
                break;
            }
            let (Some(x), Some(y)) = (x.or(pad), y.or(pad)) else {
                return x.is_some().cmp(&y.is_some());
            };
            if x.primary != y.primary {
                return x.primary.cmp(&y.primary);
            }
            if x.lower != y.lower {
                for (level, order) in lower.iter_mut().enumerate() {
                    let here = x.lower[level].cmp(&y.lower[level]);
                    *order = match level == 0 && self.table.backward {
                        true => here.then(*order),
                        false => order.then(here),
                    };
                }
            }
            len += 1;
        }
        let lower = lower.into_iter().find(|order| order.is_ne());
        lower.unwrap_or_else(|| {
            let pad = match self.padding(mode) {
                Weights::Special(space) => Some((len, space)),
                _ => None,
            };
            padding::compare(
                self.specials(a, mode.form),
                self.specials(b, mode.form),
                pad,
            )
        })
    }
}

impl Order for Legacy {
    fn compare(&self, a: &[u8], b: &[u8], mode: Mode) -> Ordering {
        let form = mode.form as usize;
        let boundary = |at| match mode.form {
            Form::Utf8 => scan::utf8_boundary(a, b, at),
            Form::Encoded => at,
        };
        let mut same = boundary(scan::common_prefix(a, b));
        while same > 0 && self.joins[form][usize::from(a[same - 1])] {
            same = boundary(same - 1);
        }
        let (a, b) = (&a[same..], &b[same..]);
        let quick = |byte: &u8| self.quick[form][usize::from(*byte)];
        for (x, y) in a.iter().map(quick).zip(b.iter().map(quick)) {
            if x == 0 || y == 0 {
                break;
            }
            if x != y {
                return x.cmp(&y);
            }
        }
        if a.is_empty() && b.is_empty() {
            return Ordering::Equal;
        }
        self.compare_plainly(a, b, mode)
    }

    fn write_key(&self, text: &[u8], mode: Mode, sink: &mut Sink<'_>) {
        key::write(self, text, mode, sink);
    }

    fn write_stem(&self, text: &[u8], mode: Mode, sink: &mut Sink<'_>) {
        let text = match mode.form {
            Form::Utf8 => scan::settled(text, mode.form.charset(self.charset)),
            Form::Encoded => text,
        };
        key::write_stem(self, text, mode, sink);
    }

    fn contractions(&self) -> Vec<String> {
        let decode = |pair: &[u8; 2]| pair.iter().map(|&byte| self.char_of(byte)).collect();
        let pairs = self.table.contractions.iter().map(|(pair, _)| pair);
        pairs.filter_map(decode).collect()
    }

    fn max_key_len(&self, chars: usize) -> usize {
        key::max_len(chars)
    }

    fn digest(&self) -> u64 {
        self.digest
    }
}

/// The name and the notation of each table.
fn tables(set: &DataSet) -> Result<impl Iterator<Item = (&'static str, &'static str)>> {
    let lines = set.text()?.lines();
    Ok(lines.map(|line| line.split_once('\t').unwrap_or((line, ""))))
}

pub(super) fn digests(set: &DataSet) -> Result<Vec<(String, u64)>> {
    let digest = |(name, notation): (&str, &str)| (name.to_owned(), xxh3_64(notation.as_bytes()));
    Ok(tables(set)?.map(digest).collect())
}

/// The two hexadecimal numbers on each line of a data set.
pub(crate) fn hex_pairs(set: &DataSet) -> Result<Vec<(u32, u32)>> {
    let number = |digits| u32::from_str_radix(digits, 16).ok();
    let pair = |line| str::split_once(line, ' ').and_then(|(a, b)| number(a).zip(number(b)));
    let pairs: Option<_> = set.text()?.lines().map(pair).collect();
    pairs.ok_or_else(|| set.damaged("a line is not two numbers"))
}
