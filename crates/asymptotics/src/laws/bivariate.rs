//! What the series in z and q shows of a limit law, where one finite system holds it (Analytic Combinatorics, IX).

use super::leading::{Asker, Order};
use super::named::{LawName, Limit, Spread, standardised};
use crate::answer::Class;
use luo_notation::Formula;
use luo_numbers::{Budget, Real, Stop};
use luo_system::{Id, IntSet, Node, System};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Lcm;
use rayon::prelude::*;

const DIGITS: usize = 15;
const MAX_POWERS: usize = 200;

/// How many parts of the system are singular at its radius, where q is 1 but is not yet known to be.
fn sources(system: &System, root: Id, asker: Asker) -> Result<Option<usize>, Stop> {
    let is_sloped = |&id: &Id| matches!(&system[id], Node::Dilate { slope, .. } if *slope != 0);
    if system.reachable(&[root]).iter().any(is_sloped) {
        return Ok(None);
    }
    // A sum that is 1 in no plain way keeps apart the parts that differ only in q.
    let mut system = system.clone();
    let roots = system.rewritten(&[root], |system, node| {
        let Node::Dilate { of, constant, .. } = node else { return None };
        let z = system.z(1);
        let ones = system.inverse(z);
        let first = system.window(ones, &IntSet::single(0));
        let one = system.linear([(constant.clone(), first), (Rational::from(1) - constant, Id::ONE)]);
        Some(system.product([one, *of]))
    });
    Ok(asker.expansion(&system, &roots)?.and_then(|found| Some(found.singularities.first()?.sources)))
}

/// Whether the singularity has one source. That then moves analytically with q, or its exponent does, and Hwang's
/// theorem gives a normal law once the variance grows.
pub fn is_quasi_power(system: &System, root: Id, labelled: bool, budget: &Budget) -> Result<bool, Stop> {
    Ok(sources(system, root, Asker { labelled, digits: DIGITS, budget })? == Some(1))
}

/// The normal law of a series exp(Σ qᶜ A(z)) that has a saddle point, if its variance grows (Canfield).
pub fn saddle_limit(
    system: &System,
    root: Id,
    [mean, variance]: [&Class; 2],
    labelled: bool,
    budget: &Budget,
) -> Result<Option<Limit>, Stop> {
    let (has_q, mut whole) = (system.depends_on(&[root], |node| matches!(node, Node::Dilate { .. })), root);
    while let Some(unknown) = system.unknown(whole).filter(|unknown| unknown.definition != root) {
        whole = unknown.definition;
    }
    let is_linear = |id: &Id| {
        !has_q[id.index()]
            || matches!(
                system[*id],
                Node::Sum(_) | Node::Unknown(_) | Node::Dilate { of: Id::ONE, .. } | Node::Product(_)
            )
    };
    let Node::Exp(exponent) = system[whole] else { return Ok(None) };
    let is_finite =
        system.components(&[exponent]).iter().all(|own| !has_q[own[0].index()] || !system.is_recursive(own));
    let leading = |class: &Class| {
        let first = class.terms.iter().flatten().next().map(|term| Order::of(term).formula(&term.coefficient));
        class.leading.clone().or(first)
    };
    let at = |formula: &Formula, bits: i64| {
        formula.evaluate(64, &[("n", &Real::integer(1, 64).shifted(bits))]).map_or(0.0, |value| value.to_f64())
    };
    let Some((mean, variance)) =
        leading(mean).zip(leading(variance)).filter(|(_, own)| at(own, 400) > 4.0 * at(own, 40))
    else {
        return Ok(None);
    };
    let holds = is_finite
        && system.reachable(&[exponent]).iter().all(is_linear)
        && sources(system, root, Asker { labelled, digits: DIGITS, budget })? == Some(0);
    let shape = LawName::Normal.moments().map(|moments| standardised(&moments).1);
    Ok(holds.then(|| Limit {
        name: LawName::Normal,
        known_as: None,
        mean,
        variance,
        spread: Spread::Other,
        shape,
        chances: Vec::new(),
    }))
}

/// The limits of the chances of some values, at the sizes of the class of one. `roots` are the count and the series in
/// q. Each chance is the quotient of two coefficients, which have expansions.
pub fn limit_chances(
    system: &System,
    roots: &[Id],
    values: &[Rational],
    size: usize,
    labelled: bool,
    budget: &Budget,
) -> Result<Option<Vec<(Rational, Real)>>, Stop> {
    let exponents = system.reachable(roots).into_iter().flat_map(|id| match &system[id] {
        Node::Dilate { constant, slope, .. } => vec![constant.to_denominator(), slope.to_denominator()],
        _ => Vec::new(),
    });
    let step = Rational::from_naturals(1u8.into(), exponents.fold(1u8.into(), malachite::Natural::lcm));
    let position = |value: &Rational| usize::try_from(&(value / &step)).ok().filter(|position| *position < MAX_POWERS);
    let (mut system, Some(positions)) = (system.clone(), values.iter().map(position).collect::<Option<Vec<usize>>>())
    else {
        return Ok(None);
    };
    let Some(powers) = system.powers_of_q(roots[1], &step, positions.iter().max().map_or(0, |last| last + 1)) else {
        return Ok(None);
    };
    let asker = Asker { labelled, digits: DIGITS, budget };
    let limit = |position: usize| {
        let found = asker.leading(&system, &[roots[0], powers[position]])?;
        Ok(found.map(|mut classes| classes.swap_remove(size % classes.len()).filter(|(_, order)| order.is(0.0, 0.0))))
    };
    let limits = positions.into_par_iter().with_max_len(1).map(limit).collect::<Result<Option<Vec<_>>, Stop>>()?;
    Ok(limits
        .map(|limits| values.iter().zip(limits).filter_map(|(value, limit)| Some((value.clone(), limit?.0))).collect()))
}
