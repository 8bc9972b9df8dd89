//! Building and reading tables of the roots of a family of equations.

use crate::kernels::Lanes;

/// Two numbers in one table entry, so that one look-up fetches both.
pub(super) fn pack(low: u16, high: u16) -> u32 {
    u32::from(low) | u32::from(high) << 16
}

#[inline(always)]
pub(super) fn unpack<L: Lanes>(entry: L) -> [L; 2] {
    [entry.and(L::splat(0xffff)), entry.shift_right(L::splat(16))]
}

/// The equations that have `N` roots, with the logarithms of those roots.
///
/// α^i solves the equation numbered `equations[i]`, which is at most `equations.len()`.
pub(super) fn split_equations<const N: usize>(equations: &[u16]) -> Vec<(u16, [u16; N])> {
    let mut counts = vec![0u8; equations.len() + 1];
    for &equation in equations {
        counts[usize::from(equation)] += 1;
    }
    let mut roots: Vec<_> = (0..equations.len() as u16)
        .filter(|&root| usize::from(counts[usize::from(equations[usize::from(root)])]) == N)
        .collect();
    roots.sort_by_key(|&root| equations[usize::from(root)]);
    let (groups, _) = roots.as_chunks::<N>();
    let numbered = groups
        .iter()
        .map(|&group| (equations[usize::from(group[0])], group));
    numbered.collect()
}
