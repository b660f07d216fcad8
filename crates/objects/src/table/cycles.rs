//! States that can come back to themselves. Their series are found one exponent at a time, and each takes a linear
//! system with the same matrix: the mean number of times that one state leads to another at no cost.
//!
//! The runs end, with a finite mean cost, if and only if that matrix has a spectral radius below 1. Then one minus it is
//! an M-matrix, which is so if and only if elimination meets only positive pivots.

use super::series::{Mass, Ring, Series, add};
use malachite::Rational;
use std::collections::BTreeMap;

/// A weight times the series of some states of the cycle.
pub(super) type Term<M> = (Series<M>, Vec<usize>);

pub(super) enum Obstacle {
    Endless,
    /// Its chances are the roots of an equation that is not linear.
    NotLinear,
    /// Its costs have no bound, so the law must be cut off.
    Unbounded,
    Stopped,
}

fn constant<M: Mass>(series: &Series<M>) -> Option<&M> {
    series.first().filter(|(exponent, _)| *exponent == 0).map(|(_, mass)| mass)
}

/// Its multiples of earlier rows, its pivot, and its later entries.
type Row<M> = (Vec<(usize, M)>, M, BTreeMap<usize, M>);

/// One minus the matrix, eliminated.
struct Elimination<M>(Vec<Row<M>>);

pub(super) struct Cycle<'a, M> {
    pub(super) terms: &'a [Vec<Term<M>>],
    pub(super) ring: &'a Ring,
    /// Is told of each piece of work, in products of so many bits, and says whether to go on.
    pub(super) spend: &'a mut dyn FnMut(u64, u64) -> bool,
}

impl<M: Mass> Cycle<'_, M> {
    fn spend(&mut self, products: usize, mass: &M) -> Result<(), Obstacle> {
        if (self.spend)(products as u64, mass.bits()) { Ok(()) } else { Err(Obstacle::Stopped) }
    }

    fn one(&self) -> M {
        M::of(&1.into(), self.ring.precision)
    }

    fn eliminate(&mut self, values: &[Series<M>]) -> Result<Elimination<M>, Obstacle> {
        let mut rows = Elimination(Vec::new());
        for (state, terms) in self.terms.iter().enumerate() {
            let mut row = BTreeMap::from([(state, self.one())]);
            for (weight, factors) in terms {
                for (position, &factor) in factors.iter().enumerate() {
                    let others = factors
                        .iter()
                        .enumerate()
                        .filter(|(own, _)| *own != position)
                        .map(|(_, &other)| &values[other]);
                    let slope =
                        others.chain([weight]).try_fold(self.one(), |product, own| Some(product.times(constant(own)?)));
                    slope.into_iter().for_each(|slope| row.entry(factor).or_default().add(slope.negated()));
                }
            }
            let mut multiples = Vec::new();
            while let Some((earlier, entry)) =
                row.first_entry().filter(|first| *first.key() < state).map(|first| first.remove_entry())
            {
                let (_, pivot, later) = &rows.0[earlier];
                let multiple = entry.over(pivot).negated();
                later.iter().for_each(|(column, own)| row.entry(*column).or_default().add(multiple.times(own)));
                self.spend(later.len() + 1, &multiple)?;
                multiples.push((earlier, multiple));
            }
            rows.0.push((multiples, row.remove(&state).filter(M::is_positive).ok_or(Obstacle::Endless)?, row));
        }
        Ok(rows)
    }

    /// An entry that is `None` is exactly 0.
    fn solve_for(
        &mut self,
        Elimination(rows): &Elimination<M>,
        mut sides: Vec<Option<M>>,
    ) -> Result<Vec<Option<M>>, Obstacle> {
        for (state, (multiples, ..)) in rows.iter().enumerate() {
            for (earlier, multiple) in multiples {
                let more = sides[*earlier].as_ref().map(|own| own.times(multiple));
                more.into_iter().for_each(|more| sides[state].get_or_insert_default().add(more));
            }
        }
        for (state, (multiples, pivot, later)) in rows.iter().enumerate().rev() {
            for (column, entry) in later {
                let less = sides[*column].as_ref().map(|own| own.times(entry).negated());
                less.into_iter().for_each(|less| sides[state].get_or_insert_default().add(less));
            }
            sides[state] = sides[state].take().map(|own| own.over(pivot));
            self.spend(multiples.len() + later.len() + 1, sides[state].as_ref().unwrap_or(pivot))?;
        }
        Ok(sides)
    }

    /// The right side of a state's equation.
    fn right(&mut self, state: usize, known: &Series<M>, values: &[Series<M>]) -> Result<Series<M>, Obstacle> {
        let mut sum = known.clone();
        for (weight, factors) in &self.terms[state] {
            let product =
                factors.iter().fold(weight.clone(), |product, &factor| self.ring.times(&product, &values[factor]));
            product.last().map_or(Ok(()), |(_, mass)| self.spend(product.len().pow(2) * factors.len(), mass))?;
            add(&mut sum, product);
        }
        Ok(sum)
    }

    /// The series of the states, each of which is its known series plus its terms.
    pub(super) fn solve(&mut self, known: Vec<Series<M>>) -> Result<Vec<Series<M>>, Obstacle> {
        let (terms, ring) = (self.terms, self.ring);
        let is_linear = terms.iter().flatten().all(|(_, factors)| factors.len() == 1);
        if ring.top.is_none()
            && terms
                .iter()
                .flatten()
                .any(|(weight, factors)| factors.len() > 1 || weight.iter().any(|(cost, _)| *cost != 0))
        {
            return Err(Obstacle::Unbounded);
        }
        // Where runs branch, all of them are taken to end, which the pivots then bear out.
        let is_seeded = !is_linear && !ring.is_law;
        let mut values: Vec<Series<M>> = vec![Vec::from_iter(is_seeded.then(|| (0.into(), self.one()))); known.len()];
        let (mut rows, mut done) = (self.eliminate(&values)?, is_seeded.then(Rational::default));
        let mut rests: Vec<BTreeMap<Rational, M>> = known.iter().map(|own| own.iter().cloned().collect()).collect();
        loop {
            for state in (0..known.len()).filter(|_| !is_linear) {
                let is_new = |(exponent, _): &(Rational, M)| done.as_ref().is_none_or(|done| exponent > done);
                rests[state] = self.right(state, &known[state], &values)?.into_iter().filter(is_new).collect();
            }
            let Some(exponent) = rests.iter().filter_map(|rest| rest.keys().next()).min().cloned() else {
                return Ok(values);
            };
            let found = self.solve_for(&rows, rests.iter_mut().map(|rest| rest.remove(&exponent)).collect())?;
            for (state, own) in terms.iter().enumerate().filter(|_| is_linear) {
                for (weight, mass) in
                    own.iter().filter_map(|(weight, factors)| Some((weight, found[factors[0]].as_ref()?)))
                {
                    let later =
                        weight.iter().filter(|(more, _)| *more != 0).map(|(more, share)| (more + &exponent, share));
                    later
                        .take_while(|(sum, _)| ring.keeps(sum))
                        .for_each(|(sum, share)| rests[state].entry(sum).or_default().add(share.times(mass)));
                    self.spend(weight.len(), mass)?;
                }
            }
            values.iter_mut().zip(found).for_each(|(own, mass)| own.extend(mass.map(|mass| (exponent.clone(), mass))));
            if !is_linear && exponent == 0 {
                let is_free = |(weight, factors): &Term<M>| {
                    factors.len() > 1
                        && factors.iter().map(|&own| &values[own]).chain([weight]).all(|own| constant(own).is_some())
                };
                if terms.iter().flatten().any(is_free) {
                    return Err(Obstacle::NotLinear);
                }
                rows = self.eliminate(&values)?;
            }
            done = Some(exponent);
        }
    }
}
