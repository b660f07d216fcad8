//! Closed forms for the integrals that are finite sums of exponentials.
//!
//! A form is guessed from the first coefficients, and then proved: it is put into the equations, in exact arithmetic.

use crate::failure::Outcome;
use crate::linear::eliminate;
use luo_numbers::{Budget, Complex};
use luo_series::{Scaling, Table, relation, residue};
use luo_system::{Id, Node, System};
use malachite::base::num::arithmetic::traits::{Factorial, Pow};
use malachite::{Natural, Rational};
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

/// A guess has at most this many terms, and is made from three times as many coefficients.
const MAX_GUESSED: usize = 24;
const MAX_TERMS: usize = 100;
const PRECISION: u64 = 768;

/// Σ c · z^k · e^(λz), by λ and k.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Exponentials(pub(super) BTreeMap<(Rational, u64), Rational>);

impl FromIterator<((Rational, u64), Rational)> for Exponentials {
    fn from_iter<I: IntoIterator<Item = ((Rational, u64), Rational)>>(terms: I) -> Self {
        let mut sums = BTreeMap::<_, Rational>::new();
        terms.into_iter().for_each(|(key, c)| *sums.entry(key).or_default() += c);
        sums.retain(|_, c| *c != 0);
        Self(sums)
    }
}

impl Exponentials {
    fn monomial(c: impl Into<Rational>, degree: u64) -> Self {
        Self::from_iter([((0.into(), degree), c.into())])
    }

    fn linear<'a>(parts: impl IntoIterator<Item = (Rational, &'a Self)>) -> Self {
        parts.into_iter().flat_map(|(c, part)| part.0.iter().map(move |(key, d)| (key.clone(), &c * d))).collect()
    }

    fn times(&self, other: &Self) -> Option<Self> {
        let pairs = self.0.iter().flat_map(|a| other.0.iter().map(move |b| (a, b)));
        let product: Self = pairs.map(|(((l, j), c), ((m, k), d))| ((l + m, j + k), c * d)).collect();
        (product.0.len() <= MAX_TERMS).then_some(product)
    }

    /// z d/dz − offset.
    fn pointed(&self, offset: u64) -> Self {
        let terms = self.0.iter().flat_map(|((rate, k), c)| {
            let own = Rational::from(*k) - Rational::from(offset);
            [((rate.clone(), *k), c * own), ((rate.clone(), k + 1), c * rate)]
        });
        terms.collect()
    }

    fn coefficient(&self, n: u64) -> Rational {
        let terms = self.0.iter().filter(|((_, k), _)| *k <= n);
        terms.map(|((rate, k), c)| c * rate.pow(n - k) / Rational::from(Natural::factorial(n - k))).sum()
    }

    /// The terms whose degrees are in a set: an even and an odd part, and finitely many corrections.
    fn window(&self, degrees: &luo_system::IntSet) -> Self {
        let [even, odd] = degrees.eventually().map(i64::from);
        let flip = |k: u64| Rational::from(if k % 2 == 1 { -1 } else { 1 });
        let mirrored: Self = self.0.iter().map(|((rate, k), c)| ((-rate, *k), c * flip(*k))).collect();
        let excess = |n: u64| Rational::from(i64::from(degrees.contains(n)) - [even, odd][n as usize % 2]);
        let corrections: Self =
            (0..degrees.threshold()).map(|n| ((0.into(), n), excess(n) * self.coefficient(n))).collect();
        let half = |twice: i64| Rational::from_signeds(twice, 2);
        Self::linear([(half(even + odd), self), (half(even - odd), &mirrored), (1.into(), &corrections)])
    }
}

/// The forms of the nodes that have one, if the system has an integral.
pub(super) fn closed_forms(system: &Arc<System>, roots: &[Id], budget: &Budget) -> Outcome<HashMap<Id, Exponentials>> {
    let is_integral = |id: &Id| matches!(system[*id], Node::Unpoint { variable: None, .. });
    let mut known = HashMap::new();
    if !system.reachable(roots).iter().any(is_integral) {
        return Ok(known);
    }
    for component in system.components(roots) {
        budget.check()?;
        let mut inputs = component.iter().flat_map(|&id| system.inputs(id));
        if !inputs.all(|input| known.contains_key(&input) || component.contains(&input)) {
            continue;
        }
        let integrals: Vec<Id> = component.iter().copied().filter(is_integral).collect();
        let mut table = Table::new(system.clone(), integrals.clone(), Scaling::Factorial);
        for (root, &id) in integrals.iter().enumerate() {
            let Some(form) = guess(&mut table, root, budget)? else { break };
            known.insert(id, form);
        }
        // Each round settles at least one more node, unless a cycle has no integral with a form.
        while let Some((id, form)) =
            component.iter().filter(|id| !known.contains_key(*id)).find_map(|&id| Some((id, form(system, id, &known)?)))
        {
            known.insert(id, form);
        }
        let holds = |id: &Id| match system[*id] {
            Node::Unpoint { of, offset, .. } => {
                known[id].pointed(offset) == known[&of] && (0..=offset).all(|n| known[id].coefficient(n) == 0)
            }
            _ => true,
        };
        if !(component.iter().all(|id| known.contains_key(id)) && component.iter().all(holds)) {
            component.iter().for_each(|id| drop(known.remove(id)));
        }
    }
    Ok(known)
}

fn form(system: &System, id: Id, known: &HashMap<Id, Exponentials>) -> Option<Exponentials> {
    Some(match &system[id] {
        Node::Z(degree) => Exponentials::monomial(1, *degree),
        Node::Weight(weight) => Exponentials::monomial(weight.clone(), 0),
        Node::Unknown(_) => known.get(&system.inputs(id)[0])?.clone(),
        Node::Sum(terms) => Exponentials::linear(
            terms.iter().map(|(c, term)| Some((c.clone(), known.get(term)?))).collect::<Option<Vec<_>>>()?,
        ),
        Node::Product(factors) if factors.iter().all(|factor| factor.1 <= MAX_TERMS as u64) => {
            let mut repeated = factors
                .iter()
                .flat_map(|(factor, exponent)| std::iter::repeat_n(factor, luo_numbers::index(*exponent)));
            repeated.try_fold(Exponentials::monomial(1, 0), |product, factor| product.times(known.get(factor)?))?
        }
        Node::Exp(of) => {
            let rate = known.get(of)?.coefficient(1);
            let form = Exponentials::from_iter([((rate.clone(), 0), 1.into())]);
            (known[of] == Exponentials::monomial(rate, 1)).then_some(form)?
        }
        Node::Point { of, offset, variable: None } => known.get(of)?.pointed(*offset),
        Node::Window(of, degrees) if degrees.threshold() <= MAX_TERMS as u64 => known.get(of)?.window(degrees),
        _ => return None,
    })
}

/// The counts of such a sum satisfy a recurrence with constant coefficients, whose roots are its rates.
fn guess(table: &mut Table, root: usize, budget: &Budget) -> Outcome<Option<Exponentials>> {
    let sizes = Vec::from_iter(0..3 * MAX_GUESSED);
    let Some(mut counts) = crate::failure::optional(table.coefficients(&[root], &sizes, budget).map_err(Into::into))?
    else {
        return Ok(None);
    };
    let counts = &counts.remove(0);
    let columns = |prime: u64| {
        (0..=MAX_GUESSED)
            .map(move |shift| counts[shift..shift + 2 * MAX_GUESSED].iter().map(|c| residue(c, prime)).collect())
    };
    let Some(recurrence) = relation(columns, budget)? else { return Ok(None) };
    let ball = |value: &Rational| Complex::from_rational(value, PRECISION);
    let polynomial: Vec<Complex> = recurrence.iter().map(|c| ball(&c.into())).collect();
    let fraction = |value: &Complex| value.re.small_fraction(1 << 60).filter(|_| value.im.contains_zero());
    let mut basis = Vec::new();
    for (rate, times) in luo_numbers::roots(&polynomial, budget)?.unwrap_or_default() {
        let Some(rate) = fraction(&rate) else { return Ok(None) };
        basis.extend((0..times as u64).map(|k| (rate.clone(), k)));
    }
    let row = |n: u64| {
        let entries = basis.iter().map(|key| Exponentials::from_iter([(key.clone(), 1.into())]).coefficient(n));
        entries.chain([&counts[n as usize] / Rational::from(Natural::factorial(n))]).map(|entry| ball(&entry)).collect()
    };
    let solution = eliminate((0..basis.len() as u64).map(row).collect(), budget)?.particular;
    Ok(basis.iter().zip(&solution).map(|(key, c)| Some((key.clone(), fraction(c)?))).collect())
}
