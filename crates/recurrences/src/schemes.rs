//! Puts the rules of a sequence in the shapes that the methods of expansion take.

use crate::closed::Closed;
use crate::evaluate::Evaluator;
use crate::ring::element::{Element, Line, Monomial, geometric, line, reciprocal, rising};
use crate::ring::written::written;
use crate::ring::{Ring, Values, eliminate, has_value, only_value};
use crate::sums::Convolutions;
use crate::term::{Form, N, SequenceId};
use luo_asymptotics::{BinomialPart, Half, Halves, Scheme, Shape};
use luo_notation::Formula;
use luo_polynomials::Fraction;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;
use std::collections::{BTreeMap, HashMap};

/// The roundings of a recurrence must all repeat within this many sizes.
const MAX_MODULUS: i64 = 360;

/// Σ coefficient · a(index) + rest = 0.
struct Reading {
    coefficients: BTreeMap<Line, Element>,
    rest: Element,
}

/// The rule for the indices of one class, if it is linear in the sequence and has no other unknown.
fn reading(ring: &mut Ring, id: SequenceId, at: Line) -> Option<Reading> {
    let (with, rest) = ring.rule(id, at)?.partition(has_value);
    let mut coefficients = BTreeMap::<Line, Element>::new();
    for (monomial, c) in with.terms() {
        let (_, index, other) = only_value(monomial).filter(|(own, ..)| *own == id)?;
        let sum = coefficients.entry(index).or_default();
        *sum = sum.plus(&Element::term(other, c.clone()));
    }
    Some(Reading { coefficients, rest })
}

fn negative(element: &Element) -> Element {
    element.scaled(&Fraction::constant(-1))
}

fn linear(ring: &mut Ring, id: SequenceId) -> Option<Shape> {
    let Reading { coefficients, rest } = reading(ring, id, (1, 0))?;
    let (&(1, lowest), &(1, 0)) = (coefficients.first_key_value()?.0, coefficients.last_key_value()?.0) else {
        return None;
    };
    let formula = |element: &Element| written(element, &line((1, 0)), &ring.opaque);
    let coefficients: Vec<Formula> = (0..=Some(-lowest).filter(|order| *order < 1000)?)
        .map(|k| coefficients.get(&(1, -k)).map_or(Formula::exact(0), formula))
        .collect();
    Some(match (&coefficients[..], formula(&negative(&rest))) {
        ([only], toll) if only.is(1) => Shape::Explicit(toll),
        ([only], toll) => Shape::Explicit(Formula::product([toll, only.clone().below_a_bar()])),
        (_, toll) => Shape::Linear { coefficients, toll },
    })
}

/// One class of the recurrence of (n + shift)^power · a(n), if its weights are constant.
fn halves(
    Reading { coefficients, rest }: &Reading,
    at: Line,
    (shift, power): (i64, i64),
    opaque: &[Formula],
) -> Option<Halves> {
    let factor = |(step, offset): Line| line((step, offset + shift)).pow(power);
    let scale = negative(&reciprocal(coefficients.get(&at)?)?).scaled(&factor(at)?);
    let part = |(&index, c): (&Line, &Element)| {
        let (weight, ratio) =
            (c.times(&scale).scaled(&factor(index)?.recip()?).as_constant()?, Rational::from_signeds(index.0, at.0));
        (ratio < 1).then(|| Half { weight, shift: Rational::from(index.1) - &ratio * Rational::from(at.1), ratio })
    };
    let parts = coefficients.iter().filter(|(index, _)| **index != at).map(part).collect::<Option<_>>()?;
    let m = Fraction::affine(&Rational::from_signeds(1, at.0), &Rational::from_signeds(-at.1, at.0));
    Some(Halves { parts, toll: written(&rest.times(&scale), &m, opaque) })
}

fn halving(ring: &mut Ring, id: SequenceId, modulus: i64) -> Option<Shape> {
    let readings = (0..modulus).map(|residue| reading(ring, id, (modulus, residue))).collect::<Option<Vec<_>>>()?;
    let mut factors = [(0, 0)].into_iter().chain([1, 0, 2, -1].into_iter().flat_map(|shift| [(shift, 1), (shift, -1)]));
    factors.find_map(|factor| {
        let classes = (0..).zip(&readings).map(|(residue, own)| halves(own, (modulus, residue), factor, &ring.opaque));
        Some(Shape::Halving { classes: classes.collect::<Option<_>>()?, factor })
    })
}

/// c · xᵏ/(k + s)!, as (c, x, s).
fn exponential_term(monomial: &Monomial, c: &Fraction) -> Option<(Rational, Rational, i64)> {
    let whole = Element::term(Monomial { base: 1.into(), ..monomial.clone() }, c.clone())
        .times(&rising(&1.into(), (1, -c.degree()))?);
    Some((whole.as_constant()?, monomial.base.clone(), -c.degree())).filter(|(_, base, _)| *base > 0)
}

/// Σ xᵏ yʲ a(k + t)/((k + s)! (j + s′)!) over k + j = n is a mean over n + s + s′ trials, times (x + y)^trials/trials!.
fn binomial_part(
    own: (&Monomial, &Fraction),
    other: (&Monomial, &Fraction),
    id: SequenceId,
) -> Option<(Element, Rational, i64, i64)> {
    let (_, (1, ahead), kernel) = only_value(own.0).filter(|(sequence, ..)| *sequence == id)? else { return None };
    let ((c, x, s), (d, y, other_s)) = (exponential_term(&kernel, own.1)?, exponential_term(other.0, other.1)?);
    let (total, more) = (&x + &y, s + other_s);
    let constant = c * d * (&total).pow(more) * (&x).pow(-s) * y.pow(-other_s);
    let weight = geometric(total.clone())
        .times(&reciprocal(&rising(&1.into(), (1, more))?)?)
        .scaled(&Fraction::constant(constant));
    Some((weight, x / total, -more, ahead - s))
}

fn binomial(ring: &mut Ring, id: SequenceId) -> Option<Shape> {
    let book = ring.book.clone();
    let (rule, (_, shift)) = book[id].rule((1, 0))?;
    let difference = rule.peeled.substituted(N, &rule.left.with(Form::Index(N)).shifted(shift));
    let (mut own, mut toll, mut negligible, mut parts) =
        (Element::default(), Element::default(), Vec::new(), Vec::new());
    for (coefficient, core) in book.summands(&difference)? {
        let coefficient = ring.element(&coefficient, (1, 0))?;
        match core.as_ref().map(|core| (core, &*core.form)) {
            None => toll = toll.minus(&coefficient),
            Some((_, Form::Value(sequence, index))) if *sequence == id => match index.line(N)? {
                (1, 0) => own = own.plus(&coefficient),
                _ => negligible.push(coefficient),
            },
            Some((value, Form::Value(..))) => {
                toll = toll.minus(
                    &coefficient.times(
                        &ring
                            .element(value, (1, 0))
                            .filter(|known| !known.terms().any(|(monomial, _)| has_value(monomial)))?,
                    ),
                );
            }
            Some((sum, _)) => {
                for factors in Convolutions::of(sum)?.products {
                    let [outer, left, right] = factors.each_ref().map(|factor| ring.element(factor, (1, 0)));
                    let (outer, left, right) = (negative(&outer?.times(&coefficient)), left?, right?);
                    for (a, b) in left.terms().flat_map(|a| right.terms().map(move |b| (a, b))) {
                        if has_value(a.0) || has_value(b.0) {
                            let (weight, chance, lag, shift) =
                                binomial_part(a, b, id).or_else(|| binomial_part(b, a, id))?;
                            parts.push((weight.times(&outer), chance, lag, shift));
                        } else {
                            toll = toll.plus(&outer.times(&plain_sum(a, b)?));
                        }
                    }
                }
            }
        }
    }
    let formula = |element: &Element| written(element, &line((1, 0)), &ring.opaque);
    let parts: Vec<_> = parts
        .into_iter()
        .map(|(weight, chance, lag, shift)| BinomialPart { weight: formula(&weight), chance, lag, shift })
        .collect();
    let negligible = negligible.iter().map(formula).collect();
    (!parts.is_empty()).then(|| Shape::Binomial { own: formula(&own), parts, negligible, toll: formula(&toll) })
}

/// The convolution of two polynomials times xᵏ/k! and yʲ/j!, up to its first and last terms. Each is a sum of xᵏ/(k − i)!.
fn plain_sum(left: (&Monomial, &Fraction), right: (&Monomial, &Fraction)) -> Option<Element> {
    let falling = |(monomial, c): (&Monomial, &Fraction)| {
        let (mut rest, mut terms) = (c.clone(), Vec::new());
        let is_exponential =
            Vec::from_iter(&monomial.rising) == [(&1.into(), &-1)] && monomial.letters.is_empty() && monomial.base > 0;
        while let Some(leading) = rest.above().last().filter(|_| terms.len() < 32) {
            let (c, s) = (Rational::from_integers_ref(leading, rest.below().last()?), -rest.degree());
            let term = rising(&1.into(), (1, 0))?.times(&reciprocal(&rising(&1.into(), (1, s))?)?).as_fraction()?;
            rest = rest.minus(&term.times(&Fraction::constant(c.clone())));
            terms.push((c * (&monomial.base).pow(-s), s));
        }
        (is_exponential && rest.is_zero()).then_some(terms)
    };
    let (total, others, mut sum) = (&left.0.base + &right.0.base, falling(right)?, Element::default());
    for (c, s) in falling(left)? {
        for (d, other) in &others {
            let constant = Fraction::constant(&c * d * (&total).pow(s + other));
            sum = sum.plus(
                &geometric(total.clone()).times(&reciprocal(&rising(&1.into(), (1, s + other))?)?).scaled(&constant),
            );
        }
    }
    Some(sum)
}

/// The recurrence that is left when the other sequences are eliminated, where it has a toll.
fn eliminated(evaluator: &mut Evaluator, id: SequenceId) -> Option<(Shape, i64)> {
    let mut ring = Ring::new(evaluator, Values::Ruled);
    let relation = eliminate(&mut ring, id).filter(|relation| !relation.toll.is_zero())?;
    let order = relation.polynomials.len() as i64 - 1;
    let m = line((1, -order));
    let mut coefficients: Vec<Formula> =
        relation.polynomials.into_iter().map(|p| written(&Fraction::from(p).into(), &m, &[])).collect();
    coefficients.truncate(coefficients.iter().rposition(|c| !c.is(0))? + 1);
    Some((Shape::Linear { coefficients, toll: written(&relation.toll, &m, &ring.opaque) }, ring.from + order))
}

/// The schemes that a sequence has, given the closed forms of some that it uses.
pub(crate) fn schemes(
    evaluator: &mut Evaluator,
    id: SequenceId,
    closed: &HashMap<SequenceId, Closed>,
    constant_bits: u64,
) -> Vec<Scheme> {
    let (book, mut found) = (evaluator.book.clone(), Vec::new());
    let known = |other: SequenceId, at: Line| closed.get(&other)?.at(at);
    let mut attempt = |modulus: i64, read: &dyn Fn(&mut Ring) -> Option<Shape>| {
        let mut ring = Ring::new(evaluator, Values::Kept(&known));
        read(&mut ring).map(|shape| (shape, ring.from.saturating_mul(modulus)))
    };
    found.extend(attempt(1, &|ring| linear(ring, id)));
    if found.is_empty() && book.is_rough() {
        found.extend((2..=MAX_MODULUS).find_map(|modulus| attempt(modulus, &|ring| halving(ring, id, modulus))));
    }
    found.extend(attempt(1, &|ring| binomial(ring, id)));
    found.extend(eliminated(evaluator, id));
    let least = closed.values().map(|closed| closed.from as i64).fold(book[id].ruled_from(), i64::max);
    found
        .into_iter()
        .map(|(shape, from)| Scheme { shape, from: from.max(least).max(0) as u64, constant_bits })
        .collect()
}
