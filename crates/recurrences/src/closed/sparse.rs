//! A formula from a dozen exact values: a polynomial, and a few more of the terms that averages of costs usually have.

use super::Closed;
use crate::ring::element::{Element, Letter, geometric, harmonic, line, reciprocal, rising};
use luo_numbers::{Budget, Stop};
use luo_polynomials::Fraction;
use luo_series::{relation, residue};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::{ModInverse, Pow};

/// So many values must be left over to test a formula.
const SPARE: usize = 3;
/// The search looks at no more values than this, and the rest only test what it finds.
const MAX_ROWS: usize = 16;
const MAX_DEGREE: usize = 6;
/// Beside the polynomial there may be so many kernels, each times a polynomial of up to this degree.
const MAX_KERNELS: usize = 3;
const MAX_KERNEL_DEGREE: usize = 2;
const PRIME: u64 = (1 << 31) - 1;

/// Each with the highest degree of its polynomial. A pole needs none, since the polynomial part makes up for it.
fn kernels() -> Option<Vec<(Element, usize)>> {
    let (n, half) = ((1, 0), Rational::from_signeds(1, 2));
    let (first, second, factorial) = (harmonic(1, n)?, harmonic(2, n)?, rising(&1.into(), n)?);
    let pole = |at| Some(Element::from(line(at).recip()?));
    let central = factorial.times(&reciprocal(&rising(&half, n)?)?);
    let powers = [(-1, 1), (2, 1), (1, 2), (3, 1), (1, 3), (2, 3), (1, 4), (3, 4), (3, 2), (-1, 2)];
    let powers = powers.map(|(above, below)| geometric(Rational::from_signeds(above, below)));
    let smooth = [
        first.clone(),
        second.clone(),
        first.times(&first),
        harmonic(1, (2, 0))?,
        reciprocal(&factorial)?,
        reciprocal(&central)?,
        central,
    ];
    let poles =
        [(1, 0), (1, 1), (1, -1), (1, 2), (1, 3), (2, -1), (2, 1)].into_iter().map(pole).collect::<Option<Vec<_>>>()?;
    let slow = [first.times(&poles[0]), first.times(&poles[1]), second.times(&poles[0]), poles[0].times(&poles[0])];
    let with = |degree: usize| move |kernel: Element| (kernel, degree);
    let others =
        smooth.into_iter().chain(powers).map(with(MAX_KERNEL_DEGREE)).chain(poles.into_iter().chain(slow).map(with(0)));
    Some([(Element::constant(1), MAX_DEGREE)].into_iter().chain(others).collect())
}

/// `None` at a pole.
fn value(element: &Element, n: u64) -> Option<Rational> {
    let term = |(monomial, c): (&crate::ring::element::Monomial, &Fraction)| {
        let rising = monomial
            .rising
            .iter()
            .flat_map(|(alpha, power)| (0..n).map(move |k| (alpha + Rational::from(k)).pow(*power)));
        let letter = |(letter, power): (&Letter, &i64)| {
            let Letter::Harmonic { step, order } = letter else { unreachable!("a kernel has no other letter") };
            (1..=*step as u64 * n).map(|k| Rational::from(k).pow(-order)).sum::<Rational>().pow(*power)
        };
        Some(
            c.at(&n.into())?
                * (&monomial.base).pow(n)
                * rising.chain(monomial.letters.iter().map(letter)).product::<Rational>(),
        )
    };
    element.terms().map(term).sum()
}

/// A search for the fewest columns that span the target, modulo a prime.
struct Search<'a> {
    /// For each kernel, a column for each degree.
    columns: &'a [Vec<Vec<u64>>],
    /// Each reduced by those before it, with the position of a 1 that the later ones lack.
    basis: Vec<(usize, Vec<u64>)>,
    chosen: Vec<(usize, usize)>,
    best: Option<Vec<(usize, usize)>>,
    /// The most columns that a better choice may have.
    room: usize,
}

fn reduced(column: &[u64], (pivot, row): &(usize, Vec<u64>)) -> Vec<u64> {
    let factor = PRIME - column[*pivot];
    column.iter().zip(row).map(|(own, other)| (own + factor * other) % PRIME).collect()
}

impl Search<'_> {
    fn extend(&mut self, first: usize, left: usize, target: &[u64]) {
        if target.iter().all(|entry| *entry == 0) {
            (self.best, self.room) = (Some(self.chosen.clone()), self.chosen.len().saturating_sub(1));
            return;
        }
        for kernel in (first..self.columns.len()).filter(|kernel| *kernel == 0 || left > 0) {
            let (length, mut target) = (self.chosen.len(), target.to_vec());
            for (degree, column) in self.columns[kernel].iter().enumerate() {
                let column = self.basis.iter().fold(column.clone(), |column, row| reduced(&column, row));
                let Some(pivot) = column.iter().position(|entry| *entry != 0).filter(|_| self.chosen.len() < self.room)
                else {
                    break;
                };
                let inverse = column[pivot].mod_inverse(PRIME).expect("it is not 0");
                self.basis.push((pivot, column.iter().map(|entry| entry * inverse % PRIME).collect()));
                self.chosen.push((kernel, degree));
                target = reduced(&target, &self.basis[self.basis.len() - 1]);
                self.extend(kernel + 1, left - usize::from(kernel > 0), &target);
            }
            self.basis.truncate(length);
            self.chosen.truncate(length);
        }
    }
}

/// A formula that was fitted to some values and borne out by the others.
pub struct Sparse {
    pub closed: Closed,
    pub unknowns: usize,
    pub spare: usize,
}

impl Sparse {
    /// The formula with the most values to spare. Those at sizes below `exceptions` need not follow it.
    pub fn guess(values: &[(u64, Rational)], exceptions: u64, budget: &Budget) -> Result<Option<Self>, Stop> {
        let (kernels, mut best) = (kernels().expect("the kernels are small"), None::<Self>);
        let mut skips = Vec::from_iter(
            [0, 1, 2, 3, exceptions]
                .map(|least| values.partition_point(|(n, _)| *n < least).max(values.len().saturating_sub(MAX_ROWS))),
        );
        skips.dedup();
        for rows in skips.into_iter().map(|skip| &values[skip..]) {
            budget.check()?;
            let exact = Vec::from_iter(
                kernels
                    .iter()
                    .map(|(kernel, _)| rows.iter().map(|(n, _)| value(kernel, *n)).collect::<Option<Vec<_>>>()),
            );
            let column = |kernel: usize, degree: usize, prime: u64| {
                let entry = |(own, (n, _)): (&Rational, &(u64, Rational))| {
                    residue(&(own * Rational::from(*n).pow(degree as u64)), prime)
                };
                Some(Vec::from_iter(exact[kernel].as_ref()?.iter().zip(rows).map(entry)))
            };
            let target = |prime: u64| Vec::from_iter(rows.iter().map(|(_, own)| residue(own, prime)));
            let columns =
                Vec::from_iter(kernels.iter().enumerate().map(|(kernel, (_, most))| {
                    (0..=*most).filter_map(|degree| column(kernel, degree, PRIME)).collect()
                }));
            let Some(room) = rows.len().checked_sub(best.as_ref().map_or(SPARE, |best| best.spare + 1)) else { break };
            let mut search = Search { columns: &columns, basis: Vec::new(), chosen: Vec::new(), best: None, room };
            search.extend(0, MAX_KERNELS, &target(PRIME));
            let Some(chosen) = search.best else { continue };
            let all = |prime: u64| {
                Vec::from_iter(
                    chosen.iter().filter_map(|&(kernel, degree)| column(kernel, degree, prime)).chain([target(prime)]),
                )
                .into_iter()
            };
            let Some(found) = relation(all, budget)?.filter(|found| found.len() == chosen.len() + 1) else { continue };
            let term = |(&(kernel, degree), c): (&(usize, usize), _)| {
                kernels[kernel]
                    .0
                    .scaled(&Fraction::monomial(&-Rational::from_integers_ref(c, &found[chosen.len()]), degree))
            };
            let element = chosen.iter().zip(&found).map(term).fold(Element::default(), |sum, term| sum.plus(&term));
            let holding = values.iter().rev().take_while(|(n, own)| value(&element, *n).as_ref() == Some(own)).count();
            if holding >= rows.len() && (holding == values.len() || values[values.len() - holding - 1].0 < exceptions) {
                let closed = Closed {
                    classes: vec![element],
                    from: luo_numbers::index(values[values.len() - holding].0),
                    is_proved: false,
                };
                best = Some(Self { closed, unknowns: chosen.len(), spare: holding - chosen.len() });
            }
        }
        Ok(best)
    }
}
