//! Whether the procedures terminate, and whether the translation does.
//!
//! This is algorithm C of Zimmermann's thesis, on components in place of procedures: a cycle of calls along which
//! no part of the input is certainly removed.

use crate::term::Factor;
use crate::translator::{Translated, Translator};
use luo_parser::{Diagnostic, Kind};
use luo_system::Id;

/// How much larger than the program a component may be before its growth is taken to be endless.
const SLACK: usize = 60;

impl Translator<'_> {
    fn non_terminating(&self, cycle: &[usize]) -> Diagnostic {
        let mut procedures: Vec<_> = cycle.iter().filter_map(|&state| self.states[state].within).collect();
        procedures.dedup();
        if procedures.len() > 1 && procedures.first() == procedures.last() {
            procedures.pop();
        }
        let names: Vec<&str> =
            procedures.iter().chain(procedures.first()).map(|&p| self.program.procedures[p].name.as_str()).collect();
        let Some(&first) = procedures.first() else { return self.entangled_labels() };
        let message =
            format!("`{}` can call itself with no part of its input removed: {}", names[0], names.join(" -> "));
        Diagnostic::new(Kind::NonTerminating, message).at(self.program.procedures[first].span)
    }

    pub(crate) fn check_termination(&self) -> Translated<()> {
        let rests: Vec<Id> = self.states.iter().flat_map(|state| &state.idle_steps).map(|step| step.1).collect();
        let valuations = self.system.valuations(&rests);
        let steps = |state: usize| -> Vec<usize> {
            self.states[state]
                .idle_steps
                .iter()
                .filter(|step| valuations[step.1.index()] == Some(0))
                .map(|step| step.0)
                .collect()
        };
        for group in luo_system::components(self.states.len(), steps) {
            let mut path = vec![group[0]];
            while let Some(next) =
                steps(path[path.len() - 1]).into_iter().find(|next| group.binary_search(next).is_ok())
            {
                if let Some(seen) = path.iter().position(|&state| state == next) {
                    return Err(self.non_terminating(&path[seen..]));
                }
                path.push(next);
            }
        }
        Ok(())
    }

    /// Stops a translation whose components keep growing or multiplying.
    pub(crate) fn check_growth(&self, newest: usize) -> Translated<()> {
        let state = &self.states[newest];
        let factors = &state.component.factors;
        let widest = (0..self.program.types.count()).map(|of| self.program.types.children(of).len()).max().unwrap_or(0);
        let bound = SLACK + self.program.code.len() + 4 * widest;
        let extent = |factor: &Factor| match factor {
            Factor::Share(_, more) => 1 + luo_numbers::index(*more),
            other => 1 + other.bulk(),
        };
        if factors.iter().map(extent).sum::<usize>()
            + state.component.holes.iter().map(|hole| hole.copies.ilog2() as usize * 4).sum::<usize>()
            > bound
        {
            let name = state.within.map_or("this", |procedure| &self.program.procedures[procedure].name);
            let count = |test: fn(&&Factor) -> bool| factors.iter().filter(test).count();
            return Err(
                if state.idle_depth > bound / 8 && factors.len() == 1 && state.component.holes.len() < bound / 16 + 2 {
                    self.non_terminating(&[newest])
                } else if count(|factor| matches!(factor, Factor::Before(..) | Factor::Size(..))) > factors.len() / 2 {
                    self.entangled_labels()
                } else if factors.len() > bound / 8 {
                    self.refusal(Kind::Unsupported, format!("the calls of `{name}` on the same parts pile up without end"))
                    .help("luo has equations for products of results on different parts, and tests that follow one path together")
                } else {
                    self.refusal(
                        Kind::Unsupported,
                        format!("the arguments of `{name}` take ever larger shapes, so no finite system describes it"),
                    )
                    .help(
                        "luo has equations for calls on parts of the input, and on products of parts that do not accumulate",
                    )
                },
            );
        }
        if self.states.len() > self.request.max_states {
            let message = format!(
                "the tests of this program split its inputs into more than {} cases; `--max-states` allows more",
                self.request.max_states
            );
            return Err(self.refusal(Kind::Limit, message));
        }
        Ok(())
    }
}
