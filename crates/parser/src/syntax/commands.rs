//! Commands, and the questions among them.

use super::{Comparison, Expr, Located, Name, Object, Operator};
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
    /// Something of a quantity other than its mean, as in `plot worst P`.
    Summary(Summary, Box<Subject>),
    /// Two subjects that `compare` sets against each other.
    Joined(Operator, Box<[Subject; 2]>),
}

/// A formula with its text.
pub type Written = (Expr, String);

/// One number for each size, from the law of a quantity.
#[derive(Clone, Debug, PartialEq)]
pub enum Summary {
    Variance,
    Deviation,
    Worst,
    Best,
    /// That the quantity compares so with a formula in n. The text has the sign too.
    Probability(Comparison, Written),
}

impl Summary {
    pub fn named(word: &str) -> Option<Self> {
        [Self::Variance, Self::Deviation, Self::Worst, Self::Best].into_iter().find(|own| own.word() == word)
    }

    pub fn word(&self) -> &'static str {
        match self {
            Self::Variance => "variance",
            Self::Deviation => "deviation",
            Self::Worst => "worst",
            Self::Best => "best",
            Self::Probability(..) => "probability",
        }
    }
}

impl Subject {
    pub fn span(&self) -> Span {
        match self {
            Self::Named(name) | Self::Rejection(name) => name.span,
            Self::Formula { value, .. } => value.span,
            Self::Mark { mark, of } => mark.span.to(of.span),
            Self::Summary(_, of) => of.span(),
            Self::Joined(_, both) => both[0].span().to(both[1].span()),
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
            Self::Summary(Summary::Probability(_, (_, test)), of) => write!(f, "probability {of} {test}"),
            Self::Summary(summary, of) => write!(f, "{}({of})", summary.word()),
            Self::Joined(operator, both) => {
                let bracketed =
                    |own: &Self| if let Self::Formula { .. } = own { format!("({own})") } else { own.to_string() };
                let ([left, right], sign) =
                    (both.each_ref().map(bracketed), if *operator == Operator::Divide { "to" } else { "-" });
                write!(f, "{left} {sign} {right}")
            }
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
    /// In increasing order, if a list or a `step` picks some of them.
    pub picked: Option<Vec<u64>>,
    /// Whether one size was written, and no range.
    pub is_lone: bool,
}

impl Sizes {
    pub fn range(first: u64, last: Size) -> Self {
        Self { first, last, approx: false, picked: None, is_lone: false }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ExpansionOptions {
    pub terms: Option<Size>,
    pub digits: Option<Size>,
    pub at: Option<Size>,
}

/// `with M = 8`, `with M = 0..14` or `with p = 0..1 step 1/4`.
#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    pub name: Name,
    pub value: Expr,
    pub up_to: Option<Expr>,
    pub step: Option<Expr>,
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
    /// Shows the limits, after it has changed those that it names.
    Limits(Vec<(Name, Size)>),
    Quit,
}

/// A question, and the clauses that may follow any question, in any order.
#[derive(Clone, Debug, PartialEq)]
pub struct Ask {
    /// The word that it starts with.
    pub word: &'static str,
    pub question: Question,
    pub with: Vec<Setting>,
    /// `to FILE`.
    pub file: Option<Name>,
    /// `as FORMAT`.
    pub format: Option<Name>,
    /// Those of each decimal.
    pub digits: Option<Size>,
}

/// What may follow a question that draws a plot.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Look {
    pub scale: Scale,
    /// Whether to show one standard deviation on each side of a mean.
    pub band: bool,
    /// Whether to show only the first swing of the expansion.
    pub swing: bool,
    pub title: Option<String>,
    /// Formulas to lay over it.
    pub over: Vec<Written>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Question {
    Values(Valued, Vec<Subject>, Sizes),
    /// The same with `n` in place of a size.
    InN(Valued, Vec<Subject>),
    /// A line of arithmetic, or a bare name.
    Evaluate(Expr),
    Compare(Box<[Subject; 2]>, Option<Sizes>, Look),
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
    Plot(Vec<Subject>, Option<Sizes>, Look),
    PlotDistribution(Vec<Subject>, Size, Look),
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
    Total,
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

impl Question {
    pub fn subjects(&self) -> &[Subject] {
        match self {
            Self::Values(_, all, _) | Self::InN(_, all) | Self::Analyze(all, _) => all,
            Self::Plot(all, ..) | Self::PlotDistribution(all, ..) => all,
            Self::Compare(both, ..) => &both[..],
            Self::Distribution(of, ..)
            | Self::Asympt(of, _)
            | Self::AsymptVariance(of, _)
            | Self::AsymptMoment(_, of, _)
            | Self::LimitLaw(of, _)
            | Self::Solve(of)
            | Self::Recurrence(of)
            | Self::Equations(of)
            | Self::Simulate(of, _)
            | Self::Check(Some(of)) => std::slice::from_ref(of),
            Self::Evaluate(_)
            | Self::Check(None)
            | Self::All(..)
            | Self::Run(..)
            | Self::Draw(..)
            | Self::Ideals(..) => &[],
        }
    }
}

impl Command {
    /// The word that the command starts with.
    pub fn word(&self) -> &'static str {
        match self {
            Self::Ask(ask) => ask.word,
            Self::Limits(_) => "limits",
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
