//! Looks up sixteen flips at a time, with gathers.

use std::arch::x86_64::*;

use bch_codes::ErrorLocation;

use super::{first_lanes, splat};
use crate::kernels::effects::Places;
use crate::kernels::{Effects, Frame, Grid, LANES, Links, Masks};

// A flip is loaded and stored as one lane, with its label in the low half.
const _: () = assert!(size_of::<ErrorLocation>() == 4);

#[inline(never)]
#[target_feature(enable = "bmi2,popcnt,avx512f,avx512dq")]
pub(in crate::kernels) fn look_up<const SHARED: bool>(
    links: &Links,
    flips: &[ErrorLocation],
    frame: &Frame,
    effects: &mut Effects,
) {
    effects.begin(flips.len(), links.layers());
    let (masks, mut reach) = (effects.masks, Reach::new(frame));
    let (mut first, mut shared_len, mut loops_back) = (0, 0, 0);
    let mut inspect = |reach: &mut Reach, valid, labels, places| {
        let own_words = _mm512_add_epi32(labels, splat(frame.own_start));
        loops_back |= _mm512_mask_cmpeq_epi32_mask(valid, low_halves(places), own_words);
        reach.add(valid, places);
    };
    let few = flips.len() <= LANES;
    while first < flips.len() {
        let valid = first_lanes(flips.len() - first);
        // SAFETY: only lanes that the slice has are read.
        let flips = unsafe { _mm512_maskz_loadu_epi32(valid, flips.as_ptr().add(first).cast()) };
        let labels = low_halves(flips);
        let entries = Entries::new(links, _mm512_srli_epi32::<16>(flips), labels);
        let [bits, places] = entries.links();
        let bits = in_ring(valid, bits, frame.bit_origin, masks.bit);
        let own_words = in_ring(valid, labels, frame.own_words, masks.word);
        // SAFETY: `begin` admitted an entry for each flip, and shared_len <= first.
        unsafe {
            store(&mut effects.bits, first, bits);
            store_places(&mut effects.places[0], first, valid, places, frame, masks);
            store(&mut effects.places[1].words, first, own_words);
            if SHARED {
                let shared = _mm512_movepi32_mask(places) & valid;
                let packed = |lanes| _mm512_maskz_compress_epi32(shared, lanes);
                store(&mut effects.shared, shared_len, packed(flips));
                store(&mut effects.shared_bits, shared_len, packed(bits));
                shared_len += shared.count_ones() as usize;
                // Gathering for all lanes at once is wasteful, but ends sooner than a second pass.
                for (layer, list) in effects.further.iter_mut().enumerate().take(if few {
                    links.layers()
                } else {
                    0
                }) {
                    let places = entries.further_places(layer);
                    store_places(
                        list,
                        0,
                        first_lanes(shared_len),
                        packed(places),
                        frame,
                        masks,
                    );
                    inspect(&mut reach, shared, labels, places);
                }
            }
        }
        reach.add(valid, places);
        first += LANES;
    }
    if SHARED {
        effects.shared_len = shared_len;
        if !few {
            look_up_further(links, frame, effects, |valid, labels, places| {
                inspect(&mut reach, valid, labels, places)
            });
        }
        effects.loops_back = loops_back != 0;
    }
    effects.reaches = reach.sides(frame);
}

#[inline(never)]
#[target_feature(enable = "bmi2,popcnt,avx512f,avx512bw,avx512dq")]
pub(in crate::kernels) fn look_up_errors<const SHARED: bool>(
    links: &Links,
    positions: &[u32],
    grid: &Grid,
    frame: &Frame,
    effects: &mut Effects,
) {
    effects.begin(positions.len(), links.layers());
    let (reciprocal, shift) = (splat(grid.reciprocal), _mm512_set1_epi64(grid.shift.into()));
    let (masks, mut first, mut shared_len) = (effects.masks, 0, 0);
    while first < positions.len() {
        let valid = first_lanes(positions.len() - first);
        // SAFETY: only lanes that the slice has are read.
        let positions =
            unsafe { _mm512_maskz_loadu_epi32(valid, positions.as_ptr().add(first).cast()) };
        let quotients =
            |even_lanes| _mm512_srlv_epi64(_mm512_mul_epu32(even_lanes, reciprocal), shift);
        let rows = _mm512_mask_shuffle_epi32::<_MM_PERM_CCAA>(
            quotients(positions),
            0xaaaa,
            quotients(_mm512_srli_epi64::<32>(positions)),
        );
        // Rows, widths and strides fit 15 bits, which makes the products cheap.
        let columns = _mm512_sub_epi32(
            _mm512_add_epi32(positions, splat(grid.first_column)),
            _mm512_madd_epi16(rows, splat(grid.width)),
        );
        let bits = _mm512_add_epi32(_mm512_madd_epi16(rows, splat(grid.row_stride)), columns);
        let entries = Entries::new(links, columns, rows);
        let [second_places, first_places] = entries.links();
        // SAFETY: `begin` admitted an entry for each position, and shared_len <= first.
        unsafe {
            store(
                &mut effects.bits,
                first,
                in_ring(valid, bits, frame.own_bits, masks.bit),
            );
            store_places(
                &mut effects.places[0],
                first,
                valid,
                first_places,
                frame,
                masks,
            );
            store_places(
                &mut effects.places[1],
                first,
                valid,
                second_places,
                frame,
                masks,
            );
            if SHARED {
                let shared = _mm512_movepi32_mask(first_places) & valid;
                let flips = _mm512_or_si512(rows, _mm512_slli_epi32::<16>(columns));
                store(
                    &mut effects.shared,
                    shared_len,
                    _mm512_maskz_compress_epi32(shared, flips),
                );
                shared_len += shared.count_ones() as usize;
            }
        }
        first += LANES;
    }
    if SHARED {
        effects.shared_len = shared_len;
        look_up_further(links, frame, effects, |_, _, _| {});
    }
}

/// Stores the further places of the shared flips, and shows each group to `inspect` as its valid
/// lanes, labels and places.
#[inline]
#[target_feature(enable = "bmi2,avx512f")]
fn look_up_further(
    links: &Links,
    frame: &Frame,
    effects: &mut Effects,
    mut inspect: impl FnMut(__mmask16, __m512i, __m512i),
) {
    let (masks, len) = (effects.masks, effects.shared_len);
    for (layer, list) in effects.further[..links.layers()].iter_mut().enumerate() {
        let mut first = 0;
        // One idle round costs less than the branch that would skip it.
        loop {
            let valid = first_lanes(len - first);
            // SAFETY: first <= len, and the lists have room for a group past that.
            unsafe {
                let flips = _mm512_loadu_si512(effects.shared.as_ptr().add(first).cast());
                let labels = low_halves(flips);
                let places = Entries::new(links, _mm512_srli_epi32::<16>(flips), labels)
                    .further_places(layer);
                store_places(list, first, valid, places, frame, masks);
                inspect(valid, labels, places);
            }
            first += LANES;
            if first >= len {
                break;
            }
        }
    }
}

/// Sixteen indices into the bases of some links, and sixteen into their patterns. Each is masked
/// with its table's length less one, which `Links` keep below 2³¹.
struct Entries<'a> {
    links: &'a Links,
    lines: __m512i,
    patterns: __m512i,
}

impl<'a> Entries<'a> {
    #[inline]
    #[target_feature(enable = "avx512f")]
    fn new(links: &'a Links, lines: __m512i, indices: __m512i) -> Self {
        let lines = _mm512_and_si512(lines, splat(links.starts.len() as u32 - 1));
        let starts = match &links.runs {
            Some(runs) => runs
                .iter()
                .fold(splat(links.starts[0]), |starts, &(line, start)| {
                    let reached = _mm512_cmpge_epu32_mask(lines, splat(line));
                    _mm512_mask_mov_epi32(starts, reached, splat(start))
                }),
            // SAFETY: the lines have just been masked.
            None => unsafe { _mm512_i32gather_epi32::<4>(lines, links.starts.as_ptr().cast()) },
        };
        let last = splat(links.first.patterns.len() as u32 - 1);
        let patterns = _mm512_and_si512(_mm512_add_epi32(starts, indices), last);
        Self {
            links,
            lines,
            patterns,
        }
    }

    /// The low and the high halves of the links.
    #[inline]
    #[target_feature(enable = "avx512f")]
    fn links(&self) -> [__m512i; 2] {
        let table = &self.links.first;
        // SAFETY: the indices are within the tables.
        let gather = |lines, patterns| unsafe {
            _mm512_add_epi64(
                _mm512_i32gather_epi64::<8>(lines, table.bases.as_ptr().cast()),
                _mm512_i32gather_epi64::<8>(patterns, table.patterns.as_ptr().cast()),
            )
        };
        let lower = gather(
            _mm512_castsi512_si256(self.lines),
            _mm512_castsi512_si256(self.patterns),
        );
        let upper = gather(
            _mm512_extracti64x4_epi64::<1>(self.lines),
            _mm512_extracti64x4_epi64::<1>(self.patterns),
        );
        let even = _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
        [
            _mm512_permutex2var_epi32(lower, even, upper),
            _mm512_permutex2var_epi32(lower, _mm512_add_epi32(even, splat(1)), upper),
        ]
    }

    #[inline]
    #[target_feature(enable = "avx512f")]
    fn further_places(&self, layer: usize) -> __m512i {
        let table = &self.links.further[layer];
        // SAFETY: the indices are within the tables.
        unsafe {
            _mm512_add_epi32(
                _mm512_i32gather_epi32::<4>(self.lines, table.bases.as_ptr().cast()),
                _mm512_i32gather_epi32::<4>(self.patterns, table.patterns.as_ptr().cast()),
            )
        }
    }
}

/// The least and the greatest word that some places name.
struct Reach([__m512i; 2]);

impl Reach {
    #[inline]
    #[target_feature(enable = "avx512f")]
    fn new(frame: &Frame) -> Self {
        Self([splat(frame.own_start); 2])
    }

    #[inline]
    #[target_feature(enable = "avx512f")]
    fn add(&mut self, valid: __mmask16, places: __m512i) {
        let ([least, greatest], words) = (self.0, low_halves(places));
        self.0 = [
            _mm512_mask_min_epu32(least, valid, least, words),
            _mm512_mask_max_epu32(greatest, valid, greatest, words),
        ];
    }

    #[inline]
    #[target_feature(enable = "avx512f")]
    fn sides(&self, frame: &Frame) -> [bool; 2] {
        [
            _mm512_cmplt_epu32_mask(self.0[0], splat(frame.own_start)) != 0,
            _mm512_cmpge_epu32_mask(self.0[1], splat(frame.own_end)) != 0,
        ]
    }
}

#[inline]
#[target_feature(enable = "avx512f")]
fn low_halves(lanes: __m512i) -> __m512i {
    _mm512_and_si512(lanes, splat(0xffff))
}

/// Ring indices in the valid lanes, and the spare entry in the others.
#[inline]
#[target_feature(enable = "avx512f")]
fn in_ring(valid: __mmask16, relative: __m512i, origin: u32, mask: u32) -> __m512i {
    let indices = _mm512_add_epi32(relative, splat(origin));
    _mm512_mask_and_epi32(splat(mask + 1), valid, indices, splat(mask))
}

/// # Safety
///
/// The list must have sixteen entries of four plain bytes from `first` on.
#[inline]
#[target_feature(enable = "avx512f")]
unsafe fn store<T>(list: &mut [T], first: usize, lanes: __m512i) {
    // SAFETY: the caller's promise.
    unsafe { _mm512_storeu_si512(list.as_mut_ptr().add(first).cast(), lanes) };
}

/// # Safety
///
/// As for [`store`].
#[inline]
#[target_feature(enable = "avx512f")]
unsafe fn store_places(
    list: &mut Places,
    first: usize,
    valid: __mmask16,
    places: __m512i,
    frame: &Frame,
    masks: Masks,
) {
    let words = in_ring(valid, low_halves(places), frame.word_origin, masks.word);
    let checks = _mm512_and_si512(_mm512_srli_epi32::<16>(places), splat(masks.check));
    // SAFETY: the caller's promise.
    unsafe {
        store(&mut list.words, first, words);
        store(&mut list.checks, first, checks);
    }
}
