//! The value of a formula, with the names in it.

use super::{Mark, Source};
use crate::laurent::{Laurent, LaurentRing, Translated};
use luo_numbers::Budget;
use luo_parser::syntax::{Body, Expr, ExprForm, Gf, NUMBERS, Name, Operator, SERIES_FUNCTIONS, TERM_FUNCTIONS};
use luo_parser::{Diagnostic, Kind};
use luo_program::{Checker, Key};
use luo_recurrences::Calculator;
use luo_system::{Id, Node, Number};
use malachite::Rational;
use std::collections::{BTreeSet, HashMap};

/// How many formulas may each be defined by the next.
const MAX_OPEN: usize = 200;
/// The most parts of formulas that one translation reads, and how deep a formula may be put into itself.
const MAX_STEPS: usize = 4_000_000;
const MAX_NESTED: usize = 1500;
/// In what is unrolled, a higher power of z is as good as this one.
const HIGHEST_POWER: u64 = 1 << 32;

/// The constant term of each name that mentions itself, at each value of its second variable.
pub(super) type Assumed = HashMap<(String, Option<Rational>), Rational>;

#[derive(Clone, Copy)]
pub(super) struct Setup {
    /// The variable is this power of that of the system.
    pub(super) root: u64,
    /// What is infinite is cut short at this degree.
    pub(super) length: usize,
}

/// What the letters of one formula stand for.
#[derive(Clone)]
pub(super) struct Scope {
    pub(super) variable: (String, Laurent),
    pub(super) mark: (Option<String>, Laurent),
    pub(super) indices: Vec<(String, i64)>,
    /// In an equation that is not solved: its series, and then that series' derivatives.
    pub(super) own: Option<(String, Vec<Laurent>)>,
}

impl Scope {
    pub(super) fn is_letter(&self, name: &str) -> bool {
        self.variable.0 == name || self.mark.0.as_deref() == Some(name)
    }

    pub(super) fn with_index(&self, letter: &str, value: i64) -> Self {
        Self { indices: [&self.indices[..], &[(letter.into(), value)]].concat(), ..self.clone() }
    }
}

/// A name with its two arguments.
pub(super) type Instance = (String, Id, Id);

pub(super) struct FormulaReader<'a> {
    pub(super) algebra: LaurentRing<'a>,
    pub(super) source: &'a Source,
    pub(super) setup: Setup,
    pub(super) calculator: Calculator<'a>,
    pub(super) consulted: BTreeSet<Key>,
    pub(super) conjectures: Vec<String>,
    /// While a definition is open, its value is an unknown with the constant term assumed.
    pub(super) known: HashMap<Instance, Laurent>,
    pub(super) open: Vec<Instance>,
    pub(super) assumed: Assumed,
    pub(super) found: Assumed,
    pub(super) recursive: BTreeSet<String>,
    pub(super) is_recursive: bool,
    /// An unknown that is 0 and stands for whatever was cut short, if anything was.
    pub(super) rest: Option<Id>,
    pub(super) horizon: usize,
    steps: usize,
}

pub(super) fn fault<T>(kind: Kind, message: impl Into<String>) -> Translated<T> {
    Err(Diagnostic::new(kind, message))
}

impl<'a> FormulaReader<'a> {
    pub(super) fn new(source: &'a Source, setup: Setup, assumed: Assumed, budget: &'a Budget) -> Self {
        Self {
            algebra: LaurentRing::new(budget),
            source,
            setup,
            calculator: Calculator::new(&source.definitions, &source.settings, budget),
            consulted: BTreeSet::new(),
            conjectures: Vec::new(),
            known: HashMap::new(),
            open: Vec::new(),
            assumed,
            found: Assumed::new(),
            recursive: BTreeSet::new(),
            is_recursive: false,
            rest: None,
            horizon: 0,
            steps: 0,
        }
    }

    pub(super) fn whole(&mut self) -> Translated<Laurent> {
        let (source, z) = (self.source, Laurent::of(self.algebra.system.z(self.setup.root)));
        let mark = match &source.mark {
            Mark::Value(value) => self.algebra.system.weight(value.clone()),
            Mark::Free => self.algebra.system.add(Node::Marker),
        };
        let scope = self.scope(source.variable.as_slice(), &[&source.formula], "", [z, Laurent::of(mark)])?;
        let formula = self.with_products(&source.formula, &scope);
        self.value(&formula, &scope)
    }

    pub(super) fn meaning(&mut self, name: &str) -> Option<&'a Body> {
        self.consulted.insert(Key::Meaning(name.into()));
        self.source.definitions.get(&Key::Meaning(name.into())).map(|declaration| &declaration.body)
    }

    fn is_free(&mut self, name: &str) -> bool {
        self.meaning(name).is_none() && !self.source.settings.contains_key(name)
    }

    /// With no head, the variable is `z`; or, if the formula has none, whichever of `x` and `t` is free.
    pub(super) fn scope(
        &mut self,
        head: &[Name],
        parts: &[&Expr],
        own: &str,
        [z, mark]: [Laurent; 2],
    ) -> Translated<Scope> {
        if let [_, _, third, ..] = head {
            return Err(Diagnostic::new(Kind::Unsupported, "a `gf` has one variable, and perhaps a second that marks")
                .at(third.span));
        }
        let mentions = |name: &str| parts.iter().any(|part| part.mentions(name));
        let letters: Vec<&str> = ["x", "t"]
            .into_iter()
            .filter(|letter| *letter != own && !mentions("z") && mentions(letter) && self.is_free(letter))
            .collect();
        let variable = match (head.first(), &letters[..]) {
            (Some(variable), _) => &variable.value,
            (None, [_, _]) => {
                let error = Diagnostic::new(Kind::Name, "both `x` and `t` could be the variable").at(parts[0].span);
                return Err(error.help("a head names it, and then a variable that marks: `gf f(x, t) = …`"));
            }
            (None, letters) => letters.first().copied().unwrap_or("z"),
        };
        Ok(Scope {
            variable: (variable.into(), z),
            mark: (head.get(1).map(|mark| mark.value.clone()), mark),
            indices: Vec::new(),
            own: None,
        })
    }

    pub(super) fn with_products(&mut self, expr: &Expr, scope: &Scope) -> Expr {
        expr.with_products(&mut |name| match self.meaning(name) {
            _ if scope.is_letter(name) => false,
            Some(Body::Constant(_)) => false,
            Some(_) => true,
            None => SERIES_FUNCTIONS.contains(&name) || TERM_FUNCTIONS.contains(&name),
        })
    }

    /// A term that stands for all from this degree on.
    pub(super) fn rest_from(&mut self, degree: usize) -> Laurent {
        let rest = *self.rest.get_or_insert_with(|| self.algebra.system.declare(None, String::new()));
        self.algebra.assume(rest, (1, Some(0.into())));
        let power = self.algebra.system.z(degree.saturating_sub(1) as u64);
        Laurent::of(self.algebra.system.product([power, rest]))
    }

    /// A number, such as k!, that no operation on series gives.
    pub(super) fn rational(&mut self, expr: &Expr, scope: &Scope) -> Translated<Rational> {
        if let Some((name, _)) = expr.names().into_iter().find(|(name, _)| scope.is_letter(&name.value)) {
            return Err(Diagnostic::new(
                Kind::Type,
                format!("a number is needed here, and `{}` is a variable", name.value),
            )
            .at(name.span));
        }
        let value = self.calculator.value(expr, &scope.indices)?.exact();
        value.ok_or_else(|| Diagnostic::new(Kind::Unsupported, "a rational number is needed here").at(expr.span))
    }

    pub(super) fn value(&mut self, expr: &Expr, scope: &Scope) -> Translated<Laurent> {
        self.steps += 1;
        self.algebra.budget.check()?;
        let value = match &expr.value {
            _ if self.steps > MAX_STEPS => {
                fault(Kind::Limit, format!("at this size the formula unrolls to more than {MAX_STEPS} parts"))
            }
            ExprForm::Number(number) => Ok(self.literal(number.clone())),
            ExprForm::Name(name) => self.name(&Name { value: name.clone(), span: expr.span }, scope),
            ExprForm::Negate(inner) => self.value(inner, scope).map(|inner| self.algebra.scale(-1, inner)),
            ExprForm::Binary(Operator::Divide, left, right) => {
                let (left, divisor) = (self.value(left, scope)?, self.value(right, scope)?);
                self.algebra.over(left, divisor).map_err(|error| error.at(right.span))
            }
            ExprForm::Binary(Operator::Power, base, exponent) => self.power(base, exponent, scope),
            ExprForm::Binary(operator @ (Operator::Add | Operator::Subtract | Operator::Multiply), left, right) => {
                let (left, right) = (self.value(left, scope)?, self.value(right, scope)?);
                Ok(match operator {
                    Operator::Add => self.algebra.linear(&[(1, left), (1, right)]),
                    Operator::Subtract => self.algebra.linear(&[(1, left), (-1, right)]),
                    _ => self.algebra.times(left, right),
                })
            }
            ExprForm::Factorial { .. } | ExprForm::Binary(Operator::Quotient | Operator::Remainder, ..) => {
                self.rational(expr, scope).map(|value| self.algebra.constant(value))
            }
            ExprForm::Apply(name, arguments) => self.applied(expr, name, arguments, scope),
            ExprForm::Primed { of, order, arguments } => self.primed(of, *order, arguments, scope),
            _ => fault(Kind::Type, "this cannot be part of a formula"),
        };
        value.and_then(|value| self.algebra.within_limits(value)).map_err(|error| error.at(expr.span))
    }

    fn literal(&mut self, number: Rational) -> Laurent {
        self.horizon = self.horizon.max(u64::try_from(&number).map_or(0, luo_numbers::index));
        self.algebra.constant(number)
    }

    fn power(&mut self, base: &Expr, exponent: &Expr, scope: &Scope) -> Translated<Laurent> {
        let (base, power) = (self.value(base, scope)?, self.value(exponent, scope)?);
        if self.algebra.system[base.node] == Node::Number(Number::Exp(Id::ONE)) {
            return self.algebra.exp(power);
        }
        // An exponent outside every sum is a threshold, however it is spelled.
        if let ([(whole, Id::ONE)], []) = (&self.algebra.system.terms(power.node)[..], &scope.indices[..]) {
            self.literal(whole.clone());
        }
        if let [(huge, Id::ONE)] = &self.algebra.system.terms(power.node)[..]
            && *huge > 1 << 16
            && !scope.indices.is_empty()
            && self.algebra.least_degree(base) > 0
            && *huge > self.setup.length
            && !matches!(self.algebra.system[base.node], Node::Z(_) if *huge < HIGHEST_POWER)
        {
            return Ok(self.rest_from(luo_numbers::index(HIGHEST_POWER)));
        }
        self.algebra.power(base, power)
    }

    fn name(&mut self, name: &Name, scope: &Scope) -> Translated<Laurent> {
        let word = name.value.as_str();
        if let Some((_, value)) = scope.indices.iter().rfind(|(letter, _)| letter == word) {
            return Ok(self.algebra.constant(*value));
        }
        if scope.is_letter(word) {
            return Ok(if scope.variable.0 == word { scope.variable.1 } else { scope.mark.1 });
        }
        let number = match (self.meaning(word), word) {
            (Some(Body::Formula(_)), _) => return self.series(name, [scope.variable.1, scope.mark.1], scope),
            (Some(Body::Type(_) | Body::Procedure(_)), _) => {
                let error = Diagnostic::new(Kind::Type, format!("`{word}` is not a formula"));
                return Err(error.help("`equations` shows its series, which a `gf` can restate"));
            }
            (Some(Body::Sequence(_)), _) => {
                let error = Diagnostic::new(Kind::Type, format!("`{word}` is a sequence, where a series is needed"));
                return Err(
                    error.help(format!("its series is `sum({word}(k) {}^k, k = 0..infinity)`", scope.variable.0))
                );
            }
            (_, "pi" | "Pi" | "π") if self.is_free(word) => Number::Pi,
            (_, "e") if self.is_free(word) => Number::Exp(Id::ONE),
            (_, "I") if self.is_free(word) => Number::I,
            _ => {
                let mut checker = Checker::new(&self.source.definitions, &self.source.settings);
                let constant = checker.constant(&Expr { value: ExprForm::Name(word.into()), span: name.span });
                self.consulted.extend(checker.consulted);
                let known = self.source.definitions.names().chain(SERIES_FUNCTIONS.iter().chain(NUMBERS).copied());
                return Ok(self.literal(constant.map_err(|error| error.suggest(word, known))?));
            }
        };
        self.algebra.is_complex |= number == Number::I;
        Ok(Laurent::of(self.algebra.system.add(Node::Number(number))))
    }

    fn applied(&mut self, expr: &Expr, name: &Name, arguments: &[Expr], scope: &Scope) -> Translated<Laurent> {
        let word = name.value.as_str();
        match (self.meaning(word), word, arguments) {
            (Some(Body::Formula(_)), _, [_] | [_, _]) => {
                let mut both = [Laurent::of(Id::ONE); 2];
                for (own, argument) in both.iter_mut().zip(arguments) {
                    *own = self.value(argument, scope).and_then(|value| self.algebra.series(value))?;
                }
                if arguments.len() == 2
                    && !matches!(self.meaning(word), Some(Body::Formula(Gf::Solved(head, _))) if head.len() == 2)
                {
                    return fault(Kind::Type, format!("`{word}` takes one argument"));
                }
                self.series(name, both, scope)
            }
            (Some(Body::Type(_) | Body::Procedure(_) | Body::Enum(_)), ..) => self.name(name, scope),
            (None, "sum" | "product", _) => self.over(word == "product", arguments, scope),
            (None, "BesselI" | "BesselJ" | "hypergeom" | "polylog", _) => self.special(word, arguments, scope),
            // Maple's `diff(f, z)` says the same.
            (None, _, [argument] | [argument, Expr { value: ExprForm::Name(_), .. }])
                if SERIES_FUNCTIONS.contains(&word) && (arguments.len() == 1 || ["int", "diff"].contains(&word)) =>
            {
                if let Some(order) = super::unsolved::order_of(expr, scope) {
                    return self.primed(
                        &Name { value: scope.own.iter().map(|own| &*own.0).collect(), ..name.clone() },
                        order,
                        &[],
                        scope,
                    );
                }
                let argument = self.value(argument, scope)?;
                self.algebra.apply(word, argument, scope.variable.1)
            }
            (None, ..) if SERIES_FUNCTIONS.contains(&word) && word != "log" => {
                fault(Kind::Type, format!("`{word}` takes one argument"))
            }
            (Some(Body::Formula(_)), ..) => fault(Kind::Type, format!("`{word}` takes one argument")),
            _ => self.rational(expr, scope).map(|value| self.algebra.constant(value)),
        }
    }

    fn primed(&mut self, of: &Name, order: usize, arguments: &[Expr], scope: &Scope) -> Translated<Laurent> {
        let argument = match arguments {
            _ if !matches!(self.meaning(&of.value), Some(Body::Formula(_))) => {
                self.name(of, scope)?;
                return fault(Kind::Type, format!("`{}` is no series, and has no derivative", of.value));
            }
            [] => scope.variable.1,
            [only] => self.value(only, scope).and_then(|value| self.algebra.series(value))?,
            _ => return fault(Kind::Type, "a derivative takes one argument"),
        };
        if let Some((_, derivatives)) =
            scope.own.as_ref().filter(|(own, _)| *own == of.value && argument.node == scope.variable.1.node)
        {
            return Ok(derivatives[order]);
        }
        let mut value = self.series(of, [argument, scope.mark.1], scope)?;
        for _ in 0..order {
            value = self.algebra.apply("diff", value, argument)?;
        }
        Ok(value)
    }

    /// The series of a `gf` at its arguments.
    fn series(&mut self, name: &Name, [argument, mut mark]: [Laurent; 2], scope: &Scope) -> Translated<Laurent> {
        let word = &name.value;
        let Some(Body::Formula(definition)) = self.meaning(word) else { unreachable!("the name is that of a formula") };
        if let Some((_, derivatives)) =
            scope.own.as_ref().filter(|(own, _)| own == word && argument.node == scope.variable.1.node)
        {
            return Ok(derivatives[0]);
        }
        let is_marked = matches!(definition, Gf::Solved(head, _) if head.len() > 1);
        mark = if is_marked { mark } else { Laurent::of(Id::ONE) };
        if let Node::Z(degree) = self.algebra.system[argument.node]
            && degree > self.setup.root
            && degree % self.setup.root == 0
        {
            let (k, z) = (degree / self.setup.root, Laurent::of(self.algebra.system.z(self.setup.root)));
            let whole =
                self.open.iter().rev().map(|(.., mark)| *mark).chain([scope.mark.1.node, Id::ONE]).collect::<Vec<_>>();
            let is_simple = |system: &luo_system::System, id: Id| {
                id == Id::ONE || matches!(system[id], Node::Marker | Node::Weight(_))
            };
            let system = &mut self.algebra.system;
            if let Some(plain) =
                whole.into_iter().find(|&id| is_simple(system, id) && system.substitute(id, k) == mark.node)
            {
                let whole = self.series(name, [z, Laurent::of(plain)], scope)?;
                return Ok(Laurent {
                    shift: whole.shift * k,
                    ..self.algebra.each(whole, |system, id| system.substitute(id, k))
                });
            }
        }
        let key = (word.clone(), argument.node, mark.node);
        let nested = self.open.iter().filter(|(open, ..)| open == word).count();
        if nested > 0 {
            self.is_recursive |= self.recursive.insert(word.clone());
        }
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        if nested == 0 && self.open.len() > MAX_OPEN {
            return fault(Kind::Limit, format!("at most {MAX_OPEN} formulas may each be defined by the next"));
        }
        let assumption = (word.clone(), self.algebra.front(mark.probe).1);
        let constant = self.assumed.get(&assumption).cloned().unwrap_or_default();
        let probe = self.algebra.constant(constant.clone());
        let degree = self.algebra.least_degree(argument) as usize;
        match definition {
            Gf::Unsolved(equation, conditions) if nested == 0 => {
                return self.unsolved(key, equation, conditions, argument);
            }
            Gf::Unsolved(..) => {
                return fault(
                    Kind::Unsupported,
                    "an equation that is not solved may use its series only at powers of the variable",
                );
            }
            _ if nested > 0 && degree == 0 => {
                return fault(
                    Kind::Unsupported,
                    "a formula that mentions itself can be applied only to a series that is 0 at 0",
                );
            }
            _ if nested > 0 && argument.node == Id::ZERO => return Ok(probe),
            // So far down, only the constant term can still matter. If more does, the translation sees that at its end.
            _ if nested > 0 && (degree >= self.setup.length || nested > self.setup.length) => {
                let rest = self.rest_from(degree);
                return Ok(Laurent { probe: probe.node, ..self.algebra.linear(&[(1, probe), (1, rest)]) });
            }
            _ if nested > MAX_NESTED => {
                return fault(Kind::Limit, format!("a formula may be put into itself at most {MAX_NESTED} deep"));
            }
            Gf::Solved(..) => {}
        }
        let Gf::Solved(head, formula) = definition else { unreachable!("an equation has been solved") };
        let unknown = self.declared(&key);
        if degree > 0 {
            self.algebra.assume(unknown, (if constant == 0 { degree as u64 } else { 0 }, Some(constant)));
        }
        self.known.insert(key.clone(), Laurent { node: unknown, ..probe });
        self.open.push(key.clone());
        let inner = self.scope(head, &[formula], word, [argument, mark])?;
        let formula = self.with_products(formula, &inner);
        let whole = self.value(&formula, &inner)?;
        let value = match self.algebra.series(whole) {
            Err(pole) if pole.kind == Kind::Type && !self.recursive.contains(word) => whole,
            value => value.map_err(|error| error.at(formula.span))?,
        };
        self.open.pop();
        self.algebra.system.define(unknown, value.node);
        if self.recursive.contains(word) {
            self.found.insert(assumption, self.algebra.rational_constant(value, argument)?);
        }
        Ok(self.closed(key, unknown, value))
    }

    /// The unknown for a name at its arguments. It bears the name at the variable itself.
    pub(super) fn declared(&mut self, (word, argument, _): &Instance) -> Id {
        let is_at_z = self.algebra.system[*argument] == Node::Z(1) && self.setup.root == 1;
        self.algebra.system.declare(is_at_z.then(|| word.clone()), format!("the formula {word}"))
    }

    /// Files an unknown that has just been defined. Once no open name is involved, the series itself can be looked at.
    pub(super) fn closed(&mut self, key: Instance, unknown: Id, value: Laurent) -> Laurent {
        let is_settled = self.open.iter().all(|(name, ..)| !self.recursive.contains(name));
        let front = self.algebra.front(value.node);
        self.algebra.assume(unknown, front);
        let value =
            Laurent { node: unknown, probe: if is_settled { unknown } else { value.probe }, shift: value.shift };
        self.known.insert(key, value);
        value
    }
}
