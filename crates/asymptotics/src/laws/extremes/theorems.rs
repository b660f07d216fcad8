//! The conditions of the theorems on maxima. Each is checked on the first-order change of the system with its threshold.

use crate::answer::Class;
use crate::laws::leading::{Asker, Leading, Order};
use crate::laws::named::agree;
use luo_numbers::{Real, Stop};
use luo_system::{Id, IntSet, Node, System};
use malachite::Rational;
use std::ops::Range;

const NEWTON_STEPS: usize = 24;
/// A part that is small has up to this size, past the atoms and bounds of the system.
const SMALL_SIZE: u64 = 2;

pub(super) enum Schema {
    /// The value over √n is this multiple of the theta law.
    Theta(Real),
    /// The value over log n tends to this.
    Increasing(Real),
    /// There are density · n · h^power · e^(−rate · h) parts above h, on average.
    Supercritical { rate: Real, density: Real, power: Real },
    /// The components are as in a permutation with this weight on each cycle.
    Logarithmic(Rational),
}

/// The text says why no theorem applies.
type Found = Result<Result<Schema, &'static str>, Stop>;

impl Schema {
    /// The ratio that the growth of the exact mean may have to that of the theorem, at sizes of some hundreds. This
    /// guards against a fault in luo, and is none of the conditions.
    pub(super) fn tolerance(&self) -> Range<f64> {
        match self {
            Self::Increasing(_) => 0.5..1.05,
            Self::Supercritical { power, .. } if !power.contains_zero() => 0.65..1.5,
            _ => 0.9..1.1,
        }
    }
}

fn is_level(node: &Node) -> bool {
    matches!(node, Node::Level { .. })
}

/// The series where h is infinite and the marker is 1.
fn at_infinity(system: &mut System, roots: &[Id]) -> Vec<Id> {
    system.rewritten(roots, |_, node| match node {
        Node::Level { of, .. } => Some(*of),
        Node::Marker => Some(Id::ONE),
        _ => None,
    })
}

/// A series with the totals of its marks and of their squares.
fn marked_moments(system: &mut System, series: Id) -> Option<Vec<Id>> {
    let first = system.marker_derivative(series, str::to_string)?;
    let second = system.marker_derivative(first, str::to_string)?;
    Some(at_infinity(system, &[series, first, second]))
}

pub(super) fn schema(system: &System, roots: &[Id], counts: &Leading, asker: Asker) -> Found {
    let levels = Vec::from_iter(system.reachable(&roots[1..]).into_iter().filter(|&id| is_level(&system[id])));
    let cuts = levels.iter().filter(|&&id| matches!(system[id], Node::Level { is_cut: true, .. })).count();
    let schema = match &counts[..] {
        _ if !is_always_reached(system, roots, asker)? => {
            return Ok(Err("on a share of its inputs it is too large for any threshold that luo follows"));
        }
        _ if levels.is_empty() => return Ok(Err("it is bounded above, and no theorem on maxima covers that")),
        _ if cuts == 0 => height(system, roots[1], &levels, counts, asker)?,
        [Some((_, count))] if cuts == levels.len() => match exponent(system, roots[1]) {
            Some(parts) => return logarithmic(system, &parts, count, asker),
            None => supercritical(system, roots, &levels, count, asker)?,
        },
        _ if cuts == levels.len() => Err("the theorems on largest parts need inputs of every size"),
        _ => Err("it is made of both a depth and a size, which no one theorem covers"),
    };
    match schema {
        Ok(_) if !sees_the_bulk(system, roots[1], &levels, counts, asker)? => Ok(Err(
            "on a share of its inputs it leaves most of the object out, and is then not the maximum that a theorem covers",
        )),
        other => Ok(other),
    }
}

/// Whether nearly every input has a value below a large enough threshold.
fn is_always_reached(system: &System, roots: &[Id], asker: Asker) -> Result<bool, Stop> {
    let mut system = system.clone();
    let both = at_infinity(&mut system, &roots[..2]);
    let share = asker.common(&system, &both)?;
    Ok(share.is_some_and(|(share, order)| order.is(0.0, 0.0) && (share - Real::integer(1, 64)).contains_zero()))
}

/// Whether the bulk of nearly every input lies in the parts that a threshold is passed on to, at the top and at each
/// level below. With those parts cut down to their first sizes, each series counts the inputs on which that fails,
/// and must be exponentially smaller than the count of them all.
fn sees_the_bulk(system: &System, root: Id, levels: &[Id], counts: &Leading, asker: Asker) -> Result<bool, Stop> {
    let inside = |id: &Id| if let Node::Level { of, .. } = system[*id] { of } else { *id };
    let (mut system, mut series) = (system.clone(), Vec::from_iter([root].iter().chain(levels).map(inside)));
    let small = IntSet::at_most(system.horizon(&series) as u64 + SMALL_SIZE);
    let cut_down =
        Vec::from_iter(at_infinity(&mut system, &series[1..]).into_iter().map(|of| system.window(of, &small)));
    series.sort_unstable();
    series.dedup();
    let position = |id: Id| levels.iter().position(|level| *level == id);
    for blind in system.replaced(&series, |_, id| position(id).map(|at| cut_down[at])) {
        let is_negligible = |class: &Class| {
            let Some(terms) = &class.terms else { return false };
            let is_below = |order: Order| {
                counts.iter().flatten().all(|(_, count)| order.exponential().compare(&count.exponential()).is_lt())
            };
            terms.first().map(Order::of).is_none_or(is_below)
        };
        if !is_entire(&system, blind)
            && !asker.expansion(&system, &[blind])?.is_some_and(|found| found.classes.iter().all(is_negligible))
        {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether a series is made of polynomials by operations that bring no singularity.
fn is_entire(system: &System, root: Id) -> bool {
    let is_entire = system.fixed_point(&[root], false, |id, known: &[bool]| match &system[id] {
        Node::Window(_, degrees) if degrees.is_finite() => true,
        Node::Inverse(_) | Node::Log(_) | Node::Polya(..) | Node::Quotient { .. } => false,
        _ => system.inputs(id).iter().all(|input| known[input.index()]),
    });
    is_entire[root.index()]
}

/// The constant follows from the depth of a typical place: the number of times that the threshold falls on the way.
fn height(system: &System, root: Id, levels: &[Id], counts: &Leading, asker: Asker) -> Found {
    const NO_TREE: &str = "its depths grow neither as in a simple family of trees nor as in a search tree";
    if levels.iter().any(|&id| matches!(system[id], Node::Level { offset: ..=0, .. })) {
        return Ok(Err("it can fall from a part to the whole, and so is no height"));
    }
    let mut marked = system.clone();
    let deeper = |system: &mut System, level: Id, inner: Id| {
        let Node::Level { offset, .. } = system[level] else { unreachable!("it is a level") };
        let (marker, place) = (system.add(Node::Marker), system.z(1));
        let below = system.monomial([(marker, offset as u64), (inner, 1)]);
        system.sum([below, place])
    };
    let places = marked.derivative(root, is_level, deeper, str::to_string);
    let places = places.map(|places| {
        marked.rewritten(&[places], |_, node| if let Node::Level { of, .. } = node { Some(*of) } else { None })[0]
    });
    let Some(moments) = places.and_then(|places| marked_moments(&mut marked, places)) else { return Ok(Err(NO_TREE)) };
    let Some((depth, order)) = asker.common(&marked, &moments[..2])? else { return Ok(Err(NO_TREE)) };
    if order.is(0.0, 1.0) && is_increasing_tree(system, root, levels) {
        return Ok(depth.small_fraction(1000).map(|depth| Schema::Increasing(deepest(&depth))).ok_or(NO_TREE));
    }
    let is_square_root = counts.iter().flatten().all(|(_, order)| order.subexponential().is(-1.5, 0.0));
    if !is_square_root || !order.is(0.5, 0.0) {
        return Ok(Err(NO_TREE));
    }
    // Depths have Rayleigh's law only if one strongly connected part of the system decides them.
    let pi = Real::pi(depth.precision());
    let is_rayleigh =
        |(square, order): (Real, Order)| order.is(1.0, 0.0) && agree(&(square * &pi), &depth.pow_int(2).shifted(2));
    Ok(match asker.common(&marked, &[moments[0], moments[2]])?.is_some_and(is_rayleigh) {
        true => Ok(Schema::Theta(depth.shifted(1) / pi.sqrt())),
        false => Err(NO_TREE),
    })
}

/// Whether the system is y(h)′ = φ(y(h − 1)), where φ is a polynomial, an exponential or a power of 1/(1 − y).
fn is_increasing_tree(system: &System, root: Id, levels: &[Id]) -> bool {
    let is_integral = |id: &Id| matches!(system[*id], Node::Unpoint { .. } | Node::Point { .. });
    let (&[level], &[integral]) =
        (levels, &Vec::from_iter(system.reachable(&[root]).into_iter().filter(is_integral))[..])
    else {
        return false;
    };
    let (Node::Level { offset: 1, .. }, &Node::Unpoint { of, offset: 0, .. }) = (&system[level], &system[integral])
    else {
        return false;
    };
    let (mut pending, mut functions) = (Vec::new(), 0);
    for (_, term) in system.terms(of) {
        let mut factors = system.factors(term);
        let Some(z) = factors.iter().position(|&(factor, _)| system[factor] == Node::Z(1)) else { return false };
        factors.remove(z);
        pending.extend(factors.into_iter().map(|(factor, _)| factor));
    }
    while let Some(id) = pending.pop() {
        match &system[id] {
            Node::Level { .. } | Node::Weight(_) => {}
            Node::Exp(of) | Node::Inverse(of) if matches!(system.terms(*of)[..], [(_, only)] if only == level) => {
                functions += 1
            }
            Node::Sum(_) | Node::Product(_) | Node::Unknown(_) => pending.extend(system.inputs(id)),
            _ => return false,
        }
    }
    functions <= 1
}

/// With a mean depth a log n, there are n^(a(u − 1) + 1) u^(−h) nodes at depth h at most, for each u. The least bound
/// is the height: the root c > a of c log(c/a) = c + 1 − a.
fn deepest(depth: &Rational) -> Real {
    let (a, one) = (Real::from_rational(depth, 320), Real::integer(1, 320));
    let step = |c: &Real| (c * (c / &a).ln() - c + &a - &one) / (c / &a).ln();
    let root = (0..NEWTON_STEPS).fold((&a + &one).mul_int(10), |c, _| (&c - step(&c)).midpoint());
    root.widened(&step(&root).shifted(1))
}

/// The c and the cuts A, if a series is exp(Σ c A) times what has no threshold, up to a polynomial.
fn exponent(system: &System, root: Id) -> Option<Vec<(Rational, Id)>> {
    let (has_level, degrees) = (system.depends_on(&[root], is_level), system.degrees(&[root]));
    if system.components(&[root]).iter().any(|own| has_level[own[0].index()] && system.is_recursive(own)) {
        return None;
    }
    let (mut parts, mut pending) = (Vec::new(), vec![(Rational::from(1), root, false)]);
    while let Some((c, id, is_inside)) = pending.pop() {
        let is_polynomial = |(_, term): &&(Rational, Id)| degrees[term.index()].is_some_and(|own| own[1] == 0);
        match (&system[id], is_inside) {
            _ if !has_level[id.index()] => {}
            (Node::Unknown(_), _) => pending.push((c, system.inputs(id)[0], is_inside)),
            (Node::Sum(terms), false) if terms.iter().filter(is_polynomial).count() + 1 == terms.len() => {
                pending.extend(terms.iter().map(|(_, term)| (c.clone(), *term, false)));
            }
            (Node::Product(factors), false) => {
                pending.extend(factors.iter().map(|&(own, e)| (&c * Rational::from(e), own, false)))
            }
            (Node::Exp(of), false) => pending.push((c, *of, true)),
            (Node::Sum(terms), true) => pending.extend(terms.iter().map(|(d, term)| (&c * d, *term, true))),
            (Node::Level { of, .. }, true) => parts.push((c, *of)),
            // These are analytic beyond the radius.
            (Node::Polya(..) | Node::Substitute(..), true) => {}
            _ => return None,
        }
    }
    Some(parts)
}

fn logarithmic(system: &System, parts: &[(Rational, Id)], count: &Order, asker: Asker) -> Found {
    let mut system = system.clone();
    let components = system.linear(parts.to_vec());
    let components = at_infinity(&mut system, &[components]);
    let theta = match asker.leading(&system, &components)?.as_deref() {
        Some([Some((theta, order))])
            if order.compare(&Order([count.0[0].clone(), Real::integer(-1, 64), Real::ZERO])).is_eq() =>
        {
            theta
                .small_fraction(10_000)
                .filter(|_| agree(&(&count.0[1] + Real::integer(1, 64)), theta) && count.0[2].contains_zero())
        }
        _ => None,
    };
    Ok(theta
        .map(Schema::Logarithmic)
        .ok_or("its components do not have a logarithmic singularity that alone decides the counts"))
}

/// A part above the threshold is rare, and has about n places where it can stand. So their number has Poisson's law.
fn supercritical(system: &System, roots: &[Id], cuts: &[Id], count: &Order, asker: Asker) -> Found {
    const NOT_SO: &str = "its parts are not many, small and independent, as those of a supercritical composition are";
    let mut best: Option<(Order, Real)> = None;
    for &cut in cuts {
        let (mut system, Node::Level { of, offset, .. }) = (system.clone(), system[cut].clone()) else {
            unreachable!("it is a cut")
        };
        let part = at_infinity(&mut system, &[of]);
        let (c, order) = match asker.leading(&system, &part)?.as_deref() {
            Some([None]) => continue,
            Some([Some((c, order))]) if (&count.0[0] - &order.0[0]).is_positive() && order.0[2].contains_zero() => {
                (c.clone(), order.clone())
            }
            _ => return Ok(Err(NOT_SO)),
        };
        let place = system.z(1);
        let seeded = |system: &mut System, level: Id, inner: Id| {
            system.sum([inner, if level == cut { place } else { Id::ZERO }])
        };
        let Some(places) = system.derivative(roots[1], is_level, seeded, str::to_string) else {
            return Ok(Err(NOT_SO));
        };
        let places = at_infinity(&mut system, &[roots[0], places]);
        let per_size = match asker.common(&system, &places)? {
            Some((_, order)) if order.compare(&Order::plain(0.0, 0.0)).is_le() => continue,
            Some((per_size, order)) if order.is(1.0, 0.0) => per_size,
            _ => return Ok(Err(NOT_SO)),
        };
        let marked = system.replaced(&roots[1..], |system, id| {
            (id == cut).then(|| [system.add(Node::Marker), part[0]]).map(|both| system.product(both))
        });
        let spread =
            marked_moments(&mut system, marked[0]).map_or(Ok(None), |moments| asker.leading(&system, &moments))?;
        if !spread
            .is_some_and(|all| all.iter().flatten().all(|(_, order)| order.compare(&Order::plain(1.0, 0.0)).is_le()))
        {
            return Ok(Err(NOT_SO));
        }
        let tail = Order([&order.0[0] - &count.0[0], order.0[1].clone(), Real::ZERO]);
        let ratio = tail.0[0].exp();
        let density = per_size * count.0[0].exp() * c * ratio.pow_int(1 - offset) / (Real::integer(1, 64) - &ratio);
        best = match best {
            Some((other, sum)) if other.compare(&tail).is_eq() => Some((other, sum + density)),
            Some((other, sum)) if other.compare(&tail).is_gt() => Some((other, sum)),
            _ => Some((tail, density)),
        };
    }
    Ok(best
        .map(|(Order([rate, power, _]), density)| Schema::Supercritical { rate: -rate, density, power })
        .ok_or(NOT_SO))
}
