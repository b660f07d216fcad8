//! The recursive method of Flajolet, Zimmermann and Van Cutsem, with its own stack.

mod choice;
mod distinct;
mod labels;

use crate::count::{Addend, Counter, Tables};
use crate::grammar::{Action, Class, Node, Op};
use crate::number::Number;
use crate::{Outcome, Random};
use labels::Labels;
use luo_numbers::Budget;
use luo_objects::Object;
use luo_parser::{Diagnostic, Kind};
use luo_program::{End, Program, Type, TypeId};
use std::collections::HashMap;
use std::rc::Rc;

/// Draws tuples of one total size, each with a probability exactly in proportion to its weight.
pub struct Sampler<'a> {
    counter: Counter<'a>,
    root: Node,
    size: usize,
    is_labelled: bool,
    /// The bits of the first look at a choice.
    bits: u32,
    exact_choices: u64,
    /// By node and then by small size, the terms of a choice with their slices.
    slices: Vec<Vec<Option<choice::Slices>>>,
    /// The objects of a type and size, where they had to be listed; `None` if they are too many.
    listed: HashMap<(TypeId, usize), Option<Rc<[Object]>>>,
}

enum Task {
    Draw(Node, usize, Labels),
    /// The others work on the objects from `start` on.
    Build {
        variant: usize,
        core: TypeId,
        start: usize,
        peeled: usize,
    },
    Copy {
        times: usize,
        start: usize,
    },
    Mirror {
        start: usize,
    },
    Oppose {
        start: usize,
    },
}

#[derive(Default)]
struct Walk {
    tasks: Vec<Task>,
    objects: Vec<Object>,
    /// The positions of the parts of unfinished products, in the order that they were drawn.
    positions: Vec<usize>,
    /// The labels that unfinished products have set aside, each with its part and its end.
    peeled: Vec<(usize, End, u32)>,
}

impl<'a> Sampler<'a> {
    pub fn new(program: &'a Program, places: &[TypeId], size: u64, budget: &'a Budget) -> Outcome<Self> {
        Self::with(program, places, size, Tables::Plain, budget)
    }

    /// Builds the tables. It is an error of kind `Type` if no tuple has this size.
    pub fn with(
        program: &'a Program,
        places: &[TypeId],
        size: u64,
        tables: Tables,
        budget: &'a Budget,
    ) -> Outcome<Self> {
        let (types, size) = (&program.types, crate::within_reach(size)?);
        let attempt = |has_free_sets: bool| {
            let mut counter = Counter::new(types, size, tables, has_free_sets, budget);
            let factors: Vec<Node> = places.iter().map(|&of| counter.grammar.class(Class { of, power: 1 })).collect();
            let root = counter.grammar.product(factors);
            let count = counter.grammar.check_cards(places).and_then(|()| counter.prepare(root, size));
            (counter, root, count)
        };
        let first = Some(attempt(tables != Tables::Plain)).filter(|(counter, ..)| !counter.has_unfit_set);
        let (counter, root, count) = first.unwrap_or_else(|| attempt(false));
        if count?.is_zero() {
            let names: Vec<String> = places.iter().map(|&place| types.describe(place)).collect();
            return Err(Diagnostic::new(Kind::Type, format!("`{}` has no object of size {size}", names.join(", ")))
                .help("`coeffs` shows which sizes have objects"));
        }
        let is_labelled = places.iter().any(|&place| types.facts(place).labelled);
        Ok(Self {
            counter,
            root,
            size,
            is_labelled,
            bits: choice::BITS,
            exact_choices: 0,
            listed: HashMap::new(),
            slices: Vec::new(),
        })
    }

    /// One object for each place, in canonical form.
    pub fn draw(&mut self, random: &mut Random) -> Outcome<Vec<Object>> {
        let labels = if self.is_labelled { Labels::up_to(self.size) } else { Labels::default() };
        self.list(self.root, self.size, labels, random)
    }

    fn list(&mut self, node: Node, size: usize, labels: Labels, random: &mut Random) -> Outcome<Vec<Object>> {
        let mut walk = Walk { tasks: vec![Task::Draw(node, size, labels)], ..Walk::default() };
        while let Some(task) = walk.tasks.pop() {
            self.counter.budget.check()?;
            let objects = &mut walk.objects;
            match task {
                Task::Draw(node, size, labels) => self.expand(node, size, labels, &mut walk, random)?,
                Task::Build { variant, core, start, peeled } => {
                    let built = match &self.counter.grammar.types[core] {
                        Type::Collection(kind, ..) => Object::collection(variant, *kind, objects.split_off(start)),
                        _ => {
                            let first = walk.positions.len() - (objects.len() - start);
                            let (positions, parts) = (&mut walk.positions[first..], &mut objects[start..]);
                            for at in 0..parts.len() {
                                while positions[at] != at {
                                    parts.swap(at, positions[at]);
                                    positions.swap(at, positions[at]);
                                }
                            }
                            walk.positions.truncate(first);
                            Object::product(variant, objects.drain(start..))
                        }
                    };
                    objects.push(built);
                    walk.peeled.truncate(peeled);
                }
                Task::Copy { times, start } => {
                    let end = objects.len();
                    (1..times).for_each(|_| objects.extend_from_within(start..end));
                }
                Task::Mirror { start } => {
                    let end = objects.len();
                    objects.extend_from_within(start..);
                    objects[end..].reverse();
                }
                Task::Oppose { start } => {
                    let half = (objects.len() - start) / 2;
                    objects[start + 1..][..half].rotate_left(1);
                }
            }
        }
        Ok(walk.objects)
    }

    /// Takes one step down from a node that has an object of size n.
    fn expand(
        &mut self,
        node: Node,
        n: usize,
        mut labels: Labels,
        walk: &mut Walk,
        random: &mut Random,
    ) -> Outcome<()> {
        let start = walk.objects.len();
        let (inner, size) = match self.counter.grammar.op(node) {
            Op::Empty | Op::Undefined(_) | Op::Distinct(..) | Op::Difference(..) => return Ok(()),
            Op::Free { free, element, .. } => {
                let (drawn, sizes) = self.free(free, element, n, random)?;
                walk.objects.extend(drawn);
                walk.tasks.extend(sizes.into_iter().map(|size| Task::Draw(element, size, Labels::default())));
                return Ok(());
            }
            Op::Atom { variant, .. } => {
                walk.objects.push(Object::atom(variant, n as u64, labels.into_sorted()));
                return Ok(());
            }
            Op::Scale(_, _, inner) | Op::Point(inner) | Op::Unpoint(inner) | Op::Constant(inner) => (inner, n),
            Op::Derivative(order, inner) => (inner, n + order),
            Op::Integral(inner) => (inner, n - 1),
            Op::Copies(times, inner) => {
                walk.tasks.push(Task::Copy { times, start });
                (inner, n / times)
            }
            Op::Mirror(inner) => {
                walk.tasks.push(Task::Mirror { start });
                (inner, n / 2)
            }
            Op::Act(action, inner) => {
                walk.act(action, &mut labels);
                (inner, n)
            }
            Op::Sum(terms) if terms.len() == 1 => (terms[0], n),
            op => match self.choose_term(node, &op, n, random)? {
                Addend::Alternative(inner) => (inner, n),
                Addend::Split(a, b, size) => {
                    let first = labels.split_off(size, random);
                    walk.tasks.push(Task::Draw(b, n - size, std::mem::replace(&mut labels, first)));
                    (a, size)
                }
                Addend::Copies { times, list, .. } => {
                    walk.tasks.push(Task::Copy { times, start });
                    (list, n / times)
                }
                Addend::Largest { family, size, card, rest } => {
                    let (class, element) = self.counter.grammar.element(family);
                    walk.tasks.extend(rest.map(|rest| Task::Draw(rest, n - size * card, Labels::default())));
                    if card != 1 {
                        walk.objects.extend(self.distinct(class, element, size, card, random)?);
                        return Ok(());
                    }
                    (element, size)
                }
            },
        };
        walk.tasks.push(Task::Draw(inner, size, labels));
        Ok(())
    }
}

impl Walk {
    fn act(&mut self, action: Action, labels: &mut Labels) {
        let start = self.objects.len();
        match action {
            Action::Build { variant, core } => {
                self.tasks.push(Task::Build { variant, core, start, peeled: self.peeled.len() })
            }
            Action::Oppose => self.tasks.push(Task::Oppose { start }),
            Action::Peel { end, part } => self.peeled.extend(labels.pop(end).map(|label| (part, end, label))),
            Action::Part { index, peeled } => {
                self.positions.push(index);
                // Inner products have finished, so the latest entries are this one's.
                let own = self.peeled.iter().rev().filter(|entry| entry.0 == index).take(peeled);
                own.for_each(|&(_, end, label)| labels.push(end, label));
            }
        }
    }
}
