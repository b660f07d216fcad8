//! Equations as formulas. Sums and products are built as they are to be read, and not flattened.

mod argument;

use crate::{Id, Node, Number, Parity, PolyaWeights, System, Variable};
use argument::{Argument, VARIABLES};
use luo_notation::{Formula, Function, Operator};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;
use std::collections::{HashMap, HashSet};

/// One line of a system, with what its left side counts.
#[derive(Clone, Debug)]
pub struct Equation {
    pub left: Formula,
    pub right: Formula,
    pub meaning: String,
}

/// A shared expression of more symbols than this gets a name, so that the text grows no faster than the graph.
const LARGEST_REPEATED: usize = 40;

/// How a symbolic price is written where its own name would be taken for a variable.
pub fn price_name(symbol: &str) -> String {
    format!("price_{symbol}")
}

/// The functions and letters that a node is written with.
fn words(node: &Node) -> &'static [&'static str] {
    match node {
        Node::Exp(_) | Node::Number(Number::Exp(_)) => &["exp"],
        Node::Log(_) | Node::Number(Number::Log(_)) => &["log"],
        Node::Number(Number::I) => &["sqrt"],
        Node::Number(Number::LambertW(_)) => &["LambertW"],
        Node::Number(Number::Coefficient(..)) => &["coeff"],
        Node::Divide(..) => &["sum", "coeff", "k"],
        Node::Polya(..) => &["sum", "phi", "k", "j", "i", "l", "m"],
        Node::Point { .. } => &["diff"],
        Node::Unpoint { .. } => &["int"],
        Node::MarkerIntegral { .. } => &["int", "u"],
        Node::Level { .. } => &["h", "upto"],
        Node::Lift(..) => &VARIABLES,
        _ => &[],
    }
}

impl System {
    /// The equations of the unknowns that the roots reach, in the order in which a reader meets them.
    pub fn equations(&self, roots: &[Id]) -> Vec<Equation> {
        let mut printer = Printer::new(self, roots);
        roots.iter().filter(|&&root| self.unknown(root).is_some()).for_each(|&root| drop(printer.name(root)));
        let mut equations = Vec::new();
        while let Some(&id) = printer.queue.get(equations.len()) {
            let at = Argument::Z;
            let (right, meaning) = match self.unknown(id) {
                Some(unknown) => (printer.show(unknown.definition, &at), unknown.meaning.clone()),
                None => (printer.expand(id, &at), "a shared part of the equations".into()),
            };
            equations.push(Equation { left: printer.applied(id, &at), right, meaning });
        }
        for (id, equation) in printer.queue.iter().zip(&mut equations).filter(|(id, _)| printer.reweighted.contains(id))
        {
            equation.meaning +=
                &format!("; {}(z, k) is the same with each weight raised to the power k", printer.names[id]);
        }
        equations
    }
}

struct Printer<'a> {
    system: &'a System,
    shared: HashSet<Id>,
    /// How many variables each node has; 0 for a series in z.
    variables: Vec<u8>,
    has_weight: Vec<bool>,
    /// Whether each node depends on a threshold, and how far below h that stands in what is being shown.
    has_level: Vec<bool>,
    level: i64,
    /// The series that were printed with their weights raised to a power.
    reweighted: HashSet<Id>,
    /// The words of the notation that this system needs.
    words: HashSet<&'static str>,
    names: HashMap<Id, String>,
    taken: HashSet<String>,
    queue: Vec<Id>,
}

impl<'a> Printer<'a> {
    fn new(system: &'a System, roots: &[Id]) -> Self {
        let nodes = system.reachable(roots);
        let (mut uses, mut symbols) = (vec![0usize; system.size()], vec![1usize; system.size()]);
        nodes.iter().flat_map(|&id| system.inputs(id)).for_each(|input| uses[input.index()] += 1);
        let mut shared = HashSet::new();
        for &id in &nodes {
            symbols[id.index()] += system[id].children().iter().map(|child| symbols[child.index()]).sum::<usize>();
            if symbols[id.index()] > LARGEST_REPEATED && uses[id.index()] > 1 {
                shared.insert(id);
                symbols[id.index()] = 1;
            }
        }
        let variables = system.fixed_point(roots, 0u8, |id, known| match system[id] {
            Node::Lift(_, variable) => (variable + 1).max(2),
            Node::Diagonal(..) => 0,
            _ => system.inputs(id).iter().map(|input| known[input.index()]).max().unwrap_or(0),
        });
        let taken = nodes.iter().filter_map(|&id| system.unknown(id)?.name.clone()).collect();
        let has_weight = system.depends_on(roots, |node| matches!(node, Node::Weight(_)));
        let words = nodes.iter().flat_map(|&id| words(&system[id])).copied().chain(["z"]).collect();
        Self {
            system,
            shared,
            variables,
            has_weight,
            has_level: system.depends_on(roots, |node| matches!(node, Node::Level { .. })),
            level: 0,
            reweighted: HashSet::new(),
            words,
            names: HashMap::new(),
            taken,
            queue: Vec::new(),
        }
    }

    fn name(&mut self, id: Id) -> String {
        if !self.names.contains_key(&id) {
            let given = self.system.unknown(id).and_then(|unknown| unknown.name.clone());
            let is_function = |name: &str| name.len() > 1 && self.words.contains(name);
            let free = |name: &String| !is_function(name) && !self.names.values().any(|used| used == name);
            let name = given.clone().filter(free).unwrap_or_else(|| {
                let mut numbered = (1..).map(|i| format!("{}{i}", given.as_deref().unwrap_or("h")));
                numbered.find(|name| !self.taken.contains(name)).unwrap_or_default()
            });
            self.taken.insert(name.clone());
            self.names.insert(id, name);
            self.queue.push(id);
        }
        self.names[&id].clone()
    }

    fn applied(&mut self, id: Id, at: &Argument) -> Formula {
        let mut arguments = match self.variables[id.index()] {
            0 => vec![at.power(at.letter, 1)],
            count => VARIABLES[..count as usize].iter().map(|letter| at.power(letter, 1)).collect(),
        };
        if let Some(exponent) = at.weight_exponent().filter(|_| self.has_weight[id.index()]) {
            self.reweighted.insert(id);
            arguments.push(exponent);
        }
        arguments.extend(self.has_level[id.index()].then(|| self.threshold()));
        Formula::Call(self.name(id), arguments)
    }

    fn threshold(&self) -> Formula {
        Formula::sum([Formula::symbol("h"), Formula::exact(-self.level)])
    }

    fn show(&mut self, id: Id, at: &Argument) -> Formula {
        if self.shared.contains(&id) { self.applied(id, at) } else { self.expand(id, at) }
    }

    fn number(&mut self, number: &Number, at: &Argument) -> Formula {
        match *number {
            Number::Pi => Formula::Pi,
            Number::I => Function::Sqrt.of(Formula::exact(-1)),
            Number::Exp(of) => Function::Exp.of(self.show(of, at)),
            Number::Log(of) => Function::Log.of(self.show(of, at)),
            Number::LambertW(of) => Function::LambertW.of(self.show(of, at)),
            Number::Inverse(of) => self.show(of, at).below_a_bar(),
            Number::Coefficient(of, degree) => {
                Operator::Coefficient(degree as u64).of(self.show(of, &Argument::Z), "z")
            }
        }
    }

    fn expand(&mut self, id: Id, at: &Argument) -> Formula {
        let of_z = |inner: Formula, value: Formula| Formula::Substitution(vec!["z".into()], Box::new([inner, value]));
        match &self.system[id] {
            Node::Sum(_) | Node::Product(_) | Node::Inverse(_) | Node::Weight(_) => self.sum(id, at, None),
            Node::Z(k) => at.power(at.letter, *k),
            Node::Marker => at.marker(),
            Node::Symbol(name) if self.words.contains(name.as_str()) => Formula::Symbol(price_name(name)),
            Node::Symbol(name) => Formula::symbol(name),
            Node::Fault(_) => unreachable!("a system with a fault is not shown"),
            Node::Number(number) => self.number(number, at),
            Node::Dilate { of, constant, slope } => {
                let times_q = |power: &Rational, factor| {
                    Formula::product([Formula::symbol("q").pow(Formula::exact(power.clone())), factor])
                };
                of_z(times_q(constant, self.show(*of, at)), times_q(slope, Formula::symbol("z")))
            }
            &Node::Level { of, offset, is_cut } => {
                self.level += offset;
                let cut = Operator::UpTo("h", -self.level);
                self.level -= if is_cut { offset } else { 0 };
                let shown = self.show(of, at);
                self.level -= if is_cut { 0 } else { offset };
                if is_cut { cut.of(shown, "z") } else { shown }
            }
            Node::Unknown(_) => self.applied(id, at),
            Node::Exp(of) => Function::Exp.of(self.show(*of, at)),
            Node::Log(of) => Function::Log.of(self.one_minus(*of, at).below_a_bar()),
            Node::Substitute(of, k) => self.expand(*of, &at.substituted(*k)),
            Node::Polya(of, weights) => self.polya(*of, *weights, 2, at),
            // These do not commute with a substitution, which must be seen to come last.
            Node::Window(..)
            | Node::Divide(..)
            | Node::Section(..)
            | Node::Unpoint { variable: None, .. }
            | Node::Point { variable: None, .. }
                if !at.is_plain() =>
            {
                of_z(self.expand(id, &at.postponed()), at.power(at.letter, 1))
            }
            Node::Point { of, offset, variable } => {
                let pointed =
                    Formula::Product(vec![at.power(at.letter_of(*variable), 1), self.derivative(*of, at, *variable)]);
                match offset {
                    0 => pointed,
                    _ => {
                        let offset = Formula::Exact(-Rational::from(*offset));
                        Formula::Sum(vec![pointed, Formula::Product(vec![offset, self.show(*of, at)])])
                    }
                }
            }
            Node::Unpoint { of, offset: 0, variable } => {
                Operator::Primitive.of(self.sum(*of, at, Some(*variable)), at.letter_of(*variable))
            }
            Node::Unpoint { of, offset, variable } => {
                let z = at.letter_of(*variable);
                let divisor = Formula::symbol(z).pow(Formula::exact(offset + 1)).below_a_bar();
                let integral = Operator::Primitive.of(Formula::Product(vec![self.show(*of, at), divisor]), z);
                Formula::Product(vec![at.power(z, *offset), integral])
            }
            Node::Divide(of, by) => {
                let k = || Formula::symbol("k");
                let first = luo_polynomials::past_whole_roots(by);
                let coefficient = Operator::CoefficientAt("k").of(self.show(*of, at), "z");
                let divisor = luo_polynomials::Fraction::from(by.clone()).written("k", []).below_a_bar();
                let term = Formula::Product(vec![coefficient, Formula::symbol("z").pow(k()), divisor]);
                Operator::Series { first, odd: None }.of(term, "k")
            }
            Node::Section(of, k) => of_z(self.show(*of, at), Formula::symbol("z").pow(Formula::fraction(1, *k as i64))),
            Node::Window(of, degrees) => Operator::Window(degrees.clone()).of(self.show(*of, at), at.letter),
            Node::Quotient { numerator, denominator } => {
                Formula::Product(vec![self.show(*numerator, at), self.show(*denominator, at).below_a_bar()])
            }
            Node::MarkerIntegral { of, .. } => {
                let integrand = vec![self.show(*of, &at.with_new_marker()), Formula::symbol("u").below_a_bar()];
                Operator::Integral.of(Formula::Product(integrand), "u")
            }
            Node::Lift(of, variable) => self.expand(*of, &at.in_variable(*variable)),
            Node::Diagonal(of, count) => {
                let variables = VARIABLES[..*count as usize].iter().map(|letter| letter.to_string()).collect();
                Formula::Substitution(variables, Box::new([self.show(*of, at), Formula::symbol("z")]))
            }
        }
    }

    fn derivative(&mut self, of: Id, at: &Argument, variable: Variable) -> Formula {
        Operator::Derivative.of(self.show(of, at), at.letter_of(variable))
    }

    fn one_minus(&mut self, of: Id, at: &Argument) -> Formula {
        let negated = self.system.terms(of).into_iter().map(|(c, term)| (-c, term));
        self.join(std::iter::once((1.into(), Id::ONE)).chain(negated).collect(), at, None)
    }

    fn polya(&mut self, of: Id, weights: PolyaWeights, first: u64, at: &Argument) -> Formula {
        let (index, inner) = at.summed();
        let (k, mut factors) = (|| Formula::symbol(index), Vec::new());
        if weights.parity == Parity::Alternating {
            factors.push(Formula::exact(-1).pow(Formula::sum([k(), Formula::exact(-1)])));
        }
        factors.extend(weights.totient.then(|| Function::Totient.of(k())));
        factors.push(self.show(of, &inner));
        factors.extend((weights.power != 0).then(|| k().pow(Formula::exact(weights.power))));
        let odd = matches!(weights.parity, Parity::Odd | Parity::Even).then_some(weights.parity == Parity::Odd);
        Operator::Series { first, odd }.of(Formula::Product(factors), index)
    }

    /// A sum of products; divided by the variable, if one is given, as under an integral sign.
    fn sum(&mut self, id: Id, at: &Argument, divided: Option<Variable>) -> Formula {
        let mut terms = self.system.terms(id);
        let order = |id: Id| {
            let factors = self.system.factors(id);
            let series = factors.iter().filter(|(factor, _)| self.system.degree_of_monomial(*factor).is_none());
            (series.map(|(_, exponent)| exponent).sum::<u64>(), self.system.degree_of_monomial(id))
        };
        terms.sort_by_key(|(c, term)| (*c < 0, order(*term)));
        self.join(terms, at, divided)
    }

    fn join(&mut self, mut terms: Vec<(Rational, Id)>, at: &Argument, divided: Option<Variable>) -> Formula {
        // A Pólya sum takes in its own first term, where that stands beside it.
        let mut whole = HashSet::new();
        for (c, term) in terms.clone().into_iter().filter(|_| divided.is_none()) {
            if let Node::Polya(of, weights) = self.system[term] {
                let first: Vec<_> = self.system.terms(of).into_iter().map(|(d, id)| (d * &c, id)).collect();
                if weights.integer_part(1) == 1 && first.iter().all(|part| terms.contains(part)) {
                    terms.retain(|part| !first.contains(part));
                    whole.insert(term);
                }
            }
        }
        let terms: Vec<Formula> =
            terms.into_iter().map(|(c, term)| self.product(c, term, at, divided, whole.contains(&term))).collect();
        if terms.is_empty() { Formula::exact(0) } else { Formula::Sum(terms) }
    }

    fn product(
        &mut self,
        mut c: Rational,
        id: Id,
        at: &Argument,
        mut divided: Option<Variable>,
        whole: bool,
    ) -> Formula {
        let (mut above, mut below) = (Vec::new(), Vec::new());
        let raised = |base: Formula, exponent: u64| {
            if exponent == 1 { base } else { Formula::Power(Box::new([base, Formula::exact(exponent)])) }
        };
        // The z of each z d/dz joins the power of z in front.
        let is_point = |(factor, exponent): &&(Id, u64)| {
            *exponent == 1 && matches!(self.system[*factor], Node::Point { offset: 0, variable: None, .. })
        };
        let factors = self.system.factors(id);
        let points =
            if divided.is_none() && at.is_plain() { factors.iter().filter(is_point).count() as u64 } else { 0 };
        let degree: u64 = factors.iter().filter_map(|(factor, _)| self.system.degree_of_monomial(*factor)).sum();
        above.extend((points > 0).then(|| at.power(at.letter, degree + points)));
        for (factor, exponent) in factors {
            match (&self.system[factor], divided) {
                (Node::Weight(weight), _) if exponent == 1 => match at.fixed_weight_exponent() {
                    Some(k) => c *= weight.pow(k),
                    None => above.extend(at.weight_exponent().map(|k| Formula::Exact(weight.clone()).pow(k))),
                },
                (Node::Z(k), Some(None)) if at.is_plain() => {
                    above.extend((*k > 1).then(|| at.power(at.letter, k - 1)));
                    divided = None;
                }
                (Node::Lift(of, v), Some(Some(w))) if *v == w && exponent == 1 && self.system[*of] == Node::Z(1) => {
                    divided = None;
                }
                (Node::Point { of, offset: 0, variable }, Some(by)) if *variable == by && exponent == 1 => {
                    above.push(self.derivative(*of, at, by));
                    divided = None;
                }
                (Node::Z(_), None) if at.is_plain() && points > 0 => {}
                (Node::Point { of, offset: 0, variable: None }, None)
                    if at.is_plain() && points > 0 && exponent == 1 =>
                {
                    above.push(self.derivative(*of, at, None));
                }
                (Node::Inverse(of), _) => below.push(raised(self.one_minus(*of, at), exponent)),
                (Node::Polya(of, weights), _) if whole => above.push(self.polya(*of, *weights, 1, at)),
                _ => above.push(raised(self.show(factor, at), exponent)),
            }
        }
        below.extend(divided.map(|variable| Formula::symbol(at.letter_of(variable))));
        let denominator = c.to_denominator();
        let numerator = c * Rational::from(&denominator);
        if numerator != 1 || above.is_empty() {
            above.insert(0, Formula::Exact(numerator));
        }
        if denominator != 1 {
            below.insert(0, Formula::exact(denominator));
        }
        Formula::Product(above.into_iter().chain(below.into_iter().map(Formula::below_a_bar)).collect())
    }
}
