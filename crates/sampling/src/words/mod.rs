//! Anticipated rejection (Denise, 1993): draw letter by letter, and start again on leaving the language.

mod earley;
mod rules;

use crate::random::Urn;
use crate::{Outcome, Random};
use earley::{Chart, Frontier, Reading};
use luo_numbers::Budget;
use luo_parser::{Diagnostic, Kind};
use luo_program::{Program, Type, TypeId};
use malachite::Rational;
use rules::Rules;

/// Words are checked length by length, up to this one or until the recogniser has taken so many steps.
const MAX_CHECKED_LENGTH: usize = 64;
const CHECKING_WORK: u64 = 10_000_000;

/// A draw is given up after so many steps of the recogniser, and so many more for each letter asked for.
const DRAWING_WORK: u64 = 500_000_000;
const DRAWING_WORK_PER_LETTER: u64 = 1000;
const MAX_STORED_ITEMS: usize = 60_000_000;

/// A language of words, with a grammar that is unambiguous and closed under prefixes as far as was checked.
pub struct Language {
    name: String,
    rules: Rules,
    names: Vec<String>,
    weights: Vec<Rational>,
    checked_length: usize,
    /// The length of the longest word, if the check saw them all.
    longest: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Word {
    /// The names of its letters, with spaces between them unless all names are one character; `()` if it has none.
    pub text: String,
    /// Those of the rejected attempts too.
    pub letters_drawn: u64,
}

impl Language {
    pub fn new(program: &Program, of: TypeId, budget: &Budget) -> Outcome<Self> {
        let types = &program.types;
        let rules = Rules::new(types, of)?;
        let (mut names, mut weights) = (Vec::<String>::new(), Vec::new());
        for &atom in &rules.letters {
            let Type::Atom { name, weight, .. } = &types[atom] else { continue };
            if names.contains(name) {
                return Err(Diagnostic::new(
                    Kind::Unsupported,
                    format!("two different letters are both called `{name}`"),
                )
                .at(types.span(atom))
                .help("give each letter a name of its own"));
            }
            names.push(name.clone());
            weights.push(weight.clone());
        }
        let mut language = Self { name: types.describe(of), rules, names, weights, checked_length: 0, longest: None };
        (language.checked_length, language.longest) = language.check(budget).map_err(|error| match error.kind {
            Kind::Unsupported => error.at(types.span(of)),
            _ => error,
        })?;
        Ok(language)
    }

    /// Up to this length, every start of a word is itself a word, and has one derivation.
    pub fn checked_length(&self) -> u64 {
        self.checked_length as u64
    }

    /// The sum of the weights of the letters. A letter is drawn with its weight over this.
    pub fn alphabet_weight(&self) -> Rational {
        self.weights.iter().sum()
    }

    fn text(&self, word: &[u32]) -> String {
        let separator = if self.names.iter().all(|name| name.chars().count() == 1) { "" } else { " " };
        let names: Vec<&str> = word.iter().map(|&letter| self.names[letter as usize].as_str()).collect();
        if word.is_empty() { "()".into() } else { names.join(separator) }
    }

    /// Whether these letters are a word; an error if they show that the method does not apply.
    fn judge(&self, reading: Reading, word: &[u32]) -> Outcome<bool> {
        let quoted = || match word.len() {
            0 => "the empty word".into(),
            1..=200 => format!("`{}`", self.text(word)),
            length => format!("`{} …`, of {length} letters,", self.text(&word[..60])),
        };
        let message = match reading {
            Reading::Dead | Reading::Word => return Ok(reading == Reading::Word),
            Reading::Unfinished => {
                format!("`{}` is not closed under prefixes: {} begins a word but is not one", self.name, quoted())
            }
            Reading::Ambiguous => format!("`{}` is ambiguous: {} has two derivations", self.name, quoted()),
        };
        Err(Diagnostic::new(Kind::Unsupported, message).help("`draw` without `by rejection` takes any type"))
    }

    /// Deepens one length at a time, so that a counterexample is a shortest one.
    fn check(&self, budget: &Budget) -> Outcome<(usize, Option<usize>)> {
        let (mut chart, mut frontier) = (Chart::new(&self.rules), Frontier::default());
        self.judge(chart.start(&mut frontier), &[])?;
        budget.begin(0);
        for length in 1..=MAX_CHECKED_LENGTH {
            match self.explore(&mut chart, &frontier, &mut Vec::new(), length, budget)? {
                None => return Ok((length - 1, None)),
                Some(0) => return Ok((MAX_CHECKED_LENGTH, Some(length - 1))),
                Some(_) => {}
            }
        }
        Ok((MAX_CHECKED_LENGTH, None))
    }

    /// The number of words of a length that extend this one, unless the work runs out.
    fn explore(
        &self,
        chart: &mut Chart,
        frontier: &Frontier,
        word: &mut Vec<u32>,
        length: usize,
        budget: &Budget,
    ) -> Outcome<Option<u64>> {
        if word.len() == length {
            return Ok(Some(1));
        }
        let (mut next, mut count) = (Frontier::default(), 0);
        for letter in 0..self.names.len() as u32 {
            budget.check()?;
            if chart.work > CHECKING_WORK {
                return Ok(None);
            }
            let reading = chart.read(word.len(), frontier, letter, &mut next);
            word.push(letter);
            if self.judge(reading, word)? {
                let Some(more) = self.explore(chart, &next, word, length, budget)? else { return Ok(None) };
                count += more;
            }
            word.pop();
        }
        Ok(Some(count))
    }

    /// A word of this length, in proportion to its weight. A counterexample met on the way is still an error.
    pub fn draw(&self, size: u64, random: &mut Random, budget: &Budget) -> Outcome<Word> {
        let length = crate::within_reach(size)?;
        if self.longest.is_some_and(|longest| longest < length) {
            return Err(Diagnostic::new(Kind::Type, format!("`{}` has no word of length {size}", self.name)));
        }
        let (mut chart, letters) = (Chart::new(&self.rules), Urn::new(&self.weights));
        let (mut first, mut current, mut next) = <(Frontier, Frontier, Frontier)>::default();
        let (mut word, mut letters_drawn, mut furthest) = (Vec::new(), 0, 0);
        chart.start(&mut first);
        budget.begin(size);
        while word.len() < length {
            budget.check()?;
            if chart.work > DRAWING_WORK + DRAWING_WORK_PER_LETTER * size || chart.stored_items() > MAX_STORED_ITEMS {
                let message =
                    format!("rejection gave up after {letters_drawn} letters, with at most {furthest} in a word");
                return Err(
                    Diagnostic::new(Kind::Limit, message).help("`draw` without `by rejection` never starts again")
                );
            }
            let letter = letters.draw(random) as u32;
            let reading = chart.read(word.len(), if word.is_empty() { &first } else { &current }, letter, &mut next);
            std::mem::swap(&mut current, &mut next);
            word.push(letter);
            letters_drawn += 1;
            if !self.judge(reading, &word)? {
                word.clear();
            } else if word.len() > furthest {
                furthest = word.len();
                budget.advance(1);
            }
        }
        Ok(Word { text: self.text(&word), letters_drawn })
    }
}
