//! The sizes from which a series in 1/n is what its first terms say. Below them an expansion is no guide, and whatever
//! is matched or checked there may miss a part of the sequence.
//!
//! Each is found from the terms alone, in logarithms, so that no size is too large to be looked at.

use super::{Essential, Monomial, Series};
use luo_numbers::Complex;
use std::f64::consts::LN_2;

/// log n goes up in so many steps of this length from 3, and then doubles so many times.
const STEP: f64 = 0.25;
const STEPS: u32 = 164;
const DOUBLINGS: u32 = 32;
/// The later terms of a series that is of use are this many bits below its first.
const CONVERGED_BITS: f64 = 8.0;

/// The logarithm of a term: its constant, and its multiples of log n, log log n and log log log n.
#[derive(Clone, Copy)]
struct LogTerm([f64; 4]);

impl LogTerm {
    const ONE: Self = Self([0.0; 4]);

    fn of((monomial, c): &(Monomial, Complex)) -> Self {
        Self([c.log2_upper() * LN_2, -monomial.power.rough().re, monomial.log.rough().re, monomial.loglog as f64])
    }

    fn over(self, other: Self) -> Self {
        Self([0, 1, 2, 3].map(|at| self.0[at] - other.0[at]))
    }
}

/// A size past the last at which one of the others outweighs a term; 0 if none does past the first few sizes. By
/// Fujiwara's bound, their sum has no zero beyond twice that.
fn outweighed(term: LogTerm, others: impl Iterator<Item = LogTerm>) -> f64 {
    let ratios = Vec::from_iter(others.map(|other| other.over(term).0));
    if ratios.is_empty() {
        return 0.0;
    }
    let is_outweighed = |log: &f64| {
        let scale = [1.0, *log, log.ln(), log.ln().ln()];
        ratios.iter().any(|ratio| ratio.iter().zip(scale).map(|(a, b)| a * b).sum::<f64>() > 0.0)
    };
    let near = (0..STEPS).map(|k| 3.0 + STEP * f64::from(k));
    let far = (0..DOUBLINGS).map(|k| (3.0 + STEP * f64::from(STEPS)) * f64::from(k).exp2());
    near.chain(far).rfind(is_outweighed).map_or(0.0, |log| (log + STEP).exp())
}

impl Series {
    /// From which its first term outweighs each of those that pass a test.
    fn onset_over(&self, is_rival: impl Fn(&(Monomial, Complex)) -> bool) -> f64 {
        let Some(first) = self.terms().first() else { return 0.0 };
        let rivals = self.terms().iter().filter(|term| first.0.dominates(&term.0) && is_rival(term));
        outweighed(LogTerm::of(first), rivals.map(LogTerm::of))
    }

    /// From which its first term is the largest, as a reciprocal or a logarithm needs.
    pub(crate) fn onset(&self) -> f64 {
        self.onset_over(|_| true)
    }

    /// From which its real part has the sign of its first term.
    pub(crate) fn onset_of_sign(&self) -> f64 {
        let [real, _] = self.parts();
        real.onset_over(|(_, c)| c.re.is_negative() != real.terms()[0].1.re.is_negative())
    }

    /// From which its first term outweighs those that are so many powers of n below it.
    pub(crate) fn onset_beyond(&self, orders: f64) -> f64 {
        self.onset_over(|(monomial, _)| monomial.power.rough().re >= self.terms()[0].0.power.rough().re + orders)
    }

    /// From which the terms that tend to 0 are below 1, as an exponential needs.
    pub(crate) fn onset_of_decay(&self) -> f64 {
        let decaying = self.terms().iter().filter(|(monomial, _)| Monomial::ONE.dominates(monomial));
        outweighed(LogTerm::ONE, decaying.map(LogTerm::of))
    }

    /// From which the later half of its known terms is small, so that their sum is near the function.
    pub(crate) fn onset_of_convergence(&self) -> f64 {
        let (Some(first), Some(order)) = (self.terms().first(), self.order()) else { return 0.0 };
        let [least, most] = [&first.0, order].map(|monomial| monomial.power.rough().re);
        let later = self.terms().iter().filter(|term| most > least && 2.0 * term.0.power.rough().re >= least + most);
        outweighed(LogTerm::of(first).over(LogTerm([CONVERGED_BITS * LN_2, 0.0, 0.0, 0.0])), later.map(LogTerm::of))
    }
}

/// The logarithm of a term A · e^H as a series, by the first term of A.
fn logarithm((exponent, amplitude): &(Series, Series)) -> Series {
    let LogTerm([constant, power, logs, _]) = amplitude.terms().first().map_or(LogTerm::ONE, LogTerm::of);
    let terms = [(Monomial::ONE, constant), (Monomial::LOG, power), (Monomial::LOGLOG, logs)];
    let terms = terms.map(|(monomial, c)| (monomial, luo_numbers::Real::from_f64(c, 64).into()));
    exponent.exact().plus(&Series::new(terms, None))
}

impl Essential {
    /// From which every term that is exponentially smaller than a given one is below it, and stays so.
    pub(crate) fn fading_beside(&self, main: &(Series, Series)) -> f64 {
        let is_smaller =
            |term: &&(Series, Series)| super::trend(&term.0.minus(&main.0)).is_lt() && !term.1.terms().is_empty();
        let fading = |term: &(Series, Series)| logarithm(term).minus(&logarithm(main)).onset_of_sign();
        self.terms.iter().filter(is_smaller).map(fading).fold(0.0, f64::max)
    }

    /// The same beside its largest term.
    pub(crate) fn fading(&self) -> f64 {
        self.clone().by_size().first().map_or(0.0, |main| self.fading_beside(main))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn polynomial(terms: &[(i64, i64)]) -> Series {
        Series::new(terms.iter().map(|&(c, degree)| (Monomial::whole(-degree), Complex::integer(c, 128))), None)
    }

    #[test]
    fn an_onset_lies_just_past_the_crossing() {
        let is_near = |found: f64, crossing: f64| (crossing..1.3 * crossing).contains(&found);
        assert!(is_near(polynomial(&[(1, 3), (8_000_000_000, 0)]).onset(), 2000.0));
        assert!(is_near(polynomial(&[(1, 1), (-5000, 0)]).onset_of_sign(), 5000.0));
        assert_eq!(polynomial(&[(1, 1), (5000, 0)]).onset_of_sign(), 0.0);
        assert!(is_near(polynomial(&[(7, 1), (1_000_000, -2)]).onset_of_decay(), 1000.0));
        // 1 + e^(−n) n^100: the second term is the larger up to n = 647.
        let terms = [(Series::default(), polynomial(&[(1, 0)])), (polynomial(&[(-1, 1)]), polynomial(&[(1, 100)]))];
        assert!(is_near(Essential::from_iter(terms).fading(), 647.0));
    }
}
