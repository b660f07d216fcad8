//! Reads a formula that names types, procedures or sequences as a combination of them.

use crate::combination::{Combination, Part, Taken};
use crate::measure::Measure;
use crate::study::Study;
use crate::{Outcome, Session};
use luo_asymptotics::Arithmetic;
use luo_parser::syntax::{
    Body, Expr, ExprForm, NUMBERS, Name, Operator, SERIES_FUNCTIONS, Subject, Summary, TERM_FUNCTIONS,
};
use luo_parser::{Diagnostic, Kind};
use luo_program::{Checker, Key, Settings};
use luo_recurrences::Sequence;
use malachite::Rational;
use std::collections::BTreeSet;

/// A part is tried at this size, to learn whether the calculus takes it.
const TRIED: u64 = 3;
const MAX_PARTS: usize = 40;
const MAX_EXPONENT: u32 = 100;

struct Reader<'a> {
    session: &'a Session,
    settings: &'a Settings,
    parts: Vec<Part>,
    /// What its bounds and exponents have read.
    consulted: BTreeSet<Key>,
}

fn binary(operator: Operator, left: Arithmetic, right: Arithmetic) -> Option<Arithmetic> {
    Some(match operator {
        Operator::Add => Arithmetic::Sum([left, right].into()),
        Operator::Subtract => Arithmetic::Sum([left, Arithmetic::Negative(right.into())].into()),
        Operator::Multiply => Arithmetic::Product([left, right].into()),
        Operator::Divide => Arithmetic::Product([left, Arithmetic::Power(right.into(), (-1).into())].into()),
        _ => return None,
    })
}

fn root(of: Arithmetic) -> Arithmetic {
    Arithmetic::Power(of.into(), Rational::from_signeds(1, 2))
}

impl Reader<'_> {
    /// The subject that a piece of a formula is, if it is one.
    fn named(&self, expr: &Expr) -> Option<Subject> {
        let name = |expr: &Expr| {
            if let ExprForm::Name(own) = &expr.value {
                Some(Name { value: own.clone(), span: expr.span })
            } else {
                None
            }
        };
        let is_built_in = |word: &str| TERM_FUNCTIONS.contains(&word) || SERIES_FUNCTIONS.contains(&word);
        match &expr.value {
            ExprForm::Name(own) if self.settings.contains_key(own) || ["n", "z"].contains(&own.as_str()) => None,
            ExprForm::Name(own) => match self.session.meaning(own)? {
                Body::Type(_) | Body::Procedure(_) if !NUMBERS.contains(&own.as_str()) => {
                    name(expr).map(Subject::Named)
                }
                Body::Sequence(_) => name(expr).map(Subject::Named),
                _ => None,
            },
            ExprForm::Apply(word, arguments) => {
                match (word.value.as_str(), self.session.meaning(&word.value), &arguments[..]) {
                    ("in", _, [mark, of]) => Some(Subject::Mark { mark: name(mark)?, of: name(of)? }),
                    (own, Some(Body::Type(_) | Body::Procedure(_)), [size])
                        if !is_built_in(own) && own != "z" && own != "n" =>
                    {
                        name(size).filter(|size| size.value == "n").map(|_| Subject::Named(word.clone()))
                    }
                    (own, None, [of]) => Some(Subject::Summary(Summary::named(own)?, self.named(of)?.into())),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// The subject of `mean(…)` or `count(…)`, and what is taken of it.
    fn measured(&self, expr: &Expr) -> Option<(Subject, Taken)> {
        let ExprForm::Apply(word, arguments) = &expr.value else { return None };
        match (word.value.as_str(), self.session.meaning(&word.value), &arguments[..]) {
            ("mean", None, [of]) => Some((self.named(of)?, Taken::Mean)),
            ("count", None, [of]) => {
                Some((self.named(of).filter(|of| !matches!(of, Subject::Summary(..)))?, Taken::Total))
            }
            _ => None,
        }
    }

    fn has_part(&self, expr: &Expr) -> bool {
        let is_index = |own: &Expr| matches!(own.value, ExprForm::Range(..));
        self.named(expr).is_some()
            || (!expr.children().into_iter().any(is_index) && expr.children().into_iter().any(|own| self.has_part(own)))
    }

    fn push(&mut self, study: impl Fn(Option<Diagnostic>) -> Outcome<Study>, taken: Taken) -> Outcome<Arithmetic> {
        if self.parts.len() == MAX_PARTS {
            return Err(Diagnostic::new(Kind::Limit, format!("a formula may combine at most {MAX_PARTS} parts")));
        }
        let mut part = Part { study: study(None)?, taken };
        if !matches!(part.taken, Taken::Usual | Taken::Mean | Taken::Total) {
            part.study.require_quantity()?;
        }
        if part.study.procedure.is_some() {
            let refusal =
                part.numbers(Measure::Moment(1), &[TRIED], false).err().filter(|error| part.study.is_refusal(error));
            part.study = if refusal.is_some() { study(refusal)? } else { part.study };
        }
        self.parts.push(part);
        Ok(Arithmetic::Part(self.parts.len() - 1))
    }

    /// `plain` is what is taken of a subject that does not say.
    fn subject(&mut self, subject: &Subject, plain: Taken) -> Outcome<Arithmetic> {
        let (session, settings) = (self.session, self.settings);
        let (of, taken) = match subject {
            Subject::Joined(operator, both) => {
                let [left, right] = [self.subject(&both[0], Taken::Usual)?, self.subject(&both[1], Taken::Usual)?];
                return Ok(binary(*operator, left, right).expect("`compare` subtracts or divides"));
            }
            Subject::Formula { value, .. } if self.has_part(value) => {
                let is_factor = |name: &str| name == "n" || matches!(session.meaning(name), Some(Body::Constant(_)));
                return self.formula(&value.with_products(&mut |name| !is_factor(name)));
            }
            Subject::Summary(summary, of) => (
                &**of,
                match summary {
                    Summary::Variance | Summary::Deviation => Taken::Variance,
                    Summary::Worst => Taken::Worst,
                    Summary::Best => Taken::Best,
                    Summary::Probability(sign, (bound, _)) => {
                        let bound = Sequence::read(&session.state.definitions, settings, bound, "n", &session.budget)?;
                        self.consulted.extend(bound.consulted.iter().cloned());
                        Taken::Probability(*sign, bound.into())
                    }
                },
            ),
            _ => (subject, plain),
        };
        let part =
            self.push(|refusal| session.checked(of, settings, refusal), taken).map_err(|error| error.at(of.span()))?;
        Ok(if let Subject::Summary(Summary::Deviation, _) = subject { root(part) } else { part })
    }

    fn formula(&mut self, expr: &Expr) -> Outcome<Arithmetic> {
        let (session, settings) = (self.session, self.settings);
        if let Some((subject, taken)) = self.measured(expr).or_else(|| Some((self.named(expr)?, Taken::Usual))) {
            return self.subject(&subject, taken);
        } else if !self.has_part(expr) {
            return self.push(|_| session.general_term(expr, settings), Taken::Usual);
        }
        let refused = |message: &str| Diagnostic::new(Kind::Unsupported, message).at(expr.span);
        let others =
            || refused("means combine by + - * /, `sqrt` and constant powers").help("each is taken at the same size n");
        match &expr.value {
            ExprForm::Negate(of) => Ok(Arithmetic::Negative(self.formula(of)?.into())),
            ExprForm::Apply(word, of) if word.value == "sqrt" && of.len() == 1 => self.formula(&of[0]).map(root),
            ExprForm::Binary(Operator::Power, base, exponent) => {
                let mut checker = Checker::new(&session.state.definitions, settings);
                let exponent = checker.constant(exponent).map_err(|_| others())?;
                self.consulted.extend(checker.consulted);
                if *exponent.numerator_ref() > MAX_EXPONENT || *exponent.denominator_ref() > MAX_EXPONENT {
                    return Err(Diagnostic {
                        kind: Kind::Limit,
                        ..refused(&format!("the exponent of a mean may be at most {MAX_EXPONENT}"))
                    });
                }
                Ok(Arithmetic::Power(self.formula(base)?.into(), exponent))
            }
            ExprForm::Binary(operator, left, right) => {
                binary(*operator, self.formula(left)?, self.formula(right)?).ok_or_else(others)
            }
            _ => Err(others()),
        }
    }
}

impl Session {
    /// `None` unless the subject is made of others. With it come the names that were read outside its parts.
    pub(crate) fn combination(
        &self,
        subject: &Subject,
        settings: &Settings,
    ) -> Outcome<Option<(Combination, BTreeSet<Key>)>> {
        let mut reader = Reader { session: self, settings, parts: Vec::new(), consulted: BTreeSet::new() };
        match subject {
            Subject::Formula { value, variable: None, .. }
                if !matches!(value.value, ExprForm::Name(_)) && reader.has_part(value) => {}
            Subject::Summary(..) | Subject::Joined(..) => {}
            _ => return Ok(None),
        }
        let alone = if let Subject::Formula { value, .. } = subject { reader.named(value) } else { None };
        let subject = alone.as_ref().unwrap_or(subject);
        let formula = reader.subject(subject, Taken::Usual)?;
        let is_plain = |part: &Part| matches!(part.taken, Taken::Usual);
        let (unit, parts) = (reader.parts[0].study.unit(), reader.parts);
        let title = match subject {
            Subject::Summary(Summary::Probability(_, (_, test)), of) => ("probability".into(), format!("{of} {test}")),
            Subject::Summary(Summary::Variance, of) => (format!("variance of the {unit}"), of.to_string()),
            Subject::Summary(Summary::Deviation, of) => (format!("standard deviation of the {unit}"), of.to_string()),
            Subject::Summary(summary, of) => (format!("{} {unit}", summary.word()), of.to_string()),
            Subject::Joined(Operator::Divide, _) => ("ratio".into(), subject.to_string()),
            _ => (if parts.iter().all(is_plain) { "" } else { "value" }.into(), subject.to_string()),
        };
        Ok(Some((Combination { formula, parts, title, budget: self.budget.clone() }, reader.consulted)))
    }
}
