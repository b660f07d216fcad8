//! The moments and the law of a procedure of one integer, from a table of the states of its runs.

use super::ProgramRoute;
use crate::Outcome;
use crate::routes::Route;
use luo_numbers::{Budget, Cost};
use luo_objects::{Argument, Ball, Code, Mass, Table, Tape, Traced, Wanted};
use luo_parser::Kind;
use luo_program::{ProcedureId, Program};
use luo_recurrences::Number;
use luo_series::{Bulk, PROBED_SIZE, Spectrum, bulk, turned};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;

/// A table is first tried for so long. If that is not enough, smaller sizes foretell what it takes.
const FIRST_SECONDS: f64 = 0.25;
/// Less work than this foretells nothing.
const LEAST_SECONDS: f64 = 0.01;
/// One step of a tape at one point.
const TAPE_SECONDS: f64 = 6e-9;
const TAPE_BYTES: f64 = 24.0;
/// A law with no end is shown until less than ten to this power is left.
const LEFT_EXPONENT: i64 = -15;

type Found<M> = Vec<(Rational, M)>;

fn argument(n: u64) -> [Argument; 1] {
    [Argument::Number(n.into())]
}

/// The series at sizes that increase; `None` if they are laws with no last cost.
fn tabulate<M: Mass>(
    code: &Code,
    wanted: &Wanted,
    precision: u64,
    sizes: &[u64],
    budget: &Budget,
) -> Outcome<Option<Vec<Found<M>>>> {
    let fresh = || Table::<M>::new(code, wanted.clone(), precision, budget);
    let all = |table: &mut Table<M>| match sizes.iter().map(|&n| table.of(&argument(n))).collect() {
        Err(_) if table.is_unbounded => Ok(None),
        found => Outcome::map(found, Some),
    };
    let (mut table, last) = (fresh(), sizes.last().copied().unwrap_or(0));
    table.cap = FIRST_SECONDS;
    match all(&mut table) {
        Err(error) if error.kind == Kind::Limit && table.was_capped() => {}
        other => return other,
    }
    // Small sizes come close together, since the work may grow exponentially.
    let smaller = |n: &u64| Some(if *n > 32 { n / 2 } else { n * 3 / 4 }).filter(|n| *n > 0);
    let (mut table, mut before) = (fresh(), (1.0, Cost::default()));
    for n in Vec::from_iter(std::iter::successors(Some(last), smaller).skip(1)).into_iter().rev() {
        match table.of(&argument(n)) {
            Err(_) if table.is_unbounded => return Ok(None),
            Err(error) if matches!(error.kind, Kind::Limit | Kind::Interrupted) => return Err(error),
            _ => {}
        }
        let (now, (earlier, then)) = (table.spent(), std::mem::replace(&mut before, (n as f64, table.spent())));
        // At first the logarithms in the work look like powers.
        let grown = |then: f64, now: f64| {
            now * (last as f64 / n as f64).powf(((now / then).log(n as f64 / earlier) - 0.2).max(0.0))
        };
        if now.seconds > LEAST_SECONDS && then.bytes > 0.0 {
            let cost = Cost { seconds: grown(then.seconds, now.seconds), bytes: grown(then.bytes, now.bytes) };
            budget.afford(
                cost,
                format_args!("following every draw at size {last}"),
                "a smaller size, `approx` or `simulate`",
            )?;
        }
    }
    all(&mut table)
}

/// The means of the powers from 1 up.
fn powers<M: Mass>(found: Found<M>, most: u32) -> Vec<M> {
    (1..=most)
        .map(|power| found.iter().find(|(own, _)| *own == power).map_or(M::default(), |(_, mean)| mean.clone()))
        .collect()
}

pub(super) fn exact_moments(
    program: &Program,
    procedure: ProcedureId,
    most: u32,
    sizes: &[u64],
    budget: &Budget,
) -> Outcome<Vec<Vec<Rational>>> {
    let found = tabulate(&Code::new(program, procedure)?, &Wanted::Moments(most), 0, sizes, budget)?;
    Ok(found.into_iter().flatten().map(|own| powers(own, most)).collect())
}

/// A law, which is cut off where little enough is left if it has no end. `attempt` gives the masses up to a cost, or
/// all of them, and `None` if those are endless.
pub(super) fn bounded_law(
    total: &Rational,
    mut attempt: impl FnMut(Wanted) -> Outcome<Option<Found<Rational>>>,
) -> Outcome<Found<Rational>> {
    if let Some(whole) = attempt(Wanted::Law(None))? {
        return Ok(whole);
    }
    let (small, mut top) = (total * Rational::from(10).pow(LEFT_EXPONENT), Rational::from(32));
    loop {
        let (mut masses, mut left) = (attempt(Wanted::Law(Some(top.clone())))?.unwrap_or_default(), total.clone());
        let is_enough = |(_, mass): &(Rational, Rational)| {
            left -= mass;
            left < small
        };
        if let Some(last) = masses.iter().position(is_enough) {
            masses.truncate(last + 1);
            return Ok(masses);
        }
        top <<= 1;
    }
}

impl ProgramRoute {
    /// The means of one power at sizes that increase.
    pub(super) fn tabulated(&mut self, power: u32, sizes: &[u64], bits: Option<u64>) -> Outcome<Vec<Number>> {
        let new = Vec::from_iter(
            sizes.iter().copied().filter(|n| self.moments.get(n).is_none_or(|known| known.len() < power as usize)),
        );
        if let Some(bits) = bits.filter(|_| !sizes.is_empty()) {
            let found = tabulate::<Ball>(
                &Code::new(&self.program, self.procedure)?,
                &Wanted::Moments(power),
                bits + 64,
                sizes,
                &self.budget,
            )?;
            return Ok(found
                .into_iter()
                .flatten()
                .map(|own| Number::Ball(powers(own, power).remove(power as usize - 1).0))
                .collect());
        }
        self.moments.extend(new.iter().copied().zip(exact_moments(
            &self.program,
            self.procedure,
            power,
            &new,
            &self.budget,
        )?));
        Ok(sizes.iter().map(|n| Number::Exact(self.moments[n][power as usize - 1].clone())).collect())
    }

    /// The law in floating point, from one pass over the states.
    pub(super) fn tabulated_bulk(&self, size: usize) -> Outcome<Option<Bulk>> {
        let (code, budget, probed) =
            (Code::new(&self.program, self.procedure)?, &self.budget, PROBED_SIZE.max(4 * self.facts().horizon));
        let sizes = Vec::from_iter([probed, size].into_iter().skip(usize::from(size <= 2 * probed)));
        let (found, tape) = Tape::of(|| {
            tabulate::<Traced>(&code, &Wanted::Law(None), 0, &Vec::from_iter(sizes.iter().map(|&n| n as u64)), budget)
        });
        let (Some(found), Some((denominator, powers))) = (found?, tape.powers()) else { return Ok(None) };
        let masses = Vec::from_iter(found.iter().map(|own| own.first().map_or(Traced::default(), |(_, mass)| *mass)));
        let (tape, powers) = (&tape, &powers);
        let series = Vec::from_iter(masses.iter().map(|&mass| {
            move |turn, _| {
                budget
                    .check()
                    .map(|()| tape.value(mass, &Vec::from_iter(powers.iter().map(|&power| turned(power, turn)))))
            }
        }));
        let spectrum = |at: usize| {
            let steps = Tape::length(masses[at]) as f64;
            Spectrum {
                series: &series[at],
                cost: Cost { seconds: steps * TAPE_SECONDS, bytes: steps * TAPE_BYTES },
                size: sizes[at],
                budget,
            }
        };
        Ok(Some(bulk(spectrum(sizes.len() - 1), (sizes.len() > 1).then(|| spectrum(0)), denominator)?))
    }

    pub(super) fn tabulated_law(&mut self, size: u64) -> Outcome<Found<Rational>> {
        let code = Code::new(&self.program, self.procedure)?;
        bounded_law(&1.into(), |wanted| {
            Ok(tabulate(&code, &wanted, 0, &[size], &self.budget)?.and_then(|mut all| all.pop()))
        })
    }
}
