//! The fast path in front of every back end.
//!
//! In a sort, nearly every comparison is settled by the first weights of the first characters that
//! differ. Those weights are kept by the two bytes at that place, and are found with no call and no
//! branch on the text. The table is filled from the back end as pairs of bytes are met.

use std::cmp::Ordering;
use std::hint::select_unpredictable;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU32};

use super::{Form, Order, scan};

/// What a back end has [`Lead`]s for. Its first level must then compare weight by weight, and be
/// filled up with the space's weight under PAD SPACE.
#[derive(Clone, Copy, Eq, PartialEq)]
pub(crate) enum Leading {
    Nowhere,
    Characters,
    /// Single bytes, whatever the charset, as far as the first NUL.
    BytesBeforeNul,
}

/// What a back end knows of one character.
#[derive(Clone, Copy)]
pub(crate) struct Lead {
    /// Its first weight at the first level, or zero if it has none. Weights compare as numbers.
    pub weight: u32,
    /// Whether that is its only weight at the first level.
    pub is_whole: bool,
    /// Whether a character after it that [`joins`](Self::joins) can change that weight.
    pub is_open: bool,
    /// Whether its weights can depend on what comes before it, or those on it.
    pub joins: bool,
}

impl Lead {
    pub const UNKNOWN: Self = Self {
        weight: 0,
        is_whole: false,
        is_open: true,
        joins: true,
    };
}

// An entry has the top three bytes of a weight above these flags.
/// The weight holds whatever the third byte is.
const CLOSED: u32 = 1;
const HAS_WEIGHT: u32 = 1 << 1;
const NOT_SPACE: u32 = 1 << 2;
const USABLE: u32 = CLOSED | HAS_WEIGHT | NOT_SPACE;
/// At the start of a text, flipping this bit of the first byte changes nothing at the first level.
/// So a capital does not stop the search for a difference.
const CASE: u32 = 1 << 5;
const KNOWN: u32 = 1 << 7;
const FLAGS: u32 = 0xFF;

/// For one form of input. It takes 256 KB of address space, and memory where it is used.
pub(crate) struct Leads {
    /// By two bytes, the first lowest.
    pairs: [AtomicU32; 1 << 16],
    /// [`CLOSED`] for each byte that starts no character that joins.
    followers: [AtomicU8; 256],
    form: Form,
    /// All ones in UTF-8, and zero in a single-byte charset, where no byte starts a longer character.
    lead_mask: u32,
    ending: Ending,
}

/// What a kind of padding makes of the end of a text, and of spaces.
#[derive(Clone, Copy)]
pub(crate) struct Ending {
    entry: u32,
    /// The flags that an entry need not have to be used. A space has no [`NOT_SPACE`], and may settle a
    /// comparison only if trailing spaces are not cut off.
    waived: u32,
}

impl Ending {
    pub const PLAIN: Self = Self {
        entry: USABLE,
        waived: NOT_SPACE,
    };
    pub const TRIMMED: Self = Self {
        entry: USABLE,
        waived: 0,
    };

    pub fn padded(space: Lead) -> Self {
        let is_usable = space.weight != 0 && !space.joins;
        let entry = space.weight & !FLAGS | (USABLE * u32::from(is_usable));
        Self {
            entry,
            ..Self::PLAIN
        }
    }
}

impl Leads {
    pub fn new(form: Form, is_utf8: bool, ending: Ending) -> Box<Self> {
        // SAFETY: zero is valid for every field. Writing the zeros would touch every page.
        let mut leads: Box<Self> = unsafe { Box::new_zeroed().assume_init() };
        (leads.form, leads.ending) = (form, ending);
        leads.lead_mask = if is_utf8 { u32::MAX } else { 0 };
        leads
    }

    #[inline(always)]
    fn pair(&self, window: u32) -> &AtomicU32 {
        &self.pairs[usize::from(window as u16)]
    }

    /// The entry for two bytes, and the same with what the third adds to it.
    #[inline(always)]
    fn entry(&self, pair: u16, third: u8, is_end: bool) -> (u32, u32) {
        let entry = select_unpredictable(
            is_end,
            self.ending.entry,
            self.pair(pair.into()).load(Relaxed),
        );
        (
            entry,
            entry | u32::from(self.followers[usize::from(third)].load(Relaxed)),
        )
    }

    #[inline(always)]
    fn decide(&self, x: (u32, u32), y: (u32, u32), at: usize) -> Result<Ordering, usize> {
        let is_sure = (x.1 & y.1 | self.ending.waived) & USABLE == USABLE && x.0 ^ y.0 > FLAGS;
        is_sure.then(|| x.0.cmp(&y.0)).ok_or(at)
    }

    /// The order of two texts, or else the place to [`learn`](Self::learn) about.
    #[inline(always)]
    pub fn compare(&self, a: &[u8], b: &[u8]) -> Result<Ordering, usize> {
        if a.len() < scan::WORD || b.len() < scan::WORD {
            return Err(0);
        }
        let case = self.pair(scan::window(a, 0)).load(Relaxed) & CASE;
        let same = scan::common_prefix_ignoring(a, b, case as u8);
        let before = a.get(same.saturating_sub(1)).copied().unwrap_or(0);
        let at = same.saturating_sub(usize::from(u32::from(before) & self.lead_mask >= 0xC0));
        let entry = |text: &[u8]| {
            let window = scan::window(text, at);
            self.entry(window as u16, (window >> 16) as u8, at >= text.len())
        };
        self.decide(entry(a), entry(b), at)
    }

    /// The same, or `None` if the texts are alike for too long. It never looks past a NUL.
    ///
    /// # Safety
    /// The vector instructions must be [available](super::head::is_available). The function cannot
    /// ask for them itself, since it could then not insist on being inlined.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub unsafe fn compare_heads(&self, a: &[u8], b: &[u8]) -> Option<Result<Ordering, usize>> {
        use super::head::Head;
        let start = a
            .first_chunk()
            .map_or(0, |start| u16::from_le_bytes(*start));
        let case = self.pair(start.into()).load(Relaxed) & CASE;
        // SAFETY: the caller has checked the processor.
        let (head, other, stops, leads) = unsafe {
            let (head, other) = (Head::of(a), Head::of(b));
            (head, other, head.stops(other, case), head.utf8_leads())
        };
        let at = (stops | (stops >> 1 & leads & self.lead_mask)).trailing_zeros() as usize;
        let entry = |bytes: &[u8], len: usize| {
            let (pair, rest) = bytes.get(at..)?.split_first_chunk()?;
            Some(self.entry(u16::from_le_bytes(*pair), *rest.first()?, at >= len))
        };
        let (x, y) = (
            entry(&head.bytes(), a.len())?,
            entry(&other.bytes(), b.len())?,
        );
        Some(self.decide(x, y, at))
    }

    /// Fills in what a comparison at this place lacked. Threads that race find the same.
    #[inline]
    pub fn learn(&self, order: &dyn Order, text: &[u8], at: usize) {
        let window = match text.len() {
            scan::WORD.. => scan::window(text, at),
            _ => text
                .iter()
                .skip(at)
                .rfold(0, |window, byte| window << 8 | u32::from(*byte)),
        };
        let follower = &self.followers[usize::from((window >> 16) as u8)];
        if self.pair(window).load(Relaxed) & u32::from(follower.load(Relaxed)) & KNOWN == 0 {
            self.fill(order, window);
        }
    }

    fn is_single(&self, byte: u8) -> bool {
        byte.is_ascii() || self.lead_mask == 0
    }

    #[cold]
    fn fill(&self, order: &dyn Order, window: u32) {
        let [first, second, third, _] = window.to_le_bytes();
        self.may_join(order, third);
        let is_single = self.is_single(first);
        let lead = match (first, second) {
            _ if is_single => order.lead(&[first], self.form),
            (0xC2..0xE0, 0x80..0xC0) => order.lead(&[first, second], self.form),
            _ => Lead::UNKNOWN,
        };
        let stands_alone = is_single && !self.may_join(order, second);
        let is_usable = |lead: Lead| lead.weight != 0 && !lead.joins;
        let has_twin = || {
            let twin = order.lead(&[first ^ CASE as u8], self.form);
            // The space and NUL differ in just the case bit too, but past its end a text reads as NUL.
            first & !(CASE as u8) != 0
                && twin.weight == lead.weight
                && [lead, twin].iter().all(|l| is_usable(*l) && l.is_whole)
        };
        let flags = [
            (
                HAS_WEIGHT,
                is_usable(lead) && (!lead.is_open || stands_alone || !is_single),
            ),
            (CLOSED, !lead.is_open || is_single),
            (NOT_SPACE, first != b' '),
            (CASE, stands_alone && has_twin()),
        ];
        let flags: u32 = flags.iter().filter(|flag| flag.1).map(|flag| flag.0).sum();
        self.pair(window)
            .store(lead.weight & !FLAGS | flags | KNOWN, Relaxed);
    }

    /// Whether any character that starts with this byte joins.
    fn may_join(&self, order: &dyn Order, byte: u8) -> bool {
        let slot = &self.followers[usize::from(byte)];
        if slot.load(Relaxed) == 0 {
            let joins = |letter: &[u8]| order.lead(letter, self.form).joins;
            let may_join = match byte {
                _ if self.is_single(byte) => joins(&[byte]),
                0xC2..0xE0 => (0x80..0xC0).any(|second| joins(&[byte, second])),
                _ => true,
            };
            slot.store((KNOWN | (CLOSED * u32::from(!may_join))) as u8, Relaxed);
        }
        u32::from(slot.load(Relaxed)) & CLOSED == 0
    }
}
