//! The saddle point as a series in n, when the exponent H starts with a power of the local variable.

use crate::failure::{Failure, Outcome};
use crate::laplace::{Ring, corrections};
use crate::scale::{Depth, Monomial, Series};
use luo_numbers::{Complex, Real};
use malachite::Rational;

const MAX_CORRECTIONS: usize = 24;

impl Ring for Series {
    fn add(&self, other: &Self) -> Self {
        self.plus(other)
    }

    fn mul(&self, other: &Self) -> Self {
        self.times(other)
    }

    fn scale(&self, factor: &Rational) -> Self {
        self.scaled(&Complex::from_rational(factor, self.terms().first().map_or(64, |(_, c)| c.precision())))
    }
}

/// The coefficients of amplitude · exp(exponent), both given in x, as an exponent and an amplitude in 1/n. At a finite
/// point ζ, x = log(ζ/z) and the factor ζ^(−n) is left out; at infinity, x = 1/z. The saddle point is the one
/// nearest to the positive axis, which is the highest.
pub(super) fn contribution(
    exponent: &Series,
    amplitude: &Series,
    at_infinity: bool,
    depth: Depth,
) -> Outcome<(Series, Series)> {
    let Some((first, _)) = exponent.terms().first().filter(|(first, _)| !first.has_logs() && first.power.is_real())
    else {
        return Err(Failure::SaddleInR { radius: None });
    };
    if amplitude.terms().is_empty() {
        return Err(Failure::TooShort);
    }
    let (degree, relative) = (-first.power.rough().re, Monomial::whole(depth.order as i64));
    let count = ((depth.order as f64 / degree).ceil() as usize).min(MAX_CORRECTIONS);
    let shorten = |series: &Series| series.truncated(series.size().map(|size| size.times(&relative)));
    let derivatives = |series: &Series| {
        let next = |series: &Series| {
            Some(depth.derivative(series).shifted(&Monomial::whole(at_infinity.into())).scaled(&depth.integer(-1)))
        };
        std::iter::successors(Some(series.clone()), next).take(2 * count + 1).collect::<Vec<Series>>()
    };
    let (g, h) = (derivatives(&shorten(amplitude)), derivatives(exponent));
    let (short, inverse) = (h.iter().map(shorten).collect::<Vec<_>>(), depth.recip(&shorten(&h[2]))?);
    let horner = |term: &Vec<Series>| term.iter().rfold(Series::default(), |sum, part| sum.times(&inverse).plus(part));
    let mut sum = Series::sum(
        &corrections(&g, &short, &depth.one(), count, depth.budget)?.iter().map(horner).collect::<Vec<_>>(),
    );
    sum = sum.truncated(amplitude.size().map(|size| size.times(&first.pow(-(count as i64)))));
    let width = depth.exp(
        &depth
            .ln(&short[2].scaled(&Real::pi(depth.precision).shifted(1).into()))?
            .scaled(&depth.integer(-1).div_int(2)),
    )?;

    // x ← x · (DH(x)/n)^(1/p), where DH starts with c·x^(−p). An error in x enters the exponent times n.
    let Some((slope, c)) = h[1].terms().first() else { return Err(Failure::SaddleInR { radius: None }) };
    let root = slope.power.value(depth.precision).recip().mul_int(-1);
    let power = |series: &Series| depth.exp(&depth.ln(series)?.scaled(&root));
    let start = power(&Series::term(Monomial::whole(1), c.clone()))?;
    let Some((unit, _)) = start.terms().first().cloned() else { return Err(Failure::SaddleInR { radius: None }) };
    let order = Some(unit.pow(depth.order as i64 + 2 + degree.ceil() as i64));
    let mut x = start.truncated(order.clone());
    for step in 0.. {
        let next = x.times(&power(&depth.change_variable(&h[1], &x)?.shifted(&Monomial::whole(1)))?);
        let Some((changed, c)) = next.minus(&x).terms().first().cloned() else { break };
        if step > 400 {
            return Err(Failure::SaddleInR { radius: None });
        }
        x = x.plus(&Series::term(changed, c));
    }
    let radius = if at_infinity { depth.ln(&x)? } else { x.clone() };
    let logarithm = depth.change_variable(exponent, &x)?.plus(&radius.shifted(&Monomial::whole(-1)));
    let (large, factor) = depth.split_exp(&logarithm)?;
    Ok((large, factor.times(&depth.change_variable(&sum.times(&width), &x)?)))
}
