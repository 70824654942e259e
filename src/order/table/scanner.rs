//! From codes to collation elements: expansions, contractions, contexts and numbers.

use smallvec::SmallVec;

use super::codes::{Codes, FOREIGN};
use super::weights::{Element, FOLLOWS, Found, MAX_PREFIX, STARTS, Table};

/// How many marks a contraction may reach across. Unicode's stream-safe text has no more in a row,
/// and a limit keeps the time linear.
const MAX_SKIPPED: usize = 30;
/// Longer numbers are compared in pieces, as in ICU.
const MAX_DIGITS: usize = 254;
/// Above every weight that a character has, and never variable or reordered.
pub(super) const HIGH_PRIMARY: u32 = 0xFFFE_0000;

/// Marks the element of a code that no table has. The other two fields hold the code.
const UNLISTED: u32 = u32::MAX;

impl Element {
    fn unlisted(code: u32) -> Self {
        Self {
            primary: UNLISTED,
            secondary: ((code & !FOREIGN) >> 16) as u16,
            tertiary: code as u16,
        }
    }

    /// For a foreign character or an ill-formed byte, its weight, which exceeds every table's.
    #[inline]
    pub(super) fn unlisted_weight(self) -> Option<u64> {
        (self.primary == UNLISTED)
            .then(|| (1 << 32) | (u64::from(self.secondary) << 16) | u64::from(self.tertiary))
    }
}

/// The value of `code` as a decimal digit, given the element of zero.
pub(super) fn digit(table: &Table, zero: Element, code: u32) -> Option<u32> {
    let &[element] = table.find(code)?.as_slice() else {
        return None;
    };
    let rise = element.primary.checked_sub(zero.primary)?;
    // The next tertiary weight is that of full-width forms; superscripts and the like come later.
    let is_plain = element.tertiary <= zero.tertiary + zero.tertiary / 2;
    (is_plain && rise & 0xFFFF == 0 && rise >> 16 < 10).then_some(rise >> 16)
}

/// The elements of a text.
pub(super) struct Scanner<'a> {
    table: &'a Table,
    codes: Codes<'a>,
    /// The element of the digit zero, if digits are read as numbers.
    zero: Option<Element>,
    pending: &'a [Element],
    /// The rest of a number's primary weights, last first.
    number: SmallVec<[u32; 12]>,
    /// The codes just read, latest last.
    before: [u32; MAX_PREFIX],
}

impl<'a> Scanner<'a> {
    #[inline]
    pub fn new(table: &'a Table, codes: Codes<'a>, zero: Option<Element>) -> Self {
        Self {
            table,
            codes,
            zero,
            pending: &[],
            number: SmallVec::new(),
            before: [u32::MAX; MAX_PREFIX],
        }
    }

    /// Takes `code` for the one that comes just before the next.
    #[inline]
    pub fn remember(&mut self, code: u32) {
        if self.table.longest_prefix > 0 {
            self.before.copy_within(1.., 0);
            self.before[MAX_PREFIX - 1] = code;
        }
    }

    fn advance(&mut self) {
        if let Some(code) = self.codes.next() {
            self.remember(code);
        }
    }

    /// The elements of the sequence that starts with `code`: that with the longest prefix, and of
    /// those the longest.
    fn sequence(&mut self, code: u32) -> Option<&'a [Element]> {
        let before = self.before;
        self.remember(code);
        let may_go_on = self.codes.peek(0).is_some_and(|next| {
            self.table.role(next) & FOLLOWS != 0 || self.codes.nfd.is_some_and(|n| n.is_mark(next))
        });
        let shortest = usize::from(!may_go_on);
        (shortest..=self.table.longest_prefix.min(MAX_PREFIX))
            .rev()
            .find_map(|len| self.longest(&before[MAX_PREFIX - len..], code))
    }

    fn longest(&mut self, prefix: &[u32], first: u32) -> Option<&'a [Element]> {
        let mut range = &self.table.sequences[..];
        let mut matched = SmallVec::<[u32; 8]>::new();
        let (mut best, mut best_len) = (None, 1);
        let mut next = Some(first);
        while let Some(code) = next {
            matched.push(code);
            let wanted = (prefix, &matched[..]);
            let start =
                range.partition_point(|(key, _)| (&key.prefix[..], &key.codes[..]) < wanted);
            range = &range[start..];
            let Some((key, elements)) = range.first() else {
                break;
            };
            if key.prefix != prefix || !key.codes.starts_with(&matched) {
                break;
            }
            if key.codes.len() == matched.len() {
                (best, best_len) = (Some(&elements[..]), matched.len());
            }
            next = self.codes.peek(matched.len() - 1);
        }
        matched.truncate(best_len);
        (1..best_len).for_each(|_| self.advance());
        self.across_marks(prefix, matched).or(best)
    }

    /// Extends a match with marks that come after others of a lower class (UCA, S2.1).
    fn across_marks(
        &mut self,
        prefix: &[u32],
        mut matched: SmallVec<[u32; 8]>,
    ) -> Option<&'a [Element]> {
        let nfd = self.codes.nfd?;
        let (mut best, mut skipped, mut blocking) = (None, 0, 0);
        while skipped < MAX_SKIPPED
            && let Some(mark) = self.codes.peek(skipped)
            && let class @ 1.. = nfd.class(mark)
        {
            matched.push(mark);
            let longer = self.table.find_sequence(prefix, &matched);
            if longer.is_some() && class > blocking {
                best = longer;
                self.codes.bring_forward(skipped);
                self.advance();
            } else {
                matched.pop();
                (skipped, blocking) = (skipped + 1, class);
            }
        }
        best
    }

    /// Reads a number, which weighs as its length and then its digits. Returns its first element.
    fn number(&mut self, zero: Element, first: u32) -> Element {
        let mut value = first;
        loop {
            if self.number[..] == [zero.primary] {
                self.number.clear();
            }
            self.number.push(zero.primary + (value << 16));
            let next = self.codes.peek(0).and_then(|c| digit(self.table, zero, c));
            match next {
                Some(next) if self.number.len() < MAX_DIGITS => value = next,
                _ => break,
            }
            self.advance();
        }
        self.number.reverse();
        self.number.push(HIGH_PRIMARY + self.number.len() as u32);
        Element {
            primary: zero.primary - (1 << 16),
            ..zero
        }
    }
}

impl Iterator for Scanner<'_> {
    type Item = Element;

    #[inline]
    fn next(&mut self) -> Option<Element> {
        loop {
            if let Some(&element) = self.pending.split_off_first() {
                return Some(element);
            }
            if let Some(primary) = self.number.pop() {
                return Some(Element {
                    primary,
                    ..Element::default()
                });
            }
            let code = self.codes.next()?;
            if self.table.role(code) & STARTS == 0 {
                self.remember(code);
            } else if let Some(elements) = self.sequence(code) {
                self.pending = elements;
                continue;
            }
            if let Some(zero) = self.zero
                && let Some(value) = digit(self.table, zero, code)
            {
                return Some(self.number(zero, value));
            }
            match self.table.find(code) {
                Some(Found::Listed(&[element]) | Found::Computed(element)) => return Some(element),
                Some(Found::Listed(elements)) => self.pending = elements,
                None => return Some(Element::unlisted(code)),
            }
        }
    }
}
