//! From the declarations of sequences to a book of their rules.

use crate::Outcome;
use crate::book::{Book, Entry, Origin, Rule};
use crate::evaluate::Evaluator;
use crate::guess::guess;
use crate::term::{Form, Function, Index, N, SequenceId, Term};
use luo_notation::Formula;
use luo_numbers::Budget;
use luo_parser::syntax::{Body, Equality, Expr, ExprForm, NUMBERS, Name, Operator, Seq, TERM_FUNCTIONS};
use luo_parser::{Diagnostic, Kind, Span};
use luo_program::{Checker, Definitions, Key, Settings};
use malachite::Rational;
use std::collections::HashMap;
use std::sync::Arc;

const MAX_SEQUENCES: usize = 100;
/// A guess looks at so many of the first terms.
const MAX_GUESSED: usize = 200;

pub(crate) struct Reader<'a> {
    definitions: &'a Definitions,
    settings: &'a Settings,
    pub(crate) constants: Checker<'a>,
    budget: &'a Budget,
    pub(crate) book: Book,
    /// What the values take for granted, where a rule was guessed.
    pub(crate) conjectures: Vec<String>,
    ids: HashMap<String, SequenceId>,
    pending: Vec<(SequenceId, &'a Seq)>,
    unnamed: Option<SequenceId>,
}

/// The letters that are indices here.
pub(crate) type Scope = Vec<(String, Index)>;

fn error<T>(kind: Kind, span: Span, message: impl Into<String>) -> Outcome<T> {
    Err(Diagnostic::new(kind, message).at(span))
}

/// The highest index of a sequence in a term, as a step and an offset. In a sum it is at one of the ends.
fn highest(term: &Term, id: SequenceId) -> Option<(i64, i64)> {
    match &*term.form {
        Form::Value(own, index) if *own == id => index.line(N),
        Form::Over { index, parts, .. } => {
            parts[1..].iter().filter_map(|end| highest(&parts[0].substituted(*index, end), id)).max()
        }
        _ => term.children().iter().filter_map(|part| highest(part, id)).max(),
    }
}

impl<'a> Reader<'a> {
    pub(crate) fn new(definitions: &'a Definitions, settings: &'a Settings, budget: &'a Budget) -> Self {
        let (constants, book) = (Checker::new(definitions, settings), Book::default());
        Self {
            definitions,
            settings,
            constants,
            budget,
            book,
            conjectures: Vec::new(),
            ids: HashMap::new(),
            pending: Vec::new(),
            unnamed: None,
        }
    }

    fn meaning(&mut self, name: &str) -> Option<&'a Body> {
        self.constants.consulted.insert(Key::Meaning(name.into()));
        self.definitions.get(&Key::Meaning(name.into())).map(|declaration| &declaration.body)
    }

    fn is_constant(&mut self, name: &str) -> bool {
        self.settings.contains_key(name) || matches!(self.meaning(name), Some(Body::Constant(_)))
    }

    pub(crate) fn sequence(&mut self, name: &Name) -> Outcome<Option<SequenceId>> {
        let Some(Body::Sequence(seq)) = self.meaning(&name.value) else { return Ok(None) };
        if !self.ids.contains_key(&name.value) {
            if self.ids.len() == MAX_SEQUENCES {
                return error(Kind::Limit, name.span, format!("a sequence may need at most {MAX_SEQUENCES} others"));
            }
            self.ids.insert(name.value.clone(), self.book.entries.len());
            self.pending.push((self.book.entries.len(), seq));
            let origin = if matches!(seq, Seq::FirstTerms(_)) { Origin::FirstTerms } else { Origin::Rules };
            self.book.entries.push(Entry::new(&name.value, name.span, origin));
        }
        Ok(Some(self.ids[&name.value]))
    }

    /// A sequence with no name, whose term is a formula in a letter.
    pub(crate) fn anonymous(&mut self, formula: &Expr, letter: &str) -> Outcome<SequenceId> {
        let term = self.term(formula, &mut vec![(letter.into(), N)])?;
        let id = self.book.entries.len();
        self.book
            .entries
            .push(Entry { rules: vec![Rule::plain(id, term)], ..Entry::new("a", formula.span, Origin::Rules) });
        self.unnamed = Some(id);
        Ok(id)
    }

    /// Reads the sequences that were met.
    pub(crate) fn finish(&mut self) -> Outcome<()> {
        let mut read = Vec::new();
        while let Some((id, seq)) = self.pending.pop() {
            match seq {
                Seq::FirstTerms(terms) => self.first_terms(id, terms)?,
                Seq::Rules(rules) => rules.iter().try_for_each(|rule| self.rule(id, rule))?,
            }
            let entry = &mut self.book.entries[id];
            entry.start = entry.given.first_key_value().map_or(0, |(first, _)| *first);
            read.push(id);
        }
        // Reducing asks which sequences are recursive, and adds running sums, which are.
        self.book.find_recursions();
        read.into_iter().chain(self.unnamed.take()).for_each(|id| self.book.reduce(id));
        self.book.find_recursions();
        Ok(())
    }

    /// A term that has no value of a sequence.
    fn rational(&self, term: &Term) -> Outcome<Option<Rational>> {
        let mut evaluator = Evaluator::new(Arc::default(), 64, false, self.budget);
        term.values().next().map_or_else(|| Ok(evaluator.term(term, &mut Vec::new())?.exact()), |_| Ok(None))
    }

    fn first_terms(&mut self, id: SequenceId, written: &[Expr]) -> Outcome<()> {
        let terms = written.iter().map(|term| self.term(term, &mut Vec::new())).collect::<Outcome<Vec<_>>>();
        let name = self.book[id].name.clone();
        let terms = terms.map_err(|error| match written {
            [only] if only.mentions("n") => {
                error.help(format!("a formula needs its index on the left: `seq {name}(n) = …`"))
            }
            _ => error,
        })?;
        let values =
            terms.iter().map(|term| self.rational(term)).collect::<Outcome<Option<Vec<_>>>>()?.unwrap_or_default();
        let (place, count) = (terms[0].clone(), terms.len());
        self.book.entries[id].given = (0..).zip(terms).collect();
        let Some(found) = guess(&values[..values.len().min(MAX_GUESSED)], self.budget)? else { return Ok(()) };
        let n = place.with(Form::Index(N));
        let at = |p: &[malachite::Integer], k: usize| luo_polynomials::value(p, &k.into());
        let holds = |k: usize| {
            (0..).zip(&found.polynomials).map(|(j, p)| at(p, k) * &values[k - j]).sum::<Rational>() + at(&found.toll, k)
                == 0
        };
        if !(MAX_GUESSED..count).all(holds) {
            return Ok(());
        }
        let sign = if found.polynomials[0].last().is_some_and(|c| *c < 0) { -1 } else { 1 };
        let polynomial = |p: &[malachite::Integer], sign: i64| {
            let term = |(k, c): (usize, &malachite::Integer)| {
                place
                    .number(c * malachite::Integer::from(sign))
                    .times(&place.with(Form::Power([n.clone(), place.number(k)])))
            };
            place.with(Form::Sum(p.iter().enumerate().rev().map(term).collect()))
        };
        let term = |k: usize, sign| {
            polynomial(&found.polynomials[k], sign).times(&place.with(Form::Value(id, n.shifted(-(k as i64)))))
        };
        let earlier =
            (1..found.polynomials.len()).filter(|&k| !found.polynomials[k].is_empty()).map(|k| term(k, -sign));
        let right = place.with(Form::Sum(earlier.chain([polynomial(&found.toll, -sign)]).collect()));
        self.book.entries[id].rules.push(Rule::new(term(0, sign), right, 1, 0));
        let tested = found.tested + count.saturating_sub(MAX_GUESSED);
        self.conjectures.push(format!(
            "the recurrence of {name} was guessed from its {count} terms, of which {tested} were left to test it"
        ));
        Ok(())
    }

    /// The letter of a rule: `n` if its left side has it, and otherwise its first name that is no constant.
    fn letter(&mut self, left: &Expr) -> Option<String> {
        let mut bare: Vec<String> =
            left.names().into_iter().filter(|(_, is_applied)| !is_applied).map(|(name, _)| name.value).collect();
        bare.retain(|name| name == "n" || !(self.is_constant(name) || NUMBERS.contains(&name.as_str())));
        bare.iter().find(|name| *name == "n").or(bare.last()).cloned()
    }

    fn rule(&mut self, id: SequenceId, Equality { left, right }: &Equality) -> Outcome<()> {
        let (name, span) = (self.book[id].name.clone(), left.span);
        let mut scope: Scope = self.letter(left).map(|letter| (letter, N)).into_iter().collect();
        if !left.mentions(&name) {
            let error = Diagnostic::new(Kind::Syntax, format!("this side has no term of `{name}`")).at(span);
            return Err(error.help("each sequence has a `seq` of its own, and they may refer to each other"));
        }
        let (left, right) = (self.term(left, &mut scope)?, self.term(right, &mut scope)?);
        if scope.is_empty() {
            let index = if let Form::Value(_, index) = &*left.form { self.rational(index)? } else { None };
            let Some(index) = index.and_then(|index| i32::try_from(&index).ok()) else {
                return error(
                    Kind::Syntax,
                    span,
                    format!("an initial value is written as `{name}(0) = 1`, with a whole index below 2^31"),
                );
            };
            return match self.book.entries[id].given.insert(index.into(), right) {
                Some(_) => error(Kind::IllFounded, span, format!("`{name}({index})` is given twice")),
                None => Ok(()),
            };
        }
        let Some((step @ 1.., offset)) = highest(&left, id) else {
            return error(
                Kind::Unsupported,
                span,
                format!("the highest term on the left must be like `{name}(n)`, `{name}(n + 2)` or `{name}(2n + 1)`"),
            );
        };
        use malachite::base::num::arithmetic::traits::Gcd;
        if self.book[id]
            .rules
            .iter()
            .any(|other| (offset - other.offset) % (step as u64).gcd(other.step as u64) as i64 == 0)
        {
            return error(Kind::IllFounded, span, format!("two rules give the same terms of `{name}`"));
        }
        self.book.entries[id].rules.push(Rule::new(left, right, step, offset));
        Ok(())
    }

    pub(crate) fn term(&mut self, expr: &Expr, scope: &mut Scope) -> Outcome<Term> {
        let is_index = |name: &str| scope.iter().any(|(letter, _)| letter == name);
        let mut is_applied = |name: &str| match self.meaning(name) {
            _ if is_index(name) => false,
            Some(Body::Sequence(_) | Body::Formula(_)) => true,
            Some(Body::Constant(_)) => false,
            _ => TERM_FUNCTIONS.contains(&name),
        };
        let expr = expr.with_products(&mut is_applied);
        self.resolved(&expr, scope)
    }

    fn named(&mut self, name: &str, expr: &Expr, scope: &Scope) -> Outcome<Form> {
        if let Some((_, index)) = scope.iter().rfind(|(letter, _)| letter == name) {
            return Ok(Form::Index(*index));
        }
        Ok(match (self.is_constant(name), name) {
            (false, _) if matches!(self.meaning(name), Some(Body::Sequence(_))) => {
                return error(
                    Kind::Type,
                    expr.span,
                    format!("`{name}` is a sequence, and needs an index: `{name}(n)`"),
                );
            }
            (false, "pi" | "Pi" | "π") => Form::Constant(Formula::Pi),
            (false, "euler_gamma") => Form::Constant(Formula::EulerGamma),
            (false, "e") => Form::Apply(Function::Exp, vec![Term::new(Form::Number(1.into()), expr.span)]),
            (false, "infinity") => return error(Kind::Unsupported, expr.span, "a sum in a sequence must be finite"),
            _ => {
                let known = || self.definitions.names().chain(TERM_FUNCTIONS.iter().copied());
                Form::Number(self.constants.constant(expr).map_err(|error| error.suggest(name, known()))?)
            }
        })
    }

    fn applied(&mut self, name: &Name, arguments: &[Expr], span: Span, scope: &mut Scope) -> Outcome<Form> {
        let word = name.value.as_str();
        let id = self.sequence(name)?;
        if let (None, "sum" | "product") = (id, word) {
            let [body, Expr { value: ExprForm::Range(letter, ends), .. }] = arguments else {
                return error(Kind::Type, span, format!("`{word}` is written as `{word}(k^2, k = 1..n)`"));
            };
            let (first, last, index) = (
                self.resolved(&ends[0], scope)?,
                self.resolved(&ends[1], scope)?,
                self.book.fresh_index(&letter.value),
            );
            scope.push((letter.value.clone(), index));
            let body = self.resolved(body, scope);
            scope.pop();
            return Ok(Form::Over { is_product: word == "product", index, parts: [body?, first, last] });
        }
        let mut terms = arguments.iter().map(|argument| self.resolved(argument, scope)).collect::<Outcome<Vec<_>>>()?;
        let number = |value: Rational| Term::new(Form::Number(value), span);
        let function = match (id, word, terms.len()) {
            (Some(id), _, 1) => return Ok(Form::Value(id, terms.remove(0))),
            (Some(_), ..) => return error(Kind::Type, span, format!("`{word}` is a sequence, which has one index")),
            _ if matches!(self.meaning(word), Some(Body::Formula(_))) => {
                return error(Kind::Type, name.span, format!("`{word}` is a formula, where a sequence is needed"));
            }
            (_, "sqrt", 1) => return Ok(Form::Power([terms.remove(0), number(Rational::from_signeds(1, 2))])),
            (_, "lg" | "log2", 1) => return Ok(Form::Apply(Function::Log, vec![terms.remove(0), number(2.into())])),
            (_, "log", 1 | 2) | (_, "ln", 1) => Function::Log,
            (_, "factorial", 1) => Function::Factorial,
            (_, "binomial", 2) => Function::Binomial,
            (_, "harmonic", 1 | 2) => Function::Harmonic,
            (_, "floor", 1) => Function::Floor,
            (_, "ceil", 1) => Function::Ceil,
            (_, "abs", 1) => Function::Abs,
            (_, "min", 1..) => Function::Min,
            (_, "max", 1..) => Function::Max,
            (_, "exp", 1) => Function::Exp,
            (_, "sin", 1) => Function::Sin,
            (_, "cos", 1) => Function::Cos,
            (_, _, count) if TERM_FUNCTIONS.contains(&word) => {
                return error(
                    Kind::Type,
                    span,
                    format!("`{word}` does not take {count} argument{}", if count == 1 { "" } else { "s" }),
                );
            }
            _ => {
                return Err(Diagnostic::new(Kind::Name, format!("`{word}` is not a function"))
                    .at(name.span)
                    .suggest(word, TERM_FUNCTIONS.iter().copied()));
            }
        };
        Ok(Form::Apply(function, terms))
    }

    fn resolved(&mut self, expr: &Expr, scope: &mut Scope) -> Outcome<Term> {
        let term = match &expr.value {
            ExprForm::Number(value) => Term::new(Form::Number(value.clone()), expr.span),
            ExprForm::Name(name) => Term::new(self.named(name, expr, scope)?, expr.span),
            ExprForm::Apply(name, arguments) => Term::new(self.applied(name, arguments, expr.span, scope)?, expr.span),
            ExprForm::Negate(of) => self.resolved(of, scope).map(|of| of.number(-1).times(&of))?,
            ExprForm::Factorial { of, is_double: false } => self.resolved(of, scope)?.apply(Function::Factorial),
            // (x + 2)!! = 2^m · m! · binomial(x/2 + 1, m), where m = ⌊x/2⌋ + 1.
            ExprForm::Factorial { of, is_double: true } => {
                let next = self.resolved(of, scope)?.shifted(2);
                let half = next.times(&next.number(2).recip());
                let m = half.apply(Function::Floor);
                let [power, choices] =
                    [Form::Power([m.number(2), m.clone()]), Form::Apply(Function::Binomial, vec![half, m.clone()])];
                m.with(Form::Product(vec![m.with(power), m.apply(Function::Factorial), m.with(choices), next.recip()]))
            }
            ExprForm::Binary(operator, left, right) => {
                let (left, right) = (self.resolved(left, scope)?, self.resolved(right, scope)?);
                let quotient = || left.times(&right.recip()).apply(Function::Floor);
                match (operator, &*left.form, &*right.form) {
                    (Operator::Add, ..) => left.plus(&right),
                    (Operator::Subtract, ..) => left.minus(&right),
                    (Operator::Multiply, ..) => left.times(&right),
                    (Operator::Divide, Form::Apply(Function::Log, of), Form::Apply(Function::Log, base))
                        if of.len() + base.len() == 2 =>
                    {
                        left.with(Form::Apply(Function::Log, vec![of[0].clone(), base[0].clone()]))
                    }
                    (Operator::Divide, ..) => left.times(&right.recip()),
                    (Operator::Power, Form::Apply(Function::Exp, one), _) if one[0].line(N) == Some((0, 1)) => {
                        right.apply(Function::Exp)
                    }
                    (Operator::Power, ..) => left.with(Form::Power([left.clone(), right])),
                    (Operator::Quotient, ..) => quotient(),
                    (Operator::Remainder, ..) => left.minus(&right.times(&quotient())),
                    (Operator::And | Operator::Or | Operator::AndThen | Operator::OrElse, ..) => {
                        return error(Kind::Type, expr.span, "a number is needed here");
                    }
                }
            }
            _ => return error(Kind::Type, expr.span, "this cannot be part of a sequence"),
        };
        // A divisor keeps its own place, for the error that it may cause.
        Ok(if matches!(*term.form, Form::Reciprocal(_)) { term } else { Term { span: expr.span, ..term } })
    }
}
