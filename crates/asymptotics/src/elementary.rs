//! The expansion of a formula in n, by Stirling's series and Euler's, in a class of sizes on which it is smooth.

use crate::failure::{Failure, Outcome, give_up};
use crate::scale::{Depth, Essential, Monomial, Series, trend};
use luo_notation::{Discrete, Formula, Function};
use luo_numbers::{Complex, Real, bernoulli, reciprocal_gamma_series, zeta};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Floor, Lcm};
use std::cell::Cell;

const MAX_MODULUS: u64 = 720;
const MAX_WHOLE_POWER: i64 = 64;
const LARGEST_DENOMINATOR: u64 = 1 << 30;

/// An expansion, and the size from which every step that led to it holds: each largest term is the largest, each sign
/// is the final one, and so on. Below that size the formula may be quite another function.
pub(crate) struct Expanded<T> {
    pub(crate) sum: T,
    pub(crate) onset: f64,
}

/// The expansion of each residue's formula, on each residue of some multiple of their number.
pub(crate) fn by_class(formulas: &[&Formula], depth: Depth) -> Outcome<Expanded<Vec<Essential>>> {
    let (mut modulus, onset) = (formulas.len() as u64, &Cell::new(0.0));
    while modulus <= MAX_MODULUS {
        let class =
            |residue: u64| Class { residue, modulus, depth, onset }.expand(formulas[residue as usize % formulas.len()]);
        match (0..modulus).map(class).collect() {
            Err(Failure::Periodic(period)) => {
                modulus = if modulus.is_multiple_of(period) { break } else { modulus.lcm(period) }
            }
            other => return other.map(|sum| Expanded { sum, onset: onset.get() }),
        }
    }
    give_up(format!("its terms have a period of more than {MAX_MODULUS}"))
}

/// The expansion of a formula that has no period.
pub(crate) fn expand(formula: &Formula, depth: Depth) -> Outcome<Expanded<Essential>> {
    let onset = &Cell::new(0.0);
    Class { residue: 0, modulus: 1, depth, onset }.expand(formula).map(|sum| Expanded { sum, onset: onset.get() })
}

/// A sum without its exponentially small terms, from the size at which they have faded and the rest converges. It may
/// have no exponentially large one.
pub(crate) fn plain(Expanded { sum, onset }: Expanded<Essential>) -> Outcome<Expanded<Series>> {
    if sum.terms.iter().any(|(exponent, _)| trend(exponent).is_gt()) {
        return give_up("a part of it grows exponentially");
    }
    let main = sum.terms.iter().find(|(exponent, _)| exponent.terms().is_empty()).cloned().unwrap_or_default();
    Ok(Expanded { onset: onset.max(sum.fading_beside(&main)).max(main.1.onset_of_convergence()), sum: main.1 })
}

#[derive(Clone, Copy)]
struct Class<'a> {
    residue: u64,
    modulus: u64,
    depth: Depth<'a>,
    onset: &'a Cell<f64>,
}

fn negative(formula: &Formula) -> Formula {
    Formula::product([Formula::exact(-1), formula.clone()])
}

impl Class<'_> {
    /// Notes that a step holds only from a size on.
    fn holds_from(self, size: f64) {
        self.onset.set(self.onset.get().max(size));
    }

    fn number(self, value: Real) -> Essential {
        Essential::plain(Series::constant(value.with_precision(self.depth.precision).into()))
    }

    /// A function of the largest term. The others add at most what the second is to the first.
    fn of_largest(
        self,
        sum: Essential,
        apply: impl Fn(&Series, &Series) -> Outcome<(Series, Series)>,
    ) -> Outcome<Essential> {
        self.holds_from(sum.fading());
        let terms = sum.by_size();
        let (exponent, amplitude) = terms.first().ok_or(Failure::TooShort)?;
        let result = apply(exponent, amplitude)?;
        let rest = terms.get(1).map(|(second, _)| Essential::unknown(result.0.plus(&second.minus(exponent))));
        Ok([result].into_iter().chain(rest).collect())
    }

    /// The same where the largest term must be a plain series.
    fn of_plain(self, sum: Essential, apply: impl Fn(&Series) -> Outcome<(Series, Series)>) -> Outcome<Essential> {
        let mut padded = sum.by_size();
        match padded.first().map(|(exponent, _)| trend(exponent)) {
            Some(std::cmp::Ordering::Greater) => {
                return give_up("a function is applied to a term that grows exponentially");
            }
            Some(std::cmp::Ordering::Equal) => {}
            _ => padded.insert(0, Default::default()),
        }
        self.of_largest(Essential { terms: padded }, |_, amplitude| apply(amplitude))
    }

    fn log(self, sum: Essential) -> Outcome<Essential> {
        self.of_largest(sum, |exponent, amplitude| match amplitude.terms().first() {
            Some((_, c)) if !c.re.is_positive() => give_up("it takes the logarithm of a negative number"),
            _ => {
                self.holds_from(amplitude.onset());
                Ok((Series::default(), exponent.plus(&self.depth.ln(amplitude)?)))
            }
        })
    }

    fn exp(self, sum: Essential) -> Outcome<Essential> {
        // What is exponentially small must also have fallen below 1.
        self.holds_from(sum.fading_beside(&Default::default()));
        self.of_plain(sum, |series| {
            self.holds_from(series.onset_of_decay());
            self.depth.split_exp(series)
        })
    }

    /// Σ c(k) · x^(1 − 2k) over k ≥ 1, where c(k) is B₂ₖ times a factor.
    fn bernoulli_series(self, x: &Series, factor: impl Fn(i64) -> Complex) -> Outcome<Series> {
        let depth = self.depth;
        if !x.terms().first().is_some_and(|(first, c)| first.power.rough().re < 0.0 && c.re.is_positive()) {
            return give_up("it has a factorial or a harmonic number of what does not grow like a power of n");
        }
        let (inverse, count) = (depth.recip(x)?, depth.order / 2 + 1);
        self.holds_from(x.onset().max(inverse.onset_of_decay()));
        let (square, numbers) = (inverse.times(&inverse), bernoulli(count, depth.budget)?);
        let mut sum = Series::new([], Some(Monomial::ONE));
        for (k, number) in numbers.iter().enumerate().rev() {
            let c = Complex::from_rational(number, depth.precision) * factor(k as i64 + 1);
            sum = sum.times(&square).plus(&Series::constant(c));
        }
        Ok(sum.times(&inverse))
    }

    fn factorial(self, of: &Formula) -> Outcome<Essential> {
        let depth = self.depth;
        self.of_plain(self.expand(of)?, |x| {
            if x.order().is_none() && x.terms().iter().all(|(monomial, _)| *monomial == Monomial::ONE) {
                let inverse =
                    reciprocal_gamma_series(&(x.coefficient(&Monomial::ONE) + depth.integer(1)), 1, depth.budget)?;
                return Ok((Series::default(), Series::constant(inverse[0].recip())));
            }
            let tail = self.bernoulli_series(x, |k| depth.integer(1).div_int(2 * k * (2 * k - 1)))?;
            let main = x.plus(&Series::constant(depth.integer(1).div_int(2))).times(&depth.ln(x)?).minus(x);
            let constant = Series::constant(Real::pi(depth.precision).shifted(1).ln().shifted(-1).into());
            depth.split_exp(&Series::sum([&main, &constant, &tail]))
        })
    }

    fn harmonic(self, of: &Formula, order: i64) -> Outcome<Essential> {
        let depth = self.depth;
        self.of_plain(self.expand(of)?, |x| {
            let factor = |k: i64| (0..2 * k - 1).fold(depth.integer(-1), |c, i| c.mul_int(order + i).div_int(i + 2));
            let tail = self.bernoulli_series(x, factor)?.plus(&Series::constant(depth.integer(1).div_int(2)));
            let power = depth.exp(&depth.ln(x)?.scaled(&depth.integer(-order)))?;
            let (integral, constant) = match order {
                1 => (depth.ln(x)?, Real::euler_gamma(depth.precision)),
                _ => (power.times(x).scaled(&depth.integer(-1).div_int(order - 1)), zeta(order, depth.precision)),
            };
            Ok((Series::default(), Series::sum([&integral, &Series::constant(constant.into()), &tail.times(&power)])))
        })
    }

    /// The coefficients of a polynomial in n with rational ones, from the constant term up.
    fn polynomial(self, sum: &Essential) -> Option<Vec<Rational>> {
        let mut coefficients = Vec::new();
        for (exponent, amplitude) in &sum.terms {
            if !exponent.terms().is_empty() || amplitude.order().is_some() {
                return None;
            }
            for (monomial, c) in amplitude.terms() {
                let degree = usize::try_from(-monomial.power.as_integer().filter(|_| !monomial.has_logs())?).ok()?;
                coefficients.resize(coefficients.len().max(degree + 1), Rational::default());
                coefficients[degree] = c.re.small_fraction(LARGEST_DENOMINATOR)?;
            }
        }
        Some(coefficients)
    }

    fn constant(self, formula: &Formula) -> Outcome<Option<Rational>> {
        Ok(self.polynomial(&self.expand(formula)?).filter(|p| p.len() <= 1).map(|mut p| p.pop().unwrap_or_default()))
    }

    /// A polynomial loses a fraction that is the same on a whole class. Anything else loses O(1).
    fn floor(self, of: &Formula) -> Outcome<Essential> {
        let sum = self.expand(of)?;
        let Some(polynomial) = self.polynomial(&sum) else {
            return Ok(sum.with_plain(&Series::new([], Some(Monomial::ONE))));
        };
        let fraction = |step: usize| {
            let n = Rational::from(self.residue + self.modulus * step as u64);
            let value = polynomial.iter().rfold(Rational::default(), |value, c| value * &n + c);
            Rational::from((&value).floor()) - value
        };
        if (1..polynomial.len()).any(|step| fraction(step) != fraction(0)) {
            let period =
                polynomial[1..].iter().fold(malachite::Natural::from(1u32), |lcm, c| lcm.lcm(c.denominator_ref()));
            return Err(Failure::Periodic(u64::try_from(&period).unwrap_or(MAX_MODULUS + 1).min(MAX_MODULUS + 1)));
        }
        Ok(sum.with_plain(&Series::constant(Complex::from_rational(&fraction(0), self.depth.precision))))
    }

    fn is_negative(self, sum: Essential) -> Outcome<bool> {
        self.holds_from(sum.fading());
        let Some((_, amplitude)) = sum.by_size().into_iter().next() else { return Ok(false) };
        self.holds_from(amplitude.onset_of_sign());
        Ok(amplitude.terms().first().ok_or(Failure::TooShort)?.1.re.is_negative())
    }

    fn power(self, base: &Formula, exponent: &Formula) -> Outcome<Essential> {
        let sum = self.expand(base)?;
        let whole = self.constant(exponent)?.and_then(|whole| i64::try_from(&whole).ok());
        if let Some(whole) = whole.filter(|whole| whole.abs() <= MAX_WHOLE_POWER) {
            let reciprocal = |exponent: &Series, amplitude: &Series| {
                self.holds_from(amplitude.onset());
                Ok((exponent.negated(), self.depth.recip(amplitude)?))
            };
            let factor = if whole < 0 { self.of_largest(sum, reciprocal)? } else { sum };
            return Ok((0..whole.abs()).fold(Essential::plain(self.depth.one()), |power, _| power.times(&factor)));
        }
        if !self.is_negative(sum.clone())? {
            return self.exp(self.log(sum)?.times(&self.expand(exponent)?));
        }
        let half = Discrete::Floor.of([Formula::product([Formula::fraction(1, 2), exponent.clone()])]);
        let parity = Formula::sum([exponent.clone(), Formula::product([Formula::exact(-2), half])]);
        match self.constant(&parity)?.and_then(|parity| i64::try_from(&parity).ok()) {
            Some(parity) => Ok(self.power(&negative(base), exponent)?.scaled(&self.depth.integer(1 - 2 * parity))),
            None => give_up("the sign of a power has no period"),
        }
    }

    fn binomial(self, top: &Formula, bottom: &Formula) -> Outcome<Essential> {
        let rest = Formula::sum([top.clone(), negative(bottom)]);
        for side in [bottom, &rest] {
            if let Some(count) = self.constant(side)?.and_then(|count| i64::try_from(&count).ok()) {
                if count < 0 {
                    return Ok(Essential::default());
                }
                let factor = |k: i64| {
                    Formula::product([Formula::fraction(1, k + 1), Formula::sum([top.clone(), Formula::exact(-k)])])
                };
                if count <= MAX_WHOLE_POWER {
                    return self.expand(&Formula::product((0..count).map(factor)));
                }
            }
        }
        if self.constant(top)?.is_some_and(|top| top < 0 || *top.denominator_ref() != 1) {
            let upper = Formula::sum([bottom.clone(), negative(top), Formula::exact(-1)]);
            let sign = Formula::Power(Box::new([Formula::exact(-1), bottom.clone()]));
            return Ok(self.binomial(&upper, bottom)?.times(&self.expand(&sign)?));
        }
        let below = [bottom.clone(), rest].map(|side| Discrete::Factorial.of([side]).pow(Formula::exact(-1)));
        Ok(self.factorial(top)?.times(&self.expand(&Formula::product(below))?))
    }

    fn extreme(self, arguments: &[Formula], is_largest: bool) -> Outcome<Essential> {
        let mut best = self.expand(&arguments[0])?;
        for other in &arguments[1..] {
            let other = self.expand(other)?;
            if self.is_negative(best.plus(&other.scaled(&self.depth.integer(-1))))? == is_largest {
                best = other;
            }
        }
        Ok(best)
    }

    fn expand(self, formula: &Formula) -> Outcome<Essential> {
        self.depth.budget.check()?;
        if !formula.mentions("n")
            && let Some(value) = formula.evaluate(self.depth.precision, &[]).filter(Real::is_finite)
        {
            return Ok(self.number(value));
        }
        let each = |parts: &[Formula]| parts.iter().map(|part| self.expand(part)).collect::<Outcome<Vec<_>>>();
        let sum = match formula {
            Formula::Symbol(name) if name == "n" => {
                Essential::plain(Series::term(Monomial::whole(-1), self.depth.integer(1)))
            }
            Formula::Sum(terms) => each(terms)?.iter().fold(Essential::default(), |sum, term| sum.plus(term)),
            Formula::Product(factors) => {
                each(factors)?.iter().fold(Essential::plain(self.depth.one()), |a, b| a.times(b))
            }
            Formula::Power(parts) => self.power(&parts[0], &parts[1])?,
            Formula::Apply(Function::Exp, of) => self.exp(self.expand(of)?)?,
            Formula::Apply(Function::Log, of) => self.log(self.expand(of)?)?,
            Formula::Apply(Function::Sqrt, of) => self.power(of, &Formula::fraction(1, 2))?,
            Formula::Discrete(function, of) => match function {
                Discrete::Factorial => self.factorial(&of[0])?,
                Discrete::Binomial => self.binomial(&of[0], &of[1])?,
                Discrete::Harmonic => {
                    let order = of.get(1).map_or(Ok(Some(1.into())), |order| self.constant(order))?;
                    match order.and_then(|order| i64::try_from(&order).ok()) {
                        Some(order @ 1..) => self.harmonic(&of[0], order)?,
                        _ => return give_up("the order of a harmonic number is not a positive constant"),
                    }
                }
                Discrete::Floor => self.floor(&of[0])?,
                Discrete::Ceil => self.floor(&negative(&of[0]))?.scaled(&self.depth.integer(-1)),
                Discrete::Abs => self.extreme(&[of[0].clone(), negative(&of[0])], true)?,
                Discrete::Min | Discrete::Max => self.extreme(of, *function == Discrete::Max)?,
            },
            other => return give_up(format!("no expansion of {} is known", other.text(6))),
        };
        let (plain, others) = sum.split()?;
        Ok(others.with_plain(&plain))
    }
}
