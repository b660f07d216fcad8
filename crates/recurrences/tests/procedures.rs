//! Seeded random procedures of an integer. Their recurrences are held against the table of their states, and that
//! against a plain run for every sequence of draws.

use luo_numbers::Budget;
use luo_objects::{Argument, Code, Dice, Machine, Table, Wanted};
use luo_parser::syntax::{Name, Subject};
use luo_program::{Checker, Definitions, Program, Settings, Target};
use luo_recurrences::Sequence;
use malachite::{Natural, Rational};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::collections::BTreeMap;

const HELPERS: &str = "measure tick : 1;
procedure bump(var a, b : integer);  begin a := a + 1; b := b * 2; charge a end;
function dice(m : integer) : integer;  begin d ~ uniform(0, 1); if d = 0 then return m; tick; m + 1 end;";

struct Writer {
    rng: ChaCha8Rng,
    /// Each of these lies between 0 and n − 1.
    sizes: Vec<String>,
    draws: usize,
    is_plain: bool,
}

impl Writer {
    fn pick(&mut self, options: &[&str]) -> String {
        let size = self.sizes[self.rng.random_range(0..self.sizes.len())].clone();
        let other = self.sizes[self.rng.random_range(0..self.sizes.len())].clone();
        options[self.rng.random_range(0..options.len())].replace('X', &size).replace('Y', &other)
    }

    fn statement(&mut self, depth: usize) -> String {
        match self.rng.random_range(0..if depth == 0 { 5 } else { 13 }) {
            0 | 1 => self.pick(&["tick", "charge n", "charge X * Y / n", "charge max(X, Y)", "charge 1/2 - X"]),
            2..5 => self.pick(&["p(X)", "p(X)", "p(n - 1 - X)", "p(min(X, Y))"]),
            5..8 if self.draws < 2 => {
                let (name, sizes) = (format!("k{}", self.draws), self.sizes.len());
                let draws = [
                    "uniform(0, n - 1)",
                    "uniform(X, n - 1)",
                    "uniform(0, X)",
                    "weights(j + 1, j = 0..n - 1)",
                    "binomial(n - 1, 1/3)",
                    "binomial(X, 1/2)",
                ];
                let draw = self.pick(&draws[..if self.is_plain { 4 } else { 6 }]);
                self.draws += 1;
                self.sizes.push(name.clone());
                let body =
                    format!("begin {name} ~ {draw}; {}; {} end", self.statement(depth - 1), self.statement(depth - 1));
                self.draws -= 1;
                self.sizes.truncate(sizes);
                body
            }
            8 | 9 => {
                let test = self.pick(&[
                    "X < Y",
                    "X = 0",
                    "X <> Y",
                    "2 * X >= n",
                    "n odd",
                    "flip(1/3)",
                    "flip(X / n)",
                    "n > 6 or else X > 1",
                ]);
                format!("if {test} then begin {} end else {}", self.statement(depth - 1), self.statement(depth - 1))
            }
            10 => self.pick(&[
                "for i := 1 to X do charge i",
                "for i := X downto 1 do if flip(1/2) then tick",
                "for i := 1 to n do begin if i <= X then continue; charge i end",
                "for i := 1 to X do begin tick; if flip(1/3) then break; tick end",
                "charge dice(X)",
                "if flip(1/4) then return",
            ]),
            11 if self.is_plain => self.pick(&[
                "begin u := X; v := 1; bump(u, v); bump(v, v); charge u + v end",
                "begin s := array(2, X); s[dice(1)] := 7; t := s; bump(s[1], s[dice(1)]); charge s[1] - t[2] end",
                "begin u := X; while u > 0 and then flip(1/2) do begin u := u - 1; tick end end",
            ]),
            _ => format!("begin {}; {} end", self.statement(depth - 1), self.statement(depth - 1)),
        }
    }
}

fn program(seed: u64) -> (String, Program, usize) {
    let sizes =
        ["(n - 1)", "(n div 2)", "(n - 2)"][..1 + (seed % 3) as usize].iter().map(ToString::to_string).collect();
    let mut writer = Writer { rng: ChaCha8Rng::seed_from_u64(seed), sizes, draws: 0, is_plain: seed.is_multiple_of(2) };
    let text = format!("procedure p(n : integer);  if n > 1 then begin {} end else charge n;", writer.statement(3));
    let (definitions, settings): (Definitions, _) = (format!("{HELPERS}\n{text}").parse().unwrap(), Settings::new());
    let mut checker = Checker::general(&definitions, &settings);
    let target = checker.target(&Subject::Named(Name { value: "p".into(), span: Default::default() }));
    let Ok(Target::Quantity(procedure)) = target else { panic!("{text}: {target:?}") };
    (text, checker.program, procedure)
}

/// Makes given choices and then the first ones, and notes how many there were each time.
#[derive(Default)]
struct Scripted {
    choices: Vec<[u64; 2]>,
    made: usize,
}

impl Dice for Scripted {
    fn word(&mut self) -> u64 {
        unreachable!("no draw is binomial")
    }

    fn below(&mut self, bound: u64) -> u64 {
        self.choices.resize(self.choices.len().max(self.made + 1), [0, bound]);
        self.made += 1;
        self.choices[self.made - 1][0]
    }

    fn below_natural(&mut self, bound: &Natural) -> Natural {
        self.below(bound.try_into().unwrap()).into()
    }
}

/// `None` if there are too many runs.
fn by_every_run(code: &Code, n: u64) -> Option<Vec<(Rational, Rational)>> {
    let (budget, mut law, mut dice) = (Budget::default(), BTreeMap::<Rational, Rational>::new(), Scripted::default());
    let mut machine = Machine::new(code, &budget);
    for _ in 0..3000 {
        dice.made = 0;
        let cost = machine.sample(&[Argument::Number(n.into())], &mut dice).unwrap();
        *law.entry(cost).or_default() +=
            dice.choices.iter().map(|[_, bound]| Rational::from_unsigneds(1, *bound)).product::<Rational>();
        let Some(last) = dice.choices.iter().rposition(|[choice, bound]| choice + 1 < *bound) else {
            return Some(law.into_iter().collect());
        };
        dice.choices.truncate(last + 1);
        dice.choices[last][0] += 1;
    }
    None
}

fn moments(program: &Program, procedure: usize, power: u32, sizes: &[u64]) -> Vec<Vec<Rational>> {
    let (code, budget) = (Code::new(program, procedure).unwrap(), Budget::default());
    let mut table = Table::<Rational>::new(&code, Wanted::Moments(power), 0, &budget);
    let mut own = |&n: &u64| {
        let found = BTreeMap::from_iter(table.of(&[Argument::Number(n.into())]).unwrap());
        (1..=power).map(|power| found.get(&power.into()).cloned().unwrap_or_default()).collect()
    };
    sizes.iter().map(&mut own).collect()
}

#[test]
fn recurrences_tables_and_runs_agree() {
    let count = std::env::var("LUO_PROCEDURES").map_or(200, |count| count.parse().unwrap());
    let (budget, mut lowered, mut laws) = (Budget::default(), 0, 0);
    for seed in 0..count {
        let (text, program, procedure) = program(seed);
        let code = Code::new(&program, procedure).unwrap();
        for (n, law) in (2..6).filter(|_| seed.is_multiple_of(2)).map_while(|n| Some((n, by_every_run(&code, n)?))) {
            let tabulated =
                Table::<Rational>::new(&code, Wanted::Law(None), 0, &budget).of(&[Argument::Number(n.into())]);
            assert_eq!(tabulated.unwrap(), law, "{text} at {n}");
            laws += 1;
        }
        for power in [1, 2] {
            let mut given = |procedure, sizes: &[u64]| Ok(Some(moments(&program, procedure, power, sizes)));
            let Ok(mut sequence) = Sequence::of_procedure(&program, procedure, power as usize, &mut given, &budget)
            else {
                continue;
            };
            let sizes = Vec::from_iter(0..sequence.ruled_from() + 12);
            let values = sequence.values(&sizes).unwrap_or_else(|error| panic!("{text}: {error:?}"));
            let tabulated = moments(&program, procedure, power, &sizes).into_iter().map(|mut all| all.pop());
            assert!(values.into_iter().map(|value| value?.exact()).eq(tabulated), "power {power} of {text}");
            lowered += 1;
        }
    }
    println!("{lowered} of {} moments had a recurrence, and {laws} laws were compared", 2 * count);
    assert!(lowered > count && laws > count);
}
