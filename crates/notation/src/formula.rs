//! The tree, and the constructors that keep it free of sums of one term and of factors 1.

use luo_numbers::{IntSet, Real};
use malachite::Rational;

#[derive(Clone, Debug)]
pub enum Formula {
    Exact(Rational),
    /// A ball, which is printed as a decimal.
    Real(Real),
    /// A variable or a price. It is never a constant, whatever its name.
    Symbol(String),
    Pi,
    EulerGamma,
    Sum(Vec<Formula>),
    Product(Vec<Formula>),
    Power(Box<[Formula; 2]>),
    Apply(Function, Box<Formula>),
    Discrete(Discrete, Vec<Formula>),
    /// A sum, or a product if `is_product`: its index, and its term with the first and the last value of the index.
    Over {
        is_product: bool,
        index: String,
        parts: Box<[Formula; 3]>,
    },
    /// A series or a sequence that the answer itself names.
    Call(String, Vec<Formula>),
    /// An operator, the variable that it acts on, and its operand.
    Operation(Operator, String, Box<Formula>),
    /// An expression and a value, which all these variables take in it.
    Substitution(Vec<String>, Box<[Formula; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Exp,
    Log,
    Sqrt,
    Cos,
    Sin,
    Tan,
    Gamma,
    LambertW,
    Totient,
}

/// The functions that formulas in n are made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Discrete {
    Factorial,
    Binomial,
    /// Of n, or of n and an order.
    Harmonic,
    Floor,
    Ceil,
    Abs,
    Min,
    Max,
}

impl Discrete {
    pub fn of(self, arguments: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::Discrete(self, arguments.into_iter().collect())
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Factorial => "factorial",
            Self::Binomial => "binomial",
            Self::Harmonic => "harmonic",
            Self::Floor => "floor",
            Self::Ceil => "ceil",
            Self::Abs => "abs",
            Self::Min => "min",
            Self::Max => "max",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Operator {
    Derivative,
    /// The integral from 0 to the variable.
    Primitive,
    /// The integral from 0 to 1.
    Integral,
    /// The sum over all values from `first` on, or over only the odd or only the even ones.
    Series {
        first: u64,
        odd: Option<bool>,
    },
    /// The terms of these degrees.
    Window(IntSet),
    Coefficient(u64),
    /// The coefficient whose degree is this index.
    CoefficientAt(&'static str),
    /// The terms whose degree is at most this index plus this number.
    UpTo(&'static str, i64),
}

impl Function {
    pub fn of(self, argument: Formula) -> Formula {
        Formula::Apply(self, Box::new(argument))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Exp => "exp",
            Self::Log => "log",
            Self::Sqrt => "sqrt",
            Self::Cos => "cos",
            Self::Sin => "sin",
            Self::Tan => "tan",
            Self::Gamma => "gamma",
            Self::LambertW => "LambertW",
            Self::Totient => "phi",
        }
    }
}

impl Operator {
    pub fn of(self, operand: Formula, variable: &str) -> Formula {
        Formula::Operation(self, variable.into(), Box::new(operand))
    }
}

impl Formula {
    pub(crate) fn shifted(index: &str, shift: i64) -> Self {
        Self::sum([Self::symbol(index), Self::exact(shift)])
    }

    pub fn exact(value: impl Into<Rational>) -> Self {
        Self::Exact(value.into())
    }

    pub fn symbol(name: &str) -> Self {
        Self::Symbol(name.into())
    }

    /// Whether this is a number equal to a given integer.
    pub fn is(&self, integer: i64) -> bool {
        match self {
            Self::Exact(value) => *value == integer,
            Self::Real(value) => value.small_fraction(1).is_some_and(|value| value == integer),
            _ => false,
        }
    }

    pub fn sum(terms: impl IntoIterator<Item = Self>) -> Self {
        let flat = terms.into_iter().flat_map(|term| if let Self::Sum(inner) = term { inner } else { vec![term] });
        let mut terms: Vec<Self> = flat.filter(|term| !term.is(0)).collect();
        if terms.len() > 1 { Self::Sum(terms) } else { terms.pop().unwrap_or(Self::exact(0)) }
    }

    pub fn product(factors: impl IntoIterator<Item = Self>) -> Self {
        let flat =
            factors.into_iter().flat_map(|factor| if let Self::Product(inner) = factor { inner } else { vec![factor] });
        let (mut number, mut factors) = (Rational::from(1), Vec::new());
        for factor in flat.filter(|factor| !factor.is(1)) {
            if let Self::Exact(value) = factor { number *= value } else { factors.push(factor) }
        }
        factors.splice(..0, (number != 1).then_some(Self::Exact(number)));
        match factors.len() {
            _ if factors.iter().any(|factor| factor.is(0)) => Self::exact(0),
            0 | 1 => factors.pop().unwrap_or(Self::exact(1)),
            _ => Self::Product(factors),
        }
    }

    pub fn pow(self, exponent: Self) -> Self {
        match () {
            _ if exponent.is(0) => Self::exact(1),
            _ if exponent.is(1) || self.is(1) => self,
            _ => match (self, exponent) {
                (Self::Power(parts), Self::Exact(outer))
                    if *outer.denominator_ref() == 1 && matches!(parts[1], Self::Exact(_)) =>
                {
                    let [base, inner] = *parts;
                    base.pow(Self::product([inner, Self::Exact(outer)]))
                }
                (base, exponent) => Self::Power(Box::new([base, exponent])),
            },
        }
    }

    pub fn fraction(numerator: i64, denominator: i64) -> Self {
        Self::Exact(Rational::from_signeds(numerator, denominator))
    }

    /// 1 over it, written below a bar even where it is a variable.
    pub fn below_a_bar(self) -> Self {
        Self::Power(Box::new([Self::Product(vec![self]), Self::exact(-1)]))
    }

    pub fn children(&self) -> &[Self] {
        match self {
            Self::Exact(_) | Self::Real(_) | Self::Symbol(_) | Self::Pi | Self::EulerGamma => &[],
            Self::Sum(parts) | Self::Product(parts) | Self::Call(_, parts) | Self::Discrete(_, parts) => parts,
            Self::Power(parts) | Self::Substitution(_, parts) => &parts[..],
            Self::Over { parts, .. } => &parts[..],
            Self::Apply(_, inner) | Self::Operation(.., inner) => std::slice::from_ref(inner),
        }
    }

    fn children_mut(&mut self) -> &mut [Self] {
        match self {
            Self::Exact(_) | Self::Real(_) | Self::Symbol(_) | Self::Pi | Self::EulerGamma => &mut [],
            Self::Sum(parts) | Self::Product(parts) | Self::Call(_, parts) | Self::Discrete(_, parts) => parts,
            Self::Power(parts) | Self::Substitution(_, parts) => &mut parts[..],
            Self::Over { parts, .. } => &mut parts[..],
            Self::Apply(_, inner) | Self::Operation(.., inner) => std::slice::from_mut(inner),
        }
    }

    /// Itself and all its parts, from left to right.
    pub fn parts(&self) -> Vec<&Self> {
        let (mut parts, mut stack) = (Vec::new(), vec![self]);
        while let Some(part) = stack.pop() {
            parts.push(part);
            stack.extend(part.children().iter().rev());
        }
        parts
    }

    /// Replaces each outermost part for which `change` gives another, and leaves the shape of the rest.
    pub fn replace(&mut self, change: &impl Fn(&Self) -> Option<Self>) {
        match change(self) {
            Some(changed) => *self = changed,
            None => self.children_mut().iter_mut().for_each(|child| child.replace(change)),
        }
    }

    /// Gives a free variable another name, which must not be in use.
    pub(crate) fn rename(&mut self, old: &str, new: &str) {
        match self {
            Self::Substitution(bound, parts) if bound.iter().any(|name| name == old) => {
                return parts[1].rename(old, new);
            }
            Self::Operation(
                Operator::Integral | Operator::Series { .. } | Operator::Coefficient(_) | Operator::CoefficientAt(_),
                bound,
                _,
            ) if bound == old => {
                return;
            }
            Self::Symbol(name) | Self::Operation(_, name, _) if name == old => *name = new.into(),
            _ => {}
        }
        self.children_mut().iter_mut().for_each(|child| child.rename(old, new));
    }

    /// Whether the text of the formula has this name, for a variable, a series or a function.
    pub fn mentions(&self, name: &str) -> bool {
        self.parts().into_iter().any(|part| match part {
            Self::Symbol(own) | Self::Call(own, _) | Self::Operation(_, own, _) => own == name,
            Self::Apply(function, _) => function.name() == name,
            Self::Discrete(function, _) => function.name() == name,
            Self::Pi => name == "pi",
            Self::EulerGamma => name == "euler_gamma",
            _ => false,
        })
    }

    /// Whether two trees have the same shape, with balls that overlap.
    pub fn is_same(&self, other: &Self) -> bool {
        let has_same_head = match (self, other) {
            (Self::Exact(a), Self::Exact(b)) => a == b,
            (Self::Real(a), Self::Real(b)) => (a - b).contains_zero(),
            (Self::Symbol(a), Self::Symbol(b)) | (Self::Call(a, _), Self::Call(b, _)) => a == b,
            (Self::Apply(f, _), Self::Apply(g, _)) => f == g,
            (Self::Discrete(f, _), Self::Discrete(g, _)) => f == g,
            (Self::Over { is_product: f, index: i, .. }, Self::Over { is_product: g, index: j, .. }) => {
                (f, i) == (g, j)
            }
            (Self::Operation(f, x, _), Self::Operation(g, y, _)) => (f, x) == (g, y),
            (Self::Substitution(x, _), Self::Substitution(y, _)) => x == y,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        };
        let (own, others) = (self.children(), other.children());
        has_same_head && own.len() == others.len() && own.iter().zip(others).all(|(a, b)| a.is_same(b))
    }
}
