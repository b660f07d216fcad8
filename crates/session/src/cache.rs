//! Keeps the latest studies while their definitions stand.

use crate::study::{Study, Topic};
use crate::{Outcome, Session};
use luo_parser::syntax::Subject;
use luo_parser::{Diagnostic, Span};
use luo_program::Settings;
use luo_series::Table;

/// The most studies that are kept, and the part of the memory limit that they may hold.
const KEPT: usize = 24;
const MEMORY_PARTS: usize = 4;

/// The most recently used comes last.
#[derive(Default)]
pub(crate) struct Cache(Vec<Study>);

impl Cache {
    /// Drops the oldest studies, to leave room for one more.
    fn make_room(&mut self, memory: usize) {
        let mut bytes = 0;
        let fits = |study: &&Study| {
            bytes += study.bytes();
            bytes <= memory / MEMORY_PARTS
        };
        let kept = self.0.iter().rev().take(KEPT - 1).take_while(fits).count();
        self.0.drain(..self.0.len() - kept);
    }
}

impl Session {
    /// Whether every definition that a study looked for still has the same text, or is still missing.
    fn stands(&self, study: &Study) -> bool {
        let text = |input: Option<Span>| input.map(|input| self.sources.text(input));
        study.premises.iter().all(|(then, key)| {
            let now = self.state.inputs.get(key).copied();
            now == *then || text(now) == text(*then)
        })
    }

    /// With a refusal of the calculus, the study that runs the procedure instead.
    pub(crate) fn study(
        &mut self,
        subject: &Subject,
        settings: &Settings,
        refusal: Option<Diagnostic>,
    ) -> Outcome<&mut Study> {
        let mut studies = std::mem::take(&mut self.cache.0);
        studies.retain(|study| self.stands(study));
        self.cache.0 = studies;
        let name = subject.to_string();
        // The same text is another series in another variable.
        if let Subject::Formula { variable: Some(_), .. } = subject {
            self.cache.0.retain(|study| study.name != name);
        }
        let mut study = match self.cache.0.iter().position(|study| {
            study.name == name && study.settings == *settings && study.is_fallback == refusal.is_some()
        }) {
            Some(position) => self.cache.0.remove(position),
            None => self.checked(subject, settings, refusal)?,
        };
        // The counter of a mark has no place but the question, and an error must point at this one.
        if let (Subject::Mark { mark, .. }, Topic::Quantity(_)) = (subject, &study.topic) {
            study.program.procedures.iter_mut().for_each(|counter| counter.span = mark.span);
        }
        study.digits = self.digits;
        study.warnings.iter().for_each(|warning| self.warn(warning.clone()));
        self.cache.make_room(self.budget.limits().memory);
        self.cache.0.push(study);
        Ok(self.cache.0.last_mut().expect("a study was just added"))
    }

    /// The proviso of the study that was used last.
    pub(crate) fn last_proviso(&self) -> Option<String> {
        self.cache.0.last()?.proviso()
    }

    /// The worst route that the last so many studies took.
    pub(crate) fn last_route(&self, studies: usize) -> Option<crate::answer::Routing> {
        self.cache.0.iter().rev().take(studies).filter_map(Study::routing).max()
    }

    /// What the last so many studies have guessed, if that matters up to a size.
    pub(crate) fn last_conjecture(&self, studies: usize, size: u64) -> Option<String> {
        let all = self.cache.0.iter().rev().take(studies).filter_map(|study| study.conjecture.as_ref());
        all.filter(|(_, given)| size >= *given).map(|(reason, _)| reason.clone()).reduce(|a, b| format!("{b}; {a}"))
    }

    /// Forgets all that was computed.
    pub fn clear_cache(&mut self) {
        self.cache = Cache::default();
    }

    /// How many coefficients of intermediate series the cached studies have computed. It shows what is reused.
    pub fn steps(&self) -> u64 {
        self.cache.0.iter().flat_map(Study::tables).map(Table::steps).sum()
    }
}
