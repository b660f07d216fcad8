//! From a procedure of one integer to the recurrences of the moments of its cost.
//!
//! The body is run with n unknown (`paths`). Every test, divisor and chance must be settled for all large n (`region`),
//! and the draws are then summed out (`summing`). The sizes below that bound get their values from elsewhere.

mod paths;
mod region;
mod summing;
mod symbolic;

use crate::Outcome;
use crate::book::{Book, Entry, Origin, Rule};
use crate::term::{N, SequenceId};
use luo_parser::Span;
use luo_program::{ProcedureId, Program};
use malachite::Rational;
use paths::{Call, Follower, Path, declined};
use region::Prover;
use summing::Summer;
use symbolic::{Atom, Monomial, Symbolic};

/// A test on the last digits of n is settled by a rule for each residue.
const MODULI: [i64; 6] = [1, 2, 3, 4, 6, 8];
const MAX_GIVEN: i64 = 3000;
const MAX_PROCEDURES: usize = 30;

/// The moments of a procedure at some sizes, from the power 1 up; `None` if it has a fault at one.
pub type Given<'a> = dyn FnMut(ProcedureId, &[u64]) -> Outcome<Option<Vec<Vec<Rational>>>> + 'a;

struct Lowering<'a> {
    program: &'a Program,
    is_recursive: Vec<bool>,
    is_value: bool,
    powers: usize,
    /// The least size of a call.
    start: i64,
    book: Book,
    /// Each with its first moment. The others follow that.
    procedures: Vec<(ProcedureId, SequenceId)>,
}

impl Lowering<'_> {
    fn moment(&mut self, procedure: ProcedureId, power: usize) -> SequenceId {
        if self.procedures.iter().all(|(own, _)| *own != procedure) {
            self.procedures.push((procedure, self.book.entries.len()));
            let own = &self.program.procedures[procedure];
            let name = |power: usize| if power == 1 { own.name.clone() } else { format!("{}_{power}", own.name) };
            self.book.entries.extend(
                (1..=self.powers)
                    .map(|power| Entry { is_mean: true, ..Entry::new(&name(power), own.span, Origin::Rules) }),
            );
        }
        self.procedures.iter().find(|(own, _)| *own == procedure).map_or(0, |(_, first)| first + power - 1)
    }

    /// The mean over the calls, given the draws.
    fn mean(&mut self, value: &Symbolic, calls: &[Call], span: Span) -> Outcome<Symbolic> {
        let is_random = |atom: &Atom| matches!(atom, Atom::Random(_));
        let mut mean = Symbolic::default();
        for (monomial, c) in value.expanded_if(&|group| group.has(&is_random)).0 {
            let mut product = Symbolic::number(c);
            for (atom, power) in monomial {
                let factor = match atom {
                    Atom::Random(call) if (1..=self.powers as i64).contains(&power) => {
                        Atom::Value(self.moment(calls[call].procedure, power as usize), calls[call].size.clone()).into()
                    }
                    _ if Symbolic::from(atom.clone()).has(&is_random) => {
                        return declined(span, "its result is not linear in the result of each call");
                    }
                    _ => Symbolic::term([(atom, power)].into(), 1),
                };
                product = product.distributed(&factor);
            }
            mean = mean.beside(product);
        }
        Ok(mean)
    }

    /// Shows that each call is at a size from the start on, and that the runs end: the mean number of calls at the same
    /// size is below 1. What is exponentially small of that number is left to the check of each value.
    fn check_calls(&mut self, follower: &Finished, size: &Symbolic, prover: &mut Prover, span: Span) -> Outcome<()> {
        let mut same = Symbolic::default();
        for Call { size: own, path, procedure } in &follower.calls {
            if !prover.is_at_most(&path.region, &Symbolic::number(self.start), own) {
                return declined(span, "it could not be shown that no call is at a negative size");
            }
            let is_within = follower.is_recursive && prover.is_at_most(&path.region, own, size);
            let parts = if is_within { prover.split(&path.region, &own.minus(size)) } else { None };
            match parts.filter(|_| follower.is_recursive) {
                Some([_, regions]) if *procedure == follower.procedure => {
                    for region in regions {
                        let mut summer = Summer {
                            book: &mut self.book,
                            binomials: &follower.binomials,
                            start: 0,
                            is_for_work: false,
                            span,
                        };
                        same = same.beside(summer.total(&path.weight, &region).unwrap_or(Symbolic::number(1)));
                    }
                }
                None if follower.is_recursive => {
                    return declined(span, "it could not be shown that no call is at a larger size");
                }
                _ => {}
            }
        }
        let falls = |monomial: &Monomial| {
            let rate = |(atom, power): (&Atom, &i64)| match atom {
                Atom::Power(base, exponent) => {
                    exponent.line(N).map(|(slope, _)| slope * Rational::from(*power) * (base - Rational::from(1)))
                }
                _ => Some(0.into()),
            };
            monomial
                .iter()
                .map(rate)
                .collect::<Option<Vec<_>>>()
                .is_some_and(|rates| rates.iter().all(|rate| *rate <= 0) && rates.iter().any(|rate| *rate < 0))
        };
        same.0.retain(|monomial, _| !falls(monomial));
        match prover.holds(&Default::default(), &Symbolic::number(1).minus(&same).over_one_bar(), true) {
            true => Ok(()),
            false => declined(span, "it may call itself at the same size too often to end"),
        }
    }

    /// The rules for the sizes step · n + offset, and the size from which they hold.
    fn rules(&mut self, procedure: ProcedureId, step: i64, offset: i64) -> Outcome<(Vec<Rule>, i64)> {
        let (span, size, mut prover) = (
            self.program.procedures[procedure].span,
            Symbolic::index(N).scaled(step).shifted(offset),
            Prover::default(),
        );
        let mut follower = Follower {
            program: self.program,
            book: &mut self.book,
            prover: &mut prover,
            is_recursive: &self.is_recursive,
            is_value: self.is_value,
            is_linear: self.powers == 1,
            calls: Vec::new(),
            payments: Vec::new(),
            binomials: Vec::new(),
        };
        let ends = follower.body(procedure, vec![size.clone()], Path::certain())?;
        let Follower { calls, mut payments, binomials, .. } = follower;
        let result = |path: Path| (path.clone(), path.value.unwrap_or_default());
        if self.is_value && ends.iter().any(|path| path.is_unknown) {
            return declined(span, "its result is no plain function of n, the draws and the calls");
        }
        payments.extend(ends.into_iter().filter(|_| self.is_value).map(result));
        let finished = Finished { procedure, is_recursive: self.is_recursive[procedure], calls, binomials };
        self.check_calls(&finished, &size, &mut prover, span)?;
        let mut rules = Vec::new();
        for power in 1..=self.powers {
            // A payment adds to a power of the cost what it makes that power grow by.
            let mut bodies = Vec::<(&Path, Symbolic)>::new();
            for (path, amount) in &payments {
                let raised =
                    |cost: Symbolic| (0..power).fold(Symbolic::number(1), |product, _| product.distributed(&cost));
                let growth =
                    raised(path.cost.clone().beside(amount.clone())).beside(raised(path.cost.clone()).scaled(-1));
                let body = path.weight.distributed(&self.mean(&growth, &finished.calls, span)?);
                match bodies.iter_mut().find(|(other, _)| other.region == path.region) {
                    Some((_, sum)) => *sum = std::mem::take(sum).beside(body),
                    None => bodies.push((path, body)),
                }
            }
            let left = Symbolic::from(Atom::Value(self.moment(procedure, power), size.clone())).written(span);
            let [shown, worked] = [false, true].map(|is_for_work| {
                let mut summer = Summer {
                    book: &mut self.book,
                    binomials: &finished.binomials,
                    start: self.start,
                    is_for_work,
                    span,
                };
                let total = bodies.iter().try_fold(Symbolic::default(), |sum, (path, body)| {
                    Some(sum.beside(summer.total(body, &path.region)?))
                });
                total.map(|total| total.tidied().written(span))
            });
            let Some((shown, worked)) = shown.zip(worked) else {
                return declined(span, "a term has no value at the end of its range");
            };
            rules.push(Rule { right: shown, ..Rule::new(left, worked, step, offset) });
        }
        Ok((rules, step * prover.from + offset - (step - 1)))
    }

    /// Gives each moment of a procedure its rules and first values. The error inside is a size with a fault.
    fn define(&mut self, procedure: ProcedureId, given: &mut Given) -> Outcome<Result<(), i64>> {
        let mut first_error = None;
        let attempt = |step: &i64| {
            let (entries, procedures) = (self.book.entries.len(), self.procedures.len());
            let found = (0..*step).map(|offset| self.rules(procedure, *step, offset)).collect::<Outcome<Vec<_>>>();
            found
                .map_err(|error| {
                    self.book.entries.truncate(entries);
                    self.procedures.truncate(procedures);
                    first_error.get_or_insert(error);
                })
                .ok()
        };
        let Some(classes) = MODULI.iter().find_map(attempt) else {
            return Err(first_error.expect("there was an attempt"));
        };
        let (from, span) =
            (classes.iter().map(|(_, from)| *from).fold(self.start, i64::max), self.program.procedures[procedure].span);
        if from > MAX_GIVEN || self.procedures.len() > MAX_PROCEDURES {
            return declined(span, format!("its tests settle only at size {from}"));
        }
        let first = self.moment(procedure, 1);
        let Some(all) = given(procedure, &Vec::from_iter(self.start as u64..from as u64))? else {
            let last = (self.start..from).rfind(|&n| !matches!(given(procedure, &[n as u64]), Ok(Some(_))));
            return Ok(Err(last.unwrap_or(from - 1)));
        };
        for (n, moments) in (self.start..).zip(all) {
            for (entry, value) in self.book.entries[first..].iter_mut().zip(moments) {
                entry.given.insert(n, Symbolic::number(value).written(span));
            }
        }
        for (entry, rule) in classes.into_iter().flat_map(|(rules, _)| (first..).zip(rules)) {
            self.book.entries[entry].rules.push(rule);
            self.book.entries[entry].start = self.start;
        }
        Ok(Ok(()))
    }
}

/// What the paths through one body have met.
struct Finished {
    procedure: ProcedureId,
    is_recursive: bool,
    calls: Vec<Call>,
    binomials: Vec<(crate::term::Index, Symbolic, Rational, Symbolic)>,
}

/// A book with the moments of a procedure up to a power, and the first of them. An error that is `Unsupported` says why
/// there is none.
pub(crate) fn lower(
    program: &Program,
    procedure: ProcedureId,
    powers: usize,
    given: &mut Given,
) -> Outcome<(Book, SequenceId)> {
    let mut start = 0;
    'starts: loop {
        let (is_recursive, is_value) = (program.recursive(), program.is_value(procedure));
        let mut lowering =
            Lowering { program, is_recursive, is_value, powers, start, book: Book::default(), procedures: Vec::new() };
        let (first, mut done) = (lowering.moment(procedure, 1), 0);
        while let Some(&(next, _)) = lowering.procedures.get(done) {
            if let Err(faulty) = lowering.define(next, given)? {
                if start > 0 {
                    return declined(program.procedures[next].span, format!("it has a fault at size {faulty}"));
                }
                start = faulty + 1;
                continue 'starts;
            }
            done += 1;
        }
        return Ok((lowering.book, first));
    }
}
