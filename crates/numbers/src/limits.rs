//! The limits that a user may raise, and the forecasts that are held against them.

/// What one question may take. More limits may come, so build one with `..Limits::default()`.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Bytes for one question.
    pub memory: usize,
    /// The time of one question, as it is forecast for one core.
    pub seconds: u64,
    /// The most components that the tests of a program may split its inputs into.
    pub states: usize,
    /// The most objects that `all` lists.
    pub listed: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { memory: 1 << 30, seconds: 600, states: 20_000, listed: 200_000 }
    }
}

/// A forecast. It comes from counting operations, so that every machine refuses the same questions.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    /// On one core of the machine of `docs/performance.md`.
    pub seconds: f64,
    pub bytes: f64,
}

impl Cost {
    pub fn time(seconds: f64) -> Self {
        Self { seconds, bytes: 0.0 }
    }
}

/// A size or a degree as an index. Where addresses have 32 bits, one that does not fit stays past any size in reach.
pub fn index(size: u64) -> usize {
    usize::try_from(size).unwrap_or(MAX_INDEX as usize)
}

/// It leaves room for small multiples.
pub const MAX_INDEX: u64 = (usize::MAX / 16) as u64;

/// An amount to two digits, in the largest unit of which it has at least two.
fn roughly(amount: f64, units: &[(f64, &str)]) -> String {
    let (size, name) = units.iter().rfind(|(size, _)| amount >= 2.0 * size).unwrap_or(&units[0]);
    let count = amount / size;
    let step = 10f64.powi((count.log10() as i32 - 1).max(0));
    if count < 1e4 { format!("about {} {name}", (count / step).ceil() * step) } else { format!("over 10000 {name}") }
}

impl Limits {
    /// In words, by how much so many pieces of work of this cost pass a limit; and the flag of that limit.
    pub(crate) fn excess(&self, cost: Cost, pieces: u64) -> Option<(String, &'static str)> {
        if cost.bytes > self.memory as f64 {
            let units = [(20f64.exp2(), "MiB"), (30f64.exp2(), "GiB"), (40f64.exp2(), "TiB")];
            let words = format!("{}, and the limit is {} MiB", roughly(cost.bytes, &units), self.memory >> 20);
            return Some((words, "--max-memory"));
        }
        (cost.seconds * pieces as f64 > self.seconds as f64).then(|| {
            let units = [(1.0, "s"), (60.0, "minutes"), (3600.0, "hours"), (86_400.0, "days"), (31_557_600.0, "years")];
            let limit = if pieces > 1 { format!("its share is 1/{pieces} of") } else { "the limit is".into() };
            (format!("{}, and {limit} {} s", roughly(cost.seconds, &units), self.seconds), "--max-time")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_excess_is_told_in_round_figures() {
        let limits = Limits { seconds: 120, ..Limits::default() };
        let words = |seconds, bytes, pieces| limits.excess(Cost { seconds, bytes }, pieces).map(|it| it.0);
        assert_eq!(words(120.0, 1e9, 1), None);
        assert_eq!(words(121.0, 0.0, 1).unwrap(), "about 3 minutes, and the limit is 120 s");
        assert_eq!(words(13.0, 0.0, 10).unwrap(), "about 13 s, and its share is 1/10 of 120 s");
        assert_eq!(words(f64::INFINITY, 0.0, 1).unwrap(), "over 10000 years, and the limit is 120 s");
        assert_eq!(words(0.0, 1.3e9, 1).unwrap(), "about 1300 MiB, and the limit is 1024 MiB");
    }
}
