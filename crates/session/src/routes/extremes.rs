//! A procedure with maxima, or with comparisons of numbers. Its equations are written out as far as each size needs.

use super::{Facts, Measured, Route, guessed};
use crate::Outcome;
use crate::answer::Routing;
use crate::measure::Measure;
use luo_asymptotics::{Expansion, Extreme};
use luo_equations::{
    Bounded, Bounds, Equations, Pricing, Request, has_thresholds, translate, translate_levels, translate_up_to,
};
use luo_numbers::{Budget, Cost, Real};
use luo_parser::{Diagnostic, Kind};
use luo_program::{ProcedureId, Program, Target};
use luo_recurrences::{Holonomic, Number};
use luo_series::{Bulk, Combination, Scaling, Table};
use luo_system::Equation;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;
use malachite::base::num::logic::traits::SignificantBits;
use std::collections::{BTreeSet, HashMap};
use std::ops::RangeInclusive;
use std::sync::Arc;

/// The rules are first tried this far. A refusal here is one of the program, and not of a size.
const TRIAL: Bounds = Bounds { size: 8, reach: 6, checks_calls: true };
/// Values that pass this reach at this size are taken to grow as the size does.
const PROBE: Bounds = Bounds { size: 96, reach: 16, checks_calls: false };
/// Small inputs are soon run, so their equations get only this part of the states.
const SMALL_SHARE: usize = 16;
const PROBED_FROM: u64 = 40;
/// What one coefficient of one threshold takes at least, for one batch of primes.
const COEFFICIENT_SECONDS: f64 = 2e-8;
/// Exact values are used for `approx` too, if they need only this part of the time limit.
const EXACT_SHARE: usize = 300;
/// In floating point, the thresholds end where less than this is left.
const COVERED: f64 = 1e-9;

pub(crate) struct ExtremalRoute {
    program: Program,
    procedure: ProcedureId,
    budget: Budget,
    /// Whether the quantity is counted threshold by threshold.
    has_thresholds: bool,
    counts: Option<Table>,
    refusal: Option<Diagnostic>,
    /// By size, the totals of the powers from 0 up.
    totals: HashMap<u64, Vec<Rational>>,
    is_wide: Option<bool>,
    extremes: HashMap<usize, Result<Extreme, String>>,
    parts: Vec<(String, Self)>,
}

/// Each value, with the chance of one that is no greater.
type Shares = Vec<(Rational, Real)>;

fn is_full(share: &Real) -> bool {
    (share - Real::integer(1, 64)).contains_zero()
}

/// The equations for one reach. Its roots are the count, those asked for, and the excess.
struct Solvable {
    table: Table,
    thresholds: RangeInclusive<i64>,
    excess: usize,
}

impl Solvable {
    /// The combinations that are 0 if the reach was enough.
    fn checks(&self) -> Vec<Combination> {
        let ends = [vec![(1.into(), 1)], vec![(1.into(), 0), ((-1).into(), self.excess - 1)]];
        [vec![(1.into(), self.excess)]]
            .into_iter()
            .chain(ends.into_iter().filter(|_| !self.thresholds.is_empty()))
            .collect()
    }

    /// Each value, with the root that counts the inputs up to it.
    fn values(&self) -> impl Iterator<Item = (Rational, usize)> + use<> {
        self.thresholds.clone().map(Rational::from).zip(1..).skip(1)
    }

    /// The total of a power of the quantity.
    fn total(&self, power: u32) -> Combination {
        let steps = self.values().map(|(value, root)| (value.pow(u64::from(power)), root));
        match self.thresholds.is_empty() || power == 0 {
            true => vec![(1.into(), power as usize)],
            false => steps.flat_map(|(c, root)| [(c.clone(), root), (-c, root - 1)]).collect(),
        }
    }
}

impl ExtremalRoute {
    pub(crate) fn new(program: Program, procedure: ProcedureId, budget: &Budget) -> Self {
        let symbols = if program.is_value(procedure) { Vec::new() } else { program.symbols() };
        let part = |symbol: String| (symbol.clone(), Self::new(program.priced_by(&symbol), procedure, budget));
        let (parts, has_thresholds) = (symbols.into_iter().map(part).collect(), has_thresholds(&program, procedure));
        let (counts, refusal, totals, is_wide, extremes) = Default::default();
        let (program, budget) = (program.without_symbols(), budget.clone());
        Self { program, procedure, budget, has_thresholds, counts, refusal, totals, is_wide, extremes, parts }
    }

    fn request(&self, moments: u32, law_at: Option<u64>) -> Request {
        let (moments, law_at) = if self.has_thresholds { (0, None) } else { (moments, law_at) };
        Request {
            target: Target::Quantity(self.procedure),
            pricing: Pricing::Numeric,
            moments,
            law_at,
            max_states: self.budget.limits().states,
        }
    }

    fn table(Equations { system, roots, labelled }: Equations) -> Table {
        Table::new(Arc::new(system), roots, if labelled { Scaling::Factorial } else { Scaling::Plain })
    }

    fn solvable(&mut self, request: &Request, bounds: Bounds) -> Outcome<Solvable> {
        let is_small = bounds.size <= TRIAL.size;
        let request = &Request {
            max_states: request.max_states / if is_small { SMALL_SHARE } else { 1 },
            pricing: Pricing::Numeric,
            ..*request
        };
        let found = translate_up_to(&self.program, request, bounds, &self.budget).map_err(|error| match error.kind {
            Kind::Limit if bounds.size > TRIAL.size => error.help("a smaller size, or `simulate`, needs fewer"),
            _ => self.refusal.insert(error).clone(),
        });
        let Bounded { mut equations, thresholds, excess } = found?;
        equations.roots.push(excess);
        Ok(Solvable { excess: equations.roots.len() - 1, table: Self::table(equations), thresholds })
    }

    /// The table of the inputs, once the rules are known to take the program.
    fn counts(&mut self) -> Outcome<&mut Table> {
        if self.counts.is_none() {
            self.solvable(&self.request(1, None), TRIAL)?;
            let idle = Program { types: self.program.types.clone(), ..self.program.inputs_of(self.procedure) };
            let request = Request { target: Target::Quantity(0), moments: 1, ..self.request(1, None) };
            self.counts = Some(Self::table(translate(&idle, &request, &self.budget)?));
        }
        Ok(self.counts.as_mut().expect("it was just made"))
    }

    /// Doubles the reach until `solve` finds it enough.
    fn reaching<T>(
        &mut self,
        request: &Request,
        mut bounds: Bounds,
        mut solve: impl FnMut(&mut Solvable) -> Outcome<Option<T>>,
    ) -> Outcome<T> {
        loop {
            self.afford(bounds)?;
            if let Some(found) = solve(&mut self.solvable(request, bounds)?)? {
                return Ok(found);
            }
            bounds.reach *= 2;
        }
    }

    /// Whether its values seem to grow as a power of the size.
    fn is_wide(&mut self) -> Outcome<bool> {
        if self.is_wide.is_none() {
            self.counts()?;
            let mut probe = self.solvable(&self.request(1, None), PROBE)?;
            let (checks, sizes) = (probe.checks(), Vec::from_iter(0..=PROBE.size as usize));
            self.is_wide = Some(probe.table.combinations(&checks, checks.len(), &sizes, 0, &self.budget)?.is_none());
        }
        Ok(self.is_wide == Some(true))
    }

    /// The first bounds to try for exact values up to a size, and the bits of a count there.
    fn first_bounds(&mut self, size: u64) -> Outcome<(Bounds, u64)> {
        let reach = if size <= PROBED_FROM || self.is_wide()? { size as i64 + 2 } else { PROBE.reach };
        let (bounds, budget) = (Bounds { size, reach, checks_calls: false }, self.budget.clone());
        self.afford(bounds)?;
        let counts = self.counts()?.coefficients(
            &[0],
            &Vec::from_iter(size.saturating_sub(8) as usize..=size as usize),
            &budget,
        )?;
        Ok((bounds, counts[0].iter().map(|count| count.significant_bits()).max().unwrap_or(0) + 64))
    }

    fn afford(&self, Bounds { size, reach, .. }: Bounds) -> Outcome<()> {
        let cost = Cost::time(reach as f64 * size as f64 * COEFFICIENT_SECONDS);
        Ok(self.budget.afford(
            cost,
            format_args!("every threshold at size {size}"),
            "a smaller size, `approx`, `asympt` or `simulate`",
        )?)
    }

    /// The coefficients of some combinations of the roots.
    fn solved<T>(
        &mut self,
        moments: u32,
        sizes: &[usize],
        sums: impl Fn(&Solvable) -> Vec<(T, Combination)>,
    ) -> Outcome<Vec<(T, Vec<Rational>)>> {
        let ((bounds, bits), budget) = (self.first_bounds(sizes[sizes.len() - 1] as u64)?, self.budget.clone());
        self.reaching(&self.request(moments, None), bounds, |own| {
            let (checks, (keys, sums)): (_, (Vec<T>, Vec<_>)) = (own.checks(), sums(own).into_iter().unzip());
            let found = own.table.combinations(&[&checks[..], &sums].concat(), checks.len(), sizes, bits, &budget)?;
            Ok(found.map(|found| keys.into_iter().zip(found).collect()))
        })
    }

    fn exact(&mut self, measure: Measure, sizes: &[u64]) -> Outcome<Vec<Option<Number>>> {
        let most = measure.power();
        let is_new = |n: &&u64| self.totals.get(n).is_none_or(|known| known.len() <= most as usize);
        let new = Vec::from_iter(sizes.iter().filter(is_new).copied().map(luo_numbers::index));
        if !new.is_empty() {
            let found = self.solved(most, &new, |own| (0..=most).map(|power| ((), own.total(power))).collect())?;
            self.totals.extend(
                new.iter()
                    .enumerate()
                    .map(|(at, &n)| (n as u64, found.iter().map(|(_, own)| own[at].clone()).collect())),
            );
        }
        Ok(sizes
            .iter()
            .map(|n| measure.of_totals(|power| self.totals[n][power as usize].clone()).map(Number::Exact))
            .collect())
    }

    /// How far the thresholds should go in floating point, from how far they have to at two smaller sizes.
    fn bulk_reach(&mut self, size: usize) -> Outcome<i64> {
        if size <= PROBE.size as usize || !self.is_wide()? {
            return Ok(if size <= PROBE.size as usize { size as i64 + 2 } else { PROBE.reach });
        }
        let ends = [size / 16, size / 4].map(|end| end.max(16));
        let laws =
            self.distributions(&Vec::from_iter(BTreeSet::from_iter(ends.iter().flat_map(|end| end - 4..*end))))?;
        let needed = |law: &Shares| law.iter().take_while(|(_, share)| !is_full(share)).count() as f64 + 2.0;
        let all = Vec::from_iter(laws.iter().flatten().map(needed));
        let (early, late) = (all.first().copied().unwrap_or(2.0), all.last().copied().unwrap_or(2.0));
        Ok((1.25 * late * (late / early).clamp(1.0, 4.0)) as i64 + 8)
    }

    /// In floating point, for each size with an input.
    fn distributions(&mut self, sizes: &[usize]) -> Outcome<Vec<Option<Shares>>> {
        let (size, budget) = (sizes[sizes.len() - 1], self.budget.clone());
        let reach = self.bulk_reach(size)?;
        self.afford(Bounds { size: size as u64, reach, checks_calls: false })?;
        let support = self.counts()?.support(0, size + 1, &budget)?;
        self.reaching(&self.request(1, None), Bounds { size: size as u64, reach, checks_calls: false }, |own| {
            if own.table.combinations(&own.checks()[..1], 1, sizes, 0, &budget)?.is_none() {
                return Ok(None);
            }
            let found = own.table.estimates(&Vec::from_iter(0..own.excess), sizes, &budget)?;
            if sizes
                .iter()
                .zip(&found[0])
                .any(|(n, count)| support.binary_search(n).is_ok() && count.accuracy() < -COVERED.log2())
            {
                return Err(Diagnostic::new(Kind::Unsupported, "rounding errors swamp these values in floating point"));
            }
            let law = |(at, n): (usize, &usize)| {
                let shares =
                    Vec::from_iter(own.values().map(|(value, root)| (value, &found[root][at] / &found[0][at])));
                // The last eighth adds nothing, so the tail beyond it is lost in the rounding too.
                let is_covered = shares[shares.len() * 7 / 8..].iter().all(|(_, share)| is_full(share))
                    && (&found[1][at] / &found[0][at]).log2_upper() < COVERED.log2();
                if support.binary_search(n).is_err() { Some(None) } else { is_covered.then_some(Some(shares)) }
            };
            Ok(sizes.iter().enumerate().map(law).collect())
        })
    }

    fn estimated(&mut self, measure: Measure, sizes: &[u64]) -> Outcome<Vec<Option<Number>>> {
        // By parts, so that each share brings its error once.
        let moment = |shares: &[(Rational, Real)], centre: &Rational, power: u32| {
            let raised = |value: &Rational| Real::from_rational(&(value - centre).pow(u64::from(power)), 128);
            let steps = shares.windows(2).map(|pair| (raised(&pair[1].0) - raised(&pair[0].0)) * &pair[0].1);
            steps.fold(raised(&shares[shares.len() - 1].0), |sum, step| sum - step)
        };
        let number = |shares: Vec<(Rational, Real)>| {
            let own = moment(&shares, &0.into(), if measure == Measure::Variance { 1 } else { measure.power() });
            Number::Ball(if measure == Measure::Variance { moment(&shares, &own.to_rational(), 2) } else { own })
        };
        let laws = self.distributions(&Vec::from_iter(sizes.iter().copied().map(luo_numbers::index)))?;
        Ok(laws.into_iter().map(|law| law.map(number)).collect())
    }

    fn find_extreme(&mut self, digits: usize) -> Outcome<Result<Extreme, String>> {
        let budget = self.budget.clone();
        self.counts()?;
        let levels = match translate_levels(&self.program, self.procedure, &budget) {
            _ if !self.has_thresholds => return Ok(Err("it is made from maxima, but is not itself one".into())),
            Ok((levels, true)) => levels,
            Ok((_, false)) => return Ok(Err("it takes a minimum, and luo has theorems only on maxima".into())),
            Err(error) if error.kind == Kind::Interrupted => return Err(error),
            Err(_) => {
                return Ok(Err(
                    "its equations do not keep one form as the threshold grows, so no theorem on maxima applies".into(),
                ));
            }
        };
        Ok(Extreme::find(
            &levels.system,
            &levels.roots,
            levels.labelled,
            digits,
            &mut Measured(self, Measure::Moment(1)),
            &budget,
        )?)
    }
}

impl Route for ExtremalRoute {
    fn facts(&self) -> Facts {
        Facts::of_procedure(&self.program, self.procedure)
    }

    fn routing(&self) -> Option<Routing> {
        Some(Routing::Calculus)
    }

    fn has_refused(&self, error: &Diagnostic) -> bool {
        let is_own = self.refusal.as_ref().is_some_and(|own| own.message == error.message);
        (is_own && error.kind != Kind::Interrupted) || self.parts.iter().any(|(_, part)| part.has_refused(error))
    }

    fn parts(&mut self) -> Vec<(String, &mut dyn Route)> {
        self.parts.iter_mut().map(|(symbol, part)| (symbol.clone(), part as &mut dyn Route)).collect()
    }

    fn numbers(&mut self, measure: Measure, sizes: &[u64], bits: Option<u64>) -> Outcome<Vec<Option<Number>>> {
        let is_mean = matches!(measure, Measure::Moment(_) | Measure::Variance);
        if !is_mean || !self.has_thresholds || bits.is_none_or(|bits| bits > crate::bounds::PLOTTED_PRECISION) {
            return self.exact(measure, sizes);
        }
        let share = self.budget.share(EXACT_SHARE);
        match self.exact(measure, sizes) {
            Err(error) if error.kind == Kind::Limit && !self.has_refused(&error) => {
                drop(share);
                self.estimated(measure, sizes).map_err(|own| if own.kind == Kind::Unsupported { error } else { own })
            }
            other => other,
        }
    }

    fn equations(&mut self) -> Outcome<Vec<Equation>> {
        self.counts()?;
        match translate_levels(&self.program, self.procedure, &self.budget) {
            Ok((levels, _)) if self.has_thresholds => Ok(levels.system.equations(&levels.roots)),
            Err(error) if error.kind == Kind::Interrupted => Err(error),
            _ => Ok(Vec::new()),
        }
    }

    fn extreme(&mut self, digits: usize) -> Outcome<Option<Result<&Extreme, String>>> {
        if !self.extremes.contains_key(&digits) {
            let found = self.find_extreme(digits)?;
            self.extremes.insert(digits, found);
        }
        Ok(Some(self.extremes[&digits].as_ref().map_err(String::clone)))
    }

    /// A maximum nears its limit so slowly that no fit is tried.
    fn expansion(&mut self, measure: Measure, terms: usize, digits: usize) -> Outcome<Expansion> {
        let (budget, power) = (self.budget.clone(), (measure != Measure::Variance).then(|| measure.power()));
        Ok(match self.extreme(digits)?.expect("it is a maximum") {
            Ok(extreme) => extreme.expansion(power, terms, &budget)?,
            Err(reason) => Expansion::undecided(reason),
        })
    }

    fn holonomic(&mut self, measure: Measure) -> Outcome<Option<Holonomic>> {
        let budget = self.budget.clone();
        self.counts()?;
        guessed(self, measure, &budget)
    }

    fn law(&mut self, size: usize) -> Outcome<Vec<(Rational, Rational)>> {
        if self.has_thresholds {
            let steps = |own: &Solvable| {
                own.values().map(|(value, root)| (value, vec![(1.into(), root), ((-1).into(), root - 1)])).collect()
            };
            let masses = self.solved(1, &[size], steps)?.into_iter().map(|(value, mut mass)| (value, mass.remove(0)));
            return Ok(masses.filter(|(_, mass)| *mass != 0).collect());
        }
        let mean = self.exact(Measure::Moment(1), &[size as u64])?.remove(0).map_or(0.0, |mean| mean.real(64).to_f64());
        let (bounds, budget) = (self.first_bounds(size as u64)?.0, self.budget.clone());
        self.reaching(&self.request(1, Some(size as u64)), bounds, |own| {
            let is_enough = own.table.combinations(&own.checks(), 1, &[size], 0, &budget)?.is_some();
            Ok(is_enough.then(|| own.table.law(1, size, mean, &budget)).transpose()?)
        })
    }

    fn bulk(&mut self, size: usize) -> Outcome<Option<Bulk>> {
        let Some(shares) = (if self.has_thresholds { self.distributions(&[size])?.remove(0) } else { None }) else {
            return Ok(None);
        };
        let error = 2.0 * shares.iter().map(|(_, share)| share.log2_radius().exp2()).fold(0.0, f64::max);
        let below = [0.0].into_iter().chain(shares.iter().map(|(_, share)| share.to_f64()));
        let chances = shares.iter().zip(below).map(|((value, share), below)| (value.clone(), share.to_f64() - below));
        Ok(Some(Bulk::new(chances, error)))
    }

    fn bytes(&self) -> usize {
        self.totals.values().flatten().map(|total| total.significant_bits() as usize / 8).sum()
    }
}
