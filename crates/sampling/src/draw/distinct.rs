//! Several different objects of one size, as a set has them.

use super::{Labels, Sampler};
use crate::count::Addend;
use crate::grammar::{Class, Node};
use crate::random::Urn;
use crate::{Outcome, Random};
use luo_objects::{Lister, Object};
use luo_parser::{Diagnostic, Kind};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;
use std::collections::BTreeSet;
use std::rc::Rc;

/// After so many fresh starts the objects are listed; if that fails, the last start is the `MAX_STARTS`th.
const STARTS_BEFORE_LISTING: u64 = 16;
const MAX_STARTS: u64 = 100_000;
const MAX_LISTING: usize = 200_000;

impl Sampler<'_> {
    /// A set of size n: its elements that share a size, and the sizes of the others. A list of free elements, over its
    /// orders, gives each set with its own weight, so those with a repeat are simply drawn again. Only elements of one
    /// size can be a repeat, and they are seldom large.
    pub(super) fn free(
        &mut self,
        free: Node,
        element: Node,
        n: usize,
        random: &mut Random,
    ) -> Outcome<(Vec<Object>, Vec<usize>)> {
        let op = self.counter.grammar.op(free);
        'again: loop {
            let (mut sizes, mut left) = (Vec::new(), n);
            while left > 0 {
                let Addend::Split(_, _, size) = self.choose_term(free, &op, left, random)? else {
                    unreachable!("it is a product")
                };
                sizes.push(size);
                left -= size;
            }
            sizes.sort_unstable();
            let (mut drawn, (tied, alone)) =
                (BTreeSet::new(), sizes.chunk_by(|a, b| a == b).partition::<Vec<_>, _>(|run| run.len() > 1));
            for &size in tied.into_iter().flatten() {
                if !self.list(element, size, Labels::default(), random)?.into_iter().all(|object| drawn.insert(object))
                {
                    continue 'again;
                }
            }
            return Ok((drawn.into_iter().collect(), alone.concat()));
        }
    }

    pub(super) fn distinct(
        &mut self,
        class: Class,
        element: Node,
        size: usize,
        card: usize,
        random: &mut Random,
    ) -> Outcome<Vec<Object>> {
        let (mut chosen, mut starts) = (BTreeSet::new(), 0);
        while chosen.len() < card {
            let drawn = self.list(element, size, Labels::default(), random)?;
            // Drawing only the repeat again is uniform, but with weights it would favour the heavy objects.
            if drawn.into_iter().all(|object| chosen.insert(object)) || !self.counter.grammar.is_weighted(class) {
                continue;
            }
            chosen.clear();
            starts += 1;
            if starts == STARTS_BEFORE_LISTING
                && let Some(all) = self.listed(class, size)?.filter(|all| all.len() * card <= MAX_LISTING)
            {
                return self.among(class, &all, card, random);
            }
            if starts == MAX_STARTS {
                let name = self.counter.grammar.types.describe(class.of);
                let message =
                    format!("the weights of `{name}` are too uneven to draw {card} different objects of size {size}");
                return Err(Diagnostic::new(Kind::Limit, message));
            }
        }
        Ok(chosen.into_iter().collect())
    }

    fn listed(&mut self, class: Class, size: usize) -> Outcome<Option<Rc<[Object]>>> {
        if !self.listed.contains_key(&(class.of, size)) {
            let mut lister = Lister::new(self.counter.grammar.types, MAX_LISTING as u64, self.counter.budget);
            let all = lister.objects(class.of, size as u64).ok();
            self.counter.budget.check()?;
            self.listed.insert((class.of, size), all);
        }
        Ok(self.listed[&(class.of, size)].clone())
    }

    /// A subset with a probability in proportion to the product of its weights.
    fn among(&self, class: Class, all: &[Object], card: usize, random: &mut Random) -> Outcome<Vec<Object>> {
        let weight = |object: &Object| object.weight(self.counter.grammar.types, class.of).pow(class.power);
        let weights: Vec<Rational> = all.iter().map(weight).collect();
        // subsets[i][j] weighs the subsets with j of the first i objects.
        let mut subsets = vec![(0..=card).map(|j| Rational::from(u8::from(j == 0))).collect::<Vec<_>>()];
        for (i, weight) in weights.iter().enumerate() {
            self.counter.budget.check()?;
            let mut row = subsets[i].clone();
            (1..=card).for_each(|j| row[j] += weight * &subsets[i][j - 1]);
            subsets.push(row);
        }
        let mut chosen = Vec::new();
        for i in (0..all.len()).rev() {
            let left = card - chosen.len();
            if left > 0 && Urn::new(&[&weights[i] * &subsets[i][left - 1], subsets[i][left].clone()]).draw(random) == 0
            {
                chosen.push(all[i].clone());
            }
        }
        Ok(chosen)
    }
}
