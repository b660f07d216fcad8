//! Reciprocals, exponentials and logarithms of asymptotic series.

use super::{Exponent, Monomial, Series};
use crate::{Outcome, give_up};
use luo_numbers::{Budget, Complex};

pub(crate) const ESSENTIAL: &str = "it has an essential singularity";
pub(crate) const TOO_SHORT: &str = "terms cancel to every order that was computed";

/// How far to carry a series that would not end by itself.
#[derive(Clone, Copy)]
pub(crate) struct Depth<'a> {
    /// In powers of x, relative to the first term; also the number of powers of 1/L.
    pub(crate) order: usize,
    pub(crate) precision: u64,
    pub(crate) budget: &'a Budget,
}

impl Depth<'_> {
    pub(crate) fn integer(self, value: i64) -> Complex {
        Complex::integer(value, self.precision)
    }

    pub(crate) fn one(self) -> Series {
        Series::constant(self.integer(1))
    }

    /// Σ aⱼ u^j over j ≥ 1 for a u that tends to 0, where `ratio(j)` is aⱼ / aⱼ₋₁ and a₀ = 1.
    fn compose(self, u: &Series, ratio: impl Fn(i64) -> Complex) -> Outcome<Series> {
        let Some(size) = u.size() else { return Ok(Series::default()) };
        if !Monomial::ONE.dominates(size) {
            return give_up(if u.terms().is_empty() {
                TOO_SHORT
            } else {
                "a series that oscillates without end must be inverted"
            });
        }
        let is_slow = size.power.rough().re < 1e-9;
        let limit = if is_slow { size.pow(self.order as i64 + 1) } else { Monomial::whole(self.order as i64 + 1) };
        let (mut power, mut parts) = (self.one(), Vec::new());
        for j in 1.. {
            self.budget.check()?;
            let order = parts.first().and_then(Series::order).unwrap_or(&limit).clone();
            power = power.times_up_to(u, Some(order)).scaled(&ratio(j));
            parts.push(power.clone());
            if power.terms().is_empty() {
                break;
            }
        }
        Ok(Series::sum(&parts))
    }

    /// The first term c·m of a series, and the u with which the series is c·m·(1 + u).
    fn factor(self, series: &Series) -> Outcome<(Monomial, Complex, Series)> {
        let Some((monomial, c)) = series.terms().first() else { return give_up(TOO_SHORT) };
        let rest = series.filtered(|other| other != monomial);
        Ok((monomial.clone(), c.clone(), rest.shifted(&monomial.pow(-1)).scaled(&c.recip())))
    }

    pub(crate) fn recip(self, series: &Series) -> Outcome<Series> {
        let (monomial, c, u) = self.factor(series)?;
        Ok(self.compose(&u, |_| self.integer(-1))?.plus(&self.one()).shifted(&monomial.pow(-1)).scaled(&c.recip()))
    }

    pub(crate) fn quotient(self, numerator: &Series, denominator: &Series) -> Outcome<Series> {
        Ok(numerator.times(&self.recip(denominator)?))
    }

    /// With the principal logarithm of the first coefficient.
    pub(crate) fn ln(self, series: &Series) -> Outcome<Series> {
        let (monomial, c, u) = self.factor(series)?;
        if monomial.loglog != 0 {
            return give_up("its expansion has a third logarithm inside two others");
        }
        let (power, log) = (-monomial.power.value(self.precision), monomial.log.value(self.precision));
        let first = Series::new([(Monomial::LOG, power), (Monomial::LOGLOG, log), (Monomial::ONE, c.ln())], None);
        Ok(first.plus(&self.compose(&u, |j| if j == 1 { self.integer(1) } else { self.integer(1 - j).div_int(j) })?))
    }

    pub(crate) fn exp(self, series: &Series) -> Outcome<Series> {
        let is_large = |monomial: &Monomial| [Monomial::LOG, Monomial::LOGLOG, Monomial::ONE].contains(monomial);
        let u = series.filtered(|monomial| !is_large(monomial));
        if u.terms().first().is_some_and(|(monomial, _)| !Monomial::ONE.dominates(monomial)) {
            return give_up(ESSENTIAL);
        }
        let exponent = |monomial: &Monomial| Exponent::of(&series.coefficient(monomial));
        let monomial =
            Monomial { power: exponent(&Monomial::LOG).times(-1, 1), log: exponent(&Monomial::LOGLOG), loglog: 0 };
        let constant = (series.coefficient(&Monomial::ONE) + self.integer(0)).exp();
        Ok(self.compose(&u, |j| self.integer(1).div_int(j))?.plus(&self.one()).shifted(&monomial).scaled(&constant))
    }

    /// The series rewritten in t, given x as a series in t that starts with t.
    pub(crate) fn change_variable(self, series: &Series, x: &Series) -> Outcome<Series> {
        let log = self.ln(x)?.scaled(&self.integer(-1));
        let mut parts = vec![Series::new([], series.order().cloned())];
        for (monomial, c) in series.terms() {
            let mut term = self.exp(&log.scaled(&-monomial.power.value(self.precision)))?.scaled(c);
            if monomial.has_logs() {
                let loglog = self.ln(&log)?;
                term = match monomial.log.as_integer() {
                    Some(whole @ 0..) => (0..whole).fold(term, |term, _| term.times(&log)),
                    _ => term.times(&self.exp(&loglog.scaled(&monomial.log.value(self.precision)))?),
                };
                let factor = if monomial.loglog < 0 { self.recip(&loglog)? } else { loglog };
                term = (0..monomial.loglog.abs()).fold(term, |term, _| term.times(&factor));
            }
            parts.push(term);
        }
        Ok(Series::sum(&parts))
    }
}
