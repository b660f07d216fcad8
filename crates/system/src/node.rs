//! The operations on generating functions.

use crate::IntSet;
use malachite::{Integer, Rational};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(u32);

impl Id {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    pub(crate) fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub struct Unknown {
    pub name: Option<String>,
    /// What the series counts, in words.
    pub meaning: String,
    pub definition: Id,
}

/// One of the variables of a series in several, each marking the size of one argument. `None` is the total size.
pub type Variable = Option<u8>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// z^k with k ≥ 1.
    Z(u64),
    /// An atom's weight. Unlike a constant, it is raised to the power k by z → z^k, as k copies weigh w^k.
    Weight(Rational),
    /// The variable u that marks the elements of a collection. Like a weight, it becomes u^k under z → z^k.
    Marker,
    /// A symbolic price. It can be displayed but not solved for.
    Symbol(String),
    /// A constant that stands for an error, by its number. No finished system has one.
    Fault(usize),
    /// A constant that is not rational.
    Number(Number),
    Unknown(usize),
    /// A linear combination; a constant is a multiple of the empty product.
    Sum(Vec<(Rational, Id)>),
    /// Factors with their exponents.
    Product(Vec<(Id, u64)>),
    /// 1 / (1 − a).
    Inverse(Id),
    Exp(Id),
    /// log 1 / (1 − a).
    Log(Id),
    /// a(z^k) with k ≥ 2.
    Substitute(Id, u64),
    /// Σ w(k) a(z^k) over k ≥ 2.
    Polya(Id, PolyaWeights),
    /// Multiplies the coefficient of degree n by n − offset. With no offset this is z d/dz.
    Point {
        of: Id,
        offset: u64,
        variable: Variable,
    },
    /// Divides the coefficient of degree n by n − offset, and drops those up to the offset. With no offset this
    /// is ∫ a(z) dz/z.
    Unpoint {
        of: Id,
        offset: u64,
        variable: Variable,
    },
    /// Divides the coefficient of degree n by a polynomial in n, given from its constant term up. Where that is 0, the
    /// coefficient is dropped.
    Divide(Id, Vec<Integer>),
    /// The coefficient of degree n is that of degree k·n, as in a(z^(1/k)).
    Section(Id, u64),
    /// Keeps the coefficients whose degree is in the set.
    Window(Id, IntSet),
    /// A quotient that is known to be a power series.
    Quotient {
        numerator: Id,
        denominator: Id,
    },
    /// ∫₀¹ a du/u, where the coefficient of z^n has degree at most n + `excess` in u.
    MarkerIntegral {
        of: Id,
        excess: u64,
    },
    /// Multiplies the coefficient of degree n by q^(constant + slope · n), where q marks cost. z → z^k leaves q alone.
    Dilate {
        of: Id,
        constant: Rational,
        slope: Rational,
    },
    /// In equations that hold for every large threshold h: a series at the threshold h − `offset`, or if `is_cut` its
    /// terms up to that degree. It can be displayed but not solved for.
    Level {
        of: Id,
        offset: i64,
        is_cut: bool,
    },
    /// A series in z, written in one of several variables.
    Lift(Id, u8),
    /// A series in this many variables, with each of them set to z.
    Diagonal(Id, u8),
}

/// The nodes inside are constants, except in `Coefficient`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Number {
    Pi,
    /// The imaginary unit. The series that are asked about are real all the same.
    I,
    Exp(Id),
    Log(Id),
    Inverse(Id),
    LambertW(Id),
    Coefficient(Id, usize),
}

impl Node {
    pub fn children(&self) -> Vec<Id> {
        let mut children = Vec::new();
        self.clone().for_each_child(|child| children.push(*child));
        children
    }

    pub fn for_each_child(&mut self, mut visit: impl FnMut(&mut Id)) {
        match self {
            Self::Z(_)
            | Self::Weight(_)
            | Self::Marker
            | Self::Symbol(_)
            | Self::Fault(_)
            | Self::Unknown(_)
            | Self::Number(Number::Pi | Number::I) => {}
            Self::Sum(terms) => terms.iter_mut().for_each(|(_, term)| visit(term)),
            Self::Product(factors) => factors.iter_mut().for_each(|(factor, _)| visit(factor)),
            Self::Quotient { numerator, denominator } => {
                visit(numerator);
                visit(denominator);
            }
            Self::Number(
                Number::Exp(of)
                | Number::Log(of)
                | Number::Inverse(of)
                | Number::LambertW(of)
                | Number::Coefficient(of, _),
            )
            | Self::Dilate { of, .. }
            | Self::Level { of, .. }
            | Self::Inverse(of)
            | Self::Exp(of)
            | Self::Log(of)
            | Self::Substitute(of, _)
            | Self::Polya(of, _)
            | Self::Point { of, .. }
            | Self::Unpoint { of, .. }
            | Self::Window(of, _)
            | Self::Divide(of, _)
            | Self::Section(of, _)
            | Self::MarkerIntegral { of, .. }
            | Self::Lift(of, _)
            | Self::Diagonal(of, _) => visit(of),
        }
    }
}

/// How the terms of a Pólya sum are chosen or signed by the parity of k.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Parity {
    Any,
    Odd,
    Even,
    /// (−1)^(k−1).
    Alternating,
}

/// w(k) = k^power, times Euler's φ(k) if `totient`, times the factor that `parity` gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PolyaWeights {
    pub totient: bool,
    pub power: i32,
    pub parity: Parity,
}

impl PolyaWeights {
    /// w(k) without its power of k.
    pub fn integer_part(self, k: u64) -> i64 {
        let sign = match (self.parity, k % 2) {
            (Parity::Odd, 0) | (Parity::Even, 1) => return 0,
            (Parity::Alternating, 0) => -1,
            _ => 1,
        };
        sign * if self.totient { totient(k) as i64 } else { 1 }
    }

    pub fn at(self, k: u64) -> Rational {
        use malachite::base::num::arithmetic::traits::Pow;
        Rational::from(self.integer_part(k)) * Rational::from(k).pow(i64::from(self.power))
    }
}

/// Euler's φ.
pub fn totient(k: u64) -> u64 {
    use malachite::base::num::factorization::traits::Factor;
    k.factor().into_iter().fold(k, |count, (prime, _)| count / prime * (prime - 1))
}
