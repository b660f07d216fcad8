//! Bounds on the time and memory of the tables. They count steps, so that every machine refuses the same questions.

use super::Counter;
use crate::Outcome;
use crate::grammar::Node;
use crate::number::{Number, Rough};
use luo_numbers::Cost;
use luo_parser::{Diagnostic, Kind};

/// A vectorised term of a product.
const WORK_SECONDS: f64 = 6e-10;
/// What an object takes for each atom, while it is built and written.
const ATOM_BYTES: u64 = 200;
/// Below this much, the growth of a cost says little.
const NOTICEABLE: u64 = 4_000_000;

/// A low guess at a cost at size `goal`, from the costs at n/2 and at n: the same whole power of the size.
fn foreseen(before: u64, now: u64, n: usize, goal: usize) -> f64 {
    let ratio = goal as f64 / n as f64;
    match now {
        ..NOTICEABLE => 0.0,
        _ if now > before.saturating_mul(3) && before > NOTICEABLE / 8 => now as f64 * ratio * ratio,
        _ => (now - before) as f64 * ratio,
    }
}

impl Counter<'_> {
    fn memory(&self) -> u64 {
        self.bytes + self.grammar.bytes()
    }

    fn afford(&self, work: f64, bytes: f64) -> Outcome<()> {
        Ok(self.budget.afford(
            Cost { seconds: work * WORK_SECONDS, bytes },
            "drawing at this size",
            "a smaller size",
        )?)
    }

    /// Accounts for one more entry of a table.
    pub(super) fn store<N: Number>(&mut self, count: &N) -> Outcome<()> {
        let out_of_range =
            || Diagnostic::new(Kind::Limit, "the counts at this size are too large or too small to draw with");
        self.bytes += count.bytes().ok_or_else(out_of_range)?;
        self.afford(0.0, self.memory() as f64)?;
        Ok(self.budget.check()?)
    }

    /// Fills the rough tables, and gives up as soon as their growth shows that they cannot reach this size.
    pub(crate) fn prepare(&mut self, root: Node, size: usize) -> Outcome<Rough> {
        self.budget.begin(size as u64 * size as u64);
        let (mut before, object) = ((0, 0), (size as u64 * ATOM_BYTES) as f64);
        for n in 1..=size {
            self.count::<Rough>(root, n)?;
            self.budget.advance(2 * n as u64 - 1);
            // The tables are allowed to overrun their forecast, so that work nearly done is not lost.
            self.afford(self.work as f64 / 2.0, 0.0)?;
            if n.is_power_of_two() && n >= 128 {
                let now = (self.work, self.memory());
                if n >= 256 {
                    self.afford(foreseen(before.0, now.0, n, size), foreseen(before.1, now.1, n, size) + object)?;
                }
                before = now;
            }
        }
        self.count(root, size)
    }
}
