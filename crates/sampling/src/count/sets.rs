//! Counts of unlabelled sets, by the size and number of their largest elements.

use super::{Addend, Counter, Tier};
use crate::Outcome;
use crate::grammar::{Class, Node};
use crate::number::{Number, Rough};
use luo_parser::{Diagnostic, Kind};
use malachite::Rational;

/// A difference whose terms cancel is worked out exactly up to this size.
const LAST_EXACT: usize = 300;

impl Counter<'_> {
    fn unfit<T>(&mut self) -> Outcome<T> {
        self.has_unfit_set = true;
        Err(Diagnostic::new(Kind::Unsupported, "the elements of this set cannot be drawn freely"))
    }

    /// No count may be negative, since errors are relative.
    pub(super) fn difference<N: Tier>(&mut self, node: Node, [a, b]: [Node; 2], n: usize) -> Outcome<N> {
        match self.count::<N>(a, n)?.minus(&self.count(b, n)?) {
            Some(difference) => Ok(difference),
            None if n > LAST_EXACT => self.unfit(),
            None => self
                .count::<Rational>(node, n)
                .and_then(|exact| if exact < 0 { self.unfit() } else { Ok(N::rational(&exact)) }),
        }
    }

    /// Free elements must differ at least about once in a thousand tries.
    pub(super) fn check_acceptance(&mut self, sets: Node, free: Node, n: usize) -> Outcome<()> {
        let sets = self.count::<Rough>(sets, n)?.times(&Rough::integer(n as u64));
        if !sets.is_zero() && self.count::<Rough>(free, n)?.minus(&sets).is_some() { self.unfit() } else { Ok(()) }
    }

    pub(super) fn set_terms<N: Tier>(
        &mut self,
        family: usize,
        state: usize,
        below: usize,
        n: usize,
    ) -> Outcome<Vec<Addend>> {
        let (element, mut terms) = (self.grammar.element(family).1, Vec::new());
        if n == 0 {
            let most = if self.grammar.least(element) == 0 { usize::MAX } else { 0 };
            for card in 0..=most {
                let Some(next) = self.grammar.after(family, state, card) else { break };
                if !self.has_distinct::<N>(family, 0, card)? {
                    break;
                }
                let term = Addend::Largest { family, size: 0, card, rest: None };
                terms.extend(self.grammar.accepts(family, next).then_some(term));
            }
        } else if below == 0 {
            let sizes = self.support::<N>(element, n - 1)?;
            for size in (sizes.start.max(1)..sizes.end).chain([n]) {
                self.largest::<N>(family, state, size, 1, n, &mut terms)?;
            }
        } else if below > 1 {
            self.largest::<N>(family, state, below - 1, 0, n, &mut terms)?;
        }
        Ok(terms)
    }

    /// The terms with `fewest` or more elements of this size, and none larger.
    fn largest<N: Tier>(
        &mut self,
        family: usize,
        state: usize,
        size: usize,
        fewest: usize,
        n: usize,
        terms: &mut Vec<Addend>,
    ) -> Outcome<()> {
        for card in fewest..=n / size {
            let Some(next) = self.grammar.after(family, state, card) else { break };
            let left = n - card * size;
            let rest = self.grammar.set_below(family, next, if left < size { 0 } else { size });
            // The elements of size n may not be counted yet, unless one of them can make a set of size n.
            if size == n && card == 1 && self.count::<N>(rest, 0)?.is_zero() {
                continue;
            }
            if !self.has_distinct::<N>(family, size, card)? {
                break;
            }
            terms.push(Addend::Largest { family, size, card, rest: Some(rest) });
        }
        Ok(())
    }

    fn has_distinct<N: Tier>(&mut self, family: usize, size: usize, card: usize) -> Outcome<bool> {
        let distinct = self.grammar.distinct(family, size);
        Ok(!self.count::<N>(distinct, card)?.is_zero())
    }

    /// The elementary symmetric function of the weights of the objects of one size, by Newton's identity
    /// m e(m) = Σ ± p(k) e(m − k). Its terms cancel only when the objects are few, and exact numbers are then small.
    pub(super) fn distinct<N: Tier>(&mut self, node: Node, element: Class, size: usize, card: usize) -> Outcome<N> {
        if card == 0 {
            return Ok(N::integer(1));
        }
        let mut by_sign = [Vec::new(), Vec::new()];
        for k in 1..=card {
            let powers = self.grammar.class(self.grammar.raised(element, k as u64));
            by_sign[k % 2].push(self.count::<N>(powers, size)?.times(&self.count(node, card - k)?));
        }
        // An exact term takes a greatest common divisor.
        self.work += card as u64 * (200 + by_sign[1][0].bytes().unwrap_or(0).pow(2) / 8);
        Ok(match N::total(&by_sign[1]).minus(&N::total(&by_sign[0])) {
            Some(difference) => difference.over(&N::integer(card as u64)),
            None => N::rational(&self.count::<Rational>(node, card)?),
        })
    }
}
