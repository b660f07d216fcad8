//! Every object of a size, from the definitions alone.

use crate::object::{Object, canonical, respects};
use crate::shared::deeper;
use luo_numbers::Budget;
use luo_parser::{Diagnostic, Kind};
use luo_program::{Collection, Type, TypeId, Types, labels_needed};
use std::collections::HashMap;
use std::rc::Rc;

type Listed<T> = Result<T, Diagnostic>;

pub struct Lister<'a> {
    types: &'a Types,
    budget: &'a Budget,
    known: HashMap<(TypeId, u64), Rc<[Object]>>,
    surveys: HashMap<TypeId, Survey>,
    /// How many more arrangements may be tried.
    allowance: u64,
}

/// The sizes below `next` at which a type has objects, so that the others are tried only once.
struct Survey {
    sizes: Vec<u64>,
    next: u64,
}

/// What the parts chosen so far leave to the others.
#[derive(Clone)]
struct Remainder {
    size: u64,
    /// Empty when objects have no labels.
    labels: Vec<u32>,
}

impl<'a> Lister<'a> {
    /// `allowance` bounds the work, in arrangements of parts tried.
    pub fn new(types: &'a Types, allowance: u64, budget: &'a Budget) -> Self {
        Self { types, budget, known: HashMap::new(), surveys: HashMap::new(), allowance }
    }

    fn spend(&mut self) -> Listed<()> {
        self.allowance = self
            .allowance
            .checked_sub(1)
            .ok_or_else(|| Diagnostic::new(Kind::Limit, "there are too many objects to list"))?;
        Ok(self.budget.check()?)
    }

    fn everything(&self, places: &[TypeId], size: u64) -> Remainder {
        let is_labelled = places.iter().any(|&place| self.types.facts(place).labelled);
        Remainder { size, labels: if is_labelled { (1..=size as u32).collect() } else { Vec::new() } }
    }

    /// The objects of one size; if they are labelled, with the labels 1 to that size.
    pub fn objects(&mut self, of: TypeId, size: u64) -> Listed<Rc<[Object]>> {
        if let Some(known) = self.known.get(&(of, size)) {
            return Ok(known.clone());
        }
        // In a well-founded type an object is never made from one of the same type and size, so the search may skip it.
        self.known.insert((of, size), Rc::default());
        let (types, mut all) = (self.types, Vec::new());
        for (variant, core) in types.variants(of).iter().map(|variant| variant.core).enumerate() {
            let rest = self.everything(&[core], size);
            let mut found = Vec::new();
            match &types[core] {
                _ if size < types.facts(core).least_size => {}
                Type::Atom { size: own, .. } => {
                    all.extend((*own == size).then(|| Object::atom(variant, size, rest.labels)))
                }
                Type::Product(parts, order) => {
                    let places: Vec<_> = parts
                        .iter()
                        .enumerate()
                        .map(|(i, &part)| (part, types.facts(part).least_size.max(labels_needed(order, i))))
                        .collect();
                    self.extend_tuple(&places, rest, &mut Vec::new(), &mut found)?;
                    found.retain(|parts| respects(order, parts));
                }
                Type::Collection(..) => self.extend_collection(core, rest, &mut Vec::new(), &mut found)?,
                _ => found.extend((size == 0).then(Vec::new)),
            }
            all.extend(found.into_iter().map(|parts| Object::compound(variant, parts)));
        }
        let survey = self.survey(of);
        if survey.next == size {
            survey.sizes.extend((!all.is_empty()).then_some(size));
            survey.next += 1;
        }
        self.known.insert((of, size), all.into());
        Ok(self.known[&(of, size)].clone())
    }

    fn survey(&mut self, of: TypeId) -> &mut Survey {
        self.surveys.entry(of).or_insert_with(|| Survey { sizes: Vec::new(), next: self.types.facts(of).least_size })
    }

    /// The sizes up to `most` at which a type may have objects.
    fn sizes(&mut self, of: TypeId, most: u64) -> Vec<u64> {
        let survey = self.survey(of);
        survey.sizes.iter().copied().take_while(|&size| size <= most).chain(survey.next..=most).collect()
    }

    /// The tuples of arguments of one total size.
    pub fn tuples(&mut self, places: &[TypeId], size: u64) -> Listed<Vec<Vec<Object>>> {
        let (bounded, mut found): (Vec<_>, _) = (places.iter().map(|&place| (place, 0)).collect(), Vec::new());
        self.extend_tuple(&bounded, self.everything(places, size), &mut Vec::new(), &mut found)?;
        Ok(found)
    }

    /// Each way to take an object of this type and size from what is left, with what is then left.
    fn choices(&mut self, of: TypeId, size: u64, rest: &Remainder) -> Listed<Vec<(Object, Remainder)>> {
        let objects = deeper(|| self.objects(of, size))?;
        let mut shares: Vec<(Vec<u32>, Vec<u32>)> = vec![Default::default(); usize::from(!objects.is_empty())];
        for &label in &rest.labels {
            let with = |labels: &Vec<u32>| [labels.as_slice(), &[label]].concat();
            let both =
                shares.iter().flat_map(|(own, others)| [(with(own), others.clone()), (own.clone(), with(others))]);
            shares = both
                .filter(|(own, others)| own.len() as u64 <= size && others.len() as u64 <= rest.size - size)
                .collect();
            shares.iter().try_for_each(|_| self.spend())?;
        }
        let mut choices = Vec::new();
        for (own, labels) in shares {
            for object in objects.iter() {
                self.spend()?;
                let object = if own.is_empty() { object.clone() } else { object.relabelled(&own) };
                choices.push((object, Remainder { size: rest.size - size, labels: labels.clone() }));
            }
        }
        Ok(choices)
    }

    /// `places` gives each remaining part's type and least size.
    fn extend_tuple(
        &mut self,
        places: &[(TypeId, u64)],
        rest: Remainder,
        chosen: &mut Vec<Object>,
        found: &mut Vec<Vec<Object>>,
    ) -> Listed<()> {
        let Some((&(first, least), others)) = places.split_first() else {
            found.extend((rest.size == 0).then(|| chosen.clone()));
            return Ok(());
        };
        let Some(most) = rest.size.checked_sub(others.iter().map(|other| other.1).fold(0, u64::saturating_add)) else {
            return Ok(());
        };
        for size in least.max(if others.is_empty() { most } else { 0 })..=most {
            for (object, rest) in self.choices(first, size, &rest)? {
                chosen.push(object);
                self.extend_tuple(others, rest, chosen, found)?;
                chosen.pop();
            }
        }
        Ok(())
    }

    fn extend_collection(
        &mut self,
        core: TypeId,
        rest: Remainder,
        chosen: &mut Vec<Object>,
        found: &mut Vec<Vec<Object>>,
    ) -> Listed<()> {
        let types = self.types;
        let Type::Collection(kind, element, cards) = &types[core] else { return Ok(()) };
        let card = chosen.len() as u64;
        if rest.size == 0 && cards.contains(card) && canonical(*kind, chosen.clone()) == *chosen {
            found.push(chosen.clone());
        }
        let Some(more) = cards.preimage(card + 1, 1).least() else { return Ok(()) };
        let least = types.facts(*element).least_size;
        let Some(most) = rest.size.checked_sub(least.saturating_mul(more)) else { return Ok(()) };
        for size in self.sizes(*element, most) {
            // A canonical arrangement starts with its least element, and a set's goes on increasing.
            let floor = match kind {
                Collection::Sequence => None,
                Collection::Set | Collection::Multiset => chosen.last().cloned(),
                Collection::Cycle | Collection::Ucycle => chosen.first().cloned(),
            };
            if floor.as_ref().is_some_and(|floor| size < floor.size) {
                continue;
            }
            for (object, rest) in self.choices(*element, size, &rest)? {
                if floor.as_ref().is_none_or(|floor| object > *floor || (object == *floor && *kind != Collection::Set))
                {
                    chosen.push(object);
                    deeper(|| self.extend_collection(core, rest, chosen, found))?;
                    chosen.pop();
                }
            }
        }
        Ok(())
    }
}
