//! Finds the functions that only test whether their two arguments are the same object.
//!
//! Beside the cost of another call on an argument, the result of such a function makes ever larger components, while
//! equality itself makes the two arguments one hole. The proof is by induction on the calls, which terminate: taking
//! the claim for the calls in a body, no pair of arguments may give that body another result.

use crate::shape::{Filling, Hole, Operand, Shape};
use crate::term::{Factor, Goal, Term};
use crate::translator::{Translated, Translator};
use luo_parser::Kind;
use luo_program::{ProcedureId, Returns};
use luo_system::Id;

impl Translator<'_> {
    /// For each procedure that is such a test, its result on equal arguments. This uses the translator up.
    pub(crate) fn equality_tests(mut self) -> Translated<Vec<Option<bool>>> {
        let (program, types) = (self.program, &self.program.types);
        let is_candidate =
            |&id: &ProcedureId| match (&program.procedures[id].returns, &*program.procedures[id].parameters) {
                (Returns::OneOf(values), &[a, b]) => {
                    values.len() == 2 && types.stripped(a) == types.stripped(b) && !types.facts(a).labelled
                }
                _ => false,
            };
        for result in [true, false] {
            let mut open: Vec<ProcedureId> = (0..program.procedures.len()).filter(is_candidate).collect();
            open.retain(|&id| self.on_equal[id].is_none());
            open.iter().for_each(|&id| self.on_equal[id] = Some(result));
            // Functions may call each other, so each failure puts the others in doubt again.
            let mut next = 0;
            while next < open.len() {
                match self.keeps_claim(open[next], result) {
                    Ok(true) => next += 1,
                    Err(error) if error.kind == Kind::Interrupted => return Err(error),
                    _ => {
                        self.on_equal[open.remove(next)] = None;
                        next = 0;
                    }
                }
            }
        }
        Ok(self.on_equal)
    }

    /// Weights are positive, so two sets of inputs, one inside the other, are equal if their series are.
    fn keeps_claim(&mut self, id: ProcedureId, result: bool) -> Translated<bool> {
        let procedure = &self.program.procedures[id];
        let (place, mut term) = (procedure.parameters[0], Term::one());
        let pair: [Shape; 2] = [(); 2].map(|()| self.object(&mut term, &Hole::new(Filling::Object(place)), place));
        let values = procedure.parameters.iter().zip(pair.clone()).map(|(&place, shape)| Operand { place, shape });
        let environment = values.enumerate().collect();
        let [denies, affirms] =
            [!result, result].map(|value| self.evaluation(Goal::Is(value.into()), procedure.body, &environment));
        let same = Factor::Same([place; 2], pair);
        // The last factor is reduced first.
        let mut series = |open: Vec<Factor>| self.series(Term { open, ..term.clone() });
        Ok(series(vec![denies, same.clone()])? == Id::ZERO
            && series(vec![same, affirms.clone()])? == series(vec![affirms])?)
    }
}
