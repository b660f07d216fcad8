//! Sends each question to what answers it, once for each choice of the values after `with`.

use crate::answer::{Answer, Basis, Content, Equations, Values};
use crate::bounds::option;
use crate::expansions::MAX_DIGITS;
use crate::measure::Measure;
use crate::plots::Choice;
use crate::study::Study;
use crate::{Outcome, Session};
use luo_equations::Pricing;
use luo_parser::syntax::{Body, Method, Question, Setting, Size, Subject, Valued};
use luo_parser::{Diagnostic, Kind};
use luo_program::{Checker, Key, Settings};
use malachite::Rational;

const MAX_CHOICES: usize = 1000;
const MAX_MOMENT: u64 = 16;

fn moment(power: &Size) -> Outcome<Measure> {
    option(Some(power), 1, MAX_MOMENT, "moment").map(|power| Measure::Moment(power as u32))
}

fn measure(what: &Valued) -> Outcome<Measure> {
    Ok(match what {
        Valued::Total => Measure::Total,
        Valued::Mean => Measure::Moment(1),
        Valued::Variance => Measure::Variance,
        Valued::Moment(power) => moment(power)?,
    })
}

impl Study {
    pub(crate) fn shown_equations(&mut self) -> Outcome<Equations> {
        if let Some(route) = self.route() {
            return Ok(Equations { labelled: false, lines: route.equations()? });
        }
        let (system, roots) = self.equations(Pricing::Symbolic, 1, None, self.budget.limits().states)?;
        Ok(Equations { labelled: self.labelled, lines: system.equations(&roots) })
    }
}

impl Session {
    fn choices(&self, with: &[Setting]) -> Outcome<Vec<Choice>> {
        let mut choices = vec![Choice { settings: Settings::new(), varied: Vec::new() }];
        for Setting { name, value, up_to, step } in with {
            let none = Settings::new();
            let mut checker = Checker::new(&self.state.definitions, &none);
            let first = checker.constant(value)?;
            let last = up_to.as_ref().map_or(Ok(first.clone()), |last| checker.constant(last))?;
            let stride = step.as_ref().map_or(Ok(1.into()), |step| checker.constant(step))?;
            if let Some(step) = step.as_ref().filter(|_| stride <= 0) {
                return Err(Diagnostic::new(Kind::Syntax, "a step must be positive").at(step.span));
            }
            let values = std::iter::successors(Some(first), |value| Some(value + &stride));
            let values: Vec<Rational> = values.take_while(|value| *value <= last).take(MAX_CHOICES + 1).collect();
            if values.is_empty() {
                return Err(Diagnostic::new(Kind::Syntax, "this range ends before it starts").at(value.span));
            }
            if values.len() * choices.len() > MAX_CHOICES {
                return Err(Diagnostic::new(
                    Kind::Limit,
                    format!("`with` may give at most {MAX_CHOICES} choices of values"),
                )
                .at(name.span));
            }
            let extended = |(choice, value): (&Choice, &Rational)| Choice {
                settings: choice.settings.clone().into_iter().chain([(name.value.clone(), value.clone())]).collect(),
                varied: choice
                    .varied
                    .iter()
                    .cloned()
                    .chain(up_to.as_ref().map(|_| (name.value.clone(), value.clone())))
                    .collect(),
            };
            choices = choices
                .iter()
                .flat_map(|choice| values.iter().map(move |value| (choice, value)))
                .map(extended)
                .collect();
        }
        Ok(choices)
    }

    /// A value that nothing could read is a misprint, and would silently leave the answer as it was.
    fn check_settings(&self, with: &[Setting]) -> Outcome<()> {
        let words = |span| self.sources.text(span).split(|c: char| !luo_parser::is_name_char(c));
        for Setting { name, .. } in with {
            let meaning =
                self.state.definitions.get(&Key::Meaning(name.value.clone())).map(|declaration| &declaration.body);
            let in_a_price = |d: &&luo_parser::syntax::Declaration| matches!(&d.body, Body::Measure(price) if words(price.span).any(|w| w == name.value));
            let is_mentioned = || self.state.inputs.values().any(|&input| words(input).any(|word| word == name.value));
            let has_price = self.state.definitions.get(&Key::Price(name.value.clone())).is_some();
            if !matches!(meaning, Some(Body::Constant(_)))
                && !self.state.definitions.in_order().iter().any(in_a_price)
                && (meaning.is_some() || has_price || !is_mentioned())
            {
                let message = format!("`{}` is neither a constant nor a symbol in a price", name.value);
                let help =
                    format!("to vary a price, make it a symbol: `measure {} : a;` and then `with a = 1`", name.value);
                let unused = Diagnostic::new(Kind::Name, message).at(name.span);
                return Err(if has_price { unused.help(help) } else { unused.suggest(&name.value, self.names()) });
            }
        }
        Ok(())
    }

    /// The answers to a question with no other clause than `with`.
    pub fn ask(&mut self, question: &Question, with: &[Setting]) -> Outcome<Vec<Answer>> {
        self.answer(question, with, None)
    }

    /// One answer for each choice of the values after `with`; a plot takes them all at once.
    pub fn answer(&mut self, question: &Question, with: &[Setting], digits: Option<&Size>) -> Outcome<Vec<Answer>> {
        self.check_settings(with)?;
        self.warn_of_thousands(question);
        self.digits = digits.map(|own| option(Some(own), 1, MAX_DIGITS, "digits")).transpose()?;
        let (choices, subjects) = (self.choices(with)?, question.subjects().len());
        let (_share, curves) = (self.budget.share(choices.len()), subjects * choices.len());
        let (plot, last) = match question {
            Question::Plot(all, sizes, look) => {
                (self.plot(all, sizes.as_ref(), look, &choices)?, sizes.as_ref().map_or(u64::MAX, |own| own.last.value))
            }
            Question::PlotDistribution(all, size, look) => (self.plot_laws(all, size, look, &choices)?, 0),
            _ => {
                let each = match question {
                    Question::InN(what, all) => {
                        all.iter().map(|own| Question::InN(what.clone(), vec![own.clone()])).collect()
                    }
                    _ => vec![question.clone()],
                };
                let pairs = choices.iter().flat_map(|choice| each.iter().map(move |question| (question, choice)));
                return pairs.map(|(question, choice)| self.one_answer(question, choice)).collect();
            }
        };
        Ok(vec![Answer {
            conjecture: self.last_conjecture(curves, last),
            route: self.last_route(curves),
            ..Content::Plot(plot).into()
        }])
    }

    fn one_answer(&mut self, question: &Question, Choice { settings, varied }: &Choice) -> Outcome<Answer> {
        let (content, studies) = (self.content(question, settings)?, question.subjects().len().max(1));
        let of_values = |all: &[Values]| {
            let guessed = all.iter().filter_map(|own| {
                if let Some((_, Basis::Formula(evidence))) = &own.estimated { Some(evidence.clone()) } else { None }
            });
            guessed
                .reduce(|a, b| format!("{a}; {b}"))
                .or_else(|| self.last_conjecture(studies, all[0].rows.last().map_or(0, |row| row.n)))
        };
        // An expansion and a formula have a status of their own.
        let conjecture = match &content {
            Content::Values(values) => of_values(std::slice::from_ref(values)),
            Content::Columns(all) => of_values(all),
            Content::Solution(_) | Content::Recurrence(_) | Content::Equations(_) | Content::Law(_) => {
                self.last_conjecture(1, u64::MAX)
            }
            _ => None,
        };
        let has_study = !matches!(question, Question::Ideals(..) | Question::Check(None) | Question::Evaluate(_));
        let has_route = has_study && !matches!(content, Content::Run { .. } | Content::Checks(_) | Content::Reports(_));
        Ok(Answer {
            conjecture,
            proviso: self.last_proviso().filter(|_| has_study),
            with: varied.clone(),
            route: self.last_route(studies).filter(|_| has_route),
            content,
        })
    }

    /// Runs a computation on the study of a subject. An error with no place of its own points at the subject.
    pub(crate) fn about<T>(
        &mut self,
        subject: &Subject,
        settings: &Settings,
        mut compute: impl FnMut(&mut Study) -> Outcome<T>,
    ) -> Outcome<T> {
        self.about_any(subject, settings, |study| study.pole.clone().map_or_else(|| compute(study), Err))
    }

    /// The same, where a formula may have a pole at 0.
    fn about_any<T>(
        &mut self,
        subject: &Subject,
        settings: &Settings,
        mut compute: impl FnMut(&mut Study) -> Outcome<T>,
    ) -> Outcome<T> {
        let mut attempt = || {
            let study = self.study(subject, settings, None)?;
            match compute(study) {
                Err(error) if study.is_refusal(&error) => compute(self.study(subject, settings, Some(error))?),
                other => other,
            }
        };
        attempt().map_err(|error| match error.kind {
            Kind::Interrupted => error,
            Kind::Unsupported if error.help.is_none() => match subject {
                Subject::Named(name) if matches!(self.meaning(&name.value), Some(Body::Procedure(_))) => {
                    error.help(format!("`mean {subject} 1..6`, `simulate {subject} 100` and `plot {subject}` work for every procedure that has inputs"))
                }
                _ => error.help("`help methods` says what luo can do with each kind of subject"),
            }
            .at(subject.span()),
            _ => error.at(subject.span()),
        })
    }

    fn content(&mut self, question: &Question, settings: &Settings) -> Outcome<Content> {
        Ok(match question {
            Question::Values(what, subjects, sizes) => {
                let measure = measure(what)?;
                let values = |subject| self.about(subject, settings, |study| study.values(measure, sizes));
                let mut all = subjects.iter().map(values).collect::<Outcome<Vec<_>>>()?;
                if all.len() == 1 { Content::Values(all.remove(0)) } else { Content::Columns(all) }
            }
            Question::InN(what, subjects) => {
                let measure = measure(what)?;
                Content::InN(self.about(&subjects[0], settings, |study| study.in_n(measure))?)
            }
            Question::Evaluate(formula) => self.evaluate(formula, settings)?,
            Question::Compare(both, sizes, look) => {
                Content::Contest(self.contest(both, sizes.as_ref(), look, settings)?.into())
            }
            Question::Distribution(subject, size, approx) => {
                Content::Law(self.about(subject, settings, |study| study.distribution(size, *approx))?)
            }
            Question::LimitLaw(subject, options) => {
                if let Some(option) = options.terms.as_ref().or(options.at.as_ref()) {
                    let help = "it takes `digits`; `plot distribution` lays it over the exact law at a size";
                    return Err(Diagnostic::new(Kind::Syntax, "a limit law takes no `terms` and no `at`")
                        .at(option.span)
                        .help(help));
                }
                let digits = crate::expansions::digits(options, self.digits)?;
                Content::LimitLaw(self.about(subject, settings, |study| study.limit_law(digits))?)
            }
            Question::Solve(subject) => Content::Solution(self.about(subject, settings, Study::solution)?),
            Question::Recurrence(subject) => Content::Recurrence(self.about(subject, settings, Study::recurrence)?),
            Question::Draw(of, how) => {
                let subject = if how.method == Some(Method::Rejection) {
                    Subject::Rejection(of.clone())
                } else {
                    Subject::Named(of.clone())
                };
                Content::Drawn(self.about(&subject, settings, |study| study.draw(how))?)
            }
            Question::Simulate(subject, how) => {
                let (simulation, doubt) = self.about(subject, settings, |study| study.simulate(how))?;
                doubt.into_iter().for_each(|doubt| self.warn(doubt.at(subject.span())));
                Content::Simulation(simulation)
            }
            Question::Ideals(forest, limit) => {
                Content::Ideals(crate::ideals::ideals(forest, limit.as_ref(), &self.budget)?)
            }
            Question::Equations(subject) => {
                Content::Equations(self.about(subject, settings, |study| study.shown_equations())?)
            }
            Question::Asympt(subject, options)
            | Question::AsymptVariance(subject, options)
            | Question::AsymptMoment(_, subject, options) => {
                let measure = match question {
                    Question::AsymptMoment(power, ..) => Some(moment(power)?),
                    Question::AsymptVariance(..) => Some(Measure::Variance),
                    _ => None,
                };
                let asymptotics = self.about_any(subject, settings, |study| match measure {
                    None => study.asymptotics(study.usual_statistic().into(), options),
                    Some(measure) => study.require_quantity().and_then(|()| study.asymptotics(measure, options)),
                })?;
                self.warn_of_late_onset(&asymptotics, subject);
                Content::Asymptotics(asymptotics)
            }
            Question::Analyze(subjects, options) => Content::Reports(self.reports(subjects, options, settings)?),
            Question::Check(subject) => Content::Checks(self.verdicts(subject.as_ref(), settings)?),
            Question::All(of, size) => {
                Content::Objects(self.about(&Subject::Named(of.clone()), settings, |study| study.all(size))?)
            }
            Question::Run(procedure, objects) => {
                self.about(&Subject::Named(procedure.clone()), settings, |study| study.run(objects))?
            }
            Question::Plot(..) | Question::PlotDistribution(..) => {
                unreachable!("a plot takes all the choices at once")
            }
        })
    }
}
