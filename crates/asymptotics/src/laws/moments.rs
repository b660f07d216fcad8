//! The shape of a limit law, from the expansions of the first four moments. Their leading terms cancel in the central
//! moments, so each sum carries the order of what is not known of it.

use super::leading::Order;
use super::named::{LawName, Limit, Spread};
use crate::answer::Class;
use luo_notation::Formula;
use luo_numbers::Real;

/// The order of an O-term is read from its values at the sizes 2 to these powers.
const PROBES: [i64; 3] = [4, 8, 16];

/// Why the moments give no law.
pub enum Unresolved {
    /// More terms may show it.
    TooShort,
    Swings,
    NotStandard,
}

#[derive(Clone)]
struct Sum {
    /// Largest first, each above the rest.
    terms: Vec<(Real, Order)>,
    rest: Option<Order>,
}

/// That of a formula gⁿ nᵃ (log n)ᵇ, up to a factor 1.
fn order_of(error: &Formula) -> Option<Order> {
    let at = |bits: i64| Some(error.evaluate(320, &[("n", &Real::integer(1, 320).shifted(bits))])?.abs().ln());
    let (two, [x, y, z]) = (Real::integer(2, 320).ln(), [at(PROBES[0])?, at(PROBES[1])?, at(PROBES[2])?]);
    let columns = PROBES.map(|bits| [Real::integer(1, 320).shifted(bits), two.mul_int(bits), two.mul_int(bits).ln()]);
    let determinant = |m: [[&Real; 3]; 3]| {
        (0..3).fold(Real::ZERO, |sum, i| {
            sum + m[0][i] * (m[1][(i + 1) % 3] * m[2][(i + 2) % 3] - m[1][(i + 2) % 3] * m[2][(i + 1) % 3])
        })
    };
    let with = |column: usize| {
        determinant(
            [0, 1, 2].map(|row| [0, 1, 2].map(|at| if at == column { [&x, &y, &z][row] } else { &columns[row][at] })),
        )
    };
    Some(Order([0, 1, 2].map(|column| with(column) / with(3))))
}

impl Sum {
    fn new(all: impl IntoIterator<Item = (Real, Order)>, rests: impl IntoIterator<Item = Order>) -> Self {
        let (mut terms, rest) = (Vec::<(Real, Order)>::new(), rests.into_iter().max_by(Order::compare));
        for (c, order) in
            all.into_iter().filter(|(_, order)| rest.as_ref().is_none_or(|rest| order.compare(rest).is_gt()))
        {
            match terms.iter_mut().find(|(_, other)| other.compare(&order).is_eq()) {
                Some((sum, _)) => *sum = &*sum + c,
                None => terms.push((c, order)),
            }
        }
        terms.retain(|(c, _)| !c.contains_zero());
        terms.sort_by(|a, b| b.1.compare(&a.1));
        Self { terms, rest }
    }

    fn of(class: &Class) -> Result<Self, Unresolved> {
        if !class.swings.is_empty() {
            return Err(Unresolved::Swings);
        }
        let terms = class.terms.as_ref().ok_or(Unresolved::NotStandard)?;
        let rest = class.error.as_ref().map(|error| order_of(error).ok_or(Unresolved::NotStandard)).transpose()?;
        // What is of a lower order than the last term leaves that term known.
        let rest = rest.map(|rest| if class.is_little_o { rest.times(&Order::plain(0.0, -1e-6)) } else { rest });
        Ok(Self::new(terms.iter().map(|term| (term.coefficient.clone(), Order::of(term))), rest))
    }

    fn size(&self) -> Option<&Order> {
        self.terms.first().map(|(_, order)| order).or(self.rest.as_ref())
    }

    fn times(&self, other: &Self) -> Self {
        let terms = self.terms.iter().flat_map(|(c, a)| other.terms.iter().map(move |(d, b)| (c * d, a.times(b))));
        let rest = |a: &Self, b: &Self| Some(a.rest.as_ref()?.times(b.size()?));
        Self::new(terms, rest(self, other).into_iter().chain(rest(other, self)))
    }

    fn linear(parts: &[(i64, &Self)]) -> Self {
        let terms =
            parts.iter().flat_map(|(k, part)| part.terms.iter().map(|(c, order)| (c.mul_int(*k), order.clone())));
        Self::new(terms, parts.iter().filter_map(|(_, part)| part.rest.clone()))
    }

    /// Its limit over this order; `None` if it grows faster.
    fn over(&self, order: &Order) -> Result<Option<Real>, Unresolved> {
        match self.terms.first().map(|(c, own)| (c, own.compare(order))) {
            Some((c, ordering)) if ordering.is_ge() => Ok(ordering.is_eq().then(|| c.clone())),
            _ if self.rest.as_ref().is_some_and(|rest| rest.compare(order).is_ge()) => Err(Unresolved::TooShort),
            _ => Ok(Some(Real::ZERO)),
        }
    }

    fn leading(&self) -> Formula {
        self.terms.first().map_or(Formula::exact(0), |(c, order)| order.formula(c))
    }
}

impl Limit {
    /// From the moments 1 to 4 for one class of sizes. A name in it rests on those alone.
    pub fn of_moments(classes: [&Class; 4]) -> Result<Self, Unresolved> {
        let [a, b, c, d] = classes.map(Sum::of);
        let (a, b, c, d, one) = (a?, b?, c?, d?, Order::plain(0.0, 0.0));
        let (aa, ab) = (a.times(&a), a.times(&b));
        let variance = Sum::linear(&[(1, &b), (-1, &aa)]);
        let third = Sum::linear(&[(1, &c), (-3, &ab), (2, &aa.times(&a))]);
        let fourth = Sum::linear(&[(1, &d), (-4, &a.times(&c)), (6, &ab.times(&a)), (-3, &aa.times(&aa))]);
        let is_within =
            |order: &Order| [&a, &variance].iter().all(|own| own.size().is_none_or(|size| size.compare(order).is_le()));
        let (mut shape, mut spread) = (None, if is_within(&one) { Spread::Bounded } else { Spread::Other });
        if let Some((v, order)) = variance.terms.first() {
            let (third, fourth) = (third.over(&order.pow(3, 2))?, fourth.over(&order.pow(2, 1))?);
            shape = third.zip(fourth).map(|(third, fourth)| [third / v.sqrt().pow_int(3), fourth / v.pow_int(2)]);
            if is_within(order) && (order.is(1.0, 0.0) || order.is(0.0, 1.0)) {
                spread = if order.is(1.0, 0.0) { Spread::Linear } else { Spread::Logarithmic };
            }
        } else {
            variance.over(&one)?;
        }
        let grows = variance.terms.first().is_some_and(|(_, order)| order.compare(&one).is_gt());
        let name = shape.as_ref().filter(|_| grows).map_or(LawName::Other, LawName::of_shape);
        Ok(Self {
            name,
            known_as: None,
            mean: a.leading(),
            variance: variance.leading(),
            spread,
            shape,
            chances: Vec::new(),
        })
    }
}
