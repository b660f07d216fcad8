//! Sums over draws, innermost first. Each is closed, or becomes a sum whose only free index is one end, so that all
//! the values up to n take no more than n² steps.

use super::region::{Range, Region};
use super::symbolic::{Atom, Monomial, Symbolic};
use crate::book::{Book, Entry, Origin, Rule};
use crate::term::{Index, N};
use luo_parser::Span;
use malachite::Rational;

fn sum(index: Index, body: Symbolic, first: &Symbolic, last: &Symbolic) -> Symbolic {
    let Some((monomial, c)) = body.0.first_key_value() else { return body };
    let is_common =
        |(atom, power): &(Atom, i64)| !atom.uses(index) && body.0.keys().all(|own| own.get(atom) == Some(power));
    let outer = Symbolic::term(monomial.clone().into_iter().filter(is_common).collect(), c.clone());
    outer.distributed(
        &Atom::Sum(index, Box::new([body.distributed(&outer.pow(-1)), first.expanded(), last.expanded()])).into(),
    )
}

/// Σ kᵈ over 0 ≤ k < x, by Stirling's numbers: the sum of a falling power is the next one.
fn power_sum(degree: usize, x: &Symbolic, falling: impl Fn(usize, &Symbolic) -> Symbolic) -> Symbolic {
    let mut stirling = vec![Rational::from(1)];
    for _ in 0..degree {
        let at = |k: usize| {
            stirling.get(k).map_or(0.into(), |own| own * Rational::from(k))
                + k.checked_sub(1).map_or(0.into(), |k| stirling[k].clone())
        };
        stirling = (0..=stirling.len()).map(at).collect();
    }
    stirling.into_iter().enumerate().fold(Symbolic::default(), |sum, (k, c)| sum.plus(&falling(k, x).scaled(c)))
}

fn falling(count: usize, x: &Symbolic) -> Symbolic {
    (0..count as i64).fold(Symbolic::number(1), |product, k| product.times(&x.shifted(-k)))
}

/// The sum of a polynomial over a range.
pub(super) fn closed(body: &Symbolic, Range { index, first, last }: &Range) -> Option<Symbolic> {
    let below = |degree: usize, x: &Symbolic| {
        power_sum(degree, x, |k, x| falling(k + 1, x).scaled(Rational::from_unsigneds(1, k + 1)))
    };
    let term = |(degree, c): (usize, &Symbolic)| {
        c.distributed(&below(degree, &last.shifted(1)).minus(&below(degree, first)).grouped())
    };
    Some(body.polynomial(*index)?.iter().enumerate().map(term).fold(Symbolic::default(), Symbolic::beside))
}

/// Sums the draws of a path out.
pub(super) struct Summer<'a> {
    pub(super) book: &'a mut Book,
    /// The draws that are binomial, each with its trials, its chance, and the weight that says so.
    pub(super) binomials: &'a [(Index, Symbolic, Rational, Symbolic)],
    /// The least index of each sequence of moments.
    pub(super) start: i64,
    /// Whether the sums are to be computed, and not only read.
    pub(super) is_for_work: bool,
    pub(super) span: Span,
}

impl Summer<'_> {
    /// The mean of a polynomial over a whole binomial law, from its factorial moments.
    fn by_moments(&self, term: &Symbolic, range: &Range) -> Option<Symbolic> {
        let (_, trials, chance, weight) = self.binomials.iter().find(|own| own.0 == range.index)?;
        let coefficients = term
            .distributed(&weight.pow(-1))
            .polynomial(range.index)
            .filter(|_| range.first.is_zero() && range.last.minus(trials).is_zero())?;
        let moment = |k: usize, x: &Symbolic| falling(k, x).times(&Symbolic::number(chance.clone()).pow(k as i64));
        let term = |(degree, c): (usize, &Symbolic)| c.distributed(&power_sum(degree, trials, moment));
        Some(coefficients.iter().enumerate().map(term).fold(Symbolic::default(), Symbolic::beside))
    }

    /// A term and its range, in the index of its first value.
    fn recentred(term: &Symbolic, range: &Range) -> Option<(Symbolic, Range)> {
        let line = |atom: &Atom| {
            if let Atom::Value(_, at) = atom {
                at.line(range.index).filter(|(slope, _)| *slope == 1 || *slope == -1)
            } else {
                None
            }
        };
        let (slope, rest) =
            term.0.keys().flat_map(Monomial::keys).filter_map(line).max_by_key(|(slope, _)| slope.clone())?;
        let at = |end: &Symbolic| end.scaled(slope.clone()).plus(&rest);
        let (first, last) =
            if slope == 1 { (at(&range.first), at(&range.last)) } else { (at(&range.last), at(&range.first)) };
        let term = term.substituted(range.index, &Symbolic::index(range.index).minus(&rest).scaled(slope))?;
        Some((term, Range { index: range.index, first, last }))
    }

    /// Σ of a monomial with two values from a constant up, as a sequence of the end of its range.
    fn convolution(&mut self, monomial: Monomial, range: &Range) -> Option<Symbolic> {
        let own = self.book.fresh_index("j");
        let moved = |(atom, power): (Atom, i64)| match atom {
            Atom::Value(id, at) if at.line(range.index)?.0 == -1 => {
                let gap = at.plus(&Symbolic::index(range.index)).minus(&range.last).constant()?;
                Some((
                    Atom::Value(id, Symbolic::index(N).minus(&Symbolic::index(own)).plus(&Symbolic::number(gap))),
                    power,
                ))
            }
            Atom::Value(id, at) => Some((
                Atom::Value(
                    id,
                    Symbolic::index(own).plus(&Symbolic::number(at.minus(&Symbolic::index(range.index)).constant()?)),
                ),
                power,
            )),
            Atom::Index(_) => Some((Atom::Index(own), power)),
            _ => None,
        };
        let (body, id) =
            (Symbolic::term(monomial.into_iter().map(moved).collect::<Option<_>>()?, 1), self.book.entries.len());
        // One more than the end, since an empty range may end at −1.
        let start = i64::try_from(&range.first.constant()?).ok().filter(|first| *first >= 0)?;
        let right = sum(own, body, &Symbolic::number(start), &Symbolic::index(N))
            .substituted(N, &Symbolic::index(N).shifted(-1))?;
        self.book.entries.push(Entry {
            rules: vec![Rule::plain(id, right.written(self.span))],
            ..Entry::new("pairs", self.span, Origin::Inner)
        });
        Some(Atom::Value(id, range.last.shifted(1)).into())
    }

    /// One monomial of a term in the index of its first value.
    fn for_work(&mut self, monomial: Monomial, c: Rational, range: &Range, is_outermost: bool) -> Symbolic {
        let (inner, outer): (Monomial, Monomial) = monomial.into_iter().partition(|(atom, _)| atom.uses(range.index));
        let (body, outer) = (Symbolic::term(inner.clone(), 1), Symbolic::term(outer, c));
        let is_alone = !body.has(&|atom| matches!(atom, Atom::Index(other) if *other != range.index));
        let is_polynomial =
            inner.iter().all(|(atom, power)| *power > 0 && matches!(atom, Atom::Index(_) | Atom::Value(..)));
        let is_plain =
            inner.keys().all(|atom| !matches!(atom, Atom::Value(_, at) if *at != Symbolic::index(range.index)));
        let start = Symbolic::number(self.start);
        let total = match range.first.constant() {
            None if is_polynomial && is_plain => sum(range.index, body.clone(), &start, &range.last).minus(&sum(
                range.index,
                body,
                &start,
                &range.first.shifted(-1),
            )),
            _ if is_outermost || is_alone || !is_polynomial => sum(range.index, body, &range.first, &range.last),
            _ => self.convolution(inner, range).unwrap_or_else(|| sum(range.index, body, &range.first, &range.last)),
        };
        outer.distributed(&total)
    }

    fn over(&mut self, body: &Symbolic, range: &Range, is_outermost: bool) -> Option<Symbolic> {
        if let Some(length @ ..=1) =
            range.last.minus(&range.first).constant().and_then(|length| i64::try_from(&length).ok())
        {
            return (0..=length).try_fold(Symbolic::default(), |all, k| {
                Some(all.beside(body.substituted(range.index, &range.first.shifted(k))?))
            });
        }
        let (mut known, mut open) = (Symbolic::default(), Vec::<(Range, Symbolic)>::new());
        for (monomial, c) in body.0.clone() {
            let term = Symbolic::term(monomial, c);
            let is_binomial = term.has(&|atom| matches!(atom, Atom::Binomial(..)) && atom.uses(range.index));
            if let Some(total) = closed(&term, range).or_else(|| self.by_moments(&term, range)) {
                known = known.beside(total);
                continue;
            }
            let (term, own) = Self::recentred(&term, range).unwrap_or((term, range.clone()));
            if self.is_for_work && !is_binomial {
                for (monomial, c) in term.expanded_if(&|group| group.uses(range.index)).0 {
                    known = known.beside(self.for_work(monomial, c, &own, is_outermost));
                }
            } else if let Some((_, terms)) = open.iter_mut().find(|(other, _)| *other == own) {
                *terms = std::mem::take(terms).beside(term);
            } else {
                open.push((own, term));
            }
        }
        Some(open.into_iter().fold(known, |all, (own, terms)| all.beside(sum(own.index, terms, &own.first, &own.last))))
    }

    /// `None` if a term has no value at the end of a range.
    pub(super) fn total(&mut self, body: &Symbolic, Region(ranges): &Region) -> Option<Symbolic> {
        ranges
            .iter()
            .enumerate()
            .try_rfold(body.clone(), |body, (position, range)| self.over(&body, range, position == 0))
    }
}
