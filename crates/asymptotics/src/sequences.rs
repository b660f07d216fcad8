//! The driver for a sequence that is given by a recurrence, and not by a system.

use crate::answer::{Check, Expansion};
use crate::driver::{FIT_PRECISION, FITTED_SIZES, STEPS};
use crate::elementary::{self, Expanded};
use crate::failure::{Failure, Outcome, give_up, within_reach};
use crate::form::{Form, Forms};
use crate::methods::splitting::{Terms, binomial, halving};
use crate::methods::{birkhoff, fit};
use crate::precision::{LEAST_PRECISION, SPARE_TERMS};
use crate::scale::{Depth, Essential, Monomial};
use crate::scheme::{Oracle, Scheme, Shape};
use crate::statistic::shown;
use crate::verify::{Given, fit_holds, near, scattered};
use luo_notation::{Discrete, Formula};
use luo_numbers::{Budget, Cost, Real, Stop, bits_for_digits};
use luo_series::Scaling;
use malachite::base::num::logic::traits::SignificantBits;

/// A constant is recognised only from this many bits.
const LEAST_ACCURACY: u64 = 128;
/// Each order of a formal solution gives about so many bits of a constant, and costs the square of the orders.
const BITS_PER_ORDER: u64 = 7;
const LEAST_ORDERS: usize = 22;
const MAX_ORDERS: usize = 72;
/// No number of orders would settle a tie past the first of these, which only series that end can do.
const MAX_ORDERED_BITS: u64 = 1024;
const MAX_CONSTANT_BITS: u64 = 1 << 16;
/// An expansion is checked past its onset, if that is no later than this.
const LAST_ONSET: u64 = 1 << 24;
/// Halving is checked at sizes that are this many doublings apart, or fewer where its toll is costly.
const DOUBLINGS: [u32; 3] = [10, 4, 1];

pub(crate) fn depth(terms: usize, digits: usize, constant_bits: u64, budget: &Budget) -> Depth<'_> {
    let accuracy = (bits_for_digits(digits) + 24).max(LEAST_ACCURACY);
    let matched = accuracy + if constant_bits <= MAX_ORDERED_BITS { constant_bits } else { 0 };
    let order = ((matched / BITS_PER_ORDER) as usize).clamp(LEAST_ORDERS, MAX_ORDERS) + terms;
    let precision = LEAST_PRECISION.max(accuracy + 128) + 8 * order as u64 + constant_bits * 3 / 2;
    Depth { order, precision, accuracy, scaling: Scaling::Plain, budget }
}

pub(crate) fn settled(outcome: Outcome<Expansion>) -> Result<Expansion, Stop> {
    match outcome {
        Err(failure) if failure.is_interrupt() => Err(Stop::Interrupted),
        other => Ok(other.unwrap_or_else(|failure| Expansion::failed(&failure))),
    }
}

/// The expansion by the theorem for a scheme; or why that does not apply.
pub fn expand_scheme(
    scheme: &Scheme,
    oracle: &mut dyn Oracle,
    terms: usize,
    digits: usize,
    budget: &Budget,
) -> Result<Expansion, Stop> {
    if scheme.constant_bits > MAX_CONSTANT_BITS {
        return settled(Err(Failure::LongConstants(MAX_CONSTANT_BITS)));
    }
    let depth = depth(terms, digits, scheme.constant_bits, budget);
    let words = depth.precision as f64 / 64.0;
    let cost = Cost::time((depth.order as f64).powi(3) * (4e-6 + 4e-8 * words.powf(1.6)));
    budget.afford(cost, "so many terms and digits", "fewer of either")?;
    let _share = budget.share(STEPS);
    Ok(Expansion { constant_bits: scheme.constant_bits, ..settled(derive(scheme, oracle, terms, depth))? })
}

impl Oracle for &Formula {
    fn values(&mut self, sizes: &[u64], precision: u64) -> Result<Vec<Real>, Stop> {
        let at = |&n: &u64| self.evaluate(precision + 64, &[("n", &Real::integer(n as i64, precision + 64))]);
        Ok(sizes.iter().map(|n| at(n).unwrap_or(Real::ZERO)).collect())
    }
}

/// The expansion of a formula in n that holds from some size on.
pub fn expand_formula(
    mut formula: &Formula,
    from: u64,
    [terms, digits]: [usize; 2],
    budget: &Budget,
) -> Result<Expansion, Stop> {
    expand_scheme(&Scheme::explicit(formula.clone(), from), &mut formula, terms, digits, budget)
}

impl Scheme {
    /// For a formula whose constants are all written out.
    pub fn explicit(formula: Formula, from: u64) -> Self {
        let bits = |part: &Formula| if let Formula::Exact(value) = part { value.significant_bits() } else { 0 };
        let constant_bits = formula.parts().into_iter().map(bits).max().unwrap_or(0);
        Self { shape: Shape::Explicit(formula), from, constant_bits }
    }
}

/// An expansion fitted to the values. `reason` says why none was derived.
pub fn fit_values(oracle: &mut dyn Oracle, terms: usize, reason: String, budget: &Budget) -> Result<Expansion, Stop> {
    let _share = budget.share(STEPS);
    let depth = Depth { order: terms + SPARE_TERMS + 1, precision: FIT_PRECISION, ..depth(terms, 15, 0, budget) };
    let mut fitted = || {
        let values = match oracle.values(&Vec::from_iter(0..=FITTED_SIZES as u64), FIT_PRECISION) {
            Err(Stop::Costly { .. }) => oracle.values(&Vec::from_iter(0..=FITTED_SIZES as u64 / 4), FIT_PRECISION)?,
            values => values?,
        };
        let forms = fit::fit(&values, depth)?;
        Ok((shown(&forms, terms), Check::at(fit_holds(&forms, values.len() - 1, oracle)?)))
    };
    settled(match fitted() {
        Ok((classes, check)) => Ok(Expansion::fitted(classes, check, reason)),
        Err(failure) if Failure::is_interrupt(&failure) => Err(failure),
        Err(failure) => give_up(format!("{reason}, and {}", failure.reason())),
    })
}

/// The values divided by n!.
struct OverFactorial<'a>(&'a mut dyn Oracle);

impl Oracle for OverFactorial<'_> {
    fn values(&mut self, sizes: &[u64], precision: u64) -> Result<Vec<Real>, Stop> {
        let (mut factorial, mut done) = (Real::integer(1, precision + 32), 0);
        let divided = |(&n, value): (&u64, Real)| {
            factorial = (std::mem::replace(&mut done, n) + 1..=n)
                .fold(factorial.clone(), |product, k| product.mul_int(k as i64));
            value / &factorial
        };
        Ok(sizes.iter().zip(self.0.values(sizes, precision)?).map(divided).collect())
    }
}

fn explicit(formula: &Formula, depth: Depth) -> Outcome<Expanded<Forms>> {
    let form = |sum: Essential| {
        let first = sum.clone().by_size().into_iter().next()?;
        let (series, exponent) = (sum.amplitude_beside(&first), first.0);
        let linear = Monomial::whole(-1);
        Some(match exponent.size().is_some_and(|size| size.dominates(&linear)) {
            true => Form::new(depth.integer(1).re, exponent, series),
            false => {
                let growth = (exponent.coefficient(&linear) + depth.integer(0)).re.exp();
                Form::new(growth, exponent.filtered(|monomial| *monomial != linear), series)
            }
        })
    };
    let Expanded { sum, onset } = elementary::by_class(&[formula], depth)?;
    let onset = sum.iter().map(Essential::fading).fold(onset, f64::max);
    Ok(Expanded { sum: sum.into_iter().map(form).collect(), onset })
}

/// A series that seems to end is said to do so only a little way past the terms that were asked for.
fn checked(
    Expanded { sum: forms, onset }: Expanded<Forms>,
    from: u64,
    oracle: &mut dyn Oracle,
    terms: usize,
    depth: Depth,
) -> Outcome<Expansion> {
    if let Some(form) = forms.iter().flatten().find(|form| form.real_terms().is_empty()) {
        let size = form.class(0, None).error.map_or(String::new(), |size| size.text(6));
        return give_up(format!("it is O({size}), and has no smooth first term"));
    }
    let cut = |form: &Form| {
        let all = form.real_terms();
        let beyond = || {
            form.series
                .order()
                .map(|_| Monomial::power(all[all.len() - 1].0.power.real_part()).times(&Monomial::whole(8)))
        };
        let order =
            all.get(terms + SPARE_TERMS).map(|term| term.0.modulus()).filter(|order| all[terms - 1].0.dominates(order));
        let order = order.or_else(beyond);
        form.map(|series| series.truncated(order.clone()))
    };
    let forms: Forms = forms.iter().map(|form| form.as_ref().map(cut)).collect();
    let late = within_reach(onset, LAST_ONSET)?;
    let start = (32 * terms.max(4)).max(luo_numbers::index((16 * from).max(4 * late))).next_power_of_two();
    let mut check = near(&forms, |_| true, terms, &mut Given(oracle, start), depth)?;
    check.onset = forms.iter().flatten().map(|form| form.onset(terms)).fold(0.0, f64::max);
    check.transient = from.max(late);
    Ok(Expansion::derived(shown(&forms, terms), check))
}

fn linear(
    recurrence: &birkhoff::Recurrence,
    oracle: &mut dyn Oracle,
    terms: usize,
    depth: Depth,
) -> Outcome<Expansion> {
    let solved = |recurrence: &birkhoff::Recurrence, oracle: &mut dyn Oracle| {
        checked(birkhoff::analyse(recurrence, oracle, depth)?, recurrence.from, oracle, terms, depth)
    };
    if !birkhoff::grows_like_factorial(recurrence.coefficients, depth)? {
        return solved(recurrence, oracle);
    }
    let order = recurrence.coefficients.len() - 1;
    let back = |k: usize| Formula::sum([Formula::symbol("n"), Formula::exact(-(k as i64))]);
    let scaled = |(k, own): (usize, &Formula)| Formula::product((k..order).map(back).chain([own.clone()]));
    let coefficients = &Vec::from_iter(recurrence.coefficients.iter().enumerate().map(scaled));
    let toll = &Formula::product([recurrence.toll.clone(), Discrete::Factorial.of([back(order)]).below_a_bar()]);
    let expansion = solved(&birkhoff::Recurrence { coefficients, toll, ..*recurrence }, &mut OverFactorial(oracle))?;
    Ok(Expansion { times_factorial: true, ..expansion })
}

fn swinging(found: &Terms, sizes: &[u64], oracle: &mut dyn Oracle, terms: usize, depth: Depth) -> Outcome<Expansion> {
    if let Some(bound) = found.bound() {
        return give_up(format!("it is O({}), and no smooth or periodic first term was found", bound.text(6)));
    }
    let check = scattered(&found.class(terms + SPARE_TERMS, depth), sizes, oracle)?;
    Ok(Expansion::derived(vec![found.class(terms, depth)], check))
}

fn derive(scheme: &Scheme, oracle: &mut dyn Oracle, terms: usize, depth: Depth) -> Outcome<Expansion> {
    let Scheme { from, constant_bits, .. } = *scheme;
    match &scheme.shape {
        Shape::Explicit(formula) => checked(explicit(formula, depth)?, from, oracle, terms, depth),
        Shape::Linear { coefficients, toll } => {
            linear(&birkhoff::Recurrence { coefficients, toll, from, constant_bits }, oracle, terms, depth)
        }
        Shape::Halving { classes, factor } => {
            let Expanded { sum: found, onset } = halving::analyse(classes, *factor, from, oracle, depth)?;
            let first = 1024.max(16 * from.max(within_reach(onset, LAST_ONSET)?));
            let mut outcome = Err(Failure::TooShort);
            for doublings in DOUBLINGS {
                outcome = swinging(&found, &[0, 1, 2].map(|k| first << (k * doublings)), oracle, terms, depth);
                if !matches!(outcome, Err(Failure::Stopped(Stop::Costly { .. } | Stop::Limit(_)))) {
                    break;
                }
            }
            outcome
        }
        Shape::Binomial { own, parts, negligible, toll } => {
            let recurrence = binomial::Recurrence { own, parts, negligible, toll, from };
            let (found, size) = binomial::analyse(&recurrence, oracle, depth)?;
            swinging(&found, &[size / 4, size / 2, size - 1], oracle, terms, depth)
        }
    }
}
