//! Equations as text.

mod argument;

use crate::{Id, Node, Number, Parity, PolyaWeights, System, Variable};
use argument::{Argument, VARIABLES};
use luo_numbers::Level;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Abs, Pow};
use std::collections::{HashMap, HashSet};

/// One line of a system, with what its left side counts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Equation {
    pub left: String,
    pub right: String,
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
        Node::Number(Number::Coefficient(..)) => &["coeff"],
        Node::Polya(..) => &["sum", "phi", "k", "j", "i", "l", "m"],
        Node::Point { .. } => &["diff"],
        Node::Unpoint { .. } => &["int"],
        Node::MarkerIntegral { .. } => &["int", "u"],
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
                Some(unknown) => (printer.show(unknown.definition, &at, Level::Sum), unknown.meaning.clone()),
                None => (printer.expand(id, &at).0, "a shared part of the equations".into()),
            };
            equations.push(Equation { left: printer.applied(id, "", &at), right, meaning });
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

    fn applied(&mut self, id: Id, primes: &str, at: &Argument) -> String {
        let mut arguments = match self.variables[id.index()] {
            0 => vec![at.power(at.letter, 1)],
            count => VARIABLES[..count as usize].iter().map(|letter| at.power(letter, 1)).collect(),
        };
        if let Some(exponent) = at.weight_exponent().filter(|_| self.has_weight[id.index()]) {
            self.reweighted.insert(id);
            arguments.push(exponent);
        }
        format!("{}{primes}({})", self.name(id), arguments.join(", "))
    }

    fn show(&mut self, id: Id, at: &Argument, context: Level) -> String {
        let (text, level) =
            if self.shared.contains(&id) { (self.applied(id, "", at), Level::Atom) } else { self.expand(id, at) };
        if level < context { format!("({text})") } else { text }
    }

    fn expand(&mut self, id: Id, at: &Argument) -> (String, Level) {
        let call = |text: String| (text, Level::Atom);
        let letter = |variable: Variable| variable.map_or(at.letter, |v| VARIABLES[v as usize]);
        match &self.system[id] {
            Node::Sum(_) | Node::Product(_) | Node::Inverse(_) | Node::Weight(_) => self.sum(id, at, None),
            Node::Z(k) => (at.power(at.letter, *k), if *k == 1 && at.is_plain() { Level::Atom } else { Level::Power }),
            Node::Marker => (at.marker(), if at.marker() == "u" { Level::Atom } else { Level::Power }),
            Node::Symbol(name) if self.words.contains(name.as_str()) => call(price_name(name)),
            Node::Symbol(name) => call(name.clone()),
            Node::Fault(_) => unreachable!("a system with a fault is not shown"),
            Node::Number(number) => call(match *number {
                Number::Pi => "pi".into(),
                Number::I => "sqrt(-1)".into(),
                Number::Exp(of) => format!("exp({})", self.show(of, at, Level::Sum)),
                Number::Log(of) => format!("log({})", self.show(of, at, Level::Sum)),
                Number::Inverse(of) => format!("(1/{})", self.show(of, at, Level::Atom)),
                Number::Coefficient(of, degree) => {
                    format!("coeff({}, z, {degree})", self.show(of, &Argument::Z, Level::Sum))
                }
            }),
            Node::Dilate { of, constant, slope } => {
                call(format!("[q^({constant})*{}; z = q^({slope})*z]", self.show(*of, at, Level::Product)))
            }
            Node::Unknown(_) => call(self.applied(id, "", at)),
            Node::Exp(of) => call(format!("exp({})", self.show(*of, at, Level::Sum))),
            Node::Log(of) => call(format!("log(1/{})", self.one_minus(*of, at))),
            Node::Substitute(of, k) => self.expand(*of, &at.substituted(*k)),
            Node::Polya(of, weights) => call(self.polya(*of, *weights, 2, at)),
            // These do not commute with a substitution, which must be seen to come last.
            Node::Window(..) | Node::Unpoint { variable: None, .. } | Node::Point { variable: None, .. }
                if !at.is_plain() =>
            {
                call(format!("[{}; z = {}]", self.expand(id, &at.postponed()).0, at.power(at.letter, 1)))
            }
            Node::Point { of, offset, variable } => {
                let text = format!("{}*{}", at.power(letter(*variable), 1), self.derivative(*of, at, *variable));
                match offset {
                    0 => (text, Level::Product),
                    1 => (format!("{text} - {}", self.show(*of, at, Level::Product)), Level::Sum),
                    _ => (format!("{text} - {offset}*{}", self.show(*of, at, Level::Product)), Level::Sum),
                }
            }
            Node::Unpoint { of, offset: 0, variable } => {
                let integrand = self.sum(*of, at, Some(*variable)).0;
                call(
                    variable
                        .map_or(format!("int({integrand})"), |_| format!("int({integrand}, {})", letter(*variable))),
                )
            }
            Node::Unpoint { of, offset, variable } => {
                let (z, integrand) = (letter(*variable), self.show(*of, at, Level::Product));
                (format!("{}*int({integrand}/{z}^{})", at.power(z, *offset), offset + 1), Level::Product)
            }
            Node::Window(of, degrees) => call(format!("[{}; size {degrees}]", self.show(*of, at, Level::Sum))),
            Node::Quotient { numerator, denominator } => {
                let numerator = self.show(*numerator, at, Level::Product);
                (format!("{numerator}/{}", self.show(*denominator, at, Level::Power)), Level::Product)
            }
            Node::MarkerIntegral { of, .. } => {
                call(format!("int({}/u, u = 0..1)", self.show(*of, &at.with_new_marker(), Level::Product)))
            }
            Node::Lift(of, variable) => self.expand(*of, &at.in_variable(*variable)),
            Node::Diagonal(of, count) => {
                call(format!("[{}; {} = z]", self.show(*of, at, Level::Sum), VARIABLES[..*count as usize].join(" = ")))
            }
        }
    }

    fn derivative(&mut self, of: Id, at: &Argument, variable: Variable) -> String {
        match (self.system.unknown(of), variable) {
            (Some(_), None) if self.variables[of.index()] == 0 && at.weight_exponent().is_none() => {
                self.applied(of, "'", at)
            }
            (_, None) => format!("diff({})", self.show(of, at, Level::Sum)),
            (_, Some(v)) => format!("diff({}, {})", self.show(of, at, Level::Sum), VARIABLES[v as usize]),
        }
    }

    fn one_minus(&mut self, of: Id, at: &Argument) -> String {
        let negated = self.system.terms(of).into_iter().map(|(c, term)| (-c, term));
        format!("({})", self.join(std::iter::once((1.into(), Id::ONE)).chain(negated).collect(), at, None))
    }

    fn polya(&mut self, of: Id, weights: PolyaWeights, from: u64, at: &Argument) -> String {
        let (index, inner) = at.summed();
        let sign = if weights.parity == Parity::Alternating { format!("(-1)^({index}-1)*") } else { String::new() };
        let totient = if weights.totient { format!("phi({index})*") } else { String::new() };
        let power = match weights.power {
            0 => String::new(),
            -1 => format!("/{index}"),
            1 => format!("*{index}"),
            p => format!("*{index}^({p})"),
        };
        let only = [(Parity::Odd, " odd"), (Parity::Even, " even")].iter().find(|(p, _)| *p == weights.parity);
        let term = self.show(of, &inner, Level::Product);
        format!("sum({sign}{totient}{term}{power}, {index} >= {from}{})", only.map_or("", |(_, word)| word))
    }

    /// A sum of products; divided by the variable, if one is given, as under an integral sign.
    fn sum(&mut self, id: Id, at: &Argument, divided: Option<Variable>) -> (String, Level) {
        let mut terms = self.system.terms(id);
        let order = |id: Id| {
            let factors = self.system.factors(id);
            let series = factors.iter().filter(|(factor, _)| self.system.degree_of_monomial(*factor).is_none());
            (series.map(|(_, exponent)| exponent).sum::<u64>(), self.system.degree_of_monomial(id))
        };
        terms.sort_by_key(|(c, term)| (*c < 0, order(*term)));
        let level = match terms.as_slice() {
            [] => Level::Atom,
            [(c, _)] if *c > 0 => Level::Product,
            _ => Level::Sum,
        };
        (self.join(terms, at, divided), level)
    }

    fn join(&mut self, mut terms: Vec<(Rational, Id)>, at: &Argument, divided: Option<Variable>) -> String {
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
        let mut text = String::new();
        for (c, term) in terms {
            text += [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())][usize::from(c < 0)];
            text += &self.product(c.abs(), term, at, divided, whole.contains(&term));
        }
        if text.is_empty() { "0".into() } else { text }
    }

    fn product(
        &mut self,
        mut c: Rational,
        id: Id,
        at: &Argument,
        mut divided: Option<Variable>,
        whole: bool,
    ) -> String {
        let (mut above, mut below) = (Vec::new(), Vec::new());
        let raised = |text: String, exponent: u64| if exponent == 1 { text } else { format!("{text}^{exponent}") };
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
                    None => above.push(at.weight(&format!("({weight})"))),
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
                _ if exponent == 1 => above.push(self.show(factor, at, Level::Product)),
                _ => above.push(raised(self.show(factor, at, Level::Atom), exponent)),
            }
        }
        below.extend(divided.map(|variable| variable.map_or(at.letter, |v| VARIABLES[v as usize]).to_string()));
        let (numerator, denominator) = c.into_numerator_and_denominator();
        if numerator != 1 || above.is_empty() {
            above.insert(0, numerator.to_string());
        }
        if denominator != 1 {
            below.insert(0, denominator.to_string());
        }
        match below.len() {
            0 => above.join("*"),
            1 => format!("{}/{}", above.join("*"), below[0]),
            _ => format!("{}/({})", above.join("*"), below.join("*")),
        }
    }
}
