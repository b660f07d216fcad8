//! What an analysis finds.

use crate::failure::Failure;
use luo_notation::Formula;
use luo_numbers::Real;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    Derived,
    /// The text says why it could not be derived.
    Conjectured(String),
    Undecided(String),
}

#[derive(Clone, Debug)]
pub struct Expansion {
    pub status: Status,
    /// One for each residue of n modulo the period; none if undecided.
    pub classes: Vec<Class>,
    /// What was found of each series that went into the answer.
    pub singularities: Vec<Singularity>,
    pub check: Option<Check>,
    /// Whether the formulas give the values divided by n!.
    pub times_factorial: bool,
    /// Whether it was fitted to values, and comes from no theorem.
    pub is_fitted: bool,
    /// Whether it is undecided because the sizes within reach are known to mislead, as they would any guess.
    pub is_out_of_reach: bool,
    /// The bits of the longest constant of its subject. Its coefficients may differ from others in no more than the last.
    pub constant_bits: u64,
    /// The theorem that gives it, where that is about more than the coefficients of a series.
    pub theorem: Option<&'static str>,
}

/// A periodic function of log n.
pub(crate) trait Periodic: std::fmt::Debug + Send + Sync {
    fn at(&self, n: u64, precision: u64) -> Real;
}

/// What a term adds to its mean: the carrier times a function of log(n + shift), which has mean 0 and repeats when
/// n + shift is multiplied by the base.
#[derive(Clone, Debug)]
pub struct Swing {
    pub carrier: Formula,
    /// The greatest absolute value of that function.
    pub amplitude: Real,
    pub base: Formula,
    pub shift: i64,
    pub(crate) shape: Arc<dyn Periodic>,
}

impl Swing {
    /// The value of the periodic function.
    pub fn at(&self, n: u64, precision: u64) -> Real {
        self.shape.at(n, precision)
    }
}

/// How an expansion fared against exact coefficients.
#[derive(Clone, Debug)]
pub struct Check {
    /// The largest size compared.
    pub size: usize,
    /// The ratio of the dominant radius to the next one, if the error showed it to be near 1.
    pub close_behind: Option<f64>,
    /// The size below which a later term outweighs the first.
    pub onset: f64,
    /// The size up to which a lower saddle point adds more than a hundredth.
    pub rivalled: f64,
    /// Up to about this size, a part that leaves no trace in the expansion may still matter, as a polynomial does.
    pub transient: u64,
}

impl Check {
    pub(crate) fn at(size: usize) -> Self {
        Self { size, close_behind: None, onset: 0.0, rivalled: 0.0, transient: 0 }
    }
}

#[derive(Clone, Debug)]
pub struct Class {
    /// A function of `n`, and of `r` if there is a saddle point.
    pub formula: Formula,
    /// The argument of the O-term; `None` where the formula is 0.
    pub error: Option<Formula>,
    /// Whether the dominant singularities give nothing more, so that the error is exponentially smaller.
    pub complete: bool,
    /// The terms of the formula, largest first, if all have the standard form.
    pub terms: Option<Vec<StandardTerm>>,
    pub saddle: Option<Saddle>,
    /// What a formula in `r` is equivalent to, in `n` alone.
    pub leading: Option<Formula>,
    /// Whether the formula is 0 because there is no input of these sizes.
    pub is_void: bool,
    /// The formula has only the means of the terms that swing.
    pub swings: Vec<Swing>,
    /// Whether the rest is of a lower order than the error term, and no more is known.
    pub is_little_o: bool,
}

/// `r` is the positive root of an increasing function of `r` and `n`, below a bound if there is one.
#[derive(Clone, Debug)]
pub struct Saddle {
    pub equation: Formula,
    pub below: Option<Real>,
    /// The root as a function of `n`, where it has a closed form.
    pub solution: Option<Formula>,
    /// What the root is equivalent to, where it grows.
    pub leading: Option<Formula>,
}

impl Saddle {
    /// By bisection, and then by secants once the root is close.
    fn root(&self, n: &Real) -> Option<Real> {
        let precision = n.precision();
        if let Some(solution) = &self.solution {
            return solution.evaluate(precision, &[("n", n)]);
        }
        let value = |r: &Real| self.equation.evaluate(precision, &[("r", r), ("n", n)]);
        let is_below = |r: &Real| value(r).is_some_and(|value| value.is_negative());
        let mut beyond = std::iter::successors(Some(Real::integer(1, precision)), |r| Some(r.shifted(1)));
        let (mut low, mut high) =
            (Real::ZERO, self.below.as_ref().map(Real::midpoint).or_else(|| beyond.find(|r| !is_below(r)))?);
        for _ in 0..64 {
            let middle = (&low + &high).shifted(-1).midpoint();
            *if is_below(&middle) { &mut low } else { &mut high } = middle.clone();
        }
        let slope = (value(&high)? - value(&low)?) / (&high - &low);
        let mut step = &high - &low;
        for _ in 0..precision / 40 + 2 {
            step = value(&low)? / &slope;
            low = (low - &step).midpoint();
        }
        Some(low.widened(&step.shifted(2)))
    }
}

/// coefficient · growth^n · n^n_power · (log n)^log_power.
#[derive(Clone, Debug)]
pub struct StandardTerm {
    pub coefficient: Real,
    pub growth: Real,
    pub n_power: Formula,
    pub log_power: Formula,
    /// Its position among the swings of its class.
    pub swing: Option<usize>,
}

/// The dominant singularity of one series, as a report describes it.
#[derive(Clone, Debug)]
pub struct Singularity {
    /// The name of the series.
    pub series: String,
    /// `None` for an entire function.
    pub radius: Option<Real>,
    /// How many singularities lie on the circle of convergence.
    pub count: usize,
    /// How many parts of the system become singular there of themselves; 0 where a saddle point decides.
    pub sources: usize,
    /// Why the series is singular there, from the bottom of the system up.
    pub reasons: Vec<String>,
    /// The first terms of the expansion at the radius, in `t` = 1 − z/radius, and the argument of its O-term.
    pub local: Option<(Formula, Formula)>,
    /// The ratio of the radius to a singularity lower in the system, if that is near 1.
    pub close_behind: Option<f64>,
}

impl Class {
    pub(crate) fn zero() -> Self {
        Self {
            formula: Formula::exact(0),
            error: None,
            complete: true,
            terms: Some(Vec::new()),
            saddle: None,
            leading: None,
            is_void: false,
            swings: Vec::new(),
            is_little_o: false,
        }
    }

    /// The value of the formula, with its swings.
    pub(crate) fn value(&self, n: u64, precision: u64) -> Option<Real> {
        let swung = |sum: Real, swing: &Swing| {
            Some(sum + self.evaluate(&swing.carrier, n, precision)? * swing.shape.at(n, precision))
        };
        self.swings.iter().try_fold(self.evaluate(&self.formula, n, precision)?, swung)
    }

    /// The value of the formula or of its error term.
    pub fn evaluate(&self, formula: &Formula, n: u64, precision: u64) -> Option<Real> {
        let n = Real::from_rational(&n.into(), precision);
        let r = self.saddle.as_ref().map_or(Some(Real::ZERO), |saddle| saddle.root(&n))?;
        formula.evaluate(precision, &[("n", &n), ("r", &r)])
    }
}

impl Expansion {
    pub fn undecided(reason: String) -> Self {
        Self { status: Status::Undecided(reason), check: None, ..Self::derived(Vec::new(), Check::at(0)) }
    }

    pub(crate) fn failed(failure: &Failure) -> Self {
        Self { is_out_of_reach: failure.rules_out_a_fit(), ..Self::undecided(failure.reason()) }
    }

    /// The same, but no more than conjectured, for a reason.
    pub fn resting_on(self, reason: &str) -> Self {
        match self.status {
            Status::Derived => Self { status: Status::Conjectured(reason.into()), ..self },
            _ => self,
        }
    }

    pub(crate) fn derived(classes: Vec<Class>, check: Check) -> Self {
        let (status, singularities) = (Status::Derived, Vec::new());
        Self {
            status,
            classes,
            singularities,
            check: Some(check),
            times_factorial: false,
            is_fitted: false,
            is_out_of_reach: false,
            constant_bits: 0,
            theorem: None,
        }
    }

    pub(crate) fn fitted(classes: Vec<Class>, check: Check, reason: String) -> Self {
        Self { status: Status::Conjectured(reason), is_fitted: true, ..Self::derived(classes, check) }
    }

    /// The value of the formula for the class of n.
    pub fn value(&self, n: u64, precision: u64) -> Option<Real> {
        let class = self.classes.get((n % self.classes.len().max(1) as u64) as usize)?;
        class.value(n, precision)
    }

    /// The value of the argument of the O-term.
    pub fn error(&self, n: u64, precision: u64) -> Option<Real> {
        let class = self.classes.get((n % self.classes.len().max(1) as u64) as usize)?;
        class.evaluate(class.error.as_ref()?, n, precision)
    }
}
