//! The leaves of a model: series evaluated from their exact coefficients.

use crate::failure::{Failure, Outcome, give_up};
use crate::growth;
use crate::linear::Scalar;
use crate::scale::{Depth, Monomial, Series};
use luo_numbers::{Budget, Complex, Real};
use luo_series::{Scaling, Table};
use luo_system::{Id, Node, System};
use std::sync::Arc;

const FIRST_LENGTH: usize = 96;
const MAX_LENGTH: usize = 20_000;

pub(crate) struct Tabulated {
    table: Table,
    /// The length of each leaf that is a polynomial.
    finite: Vec<Option<usize>>,
    /// Whether some leaf is a(z^k) for an infinite series a, which converges only within the unit circle.
    pub(crate) is_lacunary: bool,
    /// Whether a leaf serves only for rough values, since it is expanded by other means.
    is_expanded: Vec<bool>,
    /// Whether the model has constants that are matched.
    is_matched: bool,
    /// The coefficients that are not 0, with their degrees and the logarithms of their absolute values.
    terms: Vec<Vec<(usize, Real, f64)>>,
    /// How many coefficients of the other leaves are known.
    length: usize,
    precision: u64,
    scaling: Scaling,
}

/// A bound on the length of a leaf that is a polynomial.
fn finite_length(system: &System, id: Id) -> Option<usize> {
    match &system[id] {
        Node::Window(_, degrees) if degrees.is_finite() => Some(luo_numbers::index(degrees.threshold())),
        Node::Window(of, _) | Node::Point { of, .. } => finite_length(system, *of),
        Node::Substitute(of, k) => finite_length(system, *of)?.checked_mul(luo_numbers::index(*k)),
        _ => None,
    }
}

impl Tabulated {
    pub(super) fn new(
        system: &Arc<System>,
        leaves: Vec<Id>,
        is_expanded: Vec<bool>,
        is_matched: bool,
        depth: Depth,
    ) -> Self {
        let finite: Vec<_> = leaves.iter().map(|&leaf| finite_length(system, leaf)).collect();
        let has_weight = system.depends_on(&leaves, |node| matches!(node, Node::Weight(_)));
        let is_lacunary = leaves.iter().zip(&finite).any(|(&leaf, length)| {
            matches!(system[leaf], Node::Substitute(..)) && length.is_none() && !has_weight[leaf.index()]
        });
        Self {
            is_lacunary,
            finite,
            terms: vec![Vec::new(); leaves.len()],
            table: Table::new(system.clone(), leaves, depth.scaling),
            scaling: depth.scaling,
            is_expanded,
            is_matched,
            length: 0,
            precision: depth.precision,
        }
    }

    pub(crate) fn are_polynomials(&self) -> bool {
        self.finite.iter().all(Option::is_some)
    }

    pub(crate) fn extend(&mut self, length: usize, budget: &Budget) -> Outcome<()> {
        for leaf in (0..self.finite.len())
            .filter(|&leaf| self.length == 0 || (self.finite[leaf].is_none() && !self.is_expanded[leaf]))
        {
            let sizes: Vec<usize> = (self.length..self.finite[leaf].unwrap_or(length.max(FIRST_LENGTH))).collect();
            let depth = Depth { order: 0, precision: self.precision, accuracy: 0, scaling: self.scaling, budget };
            let values = growth::coefficients(&mut self.table, &[leaf], &sizes, depth)?.remove(0);
            for (n, value) in sizes.iter().zip(values).filter(|(_, c)| !c.is_exact_zero()) {
                self.terms[leaf].push((*n, value.clone(), value.log2_upper() * std::f64::consts::LN_2));
            }
        }
        self.length = length.max(FIRST_LENGTH);
        Ok(())
    }

    /// The logarithm of the largest term of a leaf at this radius, over a range of degrees.
    fn largest(&self, leaf: usize, radius: f64, degrees: std::ops::Range<usize>) -> f64 {
        let terms = self.terms[leaf].iter().filter(|term| degrees.contains(&term.0));
        terms.map(|(n, _, log)| log + *n as f64 * radius.ln()).fold(f64::NEG_INFINITY, f64::max)
    }

    /// A longer length, if the tails at this radius are not yet negligible in the derivatives that the depth asks for.
    pub(crate) fn needed_length(&self, radius: f64, depth: Depth) -> Outcome<Option<usize>> {
        if self.is_lacunary && radius > 1.0 - 1e-9 {
            return Err(Failure::Lacunary);
        }
        let (length, order, mut needed) = (self.length, depth.order, 0);
        let derivatives = order as f64 * ((length as f64).ln() - (order as f64 / 3.0).max(1.0).ln());
        // Beside a constant that is matched, more digits than it has would be wasted.
        let wanted = match self.is_matched {
            true => -(depth.accuracy as f64 + 16.0) * std::f64::consts::LN_2,
            false => -(self.precision as f64) * std::f64::consts::LN_2 - derivatives,
        };
        for leaf in (0..self.finite.len()).filter(|&leaf| self.finite[leaf].is_none() && !self.is_expanded[leaf]) {
            let (middle, end) = (
                self.largest(leaf, radius, length / 4..length / 2),
                self.largest(leaf, radius, length * 3 / 4..length),
            );
            // In a gap, the next term may be as large as the last one known.
            let after_gap = self.terms[leaf].last().filter(|_| end.is_infinite() && radius < 1.0);
            let end = after_gap.map_or(end, |(_, _, log)| log + length as f64 * radius.ln());
            let excess = end - self.largest(leaf, radius, 0..length).min(0.0) - wanted;
            let rate = (middle - end) / (length as f64 / 2.0);
            needed = needed.max(match () {
                _ if self.terms[leaf].is_empty() && length < 16 * FIRST_LENGTH => 4 * length,
                _ if excess <= 0.0 || excess.is_nan() => 0,
                _ if (radius - 1.0).abs() < 1e-9 && rate < 0.05 => return Err(Failure::NaturalBoundary),
                _ if rate * length as f64 > 4.0 => length + (excess / rate * 1.15) as usize + 16,
                _ => 4 * length,
            });
        }
        match needed {
            0 => Ok(None),
            _ if length >= MAX_LENGTH => give_up("a series in its equations converges too slowly at the singularity"),
            _ => Ok(Some(needed.min(MAX_LENGTH))),
        }
    }

    /// For each leaf f, the first Taylor coefficients in t of f(z (1 + ht)), with no bound on its tail.
    pub(crate) fn around<S: Scalar>(&self, z: &S, h: f64, length: usize) -> Vec<Vec<S>> {
        let step = S::from_f64(h.into());
        let series = |terms: &Vec<(usize, Real, f64)>| {
            let mut sums = vec![S::zero(); length];
            for (degree, c, log) in terms {
                let mut term = S::term(c, *log, z, *degree);
                for (j, sum) in sums.iter_mut().enumerate().take(degree + 1) {
                    if j > 0 {
                        term = term.times_ratio((degree + 1 - j) as i64, j as i64).times(&step);
                    }
                    *sum = sum.plus(&term);
                }
            }
            sums
        };
        self.terms.iter().map(series).collect()
    }

    /// Leaves that are polynomials, in x = 1/|z| along a direction.
    pub(crate) fn at_infinity(&self, direction: &Complex) -> Vec<Series> {
        let term = |(n, value, _): &(usize, Real, f64)| {
            (Monomial::whole(-(*n as i64)), direction.pow_int(*n as i64).scaled(value))
        };
        self.terms.iter().map(|terms| Series::new(terms.iter().map(term), None)).collect()
    }

    /// For each leaf f, the first Taylor coefficients in x of f(z e^(−x)).
    pub(crate) fn taylor(&self, z: &Complex, order: usize, budget: &Budget) -> Outcome<Vec<Vec<Complex>>> {
        // Powers come from the modulus and the direction apart, since repeated products inflate a complex rectangle.
        let radius = z.abs();
        let direction = |n: usize| {
            if z.is_real() {
                Complex::integer(if z.re.is_negative() && n % 2 == 1 { -1 } else { 1 }, 64)
            } else {
                z.scaled(&radius.recip()).pow_int(n as i64)
            }
        };
        let mut all = Vec::new();
        for (leaf, terms) in self.terms.iter().enumerate() {
            let (mut sums, mut power, mut degree) =
                (vec![Complex::integer(0, self.precision); order], Real::integer(1, 64), 0);
            for (n, value, _) in terms.iter().filter(|_| !self.is_expanded[leaf]) {
                budget.check()?;
                (power, degree) = (power * radius.pow_int((n - degree) as i64), *n);
                let mut term = direction(*n).scaled(&(value * &power));
                let is_tail = self.finite[leaf].is_none() && 8 * n >= 7 * self.length;
                for sum in &mut sums {
                    *sum = &*sum + &term;
                    // The last eighth, many times over, stands for all that follows.
                    if is_tail {
                        *sum = sum.map(|part| part.widened(&term.abs().shifted(4)));
                    }
                    term = term.mul_int(-(*n as i64));
                }
            }
            let mut factorial = Real::integer(1, self.precision);
            for (j, sum) in sums.iter_mut().enumerate().skip(1) {
                factorial = factorial.mul_int(j as i64);
                *sum = sum.scaled(&factorial.recip());
            }
            all.push(sums);
        }
        Ok(all)
    }
}
