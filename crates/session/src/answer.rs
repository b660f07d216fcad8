//! Answers as data. Nothing in them depends on the time, the machine or the terminal.

pub use luo_asymptotics::{Check, Class, Expansion, LawName, Limit, Saddle, Singularity, StandardTerm, Status, Swing};
pub use luo_formulas::Solution;
pub use luo_parser::syntax::Scale;
pub use luo_system::Equation;

use luo_notation::{Formula, Function};
use luo_numbers::{Decimal, Numeral, Real};
use malachite::{Integer, Rational};

#[derive(Clone, Debug)]
pub struct Answer {
    /// What the answer takes for granted, and how far that was checked.
    pub proviso: Option<String>,
    /// If it rests on a guess, what was guessed.
    pub conjecture: Option<String>,
    /// The values given by `with`, when it gave a range of them.
    pub with: Vec<(String, Rational)>,
    /// For an answer about a procedure.
    pub route: Option<Routing>,
    pub content: Content,
}

/// The ways to analyse a procedure, the best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Routing {
    Calculus,
    Recurrences,
    Running,
}

impl Routing {
    pub fn name(self) -> &'static str {
        match self {
            Self::Calculus => "calculus",
            Self::Recurrences => "recurrences",
            Self::Running => "running",
        }
    }
}

impl From<Content> for Answer {
    fn from(content: Content) -> Self {
        Self { proviso: None, conjecture: None, with: Vec::new(), route: None, content }
    }
}

#[derive(Clone, Debug)]
pub enum Content {
    Values(Values),
    /// Of several subjects, at the same sizes.
    Columns(Vec<Values>),
    /// That of a line of arithmetic.
    Number(Value),
    Contest(Box<Contest>),
    Asymptotics(Asymptotics),
    Equations(Equations),
    Checks(Vec<Verdict>),
    Reports(Vec<Report>),
    Plot(Plot),
    Law(Law),
    LimitLaw(LimitLaw),
    Solution(Solved),
    Recurrence(Recurrence),
    InN(InN),
    Objects(Vec<String>),
    Drawn(Drawn),
    Simulation(Simulation),
    Ideals(Ideals),
    Run {
        cost: Value,
        /// What a function returned, as `run` would read it.
        value: Option<String>,
    },
    /// Each name with what it is.
    Names(Vec<(String, String)>),
    /// Declarations as they were typed.
    Source(String),
}

#[derive(Clone, Debug)]
pub struct Values {
    /// What the values are, such as `mean cost of diff`.
    pub title: String,
    pub rows: Vec<Row>,
    /// The size from which the values are not computed exactly, if some are not, and what gives them instead.
    pub estimated: Option<(u64, Basis)>,
}

#[derive(Clone, Debug)]
pub enum Basis {
    Expansion,
    Floats,
    /// With the evidence for it.
    Formula(String),
    /// The standard error of each row from there on.
    Samples(Vec<Decimal>),
}

/// The mean of some runs at one size, and its ratio to that at half the size.
#[derive(Clone, Debug)]
pub struct Sample {
    pub n: u64,
    pub mean: Decimal,
    pub standard_error: Decimal,
    pub ratio: Option<Decimal>,
}

/// The whole distribution of a quantity at one size.
#[derive(Clone, Debug)]
pub struct Law {
    pub noun: String,
    /// By increasing value: the value, its probability unless only decimals were asked for, and that as a decimal.
    pub rows: Vec<(Numeral, Option<Numeral>, Decimal)>,
    /// The chance of a value that has no row, if there are such.
    pub left: Option<Decimal>,
    /// In floating point, the absolute error of each chance. `left` is then a bound.
    pub error: Option<Decimal>,
}

/// The law that a quantity nears as the size grows.
#[derive(Clone, Debug)]
pub struct LimitLaw {
    pub noun: String,
    pub status: Status,
    pub digits: usize,
    /// One for each residue of n; `None` where that has no input. None at all if it is undecided.
    pub classes: Vec<Option<ShownLimit>>,
    /// What a derived law follows from.
    pub ground: &'static str,
    /// A size, and the greatest gap there between the exact distribution function and that of the limit.
    pub distance: Option<(usize, Decimal)>,
}

#[derive(Clone, Debug)]
pub struct ShownLimit {
    /// Its mean and variance have the constants that were recognised.
    pub limit: Limit,
    /// The skewness and the kurtosis.
    pub shape: Option<[Formula; 2]>,
    pub rows: Vec<(Numeral, Decimal)>,
}

#[derive(Clone, Debug)]
pub struct Solved {
    pub name: String,
    /// What the series is, such as `the ordinary generating function of the number of T`.
    pub meaning: String,
    pub solution: Solution,
}

#[derive(Clone, Debug)]
pub struct Recurrence {
    pub title: String,
    pub found: Option<Relation>,
}

/// An exact formula in n.
#[derive(Clone, Debug)]
pub struct InN {
    pub title: String,
    /// With the size from which it holds; none if the status is undecided.
    pub formula: Option<(Formula, u64)>,
    pub status: Status,
}

/// `left = right` for every n from `start` on.
#[derive(Clone, Debug)]
pub struct Relation {
    pub left: Formula,
    pub right: Formula,
    pub start: usize,
    /// The polynomials pₖ of Σ pₖ(n) a(n − k) = 0, each from its constant term up.
    pub polynomials: Vec<Vec<Integer>>,
    pub first: Values,
    /// None if it was derived.
    pub verified_to: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Drawn {
    pub objects: Vec<String>,
    pub seed: u64,
    /// A lone object that is small enough to look at.
    pub picture: Option<Picture>,
    /// By rejection: the letters drawn in all.
    pub letters_drawn: Option<u64>,
}

#[derive(Clone, Debug)]
pub struct Picture {
    pub svg: String,
    pub dot: String,
}

#[derive(Clone, Debug)]
pub struct Simulation {
    pub noun: String,
    pub size: u64,
    pub times: u64,
    pub seed: u64,
    pub mean: Decimal,
    pub standard_error: Option<Decimal>,
    /// The true mean, or why it is not known.
    pub exact: Result<Decimal, String>,
}

/// There may be too many to hold, so they are made as they are read.
#[derive(Clone, Debug)]
pub struct Ideals {
    pub count: Numeral,
    /// How many are to be listed.
    pub listed: u64,
    /// Whether those are all.
    pub is_whole: bool,
    pub(crate) first: luo_sampling::Ideals,
}

impl Ideals {
    /// Shows each ideal in turn to `visit`, until it fails.
    pub fn each<E>(&self, mut visit: impl FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
        let mut ideals = self.first.clone();
        for _ in 0..self.listed {
            visit(ideals.digits())?;
            ideals.step();
        }
        Ok(())
    }
}

#[derive(Clone, Debug)]
pub struct Row {
    pub n: u64,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub enum Value {
    /// There is no input of this size.
    Undefined,
    /// A fraction, and for a statistic its decimal value.
    Exact(Numeral, Option<Decimal>),
    /// A linear form in the symbols of the prices.
    Symbolic(Formula),
    /// A decimal, of which every digit is supported.
    Approximate(Decimal),
}

#[derive(Clone, Debug)]
pub struct Equations {
    pub labelled: bool,
    pub lines: Vec<Equation>,
}

#[derive(Clone, Debug)]
pub struct Asymptotics {
    pub title: String,
    /// Whether the formula gives the counts divided by n!.
    pub times_factorial: bool,
    pub digits: usize,
    /// The least certain of the statuses of the parts.
    pub status: Status,
    /// The parts put together, for each residue of n; none if undecided.
    pub residues: Vec<Residue>,
    /// The expansion of the part that is free of symbols, and of the coefficient of each symbol.
    pub parts: Vec<(Option<String>, Expansion)>,
    pub comparisons: Vec<Comparison>,
    pub constants: Vec<Constant>,
    /// What a procedure with no expansion shows of its growth.
    pub samples: Vec<Sample>,
}

impl Asymptotics {
    pub fn checks(&self) -> impl Iterator<Item = &Check> {
        self.parts.iter().filter_map(|(_, expansion)| expansion.check.as_ref())
    }

    pub fn singularities(&self) -> impl Iterator<Item = &Singularity> {
        self.parts.iter().flat_map(|(_, expansion)| &expansion.singularities)
    }
}

/// The expansion for the sizes of one residue, with the symbols of the prices in it.
#[derive(Clone, Debug)]
pub struct Residue {
    /// A function of `n`, and of `r` if there is a saddle point.
    pub formula: Formula,
    /// The argument of the O-term; `None` where the formula is 0.
    pub error: Option<Formula>,
    /// Those two with the constants that were recognised, if any was.
    pub exact: Option<(Formula, Formula)>,
    /// Whether the error is exponentially smaller.
    pub complete: bool,
    /// Whether it is a mean or a variance at sizes that have no input.
    pub is_void: bool,
    /// What the terms that swing add to the formula, each with the symbol that it is a multiple of.
    pub swings: Vec<(Option<String>, Swing)>,
    /// Whether the rest is only known to be of a lower order than the error.
    pub is_little_o: bool,
    /// The terms, largest first, if all have the standard form; only as far as every part is known.
    pub terms: Option<Vec<PricedTerm>>,
    pub saddle: Option<Saddle>,
    /// What a formula in `r` is equivalent to, in `n` alone.
    pub leading: Option<Formula>,
}

impl Residue {
    /// One of its formulas, with the closed form of the saddle point in place of `r` if there is one.
    pub fn self_contained(&self, formula: &Formula) -> Formula {
        match self.saddle.as_ref().and_then(|saddle| saddle.solution.as_ref()) {
            Some(solution) => formula.substitute("r", solution),
            None => formula.clone(),
        }
    }

    /// One of its formulas with its swings, as the functions P, or P1, P2, …. Each stands after the mean of its term.
    pub fn swinging(&self, formula: &Formula) -> Formula {
        let mut terms = if let Formula::Sum(terms) = formula { terms.clone() } else { vec![formula.clone()] };
        let size = |term: &Formula| {
            let varying = Formula::product(
                if let Formula::Product(all) = term { &all[..] } else { std::slice::from_ref(term) }
                    .iter()
                    .filter(|factor| factor.mentions("n") && !matches!(factor, Formula::Call(..)))
                    .cloned(),
            );
            varying
                .evaluate(64, &[("n", &Real::integer(1, 64).shifted(1 << 20))])
                .map_or(0.0, |value| value.log2_upper())
        };
        for (name, (symbol, swing)) in self.swing_names().zip(&self.swings) {
            let log = |of: Formula| Function::Log.of(of);
            let shifted = Formula::sum([Formula::symbol("n"), Formula::exact(swing.shift)]);
            let phase = Formula::product([log(shifted), log(swing.base.clone()).below_a_bar()]);
            let term = Formula::product(
                symbol
                    .as_deref()
                    .map(Formula::symbol)
                    .into_iter()
                    .chain([swing.carrier.clone(), Formula::Call(name, vec![phase])]),
            );
            terms.insert(
                terms.iter().rposition(|other| size(other) > size(&term) - 0.5).map_or(0, |last| last + 1),
                term,
            );
        }
        Formula::sum(terms)
    }

    pub fn swing_names(&self) -> impl Iterator<Item = String> {
        (1..=self.swings.len()).map(|k| if self.swings.len() == 1 { "P".into() } else { format!("P{k}") })
    }

    /// The saddle point that such a formula still has.
    pub fn implicit_saddle(&self) -> Option<&Saddle> {
        self.saddle.as_ref().filter(|saddle| saddle.solution.is_none())
    }
}

/// A standard term, whose coefficient is a linear form in the symbols of the prices.
#[derive(Clone, Debug)]
pub struct PricedTerm {
    pub coefficient: Formula,
    pub growth: Real,
    pub n_power: Formula,
    pub log_power: Formula,
    pub swing: Option<Swing>,
}

/// An exact form that was recognised from the digits of a positive constant, and confirmed at twice as many.
#[derive(Clone, Debug)]
pub struct Constant {
    pub value: Real,
    pub form: Formula,
    /// Whether the form is a polynomial in x that the constant is a root of.
    pub is_root: bool,
}

/// An expansion beside the exact value at one size.
#[derive(Clone, Debug)]
pub struct Comparison {
    pub n: u64,
    pub exact: Decimal,
    pub expansion: Decimal,
    /// `None` where the exact value is 0.
    pub relative_error: Option<Decimal>,
}

/// What `check` finds of one name.
#[derive(Clone, Debug)]
pub struct Verdict {
    pub name: String,
    pub finding: Result<Soundness, luo_parser::Diagnostic>,
}

#[derive(Clone, Debug)]
pub struct Soundness {
    pub is_type: bool,
    /// Whether only its first values were looked at.
    pub is_sequence: bool,
    pub labelled: bool,
    pub least_size: Option<u64>,
    /// The gcd of the differences between sizes; 0 if there is only one size.
    pub period: u64,
    /// The size up to which the period was observed, unless the equations prove it.
    pub observed_to: Option<u64>,
    /// For a procedure: its route, unless it has no inputs of its own; and why the better ones do not take it, each
    /// with the text that it points at.
    pub route: Option<Routing>,
    pub obstacles: Vec<(String, String)>,
    /// A program of its kind that takes a better route, after what that assumes.
    pub nearby: Option<(&'static str, &'static str)>,
}

#[derive(Clone, Debug)]
pub struct Report {
    pub name: String,
    pub equations: Equations,
    /// The counts of inputs and, for a quantity, its means at the same sizes.
    pub first_values: Vec<Values>,
    pub asymptotics: Asymptotics,
}

#[derive(Clone, Debug, Default)]
pub struct Plot {
    pub title: Option<String>,
    /// For laws, which are drawn as bars: the least and the greatest value that the picture need show.
    pub bars: Option<(f64, f64)>,
    /// Whether the points of a curve are to be joined, for want of a line.
    pub is_joined: bool,
    /// What gives the points that are not exact.
    pub estimates: Vec<&'static str>,
    pub scale: Scale,
    pub x_label: String,
    pub y_label: String,
    pub curves: Vec<Curve>,
}

/// On a logarithmic axis, a coordinate is the decimal logarithm of the value, which may be far beyond `f64`.
#[derive(Clone, Debug, Default)]
pub struct Curve {
    pub label: String,
    /// None for a formula that is laid over the plot.
    pub points: Vec<(f64, f64)>,
    /// How many of the last points are not exact.
    pub estimated: usize,
    /// The expansion, as a line for each class of sizes.
    pub lines: Vec<Vec<(f64, f64)>>,
    /// The points one standard deviation below, and those above.
    pub band: [Vec<(f64, f64)>; 2],
}

/// Two subjects, set against each other.
#[derive(Clone, Debug)]
pub struct Contest {
    pub names: [String; 2],
    pub leading: [Asymptotics; 2],
    pub ratio: Asymptotics,
    /// Where the leading terms are the same.
    pub difference: Option<Asymptotics>,
    /// The first and the last size that were compared.
    pub sizes: [u64; 2],
    /// Which is lower at the last, and from which size on it is so at each.
    pub lower: Option<(usize, u64)>,
    /// How often the lead changes among those sizes.
    pub changes: usize,
    /// The size from which those values are not exact, and what gives them.
    pub estimated: Option<(u64, &'static str)>,
    /// Which is lower at all large sizes; and about where it takes the lead, if that is past those compared.
    pub in_the_limit: Option<(usize, Option<Decimal>)>,
    /// That of the expansion of their difference.
    pub status: Status,
    pub plot: Plot,
}

impl Plot {
    pub fn estimates(&self) -> Option<String> {
        let mut sources = self.estimates.clone();
        sources.sort_unstable();
        sources.dedup();
        (!sources.is_empty()).then(|| sources.join(" or "))
    }
}

impl Basis {
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Expansion => "the expansion",
            Self::Floats => "floating point",
            Self::Formula(_) => "a conjectured formula",
            Self::Samples(_) => "samples",
        }
    }
}
