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
        // A power of z alone costs nothing, however high.
        if let (Node::Z(degree), 0, Ok(whole)) = (&self.system[base.node], base.shift, u64::try_from(&number)) {
            return Ok(Laurent::of(self.system.z(degree.saturating_mul(whole))));
        }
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
            self.wanted_root = u64::try_from(raised_degree.denominator_ref()).ok().filter(|_| !is_negative);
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

    pub(crate) fn log(&mut self, value: Laurent) -> Translated<Laurent> {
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

    pub(crate) fn exp(&mut self, value: Laurent) -> Translated<Laurent> {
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

    /// The argument of a function that is expanded only at 0.
    pub(crate) fn vanishing(&mut self, x: Laurent, function: &str) -> Translated<Laurent> {
        match self.split(x)? {
            (Id::ZERO, rest) => Ok(rest),
            _ => Err(Diagnostic::new(Kind::Unsupported, format!("`{function}` needs an argument that is 0 at 0"))),
        }
    }

    /// With c + a for the argument and w + v for the value, (1 + w) v = a e^(−w − v) + w (e^(−v) − 1 + v).
    fn lambert_w(&mut self, x: Laurent) -> Translated<Laurent> {
        let (constant, rest) = self.split(x)?;
        let (mut w, mut factor) = (Id::ZERO, Id::ONE);
        if constant != Id::ZERO {
            let e = self.system.add(Node::Number(Number::Exp(Id::ONE)));
            let scaled = self.system.product([e, constant]);
            let gap = self.system.sum([scaled, Id::ONE]);
            if let (Id::ZERO, ..) | (.., true) = self.coefficient(gap, 0)? {
                return no_series("`LambertW` is real and regular only above -1/e");
            }
            w = self.system.add(Node::Number(Number::LambertW(constant)));
            let sum = self.system.sum([Id::ONE, w]);
            factor = self.system.add(Node::Number(Number::Inverse(sum)));
        }
        let negated = self.system.scale(-1, w);
        let front = if w == Id::ZERO { Id::ONE } else { self.system.add(Node::Number(Number::Exp(negated))) };
        let mut solution = |a: Id| {
            let v = self.system.declare(None, "a value of LambertW".into());
            let negated = self.system.scale(-1, v);
            let damping = self.system.exp(negated);
            let curvature = self.system.linear([(1.into(), damping), ((-1).into(), Id::ONE), (1.into(), v)]);
            let terms = [self.system.product([factor, front, a, damping]), self.system.product([factor, w, curvature])];
            let definition = self.system.sum(terms);
            self.system.define(v, definition);
            self.system.sum([w, v])
        };
        let node = solution(rest.node);
        Ok(Laurent { node, probe: if rest.probe == rest.node { node } else { solution(rest.probe) }, shift: 0 })
    }

    /// Σ xᵏ/k^order. Each order is the integral of the one before, over x.
    pub(crate) fn polylog(&mut self, order: i64, x: Laurent) -> Translated<Laurent> {
        let (x, one) = (self.vanishing(x, "polylog")?, Laurent::of(Id::ONE));
        let mut value = self.apply("L", x, one)?;
        for _ in 1..order {
            value = self.over(value, x).and_then(|quotient| self.apply("int", quotient, x))?;
        }
        for _ in order..1 {
            value = self.apply("diff", value, x).map(|slope| self.times(slope, x))?;
        }
        Ok(value)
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
            "sec" | "csc" | "sech" => {
                let parts = self.even_and_odd(x, function != "sech")?;
                self.reciprocal(parts[usize::from(function == "csc")])
            }
            "cot" => self.even_and_odd(x, true).and_then(|[even, odd]| self.over(even, odd)),
            "arcsinh" => {
                let square = self.times(x, x);
                let sum = self.linear(&[(1, one), (1, square)]);
                let sum = self.power(sum, half).map(|root| self.linear(&[(1, x), (1, root)]))?;
                self.log(sum)
            }
            "arctanh" => {
                let sides = [1, -1].map(|sign| self.linear(&[(1, one), (sign, x)]));
                let difference = [(1, self.log(sides[0])?), (-1, self.log(sides[1])?)];
                Ok(self.linear(&difference)).map(|difference| self.times(difference, half))
            }
            "erf" => {
                let (x, pi) = (self.vanishing(x, function)?, Laurent::of(self.system.add(Node::Number(Number::Pi))));
                let (square, exponent) = (self.times(x, x), self.scale(-1, half));
                let (bell, front) = (self.scale(-1, square), self.power(pi, exponent)?);
                let integral = self.exp(bell).and_then(|bell| self.apply("int", bell, x))?;
                Ok(self.times(front, integral)).map(|value| self.scale(2, value))
            }
            "LambertW" => self.lambert_w(x),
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
