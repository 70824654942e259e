//! The quickest path of all: the first level of ASCII, as ranks that a vector can hold.

use std::cmp::Ordering;

use super::head::Head;
use super::{Form, Lead, Order};

/// The rank of a byte that is not simply one weight.
const UNSURE: u8 = u8::MAX;

/// A rank is odd if a character after it can change its weight.
pub(crate) struct Ranks {
    of_byte: [u8; 128],
    /// That of the end of a text.
    end: u8,
}

impl Ranks {
    /// With `pads`, the end of a text counts as spaces. With `trims`, a space may be cut off.
    pub fn new(order: &dyn Order, form: Form, pads: bool, trims: bool) -> Self {
        let is_simple = |(byte, lead): &(u8, Lead)| {
            lead.weight != 0 && lead.is_whole && !lead.joins && !(trims && *byte == b' ')
        };
        // Without the first few controls, every rank fits in seven bits.
        let leads = (b'\t'..0x80).map(|byte| (byte, order.lead(&[byte], form)));
        let mut leads: Vec<_> = leads.filter(is_simple).collect();
        leads.sort_unstable_by_key(|(_, lead)| lead.weight);
        let mut of_byte = [UNSURE; 128];
        for (twins, rank) in leads.chunk_by(|a, b| a.1.weight == b.1.weight).zip(1u8..) {
            let is_open = twins.iter().any(|(_, lead)| lead.is_open);
            twins
                .iter()
                .for_each(|(byte, _)| of_byte[usize::from(*byte)] = rank << 1 | u8::from(is_open));
        }
        let end = if pads { of_byte[usize::from(b' ')] } else { 0 };
        Self { of_byte, end }
    }

    /// The order of two texts, if ASCII within their heads settles it.
    #[inline]
    #[target_feature(enable = "avx512bw,avx512vl,avx512vbmi,bmi1,bmi2")]
    pub fn compare(&self, a: &[u8], b: &[u8]) -> Option<Ordering> {
        let (a, b) = (Head::of(a, 0), Head::of(b, 0));
        let (x, y) = (
            a.through(&self.of_byte, self.end),
            b.through(&self.of_byte, self.end),
        );
        let doubts = |bytes: Head, ranks: Head| {
            let unsure = ranks.equal_to(UNSURE) | bytes.above(0x7F);
            // Nothing is known of what follows the last byte.
            unsure | (ranks.odd() & (unsure >> 1 | 1 << 31))
        };
        // What the texts share byte for byte needs no rank, unless it is a NUL.
        let (decisive, nuls) = (x.differences(y), a.equal_to(0) & a.within);
        let doubts = (doubts(a, x) | doubts(b, y)) & (decisive | a.differences(b)) | nuls;
        (decisive.trailing_zeros() < doubts.trailing_zeros()).then(|| x.compare(y))
    }
}
