//! Arithmetic on Laurent series, in the operations of a system.

use luo_numbers::{Budget, Stop};
use luo_parser::{Diagnostic, Kind};
use luo_series::Table;
use luo_system::{Id, Node, Number, System};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;
use std::collections::HashMap;

pub(crate) type Translated<T> = Result<T, Diagnostic>;

/// Far past any size, and below what degrees saturate at.
pub(crate) const MAX_DEGREE: u64 = 1_000_000_000_000;

/// The series `node` / z^shift.
#[derive(Clone, Copy)]
pub(crate) struct Laurent {
    pub(crate) node: Id,
    /// The same, with each name that is still being defined replaced by its constant term.
    pub(crate) probe: Id,
    pub(crate) shift: u64,
}

impl Laurent {
    pub(crate) fn of(node: Id) -> Self {
        Self { node, probe: node, shift: 0 }
    }
}

pub(crate) struct LaurentRing<'a> {
    pub(crate) system: System,
    pub(crate) budget: &'a Budget,
    /// The root of z that would have removed a branch point that was met.
    pub(crate) wanted_root: Option<u64>,
    /// Whether the formula names i, so that its series need not be real.
    pub(crate) is_complex: bool,
    /// What the structure of a node shows: a bound on the degree of its first term, and its constant term.
    fronts: HashMap<Id, (u64, Option<Rational>)>,
}

pub(crate) fn no_series<T>(why: &str) -> Translated<T> {
    Err(Diagnostic::new(Kind::Type, format!("this has no power series at 0: {why}")))
}

/// In a formula, equations that the solver cannot follow are the formula's fault.
pub(crate) fn stopped(stop: Stop) -> Diagnostic {
    if let Stop::Unsupported(reason) = stop { Diagnostic::new(Kind::IllFounded, reason) } else { stop.into() }
}

impl<'a> LaurentRing<'a> {
    pub(crate) fn new(budget: &'a Budget) -> Self {
        Self { system: System::default(), budget, wanted_root: None, is_complex: false, fronts: HashMap::new() }
    }

    pub(crate) fn constant(&mut self, value: impl Into<Rational>) -> Laurent {
        Laurent::of(self.system.constant(value))
    }

    /// Says how an unknown starts, which its definition cannot yet.
    pub(crate) fn assume(&mut self, unknown: Id, front: (u64, Option<Rational>)) {
        self.fronts.insert(unknown, front);
    }

    /// A bound on the degree of a node's first term, and its constant term, where the structure shows that. It spares
    /// solving the system, which a sum of a thousand terms could not afford for each.
    pub(crate) fn front(&mut self, id: Id) -> (u64, Option<Rational>) {
        if let Some(known) = self.fronts.get(&id) {
            return known.clone();
        }
        let (degree, constant) = match self.system[id].clone() {
            Node::Z(degree) => (degree, None),
            Node::Weight(weight) => (0, Some(weight)),
            Node::Marker | Node::Inverse(_) | Node::Exp(_) => (0, Some(1.into())),
            Node::Sum(terms) => {
                terms.into_iter().fold((u64::MAX, Some(Rational::from(0))), |(least, sum), (c, term)| {
                    let (degree, constant) = self.front(term);
                    (least.min(degree), sum.zip(constant).map(|(sum, constant)| sum + c * constant))
                })
            }
            Node::Product(factors) => {
                factors.into_iter().fold((0u64, Some(Rational::from(1))), |(sum, product), (factor, power)| {
                    let (degree, constant) = self.front(factor);
                    let constant = constant.filter(|constant| power < 1000 || *constant == 1);
                    (
                        sum.saturating_add(degree.saturating_mul(power)),
                        product.zip(constant).map(|(product, c)| product * c.pow(power)),
                    )
                })
            }
            Node::Log(of) | Node::Polya(of, _) | Node::Unpoint { of, .. } | Node::Point { of, offset: 0, .. } => {
                (self.front(of).0.max(1), None)
            }
            Node::Substitute(of, k) => {
                (self.front(of).0.saturating_mul(k), self.front(of).1.filter(|constant| *constant == 0))
            }
            Node::Quotient { numerator, denominator } => (
                self.system
                    .degree_of_monomial(denominator)
                    .map_or(0, |degree| self.front(numerator).0.saturating_sub(degree)),
                None,
            ),
            _ => (0, None),
        };
        let front =
            if degree > 0 || constant == Some(0.into()) { (degree.max(1), Some(0.into())) } else { (0, constant) };
        self.fronts.entry(id).or_insert(front).clone()
    }

    /// A bound on the degree of a value's first term.
    pub(crate) fn least_degree(&mut self, value: Laurent) -> i64 {
        self.front(value.node).0.min(1 << 62) as i64 - value.shift as i64
    }

    pub(crate) fn over(&mut self, a: Laurent, b: Laurent) -> Translated<Laurent> {
        self.reciprocal(b).map(|inverse| self.times(a, inverse))
    }

    /// The real part of a series and its imaginary part.
    pub(crate) fn parts(&mut self, id: Id) -> [Id; 2] {
        let (conjugate, i, half) =
            (self.system.conjugate(id), self.system.add(Node::Number(Number::I)), Rational::from_signeds(1, 2));
        let twice = self.system.linear([(-&half, id), (half.clone(), conjugate)]);
        [self.system.linear([(half.clone(), id), (half, conjugate)]), self.system.product([i, twice])]
    }

    /// The degrees below a bound at which a series has a term.
    pub(crate) fn support(&mut self, id: Id, length: usize) -> Translated<Vec<usize>> {
        let mut support = Vec::new();
        for part in if self.is_complex { self.parts(id).to_vec() } else { vec![id] } {
            support.extend(self.table(part).support(0, length, self.budget).map_err(stopped)?);
        }
        support.sort_unstable();
        Ok(support)
    }

    pub(crate) fn each(&mut self, value: Laurent, mut apply: impl FnMut(&mut System, Id) -> Id) -> Laurent {
        Laurent {
            node: apply(&mut self.system, value.node),
            probe: apply(&mut self.system, value.probe),
            shift: value.shift,
        }
    }

    pub(crate) fn scale(&mut self, factor: impl Into<Rational>, value: Laurent) -> Laurent {
        let factor = factor.into();
        self.each(value, |system, id| system.scale(factor.clone(), id))
    }

    pub(crate) fn times(&mut self, a: Laurent, b: Laurent) -> Laurent {
        Laurent {
            node: self.system.product([a.node, b.node]),
            probe: self.system.product([a.probe, b.probe]),
            shift: a.shift.saturating_add(b.shift),
        }
    }

    pub(crate) fn linear(&mut self, terms: &[(i64, Laurent)]) -> Laurent {
        let shift = terms.iter().map(|(_, value)| value.shift).max().unwrap_or(0);
        let mut sum = |part: fn(&Laurent) -> Id| {
            let mut raised = |(c, value): &(i64, Laurent)| {
                let power = self.system.z(shift - value.shift);
                (Rational::from(*c), self.system.product([part(value), power]))
            };
            let terms: Vec<_> = terms.iter().map(&mut raised).collect();
            self.system.linear(terms)
        };
        Laurent { node: sum(|value| value.node), probe: sum(|value| value.probe), shift }
    }

    pub(crate) fn within_limits(&self, value: Laurent) -> Translated<Laurent> {
        let factors = self.system.terms(value.node).into_iter().flat_map(|(_, term)| self.system.factors(term));
        let degrees = factors.filter_map(|(factor, _)| self.system.degree_of_monomial(factor));
        if degrees.fold(value.shift, u64::max) > MAX_DEGREE {
            return Err(Diagnostic::new(Kind::Limit, "the degree of a power of z may be at most 10^12"));
        }
        Ok(value)
    }

    fn table(&self, id: Id) -> Table {
        let mut own = System::default();
        let root = own.imported(&self.system, id);
        crate::table(own, root)
    }

    /// A series divided by z^k: at once if each term shows the factor.
    pub(crate) fn lowered(system: &mut System, id: Id, k: u64) -> Id {
        let mut terms = Vec::new();
        for (c, term) in system.terms(id) {
            let mut factors = system.factors(term);
            match factors.iter().position(|(factor, _)| matches!(system[*factor], Node::Z(degree) if degree >= k)) {
                Some(index) => {
                    factors[index].0 = system.z(system.degree_of_monomial(factors[index].0).unwrap_or(k) - k)
                }
                None if k == 0 => {}
                None => {
                    let denominator = system.z(k);
                    return system.add(Node::Quotient { numerator: id, denominator });
                }
            }
            terms.push((c, system.monomial(factors)));
        }
        system.linear(terms)
    }

    /// The value as a power series, which it must be.
    pub(crate) fn series(&mut self, value: Laurent) -> Translated<Laurent> {
        if self.front(value.probe).0 < value.shift
            && !self.support(value.probe, luo_numbers::index(value.shift))?.is_empty()
        {
            return no_series("it has a pole there");
        }
        Ok(Laurent { shift: 0, ..self.each(value, |system, id| Self::lowered(system, id, value.shift)) })
    }

    /// A coefficient as a constant of the system, with its value if that is rational and its sign.
    pub(crate) fn coefficient(&mut self, id: Id, degree: usize) -> Translated<(Id, Option<Rational>, bool)> {
        if let (0, (_, Some(constant))) = (degree, self.front(id)) {
            return Ok((self.system.constant(constant.clone()), Some(constant.clone()), constant < 0));
        }
        if !self.is_complex {
            return self.real_coefficient(id, degree);
        }
        let [real, imaginary] = self.parts(id);
        match (self.real_coefficient(real, degree)?, self.real_coefficient(imaginary, degree)?.0) {
            (real, Id::ZERO) => Ok(real),
            ((real, ..), imaginary) => {
                let i = self.system.add(Node::Number(Number::I));
                let imaginary = self.system.product([i, imaginary]);
                Ok((self.system.sum([real, imaginary]), None, false))
            }
        }
    }

    /// 1 over a constant that is not 0.
    pub(crate) fn inverse(&mut self, constant: Id) -> Translated<Id> {
        let conjugate = if self.is_complex { self.system.conjugate(constant) } else { Id::ONE };
        let norm = self.system.product([constant, conjugate]);
        let inverse = match self.coefficient(norm, 0)? {
            (_, Some(exact), _) => self.system.constant(Rational::from(1) / exact),
            (norm, ..) => self.system.add(Node::Number(Number::Inverse(norm))),
        };
        Ok(self.system.product([conjugate, inverse]))
    }

    /// The degree of the first term of a series, if one can be found.
    pub(crate) fn valuation(&mut self, id: Id) -> Translated<Option<usize>> {
        match (self.front(id).1, self.system.terms(id).as_slice()) {
            (Some(constant), _) if constant != 0 => Ok(Some(0)),
            (_, [(_, only)]) if matches!(self.system[*only], Node::Z(_)) => {
                Ok(self.system.degree_of_monomial(*only).map(luo_numbers::index))
            }
            _ if self.is_complex => Ok(self.support(id, 128)?.first().copied()),
            _ => self.table(id).valuation(0, self.budget).map_err(stopped),
        }
    }

    fn real_coefficient(&mut self, id: Id, degree: usize) -> Translated<(Id, Option<Rational>, bool)> {
        if let [(c, only)] = self.system.terms(id).as_slice()
            && self.system[*only] == Node::Z(degree as u64)
        {
            return Ok((self.system.constant(c.clone()), Some(c.clone()), *c < 0));
        }
        let mut table = self.table(id);
        let (exact, is_negative) = if table.is_rational() {
            let value = table.coefficients(&[0], &[degree], self.budget).map_err(stopped)?.remove(0).remove(0);
            (Some(value.clone()), value < 0)
        } else {
            let value = table.reals(&[0], &[degree], 320, self.budget).map_err(stopped)?.remove(0).remove(0);
            let mut fraction = value.small_fraction(1 << 20);
            // The difference is held against 0 to far more bits than the value had.
            if let Some(near) = fraction.as_ref().filter(|near| **near != 0) {
                let power = self.system.z(degree as u64);
                let rest = self.system.linear([(1.into(), id), (-near, power)]);
                let rest = self.table(rest).reals(&[0], &[degree], 64, self.budget).map_err(stopped)?;
                fraction = fraction.filter(|_| rest[0][0].is_exact_zero());
            }
            (fraction, value.is_negative())
        };
        let constant = match &exact {
            Some(value) => self.system.constant(value.clone()),
            None if self.system.degree_of_monomial(id) == Some(0) => id,
            None => self.system.add(Node::Number(Number::Coefficient(id, degree))),
        };
        Ok((constant, exact, is_negative))
    }

    /// Checks on the solution what was checked only on its constant terms while a formula that uses itself was read.
    /// The two differ where a division by z brings later coefficients to the front.
    /// They differ too where the marker, which was 1, has another value; `is_marked` says so.
    pub(crate) fn confirm(&self, root: Id, is_marked: bool) -> Translated<()> {
        let nodes = self.system.reachable(&[root]);
        if !is_marked && !nodes.iter().any(|&id| matches!(self.system[id], Node::Quotient { .. })) {
            return Ok(());
        }
        for id in nodes {
            let (of, length) = match self.system[id] {
                Node::Quotient { numerator, denominator } => (numerator, self.system.degree_of_monomial(denominator)),
                Node::Exp(of) | Node::Inverse(of) | Node::Log(of) => (of, Some(1)),
                _ => continue,
            };
            let support = match self.table(of).support(0, luo_numbers::index(length.unwrap_or(0)), self.budget) {
                // Whoever asks for coefficients will be told.
                Err(Stop::Unsupported(_)) => return Ok(()),
                support => support?,
            };
            match (support.is_empty(), &self.system[id]) {
                (true, _) => {}
                (_, Node::Quotient { .. }) => return no_series("a part of it has a pole there"),
                _ => {
                    let message = "the constant term inside a function depends on later coefficients of this formula";
                    return Err(Diagnostic::new(Kind::Unsupported, message));
                }
            }
        }
        Ok(())
    }

    /// The constant term of a formula that mentions itself.
    pub(crate) fn rational_constant(&mut self, value: Laurent, argument: Laurent) -> Translated<Rational> {
        match (self.coefficient(value.probe, 0)?.1, self.coefficient(argument.probe, 0)?.0) {
            (Some(constant), Id::ZERO) => Ok(constant),
            (_, Id::ZERO) => Err(Diagnostic::new(
                Kind::IllFounded,
                "iterating this formula from 0 does not settle its constant term",
            )),
            _ => Err(Diagnostic::new(
                Kind::Unsupported,
                "a formula that mentions itself can be applied only to a series that is 0 at 0",
            )),
        }
    }

    /// The constant term of a power series, and the rest.
    pub(crate) fn split(&mut self, value: Laurent) -> Translated<(Id, Laurent)> {
        let value = self.series(value)?;
        let constant = self.coefficient(value.probe, 0)?.0;
        Ok((constant, self.linear(&[(1, value), (-1, Laurent::of(constant))])))
    }

    /// Writes a value as c · z^k · (1 − a), where a has no constant term.
    pub(crate) fn normal(&mut self, value: Laurent) -> Translated<Normal> {
        let Some(degree) = self.valuation(value.probe)? else {
            return no_series(if value.node == value.probe {
                "it divides by 0, or takes a power or logarithm of 0"
            } else {
                "its first iterate does not"
            });
        };
        let (constant, exact, is_negative) = self.coefficient(value.probe, degree)?;
        let inverse = self.inverse(constant)?;
        let rest = self.each(Laurent { shift: 0, ..value }, |system, id| {
            let lowered = Self::lowered(system, id, degree as u64);
            let monic = system.product([inverse, lowered]);
            if system.degree_of_monomial(lowered) == Some(0) { Id::ZERO } else { system.difference(Id::ONE, monic) }
        });
        Ok(Normal { constant, inverse, exact, is_negative, degree: degree as i64 - value.shift as i64, rest })
    }

    pub(crate) fn power_of_z(&mut self, degree: i64) -> Laurent {
        Laurent { shift: (-degree).max(0) as u64, ..Laurent::of(self.system.z(degree.max(0) as u64)) }
    }

    pub(crate) fn reciprocal(&mut self, value: Laurent) -> Translated<Laurent> {
        // Factor by factor, a multiple pole is a power of a simple one.
        if let ([(c, product)], true) = (self.system.terms(value.node).as_slice(), value.node == value.probe)
            && matches!(&self.system[*product], Node::Product(factors) if !factors.is_empty())
            // A sine is i times a series that is not real, and must stay whole.
            && self.system.factors(*product).iter().all(|(factor, _)| self.system[*factor] != Node::Number(Number::I))
        {
            let power = self.system.z(value.shift);
            let mut result = Laurent::of(self.system.scale(Rational::from(1) / c, power));
            for (factor, exponent) in self.system.factors(*product) {
                let inverse =
                    self.reciprocal(Laurent::of(factor)).map(|inverse| self.whole_power(inverse, exponent))?;
                result = self.times(result, inverse);
            }
            return Ok(result);
        }
        if let (Node::Exp(of), true) = (self.system[value.node].clone(), value.node == value.probe && value.shift == 0)
        {
            let negated = self.system.scale(-1, of);
            return Ok(Laurent::of(self.system.exp(negated)));
        }
        let Normal { inverse, degree, rest, .. } = self.normal(value)?;
        let geometric = self.each(rest, |system, id| {
            let series = system.inverse(id);
            system.product([inverse, series])
        });
        let power = self.power_of_z(-degree);
        Ok(self.times(geometric, power))
    }

    pub(crate) fn whole_power(&mut self, value: Laurent, exponent: u64) -> Laurent {
        Laurent {
            shift: value.shift.saturating_mul(exponent),
            ..self.each(value, |system, id| system.power(id, exponent))
        }
    }
}

/// c · z^degree · (1 − rest), with c as a node, its inverse, and its value if that is rational.
pub(crate) struct Normal {
    pub(crate) constant: Id,
    pub(crate) inverse: Id,
    pub(crate) exact: Option<Rational>,
    pub(crate) is_negative: bool,
    pub(crate) degree: i64,
    pub(crate) rest: Laurent,
}
