//! One part of the coefficients, and the direction of the point that it comes from.

use crate::scale::Series;
use luo_numbers::{Complex, Real};

/// Angles are whole fractions of a turn only up to this denominator.
const LARGEST_ORDER: u64 = 2000;

/// The argument of a point.
#[derive(Clone)]
pub(crate) enum Direction {
    /// This fraction of a turn, in lowest terms.
    Turn(u64, u64),
    Angle(Real),
}

impl Direction {
    /// For a point that is not below the real axis.
    pub(crate) fn of(point: &Complex) -> Self {
        let turns = (point.arg() / Real::pi(point.precision()).shifted(1)).small_fraction(LARGEST_ORDER);
        let parts = |q: malachite::Rational| {
            Some((u64::try_from(q.numerator_ref()).ok()?, u64::try_from(q.denominator_ref()).ok()?))
        };
        turns.and_then(parts).map_or_else(|| Self::Angle(point.arg()), |(turn, order)| Self::Turn(turn, order))
    }

    pub(crate) fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Turn(a, b), Self::Turn(c, d)) => (a, b) == (c, d),
            (Self::Angle(a), Self::Angle(b)) => (a - b).contains_zero(),
            _ => false,
        }
    }

    pub(crate) fn is_real(&self) -> bool {
        matches!(self, Self::Turn(_, 1 | 2))
    }
}

/// It adds ζ^(−n) · exp(exponent) · series to the coefficient of z^n, with both in 1/n. At infinity |ζ| is 1.
pub(crate) struct Contribution {
    pub(crate) direction: Direction,
    pub(crate) exponent: Series,
    pub(crate) series: Series,
    /// The exponent and the amplitude in x that it comes from, if they are exact.
    pub(crate) source: Option<(Series, Series)>,
}
