//! Formulas in MathML Core, which browsers set with no script and no download.

use super::{Medium, Sign};
use crate::formula::Function;

pub struct MathMl;

/// Any text, for HTML or MathML. Nothing in it is markup.
pub fn escape_html(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn tag(name: &str, inner: &[&str]) -> String {
    format!("<{name}>{}</{name}>", inner.concat())
}

fn fence(sign: char, grows: bool) -> String {
    format!(r#"<mo stretchy="{grows}">{sign}</mo>"#)
}

fn upright(text: &str) -> String {
    format!(r#"<mi mathvariant="normal">{text}</mi>"#)
}

impl Medium for MathMl {
    fn number(&self, digits: &str) -> String {
        tag("mn", &[digits])
    }

    fn letters(&self, text: &str) -> String {
        tag("mi", &[&escape_html(text)])
    }

    fn words(&self, text: &str) -> String {
        tag("mtext", &[&escape_html(text).replace(' ', "&#160;")])
    }

    fn sign(&self, sign: Sign) -> String {
        let infix = |sign: char| format!(r#"<mo form="infix">{sign}</mo>"#);
        match sign {
            Sign::Plus => infix('+'),
            Sign::Minus => infix('−'),
            Sign::Equal => infix('='),
            Sign::Similar => infix('∼'),
            Sign::AtLeast => infix('≥'),
            Sign::Negative => r#"<mo form="prefix">−</mo>"#.into(),
            Sign::Comma => tag("mo", &[","]),
            Sign::Dot => tag("mo", &["⋅"]),
            Sign::Thin => r#"<mspace width="0.17em"></mspace>"#.into(),
            Sign::Slash => r#"<mo lspace="0" rspace="0">/</mo>"#.into(),
            Sign::Pi => tag("mi", &["π"]),
            Sign::EulerGamma => tag("mi", &["γ"]),
            Sign::E => upright("e"),
            Sign::Partial => tag("mi", &["∂"]),
            Sign::Differential => upright("d"),
            Sign::Factorial => r#"<mo form="postfix">!</mo>"#.into(),
            Sign::Integral => tag("mo", &["∫"]),
            Sign::Open(_) => fence('(', false),
            Sign::Close(_) => fence(')', false),
        }
    }

    fn function(&self, function: Function) -> String {
        upright(match function {
            Function::Gamma => "Γ",
            Function::LambertW => "W",
            Function::Totient => "φ",
            _ => function.name(),
        })
    }

    fn row(&self, parts: &[String]) -> String {
        tag("mrow", &[&parts.concat()])
    }

    fn fraction(&self, above: &str, below: &str) -> String {
        tag("mfrac", &[above, below])
    }

    fn scripts(&self, base: &str, below: Option<&str>, above: Option<&str>) -> String {
        match (below, above) {
            (Some(below), Some(above)) => tag("msubsup", &[base, below, above]),
            (Some(below), None) => tag("msub", &[base, below]),
            (None, Some(above)) => tag("msup", &[base, above]),
            (None, None) => base.into(),
        }
    }

    fn primed(&self, base: &str) -> String {
        tag("msup", &[base, "<mo>′</mo>"])
    }

    fn summation(&self, is_product: bool, below: &str, above: Option<&str>) -> String {
        let sign = if is_product { "<mo>∏</mo>" } else { "<mo>∑</mo>" };
        above.map_or_else(|| tag("munder", &[sign, below]), |above| tag("munderover", &[sign, below, above]))
    }

    fn binomial(&self, above: &str, below: &str) -> String {
        self.fenced(['(', ')'], &format!(r#"<mfrac linethickness="0">{above}{below}</mfrac>"#), true)
    }

    fn root(&self, inner: &str) -> String {
        tag("msqrt", &[inner])
    }

    fn fenced(&self, [open, close]: [char; 2], inner: &str, grows: bool) -> String {
        tag("mrow", &[&fence(open, grows), inner, &fence(close, grows)])
    }
}
