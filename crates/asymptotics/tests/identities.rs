//! An operation on a series has a known effect on its coefficients, and so on their expansion.

use luo_asymptotics::{Expansion, Request, Statistic, Status, expand};
use luo_numbers::{Budget, Real};
use luo_series::{Scaling, Table};
use luo_system::{Id, System};
use malachite::Rational;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::sync::Arc;

const PRECISION: u64 = 256;

/// So large that no check has been there, and four terms give many digits.
const N: u64 = 1_000_000;

fn expansion(system: &System, roots: &[Id], statistic: Statistic, terms: usize) -> Expansion {
    let system = &Arc::new(system.clone());
    let request = Request { system, roots, labelled: false, may_have_signs: false, statistic, terms, digits: 15 };
    let found =
        expand(&request, &mut Table::new(system.clone(), roots.into(), Scaling::Plain), &Budget::default()).unwrap();
    assert_eq!(found.status, Status::Derived);
    found
}

fn assert_close(a: &Real, b: &Real, bits: f64) {
    assert!((a / b - Real::integer(1, 64)).log2_upper() < -bits, "{} and {}", a.to_f64(), b.to_f64());
}

/// A series in x = cz with a square root, a pole, a logarithm or an essential singularity.
fn family(system: &mut System, kind: usize, c: &Rational) -> Id {
    let (z, f) = (system.z(1), system.declare(Some("f".into()), String::new()));
    let x = system.scale(c.clone(), z);
    let square = system.product([x, x]);
    let both = system.sum([x, square]);
    let definition = match kind {
        0 => {
            let pair = system.product([f, f]);
            system.sum([both, pair])
        }
        1 => system.inverse(both),
        2 => {
            let (inverse, log) = (system.inverse(x), system.log(x));
            system.product([inverse, log])
        }
        _ => {
            let inverse = system.inverse(x);
            let lists = system.product([x, inverse]);
            system.exp(lists)
        }
    };
    system.define(f, definition);
    f
}

#[test]
fn scaling_pointing_and_shifting_act_on_the_expansion() {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    for kind in 0..4 {
        let (mut system, c) =
            (System::default(), Rational::from_signeds(rng.random_range(2..9), rng.random_range(9..20)));
        let (f, scaled) = (family(&mut system, kind, &1.into()), family(&mut system, kind, &c));
        let (pointed, z) = (system.point(f, 0, None), system.z(3));
        let shifted = system.product([z, f]);
        let value = |root: Id, n: u64| expansion(&system, &[root], Statistic::Count, 4).value(n, PRECISION).unwrap();
        let (plain, n) = (value(f, N), Real::integer(N as i64, PRECISION));
        assert_close(&value(scaled, N), &(&plain * Real::from_rational(&c, PRECISION).pow_int(N as i64)), 100.0);
        assert_close(&value(pointed, N), &(&plain * &n), 30.0);
        assert_close(&value(shifted, N + 3), &plain, 30.0);
        // The size itself has mean n.
        assert_close(&expansion(&system, &[f, pointed], Statistic::Mean, 2).value(N, PRECISION).unwrap(), &n, 100.0);
    }
}

/// With B = exp(e^z − 1), the totals of the blocks of set partitions, and of their squares, are gB and (g + g²)B.
#[test]
fn the_moments_at_a_saddle_point_are_short_and_have_their_leading_orders() {
    let mut system = System::default();
    let z = system.z(1);
    let exp = system.exp(z);
    let g = system.difference(exp, Id::ONE);
    let count = system.exp(g);
    let (total, pairs) = (system.product([g, count]), system.product([g, g, count]));
    let roots = [count, total, system.sum([total, pairs])];
    for (statistic, first, leading) in
        [(Statistic::Mean, "exp(r)", "n/log(n)"), (Statistic::Variance, "exp(r)/(r + 1)", "n/log(n)^2")]
    {
        let class = expansion(&system, &roots, statistic, 1).classes.remove(0);
        assert_eq!((class.formula.text(15), class.leading.unwrap().text(15)), (first.into(), leading.into()));
    }
}
