//! Sums of products of a rational function of m, a hypergeometric term, and further letters.

use luo_polynomials::{Combination, Fraction, Letters};
use malachite::base::num::arithmetic::traits::{Ceiling, Pow};
use malachite::{Integer, Rational};
use std::collections::BTreeMap;

/// A substitution m → step · m + offset multiplies out about so many factors.
const MAX_STEP: i64 = 64;
const MAX_OFFSET: i64 = 128;

/// step · m + offset.
pub(crate) type Line = (i64, i64);

pub(crate) type Element = Combination<Monomial>;

/// a + b √d, where d is no square.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Radical {
    pub(crate) a: Rational,
    pub(crate) b: Rational,
    pub(crate) d: Integer,
}

impl Radical {
    pub(crate) fn times(&self, Self { a, b, d }: &Self) -> Self {
        Self { a: &self.a * a + &self.b * b * Rational::from(d), b: &self.a * b + &self.b * a, d: d.clone() }
    }

    pub(crate) fn conjugate(&self) -> Self {
        Self { b: -&self.b, ..self.clone() }
    }

    pub(crate) fn pow(&self, exponent: i64) -> Self {
        let (one, norm) = (Self { a: 1.into(), b: 0.into(), d: self.d.clone() }, self.times(&self.conjugate()).a);
        let base = if exponent < 0 {
            Self { a: &self.a / &norm, b: -&self.b / norm, d: self.d.clone() }
        } else {
            self.clone()
        };
        (0..exponent.abs()).fold(one, |power, _| power.times(&base))
    }

    pub(crate) fn element(&self) -> Element {
        Element::constant(self.a.clone())
            .plus(&letter(Letter::Surd(self.d.clone())).scaled(&Fraction::constant(self.b.clone())))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Letter {
    /// Σ 1/k^order up to step · m.
    Harmonic { step: i64, order: i64 },
    /// 1 where m has this residue, and otherwise 0.
    Residue { modulus: i64, residue: i64 },
    /// √d.
    Surd(Integer),
    /// The m-th power.
    Power(Radical),
    /// The value of a sequence.
    Value(usize, Line),
    /// Any other function of m, by its position in a list.
    Opaque(usize),
}

/// baseᵐ times powers of rising factorials (α)ₘ with 0 < α ≤ 1, times powers of letters. Two hypergeometric terms whose
/// ratio is rational have the same one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Monomial {
    pub(crate) base: Rational,
    pub(crate) rising: BTreeMap<Rational, i64>,
    pub(crate) letters: BTreeMap<Letter, i64>,
}

impl Default for Monomial {
    fn default() -> Self {
        Self { base: 1.into(), rising: BTreeMap::new(), letters: BTreeMap::new() }
    }
}

impl Monomial {
    /// Removes the letters that pass a test, and gives them with their powers.
    pub(crate) fn take(&mut self, test: impl Fn(&Letter) -> bool) -> Vec<(Letter, i64)> {
        let taken = self.letters.clone().into_iter().filter(|(letter, _)| test(letter)).collect();
        self.letters.retain(|letter, _| !test(letter));
        taken
    }
}

fn merged<K: Clone + Ord>(a: &BTreeMap<K, i64>, b: &BTreeMap<K, i64>) -> BTreeMap<K, i64> {
    let mut sums = a.clone();
    b.iter().for_each(|(key, power)| *sums.entry(key.clone()).or_default() += power);
    sums.retain(|_, power| *power != 0);
    sums
}

impl Letters for Monomial {
    fn times(&self, other: &Self) -> (Rational, Self) {
        let (mut number, mut letters) = (Rational::from(1), merged(&self.letters, &other.letters));
        letters.retain(|letter, power| match letter {
            Letter::Surd(d) if *power == 2 => {
                number *= Rational::from(d);
                false
            }
            _ => true,
        });
        (number, Self { base: &self.base * &other.base, rising: merged(&self.rising, &other.rising), letters })
    }
}

pub(crate) fn single(monomial: Monomial) -> Element {
    Element::term(monomial, Fraction::constant(1))
}

pub(crate) fn letter(letter: Letter) -> Element {
    single(Monomial { letters: [(letter, 1)].into(), ..Monomial::default() })
}

pub(crate) fn geometric(base: Rational) -> Element {
    single(Monomial { base, ..Monomial::default() })
}

pub(crate) fn line((step, offset): Line) -> Fraction {
    Fraction::affine(&step.into(), &offset.into())
}

/// The integers from 0 to the count; or, for a negative one, from it to 0, and then −1.
fn range(count: i64) -> (std::ops::Range<i64>, i64) {
    if count < 0 { (count..0, -1) } else { (0..count, 1) }
}

/// first · (first + 1) …, with step · m + offset factors. `None` if one is 0.
pub(crate) fn rising(first: &Rational, (step, offset): Line) -> Option<Element> {
    let whole = i64::try_from(&first.ceiling()).ok()? - 1;
    let (alpha, offset) = (first - Rational::from(whole), offset.checked_add(whole)?);
    if !(1..=MAX_STEP).contains(&step) || offset.abs().max(whole.abs()) > MAX_OFFSET {
        return None;
    }
    let product = |step: i64, count: i64| {
        let (range, sign) = range(count);
        let factors = range.map(|i| Fraction::affine(&step.into(), &(&alpha + Rational::from(i))));
        factors.fold(Fraction::constant(1), |product, factor| product.times(&factor)).pow(sign)
    };
    // Gauss's formula for a multiple of m.
    let rising = (0..step).map(|j| ((&alpha + Rational::from(j)) / Rational::from(step), 1)).collect();
    let monomial = Monomial { base: Rational::from(step).pow(step), rising, ..Monomial::default() };
    Some(Element::term(monomial, product(step, offset)?.times(&product(0, whole)?.recip()?)))
}

pub(crate) fn harmonic(order: i64, (step, offset): Line) -> Option<Element> {
    let (range, sign) = Some(range(offset)).filter(|_| step > 0 && offset.abs() <= MAX_OFFSET)?;
    let rest = range
        .map(|i| line((step, i + 1)).pow(-order))
        .try_fold(Fraction::constant(0), |sum, term| Some(sum.plus(&term?)))?;
    Some(letter(Letter::Harmonic { step, order }).plus(&rest.times(&Fraction::constant(sign)).into()))
}

/// `None` unless it is one term with no letter.
pub(crate) fn reciprocal(element: &Element) -> Option<Element> {
    let (Monomial { base, rising, letters }, c) = element.only()?;
    let rising = rising.iter().map(|(alpha, power)| (alpha.clone(), -power)).collect();
    letters
        .is_empty()
        .then_some(Element::term(Monomial { base: base.pow(-1i64), rising, letters: BTreeMap::new() }, c.recip()?))
}

pub(crate) fn power(element: &Element, exponent: i64) -> Option<Element> {
    if exponent < 0 { reciprocal(element)?.pow(exponent.unsigned_abs()) } else { element.pow(exponent as u64) }
}

/// The element at step · m + offset. It may have no letter but those of a closed form.
pub(crate) fn substituted(element: &Element, at @ (step, offset): Line) -> Option<Element> {
    let mut sum = Element::default();
    for (monomial, c) in element.terms() {
        let number = Fraction::constant((&monomial.base).pow(Some(offset).filter(|offset| offset.abs() <= 1 << 12)?));
        let mut product = geometric((&monomial.base).pow(step)).scaled(&c.of(&line(at)).times(&number));
        for (alpha, exponent) in &monomial.rising {
            product = product.times(&power(&rising(alpha, at)?, *exponent)?);
        }
        for (own, exponent) in &monomial.letters {
            let moved = match own {
                Letter::Harmonic { step: k, order } => harmonic(*order, (k * step, k * offset))?,
                Letter::Power(root) => letter(Letter::Power(root.pow(step))).times(&root.pow(offset).element()),
                Letter::Surd(_) => letter(own.clone()),
                Letter::Residue { .. } | Letter::Value(..) | Letter::Opaque(_) => return None,
            };
            product = product.times(&power(&moved, *exponent)?);
        }
        sum = sum.plus(&product);
    }
    Some(sum)
}
