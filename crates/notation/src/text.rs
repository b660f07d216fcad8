//! Formulas as plain text, in the notation that a `gf` is typed in.

use crate::formula::{Formula, Operator};
use crate::layout::{Level, joined};
use luo_numbers::Decimal;

impl Formula {
    /// With decimals of at most this many digits.
    pub fn text(&self, digits: usize) -> String {
        let text = |formula: &Self| formula.text(digits);
        if let Some(positive) = self.negated() {
            return format!("-{}", positive.within(Level::Product, digits));
        }
        match self {
            Self::Exact(value) => value.to_string(),
            Self::Real(value) => Decimal::of_ball(value, digits).to_string(),
            Self::Symbol(name) => name.clone(),
            Self::Pi => "pi".into(),
            Self::EulerGamma => "euler_gamma".into(),
            Self::Sum(terms) if terms.len() == 1 => text(&terms[0]),
            Self::Sum(_) => joined(
                self.signed_terms().into_iter().map(|(minus, term)| (minus, term.within(Level::Product, digits))),
            ),
            Self::Product(factors) => product(factors, digits),
            Self::Power(_) if self.reciprocal().is_some() => product(std::slice::from_ref(self), digits),
            Self::Power(parts) => {
                let [base, exponent] = parts.each_ref().map(|part| part.within(Level::Atom, digits));
                // The sign (-1)^(k-1) is set tight, since it reads as one symbol.
                format!("{base}^{}", if parts[0].is(-1) { exponent.replace(' ', "") } else { exponent })
            }
            Self::Apply(function, argument) => format!("{}({})", function.name(), text(argument)),
            Self::Call(name, arguments) => {
                format!("{name}({})", arguments.iter().map(text).collect::<Vec<_>>().join(", "))
            }
            Self::Discrete(function, arguments) => Self::Call(function.name().into(), arguments.clone()).text(digits),
            Self::Over { is_product, index, parts } => {
                let [term, first, last] = parts.each_ref().map(text);
                format!("{}({term}, {index} = {first}..{last})", if *is_product { "product" } else { "sum" })
            }
            Self::Operation(operator, variable, operand) => match self.primed() {
                Some((name, _)) => format!("{name}'({variable})"),
                None => operation(operator, variable, &text(operand)),
            },
            Self::Substitution(variables, parts) => {
                format!("[{}; {} = {}]", text(&parts[0]), variables.join(" = "), text(&parts[1]))
            }
        }
    }

    fn within(&self, context: Level, digits: usize) -> String {
        if self.level() < context { format!("({})", self.text(digits)) } else { self.text(digits) }
    }
}

fn product(factors: &[Formula], digits: usize) -> String {
    let (mut above, mut below) = (Vec::new(), Vec::new());
    for factor in factors {
        match factor.reciprocal() {
            Some(divisor) => below.push(divisor),
            None if factors.len() == 1 => return factor.text(digits),
            None => above.push(factor.within(Level::Product, digits)),
        }
    }
    let above = if above.is_empty() { "1".into() } else { above.join("*") };
    if below.is_empty() { above } else { format!("{above}/{}", Formula::product(below).within(Level::Power, digits)) }
}

fn operation(operator: &Operator, variable: &str, operand: &str) -> String {
    let unless_z = if variable == "z" { String::new() } else { format!(", {variable}") };
    match operator {
        Operator::Derivative => format!("diff({operand}{unless_z})"),
        Operator::Primitive => format!("int({operand}{unless_z})"),
        Operator::Integral => format!("int({operand}, {variable} = 0..1)"),
        Operator::Series { first, odd } => {
            format!("sum({operand}, {variable} >= {first}{})", odd.map_or("", |odd| if odd { " odd" } else { " even" }))
        }
        Operator::Window(degrees) => format!("[{operand}; size {degrees}]"),
        Operator::Coefficient(degree) => format!("coeff({operand}, {variable}, {degree})"),
        Operator::CoefficientAt(index) => format!("coeff({operand}, {variable}, {index})"),
        Operator::UpTo(index, shift) => format!("upto({operand}, {})", Formula::shifted(index, *shift).text(0)),
    }
}
