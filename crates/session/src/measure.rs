//! What a question asks for at each size.

use luo_asymptotics::Statistic;
use malachite::Rational;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Measure {
    /// The number of objects of a type, or of inputs of a quantity.
    Inputs,
    /// The number of objects of a type, or a quantity summed over all inputs.
    Total,
    /// The mean of this power of a quantity.
    Moment(u32),
    Variance,
}

impl From<Statistic> for Measure {
    fn from(statistic: Statistic) -> Self {
        match statistic {
            Statistic::Count => Self::Total,
            Statistic::Mean => Self::Moment(1),
            Statistic::Variance => Self::Variance,
        }
    }
}

impl Measure {
    /// The highest power of the quantity that it needs.
    pub(crate) fn power(self) -> u32 {
        match self {
            Self::Inputs | Self::Total => 1,
            Self::Moment(power) => power,
            Self::Variance => 2,
        }
    }

    /// Of a quantity, from the totals of its powers; `None` for a mean over no input.
    pub(crate) fn of_totals(self, total: impl Fn(u32) -> Rational) -> Option<Rational> {
        let mean = |power: u32| Some(total(0)).filter(|count| *count != 0).map(|count| total(power) / count);
        match self {
            Self::Inputs => Some(total(0)),
            Self::Total => Some(total(1)),
            Self::Moment(power) => mean(power),
            Self::Variance => mean(1).zip(mean(2)).map(|(mean, squares)| squares - &mean * &mean),
        }
    }
}
