//! Runs a procedure on every input of a size, on all cores.

use crate::code::Code;
use crate::machine::{Dice, Draw, Event, Machine};
use crate::table::{Table, Wanted};
use crate::value::{NO_LABEL, Tag, Value};
use crate::{Argument, Lister, Ran};
use foldhash::HashMap;
use luo_numbers::Budget;
use luo_parser::Diagnostic;
use luo_program::{Collection, Type, TypeId};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// So many inputs are one piece of work.
const CHUNK: u64 = 2048;
/// The states of earlier inputs are kept up to this part of the memory limit.
const KEPT_SHARE: f64 = 0.1;

/// Does numbered pieces of work on all cores. Of several faults, it gives that of the first piece.
pub fn in_parallel<S, T: Send>(
    count: usize,
    start: impl Fn() -> S + Sync + Send,
    work: impl Fn(&mut S, usize) -> Ran<T> + Sync + Send,
) -> Ran<Vec<T>> {
    let (next, failed) = (AtomicUsize::new(0), AtomicUsize::new(count));
    let worker = |_| {
        let mut state = start();
        let pieces =
            std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|piece| *piece < failed.load(Relaxed));
        Vec::from_iter(
            pieces.map(|piece| (piece, work(&mut state, piece).inspect_err(|_| _ = failed.fetch_min(piece, Relaxed)))),
        )
    };
    let mut done: Vec<_> = (0..rayon::current_num_threads().min(count)).into_par_iter().flat_map_iter(worker).collect();
    done.sort_by_key(|(piece, _)| *piece);
    done.into_iter().map(|(_, result)| result).collect()
}

/// A parameter that is one letter, or a sequence of them. A letter is an atom of size 1.
struct Row {
    /// That of the sequence, and the lengths that it may have.
    sequence: Option<(Tag, luo_numbers::IntSet)>,
    letters: Vec<(Tag, Rational)>,
}

fn row(code: &Code, place: TypeId) -> Option<Row> {
    let types = &code.program.types;
    let (sequence, element) = match (types.variants(place), &types[types.variants(place).first()?.core]) {
        ([_], Type::Collection(Collection::Sequence, element, cards)) => {
            (Some((code.tags.of(place).start, cards.clone())), *element)
        }
        _ => (None, place),
    };
    let letter = |(tag, variant): (Tag, &luo_program::Variant)| match &types[variant.core] {
        Type::Atom { size: 1, weight, .. } => Some((tag, weight.clone())),
        _ => None,
    };
    Some(Row {
        sequence,
        letters: code.tags.of(element).zip(types.variants(element)).map(letter).collect::<Option<_>>()?,
    })
}

/// The ways to share a size among rows.
fn lengths(rows: &[Row], size: u64) -> Vec<Vec<u64>> {
    let Some((first, others)) = rows.split_first() else { return vec![Vec::new(); usize::from(size == 0)] };
    let own =
        (0..=size).filter(|&length| first.sequence.as_ref().map_or(length == 1, |(_, cards)| cards.contains(length)));
    own.flat_map(|length| lengths(others, size - length).into_iter().map(move |rest| [vec![length], rest].concat()))
        .collect()
}

/// Steps to the next order of the labels; false if that is the first again.
fn permute(labels: &mut [u32]) -> bool {
    let rise = labels.windows(2).rposition(|pair| pair[0] < pair[1]);
    if let Some(rise) = rise {
        labels.swap(rise, labels.iter().rposition(|label| *label > labels[rise]).expect("the next one is larger"));
    }
    labels[rise.map_or(0, |rise| rise + 1)..].reverse();
    rise.is_some()
}

/// The inputs of rows with given lengths, which are numbered, and so need not be kept.
struct Words<'a> {
    rows: &'a [Row],
    lengths: &'a [u64],
    /// For each position, its row and its letter.
    letters: Vec<(usize, usize)>,
    labels: Vec<u32>,
}

impl<'a> Words<'a> {
    /// The input of a number, and how many there are.
    fn new(rows: &'a [Row], lengths: &'a [u64], is_labelled: bool, mut number: u64) -> (Self, u64) {
        let (size, mut count) = (lengths.iter().sum::<u64>(), 1u64);
        let mut digit = |base: u64| {
            let own = number % base;
            (number, count) = (number / base, count.saturating_mul(base));
            own as usize
        };
        let ranks = Vec::from_iter((1..=size).filter(|_| is_labelled).map(&mut digit));
        let mut unused = Vec::from_iter(1..=ranks.len() as u32);
        let labels = ranks.into_iter().rev().map(|rank| unused.remove(rank)).collect();
        let positions = lengths.iter().enumerate().flat_map(|(row, &length)| std::iter::repeat_n(row, length as usize));
        let letters = positions.map(|row| (row, digit(rows[row].letters.len() as u64))).collect();
        (Self { rows, lengths, letters, labels }, count)
    }

    fn advance(&mut self) {
        if permute(&mut self.labels) {
            return;
        }
        for (row, letter) in &mut self.letters {
            *letter = (*letter + 1) % self.rows[*row].letters.len();
            if *letter > 0 {
                break;
            }
        }
    }

    fn values(&self) -> impl Iterator<Item = Value> {
        let atom = |position: usize| {
            let (row, letter) = self.letters[position];
            Value::Atom {
                tag: self.rows[row].letters[letter].0,
                label: self.labels.get(position).copied().unwrap_or(NO_LABEL),
                size: 1,
            }
        };
        self.rows.iter().zip(self.lengths).scan(0, move |end, (row, &length)| {
            let own = *end..*end + length as usize;
            *end = own.end;
            Some(
                row.sequence.as_ref().map_or_else(
                    || atom(own.start),
                    |(tag, _)| Value::list(*tag, own.clone().rev().map(atom).collect()),
                ),
            )
        })
    }

    fn blamed(&self, fault: Diagnostic, code: &Code) -> Diagnostic {
        let objects = self.values().filter_map(|value| Some(Argument::Object(code.tags.object(&value)?.1)));
        crate::argument::shown_by(fault, code, &Vec::from_iter(objects))
    }

    fn weight(&self) -> Rational {
        self.letters.iter().map(|&(row, letter)| &self.rows[row].letters[letter].1).product()
    }
}

/// The sum over some inputs of their weight times their series.
#[derive(Default)]
struct Tally {
    /// The inputs of weight 1, by their cost in units or their whole value.
    plain: HashMap<i64, u64>,
    others: BTreeMap<Rational, Rational>,
}

impl Tally {
    /// Takes in the run that the table's machine is ready for. A weight of 1 is `None`.
    fn add(&mut self, table: &mut Table<Rational>, size: u64, weight: Option<Rational>, memory: f64) -> Ran<()> {
        let code = table.machine.code;
        if code.is_random {
            let weight = weight.unwrap_or(1.into());
            table
                .series(size)?
                .into_iter()
                .for_each(|(key, mass)| *self.others.entry(key).or_default() += mass * &weight);
            if table.spent().bytes > KEPT_SHARE * memory {
                table.forget();
            }
            return Ok(());
        }
        table.machine.stops_at_calls = false;
        let Event::Returned = table.machine.resume()? else { unreachable!("it makes no draw") };
        match (table.machine.whole_quantity(code.routines[0].usage.has_result), weight) {
            (Some(whole), None) => *self.plain.entry(whole).or_default() += 1,
            (_, weight) => *self.others.entry(table.machine.quantity()).or_default() += weight.unwrap_or(1.into()),
        }
        Ok(())
    }
}

/// About how long it takes to follow every draw on one input, with no state known before.
pub fn seconds_of_following(code: &Code, input: Vec<crate::Object>, power: u32, budget: &Budget) -> Ran<f64> {
    let mut table = Table::<Rational>::new(code, Wanted::Moments(power), 0, budget);
    table.of(&Vec::from_iter(input.into_iter().map(Argument::Object))).map(|_| table.spent().seconds)
}

/// Random inputs that need no tables: one sequence of letters, and perhaps some single letters.
pub struct Shuffler {
    rows: Vec<Row>,
    lengths: Vec<u64>,
    is_labelled: bool,
}

impl Shuffler {
    pub fn new(code: &Code, size: u64) -> Option<Self> {
        let places = &code.procedure().parameters;
        let rows: Vec<Row> = places.iter().map(|&place| row(code, place)).collect::<Option<_>>()?;
        let rest = size
            .checked_sub(rows.len() as u64 - 1)
            .filter(|_| rows.iter().filter(|row| row.sequence.is_some()).count() == 1)?;
        let length =
            |row: &Row| row.sequence.as_ref().map_or(Some(1), |(_, cards)| cards.contains(rest).then_some(rest));
        let is_labelled = places.iter().any(|&of| code.program.types.facts(of).labelled);
        Some(Self { lengths: rows.iter().map(length).collect::<Option<_>>()?, rows, is_labelled })
    }

    /// The cost or the value of a run on one of them.
    pub fn sample(&self, machine: &mut Machine, dice: &mut dyn Dice) -> Ran<Rational> {
        let (mut letters, size) = (Vec::new(), self.lengths.iter().sum::<u64>());
        for (position, (row, &length)) in self.rows.iter().zip(&self.lengths).enumerate() {
            let weights = Vec::from_iter(row.letters.iter().map(|(_, weight)| weight.clone()));
            let draw = if weights.iter().all(|own| *own == weights[0]) {
                Draw::Uniform(0, weights.len() as u64)
            } else {
                Draw::weighted(0, &weights)
            };
            let mut letter = || {
                if let Some(Value::Int(letter)) = (weights.len() > 1).then(|| draw.sample(dice)) {
                    letter as usize
                } else {
                    0
                }
            };
            letters.extend((0..length).map(|_| (position, letter())));
        }
        let mut labels = Vec::from_iter((1..=size as u32).filter(|_| self.is_labelled));
        (1..labels.len()).for_each(|last| labels.swap(last, dice.below(last as u64 + 1) as usize));
        let words = Words { rows: &self.rows, lengths: &self.lengths, letters, labels };
        machine.allow(size);
        machine.start(words.values());
        machine.finish(dice).map_err(|fault| words.blamed(fault, machine.code))
    }
}

/// Whether the inputs are made one at a time. Otherwise they are all listed first.
pub fn is_streamed(code: &Code) -> bool {
    code.procedure().parameters.iter().all(|&place| row(code, place).is_some())
}

fn of_words(code: &Code, rows: &[Row], size: u64, wanted: &Wanted, budget: &Budget) -> Ran<Vec<Tally>> {
    let (procedure, all) = (code.procedure(), lengths(rows, size));
    let is_labelled = procedure.parameters.iter().any(|&of| code.program.types.facts(of).labelled);
    let is_weighted = rows.iter().flat_map(|row| &row.letters).any(|(_, weight)| *weight != 1);
    let counts = Vec::from_iter(all.iter().map(|lengths| Words::new(rows, lengths, is_labelled, 0).1));
    let (total, memory) = (counts.iter().sum::<u64>(), budget.limits().memory as f64);
    let chunk = CHUNK.max(total >> 12);
    let own = |(lengths, count)| {
        (0..count).step_by(chunk as usize).map(move |first: u64| (lengths, first, chunk.min(count - first)))
    };
    let pieces = Vec::from_iter(all.iter().zip(counts).flat_map(own));
    budget.begin(total);
    in_parallel(
        pieces.len(),
        || Table::new(code, wanted.clone(), 0, budget),
        |table, piece| {
            let (lengths, first, count) = pieces[piece];
            let (mut words, mut tally) = (Words::new(rows, lengths, is_labelled, first).0, Tally::default());
            table.machine.allow(size);
            for _ in 0..count {
                table.machine.start(words.values());
                tally
                    .add(table, size, is_weighted.then(|| words.weight()), memory)
                    .map_err(|fault| words.blamed(fault, code))?;
                words.advance();
            }
            budget.advance(count);
            Ok(budget.check().map(|()| tally)?)
        },
    )
}

fn of_listed(code: &Code, size: u64, wanted: &Wanted, budget: &Budget) -> Ran<Vec<Tally>> {
    let (places, types, memory) = (&code.procedure().parameters, &code.program.types, budget.limits().memory);
    let inputs = Lister::new(types, memory as u64 / 16, budget).tuples(places, size)?;
    let pieces = Vec::from_iter(inputs.chunks(CHUNK as usize / 8));
    let is_weighted = (0..types.count()).any(|id| matches!(&types[id], Type::Atom { weight, .. } if *weight != 1));
    budget.begin(pieces.len() as u64);
    in_parallel(
        pieces.len(),
        || Table::new(code, wanted.clone(), 0, budget),
        |table, piece| {
            let mut tally = Tally::default();
            table.machine.allow(size);
            for input in pieces[piece] {
                let objects = || input.iter().zip(places);
                table.machine.start(objects().map(|(object, &place)| code.tags.value(object, place)));
                let weight =
                    is_weighted.then(|| objects().map(|(object, &place)| object.weight(types, place)).product());
                let arguments = || Vec::from_iter(input.iter().cloned().map(Argument::Object));
                tally
                    .add(table, size, weight, memory as f64)
                    .map_err(|fault| crate::argument::shown_by(fault, code, &arguments()))?;
            }
            budget.advance(1);
            Ok(budget.check().map(|()| tally)?)
        },
    )
}

/// Over all the inputs of a size and all draws: for a law, the total weight of each value; for moments, the total of
/// each power. The caller must have seen that the inputs are not too many.
pub fn totals(code: &Code, size: u64, wanted: &Wanted, budget: &Budget) -> Ran<Vec<(Rational, Rational)>> {
    let tallies = match code.procedure().parameters.iter().map(|&place| row(code, place)).collect::<Option<Vec<_>>>() {
        Some(rows) => of_words(code, &rows, size, wanted, budget)?,
        None => of_listed(code, size, wanted, budget)?,
    };
    let (mut all, unit) = (BTreeMap::<Rational, Rational>::new(), if code.is_value() { 1 } else { code.denominator });
    for Tally { plain, others } in tallies {
        let plain = plain.into_iter().map(|(whole, count)| (Rational::from_signeds(whole, unit), count.into()));
        plain.chain(others).for_each(|(key, mass)| *all.entry(key).or_default() += mass);
    }
    Ok(match wanted {
        Wanted::Moments(top) if !code.is_random => (0..=u64::from(*top))
            .map(|power| (power.into(), all.iter().map(|(value, mass)| value.pow(power) * mass).sum()))
            .collect(),
        _ => wanted.finished(all.into_iter().collect(), 0),
    })
}
