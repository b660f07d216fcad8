//! Syntax trees, with a span on everything that an error may point at.

use crate::Span;
use malachite::Rational;

#[derive(Clone, Debug, PartialEq)]
pub struct Located<T> {
    pub value: T,
    pub span: Span,
}

pub type Name = Located<String>;
pub type TypeExpr = Located<TypeForm>;
pub type Expr = Located<Form>;
pub type Pattern = Located<PatternForm>;

/// What a user gives in one go, and what commits or fails as a whole.
#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    Declarations(Vec<Declaration>),
    Command(Command),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Declaration {
    pub name: Name,
    pub body: Body,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Body {
    Type(TypeExpr),
    Procedure(Procedure),
    Enum(Vec<Name>),
    Constant(Expr),
    Measure(Expr),
    /// A `gf`.
    Formula(Expr),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Procedure {
    /// Each parameter with the name of its type.
    pub parameters: Vec<(Name, Name)>,
    pub result: Option<Name>,
    pub body: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Collection {
    Sequence,
    Set,
    Multiset,
    Cycle,
    /// A cycle up to rotation and reflection.
    Ucycle,
}

/// The small end or the large end of an object's labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum End {
    Min,
    Max,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TypeForm {
    Name(String),
    Epsilon,
    Atom {
        labelled: bool,
        size: Expr,
        weight: Option<Expr>,
    },
    Union(Vec<TypeExpr>),
    Product(Vec<TypeExpr>),
    Collection(Collection, Box<TypeExpr>, Vec<CardCondition>),
    Mark(Name, Box<TypeExpr>),
    /// A name that stands for this type here, whatever the session defines.
    Predefined(&'static str, Box<TypeExpr>),
    /// `min(A)` or `max(A)`, a part of a product.
    Extreme(End, Box<TypeExpr>),
    /// `[ab]A{ef}`, a part whose extreme labels have names.
    Lettered {
        smallest: Vec<Name>,
        part: Box<TypeExpr>,
        largest: Vec<Name>,
    },
    /// Greene's conditions on a product: in each pair the first label is nearer to that end.
    Ordered(Vec<(End, Name, Name)>, Box<TypeExpr>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum CardCondition {
    Compare(Comparison, Expr),
    Parity { odd: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    Different,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    /// The comparison that says the same with its sides exchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::Greater => Self::Less,
            Self::AtLeast => Self::AtMost,
            symmetric => symmetric,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    And,
    Or,
}

/// Statements and expressions are one thing: each has a cost, and some have a value.
#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    Number(Rational),
    Name(String),
    /// A call, or a value built from parts.
    Apply(Name, Vec<Expr>),
    Tuple(Vec<Expr>),
    Negate(Box<Expr>),
    /// The word is kept as spelled, since `Not` may also be the name of an atom.
    Not(Name, Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    Compare(Comparison, Box<Expr>, Box<Expr>),
    Parity {
        of: Box<Expr>,
        odd: bool,
    },
    /// `card(x in c : TEST)`.
    Count {
        element: Name,
        collection: Name,
        test: Box<Expr>,
    },
    Block(Vec<Expr>),
    Repeat(Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Option<Box<Expr>>),
    Case(Vec<Expr>, Vec<Arm>),
    /// `forall`, or `forone` when `every` is false.
    For {
        every: bool,
        element: Name,
        collection: Name,
        body: Box<Expr>,
    },
    Charge(Box<Expr>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Arm {
    /// Empty for `otherwise`.
    pub patterns: Vec<Pattern>,
    pub body: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub enum PatternForm {
    Name(String),
    Empty,
    Tuple(Vec<Pattern>),
}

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
    /// A formula written out, with its text.
    Formula(Expr, String),
}

impl Subject {
    pub fn span(&self) -> Span {
        match self {
            Self::Named(name) | Self::Rejection(name) => name.span,
            Self::Formula(formula, _) => formula.span,
            Self::Mark { mark, of } => mark.span.to(of.span),
        }
    }
}

impl std::fmt::Display for Subject {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Named(name) => f.write_str(&name.value),
            Self::Rejection(name) => write!(f, "rejection {}", name.value),
            Self::Formula(_, text) => f.write_str(text),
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
    Distribution(Subject, Size),
    /// Also `equivalent`, whose subject is a formula.
    Asympt(Subject, ExpansionOptions),
    AsymptVariance(Subject, ExpansionOptions),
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
    },
    PlotDistribution(Vec<Subject>, Size, Scale),
    All(Name, Size),
    Run(Name, Vec<Object>),
    Draw(Name, Sampling),
    Simulate(Subject, Sampling),
    /// The text of a forest, and the most ideals to list.
    Ideals(Name, Option<Size>),
}

/// What `draw` and `simulate` are to sample.
#[derive(Clone, Debug, PartialEq)]
pub struct Sampling {
    pub size: Size,
    pub times: Option<Size>,
    pub seed: Option<u64>,
    pub by_rejection: bool,
}

/// Which axes of a plot are logarithmic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Scale {
    pub log_x: bool,
    pub log_y: bool,
}

pub type Object = Located<ObjectForm>;

/// An object as `all` prints it.
#[derive(Clone, Debug, PartialEq)]
pub enum ObjectForm {
    /// An atom's name and its labels: `leaf`, `key[3]`.
    Atom(String, Vec<u64>),
    Tuple(Vec<Object>),
    Collection(Collection, Vec<Object>),
    /// `2:X`, the second of the alternatives of a union, where `X` alone would not tell which.
    Alternative(u64, Box<Object>),
}

impl std::fmt::Display for Collection {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(match self {
            Self::Sequence => "sequence",
            Self::Set => "set",
            Self::Multiset => "multiset",
            Self::Cycle => "cycle",
            Self::Ucycle => "ucycle",
        })
    }
}

impl Body {
    /// What kind of thing is declared, with its article.
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Type(_) => "a type",
            Self::Procedure(Procedure { result: None, .. }) => "a procedure",
            Self::Procedure(_) => "a function",
            Self::Enum(_) => "an enum",
            Self::Constant(_) => "a constant",
            Self::Measure(_) => "a measure",
            Self::Formula(_) => "a formula",
        }
    }
}

impl Command {
    /// The word that the command starts with.
    pub fn word(&self) -> &'static str {
        match self {
            Self::Ask(ask) => match ask.question {
                Question::Coeffs(..) => "coeffs",
                Question::Count(..) => "count",
                Question::Mean(..) => "mean",
                Question::Variance(..) => "variance",
                Question::Moment(..) => "moment",
                Question::Distribution(..) => "distribution",
                Question::Asympt(Subject::Formula(..), _) => "equivalent",
                Question::Asympt(..) | Question::AsymptVariance(..) => "asympt",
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
