//! The values that the draws of one path can take, and what can be proved of all of them for large n.

use super::symbolic::{Atom, Monomial, Symbolic, settles};
use crate::term::{Index, N};
use malachite::Rational;
use malachite::base::num::basic::traits::Zero;

/// The ends may depend on n and on earlier draws. The last is never below the first less one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Range {
    pub(super) index: Index,
    pub(super) first: Symbolic,
    pub(super) last: Symbolic,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Region(pub(super) Vec<Range>);

/// Proves signs, and keeps the n from which all its proofs hold.
#[derive(Default)]
pub(super) struct Prover {
    pub(super) from: i64,
}

impl Prover {
    /// A bound below a value in which no floor and no power stands alone.
    fn smoothed(&mut self, value: &Symbolic) -> Symbolic {
        let mut term = |(monomial, c): (Monomial, Rational)| match (Vec::from_iter(&monomial).as_slice(), c > 0) {
            ([(Atom::Floor(of), 1)], true) if of.scaled(of.denominator()).is_whole() => {
                let gap = Symbolic::number(Rational::from(1) - Rational::from(1) / of.denominator());
                self.smoothed(&of.minus(&gap).scaled(c))
            }
            ([(Atom::Floor(of), 1)], is_positive) => self.smoothed(&of.shifted(-i64::from(is_positive)).scaled(c)),
            // Bernoulli's inequality, which holds for every whole exponent.
            ([(Atom::Power(base, exponent), 1)], true) if *base > 1 => {
                self.smoothed(&exponent.scaled(base - Rational::from(1)).shifted(1).scaled(c))
            }
            _ => Symbolic::term(monomial, c),
        };
        value.expanded().0.into_iter().map(&mut term).fold(Symbolic::default(), Symbolic::beside)
    }

    /// By putting each draw at its worse end, the last first.
    fn by_ends(&mut self, region: &Region, value: &Symbolic, is_strict: bool) -> Option<()> {
        let (value, Some((range, outer))) = (value.expanded(), region.0.split_last()) else {
            // A whole number that is above −1 is not negative.
            let (value, is_strict) =
                if value.is_whole() && !is_strict { (value.shifted(1), true) } else { (value.clone(), is_strict) };
            let coefficients =
                self.smoothed(&value).polynomial(N)?.iter().map(Symbolic::constant).collect::<Option<Vec<_>>>()?;
            let coefficients = if coefficients.is_empty() { vec![Rational::ZERO] } else { coefficients };
            self.from = self.from.max(settles(&coefficients, is_strict)?);
            return Some(());
        };
        let (outer, value) = (
            Region(outer.to_vec()),
            if value.polynomial(range.index).is_some() { value } else { self.smoothed(&value) },
        );
        // What is concave in a draw is least at one of its ends.
        let coefficients = value.polynomial(range.index)?;
        let is_concave = coefficients.len() <= 2 || (coefficients.len() == 3 && coefficients[2].constant()? < 0);
        let slope = coefficients.get(1).filter(|_| coefficients.len() == 2).and_then(Symbolic::constant);
        let ends = [(&range.first, true), (&range.last, false)]
            .into_iter()
            .filter(|(_, is_first)| slope.as_ref().is_none_or(|slope| (*slope > 0) == *is_first));
        let mut ends = ends.take(if coefficients.len() < 2 { 1 } else { 2 });
        (is_concave
            && ends.all(|(end, _)| {
                value.substituted(range.index, end).is_some_and(|own| self.holds(&outer, &own, is_strict))
            }))
        .then_some(())
    }

    fn by_factors(&mut self, region: &Region, monomial: &Monomial, c: &Rational, is_strict: bool) -> Option<()> {
        let mut is_positive = *c > 0;
        for (atom, power) in monomial {
            let (own, is_strict) = (Symbolic::from(atom.clone()), is_strict || *power < 0);
            let is_plain = matches!(atom, Atom::Power(..)) || (power % 2 == 0 && !is_strict);
            if !is_plain && self.attempt(|this| this.by_sum(region, &own.expanded(), is_strict)).is_none() {
                self.by_sum(region, &own.expanded().scaled(-1), is_strict)?;
                is_positive ^= power % 2 != 0;
            }
        }
        is_positive.then_some(())
    }

    fn by_sum(&mut self, region: &Region, value: &Symbolic, is_strict: bool) -> Option<()> {
        self.attempt(|this| this.by_ends(region, value, is_strict)).or_else(|| {
            let mut terms = value.0.iter().enumerate();
            let holds = |(position, (monomial, c)): (usize, (&Monomial, &Rational))| {
                self.by_factors(region, monomial, c, is_strict && position == 0).is_some()
            };
            (value.0.len() > 1 && terms.all(holds)).then_some(())
        })
    }

    /// A proof that fails leaves the bound as it was.
    fn attempt(&mut self, proof: impl FnOnce(&mut Self) -> Option<()>) -> Option<()> {
        let from = self.from;
        proof(self).or_else(|| {
            self.from = from;
            None
        })
    }

    /// Whether a value is sure to be positive, or not negative.
    pub(super) fn holds(&mut self, region: &Region, value: &Symbolic, is_strict: bool) -> bool {
        let by_factors = |this: &mut Self| {
            this.by_factors(
                region,
                value.0.keys().next().filter(|_| value.0.len() == 1)?,
                value.0.values().next()?,
                is_strict,
            )
        };
        self.attempt(by_factors).or_else(|| self.attempt(|this| this.by_sum(region, value, is_strict))).is_some()
    }

    /// A value as a quotient of polynomials whose divisor is sure to be positive: its numerator.
    fn numerator(&mut self, region: &Region, value: &Symbolic) -> Option<Symbolic> {
        let mut value = value.expanded();
        while let Some(atom) =
            value.0.keys().flatten().find(|(_, power)| **power < 0).map(|(atom, _)| Symbolic::from(atom.clone()))
        {
            let sign = [1, -1].into_iter().find(|&sign| self.holds(region, &atom.scaled(sign), true))?;
            value = value.distributed(&atom.scaled(sign)).expanded();
        }
        Some(value)
    }

    pub(super) fn is_at_most(&mut self, region: &Region, low: &Symbolic, high: &Symbolic) -> bool {
        self.numerator(region, &high.minus(low)).is_some_and(|gap| self.holds(region, &gap, false))
    }

    /// The parts of a region where a value is negative, and those where it is not.
    pub(super) fn split(&mut self, region: &Region, value: &Symbolic) -> Option<[Vec<Region>; 2]> {
        let value = self.numerator(region, value)?;
        let value = value.scaled(value.denominator());
        if self.holds(region, &value, false) {
            return Some([Vec::new(), vec![region.clone()]]);
        } else if self.holds(region, &value.scaled(-1), true) {
            return Some([vec![region.clone()], Vec::new()]);
        }
        let position = region.0.iter().rposition(|range| value.uses(range.index))?;
        let (outer, range, inner) =
            (Region(region.0[..position].to_vec()), &region.0[position], &region.0[position + 1..]);
        // The sign changes between the index before the bound and the bound.
        let (slope, rest) = value.line(range.index).filter(|_| value.is_whole())?;
        let root = rest.scaled(Rational::from(-1) / &slope);
        let bound = if slope > 0 { root.scaled(-1).floor().scaled(-1) } else { root.floor().shifted(1) };
        let mut parts = [Vec::new(), Vec::new()];
        let mut add = |outer: &Region, is_upper: bool, first: &Symbolic, last: &Symbolic| {
            let own = Range { index: range.index, first: first.clone(), last: last.clone() };
            let is_empty = last.minus(first).constant().is_some_and(|length| length < 0);
            parts[usize::from(is_upper == (slope > 0))]
                .extend((!is_empty).then(|| Region([&outer.0[..], &[own], inner].concat())));
        };
        let [below, others] = self.split(&outer, &bound.minus(&range.first))?;
        below.iter().for_each(|outer| add(outer, true, &range.first, &range.last));
        for outer in others {
            let [above, between] = self.split(&outer, &range.last.shifted(1).minus(&bound))?;
            above.iter().for_each(|outer| add(outer, false, &range.first, &range.last));
            for outer in between {
                add(&outer, false, &range.first, &bound.shifted(-1));
                add(&outer, true, &bound, &range.last);
            }
        }
        Some(parts)
    }
}
