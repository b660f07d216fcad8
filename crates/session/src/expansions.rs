//! `asympt` and `equivalent`.

use crate::answer::{Asymptotics, Comparison, Expansion, InN, Routing, Status};
use crate::bounds::{DECIMAL_DIGITS, ONLY_A_MEAN, option, unpriced};
use crate::measure::Measure;
use crate::study::{Part, PricedExpansions, Study, Topic};
use crate::{Outcome, Session, constants, residues};
use luo_asymptotics::{Request, Statistic, expand, expand_formula};
use luo_numbers::{Decimal, Real, bits_for_digits};
use luo_parser::syntax::{ExpansionOptions, Subject};
use luo_parser::{Diagnostic, Kind};
use luo_series::Table;
use luo_system::{Id, Node, System};
use malachite::base::num::arithmetic::traits::Factorial;
use malachite::{Natural, Rational};
use rayon::prelude::*;
use std::sync::Arc;

pub(crate) const DEFAULT_TERMS: usize = 3;
const MAX_TERMS: u64 = 100;
pub(crate) const MAX_DIGITS: u64 = 10_000;

/// A later term that outweighs the first up to this size draws a warning.
const LATE_ONSET: f64 = 100.0;

pub(crate) fn digits(options: &ExpansionOptions, otherwise: Option<usize>) -> Outcome<usize> {
    option(options.digits.as_ref(), otherwise.unwrap_or(DECIMAL_DIGITS), MAX_DIGITS, "digits")
}

impl Study {
    /// The expansion of each part of the prices.
    pub(crate) fn expansions(
        &mut self,
        measure: impl Into<Measure>,
        terms: usize,
        digits: usize,
    ) -> Outcome<PricedExpansions> {
        let measure = measure.into();
        let key = (measure, terms, digits);
        if !self.expansions.contains_key(&key) {
            let mut found = match self.route() {
                Some(route) => {
                    if let Some((symbol, _)) = route.parts().first().filter(|_| measure.power() > 1) {
                        return Err(unpriced(Kind::Unsupported, ONLY_A_MEAN, symbol));
                    }
                    let own = route.expansion(measure, terms, digits).map(|own| (None, own));
                    let parts = route
                        .parts()
                        .into_iter()
                        .map(|(symbol, part)| Ok((Some(symbol), part.expansion(measure, terms, digits)?)));
                    [own].into_iter().chain(parts).collect::<Outcome<_>>()?
                }
                None => match measure {
                    Measure::Inputs | Measure::Total => self.expanded(Statistic::Count, terms, digits)?,
                    Measure::Moment(1) => match self.expanded(Statistic::Mean, terms, digits)? {
                        found if found.len() == 1 && found[0].1.is_fitted => {
                            self.formula_expanded(measure, terms, digits)?.map_or(found, |own| vec![(None, own)])
                        }
                        found => found,
                    },
                    Measure::Moment(power) => {
                        return self.expand_moments(&[power], terms, digits).map(|()| self.expansions[&key].clone());
                    }
                    Measure::Variance => self.expanded(Statistic::Variance, terms, digits)?,
                },
            };
            if let Some((reason, _)) = &self.conjecture {
                found = found.into_iter().map(|(symbol, expansion)| (symbol, expansion.resting_on(reason))).collect();
            }
            self.expansions.insert(key, found);
        }
        Ok(self.expansions[&key].clone())
    }

    /// The expansions of some higher moments, side by side. They are kept for `expansions`.
    pub(crate) fn expand_moments(&mut self, powers: &[u32], terms: usize, digits: usize) -> Outcome<()> {
        let (labelled, may_have_signs, scaling, budget) =
            (self.labelled, self.may_have_signs(), self.scaling(), self.budget.clone());
        let (mut jobs, conjecture) = (Vec::new(), self.conjecture.clone());
        for &power in powers {
            if !self.expansions.contains_key(&(Measure::Moment(power), terms, digits)) {
                let Part { system, roots, .. } = &self.parts(power)?[0];
                jobs.push((power, system.clone(), [roots[0], roots[power as usize]]));
            }
        }
        let expanded = |(power, system, roots): (u32, Arc<System>, [Id; 2])| {
            let request = Request {
                system: &system,
                roots: &roots,
                labelled,
                may_have_signs,
                statistic: Statistic::Mean,
                terms,
                digits,
            };
            let found = expand(&request, &mut Table::new(system.clone(), roots.into(), scaling), &budget)?;
            let found = conjecture.iter().fold(found, |found, (reason, _)| found.resting_on(reason));
            Ok(((Measure::Moment(power), terms, digits), vec![(None, found)]))
        };
        let found = jobs.into_par_iter().with_max_len(1).map(expanded).collect::<Outcome<Vec<_>>>()?;
        self.expansions.extend(found);
        Ok(())
    }

    /// The expansion of a derived formula in n, which is better than a fit.
    fn formula_expanded(&mut self, measure: Measure, terms: usize, digits: usize) -> Outcome<Option<Expansion>> {
        match self.in_n(measure) {
            Ok(InN { formula: Some((formula, from)), status: Status::Derived, .. }) => {
                let found = expand_formula(&formula, from, [terms, digits], &self.budget)?;
                Ok(Some(found).filter(|found| found.status == Status::Derived))
            }
            Err(error) if error.kind == Kind::Interrupted => Err(error),
            _ => Ok(None),
        }
    }

    fn may_have_signs(&self) -> bool {
        matches!(self.topic, Topic::Formula(..) | Topic::Marked(..)) || self.is_value()
    }

    /// By the theorems on systems. Where those do not apply, the counts may still have a recurrence.
    fn expanded(&mut self, statistic: Statistic, terms: usize, digits: usize) -> Outcome<PricedExpansions> {
        let (labelled, budget, mut expansions) = (self.labelled, self.budget.clone(), Vec::new());
        let may_have_signs = self.may_have_signs();
        for part in self.parts(if statistic == Statistic::Variance { 2 } else { 1 })? {
            let by_recurrence = |part: &mut Part| {
                let found = if statistic == Statistic::Count { part.holonomic(0, labelled, &budget)? } else { None };
                let found = found.map(|found| found.expansion(terms, digits)).transpose()?;
                let found = found.filter(|found| found.check.is_some() && !(labelled && found.times_factorial));
                Ok::<_, Diagnostic>(
                    found.map(|found| Expansion { times_factorial: labelled || found.times_factorial, ..found }),
                )
            };
            // The theorems on systems do not see inside a division by a polynomial in n.
            let divides =
                part.system.reachable(&part.roots).into_iter().any(|id| matches!(part.system[id], Node::Divide(..)));
            let mut found = if divides { by_recurrence(part)? } else { None };
            if found.as_ref().is_none_or(|found| found.status != Status::Derived) {
                let request = Request {
                    system: &part.system,
                    roots: &part.roots,
                    labelled,
                    may_have_signs,
                    statistic,
                    terms,
                    digits,
                };
                let own = expand(&request, &mut part.table, &budget)?;
                found = match own.status {
                    Status::Derived => Some(own),
                    _ if divides => found.or(Some(own)),
                    // A guess is blind to whatever stopped the analysis, so it only improves on a fit.
                    _ => by_recurrence(part)?
                        .filter(|found| found.status == Status::Derived || own.is_fitted)
                        .or(Some(own)),
                };
            }
            expansions.extend(found.map(|found| (part.symbol.clone(), found)));
        }
        Ok(expansions)
    }

    pub(crate) fn asymptotics(&mut self, measure: Measure, options: &ExpansionOptions) -> Outcome<Asymptotics> {
        let terms = option(options.terms.as_ref(), DEFAULT_TERMS, MAX_TERMS, "terms")?;
        let digits = digits(options, self.digits)?;
        let at = options.at.as_ref().map(|size| self.within_reach(size)).transpose()?;
        let mut parts = self.expansions(measure, terms, digits)?;
        if let (Some(written), Some((Some(symbol), _))) = (&options.at, parts.get(1)) {
            let message = "`at` compares numbers, but the prices have symbols";
            return Err(unpriced(Kind::Type, message, symbol).at(written.span));
        }
        // A price must not be taken for the size, the saddle point or a constant.
        let has_saddle = parts.iter().flat_map(|part| &part.1.classes).any(|class| class.saddle.is_some());
        for symbol in parts.iter_mut().filter_map(|part| part.0.as_mut()) {
            if ["n", "pi", "euler_gamma"].contains(&symbol.as_str()) || (symbol == "r" && has_saddle) {
                *symbol = luo_system::price_name(symbol);
            }
        }
        let mut asymptotics = Asymptotics {
            title: self.title_of(measure),
            times_factorial: parts[0].1.times_factorial,
            digits,
            status: residues::status(&parts),
            residues: residues::residues(&parts, measure != Measure::Total),
            parts,
            comparisons: Vec::new(),
            constants: Vec::new(),
            samples: Vec::new(),
        };
        if matches!(asymptotics.status, Status::Undecided(_))
            && self.routing() > Some(Routing::Calculus)
            && self.procedure.is_some()
            && !self.is_symbolic()?
        {
            asymptotics.samples = self.doublings(measure)?;
        }
        constants::recognise(&mut asymptotics, &self.budget)?;
        if let (Some(n), Some(written)) = (at, &options.at) {
            self.compare(&mut asymptotics, measure, &[n]).map_err(|error| error.at(written.span))?;
        }
        Ok(asymptotics)
    }

    pub(crate) fn compare(&mut self, asymptotics: &mut Asymptotics, measure: Measure, sizes: &[usize]) -> Outcome<()> {
        let [(_, expansion)] = asymptotics.parts.as_slice() else { return Ok(()) };
        if matches!(expansion.status, Status::Undecided(_)) {
            return Ok(());
        }
        let (digits, precision) = (asymptotics.digits, bits_for_digits(asymptotics.digits) + 256);
        for (&n, exact) in sizes.iter().zip(self.reals(measure, sizes, precision)?) {
            let Some(exact) = exact else {
                return Err(Diagnostic::new(Kind::Type, format!("there is no input of size {n}")));
            };
            let factor =
                if asymptotics.times_factorial { Natural::factorial(n as u64).into() } else { Rational::from(1) };
            let Some(value) = expansion
                .value(n as u64, precision)
                .filter(Real::is_finite)
                .map(|value| value * Real::from_rational(&factor, precision))
            else {
                return Err(Diagnostic::new(Kind::Type, format!("the expansion has no value at size {n}")));
            };
            let error = (!exact.is_exact_zero()).then(|| (&value / &exact - Real::integer(1, 64)).abs());
            let relative_error = error.map(|error| {
                // An error that the balls do not resolve is given by its bound, and as 0 only past all the digits.
                let bound = Some(error.log2_upper()).filter(|bound| *bound > -(bits_for_digits(digits) as f64));
                let bound = bound.and_then(|bound| Decimal::from_f64(1.05 * bound.exp2(), 2));
                let resolved = error.to_decimal(2).filter(|_| error.is_positive());
                resolved.or(bound).unwrap_or_else(|| Decimal::of_exact(&0.into(), 1))
            });
            let (exact, expansion) = (Decimal::of_ball(&exact, digits), Decimal::of_ball(&value, digits));
            asymptotics.comparisons.push(Comparison { n: n as u64, exact, expansion, relative_error });
        }
        Ok(())
    }
}

impl Session {
    /// Warns where the expansion is right, but only for sizes larger than one would expect.
    pub(crate) fn warn_of_late_onset(&mut self, asymptotics: &Asymptotics, subject: &Subject) {
        let checks = || asymptotics.checks();
        let rivalled = checks().map(|check| check.rivalled).fold(0.0, f64::max);
        let roughly = |x: f64| Decimal::from_f64(x, 1).map_or(0.0, |n| n.to_f64());
        let (message, size) = match checks().filter_map(|check| check.close_behind).reduce(f64::max) {
            Some(ratio) => {
                let gap = roughly(100.0 * (1.0 / ratio - 1.0));
                (
                    format!("another singularity lies close behind the dominant one, about {gap}% further out"),
                    // One of a higher order stays ahead for longer, as the check has then seen.
                    checks().map(|check| check.size as f64 / 2.0).fold(-5.0 / ratio.ln(), f64::max),
                )
            }
            None if rivalled > LATE_ONSET => {
                ("another saddle point lies close behind the highest one".into(), 2.0 * rivalled)
            }
            None => match checks().map(|check| check.onset).fold(0.0, f64::max) {
                onset if onset > LATE_ONSET => ("the coefficients of this expansion grow fast".into(), 5.0 * onset),
                _ => return,
            },
        };
        let sizes =
            if size < 1e300 { format!("below n = {} or so", roughly(size)) } else { "at any size within reach".into() };
        let help = format!("the expansion is a poor guide {sizes}; `at N` measures its error");
        self.warn(Diagnostic::new(Kind::Warning, message).at(subject.span()).help(help));
    }
}
