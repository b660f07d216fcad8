//! From a formula to a system of equations.

use crate::laurent::{Laurent, LaurentRing, Translated};
use crate::reduce::reduce;
use luo_numbers::Budget;
use luo_parser::syntax::{Body, Expr, ExprForm, Name, Operator};
use luo_parser::{Diagnostic, Kind};
use luo_program::{Checker, Definitions, Key, Settings};
use luo_system::{Id, Node, Number, System};
use std::collections::{BTreeSet, HashMap};

/// Rounds in which the constant terms of formulas that mention themselves must settle.
const ROUNDS: usize = 12;

/// How many formulas may be open at once, each with its own argument.
const MAX_OPEN: usize = 200;

const FUNCTIONS: [&str; 18] = [
    "exp", "log", "ln", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh", "arcsin", "arctan", "LambertW", "Q", "L",
    "int", "diff", "pi",
];

pub struct Translation {
    pub system: System,
    pub root: Id,
    /// Every name looked up, found or not.
    pub consulted: BTreeSet<Key>,
}

struct FormulaReader<'a> {
    algebra: LaurentRing<'a>,
    definitions: &'a Definitions,
    constants: Checker<'a>,
    /// By name and argument. While a definition is open, its value is an unknown with the constant term assumed.
    known: HashMap<(String, Id), Laurent>,
    open: Vec<(String, Id)>,
    assumed: &'a HashMap<String, malachite::Rational>,
    /// The constant terms found for the names that mention themselves.
    found: HashMap<String, malachite::Rational>,
    recursive: BTreeSet<String>,
}

/// `name` is what the equations will call the series.
pub fn translate(
    definitions: &Definitions,
    settings: &Settings,
    formula: &Expr,
    name: &str,
    budget: &Budget,
) -> Translated<Translation> {
    let mut assumed = HashMap::new();
    for _ in 0..ROUNDS {
        let mut translator = FormulaReader {
            algebra: LaurentRing { system: System::default(), budget },
            definitions,
            constants: Checker::new(definitions, settings),
            known: HashMap::new(),
            open: Vec::new(),
            assumed: &assumed,
            found: HashMap::new(),
            recursive: BTreeSet::new(),
        };
        let z = translator.algebra.system.z(1);
        let value = translator.value(formula, Laurent::of(z))?;
        let series = translator.algebra.series(value).map_err(|error| error.at(formula.span))?.node;
        let FormulaReader { algebra, constants, found, .. } = translator;
        if found.iter().all(|(name, constant)| assumed.get(name).map_or(*constant == 0, |assumed| assumed == constant))
        {
            if !found.is_empty() {
                algebra.confirm(series).map_err(|error| error.at(formula.span))?;
            }
            let (mut system, mut root) = (algebra.system, series);
            if system.unknown(series).is_none_or(|unknown| unknown.name.is_none()) {
                root = system.declare(Some(name.into()), "the formula".into());
                system.define(root, series);
            }
            reduce(&mut system, root, budget)?;
            let (system, roots) = system.simplified(&[root]);
            return Ok(Translation { system, root: roots[0], consulted: constants.consulted });
        }
        assumed = found;
    }
    Err(Diagnostic::new(Kind::IllFounded, "iterating this formula from 0 does not settle even its constant term")
        .at(formula.span))
}

impl FormulaReader<'_> {
    /// The value of an expression with `z` standing for a series.
    fn value(&mut self, expr: &Expr, z: Laurent) -> Translated<Laurent> {
        let value = match &expr.value {
            ExprForm::Number(number) => Ok(Laurent::of(self.algebra.system.constant(number.clone()))),
            ExprForm::Name(name) if name == "z" => Ok(z),
            ExprForm::Name(name) => self.named(&Name { value: name.clone(), span: expr.span }, z),
            ExprForm::Negate(inner) => self.value(inner, z).map(|inner| self.algebra.scale(-1, inner)),
            ExprForm::Binary(Operator::Divide, left, right) => {
                let (left, divisor) = (self.value(left, z)?, self.value(right, z)?);
                let inverse = self.algebra.reciprocal(divisor).map_err(|error| error.at(right.span))?;
                Ok(self.algebra.times(left, inverse))
            }
            ExprForm::Binary(
                operator @ (Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Power),
                left,
                right,
            ) => {
                let (left, right) = (self.value(left, z)?, self.value(right, z)?);
                match operator {
                    Operator::Add => Ok(self.algebra.linear(&[(1, left), (1, right)])),
                    Operator::Subtract => Ok(self.algebra.linear(&[(1, left), (-1, right)])),
                    Operator::Multiply => Ok(self.algebra.times(left, right)),
                    _ => self.algebra.power(left, right),
                }
            }
            ExprForm::Apply(name, arguments) => match arguments.as_slice() {
                // Maple's `diff(f, z)` says the same.
                [argument] | [argument, Expr { value: ExprForm::Name(_), .. }]
                    if arguments.len() == 1 || ["int", "diff"].contains(&name.value.as_str()) =>
                {
                    let argument = self.value(argument, z)?;
                    match self.meaning(&name.value) {
                        None if FUNCTIONS.contains(&name.value.as_str()) => {
                            self.algebra.apply(&name.value, argument, z)
                        }
                        _ => self.algebra.series(argument).and_then(|argument| self.named(name, argument)),
                    }
                }
                _ => Err(Diagnostic::new(Kind::Type, format!("`{}` takes one argument", name.value))),
            },
            _ => Err(Diagnostic::new(Kind::Type, "this cannot be part of a formula")),
        };
        value.and_then(|value| self.algebra.within_limits(value)).map_err(|error| error.at(expr.span))
    }

    fn meaning(&mut self, name: &str) -> Option<&Body> {
        self.constants.consulted.insert(Key::Meaning(name.into()));
        self.definitions.get(&Key::Meaning(name.into())).map(|declaration| &declaration.body)
    }

    fn named(&mut self, name: &Name, argument: Laurent) -> Translated<Laurent> {
        let (definitions, word) = (self.definitions, &name.value);
        let definition = match self.meaning(word).cloned() {
            Some(Body::Formula(definition)) => definition,
            None if word == "pi" || word == "Pi" => {
                return Ok(Laurent::of(self.algebra.system.add(Node::Number(Number::Pi))));
            }
            Some(Body::Type(_) | Body::Procedure(_)) => {
                return Err(Diagnostic::new(Kind::Type, format!("`{word}` is not a formula"))
                    .help("`equations` shows its series, which a `gf` can restate"));
            }
            _ => {
                let constant = self.constants.constant(&Expr { value: ExprForm::Name(word.clone()), span: name.span });
                let constant = constant.map_err(|error| error.suggest(word, definitions.names().chain(FUNCTIONS)))?;
                return Ok(Laurent::of(self.algebra.system.constant(constant)));
            }
        };
        if let Node::Z(k @ 2..) = self.algebra.system[argument.node] {
            let z = Laurent::of(self.algebra.system.z(1));
            let whole = self.named(name, z)?;
            return Ok(self.algebra.each(whole, |system, id| system.substitute(id, k)));
        }
        let key = (word.clone(), argument.node);
        if self.open.contains(&key) {
            self.recursive.insert(word.clone());
        }
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        if self.open.len() > MAX_OPEN && self.open.iter().all(|(open, _)| open != word) {
            let message = format!("at most {MAX_OPEN} formulas may each be defined by the next");
            return Err(Diagnostic::new(Kind::Limit, message));
        }
        if self.open.len() > MAX_OPEN {
            return Err(Diagnostic::new(Kind::Unsupported, format!("`{word}` is applied to ever more arguments"))
                .help("a formula may use itself at z and at powers of z"));
        }
        let system = &mut self.algebra.system;
        let is_at_z = system[argument.node] == Node::Z(1);
        let unknown = system.declare(is_at_z.then(|| word.clone()), format!("the formula {word}"));
        let probe = system.constant(self.assumed.get(word).cloned().unwrap_or_default());
        self.known.insert(key.clone(), Laurent { node: unknown, probe, shift: 0 });
        self.open.push(key.clone());
        let value = self
            .value(&definition, argument)
            .and_then(|value| self.algebra.series(value).map_err(|error| error.at(definition.span)))?;
        self.open.pop();
        self.algebra.system.define(unknown, value.node);
        if self.recursive.contains(word) {
            self.found.insert(word.clone(), self.algebra.rational_constant(value, argument)?);
        }
        // Once no open name is involved, the series itself can be looked at.
        let is_settled = self.open.iter().all(|(name, _)| !self.recursive.contains(name));
        let value = Laurent { node: unknown, probe: if is_settled { unknown } else { value.probe }, shift: 0 };
        self.known.insert(key, value);
        Ok(value)
    }
}
