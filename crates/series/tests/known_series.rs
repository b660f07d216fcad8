//! The solver against coefficients that have a formula or a simple recurrence.

use luo_numbers::{Budget, Stop};
use luo_series::{Scaling, Table};
use luo_system::{Id, IntSet, Node, Parity, PolyaWeights, System};
use malachite::base::num::arithmetic::traits::{BinomialCoefficient, Factorial, Pow};
use malachite::{Natural, Rational};
use std::sync::Arc;

fn table(scaling: Scaling, equation: impl FnOnce(&mut System, Id, Id) -> Id) -> Table {
    let mut system = System::default();
    let (z, y) = (system.z(1), system.declare(None, String::new()));
    let definition = equation(&mut system, z, y);
    system.define(y, definition);
    Table::new(Arc::new(system), vec![y], scaling)
}

fn up_to(table: &mut Table, last: usize) -> Vec<Rational> {
    table.coefficients(&[0], &(0..=last).collect::<Vec<_>>(), &Budget::default()).unwrap().remove(0)
}

fn catalan() -> Table {
    table(Scaling::Plain, |s, z, y| {
        let node = s.product([z, y, y]);
        s.sum([Id::ONE, node])
    })
}

#[test]
fn catalan_numbers_in_steps() {
    let mut table = catalan();
    for last in [0, 1, 31, 32, 33, 700, 100, 1500] {
        for (n, value) in up_to(&mut table, last).into_iter().enumerate().step_by(1 + last / 50) {
            let central = Natural::binomial_coefficient(Natural::from(2 * n), Natural::from(n));
            assert_eq!(value, central / Natural::from(n + 1));
        }
    }
}

#[test]
fn a_longer_question_reuses_the_shorter_one() {
    let (mut warm, mut cold) = (catalan(), catalan());
    up_to(&mut warm, 1000);
    let before = warm.steps();
    assert_eq!(up_to(&mut warm, 2000), up_to(&mut cold, 2000));
    assert!(warm.steps() - before < cold.steps() * 9 / 10);
}

#[test]
fn an_interrupt_leaves_the_table_sound() {
    let expected = up_to(&mut catalan(), 3000);
    let mut table = catalan();
    for delay in 0..40 {
        let budget = Budget::default();
        std::thread::scope(|scope| {
            scope.spawn(|| {
                std::thread::sleep(std::time::Duration::from_micros(50 * delay));
                budget.interrupt();
            });
            let answer = table.coefficients(&[0], &[3000], &budget);
            assert!(answer == Err(Stop::Interrupted) || answer.unwrap()[0][0] == expected[3000]);
        });
    }
    assert_eq!(up_to(&mut table, 3000), expected);
}

#[test]
fn cayley_trees_as_counts_and_as_fractions() {
    let equation = |s: &mut System, z, y| {
        let children = s.exp(y);
        s.product([z, children])
    };
    let (counts, plain) =
        (up_to(&mut table(Scaling::Factorial, equation), 300), up_to(&mut table(Scaling::Plain, equation), 300));
    for n in 1..=300u64 {
        assert_eq!(counts[n as usize], Natural::from(n).pow(n - 1));
        assert_eq!(&plain[n as usize] * Rational::from(Natural::factorial(n)), counts[n as usize]);
    }
}

#[test]
fn a_dependency_that_cancels_is_no_cycle() {
    let mut hierarchies = table(Scaling::Factorial, |s, z, y| {
        let sets = s.exp(y);
        s.linear([(1.into(), z), (1.into(), sets), ((-1).into(), Id::ONE), ((-1).into(), y)])
    });
    assert_eq!(up_to(&mut hierarchies, 7), [0, 1, 1, 4, 26, 236, 2752, 39208]);
    let mut circular = table(Scaling::Plain, |s, z, y| s.sum([z, y]));
    assert!(matches!(circular.coefficients(&[0], &[3], &Budget::default()), Err(Stop::Unsupported(_))));
}

#[test]
fn unordered_trees_with_and_without_a_weight() {
    let trees = |weight: Rational| {
        table(Scaling::Plain, |s, z, y| {
            let tail = s.polya(y, PolyaWeights { totient: false, power: -1, parity: Parity::Any });
            let (all, weight) = (s.sum([y, tail]), s.weight(weight));
            let children = s.exp(all);
            s.product([weight, z, children])
        })
    };
    let mut naive = vec![Rational::from(0), Rational::from(1)];
    for n in 1..150usize {
        let divisor_sum = |k: usize| {
            (1..=k).filter(|d| k.is_multiple_of(*d)).map(|d| Rational::from(d) * &naive[d]).sum::<Rational>()
        };
        naive.push((1..=n).map(|k| divisor_sum(k) * &naive[n + 1 - k]).sum::<Rational>() / Rational::from(n));
    }
    let mut plain = trees(1.into());
    up_to(&mut plain, 40);
    assert_eq!(up_to(&mut plain, 150), naive);
    let third = Rational::from_signeds(1, 3);
    for (n, value) in up_to(&mut trees(third.clone()), 60).into_iter().enumerate() {
        assert_eq!(value, &naive[n] * (&third).pow(n as u64));
    }
}

#[test]
fn quotients_windows_and_the_marker() {
    // Both are the sum of z^m / m over m >= 1, divided or not by z.
    let mut quotient = table(Scaling::Plain, |s, z, _| {
        let numerator = s.log(z);
        s.add(Node::Quotient { numerator, denominator: z })
    });
    let mut integral = table(Scaling::Plain, |s, z, _| {
        let u = s.add(Node::Marker);
        let marked = s.product([u, z]);
        let words = s.inverse(marked);
        let of = s.window(words, &IntSet::at_least(1));
        s.add(Node::MarkerIntegral { of, excess: 0 })
    });
    let harmonic: Vec<Rational> = (1..=41).map(|m| Rational::from_signeds(1, m)).collect();
    assert_eq!(up_to(&mut quotient, 40), harmonic);
    assert_eq!(up_to(&mut integral, 41)[1..], harmonic);
}
