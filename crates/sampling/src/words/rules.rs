//! A type as a context-free grammar.

use crate::Outcome;
use luo_parser::{Diagnostic, Kind};
use luo_program::{Collection, Type, TypeId, Types};
use luo_system::IntSet;
use std::collections::HashMap;

/// A sequence takes one variable for each length up to its bound.
const MAX_CARD: u64 = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Symbol {
    Letter(u32),
    Variable(u32),
    /// The end of a rule for this variable.
    End(u32),
}

/// Variable 0 has one rule, which derives the language, and occurs in none. Every rule derives some word.
pub(super) struct Rules {
    /// The atom of each letter.
    pub(super) letters: Vec<TypeId>,
    /// All the right-hand sides in a row. A position in it is a dotted rule.
    pub(super) symbols: Vec<Symbol>,
    /// Where the rules of each variable start.
    pub(super) starts: Vec<Vec<u32>>,
    /// In how many ways each variable derives the empty word: 0, 1, or 2 for more.
    pub(super) empty_ways: Vec<u8>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Variable {
    Type(TypeId),
    Sequence(TypeId, IntSet),
}

struct Builder<'a> {
    types: &'a Types,
    letters: Vec<TypeId>,
    numbers: HashMap<Variable, u32>,
    variables: Vec<Variable>,
}

impl Builder<'_> {
    fn variable(&mut self, variable: Variable) -> Symbol {
        Symbol::Variable(*self.numbers.entry(variable.clone()).or_insert_with(|| {
            self.variables.push(variable);
            self.variables.len() as u32
        }))
    }

    /// Nothing for the empty word.
    fn symbol(&mut self, of: TypeId) -> Outcome<Option<Symbol>> {
        let (types, of) = (self.types, self.types.stripped(of));
        let fault = match &types[of] {
            Type::Atom { labelled: true, .. } => "is labelled",
            Type::Atom { size: 2.., .. } => "has a size above 1, so it is not a letter",
            Type::Atom { size: 0, weight, .. } if *weight != 1 => "has a weight but is not a letter",
            Type::Empty | Type::Atom { size: 0, .. } => return Ok(None),
            Type::Atom { .. } => {
                let letter = self.letters.iter().position(|&atom| atom == of).unwrap_or_else(|| {
                    self.letters.push(of);
                    self.letters.len() - 1
                });
                return Ok(Some(Symbol::Letter(letter as u32)));
            }
            Type::Collection(Collection::Sequence, _, cards) if cards.threshold() > MAX_CARD + 1 => {
                let message = format!("anticipated rejection takes conditions on `card` up to {MAX_CARD}");
                return Err(Diagnostic::new(Kind::Limit, message).at(types.span(of)));
            }
            Type::Collection(Collection::Sequence, element, cards) => {
                return Ok(Some(self.variable(Variable::Sequence(*element, cards.clone()))));
            }
            Type::Collection(..) => "does not keep its elements in a row",
            _ => return Ok(Some(self.variable(Variable::Type(of)))),
        };
        let message = format!("anticipated rejection needs a language of words, and `{}` {fault}", types.describe(of));
        Err(Diagnostic::new(Kind::Unsupported, message)
            .at(types.span(of))
            .help("words are built from `atom(1)` by unions, products and sequences"))
    }

    fn right_sides(&mut self, variable: &Variable) -> Outcome<Vec<Vec<Symbol>>> {
        let (types, mut sides) = (self.types, Vec::new());
        match variable {
            Variable::Type(of) => {
                for variant in types.variants(*of) {
                    let is_product = matches!(types[variant.core], Type::Product(..));
                    let parts = if is_product { types.children(variant.core) } else { &[variant.core][..] };
                    sides.push(parts.iter().filter_map(|&part| self.symbol(part).transpose()).collect::<Outcome<_>>()?);
                }
            }
            Variable::Sequence(element, cards) => {
                sides.extend(cards.contains(0).then(Vec::new));
                let others = cards.preimage(1, 1);
                if !others.is_empty() {
                    let first = self.symbol(*element)?;
                    let more = others.greatest() != Some(0);
                    let others = more.then(|| self.variable(Variable::Sequence(*element, others)));
                    sides.push(first.into_iter().chain(others).collect());
                }
            }
        }
        Ok(sides)
    }
}

/// The number of derivations of each variable, up to 2, when a letter counts for so many.
fn derivations(sides: &[Vec<Vec<Symbol>>], letter: u8) -> Vec<u8> {
    let (mut ways, mut changed) = (vec![0u8; sides.len()], true);
    while std::mem::take(&mut changed) {
        for variable in (0..sides.len()).rev() {
            let of = |symbol: &Symbol| if let Symbol::Variable(v) = *symbol { ways[v as usize] } else { letter };
            let products = sides[variable].iter().map(|side| side.iter().map(of).fold(1, u8::saturating_mul));
            let total = products.fold(0, u8::saturating_add).min(2);
            changed |= std::mem::replace(&mut ways[variable], total) != total;
        }
    }
    ways
}

impl Rules {
    pub(super) fn new(types: &Types, of: TypeId) -> Outcome<Self> {
        let mut builder = Builder { types, letters: Vec::new(), numbers: HashMap::new(), variables: Vec::new() };
        let mut sides = vec![vec![Vec::from_iter(builder.symbol(of)?)]];
        while let Some(variable) = builder.variables.get(sides.len() - 1).cloned() {
            sides.push(builder.right_sides(&variable)?);
        }
        let (ways, mut symbols, mut starts) = (derivations(&sides, 1), Vec::new(), vec![Vec::new(); sides.len()]);
        let is_barren = |symbol: &Symbol| matches!(*symbol, Symbol::Variable(v) if ways[v as usize] == 0);
        for (variable, sides) in sides.iter().enumerate() {
            for side in sides.iter().filter(|side| !side.iter().any(is_barren)) {
                starts[variable].push(symbols.len() as u32);
                symbols.extend(side.iter().copied().chain([Symbol::End(variable as u32)]));
            }
        }
        Ok(Self { letters: builder.letters, symbols, starts, empty_ways: derivations(&sides, 0) })
    }
}
