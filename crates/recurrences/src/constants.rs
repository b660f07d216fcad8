//! What the constants of a book say before any value is known: how close they can bring two numbers, and how late they
//! can change the course of a sequence. A constant counts by its value, however it is spelled.

use crate::book::{Book, Entry};
use crate::evaluate::Evaluator;
use crate::number::Number;
use crate::term::{Form, Function, N, Term};
use luo_numbers::Budget;
use luo_parser::Kind;
use malachite::base::num::arithmetic::traits::Gcd;
use malachite::base::num::logic::traits::SignificantBits;
use std::sync::Arc;

/// Fractions stay exact up to twice this many bits, and longer ones count by their magnitude.
const PRECISION: u64 = 2048;
const ROUGH_PRECISION: u64 = 64;
/// One constant may take this part of the time limit.
const SHARE: usize = 1000;

/// The larger of its two terms, or for a ball of it and its reciprocal.
fn height(value: &Number) -> u64 {
    match value {
        Number::Exact(value) => u64::try_from(value.numerator_ref().max(value.denominator_ref())).unwrap_or(u64::MAX),
        Number::Ball(value) if value.is_exact_zero() => 1,
        Number::Ball(value) => value.log2_upper().abs().exp2().ceil() as u64,
    }
}

/// The largest parts that are plain numbers. Those that need a sum or a sequence may take any time, and are opened.
fn plain_constants(term: &Term) -> Vec<&Term> {
    let is_plain = |part: &&Term| !matches!(*part.form, Form::Index(_) | Form::Over { .. } | Form::Value(..));
    match term.parts().iter().all(is_plain) {
        true => vec![term],
        false => term.children().iter().flat_map(plain_constants).collect(),
    }
}

/// The size at which a · n meets b is at most the product of their heights.
fn crossing(mut heights: Vec<u64>) -> u64 {
    heights.sort_unstable();
    heights.into_iter().rev().take(2).fold(1, u64::saturating_mul)
}

fn is_threshold(term: &Term) -> bool {
    use Function::{Abs, Binomial, Ceil, Floor, Max, Min};
    matches!(*term.form, Form::Apply(Min | Max | Abs | Floor | Ceil | Binomial, _) | Form::Value(..))
}

/// Whether it has a logarithm or a root of what varies. No product of constants then bounds where it meets one.
fn is_slow(term: &Term) -> bool {
    term.parts().into_iter().any(|part| match &*part.form {
        Form::Apply(Function::Log | Function::Harmonic, _) => !part.is_constant(),
        Form::Power([base, exponent]) => !base.is_constant() && exponent.is_constant() && exponent.line(N).is_none(),
        _ => false,
    })
}

/// How late the constants of a book can act.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    /// A size by which every given value, every threshold and every period has had its effect.
    pub(crate) horizon: u64,
    /// The height of the largest constant. It can delay any smooth change by a power of that.
    pub(crate) largest: u64,
}

pub(crate) fn reach(book: &Arc<Book>, budget: &Budget) -> Reach {
    let mut evaluator = Evaluator::new(book.clone(), ROUGH_PRECISION, true, budget);
    let mut heights = |term: &Term| {
        let own = |part: &Term| match evaluator.term(part, &mut Vec::new()) {
            Ok(value) => height(&value),
            Err(error) => [1, u64::MAX][usize::from(error.kind == Kind::Limit)],
        };
        Vec::from_iter(plain_constants(term).into_iter().map(own))
    };
    // The first moments of a run are fractions that its program has made, and that program has its own horizon.
    let given = book.entries.iter().filter(|entry| !entry.is_mean).flat_map(|entry| entry.given.values());
    let all = Vec::from_iter(book.entries.iter().flat_map(Entry::sides).chain(given).flat_map(&mut heights));
    let mut horizon = book.entries.iter().map(|entry| entry.ruled_from().max(0) as u64).max().unwrap_or(0);
    let mut moduli = Vec::from_iter(book.entries.iter().flat_map(|entry| &entry.rules).map(|rule| rule.step as u64));
    for part in book.parts() {
        let tested = match &*part.form {
            Form::Over { parts: [_, ends @ ..], .. } => &ends[..],
            _ if is_threshold(part) && !part.is_constant() => part.children(),
            _ => continue,
        };
        let own = Vec::from_iter(tested.iter().flat_map(&mut heights));
        if matches!(*part.form, Form::Apply(Function::Floor | Function::Ceil, _)) {
            moduli.extend(own.iter().max());
        }
        horizon = horizon.max(match tested.iter().any(|side| side.values().next().is_some()) {
            _ if tested.iter().any(is_slow) => u64::MAX,
            // What is tested moves with the sequence itself, from any given value and by any step.
            true => crossing(all.clone()),
            false => crossing(own),
        });
    }
    let period =
        moduli.into_iter().fold(1, |lcm: u64, modulus| lcm.saturating_mul(modulus.max(1) / lcm.gcd(modulus.max(1))));
    Reach { horizon: horizon.max(period), largest: all.into_iter().max().unwrap_or(0) }
}

/// The bits of the longest constant, which can bring two numbers about that close. A power such as 2^(n − 1000) counts
/// by its value at 0.
pub(crate) fn constant_bits(book: &Arc<Book>, budget: &Budget) -> u64 {
    let (mut evaluator, _share) = (Evaluator::new(book.clone(), PRECISION, true, budget), budget.share(SHARE));
    let is_measured = |part: &&Term| match *part.form {
        Form::Power(_) | Form::Apply(Function::Exp, _) if part.values().next().is_none() => {
            !part.has_index(&|index| index != N)
        }
        _ => part.is_constant(),
    };
    let bits = |part: &Term| match evaluator.term(part, &mut vec![(N, 0)]) {
        Ok(Number::Exact(value)) => value.significant_bits(),
        Ok(Number::Ball(value)) if !value.is_finite() => u64::MAX,
        Ok(Number::Ball(value)) if !value.contains_zero() => value.log2_upper().abs() as u64,
        Err(error) if error.kind == Kind::Limit => u64::MAX,
        _ => 0,
    };
    book.parts().filter(is_measured).map(bits).max().unwrap_or(0)
}
