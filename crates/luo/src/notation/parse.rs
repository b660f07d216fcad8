//! Formula text to a tree.

use super::{FUNCTIONS, Math, Sizes};

/// Deeper text is left as text, so that no printer can overflow the stack.
const MAX_DEPTH: usize = 1000;

/// The tree of a text that is a formula from end to end. A name in `own` is a series, even if it is `exp` or `phi`.
pub(crate) fn parse(text: &str, own: &[&str]) -> Option<Math> {
    let mut reader = Reader { whole: text, rest: text, own, depth: 0, integrals: 0 };
    reader.sum().filter(|_| reader.rest.trim().is_empty())
}

struct Reader<'a> {
    whole: &'a str,
    rest: &'a str,
    own: &'a [&'a str],
    depth: usize,
    /// How many integrals enclose this place.
    integrals: usize,
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn name(text: &str) -> Math {
    Math::Name(text.into())
}

impl<'a> Reader<'a> {
    fn eat(&mut self, sign: &str) -> bool {
        self.rest.trim_start().strip_prefix(sign).inspect(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, sign: &str) -> Option<()> {
        self.eat(sign).then_some(())
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    fn word(&mut self) -> Option<&'a str> {
        self.rest = self.rest.trim_start();
        let mut length = self.rest.find(|c| !is_word(c)).unwrap_or(self.rest.len());
        // Maple's indexed names, such as `A[1]`.
        if length > 0 && self.rest[length..].starts_with('[') {
            length = self.rest.find(']')? + 1;
        }
        (length > 0).then(|| self.take(length))
    }

    fn number(&mut self) -> Math {
        let digits = |from: usize| self.rest.bytes().skip(from).take_while(u8::is_ascii_digit).count();
        let mut length = digits(0);
        for marks in [&["."][..], &["e", "e-", "e+"]] {
            let follows = |mark: &&&str| self.rest[length..].starts_with(**mark) && digits(length + mark.len()) > 0;
            length += marks.iter().find(follows).map_or(0, |mark| mark.len() + digits(length + mark.len()));
        }
        Math::Number(self.take(length).into())
    }

    fn sum(&mut self) -> Option<Math> {
        let mut terms = vec![(self.eat("-"), self.product()?)];
        while let Some(sign) = ["+", "-"].into_iter().find(|sign| self.eat(sign)) {
            terms.push(((sign == "-") != self.eat("-"), self.product()?));
        }
        if let [(false, _)] = terms[..] { terms.pop().map(|(_, only)| only) } else { Some(Math::Sum(terms)) }
    }

    fn product(&mut self) -> Option<Math> {
        let mut factors = vec![(false, self.power()?)];
        while let Some(sign) = ["*", "/"].into_iter().find(|sign| self.eat(sign)) {
            factors.push((sign == "/", self.power()?));
        }
        if factors.len() == 1 { factors.pop().map(|(_, only)| only) } else { Some(Math::Product(factors)) }
    }

    fn power(&mut self) -> Option<Math> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return None;
        }
        let mut base = self.atom()?;
        if self.eat("!") {
            base = Math::Factorial(base.into());
        }
        if self.eat("^") || self.eat("**") {
            let exponent = match self.eat("-") {
                true => Math::Group(Math::Sum(vec![(true, self.power()?)]).into()),
                false => self.power()?,
            };
            base = Math::Power([base, exponent].into());
        }
        self.depth -= 1;
        Some(base)
    }

    fn atom(&mut self) -> Option<Math> {
        if self.eat("(") {
            return Some(Math::Group(self.sum()?.into())).filter(|_| self.eat(")"));
        }
        if self.eat("[") {
            return self.restricted();
        }
        self.rest = self.rest.trim_start();
        if self.rest.starts_with(|c: char| c.is_ascii_digit()) {
            return Some(self.number());
        }
        let word = self.word()?;
        let primes = self.take(self.rest.len() - self.rest.trim_start_matches('\'').len()).len();
        if !self.rest.starts_with('(') {
            return (primes == 0).then(|| match word {
                "pi" => Math::Pi,
                "euler_gamma" => Math::EulerGamma,
                _ => name(word),
            });
        }
        self.take(1);
        self.call(word, primes).filter(|_| self.eat(")"))
    }

    /// What follows the opening bracket of a call, up to the closing one.
    fn call(&mut self, word: &str, primes: usize) -> Option<Math> {
        let is_free = primes == 0 && !self.own.contains(&word);
        match word {
            "int" if is_free => return self.integral(),
            "sum" if is_free => return self.series(),
            "diff" if is_free => {
                return Some(Math::Derivative([self.sum()?, name(self.variable()?)].into()));
            }
            _ => {}
        }
        let mut arguments = vec![self.sum()?];
        while self.eat(",") {
            arguments.push(self.sum()?);
        }
        Some(match FUNCTIONS.iter().find(|function| is_free && function.name == word) {
            Some(function) => Math::Known(function, arguments),
            None => Math::Call { name: word.into(), primes, arguments },
        })
    }

    fn variable(&mut self) -> Option<&'a str> {
        if self.eat(",") { self.word() } else { Some("z") }
    }

    /// `int(f)` and `int(f, x)` run from 0 to the variable; `int(f, u = 0..1)` gives its ends.
    fn integral(&mut self) -> Option<Math> {
        self.integrals += 1;
        let (mut integrand, variable) = (self.sum()?, self.variable()?);
        self.integrals -= 1;
        if self.eat("=") {
            let (low, (), high) = (self.sum()?, self.expect("..")?, self.sum()?);
            return Some(Math::Integral([integrand, name(variable), low, high].into()));
        }
        let candidates = ["t".into(), "s".into()].into_iter().chain((1..).map(|i| format!("t_{i}")));
        let mut unused = candidates.filter(|letter| !self.whole.split(|c| !is_word(c)).any(|word| word == letter));
        let bound = unused.nth(self.integrals)?;
        integrand.rename(variable, &bound);
        Some(Math::Integral([integrand, name(&bound), Math::Number("0".into()), name(variable)].into()))
    }

    /// `sum(f, k >= 2)`, perhaps with `odd` or `even`.
    fn series(&mut self) -> Option<Math> {
        let (term, (), index, (), first) =
            (self.sum()?, self.expect(",")?, self.word()?, self.expect(">=")?, self.sum()?);
        let odd = ["even", "odd"].into_iter().find(|word| self.eat(word)).map(|word| word == "odd");
        Some(Math::Series([term, name(index), first].into(), odd))
    }

    /// `[f; size <= 3]`, or a substitution such as `[f; x = y = z]` or `[f; z = z^2]`.
    fn restricted(&mut self) -> Option<Math> {
        let (inner, ()) = (self.sum()?, self.expect(";")?);
        let condition = self.take(self.rest.find(']')?).trim();
        self.expect("]")?;
        if let Some(sizes) = condition.strip_prefix("size ") {
            return Some(Math::Window([inner, name("z")].into(), Sizes::parse(sizes)?));
        }
        let mut variables: Vec<String> = condition.split('=').map(|word| word.trim().into()).collect();
        let value = parse(&variables.pop()?, self.own)?;
        let are_words = variables.iter().all(|word| !word.is_empty() && word.chars().all(is_word));
        (are_words && !variables.is_empty()).then(|| Math::Diagonal([inner, value].into(), variables))
    }
}

#[cfg(test)]
mod tests {
    use super::super::algebra::{Dialect, Names};
    use super::super::latex::Tex;
    use super::parse;

    fn sympy(text: &str) -> String {
        Names::new(Dialect::SymPy).print(&parse(text, &[]).unwrap())
    }

    #[test]
    fn closed_forms_and_recurrences_are_read() {
        assert_eq!(sympy("gamma(1/3)*zeta(3) - euler_gamma"), "gamma(Rational(1, 3))*zeta(3) - EulerGamma");
        assert_eq!(sympy("(2*n-1)*E(n-1) + arctan(2^-3)"), "(2*n - 1)*E(n - 1) + atan(Integer(2)**(-3))");
        assert_eq!(sympy("int(int(f(z))*z)"), "Integral(Integral(f(s), (s, 0, t))*t, (t, 0, z))");
        assert_eq!(sympy("[f(z); size odd except 1 or 4]").matches("terms(").count(), 2);
        assert_eq!(sympy("[[f(z); size = 1]; z = z^k]"), "Subs((terms(f(z), z, 1, 1)), z, z**k)");
        for (text, expected) in [("[f(z^2); size = 1]", true), ("[sum(f(z^k), k >= 1); size = 1]", false)] {
            assert_eq!(parse(text, &[]).unwrap().is_ambiguous(), expected, "{text}");
        }
        let latex = |text| Tex::Pdf.math(&parse(text, &[]).unwrap());
        assert_eq!(latex("1.5e-7*n^(3/2)/sqrt(pi)"), r"\frac{1.5\cdot 10^{-7}\,n^{3/2}}{\sqrt{\pi}}");
        assert_eq!(latex("tau_my_f'(z^2)"), r"\tau_{\mathrm{my\_f}}'(z^{2})");
    }

    #[test]
    fn other_text_is_not_a_formula() {
        for text in ["", "mean cost", "f(", "1 +", "[z; size about 3]", "[z; \\input]", "A[1", &"(".repeat(900)] {
            let parsed = std::thread::scope(|scope| {
                let thread = std::thread::Builder::new().stack_size(1 << 26);
                thread.spawn_scoped(scope, || parse(text, &[])).unwrap().join().unwrap()
            });
            assert_eq!(parsed, None, "{text}");
        }
    }
}
