//! Why a method gave no expansion.

use luo_numbers::{Decimal, Real, Stop};

pub(crate) type Outcome<T> = Result<T, Failure>;

/// The reasons that something acts on have a variant each. The text is what an undecided answer says.
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Failure {
    #[error(transparent)]
    Stopped(#[from] Stop),
    #[error("terms cancel to every order that was computed")]
    TooShort,
    #[error("two of its singularities are too close to tell apart")]
    NearTie,
    /// Mahler's equations: the coefficients follow the digits of n, and the unit circle is a natural boundary.
    #[error("it is made from a series that uses itself at a power of z, whose coefficients fluctuate")]
    Lacunary,
    #[error("the unit circle is a natural boundary")]
    NaturalBoundary,
    /// Past so many circles of poles, which were to be left aside.
    #[error("it has no singularity")]
    Entire { passed: usize },
    #[error("it has no singularity on the positive axis")]
    NoneOnAxis,
    /// With the radius of convergence, once that is known to be finite.
    #[error("its saddle point is not a series in powers of n")]
    SaddleInR { radius: Option<Real> },
    /// With a period that the sizes must be split by.
    #[error("a coefficient of its recurrence has a period")]
    Periodic(u64),
    #[error("its equations need a second variable")]
    SecondVariable,
    #[error(
        "the expansion found does not yet agree with the exact values at size {size}; another singularity may be very close behind"
    )]
    Disagrees { size: usize },
    #[error("the expansion found agrees with the first exact values, but not with the values near size {size}")]
    DisagreesFarOut { size: usize },
    #[error("where n mod {modulus} = {residue}, its singularities cancel on every circle that luo looked at")]
    Cancelling { residue: usize, modulus: usize },
    /// With the size from which its expansions are a guide.
    #[error("its terms take their final course only {}, beyond the sizes within reach", near(*.0))]
    Late(f64),
    #[error("its constants have more than {0} bits, and two of its terms may differ by no more than the last of them")]
    LongConstants(u64),
    #[error("{0}")]
    Other(String),
}

fn near(size: f64) -> String {
    Decimal::from_f64(size, 2).map_or("past size 1e308".into(), |size| format!("near size {size}"))
}

impl Failure {
    pub(crate) fn is_interrupt(&self) -> bool {
        matches!(self, Self::Stopped(Stop::Interrupted))
    }

    /// After these the sizes within reach are known not to show the limit, and a fit to them would mislead.
    pub(crate) fn rules_out_a_fit(&self) -> bool {
        use Failure::{Disagrees, DisagreesFarOut, Lacunary, Late, LongConstants, NearTie};
        matches!(self, NearTie | Lacunary | Disagrees { .. } | DisagreesFarOut { .. } | Late(_) | LongConstants(_))
    }

    /// A refusal's advice is about its own question, and would mislead here.
    pub(crate) fn reason(&self) -> String {
        match self {
            Self::Stopped(Stop::Costly { excess, .. }) => excess.clone(),
            other => other.to_string(),
        }
    }
}

pub(crate) fn give_up<T>(reason: impl Into<String>) -> Outcome<T> {
    Err(Failure::Other(reason.into()))
}

/// The result of something that is allowed to fail, though not to be interrupted.
pub(crate) fn optional<T>(outcome: Outcome<T>) -> Outcome<Option<T>> {
    match outcome {
        Err(failure) if failure.is_interrupt() => Err(failure),
        other => Ok(other.ok()),
    }
}

/// A size as a whole number, if it is no more than the last that is within reach.
pub(crate) fn within_reach(onset: f64, last: u64) -> Outcome<u64> {
    if onset <= last as f64 { Ok(onset as u64) } else { Err(Failure::Late(onset)) }
}
