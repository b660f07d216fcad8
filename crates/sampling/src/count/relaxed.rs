//! Long products of rough counts in O(n log² n), with a bound on every rounding.
//!
//! Block [p, 2p) of each factor is multiplied by each later block of that length in the other, as soon as both are known
//! (van der Hoeven). A block is first divided by a geometric sequence, so that its terms are alike, since a transform
//! errs by a part of the largest. Where that still leaves a sum in doubt, the sum is taken term by term.

use super::Counter;
use crate::grammar::Node;
use crate::number::{Columns, Number, Rough, Row, Spectrum, Transform};
use luo_numbers::{Wide, power_of_two};
use malachite::base::num::arithmetic::traits::Gcd;
use std::sync::LazyLock;

/// A slope is a multiple of 2 to minus twice this, in bits for each size.
const HALF_BITS: u32 = 11;
/// The roundings of scaling two factors and their product, and of adding up the blocks.
const SCALING: f64 = 64.0;
/// A sum may owe so many roundings to the transforms.
const MOST_ROUNDINGS: f64 = 65_536.0;
/// One coefficient, in vectorised terms of a product; and its memory.
const EFFORT: u64 = 1500;
const BYTES: u64 = 96;

static POWERS: LazyLock<[Vec<f64>; 2]> = LazyLock::new(|| {
    [1, 2].map(|level| {
        (0..1 << HALF_BITS).map(|k| libm::exp2(f64::from(k) / f64::from(1 << (level * HALF_BITS)))).collect()
    })
});

/// 2 to a multiple of the unit of slopes, as a factor and a whole exponent.
#[inline(always)]
fn power([high, low]: &[Vec<f64>; 2], units: i64) -> (f64, i64) {
    let mask = (1 << HALF_BITS) - 1;
    (high[(units >> HALF_BITS & mask) as usize] * low[(units & mask) as usize], units >> (2 * HALF_BITS))
}

/// What the blocks have added to one coefficient, in units of 2^exponent. Its errors are in roundings of that unit: all
/// of them, and those of the transforms alone.
#[derive(Clone, Copy, Default)]
struct Pending {
    exponent: i64,
    value: f64,
    error: f64,
    noise: f64,
}

struct Block {
    spectrum: Spectrum,
    exponent: i64,
    norm: f64,
    /// Of each term, and how much they grow with each size.
    roundings: Vec<f64>,
    drift: f64,
}

/// The first and the last term of a block that are not 0, with their positions.
fn ends(row: &Columns, from: usize, length: usize) -> Option<[(f64, Rough); 2]> {
    let mut terms = (0..length).map(|t| (t as f64, row.at(from + t))).filter(|(_, term)| !term.is_zero());
    Some([terms.next()?, terms.next_back()?])
}

impl Block {
    /// `None` if it is 0.
    fn new(row: &Columns, from: usize, length: usize, slope: i64, transform: &mut Transform) -> Option<Self> {
        let (powers, term) = (&*POWERS, |t: usize| row.at(from + t));
        let exponent = (0..length)
            .filter(|&t| !term(t).is_zero())
            .map(|t| term(t).value.exponent + power(powers, -slope * t as i64).1)
            .max()?;
        let scaled = |t: usize| {
            let (Wide { mantissa, exponent: own }, (factor, shift)) = (term(t).value, power(powers, -slope * t as i64));
            mantissa * factor * power_of_two((own + shift - exponent).clamp(-400, 0) as i32)
        };
        let values = Vec::from_iter((0..length).map(scaled));
        let drift = ends(row, from, length)
            .map_or(0.0, |[(s, a), (t, b)]| ((b.roundings as f64 - a.roundings as f64) / (t - s)).max(0.0));
        let (norm, roundings) =
            (values.iter().map(|x| x * x).sum::<f64>().sqrt(), (0..length).map(|t| term(t).roundings as f64).collect());
        Some(Self { spectrum: transform.forward(values), exponent, norm, roundings, drift })
    }

    /// The least c for which term t has at most c + drift · t roundings.
    fn excess(&self, drift: f64) -> f64 {
        self.roundings.iter().zip(0..).fold(f64::MIN, |most, (own, t)| most.max(own - drift * f64::from(t)))
    }
}

#[derive(Default)]
pub(super) struct Relaxed {
    /// How many terms of each factor it has taken in.
    known: usize,
    pending: Vec<Pending>,
    /// For each length of block: its slope, and the first block of each factor.
    heads: Vec<(i64, [Option<Block>; 2])>,
    /// The first index of each factor that is not 0, and the greatest common divisor of the gaps after them.
    firsts: [Option<usize>; 2],
    period: usize,
}

impl Relaxed {
    fn add(pending: &mut [Pending], [head, late]: [&Block; 2], slope: i64, copies: f64, transform: &Transform) {
        let (length, drift, powers) = (head.roundings.len(), late.drift, &*POWERS);
        let (noise, least) =
            (Transform::roundings(length) * head.norm * late.norm, head.excess(drift) + late.excess(drift) + SCALING);
        for ((own, value), t) in pending.iter_mut().zip(transform.product(&head.spectrum, &late.spectrum)).zip(0..) {
            let ((factor, shift), value) = (power(powers, slope * t), value / length as f64);
            let exponent = head.exponent + late.exponent + shift;
            if own.noise == 0.0 {
                own.exponent = exponent;
            }
            // A scale that is far too small counts as larger, which only adds to the error.
            let gap = exponent - own.exponent;
            let scale = copies * factor * if gap > 300 { f64::INFINITY } else { power_of_two(gap.max(-300) as i32) };
            let (value, noise) = if gap < -300 {
                (0.0, (noise + value.abs() / f64::EPSILON) * scale)
            } else {
                (value * scale, noise * scale)
            };
            own.value += value;
            own.error += (value.abs() + noise * f64::EPSILON) * (least + drift * t as f64).max(SCALING) + noise;
            own.noise += noise;
        }
    }

    /// Multiplies the blocks that end at this index.
    fn pass_on(&mut self, rows: [&Columns; 2], next: usize, direct: usize, transform: &mut Transform) {
        let factors = if std::ptr::eq(rows[0], rows[1]) { 1 } else { 2 };
        for (level, p) in
            (0..).map(|level| (level, direct << level)).take_while(|(_, p)| next.is_multiple_of(*p) && next >= 2 * p)
        {
            let bits = |term: Rough| term.value.exponent as f64 + libm::log2(term.value.mantissa);
            let steepest = || {
                rows.iter()
                    .filter_map(|row| ends(row, p, p))
                    .map(|[(s, a), (t, b)]| (bits(b) - bits(a)) / (t - s))
                    .reduce(f64::max)
            };
            let slope = self
                .heads
                .get(level)
                .map_or_else(|| (steepest().unwrap_or(0.0) * f64::from(1 << (2 * HALF_BITS))) as i64, |head| head.0);
            let blocks = [0, 1]
                .map(|side| (side < factors).then(|| Block::new(rows[side], next - p, p, slope, transform)).flatten());
            self.pending.resize(self.pending.len().max(next + 2 * p), Pending::default());
            let (is_first, pending) = (next == 2 * p, &mut self.pending[next..]);
            let heads = if is_first { &blocks } else { &self.heads[level].1 };
            for side in 0..if is_first { 1 } else { factors } {
                if let (Some(head), Some(late)) = (&heads[side], &blocks[factors - 1 - side]) {
                    Self::add(
                        pending,
                        [head, late],
                        slope,
                        if is_first || factors == 2 { 1.0 } else { 2.0 },
                        transform,
                    );
                }
            }
            self.heads.extend(is_first.then_some((slope, blocks)));
        }
    }

    /// The coefficient m of the product. Both rows must reach that far. `None` if too much of it is in doubt.
    fn coefficient(
        &mut self,
        rows: [&Columns; 2],
        m: usize,
        direct: usize,
        transform: &mut Transform,
    ) -> Option<Rough> {
        for index in self.known..=m {
            for (first, _) in self
                .firsts
                .iter_mut()
                .zip(rows)
                .filter(|(_, row)| self.period != 1 && !row.at(index).is_zero())
                .collect::<Vec<_>>()
            {
                self.period = self.period.gcd(index - *first.get_or_insert(index));
            }
            self.pass_on(rows, index, direct, transform);
        }
        self.known = self.known.max(m + 1);
        if self.period > 1 && (self.firsts[0]? + self.firsts[1]?) % self.period != m % self.period {
            return Some(Rough::integer(0));
        }
        let end = |[a, b]: [&Columns; 2]| a.convolve(0, b, m + 1 - direct, direct);
        let first = end(rows);
        let ends = first.plus(&if std::ptr::eq(rows[0], rows[1]) { first } else { end([rows[1], rows[0]]) });
        let Some(Pending { exponent, value, error, noise }) =
            self.pending.get(m).copied().filter(|own| own.noise != 0.0)
        else {
            return Some(ends);
        };
        let top = exponent.max(ends.value.exponent);
        let (own, scale) = (ends.value.aligned(top), power_of_two((exponent - top).max(-300) as i32));
        let sum = own + if exponent - top < -300 { 0.0 } else { value * scale };
        let lost = if exponent - top < -300 { value.abs() / f64::EPSILON } else { 0.0 };
        let roundings = (own * ends.roundings as f64 + (error + lost) * scale) / sum;
        // The last factor is for the terms of second order.
        (sum.is_normal() && noise * scale < MOST_ROUNDINGS * sum).then(|| {
            Rough::new(Wide::new(sum, top), (roundings * (1.0 + 4.0 * (roundings + 16.0) * f64::EPSILON)) as u64 + 3)
        })
    }
}

impl Counter<'_> {
    /// The count at size n of the product of two nodes that have tables, filled as far as that needs.
    pub(super) fn relaxed_product(&mut self, nodes: [Node; 2], n: usize, direct: usize) -> Option<Rough> {
        let (rows, least) = (nodes.map(|node| &self.rough[node]), nodes.map(|node| self.grammar.least(node)));
        let m = n
            .checked_sub(least[0] + least[1])
            .filter(|&m| m >= 2 * direct && rows.iter().all(|table| table.length > m))?;
        (self.work, self.bytes) = (self.work + EFFORT, self.bytes + BYTES);
        self.relaxed.entry(nodes).or_default().coefficient(rows.map(|table| &table.row), m, direct, &mut self.transform)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use malachite::Rational;

    #[test]
    fn the_bound_holds_and_stays_small() {
        // Motzkin-like counts, with every size and with a period.
        for (weight, period) in [(Rational::from_unsigneds(7u8, 3u8), 1), (Rational::from(1), 3)] {
            let (mut rough, mut exact, mut relaxed) = (Columns::default(), Vec::<Rational>::new(), Relaxed::default());
            let (transform, mut by_transforms) = (&mut Transform::default(), 0);
            for n in 0..400usize {
                let Some(m) = n.checked_sub(period) else {
                    rough.append(Rough::integer(u64::from(n == 0)));
                    exact.push(u8::from(n == 0).into());
                    continue;
                };
                let found = if m >= 4 { relaxed.coefficient([&rough, &rough], m, 2, transform) } else { None };
                by_transforms += usize::from(found.is_some());
                let count =
                    found.unwrap_or_else(|| rough.convolve(0, &rough, 0, m + 1)).times(&Rough::rational(&weight));
                exact.push(exact.convolve(0, &exact, 0, m + 1) * &weight);
                let value = Rational::try_from(count.value.mantissa).unwrap() << count.value.exponent.max(-1);
                let (gap, bound) = (value - &exact[n], (&exact[n] * Rational::from(count.roundings)) >> 53u8);
                assert!(-&bound <= gap && gap <= bound && count.roundings < 400 * n as u64, "size {n}: {count:?}");
                rough.append(count);
            }
            assert!(by_transforms > 390);
        }
    }
}
