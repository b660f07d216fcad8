//! The types as a run sees them: which variant a value is, and what it becomes at another place.

use crate::Object;
use crate::shared::deeper;
use crate::value::{ARRAY, BUILT, NO_LABEL, Tag, Value, narrowed};
use luo_program::{Collection, Pattern, Type, TypeId, Types};
use std::ops::Range;
use std::sync::OnceLock;

struct Meaning {
    place: TypeId,
    variant: usize,
    core: TypeId,
    /// The place under its names and marks.
    stripped: TypeId,
    /// What it becomes at each other type that values are passed as.
    casts: OnceLock<Box<[OnceLock<Option<Tag>>]>>,
}

pub(crate) struct Tags<'a> {
    pub(crate) types: &'a Types,
    /// By tag.
    meanings: Vec<Option<Meaning>>,
    /// By type: its tags if it is a place, and the type under its names.
    places: Vec<(Range<Tag>, TypeId)>,
}

impl<'a> Tags<'a> {
    /// Tags for these places, and for those of all parts and tails. `None` if they do not fit in three bytes.
    pub(crate) fn new(types: &'a Types, mut places: Vec<TypeId>) -> Option<Self> {
        for id in 0..types.count() {
            match &types[id] {
                Type::Product(parts, _) => places.extend(parts),
                Type::Collection(_, element, _) => places.extend([id, *element]),
                _ => {}
            }
        }
        places.sort_unstable();
        places.dedup();
        let mut tags = Self { types, meanings: vec![None, None], places: vec![(0..0, 0); types.count()] };
        for place in places {
            let (first, stripped) = (tags.meanings.len() as Tag, types.stripped(place));
            tags.meanings.extend(types.variants(place).iter().enumerate().map(|(variant, own)| {
                Some(Meaning { place, variant, core: own.core, stripped, casts: OnceLock::new() })
            }));
            tags.places[place] = (first..Some(tags.meanings.len() as Tag).filter(|end| *end < 1 << 24)?, stripped);
        }
        Some(tags)
    }

    pub(crate) fn of(&self, place: TypeId) -> Range<Tag> {
        self.places[place].0.clone()
    }

    pub(crate) fn place(&self, tag: Tag) -> TypeId {
        self.meanings[tag as usize].as_ref().expect("it is the tag of a place").place
    }

    fn meaning(&self, value: &Value) -> Option<&Meaning> {
        self.meanings[value.tag()? as usize].as_ref()
    }

    /// The atom, product or collection that a value is, if it has a type.
    pub(crate) fn core(&self, value: &Value) -> Option<&'a Type> {
        self.meaning(value).map(|own| &self.types[own.core])
    }

    pub(crate) fn is_labelled(&self, value: &Value) -> bool {
        self.meaning(value).is_none_or(|own| self.types.facts(own.place).labelled)
    }

    fn cast(&self, own: &Meaning, to: TypeId) -> Option<Tag> {
        let (tags, stripped) = &self.places[to];
        if own.stripped == *stripped {
            return Some(tags.start + own.variant as Tag);
        }
        let casts = own.casts.get_or_init(|| self.places.iter().map(|_| OnceLock::new()).collect());
        *casts[to].get_or_init(|| Some(tags.start + self.types.cast(own.place, own.variant, to)? as Tag))
    }

    /// The variants of a place that have the outward form of a value with no type.
    fn candidates(&self, value: &Value, to: TypeId) -> impl Iterator<Item = (Tag, TypeId)> {
        let (count, is_built) = (value.reversed().len(), value.tag() == Some(BUILT));
        let all = self.of(to).zip(self.types.variants(to).iter().map(|variant| variant.core));
        all.filter(move |(_, core)| match &self.types[*core] {
            Type::Collection(Collection::Sequence, ..) => true,
            Type::Empty | Type::Collection(..) => count == 0,
            Type::Product(parts, _) => is_built && parts.len() == count,
            _ => false,
        })
    }

    fn fits_core(&self, value: &Value, core: TypeId) -> bool {
        let (places, parts) = (self.types.children(core), value.reversed());
        let fits = |part: &Value, place: TypeId| deeper(|| self.fits(part, place));
        match (&self.types[core], parts.split_first()) {
            (Type::Collection(..), Some((tail, heads))) if value.tag() == Some(BUILT) => {
                heads.iter().all(|head| fits(head, places[0])) && fits(tail, core)
            }
            _ => parts.iter().rev().zip(places.iter().cycle()).all(|(part, place)| fits(part, *place)),
        }
    }

    /// Whether a value can stand as an object of a type.
    pub(crate) fn fits(&self, value: &Value, to: TypeId) -> bool {
        match self.meaning(value) {
            Some(own) => self.cast(own, to).is_some(),
            None => value.tag().is_some() && self.candidates(value, to).any(|(_, core)| self.fits_core(value, core)),
        }
    }

    /// A value that fits a type, as an object of it: for a product, the first alternative that it fits.
    pub(crate) fn typed(&self, value: Value, to: TypeId) -> Value {
        if let Some(own) = self.meaning(&value) {
            return value.tagged(self.cast(own, to).expect("it fits"));
        }
        let is_alone = self.candidates(&value, to).count() == 1;
        let found = self.candidates(&value, to).find(|(_, core)| is_alone || self.fits_core(&value, *core));
        let (tag, core) = found.expect("it fits");
        let (places, is_built, mut parts) =
            (self.types.children(core), value.tag() == Some(BUILT), value.into_reversed());
        let typed = |part: Value, place: TypeId| deeper(|| self.typed(part, place));
        if !matches!(self.types[core], Type::Collection(Collection::Sequence, ..)) {
            parts.iter_mut().rev().zip(places).for_each(|(part, place)| *part = typed(std::mem::take(part), *place));
            return Value::compound(tag, parts);
        }
        let mut parts = parts.into_iter();
        let tail = if is_built { parts.next() } else { None };
        let (tail, heads) =
            (tail.map(|tail| typed(tail, core)), parts.map(|head| typed(head, places[0])).collect::<Vec<_>>());
        match tail {
            // A tail that gets back the elements which it was cut from needs no copy.
            Some(Value::List { length, items, .. }) if items.reversed[length as usize..].starts_with(&heads) => {
                Value::List { tag: narrowed(tag), length: length + heads.len() as u32, items }
            }
            _ => {
                let mut elements = tail.map_or(Vec::new(), Value::into_reversed);
                elements.extend(heads);
                Value::list(tag, elements)
            }
        }
    }

    /// A sequence that was built as `(x, rest)` or `()`, as an array.
    pub(crate) fn listed(value: &Value) -> Option<Value> {
        let (mut heads, mut rest) = (Vec::new(), value);
        while let (Some(BUILT), Some((tail, own))) = (rest.tag(), rest.reversed().split_first()) {
            heads.extend(own.iter().rev());
            rest = tail;
        }
        let elements = rest.reversed().iter().chain(heads.into_iter().rev()).cloned();
        (matches!(rest, Value::List { .. }) || rest.tag() == Some(BUILT))
            .then(|| Value::list(ARRAY, elements.collect()))
    }

    /// Whether the two are the same number, name or object.
    pub(crate) fn are_same(&self, a: &Value, b: &Value) -> bool {
        if a.is_number() || b.is_number() {
            return a.number() == b.number();
        }
        let are_alike = |a: &Value, b: &Value| {
            let (own, others) = (a.reversed(), b.reversed());
            own.len() == others.len()
                && (std::ptr::eq(own, others) || deeper(|| own.iter().zip(others).all(|(a, b)| self.are_same(a, b))))
        };
        match (self.meaning(a), self.meaning(b)) {
            (Some(own), Some(other)) => {
                self.cast(other, own.place) == a.tag() && a.number() == b.number() && are_alike(a, b)
            }
            (Some(own), None) => self.fits(b, own.place) && self.are_same(a, &self.typed(b.clone(), own.place)),
            (None, Some(_)) => self.are_same(b, a),
            _ if a.tag().is_none() || b.tag().is_none() => a == b,
            _ => Self::listed(a).zip(Self::listed(b)).map_or_else(|| are_alike(a, b), |(a, b)| are_alike(&a, &b)),
        }
    }

    /// Whether a value matches a pattern. `bind` is given each part that the pattern names.
    pub(crate) fn matches(&self, pattern: &Pattern, value: &Value, bind: &mut impl FnMut(usize, Value)) -> bool {
        let each = |patterns: &[Pattern], bind: &mut _| {
            patterns.iter().zip(value.reversed().iter().rev()).all(|(pattern, part)| self.matches(pattern, part, bind))
        };
        let (meaning, count) = (self.meaning(value), value.reversed().len());
        match (pattern, value) {
            (Pattern::Any, _) => true,
            (Pattern::Bind(slot), _) => {
                bind(*slot, value.clone());
                true
            }
            (Pattern::Named(name), _) => {
                let variants = meaning.map_or(&[][..], |own| self.types.variants(own.place));
                meaning.is_some_and(|own| variants[own.variant].names.contains(name))
                    || (!self.of(*name).is_empty()
                        && self.fits(value, *name)
                        && variants.iter().all(|variant| !variant.names.contains(name)))
            }
            (Pattern::Empty { or_atom }, Value::Atom { size, .. }) => *or_atom && *size == 0,
            (Pattern::Empty { .. }, _) => value.tag().is_some() && count == 0,
            (Pattern::Variant(wanted, patterns), _) => {
                meaning.is_some_and(|own| own.variant == *wanted) && each(patterns, bind)
            }
            (Pattern::Tuple(patterns), Value::List { items, .. }) => {
                let Some((tail, heads)) = patterns.split_last().filter(|(_, heads)| heads.len() <= count) else {
                    return false;
                };
                let tag = narrowed(meaning.map_or(ARRAY, |own| self.of(own.core).start));
                let rest = Value::List { tag, length: (count - heads.len()) as u32, items: items.clone() };
                each(heads, bind) && self.matches(tail, &rest, bind)
            }
            (Pattern::Tuple(patterns), Value::Compound(BUILT, _)) if patterns.len() != count => {
                Self::listed(value).is_some_and(|list| self.matches(pattern, &list, bind))
            }
            (Pattern::Tuple(patterns), _) => {
                patterns.len() == count
                    && matches!(self.core(value), None | Some(Type::Product(..)))
                    && each(patterns, bind)
            }
        }
    }

    pub(crate) fn value(&self, object: &Object, place: TypeId) -> Value {
        let tag = self.of(place).start + object.variant as Tag;
        let atom = |label: u32, size: u64| Value::Atom { tag, label, size: size as u32 };
        let parts = || {
            let mut parts =
                Vec::from_iter(object.placed_parts(self.types, place).map(|(part, place)| self.value(part, place)));
            parts.reverse();
            parts
        };
        match (object.core(self.types, place), object.labels()) {
            (Type::Atom { size, .. }, [] | [_]) => atom(object.labels().first().copied().unwrap_or(NO_LABEL), *size),
            (Type::Atom { .. }, labels) => {
                Value::compound(tag, labels.iter().rev().map(|&label| atom(label, 1)).collect())
            }
            (Type::Collection(Collection::Sequence, ..), _) => Value::list(tag, deeper(parts)),
            _ => Value::compound(tag, deeper(parts)),
        }
    }

    /// A value with a type as an object, with its place; `None` if a part of it does not fit.
    pub(crate) fn object(&self, value: &Value) -> Option<(TypeId, Object)> {
        let own = self.meaning(value)?;
        let part = |(part, &place): (&Value, &TypeId)| {
            self.fits(part, place)
                .then(|| deeper(|| self.object(&self.typed(part.clone(), place))))?
                .map(|(_, object)| object)
        };
        let object = if let Type::Atom { size, .. } = self.types[own.core] {
            let keys = if value.has_memory() { value.reversed() } else { std::slice::from_ref(value) };
            Object::atom(own.variant, size, keys.iter().rev().filter_map(|key| Some(key.labels()?[0])).collect())
        } else {
            let parts = value.reversed().iter().rev().zip(self.types.children(own.core).iter().cycle());
            Object::compound(own.variant, parts.map(part).collect::<Option<_>>()?)
        };
        Some((own.place, object))
    }
}
