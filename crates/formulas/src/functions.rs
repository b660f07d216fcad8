//! Arithmetic and elementary functions on Laurent series, in the operations of a system.
//!
//! A function is applied to a constant and to a series with no constant term apart. Powers are exponentials of
//! logarithms, and trigonometric functions exponentials of imaginary arguments.

use crate::translate::Translated;
use luo_numbers::{Budget, Stop};
use luo_parser::{Diagnostic, Kind};
use luo_series::{Scaling, Table};
use luo_system::{Id, Node, Number, System};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::{CheckedRoot, Pow};
use std::sync::Arc;

const MAX_EXPONENT: i64 = 100_000;

/// The series `node` / z^shift.
#[derive(Clone, Copy)]
pub(crate) struct Value {
    pub(crate) node: Id,
    /// The same, with each name that is still being defined replaced by its constant term.
    pub(crate) probe: Id,
    pub(crate) shift: u64,
}

impl Value {
    pub(crate) fn of(node: Id) -> Self {
        Self { node, probe: node, shift: 0 }
    }
}

pub(crate) struct Algebra<'a> {
    pub(crate) system: System,
    pub(crate) budget: &'a Budget,
}

fn no_series<T>(why: &str) -> Translated<T> {
    Err(Diagnostic::new(Kind::Type, format!("this has no power series at 0: {why}")))
}

/// In a formula, equations that the solver cannot follow are the formula's fault.
fn stopped(stop: Stop) -> Diagnostic {
    if let Stop::Unsupported(reason) = stop { Diagnostic::new(Kind::IllFounded, reason) } else { stop.into() }
}

impl Algebra<'_> {
    pub(crate) fn each(&mut self, value: Value, mut apply: impl FnMut(&mut System, Id) -> Id) -> Value {
        Value {
            node: apply(&mut self.system, value.node),
            probe: apply(&mut self.system, value.probe),
            shift: value.shift,
        }
    }

    pub(crate) fn scale(&mut self, factor: impl Into<Rational>, value: Value) -> Value {
        let factor = factor.into();
        self.each(value, |system, id| system.scale(factor.clone(), id))
    }

    pub(crate) fn times(&mut self, a: Value, b: Value) -> Value {
        Value {
            node: self.system.product([a.node, b.node]),
            probe: self.system.product([a.probe, b.probe]),
            shift: a.shift + b.shift,
        }
    }

    pub(crate) fn linear(&mut self, terms: &[(i64, Value)]) -> Value {
        let shift = terms.iter().map(|(_, value)| value.shift).max().unwrap_or(0);
        let mut sum = |part: fn(&Value) -> Id| {
            let mut raised = |(c, value): &(i64, Value)| {
                let power = self.system.z(shift - value.shift);
                (Rational::from(*c), self.system.product([part(value), power]))
            };
            let terms: Vec<_> = terms.iter().map(&mut raised).collect();
            self.system.linear(terms)
        };
        Value { node: sum(|value| value.node), probe: sum(|value| value.probe), shift }
    }

    fn table(&self, id: Id) -> Table {
        Table::new(Arc::new(self.system.clone()), vec![id], Scaling::Plain)
    }

    /// A series divided by z^k: at once if each term shows the factor.
    fn lowered(system: &mut System, id: Id, k: u64) -> Id {
        let mut terms = Vec::new();
        for (c, term) in system.terms(id) {
            let mut factors = system.factors(term);
            match factors.iter().position(|(factor, _)| matches!(system[*factor], Node::Z(degree) if degree >= k)) {
                Some(index) => {
                    factors[index].0 = system.z(system.degree_of_monomial(factors[index].0).unwrap_or(k) - k)
                }
                None if k == 0 => {}
                None => {
                    let denominator = system.z(k);
                    return system.add(Node::Quotient { numerator: id, denominator });
                }
            }
            terms.push((c, system.monomial(factors)));
        }
        system.linear(terms)
    }

    /// The value as a power series, which it must be.
    pub(crate) fn series(&mut self, value: Value) -> Translated<Value> {
        if value.shift > 0
            && !self.table(value.probe).support(0, value.shift as usize, self.budget).map_err(stopped)?.is_empty()
        {
            return no_series("it has a pole there");
        }
        Ok(Value { shift: 0, ..self.each(value, |system, id| Self::lowered(system, id, value.shift)) })
    }

    /// A coefficient as a constant of the system, with its value if that is rational and its sign.
    fn coefficient(&mut self, id: Id, degree: usize) -> Translated<(Id, Option<Rational>, bool)> {
        let mut table = self.table(id);
        let (exact, is_negative) = if table.is_rational() {
            let value = table.coefficients(&[0], &[degree], self.budget).map_err(stopped)?.remove(0).remove(0);
            (Some(value.clone()), value < 0)
        } else {
            let value = table.reals(&[0], &[degree], 320, self.budget).map_err(stopped)?.remove(0).remove(0);
            (value.small_fraction(1 << 20), value.is_negative())
        };
        let constant = match &exact {
            Some(value) => self.system.constant(value.clone()),
            None if self.system.degree_of_monomial(id) == Some(0) => id,
            None => self.system.add(Node::Number(Number::Coefficient(id, degree))),
        };
        Ok((constant, exact, is_negative))
    }

    /// The constant term of a formula that mentions itself.
    pub(crate) fn rational_constant(&mut self, value: Value, argument: Value) -> Translated<Rational> {
        match (self.coefficient(value.probe, 0)?.1, self.coefficient(argument.probe, 0)?.0) {
            (Some(constant), Id::ZERO) => Ok(constant),
            (_, Id::ZERO) => Err(Diagnostic::new(
                Kind::IllFounded,
                "iterating this formula from 0 does not settle its constant term",
            )),
            _ => Err(Diagnostic::new(
                Kind::Unsupported,
                "a formula that mentions itself can be applied only to a series that is 0 at 0",
            )),
        }
    }

    /// The constant term of a power series, and the rest.
    fn split(&mut self, value: Value) -> Translated<(Id, Value)> {
        let value = self.series(value)?;
        let constant = self.coefficient(value.probe, 0)?.0;
        Ok((constant, self.linear(&[(1, value), (-1, Value::of(constant))])))
    }

    /// Writes a value as c · z^k · (1 − a), where a has no constant term.
    fn normal(&mut self, value: Value) -> Translated<Normal> {
        let Some(degree) = self.table(value.probe).valuation(0, self.budget).map_err(stopped)? else {
            return no_series(if value.node == value.probe {
                "it divides by 0, or takes a power or logarithm of 0"
            } else {
                "its first iterate does not"
            });
        };
        let (constant, exact, is_negative) = self.coefficient(value.probe, degree)?;
        let inverse = match &exact {
            Some(exact) => self.system.constant(Rational::from(1) / exact),
            None => self.system.add(Node::Number(Number::Inverse(constant))),
        };
        let rest = self.each(Value { shift: 0, ..value }, |system, id| {
            let lowered = Self::lowered(system, id, degree as u64);
            let monic = system.product([inverse, lowered]);
            if system.degree_of_monomial(lowered) == Some(0) { Id::ZERO } else { system.difference(Id::ONE, monic) }
        });
        Ok(Normal { constant, inverse, exact, is_negative, degree: degree as i64 - value.shift as i64, rest })
    }

    fn power_of_z(&mut self, degree: i64) -> Value {
        Value { shift: (-degree).max(0) as u64, ..Value::of(self.system.z(degree.max(0) as u64)) }
    }

    pub(crate) fn reciprocal(&mut self, value: Value) -> Translated<Value> {
        // Factor by factor, a multiple pole is a power of a simple one.
        if let ([(c, product)], true) = (self.system.terms(value.node).as_slice(), value.node == value.probe)
            && matches!(&self.system[*product], Node::Product(factors) if !factors.is_empty())
// A sine is i times a series that is not real, and must stay whole.
&& self.system.factors(*product).iter().all(|(factor, _)| self.system[*factor] != Node::Number(Number::I))
        {
            let power = self.system.z(value.shift);
            let mut result = Value::of(self.system.scale(Rational::from(1) / c, power));
            for (factor, exponent) in self.system.factors(*product) {
                let inverse = self.reciprocal(Value::of(factor)).map(|inverse| self.whole_power(inverse, exponent))?;
                result = self.times(result, inverse);
            }
            return Ok(result);
        }
        if let (Node::Exp(of), true) = (self.system[value.node].clone(), value.node == value.probe && value.shift == 0)
        {
            let negated = self.system.scale(-1, of);
            return Ok(Value::of(self.system.exp(negated)));
        }
        let Normal { inverse, degree, rest, .. } = self.normal(value)?;
        let geometric = self.each(rest, |system, id| {
            let series = system.inverse(id);
            system.product([inverse, series])
        });
        let power = self.power_of_z(-degree);
        Ok(self.times(geometric, power))
    }

    fn whole_power(&mut self, value: Value, exponent: u64) -> Value {
        Value { shift: value.shift * exponent, ..self.each(value, |system, id| system.power(id, exponent)) }
    }

    pub(crate) fn power(&mut self, base: Value, exponent: Value) -> Translated<Value> {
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
        if degree * above % below != 0 || is_negative {
            return no_series(if is_negative {
                "it takes a fractional power of a negative number"
            } else {
                "it has a branch point there"
            });
        }
        let front = match exact.and_then(|exact| exact.checked_root(below as u64)) {
            Some(root) => self.system.constant(root.pow(above)),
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
        let power = self.power_of_z(degree * above / below);
        Ok(self.times(raised, power))
    }

    fn log(&mut self, value: Value) -> Translated<Value> {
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
        Ok(self.linear(&[(1, Value::of(front)), (-1, series)]))
    }

    fn exp(&mut self, value: Value) -> Translated<Value> {
        let (constant, rest) = self.split(value)?;
        Ok(self.exp_of_multiple(Id::ONE, constant, rest))
    }

    /// exp(factor · (constant + rest)).
    fn exp_of_multiple(&mut self, factor: Id, constant: Id, rest: Value) -> Value {
        let scaled = self.system.product([factor, constant]);
        let front = if constant == Id::ZERO { Id::ONE } else { self.system.add(Node::Number(Number::Exp(scaled))) };
        self.each(rest, |system, id| {
            let scaled = system.product([factor, id]);
            let power = system.exp(scaled);
            system.product([front, power])
        })
    }

    /// The even and the odd part of exp(unit · x), the latter divided by the unit, which is 1 or i.
    fn even_and_odd(&mut self, value: Value, is_circular: bool) -> Translated<[Value; 2]> {
        let (constant, rest) = self.split(value)?;
        let unit = if is_circular { self.system.add(Node::Number(Number::I)) } else { Id::ONE };
        let opposite = self.system.scale(-1, unit);
        let [up, down] = [unit, opposite].map(|factor| self.exp_of_multiple(factor, constant, rest));
        let (sum, difference) = (self.linear(&[(1, up), (1, down)]), self.linear(&[(1, up), (-1, down)]));
        let odd = self.times(difference, Value::of(if is_circular { opposite } else { unit }));
        Ok([sum, odd].map(|part| self.scale(Rational::from_signeds(1, 2), part)))
    }

    /// arctan x = arctan c + arctan((x − c)/(1 + cx)), and arctan a = (L(ia) − L(−ia)) / 2i.
    fn arctan(&mut self, value: Value) -> Translated<Value> {
        let (constant, mut rest) = self.split(value)?;
        if constant != Id::ZERO {
            let product = self.times(Value::of(constant), value);
            let below = self.linear(&[(1, Value::of(Id::ONE)), (1, product)]);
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
    pub(crate) fn apply(&mut self, function: &str, x: Value, z: Value) -> Translated<Value> {
        let (one, half) = (Value::of(Id::ONE), Value::of(self.system.constant(Rational::from_signeds(1, 2))));
        let pointed =
            |this: &mut Self, value: Value| this.each(value, |system, id| system.point(id, value.shift, None));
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
                Ok(Value { node, probe: if rest.probe == rest.node { node } else { solution(rest.probe) }, shift: 0 })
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

struct Normal {
    constant: Id,
    inverse: Id,
    exact: Option<Rational>,
    is_negative: bool,
    degree: i64,
    rest: Value,
}
