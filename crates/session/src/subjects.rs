//! What a subject turns out to be.

use crate::routes::{ExtremalRoute, FormulaRoute, ProgramRoute, rationals};
use crate::study::{Study, Topic};
use crate::{Outcome, Session};
use luo_formulas::{Mark, Source, Translation, guess_equation};
use luo_parser::syntax::{Body, Expr, ExprForm, Gf, NUMBERS, Name, SERIES_FUNCTIONS, Subject};
use luo_parser::{Diagnostic, Kind};
use luo_program::{Checker, Key, Settings, Target};
use luo_recurrences::Sequence;
use luo_sampling::Language;
use std::collections::{BTreeSet, HashMap};

/// A topic, and what was learnt in reading it.
struct Reading {
    topic: Topic,
    labelled: bool,
    consulted: BTreeSet<Key>,
    pole: Option<Diagnostic>,
    conjecture: Option<(String, u64)>,
}

impl From<Topic> for Reading {
    fn from(topic: Topic) -> Self {
        Self { topic, labelled: false, consulted: BTreeSet::new(), pole: None, conjecture: None }
    }
}

impl Reading {
    /// `topic` makes one of the system and its root.
    fn of(translation: Translation, topic: impl FnOnce(luo_system::System, luo_system::Id) -> Topic) -> Self {
        let Translation { system, root, pole, consulted, conjectures, .. } = translation;
        let conjecture = (!conjectures.is_empty()).then(|| (conjectures.join("; "), 0));
        Self { consulted, pole, conjecture, ..topic(system, root).into() }
    }
}

fn named(name: &Name) -> Expr {
    Expr { value: ExprForm::Name(name.value.clone()), span: name.span }
}

impl Session {
    pub(crate) fn meaning(&self, name: &str) -> Option<&Body> {
        self.state.definitions.get(&Key::Meaning(name.into())).map(|declaration| &declaration.body)
    }

    fn formula(&self, source: Source) -> Outcome<Reading> {
        let translation = source.translate(0, &self.budget)?;
        let route = translation.length.map(|_| FormulaRoute::new(source, false, translation.horizon, &self.budget));
        Ok(Reading::of(translation, |system, root| {
            route.map_or(Topic::Formula(system, root), |route| Topic::Routed(Box::new(route)))
        }))
    }

    /// The second variable stays a letter if the formula is regular where that is 1. Otherwise it is given values.
    fn marked(&self, source: Source) -> Outcome<Reading> {
        let is_usable = |found: &Translation| {
            found.length.is_none() && found.system.clone().marker_derivative(found.root, str::to_string).is_some()
        };
        match (Source { mark: Mark::Free, ..source.clone() }).translate(0, &self.budget) {
            Ok(found) if is_usable(&found) => {
                Ok(Reading::of(found, |system, root| Topic::Marked(system, root, source.into())))
            }
            _ => {
                let found = Source { mark: Mark::Value(11.into()), ..source.clone() }.translate(0, &self.budget)?;
                let route = FormulaRoute::new(source, true, found.horizon, &self.budget);
                Ok(Reading::of(found, |_, _| Topic::Routed(Box::new(route))))
            }
        }
    }

    /// First terms that fit no recurrence may fit an equation.
    fn sequence(&self, formula: &Expr, name: &str, settings: &Settings) -> Outcome<Reading> {
        let mut sequence = Sequence::read(&self.state.definitions, settings, formula, "n", &self.budget)?;
        let (consulted, listed) = (sequence.consulted.clone(), sequence.listed());
        if let Some((count, false)) = listed
            && let Some(terms) = rationals(sequence.values(&Vec::from_iter(0..count as u64))?)
            && let Some((found, labelled)) = guess_equation(name, &terms, &self.budget)?
        {
            let reason = format!(
                "the equation of {name} was guessed from its {count} terms, of which some were left to test it"
            );
            return Ok(Reading {
                labelled,
                consulted,
                conjecture: Some((reason, count as u64)),
                ..Reading::of(found, Topic::Formula)
            });
        }
        let conjecture =
            sequence.conjecture.clone().map(|reason| (reason, listed.map_or(0, |(count, _)| count as u64)));
        Ok(Reading { consulted, conjecture, ..Topic::Routed(Box::new(sequence)).into() })
    }

    /// `None` unless the subject is a `gf`, a `seq` or a formula.
    fn mathematics(&self, subject: &Subject, settings: &Settings) -> Outcome<Option<Reading>> {
        let source = |formula: Expr| Source::of(formula, self.state.definitions.clone(), settings.clone());
        let is_free = |name: &str| self.meaning(name).is_none() && !settings.contains_key(name);
        let reading = match subject {
            Subject::Named(name) => match self.meaning(&name.value) {
                Some(Body::Formula(_)) => self.formula(source(named(name))),
                Some(Body::Sequence(_)) => self.sequence(&named(name), &name.value, settings),
                None if name.value == "n" => self.sequence(&named(name), "n", settings),
                _ => return Ok(None),
            },
            Subject::Formula { value, variable: None, text }
                if value.mentions("n") && is_free("n") && !value.mentions("z") =>
            {
                self.sequence(value, text, settings).map(|mut reading| {
                    reading.consulted.insert(Key::Meaning("n".into()));
                    reading
                })
            }
            Subject::Formula { value: value @ Expr { value: ExprForm::Name(name), .. }, .. }
                if matches!(self.meaning(name), Some(Body::Sequence(_))) =>
            {
                self.sequence(value, name, settings)
            }
            Subject::Formula { value, variable, .. } => {
                // With no z, a lone unknown letter is the variable.
                let is_letter =
                    |name: &Name| name.value.chars().count() == 1 && !NUMBERS.contains(&name.value.as_str());
                let is_function = |name: &Name| SERIES_FUNCTIONS.contains(&name.value.as_str());
                let mut letters = Vec::from_iter(value.names().into_iter().map(|(name, _)| name));
                letters.retain(|name| is_letter(name) && is_free(&name.value) && !is_function(name));
                letters.dedup_by(|a, b| a.value == b.value);
                let lone = letters.pop().filter(|own| {
                    letters.is_empty() && !value.mentions("z") && !["x", "t"].contains(&own.value.as_str())
                });
                self.formula(Source { variable: variable.clone().or(lone), ..source(value.clone()) })
            }
            Subject::Mark { mark, of } => match self.meaning(&of.value) {
                Some(Body::Formula(Gf::Solved(head, _))) if head.get(1).is_some_and(|own| own.value == mark.value) => {
                    self.marked(source(named(of)))
                }
                Some(Body::Formula(_)) => {
                    let message = format!("`{}` is not the second variable of `{}`", mark.value, of.value);
                    Err(Diagnostic::new(Kind::Name, message)
                        .at(mark.span)
                        .help(format!("a head names it: `gf {}(z, {}) = …`", of.value, mark.value)))
                }
                _ => return Ok(None),
            },
            Subject::Rejection(_) | Subject::Summary(..) | Subject::Joined(..) => return Ok(None),
        };
        reading.map(Some)
    }

    /// A fresh study, with its program checked. A procedure takes the calculus unless that has refused it.
    pub(crate) fn checked(
        &self,
        subject: &Subject,
        settings: &Settings,
        mut refusal: Option<Diagnostic>,
    ) -> Outcome<Study> {
        if let Some((combination, consulted)) = self.combination(subject, settings)? {
            let studies = || combination.parts.iter().map(|part| &part.study);
            let (premises, warnings): (Vec<_>, _) = (
                studies().flat_map(|own| own.premises.clone()).collect(),
                studies().flat_map(|own| own.warnings.clone()).collect(),
            );
            let conjecture = studies().find_map(|own| own.conjecture.clone());
            let reading = Reading { consulted, conjecture, ..Topic::Routed(Box::new(combination)).into() };
            let study =
                self.studied(subject.to_string(), reading, Checker::new(&self.state.definitions, settings), settings);
            return Ok(Study { premises: [premises, study.premises].concat(), warnings, ..study });
        }
        let (mut checker, mut procedure, is_fallback) =
            (Checker::new(&self.state.definitions, settings), None, refusal.is_some());
        let reading = match self.mathematics(subject, settings)? {
            Some(reading) => reading,
            None => {
                let target = match checker.target(subject) {
                    Err(error) if error.kind == Kind::Unsupported => {
                        (refusal, checker) = (Some(error), Checker::general(&self.state.definitions, settings));
                        checker.target(subject)?
                    }
                    other => other?,
                };
                procedure = if let Target::Quantity(id) = target { Some(id) } else { None };
                let topic = match (subject, target, refusal) {
                    (Subject::Rejection(_), Target::Type(of), _) => {
                        Topic::Rejection(of, Language::new(&checker.program, of, &self.budget)?.into())
                    }
                    (_, Target::Type(of), _) => Topic::Type(of),
                    (_, Target::Quantity(id), None) if checker.program.has_extremes() => {
                        Topic::Routed(Box::new(ExtremalRoute::new(checker.program.clone(), id, &self.budget)))
                    }
                    (_, Target::Quantity(id), None) => Topic::Quantity(id),
                    (_, Target::Quantity(id), Some(refusal)) => {
                        Topic::Routed(Box::new(ProgramRoute::new(checker.program.clone(), id, refusal, &self.budget)))
                    }
                };
                Reading { labelled: checker.program.is_labelled(target), ..topic.into() }
            }
        };
        Ok(Study { procedure, is_fallback, ..self.studied(subject.to_string(), reading, checker, settings) })
    }

    /// The study of a formula in n, or of a constant one.
    pub(crate) fn general_term(&self, formula: &Expr, settings: &Settings) -> Outcome<Study> {
        let text = self.sources.text(formula.span);
        let reading = self.sequence(formula, text, settings)?;
        Ok(self.studied(text.into(), reading, Checker::new(&self.state.definitions, settings), settings))
    }

    fn studied(&self, name: String, reading: Reading, checker: Checker, settings: &Settings) -> Study {
        let Reading { topic, labelled, consulted, pole, conjecture } = reading;
        let premises =
            checker.consulted.into_iter().chain(consulted).map(|key| (self.state.inputs.get(&key).copied(), key));
        let warnings = [checker.warnings, self.real_draws(&checker.program)].concat();
        Study {
            name,
            labelled,
            premises: premises.collect(),
            program: checker.program,
            topic,
            budget: self.budget.clone(),
            parts: HashMap::new(),
            expansions: HashMap::new(),
            pole,
            conjecture,
            settings: settings.clone(),
            procedure: None,
            refusals: Default::default(),
            is_fallback: false,
            warnings,
            digits: None,
        }
    }
}
