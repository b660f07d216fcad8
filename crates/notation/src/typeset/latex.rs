//! Formulas and words in LaTeX.

use super::{Medium, Sign};
use crate::formula::Function;
use crate::greek::greek;

/// Who reads the LaTeX: pdflatex has few characters, and MathJax few commands inside `\text`.
#[derive(Clone, Copy, PartialEq)]
pub enum Tex {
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
        // With no braces, the end of a row would take it for an option.
        _ => format!("{{[U+{:04X}]}}", u32::from(c)),
    }
}

/// Any text, for a paragraph. Nothing in it is a command.
pub fn escape_latex(text: &str) -> String {
    let (mut out, mut last) = (String::new(), ' ');
    for c in text.chars() {
        // T1 fonts join these pairs into other signs.
        if (c == last && "-,'<>".contains(c)) || ("[*".contains(c) && out.is_empty()) {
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

impl Medium for Tex {
    fn words(&self, text: &str) -> String {
        let mut out = String::new();
        for run in text.split_inclusive(|c| symbol(c).is_some()) {
            let symbol = run.chars().next_back().and_then(symbol);
            let plain = run.chars().take(run.chars().count() - usize::from(symbol.is_some()));
            let plain: String = if *self == Self::Pdf { plain.map(letter).collect() } else { plain.collect() };
            if !plain.is_empty() {
                out += &format!(r"\text{{{plain}}}");
            }
            out.extend(symbol);
        }
        out
    }

    fn number(&self, digits: &str) -> String {
        digits.into()
    }

    fn letters(&self, text: &str) -> String {
        match greek().find(|(letter, _)| text.chars().eq([*letter])) {
            Some((_, name)) => format!("\\{name}"),
            None if !text.chars().all(|c| c.is_ascii_alphanumeric() || "_,".contains(c)) => {
                format!("{{{}}}", self.words(text))
            }
            None if text.len() == 1 && text != "_" => text.into(),
            None => format!(r"\mathrm{{{}}}", text.replace('_', r"\_")),
        }
    }

    fn sign(&self, sign: Sign) -> String {
        let command = match sign {
            Sign::Plus => " + ",
            Sign::Minus => " - ",
            Sign::Negative => "-",
            Sign::Equal => " = ",
            Sign::Similar => r" \sim ",
            Sign::AtLeast => r" \ge ",
            Sign::Comma => ", ",
            Sign::Dot => r"\cdot ",
            Sign::Thin => r"\,",
            Sign::Slash => "/",
            Sign::Pi => r"\pi",
            Sign::EulerGamma => r"\gamma",
            Sign::E => r"\mathrm{e}",
            Sign::Partial => r"\partial ",
            Sign::Differential => r"\mathrm{d}",
            Sign::Integral => r"\int",
            Sign::Factorial => "!",
            Sign::Open(false) => r"\,\bigl(",
            Sign::Open(true) => r"\,\biggl(",
            Sign::Close(false) => r"\bigr)",
            Sign::Close(true) => r"\biggr)",
        };
        command.into()
    }

    fn function(&self, function: Function) -> String {
        match function {
            Function::Gamma => r"\Gamma".into(),
            Function::LambertW => r"\operatorname{W}".into(),
            Function::Totient => r"\varphi".into(),
            _ => format!("\\{}", function.name()),
        }
    }

    fn row(&self, parts: &[String]) -> String {
        parts.concat()
    }

    fn fraction(&self, above: &str, below: &str) -> String {
        format!(r"\frac{{{above}}}{{{below}}}")
    }

    fn scripts(&self, base: &str, below: Option<&str>, above: Option<&str>) -> String {
        let script =
            |mark: char, script: Option<&str>| script.map_or(String::new(), |script| format!("{mark}{{{script}}}"));
        format!("{base}{}{}", script('_', below), script('^', above))
    }

    fn primed(&self, base: &str) -> String {
        format!("{base}'")
    }

    fn summation(&self, is_product: bool, below: &str, above: Option<&str>) -> String {
        self.scripts(if is_product { r"\prod" } else { r"\sum" }, Some(below), above)
    }

    fn binomial(&self, above: &str, below: &str) -> String {
        format!(r"\binom{{{above}}}{{{below}}}")
    }

    fn root(&self, inner: &str) -> String {
        format!(r"\sqrt{{{inner}}}")
    }

    fn fenced(&self, brackets: [char; 2], inner: &str, grows: bool) -> String {
        let [open, close] = brackets.map(|bracket| match bracket {
            '⌊' => r"\lfloor ".into(),
            '⌋' => r"\rfloor ".into(),
            '⌈' => r"\lceil ".into(),
            '⌉' => r"\rceil ".into(),
            plain => plain.to_string(),
        });
        if grows { format!(r"\left{open}{inner}\right{close}") } else { format!("{open}{inner}{close}") }
    }
}
