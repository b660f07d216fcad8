//! `all` and `run`.

use crate::Outcome;
use crate::answer::Content;
use crate::bounds::within_reach;
use crate::measure::Measure;
use crate::study::{Study, Topic};
use crate::values::exact_value;
use luo_objects::Lister;
use luo_parser::syntax::{Object, Size};
use luo_parser::{Diagnostic, Kind};
use luo_program::{Type, TypeId};

const MAX_LISTED_SIZE: usize = 1000;

/// Arrangements that may be tried for each object that may be listed.
const EFFORT: u64 = 25;

impl Study {
    pub(crate) fn own_type(&self) -> Outcome<TypeId> {
        match self.topic {
            Topic::Type(of) => Ok(of),
            _ => {
                Err(Diagnostic::new(Kind::Type, format!("`{}` is {}, where a type is needed", self.name, self.kind())))
            }
        }
    }

    pub(crate) fn all(&mut self, size: &Size) -> Outcome<Vec<String>> {
        let (of, n) = (self.own_type()?, within_reach(size)?);
        let most = self.budget.limits().listed;
        let too_many = |message: String| {
            Diagnostic::new(Kind::Limit, message)
                .at(size.span)
                .help("`count` tells how many there are, `draw` gives some, and `--max-listed` raises the limit")
        };
        if n > MAX_LISTED_SIZE {
            return Err(
                too_many(format!("objects are listed up to size {MAX_LISTED_SIZE}")).help("`draw` gives larger ones")
            );
        }
        let types = &self.program.types;
        let is_weighted = (0..types.count()).any(|id| matches!(&types[id], Type::Atom { weight, .. } if *weight != 1));
        let count = self.number(Measure::Inputs, n)?.unwrap_or_default();
        // Weights are positive, so a total of 0 has no object behind it.
        if count == 0 {
            return Ok(Vec::new());
        }
        if count > most && !is_weighted {
            return Err(too_many(format!("there are more than {most} objects of this size")));
        }
        let types = &self.program.types;
        let objects = Lister::new(types, EFFORT.saturating_mul(most), &self.budget)
            .objects(of, n as u64)
            .map_err(|error| error.at(size.span))?;
        let write =
            |object| self.budget.check().map(|()| luo_objects::write(types, of, object)).map_err(Diagnostic::from);
        objects.iter().map(write).collect()
    }

    pub(crate) fn run(&self, written: &[Object]) -> Outcome<Content> {
        let Some(id) = self.procedure else {
            return Err(Diagnostic::new(
                Kind::Type,
                format!("`{}` is {}, where a procedure is needed", self.name, self.kind()),
            ));
        };
        let procedure = &self.program.procedures[id];
        // Several arguments may also be written as one tuple.
        let written = match written {
            [Object { value: luo_parser::syntax::ObjectForm::Tuple(parts), .. }] if procedure.sorts.len() > 1 => parts,
            _ => written,
        };
        if written.len() != procedure.sorts.len() {
            let message = format!(
                "`{}` takes {} objects, separated by commas, not {}",
                self.name,
                procedure.sorts.len(),
                written.len()
            );
            return Err(Diagnostic::new(Kind::Type, message));
        }
        let arguments = luo_objects::read_arguments(&self.program.types, procedure, written)?;
        let outcome = luo_objects::run(&self.program, id, &arguments, &self.budget)?;
        let symbols = outcome.cost.symbols.into_iter().map(|(symbol, c)| (Some(symbol), c));
        let cost = exact_value(&Vec::from_iter(std::iter::once((None, outcome.cost.constant)).chain(symbols)), None);
        Ok(Content::Run { cost, value: outcome.value })
    }
}
