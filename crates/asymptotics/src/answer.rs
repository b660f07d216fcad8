//! What an analysis finds.

use luo_numbers::{Formula, Function, Real};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    Derived,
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
}

#[derive(Clone, Debug)]
pub struct Class {
    /// A function of `n`.
    pub formula: Formula,
    /// The argument of the O-term; `None` where the formula is 0.
    pub error: Option<Formula>,
    /// Whether the dominant singularities give nothing more, so that the error is exponentially smaller.
    pub complete: bool,
    /// The terms of the formula, largest first, if all have the standard form.
    pub terms: Option<Vec<Term>>,
}

/// coefficient · growth^n · n^n_power · (log n)^log_power.
#[derive(Clone, Debug)]
pub struct Term {
    pub coefficient: Real,
    pub growth: Real,
    pub n_power: Formula,
    pub log_power: Formula,
}

/// The dominant singularity of one series, as a report describes it.
#[derive(Clone, Debug)]
pub struct Singularity {
    /// The name of the series.
    pub series: String,
    pub radius: Real,
    /// How many singularities lie on the circle of convergence.
    pub count: usize,
    /// Why the series is singular there, from the bottom of the system up.
    pub reasons: Vec<String>,
    /// The first terms of the expansion at the radius, in `t` = 1 − z/radius, and the argument of its O-term.
    pub local: Option<(Formula, Formula)>,
    /// The ratio of the radius to a singularity lower in the system, if that is near 1.
    pub close_behind: Option<f64>,
}

impl Class {
    pub(crate) fn zero() -> Self {
        Self { formula: Formula::exact(0), error: None, complete: true, terms: Some(Vec::new()) }
    }

    pub fn value(&self, n: u64, precision: u64) -> Option<Real> {
        self.formula.evaluate(precision, &[("n", &Real::from_rational(&n.into(), precision))])
    }
}

impl Term {
    /// The term without its coefficient and its exponential growth.
    pub fn scale(&self) -> Formula {
        let n = || Formula::symbol("n");
        Formula::product([n().pow(self.n_power.clone()), Function::Log.of(n()).pow(self.log_power.clone())])
    }
}

impl Expansion {
    pub(crate) fn undecided(reason: String) -> Self {
        Self { status: Status::Undecided(reason), classes: Vec::new(), singularities: Vec::new(), check: None }
    }

    /// The value of the formula for the class of n.
    pub fn value(&self, n: u64, precision: u64) -> Option<Real> {
        self.classes.get((n % self.classes.len().max(1) as u64) as usize)?.value(n, precision)
    }
}
