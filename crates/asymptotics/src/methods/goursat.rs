//! The diagonal of a series in two variables with h = Σ uᵢ(x) vᵢ(y) + ∬ h dA(x) dB(y), by Riemann's method.
//!
//! Such an equation comes from a procedure that walks two increasing trees in step. Its solution is
//! Σ ∬ I₀(2 √((A(x) − A(s)) (B(y) − B(t)))) duᵢ(s) dvᵢ(t). Where A and B grow like αL and βL, the Bessel function
//! grows like x^(−2√(αβ)) / √L. The coefficients of its series in 1/L are polynomials in A(s) and B(t), times
//! e^(−λA(s)) e^(−B(t)/λ) with λ = √(β/α). So the integrals need only some moments, which are series in one variable.

use crate::contribution::{self, Direction, Dominant};
use crate::failure::{Failure, Outcome, give_up};
use crate::linear::eliminate;
use crate::local::{Local, periods, radius};
use crate::model::{Model, Point, pointwise};
use crate::scale::{Depth, Monomial, Series};
use luo_numbers::{Complex, Real};
use luo_system::{Id, IntSet, Node, Number, System};
use malachite::Rational;
use std::sync::Arc;

/// The series in 1/L diverges, and each term takes two more moments.
const MAX_TERMS: usize = 4;
const MAX_NESTING: usize = 100;

/// Σ u(x) v(y), plus at most one term with the unknown: for each variable its factor, and whether it is then integrated.
#[derive(Default)]
struct Separated {
    free: Vec<[Id; 2]>,
    bound: Option<[(Id, bool); 2]>,
}

impl Separated {
    fn of(system: &mut System, id: Id, unknown: Id, nesting: usize) -> Option<Self> {
        let inner = |system: &mut System, id: Id| Self::of(system, id, unknown, nesting.checked_sub(1)?);
        let free = |sides: [Id; 2]| Some(Self { free: vec![sides], bound: None });
        match system[id].clone() {
            _ if id == unknown => Some(Self { free: Vec::new(), bound: Some([(Id::ONE, false); 2]) }),
            Node::Unknown(_) => inner(system, system.inputs(id)[0]),
            Node::Weight(_) | Node::Lift(_, 0) => free([system[id].children().first().copied().unwrap_or(id), Id::ONE]),
            Node::Lift(of, _) => free([Id::ONE, of]),
            Node::Sum(terms) => terms.into_iter().try_fold(Self::default(), |mut sum, (c, term)| {
                let factor = Self { free: vec![[system.constant(c), Id::ONE]], bound: None };
                let term = inner(system, term)?.times(&factor, system)?;
                sum.free.extend(term.free);
                (sum.bound.is_none() || term.bound.is_none()).then(|| Self { bound: sum.bound.or(term.bound), ..sum })
            }),
            Node::Product(factors) => {
                let mut repeated = factors
                    .into_iter()
                    .flat_map(|(factor, exponent)| std::iter::repeat_n(factor, luo_numbers::index(exponent)));
                repeated.try_fold(free([Id::ONE; 2])?, |product, factor| inner(system, factor)?.times(&product, system))
            }
            Node::Unpoint { of, offset: 0, variable: Some(variable) } => {
                let (mut value, side) = (inner(system, of)?, usize::from(variable));
                value.free.iter_mut().for_each(|sides| sides[side] = system.unpoint(sides[side], 0, None));
                let was_integrated =
                    value.bound.as_mut().is_some_and(|sides| std::mem::replace(&mut sides[side].1, true));
                (!was_integrated).then_some(value)
            }
            _ => None,
        }
    }

    fn times(&self, other: &Self, system: &mut System) -> Option<Self> {
        let bound = match (self.bound, other.bound, other.free.as_slice()) {
            (None, None, _) => None,
            (None, Some(_), _) => return other.times(self, system),
            // Only a constant passes through an integral.
            (Some(sides), None, [factors])
                if (0..2).all(|i| !sides[i].1 || matches!(*system.terms(factors[i]), [(_, Id::ONE)])) =>
            {
                Some([0, 1].map(|i| (system.product([sides[i].0, factors[i]]), sides[i].1)))
            }
            _ => return None,
        };
        let pairs = self.free.iter().flat_map(|a| other.free.iter().map(move |b| (a, b)));
        Some(Self { free: pairs.map(|(a, b)| [0, 1].map(|i| system.product([a[i], b[i]]))).collect(), bound })
    }
}

/// A node as rest + factor · diagonal, where `has` tells the nodes that depend on the diagonal.
fn affine(system: &mut System, id: Id, has: &[bool], nesting: usize) -> Option<[Id; 2]> {
    let inner = |system: &mut System, id: Id| affine(system, id, has, nesting.checked_sub(1)?);
    match system[id].clone() {
        _ if !has[id.index()] => Some([id, Id::ZERO]),
        Node::Diagonal(..) => Some([Id::ZERO, Id::ONE]),
        Node::Unknown(_) => inner(system, system.inputs(id)[0]),
        Node::Sum(terms) => {
            let terms: Vec<_> =
                terms.into_iter().map(|(c, term)| Some((c, inner(system, term)?))).collect::<Option<_>>()?;
            Some([0, 1].map(|i| system.linear(terms.iter().map(|(c, parts)| (c.clone(), parts[i])))))
        }
        Node::Product(factors) => {
            let (own, others): (Vec<_>, Vec<_>) = factors.into_iter().partition(|(factor, _)| has[factor.index()]);
            let (&[(only, 1)], others) = (own.as_slice(), system.monomial(others)) else { return None };
            Some(inner(system, only)?.map(|part| system.product([part, others])))
        }
        _ => None,
    }
}

/// Expands some series at their least radius, and gives `finish` that radius, their expansions and the whole.
fn at_radius<T>(
    system: &System,
    name: Option<String>,
    roots: &[Id],
    wanted: Depth,
    finish: impl FnOnce(Real, Vec<Series>, Local) -> Outcome<T>,
) -> Outcome<T> {
    let (mut system, roots) = pointwise(&Arc::new(system.clone()), roots, wanted.budget)?;
    let mut named = |name: Option<String>, series: Id| {
        let unknown = system.declare(name, String::new());
        system.define(unknown, series);
        unknown
    };
    let (roots, whole): (Vec<Id>, Id) =
        (roots.into_iter().map(|root| named(None, root)).collect(), named(name, Id::ZERO));
    let sum = system.sum(roots.clone());
    system.define(whole, sum);
    let (mut model, depth) = Model::new(&Arc::new(system), whole, wanted)?;
    let origin = Point::origin(&model, depth.budget)?;
    let (radius, local) =
        radius::search(&mut model, &origin, depth)?.ok_or(Failure::SecondVariable)?.expand(&model, &origin, depth)?;
    let series = |root: &Id| {
        local.expansions.series[model.nodes.iter().position(|node| node == root).expect("each root is a term")].clone()
    };
    finish(radius, roots.iter().map(series).collect(), local)
}

/// I₀(2√w) for a w that grows like L², from the series of that function at infinity.
fn bessel(w: &Series, depth: Depth) -> Outcome<Series> {
    let power = |series: &Series, twice: i64| depth.exp(&depth.ln(series)?.scaled(&depth.integer(twice).div_int(2)));
    let y = power(w, 1)?.scaled(&depth.integer(2));
    let (inverse, mut terms) = (depth.recip(&y)?, vec![depth.one()]);
    for j in 1..=depth.order as i64 {
        terms.push(terms[terms.len() - 1].times(&inverse).scaled(&depth.integer((2 * j - 1).pow(2)).div_int(8 * j)));
    }
    let width = power(&y.scaled(&Real::pi(depth.precision).shifted(1).into()), -1)?;
    Ok(depth.exp(&y)?.times(&width).times(&Series::sum(&terms)))
}

pub(crate) fn analyse(original: &Arc<System>, root: Id, wanted: Depth) -> Outcome<Dominant> {
    let mut system = (**original).clone();
    let is_diagonal = |node: &Node| matches!(node, Node::Diagonal(..));
    let diagonals: Vec<Node> =
        system.reachable(&[root]).into_iter().map(|id| system[id].clone()).filter(is_diagonal).collect();
    let &[Node::Diagonal(unknown, 2)] = diagonals.as_slice() else { return Err(Failure::SecondVariable) };
    let (has, definition) =
        (system.depends_on(&[root], is_diagonal), system.unknown(unknown).ok_or(Failure::SecondVariable)?.definition);
    let parts =
        affine(&mut system, root, &has, MAX_NESTING).zip(Separated::of(&mut system, definition, unknown, MAX_NESTING));
    let Some((outer, Separated { free, bound: Some([(a, true), (b, true)]) })) = parts else {
        return Err(Failure::SecondVariable);
    };
    let weights = [a, b].map(|factor| system.unpoint(factor, 0, None));

    let slope =
        |series: &Series| series.terms().first().filter(|term| term.0 == Monomial::LOG)?.1.re.small_fraction(10_000);
    let mut roots = [outer, weights].concat();
    let slopes = at_radius(&system, None, &roots, wanted, |_, series, local| {
        let is_alone = periods::candidates(local.model(), &local.critical, wanted.budget)?.is_empty();
        Ok(slope(&series[2]).zip(slope(&series[3])).filter(|_| is_alone))
    })?;
    let (alpha, beta) = slopes.filter(|(alpha, beta)| *alpha > 0 && *beta > 0).ok_or(Failure::SecondVariable)?;
    let (terms, ratio) = ((wanted.order - 1).min(MAX_TERMS), beta / alpha);
    let moments = 2 * terms - 1;
    for (side, series) in free.iter().flat_map(|sides| sides.iter().enumerate()) {
        let constant = system.constant(ratio.clone());
        let logarithm = system.add(Node::Number(Number::Log(constant)));
        let half = system.scale(Rational::from_signeds([1, -1][side], 2), logarithm);
        let (rate, negated) = (system.add(Node::Number(Number::Exp(half))), system.scale(-1, weights[side]));
        let exponent = system.product([rate, negated]);
        let (damping, change) = (system.exp(exponent), system.point(*series, 0, None));
        for k in 0..moments as u64 {
            let integrand = system.monomial([(weights[side], k), (damping, 1), (change, 1)]);
            let parts = [
                system.unpoint(integrand, 0, None),
                if k == 0 { system.window(*series, &IntSet::single(0)) } else { Id::ZERO },
            ];
            roots.push(system.sum(parts));
        }
    }
    let name = system.unknown(root).and_then(|unknown| unknown.name.clone());
    at_radius(&system, name.clone(), &roots, wanted, |radius, series, mut local| {
        let depth = Depth { order: terms, ..local.expansions.depth };
        if !series[4..].iter().all(Series::converges) {
            return give_up(
                "its equations need a second variable, and what forces them grows faster than their own solutions",
            );
        }
        // On polynomials of low degree, each integral is a sum over the whole numbers, with weights that fit its moments.
        let rate = Real::from_rational(&ratio, depth.precision).sqrt();
        let quadrature = |side: usize, moments: &[Series]| -> Outcome<Vec<Complex>> {
            let row = |(k, moment): (usize, &Series)| {
                let powers = (0..moments.len() as i64).map(|p| depth.integer(p).pow_int(k as i64));
                powers.chain([moment.coefficient(&Monomial::ONE)]).collect()
            };
            let weights = eliminate(moments.iter().enumerate().map(row).collect(), depth.budget)?.particular;
            Ok((0..)
                .zip(weights)
                .map(|(p, weight)| weight.scaled(&rate.pow_int([1, -1][side]).mul_int(p).exp()))
                .collect())
        };
        let less = |side: usize, p: i64| {
            series[2 + side].filtered(|m| m.power.is_zero()).exact().minus(&Series::constant(depth.integer(p)))
        };
        let mut parts = Vec::new();
        for pair in series[4..].chunks(2 * moments) {
            let (left, right) = (quadrature(0, &pair[..moments])?, quadrature(1, &pair[moments..])?);
            for ((p, u), (q, v)) in (0..).zip(&left).flat_map(|a| (0..).zip(&right).map(move |b| (a, b))) {
                let value = bessel(&less(0, p).times(&less(1, q)), depth)?;
                parts.push(
                    value
                        .truncated(value.size().map(|size| size.times(&Monomial::LOG.pow(-(terms as i64)))))
                        .scaled(&(u * v)),
                );
            }
        }
        let slot = local.model().root;
        local.expansions.series[slot] = series[0].plus(&series[1].times(&Series::sum(&parts)));
        let contributions = contribution::of_point(&local, &radius, &Direction::Turn(0, 1), wanted)?;
        let mut dominant = Dominant::new(&local, radius, contributions)?;
        dominant.report.reasons.pop();
        let why =
            "is made from the diagonal of a series in two variables, which Riemann's method gives by a Bessel function";
        dominant.report.reasons.push(format!("{} {why}", name.unwrap_or_default()));
        Ok(dominant)
    })
}
