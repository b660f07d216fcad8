//! Checked procedures.

use crate::TypeId;
use luo_parser::Span;
use luo_parser::syntax::End;
use luo_system::IntSet;
use malachite::Rational;
use std::collections::BTreeMap;

pub type ProcedureId = usize;
pub type ExprId = usize;

/// A variable of one procedure. The parameters come first.
pub type Slot = usize;

/// A constant plus a linear form in symbols.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Price {
    pub constant: Rational,
    pub symbols: BTreeMap<String, Rational>,
}

impl Price {
    pub fn is_zero(&self) -> bool {
        self.constant == 0 && self.symbols.is_empty()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Returns {
    Nothing,
    /// One of these names. A boolean is `false` or `true`, in that order.
    OneOf(Vec<String>),
    Number,
}

#[derive(Clone, Debug)]
pub struct Procedure {
    pub name: String,
    /// Whether it was made to count a mark, and so was never declared.
    pub counts_mark: bool,
    pub span: Span,
    pub parameters: Vec<TypeId>,
    pub returns: Returns,
    /// Whether it was declared with a result type, even one whose values nothing inspects.
    pub is_function: bool,
    /// The cost of each call, the outermost too.
    pub price: Price,
    pub body: ExprId,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub op: Op,
    /// The cost of evaluating this, beyond that of its parts.
    pub price: Price,
    /// The variables that it reads and does not bind, in order.
    pub free: Vec<Slot>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Op {
    /// A name that has only its price.
    Name(String),
    Variable(Slot),
    /// The one object of a type that is an atom.
    Atom(TypeId),
    /// A product of the parts, or the empty object if there are none.
    Tuple(Vec<ExprId>),
    Call(ProcedureId, Vec<ExprId>),

    Number(Rational),
    Size(Slot),
    Card(Slot),
    /// How many elements pass a test.
    Count {
        element: Slot,
        collection: Slot,
        test: ExprId,
    },
    /// Σ c · e.
    Linear(Vec<(Rational, ExprId)>),
    Times(ExprId, ExprId),
    Power(ExprId, u64),

    /// A truth value or a value of an `enum`, by its position.
    Choice(usize),
    Not(ExprId),
    And(ExprId, ExprId),
    Or(ExprId, ExprId),
    /// Whether two choices among so many values are the same.
    Equal(ExprId, ExprId, usize),
    /// Whether a `Size`, `Card` or `Count` is in a set.
    Within(ExprId, IntSet),
    /// Whether two unlabelled parts are the same object.
    Same(Slot, Slot),
    /// Whether the first part has a label nearer to this end than any of the second.
    Precedes(End, Slot, Slot),

    /// Its value is that of the last statement.
    Block(Vec<ExprId>),
    Repeat(u64, ExprId),
    If(ExprId, ExprId, ExprId),
    Case(Vec<Slot>, Vec<Arm>),
    For {
        every: bool,
        element: Slot,
        collection: Slot,
        body: ExprId,
    },
    Charge(ExprId),
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub patterns: Vec<Pattern>,
    pub body: ExprId,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Any,
    Bind(Slot),
    /// An object whose variant passes through this named type.
    Named(TypeId),
    /// The empty object or an empty collection; also an atom of size 0, where the type offers neither.
    Empty {
        or_atom: bool,
    },
    /// The parts of a product; or the first elements of a sequence, and the rest.
    Tuple(Vec<Pattern>),
    /// One variant by its position, and patterns for its parts if it is a product.
    Variant(usize, Vec<Pattern>),
}

impl Op {
    /// The expressions directly inside.
    pub fn children(&self) -> Vec<ExprId> {
        match self {
            Self::Tuple(parts) | Self::Call(_, parts) | Self::Block(parts) => parts.clone(),
            Self::Linear(terms) => terms.iter().map(|term| term.1).collect(),
            Self::Times(a, b) | Self::And(a, b) | Self::Or(a, b) | Self::Equal(a, b, _) => vec![*a, *b],
            Self::Count { test: only, .. }
            | Self::Power(only, _)
            | Self::Not(only)
            | Self::Within(only, _)
            | Self::Repeat(_, only)
            | Self::For { body: only, .. }
            | Self::Charge(only) => vec![*only],
            Self::If(test, yes, no) => vec![*test, *yes, *no],
            Self::Case(_, arms) => arms.iter().map(|arm| arm.body).collect(),
            _ => Vec::new(),
        }
    }

    /// The variables that the operation itself reads, and those that it binds.
    pub(crate) fn variables(&self) -> (Vec<Slot>, Vec<Slot>) {
        match self {
            Self::Variable(slot) | Self::Size(slot) | Self::Card(slot) => (vec![*slot], Vec::new()),
            Self::Same(a, b) | Self::Precedes(_, a, b) => (vec![*a, *b], Vec::new()),
            Self::Count { element, collection, .. } | Self::For { element, collection, .. } => {
                (vec![*collection], vec![*element])
            }
            Self::Case(subjects, arms) => {
                (subjects.clone(), arms.iter().flat_map(|arm| &arm.patterns).flat_map(Pattern::slots).collect())
            }
            _ => Default::default(),
        }
    }
}

impl Pattern {
    fn slots(&self) -> Vec<Slot> {
        match self {
            Self::Bind(slot) => vec![*slot],
            Self::Tuple(parts) | Self::Variant(_, parts) => parts.iter().flat_map(Self::slots).collect(),
            _ => Vec::new(),
        }
    }
}
