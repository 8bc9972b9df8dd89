//! Limb planes into columns, sixteen rows at a time.

use std::arch::x86_64::*;
use std::ops::Range;

use super::registers::from_words;
use crate::BitMatrix;
use crate::bits::low_mask;
use crate::kernels::portable;

/// Rewrites the two neighbouring words of each row that hold the columns.
#[target_feature(enable = "avx512vl,bmi1,bmi2,popcnt")]
pub(in crate::kernels) fn set_columns(
    matrix: &mut BitMatrix,
    columns: Range<usize>,
    limbs: [&[u32]; 2],
) {
    let (rows, stride) = (matrix.rows(), matrix.words_per_row());
    let Some(last_pair) = stride.checked_sub(2) else {
        return portable::set_columns(matrix, columns, limbs);
    };
    let pair = last_pair.min(columns.start / 64);
    let shift = (columns.start - 64 * pair) as u64;
    // A count past 63, which a negative one is, shifts everything out.
    let both_words =
        |low: u64, high: u64| from_words(std::array::from_fn(|word| [low, high][word % 2]));
    let (up, down) = (
        both_words(shift, shift.wrapping_sub(64)),
        both_words(64, 64u64.wrapping_sub(shift)),
    );
    let place = |values| {
        _mm512_or_si512(
            _mm512_sllv_epi64(values, up),
            _mm512_srlv_epi64(values, down),
        )
    };
    let mask = _mm512_castsi512_si128(place(_mm512_set1_epi64(low_mask(columns.len()) as i64)));
    let first_four = _mm512_setr_epi32(0, 16, 0, 16, 1, 17, 1, 17, 2, 18, 2, 18, 3, 19, 3, 19);

    let (words, limbs) = (
        matrix.words_mut().as_mut_ptr(),
        limbs.map(|plane| &plane[..rows]),
    );
    let write_group = |first: usize, count: usize| {
        // SAFETY: the callers ask only for rows that exist, and the planes have an item for each.
        let [low, high] = limbs.map(|plane| unsafe {
            _mm512_maskz_loadu_epi32(low_mask(count) as u16, plane.as_ptr().add(first).cast())
        });
        for quarter in (0..count).step_by(4) {
            let order = _mm512_add_epi32(first_four, _mm512_set1_epi32(quarter as i32));
            let placed = place(_mm512_permutex2var_epi32(low, order, high));
            // SAFETY: both types are 64 bytes of plain integers.
            let pairs: [__m128i; 4] = unsafe { std::mem::transmute(placed) };
            for (row, bits) in (first + quarter..first + count).zip(pairs) {
                // SAFETY: the row exists, and has the words `pair` and `pair + 1`.
                unsafe {
                    let address = words.add(row * stride + pair).cast();
                    _mm_storeu_si128(
                        address,
                        _mm_ternarylogic_epi64::<0xe2>(bits, mask, _mm_loadu_si128(address)),
                    );
                }
            }
        }
    };
    (0..rows / 16).for_each(|group| write_group(16 * group, 16));
    write_group(rows / 16 * 16, rows % 16);
}
