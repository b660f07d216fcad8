//! Formulas in pieces, between which a line may break.

use super::{Sign, Typesetter, is_open, is_tall, needs_dot};
use crate::formula::{Discrete, Formula, Function, Operator};
use crate::layout::Level;
use luo_numbers::Decimal;

/// A number that is too long for a line breaks after so many digits.
const DIGITS_TOGETHER: usize = 10;

/// Whether a piece is narrow enough for a line.
pub type Fits<'a> = &'a dyn Fn(&str) -> bool;

fn after(lead: &str, mut pieces: Vec<String>) -> Vec<String> {
    pieces[0].insert_str(0, lead);
    pieces
}

fn before(mut pieces: Vec<String>, end: &str) -> Vec<String> {
    pieces.last_mut().into_iter().for_each(|last| *last += end);
    pieces
}

impl Typesetter<'_> {
    /// It breaks between terms, and within those that do not fit.
    pub fn pieces(&self, formula: &Formula, fits: Fits) -> Vec<String> {
        let mut pieces = Vec::new();
        for (index, (minus, term)) in formula.signed_terms().into_iter().enumerate() {
            // Most of an expansion is the bracket after its growth, so that must break too.
            let [above, below] = term.over_one_bar();
            let own = match above.split_last().filter(|_| below.is_empty()) {
                Some((sum @ Formula::Sum(_), lead @ [_, ..])) => {
                    let mut inner = self.enclosed(sum, fits);
                    let mut lead = self.broken_factors(lead, fits);
                    let joint = lead[lead.len() - 1].clone() + &inner[0];
                    if fits(&joint) {
                        (_, inner[0]) = (lead.pop(), joint);
                    }
                    [lead, inner].concat()
                }
                _ => self.broken_operand(&term, fits),
            };
            pieces.extend(after(&self.sign_of_term(index, minus), own));
        }
        pieces
    }

    /// Between brackets that may stand on different lines.
    fn enclosed(&self, formula: &Formula, fits: Fits) -> Vec<String> {
        let terms = formula.signed_terms().into_iter().enumerate();
        let terms = terms.flat_map(|(index, (minus, term))| {
            after(&self.sign_of_term(index, minus), self.broken_operand(&term, fits))
        });
        let [open, close] = [Sign::Open, Sign::Close].map(|sign| self.medium.sign(sign(is_tall(formula))));
        before(after(&open, terms.collect()), &close)
    }

    fn broken_operand(&self, formula: &Formula, fits: Fits) -> Vec<String> {
        match self.operand(formula) {
            whole if fits(&whole) => vec![whole],
            _ if formula.level() == Level::Sum => self.enclosed(formula, fits),
            whole => self.broken(formula.bare(), fits).unwrap_or_else(|| vec![whole]),
        }
    }

    fn broken_factors(&self, factors: &[Formula], fits: Fits) -> Vec<String> {
        let whole = self.factors(factors);
        if factors.is_empty() || fits(&whole) {
            return vec![whole];
        }
        let factor = |(index, factor): (usize, &Formula)| {
            let is_enclosed = is_open(factor) && index + 1 < factors.len();
            let pieces = if is_enclosed { self.enclosed(factor, fits) } else { self.broken_operand(factor, fits) };
            match factors[..index].last() {
                Some(last) if needs_dot(factor, last) => after(&self.medium.sign(Sign::Dot), pieces),
                Some(_) => after(&self.medium.sign(Sign::Thin), pieces),
                None => pieces,
            }
        };
        factors.iter().enumerate().flat_map(factor).collect()
    }

    fn broken_digits(&self, digits: &str) -> Vec<String> {
        let runs = digits.as_bytes().chunks(DIGITS_TOGETHER);
        runs.map(|run| self.medium.number(&String::from_utf8_lossy(run))).collect()
    }

    fn broken_call(&self, name: &str, arguments: &[Formula], fits: Fits) -> Vec<String> {
        let sign = |sign| self.medium.sign(sign);
        let argument = |(index, argument): (usize, &Formula)| {
            let end = if index + 1 < arguments.len() { Sign::Comma } else { Sign::Close(true) };
            before(self.pieces(argument, fits), &sign(end))
        };
        after(&(name.to_owned() + &sign(Sign::Open(true))), arguments.iter().enumerate().flat_map(argument).collect())
    }

    fn broken_power(&self, base: &Formula, exponent: &Formula, fits: Fits) -> Vec<String> {
        let raised = self.medium.scripts("", None, Some(&self.exponent(exponent)));
        if fits(&raised) {
            return before(self.enclosed(base, fits), &raised);
        }
        [self.enclosed(base, fits), after(&self.medium.words("^"), self.enclosed(exponent, fits))].concat()
    }

    /// A formula that is no sum, with a slash for its bar and with brackets for whatever else cannot break.
    fn broken(&self, formula: &Formula, fits: Fits) -> Option<Vec<String>> {
        let medium = self.medium;
        Some(match formula {
            Formula::Exact(value) if *value.denominator_ref() == 1 => self.broken_digits(&value.to_string()),
            Formula::Real(value) => {
                let (digits, exponent) = Decimal::of_ball(value, self.digits).written();
                let power = exponent.map(|exponent| self.power(&Formula::exact(10), &Formula::exact(exponent)));
                self.broken_digits(&digits).into_iter().chain(power.map(|it| medium.sign(Sign::Dot) + &it)).collect()
            }
            Formula::Power(parts) if formula.reciprocal().is_none() => self.broken_power(&parts[0], &parts[1], fits),
            Formula::Exact(_) | Formula::Product(_) | Formula::Power(_) => {
                let [mut above, below] = formula.over_one_bar();
                if below.is_empty() {
                    return Some(self.broken_factors(&above, fits));
                }
                // A sum's sign would take in the divisor.
                let open = above.pop_if(|last| is_open(last));
                let divisor = match &below[..] {
                    [only] if only.level() >= Level::Power && !is_open(only) => self.broken_operand(only, fits),
                    [only] => self.enclosed(only, fits),
                    _ => self.enclosed(&Formula::Product(below), fits),
                };
                let last = open.map(|last| after(&medium.sign(Sign::Dot), self.broken_operand(&last, fits)));
                [self.broken_factors(&above, fits), after(&medium.sign(Sign::Slash), divisor), last.unwrap_or_default()]
                    .concat()
            }
            Formula::Apply(Function::Sqrt, of) => self.broken_power(of, &Formula::fraction(1, 2), fits),
            Formula::Apply(function, _) => self.broken_call(&medium.function(*function), formula.children(), fits),
            Formula::Call(name, arguments) => self.broken_call(&self.name(name), arguments, fits),
            Formula::Discrete(Discrete::Factorial, of) => {
                before(self.enclosed(&of[0], fits), &medium.sign(Sign::Factorial))
            }
            Formula::Discrete(function, arguments) => {
                self.broken_call(&medium.letters(function.name()), arguments, fits)
            }
            Formula::Over { is_product, index, parts } => {
                after(&(self.range(*is_product, index, parts) + " "), self.broken_operand(&parts[0], fits))
            }
            Formula::Operation(operator, variable, operand) => {
                let (lead, operand, end) = self.operator(operator, variable, operand);
                let pieces = match operator {
                    Operator::Derivative | Operator::Window(_) | Operator::UpTo(..) => self.enclosed(&operand, fits),
                    _ => self.broken_operand(&operand, fits),
                };
                let end = match operator {
                    Operator::Window(_) | Operator::UpTo(..) => medium.scripts("", Some(&end), None),
                    _ => end,
                };
                before(after(&lead, pieces), &end)
            }
            Formula::Substitution(variables, parts) => {
                let values = medium.scripts("", Some(&self.values(variables, &parts[1])), None);
                before(self.enclosed(&parts[0], fits), &values)
            }
            Formula::Sum(_) | Formula::Symbol(_) | Formula::Pi | Formula::EulerGamma => return None,
        })
    }
}
