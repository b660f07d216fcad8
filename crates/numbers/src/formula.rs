//! Formulas that can be evaluated in ball arithmetic, and printed for a user to paste elsewhere.

use crate::{Decimal, Real};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Abs;

#[derive(Clone, Debug)]
pub enum Formula {
    Exact(Rational),
    /// Printed as a decimal.
    Real(Real),
    Symbol(String),
    Pi,
    Sum(Vec<Formula>),
    Product(Vec<Formula>),
    Power(Box<[Formula; 2]>),
    Apply(Function, Box<Formula>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Exp,
    Log,
    Sqrt,
    Cos,
    Sin,
    Tan,
    Gamma,
    LambertW,
}

impl Function {
    pub fn of(self, argument: Formula) -> Formula {
        Formula::Apply(self, Box::new(argument))
    }

    fn name(self) -> &'static str {
        match self {
            Self::Exp => "exp",
            Self::Log => "log",
            Self::Sqrt => "sqrt",
            Self::Cos => "cos",
            Self::Sin => "sin",
            Self::Tan => "tan",
            Self::Gamma => "gamma",
            Self::LambertW => "LambertW",
        }
    }
}

/// Decimals that end within the digits asked for are printed without their trailing zeros.
const LARGEST_EXACT_DENOMINATOR: u64 = 1 << 20;

/// A ball as text, with at most this many digits and only those that it supports. One that holds 0 and more is written
/// `0e-40`, for a number that is 0 to 40 places.
pub fn decimal_text(value: &Real, digits: usize) -> String {
    if value.contains_zero() && !value.is_exact_zero() {
        let exponent = (value.log2_upper() * std::f64::consts::LOG10_2).ceil();
        return if exponent < 0.0 { format!("0e{exponent}") } else { "?".into() };
    }
    match value.small_fraction(LARGEST_EXACT_DENOMINATOR) {
        Some(fraction) => Decimal::of_exact(&fraction, value.supported_digits(digits)).to_string(),
        None => value.to_decimal(digits).map_or("?".into(), |decimal| decimal.to_string()),
    }
}

/// Whether the decimal form of a ball leaves something out.
pub(crate) fn is_rounded(value: &Real) -> bool {
    value
        .small_fraction(LARGEST_EXACT_DENOMINATOR)
        .is_none_or(|fraction| Decimal::of_exact(&fraction, 40).significant_digits() > 12)
}

/// The root of w·e^w = x for x > 0, by Newton's iteration.
fn lambert_w(x: &Real) -> Real {
    let (one, mut step) = (Real::integer(1, 64), Real::ZERO);
    let mut w = (x + &one).ln().midpoint();
    for _ in 0..x.precision().ilog2() + 8 {
        step = (&w + (&w / x).ln()) * &w / (&w + &one);
        w = (w - &step).midpoint();
    }
    w.widened(&step.shifted(2))
}

/// How tightly a text binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Level {
    Sum,
    Product,
    Power,
    Atom,
}

impl Formula {
    pub fn exact(value: impl Into<Rational>) -> Self {
        Self::Exact(value.into())
    }

    pub fn symbol(name: &str) -> Self {
        Self::Symbol(name.into())
    }

    /// Whether this is a number equal to a given integer.
    pub fn is(&self, integer: i64) -> bool {
        match self {
            Self::Exact(value) => *value == integer,
            Self::Real(value) => value.small_fraction(1).is_some_and(|value| value == integer),
            _ => false,
        }
    }

    pub fn sum(terms: impl IntoIterator<Item = Self>) -> Self {
        let flat = terms.into_iter().flat_map(|term| if let Self::Sum(inner) = term { inner } else { vec![term] });
        let mut terms: Vec<Self> = flat.filter(|term| !term.is(0)).collect();
        if terms.len() > 1 { Self::Sum(terms) } else { terms.pop().unwrap_or(Self::exact(0)) }
    }

    pub fn product(factors: impl IntoIterator<Item = Self>) -> Self {
        let flat =
            factors.into_iter().flat_map(|factor| if let Self::Product(inner) = factor { inner } else { vec![factor] });
        let (mut number, mut factors) = (Rational::from(1), Vec::new());
        for factor in flat.filter(|factor| !factor.is(1)) {
            if let Self::Exact(value) = factor { number *= value } else { factors.push(factor) }
        }
        factors.splice(..0, (number != 1).then_some(Self::Exact(number)));
        match factors.len() {
            _ if factors.iter().any(|factor| factor.is(0)) => Self::exact(0),
            0 | 1 => factors.pop().unwrap_or(Self::exact(1)),
            _ => Self::Product(factors),
        }
    }

    pub fn pow(self, exponent: Self) -> Self {
        match () {
            _ if exponent.is(0) => Self::exact(1),
            _ if exponent.is(1) || self.is(1) => self,
            _ => match (self, exponent) {
                (Self::Power(parts), Self::Exact(outer))
                    if *outer.denominator_ref() == 1 && matches!(parts[1], Self::Exact(_)) =>
                {
                    let [base, inner] = *parts;
                    base.pow(Self::product([inner, Self::Exact(outer)]))
                }
                (base, exponent) => Self::Power(Box::new([base, exponent])),
            },
        }
    }

    /// The value, given one for each symbol; `None` if a symbol has none.
    pub fn evaluate(&self, precision: u64, symbols: &[(&str, &Real)]) -> Option<Real> {
        let value = |formula: &Self| formula.evaluate(precision, symbols);
        Some(match self {
            Self::Exact(value) => Real::from_rational(value, precision),
            Self::Real(value) => value.with_precision(precision),
            Self::Symbol(name) => symbols.iter().find(|(own, _)| own == name)?.1.with_precision(precision),
            Self::Pi => Real::pi(precision),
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
                crate::reciprocal_gamma_series(&value(argument)?.into(), 1, &Default::default()).ok()?[0].re.recip()
            }
            Self::Apply(Function::LambertW, argument) => lambert_w(&value(argument)?),
        })
    }

    /// The formula without its sign, if it starts with a negative number.
    fn negated(&self) -> Option<Self> {
        match self {
            Self::Exact(value) if *value < 0 => Some(Self::Exact(value.abs())),
            Self::Real(value) if value.is_negative() => Some(Self::Real(-value)),
            Self::Product(factors) => {
                Some(Self::product(std::iter::once(factors[0].negated()?).chain(factors[1..].iter().cloned())))
            }
            _ => None,
        }
    }

    /// What a factor divides by, if it is best written below a bar. Powers of a variable stay powers.
    fn reciprocal(&self) -> Option<Self> {
        let Self::Power(parts) = self else { return None };
        let [base, exponent] = &**parts;
        let is_variable = matches!(base, Self::Symbol(name) if name == "n" || name == "t");
        exponent.negated().filter(|_| !is_variable).map(|exponent| base.clone().pow(exponent))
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
                    Function::Gamma => return None,
                };
                Self::product([outer, argument.derivative(symbol)?])
            }
            _ => Self::exact(0),
        })
    }

    /// The balls in the formula, from left to right.
    pub fn decimals(&self) -> Vec<&Real> {
        match self {
            Self::Real(value) => vec![value],
            Self::Sum(parts) | Self::Product(parts) => parts.iter().flat_map(Self::decimals).collect(),
            Self::Power(parts) => parts.iter().flat_map(Self::decimals).collect(),
            Self::Apply(_, argument) => argument.decimals(),
            _ => Vec::new(),
        }
    }

    /// The formula with another in place of a symbol.
    pub fn substitute(&self, symbol: &str, value: &Self) -> Self {
        let each = |parts: &[Self]| parts.iter().map(|part| part.substitute(symbol, value)).collect::<Vec<_>>();
        match self {
            Self::Symbol(name) if name == symbol => value.clone(),
            Self::Sum(terms) => Self::sum(each(terms)),
            Self::Product(factors) => Self::product(each(factors)),
            Self::Power(parts) => parts[0].substitute(symbol, value).pow(parts[1].substitute(symbol, value)),
            Self::Apply(function, argument) => function.of(argument.substitute(symbol, value)),
            other => other.clone(),
        }
    }

    /// In the usual notation of computer algebra, with decimals of at most this many digits.
    pub fn text(&self, digits: usize) -> String {
        self.show(digits, Level::Sum)
    }

    fn show(&self, digits: usize, context: Level) -> String {
        let (text, level) = match (self, self.negated()) {
            (_, Some(positive)) => (format!("-{}", positive.show(digits, Level::Product)), Level::Sum),
            (Self::Exact(value), _) => {
                (value.to_string(), if *value.denominator_ref() == 1 { Level::Atom } else { Level::Product })
            }
            (Self::Real(value), _) => (decimal_text(value, digits), Level::Atom),
            (Self::Symbol(name), _) => (name.clone(), Level::Atom),
            (Self::Pi, _) => ("pi".into(), Level::Atom),
            (Self::Sum(terms), _) => {
                let later = terms[1..].iter().map(|term| match term.negated() {
                    Some(positive) => format!(" - {}", positive.show(digits, Level::Product)),
                    None => format!(" + {}", term.show(digits, Level::Product)),
                });
                (std::iter::once(terms[0].show(digits, Level::Sum)).chain(later).collect(), Level::Sum)
            }
            (Self::Product(factors), _) => {
                let (mut above, mut below) = (Vec::new(), Vec::new());
                for factor in factors {
                    match factor.reciprocal() {
                        Some(divisor) => below.push(divisor),
                        None => above.push(factor.show(digits, Level::Product)),
                    }
                }
                let above = if above.is_empty() { "1".into() } else { above.join("*") };
                (
                    if below.is_empty() {
                        above
                    } else {
                        format!("{above}/{}", Self::product(below).show(digits, Level::Power))
                    },
                    Level::Product,
                )
            }
            (Self::Power(_), _) if self.reciprocal().is_some() => {
                return Self::Product(vec![self.clone()]).show(digits, context);
            }
            (Self::Power(parts), _) => {
                (parts.each_ref().map(|part| part.show(digits, Level::Atom)).join("^"), Level::Power)
            }
            (Self::Apply(function, argument), _) => {
                (format!("{}({})", function.name(), argument.text(digits)), Level::Atom)
            }
        };
        if level < context { format!("({text})") } else { text }
    }
}
