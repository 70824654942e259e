//! Scans of raw bytes that the back ends share.

/// How many bytes `a` and `b` have in common at their start.
#[inline(always)]
pub(crate) fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    #[cfg(target_arch = "x86_64")]
    if masked::is_available() {
        // SAFETY: the processor has the instructions.
        return unsafe { masked::common_prefix(a, b) };
    }
    portable_common_prefix(a, b)
}

#[cfg_attr(target_arch = "x86_64", inline(never))]
#[cfg_attr(not(target_arch = "x86_64"), inline)]
fn portable_common_prefix(a: &[u8], b: &[u8]) -> usize {
    let len = a.len().min(b.len());
    let (a, b) = (&a[..len], &b[..len]);
    let same_bytes = |differing: u64| differing.trailing_zeros() as usize / 8;
    if let (Some(x), Some(y)) = (a.last_chunk(), b.last_chunk()) {
        // The compiler compares these blocks with the vector instructions that every processor has.
        let blocks = a.as_chunks::<32>().0.iter().zip(b.as_chunks().0);
        let mut same = 32 * blocks.take_while(|(x, y)| x == y).count();
        for (x, y) in (a[same..].as_chunks().0.iter()).zip(b[same..].as_chunks().0) {
            match u64::from_le_bytes(*x) ^ u64::from_le_bytes(*y) {
                0 => same += 8,
                differing => return same + same_bytes(differing),
            }
        }
        return len - 8 + same_bytes(u64::from_le_bytes(*x) ^ u64::from_le_bytes(*y));
    }
    // Two loads that overlap cover four to seven bytes without a loop.
    let word = |text: &[u8]| {
        let (first, last) = (*text.first_chunk()?, *text.last_chunk()?);
        let last = u64::from(u32::from_le_bytes(last)) << (8 * (len - 4));
        Some(u64::from(u32::from_le_bytes(first)) | last)
    };
    match (word(a), word(b)) {
        (Some(x), Some(y)) => same_bytes(x ^ y).min(len),
        _ => a.iter().zip(b).take_while(|(x, y)| x == y).count(),
    }
}

/// AVX-512 can load part of a vector. That spares the branches on length, which in a sort are
/// mispredicted often enough to be most of a comparison's cost.
#[cfg(target_arch = "x86_64")]
mod masked {
    use std::arch::is_x86_feature_detected as has;
    use std::arch::x86_64::{_bzhi_u32, _mm256_cmpneq_epi8_mask, _mm256_maskz_loadu_epi8};

    #[inline(always)]
    pub fn is_available() -> bool {
        use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
        static ANSWER: AtomicU8 = AtomicU8::new(0);
        #[cold]
        fn ask() -> bool {
            let available = has!("avx512bw") && has!("avx512vl") && has!("bmi1") && has!("bmi2");
            ANSWER.store(1 + u8::from(available), Relaxed);
            available
        }
        match ANSWER.load(Relaxed) {
            2 => true,
            1 => false,
            _ => ask(),
        }
    }

    #[inline]
    #[target_feature(enable = "avx512bw,avx512vl,bmi1,bmi2")]
    pub fn common_prefix(a: &[u8], b: &[u8]) -> usize {
        let len = a.len().min(b.len());
        let mut same = 0;
        loop {
            let rest = len - same;
            let wanted = _bzhi_u32(u32::MAX, rest.min(32) as u32);
            // SAFETY: `same` is at most `len`, and the mask keeps the load within `len` bytes.
            let load = |text: &[u8]| unsafe {
                _mm256_maskz_loadu_epi8(wanted, text.as_ptr().add(same).cast())
            };
            let stops = _mm256_cmpneq_epi8_mask(load(a), load(b)) | !wanted;
            if stops != 0 {
                return same + stops.trailing_zeros() as usize;
            }
            same += 32;
        }
    }
}

/// `text` without its trailing spaces.
#[inline]
pub(crate) fn trim_spaces(mut text: &[u8]) -> &[u8] {
    while let Some(rest) = text.strip_suffix(b" ") {
        text = rest;
        while let Some(rest) = text.strip_suffix(&[b' '; 16]) {
            text = rest;
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_path_finds_the_first_difference() {
        for len in 0..100 {
            for at in 0..=len {
                let a = vec![b'a'; len];
                let mut b = vec![b'a'; len + at % 3];
                b.iter_mut().skip(at).step_by(5).for_each(|byte| *byte = 0);
                for find in [common_prefix, portable_common_prefix] {
                    assert_eq!((find(&a, &b), find(&b, &a)), (at, at), "of {len}");
                }
            }
        }
    }

    #[test]
    fn trims_spaces_alone() {
        for spaces in 0..70 {
            let text = format!(" a\t{}", " ".repeat(spaces));
            assert_eq!(trim_spaces(text.as_bytes()), b" a\t");
            assert_eq!(trim_spaces(&text.as_bytes()[3..]), b"");
        }
    }
}
