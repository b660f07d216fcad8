//! Sums, products and powers of expansions, with the error that is left.

use crate::answer::{Check, Class, Expansion, Periodic, Status, Swing};
use crate::classes::common_period;
use crate::failure::{Failure, Outcome, give_up};
use crate::form::Form;
use crate::scale::{Depth, Exponent, Monomial, Series};
use crate::sequences::{depth, settled};
use luo_notation::{Formula, Function};
use luo_numbers::{Budget, Complex, Real, Stop};
use malachite::Rational;
use std::sync::Arc;

/// A formula in some sequences, which are known by their positions.
#[derive(Clone, Debug)]
pub enum Arithmetic {
    Part(usize),
    Negative(Box<Self>),
    Sum(Box<[Self; 2]>),
    Product(Box<[Self; 2]>),
    Power(Box<Self>, Rational),
}

/// No expansion here has log log n, so this factor can mark an error term as a little o.
const LITTLE_O: Monomial = Monomial { power: Exponent::ZERO, log: Exponent::ZERO, loglog: -1 };

const ALL_CANCEL: &str = "its terms all cancel, and leave 0 or something exponentially smaller than its parts";

/// n!^factorials · growth^n · (series + swings).
#[derive(Clone)]
struct Value {
    factorials: i64,
    growth: Real,
    series: Series,
    /// Each with a factor and a monomial in place of its carrier.
    swings: Vec<(Real, Monomial, Swing)>,
}

#[derive(Debug)]
struct Scaled(Real, Arc<dyn Periodic>);

impl Periodic for Scaled {
    fn at(&self, n: u64, precision: u64) -> Real {
        &self.0 * self.1.at(n, precision)
    }
}

/// The powers of n and of log n in a product.
fn monomial(formula: &Formula, precision: u64) -> Option<Monomial> {
    Some(match formula {
        _ if !formula.mentions("n") => Monomial::ONE,
        Formula::Symbol(_) => Monomial::whole(-1),
        Formula::Apply(Function::Log, of) if matches!(**of, Formula::Symbol(_)) => Monomial::LOG,
        Formula::Product(all) => {
            all.iter().try_fold(Monomial::ONE, |own, next| Some(own.times(&monomial(next, precision)?)))?
        }
        Formula::Power(parts) if !parts[0].mentions("n") => Monomial::ONE,
        Formula::Power(parts) => {
            let (base, exponent) = (monomial(&parts[0], precision)?, Complex::from(parts[1].evaluate(precision, &[])?));
            let times = |own: &Exponent| Exponent::of(&(own.value(precision) * &exponent));
            Monomial { power: times(&base.power), log: times(&base.log), loglog: 0 }
        }
        _ => return None,
    })
}

impl Value {
    fn of(class: &Class, times_factorial: bool, depth: Depth) -> Option<Self> {
        let (terms, precision) = (class.terms.as_ref()?, depth.precision);
        let exponent = |own: &Formula| Some(Exponent::of(&own.evaluate(precision, &[])?.into()));
        let summands = terms.iter().map(|term| {
            let size =
                Monomial { power: exponent(&term.n_power)?.times(-1, 1), log: exponent(&term.log_power)?, loglog: 0 };
            Some((size, term.coefficient.with_precision(precision).into()))
        });
        let order = match class.error.as_ref().filter(|_| !class.complete) {
            Some(error) => {
                Some(monomial(error, precision)?.times(if class.is_little_o { &LITTLE_O } else { &Monomial::ONE }))
            }
            None => None,
        };
        let swing = |own: &Swing| {
            let size = monomial(&own.carrier, precision)?;
            let at = Real::integer(3, precision);
            Some((own.carrier.evaluate(precision, &[("n", &at)])? / size.at(&at.ln()).re, size, own.clone()))
        };
        Some(Self {
            factorials: times_factorial.into(),
            growth: terms.first().map_or(depth.integer(1).re, |term| term.growth.clone()),
            series: Series::new(summands.collect::<Option<Vec<_>>>()?, order),
            swings: class.swings.iter().map(swing).collect::<Option<_>>()?,
        })
    }

    fn is_zero(&self) -> bool {
        self.series.size().is_none() && self.swings.is_empty()
    }

    /// The same with its swings left to the error.
    fn steady(self) -> Self {
        let series = self.series.truncated(self.swings.iter().map(|(_, size, _)| size.clone()).min());
        Self { series, swings: Vec::new(), ..self }
    }

    fn negated(self) -> Self {
        let swings = self.swings.into_iter().map(|(factor, size, swing)| (-factor, size, swing)).collect();
        Self { series: self.series.negated(), swings, ..self }
    }

    fn plus(self, other: Self) -> Outcome<Self> {
        let gap = &self.growth - &other.growth;
        let lead = self.factorials.cmp(&other.factorials).then(gap.is_positive().cmp(&gap.is_negative()));
        let sum = match lead {
            _ if self.is_zero() => return Ok(other),
            _ if other.is_zero() || lead.is_gt() => return Ok(self),
            std::cmp::Ordering::Less => return Ok(other),
            _ => Self { series: self.series.plus(&other.series), swings: [self.swings, other.swings].concat(), ..self },
        };
        // What is left is unknown and not 0, and may outweigh whatever is added later.
        if sum.is_zero() { give_up(ALL_CANCEL) } else { Ok(sum) }
    }

    /// A swing is kept with the first term of the other factor. The rest goes to the error.
    fn times(self, other: Self) -> Self {
        let (own, other) = if self.swings.is_empty() { (other, self) } else { (self, other.steady()) };
        let (mut series, mut swings) = (own.series.times(&other.series), Vec::new());
        let first = other.series.terms().first();
        let rest = other.series.filtered(|size| first.is_none_or(|first| first.0 != *size));
        for (factor, size, swing) in own.swings {
            series = series.truncated(rest.size().map(|rest| rest.times(&size)));
            swings.extend(first.map(|(lead, c)| (factor * &c.re, size.times(lead), swing)));
        }
        Self { factorials: own.factorials + other.factorials, growth: own.growth * other.growth, series, swings }
    }

    fn power(self, exponent: &Rational, depth: Depth) -> Outcome<Self> {
        let (own, real) = (self.steady(), Real::from_rational(exponent, depth.precision));
        let Some((_, first)) = own.series.terms().first() else {
            return give_up("it takes a power of a part with no steady first term");
        };
        let Ok(factorials) = i64::try_from(&(exponent * Rational::from(own.factorials))) else {
            return give_up("it takes a root of a factorial");
        };
        let (is_negative, whole) = (first.re.is_negative(), i64::try_from(exponent).ok());
        if is_negative && whole.is_none() {
            return give_up("it takes a root of a part that is negative");
        }
        let size = if is_negative { own.series.negated() } else { own.series };
        let series = depth.exp(&depth.ln(&size)?.scaled(&real.clone().into()))?;
        let series = if is_negative && whole.is_some_and(|whole| whole % 2 != 0) { series.negated() } else { series };
        Ok(Self { factorials, growth: own.growth.pow(&real), series, swings: Vec::new() })
    }

    fn class(self, terms: usize) -> Outcome<Class> {
        if self.series.terms().is_empty() {
            let order = self.clone().steady().series.order().map(|order| Monomial { loglog: 0, ..order.clone() });
            return match order {
                Some(order) => {
                    let size = Formula::product([
                        Formula::Real(self.growth).pow(Formula::symbol("n")),
                        order.formula("n", true),
                    ]);
                    give_up(format!("its known terms cancel, and leave O({})", size.text(6)))
                }
                None => give_up(ALL_CANCEL),
            };
        }
        let form = Form::new(self.growth, Series::default(), self.series);
        let error = form.error(terms);
        let mut class = form.class(terms, error.as_ref().map(|own| Monomial { loglog: 0, ..own.clone() }));
        class.is_little_o = error.as_ref().is_some_and(|own| own.loglog < 0);
        for (factor, size, swing) in
            self.swings.into_iter().filter(|(_, size, _)| error.as_ref().is_none_or(|own| size.dominates(own)))
        {
            let position = form.series.terms().iter().position(|(own, _)| *own == size);
            let term = position.and_then(|at| class.terms.as_mut()?.get_mut(at));
            if term.and_then(|term| term.swing.replace(class.swings.len())).is_some() {
                return give_up("two swings meet in one term");
            }
            class.swings.push(Swing {
                carrier: Formula::product([
                    Formula::Real(form.growth.clone()).pow(Formula::symbol("n")),
                    size.formula("n", true),
                ]),
                amplitude: factor.abs() * swing.amplitude,
                shape: Arc::new(Scaled(factor, swing.shape)),
                ..swing
            });
        }
        Ok(class)
    }
}

impl Arithmetic {
    fn value(&self, parts: &[Value], depth: Depth) -> Outcome<Value> {
        Ok(match self {
            Self::Part(position) => parts[*position].clone(),
            Self::Negative(of) => of.value(parts, depth)?.negated(),
            Self::Sum(both) => both[0].value(parts, depth)?.plus(both[1].value(parts, depth)?)?,
            Self::Product(both) => both[0].value(parts, depth)?.times(both[1].value(parts, depth)?),
            Self::Power(of, exponent) => of.value(parts, depth)?.power(exponent, depth)?,
        })
    }
}

fn combined(formula: &Arithmetic, parts: &[Expansion], terms: usize, depth: Depth) -> Outcome<Expansion> {
    let (mut classes, mut factorials) = (Vec::<Class>::new(), 0);
    for residue in 0..common_period(parts.iter().map(|part| part.classes.len()))? {
        let own = Vec::from_iter(
            parts.iter().map(|part| (&part.classes[residue % part.classes.len()], part.times_factorial)),
        );
        if own.iter().any(|(class, _)| class.is_void) {
            classes.push(Class { is_void: true, ..Class::zero() });
            continue;
        }
        let Some(values) =
            own.iter().map(|(class, factorial)| Value::of(class, *factorial, depth)).collect::<Option<Vec<_>>>()
        else {
            return give_up("the expansion of a part is no sum of powers of n and of log n");
        };
        let value = match formula.value(&values, depth) {
            Err(Failure::TooShort) => return give_up("the known terms of a part cancel"),
            value => value?,
        };
        factorials = value.factorials;
        if !(0..=1).contains(&factorials) {
            return give_up("it grows like a power of n! other than the first");
        }
        classes.push(if values.iter().any(Value::is_zero) && value.is_zero() {
            Class::zero()
        } else {
            value.class(terms)?
        });
    }
    let checks = || parts.iter().filter_map(|part| part.check.as_ref());
    let check = Check {
        transient: checks().map(|check| check.transient).max().unwrap_or(0),
        ..Check::at(checks().map(|check| check.size).min().unwrap_or(0))
    };
    let doubtful = parts.iter().filter(|part| part.status != Status::Derived).max_by_key(|part| part.is_fitted);
    Ok(Expansion {
        status: doubtful.map_or(Status::Derived, |part| part.status.clone()),
        is_fitted: doubtful.is_some_and(|part| part.is_fitted),
        theorem: parts.iter().find_map(|part| part.theorem),
        times_factorial: factorials == 1,
        ..Expansion::derived(classes, check)
    })
}

/// The expansion of a formula, from those of its parts. None of them is undecided, and it is as sure as the least sure.
pub fn combine(
    formula: &Arithmetic,
    parts: &[Expansion],
    [terms, digits]: [usize; 2],
    budget: &Budget,
) -> Result<Expansion, Stop> {
    settled(combined(formula, parts, terms, Depth { order: terms + 6, ..depth(terms, digits, 0, budget) }))
}
