//! Binomial splits, as in tries and digital search trees (Flajolet, Gourdon and Dumas; Jacquet and Szpankowski).
//!
//! The split smooths, so each root s of χ gives a whole series nˢ(1 + c/n + …), with a residue that falls exponentially
//! in the imaginary part of s. A few harmonics therefore give the swing to many digits.

use super::operator::{Part, Splitting, adjoint_at};
use super::terms::Terms;
use crate::answer::Swing;
use crate::elementary::{self, Expanded};
use crate::failure::{Outcome, give_up, within_reach};
use crate::fourier::Fourier;
use crate::scale::{Depth, Essential, Exponent, Monomial, Series, trend};
use crate::scheme::{BinomialPart, Oracle};
use crate::undetermined::{Operator, solve};
use luo_notation::Formula;
use luo_numbers::{Complex, Real};
use std::sync::Arc;

/// The residues are found across this size over the least chance, or across the next in any case.
const SIZE_FOR_CHANCE: f64 = 150.0;
const LARGEST_SIZE: f64 = 2000.0;
const MAX_HARMONICS: i64 = 24;
/// How many of its terms get their swings.
const SWINGING_ORDERS: i64 = 16;
/// A chance below 2 to this power is left out of a sum.
const NEGLIGIBLE_BITS: f64 = -200.0;
/// A harmonic that is so many bits below the first only bounds the rest.
const SWING_BITS: f64 = 56.0;

/// For each n from the size on, what the parts get from the remainder below that size.
fn crossing(parts: &[BinomialPart], weights: &[Part], remainder: &[Real], depth: Depth) -> Outcome<Vec<Real>> {
    let (size, mut sums) = (remainder.len() as i64, Vec::new());
    for (part, Part { weight, .. }) in parts.iter().zip(weights) {
        let p = Real::from_rational(&part.chance, depth.precision);
        let q = Real::integer(1, 64) - &p;
        // The chances of the successes k whose index is below the size, in the trials of size n.
        let (trials, count) = (size - part.lag, (size - part.shift) as usize);
        let remainder = Vec::from_iter(remainder.iter().map(|own| own.with_precision(depth.precision)));
        let mut chances = vec![q.pow_int(trials)];
        for k in 1..count as i64 {
            chances.push((&chances[k as usize - 1] * &p / &q).mul_int((trials - k + 1).max(0)).div_int(k));
        }
        let mut least = (-part.shift).max(0) as usize;
        for place in 0.. {
            depth.budget.check()?;
            let mean = (trials + place) as f64 * p.to_f64();
            while least < count && (least as f64) < mean && chances[least].log2_upper() < NEGLIGIBLE_BITS {
                least += 1;
            }
            if least == count {
                break;
            }
            let sum = (least..count)
                .fold(Real::ZERO, |sum, k| sum + &chances[k] * &remainder[(k as i64 + part.shift) as usize]);
            sums.resize(sums.len().max(place as usize + 1), Real::ZERO);
            sums[place as usize] = &sums[place as usize] + sum * weight;
            for k in (least..count).rev() {
                chances[k] = if k == least { &chances[k] * &q } else { &chances[k] * &q + &chances[k - 1] * &p };
            }
        }
    }
    Ok(sums)
}

pub(crate) struct Recurrence<'a> {
    pub(crate) own: &'a Formula,
    pub(crate) parts: &'a [BinomialPart],
    pub(crate) negligible: &'a [Formula],
    pub(crate) toll: &'a Formula,
    pub(crate) from: u64,
}

impl Recurrence<'_> {
    /// The size across which the residues are found.
    fn size(&self, onset: f64) -> Outcome<u64> {
        let least = |part: &BinomialPart| Real::from_rational(&part.chance, 64).to_f64();
        let least = self.parts.iter().map(least).map(|p| p.min(1.0 - p)).fold(0.5, f64::min);
        match (SIZE_FOR_CHANCE + 4.0 * self.from as f64) / least {
            size if size <= LARGEST_SIZE => Ok((size as u64).max(8 * within_reach(onset, LARGEST_SIZE as u64 / 8)?)),
            _ => give_up("its split is too uneven, or its first values too many, for the sizes within reach"),
        }
    }

    /// The recurrence divided by its own coefficient, and its toll. What is exponentially small only moves the residues.
    fn normalised<'a>(&self, depth: Depth<'a>) -> Outcome<(Splitting<'a>, Expanded<Series>)> {
        let over_own = |formula: &Formula| {
            elementary::expand(&Formula::product([formula.clone(), self.own.clone().below_a_bar()]), depth)
        };
        let is_small = |sum: &Essential| {
            sum.terms
                .iter()
                .all(|(exponent, _)| trend(&exponent.filtered(|m| !Monomial::whole(-1).dominates(m))).is_lt())
        };
        let (mut parts, mut toll) = (Vec::new(), elementary::plain(over_own(self.toll)?)?);
        for part in self.parts {
            let weight = elementary::plain(over_own(&part.weight)?)?;
            toll.onset = toll.onset.max(weight.onset);
            match weight.sum.terms() {
                [(monomial, c)] if *monomial == Monomial::ONE && c.re.is_positive() => {
                    parts.push(Part::binomial(c.re.clone(), &part.chance, part.lag, part.shift, depth));
                }
                _ => return give_up("the weights of its binomial sums do not add up to a positive constant"),
            }
        }
        for formula in self.negligible {
            let weight = over_own(formula)?;
            if !is_small(&weight.sum) {
                return give_up("it has single earlier terms beside its binomial sums");
            }
            toll.onset = toll.onset.max(elementary::plain(weight)?.onset);
        }
        Ok((Splitting { classes: vec![parts], depth }, toll))
    }
}

/// With the terms comes the size across which their constants were found.
pub(crate) fn analyse(recurrence: &Recurrence, oracle: &mut dyn Oracle, depth: Depth) -> Outcome<(Terms, u64)> {
    let (operator, toll) = recurrence.normalised(depth)?;
    let size = recurrence.size(toll.onset)?;
    Ok((terms(recurrence, &operator, toll.sum, size, oracle, depth)?, size))
}

fn terms(
    recurrence: &Recurrence,
    operator: &Splitting,
    toll: Series,
    size: u64,
    oracle: &mut dyn Oracle,
    depth: Depth,
) -> Outcome<Terms> {
    let (root, lattice, mut rest) = (operator.root(), operator.lattice()?, [toll]);
    let particular = solve(operator, &mut rest, &[0], |_| true, depth)?.truncated(rest[0].size().cloned());
    if !rest[0].terms().is_empty()
        || particular.order().is_some_and(|order| !root.times(&Monomial::whole(8)).dominates(order))
    {
        return give_up("its toll has no expansion in powers of n and log n");
    }
    let log = |n: u64| Real::integer(n as i64, depth.precision).ln();
    // At the first sizes the series would diverge, and the split does not reach them.
    let remainder = |(n, value): (u64, Real)| if n < 12 { value } else { value - particular.at(&log(n)).re };
    let values: Vec<Real> =
        (0..).zip(oracle.values(&Vec::from_iter(0..size), depth.precision)?).map(remainder).collect();
    // The residues need only the accuracy that is asked for, and are most of the work.
    let short = Depth { precision: depth.accuracy + 64, ..depth };
    let across = |size: u64| {
        let sums = crossing(recurrence.parts, &operator.classes[0], &values[..size as usize], short)?;
        Outcome::Ok(Vec::from_iter(
            (size..).zip(sums).map(|(n, sum)| (n, Real::integer(n as i64, short.precision).ln(), sum)),
        ))
    };
    let (early, late) = rayon::join(|| across(size * 7 / 8), || across(size));
    let crossings = [early?, late?];
    // The series of a root, times its residue.
    let series = |s: &Complex| {
        let shortened = |own: &Complex| own.map(|part| part.with_precision(short.precision));
        let (adjoint, root) = (Vec::from_iter(operator.adjoint(s)?.iter().map(shortened)), &shortened(s));
        let sum = |terms: &Vec<(u64, Real, Real)>| {
            terms
                .iter()
                .fold(Complex::ZERO, |sum, (n, log, value)| sum + adjoint_at(&adjoint, root, *n, log).scaled(value))
        };
        let (rough, best) = rayon::join(|| sum(&crossings[0]), || sum(&crossings[1]));
        let error = (&best - rough).abs().shifted(1) + Real::integer(1, 64).shifted(NEGLIGIBLE_BITS as i64 + 20);
        let first = Monomial::power(Exponent::of(&-s));
        let mut rest =
            [operator.image(&first)[0].negated().truncated(Some(first.times(&Monomial::whole(SWINGING_ORDERS))))];
        let later = solve(operator, &mut rest, &[0], |_| true, depth)?;
        let whole = Series::term(first, depth.integer(1)).plus(&later).truncated(rest[0].size().cloned());
        Ok::<_, crate::failure::Failure>((best.map(|part| part.widened(&error)) / operator.characteristic(s, 1), whole))
    };
    let s = -root.power.value(depth.precision);
    let (mean, steady) = series(&s)?;
    if mean.log2_upper() < mean.log2_radius() + super::LEAST_BITS && mean.log2_radius() > -super::ZERO_BITS {
        return Ok(Terms::steady(particular.truncated(Some(root))));
    }
    let means = particular.plus(&steady.scaled(&mean)).truncated(steady.order().cloned());
    let Some(lattice) = lattice else {
        return Ok(Terms {
            means: means.filtered(|monomial| !root.dominates(monomial)).exact(),
            swings: Vec::new(),
            last: Some(root),
        });
    };
    let means = means.truncated(lattice.next.map(|next| next.times(&Monomial::LOG)));
    // Smooth terms that meet the values leave no room for a swing.
    let is_met = |n: u64| {
        (&values[n as usize] - (steady.at(&log(n)) * &mean).re).log2_upper() - root.at(&log(n)).log2_upper() < -120.0
    };
    if (size / 2..size).all(is_met) {
        return Ok(Terms::steady(means));
    }
    let frequency = Real::pi(depth.precision).shifted(1) / Real::from_rational(&lattice.base, depth.precision).ln();
    let mut harmonics = Vec::new();
    for k in 1..=MAX_HARMONICS {
        harmonics.push(series(&Complex { re: s.re.clone(), im: frequency.mul_int(k) })?);
        let c = &harmonics[k as usize - 1].0;
        if c.log2_upper() < (c.log2_radius() + 8.0).max(harmonics[0].0.log2_upper() - SWING_BITS) {
            break;
        }
    }
    let swing = |j: i64| {
        let term =
            |(c, whole): &(Complex, Series)| c * whole.coefficient(&whole.terms()[0].0.times(&Monomial::whole(j)));
        let mut harmonics: Vec<Complex> = harmonics.iter().map(term).collect();
        let rest = harmonics.pop().map_or(Real::ZERO, |last| (last.re.abs() + last.im.abs()).shifted(2));
        let (shape, monomial) =
            (Fourier { harmonics, frequency: frequency.clone(), rest }, root.times(&Monomial::whole(j)));
        let base = Formula::Exact(lattice.base.clone());
        (
            monomial.clone(),
            Swing {
                carrier: monomial.formula("n", true),
                amplitude: shape.amplitude(),
                base,
                shift: 0,
                shape: Arc::new(shape),
            },
        )
    };
    Ok(Terms { means, swings: (0..SWINGING_ORDERS).map(swing).collect(), last: None })
}
