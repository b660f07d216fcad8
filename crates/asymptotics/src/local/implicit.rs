//! Expands the unknowns of a recursive block, given the expansions of its inputs.
//!
//! With the first cut s held fixed, the equations of the others are regular even where the block is critical, since
//! a principal submatrix of an irreducible one has a smaller spectral radius. That leaves one equation g(s) = 0.
//! If g′ ≠ 0 the block only inherits singularities. Otherwise a linear block has a pole, and a non-linear one a
//! square root: of z − ζ if its inputs are analytic, and of their singular part if not.

use super::expansions::Expansions;
use crate::failure::{Failure, Outcome, give_up};
use crate::linear::Lu;
use crate::model::{Model, Point, Slot, StrongComponent};
use crate::scale::{Depth, Monomial, Series};
use luo_numbers::Complex;
use std::collections::BTreeMap;

const MAX_ITERATIONS: usize = 5000;

fn residual(expansions: &Expansions, cut: Slot) -> Series {
    expansions.series[expansions.model.definition(cut)].minus(&expansions.series[cut])
}

/// One step of the chord method on some cuts. If their residuals have no term left, gives the order of those.
fn chord_step(
    expansions: &mut Expansions,
    block: &StrongComponent,
    cuts: &[Slot],
    lu: &Lu<Complex>,
) -> Outcome<Option<Option<Monomial>>> {
    expansions.evaluate(&block.body)?;
    let residuals: Vec<Series> = cuts.iter().map(|&cut| residual(expansions, cut)).collect();
    let order = residuals.iter().filter_map(Series::order).min().cloned();
    let mut columns = BTreeMap::<Monomial, Vec<Complex>>::new();
    for (row, residual) in residuals.iter().enumerate() {
        for (monomial, c) in residual.truncated(order.clone()).terms() {
            columns.entry(monomial.clone()).or_insert_with(|| vec![Complex::ZERO; cuts.len()])[row] = c.clone();
        }
    }
    // Only the largest terms are right at each step, and correcting the others would only widen their balls.
    let Some((largest, _)) = columns.first_key_value() else { return Ok(Some(order)) };
    let steps: Vec<_> =
        columns.iter().take_while(|(m, _)| !largest.dominates(m)).map(|(m, column)| (m, lu.solve(column))).collect();
    for (row, &cut) in cuts.iter().enumerate() {
        let change = Series::new(steps.iter().map(|(monomial, step)| ((*monomial).clone(), step[row].clone())), None);
        expansions.series[cut] = expansions.series[cut].plus(&change);
    }
    Ok(None)
}

/// Solves regular equations to the order that their inputs allow.
fn solve_regular(expansions: &mut Expansions, block: &StrongComponent, cuts: &[Slot], lu: &Lu<Complex>) -> Outcome<()> {
    for _ in 0..MAX_ITERATIONS {
        if let Some(order) = chord_step(expansions, block, cuts, lu)? {
            cuts.iter().for_each(|&cut| expansions.series[cut] = expansions.series[cut].truncated(order.clone()));
            return if cuts.is_empty() { Ok(()) } else { expansions.evaluate(&block.body) };
        }
    }
    give_up("the expansion of an implicit function does not settle")
}

/// g(s), g′(s) and g″(s)/2 at the value that the first cut has, with the inputs held at theirs.
fn reduced_equation(
    model: &Model,
    block: &StrongComponent,
    point: &mut Point<Complex>,
    depth: Depth,
) -> Outcome<[Complex; 3]> {
    let (first, others) = (block.cuts[0], &block.cuts[1..]);
    let lu = point.polish(model, block, others, depth.budget)?;
    let constant = point.residuals(model, &[first]).remove(0);
    let order = Some(Monomial::whole(3));
    let series = point.values.iter().map(|value| Series::constant(value.clone()).truncated(order.clone())).collect();
    let mut expansions = Expansions::new(model, series, None, Depth { order: 3, ..depth });
    expansions.series[first] = expansions.series[first].plus(&Series::term(Monomial::whole(1), depth.integer(1)));
    solve_regular(&mut expansions, block, others, &lu)?;
    // The residual would drop a slope that is 0 to within its radius, and the radius is wanted.
    let definition = &expansions.series[model.definition(first)];
    Ok([
        constant,
        definition.coefficient(&Monomial::whole(1)) - depth.integer(1),
        definition.coefficient(&Monomial::whole(2)),
    ])
}

/// Moves the first cut of a non-linear block to where g′ = 0, and gives the reduced equation there.
pub(super) fn critical_point(
    model: &Model,
    block: &StrongComponent,
    point: &mut Point<Complex>,
    depth: Depth,
) -> Outcome<[Complex; 3]> {
    let first = block.cuts[0];
    for _ in 0..60 {
        point.values[first] = point.values[first].midpoint();
        let equation = reduced_equation(model, block, point, depth)?;
        if block.is_linear {
            return Ok(equation);
        }
        let step = &equation[1] / equation[2].mul_int(-2);
        if !step.is_finite() {
            break;
        }
        let noise = (step.log2_radius() + 3.0).max(point.values[first].log2_upper() + 3.0 - depth.precision as f64);
        point.values[first] = &point.values[first] + &step;
        if step.log2_upper() <= noise {
            point.values[first] =
                point.values[first].map(|part| part.widened(&(step.re.abs() + step.im.abs()).shifted(2)));
            return reduced_equation(model, block, point, depth);
        }
    }
    give_up("its equations are degenerate at the singularity")
}

/// Returns whether the block is critical.
pub(super) fn solve(expansions: &mut Expansions, block: &StrongComponent, positive: bool) -> Outcome<bool> {
    let (model, depth) = (expansions.model, expansions.depth);
    let Some(approach) = expansions.approach.clone() else { return give_up("no branch is chosen") };
    let (near, inputs) = (&approach.near, model.inputs(block));
    let limits: Vec<Complex> =
        inputs.iter().map(|&input| expansions.series[input].coefficient(&Monomial::ONE) + depth.integer(0)).collect();
    let mut rough = near.clone();
    inputs.iter().zip(&limits).for_each(|(&input, limit)| rough.values[input] = limit.to_f64());
    let mut point = rough.to_balls(depth.precision);
    inputs.iter().zip(limits).for_each(|(&input, limit)| point.values[input] = limit);
    if block.is_linear {
        return solve_linear(expansions, block, &mut point, positive);
    }
    if let Some(series) = inputs.iter().map(|&input| &expansions.series[input]).find(|series| !series.converges()) {
        return Err(if series.terms().is_empty() { Failure::TooShort } else { Failure::NearTie });
    }

    // From the ray, Newton's iteration comes near the solution even where that is a double root.
    let start = point.clone();
    let is_solved = rough.solve(model, block, false, depth.budget)?;
    let lu = Lu::new(rough.matrix(model, block, &block.cuts), true, depth.budget)?;
    let is_plainly_regular = is_solved && lu.pivots().all(|pivot| pivot.norm() > 1e-4);
    let order = inputs.iter().filter_map(|&input| expansions.series[input].order().cloned()).min();
    let begin = |expansions: &mut Expansions, point: &Point<Complex>| {
        block.cuts.iter().for_each(|&cut| {
            expansions.series[cut] = Series::constant(point.values[cut].clone()).truncated(order.clone())
        });
    };
    if is_solved {
        block.cuts.iter().for_each(|&cut| point.values[cut] = Complex::from_f64(rough.values[cut], depth.precision));
    }
    if !is_plainly_regular {
        let mut critical = if is_solved { point.clone() } else { start };
        let [gap, _, curvature] = critical_point(model, block, &mut critical, depth)?;
        if gap.contains_zero() {
            begin(expansions, &critical);
            return solve_critical(expansions, block, &mut critical, &curvature).map(|()| true);
        }
        if positive && gap.re.is_positive() {
            return Err(Failure::NearTie);
        }
        let first = block.cuts[0];
        let root = towards(&(-gap / curvature).sqrt(), near.values[first] - critical.values[first].to_f64());
        if root.log2_upper() < critical.values[first].log2_upper() - 10.0 {
            critical.values[first] = &critical.values[first] + root;
            point = critical;
        }
    }
    let lu = point.polish(model, block, &block.cuts, depth.budget)?;
    begin(expansions, &point);
    solve_regular(expansions, block, &block.cuts, &lu).map(|()| false)
}

/// Of a square root and its opposite, the one on the side of a given direction.
fn towards(root: &Complex, direction: num_complex::Complex64) -> Complex {
    if (root.to_f64() * direction.conj()).re < 0.0 { -root } else { root.clone() }
}

/// g(s) = b − (1 − a) s, and two values of it give a and b.
fn solve_linear(
    expansions: &mut Expansions,
    block: &StrongComponent,
    point: &mut Point<Complex>,
    positive: bool,
) -> Outcome<bool> {
    let (model, depth, first, others) = (expansions.model, expansions.depth, block.cuts[0], &block.cuts[1..]);
    point.evaluate(model, &block.body);
    let lu = Lu::new(point.matrix(model, block, others), true, depth.budget)?;
    if lu.pivots().any(Complex::contains_zero) {
        return give_up("its linear equations are degenerate at the singularity");
    }
    let mut residual_at = |s: Series| {
        others.iter().for_each(|&cut| expansions.series[cut] = Series::default());
        expansions.series[first] = s;
        solve_regular(expansions, block, others, &lu)?;
        Ok::<_, Failure>((
            residual(expansions, first),
            others.iter().map(|&cut| expansions.series[cut].clone()).collect::<Vec<_>>(),
        ))
    };
    let (b, at_zero) = residual_at(Series::default())?;
    // A probe as large as b loses no order in the difference.
    let probe = b.size().filter(|size| size.dominates(&Monomial::ONE)).cloned().unwrap_or(Monomial::ONE);
    let (at_probe, others_at_probe) = residual_at(Series::term(probe.clone(), depth.integer(1)))?;
    let gap = b.minus(&at_probe).shifted(&probe.pow(-1));
    if positive && gap.terms().first().is_some_and(|(_, c)| c.re.is_negative()) {
        return Err(Failure::NearTie);
    }
    let s = depth.quotient(&b, &gap)?;
    for ((&cut, base), moved) in others.iter().zip(&at_zero).zip(&others_at_probe) {
        expansions.series[cut] = base.plus(&moved.minus(base).shifted(&probe.pow(-1)).times(&s));
    }
    expansions.series[first] = s;
    expansions.evaluate(&block.body)?;
    Ok(gap.size().is_none_or(|size| Monomial::ONE.dominates(size)))
}

/// With g = g₀ + g₂ δ² + …, the first term of δ is ±√(−g₀/g₂), and each later one is −g / 2g₂δ.
fn solve_critical(
    expansions: &mut Expansions,
    block: &StrongComponent,
    point: &mut Point<Complex>,
    curvature: &Complex,
) -> Outcome<()> {
    let (model, depth, first, others) = (expansions.model, expansions.depth, block.cuts[0], &block.cuts[1..]);
    let lu = point.polish(model, block, others, depth.budget)?;
    // The first term of g, once the other cuts are right that far.
    let leading = |expansions: &mut Expansions| {
        for _ in 0..MAX_ITERATIONS {
            expansions.evaluate(&block.body)?;
            let own = residual(expansions, first);
            let pending = others
                .iter()
                .filter_map(|&cut| residual(expansions, cut).terms().first().map(|term| term.0.clone()))
                .min();
            let is_right = pending.is_none_or(|pending| own.size().is_none_or(|size| size.dominates(&pending)));
            if is_right || chord_step(expansions, block, others, &lu)?.is_some() {
                return Ok(own);
            }
        }
        give_up("the expansion at a branch point does not settle")
    };
    let Some((monomial, c)) = leading(expansions)?.terms().first().cloned() else { return Err(Failure::TooShort) };
    let half =
        Monomial { power: monomial.power.times(1, 2), log: monomial.log.times(1, 2), loglog: monomial.loglog / 2 };
    let near = expansions.approach.as_ref().expect("a block is solved only at a finite point").near.values[first];
    let drift = near - point.values[first].to_f64();
    let root = towards(&(-c / curvature).sqrt(), drift);
    let (mut change, slope) = (Series::term(half.clone(), root.clone()), (root * curvature).mul_int(-2).recip());
    for _ in 0..MAX_ITERATIONS {
        expansions.series[first] = expansions.series[first].plus(&change);
        let own = leading(expansions)?;
        let Some((monomial, c)) = own.terms().first() else {
            let order = own.order().map(|order| order.times(&half.pow(-1)));
            block.cuts.iter().for_each(|&cut| expansions.series[cut] = expansions.series[cut].truncated(order.clone()));
            return expansions.evaluate(&block.body);
        };
        change = Series::term(monomial.times(&half.pow(-1)), c * &slope);
    }
    give_up("the expansion at a branch point does not settle")
}
