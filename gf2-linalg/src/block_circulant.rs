use crate::kernels::{self, Factor, LANES, Lanes, Scratch};
use crate::{BitMatrix, Error, polynomial};

/// A square matrix of circulant blocks, kept as `order` × `order` polynomials modulo
/// `x^size − 1`: `size` times smaller than its dense form. A
/// [`CirculantProduct`](crate::CirculantProduct) multiplies vectors by it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct BlockCirculant {
    order: usize,
    size: usize,
    /// Indexed by group of `LANES` rows, then column, then word; the lanes are the rows.
    entries: Vec<Lanes>,
}

impl BlockCirculant {
    /// The zero matrix of `order` × `order` blocks, each `size` × `size`.
    ///
    /// # Panics
    /// If the matrix would not fit in the address space.
    pub fn zeros(order: usize, size: usize) -> Self {
        let len = [order.div_ceil(LANES), order]
            .into_iter()
            .try_fold(size.div_ceil(64), usize::checked_mul);
        let entries = vec![Lanes::default(); len.expect("the matrix is too large")];
        Self {
            order,
            size,
            entries,
        }
    }

    /// The number of blocks along a side.
    pub fn order(&self) -> usize {
        self.order
    }

    /// The number of rows in a block.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The coefficient of `x^exponent` in an entry.
    ///
    /// # Panics
    /// Unless `row` and `column` are below the order and `exponent` is below the size.
    pub fn get(&self, row: usize, column: usize, exponent: usize) -> bool {
        self.entries[self.index(row, column, exponent)].0[row % LANES] >> (exponent % 64) & 1 == 1
    }

    /// Adds `x^exponent` to an entry.
    ///
    /// # Panics
    /// Unless `row` and `column` are below the order and `exponent` is below the size.
    pub fn flip(&mut self, row: usize, column: usize, exponent: usize) {
        let index = self.index(row, column, exponent);
        self.entries[index].0[row % LANES] ^= 1 << (exponent % 64);
    }

    /// The dense form: the first column of each block holds the coefficients of its polynomial,
    /// and each further column is the one before it, rotated down.
    pub fn to_matrix(&self) -> BitMatrix {
        let side = self.order * self.size;
        let mut transposed = BitMatrix::zeros(side, side);
        for (row, column) in self.positions() {
            let block = BitMatrix::rotations(&self.entry(row, column), self.size);
            transposed.add_block(column * self.size, row * self.size, &block);
        }
        transposed.transpose()
    }

    /// The inverse, which is block-circulant too. Takes time of the order of `order³ · size²`.
    ///
    /// # Errors
    /// [`Error::Singular`] exactly when the dense form is singular.
    pub fn inverse(&self) -> Result<Self, Error> {
        if self.entries.is_empty() {
            return Ok(self.clone());
        }
        let singular = Error::Singular {
            order: self.order * self.size,
        };
        // The odd part of the size gives a smaller modulus with the same prime factors.
        if self.odd_size() < self.size && self.folded(self.odd_size()).invert().is_none() {
            return Err(singular);
        }
        self.clone().invert().ok_or(singular)
    }

    /// Gauss–Jordan elimination in place, by column operations.
    fn invert(mut self) -> Option<Self> {
        let mut repairs = Vec::new();
        let mut pivot_column = vec![Lanes::default(); self.order.div_ceil(LANES) * self.words()];
        for pivot in 0..self.order {
            let mut donors = pivot + 1..self.order;
            let inverse = loop {
                if let Some(inverse) = polynomial::inverse(&self.entry(pivot, pivot), self.size) {
                    break inverse;
                }
                // Even an invertible matrix may have no unit in this row, so one is made. The
                // factor vanishes at just those primes of the modulus where the pivot does not:
                // the donor mends the pivot wherever it can, and spoils it nowhere.
                let donor = donors.next()?;
                let factor = self.annihilator(&self.entry(pivot, pivot));
                self.copy_column(donor, &mut pivot_column);
                self.add_to_column(pivot, &pivot_column, &factor);
                repairs.push((pivot, donor, factor));
            };
            // The identity's column takes the place of the row that is being cleared.
            self.set_entry(pivot, pivot, &[1]);
            self.copy_column(pivot, &mut pivot_column);
            (0..self.order).for_each(|row| self.set_entry(row, pivot, &[]));
            self.add_to_column(pivot, &pivot_column, &inverse);
            self.copy_column(pivot, &mut pivot_column);
            for column in (0..self.order).filter(|&column| column != pivot) {
                let factor = self.entry(pivot, column);
                self.set_entry(pivot, column, &[]);
                self.add_to_column(column, &pivot_column, &factor);
            }
        }
        // This is the inverse of the repaired matrix; a repair of columns there is one of rows here.
        let mut transposed = self.transposed();
        for (pivot, donor, factor) in repairs.into_iter().rev() {
            transposed.copy_column(pivot, &mut pivot_column);
            transposed.add_to_column(donor, &pivot_column, &factor);
        }
        Some(transposed.transposed())
    }

    /// The product of the distinct prime factors of the modulus that do not divide `entry`.
    fn annihilator(&self, entry: &[u64]) -> Vec<u64> {
        let odd = self.odd_size();
        let mut factor = polynomial::annihilator(&polynomial::fold(entry, self.size, odd), odd);
        factor.resize(self.words(), 0);
        factor
    }

    fn copy_column(&self, column: usize, out: &mut [Lanes]) {
        let words = self.words();
        for (out, group) in out
            .chunks_mut(words)
            .zip(self.entries.chunks(self.order * words))
        {
            out.copy_from_slice(&group[column * words..][..words]);
        }
    }

    fn add_to_column(&mut self, column: usize, source: &[Lanes], factor: &[u64]) {
        if factor.iter().all(|&word| word == 0) {
            return;
        }
        let words = self.words();
        let (no_entries, no_addends) = (vec![Lanes::default(); words], vec![0; words]);
        let factor = Factor {
            entries: &no_entries,
            addends: factor,
        };
        let mut scratch = Scratch::new(1, words);
        for (source, group) in source
            .chunks(words)
            .zip(self.entries.chunks_mut(self.order * words))
        {
            let target = &mut group[column * words..][..words];
            let source = Factor {
                entries: source,
                addends: &no_addends,
            };
            kernels::cyclic_dot([source, factor], self.size, &mut scratch, target);
        }
    }

    fn transposed(&self) -> Self {
        self.mapped(self.size, |row, column| self.entry(column, row))
    }

    /// The image modulo `x^size − 1`, for a divisor of the size.
    fn folded(&self, size: usize) -> Self {
        self.mapped(size, |row, column| {
            polynomial::fold(&self.entry(row, column), self.size, size)
        })
    }

    fn mapped(&self, size: usize, entry: impl Fn(usize, usize) -> Vec<u64>) -> Self {
        let mut out = Self::zeros(self.order, size);
        self.positions()
            .for_each(|(row, column)| out.set_entry(row, column, &entry(row, column)));
        out
    }

    pub(crate) fn entry(&self, row: usize, column: usize) -> Vec<u64> {
        let words = &self.entries[self.start(row, column)..][..self.words()];
        words.iter().map(|lanes| lanes.0[row % LANES]).collect()
    }

    /// Words that `polynomial` lacks are zero.
    fn set_entry(&mut self, row: usize, column: usize, polynomial: &[u64]) {
        let start = self.start(row, column);
        for word in 0..self.words() {
            self.entries[start + word].0[row % LANES] = polynomial.get(word).copied().unwrap_or(0);
        }
    }

    fn positions(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.order).flat_map(|row| (0..self.order).map(move |column| (row, column)))
    }

    fn words(&self) -> usize {
        self.size.div_ceil(64)
    }

    fn odd_size(&self) -> usize {
        self.size >> self.size.trailing_zeros()
    }

    fn start(&self, row: usize, column: usize) -> usize {
        (row / LANES * self.order + column) * self.words()
    }

    fn index(&self, row: usize, column: usize, exponent: usize) -> usize {
        let Self { order, size, .. } = *self;
        assert!(
            row < order && column < order && exponent < size,
            "({row}, {column}, {exponent}) is outside a matrix of order {order} and size {size}"
        );
        self.start(row, column) + exponent / 64
    }
}
