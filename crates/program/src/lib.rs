//! Declarations to a checked program: names resolved, types well founded, statements of the right sort.
//!
//! Take `type Tree = leaf | node(Tree, Tree);` and a procedure that walks down the left of a tree. Asked for that
//! procedure, the [`Checker`] looks up only the [`Definitions`] that it needs. It checks that there are finitely many
//! trees of each size, and that each pattern fits its type. In the [`Program`] that comes out, names have become
//! numbers, and each step carries its [`Price`].
//!
//! A program with integers, assignments or loops is *general*. It is checked for its names, and the sorts of its values
//! are left to its runs.
//!
//! The program is all that the translation into equations and the interpreter have in common.
//!
//! This crate is an internal part of luo. The `luo` library is the interface that stays stable.

mod check;
mod code;
mod definitions;
mod horizon;
mod survey;
mod types;

pub use check::{Checker, Settings, holds};
pub use code::{Arm, Expr, ExprId, Function, General, Op, Pattern, Price, Procedure, ProcedureId, Returns, Slot, Sort};
pub use definitions::{Definitions, Key};
pub use luo_parser::syntax::{Collection, Comparison, End};
pub use types::{Precedence, Rank, Type, TypeFacts, TypeId, Types, Variant, labels_needed};

/// What one question needs of the declarations.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub types: Types,
    pub procedures: Vec<Procedure>,
    pub code: Vec<Expr>,
    /// Whether it was checked as a general program, which the calculus does not take.
    pub is_general: bool,
    /// Whether it takes for a collection a part that may be something else.
    pub is_doubtful: bool,
}

/// What a question is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Type(TypeId),
    /// A procedure's cost, a number function's value, or a mark, which is counted by a procedure made for it.
    Quantity(ProcedureId),
}

impl Program {
    /// Adds an expression that has no price.
    pub fn push(&mut self, op: Op, span: luo_parser::Span) -> ExprId {
        let (mut free, bound) = op.variables();
        free.extend(
            op.children().iter().flat_map(|&child| &self.code[child].free).filter(|slot| !bound.contains(slot)),
        );
        free.sort_unstable();
        free.dedup();
        self.code.push(Expr { op, price: Price::default(), free, span });
        self.code.len() - 1
    }

    /// The types of a target's inputs.
    pub fn inputs(&self, target: Target) -> Vec<TypeId> {
        match target {
            Target::Type(of) => vec![of],
            Target::Quantity(procedure) => self.procedures[procedure].parameters.clone(),
        }
    }

    pub fn is_labelled(&self, target: Target) -> bool {
        self.inputs(target).iter().any(|&of| self.types.facts(of).labelled)
    }

    /// The symbols that prices mention, in order.
    pub fn symbols(&self) -> Vec<String> {
        let prices = self.code.iter().map(|expr| &expr.price).chain(self.procedures.iter().map(|p| &p.price));
        let symbols: std::collections::BTreeSet<_> = prices.flat_map(|price| price.symbols.keys().cloned()).collect();
        symbols.into_iter().collect()
    }
}
