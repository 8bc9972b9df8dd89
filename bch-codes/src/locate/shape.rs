use crate::Field;

/// The parameters of a code, and the syndrome format that follows from them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub(crate) field: Field,
    pub(crate) radius: usize,
    /// The length without the extension bit, and so that bit's position.
    pub(crate) cyclic_length: usize,
    pub(crate) extended: bool,
    pub(crate) reciprocal: bool,
}

impl Shape {
    /// The number of syndrome bits before the overall parity.
    #[inline]
    pub(crate) fn power_sum_bits(&self) -> usize {
        self.radius * self.field.degree() as usize
    }

    #[inline]
    pub(crate) fn syndrome_bits(&self) -> usize {
        self.power_sum_bits() + usize::from(self.extended)
    }

    #[inline]
    pub(crate) fn limbs(&self) -> usize {
        self.syndrome_bits().div_ceil(32)
    }

    /// Maps a position to the logarithm of its locator, and back.
    pub(crate) fn mirror(&self, index: usize) -> usize {
        if self.reciprocal {
            index
        } else {
            self.cyclic_length - 1 - index
        }
    }

    /// Adds the syndrome of an error at `position`.
    pub(crate) fn add_error(&self, position: usize, syndrome: &mut [u32]) {
        let mut add = |offset: usize, value: u16| {
            let wide = u64::from(value) << (offset % 32);
            syndrome[offset / 32] ^= wide as u32;
            if wide >> 32 != 0 {
                syndrome[offset / 32 + 1] ^= (wide >> 32) as u32;
            }
        };
        if position < self.cyclic_length {
            for index in 0..self.radius {
                let log = (2 * index + 1) * self.mirror(position) % self.field.period();
                add(index * self.field.degree() as usize, self.field.power(log));
            }
        }
        if self.extended {
            add(self.power_sum_bits(), 1);
        }
    }
}
