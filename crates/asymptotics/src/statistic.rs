//! A count, a mean or a variance, from the forms of the series that it is made of.

use crate::answer::{Class, Singularity};
use crate::classes::{self, InR, Method};
use crate::failure::{Outcome, give_up};
use crate::form::{Form, Forms};
use crate::request::Statistic;
use crate::scale::Depth;
use luo_system::{Id, System};
use malachite::Rational;
use std::sync::Arc;

pub(crate) struct Analysis {
    pub(crate) forms: Forms,
    /// The forms of the series that the statistic is made from.
    pub(crate) series: Vec<Forms>,
    pub(crate) singularities: Vec<Singularity>,
    pub(crate) in_r: Vec<InR>,
}

pub(crate) fn analyse(
    system: &Arc<System>,
    roots: &[Id],
    statistic: Statistic,
    method: Method,
    depth: Depth,
) -> Outcome<Analysis> {
    let (mut series, mut singularities, mut in_r) = (Vec::new(), Vec::new(), Vec::new());
    for &root in roots {
        let classes = classes::of(system, root, method, depth)?;
        series.push(classes.forms);
        singularities.extend(classes.report);
        in_r.extend(classes.in_r);
    }
    if statistic != Statistic::Count && !in_r.is_empty() {
        return give_up("at some sizes its saddle point is no series in n, and at others it has a pole");
    }
    let mut forms = Vec::new();
    for residue in 0..classes::common_period(series.iter().map(Vec::len))? {
        let of = |root: usize| series[root][residue % series[root].len()].as_ref();
        let mean = |root: usize| of(root).zip(of(0)).map(|(total, count)| total.over(count, depth)).transpose();
        forms.push(match statistic {
            Statistic::Count => of(0).cloned(),
            Statistic::Mean => mean(1)?,
            Statistic::Variance => match (mean(2)?, mean(1)?) {
                (Some(squares), Some(mean)) => Some(squares.minus(&mean.squared()?)),
                (squares, _) => squares,
            },
        });
    }
    Ok(Analysis { forms, series, singularities, in_r })
}

impl Analysis {
    /// A class in which the terms of a variance all cancel, with its mean there if that is a polynomial in n.
    pub(crate) fn concentrated(&self, depth: Depth) -> Option<(usize, Vec<(u64, Rational)>)> {
        let residue =
            self.forms.iter().position(|form| form.as_ref().is_some_and(|form| form.real_terms().is_empty()))?;
        let of = |root: usize| self.series.get(root)?[residue % self.series[root].len()].as_ref();
        let mean = of(1)?.over(of(0)?, depth).ok()?;
        let term = |(monomial, c): &(crate::scale::Monomial, luo_numbers::Complex)| {
            let degree = u64::try_from(-monomial.power.as_integer().filter(|_| !monomial.has_logs())?).ok()?;
            Some((degree, c.re.small_fraction(1 << 30)?))
        };
        Some((residue, mean.series.terms().iter().map(term).collect::<Option<_>>()?))
    }
}

/// The count and the totals of X − μ(n) and of its square, from those of X. The variance is the same, and the
/// singularities that cancelled in it now cancel in the series, where what lies behind them can be found.
pub(crate) fn centred(system: &System, roots: &[Id], mean: &[(u64, Rational)]) -> (System, Vec<Id>) {
    let mut system = system.clone();
    let times_mean = |system: &mut System, series: Id| {
        let term =
            |(degree, c): &(u64, Rational)| (c.clone(), (0..*degree).fold(series, |of, _| system.point(of, 0, None)));
        let terms: Vec<_> = mean.iter().map(term).collect();
        system.linear(terms)
    };
    let expected = times_mean(&mut system, roots[0]);
    let first = system.difference(roots[1], expected);
    let both = system.sum([roots[1], first]);
    let excess = times_mean(&mut system, both);
    let second = system.difference(roots[2], excess);
    let named = |(root, series): (Id, Id)| {
        let name = system.unknown(root).and_then(|unknown| unknown.name.clone());
        let unknown = system.declare(name.map(|name| format!("{name}, taken around the mean,")), String::new());
        system.define(unknown, series);
        unknown
    };
    let roots = std::iter::once(roots[0]).chain([(roots[1], first), (roots[2], second)].map(named)).collect();
    (system, roots)
}

/// The classes for the least period of the terms shown.
pub(crate) fn shown(forms: &Forms, terms: usize) -> Vec<Class> {
    let forms: Vec<Option<&Form>> =
        forms.iter().map(|form| form.as_ref().filter(|form| !form.real_terms().is_empty())).collect();
    let agree = |a: Option<&Form>, b: Option<&Form>| {
        a.zip(b).map_or(a.is_none() && b.is_none(), |(a, b)| a.agrees_with(b, terms))
    };
    let repeats = |period: &usize| {
        forms.len().is_multiple_of(*period) && (*period..forms.len()).all(|n| agree(forms[n], forms[n % period]))
    };
    let period = (1..forms.len()).find(repeats).unwrap_or(forms.len());
    let class = |residue: usize| {
        let error = forms.iter().skip(residue).step_by(period).flatten().filter_map(|form| form.error(terms)).min();
        forms[residue].map_or_else(Class::zero, |form| form.class(terms, error))
    };
    (0..period).map(class).collect()
}
