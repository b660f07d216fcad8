//! The sequences that one question needs, each with its rules and its given values.

use crate::term::{Form, Index, N, SequenceId, Term};
use luo_notation::Formula;
use luo_parser::Span;
use std::collections::BTreeMap;

/// `left = right`, which gives the term of index step · n + offset.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) left: Term,
    pub(crate) right: Term,
    pub(crate) step: i64,
    pub(crate) offset: i64,
    /// left − right, with the terms that reach that index taken out of their sums.
    pub(crate) peeled: Term,
    /// The same with running sums where they serve.
    pub(crate) reduced: Term,
    /// The n from which those two hold.
    pub(crate) from: i64,
}

impl Rule {
    pub(crate) fn new(left: Term, right: Term, step: i64, offset: i64) -> Self {
        let difference = left.minus(&right);
        Self { left, right, step, offset, peeled: difference.clone(), reduced: difference, from: i64::MIN }
    }

    /// The term that a rule gives outright.
    pub(crate) fn plain(sequence: SequenceId, right: Term) -> Self {
        Self::new(right.with(Form::Value(sequence, right.with(Form::Index(N)))), right, 1, 0)
    }

    /// Its right side, if its left is only the term of index n, and its right does not have that term too.
    pub(crate) fn outright(&self) -> Option<&Term> {
        let Form::Value(own, index) = &*self.left.form else { return None };
        let is_own = |(id, index): (SequenceId, &Term)| id == *own && index.line(N) == Some((1, 0));
        (is_own((*own, index)) && !self.right.values().any(is_own)).then_some(&self.right)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Rules,
    FirstTerms,
    /// An inner sum of another rule.
    Inner,
    /// A sum or a product up to n, which has this value below its start.
    Running(i64),
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) origin: Origin,
    pub(crate) start: i64,
    pub(crate) given: BTreeMap<i64, Term>,
    pub(crate) rules: Vec<Rule>,
    /// Whether its values need earlier ones of its own.
    pub(crate) is_recursive: bool,
    /// Whether it is a moment of a run. That is finite only where its own term has a weight below 1 on the right.
    pub(crate) is_mean: bool,
}

impl Entry {
    pub(crate) fn new(name: &str, span: Span, origin: Origin) -> Self {
        Self {
            name: name.into(),
            span,
            origin,
            start: 0,
            given: BTreeMap::new(),
            rules: Vec::new(),
            is_recursive: false,
            is_mean: false,
        }
    }

    /// The index from which only its rules give its values.
    pub(crate) fn ruled_from(&self) -> i64 {
        self.given.last_key_value().map_or(self.start, |(last, _)| last + 1)
    }

    /// The rule for the indices step · m + offset, and its n as such a function of m.
    pub(crate) fn rule(&self, (step, offset): (i64, i64)) -> Option<(&Rule, (i64, i64))> {
        let fits = |rule: &&Rule| step % rule.step == 0 && (offset - rule.offset) % rule.step == 0;
        self.rules.iter().find(fits).map(|rule| (rule, (step / rule.step, (offset - rule.offset) / rule.step)))
    }

    /// Both sides of each of its rules.
    pub(crate) fn sides(&self) -> impl Iterator<Item = &Term> {
        self.rules.iter().flat_map(|rule| [&rule.left, &rule.right])
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Book {
    pub(crate) entries: Vec<Entry>,
    /// The letter of each index.
    pub(crate) letters: Vec<String>,
}

impl Default for Book {
    fn default() -> Self {
        Self { entries: Vec::new(), letters: vec!["n".into()] }
    }
}

impl std::ops::Index<SequenceId> for Book {
    type Output = Entry;

    fn index(&self, id: SequenceId) -> &Entry {
        &self.entries[id]
    }
}

impl Book {
    pub(crate) fn fresh_index(&mut self, letter: &str) -> Index {
        // Every rule is shown in n, whatever its own letter was.
        self.letters.push(if letter == "n" { "n1" } else { letter }.into());
        self.letters.len() - 1
    }

    /// The sequences that the rules of one use. The value that a rule gives is no use.
    pub(crate) fn uses(&self, id: SequenceId) -> Vec<SequenceId> {
        let of = |rule: &Rule| {
            let is_use =
                |(other, index): &(SequenceId, &Term)| *other != id || index.line(N) != Some((rule.step, rule.offset));
            let both = rule.reduced.values().chain(rule.peeled.values());
            Vec::from_iter(both.filter(is_use).filter(|(_, index)| !index.is_constant()).map(|(other, _)| other))
        };
        self[id].rules.iter().flat_map(of).collect()
    }

    /// The sequences that need each other, each group after those that it needs.
    pub(crate) fn groups(&self) -> Vec<Vec<SequenceId>> {
        luo_system::components(self.entries.len(), |id| self.uses(id))
    }

    pub(crate) fn find_recursions(&mut self) {
        for group in self.groups() {
            let is_recursive = group.len() > 1 || self.uses(group[0]).contains(&group[0]);
            group.into_iter().for_each(|id| self.entries[id].is_recursive = is_recursive);
        }
    }

    /// Whether a term has values of recursive sequences, at indices that are not constant.
    pub(crate) fn has_unknown(&self, term: &Term) -> bool {
        let is_unknown = |id: SequenceId| {
            self[id].is_recursive
                || self[id].rules.iter().any(|rule| rule.outright().is_none_or(|right| self.has_unknown(right)))
        };
        term.values().any(|(id, index)| !index.is_constant() && is_unknown(id))
    }

    /// A term as it was typed.
    pub(crate) fn written(&self, term: &Term) -> Formula {
        let value = |id: SequenceId, index: &Term| Formula::Call(self[id].name.clone(), vec![self.written(index)]);
        term.formula(&value, &|index| self.letters[index].clone())
    }

    /// A term for large n, where a sequence with no recursion is its formula.
    pub(crate) fn inlined(&self, term: &Term) -> Formula {
        let value = |id: SequenceId, index: &Term| match &self[id].rules[..] {
            [rule] if !self[id].is_recursive && !index.is_constant() && rule.outright().is_some() => {
                self.inlined(&rule.right.substituted(N, index))
            }
            _ => Formula::Call(self[id].name.clone(), vec![self.inlined(index)]),
        };
        term.formula(&value, &|index| self.letters[index].clone())
    }

    pub(crate) fn parts(&self) -> impl Iterator<Item = &Term> {
        self.entries.iter().flat_map(|entry| entry.given.values().chain(entry.sides())).flat_map(Term::parts)
    }

    /// Whether a sequence uses itself at an index that is rounded, and so may follow the digits of n.
    pub(crate) fn is_rough(&self) -> bool {
        let is_rounded = |index: &Term| index.affine().is_none() && !index.is_constant();
        let has_rounding = |rule: &Rule| rule.step > 1 || rule.peeled.values().any(|(_, index)| is_rounded(index));
        self.entries.iter().any(|entry| entry.is_recursive && entry.rules.iter().any(has_rounding))
    }
}
