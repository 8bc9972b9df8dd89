//! Which stages a sweep needs to visit.

use super::state::Time;

/// Sets of stages, as a bit for each age: the number of newer stages in the window.
#[derive(Debug, Clone, Copy)]
pub(super) struct Schedule {
    /// The stages where a visit might find something to do.
    disturbed: u64,
    /// The stages that are part of the code.
    present: u64,
    newest: Time,
    time_mask: Time,
    /// The older neighbours of age 0, and the newer ones of age 63.
    neighbours: [u64; 2],
}

impl Schedule {
    pub(super) fn new(memory: usize, slots: usize) -> Self {
        Self {
            disturbed: 0,
            present: 0,
            newest: 0,
            time_mask: slots - 1,
            neighbours: [((1 << memory) - 1) << 1, !(u64::MAX >> memory) >> 1],
        }
    }

    #[inline(always)]
    pub(super) fn add_stage(&mut self, time: Time, present: bool) {
        self.disturbed = self.disturbed << 1 | 1;
        self.present = self.present << 1 | u64::from(present);
        self.newest = time;
    }

    /// The present ones among the newest `count` stages.
    #[inline(always)]
    pub(super) fn sweep(&self, count: usize) -> u64 {
        self.present & !u64::MAX.unbounded_shl(count as u32)
    }

    /// The age of the newest disturbed stage of a sweep, which goes on past it.
    #[inline(always)]
    pub(super) fn next(&mut self, sweep: &mut u64) -> Option<usize> {
        let age = std::num::NonZero::new(self.disturbed & *sweep)?.trailing_zeros();
        self.disturbed ^= 1 << age;
        *sweep &= !1 << age;
        Some(age as usize)
    }

    /// Stages that are yet to come count as very old, and no sweep has them.
    #[inline(always)]
    pub(super) fn disturb(&mut self, time: Time) {
        let age = self.newest.wrapping_sub(time) & self.time_mask;
        self.disturbed |= 1u64.unbounded_shl(age as u32);
    }

    /// Disturbs the older and the newer stages that share bits with this one, where `sides` says so.
    #[inline(always)]
    pub(super) fn disturb_neighbours(&mut self, age: usize, sides: [bool; 2]) {
        let [older, newer] = [0, 1].map(|side| self.neighbours[side] * u64::from(sides[side]));
        self.disturbed |= older << age | newer >> (63 - age);
    }
}
