//! Earley's recogniser, one letter at a time, with Aycock and Horspool's empty words and Leo's right recursion.
//!
//! It also notes which items have two derivations, so that it knows whether each prefix is ambiguous.

use super::rules::{Rules, Symbol};

#[derive(Clone, Copy, Debug)]
struct Item {
    dot: u32,
    origin: u32,
    is_ambiguous: bool,
}

/// What an item becomes once the letter or variable with this number has been read.
type Waiting = (u32, Item);

/// The items that wait for the next letter.
#[derive(Clone, Default)]
pub(super) struct Frontier(Vec<Waiting>);

/// What the letters read so far are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reading {
    /// The start of no word.
    Dead,
    /// The start of a word, but not a word.
    Unfinished,
    Word,
    Ambiguous,
}

pub(super) struct Chart<'a> {
    rules: &'a Rules,
    /// The items that wait for a variable, by position and then by variable.
    waiting: Vec<Waiting>,
    /// Where those of each position start, and where the last end.
    bounds: Vec<usize>,
    /// The items of the position in hand, with their indices by dot.
    items: Vec<Item>,
    by_dot: Vec<Vec<usize>>,
    agenda: Vec<usize>,
    /// The items handled and compared so far.
    pub(super) work: u64,
}

impl<'a> Chart<'a> {
    pub(super) fn new(rules: &'a Rules) -> Self {
        let (waiting, items, agenda) = Default::default();
        Self { rules, waiting, bounds: vec![0], items, by_dot: vec![Vec::new(); rules.symbols.len()], agenda, work: 0 }
    }

    pub(super) fn stored_items(&self) -> usize {
        self.waiting.len()
    }

    /// Reads the empty word. It comes first, and once.
    pub(super) fn start(&mut self, into: &mut Frontier) -> Reading {
        self.predict(0, 0);
        self.close(into)
    }

    /// Reads a letter after the first `length` letters, whose frontier is given, and forgets any that followed them.
    pub(super) fn read(&mut self, length: usize, from: &Frontier, letter: u32, into: &mut Frontier) -> Reading {
        self.bounds.truncate(length + 2);
        self.waiting.truncate(self.bounds[length + 1]);
        self.work += 1 + from.0.len() as u64;
        from.0.iter().filter(|waiting| waiting.0 == letter).for_each(|waiting| self.add(waiting.1));
        if self.items.is_empty() { Reading::Dead } else { self.close(into) }
    }

    /// A second derivation puts an item back on the agenda, which derives all its consequences a second time too.
    fn add(&mut self, item: Item) {
        let alike = &mut self.by_dot[item.dot as usize];
        self.work += 1 + alike.len() as u64 / 4;
        match alike.iter().copied().find(|&index| self.items[index].origin == item.origin) {
            Some(index) if std::mem::replace(&mut self.items[index].is_ambiguous, true) => {}
            Some(index) => self.agenda.push(index),
            None => {
                alike.push(self.items.len());
                self.agenda.push(self.items.len());
                self.items.push(item);
            }
        }
    }

    fn predict(&mut self, variable: u32, here: u32) {
        let starts = &self.rules.starts[variable as usize];
        // Only prediction puts a dot at the start of a rule.
        if starts.first().is_some_and(|&dot| self.by_dot[dot as usize].is_empty()) {
            starts.iter().for_each(|&dot| self.add(Item { dot, origin: here, is_ambiguous: false }));
        }
    }

    fn waiting_for(&self, variable: u32, position: u32) -> std::ops::Range<usize> {
        let start = self.bounds[position as usize];
        let all = &self.waiting[start..self.bounds[position as usize + 1]];
        start + all.partition_point(|w| w.0 < variable)..start + all.partition_point(|w| w.0 <= variable)
    }

    fn close(&mut self, into: &mut Frontier) -> Reading {
        let (rules, here) = (self.rules, self.bounds.len() as u32 - 1);
        while let Some(index) = self.agenda.pop() {
            let item = self.items[index];
            match rules.symbols[item.dot as usize] {
                Symbol::Variable(variable) => {
                    self.predict(variable, here);
                    let ways = rules.empty_ways[variable as usize];
                    if ways > 0 {
                        self.add(Item { dot: item.dot + 1, is_ambiguous: item.is_ambiguous || ways > 1, ..item });
                    }
                }
                Symbol::End(variable) if item.origin < here => {
                    for index in self.waiting_for(variable, item.origin) {
                        let next = self.waiting[index].1;
                        self.add(Item { is_ambiguous: next.is_ambiguous || item.is_ambiguous, ..next });
                    }
                }
                _ => {}
            }
        }

        let (start, mut reading) = (self.waiting.len(), Reading::Unfinished);
        into.0.clear();
        for item in self.items.drain(..) {
            self.by_dot[item.dot as usize].clear();
            let next = Item { dot: item.dot + 1, ..item };
            match rules.symbols[item.dot as usize] {
                Symbol::Letter(letter) => into.0.push((letter, next)),
                Symbol::Variable(variable) => self.waiting.push((variable, next)),
                Symbol::End(0) => reading = if item.is_ambiguous { Reading::Ambiguous } else { Reading::Word },
                Symbol::End(_) => {}
            }
        }
        self.waiting[start..].sort_by_key(|waiting| waiting.0);
        self.bounds.push(self.waiting.len());
        (start..self.waiting.len()).for_each(|index| self.shorten(index));
        reading
    }

    /// Leo's shortcut: an item that would only complete one other item is replaced by it.
    fn shorten(&mut self, index: usize) {
        loop {
            let item = self.waiting[index].1;
            let Symbol::End(variable) = self.rules.symbols[item.dot as usize] else { return };
            let [(_, next)] = self.waiting[self.waiting_for(variable, item.origin)] else { return };
            self.waiting[index].1 = Item { is_ambiguous: next.is_ambiguous || item.is_ambiguous, ..next };
        }
    }
}
