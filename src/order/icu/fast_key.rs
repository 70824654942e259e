//! Writes ICU4X's key bytes from cached elements.

use smallvec::SmallVec;

use super::Settings;
use super::cache::{Cache, Clusters};
use super::plain::LEVEL_SEPARATOR;
use super::settings::RunCode;
use super::weigher::Element;
use crate::attributes::Strength;
use crate::order::Sink;

/// Writes the levels that the cache knows. False if the text must be handed over.
#[inline]
pub(super) fn write(cache: &Cache, text: &[u8], sink: &mut Sink<'_>) -> bool {
    let mut primaries = Primaries::default();
    let mut lower = LowerLevels::new(cache.tertiary_code);
    let mut plain = write_letters(cache, text, sink);
    for entry in Clusters::new(cache, &text[plain..]) {
        if entry.is_plain() {
            primaries.push(entry.primary(), entry.is_compressible(), sink);
            plain += 1;
        } else if entry.hands_over() {
            return false;
        } else {
            lower.push_common(std::mem::take(&mut plain));
            for element in entry.places().map(|place| cache.element(place)) {
                primaries.push_element(element, sink);
                lower.push(element);
            }
        }
        if sink.has_enough() {
            return true;
        }
    }
    lower.push_common(plain);
    lower.finish(cache.settings().strength, sink);
    true
}

/// Writes the primaries of the ASCII letters that start a text, and returns how many.
#[inline(always)]
fn write_letters(cache: &Cache, text: &[u8], sink: &mut Sink<'_>) -> usize {
    let mut count: usize = 0;
    for (&byte, slot) in text.iter().zip(sink.spare()) {
        let entry = cache.cached(byte.into());
        if !(byte.is_ascii() && entry.is_one_byte()) {
            break;
        }
        (*slot, count) = ((entry.primary() >> 24) as u8, count + 1);
    }
    // What follows the last may join it.
    let count = count.saturating_sub(usize::from(count < text.len()));
    sink.advance(count);
    count
}

/// Writes the key of some elements.
pub(super) fn write_elements(elements: &[Element], settings: Settings, sink: &mut Sink<'_>) {
    let mut primaries = Primaries::default();
    let mut lower = LowerLevels::new(settings.tertiary_code());
    for &element in elements {
        primaries.push_element(element, sink);
        lower.push(element);
    }
    lower.finish(settings.strength, sink);
}

/// The first level. A run of compressible primaries with one first byte writes that byte once, and
/// ends with a byte that says whether the next primary is lower or higher.
#[derive(Default)]
struct Primaries {
    /// The primary that began the present run, or zero.
    run: u32,
}

impl Primaries {
    #[inline(always)]
    fn push(&mut self, primary: u32, compressible: bool, sink: &mut Sink<'_>) {
        let len = 4 - primary.trailing_zeros() as usize / 8;
        if compressible && (primary ^ self.run) >> 24 == 0 {
            return sink.push_top(primary << 8, len - 1);
        }
        if self.run != 0 {
            match primary >> 24 {
                _ if primary >= self.run => sink.push(0xFF),
                // U+FFFE, which joins fields, is lower than that byte would be.
                0..=2 => {}
                _ => sink.push(0x03),
            }
        }
        sink.push_top(primary, len);
        self.run = if compressible { primary } else { 0 };
    }

    #[inline(always)]
    fn push_element(&mut self, element: Element, sink: &mut Sink<'_>) {
        if element.primary != 0 {
            self.push(element.primary, element.compressible, sink);
        }
    }
}

/// The second and third levels, which wait for the first to end.
struct LowerLevels([Level; 2]);

impl LowerLevels {
    #[inline(always)]
    fn new(tertiary: RunCode) -> Self {
        Self([Level::new(RunCode::SECONDARY), Level::new(tertiary)])
    }

    #[inline(always)]
    fn push_common(&mut self, count: usize) {
        self.0[0].run += count;
        self.0[1].run += count;
    }

    #[inline(always)]
    fn push(&mut self, element: Element) {
        self.0[0].push(element.secondary);
        self.0[1].push(element.tertiary);
    }

    #[inline(always)]
    fn finish(&self, strength: Strength, sink: &mut Sink<'_>) {
        if strength >= Strength::Secondary {
            self.0[0].finish(sink);
        }
        if strength >= Strength::Tertiary {
            self.0[1].finish(sink);
        }
    }
}

struct Level {
    code: RunCode,
    bytes: SmallVec<[u8; 512]>,
    /// How many common weights have come since the last of `bytes`.
    run: usize,
}

impl Level {
    #[inline(always)]
    fn new(code: RunCode) -> Self {
        Self {
            code,
            bytes: SmallVec::new(),
            run: 0,
        }
    }

    #[inline(always)]
    fn push(&mut self, weight: u16) {
        if weight == self.code.common() {
            self.run += 1;
        } else if weight != 0 {
            let (run, higher) = (std::mem::take(&mut self.run), weight > self.code.common());
            write_run(self.code, run, higher, |byte| self.bytes.push(byte));
            let [first, second] = weight.to_be_bytes();
            self.bytes.push(first);
            if second != 0 {
                self.bytes.push(second);
            }
        }
    }

    #[inline(always)]
    fn finish(&self, sink: &mut Sink<'_>) {
        sink.push(LEVEL_SEPARATOR);
        self.bytes.iter().for_each(|byte| sink.push(*byte));
        write_run(self.code, self.run, false, |byte| sink.push(byte));
    }
}

#[inline(always)]
fn write_run(code: RunCode, mut run: usize, before_higher: bool, mut push: impl FnMut(u8)) {
    let longest = usize::from(code.middle() - code.low) + 1;
    while run > longest {
        push(code.middle());
        run -= longest;
    }
    match (run as u8).checked_sub(1) {
        Some(count) if before_higher => push(code.high - count),
        Some(count) => push(code.low + count),
        None => {}
    }
}
