//! Exact numbers in base ten.

use malachite::Rational;
use std::fmt;

/// A whole number or a fraction, held as its digits. Converting a large number takes longer than finding it, so that
/// is done once, on all cores and where it can be interrupted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Numeral {
    text: String,
    /// Where the bar of a fraction stands.
    bar: Option<usize>,
}

impl Numeral {
    /// From the decimal digits of a whole number.
    pub fn whole(digits: String) -> Self {
        debug_assert!(digits.bytes().take(50).all(|byte| byte.is_ascii_digit()));
        Self { text: digits, bar: None }
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The numerator with its sign, and the denominator unless that is 1.
    pub fn parts(&self) -> (&str, Option<&str>) {
        self.bar.map_or((&self.text, None), |bar| (&self.text[..bar], Some(&self.text[bar + 1..])))
    }

    pub fn to_rational(&self) -> Rational {
        self.text.parse().expect("a numeral holds digits")
    }
}

impl From<&Rational> for Numeral {
    fn from(value: &Rational) -> Self {
        let text = value.to_string();
        Self { bar: if *value.denominator_ref() == 1 { None } else { text.find('/') }, text }
    }
}

impl fmt::Display for Numeral {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&self.text)
    }
}
