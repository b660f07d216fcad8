//! Elementary functions of Laurent series.
//!
//! A function is applied to a constant and to a series with no constant term apart. Powers are exponentials of
//! logarithms, and trigonometric functions exponentials of imaginary arguments.

use crate::laurent::{Laurent, LaurentRing, Normal, Translated, no_series};
use luo_parser::{Diagnostic, Kind};
use luo_system::{Id, Node, Number, System};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::{CheckedRoot, Pow};

const MAX_EXPONENT: i64 = 100_000;

impl LaurentRing<'_> {
    pub(crate) fn power(&mut self, base: Laurent, exponent: Laurent) -> Translated<Laurent> {
        let number = match self.system.terms(exponent.node).as_slice() {
            [] => Rational::from(0),
            [(number, Id::ONE)] if exponent.shift == 0 => number.clone(),
            _ => {
                let logarithm = self.log(base)?;
                let product = self.times(logarithm, exponent);
                return self.exp(product);
            }
        };
        let (Ok(above), Ok(below)) = (
            i64::try_from(&(&number * Rational::from(number.to_denominator()))),
            i64::try_from(number.denominator_ref()),
        ) else {
            return Err(Diagnostic::new(Kind::Limit, "this exponent has too many digits"));
        };
        if above.abs() / below > MAX_EXPONENT {
            return Err(Diagnostic::new(Kind::Limit, format!("an exponent may be at most {MAX_EXPONENT}")));
        }
        if below == 1 {
            let base = if above < 0 { self.reciprocal(base)? } else { base };
            return Ok(self.whole_power(base, above.unsigned_abs()));
        }
        let Normal { constant, exact, is_negative, degree, rest, .. } = self.normal(base)?;
        let raised_degree = Rational::from(degree) * &number;
        if *raised_degree.denominator_ref() != 1 || is_negative {
            return no_series(if is_negative {
                "it takes a fractional power of a negative number"
            } else {
                "it has a branch point there"
            });
        }
        let front = match exact.and_then(|exact| exact.checked_root(below as u64)) {
            Some(root) => {
                let base = self.system.constant(root.pow(above.signum()));
                self.system.power(base, above.unsigned_abs())
            }
            None => {
                let logarithm = self.system.add(Node::Number(Number::Log(constant)));
                let scaled = self.system.scale(number.clone(), logarithm);
                self.system.add(Node::Number(Number::Exp(scaled)))
            }
        };
        let raised = self.each(rest, |system, id| {
            let logarithm = system.log(id);
            let scaled = system.scale(-&number, logarithm);
            let power = system.exp(scaled);
            system.product([front, power])
        });
        let degree =
            i64::try_from(&raised_degree).map_err(|_| Diagnostic::new(Kind::Limit, "this power of z is too high"))?;
        let power = self.power_of_z(degree);
        Ok(self.times(raised, power))
    }

    fn log(&mut self, value: Laurent) -> Translated<Laurent> {
        let Normal { constant, is_negative, degree, rest, .. } = self.normal(value)?;
        if degree != 0 || is_negative {
            return no_series(if is_negative {
                "it takes the logarithm of a negative number"
            } else {
                "it has a logarithm there"
            });
        }
        let front = if constant == Id::ONE { Id::ZERO } else { self.system.add(Node::Number(Number::Log(constant))) };
        let series = self.each(rest, System::log);
        Ok(self.linear(&[(1, Laurent::of(front)), (-1, series)]))
    }

    fn exp(&mut self, value: Laurent) -> Translated<Laurent> {
        let (constant, rest) = self.split(value)?;
        Ok(self.exp_of_multiple(Id::ONE, constant, rest))
    }

    /// exp(factor · (constant + rest)).
    fn exp_of_multiple(&mut self, factor: Id, constant: Id, rest: Laurent) -> Laurent {
        let scaled = self.system.product([factor, constant]);
        let front = if constant == Id::ZERO { Id::ONE } else { self.system.add(Node::Number(Number::Exp(scaled))) };
        self.each(rest, |system, id| {
            let scaled = system.product([factor, id]);
            let power = system.exp(scaled);
            system.product([front, power])
        })
    }

    /// The even and the odd part of exp(unit · x), the latter divided by the unit, which is 1 or i.
    fn even_and_odd(&mut self, value: Laurent, is_circular: bool) -> Translated<[Laurent; 2]> {
        let (constant, rest) = self.split(value)?;
        let unit = if is_circular { self.system.add(Node::Number(Number::I)) } else { Id::ONE };
        let opposite = self.system.scale(-1, unit);
        let [up, down] = [unit, opposite].map(|factor| self.exp_of_multiple(factor, constant, rest));
        let (sum, difference) = (self.linear(&[(1, up), (1, down)]), self.linear(&[(1, up), (-1, down)]));
        let odd = self.times(difference, Laurent::of(if is_circular { opposite } else { unit }));
        Ok([sum, odd].map(|part| self.scale(Rational::from_signeds(1, 2), part)))
    }

    /// arctan x = arctan c + arctan((x − c)/(1 + cx)), and arctan a = (L(ia) − L(−ia)) / 2i.
    fn arctan(&mut self, value: Laurent) -> Translated<Laurent> {
        let (constant, mut rest) = self.split(value)?;
        if constant != Id::ZERO {
            let product = self.times(Laurent::of(constant), value);
            let below = self.linear(&[(1, Laurent::of(Id::ONE)), (1, product)]);
            rest =
                self.reciprocal(below).map(|inverse| self.times(rest, inverse)).and_then(|rest| self.series(rest))?;
        }
        let i = self.system.add(Node::Number(Number::I));
        Ok(self.each(rest, |system, id| {
            let mut terms = Vec::new();
            for sign in [1, -1] {
                let unit = system.scale(sign, i);
                let [turned, shifted] = [id, constant].map(|part| system.product([unit, part]));
                let (logarithm, base) = (system.log(turned), system.sum([Id::ONE, shifted]));
                let front = if constant == Id::ZERO { Id::ZERO } else { system.add(Node::Number(Number::Log(base))) };
                let sum = system.sum([logarithm, front]);
                terms.push((Rational::from_signeds(-1, 2), system.product([unit, sum])));
            }
            system.linear(terms)
        }))
    }

    /// One of the functions of the language. `z` is what the variable stands for, which `int` and `diff` need.
    pub(crate) fn apply(&mut self, function: &str, x: Laurent, z: Laurent) -> Translated<Laurent> {
        let (one, half) = (Laurent::of(Id::ONE), Laurent::of(self.system.constant(Rational::from_signeds(1, 2))));
        let pointed =
            |this: &mut Self, value: Laurent| this.each(value, |system, id| system.point(id, value.shift, None));
        match function {
            "exp" => self.exp(x),
            "log" | "ln" => self.log(x),
            "sqrt" => self.power(x, half),
            "Q" | "L" => {
                let gap = self.linear(&[(1, one), (-1, x)]);
                if function == "Q" {
                    self.reciprocal(gap)
                } else {
                    self.log(gap).map(|logarithm| self.scale(-1, logarithm))
                }
            }
            "cos" | "cosh" | "sin" | "sinh" => {
                Ok(self.even_and_odd(x, !function.ends_with('h'))?[usize::from(function.starts_with('s'))])
            }
            "tan" | "tanh" => {
                let [even, odd] = self.even_and_odd(x, function == "tan")?;
                self.reciprocal(even).map(|inverse| self.times(odd, inverse))
            }
            "arctan" => self.arctan(x),
            "arcsin" => {
                let square = self.times(x, x);
                let (gap, exponent) = (self.linear(&[(1, one), (-1, square)]), self.scale(-1, half));
                self.power(gap, exponent).map(|inverse| self.times(x, inverse)).and_then(|tangent| self.arctan(tangent))
            }
            "LambertW" => {
                let (Id::ZERO, rest) = self.split(x)? else {
                    return Err(Diagnostic::new(Kind::Unsupported, "`LambertW` needs an argument that is 0 at 0"));
                };
                // w = a · e^(−w).
                let mut solution = |a: Id| {
                    let w = self.system.declare(None, "a value of LambertW".into());
                    let negated = self.system.scale(-1, w);
                    let damping = self.system.exp(negated);
                    let definition = self.system.product([a, damping]);
                    self.system.define(w, definition);
                    w
                };
                let node = solution(rest.node);
                Ok(Laurent { node, probe: if rest.probe == rest.node { node } else { solution(rest.probe) }, shift: 0 })
            }
            "diff" => {
                let (above, below) = (pointed(self, x), pointed(self, z));
                self.reciprocal(below).map(|inverse| self.times(above, inverse))
            }
            "int" if self.coefficient(z.probe, 0)?.0 == Id::ZERO => {
                let (integrand, slope) = (self.series(x)?, pointed(self, z));
                let product = self.times(integrand, slope);
                Ok(self.each(product, |system, id| system.unpoint(id, 0, None)))
            }
            "int" => {
                Err(Diagnostic::new(Kind::Unsupported, "an integral can be applied only to a series that is 0 at 0"))
            }
            _ => Err(Diagnostic::new(Kind::Type, format!("`{function}` is a number, not a function"))),
        }
    }
}
