//! The first 16 bytes of a text in a vector register, loaded with no branch on the length and no
//! read past the end.

use std::arch::is_x86_feature_detected as has;
use std::arch::x86_64::*;

use super::scan::WORD;

const LEN: usize = 16;

/// Whether the processor has what the functions here need.
pub(crate) fn is_available() -> bool {
    has!("avx2") && has!("bmi1")
}

/// For each length: the whole words to load, and where the bytes of the last four go.
static LOADS: [[[u8; LEN]; 2]; LEN + 1] = {
    const NOWHERE: u8 = 0x80;
    let mut loads = [[[0; LEN], [NOWHERE; LEN]]; LEN + 1];
    let mut cell = 0;
    while cell < (LEN + 1) * LEN {
        let (len, at) = (cell / LEN, cell % LEN);
        if at < len - len % WORD {
            loads[len][0][at] = u8::MAX;
        } else if at < len {
            loads[len][1][at] = (at + WORD - len) as u8;
        }
        cell += 1;
    }
    loads
};

/// It is filled up with zeros. Each mask has a bit for each byte, the first lowest.
#[derive(Clone, Copy)]
pub(crate) struct Head(__m128i);

impl Head {
    #[inline]
    #[target_feature(enable = "avx2,bmi1")]
    pub fn of(text: &[u8]) -> Self {
        let text = &text[..text.len().min(LEN)];
        if text.len() < WORD {
            std::hint::cold_path();
            let byte = |at: usize| text.get(at).map_or(0, |byte| i32::from(*byte) << (8 * at));
            return Self(_mm_cvtsi32_si128(byte(0) | byte(1) | byte(2)));
        }
        let last = super::scan::word_at(text, text.len() - WORD);
        // SAFETY: both types are 32 plain bytes.
        let [words, places] =
            unsafe { std::mem::transmute::<[[u8; LEN]; 2], [__m128i; 2]>(LOADS[text.len()]) };
        // SAFETY: the mask selects only words that lie wholly within the text.
        let whole = unsafe { _mm_maskload_epi32(text.as_ptr().cast(), words) };
        let rest = _mm_shuffle_epi8(_mm_cvtsi32_si128(last as i32), places);
        Self(_mm_or_si128(whole, rest))
    }

    #[inline(always)]
    pub fn bytes(self) -> [u8; LEN] {
        // SAFETY: both types are 16 plain bytes.
        unsafe { std::mem::transmute(self.0) }
    }

    /// The bytes that differ, but for the bits `ignored` of the first; the NULs; and all past the head.
    #[inline]
    #[target_feature(enable = "avx2,bmi1")]
    pub fn stops(self, other: Self, ignored: u32) -> u32 {
        let zero = _mm_setzero_si128();
        let bits = _mm_andnot_si128(
            _mm_cvtsi32_si128(ignored as i32),
            _mm_xor_si128(self.0, other.0),
        );
        let same = _mm_andnot_si128(_mm_cmpeq_epi8(self.0, zero), _mm_cmpeq_epi8(bits, zero));
        !_mm_movemask_epi8(same) as u32
    }

    /// The bytes that start a longer character of UTF-8.
    #[inline]
    #[target_feature(enable = "avx2,bmi1")]
    pub fn utf8_leads(self) -> u32 {
        _mm_movemask_epi8(_mm_and_si128(self.0, _mm_add_epi8(self.0, self.0))) as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[ignore = "it needs AVX2; .ci/run runs it where the processor has that"]
    fn a_head_has_the_texts_bytes_and_no_others() {
        assert!(is_available(), "this processor lacks AVX2");
        let bytes: Vec<u8> = (1..40).collect();
        for len in 0..bytes.len() {
            let expected = std::array::from_fn(|at| if at < len { bytes[at] } else { 0 });
            // SAFETY: the processor has the instructions.
            assert_eq!(unsafe { Head::of(&bytes[..len]) }.bytes(), expected);
        }
    }
}
