//! From a checked program to equations for its generating functions.
//!
//! Take a procedure `left` that pays 1 at a node of a binary tree and goes on in the left subtree. On a leaf it costs
//! nothing. On `node(l, r)` it costs 1 for each pair of subtrees, and its own cost on `l` for each `r`. With T for the
//! series that counts trees, the total cost is then τ = z T² + z τ T, and [`translate`] gives those two equations.
//!
//! Everything that is asked for is a sum, over all ways to fill some *holes* with objects, of a product of
//! *factors*: the cost of a call, the fact that a function returns some value, a condition on sizes or labels.
//! Running a procedure on a shape with holes rewrites such a *term* into a sum of others. Factors that share no
//! hole multiply as series, so a term falls into connected *components*, and each component met is one unknown.
//! This splits types by tests only as far as the program needs, and covers several arguments and rebuilt products.
//!
//! This crate is an internal part of luo. The `luo` library is the interface that stays stable.

mod carried;
mod chance;
mod collection;
mod component;
mod cost;
mod counting;
mod describe;
mod equality;
mod evaluate;
mod extremes;
mod jet;
mod law;
mod matching;
mod order;
mod ranges;
mod reduce;
mod shape;
mod term;
mod termination;
mod translator;

use luo_numbers::Budget;
use luo_parser::Diagnostic;
use luo_program::{ProcedureId, Program, Target};
use luo_system::{Id, System};
use translator::Translator;

/// Equations in a threshold that need more states than this are taken to have no end.
const LEVEL_STATES: usize = 400;

/// What to do with the symbols in prices. A mean is linear in prices, so it can be found one part at a time.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Pricing {
    /// Keep the symbols, to show the equations.
    Symbolic,
    /// Set them to 0.
    Numeric,
    /// Keep only the coefficient of this one.
    Symbol(String),
}

#[derive(Clone, Debug)]
pub struct Request {
    pub target: Target,
    pub pricing: Pricing,
    /// The totals wanted are those of the quantity raised to the powers 1 to `moments`.
    pub moments: u32,
    /// In place of those totals, the sum of q to the quantity, in a system that is right up to this size.
    pub law_at: Option<u64>,
    /// The most components that splitting may make.
    pub max_states: usize,
}

#[derive(Clone, Debug)]
pub struct Equations {
    pub system: System,
    /// The series that counts the inputs, and then for a quantity its totals.
    pub roots: Vec<Id>,
    /// Whether the series are exponential.
    pub labelled: bool,
}

/// How far the equations of a program with maxima have to be right.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub size: u64,
    /// A value with no bound of its own is taken to lie within so much of its other end.
    pub reach: i64,
    /// Whether to follow every call, which shows a recursion that has no end.
    pub checks_calls: bool,
}

#[derive(Clone, Copy)]
enum Extent {
    Plain,
    UpTo(Bounds),
    /// For every large threshold h.
    Generic,
}

/// Equations that are right up to a size, if the reach was enough.
pub struct Bounded {
    /// With no moment and no law asked for, the roots after the first count the inputs whose value is at most each of
    /// the thresholds.
    pub equations: Equations,
    pub thresholds: std::ops::RangeInclusive<i64>,
    /// A series that is 0 at the sizes where no value that was split into cases has left its range.
    pub excess: Id,
}

/// Whether a function's values are integers that are best counted threshold by threshold.
pub fn has_thresholds(program: &Program, procedure: ProcedureId) -> bool {
    program.is_value(procedure) && ranges::Ranges::of(program).is_extremal(program, procedure)
}

/// The equations of a program with maxima.
pub fn translate_up_to(
    program: &Program,
    request: &Request,
    bounds: Bounds,
    budget: &Budget,
) -> Result<Bounded, Diagnostic> {
    translated(program, request, Extent::UpTo(bounds), budget, |translator, mut equations| {
        let Target::Quantity(procedure) = request.target else { unreachable!("a type has no maximum") };
        let excess = extremes::without_excess(&mut equations, translator.assumptions > 0);
        Bounded { equations, thresholds: translator.thresholds(procedure), excess }
    })
}

/// The count of the inputs, and that of those on which a function is at most h, for every large h. With them comes
/// whether no minimum took part.
pub fn translate_levels(
    program: &Program,
    procedure: ProcedureId,
    budget: &Budget,
) -> Result<(Equations, bool), Diagnostic> {
    let (target, pricing) = (Target::Quantity(procedure), Pricing::Numeric);
    let request =
        Request { target, pricing, moments: 0, law_at: None, max_states: budget.limits().states.min(LEVEL_STATES) };
    translated(program, &request, Extent::Generic, budget, |translator, equations| (equations, translator.is_monotone))
}

/// The equations for a target, once its procedures are known to terminate.
pub fn translate(program: &Program, request: &Request, budget: &Budget) -> Result<Equations, Diagnostic> {
    let found = translate_needed(program, request, budget)?;
    // A run also meets the faults of steps that cannot change the answer. With a price on every step, so do the rules.
    if let (Target::Quantity(procedure), true) = (request.target, program.is_doubtful) {
        let mut priced = program.clone();
        priced
            .code
            .iter_mut()
            .for_each(|expr| expr.price = luo_program::Price { constant: 1.into(), ..Default::default() });
        priced.procedures[procedure].returns = luo_program::Returns::Nothing;
        match translate_needed(
            &priced,
            &Request { pricing: Pricing::Numeric, moments: 1, law_at: None, ..*request },
            budget,
        ) {
            Err(error) if matches!(error.kind, luo_parser::Kind::Type | luo_parser::Kind::Interrupted) => {
                return Err(error);
            }
            _ => {}
        }
    }
    Ok(found)
}

fn translate_needed(program: &Program, request: &Request, budget: &Budget) -> Result<Equations, Diagnostic> {
    translated(program, request, Extent::Plain, budget, |_, equations| equations)
}

fn translated<T>(
    program: &Program,
    request: &Request,
    extent: Extent,
    budget: &Budget,
    finish: impl Fn(&Translator, Equations) -> T,
) -> Result<T, Diagnostic> {
    let (program, carried) = carried::restated(program);
    let on_equal = Translator::new(&program, request, false, budget).equality_tests()?;
    let attempt = |keeps_sizes: bool| {
        let mut translator = Translator::new(&program, request, keeps_sizes, budget);
        (translator.on_equal, translator.carried, translator.extent) = (on_equal.clone(), carried.clone(), extent);
        translator.run().map(|equations| finish(&translator, equations))
    };
    // Tests on size may be what breaks a cycle of calls. Carrying them into the calls shows that, at the price of more states.
    attempt(false).or_else(|error| match error.kind {
        luo_parser::Kind::NonTerminating => {
            attempt(true).map_err(|again| if again.kind == luo_parser::Kind::Interrupted { again } else { error })
        }
        _ => Err(error),
    })
}
