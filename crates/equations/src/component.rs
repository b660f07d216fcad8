//! The equation of a component: which rule applies to it, and the rules for sizes, calls and open loops.

use crate::reduce::Need;
use crate::shape::{Filling, Hole, HoleId, List, Operand, Shape};
use crate::term::{Component, Factor, Goal, LEVEL, Term};
use crate::translator::{Translated, Translator};
use luo_parser::{Diagnostic, Kind};
use luo_program::{Collection, Op, ProcedureId};
use luo_system::{Id, IntSet, Node};
use malachite::Rational;

impl Translator<'_> {
    pub(crate) fn define(&mut self, component: &Component) -> Translated<Id> {
        if let Some(series) = self.by_total_size(component)? {
            return Ok(series);
        }
        if let Some(series) = self.by_carried_key(component)? {
            return Ok(series);
        }
        if let Some(series) = self.by_extreme_label(component, true)? {
            return Ok(series);
        }
        let find = |test: fn(&Factor) -> bool| component.factors.iter().position(test);
        if let Some(index) = find(|factor| matches!(factor, Factor::SizeIn(holes, _) if holes.len() > 1)) {
            return self.by_size_of_one_part(component, index);
        }
        let call = self.main_call(component).map(|(index, _)| index);
        if find(|factor| matches!(factor, Factor::Before(..))).is_some() {
            // A call on a whole product takes it apart, after which the order often resolves by itself.
            let is_atom = |hole: HoleId| matches!(component.holes[hole].filling, Filling::Labels(_));
            let spans_all = |call: &Factor| {
                call.bulk() > 0 && (0..component.holes.len()).all(|h| is_atom(h) || call.holes().contains(&h))
            };
            if !call.is_some_and(|index| spans_all(&component.factors[index])) {
                if let Some(series) = self.by_extreme_label(component, false)? {
                    return Ok(series);
                }
                if let Some(series) = self.in_several_variables(component)? {
                    return Ok(series);
                }
            }
        }
        if let Some(index) = call {
            return self.by_running(component, index);
        }
        if let Some(index) = find(|factor| factor.open_closure().is_some()) {
            return self.by_choosing_an_element(component, index);
        }
        match component.holes.as_slice() {
            _ if find(|f| matches!(f, Factor::SizeUpTo(..) | Factor::OverSize(..))).is_some() => {
                Err(self.refusal(Kind::Unsupported, "this depends on the sizes of parts that overlap"))
            }
            [Hole { filling: Filling::List(list), .. }] if find(|f| matches!(f, Factor::Before(..))).is_none() => {
                self.collection(list, &component.factors)
            }
            _ => Err(self.entangled_labels()),
        }
    }

    /// The call to run next: the one furthest behind the others, so that they stay in step.
    pub(crate) fn main_call(&self, component: &Component) -> Option<(usize, ProcedureId)> {
        let calls = component.factors.iter().enumerate().filter_map(|(index, factor)| match factor {
            Factor::Call(goal, procedure, _) => Some(((factor.bulk(), factor.holes().len(), *goal), index, *procedure)),
            _ => None,
        });
        calls.max().map(|(_, index, procedure)| (index, procedure))
    }

    /// A factor that depends only on the size of the whole acts on the series coefficient by coefficient.
    fn by_total_size(&mut self, component: &Component) -> Translated<Option<Id>> {
        let holes = &component.holes;
        let covers = |parts: &[Shape], is_spared: &dyn Fn(&Hole) -> bool| {
            let times = |id: HoleId| parts.iter().filter(|part| part.as_hole() == Some(id)).count() as u64;
            holes.iter().enumerate().all(|(id, hole)| is_spared(hole) || times(id) == hole.copies)
        };
        for (index, factor) in component.factors.iter().enumerate() {
            match factor {
                Factor::SizeIn(..) if self.keeps_sizes && self.main_call(component).is_some() => {}
                Factor::SizeUpTo(parts, threshold) if covers(parts, &|_| false) => {
                    let of = self.series(component.without(index))?;
                    return Ok(Some(self.system.add(Node::Level { of, offset: LEVEL - threshold, is_cut: true })));
                }
                Factor::OverSize(parts, more) if covers(parts, &|hole| matches!(hole.filling, Filling::Labels(_))) => {
                    let labels =
                        holes.iter().map(|hole| if let Filling::Labels(size) = hole.filling { size } else { 0 });
                    let (labels, rest) = (labels.sum::<u64>(), self.series(component.without(index))?);
                    // The divisor is the degree, less the labels, plus the constant.
                    let denominator = self.system.z(more.saturating_sub(labels));
                    let raised = self.system.product([denominator, rest]);
                    let numerator = self.system.unpoint(raised, labels.saturating_sub(*more), None);
                    let quotient = Node::Quotient { numerator, denominator };
                    return Ok(Some(if denominator == Id::ONE { numerator } else { self.system.add(quotient) }));
                }
                Factor::SizeIn(parts, set) if covers(parts, &|_| false) => {
                    let rest = self.series(component.without(index))?;
                    return Ok(Some(self.system.window(rest, set)));
                }
                Factor::SizeLaw(_, multiple) if holes.len() == 1 => {
                    let of = self.series(component.without(index))?;
                    return Ok(Some(self.system.add(Node::Dilate { of, constant: 0.into(), slope: multiple.value() })));
                }
                Factor::Size(Shape::Hole(id), less)
                    if holes.iter().filter(|hole| hole.variable == holes[*id].variable).count() == 1 =>
                {
                    let rest = self.series(component.without(index))?;
                    return Ok(Some(self.system.point(rest, *less, holes[*id].variable)));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    /// A condition on the total size of several holes, case by case on the size of the first.
    fn by_size_of_one_part(&mut self, component: &Component, index: usize) -> Translated<Id> {
        let Factor::SizeIn(holes, set) = &component.factors[index] else { unreachable!("chosen as a test of size") };
        let (first, others): (Vec<Shape>, Vec<Shape>) = holes.iter().cloned().partition(|hole| *hole == holes[0]);
        let (repeats, mut cases) = (first.len() as u64, Vec::<(Vec<u64>, IntSet)>::new());
        let threshold = set.threshold();
        for size in 0..threshold + 2 {
            self.tick(1 + luo_numbers::index(threshold) / 16)?;
            let rest = set.preimage(size * repeats, 1);
            match cases.iter_mut().rev().take(2).find(|(_, same)| *same == rest) {
                Some((sizes, _)) => sizes.push(size),
                None => cases.push((vec![size], rest)),
            }
        }
        let case = |(sizes, rest): (Vec<u64>, IntSet)| {
            let own = IntSet::from_fn(threshold, |n| {
                sizes.contains(&if n < threshold { n } else { threshold + (n - threshold) % 2 })
            });
            let mut term = component.without(index);
            term.open = vec![Factor::SizeIn(vec![holes[0].clone()], own), Factor::SizeIn(others.clone(), rest)];
            term
        };
        self.series_of_sum(cases.into_iter().map(case).collect())
    }

    /// Replaces a call by the procedure's body.
    fn by_running(&mut self, component: &Component, index: usize) -> Translated<Id> {
        let Factor::Call(goal, callee, arguments) = &component.factors[index] else { unreachable!("chosen as a call") };
        let procedure = &self.program.procedures[*callee];
        let values =
            procedure.parameters.iter().zip(arguments).map(|(&place, shape)| Operand { place, shape: shape.clone() });
        let environment = values.enumerate().collect();
        let alternatives = match goal {
            Goal::Cost(power) => self.cost_of_body(&procedure.price, procedure.body, *power, &environment),
            Goal::CostLaw(multiple) => vec![(
                self.q(multiple.value() * &procedure.price.constant),
                vec![self.evaluation(*goal, procedure.body, &environment)],
            )],
            _ => vec![(Id::ONE, vec![self.evaluation(*goal, procedure.body, &environment)])],
        };
        let term = |(coefficient, open): (Id, Vec<Factor>)| {
            let mut term = component.without(index);
            (term.coefficient, term.open) = (coefficient, open);
            term
        };
        self.series_of_sum(alternatives.into_iter().map(term).collect())
    }

    /// A loop whose body also reads other parts: the element is made a part of its own, beside the rest of the list.
    fn by_choosing_an_element(&mut self, component: &Component, index: usize) -> Translated<Id> {
        let factor = &component.factors[index];
        let (Factor::Each(Shape::Hole(id), closure, _)
        | Factor::All(Shape::Hole(id), closure, _)
        | Factor::CountIn(Shape::Hole(id), closure, _)) = factor
        else {
            unreachable!("a loop is stuck only on a hole");
        };
        let Filling::List(list) = &component.holes[*id].filling else { unreachable!("a loop runs over a list") };
        if let (Factor::Each(shape, _, goals), Op::Block(statements)) = (factor, &self.program.code[closure.body].op)
            && *goals == [Goal::Cost(1)]
            && self.program.code[closure.body].price.is_zero()
        {
            // Statement by statement, the body may read the element or the other parts, but not both.
            let terms = statements.iter().map(|&body| {
                let mut term = component.without(index);
                (term.coefficient, term.open) = self.over_all(shape, &self.narrowed(closure, body), &[1]).pop()?;
                Some(term)
            });
            return self.series_of_sum(terms.flatten().collect());
        }
        let reads_list = |other: &Factor| {
            other.open_closure().is_some_and(|c| c.outer.iter().any(|(_, v)| v.shape.holes().contains(id)))
        };
        let is_symmetric = match list.kind {
            Collection::Sequence => !component.factors.iter().any(reads_list),
            _ => self.program.types.facts(list.element).labelled,
        };
        match factor {
            Factor::Each(_, _, goals) if is_symmetric && component.holes[*id].taken == 0 => {
                let terms = self.pointed(component.without(index), *id, list, |this, element| {
                    this.applied(closure, element, goals)
                });
                self.series_of_sum(terms)
            }
            _ if list.kind == Collection::Sequence => {
                let terms = self.refine(component.to_term(), Need::Split(*id))?;
                self.series_of_sum(terms)
            }
            _ => Err(Diagnostic::new(
                Kind::Unsupported,
                format!("this reads both an element of a {} and another part", list.kind),
            )
            .at(self.program.code[closure.body].span)
            .help("luo has equations for a body that reads only the element")),
        }
    }

    /// The terms for a list with one element singled out. No factor may depend on the order of the elements.
    fn pointed(
        &mut self,
        term: Term,
        id: HoleId,
        list: &List,
        body: impl Fn(&Self, &Shape) -> Vec<Factor>,
    ) -> Vec<Term> {
        let (hole, fewer) = (term.holes[&id].clone(), list.cards.preimage(1, 1));
        let rests = match list.kind {
            Collection::Set | Collection::Multiset | Collection::Sequence => vec![(1, list.kind, fewer)],
            Collection::Cycle => vec![(1, Collection::Sequence, fewer)],
            // From three elements on, a ring opened at one of them can be read in two directions.
            Collection::Ucycle => [(1, IntSet::at_most(1)), (2, IntSet::at_least(2))]
                .map(|(n, cards)| (n, Collection::Sequence, fewer.intersect(&cards)))
                .into(),
        };
        let case = |(readings, kind, cards): (i64, Collection, IntSet)| {
            let mut term = term.clone();
            term.coefficient = self.system.constant(Rational::from_signeds(1, readings));
            if list.kind == Collection::Sequence {
                // The element may stand at any position; for `forone` that cancels the division.
                match term.stuck.iter().position(|factor| *factor == Factor::Share(Shape::Hole(id), 0)) {
                    Some(share) => drop(term.stuck.remove(share)),
                    None => term.open.push(Factor::Card(Shape::Hole(id))),
                }
            }
            let element = self.object(&mut term, &hole, list.element);
            let rest = term.add_hole(hole.part(Filling::List(List { kind, element: list.element, cards })));
            term.open.extend(body(self, &element));
            term.fill(id, &Shape::cons(element, rest));
            term
        };
        rests.into_iter().filter(|rest| !rest.2.is_empty()).map(case).collect()
    }
}
