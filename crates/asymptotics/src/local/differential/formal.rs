//! Formal solutions of a differential system at a singular point, term by term.
//!
//! With states uᵢ = x^σᵢ wᵢ, a correction w satisfies (x d/dx + A) w = −r to first order, for a constant matrix A: the
//! indicial matrix of a linear system with a regular singular point, or Kovalevskaya's matrix of a non-linear one at
//! its dominant balance. Each eigenvalue −s of A brings a free constant at x^s, and a logarithm if a residual falls there.

use crate::failure::{Failure, Outcome, give_up};
use crate::linear::{Solution, eliminate};
use crate::local::expansions::Expansions;
use crate::model::{Model, Operation, StrongComponent};
use crate::scale::{Depth, Exponent, Monomial, Series};
use luo_numbers::Complex;

const MAX_ITERATIONS: usize = 3000;

pub(super) type Matrix = Vec<Vec<Complex>>;

pub(super) fn irregular<T>() -> Outcome<T> {
    give_up("its differential equations have an irregular singular point")
}

/// The integrand of a state and its offset: z d/dz of the state is the integrand plus the offset times the state.
fn integrand(model: &Model, state: usize) -> (usize, i64) {
    let Operation::Integral { of, offset } = model.operations[state] else { unreachable!("a state is an integral") };
    (of, offset as i64)
}

/// z d/dz of each state, by its equation, where the states are as given.
pub(super) fn right_sides(
    expansions: &mut Expansions,
    block: &StrongComponent,
    states: &[Series],
) -> Outcome<Vec<Series>> {
    block.states.iter().zip(states).for_each(|(&state, series)| expansions.series[state] = series.clone());
    expansions.evaluate(&block.body)?;
    let side = |&state: &usize| {
        let (of, offset) = integrand(expansions.model, state);
        expansions.series[of].plus(&expansions.series[state].scaled(&expansions.depth.integer(offset)))
    };
    Ok(block.states.iter().map(side).collect())
}

/// The derivatives of the right sides in each state, by column.
pub(super) fn jacobian(expansions: &Expansions, block: &StrongComponent) -> Outcome<Vec<Vec<Series>>> {
    let (model, series, depth) = (expansions.model, &expansions.series, expansions.depth);
    let column = |&state: &usize| {
        let mut tangents = vec![Series::default(); series.len()];
        tangents[state] = depth.one();
        for &slot in &block.body[block.states.len()..] {
            tangents[slot] = match &model.operations[slot] {
                Operation::Sum(terms, _) => {
                    Series::sum(&terms.iter().map(|(c, term)| tangents[*term].scaled(c)).collect::<Vec<_>>())
                }
                Operation::Product(a, b) => tangents[*a].times(&series[*b]).plus(&tangents[*b].times(&series[*a])),
                Operation::Quotient(a, b) if tangents[*b].size().is_none() => {
                    depth.quotient(&tangents[*a], &series[*b])?
                }
                Operation::Log(a) => depth.quotient(&tangents[*a], &expansions.gap(*a)?)?,
                Operation::Unknown(definition) => tangents[*definition].clone(),
                _ => return give_up("its differential equations are not polynomial"),
            };
        }
        let entry = |&row: &usize| {
            let (of, offset) = integrand(model, row);
            tangents[of].plus(&tangents[row].scaled(&depth.integer(offset)))
        };
        Ok(block.states.iter().map(entry).collect())
    };
    block.states.iter().map(column).collect()
}

/// x^(1 − σ).
fn unscaled(scale: &Exponent) -> Monomial {
    Monomial::power(scale.times(-1, 1).plus(&Exponent::integer(1)))
}

/// x^(1 − σᵢ) (duᵢ/dx + fᵢ), which is 0 for a solution since z d/dz = −d/dx.
pub(super) fn residuals(states: &[Series], sides: &[Series], scales: &[Exponent], depth: Depth) -> Vec<Series> {
    let residual = |i: usize| depth.derivative(&states[i]).plus(&sides[i]).shifted(&unscaled(&scales[i]));
    (0..states.len()).map(residual).collect()
}

pub(super) fn indicial(jacobian: &[Vec<Series>], scales: &[Exponent], depth: Depth) -> Outcome<Matrix> {
    let entry = |i: usize, j: usize| {
        let scaled = jacobian[j][i].shifted(&Monomial::power(scales[j].clone()).times(&unscaled(&scales[i])));
        let diagonal = if i == j { scales[i].value(depth.precision) } else { Complex::ZERO };
        if scaled.converges() { Ok(scaled.coefficient(&Monomial::ONE) + diagonal) } else { irregular() }
    };
    (0..scales.len()).map(|i| (0..scales.len()).map(|j| entry(i, j)).collect()).collect()
}

/// The s at which s + A is singular, with multiplicities, from the characteristic polynomial (Faddeev and LeVerrier).
fn resonances(a: &Matrix, depth: Depth) -> Outcome<Vec<(Exponent, usize)>> {
    let (size, mut a) = (a.len(), a.clone());
    // Roots that are spread around 0 are found far better from the coefficients of their polynomial.
    let centre = depth.integer(((0..size).map(|i| a[i][i].re.to_f64()).sum::<f64>() / size as f64).round() as i64);
    (0..size).for_each(|i| a[i][i] = &a[i][i] - &centre);
    let (mut polynomial, mut power) = (vec![depth.integer(1)], vec![vec![Complex::ZERO; size]; size]);
    for k in 1..=size {
        depth.budget.check()?;
        (0..size).for_each(|i| power[i][i] = &power[i][i] + &polynomial[k - 1]);
        let product = |i: usize, j: usize| {
            (0..size).filter(|&l| !a[i][l].is_exact_zero()).fold(Complex::ZERO, |sum, l| sum - &a[i][l] * &power[l][j])
        };
        power = (0..size).map(|i| (0..size).map(|j| product(i, j)).collect()).collect();
        polynomial.push((0..size).fold(depth.integer(0), |trace, i| trace - &power[i][i]).div_int(k as i64));
    }
    polynomial.reverse();
    let roots = luo_numbers::roots(&polynomial, depth.budget)?.ok_or(Failure::NearTie)?;
    let mut found: Vec<_> = roots.into_iter().map(|(root, times)| (Exponent::of(&(root - &centre)), times)).collect();
    found.sort_by_key(|(s, _)| Monomial::power(s.clone()));
    Ok(found)
}

/// The equation of the corrections.
pub(super) struct Linearised<'a> {
    pub(super) scales: Vec<Exponent>,
    pub(super) resonances: Vec<(Exponent, usize)>,
    a: Matrix,
    depth: Depth<'a>,
}

impl<'a> Linearised<'a> {
    pub(super) fn new(jacobian: &[Vec<Series>], scales: Vec<Exponent>, depth: Depth<'a>) -> Outcome<Self> {
        let a = indicial(jacobian, &scales, depth)?;
        Ok(Self { resonances: resonances(&a, depth)?, scales, a, depth })
    }

    /// Solves (s + A − d/dL) w = right, where both sides are polynomials in L with `length` coefficients.
    fn solve_at(&self, s: &Exponent, right: &[Vec<Complex>], length: usize) -> Outcome<Solution> {
        let (a, size, s) = (&self.a, self.a.len(), s.value(self.depth.precision));
        let row = |(k, i): (usize, usize)| {
            let mut row = vec![Complex::ZERO; size * length + 1];
            row[k * size..(k + 1) * size].clone_from_slice(&a[i]);
            row[k * size + i] = &a[i][i] + &s;
            if k + 1 < length {
                row[(k + 1) * size + i] = self.depth.integer(-(k as i64) - 1);
            }
            row[size * length] = right.get(k).map_or(Complex::ZERO, |right| right[i].clone());
            row
        };
        Ok(eliminate((0..length).flat_map(|k| (0..size).map(move |i| (k, i))).map(row).collect(), self.depth.budget)?)
    }

    /// For each state, x^(σ + s) times its polynomial in L.
    fn terms(&self, s: &Exponent, w: &[Complex]) -> Vec<Series> {
        let series = |(i, scale): (usize, &Exponent)| {
            let term = |(k, c): (i64, &Complex)| {
                (Monomial { power: scale.plus(s), log: Exponent::integer(k), loglog: 0 }, c.clone())
            };
            Series::new((0..).zip(w.iter().skip(i).step_by(self.scales.len())).map(term), None)
        };
        self.scales.iter().enumerate().map(series).collect()
    }

    /// The first terms of the solutions that start between two monomials, each of which has a free constant.
    pub(super) fn free_terms(&self, after: Option<&Monomial>, before: &Monomial) -> Outcome<Vec<Vec<Series>>> {
        let mut found = Vec::new();
        for (s, multiplicity) in &self.resonances {
            let size = Monomial::power(s.clone());
            if size.dominates(before) && after.is_none_or(|after| after.dominates(&size)) {
                found.extend(self.solve_at(s, &[], *multiplicity)?.kernel.iter().map(|w| self.terms(s, w)));
            }
        }
        Ok(found)
    }

    /// The terms that cancel those of the residuals at one power of x.
    fn correction(&self, power: &Monomial, residuals: &[Series]) -> Outcome<Vec<Series>> {
        let mut right: Vec<Vec<Complex>> = Vec::new();
        for (i, residual) in residuals.iter().enumerate() {
            for (monomial, c) in residual.terms().iter().filter(|term| Monomial::power(term.0.power.clone()) == *power)
            {
                let Some(degree @ 0..64) = monomial.log.as_integer().filter(|_| monomial.loglog == 0) else {
                    return give_up("its differential equations have powers of a logarithm that are not whole");
                };
                right.resize(right.len().max(degree as usize + 1), vec![Complex::ZERO; residuals.len()]);
                right[degree as usize][i] = -c;
            }
        }
        let multiplicity =
            self.resonances.iter().find(|(s, _)| Monomial::power(s.clone()) == *power).map_or(0, |(_, times)| *times);
        Ok(self.terms(&power.power, &self.solve_at(&power.power, &right, right.len() + multiplicity)?.particular))
    }

    /// Corrects the states until their residuals are no larger than a floor. `next` is given the states, with the last
    /// change and the residuals before it if there was one, and gives their residuals. Its Jacobian must be constant
    /// up to the power 1/`steps` of x.
    pub(super) fn correct(
        &self,
        mut states: Vec<Series>,
        floor: &Monomial,
        steps: i64,
        mut next: impl FnMut(&[Series], Option<(&[Series], &[Series])>) -> Outcome<Vec<Series>>,
    ) -> Outcome<Vec<Series>> {
        let mut residuals = next(&states, None)?;
        for _ in 0..MAX_ITERATIONS {
            self.depth.budget.check()?;
            let order = residuals.iter().filter_map(Series::order).fold(floor, Ord::min);
            let largest = residuals.iter().filter_map(|residual| residual.terms().first()).map(|term| &term.0).min();
            let Some(largest) = largest.filter(|largest| largest.dominates(order)) else {
                let cut = |(state, scale): (&Series, &Exponent)| {
                    state.truncated(Some(order.times(&Monomial::power(scale.clone()))))
                };
                return Ok(states.iter().zip(&self.scales).map(cut).collect());
            };
            // A correction changes the residuals a whole step further on at the earliest, so all before that go at once.
            let next_round = Monomial::power(largest.power.plus(&Exponent::fraction(1, steps)));
            let mut powers: Vec<Monomial> =
                residuals.iter().flat_map(Series::terms).map(|term| Monomial::power(term.0.power.clone())).collect();
            powers.retain(|power| {
                power.dominates(&next_round) && (power.dominates(order) || power.power.rough() == largest.power.rough())
            });
            powers.sort();
            powers.dedup();
            let mut change = vec![Series::default(); states.len()];
            for power in powers {
                change = change
                    .iter()
                    .zip(self.correction(&power, &residuals)?)
                    .map(|(sum, term)| sum.plus(&term))
                    .collect();
            }
            if change.iter().all(|series| series.terms().is_empty()) {
                return give_up("rounding errors swamp the solution of its differential equations");
            }
            states = states.iter().zip(&change).map(|(state, change)| state.plus(change)).collect();
            residuals = next(&states, Some((&change, &residuals)))?;
        }
        give_up("the solution of its differential equations does not settle")
    }
}

/// A whole number of steps to each power of x, such that no series here changes within a step of its first term.
pub(super) fn steps_per_order<'a>(all: impl IntoIterator<Item = &'a Series>) -> i64 {
    let gap = |series: &Series| {
        let mut powers = series.terms().iter().map(|term| term.0.power.rough().re);
        let first = powers.next()?;
        powers.map(|power| power - first).find(|gap| *gap > 1e-9)
    };
    (1.0 / all.into_iter().filter_map(gap).fold(1.0, f64::min) - 1e-9).ceil() as i64
}
