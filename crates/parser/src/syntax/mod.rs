//! Syntax trees, with a span on everything that an error may point at.

mod commands;
mod formulas;

pub use commands::*;
pub use formulas::*;

use crate::Span;
use malachite::Rational;

#[derive(Clone, Debug, PartialEq)]
pub struct Located<T> {
    pub value: T,
    pub span: Span,
}

pub type Name = Located<String>;
pub type TypeExpr = Located<TypeForm>;
pub type Expr = Located<ExprForm>;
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
    Formula(Gf),
    Sequence(Seq),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Procedure {
    /// Each parameter with the name of its type.
    pub parameters: Vec<(Name, Name)>,
    /// The positions of the parameters that are marked `var`.
    pub shared: Vec<usize>,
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
    /// `div` and `mod`.
    Quotient,
    Remainder,
    And,
    Or,
    /// These two skip their second test where the first decides.
    AndThen,
    OrElse,
}

/// Statements and expressions are one thing: each has a cost, and some have a value.
#[derive(Clone, Debug, PartialEq)]
pub enum ExprForm {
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
    /// `n!`, or `n!!`.
    Factorial {
        of: Box<Expr>,
        is_double: bool,
    },
    /// `y''` or `y'(0)`.
    Primed {
        of: Name,
        order: usize,
        arguments: Vec<Expr>,
    },
    /// `k = 1..n`, as an argument.
    Range(Name, Box<[Expr; 2]>),
    /// `[a, b, c]`.
    List(Vec<Expr>),
    /// `s[i]`.
    Index(Box<Expr>, Box<Expr>),
    /// `x := E`, and `k ~ E` where E is a draw.
    Assign {
        target: Box<Expr>,
        value: Box<Expr>,
        is_draw: bool,
    },
    While(Box<Expr>, Box<Expr>),
    /// `repeat … until T`, with the test last.
    Until(Vec<Expr>, Box<Expr>),
    /// `for i := A to B do S`.
    Counted {
        counter: Name,
        ends: Box<[Expr; 2]>,
        is_down: bool,
        body: Box<Expr>,
    },
    /// The word is not reserved, so `as_name` is what the same text means where it is a name.
    Return {
        value: Option<Box<Expr>>,
        as_name: Option<Box<Expr>>,
    },
    /// `max(x in c : E)`, and the same with `min` or `sum`.
    Fold {
        function: Name,
        element: Name,
        collection: Name,
        body: Box<Expr>,
    },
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
    /// A number, or the label of a key.
    Number(Rational),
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
            Self::Sequence(_) => "a sequence",
        }
    }
}
