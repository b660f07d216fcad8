//! Which integrals are far from singular on the circle of convergence, so that their series at 0 serve there.

use super::pointwise::operands;
use crate::failure::Outcome;
use crate::growth;
use luo_numbers::Budget;
use luo_series::{Scaling, Table};
use luo_system::{Id, Node, System};
use std::collections::HashSet;
use std::sync::Arc;

/// The logarithm of the least ratio of radii at which a series is summed: then 100 bits take under 400 terms.
const MARGIN: f64 = 0.2;

/// At this length, a power of n changes the estimate of a radius by far less than the margin.
const SAMPLE_LENGTH: usize = 1024;

/// The integrals that are not so, and a radius that the least one is not beyond.
pub(super) fn singular_integrals(system: &Arc<System>, root: Id, budget: &Budget) -> Outcome<(HashSet<Id>, f64)> {
    let is_integral = |id: &Id| matches!(system[*id], Node::Unpoint { .. });
    let mut nodes = operands(system, root);
    if !nodes.iter().any(is_integral) {
        return Ok((HashSet::new(), f64::INFINITY));
    }
    // Each part is judged on its own, since one with a tiny coefficient would not show in a sum.
    nodes.retain(|id| is_integral(id) || matches!(system[*id], Node::Inverse(_) | Node::Log(_) | Node::Unknown(_)));
    let mut table = Table::new(system.clone(), nodes.clone(), Scaling::Plain);
    let radii = growth::log_radii(&mut table, nodes.len(), SAMPLE_LENGTH + 8 * system.horizon(&[root]), budget)?;
    let least = radii.iter().copied().fold(f64::INFINITY, f64::min);
    let near: HashSet<Id> =
        nodes.iter().zip(radii).filter(|(_, radius)| *radius < least + MARGIN).map(|(id, _)| *id).collect();
    let is_singular = system.fixed_point(&[root], false, |id, known| {
        near.contains(&id)
            || (!super::pointwise::is_leaf(&system[id]) && system.inputs(id).iter().any(|i| known[i.index()]))
    });
    nodes.retain(|id| is_integral(id) && is_singular[id.index()]);
    Ok((nodes.into_iter().collect(), (least + MARGIN / 2.0).exp()))
}
