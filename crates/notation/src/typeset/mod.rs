//! Formulas in two dimensions. One walk over the tree serves every medium.

mod breaking;
mod latex;
mod mathml;

pub use breaking::Fits;
pub use latex::{Tex, escape_latex};
pub use mathml::{MathMl, escape_html};

use crate::formula::{Discrete, Formula, Function, Operator};
use crate::greek::greek;
use crate::layout::Level;
use luo_numbers::Decimal;

#[derive(Clone, Copy)]
pub enum Sign {
    Plus,
    Minus,
    /// The minus before a first term.
    Negative,
    Equal,
    Similar,
    AtLeast,
    Comma,
    Dot,
    /// The space between two factors.
    Thin,
    Slash,
    Pi,
    EulerGamma,
    E,
    Partial,
    Differential,
    Integral,
    Factorial,
    /// Brackets that may stand on different lines, and whether they are tall.
    Open(bool),
    Close(bool),
}

/// The marks that a formula is made of. Each result is one unit of the medium.
pub trait Medium {
    fn number(&self, digits: &str) -> String;
    /// One letter, or one upright word.
    fn letters(&self, text: &str) -> String;
    fn words(&self, text: &str) -> String;
    fn sign(&self, sign: Sign) -> String;
    fn function(&self, function: Function) -> String;
    fn row(&self, parts: &[String]) -> String;
    fn fraction(&self, above: &str, below: &str) -> String;
    fn scripts(&self, base: &str, below: Option<&str>, above: Option<&str>) -> String;
    fn primed(&self, base: &str) -> String;
    /// The large sign of a sum or a product.
    fn summation(&self, is_product: bool, below: &str, above: Option<&str>) -> String;
    fn binomial(&self, above: &str, below: &str) -> String;
    fn root(&self, inner: &str) -> String;
    fn fenced(&self, brackets: [char; 2], inner: &str, grows: bool) -> String;
}

pub struct Typesetter<'a> {
    pub medium: &'a dyn Medium,
    /// The most digits of a decimal.
    pub digits: usize,
}

/// `tau_diff` is τ with a subscript, and so is `A[1]` an A. The letters π and γ are kept for the constants.
fn head_and_subscript(name: &str) -> (String, Option<String>) {
    let split = name.strip_suffix(']').and_then(|name| name.split_once('['));
    let (head, subscript) = split.or(name.split_once('_')).unwrap_or((name, ""));
    let stem = head.trim_end_matches(|c: char| c.is_ascii_digit());
    let (head, parts) = match greek().find(|(_, own)| *own == stem && !["pi", "gamma"].contains(&name)) {
        Some((letter, _)) => (letter.to_string(), vec![&head[stem.len()..], subscript]),
        None if split.is_some() || head.chars().count() == 1 => (head.into(), vec![subscript]),
        None => return (name.into(), None),
    };
    let subscript = parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(",");
    (head, (!subscript.is_empty()).then_some(subscript))
}

/// Whether brackets around it must grow.
fn is_tall(formula: &Formula) -> bool {
    match formula {
        Formula::Exact(value) => *value.denominator_ref() != 1,
        Formula::Power(parts) => formula.reciprocal().is_some() || is_tall(&parts[0]),
        Formula::Operation(..) | Formula::Substitution(..) => formula.primed().is_none(),
        Formula::Over { .. } | Formula::Discrete(Discrete::Binomial, _) => true,
        Formula::Discrete(Discrete::Harmonic, _) => false,
        _ => formula.children().iter().any(is_tall),
    }
}

/// Whether it needs a dot before it in a product: it starts with a digit, or could be read as an argument.
fn needs_dot(factor: &Formula, before: &Formula) -> bool {
    match factor.bare() {
        own if own.level() == Level::Sum => matches!(before.bare(), Formula::Symbol(_)),
        Formula::Exact(_) | Formula::Real(_) => true,
        Formula::Discrete(Discrete::Factorial, of) => needs_dot(&of[0], before),
        Formula::Power(parts) => needs_dot(&parts[0], before),
        Formula::Product(factors) => factors.first().is_some_and(|first| needs_dot(first, before)),
        _ => false,
    }
}

/// Whether its sign would seem to take in what follows it.
fn is_open(formula: &Formula) -> bool {
    let is_prefix = |operator: &Operator| !matches!(operator, Operator::Window(_) | Operator::UpTo(..));
    if let Formula::Over { .. } = formula.bare() {
        return true;
    }
    matches!(formula.bare(), Formula::Operation(operator, ..) if is_prefix(operator))
        && formula.bare().primed().is_none()
}

impl Typesetter<'_> {
    fn name(&self, name: &str) -> String {
        let (medium, (head, subscript)) = (self.medium, head_and_subscript(name));
        let head = medium.letters(&head);
        subscript.map_or(head.clone(), |subscript| medium.scripts(&head, Some(&medium.letters(&subscript)), None))
    }

    fn bracketed(&self, inner: &[Formula]) -> String {
        let parts: Vec<String> = inner.iter().map(|part| self.set(part)).collect();
        let list = self.medium.row(&[parts.join(&self.medium.sign(Sign::Comma))]);
        self.medium.fenced(['(', ')'], &list, inner.iter().any(is_tall))
    }

    /// A term, a factor, or what an operator applies to.
    fn operand(&self, formula: &Formula) -> String {
        if formula.level() == Level::Sum { self.bracketed(std::slice::from_ref(formula)) } else { self.set(formula) }
    }

    fn factors(&self, factors: &[Formula]) -> String {
        let mut parts = Vec::new();
        for (index, factor) in factors.iter().enumerate() {
            if index > 0 {
                parts.push(self.medium.sign(if needs_dot(factor, &factors[index - 1]) {
                    Sign::Dot
                } else {
                    Sign::Thin
                }));
            }
            let is_enclosed = is_open(factor) && index + 1 < factors.len();
            parts.push(if is_enclosed { self.bracketed(std::slice::from_ref(factor)) } else { self.operand(factor) });
        }
        if parts.is_empty() { self.medium.number("1") } else { self.medium.row(&parts) }
    }

    fn quotient(&self, formula: &Formula) -> String {
        let [above, below] = formula.over_one_bar();
        if below.is_empty() {
            return self.factors(&above);
        }
        // A sum or an integral is too large for a numerator.
        let (after, above): (Vec<_>, Vec<_>) = above.into_iter().partition(is_open);
        let side = |side: &[Formula]| if let [only] = side { self.set(only) } else { self.factors(side) };
        let fraction = self.medium.fraction(&side(&above), &side(&below));
        if after.is_empty() { fraction } else { self.medium.row(&[fraction, self.factors(&after)]) }
    }

    /// A fraction in an exponent is kept on one line.
    fn exponent(&self, exponent: &Formula) -> String {
        match &exponent.signed_terms()[..] {
            [(minus, term)] if term.over_one_bar()[1].len() == 1 => {
                let [above, below] = term.over_one_bar().map(|side| self.factors(&side));
                let sign = if *minus { self.medium.sign(Sign::Negative) } else { String::new() };
                self.medium.row(&[sign, above, self.medium.sign(Sign::Slash), below])
            }
            _ => self.set(exponent),
        }
    }

    fn power(&self, base: &Formula, exponent: &Formula) -> String {
        let has_script = match base.bare() {
            Formula::Real(value) => Decimal::of_ball(value, self.digits).written().1.is_some(),
            Formula::Apply(Function::Exp, argument) => matches!(**argument, Formula::Exact(_)) && !argument.is(1),
            Formula::Discrete(Discrete::Harmonic, _) => true,
            _ => false,
        };
        let is_enclosed = base.level() < Level::Atom || has_script || is_open(base);
        let base = if is_enclosed { self.bracketed(std::slice::from_ref(base)) } else { self.set(base) };
        self.medium.scripts(&base, None, Some(&self.exponent(exponent)))
    }

    /// What stands before the operand, the operand in the letter that it then has, and what stands after or below it.
    fn operator(&self, operator: &Operator, variable: &str, operand: &Formula) -> (String, Formula, String) {
        let (medium, name) = (self.medium, self.name(variable));
        let sign = |sign: Sign| medium.sign(sign);
        let integral = |upper: &str, integrand: Formula, variable: &str| {
            let ends = medium.scripts(&sign(Sign::Integral), Some(&medium.number("0")), Some(upper));
            (ends + " ", integrand, [sign(Sign::Thin), sign(Sign::Differential), self.name(variable)].concat())
        };
        let prefix = |lead: String| (lead, operand.clone(), String::new());
        let coefficient = |degree: Formula| {
            let power = medium.scripts(&name, None, Some(&self.set(&degree)));
            prefix(medium.fenced(['[', ']'], &power, false) + &sign(Sign::Thin))
        };
        let window = |degrees: String| {
            let condition = format!("size {degrees}").replace("<=", "≤").replace(">=", "≥");
            (String::new(), operand.clone(), medium.words(&condition))
        };
        match operator {
            Operator::Derivative => {
                prefix(medium.fraction(&sign(Sign::Partial), &medium.row(&[sign(Sign::Partial), name.clone()])))
            }
            Operator::Primitive => {
                let (integrand, letter) = operand.in_a_fresh_variable(variable);
                integral(&name, integrand, &letter)
            }
            Operator::Integral => integral(&medium.number("1"), operand.clone(), variable),
            Operator::Series { first, odd } => {
                let only = odd.map_or(String::new(), |odd| medium.words(if odd { " odd" } else { " even" }));
                let range = medium.row(&[name.clone(), sign(Sign::AtLeast), medium.number(&first.to_string()), only]);
                prefix(medium.summation(false, &range, None) + " ")
            }
            Operator::Window(degrees) => window(degrees.to_string()),
            Operator::UpTo(index, shift) => window(format!("<= {}", Formula::shifted(index, *shift).text(0))),
            Operator::Coefficient(degree) => coefficient(Formula::exact(*degree)),
            Operator::CoefficientAt(index) => coefficient(Formula::symbol(index)),
        }
    }

    fn operation(&self, operator: &Operator, variable: &str, operand: &Formula) -> String {
        let (medium, (lead, operand, end)) = (self.medium, self.operator(operator, variable, operand));
        match operator {
            Operator::Derivative => medium.row(&[lead, self.bracketed(&[operand])]),
            Operator::Window(_) | Operator::UpTo(..) => {
                medium.scripts(&medium.fenced(['[', ']'], &self.set(&operand), true), Some(&end), None)
            }
            _ => medium.row(&[lead, self.operand(&operand), end]),
        }
    }

    /// The sign of a sum or a product, with the ends of its range.
    fn range(&self, is_product: bool, index: &str, [_, first, last]: &[Formula; 3]) -> String {
        let first = self.medium.row(&[self.name(index), self.medium.sign(Sign::Equal), self.set(first)]);
        self.medium.summation(is_product, &first, Some(&self.set(last)))
    }

    /// `x = y = value`.
    fn values(&self, variables: &[String], value: &Formula) -> String {
        let names = variables.iter().map(|name| self.name(name) + &self.medium.sign(Sign::Equal));
        self.medium.row(&Vec::from_iter(names.chain([self.set(value)])))
    }

    fn discrete(&self, function: Discrete, arguments: &[Formula]) -> String {
        let (medium, first) = (self.medium, self.set(&arguments[0]));
        let fenced = |brackets| medium.fenced(brackets, &first, is_tall(&arguments[0]));
        match function {
            Discrete::Factorial => {
                let of = if arguments[0].level() < Level::Atom { self.bracketed(arguments) } else { first };
                medium.row(&[of, medium.sign(Sign::Factorial)])
            }
            Discrete::Binomial => medium.binomial(&first, &self.set(&arguments[1])),
            Discrete::Harmonic => {
                let order = (arguments.len() > 1).then(|| self.bracketed(&arguments[1..]));
                medium.scripts(&medium.letters("H"), Some(&self.exponent(&arguments[0])), order.as_deref())
            }
            Discrete::Floor => fenced(['⌊', '⌋']),
            Discrete::Ceil => fenced(['⌈', '⌉']),
            Discrete::Abs => fenced(['|', '|']),
            Discrete::Min | Discrete::Max => medium.row(&[medium.letters(function.name()), self.bracketed(arguments)]),
        }
    }

    /// The formula as one unit of the medium.
    pub fn set(&self, formula: &Formula) -> String {
        let (medium, formula) = (self.medium, formula.bare());
        if formula.level() == Level::Sum {
            let term = |(index, (minus, term))| self.sign_of_term(index, minus) + &self.operand(&term);
            return medium.row(&Vec::from_iter(formula.signed_terms().into_iter().enumerate().map(term)));
        }
        match formula {
            Formula::Exact(value) if *value.denominator_ref() == 1 => medium.number(&value.to_string()),
            Formula::Real(value) => match Decimal::of_ball(value, self.digits).written() {
                (digits, None) => medium.number(&digits),
                (digits, Some(exponent)) => {
                    let power = self.power(&Formula::exact(10), &Formula::exact(exponent));
                    medium.row(&[medium.number(&digits), medium.sign(Sign::Dot), power])
                }
            },
            Formula::Symbol(name) => self.name(name),
            Formula::Pi => medium.sign(Sign::Pi),
            Formula::EulerGamma => medium.sign(Sign::EulerGamma),
            Formula::Power(parts) if formula.reciprocal().is_none() => self.power(&parts[0], &parts[1]),
            Formula::Exact(_) | Formula::Sum(_) | Formula::Product(_) | Formula::Power(_) => self.quotient(formula),
            Formula::Apply(Function::Sqrt, argument) => medium.root(&self.set(argument)),
            Formula::Apply(Function::Exp, argument) if argument.is(1) => medium.sign(Sign::E),
            Formula::Apply(Function::Exp, argument) if matches!(**argument, Formula::Exact(_)) => {
                medium.scripts(&medium.sign(Sign::E), None, Some(&self.exponent(argument)))
            }
            Formula::Apply(function, _) => {
                medium.row(&[medium.function(*function), self.bracketed(formula.children())])
            }
            Formula::Discrete(function, arguments) => self.discrete(*function, arguments),
            Formula::Over { is_product, index, parts } => {
                medium.row(&[self.range(*is_product, index, parts), " ".into(), self.operand(&parts[0])])
            }
            Formula::Call(name, arguments) => medium.row(&[self.name(name), self.bracketed(arguments)]),
            Formula::Operation(operator, variable, operand) => match formula.primed() {
                Some((name, _)) => {
                    medium.row(&[medium.primed(&self.name(name)), self.bracketed(operand.bare().children())])
                }
                None => self.operation(operator, variable, operand),
            },
            Formula::Substitution(variables, parts) => {
                let values = self.values(variables, &parts[1]);
                medium.scripts(&medium.fenced(['[', ']'], &self.set(&parts[0]), true), Some(&values), None)
            }
        }
    }

    fn sign_of_term(&self, index: usize, minus: bool) -> String {
        match (index, minus) {
            (0, false) => String::new(),
            (0, true) => self.medium.sign(Sign::Negative),
            _ => self.medium.sign(if minus { Sign::Minus } else { Sign::Plus }),
        }
    }
}
