//! The classes of sizes at which a series can have terms.

use crate::{Id, Node, System};

use malachite::base::num::arithmetic::traits::Gcd;

impl System {
    /// For each node, a superset of the residues modulo `modulus` of the degrees at which it is not 0.
    pub fn residues(&self, roots: &[Id], modulus: usize) -> Vec<Residues> {
        let single = |degree: u64| Residues::from([(degree % modulus as u64) as usize]);
        let multiples =
            |set: &Residues| (0..modulus).step_by(set.iter().fold(modulus, |gcd, &r| gcd.gcd(r))).collect::<Residues>();
        self.fixed_point(roots, Residues::new(), |id, known: &[Residues]| {
            let of = |id: &Id| &known[id.index()];
            match &self[id] {
                Node::Z(degree) => single(*degree),
                Node::Weight(_) | Node::Marker | Node::Symbol(_) | Node::Fault(_) | Node::Number(_) => single(0),
                Node::Product(factors) => factors.iter().fold(single(0), |set, (factor, exponent)| {
                    let (mut set, mut base, mut exponent) = (set, of(factor).clone(), *exponent);
                    while exponent > 0 {
                        set = if exponent % 2 == 1 { sumset(&set, &base, modulus) } else { set };
                        exponent /= 2;
                        base = if exponent > 0 { sumset(&base, &base, modulus) } else { base };
                    }
                    set
                }),
                Node::Inverse(inner) | Node::Exp(inner) | Node::Log(inner) | Node::Polya(inner, _) => {
                    multiples(of(inner))
                }
                Node::Substitute(inner, k) => {
                    of(inner).iter().map(|&r| r * (*k % modulus as u64) as usize % modulus).collect()
                }
                Node::Window(inner, degrees) => {
                    let kept = |&&r: &&usize| {
                        (0..degrees.threshold() / modulus as u64 + 3)
                            .any(|i| degrees.contains(r as u64 + i * modulus as u64))
                    };
                    of(inner).iter().filter(kept).copied().collect()
                }
                Node::Quotient { numerator, denominator } => {
                    sumset(of(numerator), &multiples(of(denominator)), modulus)
                }
                Node::Section(..) => (0..modulus).collect(),
                _ => self.inputs(id).iter().flat_map(of).copied().collect(),
            }
        })
    }
}

pub(crate) type Residues = std::collections::BTreeSet<usize>;

/// All sums of a residue from each set.
pub(crate) fn sumset(left: &Residues, right: &Residues, modulus: usize) -> Residues {
    let mut sums = vec![false; modulus];
    left.iter().for_each(|a| right.iter().for_each(|b| sums[(a + b) % modulus] = true));
    (0..modulus).filter(|&r| sums[r]).collect()
}

/// The gcd of the differences between sizes that increase; 0 if there is at most one.
pub fn period(sizes: &[usize]) -> usize {
    sizes.iter().fold(0, |gcd, n| (n - sizes[0]).gcd(gcd))
}
