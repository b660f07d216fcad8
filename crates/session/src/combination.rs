//! Subjects that are made of others: `a - b`, `a / n`, `worst a`. Their means combine size by size.

use crate::Outcome;
use crate::answer::{Basis, Routing, Status};
use crate::measure::Measure;
use crate::routes::{Facts, OwnFormula, Reached, Route};
use crate::study::Study;
use luo_asymptotics::{Arithmetic, Expansion, combine, expand_formula};
use luo_notation::{Formula, Function};
use luo_numbers::{Budget, Decimal, Real, bits_for_digits};
use luo_parser::syntax::{Comparison, Size};
use luo_parser::{Diagnostic, Kind, Span};
use luo_recurrences::{Holonomic, Number, Sequence};
use luo_system::Equation;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::{CheckedRoot, Pow};

/// Terms cancel in a difference, so each part is asked for so many more.
const SPARE_TERMS: [usize; 2] = [3, 9];
/// Digits cancel too, and as many more as the longest constant of a part has, up to a limit.
const SPARE_BITS: u64 = 128;
const SHORT_CONSTANT_BITS: u64 = 48;
const MAX_CONSTANT_BITS: u64 = 20_000;
/// A formula in n is held against the values at so many sizes, for the zeros of its divisors.
const WATCHED: u64 = 8;

/// What is taken of a part at each size.
pub(crate) enum Taken {
    /// Its mean or its count, as the question asks.
    Usual,
    /// One of those two, whatever the question.
    Mean,
    Total,
    Variance,
    Worst,
    Best,
    Probability(Comparison, Box<Sequence>),
}

pub(crate) struct Part {
    pub(crate) study: Study,
    pub(crate) taken: Taken,
}

pub(crate) struct Combination {
    pub(crate) formula: Arithmetic,
    pub(crate) parts: Vec<Part>,
    /// What its values are, unless they are plain means or counts; and what they are of.
    pub(crate) title: (String, String),
    pub(crate) budget: Budget,
}

fn only_means<T>(what: &str) -> Outcome<T> {
    Err(Diagnostic::new(Kind::Unsupported, format!("a formula combines means, size by size, so it has no {what}"))
        .help("ask that of each part; `mean variance(a) / n` and `mean worst(a) - best(a)` work too"))
}

impl Part {
    /// `None` where it needs the whole law.
    fn measure(&self, asked: Measure) -> Option<Measure> {
        match self.taken {
            Taken::Usual if self.study.is_type() => Some(Measure::Total),
            Taken::Usual => Some(asked),
            Taken::Mean | Taken::Total if asked == Measure::Inputs => Some(asked),
            Taken::Mean if !self.study.is_type() => Some(Measure::Moment(1)),
            Taken::Mean | Taken::Total => Some(Measure::Total),
            Taken::Variance => Some(Measure::Variance),
            Taken::Worst | Taken::Best | Taken::Probability(..) => None,
        }
    }

    fn of_law(&mut self, n: u64, approx: bool) -> Outcome<Option<Number>> {
        let (size, study) = (&Size { value: n, span: Span::default() }, &mut self.study);
        let found = (|| {
            study.within_reach(size)?;
            if study.number(Measure::Inputs, n as usize)?.is_none_or(|count| count == 0) {
                return Ok(None);
            }
            match &mut self.taken {
                Taken::Probability(sign, bound) => match bound.values(&[n])?.remove(0) {
                    Some(bound) => study.probability(size, *sign, &bound, approx).map(Some),
                    None => Ok(None),
                },
                taken => Ok(Some(Number::Exact(study.extreme_value(size, matches!(taken, Taken::Worst))?))),
            }
        })();
        found.map_err(|error| match (Diagnostic { span: error.span.filter(|own| *own != size.span), ..error }) {
            error if error.kind == Kind::Limit => {
                let is_quicker = !approx
                    && matches!(self.taken, Taken::Probability(..))
                    && self.study.routing() != Some(Routing::Running);
                let excess = error.message.split("; try ").next().unwrap_or_default();
                let help = format!(
                    "try a smaller size{}; `mean` and `deviation` reach further",
                    if is_quicker { ", or `approx`" } else { "" }
                );
                Diagnostic { message: format!("this needs the whole law, and {excess}"), ..error }.help(help)
            }
            error => error,
        })
    }

    pub(crate) fn numbers(&mut self, asked: Measure, sizes: &[u64], approx: bool) -> Outcome<Vec<Option<Number>>> {
        self.study.require_numbers()?;
        let Some(measure) = self.measure(asked) else {
            // The largest size is the first to be refused.
            let _share = self.study.budget.share(sizes.len().div_ceil(4));
            let mut all = sizes.iter().rev().map(|&n| self.of_law(n, approx)).collect::<Outcome<Vec<_>>>()?;
            all.reverse();
            return Ok(all);
        };
        if let Some(route) = self.study.route() {
            return route.numbers(measure, sizes, None);
        }
        let sizes = Vec::from_iter(sizes.iter().copied().map(luo_numbers::index));
        self.study
            .within_reach(&Size { value: sizes.last().map_or(0, |&n| n as u64), span: Span::default() })
            .map_err(|error| Diagnostic { span: None, ..error })?;
        if self.study.is_irrational()? {
            return Ok(self
                .study
                .reals(measure, &sizes, 2 * SPARE_BITS)?
                .into_iter()
                .map(|own| own.map(Number::Ball))
                .collect());
        }
        Ok(self.study.exact(measure, &sizes)?.into_iter().map(|form| Some(Number::Exact(form?.pop()?.1))).collect())
    }

    /// How many of the first sizes it has no value at, as log n has none at 0.
    fn lacking(&mut self, asked: Measure, sizes: impl Iterator<Item = u64>) -> usize {
        let is_fault = |error: Diagnostic| matches!(error.kind, Kind::IllFounded | Kind::Runtime);
        let lacks = |&(_, n): &(usize, u64)| self.numbers(asked, &[n], false).is_err_and(is_fault);
        sizes.take_while(|&n| n < 2).enumerate().filter(lacks).last().map_or(0, |(position, _)| position + 1)
    }
}

/// `None` where a part has no value, or where it divides by 0.
fn value(formula: &Arithmetic, part: &dyn Fn(usize) -> Option<Number>, bits: u64) -> Option<Number> {
    use Number::{Ball, Exact};
    let of = |inner: &Arithmetic| value(inner, part, bits);
    Some(match formula {
        Arithmetic::Part(position) => part(*position)?,
        Arithmetic::Negative(inner) => match of(inner)? {
            Exact(own) => Exact(-own),
            Ball(own) => Ball(-own),
        },
        Arithmetic::Sum(both) => match (of(&both[0])?, of(&both[1])?) {
            (Exact(a), Exact(b)) => Exact(a + b),
            (a, b) => Ball(a.real(bits) + b.real(bits)),
        },
        Arithmetic::Product(both) => match (of(&both[0])?, of(&both[1])?) {
            (Exact(a), Exact(b)) => Exact(a * b),
            (a, b) => Ball(a.real(bits) * b.real(bits)),
        },
        Arithmetic::Power(inner, exponent) => {
            let (base, degree) = (of(inner)?, u64::try_from(exponent.denominator_ref()).ok()?);
            let (ball, power) = (base.real(bits), i64::try_from(&(exponent * Rational::from(degree))).ok()?);
            match base.exact().filter(|own| degree == 1 || *own >= 0).and_then(|own| own.checked_root(degree)) {
                _ if ball.is_exact_zero() => return (power > 0).then(|| Exact(0.into())),
                Some(root) => Exact(root.pow(power)),
                None if degree == 1 => Ball(ball.pow_int(power)),
                None if ball.is_negative() => return None,
                None => Ball(ball.pow(&Real::from_rational(exponent, bits))),
            }
        }
    })
}

fn written(formula: &Arithmetic, parts: &[Formula]) -> Formula {
    let of = |inner: &Arithmetic| written(inner, parts);
    match formula {
        Arithmetic::Part(position) => parts[*position].clone(),
        Arithmetic::Negative(inner) => Formula::product([Formula::exact(-1), of(inner)]),
        Arithmetic::Sum(both) => Formula::sum(both.iter().map(of)),
        Arithmetic::Product(both) => Formula::product(both.iter().map(of)),
        Arithmetic::Power(inner, exponent) if *exponent == -1 => of(inner).below_a_bar(),
        Arithmetic::Power(inner, exponent) if exponent * Rational::from(2) == 1 => Function::Sqrt.of(of(inner)),
        Arithmetic::Power(inner, exponent) => of(inner).pow(Formula::Exact(exponent.clone())),
    }
}

fn require_mean(measure: Measure) -> Outcome<()> {
    match measure {
        Measure::Variance | Measure::Moment(2..) => only_means("variance, moments or law"),
        _ => Ok(()),
    }
}

impl Combination {
    fn expanded(&mut self, measure: Measure, terms: usize, spare: usize, digits: usize) -> Outcome<Expansion> {
        let (mut parts, is_alone) = (Vec::new(), matches!(self.formula, Arithmetic::Part(_)));
        for part in &mut self.parts {
            part.study.require_numbers()?;
            let Some(measure) = part.measure(measure) else {
                return Ok(Expansion::undecided("it is known only size by size, from the whole law".into()));
            };
            let own = part.study.expansions(measure, if is_alone { terms } else { terms + spare }, digits)?.remove(0).1;
            match &own.status {
                _ if is_alone => return Ok(own),
                Status::Undecided(reason) => {
                    return Ok(Expansion::undecided(format!("so is that of {}, since {reason}", part.study.name)));
                }
                _ => parts.push(own),
            }
        }
        let bits = parts.iter().map(|part| part.constant_bits).max().unwrap_or(0);
        if bits > MAX_CONSTANT_BITS {
            return Ok(Expansion::undecided(format!("its parts may differ only past {MAX_CONSTANT_BITS} bits")));
        } else if bits > SHORT_CONSTANT_BITS && bits_for_digits(digits) < bits {
            return self.expanded(measure, terms, spare, digits + bits as usize / 3);
        }
        Ok(combine(&self.formula, &parts, [terms, digits], &self.budget)?)
    }

    /// Where the expansions of the parts cancel, their exact formulas tell what is left.
    fn by_formulas(&mut self, measure: Measure, terms: usize, digits: usize) -> Outcome<Option<Expansion>> {
        let Some((Some((formula, from)), Status::Derived)) = self.formula(measure)? else { return Ok(None) };
        Ok(Some(expand_formula(&formula, from, [terms, digits], &self.budget)?)
            .filter(|found| found.status == Status::Derived))
    }
}

impl Route for Combination {
    fn facts(&self) -> Facts {
        let first = self.parts.iter().find(|part| !part.study.is_type());
        Facts {
            kind: "a formula",
            unit: first.map_or("value", |part| part.study.unit()),
            is_quantity: first.is_some(),
            start: self.parts.iter().map(|part| part.study.start()).max().unwrap_or(0),
            horizon: 0,
        }
    }

    fn combined(&self) -> Option<(&str, &str)> {
        Some((&self.title.0, &self.title.1))
    }

    fn needs_laws(&self) -> bool {
        self.parts.iter().any(|part| part.measure(Measure::Total).is_none())
    }

    fn routing(&self) -> Option<Routing> {
        self.parts.iter().filter_map(|part| part.study.routing()).max()
    }

    fn numbers(&mut self, measure: Measure, sizes: &[u64], bits: Option<u64>) -> Outcome<Vec<Option<Number>>> {
        require_mean(measure)?;
        let lacking = self.parts.iter_mut().map(|part| part.lacking(measure, sizes.iter().copied())).max().unwrap_or(0);
        let own = |part: &mut Part| part.numbers(measure, &sizes[lacking..], false);
        let mut columns = self.parts.iter_mut().map(own).collect::<Outcome<Vec<_>>>()?;
        if measure == Measure::Inputs {
            let first = self.parts.iter().position(|part| !part.study.is_type()).unwrap_or(0);
            return Ok(std::iter::repeat_n(None, lacking).chain(columns.swap_remove(first)).collect());
        }
        let row = |at: usize| {
            self.budget.check()?;
            let part = |position: usize| columns[position][at.checked_sub(lacking)?].clone();
            Ok(value(&self.formula, &part, bits.unwrap_or(64) + SPARE_BITS))
        };
        (0..sizes.len()).map(row).collect()
    }

    fn reached(&mut self, measure: Measure, sizes: &[usize], precision: u64) -> Outcome<Option<Reached>> {
        require_mean(measure)?;
        let whole = || sizes.iter().map(|&n| n as u64);
        let (lacking, bits) = (
            self.parts.iter_mut().map(|part| part.lacking(measure, whole())).max().unwrap_or(0),
            precision + SPARE_BITS,
        );
        let (mut columns, mut bases) = (Vec::new(), Vec::new());
        for part in &mut self.parts {
            part.study.require_numbers()?;
            let Reached { values, estimated } = match part.measure(measure) {
                Some(measure) => part.study.far_reals(measure, &sizes[lacking..], bits)?,
                None => {
                    let numbers = part.numbers(measure, &Vec::from_iter(whole().skip(lacking)), true)?;
                    Reached { values: numbers.into_iter().map(|own| Some(own?.real(bits))).collect(), estimated: None }
                }
            };
            let mut errors = vec![Real::ZERO; values.len()];
            if let Some((first, Basis::Samples(own))) = &estimated {
                errors.splice(*first.., own.iter().map(|error| Real::from_f64(error.to_f64(), 64)));
            }
            columns.push((values, errors));
            bases.extend(estimated);
        }
        // A sample is a ball as wide as its standard error, and so the result has a bound on its own.
        let at = |at: usize, is_wide: bool| {
            let part = |position: usize| {
                let ((values, errors), at) = (&columns[position], at.checked_sub(lacking)?);
                values[at]
                    .as_ref()
                    .map(|own| Number::Ball(if is_wide { own.widened(&errors[at]) } else { own.clone() }))
            };
            value(&self.formula, &part, bits).map(|own| own.real(bits))
        };
        let first = bases.iter().map(|(first, _)| first + lacking).min();
        let doubt = |(_, basis): &(usize, Basis)| {
            usize::from(!matches!(basis, Basis::Expansion)) + usize::from(matches!(basis, Basis::Samples(_)))
        };
        let estimated = first.zip(bases.into_iter().max_by_key(doubt)).filter(|(first, _)| *first < sizes.len()).map(
            |(first, (_, basis))| {
                let error = |own: usize| at(own, true).and_then(|own| Decimal::from_f64(own.log2_radius().exp2(), 3));
                let errors =
                    (first..sizes.len()).map(|own| error(own).unwrap_or_else(|| Decimal::of_exact(&0.into(), 1)));
                (first, if let Basis::Samples(_) = basis { Basis::Samples(errors.collect()) } else { basis })
            },
        );
        Ok(Some(Reached { values: (0..sizes.len()).map(|own| at(own, false)).collect(), estimated }))
    }

    fn equations(&mut self) -> Outcome<Vec<Equation>> {
        only_means("equations")
    }

    fn expansion(&mut self, measure: Measure, terms: usize, digits: usize) -> Outcome<Expansion> {
        require_mean(measure)?;
        let found = self.expanded(measure, terms, SPARE_TERMS[0], digits)?;
        let is_short = found
            .classes
            .iter()
            .any(|class| !class.complete && class.terms.as_ref().is_some_and(|own| own.len() < terms));
        let has_parts = self
            .parts
            .iter()
            .flat_map(|part| part.study.expansions.values().flatten())
            .all(|(_, own)| !own.classes.is_empty());
        if self.parts.len() > 1 && has_parts && (is_short || found.classes.is_empty()) {
            let longer = self.expanded(measure, terms, SPARE_TERMS[1], digits)?;
            let found = if longer.classes.is_empty() { found } else { longer };
            let exact = if found.classes.is_empty() { self.by_formulas(measure, terms, digits)? } else { None };
            return Ok(exact.unwrap_or(found));
        }
        Ok(found)
    }

    fn formula(&mut self, measure: Measure) -> Outcome<Option<OwnFormula>> {
        require_mean(measure)?;
        let (mut formulas, mut from, mut status) = (Vec::new(), 0, Status::Derived);
        for part in &mut self.parts {
            part.study.require_numbers()?;
            let Some(measure) = part.measure(measure) else {
                return Ok(Some((None, Status::Undecided("it is known only size by size, from the whole law".into()))));
            };
            let own = part.study.in_n(measure)?;
            let Some((formula, first)) = own.formula else { return Ok(Some((None, own.status))) };
            formulas.push(formula);
            (from, status) = (from.max(first), if own.status == Status::Derived { status } else { own.status });
        }
        let formula = written(&self.formula, &formulas);
        let is_defined = |n: &u64| {
            let part =
                |at: usize| formulas[at].evaluate(128, &[("n", &Real::integer(*n as i64, 128))]).map(Number::Ball);
            value(&self.formula, &part, 128).is_some_and(|own| own.real(128).is_finite())
        };
        let from = (from..from + WATCHED)
            .rfind(|n| !is_defined(n))
            .filter(|last| last + 2 < from + WATCHED)
            .map_or(from, |last| last + 1);
        Ok(Some((Some((formula, from)), status)))
    }

    fn holonomic(&mut self, _: Measure) -> Outcome<Option<Holonomic>> {
        only_means("recurrence")
    }

    fn law(&mut self, _: usize) -> Outcome<Vec<(Rational, Rational)>> {
        only_means("law")
    }

    fn bytes(&self) -> usize {
        self.parts.iter().map(|part| part.study.bytes()).sum()
    }
}
