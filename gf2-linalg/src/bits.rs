//! Bit strings packed in words, least significant bit first.

/// A word whose `count` lowest bits are set; all of them from 64 up.
#[inline]
pub(crate) fn low_mask(count: usize) -> u64 {
    if count < 64 { (1 << count) - 1 } else { !0 }
}

/// The 64 bits from `start` on, with zeros past the end.
#[inline]
pub(crate) fn window(words: &[u64], start: usize) -> u64 {
    let word = |index| u128::from(words.get(index).copied().unwrap_or(0));
    ((word(start / 64) | word(start / 64 + 1) << 64) >> (start % 64)) as u64
}

/// Adds `len` bits of `source`, starting at `from`, to those of `target` starting at `to`.
#[inline]
pub(crate) fn add_bits(target: &mut [u64], to: usize, source: &[u64], from: usize, len: usize) {
    if len == 0 {
        return;
    }
    let head = len.min(64 - to % 64);
    target[to / 64] ^= (window(source, from) & low_mask(head)) << (to % 64);
    let rest = &mut target[to / 64 + 1..(to + len).div_ceil(64)];
    for (index, word) in rest.iter_mut().enumerate() {
        let done = head + 64 * index;
        *word ^= window(source, from + done) & low_mask(len - done);
    }
}

/// Adds `source` to `target`, as far as the shorter goes.
#[inline]
pub(crate) fn add_words(target: &mut [u64], source: &[u64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target ^= source;
    }
}

/// The positions of the set bits, in increasing order.
#[inline]
pub(crate) fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        position
    })
}
