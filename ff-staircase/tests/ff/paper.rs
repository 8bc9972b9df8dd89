//! The encoder against the paper's formulas, built literally.

use ff_staircase::{Design, Error, Parameters};
use gf2_linalg::{BitMatrix, Permutation};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn product(factors: &[&BitMatrix]) -> BitMatrix {
    factors[1..]
        .iter()
        .fold(factors[0].clone(), |product, factor| {
            product.multiply(factor).unwrap()
        })
}

/// Column-wise.
fn vec(matrix: &BitMatrix) -> BitMatrix {
    let rows = matrix.rows();
    BitMatrix::from_fn(rows * matrix.columns(), 1, |index, _| {
        matrix.get(index % rows, index / rows)
    })
}

fn unvec(vector: &BitMatrix, rows: usize) -> BitMatrix {
    BitMatrix::from_fn(rows, vector.rows() / rows, |row, column| {
        vector.get(column * rows + row, 0)
    })
}

/// Π1 and Π2: block-diagonal powers E^(M−1), E^(M−2), …, taken in the order σ.
fn low_floor_permutations(size: usize, sigma: &Permutation) -> [BitMatrix; 2] {
    let step = Permutation::cyclic_shift(size, 1).to_matrix();
    let powers: Vec<_> = sigma
        .images()
        .iter()
        .map(|image| product(&vec![&step; size - 1 - image]))
        .collect();
    let (first, second) = powers.split_at(sigma.len() / 2);
    [first, second].map(BitMatrix::block_diagonal)
}

/// (G_i, G_r) or (F_i, F_r).
fn partition(parity: &BitMatrix) -> (BitMatrix, BitMatrix) {
    let (k, r) = parity.shape();
    (
        parity.submatrix(0..k - r, 0..r),
        parity.submatrix(k - r..k, 0..r),
    )
}

fn paper_a(design: &Design, [pi_1, pi_2]: &[BitMatrix; 2]) -> BitMatrix {
    let (g_r, f_r) = (
        partition(design.row_parity_matrix()).1,
        partition(design.column_parity_matrix()).1,
    );
    let (r, size) = (g_r.rows(), pi_1.rows() / g_r.rows());
    let identity = BitMatrix::identity(size);
    // Π_T takes vec(Y) to vec(Yᵀ). The paper writes the way back with the same symbol.
    let pi_t = BitMatrix::from_fn(size * r, size * r, |to, from| {
        from == to % size * r + to / size
    });
    let back = pi_t.transpose();
    let rows = product(&[
        &back,
        pi_2,
        &pi_t,
        &identity.kronecker(&g_r.transpose()),
        &back,
        &pi_1.inverse().unwrap(),
        &pi_t,
    ]);
    identity.kronecker(&f_r.transpose()).add(&rows).unwrap()
}

/// Encodes two periods, and checks the second's Y and P̃c against y = A⁻¹(p_c + p_r).
fn check_encoder(design: &Design, permutations: &[BitMatrix; 2]) {
    let a_inverse = paper_a(design, permutations).inverse().unwrap();
    assert_eq!(design.a_inverse(), a_inverse);

    let code = design.code();
    let (size, r) = (code.shape(0).rows(), design.row_parity_matrix().columns());
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let payload: Vec<u8> = (0..size * size / 2).map(|_| random.random()).collect();
    let stream = code.encode(&payload);
    let mut offset = 0;
    let [_, previous, odd, even] = [0, 1, 2, 3].map(|number| {
        let columns = code.shape(number).columns();
        let mut block = BitMatrix::zeros(size, columns);
        block.read_stream(0..columns, &stream, offset);
        offset += size * columns;
        block
    });
    // The paper draws every other block transposed.
    let (b_0, b_1, b_2) = (
        previous.transpose(),
        odd.submatrix(0..size, 0..size),
        even.transpose(),
    );

    let (g_i, (f_i, f_r)) = (
        partition(design.row_parity_matrix()).0,
        partition(design.column_parity_matrix()),
    );
    let p_r = product(&[&b_0.hstack(&b_1).unwrap(), &g_i]);
    let p_c = product(&[&f_i.transpose(), &b_1.vstack(&b_2).unwrap()]);
    let permuted_p_r = unvec(&product(&[&permutations[1], &vec(&p_r)]), size).transpose();
    let y = unvec(
        &product(&[&a_inverse, &vec(&p_c).add(&vec(&permuted_p_r)).unwrap()]),
        r,
    );
    let column_parity = p_c.add(&product(&[&f_r.transpose(), &y])).unwrap();
    assert!(!y.is_zero());
    assert_eq!(
        odd.submatrix(0..size, size..size + 2 * r).transpose(),
        y.vstack(&column_parity).unwrap()
    );
}

#[test]
fn the_circulant_encoder_gives_the_y_of_the_formulas() {
    for (size, radius) in [(72, 3), (96, 3), (135, 3), (41, 2), (128, 4)] {
        let design = Design::new(Parameters::new(size, radius)).unwrap();
        check_encoder(
            &design,
            &low_floor_permutations(size, design.sigma().unwrap()),
        );
    }
}

#[test]
fn so_does_the_encoder_for_any_permutations_even_with_one_code_for_rows_and_columns() {
    let component = ff_staircase::component(Parameters::new(45, 2)).unwrap();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    let invertible = (0..50).find_map(|_| {
        let [first, second] = [0; 2].map(|_| {
            let mut images: Vec<usize> = (0..45 * component.redundancy()).collect();
            images.shuffle(&mut random);
            Permutation::new(images).unwrap()
        });
        let matrices = [first.to_matrix(), second.to_matrix()];
        let builder = Design::builder_with_components(component.clone(), component.clone());
        builder
            .permutations(first, second)
            .build()
            .ok()
            .map(|design| (design, matrices))
    });
    let (design, matrices) = invertible.unwrap();
    check_encoder(&design, &matrices);

    let mut stream = design.code().encode(&[0xa7; 2000]);
    stream.iter_mut().step_by(19).for_each(|byte| *byte ^= 0x10);
    assert!(
        design
            .code()
            .decode(&stream)
            .unwrap()
            .starts_with(&[0xa7; 2000])
    );
}

#[test]
fn the_papers_own_permutation_is_singular_at_rate_three_quarters_and_the_search_mends_it() {
    let (parameters, identity) = (Parameters::new(72, 3), Permutation::identity(48));
    let design = Design::new(parameters).unwrap();
    assert_eq!(
        paper_a(&design, &low_floor_permutations(72, &identity)).rank(),
        72 * 24 - 8
    );
    assert_eq!(
        Design::builder(parameters)
            .sigma(identity)
            .build()
            .unwrap_err(),
        Error::Singular
    );

    let sigma = design.sigma().unwrap();
    assert!(sigma.images().iter().copied().eq((0..7).rev().chain(7..48)));
    assert_eq!(
        paper_a(&design, &low_floor_permutations(72, sigma)).rank(),
        72 * 24
    );
}
