//! The terms of a rule, with their names resolved.

use luo_notation::{Discrete, Formula};
use luo_parser::Span;
use malachite::Rational;
use std::collections::BTreeMap;
use std::sync::Arc;

/// An index. That of a rule is `N`, and each sum has one of its own.
pub(crate) type Index = usize;
pub(crate) const N: Index = 0;

/// A position in the book.
pub(crate) type SequenceId = usize;

#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub(crate) form: Arc<Form>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum Form {
    Number(Rational),
    /// π or γ.
    Constant(Formula),
    Index(Index),
    Sum(Vec<Term>),
    Product(Vec<Term>),
    Reciprocal(Term),
    Power([Term; 2]),
    Apply(Function, Vec<Term>),
    /// A sum or a product: its term, and the first and the last value of its index.
    Over {
        is_product: bool,
        index: Index,
        parts: [Term; 3],
    },
    Value(SequenceId, Term),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Function {
    Factorial,
    /// It is 0 below 0, as the binomial coefficient that it came from is.
    InverseFactorial,
    Binomial,
    Harmonic,
    Floor,
    Ceil,
    Abs,
    Min,
    Max,
    /// Perhaps with a base.
    Log,
    Exp,
    Sin,
    Cos,
}

/// A constant, and the slope of each index that has one.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Affine {
    pub(crate) constant: Rational,
    pub(crate) slopes: BTreeMap<Index, Rational>,
}

impl Affine {
    fn plus(mut self, other: Self) -> Self {
        self.constant += other.constant;
        other.slopes.into_iter().for_each(|(index, slope)| *self.slopes.entry(index).or_default() += slope);
        self.slopes.retain(|_, slope| *slope != 0);
        self
    }

    fn scaled(self, factor: &Rational) -> Self {
        let slopes = self.slopes.into_iter().map(|(index, slope)| (index, slope * factor));
        Self { constant: self.constant * factor, slopes: slopes.filter(|(_, slope)| *slope != 0).collect() }
    }
}

impl Term {
    pub(crate) fn new(form: Form, span: Span) -> Self {
        Self { form: Arc::new(form), span }
    }

    /// Another term at the same place.
    pub(crate) fn with(&self, form: Form) -> Self {
        Self::new(form, self.span)
    }

    pub(crate) fn number(&self, value: impl Into<Rational>) -> Self {
        self.with(Form::Number(value.into()))
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        self.with(Form::Sum(vec![self.clone(), other.clone()]))
    }

    pub(crate) fn minus(&self, other: &Self) -> Self {
        self.plus(&other.number(-1).times(other))
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        match (&*self.form, &*other.form) {
            (Form::Number(one), _) if *one == 1 => other.clone(),
            (_, Form::Number(one)) if *one == 1 => self.clone(),
            _ => self.with(Form::Product(vec![self.clone(), other.clone()])),
        }
    }

    pub(crate) fn recip(&self) -> Self {
        self.with(Form::Reciprocal(self.clone()))
    }

    pub(crate) fn apply(&self, function: Function) -> Self {
        self.with(Form::Apply(function, vec![self.clone()]))
    }

    pub(crate) fn shifted(&self, by: i64) -> Self {
        self.plus(&self.number(by)).tidied()
    }

    pub(crate) fn children(&self) -> &[Self] {
        match &*self.form {
            Form::Number(_) | Form::Constant(_) | Form::Index(_) => &[],
            Form::Sum(parts) | Form::Product(parts) | Form::Apply(_, parts) => parts,
            Form::Reciprocal(of) | Form::Value(_, of) => std::slice::from_ref(of),
            Form::Power(parts) => parts,
            Form::Over { parts, .. } => parts,
        }
    }

    /// Itself and all its parts.
    pub(crate) fn parts(&self) -> Vec<&Self> {
        [self].into_iter().chain(self.children().iter().flat_map(Self::parts)).collect()
    }

    pub(crate) fn map(&self, mut change: impl FnMut(&Self) -> Self) -> Self {
        let mut each = |parts: &[Self]| parts.iter().map(&mut change).collect::<Vec<_>>();
        self.with(match &*self.form {
            Form::Number(_) | Form::Constant(_) | Form::Index(_) => return self.clone(),
            Form::Sum(parts) => Form::Sum(each(parts)),
            Form::Product(parts) => Form::Product(each(parts)),
            Form::Apply(function, parts) => Form::Apply(*function, each(parts)),
            Form::Reciprocal(of) => Form::Reciprocal(change(of)),
            Form::Value(sequence, of) => Form::Value(*sequence, change(of)),
            Form::Power(parts) => Form::Power(parts.each_ref().map(change)),
            Form::Over { is_product, index, parts } => {
                Form::Over { is_product: *is_product, index: *index, parts: parts.each_ref().map(change) }
            }
        })
    }

    /// Whether it has a free index that passes a test.
    pub(crate) fn has_index(&self, test: &dyn Fn(Index) -> bool) -> bool {
        match &*self.form {
            Form::Index(index) => test(*index),
            Form::Over { index, parts, .. } => {
                parts[0].has_index(&|own| own != *index && test(own))
                    || parts[1..].iter().any(|end| end.has_index(test))
            }
            _ => self.children().iter().any(|child| child.has_index(test)),
        }
    }

    pub(crate) fn uses(&self, index: Index) -> bool {
        self.has_index(&|own| own == index)
    }

    pub(crate) fn is_constant(&self) -> bool {
        !self.has_index(&|_| true)
    }

    /// The sequences that it has a value of, each with its index.
    pub(crate) fn values(&self) -> impl Iterator<Item = (SequenceId, &Self)> {
        let value = |part: &'_ Self| if let Form::Value(sequence, _) = &*part.form { Some(*sequence) } else { None };
        self.parts().into_iter().filter_map(move |part| Some((value(part)?, &part.children()[0])))
    }

    pub(crate) fn affine(&self) -> Option<Affine> {
        match &*self.form {
            Form::Number(value) => Some(Affine { constant: value.clone(), ..Affine::default() }),
            Form::Index(index) => Some(Affine { slopes: [(*index, 1.into())].into(), ..Affine::default() }),
            Form::Sum(terms) => terms.iter().try_fold(Affine::default(), |sum, term| Some(sum.plus(term.affine()?))),
            Form::Product(factors) => {
                factors.iter().try_fold(self.number(1).affine()?, |a, factor| match factor.affine()? {
                    b if b.slopes.is_empty() => Some(a.scaled(&b.constant)),
                    b => a.slopes.is_empty().then(|| b.scaled(&a.constant)),
                })
            }
            Form::Reciprocal(of) => {
                let divisor = of.affine().filter(|divisor| divisor.slopes.is_empty() && divisor.constant != 0)?;
                self.number(Rational::from(1) / divisor.constant).affine()
            }
            _ => None,
        }
    }

    /// Its whole slope and offset, if it is such a function of one index.
    pub(crate) fn line(&self, index: Index) -> Option<(i64, i64)> {
        let Affine { constant, mut slopes } = self.affine()?;
        let slope = slopes.remove(&index).unwrap_or_default();
        let whole = |value: &Rational| i32::try_from(value).ok().map(i64::from);
        whole(&slope).zip(whole(&constant)).filter(|_| slopes.is_empty())
    }

    /// With like terms gathered, if it is affine.
    fn tidied(self) -> Self {
        let Some(Affine { constant, slopes }) = self.affine() else { return self };
        let terms = slopes.into_iter().map(|(index, slope)| self.number(slope).times(&self.with(Form::Index(index))));
        let mut terms: Vec<Self> = terms.collect();
        terms.extend((constant != 0 || terms.is_empty()).then(|| self.number(constant)));
        if terms.len() == 1 { terms.remove(0) } else { self.with(Form::Sum(terms)) }
    }

    pub(crate) fn substituted(&self, index: Index, value: &Self) -> Self {
        match &*self.form {
            Form::Index(own) if *own == index => Self { span: self.span, ..value.clone() },
            _ if self.uses(index) => self.map(|part| part.substituted(index, value)).tidied(),
            _ => self.clone(),
        }
    }

    /// A function of one index as one of `N`.
    pub(crate) fn renamed(&self, index: Index) -> Self {
        self.substituted(index, &self.with(Form::Index(N)))
    }

    /// `value` writes the value of a sequence at an index, and `letter` names an index.
    pub(crate) fn formula(
        &self,
        value: &dyn Fn(SequenceId, &Self) -> Formula,
        letter: &dyn Fn(Index) -> String,
    ) -> Formula {
        use luo_notation::Function as Smooth;
        let mut parts: Vec<Formula> = self.children().iter().map(|part| part.formula(value, letter)).collect();
        let mut first = || parts.remove(0);
        match &*self.form {
            Form::Number(number) => Formula::Exact(number.clone()),
            Form::Constant(constant) => constant.clone(),
            Form::Index(index) => Formula::Symbol(letter(*index)),
            Form::Sum(_) => Formula::sum(parts),
            Form::Product(_) => Formula::product(parts),
            Form::Reciprocal(_) => first().below_a_bar(),
            Form::Power(_) => match (first(), first()) {
                (base, Formula::Exact(half)) if half == Rational::from_signeds(1, 2) => Smooth::Sqrt.of(base),
                (base, exponent) => base.pow(exponent),
            },
            Form::Over { is_product, index, .. } => Formula::Over {
                is_product: *is_product,
                index: letter(*index),
                parts: Box::new([first(), first(), first()]),
            },
            Form::Value(sequence, index) => value(*sequence, index),
            Form::Apply(function, arguments) => match function {
                Function::Factorial => Discrete::Factorial.of(parts),
                Function::InverseFactorial => Discrete::Factorial.of(parts).below_a_bar(),
                Function::Binomial => Discrete::Binomial.of(parts),
                Function::Harmonic => Discrete::Harmonic.of(parts),
                Function::Floor => Discrete::Floor.of(parts),
                Function::Ceil => Discrete::Ceil.of(parts),
                Function::Abs => Discrete::Abs.of(parts),
                Function::Min => Discrete::Min.of(parts),
                Function::Max => Discrete::Max.of(parts),
                Function::Log if arguments.len() > 1 => {
                    Formula::product([Smooth::Log.of(first()), Smooth::Log.of(first()).below_a_bar()])
                }
                Function::Log => Smooth::Log.of(first()),
                Function::Exp => Smooth::Exp.of(first()),
                Function::Sin => Smooth::Sin.of(first()),
                Function::Cos => Smooth::Cos.of(first()),
            },
        }
    }
}
