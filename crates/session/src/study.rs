//! All that is known about one subject.

use crate::Outcome;
use crate::answer::Routing;
use crate::bounds::{DECIMAL_DIGITS, ONLY_A_MEAN, unpriced};
use crate::measure::Measure;
use crate::routes::{GUESSING_SHARE, ProgramRoute, Route};
use luo_asymptotics::{Expansion, Statistic};
use luo_equations::{Equations, Pricing, Request, translate};
use luo_formulas::{Source, proves};
use luo_numbers::Budget;
use luo_parser::{Diagnostic, Kind, Span};
use luo_program::{Key, ProcedureId, Program, Returns, Settings, Target, TypeId};
use luo_recurrences::Holonomic;
use luo_sampling::Language;
use luo_series::{Scaling, Table};
use luo_system::{Id, Node, System};
use malachite::base::num::arithmetic::traits::Factorial;
use malachite::{Natural, Rational};
use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

const NEEDS_NUMBERS: &str = "this needs numbers, but the prices have symbols";

/// The equations for one part of the prices, and their coefficients so far.
pub(crate) struct Part {
    pub(crate) symbol: Option<String>,
    pub(crate) system: Arc<System>,
    pub(crate) roots: Vec<Id>,
    pub(crate) table: Table,
}

impl Part {
    /// A recurrence for the coefficients of a root, without the factorials of labels. It is proved if it can be.
    pub(crate) fn holonomic(&mut self, root: usize, labelled: bool, budget: &Budget) -> Outcome<Option<Holonomic>> {
        let (horizon, _share) = (self.system.horizon(&self.roots), budget.share(GUESSING_SHARE));
        let mut terms = |sizes: &[usize]| {
            let values =
                self.table.is_rational().then(|| self.table.coefficients(&[root], sizes, budget)).transpose()?;
            let plain = |(value, &n): (Rational, &usize)| {
                if labelled { value / Rational::from(Natural::factorial(n as u64)) } else { value }
            };
            Ok(values.map(|mut values| values.remove(0).into_iter().zip(sizes).map(plain).collect()))
        };
        let Some(found) = Holonomic::guess(&mut terms, horizon, budget)? else { return Ok(None) };
        Ok(Some(if proves(&self.system, self.roots[root], &found.recurrence, budget)? {
            found.proved()
        } else {
            found
        }))
    }
}

/// That of the part free of symbols, and then one for each symbol.
pub(crate) type PricedExpansions = Vec<(Option<String>, Expansion)>;

/// What a subject turned out to be.
pub(crate) enum Topic {
    Type(TypeId),
    Quantity(ProcedureId),
    Formula(System, Id),
    /// The second variable of a formula, which is the marker of its system.
    Marked(System, Id, Box<Source>),
    Rejection(TypeId, Box<Language>),
    Routed(Box<dyn Route>),
}

pub(crate) struct Study {
    pub(crate) name: String,
    pub(crate) program: Program,
    pub(crate) topic: Topic,
    pub(crate) labelled: bool,
    pub(crate) budget: Budget,
    /// By the highest moment wanted; made when first needed.
    pub(crate) parts: HashMap<u32, Vec<Part>>,
    /// By statistic, terms and digits.
    pub(crate) expansions: HashMap<(Measure, usize, usize), PricedExpansions>,
    /// For a formula with a pole at 0, the error of every question but that of its expansion.
    pub(crate) pole: Option<Diagnostic>,
    /// What was guessed from first terms, and how many of its own values were given.
    pub(crate) conjecture: Option<(String, u64)>,
    pub(crate) settings: Settings,
    /// The procedure, whatever its route.
    pub(crate) procedure: Option<ProcedureId>,
    /// The errors that the translation has given, by the highest moment and the size of a law.
    pub(crate) refusals: Mutex<HashMap<(u32, Option<u64>), Diagnostic>>,
    /// Whether it stands in for a study that the calculus began and could not finish.
    pub(crate) is_fallback: bool,
    /// Each name that was looked for, after the input that defined it if there was one.
    pub(crate) premises: Vec<(Option<Span>, Key)>,
    pub(crate) warnings: Vec<Diagnostic>,
    /// Those that the question in hand asks for.
    pub(crate) digits: Option<usize>,
}

/// The totals of the powers of a mark are the derivatives u d/du at 1, and its law has q for u.
fn marked(mut system: System, root: Id, moments: u32, is_law: bool) -> (System, Vec<Id>) {
    let mut roots = vec![root];
    for _ in 0..if is_law { 0 } else { moments } {
        let next = system.marker_derivative(roots[roots.len() - 1], |name| format!("{name}_u"));
        roots.push(next.expect("it was tried when the formula was read"));
    }
    let q = system.add(Node::Dilate { of: Id::ONE, constant: 1.into(), slope: 0.into() });
    let at = |system: &mut System, roots: &[Id], u: Id| {
        system.replaced(roots, |system, id| (system[id] == Node::Marker).then_some(u))
    };
    let mut roots = at(&mut system, &roots, Id::ONE);
    roots.extend(is_law.then(|| at(&mut system, &[root], q)[0]));
    for root in roots.iter_mut().filter(|root| **root == Id::ZERO) {
        *root = system.declare(Some("total".into()), "u d/du of the formula".into());
    }
    system.simplified(&roots)
}

impl Study {
    /// Whether it has counts or coefficients, and so no mean.
    pub(crate) fn is_type(&self) -> bool {
        match &self.topic {
            Topic::Routed(route) => !route.facts().is_quantity,
            other => matches!(other, Topic::Type(_) | Topic::Formula(..)),
        }
    }

    pub(crate) fn route(&mut self) -> Option<&mut dyn Route> {
        if let Topic::Routed(route) = &mut self.topic { Some(route.as_mut()) } else { None }
    }

    /// What its values are and what they are of, if it is made of other subjects.
    pub(crate) fn combined(&self) -> Option<(&str, &str)> {
        if let Topic::Routed(route) = &self.topic { route.combined() } else { None }
    }

    pub(crate) fn needs_laws(&self) -> bool {
        matches!(&self.topic, Topic::Routed(route) if route.needs_laws())
    }

    /// The last size of a range that is not given.
    pub(crate) fn usual_last(&self) -> u64 {
        match self.routing() {
            Some(Routing::Running) if self.needs_laws() => 8,
            _ if self.needs_laws() => 20,
            _ => 100,
        }
    }

    /// The least size that it has a value at.
    pub(crate) fn start(&self) -> u64 {
        if let Topic::Routed(route) = &self.topic { route.facts().start } else { 0 }
    }

    /// Whether it has a way of its own to values past the exact ones.
    pub(crate) fn reaches_far(&self) -> bool {
        self.routing() > Some(Routing::Calculus) || self.combined().is_some()
    }

    pub(crate) fn digits(&self) -> usize {
        self.digits.unwrap_or(DECIMAL_DIGITS)
    }

    /// Enough for those digits.
    pub(crate) fn bits(&self) -> u64 {
        64 + 4 * self.digits().saturating_sub(DECIMAL_DIGITS) as u64
    }

    /// Whether its prices have symbols.
    pub(crate) fn is_symbolic(&mut self) -> Outcome<bool> {
        match self.route() {
            Some(route) => Ok(!route.parts().is_empty()),
            None => Ok(self.parts(1)?.len() > 1),
        }
    }

    pub(crate) fn require_numbers(&mut self) -> Outcome<()> {
        match self.route().map(|route| route.parts().into_iter().next()) {
            Some(Some((symbol, _))) => Err(unpriced(Kind::Type, NEEDS_NUMBERS, &symbol)),
            Some(None) => Ok(()),
            None => self.numeric_part().map(drop),
        }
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
            Topic::Marked(system, root, _) => return Ok(marked(system.clone(), *root, moments, law_at.is_some())),
            Topic::Routed(_) => {
                return Err(Diagnostic::new(Kind::Unsupported, "no single system of equations holds this"));
            }
            Topic::Rejection(..) if moments > 1 || law_at.is_some() => {
                return Err(Diagnostic::new(Kind::Unsupported, "of the cost of rejection, only the mean is known")
                    .help("`simulate` estimates its spread"));
            }
            Topic::Type(of) | Topic::Rejection(of, _) => Target::Type(*of),
            Topic::Quantity(procedure) => Target::Quantity(*procedure),
        };
        let mut refusals = self.refusals.lock().unwrap_or_else(PoisonError::into_inner);
        let translated =
            || translate(&self.program, &Request { target, pricing, moments, law_at, max_states }, &self.budget);
        let Equations { mut system, mut roots, .. } =
            refusals.get(&(moments, law_at)).cloned().map_or_else(translated, Err).inspect_err(|error| {
                refusals.extend((error.kind != Kind::Interrupted).then(|| ((moments, law_at), error.clone())));
            })?;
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

    /// Whether an error says only that the calculus cannot finish a procedure, which running it may.
    pub(crate) fn is_refusal(&self, error: &Diagnostic) -> bool {
        if let Topic::Routed(route) = &self.topic {
            return route.has_refused(error);
        }
        let refusals = self.refusals.lock().unwrap_or_else(PoisonError::into_inner);
        // With a chance to stop, a call on the same input need not be endless.
        let has_flip = self.program.code.iter().any(|expr| matches!(expr.op, luo_program::Op::Flip(_)));
        let (Topic::Quantity(procedure), is_translation) =
            (&self.topic, refusals.values().any(|own| own.message == error.message))
        else {
            return false;
        };
        match error.kind {
            Kind::Unsupported => true,
            Kind::Limit => is_translation,
            Kind::NonTerminating => is_translation && has_flip,
            // The rules may blame a step that no input reaches.
            Kind::Type if is_translation => {
                ProgramRoute::new(self.program.clone(), *procedure, error.clone(), &self.budget).seems_sound()
            }
            _ => false,
        }
    }

    pub(crate) fn routing(&self) -> Option<Routing> {
        match &self.topic {
            Topic::Quantity(_) => Some(Routing::Calculus),
            Topic::Routed(route) => route.routing(),
            _ => None,
        }
    }

    /// The only part, where a question needs numbers for prices.
    pub(crate) fn numeric_part(&mut self) -> Outcome<&mut Part> {
        let parts = self.parts(1)?;
        if let Some(symbol) = parts.get(1).and_then(|part| part.symbol.as_ref()) {
            return Err(unpriced(Kind::Type, NEEDS_NUMBERS, symbol));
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
                return Err(unpriced(Kind::Unsupported, ONLY_A_MEAN, &symbols[0]));
            }
            let part = |symbol: Option<String>| {
                let (system, roots) = self.equations(
                    symbol.clone().map_or(Pricing::Numeric, Pricing::Symbol),
                    moments,
                    None,
                    self.budget.limits().states,
                )?;
                let system = Arc::new(system);
                Ok(Part { symbol, table: Table::new(system.clone(), roots.clone(), self.scaling()), system, roots })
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

    /// The memory that is kept for the next question.
    pub(crate) fn bytes(&self) -> usize {
        if let Topic::Routed(route) = &self.topic { route.bytes() } else { self.tables().map(Table::bytes).sum() }
    }

    pub(crate) fn is_value(&self) -> bool {
        matches!(self.topic, Topic::Quantity(procedure) if self.program.procedures[procedure].returns == Returns::Number)
    }

    pub(crate) fn unit(&self) -> &'static str {
        match &self.topic {
            Topic::Routed(route) => route.facts().unit,
            Topic::Formula(..) => "coefficient",
            Topic::Type(_) | Topic::Marked(..) => "number",
            Topic::Quantity(id) if self.program.procedures[*id].counts_mark => "number",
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
        let does = if let Topic::Type(_) = self.topic { "counts its objects" } else { "gives its values" };
        let help = format!("`coeffs {} 10` {does}; a procedure, a function or a mark has a mean", self.name);
        Err(Diagnostic::new(Kind::Type, format!("`{}` is {}, where a quantity is needed", self.name, self.kind()))
            .help(help))
    }

    pub(crate) fn kind(&self) -> &'static str {
        match &self.topic {
            Topic::Routed(route) => route.facts().kind,
            Topic::Marked(..) => "a mark",
            Topic::Type(_) => "a type",
            Topic::Formula(..) => "a formula",
            Topic::Quantity(_) | Topic::Rejection(..) => "a procedure",
        }
    }
}
