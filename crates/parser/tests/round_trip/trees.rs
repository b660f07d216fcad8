//! Random syntax trees.

use luo_parser::syntax::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(crate) struct Trees(ChaCha8Rng);

fn at<T>(value: T) -> Located<T> {
    Located { value, span: Default::default() }
}

impl Trees {
    pub(crate) fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub(crate) fn below(&mut self, bound: usize) -> usize {
        self.0.random_range(0..bound)
    }

    pub(crate) fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub(crate) fn some<T>(&mut self, least: usize, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..least + self.below(3)).map(|_| item(self)).collect()
    }

    /// Some are command words, or start like a keyword.
    fn name(&mut self) -> Name {
        at(self.one_of(&["a", "Tree", "x_1", "count", "ending", "iffy", "été", "e2"]).into())
    }

    fn comparison(&mut self) -> Comparison {
        use Comparison::*;
        self.one_of(&[Equal, Different, Less, AtMost, Greater, AtLeast])
    }

    fn value(&mut self, depth: usize) -> Expr {
        use Operator::*;
        let inner = |this: &mut Self| Box::new(this.value(depth - 1));
        at(match self.below(if depth == 0 { 2 } else { 13 }) {
            0 => ExprForm::Number(self.below(20_000).into()),
            1 => ExprForm::Name(self.name().value),
            2 => ExprForm::Apply(self.name(), self.some(0, |this| this.value(depth - 1))),
            3 => ExprForm::Tuple(self.some(2, |this| this.value(depth - 1))),
            4 => ExprForm::Negate(inner(self)),
            5 => ExprForm::Not(at("not".into()), inner(self)),
            6 => ExprForm::Compare(self.comparison(), inner(self), inner(self)),
            7 => ExprForm::Parity { of: inner(self), odd: self.below(2) == 1 },
            8 => ExprForm::Count { element: self.name(), collection: self.name(), test: inner(self) },
            _ => ExprForm::Binary(
                self.one_of(&[Add, Subtract, Multiply, Divide, Power, And, Or]),
                inner(self),
                inner(self),
            ),
        })
    }

    fn pattern(&mut self, depth: usize) -> Pattern {
        at(match self.below(if depth == 0 { 2 } else { 3 }) {
            0 => PatternForm::Empty,
            1 => PatternForm::Name(self.name().value),
            _ => PatternForm::Tuple(self.some(2, |this| this.pattern(depth - 1))),
        })
    }

    /// With `closed`, an `else` after it could not be taken for its own.
    fn statement(&mut self, depth: usize, closed: bool) -> Expr {
        let last = |this: &mut Self| Box::new(this.statement(depth - 1, closed));
        at(match self.below(if depth == 0 { 2 } else { 8 }) {
            0 => self.value(2).value,
            1 => ExprForm::Charge(Box::new(self.value(2))),
            2 => ExprForm::Block(self.some(0, |this| this.statement(depth - 1, false))),
            3 => ExprForm::Repeat(Box::new(self.value(1)), last(self)),
            4 if !closed => ExprForm::If(Box::new(self.value(2)), last(self), None),
            4 | 5 => ExprForm::If(Box::new(self.value(2)), Box::new(self.statement(depth - 1, true)), Some(last(self))),
            6 => ExprForm::For {
                every: self.below(2) == 1,
                element: self.name(),
                collection: self.name(),
                body: last(self),
            },
            _ => {
                let arm = |this: &mut Self| Arm {
                    patterns: this.some(0, |this| this.pattern(2)),
                    body: this.statement(depth - 1, false),
                };
                ExprForm::Case(self.some(1, |this| this.value(1)), self.some(1, arm))
            }
        })
    }

    fn type_expr(&mut self, depth: usize) -> TypeExpr {
        use Collection::*;
        let inner = |this: &mut Self| Box::new(this.type_expr(depth - 1));
        let condition = |this: &mut Self| match this.below(3) {
            0 => CardCondition::Parity { odd: this.below(2) == 1 },
            _ => CardCondition::Compare(this.comparison(), this.value(1)),
        };
        let letters = |this: &mut Self, least| this.some(least, |this| at(this.one_of(&["a", "b", "c"]).to_string()));
        let end = |this: &mut Self| this.one_of(&[End::Min, End::Max]);
        at(match self.below(if depth == 0 { 3 } else { 12 }) {
            0 => TypeForm::Name(self.name().value),
            1 => TypeForm::Epsilon,
            2 => TypeForm::Atom {
                labelled: self.below(2) == 1,
                size: self.value(1),
                weight: (self.below(2) == 1).then(|| self.value(1)),
            },
            3 | 4 => TypeForm::Union(self.some(2, |this| this.type_expr(depth - 1))),
            5 | 6 => TypeForm::Product(self.some(2, |this| this.type_expr(depth - 1))),
            7 => TypeForm::Collection(
                self.one_of(&[Sequence, Set, Multiset, Cycle, Ucycle]),
                inner(self),
                self.some(0, condition),
            ),
            8 => TypeForm::Mark(self.name(), inner(self)),
            9 => TypeForm::Extreme(end(self), inner(self)),
            10 => TypeForm::Lettered { smallest: letters(self, 1), part: inner(self), largest: letters(self, 0) },
            _ => TypeForm::Ordered(self.some(1, |this| (end(this), this.name(), this.name())), inner(self)),
        })
    }

    pub(crate) fn declaration(&mut self) -> Declaration {
        let body = match self.below(8) {
            0..=2 => Body::Type(self.type_expr(3)),
            3..=5 => Body::Procedure(Procedure {
                parameters: self.some(1, |this| (this.name(), this.name())),
                shared: Vec::new(),
                result: (self.below(2) == 1).then(|| self.name()),
                body: self.statement(3, false),
            }),
            6 => Body::Enum(self.some(1, Self::name)),
            _ => self.one_of(&[Body::Constant, Body::Measure])(self.value(4)),
        };
        Declaration { name: self.name(), body }
    }
}
