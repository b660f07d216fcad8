//! An equation in y = P + w, where the polynomial P is known: as its value at P, a part that is linear in w and its
//! derivatives, and a rest. They are separate in structure, so that no cancellation hides how late each one starts.

use crate::laurent::{Laurent, LaurentRing, Translated};
use luo_parser::{Diagnostic, Kind};
use luo_system::{Id, Node};
use std::collections::HashMap;

/// A degree beyond all.
const NEVER: i64 = 1 << 40;

#[derive(Clone)]
pub(super) struct Linearised {
    pub(super) value: Id,
    /// The coefficients of w, z w′, and the further powers of z d/dz.
    pub(super) linear: Vec<Laurent>,
    pub(super) rest: Id,
    /// A bound on the degree of the first term of the rest.
    pub(super) rest_from: i64,
}

pub(super) struct Lineariser<'a, 'b> {
    algebra: &'a mut LaurentRing<'b>,
    unknown: Id,
    /// The degree from which w starts.
    start: i64,
    has_unknown: Vec<bool>,
    done: HashMap<Id, Linearised>,
}

impl<'a, 'b> Lineariser<'a, 'b> {
    pub(super) fn run(algebra: &'a mut LaurentRing<'b>, root: Id, unknown: Id, start: i64) -> Translated<Linearised> {
        let own = algebra.system[unknown].clone();
        let has_unknown = algebra.system.depends_on(&[root], |node| *node == own);
        Self { algebra, unknown, start, has_unknown, done: HashMap::new() }.node(root)
    }

    fn degree(&mut self, id: Id) -> i64 {
        self.algebra.least_degree(Laurent::of(id)).min(NEVER)
    }

    fn scaled(&mut self, part: &Linearised, factor: Id) -> Linearised {
        let linear = part.linear.iter().map(|c| self.algebra.times(*c, Laurent::of(factor))).collect();
        let [value, rest] = [part.value, part.rest].map(|id| self.algebra.system.product([id, factor]));
        Linearised { value, linear, rest, rest_from: part.rest_from + self.degree(factor) }
    }

    fn sum(&mut self, parts: &[Linearised]) -> Linearised {
        let order = parts.iter().map(|part| part.linear.len()).max().unwrap_or(0);
        let linear = (0..order)
            .map(|i| {
                self.algebra.linear(&Vec::from_iter(parts.iter().filter_map(|part| Some((1, *part.linear.get(i)?)))))
            })
            .collect();
        let value = self.algebra.system.sum(parts.iter().map(|part| part.value));
        let rest = self.algebra.system.sum(parts.iter().map(|part| part.rest));
        Linearised { value, linear, rest, rest_from: parts.iter().map(|part| part.rest_from).fold(NEVER, i64::min) }
    }

    /// All but its value at P, with a bound on the degree of that.
    fn change(&mut self, part: &Linearised) -> (Id, i64) {
        let linear = applied(self.algebra, &part.linear, self.unknown);
        let degree =
            part.linear.iter().map(|c| self.algebra.least_degree(*c) + self.start).fold(part.rest_from, i64::min);
        let linear = LaurentRing::lowered(&mut self.algebra.system, linear.node, linear.shift);
        (self.algebra.system.sum([linear, part.rest]), degree)
    }

    fn product(&mut self, a: &Linearised, b: &Linearised) -> Linearised {
        let ((x, from_x), (y, from_y)) = (self.change(a), self.change(b));
        let both = Linearised {
            value: Id::ZERO,
            linear: Vec::new(),
            rest: self.algebra.system.product([x, y]),
            rest_from: from_x + from_y,
        };
        let parts = [self.scaled(a, b.value), Linearised { value: Id::ZERO, ..self.scaled(b, a.value) }, both];
        self.sum(&parts)
    }

    /// f(a + δ) = f(a) + f′(a) δ + f′(a) · a rest of order δ².
    fn function(&mut self, node: &Node, a: &Linearised) -> Linearised {
        let (delta, from) = self.change(a);
        let system = &mut self.algebra.system;
        let integral = |system: &mut luo_system::System, slope: Id, of: Id| {
            let pointed = system.point(of, 0, None);
            let integrand = system.product([slope, pointed]);
            system.unpoint(integrand, 0, None)
        };
        let (value, slope, rest) = match node {
            Node::Exp(_) => {
                let (value, own) = (system.exp(a.value), system.exp(delta));
                let excess = integral(system, own, delta);
                let excess = integral(system, excess, delta);
                (value, value, system.product([value, excess]))
            }
            _ => {
                let inverse = system.inverse(a.value);
                let relative = system.product([inverse, delta]);
                let geometric = system.inverse(relative);
                let excess = system.product([relative, geometric]);
                match node {
                    Node::Log(_) => (system.log(a.value), inverse, integral(system, excess, relative)),
                    _ => (inverse, system.power(inverse, 2), system.product([inverse, relative, excess])),
                }
            }
        };
        let parts = [
            Linearised { value, ..self.scaled(a, slope) },
            Linearised { value: Id::ZERO, linear: Vec::new(), rest, rest_from: 2 * from },
        ];
        self.sum(&parts)
    }

    fn node(&mut self, id: Id) -> Translated<Linearised> {
        let plain = |value: Id| Linearised { value, linear: Vec::new(), rest: Id::ZERO, rest_from: NEVER };
        if !self.has_unknown[id.index()] {
            return Ok(plain(id));
        }
        if let Some(done) = self.done.get(&id) {
            return Ok(done.clone());
        }
        self.algebra.budget.check()?;
        let found = match self.algebra.system[id].clone() {
            _ if id == self.unknown => Linearised { linear: vec![Laurent::of(Id::ONE)], ..plain(Id::ZERO) },
            Node::Sum(terms) => {
                let mut parts = Vec::new();
                for (c, term) in terms {
                    let (part, c) = (self.node(term)?, self.algebra.system.constant(c));
                    parts.push(self.scaled(&part, c));
                }
                self.sum(&parts)
            }
            Node::Product(factors) if factors.iter().all(|(_, power)| *power <= 64) => {
                let mut product = plain(Id::ONE);
                for factor in factors
                    .into_iter()
                    .flat_map(|(factor, power)| std::iter::repeat_n(factor, luo_numbers::index(power)))
                {
                    product = self.node(factor).map(|factor| self.product(&product, &factor))?;
                }
                product
            }
            ref node @ (Node::Exp(of) | Node::Inverse(of) | Node::Log(of)) => {
                self.node(of).map(|inner| self.function(node, &inner))?
            }
            Node::Point { of, offset, .. } => {
                let inner = self.node(of)?;
                let own = inner
                    .linear
                    .iter()
                    .map(|c| self.algebra.each(*c, |system, id| system.point(id, offset + c.shift, None)))
                    .collect();
                let [value, rest] = [inner.value, inner.rest].map(|id| self.algebra.system.point(id, offset, None));
                let raised =
                    Linearised { linear: [&[Laurent::of(Id::ZERO)], &inner.linear[..]].concat(), ..plain(Id::ZERO) };
                self.sum(&[Linearised { value, linear: own, rest, ..inner }, raised])
            }
            Node::Quotient { numerator, denominator } if matches!(self.algebra.system[denominator], Node::Z(_)) => {
                let (inner, degree) =
                    (self.node(numerator)?, self.algebra.system.degree_of_monomial(denominator).unwrap_or(0));
                let [value, rest] =
                    [inner.value, inner.rest].map(|id| LaurentRing::lowered(&mut self.algebra.system, id, degree));
                let linear = inner.linear.iter().map(|c| Laurent { shift: c.shift + degree, ..*c }).collect();
                Linearised { value, linear, rest, rest_from: inner.rest_from - degree as i64 }
            }
            // These keep a degree or raise it, and go with the rest.
            mut node @ (Node::Substitute(..) | Node::Unpoint { .. } | Node::Polya(..)) => {
                let inner = self.node(node.children()[0])?;
                let (delta, from) = self.change(&inner);
                let rest_from = if matches!(node, Node::Unpoint { .. }) { from } else { 2 * from };
                let [value, rest] = [inner.value, delta].map(|of| {
                    node.for_each_child(|child| *child = of);
                    self.algebra.system.add(node.clone())
                });
                Linearised { value, linear: Vec::new(), rest, rest_from }
            }
            _ => {
                return Err(Diagnostic::new(
                    Kind::Unsupported,
                    "this equation is singular at 0, and has its series in a way that luo cannot follow there",
                ));
            }
        };
        self.done.insert(id, found.clone());
        Ok(found)
    }
}

/// The linear part, applied to a series.
pub(super) fn applied(algebra: &mut LaurentRing, linear: &[Laurent], mut series: Id) -> Laurent {
    let mut terms = Vec::new();
    for coefficient in linear {
        terms.push((1, algebra.times(*coefficient, Laurent::of(series))));
        series = algebra.system.point(series, 0, None);
    }
    algebra.linear(&terms)
}
