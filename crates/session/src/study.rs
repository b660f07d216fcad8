//! All that is known about one subject.

use crate::{Outcome, Session};
use luo_asymptotics::{Expansion, Statistic};
use luo_equations::{Equations, Pricing, Request, translate};
use luo_numbers::Budget;
use luo_parser::syntax::{Body, Expr, ExprForm, Subject};
use luo_parser::{Diagnostic, Kind, Span};
use luo_program::{Checker, Key, ProcedureId, Program, Returns, Settings, Target, TypeId};
use luo_sampling::Language;
use luo_series::{Scaling, Table};
use luo_system::{Id, System};
use std::collections::HashMap;
use std::sync::Arc;

/// The equations for one part of the prices, and their coefficients so far.
pub(crate) struct Part {
    pub(crate) symbol: Option<String>,
    pub(crate) system: Arc<System>,
    pub(crate) roots: Vec<Id>,
    pub(crate) table: Table,
    /// By statistic, terms and digits.
    pub(crate) expansions: HashMap<(Statistic, usize, usize), Expansion>,
}

/// What a subject turned out to be.
pub(crate) enum Topic {
    Type(TypeId),
    Quantity(ProcedureId),
    Formula(System, Id),
    Rejection(TypeId, Box<Language>),
}

pub(crate) struct Study {
    pub(crate) name: String,
    pub(crate) program: Program,
    pub(crate) topic: Topic,
    pub(crate) labelled: bool,
    pub(crate) budget: Budget,
    /// By the highest moment wanted; made when first needed.
    parts: HashMap<u32, Vec<Part>>,
    pub(crate) settings: Settings,
    /// Each name that was looked for, after the input that defined it if there was one.
    pub(crate) premises: Vec<(Option<Span>, Key)>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Session {
    /// A fresh study, with its program checked.
    pub(crate) fn checked(&self, subject: &Subject, settings: &Settings) -> Outcome<Study> {
        let mut checker = Checker::new(&self.state.definitions, settings);
        let formula = match subject {
            Subject::Formula(formula, _) => Some(formula.clone()),
            Subject::Named(name) => {
                let meaning = self.state.definitions.get(&Key::Meaning(name.value.clone()));
                meaning
                    .filter(|meaning| matches!(meaning.body, Body::Formula(_)))
                    .map(|_| Expr { value: ExprForm::Name(name.value.clone()), span: name.span })
            }
            _ => None,
        };
        let (topic, labelled) = if let Some(formula) = formula {
            let translation = luo_formulas::translate(&self.state.definitions, settings, &formula, "f", &self.budget)?;
            checker.consulted.extend(translation.consulted);
            (Topic::Formula(translation.system, translation.root), false)
        } else {
            let target = checker.target(subject)?;
            let topic = match (subject, target) {
                (Subject::Rejection(_), Target::Type(of)) => {
                    Topic::Rejection(of, Language::new(&checker.program, of, &self.budget)?.into())
                }
                (_, Target::Type(of)) => Topic::Type(of),
                (_, Target::Quantity(procedure)) => Topic::Quantity(procedure),
            };
            (topic, checker.program.is_labelled(target))
        };
        Ok(Study {
            name: subject.to_string(),
            labelled,
            premises: checker.consulted.into_iter().map(|key| (self.state.inputs.get(&key).copied(), key)).collect(),
            program: checker.program,
            topic,
            budget: self.budget.clone(),
            parts: HashMap::new(),
            settings: settings.clone(),
            warnings: checker.warnings,
        })
    }
}

/// The error of a question that needs a number for this symbol.
pub(crate) fn unpriced(kind: Kind, message: &str, symbol: &str) -> Diagnostic {
    Diagnostic::new(kind, message).help(format!("give them values, as in `with {symbol} = 1`"))
}

impl Study {
    /// Whether it has counts or coefficients, and so no mean.
    pub(crate) fn is_type(&self) -> bool {
        matches!(self.topic, Topic::Type(_) | Topic::Formula(..))
    }

    /// The position of the root that holds the counts of a type, or the totals of a quantity.
    pub(crate) fn total_root(&self) -> usize {
        usize::from(!self.is_type())
    }

    /// The system, with a root for the counts and then one for each power of the quantity, or one for its law.
    pub(crate) fn equations(
        &self,
        pricing: Pricing,
        moments: u32,
        law_at: Option<u64>,
        max_states: usize,
    ) -> Outcome<(System, Vec<Id>)> {
        let target = match &self.topic {
            Topic::Formula(system, root) => return Ok((system.clone(), vec![*root])),
            Topic::Rejection(..) if moments > 1 || law_at.is_some() => {
                return Err(Diagnostic::new(Kind::Unsupported, "of the cost of rejection, only the mean is known")
                    .help("`simulate` estimates its spread"));
            }
            Topic::Type(of) | Topic::Rejection(of, _) => Target::Type(*of),
            Topic::Quantity(procedure) => Target::Quantity(*procedure),
        };
        let Equations { mut system, mut roots, .. } =
            translate(&self.program, &Request { target, pricing, moments, law_at, max_states }, &self.budget)?;
        if let Topic::Rejection(_, language) = &self.topic {
            // Denise, theorem 3.5: with k letters, the total is L(z) · kz / (1 − kz).
            let z = system.z(1);
            let letter = system.scale(language.alphabet_weight(), z);
            let letters = system.inverse(letter);
            let total = system.product([roots[0], letter, letters]);
            roots.push(system.declare(Some("tau_rejection".into()), "letters drawn, times the number of words".into()));
            system.define(roots[1], total);
        }
        Ok((system, roots))
    }

    /// The only part, where a question needs numbers for prices.
    pub(crate) fn numeric_part(&mut self) -> Outcome<&mut Part> {
        let parts = self.parts(1)?;
        if let Some(symbol) = parts.get(1).and_then(|part| part.symbol.as_ref()) {
            return Err(unpriced(Kind::Type, "this needs numbers, but the prices have symbols", symbol));
        }
        Ok(&mut parts[0])
    }

    /// What an answer about it takes for granted.
    pub(crate) fn proviso(&self) -> Option<String> {
        let Topic::Rejection(_, language) = &self.topic else { return None };
        Some(format!(
            "the grammar must be unambiguous and closed under prefixes; that was checked up to length {}",
            language.checked_length()
        ))
    }

    /// The part free of symbols, and then one for each symbol.
    pub(crate) fn parts(&mut self, moments: u32) -> Outcome<&mut Vec<Part>> {
        if !self.parts.contains_key(&moments) {
            let symbols = if self.is_value() { Vec::new() } else { self.program.symbols() };
            if moments > 1 && !symbols.is_empty() {
                return Err(unpriced(Kind::Unsupported, "only a mean is linear in symbolic prices", &symbols[0]));
            }
            let part = |symbol: Option<String>| {
                let (system, roots) = self.equations(
                    symbol.clone().map_or(Pricing::Numeric, Pricing::Symbol),
                    moments,
                    None,
                    self.budget.limits().states,
                )?;
                let system = Arc::new(system);
                Ok(Part {
                    symbol,
                    table: Table::new(system.clone(), roots.clone(), self.scaling()),
                    system,
                    roots,
                    expansions: HashMap::new(),
                })
            };
            let parts = std::iter::once(None).chain(symbols.into_iter().map(Some)).map(part).collect::<Outcome<_>>()?;
            self.parts.insert(moments, parts);
        }
        Ok(self.parts.entry(moments).or_default())
    }

    pub(crate) fn scaling(&self) -> Scaling {
        if self.labelled { Scaling::Factorial } else { Scaling::Plain }
    }

    pub(crate) fn tables(&self) -> impl Iterator<Item = &Table> {
        self.parts.values().flatten().map(|part| &part.table)
    }

    pub(crate) fn is_value(&self) -> bool {
        matches!(self.topic, Topic::Quantity(procedure) if self.program.procedures[procedure].returns == Returns::Number)
    }

    pub(crate) fn unit(&self) -> &'static str {
        match self.topic {
            Topic::Formula(..) => "coefficient",
            Topic::Type(_) => "number",
            Topic::Quantity(id) if self.program.procedures[id].counts_mark => "number",
            _ if self.is_value() => "value",
            _ => "cost",
        }
    }

    /// What is being measured, such as `cost of diff`.
    pub(crate) fn noun(&self) -> String {
        format!("{} of {}", self.unit(), self.name)
    }

    /// The counts of a type, and the means of anything else.
    pub(crate) fn usual_statistic(&self) -> Statistic {
        if self.is_type() { Statistic::Count } else { Statistic::Mean }
    }

    pub(crate) fn require_quantity(&self) -> Outcome<()> {
        if !self.is_type() {
            return Ok(());
        }
        let help =
            format!("`coeffs {} 10` counts its objects; a procedure, a function or a mark has a mean", self.name);
        Err(Diagnostic::new(Kind::Type, format!("`{}` is {}, where a quantity is needed", self.name, self.kind()))
            .help(help))
    }

    pub(crate) fn kind(&self) -> &'static str {
        match self.topic {
            Topic::Type(_) => "a type",
            Topic::Formula(..) => "a formula",
            Topic::Quantity(_) | Topic::Rejection(..) => "a procedure",
        }
    }
}
