//! The tables that a look-up reads.

/// One consequence of a flip, as [`Links`] hold it. The high half is a *place*: a word, counted
/// from the frame's origin, and the parity-check column that its syndrome takes. The low half is the
/// bit, or in the links of a block a second place.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Link(pub u64);

impl Link {
    /// In the high place: the bit lies in further places.
    pub(crate) const MORE: u32 = 1 << 31;
    /// Check columns are numbered below this.
    pub(crate) const CHECKS: usize = 1 << 15;

    pub(crate) fn new(low: u32, place: u32) -> Self {
        Self(u64::from(low) | u64::from(place) << 32)
    }

    /// Check 0 is the zero column: a place with it is no place.
    pub(crate) fn place(word: usize, check: usize) -> u32 {
        (word | check << 16) as u32
    }

    #[inline(always)]
    pub(crate) fn low(self) -> u32 {
        self.0 as u32
    }

    #[inline(always)]
    pub(crate) fn high(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline(always)]
    pub(crate) fn has_more(self) -> bool {
        self.high() & Self::MORE != 0
    }
}

/// All that flips change: for a block by (column, row), for a stage by (position, word). Those are
/// a *line* and an *index* along it.
///
/// Every bit has a [`Link`]. Where that says so, the bit has a place in each `further` table too.
///
/// An entry is a base for its line plus a pattern along it. In a regular layout nearly all lines
/// share a few patterns, so a table has the size of a word and not of a block, and stays in cache.
/// An irregular line simply gets a pattern of its own.
#[derive(Debug)]
pub(crate) struct Links {
    /// Where each line's pattern starts. It is as long as all bases, and all patterns are equally
    /// long; both lengths are powers of two.
    pub(super) starts: Vec<u32>,
    /// Where `starts` changes, as (line, start), if it does so only a few times: comparing with
    /// those is quicker than a gather.
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    pub(super) runs: Option<[(u32, u32); 3]>,
    pub(super) first: Table<u64>,
    pub(super) further: Vec<Table<u32>>,
}

#[derive(Debug, Default)]
pub(crate) struct Table<T> {
    pub bases: Vec<T>,
    pub patterns: Vec<T>,
}

impl Links {
    /// Line i has the entries `bases[i] + patterns[starts[i]..]` of each table: links in the first,
    /// and places in the low halves of the others.
    pub(crate) fn new(mut starts: Vec<u32>, tables: &[Table<u64>]) -> Self {
        let mut changes = (1..)
            .zip(starts.windows(2))
            .filter(|(_, pair)| pair[0] != pair[1])
            .map(|(line, pair)| (line, pair[1]));
        let runs = Some([(); 3].map(|()| changes.next().unwrap_or((u32::MAX, 0))))
            .filter(|_| changes.next().is_none());
        let [lines, entries] =
            [starts.len(), tables[0].patterns.len()].map(usize::next_power_of_two);
        assert!(lines.max(entries) <= 1 << 31, "gathers take signed indices");
        starts.resize(lines, 0);
        let further = tables[1..]
            .iter()
            .map(|table| table.padded(lines, entries, |place| place as u32));
        Self {
            starts,
            runs,
            first: tables[0].padded(lines, entries, |link| link),
            further: further.collect(),
        }
    }

    /// How many further tables there are.
    #[inline(always)]
    pub(crate) fn layers(&self) -> usize {
        self.further.len()
    }

    /// The indices of the base and of the pattern, which are within every table.
    #[inline(always)]
    fn locate(&self, line: u32, index: u32) -> [usize; 2] {
        let line = line as usize & (self.starts.len() - 1);
        // SAFETY: the vector is not empty, and the index is masked with its length less one.
        let entry = unsafe { self.starts.get_unchecked(line) }.wrapping_add(index);
        [line, entry as usize & (self.first.patterns.len() - 1)]
    }

    #[inline(always)]
    pub(crate) fn get(&self, line: u32, index: u32) -> Link {
        let ([line, entry], Table { bases, patterns }) = (self.locate(line, index), &self.first);
        // SAFETY: `locate` stays within the tables.
        Link(unsafe {
            bases
                .get_unchecked(line)
                .wrapping_add(*patterns.get_unchecked(entry))
        })
    }

    #[inline(always)]
    pub(super) fn further_place(&self, layer: usize, line: u32, index: u32) -> u32 {
        let ([line, entry], table) = (self.locate(line, index), &self.further[layer]);
        table.bases[line].wrapping_add(table.patterns[entry])
    }

    /// For a stage: the other places of the bit at one position of one word.
    #[inline(always)]
    pub(crate) fn places(&self, word: usize, position: usize) -> impl Iterator<Item = u32> {
        let (line, index) = (position as u32, word as u32);
        let link = self.get(line, index);
        let layers = if link.has_more() { self.layers() } else { 0 };
        (0..layers + 1).map(move |rank| match rank {
            0 => link.high(),
            _ => self.further_place(rank - 1, line, index),
        })
    }
}

impl Table<u64> {
    fn padded<T>(&self, lines: usize, entries: usize, narrow: fn(u64) -> T) -> Table<T> {
        let pad = |values: &[u64], length| {
            let values = values.iter().copied().chain(std::iter::repeat(0));
            values.take(length).map(narrow).collect()
        };
        Table {
            bases: pad(&self.bases, lines),
            patterns: pad(&self.patterns, entries),
        }
    }
}

/// How the positions of a block's sent bits split into rows and columns.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Grid {
    pub(super) width: u32,
    pub(super) first_column: u32,
    pub(super) row_stride: u32,
    /// Division by the width, as a product and a shift.
    pub(super) reciprocal: u32,
    pub(super) shift: u32,
}

impl Grid {
    /// Exact for the 2²⁵ positions that a block can have.
    pub(crate) fn new(columns: std::ops::Range<usize>, row_stride: usize) -> Self {
        let width = columns.len().max(1) as u32;
        let shift = 25 + width.next_power_of_two().ilog2();
        let reciprocal = (1u64 << shift).div_ceil(width.into()) as u32;
        Self {
            width,
            first_column: columns.start as u32,
            row_stride: row_stride as u32,
            reciprocal,
            shift,
        }
    }

    #[inline(always)]
    pub(super) fn split(self, position: u32) -> (u32, u32) {
        let row = ((u64::from(position) * u64::from(self.reciprocal)) >> self.shift) as u32;
        (
            row,
            position
                .wrapping_sub(row.wrapping_mul(self.width))
                .wrapping_add(self.first_column),
        )
    }
}
