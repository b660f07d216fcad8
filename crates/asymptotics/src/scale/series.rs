//! Sums and products of asymptotic series.

use super::Monomial;
use luo_numbers::{Complex, Real};
use std::collections::BTreeMap;

/// A coefficient whose ball contains 0 is taken to be 0, and dropped.
#[derive(Clone, Debug, Default)]
pub(crate) struct Series {
    /// Largest first, and all larger than the order.
    terms: Vec<(Monomial, Complex)>,
    /// The argument of the O-term; `None` if the series is exact.
    order: Option<Monomial>,
}

fn larger(a: Option<Monomial>, b: Option<Monomial>) -> Option<Monomial> {
    a.into_iter().chain(b).min()
}

impl Series {
    pub(crate) fn new(terms: impl IntoIterator<Item = (Monomial, Complex)>, order: Option<Monomial>) -> Self {
        let mut sums = BTreeMap::<Monomial, Complex>::new();
        for (monomial, c) in
            terms.into_iter().filter(|(monomial, _)| order.as_ref().is_none_or(|order| monomial.dominates(order)))
        {
            match sums.get_mut(&monomial) {
                Some(sum) => *sum = &*sum + c,
                None => drop(sums.insert(monomial, c)),
            }
        }
        // A ball of infinite radius is kept, so that the loss of all precision shows.
        Self { terms: sums.into_iter().filter(|(_, c)| !c.contains_zero() || !c.is_finite()).collect(), order }
    }

    pub(crate) fn term(monomial: Monomial, coefficient: Complex) -> Self {
        Self::new([(monomial, coefficient)], None)
    }

    pub(crate) fn constant(value: Complex) -> Self {
        Self::term(Monomial::ONE, value)
    }

    /// Σ cⱼ x^j + O(x^length).
    pub(crate) fn taylor(coefficients: Vec<Complex>) -> Self {
        let order = Monomial::whole(coefficients.len() as i64);
        Self::new((0..).map(Monomial::whole).zip(coefficients), Some(order))
    }

    pub(crate) fn terms(&self) -> &[(Monomial, Complex)] {
        &self.terms
    }

    pub(crate) fn order(&self) -> Option<&Monomial> {
        self.order.as_ref()
    }

    /// The size of the series: its first monomial, or else its O-term. `None` for an exact 0.
    pub(crate) fn size(&self) -> Option<&Monomial> {
        self.terms.first().map(|(monomial, _)| monomial).or(self.order.as_ref())
    }

    pub(crate) fn coefficient(&self, monomial: &Monomial) -> Complex {
        self.terms.iter().find(|(own, _)| own == monomial).map_or(Complex::ZERO, |(_, c)| c.clone())
    }

    /// Whether it certainly tends to a finite limit.
    pub(crate) fn converges(&self) -> bool {
        let small = |monomial: &Monomial| Monomial::ONE.dominates(monomial);
        self.order.iter().all(small)
            && self.terms.iter().all(|(monomial, _)| small(monomial) || *monomial == Monomial::ONE)
    }

    pub(crate) fn truncated(&self, order: Option<Monomial>) -> Self {
        Self::new(self.terms.iter().cloned(), larger(self.order.clone(), order))
    }

    /// The known terms, as an exact series.
    pub(crate) fn exact(&self) -> Self {
        Self { terms: self.terms.clone(), order: None }
    }

    pub(crate) fn filtered(&self, keep: impl Fn(&Monomial) -> bool) -> Self {
        Self {
            terms: self.terms.iter().filter(|(monomial, _)| keep(monomial)).cloned().collect(),
            order: self.order.clone(),
        }
    }

    pub(crate) fn sum<'a>(parts: impl IntoIterator<Item = &'a Self> + Clone) -> Self {
        let order = parts.clone().into_iter().filter_map(|part| part.order.clone()).min();
        Self::new(parts.into_iter().flat_map(|part| part.terms.iter().cloned()), order)
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        Self::sum([self, other])
    }

    pub(crate) fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    pub(crate) fn scaled(&self, factor: &Complex) -> Self {
        if factor.contains_zero() && factor.is_finite() {
            return Self::default();
        }
        Self { terms: self.terms.iter().map(|(m, c)| (m.clone(), c * factor)).collect(), order: self.order.clone() }
    }

    pub(crate) fn shifted(&self, by: &Monomial) -> Self {
        Self::new(
            self.terms.iter().map(|(m, c)| (m.times(by), c.clone())),
            self.order.as_ref().map(|order| order.times(by)),
        )
    }

    pub(crate) fn conj(&self) -> Self {
        let conjugate = |(m, c): &(Monomial, Complex)| (Monomial { power: m.power.conj(), ..m.clone() }, c.conj());
        Self::new(self.terms.iter().map(conjugate), self.order.clone())
    }

    /// The series of the real parts of the coefficients, and that of the imaginary parts.
    pub(crate) fn parts(&self) -> [Self; 2] {
        let part = |of: fn(&Complex) -> &Real| {
            Self::new(self.terms.iter().map(|(m, c)| (m.clone(), of(c).clone().into())), self.order.clone())
        };
        [part(|c| &c.re), part(|c| &c.im)]
    }

    pub(crate) fn negated(&self) -> Self {
        Self { terms: self.terms.iter().map(|(m, c)| (m.clone(), -c)).collect(), order: self.order.clone() }
    }

    /// Whether the known terms are the same.
    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        self.terms.len() == other.terms.len()
            && self.terms.iter().zip(&other.terms).all(|((m, c), (n, d))| m == n && (c - d).contains_zero())
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        self.times_up_to(other, None)
    }

    pub(crate) fn times_up_to(&self, other: &Self, order: Option<Monomial>) -> Self {
        let error = |a: &Self, b: &Self| Some(a.order.as_ref()?.times(b.size()?));
        let order = larger(larger(error(self, other), error(other, self)), order);
        let mut pairs = BTreeMap::<Monomial, Vec<(&Complex, &Complex)>>::new();
        for (m, c) in &self.terms {
            let monomials = other.terms.iter().map(|(n, d)| (m.times(n), d));
            for (monomial, d) in monomials.take_while(|(p, _)| order.as_ref().is_none_or(|order| p.dominates(order))) {
                pairs.entry(monomial).or_default().push((c, d));
            }
        }
        let sum = |pairs: Vec<(&Complex, &Complex)>| match pairs.as_slice() {
            [(c, d)] => *c * *d,
            _ => Complex::dot(
                pairs.iter().copied(),
                pairs.iter().map(|(c, d)| c.precision().max(d.precision())).fold(0, u64::max),
            ),
        };
        Self::new(pairs.into_iter().map(|(monomial, pairs)| (monomial, sum(pairs))), order)
    }

    /// The value of the known terms where log 1/x is as given.
    pub(crate) fn at(&self, log: &Real) -> Complex {
        self.at_complex(&log.clone().into())
    }

    /// The same where x is off the positive axis. Monomials that differ by a power of x share one exponential.
    pub(crate) fn at_complex(&self, log: &Complex) -> Complex {
        let (x, mut sum) = ((-log).exp(), Complex::ZERO);
        let mut families: Vec<(&Monomial, Complex)> = Vec::new();
        for (monomial, c) in &self.terms {
            let steps = |earlier: &Monomial| {
                let gap = (monomial.power.rough() - earlier.power.rough()).re.round() as i64;
                (earlier.times(&Monomial::whole(gap)) == *monomial).then_some(gap)
            };
            let related = families.iter().enumerate().find_map(|(index, (earlier, _))| Some((index, steps(earlier)?)));
            let value = match related {
                Some((index, steps)) => families.swap_remove(index).1 * x.pow_int(steps),
                None => monomial.at_complex(log),
            };
            sum = sum + &value * c;
            families.push((monomial, value));
        }
        sum
    }
}
