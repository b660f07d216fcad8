//! A linear block: a particular solution, plus multiples of those of the homogeneous equations.

use super::formal::{Linearised, irregular, jacobian, residuals, right_sides, steps_per_order};
use super::matching::{Witnesses, corrections, level};
use crate::failure::Outcome;
use crate::local::expansions::Expansions;
use crate::model::StrongComponent;
use crate::scale::{Depth, Exponent, Monomial, Series};
use luo_numbers::Complex;

/// A series for each state.
type Solution = Vec<Series>;

pub(super) fn solve(expansions: &mut Expansions, block: &StrongComponent, zeta: &Complex) -> Outcome<()> {
    let depth = expansions.depth;
    let forcing = right_sides(expansions, block, &vec![Series::default(); block.states.len()])?;
    let slopes = jacobian(expansions, block)?;
    let (mut states, basis) = match forcing.as_slice() {
        [only] => by_integrating_factor(&slopes[0][0], only, depth)?,
        _ => by_frobenius(&slopes, &forcing, depth)?,
    };
    let witnesses = Witnesses::new(expansions, block, zeta, level(expansions, basis.iter().flatten().chain(&states)))?;
    let columns: Vec<_> = basis.iter().map(|solution| witnesses.values(solution, zeta)).collect();
    for (solution, (c, doubt)) in basis.iter().zip(corrections(&columns, &witnesses.misses(&states, zeta), expansions)?)
    {
        let c = c.map(|part| part.widened(&doubt));
        states = states.iter().zip(solution).map(|(state, own)| state.plus(&own.scaled(&c))).collect();
    }
    right_sides(expansions, block, &states).map(drop)
}

/// −du/dx = a u + b has the solutions E (c − ∫ b/E) with E = exp(−∫ a), in any scale.
fn by_integrating_factor(a: &Series, b: &Series, depth: Depth) -> Outcome<(Solution, Vec<Solution>)> {
    let (large, factor) = depth.split_exp(&depth.integral(a)?.negated())?;
    if large.size().is_some() {
        return irregular();
    }
    let integral = depth.integral(&depth.quotient(b, &factor)?)?;
    let shows_constant = integral.order().is_none_or(|order| Monomial::ONE.dominates(order));
    Ok((vec![factor.times(&integral).negated()], shows_constant.then_some(vec![factor]).into_iter().collect()))
}

/// The solutions that start beyond the order wanted of the largest are left out.
fn by_frobenius(slopes: &[Vec<Series>], forcing: &[Series], depth: Depth) -> Outcome<(Solution, Vec<Solution>)> {
    let equation = Linearised::new(slopes, shearing(slopes)?, depth)?;
    let zero = vec![Series::default(); forcing.len()];
    let forced = residuals(&zero, forcing, &equation.scales, depth);
    let starts = equation.resonances.iter().map(|(s, _)| s).chain(forced.iter().filter_map(|r| Some(&r.size()?.power)));
    let first = starts.map(|s| Monomial::power(s.real_part())).min().unwrap_or(Monomial::ONE);
    let floor = first.times(&Monomial::whole(depth.order as i64));
    // The residuals are linear, so the block need not be evaluated again for each term.
    let updated = |change: &[Series], before: &[Series]| {
        let side = |i: usize| {
            Series::sum(&slopes.iter().zip(change).map(|(column, c)| column[i].times(c)).collect::<Vec<_>>())
        };
        let added = residuals(change, &(0..change.len()).map(side).collect::<Vec<_>>(), &equation.scales, depth);
        added.iter().zip(before).map(|(a, b)| a.plus(b).truncated(Some(floor.clone()))).collect()
    };
    let solution = |start: Solution, forced: &[Series]| {
        equation.correct(start, &floor, steps_per_order(slopes.iter().flatten()), |states, last| {
            let (change, before) = last.unwrap_or((states, forced));
            Ok(updated(change, before))
        })
    };
    let particular = solution(zero.clone(), &forced)?;
    let known = particular[0]
        .order()
        .map_or(floor.clone(), |order| order.times(&Monomial::power(equation.scales[0].times(-1, 1))));
    let basis = equation.free_terms(None, &known)?.into_iter().map(|start| solution(start, &zero));
    Ok((particular, basis.collect::<Outcome<_>>()?))
}

/// Scales under which no entry of x times the Jacobian is unbounded: shortest paths, as by Bellman and Ford.
fn shearing(jacobian: &[Vec<Series>]) -> Outcome<Vec<Exponent>> {
    let mut scales = vec![Exponent::ZERO; jacobian.len()];
    for _ in 0..=jacobian.len() {
        let mut has_changed = false;
        for (j, column) in jacobian.iter().enumerate() {
            for (i, size) in column.iter().enumerate().filter_map(|(i, entry)| Some((i, entry.size()?))) {
                let bound = size.power.real_part().plus(&scales[j]).plus(&Exponent::integer(1));
                if Monomial::power(bound.clone()).dominates(&Monomial::power(scales[i].clone())) {
                    (scales[i], has_changed) = (bound, true);
                }
            }
        }
        if !has_changed {
            return Ok(scales);
        }
    }
    irregular()
}
