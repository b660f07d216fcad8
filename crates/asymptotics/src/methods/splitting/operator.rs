//! What a splitting recurrence does to powers of n, and the roots of its characteristic equation.

use crate::failure::Outcome;
use crate::scale::{Depth, Exponent, Monomial, Series};
use crate::undetermined::Operator;
use luo_numbers::{Complex, Real, roots};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Lcm;

/// Ratios are powers of one base only with exponents up to this.
const LARGEST_EXPONENT: u64 = 64;

/// A weight times the mean of a(X), where X is about the ratio times n.
pub(super) struct Part {
    pub(super) weight: Real,
    ratio: Rational,
    log_ratio: Real,
    /// At [i][j], the coefficient of n^(−j) in the mean of (X/βn − 1)^i.
    moments: Vec<Vec<Real>>,
}

impl Part {
    fn new(weight: Real, ratio: &Rational, moments: Vec<Vec<Real>>, depth: Depth) -> Self {
        Self { weight, ratio: ratio.clone(), log_ratio: Real::from_rational(ratio, depth.precision).ln(), moments }
    }

    /// X = ratio · n + shift.
    pub(super) fn fixed(weight: &Rational, ratio: &Rational, shift: &Rational, depth: Depth) -> Self {
        let number = |value: &Rational| Real::from_rational(value, depth.precision);
        let moment = |i: usize| [vec![Real::ZERO; i], vec![number(&(shift / ratio)).pow_int(i as i64)]].concat();
        Self::new(number(weight), ratio, (0..=if *shift == 0 { 0 } else { depth.order }).map(moment).collect(), depth)
    }

    /// X = shift + the successes in n − lag trials. Its moments come from its cumulants, which are linear in n.
    pub(super) fn binomial(weight: Real, chance: &Rational, lag: i64, shift: i64, depth: Depth) -> Self {
        let p = Real::from_rational(chance, depth.precision + 8 * depth.order as u64);
        let (mut cumulants, mut moments) = (vec![Real::ZERO], vec![vec![Real::integer(1, 64)]]);
        for i in 1..=2 * depth.order {
            let (mut own, mut choices) = (p.clone(), Real::integer(1, p.precision()));
            let mut moment = vec![Real::ZERO; i / 2 + 1];
            for j in 1..=i {
                match j < i {
                    true => own = own - &choices * &cumulants[j] * &p,
                    false => cumulants.push(own.clone()),
                }
                let constant = cumulants[j].mul_int(-lag) + Real::integer(if j == 1 { shift } else { 0 }, 64);
                let (constant, slope) = (constant * &choices, &cumulants[j] * &choices);
                for (degree, c) in moments[i - j].iter().enumerate() {
                    moment[degree] = &moment[degree] + c * &constant;
                    if j > 1 {
                        moment[degree + 1] = &moment[degree + 1] + c * &slope;
                    }
                }
                choices = choices.mul_int((i - j) as i64).div_int(j as i64);
            }
            moments.push(moment);
        }
        let scaled = |(i, moment): (usize, Vec<Real>)| {
            let factor = p.pow_int(-(i as i64));
            let at = |j: usize| moment.get(i - j).map_or(Real::ZERO, |c| (c * &factor).with_precision(depth.precision));
            (0..=i.min(depth.order)).map(at).collect()
        };
        Self::new(weight, chance, moments.into_iter().enumerate().map(scaled).collect(), depth)
    }

    /// At [l][j], the coefficient of εˡ n^(−j) in the weight times the mean of (X/n)^(s + ε).
    fn transfer(&self, s: &Complex, logs: usize, orders: usize) -> Vec<Vec<Complex>> {
        let mut factor = vec![(s * Complex::from(self.log_ratio.clone())).exp().scaled(&self.weight)];
        for l in 1..=logs {
            factor.push(factor[l - 1].scaled(&self.log_ratio).div_int(l as i64));
        }
        let mut sums = vec![vec![Complex::ZERO; orders + 1]; logs + 1];
        for (i, moment) in self.moments.iter().enumerate().take(2 * orders + 1) {
            for (sum, c) in sums.iter_mut().zip(&factor) {
                let known = sum.iter_mut().zip(moment).filter(|(_, m)| !m.is_exact_zero());
                known.for_each(|(sum, m)| *sum = &*sum + c.scaled(m));
            }
            // The next binomial coefficient of s + ε.
            let lowered = s - Complex::integer(i as i64, 64);
            for l in (0..=logs).rev() {
                let own = &factor[l] * &lowered;
                factor[l] = if l == 0 { own } else { own + &factor[l - 1] }.div_int(i as i64 + 1);
            }
        }
        sums
    }
}

/// a(n) minus the parts, for each residue of n. All residues have the same weight at each ratio.
pub(super) struct Splitting<'a> {
    pub(super) classes: Vec<Vec<Part>>,
    pub(super) depth: Depth<'a>,
}

impl Operator for Splitting<'_> {
    fn scale(&self) -> Monomial {
        Monomial::ONE
    }

    fn characteristic(&self, s: &Complex, k: usize) -> Complex {
        let own = self.depth.integer((k == 0).into());
        self.classes[0].iter().fold(own, |sum, part| sum - &part.transfer(s, k, 0)[k][0])
    }

    fn image(&self, monomial: &Monomial) -> Vec<Series> {
        let (depth, logs) = (self.depth, monomial.log.as_integer().unwrap_or(0));
        let is_polynomial =
            logs == 0 && monomial.power.as_integer().is_some_and(|power| (0..=depth.order as i64).contains(&-power));
        let class = |parts: &Vec<Part>| {
            let mut terms = vec![(monomial.clone(), depth.integer(1))];
            for part in parts {
                let mut factor = depth.integer(-1);
                for (l, row) in
                    (0..).zip(part.transfer(&-monomial.power.value(depth.precision), logs as usize, depth.order))
                {
                    let lowered = Monomial { log: Exponent::integer(logs - l), ..monomial.clone() };
                    terms.extend((0..).zip(row).map(|(j, c)| (lowered.times(&Monomial::whole(j)), c * &factor)));
                    factor = factor.mul_int(logs - l);
                }
            }
            let ends = is_polynomial || parts.iter().all(|part| part.moments.len() == 1);
            Series::new(terms, (!ends).then(|| monomial.times(&Monomial::whole(depth.order as i64 + 1))))
        };
        self.classes.iter().map(class).collect()
    }
}

/// The base that all the ratios are powers of.
pub(super) struct Lattice {
    pub(super) base: Rational,
    /// If there are several ratios, a bound on the terms from the other rows of roots.
    pub(super) next: Option<Monomial>,
}

impl Splitting<'_> {
    pub(super) fn is_positive(&self) -> bool {
        self.classes.iter().flatten().all(|part| part.weight.is_positive())
    }

    /// n^ρ, where ρ is the root with each weight made positive. Newton's iteration rises to it from below.
    pub(super) fn root(&self) -> Monomial {
        let precision = self.depth.precision;
        let lower = |part: &Part| (-part.weight.abs().ln() / &part.log_ratio).to_f64();
        let (mut s, mut step) =
            (Real::from_f64(self.classes[0].iter().map(lower).fold(f64::MIN, f64::max), precision), Real::ZERO);
        for _ in 0..precision.ilog2() + 64 {
            let terms =
                self.classes[0].iter().map(|part| ((&s * &part.log_ratio).exp() * part.weight.abs(), &part.log_ratio));
            let (sum, slope) =
                terms.fold((Real::ZERO, Real::ZERO), |(sum, slope), (term, log)| (sum + &term, slope + term * log));
            step = sum.ln() * sum / slope;
            s = (s - &step).midpoint();
            if step.contains_zero() {
                break;
            }
        }
        Monomial::power(Exponent::of(&(-s.widened(&step.shifted(2))).into()))
    }

    pub(super) fn lattice(&self) -> Outcome<Option<Lattice>> {
        let (parts, depth) = (&self.classes[0], self.depth);
        let shares = parts.iter().map(|part| (&part.log_ratio / &parts[0].log_ratio).small_fraction(LARGEST_EXPONENT));
        let Some(shares) = shares.collect::<Option<Vec<Rational>>>() else { return Ok(None) };
        if parts.iter().all(|part| part.ratio == parts[0].ratio) {
            return Ok(Some(Lattice { base: Rational::from(1) / &parts[0].ratio, next: None }));
        }
        let first = Rational::from(
            shares.iter().fold(malachite::Natural::from(1u32), |lcm, share| lcm.lcm(share.denominator_ref())),
        );
        let log = -&parts[0].log_ratio / Real::from_rational(&first, depth.precision);
        // χ is a polynomial in base^(−s).
        let mut polynomial = vec![depth.integer(-1)];
        for (part, share) in parts.iter().zip(shares) {
            let degree = usize::try_from(&(share * &first)).unwrap_or(0);
            polynomial.resize(polynomial.len().max(degree + 1), Complex::ZERO);
            polynomial[degree] = &polynomial[degree] + Complex::from(part.weight.clone());
        }
        let (Some(base), Some(mut all)) = (log.exp().small_fraction(1 << 30), roots(&polynomial, depth.budget)?) else {
            return crate::failure::give_up("the roots of its characteristic equation are too close to tell apart");
        };
        all.sort_by(|a, b| a.0.to_f64().norm().total_cmp(&b.0.to_f64().norm()));
        let logs = all.iter().map(|(_, times)| *times as i64 - 1).max().unwrap_or(0);
        let next = Monomial {
            power: Exponent::of(&(all[1].0.abs().ln() / log).into()),
            log: Exponent::integer(logs),
            loglog: 0,
        };
        Ok(Some(Lattice { base, next: Some(next) }))
    }

    /// φ for a root s, as the coefficients of n^(−s − 1 − j). For each j, φ times the image of n^(s + j) must have no
    /// term in 1/n, on average over the classes.
    pub(super) fn adjoint(&self, s: &Complex) -> Outcome<Vec<Complex>> {
        let mut series = vec![self.depth.integer(1)];
        for j in 1..=self.depth.order {
            self.depth.budget.check()?;
            let mut sums = vec![Complex::ZERO; j + 1];
            for part in self.classes.iter().flatten() {
                let own = part.transfer(&(s + self.depth.integer(j as i64)), 0, j).remove(0);
                sums.iter_mut().zip(own).for_each(|(sum, c)| *sum = &*sum + c);
            }
            let known = Complex::dot(series.iter().zip(sums.iter().rev()), self.depth.precision);
            series.push(known / (self.depth.integer(self.classes.len() as i64) - &sums[0]));
        }
        Ok(series)
    }
}

/// The value of φ at a size, given its logarithm.
pub(super) fn adjoint_at(series: &[Complex], s: &Complex, n: u64, log: &Real) -> Complex {
    let sum = series.iter().rfold(Complex::ZERO, |sum, c| (sum + c).div_int(n as i64));
    sum * (-s.scaled(log)).exp()
}
