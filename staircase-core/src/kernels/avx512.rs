//! Kernels for AVX-512.

use std::arch::x86_64::*;

use bch_codes::ErrorLocation;

use super::{Collected, Effects, Frame, Grid, LANES, Layer, SyndromeRing, portable};

/// Up to this many flips, plain loads finish before two dependent gathers would.
const FEW: usize = 32;

// A flip is loaded and stored as one lane, with its label in the low half.
const _: () = assert!(size_of::<ErrorLocation>() == 4);

#[target_feature(
    enable = "bmi1,bmi2,lzcnt,popcnt,avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi2,avx512vpopcntdq"
)]
pub(super) fn run<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[target_feature(enable = "popcnt,avx512f,avx512bw,avx512vl,avx512vbmi2")]
pub(super) fn collect_changed(
    ring: SyndromeRing<'_>,
    words: usize,
    collected: Collected<'_>,
) -> usize {
    let SyndromeRing {
        settled,
        pending,
        limb_stride,
    } = ring;
    let Collected {
        labels,
        syndromes,
        limbs,
    } = collected;
    let (room, end) = (labels.len(), (limbs - 1) * limb_stride + words);
    assert!(words.is_multiple_of(LANES) && words <= room && limbs * room <= syndromes.len());
    assert!(end <= settled.len() && end <= pending.len());
    // Many visits find nothing pending.
    let mut any = _mm512_setzero_si512();
    for limb in 0..limbs {
        for group in pending[limb * limb_stride..][..words]
            .as_chunks::<LANES>()
            .0
        {
            // SAFETY: a group is one vector long.
            any = _mm512_or_si512(any, unsafe { _mm512_loadu_si512(group.as_ptr().cast()) });
        }
    }
    if _mm512_test_epi32_mask(any, any) == 0 {
        return 0;
    }
    let (settled, pending) = (settled.as_mut_ptr(), pending.as_mut_ptr());
    let (labels, syndromes) = (labels.as_mut_ptr(), syndromes.as_mut_ptr());

    let collect = |limbs: usize| {
        let mut numbers = _mm256_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
        let mut count = 0;
        for first in (0..words).step_by(LANES) {
            let (mut changed, mut failing) = (_mm512_setzero_si512(), _mm512_setzero_si512());
            for at in (0..limbs).map(|limb| limb * limb_stride + first) {
                // SAFETY: at + LANES <= end, which both rings reach.
                unsafe {
                    let change = _mm512_loadu_si512(pending.add(at).cast());
                    let syndrome =
                        _mm512_xor_si512(change, _mm512_loadu_si512(settled.add(at).cast()));
                    _mm512_storeu_si512(settled.add(at).cast(), syndrome);
                    _mm512_storeu_si512(pending.add(at).cast(), _mm512_setzero_si512());
                    changed = _mm512_or_si512(changed, change);
                    failing = _mm512_or_si512(failing, syndrome);
                }
            }
            let listed = _mm512_mask_test_epi32_mask(
                _mm512_test_epi32_mask(changed, changed),
                failing,
                failing,
            );
            // SAFETY: count <= first, so count + LANES <= words <= room, the length of the labels
            // and of each plane; the loads are those of the loop above.
            unsafe {
                _mm256_storeu_si256(
                    labels.add(count).cast(),
                    _mm256_maskz_compress_epi16(listed, numbers),
                );
                for limb in 0..limbs {
                    let syndrome = if limbs == 1 {
                        failing
                    } else {
                        _mm512_loadu_si512(settled.add(limb * limb_stride + first).cast())
                    };
                    _mm512_storeu_si512(
                        syndromes.add(limb * room + count).cast(),
                        _mm512_maskz_compress_epi32(listed, syndrome),
                    );
                }
            }
            count += listed.count_ones() as usize;
            numbers = _mm256_add_epi16(numbers, _mm256_set1_epi16(LANES as i16));
        }
        count
    };
    // The common widths get loops of their own.
    match limbs {
        1 => collect(1),
        2 => collect(2),
        _ => collect(limbs),
    }
}

#[target_feature(enable = "bmi2,popcnt,avx512f,avx512dq")]
pub(super) fn look_up(layer: &Layer, flips: &[ErrorLocation], frame: Frame, effects: &mut Effects) {
    if flips.len() <= FEW {
        return portable::look_up_few(layer, flips, frame, effects);
    }
    effects.begin(frame, flips.len(), 1);
    let (mut writer, mut loops_back) = (Writer::new(effects), 0);
    let own_words = splat(frame.own_words.wrapping_sub(frame.word_origin) & frame.word_mask);
    for (group, flips) in flips.chunks(LANES).enumerate() {
        let valid = first_lanes(flips.len());
        // SAFETY: only the lanes that the chunk has are read.
        let flips = unsafe { _mm512_maskz_loadu_epi32(valid, flips.as_ptr().cast()) };
        let [bits, places] = gather(
            layer,
            _mm512_srli_epi32::<16>(flips),
            _mm512_and_si512(flips, splat(0xffff)),
        );
        // SAFETY: the group starts among the entries that `begin` admitted, and comes once.
        unsafe { writer.write(group * LANES, valid, flips, bits, [places]) };
        let distance = _mm512_sub_epi32(places, _mm512_add_epi32(flips, own_words));
        loops_back |=
            _mm512_mask_testn_epi32_mask(valid, distance, splat(frame.word_mask & 0xffff));
    }
    (effects.shared_len, effects.loops_back) = (writer.shared_len, loops_back != 0);
}

#[target_feature(enable = "bmi2,popcnt,avx512f,avx512dq")]
pub(super) fn look_up_errors(
    layer: &Layer,
    positions: &[u32],
    grid: Grid,
    frame: Frame,
    effects: &mut Effects,
) {
    effects.begin(frame, positions.len(), 2);
    let mut writer = Writer::new(effects);
    let (reciprocal, shift) = (splat(grid.reciprocal), _mm512_set1_epi64(grid.shift.into()));
    for (group, positions) in positions.chunks(LANES).enumerate() {
        let valid = first_lanes(positions.len());
        // SAFETY: only the lanes that the chunk has are read.
        let positions = unsafe { _mm512_maskz_loadu_epi32(valid, positions.as_ptr().cast()) };
        let quotients =
            |even_lanes| _mm512_srlv_epi64(_mm512_mul_epu32(even_lanes, reciprocal), shift);
        let rows = _mm512_mask_shuffle_epi32::<_MM_PERM_CCAA>(
            quotients(positions),
            0xaaaa,
            quotients(_mm512_srli_epi64::<32>(positions)),
        );
        let columns = _mm512_sub_epi32(
            _mm512_add_epi32(positions, splat(grid.first_column)),
            _mm512_mullo_epi32(rows, splat(grid.width)),
        );
        let bits = _mm512_add_epi32(_mm512_mullo_epi32(rows, splat(grid.row_stride)), columns);
        let [second, first] = gather(layer, columns, rows);
        let flips = _mm512_or_si512(rows, _mm512_slli_epi32::<16>(columns));
        // SAFETY: the group starts among the entries that `begin` admitted, and comes once.
        unsafe { writer.write(group * LANES, valid, flips, bits, [first, second]) };
    }
    effects.shared_len = writer.shared_len;
}

#[inline]
#[target_feature(enable = "avx512f")]
fn splat(value: u32) -> __m512i {
    _mm512_set1_epi32(value as i32)
}

#[inline]
fn first_lanes(count: usize) -> __mmask16 {
    ((1u32 << count) - 1) as u16
}

/// The low and the high halves of sixteen links.
#[inline]
#[target_feature(enable = "avx512f")]
fn gather(layer: &Layer, lines: __m512i, indices: __m512i) -> [__m512i; 2] {
    let lines = _mm512_and_si512(lines, splat(layer.bases.len() as u32 - 1));
    // SAFETY: each index is masked with its table's length less one, which a `Layer` keeps below 2³¹.
    let (lower, upper) = unsafe {
        let starts = match &layer.runs {
            Some(runs) => {
                runs.iter()
                    .fold(splat(layer.starts[0]), |starts, &(first_line, start)| {
                        _mm512_mask_mov_epi32(
                            starts,
                            _mm512_cmpge_epu32_mask(lines, splat(first_line)),
                            splat(start),
                        )
                    })
            }
            None => _mm512_i32gather_epi32::<4>(lines, layer.starts.as_ptr().cast()),
        };
        let entries = _mm512_and_si512(
            _mm512_add_epi32(starts, indices),
            splat(layer.patterns.len() as u32 - 1),
        );
        let links = |lines, entries| {
            let bases = _mm512_i32gather_epi64::<8>(lines, layer.bases.as_ptr().cast());
            _mm512_add_epi64(
                bases,
                _mm512_i32gather_epi64::<8>(entries, layer.patterns.as_ptr().cast()),
            )
        };
        (
            links(
                _mm512_castsi512_si256(lines),
                _mm512_castsi512_si256(entries),
            ),
            links(
                _mm512_extracti64x4_epi64::<1>(lines),
                _mm512_extracti64x4_epi64::<1>(entries),
            ),
        )
    };
    let even = _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
    [
        _mm512_permutex2var_epi32(lower, even, upper),
        _mm512_permutex2var_epi32(lower, _mm512_add_epi32(even, splat(1)), upper),
    ]
}

/// Fills an [`Effects`] a vector at a time.
struct Writer {
    frame: Frame,
    bits: *mut u32,
    words: [*mut u32; 2],
    checks: [*mut u32; 2],
    shared: *mut ErrorLocation,
    shared_len: usize,
}

impl Writer {
    #[inline]
    fn new(effects: &mut Effects) -> Self {
        Self {
            frame: effects.frame,
            bits: effects.bits.as_mut_ptr(),
            words: effects.words.each_mut().map(|words| words.as_mut_ptr()),
            checks: effects.checks.each_mut().map(|checks| checks.as_mut_ptr()),
            shared: effects.shared.as_mut_ptr(),
            shared_len: 0,
        }
    }

    /// # Safety
    ///
    /// The effects must be alive, and `first` below their capacity and at least the number of
    /// flips written before.
    #[inline]
    #[target_feature(enable = "popcnt,avx512f,avx512dq")]
    unsafe fn write<const PLACES: usize>(
        &mut self,
        first: usize,
        valid: __mmask16,
        flips: __m512i,
        bits: __m512i,
        places: [__m512i; PLACES],
    ) {
        let in_ring = |relative, origin, mask| {
            _mm512_and_si512(_mm512_add_epi32(relative, splat(origin)), splat(mask))
        };
        let Frame {
            bit_origin,
            bit_mask,
            word_origin,
            word_mask,
            check_mask,
            ..
        } = self.frame;
        let shared = _mm512_movepi32_mask(places[0]) & valid;
        // SAFETY: each vector has a whole group of room past its capacity, and shared_len <= first.
        unsafe {
            _mm512_storeu_si512(
                self.bits.add(first).cast(),
                in_ring(bits, bit_origin, bit_mask),
            );
            for (index, places) in places.into_iter().enumerate() {
                let words = in_ring(
                    _mm512_and_si512(places, splat(0xffff)),
                    word_origin,
                    word_mask,
                );
                _mm512_storeu_si512(self.words[index].add(first).cast(), words);
                let checks = _mm512_and_si512(_mm512_srli_epi32::<16>(places), splat(check_mask));
                _mm512_storeu_si512(self.checks[index].add(first).cast(), checks);
            }
            _mm512_storeu_si512(
                self.shared.add(self.shared_len).cast(),
                _mm512_maskz_compress_epi32(shared, flips),
            );
        }
        self.shared_len += shared.count_ones() as usize;
    }
}
