//! Random formulas, each with its coefficients from a recurrence that shares nothing with luo's solvers.
//!
//! A formula is a sum of products. Each product y, before its logarithms, has a rational y′/y = N/D, and every zero of
//! D is a singularity of it. So the recurrence of D·y′ = N·y is stable, and midpoints of 400 bits are enough.

use luo_numbers::{Complex, Real};
use malachite::Rational;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

pub(crate) const PRECISION: u64 = 400;

type Polynomial = Vec<Complex>;

fn number(text: &str) -> Complex {
    Complex::from_rational(&text.parse::<Rational>().unwrap(), PRECISION)
}

fn product(a: &[Complex], b: &[Complex]) -> Polynomial {
    let term = |n: usize| {
        (0..a.len()).filter(|&i| i <= n && n - i < b.len()).fold(Complex::ZERO, |sum, i| sum + &a[i] * &b[n - i])
    };
    (0..a.len() + b.len() - 1).map(term).collect()
}

pub(crate) struct Summand {
    pub(crate) text: String,
    /// The real part of this times the series is taken.
    factor: Complex,
    /// The fractions that y′/y is the sum of.
    fractions: Vec<[Polynomial; 2]>,
    /// The b and the k of a factor log(1/(1 − bz))^k.
    logarithm: Option<(Complex, usize)>,
}

impl Summand {
    pub(crate) fn new(rng: &mut ChaCha8Rng, is_first: bool) -> Self {
        let mut pick = |options: &[&'static str]| *options.choose(rng).unwrap();
        // Some rates tie in modulus, and some nearly do.
        let mut rates =
            vec!["1", "1", "1", "-1", "-1", "2", "-2", "1/2", "21/20", "-21/20", "99/100", "-101/100", "3/2"];
        let c = match pick(&["", "", "tiny"]) {
            "tiny" if !is_first => {
                pick(&["1/1000000", "-1/1000000000000000", "1/1000000000000000000000000000000000000000"])
            }
            _ => pick(&["1", "1", "-1", "3", "-2/7"]),
        };
        let mut own = Self { text: format!("({c})"), factor: number(c), fractions: Vec::new(), logarithm: None };
        let (one, mut used) = (number("1"), Vec::new());
        for _ in 0..pick(&["1", "1", "1", "2", "2"]).parse::<usize>().unwrap() {
            let (a, alpha) =
                (pick(&rates), pick(&["1", "1", "2", "6", "1/2", "-1/2", "-3/2", "1/3", "21/2", "-21/2", "-2/3"]));
            rates.retain(|rate| *rate != a);
            used.push(a);
            let (power, rate) = (number(alpha), number(a));
            match pick(&["plain", "plain", "inverse", "complex", "quotient"]) {
                "complex" => {
                    let p = pick(&["1", "-1", "1/2", "3/2", "0"]);
                    own.text += &format!(" * (1 - ({p})*({a})*z + ({a})^2*z^2)^(-({alpha}))");
                    let (linear, square) = (number(p) * &rate, &rate * &rate);
                    own.fractions.push([
                        vec![&power * &linear, (&power * &square).mul_int(-2)],
                        vec![one.clone(), -linear, square],
                    ]);
                    continue;
                }
                "quotient" if alpha.contains('/') => {
                    let b = pick(&rates);
                    rates.retain(|rate| *rate != b);
                    own.text += &format!(" * ((1 - ({b})*z)/(1 - ({a})*z))^({alpha})");
                    own.fractions.push([vec![-(&power * number(b))], vec![one.clone(), -number(b)]]);
                }
                "inverse" => own.text += &format!(" * (1/(1 - ({a})*z))^({alpha})"),
                _ => own.text += &format!(" / (1 - ({a})*z)^({alpha})"),
            }
            own.fractions.push([vec![power * &rate], vec![one.clone(), -rate]]);
        }
        rates.extend(used);
        let (b, e) = (pick(&rates), pick(&["1", "-1", "1/3", "-1/2"]));
        let gap = vec![one.clone(), -number(b)];
        match pick(&["", "", "", "log", "log", "exp", "exp", "sin", "cos", "entire"]) {
            "log" => {
                let (spelling, k) = (
                    pick(&["L(@*z)", "log(1/(1 - @*z))", "(-log(1 - @*z))", "(log(Q(@*z)^2)/2)"]),
                    pick(&["1", "1", "2"]),
                );
                own.text += &format!(" * {}^{k}", spelling.replace('@', &format!("({b})")));
                own.logarithm = Some((number(b), k.parse().unwrap()));
            }
            "entire" => {
                own.text += &format!(" * exp(({e})*z + z^2/2)");
                own.fractions.push([vec![number(e), one.clone()], vec![one]]);
            }
            "" => {}
            function => {
                let i = Complex::root_of_unity(1, 4, PRECISION);
                own.text += &format!(" * {function}(({e})*z/(1 - ({b})*z))");
                own.fractions
                    .push([vec![if function == "exp" { number(e) } else { number(e) * &i }], product(&gap, &gap)]);
                own.factor = if function == "sin" { own.factor / i } else { own.factor };
            }
        }
        own
    }

    /// With w = y·L^k, D·w′ = N·w + k·b·D/(1 − bz) · y·L^(k−1).
    pub(crate) fn coefficients(&self, length: usize) -> Vec<Real> {
        let (mut above, mut below) = (vec![Complex::ZERO], vec![number("1")]);
        for [p, q] in &self.fractions {
            let (left, right) = (product(&above, q), product(&below, p));
            let at = |p: &[Complex], n: usize| p.get(n).cloned().unwrap_or(Complex::ZERO);
            (above, below) =
                ((0..left.len().max(right.len())).map(|n| at(&left, n) + at(&right, n)).collect(), product(&below, q));
        }
        let (b, logarithms) = self.logarithm.clone().unwrap_or((Complex::ZERO, 0));
        let (gap, carried) = ([number("1"), -&b], product(&below, std::slice::from_ref(&b)));
        let (above, below) = (product(&above, &gap), product(&below, &gap));
        let mut last = vec![Complex::ZERO; length];
        for k in 0..=logarithms {
            let (mut w, mut slope) = (vec![Complex::integer((k == 0).into(), PRECISION)], Vec::new());
            for n in 0..length - 1 {
                let times =
                    |p: &[Complex], series: &[Complex]| Complex::dot(p.iter().zip(series.iter().rev()), PRECISION);
                let next =
                    times(&above, &w) + times(&carried, &last[..=n]).mul_int(k as i64) - times(&below[1..], &slope);
                w.push(next.div_int(n as i64 + 1).midpoint());
                slope.push(next.midpoint());
            }
            last = w;
        }
        last.iter().map(|c| (c * &self.factor).re.midpoint()).collect()
    }
}
