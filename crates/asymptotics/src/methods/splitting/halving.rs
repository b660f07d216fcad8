//! Divide and conquer, where each part has a fixed share of the size (Flajolet and Golin; Drmota and Szpankowski).
//!
//! Along the sizes n, qn, q²n, … no rounding happens, so the recurrence can be solved there to every order. The constant
//! that it leaves free is the periodic function at n (Hwang, Janson and Tsai).

use super::operator::{Lattice, Part, Splitting, adjoint_at};
use super::profile::{Profile, ROUNDING, Remainder, Rule, Step};
use super::terms::Terms;
use super::toll::Toll;
use super::{LEAST_BITS, ZERO_BITS};
use crate::answer::Swing;
use crate::elementary::{self, Expanded};
use crate::failure::{Failure, Outcome, give_up};
use crate::scale::{Depth, Monomial, Series};
use crate::scheme::{Half, Halves, Oracle};
use crate::undetermined::{Operator, solve};
use luo_notation::Formula;
use luo_numbers::{Complex, Real, bernoulli};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Abs, Ceiling, Floor};
use std::collections::BTreeMap;
use std::sync::Arc;

const LEAST_SIZE: u64 = 512;
/// The swing is found in double precision, which must hold the values and those at far larger sizes.
const DOUBLE_RANGE_BITS: f64 = 700.0;
/// The longest sum across a size, in balls and in double precision.
const LONGEST_SUM: f64 = 1e5;
const LONGEST_ROUGH_SUM: f64 = (1u64 << 22) as f64;
const LARGEST_SHIFT: i64 = 16;
/// In double precision φ has so many terms, and a toll that is not smooth is sampled over so many doublings. A sample's
/// error is only estimated, so a mean that rests on one must have more bits to spare.
const ROUGH_ORDERS: usize = 3;
const SAMPLED_DOUBLINGS: u32 = 12;
const LEAST_SAMPLED_BITS: f64 = 24.0;
/// An expansion stands for its toll if it goes so many powers of n below n^ρ.
const SMOOTH_ORDERS: i64 = 6;

struct Halving<'a> {
    /// The parts for each residue.
    classes: Vec<&'a [Half]>,
    operator: Splitting<'a>,
    /// n^ρ.
    root: Monomial,
    /// The terms that are no smaller than that, and the toll that they leave in each class.
    smooth: Series,
    rests: Vec<Series>,
    /// The whole toll of each class, with its expansion.
    tolls: Vec<(&'a Formula, Series)>,
    /// A size from which those expansions are as good as their O-terms say.
    size: u64,
    /// What counts as 0 is measured against 2 to this power: 1, or less where all the values are tiny.
    unit: i64,
    depth: Depth<'a>,
}

fn index(part: &Half, n: i64) -> i64 {
    i64::try_from(&(&part.ratio * Rational::from(n) + &part.shift)).expect("an index is whole in its class")
}

/// (n + shift)^power.
fn shifted_power(shift: i64, power: &Complex, depth: Depth) -> Outcome<Series> {
    let base = Series::new([(Monomial::whole(-1), depth.integer(1)), (Monomial::ONE, depth.integer(shift))], None);
    match power.re.small_fraction(1).and_then(|whole| u32::try_from(&whole).ok()) {
        Some(whole) => Ok((0..whole).fold(depth.one(), |product, _| product.times(&base))),
        None => depth.exp(&depth.ln(&base)?.scaled(power)),
    }
}

impl Halving<'_> {
    fn parts(&self, n: i64) -> &[Half] {
        self.classes[n.rem_euclid(self.classes.len() as i64) as usize]
    }

    fn s(&self) -> Complex {
        -self.root.power.value(self.depth.precision)
    }

    fn least_ratio(&self) -> f64 {
        self.classes[0].iter().map(|part| Real::from_rational(&part.ratio, 64).to_f64()).fold(1.0, f64::min)
    }

    /// Whether the expansions of the tolls are as good as exact. That of a floor is not, nor one in powers of 1/log n.
    fn is_smooth(&self) -> bool {
        let least = self.root.times(&Monomial::whole(SMOOTH_ORDERS));
        let is_smooth = |series: &Series| {
            series.order().is_none_or(|order| least.dominates(order))
                && series.terms().iter().all(|(monomial, _)| !monomial.is_slow())
        };
        self.tolls.iter().all(|(_, series)| is_smooth(series))
    }

    /// Whether every index is reached alike, so that the adjoint is a smooth function too.
    fn is_even(&self) -> bool {
        let mut reached = BTreeMap::<_, Vec<Rational>>::new();
        for (n, part) in (0..).zip(&self.classes).flat_map(|(n, parts)| parts.iter().map(move |part| (n, part))) {
            let step = index(part, n + self.classes.len() as i64) - index(part, n);
            let weights = reached.entry((&part.ratio, &part.shift)).or_insert_with(|| vec![0.into(); step as usize]);
            weights[index(part, n).rem_euclid(step) as usize] += &part.weight;
        }
        reached.values().all(|weights| weights.iter().all(|weight| *weight == weights[0]))
    }

    /// Whether a larger size has parts that are no smaller: at each ratio, no more weight lies up to any index.
    fn is_monotone(&self) -> bool {
        let up_to = |n: i64, ratio: &Rational, bound: i64| {
            let parts = self.parts(n).iter().filter(|part| part.ratio == *ratio && index(part, n) <= bound);
            parts.map(|part| &part.weight).sum::<Rational>()
        };
        let rises =
            |n: i64, part: &Half| up_to(n, &part.ratio, index(part, n)) <= up_to(n - 1, &part.ratio, index(part, n));
        (1..=self.classes.len() as i64).all(|n| self.parts(n).iter().all(|part| rises(n, part)))
    }

    /// The d for which each index plus d is the ratio times n + d, rounded either way if there is one ratio, and all
    /// the same way if there are more.
    fn centre(&self, lattice: &Lattice) -> Option<i64> {
        let holds = |shift: i64, test: &dyn Fn(Rational, i64) -> bool| {
            let is_right = |n: i64, part: &Half| test(&part.ratio * Rational::from(n + shift), index(part, n) + shift);
            (0..self.classes.len() as i64).all(|n| self.parts(n).iter().all(|part| is_right(n, part)))
        };
        (0..=LARGEST_SHIFT).flat_map(|shift| [shift, -shift]).find(|&shift| match lattice.next {
            None => holds(shift, &|share, index| *share.denominator_ref() != 1 || share == index),
            Some(_) if *lattice.base.denominator_ref() != 1 => false,
            Some(_) => {
                holds(shift, &|share, index| share.floor() == index)
                    || holds(shift, &|share, index| share.ceiling() == index)
            }
        })
    }

    /// Σ φ · toll over the sizes from each given one on, by Euler and Maclaurin in each class.
    fn tails(&self, adjoint: &[Complex], sizes: &[u64]) -> Outcome<Vec<Real>> {
        let (depth, modulus) = (self.depth, self.classes.len() as i64);
        let monomials = (1..).map(|j| self.root.pow(-1).times(&Monomial::whole(j)));
        let (adjoint, numbers) =
            (Series::new(monomials.zip(adjoint.iter().cloned()), None), bernoulli(depth.order / 2, depth.budget)?);
        let mut sums = vec![Real::ZERO; sizes.len()];
        for (residue, rest) in (0i64..).zip(&self.rests) {
            let mut term = adjoint.times(rest);
            let integral =
                depth.integral(&term.shifted(&Monomial::whole(-2)))?.scaled(&depth.integer(1).div_int(modulus));
            let mut parts = vec![integral, term.scaled(&depth.integer(1).div_int(2))];
            for k in 1..2 * numbers.len() as i64 {
                term = depth.derivative_in_n(&term).scaled(&depth.integer(modulus).div_int(k + 1));
                parts.extend(
                    (k % 2 == 1)
                        .then(|| term.scaled(&-Complex::from_rational(&numbers[k as usize / 2], depth.precision))),
                );
            }
            let tail = Series::sum(&parts);
            for (sum, &size) in sums.iter_mut().zip(sizes) {
                let first = size as i64 + (residue - size as i64).rem_euclid(modulus);
                let log = Real::integer(first, depth.precision).ln();
                // A series in 1/log n diverges, and errs by about its least term. An O-term is given the constant 1.
                let size = |(monomial, c): &(Monomial, Complex)| (monomial.at(&log) * c).abs();
                let slow = tail.terms().iter().filter(|(monomial, _)| monomial.is_slow());
                let least = slow.min_by(|a, b| size(a).log2_upper().total_cmp(&size(b).log2_upper()));
                let known = tail.truncated(least.map(|(monomial, _)| monomial.clone()));
                let rest = least.map(size).or_else(|| tail.order().map(|order| order.at(&log).abs()));
                *sum = &*sum + known.at(&log).re.widened(&rest.unwrap_or(Real::ZERO));
            }
        }
        Ok(sums)
    }

    /// The mean of the coefficient of n^ρ, given the remainder up to twice the size. `None` if too little is known of it.
    fn mean(&self, values: &[Real], remainder: &Remainder) -> Outcome<Option<Real>> {
        let (depth, s) = (self.depth, self.s());
        let is_short = 2.0 * self.size as f64 / self.least_ratio() < LONGEST_SUM;
        let (sums, rounding) = if self.is_even() && self.is_smooth() && is_short {
            let (adjoint, sizes) = (self.operator.adjoint(&s)?, [self.size, 2 * self.size]);
            let mut sums = self.tails(&adjoint, &sizes)?;
            for n in self.size..(2.5 * self.size as f64 / self.least_ratio()) as u64 {
                depth.budget.check()?;
                let weight = adjoint_at(&adjoint, &s, n, &Real::integer(n as i64, depth.precision).ln()).re;
                for (part, (sum, size)) in
                    self.parts(n as i64).iter().flat_map(|part| [0, 1].map(|i| (part, (i, sizes[i]))))
                {
                    if let Some(value) =
                        values[..size as usize].get(index(part, n as i64) as usize).filter(|_| n >= size)
                    {
                        sums[sum] = &sums[sum] + value * &weight * Real::from_rational(&part.weight, depth.precision);
                    }
                }
            }
            (sums, 0.0)
        } else {
            // With only the first term of φ, the error falls about like 1/N.
            let adjoint = if self.is_even() { self.operator.adjoint(&s)? } else { vec![depth.integer(1)] };
            let (adjoint, is_smooth) = (&adjoint[..adjoint.len().min(ROUGH_ORDERS)], self.is_smooth());
            let weights = Vec::from_iter(adjoint.iter().map(|c| c.re.to_f64()));
            let longest = if adjoint.len() > 1 { LONGEST_ROUGH_SUM / 16.0 } else { LONGEST_ROUGH_SUM };
            let last = ((longest * self.least_ratio()) as u64).max(8 * self.size);
            let sizes = [last / 3, last / 2, last * 5 / 7, last];
            // What the expansion of a toll leaves out has died down only much further out.
            let ends = sizes.map(|size| if is_smooth { size } else { size << SAMPLED_DOUBLINGS });
            let crossings = remainder.crossings(&sizes, &weights, depth.budget)?;
            let near = (0..sizes.len()).map(|at| crossings[at] + remainder.sampled(sizes[at]..ends[at], &weights));
            (
                self.tails(adjoint, &ends)?
                    .into_iter()
                    .zip(near)
                    .map(|(tail, near)| tail + Real::from_f64(near, 64))
                    .collect(),
                1e-10,
            )
        };
        let best = &sums[sums.len() - 1];
        let gaps = sums.iter().map(|sum| (sum.midpoint() - best.midpoint()).abs());
        let error = gaps.fold((best * Real::from_f64(rounding, 64)).abs(), |error, gap| error + gap);
        let mean = best.widened(&error) / self.operator.characteristic(&s, 1).re;
        let least_bits = if self.is_smooth() { LEAST_BITS } else { LEAST_SAMPLED_BITS };
        Ok(Some(mean).filter(|mean| {
            mean.accuracy() >= least_bits || (mean.contains_zero() && mean.log2_upper() < self.unit as f64 - ZERO_BITS)
        }))
    }

    /// `None` if it needs the true values of a toll that is too costly.
    fn remainder(&self, values: &[Real]) -> Option<Remainder> {
        let modulus = self.classes.len() as i64;
        let rule = |(n, (rest, (whole, series))): (i64, (&Series, &(&Formula, Series)))| {
            let step = |part: &Half| Step {
                weight: Real::from_rational(&part.weight, 64).to_f64(),
                step: index(part, n + modulus) - index(part, n),
                offset: index(part, n),
            };
            let correction = if self.is_smooth() { None } else { Some((Toll::of(whole)?, series.into())) };
            Some(Rule { steps: self.parts(n).iter().map(step).collect(), toll: rest.into(), correction })
        };
        let classes = (0..).zip(self.rests.iter().zip(&self.tolls)).map(rule).collect::<Option<_>>()?;
        Some(Remainder { classes, first: values.iter().map(Real::to_f64).collect(), root: self.s().re.to_f64() })
    }

    /// The terms from n^ρ on, where the ratios have a base and the sizes a centre.
    fn swinging(
        mut self,
        (lattice, shift): (Lattice, i64),
        (mean, remainder): (Real, Remainder),
        values: &[Real],
        divisor: (i64, i64),
    ) -> Outcome<Terms> {
        let depth = self.depth;
        let base =
            [lattice.base.numerator_ref(), lattice.base.denominator_ref()].map(|part| i64::try_from(part).unwrap_or(1));
        let classes = 0..self.classes.len();
        let unrounded: Vec<usize> =
            classes.filter(|&n| lattice.next.is_some() || (n as i64 + shift) % base[0] == 0).collect();
        let is_wanted = |monomial: &Monomial| lattice.next.as_ref().is_none_or(|next| monomial.dominates(next));
        let lower = solve(&self.operator, &mut self.rests, &unrounded, is_wanted, depth)?;
        let rest = unrounded.iter().filter_map(|&class| self.rests[class].size()).min();
        let order = match (rest, &lattice.next) {
            (Some(rest), Some(next)) if rest.power.plus(&next.power.times(-1, 1)).is_zero() => {
                Some(rest.times(&Monomial::LOG).times(&Monomial { log: next.log.clone(), ..Monomial::ONE }))
            }
            _ => rest.into_iter().chain(&lattice.next).min().cloned(),
        };
        let carrier = shifted_power(shift, &self.s(), depth)?;
        let steady = carrier.scaled(&mean.clone().into()).plus(&lower);
        // There is no swing if the smooth terms solve the recurrence in every class, and meet the values.
        let image = |(monomial, c): &(Monomial, Complex)| {
            self.operator.image(monomial).into_iter().map(|own| own.scaled(c)).collect()
        };
        let images: Vec<Vec<Series>> = carrier.scaled(&mean.clone().into()).terms().iter().map(image).collect();
        let is_solved = |class: usize| {
            images.iter().fold(self.rests[class].clone(), |rest, image| rest.minus(&image[class])).terms().is_empty()
        };
        let is_met = |n: usize| {
            let value = steady.at(&Real::integer(n as i64, depth.precision).ln()).re;
            (&value - &values[n])
                .widened(&(value.abs() + Real::integer(1, 64).shifted(self.unit)).shifted(-100))
                .contains_zero()
        };
        let is_steady = (0..self.classes.len()).all(is_solved) && (self.size as usize / 4..values.len()).all(is_met);
        let factor = shifted_power(divisor.0, &depth.integer(-divisor.1), depth)?;
        let carrier = match divisor.0 == shift {
            true => shifted_power(shift, &(self.s() - depth.integer(divisor.1)), depth)?,
            false => carrier.times(&factor),
        };
        let means =
            self.smooth.plus(&lower).truncated(order).times(&factor).plus(&carrier.scaled(&mean.clone().into()));
        if is_steady {
            return Ok(Terms::steady(means));
        }
        let profile = Profile { remainder, lower: (&lower).into(), mean, shift, base };
        let (amplitude, first) = (Real::from_f64(profile.amplitude(depth.budget)?, 64), carrier.terms()[0].0.clone());
        let rounding = (&profile.mean * Real::from_f64(ROUNDING, 64)).abs();
        let amplitude =
            amplitude.widened(&(amplitude.shifted(-14) + rounding + (&profile.mean - profile.mean.midpoint())));
        let swing = Swing {
            carrier: first.formula("n", true),
            amplitude,
            base: Formula::Exact(lattice.base),
            shift,
            shape: Arc::new(profile),
        };
        // The next power of n in the carrier would swing too.
        let means = means.truncated(carrier.terms().get(1).map(|(next, _)| next).or(carrier.order()).cloned());
        Ok(Terms { means, swings: vec![(first, swing)], last: None })
    }
}

/// What a toll c · n^ρ logᵃ n adds up to over the levels of the recursion, for any real a ≥ −1: its integral in log n,
/// over χ′(ρ) (Akra and Bazzi).
fn over_levels(operator: &Splitting, root: &Monomial, rests: &[Series], depth: Depth) -> Option<Series> {
    let (first, c) = rests[0].terms().first()?;
    let is_lower = |monomial: &Monomial| root.dominates(&Monomial::power(monomial.power.clone()));
    let is_alone = |rest: &Series| rest.minus(&Series::term(first.clone(), c.clone())).size().is_none_or(is_lower);
    let raised = first.times(&Monomial::LOG);
    let is_covered = Monomial::power(first.power.clone()) == *root && first.loglog == 0 && !root.dominates(&raised);
    if !is_covered || !operator.is_positive() || !rests.iter().all(is_alone) {
        return None;
    }
    let c = c / operator.characteristic(&-root.power.value(depth.precision), 1);
    let term = match raised == *root {
        true => (Monomial { loglog: 1, ..raised }, c),
        false => (raised.clone(), c / raised.log.value(depth.precision)),
    };
    Some(Series::new([term], Some(first.min(root).clone())))
}

/// `divisor` is the (c, e) for which the recurrence is that of (n + c)^e times the sequence.
pub(crate) fn analyse(
    classes: &[Halves],
    divisor: (i64, i64),
    from: u64,
    oracle: &mut dyn Oracle,
    depth: Depth,
) -> Outcome<Expanded<Terms>> {
    let Expanded { sum, onset } =
        elementary::by_class(&Vec::from_iter(classes.iter().map(|class| &class.toll)), depth)?;
    let tolls = sum.into_iter().map(|sum| elementary::plain(Expanded { sum, onset })).collect::<Outcome<Vec<_>>>()?;
    let onset = tolls.iter().map(|toll| toll.onset).fold(0.0, f64::max);
    let tolls = Vec::from_iter(classes.iter().cycle().zip(tolls).map(|(class, toll)| (&class.toll, toll.sum)));
    Ok(Expanded { sum: terms(classes, tolls, divisor, [from as f64, onset], oracle, depth)?, onset })
}

/// The recurrence holds from one size on, and the expansions of its tolls from their onset.
fn terms(
    classes: &[Halves],
    tolls: Vec<(&Formula, Series)>,
    divisor: (i64, i64),
    [from, onset]: [f64; 2],
    oracle: &mut dyn Oracle,
    depth: Depth,
) -> Outcome<Terms> {
    let mut rests = Vec::from_iter(tolls.iter().map(|(_, series)| series.clone()));
    let classes: Vec<&[Half]> = (0..rests.len()).map(|n| &classes[n % classes.len()].parts[..]).collect();
    let weights = |parts: &[Half]| {
        let mut sums = BTreeMap::<Rational, [Rational; 2]>::new();
        for part in parts {
            let [sum, absolute] = sums.entry(part.ratio.clone()).or_default();
            (*sum, *absolute) = (&*sum + &part.weight, &*absolute + (&part.weight).abs());
        }
        sums
    };
    if classes.iter().any(|parts| parts.is_empty() || weights(parts) != weights(classes[0])) {
        return give_up("the weights of its parts depend on the last digits of n");
    }
    let fixed =
        |parts: &&[Half]| parts.iter().map(|part| Part::fixed(&part.weight, &part.ratio, &part.shift, depth)).collect();
    let operator = Splitting { classes: classes.iter().map(fixed).collect(), depth };
    let (root, all) = (operator.root(), Vec::from_iter(0..classes.len()));
    let is_large = |monomial: &Monomial| !root.dominates(&Monomial::power(monomial.power.clone()));
    let smooth = solve(&operator, &mut rests, &all, is_large, depth)?;
    let factor = shifted_power(divisor.0, &depth.integer(-divisor.1), depth)?;
    let bounded = |order: Monomial| Ok(Terms::steady(smooth.truncated(Some(order)).times(&factor)));
    if let Some(rest) = rests.iter().filter_map(Series::size).min().filter(|rest| is_large(rest)) {
        if let Some(term) = over_levels(&operator, &root, &rests, depth) {
            return Ok(Terms::steady(smooth.plus(&term).times(&factor)));
        }
        return bounded(match Monomial::power(rest.power.clone()) == root {
            // The sum over the levels of the recursion gains a logarithm.
            true if rest.log.rough().re > -1.0 => rest.times(&Monomial::LOG),
            true => root.times(&Monomial::LOG),
            false => rest.clone(),
        });
    }
    let rough = |value: &Rational| Real::from_rational(value, 64).to_f64().abs();
    let reach = |part: &Half| (from + 32.0 * rough(&part.shift)) / rough(&part.ratio).min(1.0 - rough(&part.ratio));
    let size = classes.iter().copied().flatten().map(reach).fold(0.0, f64::max) as u64;
    let size = (2 * size).max(LEAST_SIZE).max(32 * classes.len() as u64).max((4.0 * onset) as u64);
    let mut halving =
        Halving { classes, operator, root: root.clone(), smooth: smooth.clone(), rests, tolls, size, unit: 0, depth };
    let lattice = halving.operator.lattice()?;
    let centre = lattice.as_ref().and_then(|lattice| halving.centre(lattice));
    let is_covered = if lattice.is_some() { centre.is_some() } else { halving.is_monotone() };
    if !halving.operator.is_positive() || !is_covered || size as f64 > LONGEST_SUM {
        return bounded(root);
    }
    let sizes = Vec::from_iter(0..2 * size);
    let remainder = |(n, value): (i64, Real)| match n + divisor.0.min(0) {
        ..2 => Real::ZERO,
        _ => {
            value * Real::integer(n + divisor.0, depth.precision).pow_int(divisor.1)
                - smooth.at(&Real::integer(n, depth.precision).ln()).re
        }
    };
    let values = oracle.values(&sizes, depth.precision)?;
    let largest =
        values.iter().filter(|own| !own.contains_zero()).map(Real::log2_upper).reduce(f64::max).unwrap_or(0.0);
    if largest.abs() > DOUBLE_RANGE_BITS {
        return bounded(root);
    }
    halving.unit = largest.min(0.0) as i64;
    let values: Vec<Real> = (0..).zip(values).map(remainder).collect();
    let Some(remainder) = halving.remainder(&values) else { return bounded(root) };
    let Some(mean) = halving.mean(&values, &remainder)? else { return bounded(root) };
    if let Some(centred) = lattice.zip(centre) {
        return halving.swinging(centred, (mean, remainder), &values, divisor);
    } else if mean.contains_zero() {
        return bounded(root);
    }
    // With no base, the other roots come ever closer to the line of ρ, and no power of n bounds what they add.
    let last = root.times(factor.size().ok_or(Failure::TooShort)?);
    let means =
        smooth.plus(&Series::term(root, mean.into())).times(&factor).filtered(|monomial| !last.dominates(monomial));
    Ok(Terms { means: means.exact(), swings: Vec::new(), last: Some(last) })
}
