//! The encoder against the paper's formulas, built literally.

use gf2_linalg::{BitMatrix, Permutation};
use pff_staircase::{Design, Error, Parameters};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn times(left: &BitMatrix, right: &BitMatrix) -> BitMatrix {
    left.multiply(right).unwrap()
}

fn beside(parts: &[&BitMatrix]) -> BitMatrix {
    parts[1..].iter().fold(parts[0].clone(), |joined, part| {
        joined.hstack(part).unwrap()
    })
}

fn stacked(parts: &[&BitMatrix]) -> BitMatrix {
    parts[1..].iter().fold(parts[0].clone(), |joined, part| {
        joined.vstack(part).unwrap()
    })
}

/// The matrices that the paper defines offline.
struct Offline {
    g_i: BitMatrix,
    f_i: BitMatrix,
    f_r: BitMatrix,
    pi: BitMatrix,
    a: BitMatrix,
    b: BitMatrix,
}

fn offline(design: &Design, sigma: &Permutation) -> Offline {
    let (size, (k, r)) = (
        design.parameters().size(),
        design.row_parity_matrix().shape(),
    );
    let (g_p, f_p) = (design.row_parity_matrix(), design.column_parity_matrix());
    let (g_r, f_r) = (g_p.submatrix(k - r..k, 0..r), f_p.submatrix(k - r..k, 0..r));
    let a = g_r.transpose().add(&f_r.transpose()).unwrap();
    let pi = sigma.to_matrix().transpose();
    let g_b = times(&pi, &g_p.submatrix(size - 2 * r..size, 0..r)).transpose();

    let spread = BitMatrix::from_fn(r, 2 * r * r, |row, column| {
        column % (2 * r) == 0 && a.get(row, column / (2 * r))
    });
    let step = Permutation::cyclic_shift(2 * r * r, 1).to_matrix();
    let shifted: Vec<_> = std::iter::successors(Some(spread), |spread| Some(times(spread, &step)))
        .take(2 * r)
        .collect();
    let feedback = stacked(&[
        &BitMatrix::identity(r).kronecker(&g_b),
        &f_r.transpose().kronecker(&g_b),
    ]);
    let b = stacked(&shifted.iter().collect::<Vec<_>>())
        .add(&feedback)
        .unwrap();
    Offline {
        g_i: g_p.submatrix(0..k - r, 0..r),
        f_i: f_p.submatrix(0..k - r, 0..r),
        f_r,
        pi,
        a,
        b,
    }
}

/// Encodes two periods, and checks the second's Y and P̃c against the two stages.
fn check_encoder(design: &Design) {
    let Offline {
        g_i,
        f_i,
        f_r,
        pi,
        a,
        b,
    } = offline(design, design.sigma());
    assert_eq!(
        (design.a_inverse(), design.b_inverse()),
        (a.inverse().unwrap(), b.inverse().unwrap())
    );

    let (code, size, r) = (design.code(), design.parameters().size(), a.rows());
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let payload: Vec<u8> = (0..code.information_bits(2 * code.period() as u64).div_ceil(8))
        .map(|_| random.random())
        .collect();
    let stream = code.encode(&payload);
    let [before, protected, plain] = [3, 2, 1].map(|back| {
        let mut block = BitMatrix::zeros(size, size);
        block.read_stream(0..size, &stream, (2 * code.period() - back) * size * size);
        block
    });
    // In the paper's drawing, the protected block is the transposed one.
    let (first, second, protected) = (0..size - 2 * r, size - 2 * r..size, protected.transpose());
    let [m_01, m_02] = [&first, &second].map(|columns| before.submatrix(0..size, columns.clone()));
    let [m_11, m_12] =
        [&first, &second].map(|columns| protected.submatrix(first.clone(), columns.clone()));
    let [m_21, m_22] = [&first, &second].map(|rows| plain.submatrix(rows.clone(), 0..size));
    let column_parity = |above, below: &BitMatrix| {
        times(
            &f_i.transpose(),
            &stacked(&[&BitMatrix::zeros(2 * r, below.columns()), above, below]),
        )
    };
    let redundancy = |y: &BitMatrix, p_c: &BitMatrix| {
        stacked(&[y, &p_c.add(&times(&f_r.transpose(), y)).unwrap()])
    };

    let p_r1 = times(&beside(&[&m_11, &times(&m_12, &pi), &m_21]), &g_i);
    let p_c1 = column_parity(&m_01, &m_11);
    let y_1 = times(&a.inverse().unwrap(), &p_c1.add(&p_r1.transpose()).unwrap());
    let left = redundancy(&y_1, &p_c1);

    let p_c2 = column_parity(&m_02, &m_12);
    let known_corner = times(&stacked(&[&BitMatrix::zeros(r, 2 * r), &p_c2]), &pi);
    let c = times(&beside(&[&left, &known_corner, &m_22]), &g_i)
        .add(&p_c2.transpose())
        .unwrap();
    let y = times(
        &b.inverse().unwrap(),
        &BitMatrix::from_fn(2 * r * r, 1, |index, _| c.get(index / r, index % r)),
    );
    let y_2 = BitMatrix::from_fn(r, 2 * r, |row, column| y.get(2 * r * row + column, 0));

    assert!(!y_1.is_zero() && !y_2.is_zero());
    assert_eq!(
        protected.submatrix(second, 0..size),
        beside(&[&left, &redundancy(&y_2, &p_c2)])
    );
}

#[test]
fn the_two_stages_give_the_y_of_the_formulas() {
    for (size, radius, span) in [(96, 3, 1), (162, 3, 3), (50, 2, 2), (144, 4, 1)] {
        check_encoder(
            &Design::builder(Parameters::new(size, radius))
                .span(span)
                .build()
                .unwrap(),
        );
    }
}

#[test]
fn a_sigma_is_refused_exactly_when_the_papers_b_is_singular() {
    let parameters = Parameters::new(45, 2);
    let searched = Design::new(parameters).unwrap();
    let mut images = searched.sigma().images().to_vec();
    let (mut random, mut accepted) = (Xoshiro256PlusPlus::seed_from_u64(2), 0);
    for _ in 0..30 {
        images.shuffle(&mut random);
        let sigma = Permutation::new(images.clone()).unwrap();
        let invertible = offline(&searched, &sigma).b.inverse().is_ok();
        match Design::builder(parameters).sigma(sigma).build() {
            Ok(design) => check_encoder(&design),
            Err(error) => assert_eq!((error, invertible), (Error::SingularB, false)),
        }
        accepted += usize::from(invertible);
    }
    assert!((1..30).contains(&accepted));
}

#[test]
fn impossible_designs_say_why() {
    let parameters = Parameters::new(96, 3);
    assert!(matches!(
        Design::new(parameters.with_extended(true)),
        Err(Error::SingularA { redundancy: 25, .. })
    ));
    assert!(matches!(
        Design::builder(parameters)
            .sigma(Permutation::identity(3))
            .build(),
        Err(Error::Core(staircase_core::Error::PermutationLength {
            expected: 48,
            ..
        }))
    ));
    assert!(
        Design::builder(parameters)
            .span(0)
            .build()
            .unwrap_err()
            .to_string()
            .contains("span")
    );
}

#[test]
fn the_floor_formula_counts_the_squares_of_four_by_four() {
    // C(96, 4) choices of rows; of the C(192, 4) choices of columns, not those all in the next block.
    let bker = 3_321_960.0 * (54_870_480.0 - 3_321_960.0) * 0.0182f64.powi(16);
    let floor = pff_staircase::floor_estimate(Parameters::new(96, 3), 0.0182).unwrap();
    assert!(
        (floor.bker() / bker - 1.0).abs() < 1e-12
            && (floor.ber() / bker * 96.0 * 96.0 - 16.0).abs() < 1e-9
    );
}
