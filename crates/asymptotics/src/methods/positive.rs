//! Singularity analysis of a system that counts. By Pringsheim's theorem its radius is singular, and the other points
//! on that circle are at the roots of unity of its periods.

use crate::contribution::{self, Direction, Dominant};
use crate::failure::{Failure, Outcome};
use crate::local::{Local, periods, radius};
use crate::model::{Model, Point};
use crate::scale::Depth;
use luo_numbers::{Budget, Complex, Real};
use luo_series::{Scaling, Table};
use luo_system::{Id, Node, Number, System};
use std::sync::Arc;

/// Whether the system shows that no part that can be singular of itself has a negative coefficient. What is made from
/// those parts may have signs, since it can only cancel their singularities.
pub(crate) fn applies(system: &Arc<System>, roots: &[Id], budget: &Budget) -> Outcome<bool> {
    let is_source = |component: &&Vec<Id>| {
        system.is_recursive(component)
            || matches!(system[component[0]], Node::Inverse(_) | Node::Log(_) | Node::Polya(..))
    };
    let sources: Vec<Id> = system.components(roots).iter().filter(is_source).flatten().copied().collect();
    let mut doubtful = Vec::new();
    for id in system.reachable(&sources) {
        match &system[id] {
            Node::Sum(terms) if terms.iter().any(|(c, term)| *c < 0 && *term != Id::ONE) => return Ok(false),
            Node::Quotient { denominator, .. } if !matches!(system[*denominator], Node::Z(_)) => return Ok(false),
            Node::Number(Number::I) | Node::Point { offset: 1.., .. } => return Ok(false),
            // Only the constant term can be negative.
            Node::Sum(terms) if terms.iter().any(|(c, _)| *c < 0) => doubtful.push(id),
            Node::Number(_) => doubtful.push(id),
            _ => {}
        }
    }
    let all = Vec::from_iter(0..doubtful.len());
    let constants = Table::new(system.clone(), doubtful, Scaling::Plain).reals(&all, &[0], 64, budget)?;
    Ok(!constants.iter().flatten().any(Real::is_negative))
}

pub(crate) fn analyse(system: &Arc<System>, root: Id, wanted: Depth) -> Outcome<Dominant> {
    let (mut model, depth) = Model::new(system, root, wanted)?;
    let origin = Point::origin(&model, depth.budget)?;
    let Some(edge) = radius::search(&mut model, &origin, depth)? else {
        return match model.sources().is_empty() && !model.has_integrals() {
            true => Err(Failure::Entire { passed: 0 }),
            false => Err(Failure::NoneOnAxis),
        };
    };
    let (radius, local) = edge.expand(&model, &origin, depth)?;
    let mut contributions = contribution::of_point(&local, &radius, &Direction::Turn(0, 1), wanted)?;
    for (turn, order) in periods::candidates(&model, &local.critical, depth.budget)? {
        let point = Complex::root_of_unity(turn, order, depth.precision).scaled(&radius);
        let other = Local::at(&model, &origin, &point, false, depth)?;
        if !other.critical.is_empty() {
            contributions.extend(contribution::of_point(&other, &radius, &Direction::Turn(turn, order), wanted)?);
        }
    }
    let mut dominant = Dominant::new(&local, radius, contributions)?;
    dominant.report.close_behind = radius::next_behind(&model, &edge, &local.critical, depth.budget)?;
    Ok(dominant)
}
