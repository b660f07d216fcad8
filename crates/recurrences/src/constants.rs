//! What the constants of a book say before any value is known: how close they can bring two numbers, and how late they
//! can change the course of a sequence. A constant counts by its value, however it is spelled.

use crate::book::{Book, Entry};
use crate::evaluate::Evaluator;
use crate::number::Number;
use crate::term::{Form, Function, N, Term};
use luo_numbers::{Budget, Real};
use luo_parser::Kind;
use malachite::base::num::arithmetic::traits::Gcd;
use malachite::base::num::logic::traits::SignificantBits;
use std::sync::Arc;

/// Fractions stay exact up to twice this many bits, and longer ones count by their magnitude.
const PRECISION: u64 = 2048;
const ROUGH_PRECISION: u64 = 64;
/// One constant may take this part of the time limit.
const SHARE: usize = 1000;
/// A function of a constant between these lengths is computed to so many times its bits, to see what cancels in it.
const SHORT_BITS: u64 = 16;
const MAX_PROBED_BITS: u64 = 1 << 13;
const CANCELLED: u64 = 8;
/// A multiple of every number up to 16.
const DENOMINATORS: i64 = 720_720;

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

/// Whether it has a logarithm or a root of what varies, or a sum that may be one. No product of constants then bounds where it meets one.
fn is_slow(term: &Term) -> bool {
    term.parts().into_iter().any(|part| match &*part.form {
        Form::Apply(Function::Log | Function::Harmonic, _) => !part.is_constant(),
        Form::Power([base, exponent]) => !base.is_constant() && exponent.is_constant() && exponent.line(N).is_none(),
        Form::Over { parts: [summand, ..], .. } => !part.is_constant() && has_reciprocal(summand),
        _ => false,
    })
}

fn has_reciprocal(term: &Term) -> bool {
    term.parts().into_iter().any(|part| matches!(*part.form, Form::Reciprocal(_)) && !part.is_constant())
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
    let may_creep = book.entries.iter().flat_map(Entry::sides).any(|side| is_slow(side) || has_reciprocal(side));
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
            true if may_creep => u64::MAX,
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
    let plain = book.parts().filter(is_measured).map(bits).max().unwrap_or(0);
    let longest = book.parts().map(|part| last_summand_bits(part, &mut evaluator)).fold(plain, u64::max);
    if longest <= SHORT_BITS || longest > MAX_PROBED_BITS {
        return longest;
    }
    let mut evaluator = Evaluator::new(book.clone(), CANCELLED * longest, true, budget);
    let near = |part: &Term| match evaluator.term(part, &mut Vec::new()) {
        Ok(Number::Ball(value)) => bits_from_a_fraction(&value),
        _ => 0,
    };
    book.parts().filter(|part| part.is_constant()).map(near).fold(longest, u64::max)
}

/// A sum of many terms is about as near to its limit as its first or its last term is small.
fn last_summand_bits(term: &Term, evaluator: &mut Evaluator) -> u64 {
    let Form::Over { index, parts: [summand, ends @ ..], .. } = &*term.form else { return 0 };
    let bits = |end: &Term| {
        let Ok(Number::Exact(end)) = evaluator.term(end, &mut Vec::new()) else { return None };
        let value = evaluator.term(summand, &mut vec![(*index, i64::try_from(&end).ok()?)]).ok()?.real(ROUGH_PRECISION);
        (!value.contains_zero()).then(|| value.log2_upper().abs() as u64)
    };
    ends.iter().filter(|_| term.is_constant()).filter_map(bits).max().unwrap_or(0)
}

/// How near it is to a simple fraction that it is not, as the cosine of a tiny angle is to 1.
fn bits_from_a_fraction(value: &Real) -> u64 {
    let scaled = value.mul_int(DENOMINATORS);
    let nearest = (&scaled + Real::from_f64(0.5, ROUGH_PRECISION)).floor();
    nearest.map(|whole| scaled - whole).filter(|gap| !gap.contains_zero()).map_or(0, |gap| -gap.log2_upper() as u64)
}
