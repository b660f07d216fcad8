//! Exact arithmetic on rational functions of z with one square root.

use luo_polynomials::Fraction;
use malachite::Rational;

/// a + b √d, where the root is the series that starts with 1.
#[derive(Clone, Debug)]
pub(crate) struct Quadratic {
    pub(crate) rational: Fraction,
    /// b and d, unless b is 0.
    pub(crate) root: Option<[Fraction; 2]>,
}

impl From<Fraction> for Quadratic {
    fn from(rational: Fraction) -> Self {
        Self { rational, root: None }
    }
}

/// Each operation gives `None` for two different roots, and for a result that is large.
impl Quadratic {
    pub(crate) fn constant(value: impl Into<Rational>) -> Self {
        Fraction::constant(value).into()
    }

    pub(crate) fn square_root(radicand: Fraction) -> Self {
        Self { root: Some([Fraction::constant(1), radicand]), ..Self::constant(0) }
    }

    fn new(rational: Fraction, root: Option<[Fraction; 2]>) -> Option<Self> {
        let root = root.filter(|[b, _]| !b.is_zero());
        (rational.is_small() && root.iter().flatten().all(Fraction::is_small)).then_some(Self { rational, root })
    }

    pub(crate) fn plus(&self, other: &Self) -> Option<Self> {
        let root = match (&self.root, &other.root) {
            (Some([_, d]), Some([_, e])) if d != e => return None,
            (Some([b, d]), Some([c, _])) => Some([b.plus(c), d.clone()]),
            (own, others) => own.clone().or(others.clone()),
        };
        Self::new(self.rational.plus(&other.rational), root)
    }

    fn scaled(&self, factor: &Fraction) -> Option<Self> {
        Self::new(self.rational.times(factor), self.root.as_ref().map(|[b, d]| [b.times(factor), d.clone()]))
    }

    pub(crate) fn times(&self, other: &Self) -> Option<Self> {
        let (Some([b, d]), Some([c, e])) = (&self.root, &other.root) else {
            return if other.root.is_none() { self.scaled(&other.rational) } else { other.scaled(&self.rational) };
        };
        let times_root = Self { rational: b.times(d), root: Some([self.rational.clone(), d.clone()]) };
        self.scaled(&other.rational)?.plus(&times_root.scaled(c)?).filter(|_| d == e)
    }

    pub(crate) fn recip(&self) -> Option<Self> {
        let conjugate = Self { root: self.root.as_ref().map(|[b, d]| [b.negated(), d.clone()]), ..self.clone() };
        match self.root {
            None => self.rational.recip().map(Self::from),
            Some(_) => conjugate.scaled(&self.times(&conjugate)?.rational.recip()?),
        }
    }

    pub(crate) fn pow(&self, exponent: u64) -> Option<Self> {
        (0..exponent.checked_ilog2()?).rev().try_fold(self.clone(), |power, bit| {
            let square = power.times(&power)?;
            if exponent >> bit & 1 == 1 { square.times(self) } else { Some(square) }
        })
    }
}
