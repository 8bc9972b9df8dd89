//! Rows to and from bytes. Bits are mirrored in a pass of their own, which the compiler vectorises.

use std::ops::Range;

use crate::BitMatrix;
use crate::bits::{low_mask, window};
use crate::kernels::words::load_padded;

#[inline(always)]
pub(in crate::kernels) fn read_stream(
    matrix: &mut BitMatrix,
    columns: Range<usize>,
    bytes: &[u8],
    offset: usize,
) {
    let stride = matrix.words_per_row();
    read_rows(matrix.words_mut(), stride, columns, bytes, offset);
}

/// For the rows of `stride` words in `out`.
#[inline(always)]
pub(in crate::kernels) fn read_rows(
    out: &mut [u64],
    stride: usize,
    columns: Range<usize>,
    bytes: &[u8],
    offset: usize,
) {
    let words = columns.start / 64..columns.end.div_ceil(64);
    let skipped = columns.start % 64;
    let last_mask = !0 << (64 * words.end - columns.end);
    let read = |byte: usize, bit: usize| {
        let word = |start| u64::from_be_bytes(load_padded(bytes, start));
        // The two terms agree where they overlap.
        word(byte) << bit | word(byte + 1) >> (8 - bit)
    };
    if words.len() < stride {
        out.fill(0);
    }
    for (index, row) in out.chunks_exact_mut(stride).enumerate() {
        let position = offset + index * columns.len();
        let row = &mut row[words.clone()];
        row[0] = read(position / 8, position % 8) >> skipped;
        let rest = position + 64 - skipped;
        for (index, word) in row[1..].iter_mut().enumerate() {
            *word = read(rest / 8 + 8 * index, rest % 8);
        }
        row[row.len() - 1] &= last_mask;
    }
    for word in out {
        *word = word.reverse_bits();
    }
}

#[inline(always)]
pub(in crate::kernels) fn write_stream(
    matrix: &BitMatrix,
    columns: Range<usize>,
    bytes: &mut [u8],
    offset: usize,
) {
    write_rows(
        matrix.words(),
        matrix.words_per_row(),
        columns,
        bytes,
        offset,
    );
}

/// For the rows of `stride` words in `words`.
#[inline(always)]
pub(in crate::kernels) fn write_rows(
    words: &[u64],
    stride: usize,
    columns: Range<usize>,
    bytes: &mut [u8],
    offset: usize,
) {
    let mut pending = u64::from(bytes[0].reverse_bits()) & low_mask(offset);
    let mut filled = offset;
    let mut written = 0;
    let mut push = |bits: u64, count: usize| {
        pending |= bits << filled;
        if filled + count >= 64 {
            bytes[written..written + 8].copy_from_slice(&pending.to_le_bytes());
            written += 8;
            pending = bits >> 1 >> (63 - filled);
        }
        filled = (filled + count) % 64;
    };
    let head = columns.len().min(columns.start.wrapping_neg() % 64);
    let whole = (columns.start + head) / 64..columns.end / 64;
    let tail = (columns.len() - head) % 64;
    for row in words.chunks_exact(stride) {
        if head > 0 {
            push(window(row, columns.start) & low_mask(head), head);
        }
        for &word in &row[whole.clone()] {
            push(word, 64);
        }
        if tail > 0 {
            push(row[whole.end] & low_mask(tail), tail);
        }
    }
    bytes[written..].copy_from_slice(&pending.to_le_bytes()[..filled.div_ceil(8)]);
    for byte in bytes {
        *byte = byte.reverse_bits();
    }
}

#[inline(always)]
pub(in crate::kernels) fn append_stream(
    matrix: &BitMatrix,
    columns: Range<usize>,
    bytes: &mut Vec<u8>,
    offset: usize,
) {
    let room = grow(bytes, offset + matrix.rows() * columns.len());
    write_stream(matrix, columns, room, offset);
}

/// Room for this many bits, from the last of `bytes` on.
#[inline(always)]
pub(in crate::kernels) fn grow(bytes: &mut Vec<u8>, bits: usize) -> &mut [u8] {
    let start = bytes.len() - 1;
    bytes.resize(start + bits.div_ceil(8), 0);
    &mut bytes[start..]
}

#[inline(always)]
pub(in crate::kernels) fn set_columns(
    matrix: &mut BitMatrix,
    columns: Range<usize>,
    [low, high]: [&[u32]; 2],
) {
    let (mask, shift, stride) = (
        low_mask(columns.len()),
        columns.start % 64,
        matrix.words_per_row(),
    );
    let values = low
        .iter()
        .zip(high)
        .map(|(&low, &high)| u64::from(low) | u64::from(high) << 32);
    let overwrite = |word: &mut u64, bits: u64, mask: u64| *word ^= (*word ^ bits) & mask;
    let words = &mut matrix.words_mut()[columns.start / 64..];
    if stride == 1 {
        for (word, value) in words.iter_mut().zip(values) {
            overwrite(word, value << shift, mask << shift);
        }
    } else if shift + columns.len() <= 64 {
        for (row, value) in words.chunks_mut(stride).zip(values) {
            overwrite(&mut row[0], value << shift, mask << shift);
        }
    } else {
        for (row, value) in words.chunks_mut(stride).zip(values) {
            overwrite(&mut row[0], value << shift, mask << shift);
            overwrite(&mut row[1], value >> (64 - shift), mask >> (64 - shift));
        }
    }
}
