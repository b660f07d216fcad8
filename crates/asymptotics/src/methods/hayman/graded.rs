//! Laplace's series as a list of corrections. Means and variances are worked out correction by correction, so that
//! what cancels is not shown, and neither is what the error swallows.

use super::far::Far;
use super::fractions::{inverse, lowest};
use super::leading::Orders;
use super::polynomial::{Atom, Polynomial, Powers, exponent_of, times};
use crate::failure::Outcome;
use crate::laplace::Ring;
use luo_numbers::{Budget, Real};
use std::collections::BTreeMap;
use std::rc::Rc;

/// The most terms of the geometric series of an inverse.
const MAX_GEOMETRIC: i64 = 8;

/// The logarithm of a ratio so small, far out, that no constant factor explains it.
const VANISHING: f64 = -25.0;

#[derive(Clone)]
pub(super) struct Graded {
    /// The main term, and then the corrections.
    pub(super) grades: Vec<Polynomial>,
    /// The size of the main term, and of what the corrections leave out.
    pub(super) first: Powers,
    pub(super) error: Powers,
}

pub(super) struct Arithmetic<'a> {
    far: &'a Far,
    /// Whether to drop what the error swallows.
    is_brief: bool,
    has_finite_radius: bool,
    orders: Option<Orders<'a>>,
    budget: &'a Budget,
    /// The sums that have been divided by, each with its largest monomial.
    bases: Vec<(Rc<Polynomial>, Powers)>,
}

impl<'a> Arithmetic<'a> {
    pub(super) fn new(far: &'a Far, below: Option<&Real>, is_brief: bool, budget: &'a Budget) -> Self {
        Self {
            far,
            is_brief,
            has_finite_radius: below.is_some(),
            orders: Orders::new(far, below),
            budget,
            bases: Vec::new(),
        }
    }

    fn exact_inverse(&mut self, p: &Polynomial) -> Polynomial {
        let (inverse, base) = inverse(&lowest(p));
        if let Some(base) = base.filter(|base| self.bases.iter().all(|(known, _)| known != base)) {
            self.bases.push((base.clone(), self.far.largest(&base)));
        }
        inverse
    }

    /// 1/p, up to a relative error. The terms of p that are exponentially smaller leave the denominator by a geometric
    /// series, if a short one does.
    pub(super) fn inverse(&mut self, p: &Polynomial, relative: &Powers) -> Polynomial {
        let largest = self.far.largest(p);
        let top: Polynomial =
            p.0.clone().into_iter().filter(|(powers, _)| exponent_of(powers) == exponent_of(&largest)).collect();
        let rest = top.minus(p);
        let ratio = times(&self.far.largest(&rest), &largest, -1);
        let is_short = self.far.compare(&times(&Powers::new(), &ratio, MAX_GEOMETRIC), relative).is_le();
        if !self.is_brief
            || rest.0.is_empty()
            || !is_short
            || self.far.value(&exponent_of(&ratio)).re.to_f64() > VANISHING
        {
            return self.exact_inverse(p);
        }
        let inverse = self.exact_inverse(&top);
        let (ratio, one) = (rest.mul(&inverse), Polynomial::constant(1));
        (1..MAX_GEOMETRIC).fold(one.clone(), |sum, _| one.add(&self.above(sum.mul(&ratio), relative))).mul(&inverse)
    }

    /// Without the monomials that are no larger than an error.
    pub(super) fn above(&self, mut p: Polynomial, error: &Powers) -> Polynomial {
        if !self.is_brief {
            return p;
        }
        p.0.retain(|powers, _| {
            if !self.has_finite_radius {
                return self.far.compare(&self.size(powers), error).is_gt();
            }
            // Here r tends to a constant, and a logarithm is never large enough to tell from one.
            let mut ratio = times(powers, error, -1);
            ratio.remove(&Atom::R);
            !ratio.is_empty() && self.far.log_modulus(&ratio).to_f64() > VANISHING
        });
        p
    }

    /// A monomial with each divisor replaced by its largest term, whose coefficient would blur a comparison.
    fn size(&self, powers: &Powers) -> Powers {
        let mut size = powers.clone();
        for (base, largest) in &self.bases {
            let power = size.remove(&Atom::Base(base.clone())).unwrap_or(0);
            size = times(&size, largest, power);
        }
        size
    }

    fn larger(&self, a: Powers, b: Powers) -> Powers {
        if self.far.compare(&a, &b).is_ge() { a } else { b }
    }

    /// In lowest terms, without the monomials that are no larger than an error.
    pub(super) fn reduced(&self, p: &Polynomial, error: &Powers) -> Outcome<Polynomial> {
        self.budget.check()?;
        let whole = lowest(p);
        let (length, kept) = (whole.0.len(), self.above(whole, error));
        Ok(if kept.0.len() < length { lowest(&kept) } else { kept })
    }

    /// The sizes of a quotient's main term and error.
    fn sizes_of_quotient(&self, total: &Graded, count: &Graded) -> (Powers, Powers) {
        let first = times(&total.first, &count.first, -1);
        let error = self.larger(total.error.clone(), times(&first, &count.error, 1));
        (first, times(&error, &count.first, -1))
    }

    pub(super) fn quotient(&mut self, total: &Graded, count: &Graded) -> Outcome<Graded> {
        let (first, error) = self.sizes_of_quotient(total, count);
        let inverse = self.inverse(&count.grades[0], &times(&error, &first, -1));
        let mut grades: Vec<Polynomial> = Vec::new();
        for (j, own) in total.grades.iter().enumerate() {
            let rest = (1..=j).fold(own.clone(), |rest, i| rest.minus(&count.grades[i].mul(&grades[j - i])));
            grades.push(self.reduced(&rest.mul(&inverse), &error)?);
        }
        Ok(Graded { grades, first, error })
    }

    pub(super) fn variance(&self, squares: &Graded, mean: &Graded) -> Outcome<Graded> {
        let (mut grades, error) = (Vec::new(), self.larger(squares.error.clone(), times(&mean.first, &mean.error, 1)));
        for (j, own) in squares.grades.iter().enumerate() {
            let rest = (0..=j).fold(own.clone(), |rest, i| rest.minus(&mean.grades[i].mul(&mean.grades[j - i])));
            grades.push(self.reduced(&rest, &error)?);
        }
        Ok(Graded { grades, first: squares.first.clone(), error })
    }

    /// The terms to show, largest first: one for each exponential. Where a divisor mixes exponentials, or the
    /// corrections gain none, there is one for each correction.
    pub(super) fn terms(&self, series: &Graded) -> Outcome<Vec<Polynomial>> {
        let is_mixed =
            self.bases.iter().flat_map(|(base, _)| base.0.keys()).any(|powers| !exponent_of(powers).0.is_empty());
        let is_slow = exponent_of(&series.error) == exponent_of(&series.first);
        let by_grade = is_mixed || is_slow;
        let mut groups = BTreeMap::<(usize, Polynomial), Vec<_>>::new();
        for (j, (powers, c)) in
            series.grades.iter().enumerate().flat_map(|(j, p)| p.0.iter().map(move |term| (j, term)))
        {
            let key = if by_grade { (j, Polynomial::default()) } else { (0, exponent_of(powers)) };
            groups.entry(key).or_default().push((powers.clone(), c.clone()));
        }
        let mut terms = Vec::new();
        for group in groups.into_values() {
            let term = self.reduced(&group.into_iter().collect(), &series.error)?;
            let orders = self.orders.as_ref().filter(|_| self.is_brief);
            let is_swallowed = term.0.is_empty() || orders.is_some_and(|orders| orders.swallows(&series.error, &term));
            terms.extend((!is_swallowed).then(|| (self.size(&self.far.largest(&term)), term)));
        }
        if !by_grade {
            terms.sort_by(|a, b| self.far.compare(&b.0, &a.0));
        }
        Ok(terms.into_iter().map(|(_, term)| term).collect())
    }
}
