//! An expansion whose parts, one for each symbol in the prices, are put together class by class.

use luo_numbers::{Formula, decimal_text};
use luo_session::answer::{Asymptotics, Class, Saddle, Status};

/// The parts that have anything to say of one residue, each with its symbol.
pub(super) struct Combined<'a> {
    parts: Vec<(Option<&'a str>, &'a Class)>,
}

/// A term of the JSON answer: its coefficient, growth, power of n and power of log n.
pub(super) type TermText = [String; 4];

/// The least certain of the parts' statuses.
pub(super) fn status(asymptotics: &Asymptotics) -> &Status {
    let statuses = || asymptotics.parts.iter().map(|(_, expansion)| &expansion.status);
    statuses()
        .find(|status| matches!(status, Status::Undecided(_)))
        .or(statuses().find(|s| **s != Status::Derived))
        .unwrap_or(&Status::Derived)
}

pub(super) fn classes(asymptotics: &Asymptotics) -> Vec<Combined<'_>> {
    if matches!(status(asymptotics), Status::Undecided(_)) {
        return Vec::new();
    }
    let periods = || asymptotics.parts.iter().map(|(_, expansion)| expansion.classes.len());
    let period = (1..).find(|&period: &usize| periods().all(|own| period.is_multiple_of(own))).unwrap_or(1);
    let class = |residue: usize| {
        let parts = asymptotics
            .parts
            .iter()
            .map(|(symbol, expansion)| (symbol.as_deref(), &expansion.classes[residue % expansion.classes.len()]));
        Combined { parts: parts.filter(|(_, class)| class.error.is_some()).collect() }
    };
    (0..period).map(class).collect()
}

fn times_symbol(symbol: Option<&str>, formula: Formula) -> Formula {
    let mut factors = if let Formula::Product(factors) = formula { factors } else { vec![formula] };
    let position = usize::from(matches!(factors[0], Formula::Real(_)));
    factors.splice(position..position, symbol.map(Formula::symbol));
    Formula::product(factors)
}

impl Combined<'_> {
    pub(super) fn formula(&self) -> Formula {
        Formula::sum(self.parts.iter().map(|(symbol, class)| times_symbol(*symbol, class.formula.clone())))
    }

    /// The argument of the O-term: that of the part whose error is largest.
    pub(super) fn error(&self) -> Option<&Formula> {
        let n = luo_numbers::Real::integer(1 << 20, 64);
        let size = |error: &Formula| error.evaluate(64, &[("n", &n)]).map_or(0.0, |size| size.log2_upper());
        self.parts.iter().filter_map(|(_, class)| class.error.as_ref()).max_by(|a, b| size(a).total_cmp(&size(b)))
    }

    pub(super) fn saddle(&self) -> Option<&Saddle> {
        self.parts.iter().find_map(|(_, class)| class.saddle.as_ref())
    }

    pub(super) fn is_complete(&self) -> bool {
        self.parts.iter().all(|(_, class)| class.complete)
    }

    /// The terms, largest first, with linear forms for coefficients; only as far as every part is known.
    pub(super) fn terms(&self, digits: usize) -> Option<Vec<TermText>> {
        let rough = |formula: &Formula| formula.evaluate(64, &[]).map_or(0.0, |value| value.to_f64());
        let mut merged: Vec<([f64; 3], TermText, Vec<Formula>)> = Vec::new();
        let mut floor = [f64::NEG_INFINITY; 3];
        for (symbol, class) in &self.parts {
            let terms = class.terms.as_ref()?;
            for (index, term) in terms.iter().enumerate() {
                let size = [term.growth.to_f64(), rough(&term.n_power), rough(&term.log_power)];
                let text = [
                    String::new(),
                    decimal_text(&term.growth, digits),
                    term.n_power.text(digits),
                    term.log_power.text(digits),
                ];
                let coefficient = Formula::product(
                    [Formula::Real(term.coefficient.clone())].into_iter().chain(symbol.map(Formula::symbol)),
                );
                match merged.iter_mut().find(|(_, other, _)| *other == text) {
                    Some((_, _, sum)) => sum.push(coefficient),
                    None => merged.push((size, text, vec![coefficient])),
                }
                floor = if index + 1 == terms.len() && !class.complete && size > floor { size } else { floor };
            }
        }
        merged.retain(|(size, ..)| *size >= floor);
        merged.sort_by(|a, b| b.0.partial_cmp(&a.0).unwrap_or(std::cmp::Ordering::Equal));
        let finished = |(_, mut text, sum): (_, TermText, Vec<Formula>)| {
            text[0] = Formula::sum(sum).text(digits);
            text
        };
        Some(merged.into_iter().map(finished).collect())
    }
}
