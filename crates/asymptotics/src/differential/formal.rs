//! The formal solution of a polynomial differential system at a singular point, given its free constants.
//!
//! With states uᵢ = x^σᵢ wᵢ, a correction w satisfies (x d/dx + A) w = −r to first order, for a constant matrix A: the
//! indicial matrix of a linear system with a regular singular point, or Kovalevskaya's matrix of a non-linear one at
//! its dominant balance. Each eigenvalue −s of A brings a free constant at x^s, and a logarithm if a residual falls there.

use super::integrand;
use crate::linear::{Solution, eliminate};
use crate::model::{Block, Operation};
use crate::scale::{Depth, Exponent, Monomial, Series};
use crate::singular::Expansions;
use crate::{Outcome, give_up};
use luo_numbers::Complex;

const MAX_ITERATIONS: usize = 3000;

pub(super) const IRREGULAR: &str = "its differential equations have an irregular singular point";

pub(super) enum Ansatz {
    Linear,
    /// For each state that blows up, its exponent and a guess at its coefficient.
    NonLinear(Vec<Option<(Exponent, Complex)>>),
}

type Matrix = Vec<Vec<Complex>>;

/// The derivatives of the right sides in each state, by column.
fn jacobian(expansions: &Expansions, block: &Block) -> Outcome<Vec<Vec<Series>>> {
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
fn residuals(expansions: &mut Expansions, block: &Block, scales: &[Exponent]) -> Outcome<Vec<Series>> {
    expansions.evaluate(&block.body)?;
    let (series, depth) = (&expansions.series, expansions.depth);
    let residual = |(&state, scale): (&usize, &Exponent)| {
        let (of, offset) = integrand(expansions.model, state);
        let sum = Series::sum(&[
            depth.derivative(&series[state]),
            series[of].clone(),
            series[state].scaled(&depth.integer(offset)),
        ]);
        sum.shifted(&unscaled(scale))
    };
    Ok(block.states.iter().zip(scales).map(residual).collect())
}

/// Scales under which no entry of x times the Jacobian is unbounded: shortest paths, as by Bellman and Ford.
fn shearing(jacobian: &[Vec<Series>]) -> Outcome<Vec<Exponent>> {
    let mut scales = vec![Exponent::ZERO; jacobian.len()];
    for _ in 0..=jacobian.len() {
        let before = scales.clone();
        for (j, column) in jacobian.iter().enumerate() {
            for (i, size) in column.iter().enumerate().filter_map(|(i, entry)| Some((i, entry.size()?))) {
                let bound = size.power.real_part().plus(&scales[j]).plus(&Exponent::integer(1));
                if bound.rough().re < scales[i].rough().re - 1e-9 {
                    scales[i] = bound;
                }
            }
        }
        if before.iter().zip(&scales).all(|(a, b)| a.rough() == b.rough()) {
            return Ok(scales);
        }
    }
    give_up(IRREGULAR)
}

fn indicial(jacobian: &[Vec<Series>], scales: &[Exponent], depth: Depth) -> Outcome<Matrix> {
    let entry = |i: usize, j: usize| {
        let scaled = jacobian[j][i]
            .shifted(&Monomial::power(scales[j].plus(&scales[i].times(-1, 1)).plus(&Exponent::integer(1))));
        let diagonal = if i == j { scales[i].value(depth.precision) } else { Complex::ZERO };
        if scaled.converges() { Ok(scaled.coefficient(&Monomial::ONE) + diagonal) } else { give_up(IRREGULAR) }
    };
    (0..scales.len()).map(|i| (0..scales.len()).map(|j| entry(i, j)).collect()).collect()
}

/// The s at which s + A is singular, with multiplicities, from the characteristic polynomial (Faddeev and LeVerrier).
fn resonances(a: &Matrix, depth: Depth) -> Outcome<Vec<(Exponent, usize)>> {
    let size = a.len();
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
    let mut found: Vec<_> = luo_numbers::roots(&polynomial, depth.budget)?
        .into_iter()
        .map(|(root, times)| (Exponent::of(&root), times))
        .collect();
    found.sort_by_key(|(s, _)| Monomial::power(s.clone()));
    Ok(found)
}

/// Solves (s + A − d/dL) w = right, where both sides are polynomials in L with `length` coefficients.
fn solve_at(a: &Matrix, s: &Exponent, right: &[Vec<Complex>], length: usize, depth: Depth) -> Outcome<Solution> {
    let (size, s) = (a.len(), s.value(depth.precision));
    let row = |(k, i): (usize, usize)| {
        let mut row = vec![Complex::ZERO; size * length + 1];
        row[k * size..(k + 1) * size].clone_from_slice(&a[i]);
        row[k * size + i] = &a[i][i] + &s;
        if k + 1 < length {
            row[(k + 1) * size + i] = depth.integer(-(k as i64) - 1);
        }
        row[size * length] = right.get(k).map_or(Complex::ZERO, |right| right[i].clone());
        row
    };
    eliminate((0..length).flat_map(|k| (0..size).map(move |i| (k, i))).map(row).collect(), depth.budget)
}

/// Adds x^(σ + s) times a polynomial in L to the states, and gives what each has gained.
fn add(expansions: &mut Expansions, block: &Block, scales: &[Exponent], s: &Exponent, w: &[Complex]) -> Vec<Series> {
    let mut changes = Vec::new();
    for (i, (&state, scale)) in block.states.iter().zip(scales).enumerate() {
        let term = |(k, c): (i64, &Complex)| {
            (Monomial { power: scale.plus(s), log: Exponent::integer(k), loglog: 0 }, c.clone())
        };
        changes.push(Series::new((0..).zip(w.iter().skip(i).step_by(scales.len())).map(term), None));
        expansions.series[state] = expansions.series[state].plus(&changes[i]);
    }
    changes
}

/// The residuals of a linear block after a change of its states. This spares evaluating the block for each term.
fn updated(
    residuals: &[Series],
    jacobian: &[Vec<Series>],
    changes: &[Series],
    scales: &[Exponent],
    depth: Depth,
) -> Vec<Series> {
    let residual = |i: usize| {
        let parts = jacobian.iter().zip(changes).map(|(column, change)| column[i].times(change));
        let sum = Series::sum(&parts.chain([depth.derivative(&changes[i])]).collect::<Vec<_>>());
        residuals[i].plus(&sum.shifted(&unscaled(&scales[i])))
    };
    (0..residuals.len()).map(residual).collect()
}

/// Newton's iteration on the first coefficients of the states that blow up. Returns the scales.
fn balance(
    expansions: &mut Expansions,
    block: &Block,
    leading: &[Option<(Exponent, Complex)>],
    constants: &[Complex],
) -> Outcome<Vec<Exponent>> {
    let (depth, mut constants) = (expansions.depth, constants.iter().cloned());
    let start = |term: &Option<(Exponent, Complex)>| {
        term.clone().unwrap_or_else(|| (Exponent::ZERO, constants.next().unwrap_or(Complex::ZERO)))
    };
    let (scales, mut values): (Vec<Exponent>, Vec<Complex>) = leading.iter().map(start).unzip();
    let growing: Vec<usize> = (0..leading.len()).filter(|&i| leading[i].is_some()).collect();
    let place = |expansions: &mut Expansions, values: &[Complex], order: i64| {
        for ((&state, scale), value) in block.states.iter().zip(&scales).zip(values) {
            let term = Monomial::power(scale.clone());
            expansions.series[state] =
                Series::new([(term.clone(), value.clone())], Some(term.times(&Monomial::whole(order))));
        }
    };
    for _ in 0..60 {
        place(expansions, &values, 1);
        let residuals = residuals(expansions, block, &scales)?;
        let a = indicial(&jacobian(expansions, block)?, &scales, depth)?;
        let row = |&i: &usize| {
            growing.iter().map(|&j| a[i][j].clone()).chain([-residuals[i].coefficient(&Monomial::ONE)]).collect()
        };
        let Solution { particular: steps, kernel } = eliminate(growing.iter().map(row).collect(), depth.budget)?;
        if !kernel.is_empty() || growing.iter().any(|&i| !residuals[i].converges() || values[i].contains_zero()) {
            break;
        }
        // A residual within its radius has been dropped; the inputs' own errors must still reach the coefficients.
        let inherited =
            a.iter().flatten().map(|entry| entry.log2_radius()).fold(8.0 - depth.precision as f64, f64::max);
        let is_settled =
            growing.iter().zip(&steps).all(|(&i, step)| step.log2_upper() < values[i].log2_upper() + inherited + 2.0);
        for (&i, step) in growing.iter().zip(steps) {
            let error = values[i].abs().shifted(inherited as i64 + 6);
            values[i] =
                if is_settled { values[i].map(|part| part.widened(&error)) } else { (&values[i] + step).midpoint() };
        }
        if is_settled {
            place(expansions, &values, depth.order as i64);
            return expansions.evaluate(&block.body).map(|()| scales);
        }
    }
    give_up("no balance of dominant terms fits its differential equations")
}

/// Expands the block for these values of its constants; missing ones are 0. Returns how many constants there are.
pub(super) fn solve(
    expansions: &mut Expansions,
    block: &Block,
    ansatz: &Ansatz,
    parameters: &[Complex],
) -> Outcome<usize> {
    let (depth, size) = (expansions.depth, block.states.len());
    let (scales, mut used) = match ansatz {
        Ansatz::NonLinear(leading) => {
            (balance(expansions, block, leading, parameters)?, leading.iter().filter(|term| term.is_none()).count())
        }
        Ansatz::Linear => {
            block.states.iter().for_each(|&state| expansions.series[state] = Series::default());
            expansions.evaluate(&block.body)?;
            (shearing(&jacobian(expansions, block)?)?, 0)
        }
    };
    let slopes = jacobian(expansions, block)?;
    let a = indicial(&slopes, &scales, depth)?;
    let resonances = resonances(&a, depth)?;
    // In a non-linear block, s = −1 only moves the singularity, and s = 0 is the constants already placed.
    for (s, multiplicity) in resonances.iter().filter(|(s, _)| matches!(ansatz, Ansatz::Linear) || s.rough().re > 1e-9)
    {
        for direction in solve_at(&a, s, &[], *multiplicity, depth)?.kernel {
            let constant = &parameters.get(used).cloned().unwrap_or(Complex::ZERO);
            add(expansions, block, &scales, s, &direction.iter().map(|entry| entry * constant).collect::<Vec<_>>());
            used += 1;
        }
    }

    let (mut first, mut known): (Option<Monomial>, _) = (None, None);
    for _ in 0..MAX_ITERATIONS {
        depth.budget.check()?;
        let residuals = known.take().map_or_else(|| residuals(expansions, block, &scales), Ok)?;
        let largest =
            residuals.iter().filter_map(|residual| residual.terms().first()).map(|term| &term.0).min().cloned();
        first = first.or(largest.clone());
        let floor = first
            .as_ref()
            .map(|first| Monomial::power(first.power.real_part().plus(&Exponent::integer(depth.order as i64 + 1))));
        let order = residuals.iter().filter_map(Series::order).cloned().chain(floor).min();
        let Some(largest) = largest.filter(|largest| order.as_ref().is_none_or(|order| largest.dominates(order)))
        else {
            for (&state, scale) in block.states.iter().zip(&scales) {
                expansions.series[state] = expansions.series[state]
                    .truncated(order.as_ref().map(|order| order.times(&Monomial::power(scale.clone()))));
            }
            return expansions.evaluate(&block.body).map(|()| used);
        };
        let Some(degree @ 0..64) = largest.log.as_integer().filter(|_| largest.loglog == 0) else {
            return give_up("its differential equations have powers of a logarithm that are not whole");
        };
        let at = |k: i64| {
            residuals
                .iter()
                .map(|residual| -residual.coefficient(&Monomial { log: Exponent::integer(k), ..largest.clone() }))
                .collect()
        };
        let is_here =
            |(s, _): &&(Exponent, usize)| Monomial::power(s.clone()) == Monomial::power(largest.power.clone());
        let length = degree as usize + 1 + resonances.iter().find(is_here).map_or(0, |(_, multiplicity)| *multiplicity);
        let w = solve_at(&a, &largest.power, &(0..=degree).map(at).collect::<Vec<_>>(), length, depth)?.particular;
        if w.iter().take(size * length).all(Complex::contains_zero) {
            return give_up("rounding errors swamp the solution of its differential equations");
        }
        let changes = add(expansions, block, &scales, &largest.power, &w);
        known = matches!(ansatz, Ansatz::Linear).then(|| updated(&residuals, &slopes, &changes, &scales, depth));
    }
    give_up("the solution of its differential equations does not settle")
}
