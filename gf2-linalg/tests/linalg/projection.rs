use gf2_linalg::{BitMatrix, Projection};
use proptest::prelude::*;
use rand::Rng as _;

use crate::support::*;

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn rows_columns_and_bytes(
        items in side(),
        inputs in prop_oneof![4 => side(), 1 => 900..1200_usize],
        outputs in prop_oneof![24..=32_usize, 0..100_usize],
        spare in 0..20_usize,
        mut random in random(),
    ) {
        let used = part(inputs, &mut random);
        let weights = BitMatrix::from_fn(inputs, outputs, |row, _| used.contains(&row) && random.random());
        let padded = matrix(items, inputs.next_multiple_of(8), &mut random);
        let bits: Vec<_> = padded.to_array::<u8>().iter().map(|&bit| bit == 1).collect();
        let bytes = pack(&bits);
        let rows = padded.submatrix(0..items, 0..inputs);
        let columns = plain_transpose(&rows);

        let stride = items + spare;
        let before: Vec<u32> = (0..outputs.div_ceil(32) * stride).map(|_| random.random()).collect();
        let mut expected = before.clone();
        for ((item, bit), value) in plain_product(&rows, &weights).to_array::<u32>().indexed_iter() {
            expected[bit / 32 * stride + item] ^= value << (bit % 32);
        }

        // One projection serves all sets, so this also covers a change of set after `new`.
        let projection = Projection::new(&weights);
        assert_eq!(projection.limbs(), outputs.div_ceil(32));
        on_every_set(|set| {
            let mut results = [before.clone(), before.clone(), before.clone()];
            projection.add_rows(&rows, &mut results[0]);
            projection.add_columns(&columns, &mut results[1]);
            projection.add_byte_rows(&bytes, inputs.div_ceil(8), &mut results[2]);
            assert_eq!(results.map(|result| result == expected), [true; 3], "{set} {used:?}");
        });
    }
}
