//! Values, derivatives and substitutions.

use crate::formula::{Discrete, Formula, Function};
use luo_numbers::{Real, reciprocal_gamma_series};
use malachite::Rational;

/// Factorials and harmonic numbers are computed term by term up to here.
const LARGEST_INDEX: u64 = 1_000_000;

/// A ball that is as good as a whole number is taken for it, since a size divided by 3 and multiplied back is a ball.
fn discrete(function: Discrete, arguments: &[Real], precision: u64) -> Option<Real> {
    let index = |x: &Real| u64::try_from(&x.small_fraction(1)?).ok().filter(|&index| index <= LARGEST_INDEX);
    let (one, x) = (Real::integer(1, precision), &arguments[0]);
    let floor =
        |x: &Real| x.small_fraction(1).map(|whole| Real::from_rational(&whole, precision)).or_else(|| x.floor());
    let larger = |a: Real, b: Real| (&a + &b + (a - b).abs()).shifted(-1);
    match function {
        Discrete::Factorial => Some((1..=index(x)?).fold(one, |product, k| product.mul_int(k as i64))),
        Discrete::Binomial if arguments[1].is_negative() => Some(Real::ZERO),
        Discrete::Binomial => {
            let factor = |product: Real, k: i64| (product * (x - Real::integer(k, 64))).div_int(k + 1);
            Some((0..index(&arguments[1])? as i64).fold(one, factor))
        }
        Discrete::Harmonic => {
            let order = arguments.get(1).map_or(Some(1), index)? as i64;
            Some((1..=index(x)?).fold(Real::ZERO, |sum, k| sum + Real::integer(k as i64, precision).pow_int(-order)))
        }
        Discrete::Floor => floor(x),
        Discrete::Ceil => floor(&-x).map(|value| -value),
        Discrete::Abs => Some(x.abs()),
        Discrete::Max => arguments.iter().cloned().reduce(larger),
        Discrete::Min => arguments.iter().map(|value| -value).reduce(larger).map(|value| -value),
    }
}

impl Formula {
    /// The value, given one for each symbol; `None` if a symbol has none, or if it speaks of a series.
    pub fn evaluate(&self, precision: u64, symbols: &[(&str, &Real)]) -> Option<Real> {
        let value = |formula: &Self| formula.evaluate(precision, symbols);
        Some(match self {
            Self::Exact(value) => Real::from_rational(value, precision),
            Self::Real(value) => value.with_precision(precision),
            Self::Symbol(name) => symbols.iter().find(|(own, _)| own == name)?.1.with_precision(precision),
            Self::Pi => Real::pi(precision),
            Self::EulerGamma => Real::euler_gamma(precision),
            Self::Apply(Function::Totient, _) | Self::Call(..) | Self::Operation(..) | Self::Substitution(..) => {
                return None;
            }
            Self::Over { .. } => return None,
            Self::Discrete(function, arguments) => {
                discrete(*function, &arguments.iter().map(value).collect::<Option<Vec<_>>>()?, precision)?
            }
            Self::Sum(terms) => terms.iter().try_fold(Real::ZERO, |sum, term| Some(sum + value(term)?))?,
            Self::Product(factors) => factors
                .iter()
                .try_fold(Real::integer(1, precision), |product, factor| Some(product * value(factor)?))?,
            Self::Power(parts) => {
                let (base, exponent) = (value(&parts[0])?, value(&parts[1])?);
                match exponent.small_fraction(1).and_then(|whole| i64::try_from(&whole).ok()) {
                    Some(whole) => base.pow_int(whole),
                    None => base.pow(&exponent),
                }
            }
            Self::Apply(Function::Exp, argument) => value(argument)?.exp(),
            Self::Apply(Function::Log, argument) => value(argument)?.ln(),
            Self::Apply(Function::Sqrt, argument) => value(argument)?.sqrt(),
            Self::Apply(Function::Cos, argument) => value(argument)?.sin_cos().1,
            Self::Apply(Function::Sin, argument) => value(argument)?.sin_cos().0,
            Self::Apply(Function::Tan, argument) => Some(value(argument)?.sin_cos()).map(|(sin, cos)| sin / cos)?,
            Self::Apply(Function::Gamma, argument) => {
                reciprocal_gamma_series(&value(argument)?.into(), 1, &Default::default()).ok()?[0].re.recip()
            }
            Self::Apply(Function::LambertW, argument) => value(argument)?.lambert_w(),
        })
    }

    /// `None` if it has a function whose derivative is no formula.
    pub fn derivative(&self, symbol: &str) -> Option<Self> {
        let (one, inverse) = (|| Self::exact(1), |formula: Self| formula.pow(Self::exact(-1)));
        Some(match self {
            Self::Symbol(name) if name == symbol => one(),
            Self::Sum(terms) => {
                Self::sum(terms.iter().map(|term| term.derivative(symbol)).collect::<Option<Vec<_>>>()?)
            }
            Self::Product(factors) => {
                let term = |i: usize| {
                    Some(Self::product([&factors[..i], &[factors[i].derivative(symbol)?], &factors[i + 1..]].concat()))
                };
                Self::sum((0..factors.len()).map(term).collect::<Option<Vec<_>>>()?)
            }
            Self::Power(parts) => {
                let [base, Self::Exact(exponent)] = &**parts else { return None };
                Self::product([
                    Self::Exact(exponent.clone()),
                    base.clone().pow(Self::Exact(exponent - Rational::from(1))),
                    base.derivative(symbol)?,
                ])
            }
            Self::Apply(function, argument) => {
                let inner = (**argument).clone();
                let outer = match function {
                    Function::Exp => self.clone(),
                    Function::Log => inverse(inner),
                    Function::Sqrt => inverse(Self::product([Self::exact(2), self.clone()])),
                    Function::Sin => Function::Cos.of(inner),
                    Function::Cos => Self::product([Self::exact(-1), Function::Sin.of(inner)]),
                    Function::Tan => Function::Cos.of(inner).pow(Self::exact(-2)),
                    Function::LambertW => {
                        Self::product([self.clone(), inverse(inner), inverse(Self::sum([one(), self.clone()]))])
                    }
                    Function::Gamma | Function::Totient => return None,
                };
                Self::product([outer, argument.derivative(symbol)?])
            }
            Self::Discrete(..) | Self::Over { .. } | Self::Call(..) | Self::Operation(..) | Self::Substitution(..) => {
                return None;
            }
            Self::Exact(_) | Self::Real(_) | Self::Symbol(_) | Self::Pi | Self::EulerGamma => Self::exact(0),
        })
    }

    /// A formula of elementary functions, with another in place of a symbol.
    pub fn substitute(&self, symbol: &str, value: &Self) -> Self {
        let each = |parts: &[Self]| parts.iter().map(|part| part.substitute(symbol, value)).collect::<Vec<_>>();
        match self {
            Self::Symbol(name) if name == symbol => value.clone(),
            Self::Sum(terms) => Self::sum(each(terms)),
            Self::Product(factors) => Self::product(each(factors)),
            Self::Power(parts) => parts[0].substitute(symbol, value).pow(parts[1].substitute(symbol, value)),
            Self::Apply(function, argument) => function.of(argument.substitute(symbol, value)),
            Self::Discrete(function, arguments) => function.of(each(arguments)),
            other => other.clone(),
        }
    }
}
