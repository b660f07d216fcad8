//! The labels that a part of an object has yet to share out.

use crate::Random;
use luo_program::End;
use std::collections::VecDeque;

/// Stands where a label was taken out. Labels start at 1.
const GAP: u32 = 0;

/// In increasing order, with gaps, so that a split costs only its smaller side. Empty for unlabelled objects.
#[derive(Default)]
pub(super) struct Labels {
    slots: VecDeque<u32>,
    count: usize,
}

impl Labels {
    pub(super) fn up_to(count: usize) -> Self {
        Self { slots: (1..=count as u32).collect(), count }
    }

    pub(super) fn into_sorted(self) -> Vec<u32> {
        self.slots.into_iter().filter(|&label| label != GAP).collect()
    }

    pub(super) fn pop(&mut self, end: End) -> Option<u32> {
        let pop = || if end == End::Min { self.slots.pop_front() } else { self.slots.pop_back() };
        let label = std::iter::from_fn(pop).find(|&label| label != GAP)?;
        self.count -= 1;
        Some(label)
    }

    /// The label must lie beyond all the others.
    pub(super) fn push(&mut self, end: End, label: u32) {
        if end == End::Min {
            self.slots.push_front(label)
        } else {
            self.slots.push_back(label)
        }
        self.count += 1;
    }

    /// Takes out a uniform subset.
    pub(super) fn split_off(&mut self, count: usize, random: &mut Random) -> Self {
        if self.count == 0 {
            return Self::default();
        }
        let smaller = count.min(self.count - count);
        let mut taken = Vec::with_capacity(smaller);
        while taken.len() < smaller {
            if self.slots.len() > 2 * self.count {
                self.slots.retain(|&label| label != GAP);
            }
            let index = random.below(self.slots.len() as u64) as usize;
            let label = std::mem::replace(&mut self.slots[index], GAP);
            if label != GAP {
                taken.push(label);
                self.count -= 1;
            }
        }
        taken.sort_unstable();
        let taken = Self { slots: taken.into(), count: smaller };
        if smaller == count { taken } else { std::mem::replace(self, taken) }
    }
}
