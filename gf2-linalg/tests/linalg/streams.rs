use gf2_linalg::BitMatrix;
use proptest::prelude::*;
use rand::Rng as _;

use crate::support::*;

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn transpose(rows in side(), columns in side(), mut random in random()) {
        let source = matrix(rows, columns, &mut random);
        let range = part(columns, &mut random);
        let expected = BitMatrix::from_fn(range.len(), rows, |row, column| source.get(column, range.start + row));
        let before = matrix(range.len(), rows, &mut random);
        on_every_set(|set| {
            let mut out = before.clone();
            source.transpose_columns_into(range.clone(), &mut out);
            assert!(out == expected, "{set} {range:?}");
        });
    }

    #[test]
    fn read_stream(rows in 0..40_usize, columns in side(), offset in 0..24_usize, mut random in random()) {
        let range = part(columns, &mut random);
        let len = offset + rows * range.len() + random.random_range(0..2) * 700;
        let bits: Vec<bool> = (0..len).map(|_| random.random()).collect();
        let expected = BitMatrix::from_fn(rows, columns, |row, column| {
            range.contains(&column) && bits[offset + row * range.len() + column - range.start]
        });
        on_every_set(|set| {
            let mut out = matrix(rows, columns, &mut random);
            out.read_stream(range.clone(), &pack(&bits), offset);
            assert_eq!(out, expected, "{set} {range:?}");
        });
    }

    #[test]
    fn write_stream(rows in 0..40_usize, columns in side(), offset in 0..24_usize, mut random in random()) {
        let (source, range) = (matrix(rows, columns, &mut random), part(columns, &mut random));
        let end = offset + rows * range.len();
        let before: Vec<bool> = (0..end.next_multiple_of(8) + 800).map(|_| random.random()).collect();
        let mut expected = before.clone();
        if end > offset {
            expected[end..end.next_multiple_of(8)].fill(false);
        }
        for (index, bit) in expected[offset..end].iter_mut().enumerate() {
            *bit = source.get(index / range.len(), range.start + index % range.len());
        }
        on_every_set(|set| {
            let mut bytes = pack(&before);
            source.write_stream(range.clone(), &mut bytes, offset);
            assert_eq!(bytes, pack(&expected), "{set} {range:?}");
            // What lay in the spare capacity must not show.
            let mut grown = pack(&before);
            grown.truncate(offset.div_ceil(8));
            source.append_stream(range.clone(), &mut grown, offset as u64);
            assert_eq!(grown, bytes[..end.div_ceil(8)], "{set} {range:?}");
        });
    }

    #[test]
    fn set_columns(rows in 0..40_usize, columns in side(), spare in 0..3_usize, mut random in random()) {
        let (target, range) = (matrix(rows, columns, &mut random), part(columns, &mut random));
        let stride = rows + spare;
        let limbs: Vec<u32> = (0..range.len().div_ceil(32) * stride).map(|_| random.random()).collect();
        let expected = BitMatrix::from_fn(rows, columns, |row, column| match column.wrapping_sub(range.start) {
            bit if bit < range.len() => limbs[bit / 32 * stride + row] >> (bit % 32) & 1 == 1,
            _ => target.get(row, column),
        });
        on_every_set(|set| {
            let mut target = target.clone();
            target.set_columns(range.clone(), &limbs);
            assert_eq!(target, expected, "{set} {range:?}");
        });
    }

    #[test]
    fn rotated_row(columns in side(), shift in 0..1500_usize, mut random in random()) {
        let (target, source) = (matrix(3, columns, &mut random), matrix(1, columns + 64, &mut random));
        let mut expected = target.clone();
        for column in (0..columns).filter(|&column| source.get(0, column)) {
            expected.flip(1, (column + shift) % columns);
        }
        on_every_set(|set| {
            let mut target = target.clone();
            target.add_rotated_row(1, source.words(), shift);
            assert_eq!(target, expected, "{set}");
        });
    }
}
