//! The sets of sizes and cardinalities that conditions can describe.

use std::fmt;

/// A set of natural numbers in which, from some point on, membership depends only on parity.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct IntSet {
    /// Membership of the numbers below the threshold; as short as it can be.
    listed: Vec<bool>,
    /// Membership of even and of odd numbers from the threshold on.
    beyond: [bool; 2],
}

impl IntSet {
    /// The set for which `member` holds, given that it depends only on parity from `threshold` on.
    pub fn from_fn(threshold: u64, member: impl Fn(u64) -> bool) -> Self {
        let even = threshold + threshold % 2;
        let beyond = [member(even), member(even + 1)];
        let mut listed: Vec<bool> = (0..threshold).map(member).collect();
        while listed.last().is_some_and(|&last| last == beyond[(listed.len() - 1) % 2]) {
            listed.pop();
        }
        Self { listed, beyond }
    }

    pub fn all() -> Self {
        Self::at_least(0)
    }

    pub fn at_least(least: u64) -> Self {
        Self::from_fn(least, |n| n >= least)
    }

    pub fn at_most(most: u64) -> Self {
        Self::from_fn(most + 1, |n| n <= most)
    }

    pub fn single(only: u64) -> Self {
        Self::from_fn(only + 1, |n| n == only)
    }

    pub fn parity(odd: bool) -> Self {
        Self { listed: Vec::new(), beyond: [!odd, odd] }
    }

    pub fn contains(&self, n: u64) -> bool {
        self.listed.get(crate::limits::index(n)).copied().unwrap_or(self.beyond[(n % 2) as usize])
    }

    /// From here on, only parity matters.
    pub fn threshold(&self) -> u64 {
        self.listed.len() as u64
    }

    /// Whether large even numbers, and large odd numbers, are members.
    pub fn eventually(&self) -> [bool; 2] {
        self.beyond
    }

    pub fn is_finite(&self) -> bool {
        self.beyond == [false; 2]
    }

    pub fn is_empty(&self) -> bool {
        self.is_finite() && self.listed.is_empty()
    }

    pub fn is_all(&self) -> bool {
        self.beyond == [true; 2] && self.listed.is_empty()
    }

    pub fn least(&self) -> Option<u64> {
        (0..self.threshold() + 2).find(|&n| self.contains(n))
    }

    /// The largest member of a finite set.
    pub fn greatest(&self) -> Option<u64> {
        self.threshold().checked_sub(1).filter(|_| self.is_finite())
    }

    /// The members below the threshold: all of them, in a finite set.
    pub fn listed(&self) -> impl Iterator<Item = u64> + '_ {
        (0..self.threshold()).filter(|&n| self.contains(n))
    }

    pub fn complement(&self) -> Self {
        Self::from_fn(self.threshold(), |n| !self.contains(n))
    }

    pub fn intersect(&self, other: &Self) -> Self {
        Self::from_fn(self.threshold().max(other.threshold()), |n| self.contains(n) && other.contains(n))
    }

    /// The n for which `offset + factor · n` is a member.
    pub fn preimage(&self, offset: u64, factor: u64) -> Self {
        Self::from_fn(self.threshold(), |n| self.contains(offset + factor * n))
    }
}

/// A condition on a number that the reader knows as `n`, without that name: `>= 2`, `odd`, `in {1, 3}`.
impl fmt::Display for IntSet {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let list = |set: &Self| set.listed().map(|n| n.to_string()).collect::<Vec<_>>().join(", ");
        match (self.least(), self.greatest(), self.beyond) {
            (Some(least), Some(most), _) if least == most => write!(f, "= {least}"),
            (Some(0), Some(most), _) if *self == Self::at_most(most) => write!(f, "<= {most}"),
            (Some(least), Some(most), _) if self.listed().count() as u64 == most - least + 1 => {
                write!(f, "in {least}..{most}")
            }
            (Some(least), None, _) if *self == Self::at_least(least) => write!(f, ">= {least}"),
            (_, _, [false, false]) => write!(f, "in {{{}}}", list(self)),
            (_, _, [true, true]) => write!(f, "not in {{{}}}", list(&self.complement())),
            (_, _, [_, odd]) => {
                let parity = Self::parity(odd);
                let (missing, extra) = (parity.intersect(&self.complement()), self.intersect(&parity.complement()));
                f.write_str(if odd { "odd" } else { "even" })?;
                for (word, set) in [("except", missing), ("or", extra)].iter().filter(|(_, set)| !set.is_empty()) {
                    write!(f, " {word} {}", list(set))?;
                }
                Ok(())
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_sets_have_one_form() {
        let odd_from_three = IntSet::parity(true).intersect(&IntSet::at_least(2));
        assert_eq!(odd_from_three, IntSet::at_least(3).intersect(&IntSet::parity(false).complement()));
        assert_eq!(odd_from_three.to_string(), "odd except 1");
        assert_eq!(odd_from_three.preimage(3, 1), IntSet::parity(false));
        assert_eq!(IntSet::at_most(7).preimage(1, 2), IntSet::at_most(3));
        assert_eq!((odd_from_three.least(), odd_from_three.greatest()), (Some(3), None));
    }
}
