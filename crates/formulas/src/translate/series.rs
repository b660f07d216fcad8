//! The infinite sums and products that a system can hold whole: power series whose coefficients have a recurrence,
//! Pólya's sums, and Euler's products.

use super::reader::{FormulaReader, Scope};
use super::sums::At;
use crate::laurent::{Laurent, Translated};
use luo_parser::Kind;
use luo_parser::syntax::{Body, Expr, ExprForm, Operator};
use luo_recurrences::Sequence;
use luo_system::{Id, Node, Parity, PolyaWeights};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Abs, Pow};

/// A rational function of the index with so many values of a power of it is that power.
const SAMPLES: i64 = 40;
const MAX_SKIPPED: i64 = 64;

/// The formula with each part for which `change` gives another replaced.
fn replaced(expr: &Expr, change: &mut dyn FnMut(&Expr) -> Option<Expr>) -> Expr {
    if let Some(changed) = change(expr) {
        return changed;
    }
    let mut expr = expr.clone();
    match &mut expr.value {
        ExprForm::Apply(_, parts) | ExprForm::List(parts) | ExprForm::Primed { arguments: parts, .. } => {
            parts.iter_mut().for_each(|part| *part = replaced(part, change));
        }
        ExprForm::Negate(of) | ExprForm::Factorial { of, .. } => **of = replaced(of, change),
        ExprForm::Binary(_, left, right) => (**left, **right) = (replaced(left, change), replaced(right, change)),
        ExprForm::Range(_, ends) => ends.iter_mut().for_each(|end| *end = replaced(end, change)),
        _ => {}
    }
    expr
}

fn substituted(expr: &Expr, name: &str, value: &Expr) -> Expr {
    replaced(expr, &mut |part| match &part.value {
        ExprForm::Name(own) if own == name => Some(value.clone()),
        _ => (!part.mentions(name)).then(|| part.clone()),
    })
}

/// The factors of a product, each with whether it divides.
fn factors(expr: &Expr, divides: bool) -> Vec<(Expr, bool)> {
    match &expr.value {
        ExprForm::Binary(Operator::Multiply, left, right) => [factors(left, divides), factors(right, divides)].concat(),
        ExprForm::Binary(Operator::Divide, left, right) => [factors(left, divides), factors(right, !divides)].concat(),
        ExprForm::Negate(of) => [vec![(At(expr.span).number(-1), false)], factors(of, divides)].concat(),
        _ => vec![(expr.clone(), divides)],
    }
}

fn product(at: At, factors: impl IntoIterator<Item = (Expr, bool)>) -> Expr {
    let step = |product, (factor, divides)| {
        at.binary(if divides { Operator::Divide } else { Operator::Multiply }, product, factor)
    };
    factors.into_iter().fold(at.number(1), step)
}

fn has_function(expr: &Expr) -> bool {
    let is_plain = |operator: &Operator| !matches!(operator, Operator::Quotient | Operator::Remainder);
    !matches!(&expr.value, ExprForm::Number(_) | ExprForm::Name(_) | ExprForm::Negate(_))
        && !matches!(&expr.value, ExprForm::Binary(operator, ..) if is_plain(operator))
        || expr.children().into_iter().any(has_function)
}

impl FormulaReader<'_> {
    /// Whether it has no variable and no series.
    fn is_number(&mut self, expr: &Expr, scope: &Scope) -> bool {
        expr.names().iter().all(|(name, _)| {
            !scope.is_letter(&name.value) && !matches!(self.meaning(&name.value), Some(Body::Formula(_)))
        })
    }

    /// The values of a rational function of the index at 1, 2, ….
    fn samples(&mut self, expr: &Expr, letter: &str, scope: &Scope) -> Option<Vec<Rational>> {
        let value = |k: i64| self.rational(expr, &scope.with_index(letter, k)).ok();
        if has_function(expr) { None } else { (1..=SAMPLES).map(value).collect() }
    }

    /// The slope and the offset of an affine function of the index.
    fn line(&mut self, expr: &Expr, letter: &str, scope: &Scope) -> Option<[Rational; 2]> {
        let values = self.samples(expr, letter, scope)?;
        let slope = &values[1] - &values[0];
        values.windows(2).all(|pair| &pair[1] - &pair[0] == slope).then(|| [slope.clone(), &values[0] - slope])
    }

    /// The x for which a product of powers is xᵏ times what has no index k.
    fn ratio(&mut self, factors: &[(Expr, bool)], letter: &str, scope: &Scope) -> Option<Expr> {
        let mut powers = Vec::new();
        for (factor, divides) in factors.iter().filter(|(factor, _)| factor.mentions(letter)) {
            let ExprForm::Binary(Operator::Power, base, exponent) = &factor.value else { return None };
            let ([slope, _], at) =
                (self.line(exponent, letter, scope).filter(|_| !base.mentions(letter))?, At(factor.span));
            powers.push((at.binary(Operator::Power, (**base).clone(), at.number(slope)), *divides));
        }
        Some(product(At(powers.first()?.0.span), powers))
    }

    /// Σ term(first + j) zʲ, if the term gives a system.
    fn generating_function(&mut self, term: &Expr, letter: &str, first: i64, scope: &Scope) -> Translated<Option<Id>> {
        let (at, source, budget) = (At(term.span), self.source, self.algebra.budget);
        let term = substituted(term, letter, &at.binary(Operator::Add, at.name(letter), at.number(first)));
        let term = scope
            .indices
            .iter()
            .rev()
            .filter(|(own, _)| own != letter)
            .fold(term, |term, (own, value)| substituted(&term, own, &at.number(*value)));
        for is_exponential in [false, true] {
            let whole = if is_exponential {
                at.binary(Operator::Multiply, term.clone(), at.factorial(at.name(letter)))
            } else {
                term.clone()
            };
            // The factor keeps a lone value of a sequence from being taken for that sequence, which may start later.
            let mut sequence = Sequence::read(
                &source.definitions,
                &source.settings,
                &at.binary(Operator::Add, whole, at.number(0)),
                letter,
                budget,
            )?;
            self.consulted.extend(sequence.consulted.clone());
            self.conjectures.extend(sequence.conjecture.clone());
            match sequence.values(&Vec::from_iter(0..8)) {
                Err(error) if error.kind == Kind::Interrupted => return Err(error),
                Err(_) => return Ok(None),
                Ok(_) => {}
            }
            if let Some((lowered, _)) =
                sequence.lowered()?.filter(|(lowered, _)| lowered.is_exponential == is_exponential)
            {
                return Ok(Some(self.algebra.system.imported(&lowered.system, lowered.root)));
            }
            if let Some(lowered) =
                sequence.holonomic()?.filter(|_| !is_exponential).map(|found| found.lowered("a")).transpose()?.flatten()
            {
                return Ok(Some(self.algebra.system.imported(&lowered.system, lowered.root)));
            }
        }
        Ok(None)
    }

    /// Σ term(first + j) xʲ.
    fn power_series(
        &mut self,
        term: &Expr,
        x: Laurent,
        letter: &str,
        first: i64,
        scope: &Scope,
    ) -> Translated<Option<Laurent>> {
        let at = At(term.span);
        if let [(c, power)] = &self.algebra.system.terms(x.node)[..]
            && let Node::Z(degree) = self.algebra.system[*power]
        {
            let exponent = at.binary(Operator::Subtract, at.name(letter), at.number(first));
            let term =
                at.binary(Operator::Multiply, term.clone(), at.binary(Operator::Power, at.number(c.clone()), exponent));
            return Ok(self
                .generating_function(&term, letter, first, scope)?
                .map(|series| Laurent::of(self.algebra.system.substitute(series, degree))));
        }
        // Any series can stand for z in operations that do not look at degrees.
        let Some(series) = self.generating_function(term, letter, first, scope)? else { return Ok(None) };
        let system = &self.algebra.system;
        let is_pointwise = |id: Id| {
            matches!(
                system[id],
                Node::Z(_)
                    | Node::Sum(_)
                    | Node::Product(_)
                    | Node::Inverse(_)
                    | Node::Exp(_)
                    | Node::Log(_)
                    | Node::Unknown(_)
            )
        };
        Ok(system.reachable(&[series]).into_iter().all(is_pointwise).then(|| {
            self.algebra.each(x, |system, x| {
                system.replaced(
                    &[series],
                    |system, id| if let Node::Z(k) = system[id] { Some(system.power(x, k)) } else { None },
                )[0]
            })
        }))
    }

    /// The F for which a term is F(zᵏ), with uᵏ for a variable that marks.
    fn at_first_power(&mut self, term: &Expr, letter: &str, scope: &Scope) -> Option<Expr> {
        let mut is_plain = true;
        let found = replaced(term, &mut |part| match &part.value {
            ExprForm::Binary(Operator::Power, base, exponent) if matches!(&base.value, ExprForm::Name(name) if scope.is_letter(name)) =>
            {
                let line = self.line(exponent, letter, scope).filter(|[slope, offset]| *slope > 0 && *offset == 0);
                is_plain &= line.is_some();
                line.map(|[slope, _]| {
                    At(part.span).binary(Operator::Power, (**base).clone(), At(part.span).number(slope))
                })
            }
            ExprForm::Name(name) => {
                is_plain &= name != letter && self.is_number(part, scope);
                None
            }
            other => {
                is_plain &= !matches!(other, ExprForm::Primed { .. })
                    && !matches!(other, ExprForm::Apply(name, _) if ["int", "diff"].contains(&name.value.as_str()));
                None
            }
        });
        (is_plain && self.is_substitutable(scope)).then_some(found)
    }

    /// Whether z → zᵏ raises both letters to the power k.
    fn is_substitutable(&self, scope: &Scope) -> bool {
        let system = &self.algebra.system;
        matches!(system[scope.variable.1.node], Node::Z(_))
            && (scope.mark.1.node == Id::ONE || matches!(system[scope.mark.1.node], Node::Marker | Node::Weight(_)))
    }

    /// Σ w(k) a(zᵏ) over k ≥ 1.
    fn polya(&mut self, of: Laurent, power: i32, parity: Parity) -> Laurent {
        let weights = PolyaWeights { totient: false, power, parity };
        self.algebra.each(of, |system, id| {
            let later = system.polya(id, weights);
            system.linear([(weights.at(1), id), (1.into(), later)])
        })
    }

    fn polya_sum(
        &mut self,
        weight: &Expr,
        rest: &Expr,
        letter: &str,
        first: i64,
        scope: &Scope,
    ) -> Translated<Option<Laurent>> {
        let (Some(weights), Some(of)) = (self.samples(weight, letter, scope), self.at_first_power(rest, letter, scope))
        else {
            return Ok(None);
        };
        let scaled = |power: i32, k: usize| &weights[k] / Rational::from(k + 1).pow(i64::from(power));
        let power = (-8..=8).find(|&power| (2..weights.len()).all(|k| scaled(power, k) == scaled(power, k - 2)));
        let of = self.value(&of, scope).and_then(|value| self.algebra.series(value))?;
        let Some(power) = power.filter(|_| (0..MAX_SKIPPED).contains(&first)) else { return Ok(None) };
        if self.algebra.coefficient(of.probe, 0)?.0 != Id::ZERO {
            return Ok(None);
        }
        let (odd, even, mut parts) = (scaled(power, 0), scaled(power, 1), Vec::new());
        let shares = match () {
            _ if odd == even => vec![(odd, Parity::Any)],
            _ if odd == -&even => vec![(odd, Parity::Alternating)],
            _ => vec![(odd, Parity::Odd), (even, Parity::Even)],
        };
        for (share, parity) in shares {
            let sum = self.polya(of, power, parity);
            parts.push((1, self.algebra.scale(share, sum)));
        }
        let body = At(rest.span).binary(Operator::Multiply, weight.clone(), rest.clone());
        for (sign, k) in (first..1).map(|k| (1, k)).chain((1..first).map(|k| (-1, k))) {
            parts.push((sign, self.value(&body, &scope.with_index(letter, k))?));
        }
        Ok(Some(self.algebra.linear(&parts)))
    }

    pub(super) fn whole_sum(
        &mut self,
        body: &Expr,
        letter: &str,
        first: i64,
        scope: &Scope,
    ) -> Translated<Option<Laurent>> {
        let at = At(body.span);
        let (varying, fixed): (Vec<_>, Vec<_>) =
            factors(body, false).into_iter().partition(|(factor, _)| factor.mentions(letter));
        let (numbers, rest): (Vec<_>, Vec<_>) =
            varying.into_iter().partition(|(factor, _)| self.is_number(factor, scope));
        let (weight, mut sum) = (product(at, numbers), None);
        if let Some(ratio) = self.ratio(&rest, letter, scope)
            && let Ok(x) = self.value(&ratio, scope).and_then(|x| self.algebra.vanishing(x, "sum"))
            && let Some(series) = self.power_series(&weight, x, letter, first, scope)?
        {
            sum = Some(
                self.value(&product(at, rest.clone()), &scope.with_index(letter, first))
                    .map(|front| self.algebra.times(front, series))?,
            );
        }
        if sum.is_none() && !rest.is_empty() {
            sum = self.polya_sum(&weight, &product(at, rest), letter, first, scope)?;
        }
        sum.map(|sum| self.value(&product(at, fixed), scope).map(|front| self.algebra.times(front, sum))).transpose()
    }

    /// The logarithm of a product of powers of 1 ± w · z^(ak + b), where the exponent may be any term in k. It is
    /// ∓ Σ (∓1)ᵐ A(zᵐ)/m, where A is the sum of the exponents times their monomials.
    fn logarithm(
        &mut self,
        body: &Expr,
        exponent: &Expr,
        letter: &str,
        first: i64,
        scope: &Scope,
    ) -> Translated<Option<Laurent>> {
        let (at, mut parts) = (At(body.span), Vec::new());
        for (factor, divides) in
            factors(body, false).into_iter().filter(|(factor, _)| factor.value != ExprForm::Number(1.into()))
        {
            let exponent = at.binary(Operator::Multiply, at.number(if divides { -1 } else { 1 }), exponent.clone());
            let part = match &factor.value {
                ExprForm::Binary(Operator::Power, base, more) if self.is_number(more, scope) => self.logarithm(
                    base,
                    &at.binary(Operator::Multiply, exponent, (**more).clone()),
                    letter,
                    first,
                    scope,
                )?,
                ExprForm::Binary(sign @ (Operator::Add | Operator::Subtract), one, term)
                    if one.value == ExprForm::Number(1.into()) =>
                {
                    self.binomial_logarithm(*sign == Operator::Add, term, &exponent, letter, first, scope)?
                }
                _ => None,
            };
            let Some(part) = part else { return Ok(None) };
            parts.push((1, part));
        }
        Ok(Some(self.algebra.linear(&parts)))
    }

    fn binomial_logarithm(
        &mut self,
        is_plus: bool,
        term: &Expr,
        exponent: &Expr,
        letter: &str,
        first: i64,
        scope: &Scope,
    ) -> Translated<Option<Laurent>> {
        let Some(ratio) = self.ratio(&factors(term, false), letter, scope).filter(|_| self.is_substitutable(scope))
        else {
            return Ok(None);
        };
        let (x, front) = (self.value(&ratio, scope)?, self.value(term, &scope.with_index(letter, first))?);
        let system = &mut self.algebra.system;
        let ([(c, monomial)], Node::Z(_), 0) = (&system.terms(front.node)[..], &system[x.node], x.shift + front.shift)
        else {
            return Ok(None);
        };
        let is_raised = |(factor, _): (Id, u64)| matches!(system[factor], Node::Z(_) | Node::Marker | Node::Weight(_));
        if !system.factors(*monomial).into_iter().all(is_raised) || self.algebra.least_degree(front) < 1 {
            return Ok(None);
        }
        let Some(exponents) = self.power_series(exponent, x, letter, first, scope)? else { return Ok(None) };
        let weight = self.algebra.system.weight(c.abs());
        let of = Laurent::of(self.algebra.system.product([weight, *monomial, exponents.node]));
        let is_plus = is_plus == (*c > 0);
        let sum = self.polya(of, -1, if is_plus { Parity::Alternating } else { Parity::Any });
        Ok(Some(self.algebra.scale(if is_plus { 1 } else { -1 }, sum)))
    }

    pub(super) fn euler_product(
        &mut self,
        body: &Expr,
        letter: &str,
        first: i64,
        scope: &Scope,
    ) -> Translated<Option<Laurent>> {
        let logarithm = self.logarithm(body, &At(body.span).number(1), letter, first, scope)?;
        logarithm.map(|logarithm| self.algebra.exp(logarithm)).transpose()
    }
}
