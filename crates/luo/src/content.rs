//! What an answer says, as data. These types stand between users and the inner crates, which are free to change.

use luo_notation::{Algebra, Dialect, MathMl, Medium, Tex, Typesetter};
use luo_numbers::Real;
use luo_session::answer::{self as inner, Solution, Value};
use std::fmt;

const DIGITS: usize = 15;

/// Enough for a double, after the cancellation in a formula of a few terms.
const PRECISION: u64 = 192;

/// What an answer says. More kinds may come, and each has its [`json`](crate::Answer::json) meanwhile.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Content {
    /// Counts, totals, means or moments, each after its size. A mean has none at a size with no input.
    Values(Vec<(u64, Option<Number>)>),
    /// The same for each of several subjects.
    Columns(Vec<Vec<(u64, Option<Number>)>>),
    /// The value of a line of arithmetic.
    Number(Number),
    /// Each value of a quantity, with its probability.
    Law(Vec<(Number, Number)>),
    /// The answer to `asympt` or `equivalent`.
    Expansion(Expansion),
    /// The left and the right side of each equation of a system.
    Equations(Vec<(Formula, Formula)>),
    /// The generating function, in `z`, if a closed form was found.
    ClosedForm(Option<Formula>),
    /// The answer to a question with `n` in place of a size.
    InN(InN),
    /// Objects that were listed or drawn, as `run` reads them.
    Objects(Vec<String>),
    /// The cost of one run.
    Cost(Number),
    /// An answer that has only its renderings, such as a plot or a page of help.
    #[non_exhaustive]
    Other {},
}

/// An exact number, a rounded one, or a linear form in symbolic prices. It prints as luo shows it.
#[derive(Clone, Debug)]
pub struct Number(Value);

impl Number {
    /// The decimal digits of the numerator, with its sign, and of the denominator; if it is an exact number.
    pub fn fraction(&self) -> Option<(&str, &str)> {
        let Value::Exact(exact, _) = &self.0 else { return None };
        let (numerator, denominator) = exact.parts();
        Some((numerator, denominator.unwrap_or("1")))
    }

    /// Its formula, if it is a linear form.
    pub fn formula(&self) -> Option<Formula> {
        if let Value::Symbolic(form) = &self.0 { Some(Formula { tree: form.clone(), digits: DIGITS }) } else { None }
    }

    /// A double near it, which is infinite past their range. `None` for a linear form.
    pub fn to_f64(&self) -> Option<f64> {
        match &self.0 {
            Value::Exact(exact, _) => Some(Real::from_rational(&exact.to_rational(), PRECISION).to_f64()),
            Value::Approximate(decimal) => Some(decimal.to_f64()),
            Value::Symbolic(_) | Value::Undefined => None,
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.0 {
            Value::Exact(exact, _) => exact.fmt(f),
            Value::Approximate(decimal) => decimal.fmt(f),
            Value::Symbolic(form) => f.pad(&form.text(DIGITS)),
            Value::Undefined => unreachable!("a value that is missing is no number"),
        }
    }
}

/// A formula. It prints in the notation that a `gf` is typed in.
#[derive(Clone, Debug)]
pub struct Formula {
    tree: luo_notation::Formula,
    digits: usize,
}

impl Formula {
    fn set(&self, medium: &dyn Medium) -> String {
        Typesetter { medium, digits: self.digits }.set(&self.tree)
    }

    /// For math mode, with amsmath.
    pub fn latex(&self) -> String {
        self.set(&Tex::Pdf)
    }

    /// One `math` element.
    pub fn mathml(&self) -> String {
        format!("<math>{}</math>", self.set(&MathMl))
    }

    /// A script for SymPy, whose last line is the formula as an expression.
    pub fn sympy(&self) -> String {
        let mut algebra = Algebra::new(Dialect::SymPy);
        algebra.digits = self.digits;
        let expression = algebra.print(&self.tree);
        algebra.prelude() + &expression
    }

    /// Its value, given one for each symbol. `None` if one is missing, or if it speaks of a series.
    pub fn evaluate(&self, symbols: &[(&str, f64)]) -> Option<f64> {
        let finite = |(_, value): &(&str, f64)| value.is_finite().then(|| Real::from_f64(*value, PRECISION));
        let values: Vec<Real> = symbols.iter().map(finite).collect::<Option<_>>()?;
        let symbols: Vec<(&str, &Real)> = symbols.iter().map(|(name, _)| *name).zip(&values).collect();
        self.tree.evaluate(PRECISION, &symbols).filter(Real::is_finite).map(|value| value.to_f64())
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&self.tree.text(self.digits))
    }
}

/// How a sequence behaves at large sizes n.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Expansion {
    /// How far it can be trusted.
    pub status: Status,
    /// Whether the formulas give the counts divided by n!.
    pub times_factorial: bool,
    /// One for each residue of n modulo their number; none if it is undecided.
    pub classes: Vec<Class>,
}

/// An exact formula for the values at all sizes from some size on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InN {
    /// How far it can be trusted.
    pub status: Status,
    /// A function of `n`, and the least size for which it holds; none if it is undecided.
    pub formula: Option<(Formula, u64)>,
}

/// How an expansion or a formula was found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// By a theorem, whose conditions were checked on the equations.
    Derived,
    /// By a guess from exact values. The text says what was guessed, or why no theorem applied.
    Conjectured(String),
    /// It was not found. The text says why.
    Undecided(String),
}

/// The expansion for the sizes of one residue.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Class {
    /// A function of `n`, with decimals for constants; and of `r`, if there is a `saddle`.
    pub formula: Formula,
    /// The same with the constants that were recognised, if any was.
    pub exact: Option<Formula>,
    /// The argument of the O-term; `None` where the formula is 0.
    pub error: Option<Formula>,
    /// A function of `r` and `n`, whose least positive root is `r`.
    pub saddle: Option<Formula>,
    /// For each term that swings with log n, what the swing multiplies, and its amplitude. The formula has the means.
    pub swings: Vec<(Formula, f64)>,
}

fn expansion(found: &inner::Asymptotics) -> Expansion {
    let class = |own: &inner::Residue| {
        let formula = |tree: &luo_notation::Formula| Formula { tree: own.self_contained(tree), digits: found.digits };
        Class {
            formula: formula(&own.formula),
            exact: own.exact.as_ref().map(|(exact, _)| formula(exact)),
            error: own.error.as_ref().map(formula),
            saddle: own.implicit_saddle().map(|saddle| formula(&saddle.equation)),
            swings: own.swings.iter().map(|(_, swing)| (formula(&swing.carrier), swing.amplitude.to_f64())).collect(),
        }
    };
    let classes = found.residues.iter().map(class).collect();
    Expansion { status: status(&found.status), times_factorial: found.times_factorial, classes }
}

fn status(status: &inner::Status) -> Status {
    match status.clone() {
        inner::Status::Derived => Status::Derived,
        inner::Status::Conjectured(reason) => Status::Conjectured(reason),
        inner::Status::Undecided(reason) => Status::Undecided(reason),
    }
}

impl Content {
    pub(crate) fn of(content: Option<&inner::Content>) -> Self {
        let formula = |tree: &luo_notation::Formula| Formula { tree: tree.clone(), digits: DIGITS };
        let exact = |numeral: &luo_numbers::Numeral| Number(Value::Exact(numeral.clone(), None));
        let number = |value: &Value| (!matches!(value, Value::Undefined)).then(|| Number(value.clone()));
        let rows = |values: &inner::Values| values.rows.iter().map(|row| (row.n, number(&row.value))).collect();
        match content {
            Some(inner::Content::Values(values)) => Self::Values(rows(values)),
            Some(inner::Content::Columns(all)) => Self::Columns(all.iter().map(rows).collect()),
            Some(inner::Content::Number(value)) => number(value).map_or(Self::Other {}, Self::Number),
            Some(inner::Content::Law(law)) => {
                let chance = |mass: &Option<_>, decimal: &luo_numbers::Decimal| {
                    mass.as_ref().map_or(Number(Value::Approximate(decimal.clone())), exact)
                };
                Self::Law(law.rows.iter().map(|(value, mass, decimal)| (exact(value), chance(mass, decimal))).collect())
            }
            Some(inner::Content::Asymptotics(found)) => Self::Expansion(expansion(found)),
            Some(inner::Content::Equations(system)) => {
                Self::Equations(system.lines.iter().map(|line| (formula(&line.left), formula(&line.right))).collect())
            }
            Some(inner::Content::Solution(solved)) => {
                Self::ClosedForm(if let Solution::Formula(found, _) = &solved.solution {
                    Some(formula(found))
                } else {
                    None
                })
            }
            Some(inner::Content::Objects(objects) | inner::Content::Drawn(inner::Drawn { objects, .. })) => {
                Self::Objects(objects.clone())
            }
            Some(inner::Content::InN(found)) => Self::InN(InN {
                status: status(&found.status),
                formula: found.formula.as_ref().map(|(tree, from)| (formula(tree), *from)),
            }),
            Some(inner::Content::Run { cost, .. }) => Self::Cost(Number(cost.clone())),
            _ => Self::Other {},
        }
    }
}
