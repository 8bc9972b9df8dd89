//! The linear maps from packed bytes to parities and to syndromes.

use std::sync::OnceLock;

use bitvec::prelude::*;
use gf2_linalg::{BitMatrix, Projection};

use crate::BchCode;

/// A code whose syndrome matrix has more bits than this uses long division, which needs no tables.
const MATRIX_LIMIT: usize = 1 << 23;

/// Prepared on first use, since many users only ever decode syndromes.
#[derive(Default)]
pub(crate) struct ByteMaps {
    parity: OnceLock<Projection>,
    /// Of the message and of the parity.
    syndrome: OnceLock<[Projection; 2]>,
}

impl BchCode {
    fn has_byte_maps(&self) -> bool {
        self.length() <= MATRIX_LIMIT / self.syndrome_bits()
    }

    /// Writes the parity of each message, using `planes` as working space.
    pub(crate) fn write_parities(
        &self,
        messages: &[u8],
        parities: &mut [u8],
        planes: &mut Vec<u32>,
    ) {
        let (message_bytes, parity_bytes) = (self.message_bytes(), self.parity_bytes());
        let count = messages.len() / message_bytes;
        if !self.has_byte_maps() {
            let parities = parities.chunks_exact_mut(parity_bytes);
            for (message, parity) in messages.chunks_exact(message_bytes).zip(parities) {
                self.divide(message, parity);
            }
            return;
        }
        let projection = self.0.byte_maps.parity.get_or_init(|| {
            // Reversed within bytes, so that the bytes of a limb are those of the parity.
            let matrix = self.parity_matrix();
            let weights = BitMatrix::from_fn(matrix.rows(), 8 * parity_bytes, |row, bit| {
                (bit ^ 7) < matrix.columns() && matrix.get(row, bit ^ 7)
            });
            Projection::new(&weights)
        });
        planes.clear();
        planes.resize(count * projection.limbs(), 0);
        projection.add_byte_rows(messages, message_bytes, planes);
        for (plane, offset) in planes.chunks_exact(count).zip((0..).step_by(4)) {
            match parity_bytes - offset {
                1 => scatter::<1>(plane, parities, offset, parity_bytes),
                2 => scatter::<2>(plane, parities, offset, parity_bytes),
                3 => scatter::<3>(plane, parities, offset, parity_bytes),
                _ => scatter::<4>(plane, parities, offset, parity_bytes),
            }
        }
    }

    /// Makes `planes` the syndromes of the words, with no spare entries.
    pub(crate) fn write_syndromes(&self, messages: &[u8], parities: &[u8], planes: &mut Vec<u32>) {
        let (message_bytes, parity_bytes) = (self.message_bytes(), self.parity_bytes());
        let count = messages.len() / message_bytes;
        planes.clear();
        planes.resize(count * self.0.shape.limbs(), 0);
        if !self.has_byte_maps() {
            let words = messages
                .chunks_exact(message_bytes)
                .zip(parities.chunks_exact(parity_bytes));
            for (item, (message, parity)) in words.enumerate() {
                let entries = planes[item..].iter_mut().step_by(count);
                for (entry, limb) in entries.zip(self.syndrome_by_division(message, parity)) {
                    *entry = limb;
                }
            }
            return;
        }
        let [of_message, of_parity] = self.0.byte_maps.syndrome.get_or_init(|| {
            let matrix = self.position_syndromes();
            [0..self.dimension(), self.dimension()..self.length()]
                .map(|rows| Projection::new(&matrix.submatrix(rows, 0..matrix.columns())))
        });
        of_message.add_byte_rows(messages, message_bytes, planes);
        of_parity.add_byte_rows(parities, parity_bytes, planes);
    }

    fn divide(&self, message: &[u8], parity: &mut [u8]) {
        let message = &message.view_bits::<Msb0>()[..self.dimension()];
        parity.fill(0);
        let parity = &mut parity.view_bits_mut::<Msb0>()[..self.redundancy()];
        for (index, bit) in self.0.cyclic.parity(message).enumerate() {
            parity.set(index, bit);
        }
        if self.is_extended() {
            let weight = message.count_ones() + parity.count_ones();
            parity.set(self.redundancy() - 1, weight % 2 == 1);
        }
    }

    /// A word has the syndrome of its difference from the codeword with the same message.
    fn syndrome_by_division(&self, message: &[u8], parity: &[u8]) -> Vec<u32> {
        let mut difference = vec![0; parity.len()];
        self.divide(message, &mut difference);
        let difference = &mut difference.view_bits_mut::<Msb0>()[..self.redundancy()];
        *difference ^= parity.view_bits::<Msb0>();
        let mut syndrome = vec![0; self.0.shape.limbs()];
        for index in difference.iter_ones() {
            self.0
                .shape
                .add_error(self.dimension() + index, &mut syndrome);
        }
        syndrome
    }
}

/// Copies the first `BYTES` bytes of each limb to `offset` in its row.
fn scatter<const BYTES: usize>(plane: &[u32], rows: &mut [u8], offset: usize, row_bytes: usize) {
    for (limb, row) in plane.iter().zip(rows.chunks_exact_mut(row_bytes)) {
        row[offset..][..BYTES].copy_from_slice(&limb.to_le_bytes()[..BYTES]);
    }
}
