//! The value of a variable as a function of n and of the draws so far.

use crate::term::{Form, Function, Index, N, SequenceId, Term};
use luo_parser::Span;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Abs, Floor, Lcm, Pow};
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Atom {
    /// A draw, or `N`.
    Index(Index),
    /// A sum, kept as one factor so that its sign can be told and it can cancel. Its first coefficient is 1.
    Group(Symbolic),
    Floor(Symbolic),
    /// A positive constant to a whole power.
    Power(Rational, Symbolic),
    Binomial(Symbolic, Symbolic),
    /// The cost or the value of a call, by its position in a list. Those of different calls are independent.
    Random(usize),
    Value(SequenceId, Symbolic),
    /// Of the first, between the other two.
    Sum(Index, Box<[Symbolic; 3]>),
}

pub(super) type Monomial = BTreeMap<Atom, i64>;

/// A sum of products of powers of atoms.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Symbolic(pub(super) BTreeMap<Monomial, Rational>);

impl From<Atom> for Symbolic {
    fn from(atom: Atom) -> Self {
        Self::term([(atom, 1)].into(), 1)
    }
}

impl Atom {
    pub(super) fn inner(&self) -> Vec<&Symbolic> {
        match self {
            Self::Index(_) | Self::Random(_) => Vec::new(),
            Self::Group(of) | Self::Floor(of) | Self::Power(_, of) | Self::Value(_, of) => vec![of],
            Self::Binomial(top, bottom) => vec![top, bottom],
            Self::Sum(_, parts) => parts.iter().collect(),
        }
    }

    pub(super) fn uses(&self, index: Index) -> bool {
        *self == Self::Index(index) || self.inner().iter().any(|inner| inner.uses(index))
    }
}

impl Symbolic {
    pub(super) fn term(monomial: Monomial, c: impl Into<Rational>) -> Self {
        Self([(monomial, c.into())].into_iter().filter(|(_, c)| *c != 0).collect())
    }

    pub(super) fn number(value: impl Into<Rational>) -> Self {
        Self::term(Monomial::new(), value)
    }

    pub(super) fn index(index: Index) -> Self {
        Atom::Index(index).into()
    }

    pub(super) fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn constant(&self) -> Option<Rational> {
        self.0.keys().all(Monomial::is_empty).then(|| self.0.values().sum())
    }

    pub(super) fn has(&self, test: &dyn Fn(&Atom) -> bool) -> bool {
        self.0
            .keys()
            .flat_map(Monomial::keys)
            .any(|atom| test(atom) || atom.inner().iter().any(|inner| inner.has(test)))
    }

    pub(super) fn uses(&self, index: Index) -> bool {
        self.has(&|atom| *atom == Atom::Index(index))
    }

    /// The sum as it stands, with no factor multiplied out.
    pub(super) fn beside(mut self, other: Self) -> Self {
        other.0.into_iter().for_each(|(monomial, c)| *self.0.entry(monomial).or_default() += c);
        self.0.retain(|_, c| *c != 0);
        self
    }

    /// The product, term by term.
    pub(super) fn distributed(&self, other: &Self) -> Self {
        let pairs = self.0.iter().flat_map(|a| other.0.iter().map(move |b| (a, b)));
        pairs.fold(Self::default(), |sum, ((own, c), (others, d))| {
            let mut powers = own.clone();
            others.iter().for_each(|(atom, power)| *powers.entry(atom.clone()).or_default() += power);
            powers.retain(|_, power| *power != 0);
            sum.beside(Self::term(powers, c * d))
        })
    }

    /// With the groups above the bar that pass a test multiplied out.
    pub(super) fn expanded_if(&self, test: &dyn Fn(&Self) -> bool) -> Self {
        let term = |(monomial, c): (&Monomial, &Rational)| {
            monomial.iter().fold(Self::number(c.clone()), |product, (atom, &power)| match atom {
                Atom::Group(sum) if power > 0 && test(sum) => {
                    (0..power).fold(product, |product, _| product.distributed(&sum.expanded_if(test)))
                }
                _ => product.distributed(&Self::term([(atom.clone(), power)].into(), 1)),
            })
        };
        self.0.iter().map(term).fold(Self::default(), Self::beside)
    }

    pub(super) fn expanded(&self) -> Self {
        self.expanded_if(&|_| true)
    }

    /// As one product, unless it is 0. A factor that all its terms have stays outside the group.
    pub(super) fn grouped(&self) -> Self {
        let Some((first, c)) = self.0.iter().find(|(monomial, _)| !monomial.is_empty()).filter(|_| self.0.len() > 1)
        else {
            return self.clone();
        };
        let least = |(atom, _): (&Atom, &i64)| {
            Some((
                atom.clone(),
                self.0.keys().map(|own| own.get(atom).copied().unwrap_or(0)).min().filter(|least| *least > 0)?,
            ))
        };
        let common = Self::term(first.iter().filter_map(least).collect(), c.clone());
        common.distributed(&Atom::Group(self.distributed(&common.pow(-1))).into())
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        self.expanded().beside(other.expanded())
    }

    pub(super) fn minus(&self, other: &Self) -> Self {
        self.plus(&other.scaled(-1))
    }

    pub(super) fn shifted(&self, by: i64) -> Self {
        self.plus(&Self::number(by))
    }

    pub(super) fn scaled(&self, factor: impl Into<Rational>) -> Self {
        self.distributed(&Self::number(factor))
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        if self.constant().or(other.constant()).is_some() {
            self.distributed(other)
        } else {
            self.grouped().distributed(&other.grouped())
        }
    }

    /// It must not be 0 if the power is negative.
    pub(super) fn pow(&self, power: i64) -> Self {
        let raised = |(monomial, c): (Monomial, Rational)| {
            (monomial.into_iter().map(|(atom, own)| (atom, own * power)).collect(), c.pow(power))
        };
        if power == 0 { Self::number(1) } else { Self(self.grouped().0.into_iter().map(raised).collect()) }
    }

    /// As one quotient.
    pub(super) fn over_one_bar(&self) -> Self {
        let mut below = Monomial::new();
        for (atom, power) in self.0.keys().flatten().filter(|(_, power)| **power < 0) {
            let own = below.entry(atom.clone()).or_default();
            *own = -power.min(&-*own);
        }
        let below = Self::term(below, 1);
        self.distributed(&below).expanded().factored().times(&below.pow(-1))
    }

    /// A polynomial in n, with its factors of small whole roots taken out.
    pub(super) fn factored(&self) -> Self {
        let Some(mut rest) =
            self.polynomial(N).and_then(|all| all.iter().map(Self::constant).collect::<Option<Vec<_>>>())
        else {
            return self.clone();
        };
        let (n, mut product) = (Self::index(N), Self::number(1));
        for root in (-8..=8).map(Rational::from) {
            while rest.len() > 1 {
                let mut quotient: Vec<Rational> = rest
                    .iter()
                    .rev()
                    .scan(Rational::default(), |carry, c| {
                        *carry = &*carry * &root + c;
                        Some(carry.clone())
                    })
                    .collect();
                if quotient.pop().is_some_and(|remainder| remainder != 0) {
                    break;
                }
                (rest, product) =
                    (quotient.into_iter().rev().collect(), product.times(&n.minus(&Self::number(root.clone()))));
            }
        }
        product.times(
            &rest.into_iter().zip(0..).fold(Self::default(), |sum, (c, degree)| sum.beside(n.pow(degree).scaled(c))),
        )
    }

    /// With its terms that are rational in n as one polynomial or quotient.
    pub(super) fn tidied(&self) -> Self {
        let is_rational = |monomial: &Monomial| {
            !Self::term(monomial.clone(), 1).has(&|atom| !matches!(atom, Atom::Index(_) | Atom::Group(_)))
        };
        let (rational, others) = self.0.clone().into_iter().partition(|(monomial, _)| is_rational(monomial));
        let rational = Self(rational).over_one_bar();
        let is_polynomial = rational.0.keys().flatten().all(|(_, power)| *power > 0);
        Self(others).beside(if is_polynomial { rational.expanded() } else { rational })
    }

    /// The least common one of its coefficients.
    pub(super) fn denominator(&self) -> Rational {
        self.0.values().fold(malachite::Natural::from(1u8), |common, c| common.lcm(c.denominator_ref())).into()
    }

    pub(super) fn is_whole(&self) -> bool {
        let is_whole = |(atom, power): (&Atom, &i64)| *power > 0 && matches!(atom, Atom::Index(_) | Atom::Floor(_));
        self.expanded().0.iter().all(|(monomial, c)| *c.denominator_ref() == 1 && monomial.iter().all(is_whole))
    }

    pub(super) fn floor(&self) -> Self {
        let (whole, rest): (BTreeMap<_, _>, BTreeMap<_, _>) =
            self.expanded().0.into_iter().partition(|(monomial, c)| Self::term(monomial.clone(), c.clone()).is_whole());
        let rest = Self(rest);
        Self(whole).beside(
            rest.constant().map_or_else(|| Atom::Floor(rest.clone()).into(), |constant| Self::number(constant.floor())),
        )
    }

    pub(super) fn power(base: &Rational, exponent: &Self) -> Self {
        match exponent.constant().and_then(|whole| i16::try_from(&whole).ok()) {
            Some(whole) => Self::number(base.pow(i64::from(whole))),
            None if *base == 1 => Self::number(1),
            None => Atom::Power(base.clone(), exponent.expanded()).into(),
        }
    }

    pub(super) fn binomial(top: &Self, bottom: &Self) -> Self {
        match [bottom.clone(), top.minus(bottom)].iter().find_map(|side| u8::try_from(&side.constant()?).ok()) {
            Some(count) => (0..i64::from(count)).fold(Self::number(1), |product, k| {
                product.times(&top.shifted(-k)).scaled(Rational::from_signeds(1, k + 1))
            }),
            // Of the two ways to write it, the shorter.
            None => Atom::Binomial(
                top.expanded(),
                std::cmp::min_by_key(bottom.expanded(), top.minus(bottom), |side| side.0.len()),
            )
            .into(),
        }
    }

    /// `None` if it then divides by 0.
    pub(super) fn substituted(&self, index: Index, value: &Self) -> Option<Self> {
        let inner = |own: &Self| Some(own.substituted(index, value)?.expanded());
        let factor = |(atom, &power): (&Atom, &i64)| {
            let own = match atom {
                _ if !atom.uses(index) => atom.clone().into(),
                Atom::Index(_) | Atom::Random(_) => value.clone(),
                Atom::Group(sum) => inner(sum)?,
                Atom::Floor(of) => inner(of)?.floor(),
                Atom::Power(base, exponent) => Self::power(base, &inner(exponent)?),
                Atom::Binomial(top, bottom) => Self::binomial(&inner(top)?, &inner(bottom)?),
                Atom::Value(id, at) => Atom::Value(*id, inner(at)?).into(),
                Atom::Sum(own, parts) => Atom::Sum(
                    *own,
                    Box::new([parts[0].substituted(index, value)?, inner(&parts[1])?, inner(&parts[2])?]),
                )
                .into(),
            };
            (power > 0 || !own.is_zero()).then(|| own.pow(power))
        };
        self.0.iter().try_fold(Self::default(), |sum, (monomial, c)| {
            let product = monomial
                .iter()
                .try_fold(Self::number(c.clone()), |product, own| Some(product.distributed(&factor(own)?)))?;
            Some(sum.beside(product))
        })
    }

    /// Its coefficients as a polynomial in an index, from the constant term up.
    pub(super) fn polynomial(&self, index: Index) -> Option<Vec<Self>> {
        let mut coefficients = Vec::<Self>::new();
        for (mut monomial, c) in self.expanded_if(&|group| group.uses(index)).0 {
            let degree = usize::try_from(monomial.remove(&Atom::Index(index)).unwrap_or(0))
                .ok()
                .filter(|degree| *degree <= 64)?;
            monomial.keys().all(|atom| !atom.uses(index)).then_some(())?;
            coefficients.resize(coefficients.len().max(degree + 1), Self::default());
            coefficients[degree] = std::mem::take(&mut coefficients[degree]).beside(Self::term(monomial, c));
        }
        Some(coefficients)
    }

    /// Its slope in an index and the rest, if the slope is constant.
    pub(super) fn line(&self, index: Index) -> Option<(Rational, Self)> {
        let mut coefficients = self.polynomial(index).filter(|all| all.len() <= 2)?.into_iter();
        let rest = coefficients.next().unwrap_or_default();
        Some((coefficients.next().unwrap_or_default().constant()?, rest))
    }

    pub(super) fn written(&self, span: Span) -> Term {
        let term = |form: Form| Term::new(form, span);
        let product =
            |mut factors: Vec<Term>| if factors.len() == 1 { factors.remove(0) } else { term(Form::Product(factors)) };
        let monomial = |(monomial, c): (&Monomial, &Rational)| {
            let (mut c, mut sides) = (c.clone(), [Vec::new(), Vec::new()]);
            for (atom, &power) in monomial {
                let base = match atom {
                    Atom::Index(index) => term(Form::Index(*index)),
                    Atom::Group(sum) => {
                        // A book has no fractions inside a factor, and no minus before it.
                        let below = sum.denominator();
                        c /= (&below).pow(power);
                        sum.scaled(below).written(span)
                    }
                    Atom::Floor(of) => {
                        let below = of.denominator();
                        of.scaled(below.clone())
                            .written(span)
                            .times(&term(Form::Number(below)).recip())
                            .apply(Function::Floor)
                    }
                    Atom::Power(base, exponent) => {
                        term(Form::Power([term(Form::Number(base.clone())), exponent.written(span)]))
                    }
                    Atom::Binomial(top, bottom) => {
                        term(Form::Apply(Function::Binomial, vec![top.written(span), bottom.written(span)]))
                    }
                    Atom::Value(id, at) => term(Form::Value(*id, at.written(span))),
                    Atom::Sum(index, parts) => term(Form::Over {
                        is_product: false,
                        index: *index,
                        parts: parts.each_ref().map(|part| part.written(span)),
                    }),
                    Atom::Random(_) => unreachable!("its mean has been taken"),
                };
                let raised = if power.abs() == 1 {
                    base
                } else {
                    term(Form::Power([base, term(Form::Number(power.abs().into()))]))
                };
                sides[usize::from(power < 0)].push(raised);
            }
            let [above, below] = sides;
            let number = (c != 1 || above.is_empty()).then(|| term(Form::Number(c)));
            product(number.into_iter().chain(above).chain(below.iter().map(Term::recip)).collect())
        };
        // Known terms come first, by falling degree, with n before the draws and the constant last.
        let order = |(monomial, _): &(&Monomial, &Rational)| {
            let is_known = monomial
                .keys()
                .all(|atom| !Self::from(atom.clone()).has(&|own| matches!(own, Atom::Value(..) | Atom::Sum(..))));
            (
                !is_known,
                if is_known { -monomial.values().sum::<i64>() } else { 0 },
                !monomial.contains_key(&Atom::Index(N)),
            )
        };
        let mut all = Vec::from_iter(&self.0);
        all.sort_by_key(order);
        let mut terms = Vec::from_iter(all.into_iter().map(monomial));
        match terms.len() {
            0 => term(Form::Number(0.into())),
            1 => terms.remove(0),
            _ => term(Form::Sum(terms)),
        }
    }
}

/// A size from which a polynomial with a positive first coefficient is not negative, or is positive.
pub(super) fn settles(coefficients: &[Rational], is_strict: bool) -> Option<i64> {
    let leading = coefficients.last().filter(|leading| **leading > 0 || (**leading == 0 && !is_strict))?;
    // Cauchy's bound on the positive roots.
    let bound = coefficients.iter().filter(|c| **c < 0).map(|c| (c / leading).abs()).max().unwrap_or_default();
    let bound = i64::try_from(&bound.floor()).ok().filter(|bound| *bound < 1 << 17)? + 1;
    let value = |n: i64| coefficients.iter().rfold(Rational::default(), |value, c| value * Rational::from(n) + c);
    Some((0..=bound).rfind(|&n| value(n) < 0 || (is_strict && value(n) == 0)).map_or(0, |last| last + 1))
}
