//! All that is known about one subject, and the cache that keeps it while its definitions stand.

use crate::{Outcome, Session};
use luo_asymptotics::{Expansion, Statistic};
use luo_equations::{Equations, Pricing, Request, translate};
use luo_numbers::Budget;
use luo_parser::syntax::Subject;
use luo_parser::{Diagnostic, Kind};
use luo_program::{Checker, Key, Program, Returns, Settings, Target};
use luo_series::{Scaling, Table};
use luo_system::{Id, System};
use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

/// The most components that the tests of a program may split its inputs into.
pub(crate) const MAX_STATES: usize = 20_000;

/// How many studies are kept.
const KEPT: usize = 24;

/// The equations for one part of the prices, and their coefficients so far.
pub(crate) struct Part {
    pub(crate) symbol: Option<String>,
    pub(crate) system: Arc<System>,
    pub(crate) roots: Vec<Id>,
    pub(crate) table: Table,
    /// By statistic, terms and digits.
    pub(crate) expansions: HashMap<(Statistic, usize, usize), Expansion>,
}

pub(crate) struct Study {
    pub(crate) name: String,
    pub(crate) program: Program,
    pub(crate) target: Target,
    pub(crate) labelled: bool,
    pub(crate) budget: Budget,
    /// By the highest moment wanted; made when first needed.
    parts: HashMap<u32, Vec<Part>>,
    settings: Settings,
    /// The text of each definition that was looked for, if there was one.
    premises: Vec<(Key, Option<String>)>,
    warnings: Vec<Diagnostic>,
}

pub(crate) type Shared = Rc<RefCell<Study>>;

/// The most recently used comes last.
#[derive(Default)]
pub(crate) struct Cache(Vec<Shared>);

impl Session {
    fn premise(&self, key: &Key) -> Option<&str> {
        self.state.inputs.get(key).map(|&input| self.sources.text(input))
    }

    /// A fresh study, with its program checked.
    pub(crate) fn checked(&self, subject: &Subject, settings: &Settings) -> Outcome<Study> {
        let mut checker = Checker::new(&self.state.definitions, settings);
        let target = checker.target(subject)?;
        Ok(Study {
            name: subject.to_string(),
            labelled: checker.program.is_labelled(target),
            premises: checker
                .consulted
                .into_iter()
                .map(|key| (key.clone(), self.premise(&key).map(String::from)))
                .collect(),
            program: checker.program,
            target,
            budget: self.budget.clone(),
            parts: HashMap::new(),
            settings: settings.clone(),
            warnings: checker.warnings,
        })
    }

    pub(crate) fn study(&mut self, subject: &Subject, settings: &Settings) -> Outcome<Shared> {
        let mut studies = std::mem::take(&mut self.cache.0);
        studies.retain(|study| study.borrow().premises.iter().all(|(key, text)| self.premise(key) == text.as_deref()));
        self.cache.0 = studies;
        let name = subject.to_string();
        let study = match self
            .cache
            .0
            .iter()
            .position(|study| study.borrow().name == name && study.borrow().settings == *settings)
        {
            Some(position) => self.cache.0.remove(position),
            None => Rc::new(RefCell::new(self.checked(subject, settings)?)),
        };
        study.borrow().warnings.iter().for_each(|warning| self.warn(warning.clone()));
        self.cache.0.drain(..(self.cache.0.len() + 1).saturating_sub(KEPT));
        self.cache.0.push(study.clone());
        Ok(study)
    }

    /// How many coefficients of intermediate series the cached studies have computed. It shows what is reused.
    pub fn steps(&self) -> u64 {
        self.cache
            .0
            .iter()
            .map(|study| study.borrow().parts.values().flatten().map(|part| part.table.steps()).sum::<u64>())
            .sum()
    }
}

impl Study {
    pub(crate) fn is_type(&self) -> bool {
        matches!(self.target, Target::Type(_))
    }

    pub(crate) fn equations(&self, pricing: Pricing, moments: u32, max_states: usize) -> Outcome<Equations> {
        translate(&self.program, &Request { target: self.target, pricing, moments, max_states }, &self.budget)
    }

    /// The part free of symbols, and then one for each symbol.
    pub(crate) fn parts(&mut self, moments: u32) -> Outcome<&mut Vec<Part>> {
        if !self.parts.contains_key(&moments) {
            let symbols = if self.is_value() { Vec::new() } else { self.program.symbols() };
            if moments > 1 && !symbols.is_empty() {
                let message = "only a mean is linear in symbolic prices";
                return Err(Diagnostic::new(Kind::Unsupported, message)
                    .help(format!("give them values, as in `with {} = 1`", symbols[0])));
            }
            let part = |symbol: Option<String>| {
                let Equations { system, roots, .. } =
                    self.equations(symbol.clone().map_or(Pricing::Numeric, Pricing::Symbol), moments, MAX_STATES)?;
                let (system, scaling) =
                    (Arc::new(system), if self.labelled { Scaling::Factorial } else { Scaling::Plain });
                Ok(Part {
                    symbol,
                    table: Table::new(system.clone(), roots.clone(), scaling),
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

    fn is_value(&self) -> bool {
        matches!(self.target, Target::Quantity(procedure) if self.program.procedures[procedure].returns == Returns::Number)
    }

    /// What is being measured, such as `cost of diff`.
    pub(crate) fn noun(&self) -> String {
        match self.target {
            Target::Type(_) => format!("number of {}", self.name),
            _ if self.name.contains(' ') => format!("number of {}", self.name),
            _ if self.is_value() => format!("value of {}", self.name),
            _ => format!("cost of {}", self.name),
        }
    }

    /// The counts of a type, and the means of anything else.
    pub(crate) fn usual_statistic(&self) -> Statistic {
        if self.is_type() { Statistic::Count } else { Statistic::Mean }
    }

    pub(crate) fn title(&self, statistic: Statistic) -> String {
        match statistic {
            Statistic::Count => self.noun(),
            Statistic::Mean => format!("mean {}", self.noun()),
            Statistic::Variance => format!("variance of the {}", self.noun()),
        }
    }

    pub(crate) fn require_quantity(&self) -> Outcome<()> {
        if !self.is_type() {
            return Ok(());
        }
        let help =
            format!("`coeffs {} 10` counts its objects; a procedure, a function or a mark has a mean", self.name);
        Err(Diagnostic::new(Kind::Type, format!("`{}` is a type, where a quantity is needed", self.name)).help(help))
    }
}
