//! Tables of a few m-bit numbers an entry, packed so that one look-up fetches several.

use crate::Field;
use crate::kernels::{Lanes, Table};

pub(super) struct Tuples<const N: usize> {
    degree: u32,
    /// Plane p holds word p of each entry. Spare planes are never read.
    planes: [Table; N],
}

const fn fits_three(degree: u32) -> bool {
    3 * degree <= u32::BITS
}

impl<const N: usize> Tuples<N> {
    pub(super) fn new(field: &Field, entries: &[[u16; N]]) -> Self {
        let degree = field.degree();
        let per_word = if fits_three(degree) { 3 } else { 2 };
        let pack = |numbers: &[u16]| {
            let numbers = numbers.iter().rev();
            numbers.fold(0, |word, &number| word << degree | u32::from(number))
        };
        let planes = std::array::from_fn(|plane| {
            let words = entries
                .iter()
                .map_while(|entry| entry.chunks(per_word).nth(plane));
            words.map(pack).chain([0]).collect()
        });
        Self { degree, planes }
    }

    /// The entry at each lane's index; zeros for an index past the end.
    #[inline(always)]
    pub(super) fn get<L: Lanes>(&self, index: L) -> [L; N] {
        if N <= 2 || fits_three(self.degree) {
            self.unpack(index, 3)
        } else {
            self.unpack(index, 2)
        }
    }

    #[inline(always)]
    fn unpack<L: Lanes>(&self, index: L, per_word: usize) -> [L; N] {
        let mut numbers = [index; N];
        let mut word = index;
        for (slot, number) in numbers.iter_mut().enumerate() {
            word = match slot % per_word {
                0 => index.look_up(&self.planes[slot / per_word]),
                _ => word.shift_right(L::splat(self.degree)),
            };
            *number = word.and(L::splat((1 << self.degree) - 1));
        }
        numbers
    }
}

/// Inverts a map from logarithms to keys below `keys`: the `N` logarithms that go to each key, if
/// there are that many. No key may have more.
pub(super) fn preimages<const N: usize>(
    keys: usize,
    pairs: impl Iterator<Item = (usize, usize)>,
) -> impl Iterator<Item = Option<[u16; N]>> {
    let mut lists = vec![(0u16, [0; N]); keys];
    pairs.for_each(|(log, key)| {
        let (count, logs) = &mut lists[key];
        logs[usize::from(*count)] = log as u16;
        *count += 1;
    });
    lists
        .into_iter()
        .map(|(count, logs)| (usize::from(count) == N).then_some(logs))
}
