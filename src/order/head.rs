//! The first 32 bytes of a text in a register of AVX-512, which can load part of a vector and look
//! all its bytes up in a table at once.
//!
//! In a sort or a search each comparison waits for the one before, so what counts here is the length
//! of the chain from the load to the answer. Work that only confirms the answer costs little.

use std::arch::is_x86_feature_detected as has;
use std::arch::x86_64::*;
use std::cmp::Ordering;

const LEN: usize = 32;

/// Whether the processor has what the functions here need.
pub(crate) fn is_available() -> bool {
    has!("avx512bw") && has!("avx512vl") && has!("avx512vbmi") && has!("bmi1") && has!("bmi2")
}

/// Each mask has a bit for each byte, the first lowest.
#[derive(Clone, Copy)]
pub(crate) struct Head {
    vector: __m256i,
    /// The bytes that are the text's.
    pub within: u32,
}

impl Head {
    /// The start of `text`, filled up with `filler`.
    #[inline]
    #[target_feature(enable = "avx512bw,avx512vl,avx512vbmi,bmi1,bmi2")]
    pub fn of(text: &[u8], filler: u8) -> Self {
        let within = _bzhi_u32(u32::MAX, text.len().min(LEN) as u32);
        // SAFETY: the mask keeps the load within the text.
        let vector = unsafe {
            _mm256_mask_loadu_epi8(_mm256_set1_epi8(filler as i8), within, text.as_ptr().cast())
        };
        Self { vector, within }
    }

    #[inline(always)]
    pub fn bytes(self) -> [u8; LEN] {
        // SAFETY: both types are 32 plain bytes.
        unsafe { std::mem::transmute(self.vector) }
    }

    /// What a table has for the low seven bits of each byte, filled up with `filler`.
    #[inline]
    #[target_feature(enable = "avx512bw,avx512vl,avx512vbmi,bmi1,bmi2")]
    pub fn through(self, table: &[u8; 128], filler: u8) -> Self {
        // SAFETY: both types are 128 plain bytes.
        let [low, high] = unsafe { std::mem::transmute::<[u8; 128], [__m512i; 2]>(*table) };
        let found = _mm512_castsi512_si256(_mm512_permutex2var_epi8(
            low,
            _mm512_zextsi256_si512(self.vector),
            high,
        ));
        let vector = _mm256_mask_blend_epi8(self.within, _mm256_set1_epi8(filler as i8), found);
        Self { vector, ..self }
    }

    /// The order of the first bytes that differ.
    #[inline]
    #[target_feature(enable = "avx512bw,avx512vl,avx512vbmi,bmi1,bmi2")]
    pub fn compare(self, other: Self) -> Ordering {
        let less = _mm256_cmplt_epu8_mask(self.vector, other.vector);
        let greater = _mm256_cmpgt_epu8_mask(self.vector, other.vector);
        less.trailing_zeros().cmp(&greater.trailing_zeros())
    }

    #[inline]
    #[target_feature(enable = "avx512bw,avx512vl,avx512vbmi,bmi1,bmi2")]
    pub fn differences(self, other: Self) -> u32 {
        _mm256_cmpneq_epi8_mask(self.vector, other.vector)
    }

    #[inline]
    #[target_feature(enable = "avx512bw,avx512vl,avx512vbmi,bmi1,bmi2")]
    pub fn above(self, byte: u8) -> u32 {
        _mm256_cmpgt_epu8_mask(self.vector, _mm256_set1_epi8(byte as i8))
    }

    #[inline]
    #[target_feature(enable = "avx512bw,avx512vl,avx512vbmi,bmi1,bmi2")]
    pub fn equal_to(self, byte: u8) -> u32 {
        _mm256_cmpeq_epi8_mask(self.vector, _mm256_set1_epi8(byte as i8))
    }

    #[inline]
    #[target_feature(enable = "avx512bw,avx512vl,avx512vbmi,bmi1,bmi2")]
    pub fn odd(self) -> u32 {
        _mm256_test_epi8_mask(self.vector, _mm256_set1_epi8(1))
    }
}
