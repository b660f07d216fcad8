//! The trees of `gf` and `seq`, and the two things about them that only the session can settle: which name they
//! declare, and whether `a(b)` is a product.

use super::{Body, Expr, ExprForm, Located, Name, Operator};

/// The functions of a `gf`, and those of the terms of a `seq`, which a `gf` may apply to numbers.
pub const SERIES_FUNCTIONS: &[&str] = &[
    "BesselI",
    "BesselJ",
    "L",
    "LambertW",
    "Q",
    "arcsin",
    "arcsinh",
    "arctan",
    "arctanh",
    "cos",
    "cosh",
    "cot",
    "csc",
    "diff",
    "erf",
    "exp",
    "hypergeom",
    "int",
    "ln",
    "log",
    "polylog",
    "product",
    "sec",
    "sech",
    "sin",
    "sinh",
    "sqrt",
    "sum",
    "tan",
    "tanh",
];
pub const TERM_FUNCTIONS: &[&str] = &[
    "abs",
    "binomial",
    "ceil",
    "cos",
    "exp",
    "factorial",
    "floor",
    "harmonic",
    "lg",
    "ln",
    "log",
    "log2",
    "max",
    "min",
    "product",
    "sin",
    "sqrt",
    "sum",
];
/// The names of numbers, where the session does not define them.
pub const NUMBERS: &[&str] = &["I", "Pi", "e", "euler_gamma", "infinity", "pi", "π"];

#[derive(Clone, Debug, PartialEq)]
pub struct Equality {
    pub left: Expr,
    pub right: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Gf {
    /// With the variables of its head, if it has one.
    Solved(Vec<Name>, Expr),
    /// An equation, and the conditions at 0 that pick its series.
    Unsolved(Equality, Vec<Equality>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Seq {
    FirstTerms(Vec<Expr>),
    /// Recurrences and initial values, in any order.
    Rules(Vec<Equality>),
}

impl Located<ExprForm> {
    /// The parts of a formula, from left to right.
    pub fn children(&self) -> Vec<&Self> {
        match &self.value {
            ExprForm::Apply(_, parts) | ExprForm::List(parts) | ExprForm::Primed { arguments: parts, .. } => {
                parts.iter().collect()
            }
            ExprForm::Negate(of) | ExprForm::Factorial { of, .. } => vec![of],
            ExprForm::Binary(_, left, right) => vec![left, right],
            ExprForm::Range(_, ends) => ends.iter().collect(),
            _ => Vec::new(),
        }
    }

    /// The index of a sum or a product.
    fn binds(&self) -> Option<&str> {
        let ExprForm::Apply(_, arguments) = &self.value else { return None };
        if let ExprForm::Range(index, _) = &arguments.last()?.value { Some(&index.value) } else { None }
    }

    /// The names of a formula from left to right, but for the indices of its sums; each with whether `(` follows it.
    pub fn names(&self) -> Vec<(Name, bool)> {
        let own = match &self.value {
            ExprForm::Name(name) => Some((Name { value: name.clone(), span: self.span }, false)),
            ExprForm::Apply(name, _) => Some((name.clone(), true)),
            ExprForm::Primed { of, .. } => Some((of.clone(), false)),
            _ => None,
        };
        let inner = self.children().into_iter().flat_map(Self::names);
        own.into_iter().chain(inner.filter(|(name, _)| self.binds() != Some(&name.value))).collect()
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.names().iter().any(|(own, _)| own.value == name)
    }

    /// The formula with each `a(b)` made a product, unless `a` is something that can be applied.
    pub fn with_products(&self, is_applied: &mut dyn FnMut(&str) -> bool) -> Self {
        joined(self.factors(is_applied))
    }

    /// The parser took `x(1 + x)^2` for a power of one operand, and this gives x and (1 + x)^2.
    fn factors(&self, is_applied: &mut dyn FnMut(&str) -> bool) -> Vec<Self> {
        let (index, span) = (self.binds(), self.span);
        let is_applied = &mut |name: &str| index != Some(name) && is_applied(name);
        let mut each = |parts: &[Self]| Vec::from_iter(parts.iter().map(|part| part.with_products(is_applied)));
        let whole = |value: ExprForm| vec![Self { value, span }];
        let factors = match &self.value {
            ExprForm::Apply(name, arguments) => match (each(arguments), is_applied(&name.value)) {
                (mut only, false) if only.len() == 1 => {
                    // The brackets stay with the second factor.
                    only[0].span = crate::Span { start: name.span.end, ..span };
                    vec![Self { value: ExprForm::Name(name.value.clone()), span: name.span }, only.remove(0)]
                }
                (arguments, _) => whole(ExprForm::Apply(name.clone(), arguments)),
            },
            ExprForm::Primed { of, order, arguments } => {
                whole(ExprForm::Primed { of: of.clone(), order: *order, arguments: each(arguments) })
            }
            ExprForm::List(items) => whole(ExprForm::List(each(items))),
            ExprForm::Range(index, ends) => whole(ExprForm::Range(
                index.clone(),
                Box::new(ends.each_ref().map(|end| end.with_products(is_applied))),
            )),
            ExprForm::Negate(of) => {
                let mut factors = of.factors(is_applied);
                let first = factors.remove(0);
                let span = crate::Span { end: first.span.end, ..span };
                [Self { span, value: ExprForm::Negate(Box::new(first)) }].into_iter().chain(factors).collect()
            }
            ExprForm::Factorial { of, is_double } => {
                let mut factors = of.factors(is_applied);
                let last = Box::new(factors.pop().expect("there is a factor"));
                let span = crate::Span { start: last.span.start, ..span };
                factors.push(Self { span, value: ExprForm::Factorial { of: last, is_double: *is_double } });
                factors
            }
            ExprForm::Binary(Operator::Power, base, exponent) => {
                let (mut before, mut after) = (base.factors(is_applied), exponent.factors(is_applied));
                after[0] = binary(Operator::Power, before.pop().expect("there is a factor"), after[0].clone());
                before.into_iter().chain(after).collect()
            }
            ExprForm::Binary(operator @ (Operator::Add | Operator::Subtract), left, right) => {
                vec![binary(*operator, left.with_products(is_applied), right.with_products(is_applied))]
            }
            ExprForm::Binary(operator, left, right) => {
                let (left, mut after) = (left.with_products(is_applied), right.factors(is_applied));
                after[0] = binary(*operator, left, after[0].clone());
                vec![joined(after)]
            }
            other => whole(other.clone()),
        };
        // The place of a formula in brackets takes in the brackets, and they keep it whole.
        match factors[0].span.start == span.start && !matches!(self.value, ExprForm::Negate(_) if self.is_bracketed()) {
            true => factors,
            false => vec![Self { span, ..joined(factors) }],
        }
    }

    fn is_bracketed(&self) -> bool {
        self.children().last().is_some_and(|last| last.span.end < self.span.end)
    }
}

fn binary(operator: Operator, left: Expr, right: Expr) -> Expr {
    Expr { span: left.span.to(right.span), value: ExprForm::Binary(operator, Box::new(left), Box::new(right)) }
}

fn joined(factors: Vec<Expr>) -> Expr {
    factors.into_iter().reduce(|left, right| binary(Operator::Multiply, left, right)).expect("there is a factor")
}

impl Body {
    /// The names that an equation may be declaring, the likeliest first. It is the first that is no constant.
    pub fn candidates(&self) -> Vec<Name> {
        let is_function = |name: &str| SERIES_FUNCTIONS.contains(&name) || TERM_FUNCTIONS.contains(&name);
        let mut ranked: Vec<(u8, Name)> = match self {
            Self::Formula(Gf::Unsolved(Equality { left, right }, _)) => {
                let names = [left.names(), right.names()].concat();
                let has_z = names.iter().any(|(name, _)| name.value == "z");
                let rank = |name: &str, is_applied: bool| match name {
                    "x" | "t" if !has_z => 1,
                    _ if NUMBERS.contains(&name) => 2,
                    _ if is_applied && is_function(name) => 3,
                    _ => 0,
                };
                let others = names.iter().filter(|(name, _)| name.value != "z");
                others.map(|(name, is_applied)| (rank(&name.value, *is_applied), name.clone())).collect()
            }
            Self::Sequence(Seq::Rules(rules)) => {
                let names = rules[0].left.names();
                let stands_bare =
                    |name: &str| names.iter().any(|(other, is_applied)| other.value == name && !is_applied);
                let applied = names.iter().filter(|(name, is_applied)| *is_applied && !stands_bare(&name.value));
                applied.map(|(name, _)| (u8::from(is_function(&name.value)), name.clone())).collect()
            }
            _ => Vec::new(),
        };
        ranked.sort_by_key(|(rank, _)| *rank);
        ranked.into_iter().map(|(_, name)| name).collect()
    }
}
