//! What all printers agree on: where signs, fraction bars and brackets go.

use crate::formula::{Formula, Operator};
use malachite::base::num::arithmetic::traits::Abs;

/// How tightly a written formula binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Level {
    Sum,
    Product,
    Power,
    Atom,
}

impl Formula {
    /// The formula without its sign, if it starts with a negative number.
    pub fn negated(&self) -> Option<Self> {
        match self {
            Self::Exact(value) if *value < 0 => Some(Self::Exact(value.abs())),
            Self::Real(value) if value.is_negative() => Some(Self::Real(-value)),
            Self::Product(factors) => {
                let first = Some(factors.first()?.negated()?).filter(|first| !first.is(1) || factors.len() == 1);
                Some(Self::Product(first.into_iter().chain(factors[1..].iter().cloned()).collect()))
            }
            _ => None,
        }
    }

    /// What a factor divides by, if it is best written below a bar. Powers of the variable of an expansion stay powers.
    pub(crate) fn reciprocal(&self) -> Option<Self> {
        let Self::Power(parts) = self else { return None };
        let [base, exponent] = &**parts;
        let is_variable = matches!(base, Self::Symbol(name) if name == "n" || name == "t");
        exponent.negated().filter(|_| !is_variable).map(|exponent| base.clone().pow(exponent.bare().clone()))
    }

    /// Without the sums of one term and the products of one factor around it.
    pub(crate) fn bare(&self) -> &Self {
        match self {
            Self::Sum(parts) | Self::Product(parts) if parts.len() == 1 => parts[0].bare(),
            _ => self,
        }
    }

    pub(crate) fn level(&self) -> Level {
        match self.bare() {
            Self::Sum(_) => Level::Sum,
            signed if signed.negated().is_some() => Level::Sum,
            Self::Exact(value) if *value.denominator_ref() != 1 => Level::Product,
            Self::Product(_) => Level::Product,
            power @ Self::Power(_) if power.reciprocal().is_some() => Level::Product,
            Self::Power(_) => Level::Power,
            _ => Level::Atom,
        }
    }

    /// The terms of a sum, or else the formula itself, each with whether it is subtracted.
    pub(crate) fn signed_terms(&self) -> Vec<(bool, Self)> {
        let terms = if let Self::Sum(terms) = self.bare() { terms } else { std::slice::from_ref(self.bare()) };
        terms.iter().map(|term| term.negated().map_or_else(|| (false, term.clone()), |rest| (true, rest))).collect()
    }

    /// The factors above the bar and those below it, of a formula with no sign. A fraction in front of a product that
    /// has no bar of its own stays a factor.
    pub(crate) fn over_one_bar(&self) -> [Vec<Self>; 2] {
        let factors =
            if let Self::Product(factors) = self.bare() { factors } else { std::slice::from_ref(self.bare()) };
        let has_bar = factors.iter().any(|factor| factor.reciprocal().is_some());
        let (mut above, mut below) = (Vec::new(), Vec::new());
        for written in factors {
            let factor = written.bare();
            match (factor, factor.reciprocal().filter(|_| has_bar)) {
                (_, Some(divisor)) => match divisor.bare() {
                    Self::Product(divisors) => below.extend(divisors.iter().cloned()),
                    only => below.push(only.clone()),
                },
                (Self::Exact(value), _) if *value >= 0 => {
                    above.extend((*value.numerator_ref() != 1).then(|| Self::exact(value.to_numerator())));
                    below.extend((*value.denominator_ref() != 1).then(|| Self::exact(value.to_denominator())));
                }
                (Self::Product(_), _) if has_bar && factor.negated().is_none() => {
                    let [inner_above, inner_below] = factor.over_one_bar();
                    above.extend(inner_above);
                    below.extend(inner_below);
                }
                _ => above.push(factor.clone()),
            }
        }
        [above, below]
    }

    /// The series and its variable, if this is the derivative that a prime stands for.
    pub(crate) fn primed(&self) -> Option<(&str, &str)> {
        let Self::Operation(Operator::Derivative, variable, operand) = self else { return None };
        let Self::Call(name, arguments) = operand.bare() else { return None };
        matches!(&arguments[..], [Self::Symbol(own)] if own == variable).then_some((name, variable))
    }

    /// The integrand of a primitive in a letter of its own, and that letter.
    pub(crate) fn in_a_fresh_variable(&self, variable: &str) -> (Self, String) {
        let mut letters = ["t".into(), "s".into()].into_iter().chain((1..).map(|i| format!("t_{i}")));
        let letter: String = letters.find(|letter| letter != variable && !self.mentions(letter)).unwrap_or_default();
        let mut integrand = self.clone();
        integrand.rename(variable, &letter);
        (integrand, letter)
    }
}

/// Terms with their signs between them.
pub(crate) fn joined(terms: impl IntoIterator<Item = (bool, String)>) -> String {
    let sign = |index: usize, minus: bool| [["", "-"], [" + ", " - "]][index.min(1)][usize::from(minus)];
    terms.into_iter().enumerate().map(|(index, (minus, term))| sign(index, minus).to_owned() + &term).collect()
}
