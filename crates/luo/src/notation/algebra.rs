//! Formulas as SymPy, Sage and Maple read them.

use super::{FUNCTIONS, Math, Sizes, greek};
use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dialect {
    SymPy,
    Sage,
    Maple,
}

/// Python refuses a literal of more than 4300 digits.
const LONGEST_LITERAL: usize = 4000;

const PYTHON_WORDS: &str = "False None True and as assert async await break class continue def del elif else except \
    finally for from global if import in is lambda nonlocal not or pass raise return try while with yield range sum sys \
    Derivative Dummy Eq EulerGamma Float Function Integer Integral Rational RealNumber SR Subs Sum Symbol diff \
    euler_gamma factorial function integrate oo pi terms var";

const MAPLE_WORDS: &str = "and assuming break by catch description do done elif else end error export fi finally for from \
    global if implies in intersect local minus mod module next not od option options or proc quit read return save stop \
    subset then to try union until use uses while xor true false FAIL NULL Catalan Chi Ci D Digits Ei I Int Li O Order \
    Pi Product Psi Si Sum Beta Matrix Vector Array List Set abs add copy degree diff eval gamma infinity int length \
    list map max min mul op order product seq series set sign sort sum table terms type";

/// The names that a script has used, each with an identifier that is safe in its dialect.
pub(crate) struct Names {
    dialect: Dialect,
    /// The name, whether it is a function, and its identifier.
    declared: Vec<(String, bool, String)>,
    taken: Vec<String>,
    /// Lines that must come before the formulas.
    helpers: Vec<&'static str>,
    /// Whether something was printed that could be read in two ways.
    pub(crate) met_ambiguity: bool,
}

/// Whether Python would hold it as one of its own integers, whose quotients are inexact.
fn is_python_integer(math: &Math) -> bool {
    match math {
        Math::Number(digits) => digits.len() <= LONGEST_LITERAL && digits.bytes().all(|byte| byte.is_ascii_digit()),
        Math::Group(inner) => is_python_integer(inner),
        Math::Sum(terms) => terms.iter().all(|(_, term)| is_python_integer(term)),
        Math::Product(factors) => factors.iter().all(|(divides, factor)| !divides && is_python_integer(factor)),
        _ => false,
    }
}

impl Names {
    pub(crate) fn new(dialect: Dialect) -> Self {
        let words = if dialect == Dialect::Maple { MAPLE_WORDS } else { PYTHON_WORDS }.split(' ');
        let taken = words.chain(FUNCTIONS.iter().map(|function| function.algebra[dialect as usize]));
        Self {
            dialect,
            declared: Vec::new(),
            taken: taken.map(String::from).collect(),
            helpers: Vec::new(),
            met_ambiguity: false,
        }
    }

    /// An ASCII identifier like this name that nothing else has.
    pub(crate) fn fresh(&mut self, name: &str) -> String {
        let spelled = |c: char| match greek().find(|(letter, _)| *letter == c) {
            Some((_, name)) => name.into(),
            None if c.is_ascii_alphanumeric() => c.to_string(),
            None if c == ']' || unicode_normalization::char::is_combining_mark(c) => String::new(),
            None if c.is_ascii() => "_".into(),
            None => format!("u{:x}", u32::from(c)),
        };
        let stem: String = name.nfd().map(spelled).collect();
        let stem = if stem.starts_with(|c: char| c.is_ascii_alphabetic()) { stem } else { format!("x{stem}") };
        let mut candidates = std::iter::once(stem.clone()).chain((2..).map(|i| format!("{stem}_{i}")));
        let identifier = candidates.find(|candidate| !self.taken.contains(candidate)).unwrap_or_default();
        self.taken.push(identifier.clone());
        identifier
    }

    fn identifier(&mut self, name: &str, is_function: bool) -> String {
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
    pub(crate) fn prelude(&self) -> String {
        let declaration = |(_, is_function, name): &(String, bool, String)| {
            let maker = [["Symbol", "Function"], ["var", "function"]].get(self.dialect as usize)?;
            Some(format!("{name} = {}(\"{name}\")\n", maker[usize::from(*is_function)]))
        };
        let import = (self.dialect == Dialect::SymPy).then_some("from sympy import *");
        let helpers = import.iter().chain(&self.helpers).map(|line| format!("{line}\n"));
        helpers.chain(self.declared.iter().filter_map(declaration)).collect()
    }

    fn list(&mut self, items: &[Math]) -> String {
        items.iter().map(|item| self.print(item)).collect::<Vec<_>>().join(", ")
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

    fn derivative(&self, inner: &str, variable: &str) -> String {
        format!("{}({inner}, {variable})", if self.dialect == Dialect::SymPy { "Derivative" } else { "diff" })
    }

    fn call(&mut self, name: &str, primes: usize, arguments: &[Math]) -> String {
        let (function, at) = (self.identifier(name, true), self.list(arguments));
        if primes == 0 {
            return format!("{function}({at})");
        }
        let variable = if let [Math::Name(_)] = arguments { at.clone() } else { self.identifier("xi", false) };
        let derived =
            (0..primes).fold(format!("{function}({variable})"), |inner, _| self.derivative(&inner, &variable));
        if variable == at { derived } else { self.substituted(&derived, &variable, &at) }
    }

    fn product(&mut self, factors: &[(bool, Math)]) -> String {
        let (mut out, mut is_integer) = (String::new(), self.dialect == Dialect::SymPy);
        for (divides, factor) in factors {
            is_integer &= is_python_integer(factor);
            let text = self.print(factor);
            match divides {
                true if is_integer => (out, is_integer) = (format!("Rational({out}, {text})"), false),
                true => out += &format!("/{text}"),
                false if out.is_empty() => out = text,
                false => out += &format!("*{text}"),
            }
        }
        out
    }

    fn window(&mut self, inner: &str, z: &str, sizes: &Sizes) -> String {
        let mirrored = self.substituted(inner, z, &format!("-{z}"));
        let mut out = match sizes.parities {
            [false, false] => "0".into(),
            [true, true] => inner.into(),
            [even, _] => format!("({inner} {} {mirrored})/2", if even { '+' } else { '-' }),
        };
        for (removed, low, high) in &sizes.ranges {
            self.need(match self.dialect {
                Dialect::Maple => {
                    "terms := proc(f, z, low, high) local k; add(eval(diff(f, [z$k]), z = 0)*z^k/k!, k = low..high) end proc:"
                }
                _ => "terms = lambda f, z, low, high: sum(diff(f, z, k).subs({z: 0})*z**k/factorial(k) for k in range(low, high + 1))",
            });
            out += &format!(" {} terms({inner}, {z}, {low}, {high})", if *removed { '-' } else { '+' });
        }
        format!("({})", out.trim_start_matches("0 + "))
    }

    pub(crate) fn print(&mut self, math: &Math) -> String {
        let is_sympy = self.dialect == Dialect::SymPy;
        self.met_ambiguity |= math.is_ambiguous();
        let raised = if is_sympy { "**" } else { "^" };
        match math {
            // A Python float would lose digits, and overflow.
            Math::Number(digits) if is_sympy && digits.contains(['.', 'e']) => format!("Float(\"{digits}\")"),
            Math::Number(digits) if is_sympy && digits.len() > LONGEST_LITERAL => {
                self.need("import sys; sys.set_int_max_str_digits(0)");
                format!("Integer(\"{digits}\")")
            }
            Math::Number(digits) => digits.clone(),
            Math::Name(name) => self.identifier(name, false),
            Math::Pi => ["pi", "pi", "Pi"][self.dialect as usize].into(),
            Math::EulerGamma => ["EulerGamma", "euler_gamma", "gamma"][self.dialect as usize].into(),
            Math::Group(inner) => format!("({})", self.print(inner)),
            Math::Sum(terms) => {
                let sign = |index: usize, minus: bool| [["", "-"], [" + ", " - "]][index.min(1)][usize::from(minus)];
                terms
                    .iter()
                    .enumerate()
                    .map(|(i, (minus, term))| sign(i, *minus).to_owned() + &self.print(term))
                    .collect()
            }
            Math::Product(factors) => self.product(factors),
            Math::Power(parts) => match parts.each_ref().map(|part| self.print(part)) {
                [base, exponent] if is_sympy && parts.iter().all(is_python_integer) => {
                    format!("Integer({base})**{exponent}")
                }
                // Maple's `^` does not associate.
                [base, exponent] if matches!(parts[1], Math::Power(_)) => format!("{base}{raised}({exponent})"),
                [base, exponent] => format!("{base}{raised}{exponent}"),
            },
            Math::Factorial(inner) => format!("factorial({})", self.print(inner.bare())),
            Math::Known(function, arguments) => {
                if function.name == "phi" && self.dialect == Dialect::Sage {
                    self.need("totient = function(\"totient\", eval_func=lambda self, k: euler_phi(ZZ(k)) if k in ZZ else None)");
                }
                format!("{}({})", function.algebra[self.dialect as usize], self.list(arguments))
            }
            Math::Call { name, primes, arguments } => self.call(name, *primes, arguments),
            Math::Integral(parts) => {
                let [f, t, low, high] = parts.each_ref().map(|part| self.print(part));
                self.pick([
                    format!("Integral({f}, ({t}, {low}, {high}))"),
                    format!("integrate({f}, {t}, {low}, {high}, hold=True)"),
                    format!("Int({f}, {t} = {low}..{high})"),
                ])
            }
            Math::Derivative(parts) => {
                let [inner, variable] = parts.each_ref().map(|part| self.print(part));
                self.derivative(&inner, &variable)
            }
            Math::Series(parts, odd) => {
                let [mut term, k, first] = parts.each_ref().map(|part| self.print(part));
                if let Some(odd) = odd {
                    term = format!("(1 {} (-1){raised}{k})/2*({term})", if *odd { '-' } else { '+' });
                }
                self.pick([
                    format!("Sum({term}, ({k}, {first}, oo))"),
                    format!("sum({term}, {k}, {first}, oo, hold=True)"),
                    format!("Sum({term}, {k} = {first}..infinity)"),
                ])
            }
            Math::Window(parts, sizes) => {
                let [inner, variable] = parts.each_ref().map(|part| self.print(part));
                self.window(&inner, &variable, sizes)
            }
            Math::Diagonal(parts, variables) => {
                let [inner, value] = parts.each_ref().map(|part| self.print(part));
                variables.iter().fold(inner, |inner, name| {
                    let variable = self.identifier(name, false);
                    self.substituted(&inner, &variable, &value)
                })
            }
        }
    }
}
