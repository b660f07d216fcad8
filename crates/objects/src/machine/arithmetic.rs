//! Exact arithmetic, in machine words until they overflow.

use crate::value::Value;
use luo_parser::Kind;
use luo_program::Function;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Abs, Ceiling, Floor, Gcd, Pow};
use malachite::base::num::logic::traits::SignificantBits;

/// About a million digits.
const MAX_BITS: u64 = 1 << 22;

/// `None` where the result is no word, or there is none.
#[inline]
pub(super) fn of_words(function: Function, a: i64, b: i64) -> Option<i64> {
    match function {
        Function::Add => a.checked_add(b),
        Function::Subtract => a.checked_sub(b),
        Function::Multiply => a.checked_mul(b),
        Function::Quotient => (b > 0).then(|| a.div_euclid(b)),
        Function::Remainder => (b > 0).then(|| a.rem_euclid(b)),
        Function::Min => Some(a.min(b)),
        Function::Max => Some(a.max(b)),
        Function::Floor | Function::Ceil => Some(a),
        Function::Abs => a.checked_abs(),
        Function::Power => a.checked_pow(b.try_into().ok()?),
        Function::Divide => None,
    }
}

/// The quotient of two small numbers, which a chance usually is.
pub(super) fn ratio(a: &Value, b: &Value) -> Option<Value> {
    let (&Value::Int(above), &Value::Int(below @ 1..=0xffff_ffff)) = (a, b) else { return None };
    let common = above.unsigned_abs().gcd(below as u64) as i64;
    (above > i64::MIN).then(|| {
        if common == below { Value::Int(above / below) } else { Value::Ratio((below / common) as u32, above / common) }
    })
}

/// A quotient is rounded down, and a remainder has the sign of the divisor. A fault is the rest of a sentence.
pub(super) fn of_numbers(function: Function, a: Rational, b: Rational) -> Result<Rational, (Kind, String)> {
    let too_long = || (Kind::Limit, format!("this has more than {MAX_BITS} bits"));
    let value = match function {
        Function::Divide | Function::Quotient | Function::Remainder if b == 0 => {
            return Err((Kind::Runtime, "this divides by 0".into()));
        }
        Function::Power if a == 0 && b < 0 => return Err((Kind::Runtime, "this divides by 0".into())),
        Function::Power if *b.denominator_ref() != 1 => {
            return Err((Kind::Runtime, format!("the exponent here is {b}, and not whole")));
        }
        Function::Add => a + b,
        Function::Subtract => a - b,
        Function::Multiply => a * b,
        Function::Divide => a / b,
        Function::Quotient => (a / b).floor().into(),
        Function::Remainder => &a - Rational::from((&a / &b).floor()) * b,
        Function::Min => a.min(b),
        Function::Max => a.max(b),
        Function::Floor => a.floor().into(),
        Function::Ceil => a.ceiling().into(),
        Function::Abs => a.abs(),
        Function::Power => {
            let is_short = |exponent: &i64| {
                exponent.unsigned_abs().saturating_mul(a.significant_bits().saturating_sub(2)) <= MAX_BITS
            };
            (&a).pow(i64::try_from(&b).ok().filter(is_short).ok_or_else(too_long)?)
        }
    };
    if value.significant_bits() > MAX_BITS { Err(too_long()) } else { Ok(value) }
}
