//! Formulas in MathML Core, which browsers set with no script and no download.

use super::{Math, fraction, head_and_subscript};

/// Any text, for HTML or MathML. Nothing in it is markup.
pub(crate) fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn tag(name: &str, inner: impl AsRef<str>) -> String {
    format!("<{name}>{}</{name}>", inner.as_ref())
}

fn row(parts: &[&str]) -> String {
    tag("mrow", parts.concat())
}

pub(crate) fn words(text: &str) -> String {
    tag("mtext", escaped(text).replace(' ', "&#160;"))
}

const THIN_SPACE: &str = r#"<mspace width="0.17em"></mspace>"#;

fn name(name: &str) -> String {
    match head_and_subscript(name) {
        (head, None) => tag("mi", escaped(&head)),
        (head, Some(subscript)) => tag("msub", tag("mi", escaped(&head)) + &tag("mi", escaped(&subscript))),
    }
}

fn fenced([open, close]: [char; 2], inner: &[Math]) -> String {
    let grows = inner.iter().any(Math::is_tall);
    let fence = |sign: char| format!(r#"<mo stretchy="{grows}">{sign}</mo>"#);
    let parts: Vec<String> = inner.iter().map(|part| mathml(part.bare())).collect();
    row(&[&fence(open), &parts.join("<mo>,</mo>"), &fence(close)])
}

fn bracketed(inner: &Math) -> String {
    fenced(['(', ')'], std::slice::from_ref(inner))
}

/// A factor, or what an operator applies to.
fn operand(math: &Math) -> String {
    if let Math::Sum(_) = math { bracketed(math) } else { mathml(math) }
}

fn factors(factors: &[&Math]) -> String {
    let mut out = String::new();
    for (index, factor) in factors.iter().enumerate() {
        if index > 0 {
            out += if factor.needs_dot_after(factors[index - 1]) { "<mo>⋅</mo>" } else { THIN_SPACE };
        }
        // A sum sign would seem to take in the factors after it.
        let is_open = matches!(factor, Math::Series(..) | Math::Derivative(_)) && index + 1 < factors.len();
        out += &if is_open { bracketed(factor) } else { mathml(factor) };
    }
    tag("mrow", out)
}

/// An exponent, where a fraction is kept on one line.
fn exponent(math: &Math) -> String {
    match math.terms()[..] {
        [(minus, Math::Product(parts))] if parts.len() == 2 && parts[1].0 => {
            let slash = r#"<mo lspace="0" rspace="0">/</mo>"#;
            row(&[if minus { "<mo>−</mo>" } else { "" }, &mathml(&parts[0].1), slash, &mathml(&parts[1].1)])
        }
        _ => mathml(math),
    }
}

/// One element.
pub(crate) fn mathml(math: &Math) -> String {
    match math {
        Math::Number(digits) => match digits.split_once('e') {
            Some((mantissa, exponent)) => {
                let power = tag("msup", tag("mn", "10") + &tag("mn", exponent.replace('-', "−")));
                row(&[&tag("mn", mantissa), "<mo>⋅</mo>", &power])
            }
            None => tag("mn", digits),
        },
        Math::Name(own) => name(own),
        Math::Pi => tag("mi", "π"),
        Math::EulerGamma => tag("mi", "γ"),
        Math::Group(inner) => bracketed(inner),
        Math::Sum(terms) => {
            let sign = |i: usize, minus: bool| if minus { "<mo>−</mo>" } else { ["", "<mo>+</mo>"][i.min(1)] };
            let terms = terms.iter().enumerate().map(|(i, (minus, term))| sign(i, *minus).to_owned() + &mathml(term));
            tag("mrow", terms.collect::<String>())
        }
        Math::Product(parts) => match fraction(parts) {
            [above, below, _] if below.is_empty() => factors(&above),
            [above, below, after] => {
                let side = |side: Vec<&Math>| match side[..] {
                    [] => tag("mn", "1"),
                    [only] => mathml(only.bare()),
                    _ => factors(&side),
                };
                row(&[&tag("mfrac", [above, below].map(side).concat()), &factors(&after)])
            }
        },
        Math::Power(parts) => {
            let base = if parts[0].is_open_base() { bracketed(&parts[0]) } else { mathml(&parts[0]) };
            tag("msup", base + &exponent(parts[1].bare()))
        }
        Math::Factorial(inner) => row(&[&mathml(inner), "<mo>!</mo>"]),
        Math::Known(function, arguments) => match (function.name, &arguments[..]) {
            ("sqrt", [only]) => tag("msqrt", mathml(only.bare())),
            _ => row(&[r#"<mi mathvariant="normal">"#, function.unicode, "</mi>", &fenced(['(', ')'], arguments)]),
        },
        Math::Call { name: own, primes, arguments } => {
            let head =
                if *primes == 0 { name(own) } else { tag("msup", name(own) + &tag("mo", "′".repeat(*primes))) };
            row(&[&head, &fenced(['(', ')'], arguments)])
        }
        Math::Integral(parts) => {
            let [integrand, variable, low, high] = parts.each_ref().map(operand);
            let sign = tag("msubsup", format!("<mo>∫</mo>{low}{high}"));
            row(&[&sign, &integrand, THIN_SPACE, r#"<mi mathvariant="normal">d</mi>"#, &variable])
        }
        Math::Derivative(parts) => {
            let operator = tag("mfrac", tag("mi", "∂") + &row(&["<mi>∂</mi>", &mathml(&parts[1])]));
            row(&[&operator, &bracketed(&parts[0])])
        }
        Math::Series(parts, odd) => {
            let [term, index, first] = parts.each_ref().map(operand);
            let only = odd.map_or(String::new(), |odd| words(if odd { " odd" } else { " even" }));
            row(&[&tag("munder", tag("mo", "∑") + &row(&[&index, "<mo>≥</mo>", &first, &only])), &term])
        }
        Math::Window(parts, sizes) => {
            tag("msub", fenced(['[', ']'], &parts[..1]) + &words(&format!("size {}", sizes.typeset())))
        }
        Math::Diagonal(parts, variables) => {
            let names: String = variables.iter().map(|own| name(own) + "<mo>=</mo>").collect();
            tag("msub", fenced(['[', ']'], &parts[..1]) + &row(&[&names, &mathml(&parts[1])]))
        }
    }
}
