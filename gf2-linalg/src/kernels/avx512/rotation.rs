//! Rotates a row that fits one register.

use std::arch::x86_64::*;

use super::registers::first_bits;
use crate::bits::low_mask;
use crate::kernels::avx2;

#[target_feature(enable = "avx512vbmi2,bmi1,bmi2,popcnt")]
pub(in crate::kernels) fn add_rotated(
    target: &mut [u64],
    source: &[u64],
    length: usize,
    shift: usize,
) {
    if length > 512 {
        return avx2::add_rotated(target, source, length, shift);
    }
    let (words, wanted) = (
        low_mask(target.len().min(source.len())) as u8,
        first_bits(length),
    );
    // SAFETY: the mask selects only words that both slices have.
    let load = |row: &[u64]| unsafe { _mm512_maskz_loadu_epi64(words, row.as_ptr().cast()) };
    let row = _mm512_and_si512(load(source), wanted);
    // The 512 bits from `start` on of the row between 512 zeros and 512 more.
    let window = |start: usize| {
        let numbers = _mm512_setr_epi64(-8, -7, -6, -5, -4, -3, -2, -1);
        let word = |offset: usize| {
            let numbers =
                _mm512_add_epi64(numbers, _mm512_set1_epi64((start / 64 + offset) as i64));
            _mm512_maskz_permutexvar_epi64(
                _mm512_cmplt_epu64_mask(numbers, _mm512_set1_epi64(8)),
                numbers,
                row,
            )
        };
        _mm512_shrdv_epi64(word(0), word(1), _mm512_set1_epi64(start as i64))
    };
    let rotated = _mm512_or_si512(window(512 - shift), window(512 + length - shift));
    let sum = _mm512_xor_si512(load(target), _mm512_and_si512(rotated, wanted));
    // SAFETY: as for the loads.
    unsafe { _mm512_mask_storeu_epi64(target.as_mut_ptr().cast(), words, sum) };
}
