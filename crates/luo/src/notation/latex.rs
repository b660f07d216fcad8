//! Formulas and words in LaTeX.

use super::{Math, fraction, greek, head_and_subscript};

/// Who reads the LaTeX: pdflatex has few characters, and MathJax few commands inside `\text`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Tex {
    Pdf,
    MathJax,
}

const SYMBOLS: &str = "≤le ≥ge ≠ne ≈approx ∼sim →to ←leftarrow ↦mapsto ⇒Rightarrow ∞infty √surd ∑Sigma ∏Pi ∫int ∂partial \
    ∈in ∪cup ∩cap ⊂subset ∅emptyset ≡equiv ⌊lfloor ⌋rfloor ⌈lceil ⌉rceil ∘circ ●bullet ○circ ⋅cdot ′prime ℓell \\backslash ~sim";

/// The character in a formula, if that is the only place, or the safest, where it can be had.
fn symbol(c: char) -> Option<String> {
    let named = || SYMBOLS.split(' ').find_map(|entry| entry.strip_prefix(c));
    let script = |row: &str| row.chars().position(|own| own == c);
    match c {
        '_' | '#' | '$' | '%' | '&' | '{' | '}' => Some(format!("\\{c}")),
        '<' | '>' | '|' => Some(format!("{{{c}}}")),
        '^' => Some(r"\hat{\ }".into()),
        '−' => Some("{-}".into()),
        _ if c.is_ascii() && !matches!(c, '\\' | '~') => None,
        _ => (greek().find(|(own, _)| *own == c).map(|(_, name)| name).or_else(named))
            .map(|name| format!("{{\\{name}}}"))
            .or_else(|| script("⁰¹²³⁴⁵⁶⁷⁸⁹").map(|digit| format!("{{}}^{digit}")))
            .or_else(|| script("₀₁₂₃₄₅₆₇₈₉").map(|digit| format!("{{}}_{digit}"))),
    }
}

/// A character that pdflatex sets with T1 fonts, or a stand-in that names it.
fn letter(c: char) -> String {
    match c {
        ' '..='~' | '\u{a1}'..='\u{17e}' | '–' | '—' | '‘' | '’' | '“' | '”' | '…' | '•' | '€'
            if !"ĦħĸĿŀŉŦŧ".contains(c) =>
        {
            c.into()
        }
        '\u{2801}'..='\u{28ff}' => ".".into(),
        '─' => "-".into(),
        '│' => "|".into(),
        '\u{2500}'..='\u{257f}' => "+".into(),
        _ if c.is_whitespace() => " ".into(),
        _ => format!("[U+{:04X}]", u32::from(c)),
    }
}

/// Any text, for a paragraph. Nothing in it is a command.
pub(crate) fn escaped(text: &str) -> String {
    let (mut out, mut last) = (String::new(), ' ');
    for c in text.chars() {
        // T1 fonts join these pairs into other signs.
        if (c == last && "-,'<>".contains(c)) || c == '[' && out.is_empty() {
            out += "{}";
        }
        match c {
            '\\' => out += r"\textbackslash{}",
            '^' => out += r"\textasciicircum{}",
            '~' => out += r"\textasciitilde{}",
            '`' => out += r"\textasciigrave{}",
            '_' | '#' | '$' | '%' | '&' | '{' | '}' => out.extend(['\\', c]),
            _ if c.is_ascii() => out += &letter(c),
            _ => out += &symbol(c).map_or_else(|| letter(c), |symbol| format!("${symbol}$")),
        }
        last = c;
    }
    out
}

impl Tex {
    /// Any text, inside a formula.
    pub(crate) fn words(self, text: &str) -> String {
        let mut out = String::new();
        for run in text.split_inclusive(|c| symbol(c).is_some()) {
            let symbol = run.chars().next_back().and_then(symbol);
            let plain = run.chars().take(run.chars().count() - usize::from(symbol.is_some()));
            let plain: String = if self == Self::Pdf { plain.map(letter).collect() } else { plain.collect() };
            if !plain.is_empty() {
                out += &format!(r"\text{{{plain}}}");
            }
            out.extend(symbol);
        }
        out
    }

    fn name(self, name: &str) -> String {
        let part = |text: &str| match greek().find(|(letter, _)| text.chars().eq([*letter])) {
            Some((_, name)) => format!("\\{name}"),
            None if !text.chars().all(|c| c.is_ascii_alphanumeric() || "_,".contains(c)) => self.words(text),
            None if text.len() == 1 && text != "_" => text.into(),
            None => format!(r"\mathrm{{{}}}", text.replace('_', r"\_")),
        };
        match head_and_subscript(name) {
            (head, None) => part(&head),
            (head, Some(subscript)) => format!("{}_{{{}}}", part(&head), part(&subscript)),
        }
    }

    fn bracketed(self, inner: &[Math]) -> String {
        let text = inner.iter().map(|part| self.math(part.bare())).collect::<Vec<_>>().join(", ");
        if inner.iter().any(Math::is_tall) { format!(r"\left({text}\right)") } else { format!("({text})") }
    }

    /// A factor, or what an operator applies to.
    fn operand(self, math: &Math) -> String {
        if let Math::Sum(_) = math { self.bracketed(std::slice::from_ref(math)) } else { self.math(math) }
    }

    fn factors(self, factors: &[&Math]) -> String {
        let mut out = String::new();
        for (index, factor) in factors.iter().enumerate() {
            if index > 0 {
                out += if factor.needs_dot_after(factors[index - 1]) { r"\cdot " } else { r"\," };
            }
            // A sum sign would seem to take in the factors after it.
            let is_open = matches!(factor, Math::Series(..) | Math::Derivative(_)) && index + 1 < factors.len();
            out += &if is_open { self.bracketed(std::slice::from_ref(factor)) } else { self.math(factor) };
        }
        out
    }

    fn power(self, base: &Math, exponent: &Math) -> String {
        let small = |math: &Math| match math {
            Math::Product(parts) if parts.len() == 2 && parts[1].0 => {
                format!("{}/{}", self.math(&parts[0].1), self.math(&parts[1].1))
            }
            _ => self.math(math),
        };
        let exponent = match exponent.bare().terms()[..] {
            [(minus, only)] => format!("{}{}", if minus { "-" } else { "" }, small(only)),
            _ => self.math(exponent.bare()),
        };
        match base.is_open_base() {
            true => format!("{}^{{{exponent}}}", self.bracketed(std::slice::from_ref(base))),
            false => format!("{}^{{{exponent}}}", self.math(base)),
        }
    }

    pub(crate) fn math(self, math: &Math) -> String {
        match math {
            Math::Number(digits) => match digits.split_once('e') {
                Some((mantissa, exponent)) => format!(r"{mantissa}\cdot 10^{{{exponent}}}"),
                None => digits.clone(),
            },
            Math::Name(name) => self.name(name),
            Math::Pi => r"\pi".into(),
            Math::EulerGamma => r"\gamma".into(),
            Math::Group(inner) => self.bracketed(std::slice::from_ref(inner)),
            Math::Sum(terms) => {
                let sign = |index: usize, minus: bool| [["", "-"], [" + ", " - "]][index.min(1)][usize::from(minus)];
                terms
                    .iter()
                    .enumerate()
                    .map(|(i, (minus, term))| sign(i, *minus).to_owned() + &self.math(term))
                    .collect()
            }
            Math::Product(factors) => match fraction(factors) {
                [above, below, _] if below.is_empty() => self.factors(&above),
                [above, below, after] => {
                    let [above, below] = [above, below].map(|side| match side[..] {
                        [] => "1".into(),
                        [only] => self.math(only.bare()),
                        _ => self.factors(&side),
                    });
                    format!(r"\frac{{{above}}}{{{below}}}{}", self.factors(&after))
                }
            },
            Math::Power(parts) => self.power(&parts[0], &parts[1]),
            Math::Factorial(inner) => format!("{}!", self.math(inner)),
            Math::Known(function, arguments) => match (function.name, &arguments[..]) {
                ("sqrt", [only]) => format!(r"\sqrt{{{}}}", self.math(only.bare())),
                ("binomial", [n, k]) => format!(r"\binom{{{}}}{{{}}}", self.math(n), self.math(k)),
                _ => format!("{}{}", function.latex, self.bracketed(arguments)),
            },
            Math::Call { name, primes, arguments } => {
                format!("{}{}{}", self.name(name), "'".repeat(*primes), self.bracketed(arguments))
            }
            Math::Integral(parts) => {
                let [integrand, variable, low, high] = parts.each_ref().map(|part| self.operand(part));
                format!(r"\int_{{{low}}}^{{{high}}} {integrand}\,\mathrm{{d}}{variable}")
            }
            Math::Derivative(parts) => {
                format!(r"\frac{{\partial}}{{\partial {}}}{}", self.math(&parts[1]), self.bracketed(&parts[..1]))
            }
            Math::Series(parts, odd) => {
                let [term, index, first] = parts.each_ref().map(|part| self.operand(part));
                let only = odd.map_or("", |odd| if odd { r"\text{ odd}" } else { r"\text{ even}" });
                format!(r"\sum_{{{index} \ge {first}{only}}} {term}")
            }
            Math::Window(parts, sizes) => {
                let condition = self.words(&format!("size {}", sizes.typeset()));
                format!(r"\left[{}\right]_{{{condition}}}", self.math(&parts[0]))
            }
            Math::Diagonal(parts, variables) => {
                let names: String = variables.iter().map(|name| format!("{} = ", self.name(name))).collect();
                format!(r"\left[{}\right]_{{{names}{}}}", self.math(&parts[0]), self.math(&parts[1]))
            }
        }
    }
}
