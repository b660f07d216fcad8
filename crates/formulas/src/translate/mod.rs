//! From a formula to a system of equations.

mod linearise;
mod reader;
mod series;
mod sums;
mod unsolved;

use crate::laurent::{Laurent, LaurentRing, Translated, no_series, stopped};
use crate::reduce::reduce;
use luo_numbers::Budget;
use luo_parser::syntax::{Expr, Name};
use luo_parser::{Diagnostic, Kind};
use luo_program::{Definitions, Key, Settings};
use luo_system::{Id, IntSet, Node, System};
use malachite::Rational;
use reader::{Assumed, FormulaReader, Setup};
use std::collections::BTreeSet;

/// Rounds in which the constant terms of formulas that mention themselves must settle.
const ROUNDS: usize = 12;
const MAX_ROOT: u64 = 12;
/// What is unrolled goes at first so many terms further than is needed, for the divisions by z above it.
const SLACKS: [usize; 3] = [4, 32, 256];
const MAX_UNROLLED: usize = 20_000;
/// A series is taken to be real, or to have only whole powers of z, if so many terms past its horizon are.
const LOOKED_AT: usize = 128;

/// A formula, with all that it needs to be translated again.
#[derive(Clone)]
pub struct Source {
    pub formula: Expr,
    /// Its variable, if the command named one.
    pub variable: Option<Name>,
    pub definitions: Definitions,
    pub settings: Settings,
    /// What the second variable of a `gf` is.
    pub mark: Mark,
}

#[derive(Clone)]
pub enum Mark {
    Value(Rational),
    /// The marker of the system.
    Free,
}

pub struct Translation {
    pub system: System,
    pub root: Id,
    /// If something infinite was cut short, how many coefficients are right.
    pub length: Option<usize>,
    /// The largest whole number that the formula has, or the end of the first long gap between the terms of a sum.
    pub horizon: usize,
    /// If the formula has a pole at 0, the error that says so. The root is then the rest of it.
    pub pole: Option<Diagnostic>,
    /// Every name looked up, found or not.
    pub consulted: BTreeSet<Key>,
    /// What the sequences in it take for granted.
    pub conjectures: Vec<String>,
}

impl Source {
    pub fn of(formula: Expr, definitions: Definitions, settings: Settings) -> Self {
        Self { formula, variable: None, definitions, settings, mark: Mark::Value(1.into()) }
    }

    /// A system that is right for so many coefficients at least.
    pub fn translate(&self, length: usize, budget: &Budget) -> Translated<Translation> {
        let (mut root, mut slacks, mut first_error) = (1, SLACKS.into_iter().peekable(), None);
        while let Some(slack) = slacks.peek() {
            let setup = Setup { root, length: (length.min(MAX_UNROLLED + 1) + slack) * luo_numbers::index(root) };
            let mut wanted_root = None;
            match (self.attempt(setup, length, &mut wanted_root, budget), wanted_root) {
                (Ok(Some(translation)), _) => return Ok(translation),
                (Ok(None), _) => drop(slacks.next()),
                (Err(error), Some(more)) if root * more <= MAX_ROOT => {
                    root *= more;
                    first_error.get_or_insert(error);
                }
                (Err(error), _) => {
                    return Err(first_error
                        .filter(|_| error.kind == Kind::Type)
                        .unwrap_or(error)
                        .at(self.formula.span));
                }
            }
        }
        let message = "no coefficient of this follows from finitely many steps of its equation";
        let help = "where a formula uses itself at another series, that must raise the degree, or z must multiply it";
        Err(Diagnostic::new(Kind::Unsupported, message).at(self.formula.span).help(help))
    }

    /// `None` if what was cut short shows within the length.
    fn attempt(
        &self,
        setup: Setup,
        length: usize,
        wanted_root: &mut Option<u64>,
        budget: &Budget,
    ) -> Translated<Option<Translation>> {
        let mut assumed = Assumed::new();
        for _ in 0..ROUNDS {
            let mut reader = FormulaReader::new(self, setup, assumed, budget);
            let value = reader.whole().inspect_err(|_| *wanted_root = reader.algebra.wanted_root)?;
            if reader
                .found
                .iter()
                .all(|(key, constant)| reader.assumed.get(key).map_or(*constant == 0, |assumed| assumed == constant))
            {
                return self.finished(reader, value, setup, length);
            }
            assumed = reader.found;
        }
        Err(Diagnostic::new(Kind::IllFounded, "iterating this formula from 0 does not settle even its constant term"))
    }

    fn finished(
        &self,
        reader: FormulaReader,
        value: Laurent,
        setup: Setup,
        length: usize,
    ) -> Translated<Option<Translation>> {
        let FormulaReader {
            mut algebra, mut consulted, calculator, rest, is_recursive, horizon, mut conjectures, ..
        } = reader;
        if setup.root > 1 || algebra.is_complex {
            check_powers(&mut algebra, value, setup.root, rest.map(|_| setup.length))?;
        }
        let (mut series, pole) = match algebra.series(value) {
            Err(pole) if pole.kind == Kind::Type => {
                let regular = algebra.system.window(value.node, &IntSet::at_least(value.shift.min(1 << 20)));
                (LaurentRing::lowered(&mut algebra.system, regular, value.shift), Some(pole.at(self.formula.span)))
            }
            series => (series?.node, None),
        };
        if is_recursive {
            algebra.confirm(series, false)?;
        }
        if let Mark::Free = self.mark {
            let other = algebra.system.weight(Rational::from_signeds(7, 3));
            let generic =
                algebra.system.replaced(&[series], |system, id| (system[id] == Node::Marker).then_some(other))[0];
            algebra.confirm(generic, true)?;
        }
        let (mut system, budget) = (algebra.system, algebra.budget);
        if setup.root > 1 {
            series = system.add(Node::Section(series, setup.root));
        }
        if let Some(rest) = rest {
            if length > MAX_UNROLLED {
                return Err(Diagnostic::new(
                    Kind::Limit,
                    format!("a formula that must be written out term by term goes up to size {MAX_UNROLLED}"),
                ));
            }
            // What was left out may be any series, so another must give the same coefficients.
            let (z, mut other) = (system.z(1), system.clone());
            let any = other.log(z);
            other.define(rest, any);
            let fingerprint =
                |system: System| crate::table(system, series).fingerprint(0, length.max(2), budget).map_err(stopped);
            if fingerprint(system.clone())? != fingerprint(other)? {
                return Ok(None);
            }
        }
        let mut root = series;
        if system.unknown(series).is_none_or(|unknown| unknown.name.is_none()) {
            root = system.declare(Some("f".into()), "the formula".into());
            system.define(root, series);
        }
        if rest.is_none() {
            reduce(&mut system, root, budget)?;
        }
        let (system, roots) = system.simplified(&[root]);
        let (more, guessed) = calculator.premises();
        consulted.extend(more);
        conjectures.extend(guessed);
        conjectures.dedup();
        Ok(Some(Translation {
            system,
            root: roots[0],
            length: rest.map(|_| length),
            horizon,
            pole,
            consulted,
            conjectures,
        }))
    }
}

/// Refuses a series that is not real, or that has a power of z that is not whole.
fn check_powers(algebra: &mut LaurentRing, value: Laurent, root: u64, length: Option<usize>) -> Translated<()> {
    let horizon = algebra.system.horizon(&[value.node]).min(1 << 12);
    let length = length.unwrap_or(LOOKED_AT + 4 * horizon);
    if algebra.is_complex {
        let imaginary = algebra.parts(value.node)[1];
        if !algebra.support(imaginary, length)?.is_empty() {
            return Err(Diagnostic::new(Kind::Type, "the coefficients of this are not real"));
        }
    }
    match root == 1 || algebra.support(value.node, length)?.iter().all(|&n| n as u64 % root == value.shift % root) {
        true => Ok(()),
        false => no_series("it has a branch point there"),
    }
}
