//! Equations that are not solved for their series, differential or not.
//!
//! One that is regular at 0 is solved for its highest derivative. For any other, first terms are found one by one until
//! the linear part of the equation alone gives each later coefficient.

use super::linearise::{Linearised, Lineariser, applied};
use super::reader::{FormulaReader, Instance, Scope, fault};
use crate::laurent::{Laurent, LaurentRing, Translated};
use luo_parser::syntax::{Equality, Expr, ExprForm, Operator};
use luo_parser::{Diagnostic, Kind};
use luo_polynomials::{Fraction, past_whole_roots};
use luo_system::{Id, IntSet, Node};
use malachite::Rational;
use std::collections::BTreeMap;

const MAX_ORDER: usize = 64;

/// Which derivative of the equation's series a formula is, if it is one.
pub(super) fn order_of(expr: &Expr, scope: &Scope) -> Option<usize> {
    let (own, is_variable) = (
        &scope.own.as_ref()?.0,
        |part: &Expr| matches!(&part.value, ExprForm::Name(name) if *name == scope.variable.0),
    );
    match &expr.value {
        ExprForm::Name(name) => (name == own).then_some(0),
        ExprForm::Apply(name, arguments) if name.value == *own => arguments.iter().all(is_variable).then_some(0),
        ExprForm::Apply(name, arguments) if name.value == "diff" => Some(order_of(arguments.first()?, scope)? + 1),
        ExprForm::Primed { of, order, arguments } if of.value == *own => {
            arguments.iter().all(is_variable).then_some(*order)
        }
        _ => None,
    }
}

fn highest_order(expr: &Expr, scope: &Scope) -> Option<usize> {
    let more = usize::from(matches!(&expr.value, ExprForm::Apply(name, _) if name.value == "diff"));
    order_of(expr, scope).or_else(|| {
        expr.children().into_iter().filter_map(|part| highest_order(part, scope)).max().map(|order| order + more)
    })
}

/// Its degree in the derivative of an order, with 2 for anything that is not affine.
fn degree(expr: &Expr, order: usize, scope: &Scope) -> usize {
    let of = |part: &Expr| degree(part, order, scope);
    match &expr.value {
        _ if order_of(expr, scope).is_some() => (order_of(expr, scope) == Some(order)).into(),
        ExprForm::Negate(inner) => of(inner),
        ExprForm::Apply(name, _) if order == 0 && scope.own.as_ref().is_some_and(|own| own.0 == name.value) => 2,
        ExprForm::Binary(Operator::Add | Operator::Subtract, left, right) => of(left).max(of(right)),
        ExprForm::Binary(Operator::Multiply, left, right) => of(left) + of(right),
        ExprForm::Binary(Operator::Divide, left, right) => of(left) + 2 * of(right),
        _ => 2 * usize::from(highest_order(expr, scope) >= Some(order)),
    }
}

struct Equation {
    key: Instance,
    /// left − right.
    formula: Expr,
    scope: Scope,
    order: usize,
    /// The derivatives at 0 that are given, as constants; and whether the value was.
    given: BTreeMap<usize, Id>,
    has_value: bool,
}

impl Equation {
    fn condition(&self, order: usize) -> String {
        format!("{}{}(0)", self.key.0, "'".repeat(order))
    }

    fn unsettled(&self, order: usize) -> Diagnostic {
        let message = format!("this does not settle {}, so it has several series or none", self.condition(order));
        Diagnostic::new(Kind::IllFounded, message)
            .at(self.formula.span)
            .help(format!("add a condition such as `{} = 1`", self.condition(order)))
    }

    /// `instead` is a derivative at 0 with which it has one.
    fn impossible(&self, instead: Option<(usize, Rational)>) -> Diagnostic {
        let conditions = if self.has_value || self.given.len() > 1 {
            "its conditions".into()
        } else {
            format!("{} = 0", self.condition(0))
        };
        let help = match instead {
            Some((order, value)) => format!("it has one with `{} = {value}`", self.condition(order)),
            None => format!("a condition such as `{} = 1` says where the series starts", self.condition(0)),
        };
        Diagnostic::new(Kind::IllFounded, format!("this has no power series with {conditions}"))
            .at(self.formula.span)
            .help(help)
    }
}

fn factorial(n: usize) -> Rational {
    (1..=n).map(Rational::from).product()
}

impl FormulaReader<'_> {
    fn conditions(&mut self, conditions: &[Equality], scope: &Scope, own: &str) -> Translated<BTreeMap<usize, Id>> {
        let mut given = BTreeMap::new();
        for Equality { left, right } in conditions {
            let (order, arguments) = match &left.value {
                ExprForm::Apply(name, arguments) if name.value == own => (0, &arguments[..]),
                ExprForm::Primed { of, order, arguments } if of.value == own => (*order, &arguments[..]),
                _ => (0, &[][..]),
            };
            if !matches!(arguments, [Expr { value: ExprForm::Number(zero), .. }] if *zero == 0) || order > MAX_ORDER {
                return Err(Diagnostic::new(
                    Kind::Syntax,
                    format!("a condition is at 0, as in `{own}(0) = 1` or `{own}'(0) = 1`"),
                )
                .at(left.span));
            }
            if right.mentions(own) || right.mentions(&scope.variable.0) {
                return Err(Diagnostic::new(Kind::Type, "a condition gives a number").at(right.span));
            }
            let value = self.with_products(right, scope);
            let value = self.value(&value, scope)?;
            if given.insert(order, self.algebra.coefficient(value.node, 0)?.0).is_some() {
                return Err(Diagnostic::new(Kind::IllFounded, "this condition is given twice").at(left.span));
            }
        }
        Ok(given)
    }

    /// left − right, with these for the series and its derivatives.
    fn side(&mut self, equation: &Equation, derivatives: Vec<Laurent>) -> Translated<Laurent> {
        self.known.insert(equation.key.clone(), derivatives[0]);
        self.value(
            &equation.formula,
            &Scope { own: Some((equation.key.0.clone(), derivatives)), ..equation.scope.clone() },
        )
    }

    /// All the derivatives, from the highest and the values of the others at 0.
    fn integrals(&mut self, equation: &Equation, highest: Laurent) -> Translated<Vec<Laurent>> {
        let mut all = vec![highest];
        for order in (0..equation.order).rev() {
            let integral = self.algebra.apply("int", all[0], equation.scope.variable.1)?;
            all.insert(0, self.algebra.linear(&[(1, Laurent::of(equation.given[&order])), (1, integral)]));
        }
        Ok(all)
    }

    /// With the highest derivative affine in the equation, as A · y⁽ʳ⁾ + B.
    fn explicit(&mut self, equation: &Equation, unknown: Id) -> Translated<Option<Laurent>> {
        let mut all = self.integrals(equation, Laurent { node: unknown, probe: Id::ZERO, shift: 0 })?;
        let series = all[0];
        all[equation.order] = Laurent::of(Id::ZERO);
        let rest = self.side(equation, all.clone())?;
        let slope = self.slope(&equation.formula, equation, &all)?;
        if equation.order > 0 && self.algebra.valuation(slope.probe)? != Some(luo_numbers::index(slope.shift)) {
            return Ok(None);
        }
        let quotient = self.algebra.over(rest, slope).and_then(|quotient| self.algebra.series(quotient));
        let Ok(quotient) = quotient else {
            return if equation.order == 0 { Err(equation.impossible(None)) } else { Ok(None) };
        };
        let highest = self.algebra.scale(-1, quotient);
        self.algebra.system.define(unknown, highest.node);
        Ok(Some(if equation.order == 0 { highest } else { series }))
    }

    /// The coefficient of the highest derivative in a formula that is affine in it.
    fn slope(&mut self, expr: &Expr, equation: &Equation, derivatives: &[Laurent]) -> Translated<Laurent> {
        let scope = &Scope { own: Some((equation.key.0.clone(), derivatives.to_vec())), ..equation.scope.clone() };
        let has = |part: &Expr| degree(part, equation.order, scope) > 0;
        Ok(match &expr.value {
            _ if !has(expr) => Laurent::of(Id::ZERO),
            ExprForm::Negate(inner) => {
                self.slope(inner, equation, derivatives).map(|slope| self.algebra.scale(-1, slope))?
            }
            ExprForm::Binary(operator @ (Operator::Add | Operator::Subtract), left, right) => {
                let sign = if *operator == Operator::Add { 1 } else { -1 };
                let parts =
                    [(1, self.slope(left, equation, derivatives)?), (sign, self.slope(right, equation, derivatives)?)];
                self.algebra.linear(&parts)
            }
            ExprForm::Binary(operator, left, right) => {
                let (own, other) = if has(left) { (left, right) } else { (right, left) };
                let (slope, other) = (self.slope(own, equation, derivatives)?, self.value(other, scope)?);
                if *operator == Operator::Divide {
                    self.algebra.over(slope, other)?
                } else {
                    self.algebra.times(slope, other)
                }
            }
            _ => Laurent::of(Id::ONE),
        })
    }

    /// The constant term of the equation and its next, where the highest derivative is as given.
    fn first_terms(&mut self, equation: &Equation, highest: Id, start: Id) -> Translated<[(Id, Option<Rational>); 2]> {
        let mut all = self.integrals(equation, Laurent::of(start))?;
        all[equation.order] = Laurent::of(highest);
        let side = self.side(equation, all).and_then(|side| self.algebra.series(side))?;
        let [constant, next] = [
            self.algebra.coefficient(side.node, 0)?,
            self.algebra.coefficient(side.node, luo_numbers::index(self.setup.root))?,
        ];
        Ok([(constant.0, constant.1), (next.0, next.1)])
    }

    /// With F(w) = 0 for the highest derivative, w = w − F(w)/F′(w₀), where the terms in w itself cancel.
    fn implicit(&mut self, equation: &Equation, unknown: Id) -> Translated<Option<Laurent>> {
        let Some(&start) = equation.given.get(&equation.order) else { return Err(equation.unsettled(equation.order)) };
        let z = self.algebra.system.z(self.setup.root);
        let moved = self.algebra.system.sum([start, z]);
        let (Ok([constant, next]), Ok([_, other])) =
            (self.first_terms(equation, start, start), self.first_terms(equation, moved, start))
        else {
            return Ok(None);
        };
        if constant.0 != Id::ZERO {
            let mut is_root = |value: &Rational| {
                let start = self.algebra.system.constant(value.clone());
                self.first_terms(equation, start, start).is_ok_and(|[constant, _]| constant.0 == Id::ZERO)
            };
            let mut small =
                (1..=4).flat_map(|q| (0..=8).flat_map(move |p| [p, -p].map(|p| Rational::from_signeds(p, q))));
            return Err(equation.impossible(small.find(&mut is_root).map(|value| (equation.order, value))));
        }
        let Some(slope) = other.1.zip(next.1).map(|(a, b)| a - b).filter(|slope| *slope != 0) else { return Ok(None) };
        let highest = Laurent { node: self.algebra.system.sum([start, unknown]), probe: start, shift: 0 };
        let all = self.integrals(equation, highest)?;
        let side = self.side(equation, all.clone()).and_then(|side| self.algebra.series(side))?;
        // Modulo primes an irrational constant is any number, and would not cancel.
        if self
            .algebra
            .system
            .reachable(&[side.node])
            .into_iter()
            .any(|id| matches!(self.algebra.system[id], Node::Number(_)))
            && self.has_irrational_slope(side.node, unknown)?
        {
            return Ok(None);
        }
        let definition = self.algebra.system.linear([(1.into(), unknown), (-Rational::from(1) / slope, side.node)]);
        self.algebra.system.define(unknown, definition);
        Ok(Some(all[0]))
    }

    fn has_irrational_slope(&mut self, side: Id, unknown: Id) -> Translated<bool> {
        let linear = Lineariser::run(&mut self.algebra, side, unknown, 1).map(|found| found.linear).unwrap_or_default();
        Ok(linear.first().is_some_and(|c| self.algebra.front(c.node).1.is_none()))
    }

    /// The least degree in the linear part, the polynomial I with which it takes zⁿ to c · I(n) · z^(n + degree), and c.
    fn indicial(&mut self, linear: &[Laurent]) -> Translated<Option<(i64, Fraction, Id)>> {
        let mut degrees = Vec::new();
        for c in linear {
            degrees.push(
                self.algebra.support(c.node, 2 * MAX_ORDER)?.first().map(|&degree| degree as i64 - c.shift as i64),
            );
        }
        let Some(least) = degrees.iter().flatten().min().copied() else { return Ok(None) };
        let (mut polynomial, mut leading) = (Fraction::constant(0), None);
        for (power, c) in linear.iter().enumerate().rev().filter(|(power, _)| degrees[*power] == Some(least)) {
            let own = self.algebra.coefficient(c.node, (least + c.shift as i64) as usize)?.0;
            let inverse = self.algebra.inverse(*leading.get_or_insert(own))?;
            let ratio = self.algebra.system.product([own, inverse]);
            let Some(ratio) = self.algebra.coefficient(ratio, 0)?.1 else {
                return fault(
                    Kind::Unsupported,
                    "this equation is singular at 0, with an indicial polynomial that is not rational",
                );
            };
            polynomial = polynomial.plus(&Fraction::monomial(&ratio, power));
        }
        Ok(leading.map(|leading| (least, polynomial, leading)))
    }

    /// w = −(all but the first terms of the linear part)/(c · I(n) · z^degree).
    fn tail(
        &mut self,
        parts: &Linearised,
        unknown: Id,
        (degree, indicial, leading): &(i64, Fraction, Id),
    ) -> Translated<Id> {
        let later = |c: &Laurent| {
            self.algebra.each(*c, |system, id| {
                system.window(id, &IntSet::at_least((degree + c.shift as i64 + 1).max(0) as u64))
            })
        };
        let later: Vec<Laurent> = parts.linear.iter().map(later).collect();
        let (linear, others) =
            (applied(&mut self.algebra, &later, unknown), self.algebra.system.sum([parts.value, parts.rest]));
        let (sum, power) =
            (self.algebra.linear(&[(-1, linear), (-1, Laurent::of(others))]), self.algebra.power_of_z(-degree));
        let (sum, inverse) = (self.algebra.times(sum, power), self.algebra.inverse(*leading)?);
        let sum = LaurentRing::lowered(&mut self.algebra.system, sum.node, sum.shift);
        let solved = self.algebra.system.weighted(sum, &indicial.recip().expect("it has a term"));
        Ok(self.algebra.system.product([inverse, solved]))
    }

    fn singular(&mut self, equation: &Equation) -> Translated<Laurent> {
        let z = equation.scope.variable.1;
        if self.algebra.system[z.node] != Node::Z(1) {
            return fault(
                Kind::Unsupported,
                "the series of an equation that is singular at 0 can be applied only to powers of the variable",
            );
        }
        let mut known = equation.given[&0];
        for start in 1..=MAX_ORDER {
            let unknown = self.algebra.system.declare(None, format!("{} from degree {start} on", equation.key.0));
            self.algebra.assume(unknown, (start as u64, Some(0.into())));
            let mut all = vec![Laurent { node: self.algebra.system.sum([known, unknown]), probe: known, shift: 0 }];
            for order in 0..equation.order {
                let derivative = self.algebra.apply("diff", all[order], z)?;
                all.push(derivative);
            }
            let given = equation
                .given
                .get(&start)
                .map(|&value| self.algebra.system.scale(Rational::from(1) / factorial(start), value));
            let side = self.side(equation, all.clone());
            let parts = side.and_then(|side| Lineariser::run(&mut self.algebra, side.node, unknown, start as i64));
            let found = match &parts {
                Err(error) if given.is_none() || error.kind != Kind::Type => return Err(error.clone()),
                Err(_) => None,
                Ok(parts) => self
                    .indicial(&parts.linear)?
                    .filter(|(degree, ..)| parts.rest_from > degree + start as i64)
                    .zip(Some(parts)),
            };
            let next = match found {
                None => given.ok_or_else(|| equation.unsettled(start))?,
                Some((found, parts)) => {
                    let (reached, slope) =
                        ((found.0 + start as i64).max(0) as usize, found.1.at(&start.into()).unwrap_or_default());
                    let residue = if found.0 + (start as i64) < 0 {
                        Id::ZERO
                    } else {
                        self.algebra.coefficient(parts.value, reached)?.0
                    };
                    if !self.algebra.support(parts.value, reached)?.is_empty() || (slope == 0 && residue != Id::ZERO) {
                        return Err(equation.impossible(None));
                    }
                    if past_whole_roots(found.1.above()) <= start as u64 {
                        let definition = self.tail(parts, unknown, &found)?;
                        self.algebra.system.define(unknown, definition);
                        return Ok(all[0]);
                    }
                    match slope == 0 {
                        true => given.ok_or_else(|| equation.unsettled(start))?,
                        false => {
                            let inverse = self.algebra.inverse(found.2)?;
                            let product = self.algebra.system.product([residue, inverse]);
                            self.algebra.system.scale(-Rational::from(1) / slope, product)
                        }
                    }
                }
            };
            let power = self.algebra.system.z(start as u64);
            let term = self.algebra.system.product([next, power]);
            known = self.algebra.system.sum([known, term]);
        }
        fault(Kind::Unsupported, format!("the first {MAX_ORDER} terms do not settle the series of this equation"))
    }

    /// Holds the series against every condition, those too that were not needed.
    fn confirmed(&mut self, equation: &Equation, series: Id) -> Translated<()> {
        for (&order, &value) in &equation.given {
            let (degree, wanted) = (
                order * luo_numbers::index(self.setup.root),
                self.algebra.system.scale(Rational::from(1) / factorial(order), value),
            );
            let (found, exact, _) =
                self.algebra.coefficient(series, degree).map_err(|error| error.at(equation.formula.span))?;
            let gap = self.algebra.system.difference(found, wanted);
            if self.algebra.coefficient(gap, 0)?.0 != Id::ZERO {
                return Err(equation.impossible(exact.map(|exact| (order, exact * factorial(order)))));
            }
        }
        Ok(())
    }

    pub(super) fn unsolved(
        &mut self,
        key: Instance,
        sides: &Equality,
        conditions: &[Equality],
        argument: Laurent,
    ) -> Translated<Laurent> {
        let (word, argument) = (key.0.clone(), self.algebra.vanishing(argument, &key.0)?);
        let formula = Expr {
            span: sides.left.span.to(sides.right.span),
            value: ExprForm::Binary(Operator::Subtract, Box::new(sides.left.clone()), Box::new(sides.right.clone())),
        };
        // `y(q)` names the variable, as a head does.
        fn head(expr: &Expr, word: &str) -> Option<luo_parser::syntax::Name> {
            match &expr.value {
                ExprForm::Apply(of, arguments) | ExprForm::Primed { of, arguments, .. } if of.value == word => {
                    match &arguments[..] {
                        [Expr { value: ExprForm::Name(name), span }] if name != word => {
                            Some(luo_parser::syntax::Name { value: name.clone(), span: *span })
                        }
                        _ => None,
                    }
                }
                _ => expr.children().into_iter().find_map(|part| head(part, word)),
            }
        }
        let mut scope =
            self.scope(head(&formula, &word).as_slice(), &[&formula], &word, [argument, Laurent::of(Id::ONE)])?;
        let (formula, mut given) = (self.with_products(&formula, &scope), self.conditions(conditions, &scope, &word)?);
        scope.own = Some((word.clone(), Vec::new()));
        let (order, has_value) = (highest_order(&formula, &scope).unwrap_or(0), given.contains_key(&0));
        if order > MAX_ORDER {
            return fault(Kind::Limit, format!("an equation may have derivatives up to order {MAX_ORDER}"));
        }
        given.entry(0).or_insert(Id::ZERO);
        let (is_affine, named) = (degree(&formula, order, &scope) == 1, self.declared(&key));
        let equation = Equation { key: key.clone(), formula, scope, order, given, has_value };
        self.open.push(key.clone());
        self.recursive.insert(word.clone());
        self.is_recursive = true;
        let unknown = self.algebra.system.declare(None, format!("the highest derivative of {word}"));
        let regular = match (0..order).all(|order| equation.given.contains_key(&order)) {
            true if is_affine => self.explicit(&equation, unknown)?,
            true => self.implicit(&equation, unknown)?,
            false => None,
        };
        let value =
            regular.map_or_else(|| self.singular(&equation), Ok).map_err(|error| error.at(equation.formula.span))?;
        self.open.pop();
        self.algebra.system.define(named, value.node);
        let value = self.closed(key, named, value);
        if value.probe == named && self.algebra.system[argument.node] == Node::Z(self.setup.root) {
            self.confirmed(&equation, named)?;
        }
        Ok(value)
    }
}
