//! PAD SPACE for one level of weights: in comparisons, and in keys.

use std::cmp::Ordering;

use super::Sink;

/// How the `rest` of the longer string compares with the padding of the shorter.
#[inline]
pub(crate) fn compare_tail<W: Ord>(rest: impl IntoIterator<Item = W>, pad: W) -> Ordering {
    let mut orders = rest.into_iter().map(|weight| weight.cmp(&pad));
    orders.find(|o| o.is_ne()).unwrap_or(Ordering::Equal)
}

/// Compares two sequences of weights. With a `pad`, the shorter is filled up with it.
#[inline]
pub(crate) fn compare<W: Ord + Copy>(
    mut a: impl Iterator<Item = W>,
    mut b: impl Iterator<Item = W>,
    pad: Option<W>,
) -> Ordering {
    loop {
        let (x, y) = (a.next(), b.next());
        if x.is_none() && y.is_none() {
            return Ordering::Equal;
        }
        let order = x.or(pad).cmp(&y.or(pad));
        if order.is_ne() {
            return order;
        }
    }
}

/// Writes a level so that memcmp orders it as if pad weights without end followed it.
///
/// Trimming would not do: `"a\t"` sorts before `"a"`. So each pad weight takes a second byte that
/// says whether the next other weight is lower or higher, and the level ends with a pad weight whose
/// second byte lies between those two. No weight's bytes may be a prefix of another's.
pub(crate) struct PaddedLevel<'a> {
    pad: &'a [u8],
    pending: usize,
}

impl<'a> PaddedLevel<'a> {
    const BEFORE_LOWER: u8 = 1;
    const ENDLESS: u8 = 2;
    const BEFORE_HIGHER: u8 = 3;

    #[inline]
    pub fn new(pad: &'a [u8]) -> Self {
        Self { pad, pending: 0 }
    }

    #[inline]
    pub fn push(&mut self, weight: &[u8], sink: &mut Sink<'_>) {
        if weight == self.pad {
            self.pending += 1;
            return;
        }
        self.write_pending(weight, sink);
        sink.extend(weight);
    }

    /// Pushes the first `len` bytes of a level whose weights cannot be told apart. The pad weight
    /// must not be able to overlap itself.
    pub fn push_bytes(&mut self, level: &[u8], len: usize, sink: &mut Sink<'_>) {
        let mut at = 0;
        while let Some(rest @ [byte, ..]) = level.get(at..).filter(|_| at < len) {
            if self.pad.first() == Some(byte) && rest.starts_with(self.pad) {
                self.pending += 1;
                at += self.pad.len();
            } else {
                self.write_pending(rest, sink);
                sink.push(*byte);
                at += 1;
            }
        }
    }

    #[inline]
    fn write_pending(&mut self, next: &[u8], sink: &mut Sink<'_>) {
        for _ in 0..std::mem::take(&mut self.pending) {
            sink.extend(self.pad);
            sink.push(match next < self.pad {
                true => Self::BEFORE_LOWER,
                false => Self::BEFORE_HIGHER,
            });
        }
    }

    /// Ends the level; it needs no separator. A stem omits this call.
    #[inline]
    pub fn finish(self, sink: &mut Sink<'_>) {
        sink.extend(self.pad);
        sink.push(Self::ENDLESS);
    }
}

/// Writes the key of one level of one-byte weights, padded if there is a `pad`; or, unless `whole`,
/// its stem.
#[inline]
pub(crate) fn write(
    weights: impl Iterator<Item = u8>,
    pad: Option<u8>,
    whole: bool,
    sink: &mut Sink<'_>,
) {
    let mut level = pad
        .as_ref()
        .map(|pad| PaddedLevel::new(std::slice::from_ref(pad)));
    for weight in weights {
        match &mut level {
            _ if sink.has_enough() => return,
            Some(level) => level.push(&[weight], sink),
            None => sink.push(weight),
        }
    }
    if let Some(level) = level.filter(|_| whole) {
        level.finish(sink);
    }
}
