//! The values of sequences, straight from their rules. Each is computed when it is first needed, and kept.

use crate::Outcome;
use crate::book::{Book, Origin};
use crate::number::{Arithmetic, Computed, Fault, MAX_BITS, Number};
use crate::sums::Convolutions;
use crate::term::{Form, Function, Index, N, SequenceId, Term};
use crate::total::Total;
use luo_numbers::{Budget, Complex, Cost, Real};
use luo_parser::{Diagnostic, Kind, Span};
use std::collections::HashMap;
use std::sync::Arc;

/// If so many calls within each other have not halved the index, the values are computed upwards instead.
const DESCENT: usize = 32;
/// The work is forecast when so many values or terms are done, and at each doubling.
const FIRST_FORECAST: usize = 64;
/// What a kept value takes beside its digits.
const ENTRY_BYTES: f64 = 160.0;
/// Adding up fractions takes this times the bits of the sum to the power 1.3.
const JOINING_SECONDS: f64 = 1e-8;
/// Below this size, the values may well be exact.
const CONVOLVED_FROM: i64 = 32;
const INSTEAD: &str = "a smaller size, `approx` or `asympt`";

/// constant + slope · x, where x is the value that the rule in hand gives.
struct Linear {
    constant: Number,
    slope: Option<Number>,
}

impl From<Number> for Linear {
    fn from(constant: Number) -> Self {
        Self { constant, slope: None }
    }
}

/// A sum as convolutions, and the values of their factors so far.
struct Factored {
    found: Convolutions,
    factors: Vec<[Vec<Complex>; 2]>,
    /// It keeps the address that this is filed under.
    _term: Term,
}

#[derive(Default)]
struct Memo {
    values: HashMap<i64, Result<Number, Box<Diagnostic>>>,
    /// The indices being computed, the outermost first.
    open: Vec<i64>,
    /// Those below this have all been tried.
    filled: Option<i64>,
    /// What had been spent when the number of values was last a power of 2.
    spent: Cost,
}

pub(crate) struct Evaluator {
    pub(crate) book: Arc<Book>,
    pub(crate) arithmetic: Arithmetic,
    pub(crate) budget: Budget,
    /// Whether an error came from too little precision.
    pub(crate) was_imprecise: bool,
    /// The last index that the question will ask for.
    pub(crate) goal: Option<(SequenceId, i64)>,
    memos: Vec<Memo>,
    convolutions: HashMap<usize, Option<Factored>>,
    /// The irrational constants, each with the term whose address it is filed under.
    constants: HashMap<usize, (Real, Term)>,
    /// The values being computed, the outermost first.
    stack: Vec<(SequenceId, i64)>,
    spent: Cost,
}

fn is_passing(error: &Diagnostic) -> bool {
    matches!(error.kind, Kind::Limit | Kind::Interrupted)
}

impl Evaluator {
    pub(crate) fn new(book: Arc<Book>, precision: u64, is_rounding: bool, budget: &Budget) -> Self {
        Self {
            book,
            arithmetic: Arithmetic::new(precision, is_rounding),
            budget: budget.clone(),
            was_imprecise: false,
            goal: None,
            memos: Vec::new(),
            convolutions: HashMap::new(),
            constants: HashMap::new(),
            stack: Vec::new(),
            spent: Cost::default(),
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.spent.bytes as usize
    }

    fn name(&self, (id, index): (SequenceId, i64)) -> String {
        format!("`{}({index})`", self.book[id].name)
    }

    /// The value that the user would see as being computed.
    fn in_hand(&self) -> Option<(SequenceId, i64)> {
        self.stack.iter().rfind(|(id, _)| !matches!(self.book[*id].origin, Origin::Running(_))).copied()
    }

    fn fault(&self, kind: Kind, span: Span, what: &str) -> Diagnostic {
        Diagnostic::new(kind, format!("{} {what}", self.in_hand().map_or("this".into(), |value| self.name(value))))
            .at(span)
    }

    fn placed(&mut self, computed: Computed, span: Span) -> Outcome<Number> {
        match computed {
            Ok(value) => {
                self.spent.seconds += value.seconds();
                Ok(value)
            }
            Err(Fault::Undefined(what)) => Err(self.fault(Kind::IllFounded, span, &what)),
            Err(Fault::TooLarge) => {
                Err(self.fault(Kind::Limit, span, &format!("needs a number of more than {MAX_BITS} bits")))
            }
            Err(Fault::Imprecise) => {
                self.was_imprecise = true;
                Err(self.fault(
                    Kind::Unsupported,
                    span,
                    "depends on whether two irrational numbers are equal, which luo cannot tell",
                ))
            }
        }
    }

    /// A term that no rule is waiting on, with a value for each of its indices.
    pub(crate) fn term(&mut self, term: &Term, indices: &mut Vec<(Index, i64)>) -> Outcome<Number> {
        match self.linear(term, indices)? {
            Linear { constant, slope: None } => Ok(constant),
            _ => Err(self.fault(
                Kind::Unsupported,
                term.span,
                "stands on both sides of an equation that is not linear in it",
            )),
        }
    }

    fn index(&mut self, term: &Term, indices: &mut Vec<(Index, i64)>, rounding: Option<Function>) -> Outcome<i64> {
        let mut value = self.term(term, indices)?;
        if let Some(function) = rounding {
            let rounded = self.arithmetic.apply(function, vec![value]);
            value = self.placed(rounded, term.span)?;
        }
        match value.exact() {
            Some(value) if *value.denominator_ref() == 1 => i64::try_from(&value)
                .ok()
                .filter(|index| index.unsigned_abs() < 1 << 62)
                .ok_or_else(|| self.fault(Kind::Limit, term.span, "needs an index of more than 18 digits")),
            value => {
                let what = format!(
                    "needs the index {}",
                    value.map_or("of an irrational number".into(), |value| value.to_string())
                );
                Err(self
                    .fault(Kind::IllFounded, term.span, &what)
                    .help("an index must be whole; `floor` or `ceil` says how to round it"))
            }
        }
    }

    fn plus(&mut self, a: Linear, b: Linear, span: Span) -> Outcome<Linear> {
        let slope = match (a.slope, b.slope) {
            (Some(a), Some(b)) => Some(self.placed(self.arithmetic.plus(a, b), span)?),
            (a, b) => a.or(b),
        };
        Ok(Linear { constant: self.placed(self.arithmetic.plus(a.constant, b.constant), span)?, slope })
    }

    fn times(&mut self, a: Linear, b: Linear, span: Span) -> Outcome<Linear> {
        let slope = match (a.slope, b.slope) {
            (Some(_), Some(_)) => {
                return Err(self.fault(
                    Kind::Unsupported,
                    span,
                    "stands on both sides of an equation that is not linear in it",
                ));
            }
            (Some(slope), None) => Some(self.placed(self.arithmetic.times(slope, &b.constant), span)?),
            (None, Some(slope)) => Some(self.placed(self.arithmetic.times(slope, &a.constant), span)?),
            (None, None) => None,
        };
        Ok(Linear { constant: self.placed(self.arithmetic.times(a.constant, &b.constant), span)?, slope })
    }

    fn over(
        &mut self,
        is_product: bool,
        index: Index,
        [body, first, last]: &[Term; 3],
        indices: &mut Vec<(Index, i64)>,
    ) -> Outcome<Linear> {
        let (first, last) =
            (self.index(first, indices, Some(Function::Ceil))?, self.index(last, indices, Some(Function::Floor))?);
        let (mut total, mut rest) = (Total::default(), Linear::from(Number::whole(is_product.into())));
        let (before, mut earlier) = (self.spent.seconds, [0.0; 2]);
        for (done, k) in (first..=last).enumerate() {
            self.budget.check()?;
            if done >= 8 * FIRST_FORECAST && done.is_power_of_two() {
                // The work and the digits go on growing as they did over the last doubling.
                let now = [(self.spent.seconds - before).max(1e-7 * done as f64), total.bits().max(1) as f64];
                let grown = |at: usize, most: f64| {
                    let power = (now[at] / earlier[at]).log2().clamp(f64::from(at == 0), most);
                    now[at] * ((last - first) as f64 / done as f64).powf(power)
                };
                if done > 8 * FIRST_FORECAST {
                    let seconds =
                        grown(0, if is_product { 2.0 } else { 1.0 }) + JOINING_SECONDS * grown(1, 1.0).powf(1.3);
                    let what =
                        format_args!("a {} of {} terms", if is_product { "product" } else { "sum" }, last - first + 1);
                    self.budget.afford(Cost::time(seconds), what, INSTEAD)?;
                }
                earlier = now;
            }
            indices.push((index, k));
            let value = self.linear(body, indices);
            indices.pop();
            match value? {
                value if is_product => rest = self.times(rest, value, body.span)?,
                Linear { constant, slope: None } if !self.arithmetic.is_rounding => {
                    self.spent.seconds += constant.seconds();
                    total.add(constant);
                }
                value => rest = self.plus(rest, value, body.span)?,
            }
        }
        self.plus(total.value(self.arithmetic.precision).into(), rest, body.span)
    }

    /// In balls, a sum whose terms factor in k and n − k keeps its factors, and is then one dot product.
    fn by_convolution(&mut self, term: &Term, indices: &[(Index, i64)]) -> Outcome<Option<Number>> {
        let (&[(N, n @ CONVOLVED_FROM..)], true) = (indices, self.arithmetic.is_rounding) else { return Ok(None) };
        let key = Arc::as_ptr(&term.form) as usize;
        let fresh = || {
            Convolutions::of(term).map(|found| Factored {
                factors: vec![Default::default(); found.products.len()],
                found,
                _term: term.clone(),
            })
        };
        let Some(mut own) = self.convolutions.insert(key, None).unwrap_or_else(fresh) else { return Ok(None) };
        let (least, precision) = (own.found.least, self.arithmetic.precision);
        let count = (n + 1 - least[0] - least[1]).max(0) as usize;
        let mut total = || {
            let mut sum = Real::ZERO;
            for ([outer, sides @ ..], factors) in own.found.products.iter().zip(&mut own.factors) {
                for ((side, known), least) in sides.iter().zip(factors.iter_mut()).zip(least) {
                    while known.len() < count {
                        known.push(self.term(side, &mut vec![(N, least + known.len() as i64)])?.real(precision).into());
                    }
                }
                let dot = Complex::dot(factors[0][..count].iter().zip(factors[1][..count].iter().rev()), precision).re;
                sum = sum + dot * self.term(outer, &mut vec![(N, n)])?.real(precision);
                self.spent.seconds += count as f64 * (5e-8 + 2e-10 * precision as f64);
            }
            Ok(Number::Ball(sum))
        };
        match total() {
            Ok(sum) => {
                self.convolutions.insert(key, Some(own));
                Ok(Some(sum))
            }
            Err(error) if is_passing(&error) => {
                self.convolutions.remove(&key);
                Err(error)
            }
            // The sum as it stands has the last word on a fault.
            Err(_) => Ok(None),
        }
    }

    fn linear(&mut self, term: &Term, indices: &mut Vec<(Index, i64)>) -> Outcome<Linear> {
        let key = Arc::as_ptr(&term.form) as usize;
        if let Some((value, _)) = self.constants.get(&key) {
            return Ok(Number::Ball(value.clone()).into());
        }
        let computed = match &*term.form {
            Form::Number(value) => return Ok(Number::Exact(value.clone()).into()),
            Form::Constant(constant) => {
                Ok(Number::Ball(constant.evaluate(self.arithmetic.precision, &[]).expect("a constant has a value")))
            }
            Form::Index(index) => {
                return Ok(
                    Number::whole(indices.iter().rfind(|(own, _)| own == index).expect("an index is bound").1).into()
                );
            }
            Form::Sum(parts) | Form::Product(parts) => {
                let (is_product, mut all) = (matches!(*term.form, Form::Product(_)), None);
                for part in parts {
                    all = Some(match (all, self.linear(part, indices)?) {
                        (None, first) => first,
                        (Some(all), next) if is_product => self.times(all, next, term.span)?,
                        (Some(all), next) => self.plus(all, next, term.span)?,
                    });
                }
                return Ok(all.unwrap_or(Number::whole(is_product.into()).into()));
            }
            Form::Reciprocal(of) => self.term(of, indices).map(|value| self.arithmetic.recip(value))?,
            Form::Power([base, exponent]) => {
                let (base, exponent) = (self.term(base, indices)?, self.term(exponent, indices)?);
                self.arithmetic.power(base, exponent)
            }
            Form::Apply(function, arguments) => {
                let arguments =
                    arguments.iter().map(|argument| self.term(argument, indices)).collect::<Outcome<_>>()?;
                // A logarithm takes some hundred multiplications.
                if matches!(function, Function::Log | Function::Exp | Function::Sin | Function::Cos) {
                    self.spent.seconds += 2e-5 * (self.arithmetic.precision as f64 / 1024.0).powf(1.6).max(1.0);
                }
                self.arithmetic.apply(*function, arguments)
            }
            Form::Over { is_product, index, parts } => {
                if let Some(sum) = self.by_convolution(term, indices)? {
                    return Ok(sum.into());
                }
                return self.over(*is_product, *index, parts, indices);
            }
            Form::Value(id, index) => {
                let index = self.index(index, indices, None)?;
                if self.stack.last() == Some(&(*id, index)) {
                    return Ok(Linear { constant: Number::whole(0), slope: Some(Number::whole(1)) });
                }
                return self.value(*id, index, term.span).map(Linear::from);
            }
        };
        let value = self.placed(computed, term.span)?;
        if let Number::Ball(ball) = &value
            && term.is_constant()
        {
            self.constants.insert(key, (ball.clone(), term.clone()));
        }
        Ok(value.into())
    }

    fn missing(&self, value: (SequenceId, i64), span: Span) -> Diagnostic {
        let (entry, name) = (&self.book[value.0], self.name(value));
        if entry.origin == Origin::FirstTerms && value.1 >= 0 {
            let message = format!(
                "{name} is not known: no recurrence or equation fits the {} terms that are given",
                entry.given.len()
            );
            return Diagnostic::new(Kind::Unsupported, message).help("more terms may show one");
        }
        match self.in_hand() {
            Some(needy) => {
                let instead = if needy.0 == value.0 && value.1 < entry.start { self.name(needy) } else { name.clone() };
                self.fault(Kind::IllFounded, span, &format!("needs {name}, which is not given"))
                    .help(format!("give {instead} as an initial value"))
            }
            None => Diagnostic::new(Kind::IllFounded, format!("{name} is not given, and no rule gives it")).at(span),
        }
    }

    fn by_rule(&mut self, id: SequenceId, index: i64, span: Span) -> Outcome<Number> {
        let book = self.book.clone();
        if let Some(given) = book[id].given.get(&index) {
            return self.term(given, &mut Vec::new());
        }
        let Some((rule, (_, n))) = book[id].rule((0, index)).filter(|(_, (_, n))| *n >= book[id].start.min(0)) else {
            self.stack.pop();
            let missing = self.missing((id, index), span);
            self.stack.push((id, index));
            return Err(missing);
        };
        // The rule as it was typed has the last word on a fault.
        let difference = match (n >= rule.from).then(|| self.linear(&rule.reduced, &mut vec![(N, n)])) {
            Some(Ok(difference)) => difference,
            Some(Err(error)) if is_passing(&error) || matches!(book[id].origin, Origin::Running(_)) => {
                return Err(error);
            }
            _ => self.linear(&rule.left.minus(&rule.right), &mut vec![(N, n)])?,
        };
        let Some(slope) = difference.slope.filter(|slope| !slope.is(0)) else {
            let error = self.fault(Kind::IllFounded, rule.left.span, "is not determined: it drops out of its equation");
            return Err(error.help(format!("give {} as an initial value", self.name((id, index)))));
        };
        if book[id].is_mean && !slope.real(64).is_positive() {
            return Err(self.fault(Kind::NonTerminating, rule.left.span, "has no finite value"));
        }
        let factor =
            self.arithmetic.recip(slope).and_then(|inverse| self.arithmetic.times(inverse, &Number::whole(-1)));
        self.placed(factor.and_then(|factor| self.arithmetic.times(difference.constant, &factor)), rule.left.span)
    }

    /// Refuses a sequence whose values, or whose work, grow too fast for the index that is wanted.
    fn forecast(&mut self, id: SequenceId, index: i64, bits: u64) -> Outcome<()> {
        let (memo, entry) = (&self.memos[id], &self.book[id]);
        let wanted = self.goal.filter(|(own, _)| *own == id).map(|goal| goal.1);
        let Some(goal) = memo.open.first().copied().max(wanted).filter(|_| entry.is_recursive) else { return Ok(()) };
        let earlier = |back: i64| {
            memo.values.get(&(index - back)).and_then(|value| value.as_ref().ok()).map(|value| value.bits() as f64)
        };
        if let (4096.., Some(before), Some(first)) = (bits, earlier(2), earlier(4)) {
            let ratio = (bits as f64 / before).min(before / first);
            if ratio > 1.3 && bits as f64 * ratio.powf((goal - index) as f64 / 2.0) > MAX_BITS as f64 {
                let message = format!(
                    "the digits of `{}` grow exponentially, and {} would have more than {MAX_BITS} bits",
                    entry.name,
                    self.name((id, goal))
                );
                return Err(Diagnostic::new(Kind::Limit, message));
            }
        }
        let (count, passed) = (memo.values.len(), (index - entry.start + 1) as f64);
        if count.is_power_of_two() && passed <= 4.0 * count as f64 {
            let (before, ratio) =
                (std::mem::replace(&mut self.memos[id].spent, self.spent), (goal - entry.start + 1) as f64 / passed);
            // At first the logarithms in the work look like powers.
            let grown = |before: f64, now: f64| now * ratio.powf(((now / before).log2() - 0.2).clamp(1.0, 4.0));
            let cost = Cost {
                seconds: grown(before.seconds, self.spent.seconds),
                bytes: grown(before.bytes, self.spent.bytes),
            };
            if count >= FIRST_FORECAST {
                self.budget.afford(cost, format_args!("the values up to size {goal}"), INSTEAD)?;
            }
        }
        Ok(())
    }

    /// Computes the values below an index in turn. A fault among them matters only if that value is needed.
    fn fill(&mut self, id: SequenceId, index: i64, span: Span) -> Outcome<()> {
        for earlier in self.memos[id].filled.unwrap_or(self.book[id].start)..index {
            self.memos[id].filled = Some(earlier);
            match self.value(id, earlier, span) {
                Err(error) if is_passing(&error) || matches!(self.book[id].origin, Origin::Running(_)) => {
                    return Err(error);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// `span` is the place that asks for it.
    pub(crate) fn value(&mut self, id: SequenceId, index: i64, span: Span) -> Outcome<Number> {
        self.memos.resize_with(self.book.entries.len(), Memo::default);
        if let Some(known) = self.memos[id].values.get(&index) {
            return known.clone().map_err(|error| *error);
        }
        self.budget.check()?;
        let (entry, open) = (&self.book[id], &self.memos[id].open);
        match (entry.origin, open.last()) {
            (Origin::Running(empty), _) if index < entry.start => return Ok(Number::whole(empty)),
            _ if index < entry.start => return Err(self.missing((id, index), span)),
            _ if open.contains(&index) => {
                return Err(self.fault(
                    Kind::IllFounded,
                    span,
                    &format!("needs {}, which needs it in turn", self.name((id, index))),
                ));
            }
            (_, Some(&last)) if index > last && !entry.given.contains_key(&index) => {
                return Err(self.fault(
                    Kind::IllFounded,
                    span,
                    &format!("needs {}, which comes later", self.name((id, index))),
                ));
            }
            _ => {}
        }
        let is_slow = open
            .len()
            .checked_sub(DESCENT)
            .is_some_and(|earlier| 2 * (index - entry.start) > open[earlier] - entry.start);
        let is_running = matches!(entry.origin, Origin::Running(_));
        if is_slow && self.memos[id].filled.is_none_or(|filled| filled < index) {
            self.fill(id, index, span)?;
        }
        self.memos[id].open.push(index);
        self.stack.push((id, index));
        let mut value = self.by_rule(id, index, span);
        self.stack.pop();
        if let Ok(bits) = value.as_ref().map(Number::bits) {
            self.spent.bytes += ENTRY_BYTES + bits as f64 / 8.0;
            value = self.forecast(id, index, bits).and(value);
        }
        self.memos[id].open.pop();
        if !value.as_ref().is_err_and(|error| is_passing(error) || is_running) {
            self.memos[id].values.insert(index, value.clone().map_err(Box::new));
        }
        value
    }
}
