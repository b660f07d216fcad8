//! Whether types are well founded: each has an object, and finitely many of each size.
//!
//! These are algorithms A and B of Zimmermann's thesis: least sizes as a fixed point, then a search for a cycle
//! along which the size need not grow.

use super::{Checked, error};
use crate::{Collection, Type, TypeFacts, TypeId, Types, labels_needed};
use luo_parser::{Diagnostic, Kind};
use luo_system::IntSet;

/// The most alternatives that nested unions may flatten to.
const MAX_VARIANTS: u64 = 100_000;

/// Objects of size 0 are counted up to here; the translation refuses a set with as many.
const MANY: u64 = 1000;

pub(super) fn analyse(types: &mut Types) -> Checked<()> {
    let [labelled, has_plain_atoms] = check_labels(types)?;
    // A set needs distinct elements, so counts must be exact up to the largest cardinality that one insists on.
    let demands = types.all.iter().filter_map(|(definition, _)| match definition {
        Type::Collection(Collection::Set, _, cards) => cards.intersect(&IntSet::at_least(1)).least(),
        _ => None,
    });
    let enough = demands.max().unwrap_or(0).max(1) + 1;
    let objects = fixed_point(types, 0, |id, known| count(types, &labelled, id, known, enough, false));
    if let Some(empty) = (0..types.count()).find(|&id| objects[id] == 0 && matches!(types[id], Type::Named(..))) {
        return Err(no_objects(types, empty, &objects));
    }
    let empty_objects = fixed_point(types, 0, |id, known| count(types, &labelled, id, known, MANY.max(enough), true));
    let least =
        fixed_point(types, u64::MAX, |id, known| least_size(types, id, known).max(u64::from(empty_objects[id] == 0)));
    check_finite(types, &labelled, &empty_objects)?;

    let variants = fixed_point(types, 0u64, |id, known| match types[id] {
        Type::Named(..) | Type::Marked(..) | Type::Union(_) => {
            types.children(id).iter().fold(0, |n: u64, &c| n.saturating_add(known[c]))
        }
        _ => 1,
    });
    if let Some(wide) = variants.iter().position(|&count| count > MAX_VARIANTS) {
        return error(Kind::Limit, types.span(wide), format!("this has more than {MAX_VARIANTS} alternatives"));
    }
    let facts = |id: TypeId| TypeFacts {
        labelled: labelled[id],
        has_plain_atoms: has_plain_atoms[id],
        least_size: least[id],
        empty_objects: empty_objects[id],
        is_singleton: !labelled[id] && objects[id] == 1,
    };
    types.facts = (0..types.count()).map(facts).collect();
    Ok(())
}

pub(super) fn fixed_point<T: Clone + PartialEq>(types: &Types, start: T, rule: impl Fn(TypeId, &[T]) -> T) -> Vec<T> {
    let mut values = vec![start; types.count()];
    for component in luo_system::components(types.count(), |id| types.children(id).to_vec()) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &id in component.iter().rev() {
                let value = rule(id, &values);
                changed |= value != values[id];
                values[id] = value;
            }
        }
    }
    values
}

/// Which types reach a labelled atom, and which an unlabelled one of positive size. None may do both.
fn check_labels(types: &Types) -> Checked<[Vec<bool>; 2]> {
    let reaches = |wanted: fn(&Type) -> bool| {
        fixed_point(types, None, |id, known: &[Option<TypeId>]| {
            known[id].or(wanted(&types[id]).then_some(id)).or_else(|| types.children(id).iter().find_map(|&c| known[c]))
        })
    };
    let labelled = reaches(|t| matches!(t, Type::Atom { labelled: true, .. }));
    let unlabelled = reaches(|t| matches!(t, Type::Atom { labelled: false, size: 1.., .. }));
    for id in (0..types.count()).rev() {
        match (&types[id], labelled[id], unlabelled[id]) {
            (Type::Named(name, _), Some(with), Some(without)) => {
                let (with, without) = (types.describe(with), types.describe(without));
                let message = format!("`{name}` mixes the labelled atom `{with}` and the unlabelled atom `{without}`");
                return Err(Diagnostic::new(Kind::Type, message)
                    .at(types.span(id))
                    .help("use `Latom` for both, or `atom` for both"));
            }
            (Type::Product(_, order), None, _) if !order.is_empty() => {
                let message = "this product puts an order on labels, but has no labelled atom";
                return Err(Diagnostic::new(Kind::Type, message)
                    .at(types.span(id))
                    .help("declare its atoms with `Latom`"));
            }
            _ => {}
        }
    }
    Ok([labelled, unlabelled].map(|atoms| atoms.iter().map(Option::is_some).collect()))
}

/// An upper bound on the number of objects, of size 0 if `empty_only`, or `cap` if that is less.
fn count(types: &Types, labelled: &[bool], id: TypeId, known: &[u64], cap: u64, empty_only: bool) -> u64 {
    let children = types.children(id).iter().map(|&child| known[child]);
    cap.min(match &types[id] {
        Type::Empty => 1,
        Type::Atom { size, .. } => u64::from(*size == 0 || !empty_only),
        Type::Named(..) | Type::Marked(..) | Type::Union(_) => children.sum(),
        Type::Product(_, order) if empty_only && !order.is_empty() => 0,
        Type::Product(..) => children.fold(1, u64::saturating_mul),
        Type::Collection(kind, element, cards) => {
            let kinds = known[*element];
            let distinct = *kind == Collection::Set && !labelled[id];
            let with = |card: u64| match kind {
                Collection::Set if distinct => binomial(kinds, card, cap),
                Collection::Multiset if kinds > 0 => binomial(kinds + card - 1, card, cap),
                _ => kinds.saturating_pow(card.min(64) as u32).min(cap),
            };
            let last = cards.greatest().unwrap_or(cards.threshold() + 2 * cap + 2);
            let mut total = 0;
            for card in (0..=last).filter(|&card| cards.contains(card)) {
                total += with(card);
                if total >= cap || ((kinds == 0 || distinct) && card >= kinds) {
                    break;
                }
            }
            total
        }
    })
}

fn binomial(n: u64, k: u64, cap: u64) -> u64 {
    let Some(rest) = n.checked_sub(k) else { return 0 };
    (0..k.min(rest)).try_fold(1u64, |c, i| Some(c * (n - i) / (i + 1)).filter(|&c| c < cap)).unwrap_or(cap)
}

fn least_size(types: &Types, id: TypeId, known: &[u64]) -> u64 {
    match &types[id] {
        Type::Empty => 0,
        Type::Atom { size, .. } => *size,
        Type::Product(parts, order) => parts
            .iter()
            .enumerate()
            .map(|(i, &part)| known[part].max(labels_needed(order, i)))
            .fold(0, u64::saturating_add),
        Type::Collection(_, element, cards) => {
            cards.least().map_or(u64::MAX, |card| known[*element].saturating_mul(card))
        }
        _ => types.children(id).iter().map(|&child| known[child]).min().unwrap_or(u64::MAX),
    }
}

/// The names along a path, as `A -> B -> A`.
fn names(types: &Types, path: &[TypeId]) -> String {
    let named = path.iter().filter(|&&id| matches!(types[id], Type::Named(..))).map(|&id| types.describe(id));
    let names: Vec<String> = named.collect();
    names.iter().chain(names.first()).cloned().collect::<Vec<_>>().join(" -> ")
}

/// Follows `next` from `start` to a dead end, or until it returns to a type already seen; gives the path, or the cycle.
fn follow(start: TypeId, next: impl Fn(TypeId) -> Option<TypeId>) -> Result<Vec<TypeId>, Vec<TypeId>> {
    let mut path = vec![start];
    while let Some(step) = next(path[path.len() - 1]) {
        if let Some(seen) = path.iter().position(|&id| id == step) {
            return Err(path.split_off(seen));
        }
        path.push(step);
    }
    Ok(path)
}

fn first_named(types: &Types, path: &[TypeId]) -> TypeId {
    path.iter().copied().find(|&id| matches!(types[id], Type::Named(..))).unwrap_or(path[0])
}

fn no_objects(types: &Types, start: TypeId, objects: &[u64]) -> Diagnostic {
    match follow(start, |id| types.children(id).iter().copied().find(|&child| objects[child] == 0)) {
        Err(cycle) => {
            let culprit = first_named(types, &cycle);
            let message = format!(
                "`{}` has no object: each would contain another, by {}",
                types.describe(culprit),
                names(types, &cycle)
            );
            Diagnostic::new(Kind::IllFounded, message)
                .at(types.span(culprit))
                .help("give it an alternative that ends the recursion")
        }
        Ok(path) => {
            let message =
                format!("`{}` has no object: nothing meets the conditions on `card` here", types.describe(start));
            Diagnostic::new(Kind::IllFounded, message).at(types.span(path[path.len() - 1]))
        }
    }
}

fn check_finite(types: &Types, labelled: &[bool], empty_objects: &[u64]) -> Checked<()> {
    let can_be_empty = |id: TypeId| empty_objects[id] > 0;
    for id in 0..types.count() {
        let Type::Collection(kind, element, cards) = &types[id] else { continue };
        let reason = match kind {
            _ if !can_be_empty(*element) => continue,
            _ if labelled[id] && *kind != Collection::Sequence => "which no label would tell apart",
            _ if cards.is_finite() || *kind == Collection::Set => continue,
            _ => "so there are infinitely many of one size",
        };
        let owner = (0..types.count()).find(|&n| matches!(types[n], Type::Named(_, inner) if inner == id));
        let subject = owner.map_or(format!("this {kind}"), |owner| format!("the {kind} `{}`", types.describe(owner)));
        let message = format!("{subject} can hold elements of size 0, from `{}`, {reason}", types.describe(*element));
        return Err(Diagnostic::new(Kind::IllFounded, message)
            .at(types.span(id))
            .help("leave the objects of size 0 out of its elements"));
    }

    // The parts that can be as large as the whole.
    let same_size = |id: TypeId| -> Vec<TypeId> {
        match &types[id] {
            Type::Product(parts, order) => {
                let solid: Vec<usize> =
                    (0..parts.len()).filter(|&i| !can_be_empty(parts[i]) || labels_needed(order, i) > 0).collect();
                (0..parts.len()).filter(|&i| solid.iter().all(|&other| other == i)).map(|i| parts[i]).collect()
            }
            Type::Collection(_, element, cards) if !cards.contains(1) => {
                let others_can_be_empty = can_be_empty(*element) && !cards.intersect(&IntSet::at_least(1)).is_empty();
                others_can_be_empty.then_some(*element).into_iter().collect()
            }
            _ => types.children(id).to_vec(),
        }
    };
    for component in luo_system::components(types.count(), same_size) {
        if let Err(cycle) = follow(component[0], |id| same_size(id).into_iter().find(|part| component.contains(part))) {
            let culprit = first_named(types, &cycle);
            let (name, cycle) = (types.describe(culprit), names(types, &cycle));
            let message = format!("`{name}` has infinitely many objects of one size: {cycle} need not add any size");
            let help = "put an atom of positive size somewhere on this cycle";
            return Err(Diagnostic::new(Kind::IllFounded, message).at(types.span(culprit)).help(help));
        }
    }
    Ok(())
}
