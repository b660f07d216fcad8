//! The notation that answers write formulas in, read back into a tree that other notations are printed from.

pub(crate) mod algebra;
pub(crate) mod latex;
pub(crate) mod mathml;
mod parse;
mod sizes;

pub(crate) use parse::parse;
use sizes::Sizes;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Math {
    /// Digits as written, with no sign.
    Number(String),
    Name(String),
    Pi,
    EulerGamma,
    /// Brackets that were written. Since they are kept, no printer needs to know precedences.
    Group(Box<Math>),
    /// Each term, with whether it is subtracted.
    Sum(Vec<(bool, Math)>),
    /// Each factor, with whether it divides.
    Product(Vec<(bool, Math)>),
    Power(Box<[Math; 2]>),
    Factorial(Box<Math>),
    Known(&'static Function, Vec<Math>),
    /// A series or a sequence that the answer itself names.
    Call {
        name: String,
        primes: usize,
        arguments: Vec<Math>,
    },
    /// The integrand, its variable, and the two ends.
    Integral(Box<[Math; 4]>),
    /// An expression and a variable.
    Derivative(Box<[Math; 2]>),
    /// A term, its index and the first index; and whether only odd, or only even, indices count.
    Series(Box<[Math; 3]>, Option<bool>),
    /// The terms of a series in a variable that have certain degrees.
    Window(Box<[Math; 2]>, Sizes),
    /// An expression and a value, which all the named variables take.
    Diagonal(Box<[Math; 2]>, Vec<String>),
}

/// A function of analysis, as each notation spells it.
#[derive(Debug, PartialEq)]
pub(crate) struct Function {
    name: &'static str,
    latex: &'static str,
    unicode: &'static str,
    /// In SymPy, Sage and Maple.
    algebra: [&'static str; 3],
}

macro_rules! functions {
    ($($name:literal $latex:literal $unicode:literal $sympy:literal $sage:literal $maple:literal;)*) => {
        &[$(Function { name: $name, latex: $latex, unicode: $unicode, algebra: [$sympy, $sage, $maple] }),*]
    };
}

const FUNCTIONS: &[Function] = functions! {
    "exp" r"\exp" "exp" "exp" "exp" "exp";
    "log" r"\log" "log" "log" "log" "log";
    "ln" r"\log" "log" "log" "log" "log";
    "sqrt" r"\sqrt" "√" "sqrt" "sqrt" "sqrt";
    "sin" r"\sin" "sin" "sin" "sin" "sin";
    "cos" r"\cos" "cos" "cos" "cos" "cos";
    "tan" r"\tan" "tan" "tan" "tan" "tan";
    "sinh" r"\sinh" "sinh" "sinh" "sinh" "sinh";
    "cosh" r"\cosh" "cosh" "cosh" "cosh" "cosh";
    "tanh" r"\tanh" "tanh" "tanh" "tanh" "tanh";
    "arcsin" r"\arcsin" "arcsin" "asin" "arcsin" "arcsin";
    "arctan" r"\arctan" "arctan" "atan" "arctan" "arctan";
    "gamma" r"\Gamma" "Γ" "gamma" "gamma" "GAMMA";
    "zeta" r"\zeta" "ζ" "zeta" "zeta" "Zeta";
    "LambertW" r"\operatorname{W}" "W" "LambertW" "lambert_w" "LambertW";
    "phi" r"\varphi" "φ" "totient" "totient" "NumberTheory:-Totient";
    "binomial" r"\operatorname{binomial}" "binomial" "binomial" "binomial" "binomial";
};

/// The Greek letters that have a command of their name in LaTeX.
const GREEK: &str = "αalpha βbeta γgamma δdelta εepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi ρrho \
    σsigma τtau υupsilon φphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega";

pub(crate) fn greek() -> impl Iterator<Item = (char, &'static str)> {
    GREEK.split(' ').filter_map(|entry| entry.chars().next().map(|letter| (letter, &entry[letter.len_utf8()..])))
}

/// A name as it is typeset: `tau_diff` is τ with a subscript, and so is `A[1]` an A.
fn head_and_subscript(name: &str) -> (String, Option<String>) {
    let split = name.strip_suffix(']').and_then(|name| name.split_once('['));
    let (head, subscript) = split.or(name.split_once('_')).unwrap_or((name, ""));
    let stem = head.trim_end_matches(|c: char| c.is_ascii_digit());
    let (head, parts) = match greek().find(|(_, own)| *own == stem) {
        Some((letter, _)) => (letter.to_string(), vec![&head[stem.len()..], subscript]),
        None if split.is_some() || head.chars().count() == 1 => (head.into(), vec![subscript]),
        None => return (name.into(), None),
    };
    let subscript = parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(",");
    (head, (!subscript.is_empty()).then_some(subscript))
}

impl Math {
    fn children(&mut self) -> Vec<&mut Math> {
        match self {
            Self::Number(_) | Self::Name(_) | Self::Pi | Self::EulerGamma => Vec::new(),
            Self::Group(inner) | Self::Factorial(inner) => vec![inner],
            Self::Sum(parts) | Self::Product(parts) => parts.iter_mut().map(|(_, part)| part).collect(),
            Self::Known(_, arguments) | Self::Call { arguments, .. } => arguments.iter_mut().collect(),
            Self::Power(parts) | Self::Derivative(parts) | Self::Window(parts, _) | Self::Diagonal(parts, _) => {
                parts.iter_mut().collect()
            }
            Self::Integral(parts) => parts.iter_mut().collect(),
            Self::Series(parts, _) => parts.iter_mut().collect(),
        }
    }

    fn rename(&mut self, old: &str, new: &str) {
        match self {
            Self::Name(name) if name == old => *name = new.into(),
            // These bind the variable themselves.
            Self::Diagonal(parts, bound) if bound.iter().any(|name| name == old) => parts[1].rename(old, new),
            _ => self.children().into_iter().for_each(|child| child.rename(old, new)),
        }
    }

    /// For each series that it applies, whether that is at the variable itself, or at the powers that a sum runs over.
    fn calls(&mut self, in_sum: bool) -> Vec<bool> {
        let in_sum = in_sum || matches!(self, Self::Series(..));
        match self {
            Self::Call { arguments, .. } => match &arguments[..] {
                [Self::Power(parts)] => vec![in_sum && matches!(parts[1], Self::Name(_))],
                _ => vec![true],
            },
            _ => self.children().into_iter().flat_map(|child| child.calls(in_sum)).collect(),
        }
    }

    /// Whether it is like `[T(z^2); size <= 3]`, which does not say if z becomes z^2 before the cut or after it.
    fn is_ambiguous(&self) -> bool {
        let inner = match self {
            Self::Window(parts, _) | Self::Derivative(parts) => &parts[0],
            Self::Integral(parts) => &parts[0],
            _ => return false,
        };
        let calls = inner.clone().calls(false);
        !calls.is_empty() && !calls.contains(&true)
    }

    /// Without outer brackets, for a place that sets it apart anyway.
    fn bare(&self) -> &Self {
        if let Self::Group(inner) = self { inner.bare() } else { self }
    }

    /// Whether brackets around it must grow.
    fn is_tall(&self) -> bool {
        match self {
            Self::Number(_) | Self::Name(_) | Self::Pi | Self::EulerGamma => false,
            Self::Group(inner) | Self::Factorial(inner) => inner.is_tall(),
            Self::Sum(terms) => terms.iter().any(|(_, term)| term.is_tall()),
            Self::Product(factors) => factors.iter().any(|(divides, factor)| *divides || factor.is_tall()),
            Self::Power(parts) => parts[0].is_tall(),
            Self::Known(_, arguments) | Self::Call { arguments, .. } => arguments.iter().any(Self::is_tall),
            _ => true,
        }
    }

    /// Whether it needs a dot before it in a product: it starts with a digit, or could be read as an argument.
    fn needs_dot_after(&self, before: &Self) -> bool {
        match self {
            Self::Number(_) => true,
            Self::Power(parts) => parts[0].needs_dot_after(before),
            Self::Factorial(inner) => inner.needs_dot_after(before),
            Self::Group(_) => matches!(before, Self::Name(_)),
            _ => false,
        }
    }

    /// Whether, once typeset, it needs brackets under an exponent though its text had none.
    fn is_open_base(&self) -> bool {
        match self {
            Self::Number(digits) => digits.contains('e'),
            _ => matches!(self, Self::Integral(_) | Self::Series(..) | Self::Derivative(_)),
        }
    }

    /// A product that ends with a bracketed sum, as its other factors and the terms of that sum.
    pub(crate) fn factored(&self) -> Option<(Self, &[(bool, Self)])> {
        let Self::Product(factors) = self else { return None };
        let (lead, [(false, Self::Group(last))]) = factors.split_last_chunk()? else { return None };
        let Self::Sum(terms) = &**last else { return None };
        (terms.len() > 1 && !last.is_tall()).then(|| (Self::Product(lead.into()), &terms[..]))
    }

    /// The terms of the outermost sum, where a line may break.
    pub(crate) fn terms(&self) -> Vec<(bool, &Self)> {
        match self {
            Self::Sum(terms) => terms.iter().map(|(minus, term)| (*minus, term)).collect(),
            _ => vec![(false, self)],
        }
    }
}

/// The factors above the bar of a fraction, those below it, and those too large for it, which stand after it.
fn fraction(factors: &[(bool, Math)]) -> [Vec<&Math>; 3] {
    let place = |(divides, factor): &(bool, Math)| match factor {
        _ if *divides => 1,
        Math::Series(..) | Math::Integral(_) if factors.iter().any(|(divides, _)| *divides) => 2,
        _ => 0,
    };
    let mut sides: [Vec<&Math>; 3] =
        [0, 1, 2].map(|own| factors.iter().filter(|factor| place(factor) == own).map(|(_, factor)| factor).collect());
    if matches!(sides[0][..], [Math::Number(digits), _, ..] if digits == "1") {
        sides[0].remove(0);
    }
    sides
}
