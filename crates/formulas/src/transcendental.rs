//! Closed forms for integrals, sought among the rational functions of z and of the logarithms, roots, exponentials
//! and sines that the series below them bring.

use crate::closed::{FormFinder, big_l, first_terms, one_minus, over};
use crate::expression::system_of;
use crate::guess::{Monomial, polynomial_relation};
use luo_notation::{Formula, Function};
use luo_numbers::Stop;
use luo_polynomials::quotient;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::CheckedSqrt;

fn times_z(c: &Rational) -> Formula {
    Formula::product([Formula::exact(c.clone()), Formula::symbol("z")])
}

impl FormFinder<'_> {
    /// The scales that a series brings by itself: those of its derivative, and of y′ = a + by + cy².
    fn own_scales(&mut self, terms: &[Rational]) -> Result<(), Stop> {
        let slope: Vec<Rational> = terms.iter().zip(0u64..).skip(1).map(|(c, n)| c * Rational::from(n)).collect();
        self.algebraic(&slope)?;
        if let Some(found) =
            polynomial_relation(&[terms, &slope], &[vec![], vec![0], vec![0, 0], vec![1]], 0, self.budget)?
            && let Some(unit) = found[3].first()
        {
            let [a, b, c] =
                [0, 1, 2].map(|k| Rational::from_integers(found[k].first().cloned().unwrap_or_default(), unit.clone()));
            let discriminant = &b * &b - a * c * Rational::from(4);
            let root = |square: Rational| Some(square).filter(|square| *square >= 0)?.checked_sqrt();
            self.scales[1].extend(root(discriminant.clone()));
            self.scales[2].extend(root(-discriminant / Rational::from(4)));
        }
        Ok(())
    }

    pub(crate) fn transcendental(&mut self, terms: &[Rational]) -> Result<Option<Formula>, Stop> {
        self.own_scales(terms)?;
        let mut families: Vec<Vec<Formula>> = Vec::new();
        for c in &self.scales[0] {
            let (log, root) = (big_l(times_z(c)), Function::Sqrt.of(one_minus(times_z(c))));
            families.extend([
                vec![log.clone()],
                vec![log.clone(), log.clone().pow(Formula::exact(2))],
                vec![root.clone(), log.clone(), Formula::product([root, log])],
            ]);
        }
        for c in self.scales[1].iter().filter(|c| **c != 0) {
            families.extend(
                (1..=3).map(|count| (1..=count).map(|k| Function::Exp.of(times_z(&(c * Rational::from(k))))).collect()),
            );
        }
        for c in self.scales[2].iter().filter(|c| **c != 0) {
            let [sin, cos, tan] = [Function::Sin, Function::Cos, Function::Tan].map(|function| function.of(times_z(c)));
            let logs = [
                Function::Log.of(cos.clone()),
                Function::Log.of(over(Formula::sum([Formula::exact(1), sin.clone()]), cos.clone())),
            ];
            families.extend([
                vec![tan.clone()],
                vec![sin.clone(), cos.clone()],
                [vec![sin, cos], logs.to_vec()].concat(),
            ]);
            families.push(vec![
                tan.clone(),
                tan.clone().pow(Formula::exact(2)),
                logs[0].clone(),
                Formula::product([tan, logs[0].clone()]),
            ]);
        }
        for family in families.into_iter().take(24) {
            let mut series = vec![terms.to_vec()];
            for (system, root) in family.iter().filter_map(|member| system_of(member, self.budget)) {
                series.extend(first_terms(&system, root, terms.len(), self.budget)?);
            }
            let basis: Vec<Monomial> =
                std::iter::once(Vec::new()).chain((1..series.len()).map(|member| vec![member])).collect();
            let monomials: Vec<Monomial> =
                basis.iter().cloned().chain(basis.iter().map(|b| [b.as_slice(), &[0]].concat())).collect();
            let found = polynomial_relation(
                &series.iter().map(Vec::as_slice).collect::<Vec<_>>(),
                &monomials,
                usize::MAX,
                self.budget,
            )?;
            if let Some((above, below)) = found
                .as_ref()
                .map(|found| found.split_at(basis.len()))
                .filter(|(_, below)| below.iter().any(|p| !p.is_empty()))
            {
                let above: Vec<_> = above.iter().map(|p| p.iter().map(|c| -c).collect()).collect();
                return Ok(Some(quotient(&above, below, &[vec![Formula::exact(1)], family].concat())));
            }
        }
        Ok(None)
    }
}
