//! GFNI works on tiles: words that hold 8 × 8 bits, a row in each byte. A register takes the eight
//! tiles of 8 rows × 64 columns.

use std::arch::x86_64::*;

use super::registers::{ZERO, byte_indices, load_masked};

/// Calls `kernel::<N>` with the least `N` among 1, 2, 4 and 8 that covers `words`, or else with 8.
macro_rules! with_width {
    ($words:expr, $kernel:ident($($argument:expr),*)) => {
        match $words {
            ..=1 => $kernel::<1>($($argument),*),
            2 => $kernel::<2>($($argument),*),
            3 | 4 => $kernel::<4>($($argument),*),
            _ => $kernel::<8>($($argument),*),
        }
    };
}
pub(super) use with_width;

/// Calls `kernel::<N, WORDS>` for 1 to 8 `words`, with `N` as in [`with_width`].
macro_rules! with_words {
    ($words:expr, $kernel:ident($($argument:expr),*)) => {
        with_words!($words, $kernel($($argument),*), 1 1, 2 2, 4 3, 4 4, 8 5, 8 6, 8 7, 8 8)
    };
    ($words:expr, $kernel:ident $arguments:tt, $($width:literal $count:literal),*) => {
        match $words {
            $($count => $kernel::<$width, $count> $arguments,)*
            _ => unreachable!("a strip has no such number of words"),
        }
    };
}
pub(super) use with_words;

/// Cuts rows of bytes into tiles, `N` words wide. Having one proves that the CPU has `avx512vbmi`.
pub(super) struct Tiler<'a, const N: usize> {
    bytes: &'a [u8],
    stride: usize,
    /// Eight rows that start below this offset can be loaded without passing the end.
    interior: usize,
    /// Sorts the `8 / N` rows in a register so that interleaving the registers completes the tiles.
    order: __m512i,
}

impl<'a, const N: usize> Tiler<'a, N> {
    #[inline]
    #[target_feature(enable = "avx512vbmi")]
    pub(super) fn new(bytes: &'a [u8], stride: usize) -> Self {
        let row = byte_indices!(|index| index % (8 / N));
        let byte =
            byte_indices!(|index| index % 16 / (16 / N) * 8 + index / 16 * 2 + index / (8 / N) % 2);
        // The products are below 64, so none carries into the next byte.
        let row_start = _mm512_mullo_epi16(row, _mm512_set1_epi16(stride.min(8 * N) as i16));
        Self {
            bytes,
            stride,
            interior: bytes
                .len()
                .saturating_sub(stride.saturating_mul(7))
                .saturating_sub(63),
            // If the compiler knew the order, it would merge it into slower two-source shuffles.
            order: std::hint::black_box(_mm512_add_epi8(row_start, byte)),
        }
    }

    /// The tiles of the eight rows from `row` on, from their word `word` on. Rows past the last
    /// are zero; columns past the end of a row hold what follows it in memory.
    #[inline(always)]
    pub(super) fn load(&self, row: usize, word: usize) -> [__m512i; N] {
        let first = row * self.stride + 8 * word;
        // SAFETY: `new` needs the features used here, and the start is compared with the interior.
        unsafe {
            let mut rows = if first < self.interior {
                self.gather::<true>(first)
            } else {
                self.gather::<false>(first)
            };
            for row in &mut rows {
                *row = _mm512_permutexvar_epi8(self.order, *row);
            }
            interleave(rows, 8 / N)
        }
    }

    /// Puts `8 / N` rows in each register, at most `8 * N` bytes apart. It must never be a call,
    /// or its callers would keep their sums in memory.
    ///
    /// # Safety
    ///
    /// With `INTERIOR`, `first` must be below `interior`.
    #[inline(always)]
    unsafe fn gather<const INTERIOR: bool>(&self, first: usize) -> [__m512i; N] {
        let mut rows = [ZERO; N];
        for (index, rows) in rows.iter_mut().enumerate() {
            for slot in 0..8 / N {
                if slot > 0 && self.stride <= 8 * N {
                    break;
                }
                let start = first + (index * (8 / N) + slot) * self.stride - slot * 8 * N;
                // SAFETY: `new` needs the features used here. No start is more than `7 * stride`
                // past the first, and in the interior 64 bytes follow that.
                unsafe {
                    let loaded = match INTERIOR {
                        true => _mm512_loadu_si512(self.bytes.as_ptr().add(start).cast()),
                        false => load_masked(self.bytes, start),
                    };
                    *rows = _mm512_mask_mov_epi64(*rows, 0xff << (slot * N), loaded);
                }
            }
        }
        rows
    }
}

/// Turns the elements, of `size` bytes, at one place of all `N` registers into neighbours. Works
/// within each 128-bit lane, by `log2(N)` perfect shuffles.
#[inline]
#[target_feature(enable = "avx512bw")]
fn interleave<const N: usize>(vectors: [__m512i; N], size: usize) -> [__m512i; N] {
    shuffle_rounds(vectors, |a, b| match size {
        1 => [_mm512_unpacklo_epi8(a, b), _mm512_unpackhi_epi8(a, b)],
        2 => [_mm512_unpacklo_epi16(a, b), _mm512_unpackhi_epi16(a, b)],
        _ => [_mm512_unpacklo_epi32(a, b), _mm512_unpackhi_epi32(a, b)],
    })
}

/// Byte `i` of register `j` becomes byte `N * i + j` of the result.
#[inline]
#[target_feature(enable = "avx512vbmi")]
pub(super) fn zip_bytes<const N: usize>(mut vectors: [__m512i; N]) -> [__m512i; N] {
    let order = byte_indices!(|index| index % 16 / (16 / N) * (64 / N)
        + index / 16 * (16 / N)
        + index % (16 / N));
    // As in `Tiler::new`.
    let order = std::hint::black_box(order);
    for vector in &mut vectors {
        *vector = _mm512_permutexvar_epi8(order, *vector);
    }
    interleave(vectors, 1)
}

/// Undoes the tiling: the result holds eight rows of `N` words, one after another.
#[inline]
#[target_feature(enable = "avx512vbmi")]
pub(super) fn untile<const N: usize>(mut tiles: [__m512i; N]) -> [__m512i; N] {
    for tiles in &mut tiles {
        *tiles = _mm512_permutexvar_epi8(byte_indices!(|index| index % 8 * 8 + index / 8), *tiles);
    }
    zip_words(tiles)
}

/// Word `i` of register `j` becomes word `N * i + j` of the result.
#[inline]
#[target_feature(enable = "avx512f")]
pub(super) fn zip_words<const N: usize>(vectors: [__m512i; N]) -> [__m512i; N] {
    let low = _mm512_setr_epi64(0, 8, 1, 9, 2, 10, 3, 11);
    let high = _mm512_setr_epi64(4, 12, 5, 13, 6, 14, 7, 15);
    shuffle_rounds(vectors, |a, b| {
        [
            _mm512_permutex2var_epi64(a, low, b),
            _mm512_permutex2var_epi64(a, high, b),
        ]
    })
}

#[inline(always)]
fn shuffle_rounds<const N: usize>(
    mut vectors: [__m512i; N],
    zip: impl Fn(__m512i, __m512i) -> [__m512i; 2],
) -> [__m512i; N] {
    for _ in 0..N.ilog2() {
        let before = vectors;
        for index in 0..N / 2 {
            [vectors[2 * index], vectors[2 * index + 1]] =
                zip(before[index], before[index + N / 2]);
        }
    }
    vectors
}
