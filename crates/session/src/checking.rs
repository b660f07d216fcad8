//! `check`, and the early warning that a faulty declaration gets.

use crate::answer::{Routing, Soundness, Verdict};
use crate::nearby::nearby;
use crate::study::Study;
use crate::{Outcome, Session};
use luo_equations::Pricing;
use luo_parser::syntax::{Body, Declaration, Gf, Subject};
use luo_parser::{Diagnostic, Kind};
use luo_program::{Checker, Settings};

/// A declaration is translated at once only if that is this cheap.
const EARLY_STATES: usize = 100;

/// Sizes examined past the least one for the period.
const WINDOW: usize = 512;

/// The values of a sequence that `check` looks at, and that a declaration does; and their part of the time limit.
const SEEN: usize = 100;
const SEEN_EARLY: usize = 12;
const SEEN_SHARE: usize = 2000;
/// Values that multiply have very many thresholds, and a translation has no forecast.
const SEEN_BY_THRESHOLDS: usize = 5;
/// So many characters of the text at fault are shown.
const QUOTED: usize = 50;

impl Study {
    /// Computes the values up to a size, or as far as that is quick or they are given. Gives the size reached.
    fn values_to(&mut self, last: usize) -> Outcome<usize> {
        let (budget, measure) = (self.budget.clone(), self.usual_statistic().into());
        let (_share, start) = (budget.share(SEEN_SHARE), self.start() as usize);
        for n in start..=last {
            let mut value = |n: usize| self.route().expect("it has a route").numbers(measure, &[n as u64], Some(16));
            match value(n) {
                // A term that is given outright, as 1/n is, need not have a value at 0 or 1.
                Err(error) if n < 2 && matches!(error.kind, Kind::IllFounded | Kind::Runtime) && value(2).is_ok() => {}
                Err(error) if n > start && matches!(error.kind, Kind::Limit | Kind::Unsupported) => return Ok(n - 1),
                other => drop(other?),
            }
        }
        Ok(last)
    }

    /// Whether questions can ask about it at a size.
    pub(crate) fn has_inputs(&self) -> bool {
        self.procedure.is_none_or(|procedure| crate::routes::require_inputs(&self.program, procedure).is_ok())
    }

    /// With why the better routes do not take it.
    fn soundness(&mut self) -> Outcome<(Soundness, Vec<Diagnostic>)> {
        let Some(facts) = self.route().map(|route| route.facts()) else {
            return Ok((self.soundness_of_system()?, Vec::new()));
        };
        let (least, has_inputs) = (facts.start as usize, self.has_inputs());
        let seen = match self.routing() {
            Some(Routing::Calculus) => SEEN_BY_THRESHOLDS,
            Some(_) => SEEN_EARLY,
            None => SEEN,
        } + least;
        let last = if self.conjecture.is_none() && has_inputs { self.values_to(seen)? } else { seen };
        let found = Soundness {
            is_type: !facts.is_quantity,
            is_sequence: true,
            labelled: self.labelled,
            least_size: has_inputs.then_some(facts.start),
            period: 1,
            observed_to: has_inputs.then_some(last as u64),
            route: self.routing().filter(|_| has_inputs),
            nearby: self
                .procedure
                .filter(|_| has_inputs && self.routing() == Some(Routing::Running))
                .and_then(|own| nearby(&self.program, own)),
            obstacles: Vec::new(),
        };
        Ok((found, self.route().filter(|_| has_inputs).map_or(Ok(Vec::new()), |route| route.obstacles())?))
    }

    fn soundness_of_system(&mut self) -> Outcome<Soundness> {
        let (budget, is_type, labelled) = (self.budget.clone(), self.is_type(), self.labelled);
        let part = &mut self.parts(1)?[0];
        let floor = luo_numbers::index(part.system.valuations(&part.roots[..1])[part.roots[0].index()].unwrap_or(0));
        let least = match part.table.valuation(0, &budget)? {
            None if floor > 0 => part.table.support(0, floor + WINDOW, &budget)?.first().copied(),
            found => found,
        };
        let length = 2 * least.unwrap_or(0) + WINDOW;
        let support = part.table.support(0, length, &budget)?;
        let period = luo_system::period(&support);
        // More sizes can only lower the period, and the structure of the equations bounds it from below.
        let is_proved = period == 1
            || (period > 0 && part.system.residues(&part.roots[..1], period)[part.roots[0].index()].len() == 1);
        let observed_to = (!is_proved).then_some(length as u64 - 1);
        Ok(Soundness {
            is_type,
            is_sequence: false,
            labelled,
            least_size: least.map(|n| n as u64),
            period: period as u64,
            observed_to,
            route: self.routing(),
            nearby: None,
            obstacles: Vec::new(),
        })
    }
}

impl Session {
    fn soundness(&mut self, subject: &Subject, settings: &Settings) -> Outcome<Soundness> {
        let (found, obstacles) = self.about(subject, settings, Study::soundness)?;
        let quoted = |obstacle: Diagnostic| {
            let text = obstacle.span.map_or("", |span| self.sources.text(span));
            let line: String = text.lines().next().unwrap_or_default().trim_end().chars().take(QUOTED).collect();
            (obstacle.message, if line.len() < text.len() { line + " …" } else { line })
        };
        Ok(Soundness { obstacles: obstacles.into_iter().map(quoted).collect(), ..found })
    }

    /// One subject, which fails if it is faulty; or every type and procedure, each with its own verdict.
    pub(crate) fn verdicts(&mut self, subject: Option<&Subject>, settings: &Settings) -> Outcome<Vec<Verdict>> {
        if let Some(subject) = subject {
            return Ok(vec![Verdict { name: subject.to_string(), finding: Ok(self.soundness(subject, settings)?) }]);
        }
        let is_plain_atom = |body: &Body| matches!(body, Body::Type(of) if matches!(of.value, luo_parser::syntax::TypeForm::Atom { .. }));
        let subjects = subjects(&self.state.definitions.in_order(), |body| {
            matches!(body, Body::Type(_) | Body::Procedure(_) | Body::Sequence(_)) && !is_plain_atom(body)
        });
        let verdict = |subject: Subject| match self.soundness(&subject, settings) {
            Err(error) if error.kind == Kind::Interrupted => Err(error),
            finding => Ok(Verdict { name: subject.to_string(), finding }),
        };
        subjects.into_iter().map(verdict).collect()
    }

    /// What is wrong with a declaration, other than names that are yet to come.
    pub(crate) fn early_fault(&self, declaration: &Declaration) -> Option<Diagnostic> {
        let settings = Settings::new();
        let fault = match &declaration.body {
            Body::Constant(value) => Checker::new(&self.state.definitions, &settings).constant(value).err()?,
            Body::Type(_) | Body::Formula(_) => {
                match self.checked(&Subject::Named(declaration.name.clone()), &settings, None) {
                    Ok(study) => study.pole?,
                    // It may have values only where its second variable is not 1.
                    Err(_) if matches!(&declaration.body, Body::Formula(Gf::Solved(head, _)) if head.len() == 2) => {
                        let Body::Formula(Gf::Solved(head, _)) = &declaration.body else { return None };
                        self.checked(
                            &Subject::Mark { mark: head[1].clone(), of: declaration.name.clone() },
                            &settings,
                            None,
                        )
                        .err()?
                    }
                    Err(fault) => fault,
                }
            }
            Body::Sequence(_) => {
                let study = self.checked(&Subject::Named(declaration.name.clone()), &settings, None);
                study
                    .and_then(|mut study| {
                        let last = study.start() as usize + SEEN_EARLY;
                        study.values_to(last)
                    })
                    .err()
                    .filter(|fault| fault.kind != Kind::Limit)?
            }
            Body::Procedure(_) => match self.checked(&Subject::Named(declaration.name.clone()), &settings, None) {
                Ok(study) if study.routing() != Some(Routing::Calculus) || study.program.has_extremes() => return None,
                Ok(study) => study
                    .equations(Pricing::Symbolic, 1, None, EARLY_STATES)
                    .err()
                    .filter(|fault| !study.is_refusal(fault))?,
                Err(fault) => fault,
            },
            Body::Enum(_) | Body::Measure(_) => return None,
        };
        Some(fault.at(declaration.name.span)).filter(|fault| !matches!(fault.kind, Kind::Name | Kind::Interrupted))
    }
}

/// The declared names whose bodies pass a test.
pub(crate) fn subjects(declarations: &[&Declaration], test: impl Fn(&Body) -> bool) -> Vec<Subject> {
    declarations
        .iter()
        .filter(|declaration| test(&declaration.body))
        .map(|declaration| Subject::Named(declaration.name.clone()))
        .collect()
}
