//! The rules of a block as type declarations. `Subst(A, B)` becomes a copy of the rules of B, with A for each atom.

use crate::syntax::{Body, CardCondition, Collection, Declaration, ExprForm, Located, Name, TypeExpr, TypeForm};
use crate::{Diagnostic, Kind, Span};
use std::collections::{HashMap, HashSet};

/// Substitutions within substitutions multiply the rules.
const MAX_COPIES: usize = 5000;

pub(super) type Spec = Located<SpecForm>;
pub(super) type Rule = (Name, Spec);

pub(super) enum SpecForm {
    Name(String),
    Atom,
    Epsilon,
    Union(Vec<Spec>),
    Product(Vec<Spec>),
    Collection(Collection, Box<Spec>, Vec<CardCondition>),
    /// What stands for the atoms, and whose atoms those are.
    Subst(Box<[Spec; 2]>),
}

/// One use of `Subst`.
struct Substitution {
    /// Its place, and those of the ones that it was met under.
    sites: Vec<Span>,
    /// What the names of its copies end with: the rule that it is in, and a number.
    index: String,
    atom: String,
    copied: HashSet<String>,
}

struct Copier<'a> {
    rules: HashMap<&'a str, &'a Spec>,
    labelled: bool,
    substitutions: Vec<Substitution>,
    /// The definitions to write: a name, its rule, and the substitution that it is under.
    pending: Vec<(Name, &'a Spec, Option<usize>)>,
}

pub(super) fn declarations(rules: &[Rule], labelled: bool) -> Result<Vec<Declaration>, Diagnostic> {
    let mut lowering = Copier {
        rules: rules.iter().map(|(name, spec)| (name.value.as_str(), spec)).collect(),
        labelled,
        substitutions: Vec::new(),
        pending: rules.iter().map(|(name, spec)| (name.clone(), spec, None)).collect(),
    };
    let mut declarations = Vec::new();
    while let Some((name, spec, under)) = lowering.pending.get(declarations.len()).cloned() {
        if declarations.len() > rules.len() + MAX_COPIES {
            let message = format!("`Subst` may copy at most {MAX_COPIES} rules");
            return Err(Diagnostic::new(Kind::Limit, message).at(name.span));
        }
        declarations.push(Declaration { body: Body::Type(lowering.lower(spec, under, &name.value)?), name });
    }
    Ok(declarations)
}

/// `B[T,1]` for the name B and the index `T,1`.
fn indexed(name: &str, index: &str) -> String {
    match name.strip_suffix(']') {
        Some(open) => format!("{open},{index}]"),
        None => format!("{name}[{index}]"),
    }
}

impl<'a> Copier<'a> {
    /// `owner` is the name being defined.
    fn lower(&mut self, spec: &'a Spec, under: Option<usize>, owner: &str) -> Result<TypeExpr, Diagnostic> {
        let span = spec.span;
        let mut each =
            |parts: &'a [Spec]| parts.iter().map(|part| self.lower(part, under, owner)).collect::<Result<_, _>>();
        let value = match &spec.value {
            SpecForm::Epsilon => TypeForm::Epsilon,
            SpecForm::Union(parts) => TypeForm::Union(each(parts)?),
            SpecForm::Product(parts) => TypeForm::Product(each(parts)?),
            SpecForm::Collection(kind, element, conditions) => {
                TypeForm::Collection(*kind, Box::new(self.lower(element, under, owner)?), conditions.clone())
            }
            SpecForm::Atom => self.atom(under, span),
            // `Z` becomes an atom in place, so that a labelled and an unlabelled block can share a session.
            SpecForm::Name(name) if name == "Z" && !self.rules.contains_key("Z") => match self.atom(under, span) {
                value if under.is_none() => TypeForm::Predefined("Z", Box::new(Located { value, span })),
                substituted => substituted,
            },
            SpecForm::Name(name) => TypeForm::Name(self.copy(name, under, span)?),
            SpecForm::Subst(parts) => {
                let inner = self.substitute(&parts[0], under, owner, span)?;
                return self.lower(&parts[1], Some(inner), owner);
            }
        };
        Ok(Located { value, span })
    }

    fn atom(&self, under: Option<usize>, span: Span) -> TypeForm {
        let size = Located { value: ExprForm::Number(1.into()), span };
        match under {
            Some(under) => TypeForm::Name(self.substitutions[under].atom.clone()),
            None => TypeForm::Atom { labelled: self.labelled, size, weight: None },
        }
    }

    /// The name of a rule's copy under a substitution.
    fn copy(&mut self, name: &str, under: Option<usize>, span: Span) -> Result<String, Diagnostic> {
        let Some(substitution) = under.map(|under| &mut self.substitutions[under]) else { return Ok(name.into()) };
        let Some(&rule) = self.rules.get(name) else {
            let message = format!("`Subst` replaces the atoms of `{name}`, so its rule must be in the same block");
            return Err(Diagnostic::new(Kind::Name, message).at(span));
        };
        if matches!(rule.value, SpecForm::Epsilon) {
            return Ok(name.into());
        }
        let copy = indexed(name, &substitution.index);
        if substitution.copied.insert(name.into()) {
            self.pending.push((Name { value: copy.clone(), span }, rule, under));
        }
        Ok(copy)
    }

    /// Starts a substitution of this for atoms, and gives its position.
    fn substitute(
        &mut self,
        atom: &'a Spec,
        under: Option<usize>,
        owner: &str,
        site: Span,
    ) -> Result<usize, Diagnostic> {
        let mut sites = under.map_or(Vec::new(), |under| self.substitutions[under].sites.clone());
        if sites.contains(&site) {
            let message =
                "this substitutes into the type that it helps to define, which no finite system of types does";
            let help = "`Subst(A, B)` may be recursive through A, and not through B";
            return Err(Diagnostic::new(Kind::Unsupported, message).at(site).help(help));
        }
        sites.push(site);
        let stem = owner.split('[').next().unwrap_or(owner);
        let index = format!("{stem},{}", self.substitutions.len() + 1);
        let name = Name { value: indexed("Subst", &index), span: atom.span };
        self.substitutions.push(Substitution { sites, index, atom: name.value.clone(), copied: HashSet::new() });
        self.pending.push((name, atom, under));
        Ok(self.substitutions.len() - 1)
    }
}
