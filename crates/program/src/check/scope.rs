//! The variables in scope at one point of a procedure.

use crate::{Slot, TypeId};

/// A step from an object to one of its parts: a position, or `None` for any element of a collection.
pub(super) type Step = Option<usize>;

#[derive(Clone, Debug)]
pub(super) struct Variable {
    pub(super) name: String,
    /// The types that the part may have. There are several when one pattern takes several alternatives apart.
    /// There is none where only a run can tell.
    pub(super) places: Vec<TypeId>,
    /// The way to the part from the arguments.
    pub(super) path: Vec<Step>,
}

impl Variable {
    /// Whether one of the two may be, or lie inside, the other.
    pub(super) fn overlaps(&self, other: &Self) -> bool {
        self.path.iter().zip(&other.path).all(|(a, b)| a.is_none() || b.is_none() || a == b)
    }
}

#[derive(Debug, Default)]
pub(super) struct Scope {
    /// Every variable of the procedure so far, by slot.
    pub(super) variables: Vec<Variable>,
    /// The slots that can be named here, innermost last.
    pub(super) visible: Vec<Slot>,
    /// Those that an assignment declared. They stay in scope to the end of the procedure.
    pub(super) locals: Vec<Slot>,
    /// How many loops are around this point. `forone` is none.
    pub(super) loops: usize,
}

impl Scope {
    pub(super) fn bind(&mut self, variable: Variable) -> Slot {
        self.variables.push(variable);
        self.visible.push(self.variables.len() - 1);
        self.variables.len() - 1
    }

    pub(super) fn local(&mut self, name: &str, places: Vec<TypeId>) -> Slot {
        self.variables.push(Variable { name: name.into(), places, path: Vec::new() });
        self.locals.push(self.variables.len() - 1);
        self.variables.len() - 1
    }

    pub(super) fn find(&self, name: &str) -> Option<Slot> {
        self.visible.iter().rev().chain(&self.locals).copied().find(|&slot| self.variables[slot].name == name)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.visible.iter().chain(&self.locals).map(|&slot| self.variables[slot].name.as_str())
    }
}
