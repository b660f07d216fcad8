//! Commands, and the questions among them.

use super::{Expr, Located, Name, Object};
use crate::Span;

/// What a question is about.
#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    /// A type or a procedure.
    Named(Name),
    Mark {
        mark: Name,
        of: Name,
    },
    /// The letters that anticipated rejection draws for a word of this type.
    Rejection(Name),
    /// A formula written out.
    Formula {
        value: Expr,
        /// The variable, if the command names it.
        variable: Option<Name>,
        text: String,
    },
}

impl Subject {
    pub fn span(&self) -> Span {
        match self {
            Self::Named(name) | Self::Rejection(name) => name.span,
            Self::Formula { value, .. } => value.span,
            Self::Mark { mark, of } => mark.span.to(of.span),
        }
    }
}

impl std::fmt::Display for Subject {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Named(name) => f.write_str(&name.value),
            Self::Rejection(name) => write!(f, "rejection {}", name.value),
            Self::Formula { text, .. } => f.write_str(text),
            Self::Mark { mark, of } => write!(f, "{} in {}", mark.value, of.value),
        }
    }
}

/// A whole number in a command. One too large for the machine is `u64::MAX`, which every limit refuses.
pub type Size = Located<u64>;

/// Sizes from `first` to `last`, both included.
#[derive(Clone, Debug, PartialEq)]
pub struct Sizes {
    pub first: u64,
    pub last: Size,
    pub approx: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ExpansionOptions {
    pub terms: Option<Size>,
    pub digits: Option<Size>,
    pub at: Option<Size>,
    /// Whether the command was spelled `equivalent`.
    pub is_equivalent: bool,
}

/// `with M = 8` or `with M = 0..14`.
#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    pub name: Name,
    pub value: Expr,
    pub up_to: Option<Expr>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    Ask(Ask),
    /// `save!` overwrites a file that this session neither wrote nor read.
    Save {
        file: Name,
        overwrite: bool,
    },
    Load(Name),
    Replay(Name),
    List,
    Show(Name),
    Edit(Name),
    Forget(Vec<Name>),
    Undo,
    Reset,
    /// Shows the last answer with nothing shortened.
    Full,
    Help(Option<Name>),
    Examples(Option<Name>),
    Quit,
}

/// A question, and the clauses that may follow any question, in any order.
#[derive(Clone, Debug, PartialEq)]
pub struct Ask {
    pub question: Question,
    pub with: Vec<Setting>,
    /// `to FILE`.
    pub file: Option<Name>,
    /// `as FORMAT`.
    pub format: Option<Name>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Question {
    Coeffs(Subject, Sizes),
    Count(Subject, Sizes),
    Mean(Subject, Sizes),
    Variance(Subject, Sizes),
    /// The power comes first.
    Moment(Size, Subject, Sizes),
    /// One of the five above, with `n` in place of a size.
    InN(Valued, Subject),
    /// With whether decimals will do.
    Distribution(Subject, Size, bool),
    /// Also `equivalent`, whose subject is a formula.
    Asympt(Subject, ExpansionOptions),
    AsymptVariance(Subject, ExpansionOptions),
    AsymptMoment(Size, Subject, ExpansionOptions),
    LimitLaw(Subject, ExpansionOptions),
    Solve(Subject),
    Recurrence(Subject),
    /// With no subject, every procedure.
    Analyze(Vec<Subject>, ExpansionOptions),
    Check(Option<Subject>),
    Equations(Subject),
    Plot {
        subjects: Vec<Subject>,
        sizes: Sizes,
        scale: Scale,
        /// Whether to show one standard deviation on each side of a mean.
        band: bool,
        /// Whether to show only the first swing of the expansion.
        swing: bool,
    },
    PlotDistribution(Vec<Subject>, Size, Scale),
    All(Name, Size),
    Run(Name, Vec<Object>),
    Draw(Name, Sampling),
    Simulate(Subject, Sampling),
    /// The text of a forest, and the most ideals to list.
    Ideals(Name, Option<Size>),
}

/// The commands that give a value at each size.
#[derive(Clone, Debug, PartialEq)]
pub enum Valued {
    Coeffs,
    Count,
    Mean,
    Variance,
    Moment(Size),
}

/// What `draw` and `simulate` are to sample.
#[derive(Clone, Debug, PartialEq)]
pub struct Sampling {
    pub size: Size,
    pub times: Option<Size>,
    pub seed: Option<u64>,
    pub method: Option<Method>,
}

/// What may follow `by`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Recursion,
    Relaxed,
    Rejection,
}

/// Which axes of a plot are logarithmic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Scale {
    pub log_x: bool,
    pub log_y: bool,
}

impl Command {
    /// The word that the command starts with.
    pub fn word(&self) -> &'static str {
        match self {
            Self::Ask(ask) => match ask.question {
                Question::Coeffs(..) | Question::InN(Valued::Coeffs, _) => "coeffs",
                Question::Count(..) | Question::InN(Valued::Count, _) => "count",
                Question::Mean(..) | Question::InN(Valued::Mean, _) => "mean",
                Question::Variance(..) | Question::InN(Valued::Variance, _) => "variance",
                Question::Moment(..) | Question::InN(Valued::Moment(_), _) => "moment",
                Question::Distribution(..) => "distribution",
                Question::Asympt(_, ExpansionOptions { is_equivalent: true, .. }) => "equivalent",
                Question::Asympt(..)
                | Question::AsymptVariance(..)
                | Question::AsymptMoment(..)
                | Question::LimitLaw(..) => "asympt",
                Question::Solve(_) => "solve",
                Question::Recurrence(_) => "recurrence",
                Question::Draw(..) => "draw",
                Question::Simulate(..) => "simulate",
                Question::Ideals(..) => "ideals",
                Question::Analyze(..) => "analyze",
                Question::Check(_) => "check",
                Question::Equations(_) => "equations",
                Question::Plot { .. } | Question::PlotDistribution(..) => "plot",
                Question::All(..) => "all",
                Question::Run(..) => "run",
            },
            Self::Save { .. } => "save",
            Self::Edit(_) => "edit",
            Self::Load(_) => "load",
            Self::Replay(_) => "replay",
            Self::List => "list",
            Self::Show(_) => "show",
            Self::Forget(_) => "forget",
            Self::Undo => "undo",
            Self::Reset => "reset",
            Self::Full => "full",
            Self::Help(_) => "help",
            Self::Examples(_) => "examples",
            Self::Quit => "quit",
        }
    }
}
