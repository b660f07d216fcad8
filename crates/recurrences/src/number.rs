//! A value that is exact for as long as it can be, and the functions of a term.

use crate::term::Function;
use luo_numbers::Real;
use malachite::base::num::arithmetic::traits::{Abs, BinomialCoefficient, Ceiling, CheckedRoot, Factorial, Floor, Pow};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural, Rational};

/// About 20 million digits.
pub(crate) const MAX_BITS: u64 = 1 << 26;

#[derive(Clone, Debug)]
pub enum Number {
    Exact(Rational),
    Ball(Real),
}

/// Why an operation has no result.
pub(crate) enum Fault {
    /// The rest of a sentence that starts with the term at fault.
    Undefined(String),
    TooLarge,
    /// A ball is too wide to decide something.
    Imprecise,
}

pub(crate) type Computed = Result<Number, Fault>;

fn undefined<T>(what: impl Into<String>) -> Result<T, Fault> {
    Err(Fault::Undefined(what.into()))
}

impl Number {
    pub(crate) fn whole(value: i64) -> Self {
        Self::Exact(value.into())
    }

    pub fn real(&self, precision: u64) -> Real {
        match self {
            Self::Exact(value) => Real::from_rational(value, precision),
            Self::Ball(value) => value.clone(),
        }
    }

    pub fn exact(self) -> Option<Rational> {
        if let Self::Exact(value) = self { Some(value) } else { None }
    }

    pub(crate) fn is(&self, integer: i64) -> bool {
        matches!(self, Self::Exact(value) if *value == integer)
    }

    pub(crate) fn bits(&self) -> u64 {
        match self {
            Self::Exact(value) => value.significant_bits(),
            Self::Ball(value) => value.precision(),
        }
    }

    /// About how long an operation that gives it takes. A fraction needs a greatest common divisor.
    pub(crate) fn seconds(&self) -> f64 {
        let words = self.bits() as f64 / 64.0;
        match self {
            Self::Exact(value) if *value.denominator_ref() == 1 => 1e-7 + 4e-9 * words * words.max(1.0).powf(0.3),
            _ => 2e-7 + 1e-8 * words * words.max(1.0).powf(0.5),
        }
    }

    fn sign(&self) -> Result<std::cmp::Ordering, Fault> {
        match self {
            Self::Exact(value) => Ok(value.partial_cmp(&0).expect("numbers compare")),
            Self::Ball(value) if value.contains_zero() => Err(Fault::Imprecise),
            Self::Ball(value) => Ok(value.is_positive().cmp(&value.is_negative())),
        }
    }

    fn natural(&self, what: &str) -> Result<u64, Fault> {
        match self {
            Self::Exact(value) if *value >= 0 && *value.denominator_ref() == 1 => {
                value.try_into().or(Err(Fault::TooLarge))
            }
            Self::Exact(value) => undefined(format!("takes {what} of {value}")),
            Self::Ball(_) => undefined(format!("takes {what} of a number that is not whole")),
        }
    }
}

/// Computes at one precision, and remembers the last value of each function that a sum steps through.
pub(crate) struct Arithmetic {
    pub(crate) precision: u64,
    /// Whether a long fraction may become a ball.
    pub(crate) is_rounding: bool,
    factorial: (u64, Number),
    binomial: (Rational, u64, Number),
    /// By order.
    harmonic: Vec<(u64, u64, Number)>,
}

impl Arithmetic {
    pub(crate) fn new(precision: u64, is_rounding: bool) -> Self {
        let one = || Number::whole(1);
        Self { precision, is_rounding, factorial: (0, one()), binomial: (0.into(), 0, one()), harmonic: Vec::new() }
    }

    fn is_long(&self, bits: u64) -> bool {
        self.is_rounding && bits > 2 * self.precision
    }

    pub(crate) fn rounded(&self, value: Number) -> Computed {
        match value {
            Number::Exact(_) if self.is_long(value.bits()) => Ok(Number::Ball(value.real(self.precision))),
            _ if value.bits() > MAX_BITS => Err(Fault::TooLarge),
            other => Ok(other),
        }
    }

    fn ball(&self, value: &Number) -> Real {
        value.real(self.precision)
    }

    pub(crate) fn plus(&self, a: Number, b: Number) -> Computed {
        self.rounded(match (a, b) {
            (Number::Exact(a), Number::Exact(b)) => Number::Exact(a + b),
            (a, b) => Number::Ball(self.ball(&a) + self.ball(&b)),
        })
    }

    pub(crate) fn times(&self, a: Number, b: &Number) -> Computed {
        self.rounded(match (a, b) {
            (a, b) if a.is(0) || b.is(0) => Number::whole(0),
            (a, b) if a.bits() + b.bits() > MAX_BITS => return Err(Fault::TooLarge),
            (Number::Exact(a), Number::Exact(b)) => Number::Exact(a * b),
            (a, b) => Number::Ball(self.ball(&a) * self.ball(b)),
        })
    }

    pub(crate) fn recip(&self, value: Number) -> Computed {
        match value {
            _ if value.sign()?.is_eq() => undefined("divides by 0"),
            Number::Exact(value) => Ok(Number::Exact(value.pow(-1i64))),
            Number::Ball(value) => Ok(Number::Ball(value.recip())),
        }
    }

    fn whole_power(&self, base: Number, exponent: &Rational) -> Computed {
        if base.is(0) || base.is(1) || base.is(-1) || *exponent == 0 {
            let is_even = *(exponent / Rational::from(2)).denominator_ref() == 1;
            return Ok(if *exponent == 0 || (is_even && !base.is(0)) { Number::whole(1) } else { base });
        }
        let exponent = i64::try_from(exponent).or(Err(Fault::TooLarge))?;
        let bits = (base.bits() - 1).saturating_mul(exponent as u64);
        match base {
            Number::Exact(_) if !self.is_long(bits) && bits > 2 * MAX_BITS => Err(Fault::TooLarge),
            Number::Exact(base) if !self.is_long(bits) => self.rounded(Number::Exact(base.pow(exponent))),
            other => Ok(Number::Ball(self.ball(&other).with_precision(self.precision + 64).pow_int(exponent))),
        }
    }

    pub(crate) fn power(&self, base: Number, exponent: Number) -> Computed {
        match (&base, &exponent) {
            (_, Number::Exact(exponent)) if *exponent < 0 => self.power(self.recip(base)?, Number::Exact(-exponent)),
            (_, Number::Exact(exponent)) if *exponent.denominator_ref() == 1 => self.whole_power(base, exponent),
            _ if base.sign()?.is_lt() => undefined("takes a root of a negative number"),
            _ if base.is(0) && exponent.sign()?.is_lt() => undefined("divides by 0"),
            _ if base.is(0) || base.is(1) => Ok(base),
            (Number::Exact(value), Number::Exact(power)) => {
                match u64::try_from(power.denominator_ref()).ok().and_then(|q| value.checked_root(q)) {
                    Some(root) => self.whole_power(Number::Exact(root), &power.numerator_ref().into()),
                    None => Ok(Number::Ball(self.ball(&base).pow(&self.ball(&exponent)))),
                }
            }
            _ => Ok(Number::Ball(self.ball(&base).pow(&self.ball(&exponent)))),
        }
    }

    fn factorial(&mut self, n: u64) -> Computed {
        let (last, value) = &self.factorial;
        let value = match n.checked_sub(*last) {
            Some(0..=8) => {
                (last + 1..=n).try_fold(value.clone(), |value, k| self.times(value, &Number::Exact(k.into())))?
            }
            _ if n.saturating_mul(n.significant_bits().saturating_sub(2)) > MAX_BITS => return Err(Fault::TooLarge),
            _ => self.rounded(Number::Exact(Natural::factorial(n).into()))?,
        };
        self.factorial = (n, value.clone());
        Ok(value)
    }

    fn binomial(&mut self, top: &Number, bottom: &Number) -> Computed {
        let Number::Exact(top) = top else { return undefined("takes a binomial coefficient of an irrational number") };
        if bottom.sign()?.is_lt() {
            return Ok(Number::whole(0));
        }
        let k = bottom.natural("a binomial coefficient with a lower index")?;
        let factor = |j: u64| Number::Exact((top - Rational::from(j)) / Rational::from(j + 1));
        let fewer = u64::try_from(top).map_or(k, |top| k.min(top.saturating_sub(k)));
        let value = match (&self.binomial, Integer::try_from(top)) {
            ((last, j, value), _) if last == top && j + 1 == k => self.times(value.clone(), &factor(*j))?,
            _ if fewer.saturating_mul(top.significant_bits()) > 4 * MAX_BITS => return Err(Fault::TooLarge),
            (_, Ok(top)) => self.rounded(Number::Exact(Integer::binomial_coefficient(top, k.into()).into()))?,
            _ if k > 100_000 => return Err(Fault::TooLarge),
            _ => (0..k).try_fold(Number::whole(1), |value, j| self.times(value, &factor(j)))?,
        };
        self.binomial = (top.clone(), k, value.clone());
        Ok(value)
    }

    /// Σ 1/k^order over a range, by halves.
    fn reciprocals(&self, range: std::ops::Range<u64>, order: u64) -> Computed {
        match range.end - range.start {
            0 => Ok(Number::whole(0)),
            1 => Ok(Number::Exact(Rational::from(range.start).pow(-(order as i64)))),
            length => {
                let middle = range.start + length / 2;
                self.plus(self.reciprocals(range.start..middle, order)?, self.reciprocals(middle..range.end, order)?)
            }
        }
    }

    fn harmonic(&mut self, n: u64, order: u64) -> Computed {
        if n.saturating_mul(order.max(1)) > MAX_BITS / 32 {
            return Err(Fault::TooLarge);
        }
        let near = self.harmonic.iter().position(|(own, last, _)| *own == order && *last <= n && 4 * last >= 3 * n);
        let (_, last, value) = near.map_or((order, 0, Number::whole(0)), |position| self.harmonic.remove(position));
        let value = self.plus(value, self.reciprocals(last + 1..n + 1, order)?)?;
        self.harmonic.truncate(7);
        self.harmonic.insert(0, (order, n, value.clone()));
        Ok(value)
    }

    /// It is exact at the powers of its base, since a floor may follow.
    fn log(&self, value: &Number, base: Option<&Number>) -> Computed {
        if value.sign()?.is_le() || base.map(Number::sign).transpose()?.is_some_and(|sign| sign.is_le()) {
            return undefined("takes the logarithm of a number that is not positive");
        }
        let plain = if value.is(1) { Number::whole(0) } else { Number::Ball(self.ball(value).ln()) };
        let Some(base) = base else { return Ok(plain) };
        let quotient = self.times(plain, &self.recip(self.log(base, None)?)?)?;
        let near = self.ball(&quotient).to_f64().round() as i64;
        let is_power = matches!((value, base), (Number::Exact(value), Number::Exact(base)) if near.abs() < 1 << 24 && base.pow(near) == *value);
        Ok(if is_power { Number::whole(near) } else { quotient })
    }

    pub(crate) fn apply(&mut self, function: Function, mut arguments: Vec<Number>) -> Computed {
        let x = arguments.remove(0);
        let floor = |value: Real| value.floor().map(|whole| whole.to_rational()).ok_or(Fault::Imprecise);
        match (function, x) {
            (Function::Factorial, x) => self.factorial(x.natural("the factorial")?),
            (Function::InverseFactorial, x) if x.sign()?.is_lt() => Ok(Number::whole(0)),
            (Function::InverseFactorial, x) => {
                self.factorial(x.natural("the factorial")?).and_then(|value| self.recip(value))
            }
            (Function::Binomial, x) => self.binomial(&x, &arguments[0]),
            (Function::Harmonic, x) => {
                let order =
                    arguments.first().map_or(Ok(1), |order| order.natural("a harmonic number with an order"))?;
                self.harmonic(x.natural("the harmonic number")?, order)
            }
            (Function::Floor, Number::Exact(x)) => Ok(Number::Exact(x.floor().into())),
            (Function::Floor, Number::Ball(x)) => floor(x).map(Number::Exact),
            (Function::Ceil, Number::Exact(x)) => Ok(Number::Exact(x.ceiling().into())),
            (Function::Ceil, Number::Ball(x)) => floor(-x).map(|whole| Number::Exact(-whole)),
            (Function::Abs, Number::Exact(x)) => Ok(Number::Exact(x.abs())),
            (Function::Abs, Number::Ball(x)) => Ok(Number::Ball(x.abs())),
            (Function::Min | Function::Max, x) => arguments.into_iter().try_fold(x, |best, other| {
                let gap = self.plus(self.times(other.clone(), &Number::whole(-1))?, best.clone())?;
                Ok(match gap.sign() {
                    Ok(sign) if sign.is_lt() == (function == Function::Max) => other,
                    Ok(_) => best,
                    Err(_) => Number::Ball(self.ball(&best).widened(&self.ball(&gap))),
                })
            }),
            (Function::Log, x) => self.log(&x, arguments.first()),
            (Function::Exp | Function::Cos, x) if x.is(0) => Ok(Number::whole(1)),
            (Function::Sin, x) if x.is(0) => Ok(x),
            (Function::Exp, x) => Ok(Number::Ball(self.ball(&x).exp())),
            (Function::Sin, x) => Ok(Number::Ball(self.ball(&x).sin_cos().0)),
            (Function::Cos, x) => Ok(Number::Ball(self.ball(&x).sin_cos().1)),
        }
    }
}
