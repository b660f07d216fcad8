//! Patterns: which names test for a type, which bind a part, and whether a match is possible at all.

use super::reachable::is_reachable;
use super::scope::{Scope, Step, Variable};
use super::{Checked, Checker, error};
use crate::{Arm, Collection, Pattern, Type, TypeId, Variant};
use luo_parser::syntax::{self, Body, PatternForm};
use luo_parser::{Diagnostic, Kind};

impl Checker<'_> {
    pub(super) fn variants_at(&self, places: &[TypeId]) -> impl Iterator<Item = &Variant> {
        places.iter().flat_map(|&place| self.program.types.variants(place)).collect::<Vec<_>>().into_iter()
    }

    pub(super) fn describe_places(&self, places: &[TypeId]) -> String {
        places.iter().map(|&place| format!("`{}`", self.program.types.describe(place))).collect::<Vec<_>>().join(" or ")
    }

    /// The type of this name, if it can occur at one of the places.
    pub(super) fn occurring(&self, name: &str, places: &[TypeId]) -> Option<TypeId> {
        let is_it = |id: &TypeId| matches!(&self.program.types[*id], Type::Named(own, _) if own == name);
        self.variants_at(places).flat_map(|variant| variant.names.iter().copied()).find(is_it)
    }

    /// The types of the parts that a tuple of this length takes a core apart into.
    pub(super) fn parts_of(&self, core: TypeId, length: usize) -> Option<Vec<TypeId>> {
        match &self.program.types[core] {
            Type::Product(parts, _) if parts.len() == length => Some(parts.clone()),
            Type::Collection(Collection::Sequence, element, _) if length > 0 => {
                Some(std::iter::repeat_n(*element, length - 1).chain([core]).collect())
            }
            _ => None,
        }
    }

    /// Whether an object of this type could match.
    fn may_match(&self, pattern: &Pattern, place: TypeId) -> bool {
        self.program.types.variants(place).iter().any(|variant| match (pattern, &self.program.types[variant.core]) {
            (Pattern::Named(name), _) => variant.names.contains(name),
            (Pattern::Empty { or_atom }, Type::Atom { size, .. }) => *or_atom && *size == 0,
            (Pattern::Empty { .. }, core) => matches!(core, Type::Empty | Type::Collection(..)),
            (Pattern::Tuple(patterns), _) => self
                .parts_of(variant.core, patterns.len())
                .is_some_and(|parts| patterns.iter().zip(parts).all(|(pattern, part)| self.may_match(pattern, part))),
            _ => true,
        })
    }

    /// `written` holds the earlier arms and then the one with these patterns.
    pub(super) fn warn_if_unreachable(
        &mut self,
        subjects: &[Vec<TypeId>],
        earlier: &[Arm],
        patterns: &[Pattern],
        written: &[syntax::Arm],
    ) {
        let reaches = |earlier: &[Arm]| {
            let arms: Vec<&[Pattern]> = earlier.iter().map(|arm| arm.patterns.as_slice()).chain([patterns]).collect();
            is_reachable(&self.program.types, subjects, &arms)
        };
        if reaches(earlier) {
            return;
        }
        let why = if reaches(&[]) { "the arms before it take all that it matches" } else { "no input matches it" };
        let own = &written[earlier.len()];
        let mut warning = Diagnostic::new(Kind::Warning, format!("this arm is never reached: {why}"))
            .at(own.patterns.first().map_or(own.body.span, |pattern| pattern.span));
        for (arm, written) in earlier.iter().zip(written) {
            if let ([Pattern::Bind(_)], [syntax::Pattern { value: PatternForm::Name(name), .. }]) =
                (arm.patterns.as_slice(), written.patterns.as_slice())
            {
                let place = self.describe_places(&subjects[0]);
                warning = warning.help(format!("`{name}` is no alternative of {place}, so it matches anything"));
                break;
            }
        }
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// The type that a name in a pattern was probably meant to be.
    fn mistyped(&self, name: &str, places: &[TypeId]) -> Option<String> {
        let types = &self.program.types;
        let occurring: Vec<String> =
            self.variants_at(places).flat_map(|v| &v.names).map(|&id| types.describe(id)).collect();
        let Some(twin) = occurring.iter().find(|other| other.to_lowercase() == name.to_lowercase()) else {
            let near = luo_parser::nearest(name, occurring.iter().map(String::as_str));
            return near.filter(|near| near.chars().count() > 3).map(String::from);
        };
        // `tree` is a usual name for a part that is always a `Tree`, and then both readings match alike.
        let id = self.occurring(twin, places)?;
        let is_usual = name == name.to_lowercase() && self.variants_at(places).all(|v| v.names.contains(&id));
        (!is_usual).then(|| twin.clone())
    }

    /// `arm` is where the variables of the current arm start in the scope.
    pub(super) fn pattern(
        &mut self,
        pattern: &syntax::Pattern,
        places: &[TypeId],
        path: &[Step],
        scope: &mut Scope,
        arm: usize,
    ) -> Checked<Pattern> {
        let warning = |message: String| Diagnostic::new(Kind::Warning, message).at(pattern.span);
        match &pattern.value {
            PatternForm::Name(name) if name == "_" => Ok(Pattern::Any),
            // Where the type is not known, any type may occur.
            PatternForm::Name(name) if places.is_empty() && matches!(self.meaning(name), Some(Body::Type(_))) => {
                self.founded_type(&syntax::Name { value: name.clone(), span: pattern.span }).map(Pattern::Named)
            }
            PatternForm::Empty if places.is_empty() => Ok(Pattern::Empty { or_atom: false }),
            PatternForm::Tuple(parts) if places.is_empty() => parts
                .iter()
                .map(|part| self.pattern(part, places, path, scope, arm))
                .collect::<Checked<_>>()
                .map(Pattern::Tuple),
            PatternForm::Name(name) => {
                if let Some(named) = self.occurring(name, places) {
                    return Ok(Pattern::Named(named));
                }
                if scope.visible[arm..].iter().any(|&slot| scope.variables[slot].name == *name) {
                    return error(Kind::Name, pattern.span, format!("`{name}` names two parts in this pattern"));
                }
                if let Some(Body::Type(_)) = self.meaning(name) {
                    self.warn(warning(format!(
                        "the type `{name}` cannot occur here, so `{name}` names the part and matches anything"
                    )));
                } else if let Some(near) = self.mistyped(name, places) {
                    self.warn(
                        warning(format!("`{name}` names the part and matches anything"))
                            .help(format!("did you mean `{near}`?")),
                    );
                }
                Ok(Pattern::Bind(scope.bind(Variable {
                    name: name.clone(),
                    places: places.to_vec(),
                    path: path.to_vec(),
                })))
            }
            PatternForm::Empty => {
                let possible = |or_atom| places.iter().any(|&place| self.may_match(&Pattern::Empty { or_atom }, place));
                let or_atom = !possible(false);
                if !possible(true) {
                    self.warn(warning(format!(
                        "this never matches, since {} is never empty",
                        self.describe_places(places)
                    )));
                }
                Ok(Pattern::Empty { or_atom })
            }
            PatternForm::Tuple(parts) => {
                let mut layouts: Vec<_> =
                    self.variants_at(places).filter_map(|v| self.parts_of(v.core, parts.len())).collect();
                if layouts.is_empty() {
                    let message =
                        format!("{} has no alternative with {} parts", self.describe_places(places), parts.len());
                    let help = "a pattern takes apart a product or a sequence; `forall` and `forone` reach into other collections";
                    return Err(Diagnostic::new(Kind::Type, message).at(pattern.span).help(help));
                }
                let mut patterns = Vec::new();
                for (index, part) in parts.iter().enumerate() {
                    let mut places: Vec<TypeId> = layouts.iter().map(|layout| layout[index]).collect();
                    places.sort_unstable();
                    places.dedup();
                    let checked = self.pattern(part, &places, &[path, &[Some(index)]].concat(), scope, arm)?;
                    // What the earlier parts have ruled out cannot occur in the later ones.
                    if places.iter().any(|&place| self.may_match(&checked, place)) {
                        layouts.retain(|layout| self.may_match(&checked, layout[index]));
                    }
                    patterns.push(checked);
                }
                Ok(Pattern::Tuple(patterns))
            }
        }
    }
}
