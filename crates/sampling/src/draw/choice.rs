//! One exact choice among the terms of a sum, nearly always from doubles (after Denise and Zimmermann).
//!
//! Each term first gets a slice of [0, 1) that is certainly no more than its probability. The slices are laid end to
//! end, so all doubt lies in one sliver at the top. A point in the sliver is shared out by what each term is still
//! owed: first by finer lower bounds, and in their sliver by exact counts.

use super::Sampler;
use crate::count::Addend;
use crate::grammar::{Node, Op, slot};
use crate::number::{Fine, Number, Rough};
use crate::random::Urn;
use crate::{Outcome, Random};
use malachite::{Natural, Rational};

pub(super) const BITS: u32 = 62;
/// Most choices are at small sizes, whose slices are kept: below this size, or its square where the terms are so few.
const KEPT_SIZES: usize = 64;
const FEW_TERMS: usize = 8;

/// Each term, after the end of its slice.
pub(super) type Slices = Box<[(u64, Addend)]>;

impl Sampler<'_> {
    /// Looks at so few bits of the inexact counts that choices often need exact ones. The law stays the same.
    #[doc(hidden)]
    pub fn coarsen(&mut self, bits: u32) {
        self.bits = bits.min(BITS);
    }

    /// How many choices have needed exact counts.
    #[doc(hidden)]
    pub fn exact_choices(&self) -> u64 {
        self.exact_choices
    }

    pub(super) fn choose_term(&mut self, node: Node, op: &Op, n: usize, random: &mut Random) -> Outcome<Addend> {
        if let Some(Some(slices)) = self.slices.get(node).and_then(|sizes| sizes.get(n)) {
            let point = if slices.len() > 1 { random.below(1 << self.bits) } else { return Ok(slices[0].1) };
            if let Some((_, term)) = slices.iter().find(|(end, _)| point < *end) {
                return Ok(*term);
            }
            let terms = Vec::from_iter(slices.iter().map(|(_, term)| *term));
            return self.choose(node, n, terms.len(), |i| terms[i], Some(point), random);
        }
        let terms = match op {
            &Op::Product(a, b) => {
                // Boustrophedon: from both ends inwards, so a split costs only the size of its smaller side.
                let sizes = self.counter.splits::<Rough>(a, b, n)?;
                let term = |i: usize| {
                    Addend::Split(a, b, if i.is_multiple_of(2) { sizes.start + i / 2 } else { sizes.end - 1 - i / 2 })
                };
                if n >= KEPT_SIZES {
                    return self.choose(node, n, sizes.len(), term, None, random);
                }
                (0..sizes.len()).map(term).collect()
            }
            _ => self.counter.terms::<Rough>(op, n)?,
        };
        if n >= if terms.len() > FEW_TERMS { KEPT_SIZES } else { KEPT_SIZES * KEPT_SIZES }
            || matches!(op, Op::Set { .. })
        {
            return self.choose(node, n, terms.len(), |i| terms[i], None, random);
        }
        let (total, mut end, mut slices) = (self.counter.count::<Rough>(node, n)?, 0, Vec::new());
        for term in terms {
            end += self.counter.weight::<Rough>(term, n)?.over(&total).floor(self.bits);
            slices.push((end, term));
        }
        *slot(slot(&mut self.slices, node), n) = Some(slices.into());
        self.choose_term(node, op, n, random)
    }

    /// `point` is the one that has been drawn already, if one has.
    fn choose(
        &mut self,
        node: Node,
        n: usize,
        terms: usize,
        term: impl Fn(usize) -> Addend,
        point: Option<u64>,
        random: &mut Random,
    ) -> Outcome<Addend> {
        if terms == 1 {
            return Ok(term(0));
        }
        let (total, mut point) =
            (self.counter.count::<Rough>(node, n)?, point.unwrap_or_else(|| random.below(1 << self.bits)));
        let (mut possible, mut last) = (0, 0);
        for index in 0..terms {
            let weight = self.counter.weight::<Rough>(term(index), n)?;
            let Some(further) = point.checked_sub(weight.over(&total).floor(self.bits)) else { return Ok(term(index)) };
            point = further;
            if !weight.is_zero() {
                (possible, last) = (possible + 1, index);
            }
        }
        if possible == 1 {
            return Ok(term(last));
        }
        let terms: Vec<Addend> = (0..terms).map(term).collect();
        Ok(terms[self.refine(node, n, &terms, random)?])
    }

    fn refine(&mut self, node: Node, n: usize, terms: &[Addend], random: &mut Random) -> Outcome<usize> {
        let (bits, counter) = (self.bits, &mut self.counter);
        let (rough_total, fine_total) = (counter.count::<Rough>(node, n)?, counter.count::<Fine>(node, n)?);
        let mut slices = Vec::new();
        for &term in terms {
            let rough = Natural::from(counter.weight::<Rough>(term, n)?.over(&rough_total).floor(bits)) << bits;
            let fine = counter.weight::<Fine>(term, n)?.over(&fine_total).floor(2 * bits).max(rough.clone());
            slices.push((rough, fine));
        }
        let sliver = (Natural::from(1u8) << (2 * bits)) - slices.iter().map(|slice| &slice.0).sum::<Natural>();
        let mut point = random.below_natural(&sliver);
        for (index, (rough, fine)) in slices.iter().enumerate() {
            let owed = fine - rough;
            if point < owed {
                return Ok(index);
            }
            point -= owed;
        }

        self.exact_choices += 1;
        let (total, mut owed) = (counter.count::<Rational>(node, n)?, Vec::new());
        for (&term, (_, fine)) in terms.iter().zip(slices) {
            counter.budget.check()?;
            owed.push((counter.weight::<Rational>(term, n)? << (2 * bits)) - Rational::from(fine) * &total);
        }
        Ok(Urn::new(&owed).draw(random))
    }
}
