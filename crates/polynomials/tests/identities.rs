//! Identities on seeded random input.

use luo_polynomials::{Fraction, Polynomial, product, rational_roots, trimmed};
use malachite::Rational;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::collections::BTreeMap;

#[test]
fn the_roots_of_a_product_are_those_of_its_factors() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..200 {
        let (mut polynomial, mut expected): (Polynomial, _) = (vec![2.into(), 0.into(), 3.into()], BTreeMap::new());
        for _ in 0..random.random_range(0..12) {
            let reach = [3, 500, 1i64 << 40][random.random_range(0..3)];
            let (p, q) = (random.random_range(-reach..=reach), random.random_range(1..4i64));
            polynomial = product(&polynomial, &[(-p).into(), q.into()]);
            *expected.entry(Rational::from_signeds(p, q)).or_insert(0) += 1;
        }
        assert_eq!(BTreeMap::from_iter(rational_roots(&polynomial)), expected);
    }
}

#[test]
fn arithmetic_on_fractions_is_that_on_their_values() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let mut polynomial = || trimmed((0..4).map(|_| random.random_range(-3..=3).into()).chain([1.into()]).collect());
    let x = Rational::from_signeds(22, 7);
    for _ in 0..200 {
        let [f, g] = [0, 1].map(|_| Fraction::new(polynomial(), polynomial()));
        let [a, b] = [&f, &g].map(|own| own.at(&x).unwrap());
        assert_eq!(f.plus(&g).at(&x), Some(&a + &b));
        assert_eq!(f.times(&g.pow(-2).unwrap()).at(&x), Some(&a / (&b * &b)));
        assert_eq!(f.plus(&g).minus(&g), f);
        assert_eq!(f.times(&g).derivative(), f.derivative().times(&g).plus(&f.times(&g.derivative())));
        let (cleared, factor) = Fraction::cleared(&[f.clone(), g.clone()]);
        assert_eq!([f.times(&factor), g.times(&factor)], [cleared[0].clone().into(), cleared[1].clone().into()]);
    }
}
