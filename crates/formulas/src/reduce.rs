//! Removes the singularities that only a formula's spelling has.
//!
//! A rational function under an inverse or a logarithm is written in square-free polynomials with no common factor,
//! so each of its zeros is simple. All the logarithms share one such basis, which shows the branch points that cancel.
//! A square root that cancels goes too.

use crate::quadratic::Quadratic;
use luo_numbers::{Budget, Stop};
use luo_polynomials::{Fraction, Polynomial, derivative, divided, gcd};
use luo_system::{Id, Node, System};
use malachite::Rational;
use std::collections::HashMap;

/// The basis takes a greatest common divisor for each pair of polynomials.
const MAX_POLYNOMIALS: usize = 60;
const MAX_DEGREE: u64 = 200;

/// Rewrites the definitions of the unknowns that a root reaches. The series stay the same.
pub(crate) fn reduce(system: &mut System, root: Id, budget: &Budget) -> Result<(), Stop> {
    let nodes = system.reachable(&[root]);
    let mut values: HashMap<Id, Quadratic> = HashMap::new();
    for component in system.components(&[root]).iter().filter(|component| !system.is_recursive(component)) {
        budget.check()?;
        values.extend(value(system, component[0], &values).map(|value| (component[0], value)));
    }
    let has_root = system.depends_on(&[root], |node| matches!(node, Node::Exp(_)));
    let rational = |id: Id| values.get(&id).filter(|value| value.root.is_none()).map(|value| value.rational.clone());
    // The rational function to write anew for a node: for a logarithm, the one that it is the logarithm of.
    let target = |id: Id| match system[id] {
        Node::Log(of) => Some(one_minus(values.get(&of)?)?.recip().filter(|value| value.root.is_none())?.rational),
        Node::Inverse(_) => rational(id),
        Node::Unknown(_) => None,
        _ => rational(id).filter(|_| has_root[id.index()]),
    };
    let targets: HashMap<Id, Fraction> = nodes.iter().filter_map(|&id| Some((id, target(id)?))).collect();
    let is_logarithm = |id: &Id| matches!(system[*id], Node::Log(_));
    let mut shared = Vec::new();
    for fraction in nodes.iter().filter(|id| is_logarithm(id)).filter_map(|id| targets.get(id)).take(MAX_POLYNOMIALS) {
        budget.check()?;
        refine(&mut shared, fraction.below());
        refine(&mut shared, fraction.above());
    }

    let mut new: HashMap<Id, Id> = HashMap::new();
    for &id in &nodes {
        let mut node = system[id].clone();
        let written = targets.get(&id).and_then(|target| {
            if matches!(node, Node::Log(_)) {
                return written(system, target, &shared, true);
            }
            let mut own = Vec::new();
            refine(&mut own, target.below());
            written(system, target, &own, false)
        });
        node.for_each_child(|child| *child = new[child]);
        let rebuilt = written.unwrap_or_else(|| system.add(node));
        new.insert(id, rebuilt);
    }
    for &id in &nodes {
        if let Some(unknown) = system.unknown(id) {
            system.define(id, new[&unknown.definition]);
        }
    }
    Ok(())
}

fn one_minus(value: &Quadratic) -> Option<Quadratic> {
    Quadratic::constant(1).plus(&value.times(&Quadratic::constant(-1))?)
}

fn value(system: &System, id: Id, known: &HashMap<Id, Quadratic>) -> Option<Quadratic> {
    match &system[id] {
        Node::Z(degree) => {
            (*degree < MAX_DEGREE).then(|| Fraction::monomial(&1.into(), luo_numbers::index(*degree)).into())
        }
        Node::Unknown(_) => known.get(&system.inputs(id)[0]).cloned(),
        Node::Sum(terms) => terms.iter().try_fold(Quadratic::constant(0), |sum, (c, term)| {
            sum.plus(&known.get(term)?.times(&Quadratic::constant(c.clone()))?)
        }),
        Node::Product(factors) => factors.iter().try_fold(Quadratic::constant(1), |product, (factor, exponent)| {
            product.times(&known.get(factor)?.pow(*exponent)?)
        }),
        Node::Inverse(of) => one_minus(known.get(of)?)?.recip(),
        Node::Quotient { numerator, denominator } => known.get(numerator)?.times(&known.get(denominator)?.recip()?),
        // exp Σ c log 1/(1 − a), where each 2c is whole, is the root of the product of the (1 − a)^(−2c).
        Node::Exp(of) => {
            let (mut outside, mut radicand) = (Quadratic::constant(1), Quadratic::constant(1));
            for (c, term) in system.terms(*of) {
                let Node::Log(of) = system[term] else { return None };
                let base = one_minus(known.get(&of)?).filter(|base| base.root.is_none())?;
                let twice = i64::try_from(&(c * Rational::from(-2))).ok()?;
                if twice.rem_euclid(2) == 1 {
                    radicand = radicand.times(&base)?;
                }
                outside = match twice.div_euclid(2) {
                    0 => outside,
                    whole @ 1.. => outside.times(&base.pow(whole as u64)?)?,
                    whole => outside.times(&base.recip()?.pow(whole.unsigned_abs())?)?,
                };
            }
            match radicand.rational.above().len() + radicand.rational.below().len() {
                2 => Some(outside),
                _ => outside.times(&Quadratic::square_root(radicand.rational)),
            }
        }
        _ => None,
    }
}

/// Splits and extends a basis until a polynomial is a product of its members.
fn refine(basis: &mut Vec<Polynomial>, polynomial: &[malachite::Integer]) {
    let mut pending = vec![gcd(polynomial, &[])];
    while let Some(next) = pending.pop() {
        if next.len() <= 1 {
            continue;
        }
        let split = |p: &Polynomial, common: &Polynomial| divided(p, common).expect("a common divisor divides");
        let repeated = gcd(&next, &derivative(&next));
        if repeated.len() > 1 {
            pending.extend([split(&next, &repeated), repeated]);
            continue;
        }
        match basis.iter().map(|member| gcd(member, &next)).enumerate().find(|(_, common)| common.len() > 1) {
            Some((index, common)) => {
                pending.extend([split(&basis.remove(index), &common), split(&next, &common), common])
            }
            None => basis.push(next),
        }
    }
}

/// A power series as a node, or its logarithm, if its denominator is a product of members of the basis.
fn written(system: &mut System, fraction: &Fraction, basis: &[Polynomial], as_logarithm: bool) -> Option<Id> {
    let (mut above, mut below, mut factors) = (fraction.above().to_vec(), fraction.below().to_vec(), Vec::new());
    for member in basis {
        let mut exponent = 0i64;
        for (rest, step) in [(&mut above, 1), (&mut below, -1)] {
            while let Some(quotient) = divided(rest, member).filter(|quotient| !quotient.is_empty()) {
                *rest = quotient.iter().map(|c| c * &member[0]).collect();
                exponent += step;
            }
        }
        // The member, scaled to start with 1, is 1 − a.
        let a = polynomial(system, member, &-&member[0]);
        factors.extend((exponent != 0).then(|| (system.sum([a, Id::ONE]), exponent)));
    }
    if below.len() != 1 || (as_logarithm && above.len() != 1) {
        return None;
    }
    if as_logarithm {
        let terms: Vec<_> = factors.into_iter().map(|(a, exponent)| ((-exponent).into(), system.log(a))).collect();
        return Some(system.linear(terms));
    }
    let mut powers = vec![(polynomial(system, &above, &below[0]), 1)];
    for (a, exponent) in factors {
        let base = if exponent < 0 { system.inverse(a) } else { system.difference(Id::ONE, a) };
        powers.push((base, exponent.unsigned_abs()));
    }
    Some(system.monomial(powers))
}

fn polynomial(system: &mut System, coefficients: &[malachite::Integer], divisor: &malachite::Integer) -> Id {
    system.polynomial(coefficients.iter().map(|c| Rational::from_integers_ref(c, divisor)))
}
