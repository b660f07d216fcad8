//! Checked procedures.

use crate::TypeId;
use luo_parser::Span;
use luo_parser::syntax::{Comparison, End};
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

/// What a parameter holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Object(TypeId),
    Integer,
    Number,
    Array,
    /// A truth value or a value of an `enum`.
    Choice,
}

#[derive(Clone, Debug)]
pub struct Procedure {
    pub name: String,
    /// Whether it was made to count a mark, and so was never declared.
    pub counts_mark: bool,
    pub span: Span,
    /// The types of the parameters that are objects.
    pub parameters: Vec<TypeId>,
    pub sorts: Vec<Sort>,
    /// The positions of the parameters that are marked `var`.
    pub shared: Vec<usize>,
    /// The type of its result, if that is an object.
    pub result: Option<TypeId>,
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
    /// True with this chance.
    Flip(ExprId),
    /// What only a general program has.
    General(General),
}

/// Arithmetic on one number or two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Quotient,
    Remainder,
    Min,
    Max,
    Floor,
    Ceil,
    Abs,
}

#[derive(Clone, Debug)]
pub enum General {
    /// Sets a variable, or the element of it at some indices.
    Assign(Slot, Vec<ExprId>, ExprId),
    Index(ExprId, ExprId),
    List(Vec<ExprId>),
    /// A length, and the value of each element.
    Array(ExprId, ExprId),
    Arithmetic(Function, Vec<ExprId>),
    /// Of two numbers, two labelled objects, or for equality any two values.
    Compare(Comparison, ExprId, ExprId),
    /// The label of a part that is nearest to one end.
    Label(End, Slot),
    Cast(ExprId, Sort),
    /// Both ends are included.
    Uniform(ExprId, ExprId),
    /// The trials, and the chance of each.
    Binomial(ExprId, ExprId),
    Weights {
        counter: Slot,
        ends: [ExprId; 2],
        weight: ExprId,
    },
    While(ExprId, ExprId),
    /// The body, and then the test.
    Until(ExprId, ExprId),
    Counted {
        counter: Slot,
        ends: [ExprId; 2],
        is_down: bool,
        body: ExprId,
    },
    Return(ExprId),
    /// Leaves the innermost loop, or only its turn.
    Break,
    Continue,
    /// `Add`, `Min` or `Max` over the elements; 0 if there is none.
    Fold {
        function: Function,
        element: Slot,
        collection: Slot,
        body: ExprId,
    },
}

impl General {
    fn children(&self) -> Vec<ExprId> {
        match self {
            Self::Assign(_, indices, value) => [indices.as_slice(), &[*value]].concat(),
            Self::List(parts) | Self::Arithmetic(_, parts) => parts.clone(),
            Self::Index(a, b)
            | Self::Array(a, b)
            | Self::Compare(_, a, b)
            | Self::Uniform(a, b)
            | Self::Binomial(a, b)
            | Self::While(a, b)
            | Self::Until(a, b) => vec![*a, *b],
            Self::Cast(only, _) | Self::Return(only) | Self::Fold { body: only, .. } => vec![*only],
            Self::Weights { ends: [first, last], weight: body, .. }
            | Self::Counted { ends: [first, last], body, .. } => {
                vec![*first, *last, *body]
            }
            Self::Label(..) | Self::Break | Self::Continue => Vec::new(),
        }
    }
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
            | Self::Flip(only)
            | Self::Charge(only) => vec![*only],
            Self::General(general) => general.children(),
            Self::If(test, yes, no) => vec![*test, *yes, *no],
            Self::Case(_, arms) => arms.iter().map(|arm| arm.body).collect(),
            _ => Vec::new(),
        }
    }

    /// Whether it makes a random choice.
    pub fn is_random(&self) -> bool {
        use General::{Binomial, Uniform, Weights};
        matches!(
            self,
            Self::For { every: false, .. } | Self::Flip(_) | Self::General(Uniform(..) | Binomial(..) | Weights { .. })
        )
    }

    /// The variables that the operation itself reads, and those that it binds.
    pub fn variables(&self) -> (Vec<Slot>, Vec<Slot>) {
        match self {
            Self::General(General::Assign(slot, ..) | General::Label(_, slot)) => (vec![*slot], Vec::new()),
            Self::General(General::Weights { counter, .. } | General::Counted { counter, .. }) => {
                (Vec::new(), vec![*counter])
            }
            Self::Variable(slot) | Self::Size(slot) | Self::Card(slot) => (vec![*slot], Vec::new()),
            Self::Same(a, b) | Self::Precedes(_, a, b) => (vec![*a, *b], Vec::new()),
            Self::Count { element, collection, .. }
            | Self::For { element, collection, .. }
            | Self::General(General::Fold { element, collection, .. }) => (vec![*collection], vec![*element]),
            Self::Case(subjects, arms) => {
                (subjects.clone(), arms.iter().flat_map(|arm| &arm.patterns).flat_map(Pattern::slots).collect())
            }
            _ => Default::default(),
        }
    }
}

impl Pattern {
    pub fn slots(&self) -> Vec<Slot> {
        match self {
            Self::Bind(slot) => vec![*slot],
            Self::Tuple(parts) | Self::Variant(_, parts) => parts.iter().flat_map(Self::slots).collect(),
            _ => Vec::new(),
        }
    }
}
