//! Bounded loads and stores, and the few operations that every kernel uses.

use std::arch::x86_64::*;
use std::mem::transmute;

use crate::bits::low_mask;
use crate::kernels::Lanes;

/// A table of 64 byte indices, worked out at compile time.
macro_rules! byte_indices {
    (|$index:ident| $source:expr) => {
        const {
            let mut table = [0_u8; 64];
            let mut $index = 0;
            while $index < 64 {
                table[$index] = $source as u8;
                $index += 1;
            }
            $crate::kernels::avx512::registers::from_bytes(table)
        }
    };
}
pub(super) use byte_indices;

pub(super) const ZERO: __m512i = from_words([0; 8]);

/// Byte `i` of each word is `1 << i`.
pub(super) const UNIT_BYTES: __m512i = from_words([0x8040_2010_0804_0201; 8]);

#[inline(always)]
pub(super) const fn from_bytes(bytes: [u8; 64]) -> __m512i {
    // SAFETY: both types are 64 bytes of plain integers.
    unsafe { transmute(bytes) }
}

#[inline(always)]
pub(super) const fn from_words(words: [u64; 8]) -> __m512i {
    // SAFETY: both types are 64 bytes of plain integers.
    unsafe { transmute(words) }
}

#[inline(always)]
pub(super) const fn to_words(vector: __m512i) -> Lanes {
    // SAFETY: both types are 64 bytes of plain integers.
    unsafe { transmute(vector) }
}

#[inline(always)]
pub(super) fn words_of(vectors: &[__m512i]) -> &[u64] {
    // SAFETY: the same memory and lifetime; a vector is eight words, and more strictly aligned.
    unsafe { std::slice::from_raw_parts(vectors.as_ptr().cast(), 8 * vectors.len()) }
}

#[inline(always)]
pub(super) fn as_bytes_mut(words: &mut [u64]) -> &mut [u8] {
    // SAFETY: the same memory and lifetime; bytes need no alignment, and any bytes make a word.
    unsafe { std::slice::from_raw_parts_mut(words.as_mut_ptr().cast(), size_of_val(words)) }
}

/// The 64 bytes from `start` on, with zeros past the end.
#[inline]
#[target_feature(enable = "avx512bw")]
pub(super) fn load_masked(bytes: &[u8], start: usize) -> __m512i {
    let rest = &bytes[start.min(bytes.len())..];
    // SAFETY: the mask selects only the bytes of `rest`.
    unsafe { _mm512_maskz_loadu_epi8(low_mask(rest.len()), rest.as_ptr().cast()) }
}

/// Writes 64 bytes from `start` on, or as many as there is room for.
#[inline]
#[target_feature(enable = "avx512bw")]
pub(super) fn store(bytes: &mut [u8], start: usize, vector: __m512i) {
    if start < bytes.len().saturating_sub(63) {
        // SAFETY: the 64 bytes lie in the slice.
        unsafe { _mm512_storeu_si512(bytes.as_mut_ptr().add(start).cast(), vector) }
    } else {
        let rest = &mut bytes[start..];
        // SAFETY: the mask selects only the bytes of `rest`.
        unsafe { _mm512_mask_storeu_epi8(rest.as_mut_ptr().cast(), low_mask(rest.len()), vector) }
    }
}

/// Adds to the first 16 limbs, or to as many as there are.
#[inline]
#[target_feature(enable = "avx512vl")]
pub(super) fn add_limbs(limbs: &mut [u32], vector: __m512i) {
    let (mask, address) = (low_mask(limbs.len()) as u16, limbs.as_mut_ptr().cast());
    // SAFETY: each access covers at most `limbs.len()` limbs.
    unsafe {
        // A wider store would overlap the next call's load, and stall it.
        if limbs.len() == 8 {
            let sum = _mm256_xor_si256(_mm256_loadu_epi32(address), _mm512_castsi512_si256(vector));
            _mm256_storeu_epi32(address, sum);
        } else {
            let sum = _mm512_xor_si512(_mm512_maskz_loadu_epi32(mask, address), vector);
            _mm512_mask_storeu_epi32(address, mask, sum);
        }
    }
}

#[inline]
#[target_feature(enable = "avx512f")]
pub(super) fn xor3(a: __m512i, b: __m512i, c: __m512i) -> __m512i {
    _mm512_ternarylogic_epi64::<0x96>(a, b, c)
}

/// Bit `i` of each byte of the result is the inner product of that byte of `bytes` with byte
/// `7 - i` of the same word of `matrices`.
#[inline]
#[target_feature(enable = "avx512f,gfni")]
pub(super) fn affine(bytes: __m512i, matrices: __m512i) -> __m512i {
    _mm512_gf2p8affine_epi64_epi8::<0>(bytes, matrices)
}

/// Reverses the bits of each byte.
#[inline]
#[target_feature(enable = "avx512f,gfni")]
pub(super) fn mirror(bytes: __m512i) -> __m512i {
    affine(bytes, UNIT_BYTES)
}

/// Ones in the first `count` bits.
#[inline]
#[target_feature(enable = "avx512f")]
pub(super) fn first_bits(count: usize) -> __m512i {
    let starts = _mm512_setr_epi64(0, 64, 128, 192, 256, 320, 384, 448);
    let kept = _mm512_max_epi64(
        _mm512_sub_epi64(_mm512_set1_epi64(count as i64), starts),
        ZERO,
    );
    let ones = _mm512_set1_epi64(-1);
    _mm512_xor_si512(_mm512_sllv_epi64(ones, kept), ones)
}

/// The same as [`load_masked`], for a place that is likely to be far from the end.
#[inline]
#[target_feature(enable = "avx512bw")]
pub(super) fn load(bytes: &[u8], start: usize) -> __m512i {
    if start < bytes.len().saturating_sub(63) {
        // SAFETY: the 64 bytes lie in the slice.
        unsafe { _mm512_loadu_si512(bytes.as_ptr().add(start).cast()) }
    } else {
        load_masked(bytes, start)
    }
}
