//! A recurrence run in base 10⁹. Its terms then print in linear time, where binary ones would take longer to convert
//! than to compute.

use crate::digits::TRIPLES;
use crate::recurrence::Recurrence;
use luo_numbers::{Budget, Stop};
use malachite::Integer;

const BASE: i64 = 1_000_000_000;
const DIGITS: usize = 9;

/// So many terms are computed on one core, while another prints those before them.
const BLOCK: usize = 256;

/// The multipliers of one step may add up to this, so that a limb times them, and a carry, fit in a word.
const LARGEST_MULTIPLIERS: u64 = 1 << 32;

/// A natural number, lowest limb first, with no leading zero.
type Limbs = Vec<u32>;

fn limbs(value: &Integer) -> Option<Limbs> {
    let text = (*value >= 0).then(|| value.to_string())?;
    let limb = |digits: &[u8]| digits.iter().fold(0, |limb, digit| 10 * limb + u32::from(digit - b'0'));
    Some(text.trim_start_matches('0').as_bytes().rchunks(DIGITS).map(limb).collect())
}

fn text(limbs: &[u32]) -> String {
    let Some((top, rest)) = limbs.split_last() else { return "0".into() };
    let mut digits = top.to_string().into_bytes();
    let start = digits.len();
    digits.resize(start + DIGITS * rest.len(), 0);
    for (place, &limb) in digits[start..].chunks_exact_mut(DIGITS).zip(rest.iter().rev()) {
        for (place, triple) in place.chunks_exact_mut(3).zip([limb / 1_000_000, limb / 1000 % 1000, limb % 1000]) {
            place.copy_from_slice(&TRIPLES[triple as usize]);
        }
    }
    String::from_utf8(digits).expect("digits are ASCII")
}

/// Divides a sum with loose limbs, and carries. `None` unless the quotient is a natural number.
fn quotient(sum: &mut [i64], divisor: i64) -> Option<Limbs> {
    // Any quotient near the true one will do, since the rest goes on to the next limb. A high product is the quickest.
    let (mut rest, reciprocal) =
        (0, if divisor.abs() < 1 << 6 { 0 } else { ((1i128 << 64) / i128::from(divisor)) as i64 });
    for limb in sum.iter_mut().rev() {
        let value = rest * BASE + *limb;
        *limb =
            if reciprocal == 0 { value / divisor } else { ((i128::from(value) * i128::from(reciprocal)) >> 64) as i64 };
        rest = value - *limb * divisor;
    }
    let mut carry = (rest % divisor == 0).then_some(rest / divisor)?;
    let normalised = |limb: &i64| {
        let value = limb + carry;
        carry = value.div_euclid(BASE);
        (value - carry * BASE) as u32
    };
    let mut limbs: Limbs = sum.iter().map(normalised).collect();
    limbs.truncate(limbs.iter().rposition(|&limb| limb > 0).map_or(0, |top| top + 1));
    (carry == 0).then_some(limbs)
}

impl Recurrence {
    /// The decimal digits of the terms up to `last`. `None` if one is not a natural number, or a multiplier is large.
    pub(crate) fn decimals(
        &self,
        first: &[Integer],
        last: usize,
        budget: &Budget,
    ) -> Result<Option<Vec<String>>, Stop> {
        let multipliers = |n: usize| {
            let all: Vec<i64> =
                (0..=self.order()).map(|k| i32::try_from(&self.at(k, n)).ok().map(i64::from)).collect::<Option<_>>()?;
            (all[0] != 0 && all.iter().map(|m| m.unsigned_abs()).sum::<u64>() <= LARGEST_MULTIPLIERS).then_some(all)
        };
        let terms = multipliers(last).and_then(|_| first.iter().map(limbs).collect::<Option<Vec<Limbs>>>());
        let (Some(mut terms), mut sum) = (terms, Vec::new()) else { return Ok(None) };
        let mut next = |terms: &[Limbs], n: usize| {
            let multipliers = multipliers(n)?;
            let earlier = || terms.iter().rev().zip(&multipliers[1..]);
            sum.clear();
            sum.resize(earlier().map(|(term, _)| term.len()).max().unwrap_or(0) + 2, 0);
            for (term, multiplier) in earlier() {
                sum.iter_mut().zip(term).for_each(|(total, &limb)| *total += i64::from(limb) * multiplier);
            }
            quotient(&mut sum, -multipliers[0])
        };
        let mut texts = Vec::with_capacity(last + 1);
        budget.begin(last as u64);
        for start in (first.len()..=last).step_by(BLOCK) {
            budget.check()?;
            budget.advance(BLOCK as u64);
            let done: Vec<Limbs> = terms.drain(..terms.len().saturating_sub(self.order())).collect();
            let (extended, ()) = rayon::join(
                || (start..=last).take(BLOCK).try_for_each(|n| next(&terms, n).map(|term| terms.push(term))),
                || texts.extend(done.iter().map(|term| text(term))),
            );
            if extended.is_none() {
                return Ok(None);
            }
        }
        texts.extend(terms.iter().map(|term| text(term)));
        Ok(Some(texts))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn recurrence(polynomials: &[&[i64]]) -> Recurrence {
        Recurrence {
            polynomials: polynomials.iter().map(|p| p.iter().map(|&c| c.into()).collect()).collect(),
            start: 2,
        }
    }

    #[test]
    fn agrees_with_binary_arithmetic() {
        let (budget, last) = (Budget::default(), 6000);
        // Motzkin numbers, and Franel numbers, whose recurrence has degree 2.
        for (found, first) in [
            (recurrence(&[&[2, 1], &[-1, -2], &[3, -3]]), [1, 1]),
            (recurrence(&[&[0, 0, 1], &[-2, 7, -7], &[-8, 16, -8]]), [1, 2]),
        ] {
            let first = first.map(Integer::from);
            let exact = found.values(&first.each_ref().map(Into::into), &Vec::from_iter(0..=last), &budget).unwrap();
            let expected: Vec<String> = exact.iter().map(ToString::to_string).collect();
            assert!(found.decimals(&first, last, &budget).unwrap().unwrap() == expected);
        }
    }

    #[test]
    fn declines_fractions_and_negative_terms() {
        for found in [recurrence(&[&[0, 1], &[-1]]), recurrence(&[&[1], &[2]])] {
            assert!(found.decimals(&[1.into(), 1.into()], 9, &Budget::default()).unwrap().is_none());
        }
    }
}
