//! Terms at the indices step · m + offset, in a form where an identity for all large m is an equality.

pub(crate) mod element;
mod eliminate;
pub(crate) mod written;

pub(crate) use eliminate::eliminate;

use crate::book::{Book, Origin};
use crate::evaluate::Evaluator;
use crate::term::{Form, Function, N, SequenceId, Term};
use element::{Element, Letter, Line, geometric, harmonic, letter, line, power, reciprocal, rising};
use luo_notation::Formula;
use luo_numbers::Real;
use luo_polynomials::{Fraction, past_whole_roots};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Floor, Pow};
use std::collections::HashMap;
use std::sync::Arc;

/// Rules are put into each other up to so deep, and so many terms are read in all.
const MAX_DEPTH: usize = 256;
const MAX_WORK: usize = 200_000;
const MAX_PERIOD: i64 = 64;
const MAX_POWER: i64 = 64;

/// What stands for a value of a recursive sequence.
pub(crate) enum Values<'a> {
    /// Its rule, until the offsets are negative.
    Ruled,
    /// What this gives, or else a letter.
    Kept(&'a dyn Fn(SequenceId, Line) -> Option<Element>),
}

pub(crate) struct Ring<'a> {
    evaluator: &'a mut Evaluator,
    pub(crate) book: Arc<Book>,
    values: Values<'a>,
    /// The opaque letters, as formulas in n for m.
    pub(crate) opaque: Vec<Formula>,
    /// The m from which all that was read holds.
    pub(crate) from: i64,
    known: HashMap<(SequenceId, Line), Element>,
    open: Vec<(SequenceId, Line)>,
    work: usize,
}

/// Its whole slope and offset.
fn as_line(element: &Element) -> Option<Line> {
    let coefficients = element.as_fraction()?.as_polynomial().filter(|p| p.len() <= 2)?;
    let whole = |k: usize| coefficients.get(k).map_or(Some(0), |c| i32::try_from(c).ok().map(i64::from));
    whole(1).zip(whole(0))
}

pub(crate) fn has_value(monomial: &element::Monomial) -> bool {
    monomial.letters.keys().any(|letter| matches!(letter, Letter::Value(..)))
}

/// The value that a monomial has once, if it has no other; and the rest of it.
pub(crate) fn only_value(monomial: &element::Monomial) -> Option<(SequenceId, Line, element::Monomial)> {
    let mut rest = monomial.clone();
    let taken: Vec<_> = rest.take(|letter| matches!(letter, Letter::Value(..)));
    if let [(Letter::Value(id, at), 1)] = taken[..] { Some((id, at, rest)) } else { None }
}

impl<'a> Ring<'a> {
    pub(crate) fn new(evaluator: &'a mut Evaluator, values: Values<'a>) -> Self {
        let book = evaluator.book.clone();
        Self { evaluator, book, values, opaque: Vec::new(), from: 0, known: HashMap::new(), open: Vec::new(), work: 0 }
    }

    pub(crate) fn evaluator(&mut self) -> &mut Evaluator {
        self.evaluator
    }

    /// Notes that an index must be at least so large.
    fn require(&mut self, (step, offset): Line, least: i64) -> Option<()> {
        if step > 0 {
            self.from = self.from.max((least.saturating_sub(offset).saturating_add(step - 1)).div_euclid(step));
        }
        (step > 0 || (step == 0 && offset >= least)).then_some(())
    }

    /// Counts some work, and gives `None` if there was too much, or if it is to stop.
    fn spend(&mut self, work: usize) -> Option<()> {
        self.work += work;
        (self.work <= MAX_WORK && self.evaluator.budget.check().is_ok()).then_some(())
    }

    pub(crate) fn reciprocal(&mut self, element: &Element) -> Option<Element> {
        self.from = self.from.max(past_whole_roots(element.only()?.1.above()).min(1 << 62) as i64);
        reciprocal(element)
    }

    /// left − right, for the rule that gives a value.
    pub(crate) fn rule(&mut self, id: SequenceId, at: Line) -> Option<Element> {
        let book = self.book.clone();
        let (rule, n) = book[id].rule(at).filter(|_| self.open.len() < MAX_DEPTH)?;
        self.require(at, book[id].ruled_from())?;
        self.require(n, rule.from.max(book[id].start.min(0)))?;
        self.open.push((id, at));
        let difference = self.element(&rule.reduced, n);
        self.open.pop();
        difference
    }

    pub(crate) fn value(&mut self, id: SequenceId, at: Line) -> Option<Element> {
        let (entry, own) = (&self.book[id], letter(Letter::Value(id, at)));
        let is_recursive = entry.is_recursive;
        self.require(at, entry.start - i64::from(matches!(entry.origin, Origin::Running(_))))?;
        match &self.values {
            _ if self.open.contains(&(id, at)) => return Some(own),
            Values::Kept(closed) if is_recursive => return Some(closed(id, at).unwrap_or(own)),
            Values::Ruled if is_recursive && at.1 < 0 => return Some(own),
            _ => {}
        }
        if !self.known.contains_key(&(id, at)) {
            let is_own = |monomial: &element::Monomial| monomial.letters.contains_key(&Letter::Value(id, at));
            let (with, without) = self.rule(id, at)?.partition(is_own);
            let slope = with
                .terms()
                .map(|(monomial, c)| Some((only_value(monomial)?.2, c.negated())))
                .collect::<Option<Element>>()?;
            let value = without.times(&self.reciprocal(&slope)?);
            self.known.insert((id, at), value);
        }
        Some(self.known[&(id, at)].clone())
    }

    /// The fractional part of a polynomial has a period.
    fn floor(&mut self, of: &Element) -> Option<Element> {
        let fraction = of.as_fraction().filter(|fraction| fraction.below().len() == 1)?;
        let parts = |m: i64| fraction.at(&m.into()).map(|value| Rational::from((&value).floor()) - value);
        let is_period = |period: &i64| (0..fraction.above().len() as i64).all(|m| parts(m) == parts(m + period));
        let modulus = (1..=MAX_PERIOD).find(is_period)?;
        let indicator = |residue: i64| match modulus {
            1 => Element::constant(1),
            2 => Element::constant(1)
                .plus(&geometric((-1).into()).scaled(&Fraction::constant(1 - 2 * residue)))
                .scaled(&Fraction::constant(Rational::from_signeds(1, 2))),
            _ => letter(Letter::Residue { modulus, residue }),
        };
        (0..modulus).try_fold(of.clone(), |sum, residue| {
            Some(sum.plus(&indicator(residue).scaled(&Fraction::constant(parts(residue)?))))
        })
    }

    /// The sign that a rational function ends up with.
    fn is_negative(&mut self, element: &Element) -> Option<bool> {
        let fraction = element.as_fraction()?;
        for p in [fraction.above(), fraction.below()].into_iter().filter(|p| p.len() > 1) {
            // Cauchy's bound on the roots.
            let ratio = |c: &malachite::Integer| {
                Real::from_rational(&Rational::from_integers_ref(c, &p[p.len() - 1]), 64).to_f64().abs()
            };
            self.from = self.from.max(p.iter().map(ratio).fold(0.0, f64::max).min(1e18) as i64 + 2);
        }
        Some(fraction.above().last().is_some_and(|leading| *leading < 0))
    }

    fn factorial(&mut self, of: Line) -> Option<Element> {
        self.require(of, 0)?;
        if of.0 == 0 {
            Some(Element::constant((1..=of.1.min(1 << 12)).map(Rational::from).product::<Rational>()))
                .filter(|_| of.1 <= 1 << 12)
        } else {
            rising(&1.into(), of)
        }
    }

    fn binomial(&mut self, top: &Element, bottom: &Element) -> Option<Element> {
        let (count, rest) = (as_line(bottom)?, top.minus(bottom));
        let falling = |count: i64| {
            let factor =
                |i: i64| top.minus(&Element::constant(i)).scaled(&Fraction::constant(Rational::from_signeds(1, i + 1)));
            (count <= MAX_POWER).then(|| {
                (0..count).fold(Element::constant(i64::from(count >= 0)), |product, i| product.times(&factor(i)))
            })
        };
        if count.0 == 0 {
            return falling(count.1);
        }
        let below = reciprocal(&self.factorial(count)?)?;
        let above = match (top.as_constant(), rest.as_constant()) {
            (_, Some(rest)) if *rest.denominator_ref() == 1 => {
                self.require(as_line(top)?, 0)?;
                return falling(i64::try_from(&rest).ok()?);
            }
            (_, Some(rest)) => rising(&(rest + Rational::from(1)), count)?,
            (Some(top), _) => rising(&-top, count)?.times(&self.power(&Element::constant(-1), bottom)?),
            _ => self.factorial(as_line(top)?)?.times(&reciprocal(&self.factorial(as_line(&rest)?)?)?),
        };
        Some(above.times(&below))
    }

    fn power(&mut self, base: &Element, exponent: &Element) -> Option<Element> {
        match (base.as_constant(), as_line(exponent)?) {
            (Some(base), (step, offset)) if base != 0 && step.abs().max(offset.abs()) <= 1 << 10 => {
                Some(geometric((&base).pow(step)).scaled(&Fraction::constant(base.pow(offset))))
            }
            (_, (0, whole @ 0..=MAX_POWER)) => power(base, whole),
            (_, (0, whole)) if whole.abs() <= MAX_POWER => power(&self.reciprocal(base)?, -whole),
            _ => None,
        }
    }

    fn applied(&mut self, function: Function, arguments: &[Element]) -> Option<Element> {
        let (x, negative) = (&arguments[0], |element: &Element| element.scaled(&Fraction::constant(-1)));
        match function {
            Function::Factorial => self.factorial(as_line(x)?),
            Function::InverseFactorial => reciprocal(&self.factorial(as_line(x)?)?),
            Function::Binomial => self.binomial(x, &arguments[1]),
            Function::Harmonic => {
                let order = arguments
                    .get(1)
                    .map_or(Some((0, 1)), as_line)
                    .filter(|(step, order)| *step == 0 && (1..=MAX_POWER).contains(order))?;
                self.require(as_line(x)?, 0)?;
                harmonic(order.1, as_line(x)?)
            }
            Function::Floor => self.floor(x),
            Function::Ceil => self.floor(&negative(x)).map(|floor| negative(&floor)),
            Function::Abs => Some(if self.is_negative(x)? { negative(x) } else { x.clone() }),
            Function::Min | Function::Max => arguments[1..].iter().try_fold(x.clone(), |best, other| {
                Some(if self.is_negative(&best.minus(other))? == (function == Function::Max) {
                    other.clone()
                } else {
                    best
                })
            }),
            Function::Log | Function::Exp | Function::Sin | Function::Cos => None,
        }
    }

    fn structured(&mut self, term: &Term, at: Line) -> Option<Element> {
        if term.is_constant() {
            return self.evaluator.term(term, &mut Vec::new()).ok()?.exact().map(Element::constant);
        }
        if matches!(*term.form, Form::Over { .. }) {
            return None;
        }
        let parts = term.children().iter().map(|part| self.element(part, at)).collect::<Option<Vec<_>>>()?;
        self.spend(parts.iter().map(|part| part.terms().len()).product::<usize>() + 1)?;
        match &*term.form {
            Form::Index(_) => Some(line(at).into()),
            Form::Sum(_) => Some(parts.iter().fold(Element::default(), |sum, part| sum.plus(part))),
            Form::Product(_) => parts
                .iter()
                .try_fold(Element::constant(1), |product, part| Some(product.times(part)).filter(Element::is_small)),
            Form::Reciprocal(_) => self.reciprocal(&parts[0]),
            Form::Power(_) => self.power(&parts[0], &parts[1]),
            Form::Apply(function, _) => self.applied(*function, &parts),
            Form::Value(id, _) => self.value(*id, as_line(&parts[0])?),
            Form::Number(_) | Form::Constant(_) | Form::Over { .. } => None,
        }
    }

    /// A term in n, where n is step · m + offset.
    pub(crate) fn element(&mut self, term: &Term, at: Line) -> Option<Element> {
        if let Some(element) = self.structured(term, at) {
            return Some(element).filter(Element::is_small);
        }
        self.spend(1).filter(|()| !self.book.has_unknown(term))?;
        let n = term.number(at.0).times(&term.with(Form::Index(N))).shifted(at.1);
        let formula = match term.is_constant() {
            true if term.values().next().is_some() => Formula::Real(
                self.evaluator.term(term, &mut Vec::new()).ok()?.real(self.evaluator.arithmetic.precision),
            ),
            _ => self.book.inlined(&term.substituted(N, &n)),
        };
        let position = self.opaque.iter().position(|other| other.is_same(&formula)).unwrap_or(self.opaque.len());
        self.opaque.extend((position == self.opaque.len()).then_some(formula));
        Some(letter(Letter::Opaque(position)))
    }
}
