//! The chance of a `flip`: a constant, or the share of some parts in the size of others, as a random node has.

use crate::evaluate::{Blocked, Run};
use crate::reduce::{Step, measured};
use crate::shape::{Environment, HoleId, Shape, lookup};
use crate::term::{Factor, Term};
use crate::translator::Translator;
use luo_program::{ExprId, Op};
use luo_system::Id;
use malachite::Rational;

impl Translator<'_> {
    /// A sum of sizes and a natural number, as the constant and the holes that it adds up.
    fn sizes(&self, term: &Term, id: ExprId, environment: &Environment) -> Option<(u64, Vec<HoleId>)> {
        let (terms, constant) = self.combination(&[(1, id)]);
        let part = |(c, leaf): (Rational, ExprId)| match self.program.code[leaf].op {
            Op::Size(part) if c == 1 => Some(lookup(environment, part).shape.clone()),
            _ => None,
        };
        let (known, holes) = measured(term, &terms.into_iter().map(part).collect::<Option<Vec<Shape>>>()?);
        Some((u64::try_from(&(constant + Rational::from(known))).ok()?, holes))
    }

    /// The chance that the flip gives the outcome wanted.
    pub(crate) fn chance(&mut self, term: &Term, id: ExprId, wanted: bool, environment: &Environment) -> Run<Step> {
        if let Some(chance) = self.number(id, &[]) {
            return Ok(self.constant(if wanted { chance } else { Rational::from(1) - chance }));
        }
        let sides = self.program.code[id].op.children();
        let refusal =
            || Blocked::Refused("this chance is not plainly the share of some parts in a size that is not 0".into());
        let [above, below] = [0, 1].map(|side| self.sizes(term, sides[side], environment).ok_or_else(refusal));
        let ((known, own), (whole, holes)) = (above?, below?);
        let mut others = holes.clone();
        for hole in &own {
            others.remove(others.iter().position(|other| other == hole).ok_or_else(refusal)?);
        }
        let least = |holes: &[HoleId]| {
            holes.iter().map(|hole| self.least_size(&term.holes[hole])).fold(whole, u64::saturating_add)
        };
        if least(&holes) == 0 || least(&others) < known {
            return Err(refusal());
        }
        let (constant, parts) =
            if wanted { (Rational::from(known), own) } else { (Rational::from(whole) - Rational::from(known), others) };
        let over = Factor::OverSize(holes.into_iter().map(Shape::Hole).collect(), whole);
        let sizes = parts.into_iter().map(|hole| (Id::ONE, vec![Factor::Size(Shape::Hole(hole), 0), over.clone()]));
        Ok(Step::Into(sizes.chain([(self.system.constant(constant), vec![over.clone()])]).collect()))
    }
}
