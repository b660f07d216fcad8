//! Reciprocals, exponentials and logarithms of asymptotic series.

use super::{Exponent, Monomial, Series};
use crate::failure::{Failure, Outcome, give_up};
use luo_numbers::{Budget, Complex};

/// A power series in a very small power of x has at most so many terms for each order asked for.
const TERMS_PER_ORDER: i64 = 12;

/// Orders cost their cube and levels only their number, so past this many orders it is the level that rises.
const MATCHED_ORDERS: u64 = 14;
const LEAST_LEVEL: u64 = 8;
/// Continuation costs the cube of the bits, and takes seconds for this many.
const MAX_MATCHED_BITS: u64 = 560;

/// How far to carry a series that would not end by itself.
#[derive(Clone, Copy)]
pub(crate) struct Depth<'a> {
    /// In powers of x, relative to the first term; also the number of powers of 1/L.
    pub(crate) order: usize,
    pub(crate) precision: u64,
    /// The bits wanted of a constant that has to be matched numerically.
    pub(crate) accuracy: u64,
    /// What keeps the exact coefficients of the system small.
    pub(crate) scaling: luo_series::Scaling,
    pub(crate) budget: &'a Budget,
}

impl Depth<'_> {
    pub(crate) fn integer(self, value: i64) -> Complex {
        Complex::integer(value, self.precision)
    }

    /// Constants are matched against values at x = 2^−level, where each order of a local solution gives so many bits.
    pub(crate) fn level(self) -> u64 {
        (self.accuracy / MATCHED_ORDERS).max(LEAST_LEVEL)
    }

    /// With the orders that matching needs to reach the accuracy.
    pub(crate) fn for_matching(self) -> Self {
        let capped = Self { accuracy: self.accuracy.min(MAX_MATCHED_BITS), ..self };
        let more = (capped.accuracy / capped.level()) as usize;
        let precision = self.precision - (self.accuracy - capped.accuracy) + 8 * more as u64;
        Self { order: self.order + more, precision, ..capped }
    }

    pub(crate) fn one(self) -> Series {
        Series::constant(self.integer(1))
    }

    /// Σ aⱼ u^j over j ≥ 1 for a u that tends to 0, where `ratio(j)` is aⱼ / aⱼ₋₁ and a₀ = 1.
    fn compose(self, u: &Series, ratio: impl Fn(i64) -> Complex) -> Outcome<Series> {
        let Some(size) = u.size() else { return Ok(Series::default()) };
        if !Monomial::ONE.dominates(size) {
            return match u.terms().is_empty() {
                true => Err(Failure::TooShort),
                false => give_up("a series that oscillates without end must be inverted"),
            };
        }
        let orders = self.order as i64 + 1;
        let limit = match size.power.real_part().is_zero() {
            true => size.pow(orders),
            false => Monomial::whole(orders).min(size.modulus().pow(TERMS_PER_ORDER * orders)),
        };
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
        let Some((monomial, c)) = series.terms().first() else { return Err(Failure::TooShort) };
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

    /// e^(−kx), to this many terms.
    pub(crate) fn decay(self, k: i64, length: usize) -> Series {
        let next = |(j, c): &(i64, Complex)| Some((j + 1, c.mul_int(-k).div_int(j + 1)));
        Series::taylor(std::iter::successors(Some((0, self.integer(1))), next).map(|(_, c)| c).take(length).collect())
    }

    /// d/dx.
    pub(crate) fn derivative(self, series: &Series) -> Series {
        let terms =
            series.terms().iter().map(|(monomial, c)| (monomial.clone(), c * monomial.power.value(self.precision)));
        Series::new(terms, series.order().cloned()).minus(&self.derivative_in_log(series)).shifted(&Monomial::whole(-1))
    }

    /// d/dn, where x = 1/n.
    pub(crate) fn derivative_in_n(self, series: &Series) -> Series {
        self.derivative(series).shifted(&Monomial::whole(2)).negated()
    }

    /// The derivative of the known terms with respect to L.
    pub(crate) fn derivative_in_log(self, series: &Series) -> Series {
        let terms = series.terms().iter().filter(|(m, _)| m.has_logs()).flat_map(|(m, c)| {
            let lowered = Monomial { log: m.log.plus(&Exponent::integer(-1)), ..m.clone() };
            [
                (Monomial { loglog: m.loglog - 1, ..lowered.clone() }, c.mul_int(m.loglog)),
                (lowered, c * m.log.value(self.precision)),
            ]
        });
        Series::new(terms, None)
    }

    /// The integral in x that has no constant term.
    pub(crate) fn integral(self, series: &Series) -> Outcome<Series> {
        let raised = |monomial: &Monomial| monomial.times(&Monomial::whole(1));
        let order = series.order().map(|order| match raised(order) {
            order if !order.power.is_zero() => order,
            order if order.log.as_integer() == Some(-1) => order.times(&Monomial::LOG).times(&Monomial::LOGLOG),
            order => order.times(&Monomial::LOG),
        });
        let mut parts = vec![Series::new([], order)];
        for (monomial, c) in series.terms() {
            let monomial = raised(monomial);
            if monomial.power.is_zero() {
                parts.push(self.integral_in_log(&monomial, &-c)?);
                continue;
            }
            // By parts, x^(p − 1) ℓ(L) has the integral x^p Σ ℓ⁽ʲ⁾(L) / p^(j + 1).
            let inverse = monomial.power.value(self.precision).recip();
            let rounds = self.order + monomial.log.as_integer().unwrap_or(0).max(0) as usize + 1;
            let mut rest = Series::term(monomial, c * &inverse);
            for _ in 0..rounds {
                let next = self.derivative_in_log(&rest).scaled(&inverse);
                parts.push(std::mem::replace(&mut rest, next));
                if rest.size().is_none() {
                    break;
                }
            }
            parts.push(Series::new([], rest.size().cloned()));
        }
        Ok(Series::sum(&parts))
    }

    /// The integral in L of c · L^b · (log L)^m.
    fn integral_in_log(self, monomial: &Monomial, c: &Complex) -> Outcome<Series> {
        let (raised, m) = (monomial.times(&Monomial::LOG), monomial.loglog);
        if m < 0 {
            return give_up("its expansion has a third logarithm inside two others");
        }
        if raised.log.is_zero() {
            return Ok(Series::term(raised.times(&Monomial::LOGLOG), c.div_int(m + 1)));
        }
        let (inverse, mut c, mut terms) = (raised.log.value(self.precision).recip(), c.clone(), Vec::new());
        for loglog in (0..=m).rev() {
            c = c * &inverse;
            terms.push((Monomial { loglog, ..raised.clone() }, c.clone()));
            c = c.mul_int(-loglog);
        }
        Ok(Series::new(terms, None))
    }

    /// The terms of a series whose exponential is outside the scale, and the exponential of the others.
    pub(crate) fn split_exp(self, series: &Series) -> Outcome<(Series, Series)> {
        let is_large = |m: &Monomial| m.dominates(&Monomial::ONE) && ![Monomial::LOG, Monomial::LOGLOG].contains(m);
        Ok((series.filtered(is_large).exact(), self.exp(&series.filtered(|monomial| !is_large(monomial)))?))
    }

    /// For a series that grows at most like a logarithm.
    pub(crate) fn exp(self, series: &Series) -> Outcome<Series> {
        let is_large = |monomial: &Monomial| [Monomial::LOG, Monomial::LOGLOG, Monomial::ONE].contains(monomial);
        let u = series.filtered(|monomial| !is_large(monomial));
        let exponent = |monomial: &Monomial| Exponent::of(&series.coefficient(monomial));
        let monomial =
            Monomial { power: exponent(&Monomial::LOG).times(-1, 1), log: exponent(&Monomial::LOGLOG), loglog: 0 };
        let constant = (series.coefficient(&Monomial::ONE) + self.integer(0)).exp();
        Ok(self.compose(&u, |j| self.integer(1).div_int(j))?.plus(&self.one()).shifted(&monomial).scaled(&constant))
    }

    /// The series rewritten in t, given x as a series in t that starts with a positive power.
    pub(crate) fn change_variable(self, series: &Series, x: &Series) -> Outcome<Series> {
        let log = self.ln(x)?.scaled(&self.integer(-1));
        let power = |exponent: &Exponent| self.exp(&log.scaled(&-exponent.value(self.precision)));
        let unit = x.size().map_or(Complex::ZERO, |size| size.power.value(self.precision));
        let order = series.order().map(|order| Monomial {
            power: Exponent::of(&(order.power.value(self.precision) * unit)),
            ..order.clone()
        });
        let (mut parts, mut last): (_, Option<(Exponent, Series)>) = (vec![Series::new([], order)], None);
        for (monomial, c) in series.terms() {
            let raised = match last
                .take()
                .map(|(exponent, raised)| (monomial.power.plus(&exponent.times(-1, 1)).as_integer(), raised))
            {
                Some((Some(steps @ 0..4), raised)) => (0..steps).fold(raised, |raised, _| raised.times(x)),
                _ => power(&monomial.power)?,
            };
            let mut term = raised.scaled(c);
            last = Some((monomial.power.clone(), raised));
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
