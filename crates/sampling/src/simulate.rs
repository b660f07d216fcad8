//! A mean estimated by running a procedure on random inputs.

use crate::{Outcome, Random, Sampler, Tables};
use luo_numbers::{Budget, Cost};
use luo_objects::{Argument, Code, Machine, STEP_SECONDS, Shuffler, in_parallel};
use luo_parser::{Diagnostic, Kind};
use luo_program::{Op, ProcedureId, Program};
use malachite::base::num::arithmetic::traits::{FloorSqrt, Pow};
use malachite::{Natural, Rational};

/// Drawing one atom, and running a linear procedure on it.
const ATOM_SECONDS: f64 = 1e-6;
const LETTER_SECONDS: f64 = 3e-8;
/// The inputs that are drawn before they are run have about so many atoms in all.
const BATCH_ATOMS: u64 = 1 << 19;
const MAX_BATCH: u64 = 1 << 14;
/// So many runs are a few, but no more than one in so many.
const FEW_RUNS: u64 = 12;
const FEW_RUNS_IN: u64 = 40;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Estimate {
    /// The mean of the sample, exactly.
    pub mean: Rational,
    /// From the unbiased variance, to 64 bits. One run gives none.
    pub standard_error: Option<Rational>,
    /// The sums of the first powers of the values, from 0 up.
    sums: [Rational; 9],
}

impl Estimate {
    /// Refuses so many runs on inputs of this size, if they would take too long.
    pub fn afford(times: u64, size: u64, budget: &Budget) -> Outcome<()> {
        afford(times, size, (crate::within_reach(size)? + 1) as f64 * ATOM_SECONDS, budget)
    }

    /// From the values of `times` runs, of which there must be at least one.
    pub fn of_runs(times: u64, mut run: impl FnMut() -> Outcome<Rational>) -> Outcome<Self> {
        let mut sums: [Rational; 9] = Default::default();
        for _ in 0..times {
            let (value, mut power) = (run()?, Rational::from(1));
            for sum in &mut sums {
                *sum += &power;
                power *= &value;
            }
        }
        let mean = &sums[1] / &sums[0];
        let standard_error =
            (times > 1).then(|| root((&sums[2] - &sums[1] * &mean) / Rational::from(times * (times - 1))));
        Ok(Self { mean, standard_error, sums })
    }

    /// The mean of a power of the values, or else their variance, with its standard error.
    pub fn of_power(&self, power: Option<u32>) -> Option<(Rational, Rational)> {
        let Some(power) = power.map(|power| power as usize) else { return self.variance() };
        let (count, squares) = (&self.sums[0], self.sums.get(2 * power).filter(|_| self.sums[0] > 1)?);
        let mean = &self.sums[power] / count;
        Some((mean.clone(), root((squares / count - &mean * &mean) / (count - Rational::from(1)))))
    }

    /// The second and the fourth central moment of the sample.
    fn central(&self) -> [Rational; 2] {
        let central = |power: usize, choices: &[i64]| {
            let term = |(k, c): (usize, &i64)| Rational::from(*c) * &self.sums[power - k] * (-&self.mean).pow(k as u64);
            choices.iter().enumerate().map(term).sum::<Rational>() / &self.sums[0]
        };
        [central(2, &[1, 2, 1]), central(4, &[1, 4, 6, 4, 1])]
    }

    /// Whether a few runs make up nearly all the spread, as they do where the mean or the variance is infinite. The
    /// count of runs over the kurtosis is about how many of them matter.
    pub fn has_heavy_tail(&self) -> bool {
        let ([second, fourth], count) = (self.central(), &self.sums[0]);
        let few = Rational::from(FEW_RUNS).min(count / Rational::from(FEW_RUNS_IN));
        count * &second * &second < few * fourth
    }

    /// It is unbiased, and its standard error is about right.
    fn variance(&self) -> Option<(Rational, Rational)> {
        let ([second, fourth], count) = (self.central(), &self.sums[0]);
        let less = |by: u8| count - Rational::from(by);
        (*count > 3)
            .then(|| (&second * count / less(1), root((fourth - &second * &second * less(3) / less(1)) / count)))
    }
}

fn afford(times: u64, size: u64, seconds: f64, budget: &Budget) -> Outcome<()> {
    Ok(budget.afford(
        Cost::time(times as f64 * seconds),
        format_args!("{times} runs at size {size}"),
        "fewer `times`, or a smaller size",
    )?)
}

enum Inputs<'a> {
    Size,
    Shuffled(Shuffler),
    /// With whether the runs make their choices from the stream of the inputs, and so one after the other.
    Sampled(Box<Sampler<'a>>, bool),
}

/// Random inputs of one size for a procedure, and its runs on them.
pub struct Trials<'a> {
    code: Code<'a>,
    inputs: Inputs<'a>,
    size: u64,
    most_steps: u64,
    budget: &'a Budget,
}

impl<'a> Trials<'a> {
    pub fn new(program: &'a Program, procedure: ProcedureId, size: u64, budget: &'a Budget) -> Outcome<Self> {
        Self::with(program, procedure, size, Tables::RELAXED, budget)
    }

    fn with(
        program: &'a Program,
        procedure: ProcedureId,
        size: u64,
        tables: Tables,
        budget: &'a Budget,
    ) -> Outcome<Self> {
        if let Some(symbol) = program.symbols().first().filter(|_| !program.is_value(procedure)) {
            return Err(Diagnostic::new(
                Kind::Unsupported,
                format!("a simulation needs a number for the price `{symbol}`"),
            )
            .help(format!("add `with {symbol} = 1`")));
        }
        let code = Code::new(program, procedure)?;
        // A seed keeps the answer that it has always had for a program of the calculus.
        let is_kept = tables == Tables::Plain
            && !program.is_general
            && !program.code.iter().any(|expr| matches!(expr.op, Op::Flip(_)));
        let inputs = if program.takes_a_size(procedure) {
            Inputs::Size
        } else if let Some(shuffler) = Shuffler::new(&code, crate::within_reach(size)? as u64).filter(|_| !is_kept) {
            Inputs::Shuffled(shuffler)
        } else {
            let sampler = Sampler::with(program, &program.procedures[procedure].parameters, size, tables, budget)?;
            Inputs::Sampled(sampler.into(), is_kept && code.is_random())
        };
        Ok(Self { code, inputs, size, most_steps: u64::MAX, budget })
    }

    /// About how long it takes to make an input.
    fn making(&self) -> f64 {
        match self.inputs {
            Inputs::Size => 0.0,
            Inputs::Shuffled(_) => self.size as f64 * LETTER_SECONDS,
            Inputs::Sampled(..) => self.size as f64 * ATOM_SECONDS / 2.0,
        }
    }

    /// The value of each of some numbered runs, with the time that it is reckoned to take.
    fn runs(&mut self, numbers: std::ops::Range<u64>, random: &mut Random) -> Outcome<Vec<(Rational, f64)>> {
        let (Self { code, inputs, size, most_steps, budget }, count) = (self, (numbers.end - numbers.start) as usize);
        let timed = |machine: &mut Machine, run: &mut dyn FnMut(&mut Machine) -> Outcome<Rational>| {
            machine.most_steps = *most_steps;
            let (before, value) = (machine.steps(), run(machine)?);
            budget.advance(1);
            budget.check()?;
            Ok((value, (machine.steps() - before + 10) as f64 * STEP_SECONDS))
        };
        let draw = |sampler: &mut Sampler, random: &mut Random| {
            Outcome::Ok(Vec::from_iter(sampler.draw(random)?.into_iter().map(Argument::Object)))
        };
        let drawn = match inputs {
            Inputs::Sampled(sampler, true) => {
                let mut machine = Machine::new(code, budget);
                return numbers
                    .map(|_| timed(&mut machine, &mut |machine| machine.sample(&draw(sampler, random)?, random)))
                    .collect();
            }
            Inputs::Sampled(sampler, false) => {
                numbers.clone().map(|_| draw(sampler, random)).collect::<Outcome<_>>()?
            }
            _ => vec![vec![Argument::Number((*size).into())]],
        };
        let shuffler = if let Inputs::Shuffled(shuffler) = inputs { Some(&*shuffler) } else { None };
        in_parallel(
            count,
            || Machine::new(code, budget),
            |machine, index| {
                let dice = &mut random.stream(numbers.start + index as u64);
                timed(machine, &mut |machine| match shuffler {
                    Some(shuffler) => shuffler.sample(machine, dice),
                    None => machine.sample(&drawn[index % drawn.len()], dice),
                })
            },
        )
    }

    /// About how long a run takes, and with that the making of its input.
    pub fn seconds(&mut self, times: u64, random: &mut Random) -> Outcome<[f64; 2]> {
        let run = self.runs(0..times, random)?.iter().map(|(_, seconds)| seconds).sum::<f64>() / times as f64;
        Ok([run, run + self.making()])
    }

    /// About how long a run takes with its input, from one that is given up if it outlasts the time in hand.
    pub fn probe(&mut self, random: &mut Random) -> Outcome<f64> {
        afford(1, self.size, self.making(), self.budget)?;
        self.most_steps = (self.budget.allowance() / STEP_SECONDS) as u64;
        let seconds = self.seconds(1, random);
        self.most_steps = u64::MAX;
        Ok(seconds?[1])
    }

    /// The cost of a procedure, or the value of a number function, over so many runs. The first two foretell the time.
    pub fn estimate(&mut self, times: u64, random: &mut Random) -> Outcome<Estimate> {
        let atoms = if matches!(self.inputs, Inputs::Sampled(..)) { self.size + 1 } else { 1 };
        let (batch, mut done, mut ready) = ((BATCH_ATOMS / atoms).clamp(2, MAX_BATCH), 0, Vec::new().into_iter());
        self.budget.begin(times);
        Estimate::of_runs(times, || {
            if ready.len() == 0 {
                let found = self.runs(done..times.min(if done == 0 { 2 } else { done + batch }), random)?;
                let least = found.iter().map(|(_, seconds)| *seconds).fold(f64::INFINITY, f64::min);
                afford(times, self.size, if done == 0 { least + self.making() } else { 0.0 }, self.budget)?;
                (done, ready) = (done + found.len() as u64, found.into_iter());
            }
            Ok(ready.next().expect("a batch is not empty").0)
        })
    }
}

/// The mean of so many runs on random inputs, with their draws made at random.
pub fn simulate(
    program: &Program,
    procedure: ProcedureId,
    size: u64,
    tables: Tables,
    times: u64,
    random: &mut Random,
    budget: &Budget,
) -> Outcome<Estimate> {
    if times == 0 {
        return Err(Diagnostic::new(Kind::Type, "a simulation needs at least one run"));
    }
    if !program.is_general {
        Estimate::afford(times, size, budget)?;
    }
    Trials::with(program, procedure, size, tables, budget)?.estimate(times, random)
}

/// √(a/b) = √(ab)/b.
fn root(square: Rational) -> Rational {
    let (a, b): (Natural, Natural) = square.into_numerator_and_denominator();
    Rational::from_naturals(((a * &b) << 128u32).floor_sqrt(), b << 64u32)
}
