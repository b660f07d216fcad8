//! Answers as data. Nothing in them depends on the time, the machine or the terminal.

pub use luo_asymptotics::{Check, Class, Expansion, Saddle, Singularity, Status, Term};
pub use luo_parser::syntax::Scale;
pub use luo_system::Equation;

#[derive(Clone, Debug)]
pub struct Answer {
    /// The values given by `with`, when it gave a range of them.
    pub with: Vec<(String, String)>,
    pub content: Content,
}

impl From<Content> for Answer {
    fn from(content: Content) -> Self {
        Self { with: Vec::new(), content }
    }
}

#[derive(Clone, Debug)]
pub enum Content {
    Values(Values),
    Asymptotics(Asymptotics),
    Equations(Equations),
    Checks(Vec<Verdict>),
    Reports(Vec<Report>),
    Plot(Plot),
    Objects(Vec<String>),
    Run {
        cost: String,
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
    /// A fraction or a linear form, and for a fraction that is a statistic its decimal value.
    Exact(String, Option<String>),
    /// A decimal, of which every digit is supported.
    Approximate(String),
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
    /// Whether it is of a mean or a variance, which a size with no input does not have.
    pub is_statistic: bool,
    pub digits: usize,
    /// The expansion of the part that is free of symbols, and of the coefficient of each symbol.
    pub parts: Vec<(Option<String>, Expansion)>,
    pub comparisons: Vec<Comparison>,
}

/// An expansion beside the exact value at one size.
#[derive(Clone, Debug)]
pub struct Comparison {
    pub n: u64,
    pub exact: String,
    pub expansion: String,
    /// `None` where the exact value is 0.
    pub relative_error: Option<String>,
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
    pub labelled: bool,
    pub least_size: Option<u64>,
    /// The gcd of the differences between sizes; 0 if there is only one size.
    pub period: u64,
    /// The size up to which the period was observed, unless the equations prove it.
    pub observed_to: Option<u64>,
}

#[derive(Clone, Debug)]
pub struct Report {
    pub name: String,
    pub equations: Equations,
    /// The counts of inputs and, for a quantity, its means at the same sizes.
    pub first_values: Vec<Values>,
    pub asymptotics: Asymptotics,
}

#[derive(Clone, Debug)]
pub struct Plot {
    pub scale: Scale,
    pub x_label: String,
    pub y_label: String,
    pub curves: Vec<Curve>,
}

/// On a logarithmic axis, a coordinate is the decimal logarithm of the value, which may be far beyond `f64`.
#[derive(Clone, Debug)]
pub struct Curve {
    pub label: String,
    pub points: Vec<(f64, f64)>,
    /// The expansion, as a line for each class of sizes.
    pub lines: Vec<Vec<(f64, f64)>>,
}
