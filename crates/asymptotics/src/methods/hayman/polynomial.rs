//! Explicit functions of r, as Laurent polynomials in r and in exponentials, inverses and logarithms of others.

use crate::failure::{Outcome, give_up};
use crate::laplace::Ring;
use luo_notation::{Formula, Function};
use luo_system::{Id, Node, Number, System};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Gcd, Lcm};
use std::collections::BTreeMap;
use std::rc::Rc;

const MAX_DEPTH: usize = 200;
const MAX_TERMS: usize = 2000;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Atom {
    R,
    /// A root of unity, whose order the context gives.
    Turn,
    /// Of one term, whose coefficient is 1 over a whole number.
    Exp(Rc<Polynomial>),
    /// The polynomial itself, kept whole so that it can have negative powers.
    Base(Rc<Polynomial>),
    Log(Rc<Polynomial>),
}

pub(super) type Powers = BTreeMap<Atom, i64>;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Polynomial(pub(super) BTreeMap<Powers, Rational>);

pub(super) fn times(a: &Powers, b: &Powers, sign: i64) -> Powers {
    let mut product = a.clone();
    b.iter().for_each(|(atom, exponent)| *product.entry(atom.clone()).or_default() += sign * exponent);
    product.retain(|_, exponent| *exponent != 0);
    product
}

impl FromIterator<(Powers, Rational)> for Polynomial {
    fn from_iter<I: IntoIterator<Item = (Powers, Rational)>>(terms: I) -> Self {
        let mut sums = BTreeMap::<Powers, Rational>::new();
        terms.into_iter().for_each(|(powers, c)| *sums.entry(powers).or_default() += c);
        sums.retain(|_, c| *c != 0);
        Self(sums)
    }
}

impl Ring for Polynomial {
    fn add(&self, other: &Self) -> Self {
        self.0.clone().into_iter().chain(other.0.clone()).collect()
    }

    fn mul(&self, other: &Self) -> Self {
        self.0.iter().flat_map(|(a, c)| other.0.iter().map(move |(b, d)| (times(a, b, 1), c * d))).collect()
    }

    fn scale(&self, factor: &Rational) -> Self {
        self.0.iter().map(|(powers, c)| (powers.clone(), c * factor)).collect()
    }
}

impl Polynomial {
    pub(super) fn constant(value: impl Into<Rational>) -> Self {
        Self::from_iter([(Powers::new(), value.into())])
    }

    pub(super) fn atom(atom: Atom, exponent: i64) -> Self {
        Self::term(times(&Powers::new(), &[(atom, exponent)].into(), 1), 1)
    }

    pub(super) fn term(powers: Powers, c: impl Into<Rational>) -> Self {
        Self::from_iter([(powers, c.into())])
    }

    pub(super) fn minus(&self, other: &Self) -> Self {
        self.add(&other.scale(&(-1).into()))
    }

    /// One atom for each term, so that equal exponentials are written alike.
    pub(super) fn exp(&self) -> Outcome<Self> {
        let atom = |(powers, c): (&Powers, &Rational)| {
            let unit = Rational::from_naturals(1u32.into(), c.to_denominator());
            Some((
                Atom::Exp(Rc::new(Self::term(powers.clone(), unit.clone()))),
                i64::try_from(&(c / unit)).ok().filter(|p| p.abs() < 1 << 40)?,
            ))
        };
        match self.0.iter().map(atom).collect() {
            Some(powers) => Ok(Self::term(powers, 1)),
            None => give_up("its closed form is too large for the saddle-point method"),
        }
    }

    /// With the powers of a root of unity of this order reduced, and −1 for half a turn.
    pub(super) fn reduced(&self, order: i64) -> Self {
        let term = |(powers, c): (&Powers, &Rational)| {
            let (mut powers, mut c) = (powers.clone(), c.clone());
            let mut turn = powers.remove(&Atom::Turn).unwrap_or(0).rem_euclid(order);
            if order % 2 == 0 && turn >= order / 2 {
                (turn, c) = (turn - order / 2, -c);
            }
            (times(&powers, &[(Atom::Turn, turn)].into(), 1), c)
        };
        self.0.iter().map(term).collect()
    }

    /// The function at ωr, for a root of unity ω of this order.
    pub(super) fn turned(&self, order: i64) -> Outcome<Self> {
        let mut sum = Self::default();
        for (powers, c) in &self.0 {
            let mut term = Self::constant(c.clone());
            for (atom, &power) in powers {
                term = term.mul(&match atom {
                    Atom::R => Self::term([(Atom::R, power), (Atom::Turn, power)].into(), 1),
                    Atom::Turn => unreachable!("a function is turned once"),
                    Atom::Exp(a) => a.turned(order)?.scale(&power.into()).exp()?,
                    Atom::Base(a) => Self::atom(Atom::Base(Rc::new(a.turned(order)?)), power),
                    Atom::Log(a) => Self::atom(Atom::Log(Rc::new(a.turned(order)?)), power),
                });
            }
            sum = sum.add(&term.reduced(order));
        }
        Ok(sum)
    }

    /// The value of a pointwise node at z = r, if no equation has to be solved for it.
    pub(super) fn of(system: &System, id: Id, depth: usize) -> Outcome<Self> {
        if depth > MAX_DEPTH {
            return give_up("its exponent is an implicit function, so the saddle point has no formula");
        }
        let of = |id: &Id| Self::of(system, *id, depth + 1);
        let one_minus = |id: &Id| of(id).map(|a| Rc::new(Self::constant(1).add(&a.scale(&(-1).into()))));
        let is_constant = |id: &Id| system.reachable(&[*id]).iter().all(|&part| !matches!(system[part], Node::Z(1..)));
        let polynomial = match &system[id] {
            Node::Z(degree) => Self::atom(Atom::R, *degree as i64),
            Node::Number(Number::Exp(a)) if is_constant(a) => of(a)?.exp()?,
            Node::Number(Number::Log(a)) if is_constant(a) => Self::atom(Atom::Log(Rc::new(of(a)?)), 1),
            Node::Number(Number::Inverse(a)) if is_constant(a) => Self::atom(Atom::Base(Rc::new(of(a)?)), -1),
            Node::Number(_) => {
                return give_up(
                    "its exponent has an irrational or complex constant, and its saddle point is no series in n",
                );
            }
            Node::Weight(weight) => Self::constant(weight.clone()),
            Node::Unknown(_) => of(&system.inputs(id)[0])?,
            Node::Sum(terms) => {
                terms.iter().try_fold(Self::default(), |sum, (c, term)| of(term).map(|term| sum.add(&term.scale(c))))?
            }
            Node::Product(factors) => factors.iter().try_fold(Self::constant(1), |product, (factor, exponent)| {
                of(factor).map(|factor| {
                    (0..*exponent).fold(product, |product, _| {
                        if product.0.len() > MAX_TERMS { product } else { product.mul(&factor) }
                    })
                })
            })?,
            Node::Exp(a) => of(a)?.exp()?,
            Node::Inverse(a) => Self::atom(Atom::Base(one_minus(a)?), -1),
            Node::Log(a) => Self::atom(Atom::Log(one_minus(a)?), 1).scale(&(-1).into()),
            Node::Quotient { numerator, denominator } => {
                of(numerator)?.mul(&Self::atom(Atom::Base(Rc::new(of(denominator)?)), -1))
            }
            _ => return give_up("its exponent has no closed form, so the saddle point has no formula"),
        };
        if polynomial.0.len() > MAX_TERMS {
            give_up("its closed form is too large for the saddle-point method")
        } else {
            Ok(polynomial)
        }
    }

    /// r d/dr.
    pub(super) fn derivative(&self) -> Self {
        let logarithmic = |atom: &Atom| match atom {
            Atom::R => Self::constant(1),
            Atom::Turn => Self::default(),
            Atom::Exp(a) => a.derivative(),
            Atom::Base(a) => a.derivative().mul(&Self::atom(atom.clone(), -1)),
            Atom::Log(a) => {
                a.derivative().mul(&Self::atom(Atom::Base(a.clone()), -1)).mul(&Self::atom(atom.clone(), -1))
            }
        };
        let mut known = BTreeMap::new();
        let mut terms = Vec::new();
        for (powers, c) in &self.0 {
            for (atom, exponent) in powers {
                let factor: &Self = known.entry(atom).or_insert_with(|| logarithmic(atom));
                terms
                    .extend(factor.0.iter().map(|(own, d)| (times(powers, own, 1), c * d * Rational::from(*exponent))));
            }
        }
        terms.into_iter().collect()
    }

    /// A number and a monomial, and the polynomial that is left when they are taken out.
    pub(super) fn factored(&self) -> (Rational, Powers, Self) {
        let atoms = self.0.keys().flat_map(|powers| powers.keys());
        let least = |atom: &Atom| {
            (atom.clone(), self.0.keys().map(|powers| powers.get(atom).copied().unwrap_or(0)).min().unwrap_or(0))
        };
        let common = times(&Powers::new(), &atoms.map(least).collect(), 1);
        let (numerator, denominator) = self.0.values().fold(
            (0u32.into(), 1u32.into()),
            |(gcd, lcm): (malachite::Natural, malachite::Natural), c| {
                (gcd.gcd(c.numerator_ref()), lcm.lcm(c.denominator_ref()))
            },
        );
        let is_negative = self.0.values().all(|c| *c < 0);
        let content = Rational::from_sign_and_naturals(!is_negative, numerator, denominator);
        let rest = self.0.iter().map(|(powers, c)| (times(powers, &common, -1), c / &content)).collect();
        (content, common, rest)
    }

    /// With `r` standing for the variable.
    pub(super) fn formula(&self, r: &Formula) -> Formula {
        let mut terms: Vec<_> = self.0.iter().rev().collect();
        let first_positive = terms.iter().position(|(_, c)| **c > 0).filter(|_| terms.len() == 2);
        terms.rotate_left(first_positive.unwrap_or(0));
        Formula::sum(
            terms.into_iter().map(|(powers, c)| Formula::product([Formula::Exact(c.clone()), monomial(powers, r)])),
        )
    }
}

/// A monomial with no root of unity in it.
pub(super) fn monomial(powers: &Powers, r: &Formula) -> Formula {
    let (exponent, mut factors) = (exponent_of(powers), Vec::new());
    for (atom, &power) in powers {
        match atom {
            Atom::R => factors.push(r.clone().pow(Formula::exact(power))),
            Atom::Turn => unreachable!("only real parts are printed"),
            Atom::Exp(_) => {}
            Atom::Base(a) => factors.push(a.formula(r).pow(Formula::exact(power))),
            Atom::Log(a) => factors.push(Function::Log.of(a.formula(r)).pow(Formula::exact(power))),
        }
    }
    let position = usize::from(powers.contains_key(&Atom::R));
    factors.splice(position..position, (!exponent.0.is_empty()).then(|| Function::Exp.of(exponent.formula(r))));
    Formula::product(factors)
}

/// The logarithm of the exponentials in a monomial.
pub(super) fn exponent_of(powers: &Powers) -> Polynomial {
    let part = |(atom, &power): (&Atom, &i64)| {
        if let Atom::Exp(a) = atom { a.scale(&power.into()).0 } else { BTreeMap::new() }
    };
    powers.iter().flat_map(part).collect()
}

/// A monomial without its exponentials.
pub(super) fn front_of(powers: &Powers) -> Powers {
    powers.clone().into_iter().filter(|(atom, _)| !matches!(atom, Atom::Exp(_))).collect()
}

impl Atom {
    pub(super) fn inner(&self) -> Option<&Polynomial> {
        if let Self::Exp(a) | Self::Base(a) | Self::Log(a) = self { Some(a) } else { None }
    }

    /// Whether a root of unity lies inside it.
    pub(super) fn is_twisted(&self) -> bool {
        let mut inside = self.inner().into_iter().flat_map(|a| a.0.keys()).flat_map(Powers::keys);
        inside.any(|atom| *atom == Self::Turn || atom.is_twisted())
    }
}
