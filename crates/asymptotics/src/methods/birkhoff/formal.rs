//! The formal solutions at infinity of Σ Aₖ(n) a(n − k) = toll: ωⁿ · exp(H) · a series in a root of 1/n and log n.
//!
//! Newton's polygon of the Aₖ gives the terms of H in n log n and n. With those taken out, the operator is written as
//! Σ Bⱼ (d/dn)ʲ, whose polygon gives the lower powers of n in H, and at last the indicial equation.

use crate::failure::{Outcome, give_up};
use crate::scale::{Depth, Exponent, Monomial, Series};
use crate::undetermined::{Operator, solve};
use luo_numbers::{Complex, Real, roots, simple_roots};
use luo_polynomials::{Fraction, square_free};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Lcm;

/// A series in a root of 1/n has about as many terms as this many series in 1/n.
const RAMIFIED_SHARE: usize = 2;
const LEAST_ORDERS: usize = 8;

/// turnⁿ · exp(exponent) · amplitude, where |turn| = 1.
#[derive(Clone)]
pub(super) struct Solution {
    pub(super) turn: Complex,
    pub(super) exponent: Series,
    pub(super) amplitude: Series,
}

impl Solution {
    pub(super) fn at(&self, n: u64, log: &Real) -> Complex {
        let phase = Complex { re: Real::ZERO, im: self.turn.arg().mul_int(n as i64) };
        (self.exponent.at(log) + phase + Complex::integer(0, log.precision())).exp() * self.amplitude.at(log)
    }
}

/// The roots of a polynomial with their multiplicities, which are found exactly if its coefficients are rational.
fn all_roots(polynomial: &[Complex], depth: Depth) -> Outcome<Vec<(Complex, usize)>> {
    let rational = |c: &Complex| match c.im.contains_zero() {
        true if c.re.accuracy().is_infinite() => Some(Fraction::constant(c.re.to_rational())),
        true => c.re.small_fraction(1 << 30).map(Fraction::constant),
        false => None,
    };
    let too_close = || give_up("two roots of its characteristic equation are too close to tell apart");
    let Some(exact) = polynomial.iter().map(rational).collect::<Option<Vec<_>>>() else {
        return roots(polynomial, depth.budget)?.map_or_else(too_close, Ok);
    };
    let whole: Vec<_> = Fraction::cleared(&exact).0.into_iter().map(|mut c| c.pop().unwrap_or_default()).collect();
    let mut all = Vec::new();
    for (factor, times) in square_free(&whole).iter().zip(1..).filter(|(factor, _)| factor.len() > 1) {
        let balls: Vec<Complex> = factor.iter().map(|c| Complex::from_rational(&c.into(), depth.precision)).collect();
        let Some(found) = simple_roots(&balls, depth.budget)? else { return too_close() };
        all.extend(found.into_iter().map(|root| (root, times)));
    }
    Ok(all)
}

/// The power of n that a series starts with, and its coefficient.
fn leading(series: &Series) -> Outcome<Option<(Rational, Complex)>> {
    match series.terms().first() {
        None => Ok(None),
        Some((monomial @ Monomial { power: Exponent::Fraction(p, q), .. }, c)) if !monomial.has_logs() => {
            Ok(Some((Rational::from_signeds(-p, *q), c.clone())))
        }
        Some(_) => give_up("a coefficient of its recurrence does not grow like a rational power of n"),
    }
}

/// The first edge of the upper hull of the points (j, the power of term j): its slope, and the terms along it.
pub(super) fn first_edge<'a>(terms: impl Iterator<Item = &'a Series>) -> Outcome<Option<(Rational, Vec<Complex>)>> {
    let points = terms.map(leading).collect::<Outcome<Vec<_>>>()?;
    let Some(Some((start, _))) = points.first() else { return Ok(None) };
    let slope_to = |j: usize| Some((&points[j].as_ref()?.0 - start) / Rational::from(j));
    let Some((slope, end)) = (1..points.len()).filter_map(|j| Some((slope_to(j)?, j))).max() else { return Ok(None) };
    let on_edge = |j: usize| points[j].clone().filter(|_| j == 0 || slope_to(j).as_ref() == Some(&slope));
    let along = (0..=end).map(|j| on_edge(j).map_or(Complex::ZERO, |(_, c)| c)).collect();
    Ok(Some((slope, along)))
}

fn exponent_of(power: &Rational, depth: Depth) -> Exponent {
    Exponent::of(&Complex::from_rational(&-power, depth.precision))
}

/// The operator on what is left of a solution once turnⁿ · exp(exponent) is taken out.
struct Twisted<'a> {
    /// The Bⱼ.
    derivatives: Vec<Series>,
    /// The size of the largest Aₖ.
    largest: Monomial,
    scale: Monomial,
    /// From the constant term up.
    indicial: Vec<Complex>,
    depth: Depth<'a>,
}

impl<'a> Twisted<'a> {
    fn new(coefficients: &[Series], turn: &Complex, exponent: &Series, depth: Depth<'a>) -> Outcome<Self> {
        let mut taylor = vec![exponent.clone()];
        while taylor.len() < depth.order + 3 && !taylor[taylor.len() - 1].terms().is_empty() {
            let next = depth.derivative_in_n(&taylor[taylor.len() - 1]);
            taylor.push(next.scaled(&depth.integer(1).div_int(taylor.len() as i64)));
        }
        let mut twisted = Vec::new();
        for (k, coefficient) in (0i64..).zip(coefficients) {
            let term = |j: usize| taylor[j].scaled(&depth.integer(-k).pow_int(j as i64));
            let change = Series::sum(&Vec::from_iter((1..taylor.len()).map(term)));
            let change = change.truncated(taylor[taylor.len() - 1].size().cloned().filter(|_| k > 0));
            twisted.push(match coefficient.size() {
                None => Series::default(),
                Some(_) => coefficient.times(&depth.exp(&change)?).scaled(&turn.pow_int(-k)),
            });
        }
        let largest = twisted.iter().filter_map(Series::size).min().cloned().unwrap_or(Monomial::ONE);
        let mut derivatives = Vec::new();
        for j in 1..=depth.order as i64 + 1 {
            derivatives.push(Series::sum(&twisted));
            twisted = (0..).zip(&twisted).map(|(k, term)| term.scaled(&depth.integer(-k).div_int(j))).collect();
        }
        let size = |j: usize| Some(derivatives[j].terms().first()?.0.times(&Monomial::whole(j as i64)));
        let Some(scale) = (0..derivatives.len()).filter_map(size).min() else {
            return give_up("the terms of its recurrence cancel to every order that was computed");
        };
        // I(s) = Σ bⱼ s(s − 1)…(s − j + 1), by Horner's rule.
        let mut indicial: Vec<Complex> = Vec::new();
        for j in (0..derivatives.len()).rev().skip_while(|&j| size(j).as_ref() != Some(&scale)) {
            indicial.insert(0, derivatives[j].coefficient(&scale.times(&Monomial::whole(-(j as i64)))));
            for i in 1..indicial.len() {
                indicial[i - 1] = &indicial[i - 1] - indicial[i].mul_int(j as i64);
            }
        }
        Ok(Self { derivatives, largest, scale, indicial, depth })
    }

    /// The series that starts so, and that the operator takes to the toll.
    fn solution(&self, start: Series, toll: Series) -> Outcome<Series> {
        let image = start.terms().iter().map(|(monomial, c)| self.image(monomial).remove(0).scaled(c));
        let mut rest = [image.fold(toll, |rest, image| rest.minus(&image))];
        let found = solve(self, &mut rest, &[0], |_| true, self.depth)?;
        if !rest[0].terms().is_empty() {
            return give_up("its toll has a power of log n that is no natural number");
        }
        // One more logarithm covers a root of the indicial equation at the order where the series stops.
        let order = rest[0].order().map(|order| order.times(&self.scale.pow(-1)));
        let is_root =
            |order: &Monomial| self.characteristic(&-order.power.value(self.depth.precision), 0).contains_zero();
        Ok(start
            .plus(&found)
            .truncated(order.map(|order| if is_root(&order) { order.times(&Monomial::LOG) } else { order })))
    }
}

impl Operator for Twisted<'_> {
    fn scale(&self) -> Monomial {
        self.scale.clone()
    }

    fn characteristic(&self, s: &Complex, k: usize) -> Complex {
        let term =
            |(i, c): (usize, &Complex)| (0..k).fold(c.clone(), |c, j| c.mul_int((i - j) as i64).div_int(j as i64 + 1));
        self.indicial.iter().enumerate().skip(k).map(term).rfold(Complex::ZERO, |sum, c| sum * s + c)
    }

    fn image(&self, monomial: &Monomial) -> Vec<Series> {
        let order = self.largest.times(monomial).times(&Monomial::whole(self.derivatives.len() as i64));
        let ends = !monomial.has_logs()
            && monomial.power.as_integer().is_some_and(|power| (0..self.derivatives.len() as i64).contains(&-power));
        let (mut derivative, mut parts) = (Series::term(monomial.clone(), self.depth.integer(1)), Vec::new());
        for factor in &self.derivatives {
            parts.push(derivative.times_up_to(factor, (!ends).then(|| order.clone())));
            derivative = self.depth.derivative_in_n(&derivative);
        }
        vec![Series::sum(&parts)]
    }
}

/// The depth for a solution with this exponent, where so many orders cancel in the operator.
fn depth_for<'a>(exponent: &Series, cancelled: usize, depth: Depth<'a>) -> Depth<'a> {
    let denominator = |(monomial, _): &(Monomial, Complex)| {
        if let Exponent::Fraction(_, q) = monomial.power { q as usize } else { 1 }
    };
    let ramification = exponent.terms().iter().map(denominator).fold(1, Lcm::lcm);
    Depth {
        order: (RAMIFIED_SHARE * depth.order / ramification).max(LEAST_ORDERS).min(depth.order) + cancelled,
        ..depth
    }
}

/// The `count` solutions whose exponents start so.
fn completed(
    coefficients: &[Series],
    turn: &Complex,
    exponent: &Series,
    count: usize,
    depth: Depth,
) -> Outcome<Vec<Solution>> {
    let short = Twisted::new(coefficients, turn, exponent, Depth { order: count + 2, ..depth })?;
    let (mut solutions, mut left) = (Vec::new(), count);
    // The terms along an edge of slope −λ balance where the logarithmic derivative is c · n^(−λ).
    while let Some((slope, along)) =
        first_edge(short.derivatives[..=left].iter().rev())?.filter(|(slope, _)| *slope > -1)
    {
        left -= along.len() - 1;
        let power = slope + Rational::from(1);
        for (c, times) in all_roots(&Vec::from_iter(along.into_iter().rev()), depth)? {
            let c = c / Complex::from_rational(&power, depth.precision);
            let longer = exponent.plus(&Series::term(Monomial::power(exponent_of(&power, depth)), c));
            solutions.extend(completed(coefficients, turn, &longer, times, depth)?);
        }
    }
    if left > 0 {
        let operator = Twisted::new(coefficients, turn, exponent, depth_for(exponent, count, depth))?;
        for (power, times) in all_roots(&operator.indicial, depth)? {
            for logs in 0..times as i64 {
                let first = Monomial { power: Exponent::of(&-&power), log: Exponent::integer(logs), loglog: 0 };
                let amplitude = operator.solution(Series::term(first, depth.integer(1)), Series::default())?;
                solutions.push(Solution { turn: turn.clone(), exponent: exponent.clone(), amplitude });
            }
        }
    }
    Ok(solutions)
}

/// A basis of the solutions with no toll.
pub(super) fn basis(coefficients: &[Series], depth: Depth) -> Outcome<Vec<Solution>> {
    let (mut solutions, mut start) = (Vec::new(), 0);
    // The terms along an edge of slope κ balance where the ratio of neighbours is Z · n^κ.
    while let Some((slope, along)) = first_edge(coefficients[start..].iter())? {
        start += along.len() - 1;
        let (slope, n) = (Complex::from_rational(&slope, depth.precision), Monomial::whole(-1));
        for (root, times) in all_roots(&Vec::from_iter(along.into_iter().rev()), depth)? {
            let linear = Complex::from(root.abs().ln()) - &slope;
            let exponent = Series::new([(n.times(&Monomial::LOG), slope.clone()), (n.clone(), linear)], None);
            solutions.extend(completed(coefficients, &root.scaled(&root.abs().recip()), &exponent, times, depth)?);
        }
    }
    match solutions.len() + 1 == coefficients.len() {
        true => Ok(solutions),
        false => give_up("not all the formal solutions of its recurrence were found"),
    }
}

/// A solution for one term of the toll.
pub(super) fn particular(coefficients: &[Series], toll: Solution, depth: Depth) -> Outcome<Solution> {
    let depth = depth_for(&toll.exponent, coefficients.len(), depth);
    let amplitude =
        Twisted::new(coefficients, &toll.turn, &toll.exponent, depth)?.solution(Series::default(), toll.amplitude)?;
    Ok(Solution { amplitude, ..toll })
}
