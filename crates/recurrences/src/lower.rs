//! From rules to a system of equations: a convolution is a product, and a weight in n a derivative or an integral.
//!
//! Each step is right only for large n. Its first coefficients are then patched with the true ones, and the next few
//! must agree unpatched.

use crate::book::Book;
use crate::evaluate::Evaluator;
use crate::ring::element::{Element, Monomial, power, rising, substituted};
use crate::ring::{Ring, Values};
use crate::sums::Convolutions;
use crate::term::{Form, N, SequenceId, Term};
use luo_numbers::{Budget, Stop};
use luo_polynomials::{Fraction, past_whole_roots};
use luo_series::{Recurrence, Scaling, Table};
use luo_system::{Id, Node, System};
use malachite::base::num::arithmetic::traits::Factorial;
use malachite::{Natural, Rational};
use std::collections::HashMap;
use std::sync::Arc;

const MAX_PATCHED: usize = 1000;
const AGREEING: usize = 6;
/// No step looks further ahead than this.
const MAX_AHEAD: usize = 16;

/// The generating function of a sequence.
#[derive(Clone)]
pub struct Lowered {
    pub system: Arc<System>,
    pub root: Id,
    pub is_exponential: bool,
}

fn finished(system: &System, root: Id, is_exponential: bool) -> Lowered {
    let (system, roots) = system.simplified(&[root]);
    Lowered { system: Arc::new(system), root: roots[0], is_exponential }
}

pub(crate) fn of_recurrence(
    recurrence: &Recurrence,
    first: &[Rational],
    name: &str,
    budget: &Budget,
) -> Result<Option<Lowered>, Stop> {
    let mut system = System::default();
    let root = system.declare(Some(name.into()), format!("the generating function of {name}"));
    let known = system.polynomial(first.iter().cloned());
    let ruled = |system: &mut System, series: Id| {
        let mut term = |k: usize| {
            let power = system.z(k as u64);
            let shifted = system.product([power, series]);
            ((-1).into(), system.weighted(shifted, &recurrence.polynomials[k].clone().into()))
        };
        let terms: Vec<_> = (1..=recurrence.order()).map(&mut term).collect();
        let sum = system.linear(terms);
        system.weighted(sum, &Fraction::new(vec![1.into()], recurrence.polynomials[0].clone()))
    };
    let (rest, probe) = (ruled(&mut system, root), ruled(&mut system, known));
    let found = Table::new(Arc::new(system.clone()), vec![probe], Scaling::Plain).coefficients(
        &[0],
        &Vec::from_iter(0..first.len()),
        budget,
    )?;
    let patch = system.polynomial(first.iter().zip(&found[0]).map(|(wanted, found)| wanted - found));
    let definition = system.sum([patch, rest]);
    system.define(root, definition);
    Ok((first.len() <= MAX_PATCHED).then(|| finished(&system, root, false)))
}

struct Lowering<'a> {
    ring: Ring<'a>,
    book: Arc<Book>,
    system: System,
    /// The power of n! that divides the values: 0 or 1.
    scale: i64,
    unknowns: HashMap<SequenceId, Id>,
    pending: Vec<SequenceId>,
    /// The first coefficients up to here may be wrong until they are patched.
    unsure: usize,
}

impl Lowering<'_> {
    fn unknown(&mut self, id: SequenceId) -> Id {
        *self.unknowns.entry(id).or_insert_with(|| {
            self.pending.push(id);
            let name = &self.book[id].name;
            let kind = if self.scale == 1 { "exponential" } else { "ordinary" };
            self.system.declare(Some(name.clone()), format!("the {kind} generating function of {name}"))
        })
    }

    fn true_coefficient(&mut self, id: SequenceId, n: usize) -> Option<Rational> {
        let (start, span) = (self.book[id].start, self.book[id].span);
        let value = if (n as i64) < start {
            0.into()
        } else {
            self.ring.evaluator().value(id, n as i64, span).ok()?.exact()?
        };
        Some(if self.scale == 1 { value / Rational::from(Natural::factorial(n as u64)) } else { value })
    }

    /// The first coefficients of a series, with the true ones for the unknowns.
    fn coefficients(&mut self, series: Id, length: usize) -> Option<Vec<Rational>> {
        let (mut system, mut known) = (self.system.clone(), HashMap::new());
        for (id, unknown) in self.unknowns.clone() {
            let truth = (0..length + MAX_AHEAD).map(|n| self.true_coefficient(id, n)).collect::<Option<Vec<_>>>()?;
            known.insert(unknown, system.polynomial(truth));
        }
        let root = system.replaced(&[series], |_, id| known.get(&id).copied());
        let budget = &self.ring.evaluator().budget;
        Table::new(Arc::new(system), root, Scaling::Plain)
            .coefficients(&[0], &Vec::from_iter(0..length), budget)
            .ok()?
            .pop()
    }

    fn patched(&mut self, series: Id, least: i64, truth: impl Fn(&mut Self, usize) -> Option<Rational>) -> Option<Id> {
        let length = Some(self.unsure.max(self.ring.from.max(least).max(0) as usize) + 1)
            .filter(|length| *length <= MAX_PATCHED)?;
        let found = self.coefficients(series, length + AGREEING)?;
        let gaps = found
            .into_iter()
            .enumerate()
            .map(|(n, found)| Some(truth(self, n)? - found))
            .collect::<Option<Vec<_>>>()?;
        let patch = gaps[length..].iter().all(|gap| *gap == 0).then(|| self.system.polynomial(gaps))?;
        Some(self.system.sum([patch, series]))
    }

    /// The coefficient of degree n is that of degree n + ahead.
    fn shifted(&mut self, series: Id, ahead: i64) -> Option<Id> {
        let power = self.system.z(ahead.unsigned_abs());
        if ahead <= 0 {
            self.unsure = self.unsure.max(-ahead as usize);
            return Some(self.system.product([series, power]));
        }
        let first = self.coefficients(series, Some(ahead as usize).filter(|&ahead| ahead <= MAX_AHEAD / 4)?)?;
        let first = self.system.polynomial(first);
        let numerator = self.system.difference(series, first);
        Some(self.system.add(Node::Quotient { numerator, denominator: power }))
    }

    fn weighted(&mut self, series: Id, weight: &Fraction) -> Id {
        self.unsure = self.unsure.max(past_whole_roots(weight.below()).min(1 << 20) as usize);
        self.system.weighted(series, weight)
    }

    /// A term with no unknown. Its kernel must be that of a power of 1/(1 − cz), or of exp(cz).
    fn known(&mut self, monomial: &Monomial, c: &Fraction) -> Option<Id> {
        let term = Element::term(monomial.clone(), c.clone());
        let size = |(_, own): &(i64, Element)| own.only().map(|(_, c)| 2 * c.below().len() + c.above().len());
        let (ahead, simplest) = [0, -1, 1, -2, 2, -3, 3]
            .into_iter()
            .filter_map(|ahead| Some((ahead, substituted(&term, (1, -ahead))?)))
            .min_by_key(size)?;
        let ((monomial, c), z) =
            (simplest.only().filter(|(monomial, _)| monomial.letters.is_empty())?, self.system.z(1));
        let scaled = self.system.scale(monomial.base.clone(), z);
        let series = match Vec::from_iter(&monomial.rising)[..] {
            [] => self.system.inverse(scaled),
            [(one, -1)] if *one == 1 => self.system.exp(scaled),
            [(alpha, 1), (one, -1)] if *one == 1 => {
                let logarithm = self.system.log(scaled);
                let exponent = self.system.scale(alpha.clone(), logarithm);
                self.system.exp(exponent)
            }
            _ => return None,
        };
        let series = self.weighted(series, c);
        self.shifted(series, ahead)
    }

    /// The series of a factor times a term, at large n.
    fn series(&mut self, term: &Term, factor: &Element) -> Option<Id> {
        let mut parts = Vec::new();
        for (coefficient, core) in self.book.summands(term)? {
            let coefficient = self.ring.element(&coefficient, (1, 0))?.times(factor);
            match core.as_ref().map(|core| (core, &*core.form)) {
                None => {
                    for (monomial, c) in coefficient.terms() {
                        parts.push(self.known(monomial, c)?);
                    }
                }
                Some((_, Form::Value(id, index))) => {
                    let (1, ahead) = index.line(N)? else { return None };
                    let weight =
                        coefficient.times(&power(&rising(&1.into(), (1, ahead))?, self.scale)?).as_fraction()?;
                    let unknown = self.unknown(*id);
                    let shifted = self.shifted(unknown, ahead)?;
                    parts.push(self.weighted(shifted, &weight));
                }
                Some((sum, _)) => {
                    let Convolutions { products, least } =
                        Convolutions::of(sum).filter(|found| found.least.iter().all(|least| *least >= 0))?;
                    for [outer, left, right] in products {
                        let weight = coefficient.times(&self.ring.element(&outer, (1, 0))?).as_fraction()?;
                        let factors = [self.exact(&left, least[0])?, self.exact(&right, least[1])?];
                        let product = self.system.product(factors);
                        parts.push(self.weighted(product, &weight));
                    }
                }
            }
        }
        Some(self.system.sum(parts))
    }

    /// The series whose coefficients are a term from some index on, and 0 before.
    fn exact(&mut self, term: &Term, least: i64) -> Option<Id> {
        let series = self.series(term, &Element::constant(1))?;
        self.patched(series, least, |this, n| match n as i64 {
            n if n < least => Some(0.into()),
            n => this.ring.evaluator().term(term, &mut vec![(N, n)]).ok()?.exact(),
        })
    }

    fn definition(&mut self, id: SequenceId) -> Option<Id> {
        let book = self.book.clone();
        let (rule, (_, shift)) = book[id].rule((1, 0))?;
        let difference = rule.peeled.substituted(N, &rule.left.with(Form::Index(N)).shifted(shift));
        let is_own =
            |core: &Term| matches!(&*core.form, Form::Value(own, index) if *own == id && index.line(N) == Some((1, 0)));
        let (mut slope, mut rest) = (Element::default(), Vec::new());
        for (coefficient, core) in book.summands_with(&difference, &is_own)? {
            match core {
                Some(core) if is_own(&core) => slope = slope.minus(&self.ring.element(&coefficient, (1, 0))?),
                core => rest.push(core.map_or(coefficient.clone(), |core| coefficient.times(&core))),
            }
        }
        let factor = self.ring.reciprocal(&slope)?.times(&power(&rising(&1.into(), (1, 0))?, -self.scale)?);
        let series = self.series(&difference.with(Form::Sum(rest)), &factor)?;
        self.patched(series, book[id].ruled_from().max(rule.from.max(0) + rule.offset), |this, n| {
            this.true_coefficient(id, n)
        })
    }
}

/// The ordinary generating function of a sequence, or else its exponential one.
pub(crate) fn lower(evaluator: &mut Evaluator, id: SequenceId) -> Option<Lowered> {
    [0, 1].into_iter().find_map(|scale| {
        let ring = Ring::new(evaluator, Values::Kept(&|_, _| None));
        let (book, system) = (ring.book.clone(), System::default());
        let mut lowering =
            Lowering { ring, book, system, scale, unknowns: HashMap::new(), pending: Vec::new(), unsure: 0 };
        let root = lowering.unknown(id);
        while let Some(id) = lowering.pending.pop() {
            let definition = lowering.definition(id).filter(|_| lowering.book[id].start >= 0)?;
            lowering.system.define(lowering.unknowns[&id], definition);
        }
        Some(finished(&lowering.system, root, scale == 1))
    })
}
