//! Exact forms for constants, recognised from their digits by integer relations.

mod neat;
mod radicals;

use crate::formula::{Formula, Function};
use luo_numbers::{Budget, Complex, Real, Stop, integer_relation, reciprocal_gamma_series};
use malachite::{Integer, Rational};
use neat::neat;
use radicals::{radical, ratio, surd};

/// More bits than these find nothing that a reader would want.
const MAX_BITS: f64 = 300.0;
const LEAST_BITS: f64 = 80.0;
const PRECISION: u64 = MAX_BITS as u64 + 40;

/// A form of more characters tells no more than the decimal.
const LONGEST: usize = 70;

type Known = (Formula, Real);

/// Knows the constants that it tries, at one precision.
pub struct Recogniser {
    /// Transcendental factors, of any radical and of a square root only.
    factors: Vec<Known>,
    rarer_factors: Vec<Known>,
    /// Lists of terms, whose combinations are tried.
    sums: Vec<Vec<Known>>,
    /// The numbers whose rational functions are tried.
    generators: Vec<Known>,
}

fn valued(formula: Formula) -> Known {
    let value = formula.evaluate(PRECISION, &[]).expect("a constant has a value");
    (formula, value)
}

fn power((base, value): &Known, exponent: i64) -> Known {
    let formula = match base {
        Formula::Apply(Function::Exp, rate) if exponent != 0 => {
            Function::Exp.of(Formula::product([Formula::exact(exponent), (**rate).clone()]))
        }
        _ => base.clone().pow(Formula::exact(exponent)),
    };
    (formula, value.pow_int(exponent))
}

fn times(a: &Known, b: &Known) -> Known {
    (Formula::product([a.0.clone(), b.0.clone()]), &a.1 * &b.1)
}

fn combination(coefficients: impl IntoIterator<Item = Rational>, terms: &[Known]) -> Formula {
    Formula::sum(
        coefficients.into_iter().zip(terms).map(|(c, term)| Formula::product([Formula::Exact(c), term.0.clone()])),
    )
}

fn sum(x: &Real, terms: &[Known], bits: f64) -> Option<Formula> {
    let values: Vec<Real> = std::iter::once(x).chain(terms.iter().map(|term| &term.1)).cloned().collect();
    let found = integer_relation(&values, bits)?;
    Some(combination(found[1..].iter().map(|c| ratio(&-c, &found[0])), terms))
}

/// A quotient of two polynomials of this degree in t, such as e/(e − 1).
fn rational_function(x: &Real, t: &Known, degree: i64, bits: f64) -> Option<Formula> {
    let terms: Vec<Known> = (0..=degree).rev().map(|k| power(t, k)).collect();
    let values: Vec<Real> =
        terms.iter().map(|term| &term.1 * x).chain(terms.iter().map(|term| term.1.clone())).collect();
    let found = integer_relation(&values, bits)?;
    let (below, above) = found.split_at(terms.len());
    // With both sides positive, each starts with a positive term.
    let value = |side: &[Integer]| combination(side.iter().map(Rational::from), &terms).evaluate(64, &[]);
    let sign = Rational::from(if value(below)?.is_negative() { -1 } else { 1 });
    let below = combination(below.iter().map(|c| Rational::from(c) * &sign), &terms);
    let above = combination(above.iter().map(|c| Rational::from(-c) * &sign), &terms);
    Some(Formula::product([above, below.pow(Formula::exact(-1))]))
}

/// e^q times a product of small powers of 2, 3 and π.
fn exponential(x: &Real, bits: f64) -> Option<Formula> {
    let bases = [Formula::exact(2), Formula::exact(3), Formula::Pi].map(valued);
    let logs: Vec<Real> =
        [x.ln(), Real::integer(1, 64)].into_iter().chain(bases.iter().map(|base| base.1.ln())).collect();
    let found = integer_relation(&logs, bits).filter(|found| found[0] <= 24)?;
    let exponent = |k: usize| Formula::Exact(ratio(&-&found[k], &found[0]));
    let powers = bases.into_iter().zip(2..).map(|((base, _), k)| base.pow(exponent(k)));
    Some(Formula::product(powers.chain((found[1] != 0).then(|| Function::Exp.of(exponent(1))))))
}

impl Recogniser {
    pub fn new(budget: &Budget) -> Result<Self, Stop> {
        let [one, pi, gamma, root] =
            [Formula::exact(1), Formula::Pi, Formula::EulerGamma, Function::Sqrt.of(Formula::Pi)].map(valued);
        let [log2, log3] = [2, 3].map(|n| valued(Function::Log.of(Formula::exact(n))));
        let [e, root_e] = [1, 2].map(|q| valued(Function::Exp.of(Formula::fraction(1, q))));
        let both = |base: &Known| [power(base, 1), power(base, -1)];
        let of_pi: Vec<Known> = [root.clone(), pi.clone(), power(&pi, 2)].iter().flat_map(both).collect();
        let mut factors = [std::slice::from_ref(&one), &of_pi[..], &both(&log2)].concat();
        for (p, q) in [(1, 4), (3, 4), (1, 3), (2, 3)] {
            let inverse = reciprocal_gamma_series(&Complex::integer(p, PRECISION).div_int(q), 1, budget)?.remove(0).re;
            let inverse = (Function::Gamma.of(Formula::fraction(p, q)).pow(Formula::exact(-1)), inverse);
            factors.extend([times(&one, &inverse), times(&root, &inverse)]);
        }
        let mut rarer_factors = Vec::new();
        for other in
            [log2.clone(), log3.clone(), e.clone(), root_e.clone(), power(&log2, 2), power(&e, 2)].iter().flat_map(both)
        {
            rarer_factors.extend([&one].into_iter().chain(&of_pi).map(|factor| times(&other, factor)));
        }
        let laurent = |t: &Known| [0, 1, -1, 2, -2].map(|k| power(t, k)).to_vec();
        let mut sums = vec![
            vec![gamma.clone(), one.clone()],
            vec![gamma.clone(), log2.clone(), one.clone()],
            vec![gamma, log2.clone(), log3, pi.clone(), power(&pi, 2), one],
        ];
        let generators = vec![e, pi, log2, root_e];
        sums.splice(1..1, generators.iter().map(laurent));
        Ok(Self { factors, rarer_factors, sums, generators })
    }

    /// A form for the absolute value of a ball. `None` also for a number whose decimal form is already exact.
    pub fn recognise(&self, value: &Real) -> Option<Formula> {
        let bits = value.accuracy().min(MAX_BITS) - 8.0;
        if bits < LEAST_BITS || value.log2_upper().abs() > 40.0 || value.short_decimal().is_some() {
            return None;
        }
        let x = value.abs().with_precision(PRECISION);
        let product = |factors: &[Known], root: fn(&Real, f64) -> Option<Formula>| {
            factors
                .iter()
                .find_map(|(factor, size)| Some(Formula::product([root(&(&x / size), bits)?, factor.clone()])))
        };
        let quotient = |degree: i64| self.generators.iter().find_map(|t| rational_function(&x, t, degree, bits));
        // The quick searches come first.
        let found = product(&self.factors, surd)
            .or_else(|| self.sums.iter().find_map(|terms| sum(&x, terms, bits)))
            .or_else(|| product(&self.factors, radical))
            .or_else(|| product(&self.rarer_factors, surd))
            .or_else(|| quotient(1))
            .or_else(|| exponential(&x, bits))
            .or_else(|| quotient(2));
        // The search looks at MAX_BITS at most, and a ball may hold many more.
        let is_in_ball = |formula: &Formula| {
            formula.evaluate(value.precision() + 32, &[]).is_some_and(|exact| (exact - value.abs()).contains_zero())
        };
        Some(neat(&found?)).filter(|formula| formula.text(15).len() <= LONGEST && is_in_ball(formula))
    }
}

/// The coefficients, from the highest down, of a polynomial of degree 3 to 6 that a number is a root of.
pub fn minimal_polynomial(value: &Real) -> Option<Vec<Integer>> {
    let bits = Some(value.accuracy().min(MAX_BITS) - 8.0)
        .filter(|&bits| bits >= LEAST_BITS && value.log2_upper().abs() < 12.0)?;
    (1..=6)
        .find_map(|degree| integer_relation(&(0..=degree).rev().map(|k| value.pow_int(k)).collect::<Vec<_>>(), bits))
        .filter(|found| found.len() > 3)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_short_forms_and_no_others() {
        let (recogniser, number) = (Recogniser::new(&Budget::default()).unwrap(), |n: i64| Real::integer(n, 320));
        let text = |value: Real| recogniser.recognise(&value).map(|formula| formula.text(15));
        let (pi, e, log2) = (Real::pi(320), number(1).exp(), number(2).ln());
        for (value, form) in [
            ((number(5).sqrt() + number(1)).div_int(2), "(1 + sqrt(5))/2"),
            (number(-9).div_int(8) / pi.sqrt(), "9/(8*sqrt(pi))"),
            (pi.mul_int(2).sqrt().recip(), "1/sqrt(2*pi)"),
            (Real::euler_gamma(320).mul_int(2) - number(4), "4 - 2*euler_gamma"),
            (e.recip(), "exp(-1)"),
            (number(1) - e.recip(), "1 - exp(-1)"),
            (&e / (&e - number(1)), "exp(1)/(exp(1) - 1)"),
            (number(12).sqrt() * &log2 / &pi, "2*sqrt(3)*log(2)/pi"),
            (number(7) - (&pi * &pi).mul_int(2).div_int(3), "7 - 2*pi^2/3"),
            ((&log2 * &log2).mul_int(2).recip(), "1/(2*log(2)^2)"),
            (number(2) / (&pi - number(2)), "2/(pi - 2)"),
        ] {
            assert_eq!(text(value).unwrap(), form);
        }
        let nearly = |value: Real| value - Real::integer(1, 1000).shifted(-400);
        assert_eq!(text(nearly(Real::integer(4, 1000))), None);
        assert_eq!(text(nearly(Real::pi(1000))), None);
        assert_eq!(text(Real::pi(1000)).unwrap(), "pi");
        for n in 2..30 {
            assert_eq!(text(number(n).sin_cos().0), None);
            assert_eq!(text(number(n).sqrt() + Real::integer(1, 320).shifted(-200)), None);
        }
    }
}
