//! Formulas as SymPy, Sage and Maple read them.

mod bounds;
mod functions;
mod names;

use crate::formula::{Discrete, Formula, Function, Operator};
use crate::layout::{Level, joined};
use bounds::Indices;
use luo_numbers::{Decimal, IntSet, Numeral, Real};
use names::Identifiers;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    SymPy,
    Sage,
    Maple,
}

/// Python refuses a literal of more than 4300 digits.
const LONGEST_LITERAL: usize = 4000;

const IMPLEMENTED: &str = "from sympy.utilities.lambdify import implemented_function";
const PYTHON_TERMS: &str =
    "terms = lambda f, z, low, high: sum(diff(f, z, k).subs({z: 0})*z**k/factorial(k) for k in range(low, high + 1))";
const MAPLE_TERMS: &str =
    "terms := proc(f, z, low, high) local k; add(eval(diff(f, [z$k]), z = 0)*z^k/k!, k = low..high) end proc:";
const SAGE_TOTIENT: &str =
    r#"totient = function("totient", eval_func=lambda self, k: euler_phi(ZZ(k)) if k in ZZ else None)"#;

/// By bisection, for SymPy and Sage alike. `one` is 1 as a decimal, whose precision the root gets. A formula
/// asks for the root at each place where it stands, hence the cache.
const POSITIVE_ROOT: &str = "from functools import cache
@cache
def positive_root(f, x, below, one):
    low, high = 0*one, one if below is None else below*one
    while below is None and f.subs({x: high}).n() < 0:
        high *= 2
    for _ in range(200):
        middle = (low + high)/2
        low, high = (middle, high) if f.subs({x: middle}).n(60) < 0 else (low, middle)
    return low";

/// The printer of one script, which remembers the names that it has used.
pub struct Algebra {
    dialect: Dialect,
    /// The most digits of a decimal.
    pub digits: usize,
    identifiers: Identifiers,
    /// A name, whether it is a function, and its identifier.
    declared: Vec<(String, bool, String)>,
    /// The symbols that stand for values of the script, each with its identifier.
    pub bound: Vec<(String, String)>,
    /// The same for the functions that the script has a table of.
    tabulated: Vec<(String, String)>,
    indices: Indices,
    /// Lines that must come before the formulas.
    helpers: Vec<&'static str>,
}

/// Whether Python would hold it as one of its own integers, whose quotients and negative powers are inexact.
fn is_python_integer(formula: &Formula) -> bool {
    match formula {
        Formula::Exact(value) => *value.denominator_ref() == 1,
        Formula::Real(value) => value.short_decimal().is_some_and(|value| *value.denominator_ref() == 1),
        Formula::Sum(parts) | Formula::Product(parts) => parts.iter().all(is_python_integer),
        _ => false,
    }
}

impl Algebra {
    pub fn new(dialect: Dialect) -> Self {
        let identifiers = Identifiers::new(dialect);
        let indices = Indices(vec![("n".into(), Some(0.into()))]);
        let (declared, bound, tabulated, helpers) = Default::default();
        Self { dialect, digits: 15, identifiers, declared, bound, tabulated, indices, helpers }
    }

    /// Says from which size on the next formulas are to hold.
    pub fn start_at(&mut self, size: &Formula) {
        self.indices.0[0].1 = self.indices.least(size);
    }

    /// An identifier like this name that nothing else has.
    pub fn fresh(&mut self, name: &str) -> String {
        self.identifiers.fresh(name)
    }

    fn identifier(&mut self, name: &str, is_function: bool) -> String {
        let defined = if is_function { &self.tabulated } else { &self.bound };
        if let Some((_, value)) = defined.iter().rfind(|(own, _)| own == name) {
            return value.clone();
        }
        if let Some((.., known)) = self.declared.iter().find(|(own, kind, _)| own == name && *kind == is_function) {
            return known.clone();
        }
        let identifier = self.fresh(name);
        self.declared.push((name.into(), is_function, identifier.clone()));
        identifier
    }

    fn need(&mut self, helper: &'static str) {
        self.helpers.extend((!self.helpers.contains(&helper)).then_some(helper));
    }

    /// The lines that make the formulas printed so far readable.
    pub fn prelude(&self) -> String {
        let declaration = |(_, is_function, name): &(String, bool, String)| {
            let maker = [["Symbol", "Function"], ["var", "function"]].get(self.dialect as usize)?;
            Some(format!("{name} = {}(\"{name}\")\n", maker[usize::from(*is_function)]))
        };
        let import = (self.dialect == Dialect::SymPy).then_some("from sympy import *");
        let helpers = import.iter().chain(&self.helpers).map(|line| format!("{line}\n"));
        helpers.chain(self.declared.iter().filter_map(declaration)).collect()
    }

    fn pick(&self, [sympy, sage, maple]: [String; 3]) -> String {
        match self.dialect {
            Dialect::SymPy => sympy,
            Dialect::Sage => sage,
            Dialect::Maple => maple,
        }
    }

    fn substituted(&self, inner: &str, variable: &str, value: &str) -> String {
        self.pick([
            format!("Subs({inner}, {variable}, {value})"),
            format!("SR({inner}).subs({{{variable}: {value}}})"),
            format!("eval({inner}, {variable} = {value})"),
        ])
    }

    fn integer(&mut self, digits: &str) -> String {
        if self.dialect != Dialect::SymPy || digits.len() <= LONGEST_LITERAL {
            return digits.into();
        }
        self.need("import sys; sys.set_int_max_str_digits(0)");
        format!("Integer(\"{digits}\")")
    }

    pub fn numeral(&mut self, value: &Numeral) -> String {
        match (value.parts(), self.dialect) {
            ((above, Some(below)), Dialect::SymPy) => {
                format!("Rational({}, {})", self.integer(above), self.integer(below))
            }
            ((whole, None), _) => self.integer(whole),
            _ => value.to_string(),
        }
    }

    /// What stands for a value that there is not.
    pub fn missing(&self) -> String {
        if self.dialect == Dialect::Maple { "undefined" } else { "None" }.into()
    }

    /// A rounded number is a float in every dialect, however few its digits.
    pub fn decimal(&self, value: &Decimal) -> String {
        match self.dialect {
            _ if !value.is_known() => self.missing(),
            // A float of Python's own would lose digits, and overflow.
            Dialect::SymPy if !value.is_whole() => match value.written() {
                (_, None) => format!("Float(\"{}\")", value.literal()),
                // With no precision given, SymPy would work the power of ten out in full.
                (digits, Some(_)) => {
                    format!("Float(\"{value}\", {})", digits.bytes().filter(u8::is_ascii_digit).count().max(15))
                }
            },
            _ => value.literal(),
        }
    }

    /// A function of n: the positive root of an increasing function of the variable and n, below a bound if there is one.
    pub fn root(&mut self, equation: &Formula, variable: &str, below: Option<&Real>) -> String {
        let mut equation = equation.clone();
        equation.rename(variable, "xi");
        let (f, x, n) = (self.print(&equation), self.identifier("xi", false), self.identifier("n", false));
        let bound = below.map(|below| self.print(&Formula::Real(below.clone())));
        if self.dialect == Dialect::Maple {
            return format!("RootOf({f}, {x}, 0..{})", bound.as_deref().unwrap_or("infinity"));
        }
        self.need(POSITIVE_ROOT);
        let (name, size) = (self.fresh("saddle_point"), self.fresh("size"));
        let root = |exact: &str, one: &str| {
            format!(
                "positive_root(({f}).subs({{{n}: {exact}({size})}}), {x}, {}, {one})",
                bound.as_deref().unwrap_or("None")
            )
        };
        if self.dialect == Dialect::Sage {
            return format!(
                "function(\"{name}\", evalf_func=lambda self, {size}, **_: {})({n})",
                root("SR", "SR(1).n(200)")
            );
        }
        self.need(IMPLEMENTED);
        format!("implemented_function(\"{name}\", lambda {size}: {})({n})", root("Rational", "Float(1, 60)"))
    }

    /// Makes a name stand for the function of period 1 whose values at equal steps from 0 are in the list `values`.
    /// Gives the statement that defines it.
    pub fn periodic(&mut self, name: &str, values: &str) -> String {
        let own = self.fresh(name);
        self.tabulated.push((name.into(), own.clone()));
        self.need(functions::PERIODIC[self.dialect as usize]);
        if self.dialect == Dialect::SymPy {
            self.need(IMPLEMENTED);
        }
        self.pick([
            format!("{own} = implemented_function(\"{own}\", lambda x: periodic({values}, x))"),
            format!("{own} = function(\"{own}\", nargs=1, evalf_func=lambda self, x, **_: RealNumber(periodic({values}, x)))"),
            format!("{own} := x -> if type(x, realcons) then periodic({values}, x) else '{own}'(x) end if:"),
        ])
    }

    fn within(&mut self, formula: &Formula, context: Level) -> String {
        // A short decimal is printed as a fraction.
        let level = match formula.bare() {
            Formula::Real(value) => {
                value.short_decimal().map_or(formula.level(), |value| Formula::Exact(value).level())
            }
            _ => formula.level(),
        };
        if level < context { format!("({})", self.print(formula)) } else { self.print(formula) }
    }

    fn quotient(&mut self, formula: &Formula) -> String {
        let [above, below] = formula.over_one_bar();
        let factors: Vec<String> = above.iter().map(|factor| self.within(factor, Level::Product)).collect();
        let top = if factors.is_empty() { "1".into() } else { factors.join("*") };
        if below.is_empty() {
            return top;
        }
        let is_inexact = self.dialect == Dialect::SymPy && above.iter().chain(&below).all(is_python_integer);
        let bottom = self.within(&Formula::Product(below), Level::Power);
        if is_inexact { format!("Rational({top}, {bottom})") } else { format!("{top}/{bottom}") }
    }

    fn function(&mut self, function: Function) -> &'static str {
        if (function, self.dialect) == (Function::Totient, Dialect::Sage) {
            self.need(SAGE_TOTIENT);
        }
        match (function, self.dialect) {
            (Function::Gamma, Dialect::Maple) => "GAMMA",
            (Function::LambertW, Dialect::Sage) => "lambert_w",
            (Function::Totient, Dialect::Maple) => "NumberTheory:-Totient",
            (Function::Totient, _) => "totient",
            _ => function.name(),
        }
    }

    fn discrete(&mut self, function: Discrete, arguments: &[Formula]) -> String {
        let is_natural = |formula| self.indices.least(formula).is_some_and(|least| least >= 0);
        let name = match (function, self.dialect) {
            (Discrete::Binomial, _)
                if !(is_natural(&arguments[0]) || matches!(&arguments[1], Formula::Exact(k) if *k >= 0)) =>
            {
                self.need(functions::CHOOSE[self.dialect as usize]);
                "choose"
            }
            (Discrete::Harmonic, Dialect::Sage) => "harmonic_number",
            (Discrete::Ceil, Dialect::SymPy) => "ceiling",
            (Discrete::Min, Dialect::SymPy) => "Min",
            (Discrete::Max, Dialect::SymPy) => "Max",
            (Discrete::Min, Dialect::Sage) => "min_symbolic",
            (Discrete::Max, Dialect::Sage) => "max_symbolic",
            _ => function.name(),
        };
        format!("{name}({})", arguments.iter().map(|it| self.print(it)).collect::<Vec<_>>().join(", "))
    }

    /// The terms of degrees from `low` to `high`.
    fn terms(&mut self, inner: &str, z: &str, low: u64, high: u64) -> String {
        self.need(if self.dialect == Dialect::Maple { MAPLE_TERMS } else { PYTHON_TERMS });
        format!("terms({inner}, {z}, {low}, {high})")
    }

    /// The even or the odd part, or both or neither, and then the degrees that differ from that.
    fn window(&mut self, inner: &str, z: &str, degrees: &IntSet) -> String {
        let (mirrored, parities) = (self.substituted(inner, z, &format!("-{z}")), degrees.eventually());
        let mut parts = match parities {
            [false, false] => Vec::new(),
            [true, true] => vec![(false, inner.into())],
            [even, _] => vec![(false, format!("({inner} {} {mirrored})/2", if even { '+' } else { '-' }))],
        };
        let differing: Vec<u64> =
            (0..degrees.threshold()).filter(|&n| degrees.contains(n) != parities[n as usize % 2]).collect();
        for run in differing.chunk_by(|&a, &b| b == a + 1 && degrees.contains(a) == degrees.contains(b)) {
            parts.push((!degrees.contains(run[0]), self.terms(inner, z, run[0], run[run.len() - 1])));
        }
        if parts.is_empty() { "0".into() } else { format!("({})", joined(parts)) }
    }

    fn integral(&mut self, integrand: &Formula, variable: &str, high: &str) -> String {
        let (f, t) = (self.print(integrand), self.identifier(variable, false));
        self.pick([
            format!("Integral({f}, ({t}, 0, {high}))"),
            format!("integrate({f}, {t}, 0, {high}, hold=True)"),
            format!("Int({f}, {t} = 0..{high})"),
        ])
    }

    fn operation(&mut self, operator: &Operator, variable: &str, operand: &Formula) -> String {
        if *operator == Operator::Primitive {
            let ((integrand, letter), high) = (operand.in_a_fresh_variable(variable), self.identifier(variable, false));
            return self.integral(&integrand, &letter, &high);
        }
        let (inner, x) = (self.print(operand), self.identifier(variable, false));
        match operator {
            Operator::Derivative => {
                format!("{}({inner}, {x})", if self.dialect == Dialect::SymPy { "Derivative" } else { "diff" })
            }
            Operator::Primitive | Operator::Integral => self.integral(operand, variable, "1"),
            Operator::Series { first, odd } => {
                let sign = self.power(&Formula::exact(-1), &Formula::symbol(variable));
                let term =
                    odd.map_or(inner.clone(), |odd| format!("(1 {} {sign})/2*({inner})", if odd { '-' } else { '+' }));
                self.pick([
                    format!("Sum({term}, ({x}, {first}, oo))"),
                    format!("sum({term}, {x}, {first}, oo, hold=True)"),
                    format!("Sum({term}, {x} = {first}..infinity)"),
                ])
            }
            Operator::Window(degrees) => self.window(&inner, &x, degrees),
            Operator::Coefficient(degree) => {
                let term = self.terms(&inner, &x, *degree, *degree);
                self.substituted(&term, &x, "1")
            }
            Operator::CoefficientAt(index) => {
                self.need(functions::COEFFICIENT[self.dialect as usize]);
                format!("coefficient({inner}, {x}, {})", self.identifier(index, false))
            }
            Operator::UpTo(index, shift) => {
                self.need(if self.dialect == Dialect::Maple { MAPLE_TERMS } else { PYTHON_TERMS });
                self.need(functions::UP_TO[self.dialect as usize]);
                format!("upto({inner}, {x}, {})", self.print(&Formula::shifted(index, *shift)))
            }
        }
    }

    fn power(&mut self, base: &Formula, exponent: &Formula) -> String {
        let [own, raised] = [base, exponent].map(|part| self.within(part, Level::Atom));
        match self.dialect {
            Dialect::SymPy if is_python_integer(base) && is_python_integer(exponent) => {
                format!("Integer({own})**{raised}")
            }
            Dialect::SymPy => format!("{own}**{raised}"),
            _ => format!("{own}^{raised}"),
        }
    }

    pub fn print(&mut self, formula: &Formula) -> String {
        let formula = formula.bare();
        if formula.level() == Level::Sum {
            let terms = formula.signed_terms().into_iter();
            return joined(terms.map(|(minus, term)| (minus, self.within(&term, Level::Product))).collect::<Vec<_>>());
        }
        match formula {
            Formula::Exact(value) => self.numeral(&value.into()),
            Formula::Real(value) => match value.short_decimal() {
                Some(fraction) => self.numeral(&(&fraction).into()),
                None => self.decimal(&Decimal::of_ball(value, self.digits)),
            },
            Formula::Symbol(name) => self.identifier(name, false),
            Formula::Pi => ["pi", "pi", "Pi"][self.dialect as usize].into(),
            Formula::EulerGamma => ["EulerGamma", "euler_gamma", "gamma"][self.dialect as usize].into(),
            Formula::Power(parts) if formula.reciprocal().is_none() => self.power(&parts[0], &parts[1]),
            Formula::Sum(_) | Formula::Product(_) | Formula::Power(_) => self.quotient(formula),
            Formula::Apply(function, argument) => format!("{}({})", self.function(*function), self.print(argument)),
            Formula::Call(name, arguments) => {
                let function = self.identifier(name, true);
                format!("{function}({})", arguments.iter().map(|it| self.print(it)).collect::<Vec<_>>().join(", "))
            }
            Formula::Discrete(function, arguments) => self.discrete(*function, arguments),
            Formula::Over { is_product, index, parts } => {
                let ends = self.indices.range(&parts[1], &parts[2]);
                self.indices.0.push((index.clone(), self.indices.least(&ends[0])));
                let term = self.print(&parts[0]);
                self.indices.0.pop();
                let ([first, last], k) = (ends.map(|end| self.print(&end)), self.identifier(index, false));
                let [inert, held] = if *is_product { ["Product", "product"] } else { ["Sum", "sum"] };
                self.pick([
                    format!("{inert}({term}, ({k}, {first}, {last}))"),
                    format!("{held}({term}, {k}, {first}, {last}, hold=True)"),
                    format!("{inert}({term}, {k} = {first}..{last})"),
                ])
            }
            Formula::Operation(operator, variable, operand) => self.operation(operator, variable, operand),
            Formula::Substitution(variables, parts) => {
                let [inner, value] = parts.each_ref().map(|part| self.print(part));
                variables.iter().fold(inner, |inner, name| {
                    let variable = self.identifier(name, false);
                    self.substituted(&inner, &variable, &value)
                })
            }
        }
    }
}
