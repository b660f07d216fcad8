//! The equations against the interpreter, on random programs, at every size small enough to list.
//!
//! `LUO_PROGRAMS=20000 cargo test -p luo-objects --test agreement -- --nocapture` runs more, and prints a census.
//! `LUO_SEED` gives the first seed, and `LUO_SHOW` prints each program before it is tried.

mod constructs;
mod generator;
mod nesting;

use generator::Generator;
use luo_equations::{Pricing, Request, translate};
use luo_numbers::Budget;
use luo_objects::{Argument, Code, Lister, Wanted};
use luo_parser::syntax::{Input, Name, Subject};
use luo_parser::{Diagnostic, Inputs, Kind, Span};
use luo_program::{Checker, Definitions, Program, Settings, Target};
use luo_series::{Scaling, Table};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;
use rand::SeedableRng;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

const LARGEST_SIZE: usize = 8;
const ALLOWANCE: u64 = 12_000;

/// How many laws were refused, and how many compared.
static LAWS: [AtomicU64; 2] = [const { AtomicU64::new(0) }; 2];

fn definitions(text: &str) -> Definitions {
    let mut definitions = Definitions::default();
    for input in Inputs::new(text, 0) {
        let Input::Declarations(declarations) = input.unwrap_or_else(|error| panic!("{error:?}\n{text}")).value else {
            panic!("a command")
        };
        declarations.into_iter().for_each(|declaration| drop(definitions.insert(declaration)));
    }
    definitions
}

/// The total weight of the inputs of a size that give each value of the quantity. `None` if there are too many.
fn by_listing(
    program: &Program,
    target: Target,
    lister: &mut Lister,
    size: u64,
) -> Option<Result<BTreeMap<Rational, Rational>, Diagnostic>> {
    let (places, budget) = (program.inputs(target), Budget::default());
    let mut totals = BTreeMap::new();
    let mut texts = BTreeSet::new();
    let code = if let Target::Quantity(procedure) = target { Code::new(program, procedure).ok() } else { None };
    let mut table = code.as_ref().map(|code| luo_objects::Table::<Rational>::new(code, Wanted::Law(None), 0, &budget));
    for input in lister.tuples(&places, size).ok()? {
        let weight: Rational =
            input.iter().zip(&places).map(|(object, &place)| object.weight(&program.types, place)).product();
        let law = match target {
            Target::Type(of) => {
                let text = luo_objects::write(&program.types, of, &input[0]);
                assert_eq!(read_back(program, of, &text), input, "{text}");
                assert!(texts.insert(text), "two objects print alike");
                vec![(0.into(), 1.into())]
            }
            Target::Quantity(_) => match table.as_mut()?.of(&Vec::from_iter(input.into_iter().map(Argument::Object))) {
                Ok(law) => law,
                Err(error) => return Some(Err(error)),
            },
        };
        for (cost, mass) in law {
            *totals.entry(cost).or_default() += &weight * mass;
        }
    }
    totals.retain(|_, mass: &mut Rational| *mass != 0);
    Some(Ok(totals))
}

fn read_back(program: &Program, of: usize, text: &str) -> Vec<luo_objects::Object> {
    use luo_parser::syntax::{Ask, Command, Question};
    match Inputs::new(&format!("run p {text}"), 0).next().unwrap().unwrap().value {
        Input::Command(Command::Ask(Ask { question: Question::Run(_, written), .. })) => {
            luo_objects::read(&program.types, &[of], &written).unwrap()
        }
        other => panic!("{other:?}"),
    }
}

/// `Ok(None)` if the two agree, `Ok(Some(how))` if not, and an error if the subject is refused.
fn compare(
    definitions: &Definitions,
    subject: &Subject,
    moments: u32,
    largest: usize,
) -> Result<Option<String>, Diagnostic> {
    let (settings, budget) = (Settings::new(), Budget::default());
    let mut checker = Checker::new(definitions, &settings);
    let target = checker.target(subject)?;
    let program = checker.program;
    let mut lister = Lister::new(&program.types, ALLOWANCE, &budget);
    let equations = translate(
        &program,
        &Request { target, pricing: Pricing::Numeric, moments, law_at: None, max_states: 600 },
        &budget,
    )
    .map_err(|error| {
        // A fault that the translation finds should show on some input, though perhaps not on a small one.
        let mut runs = (0..=largest as u64).map_while(|size| by_listing(&program, target, &mut lister, size));
        let is_unconfirmed = matches!(error.kind, Kind::NonTerminating | Kind::Type) && runs.all(|run| run.is_ok());
        Diagnostic {
            message: format!("{}{}", if is_unconfirmed { "(not seen on small inputs) " } else { "" }, error.message),
            ..error
        }
    })?;
    assert!(!equations.system.equations(&equations.roots).is_empty());
    let (scaling, roots) = (
        if equations.labelled { Scaling::Factorial } else { Scaling::Plain },
        (0..equations.roots.len()).collect::<Vec<_>>(),
    );
    let series = Table::new(Arc::new(equations.system), equations.roots, scaling).coefficients(
        &roots,
        &Vec::from_iter(0..=largest),
        &budget,
    );
    let series = series?;
    for size in 0..=largest {
        let Some(listed) = by_listing(&program, target, &mut lister, size as u64) else { break };
        let solved: Vec<Rational> = series.iter().map(|coefficients| coefficients[size].clone()).collect();
        let total = |law: &BTreeMap<Rational, Rational>, power: usize| {
            law.iter().map(|(cost, mass)| cost.pow(power as u64) * mass).sum::<Rational>()
        };
        if listed.as_ref().map(|law| roots.iter().map(|&power| total(law, power)).collect()) != Ok(solved.clone()) {
            return Ok(Some(format!("{subject} at size {size}: listing gives {listed:?}, the equations {solved:?}")));
        }
        if moments < 2 || size % 3 != 0 || solved.len() < 2 || solved[0] == 0 {
            continue;
        }
        let request =
            Request { target, pricing: Pricing::Numeric, moments: 1, law_at: Some(size as u64), max_states: 600 };
        let mean = luo_numbers::Real::from_rational(&(&solved[1] / &solved[0]), 64).to_f64();
        let law = translate(&program, &request, &budget).and_then(|it| {
            Table::new(Arc::new(it.system), it.roots, scaling).law(1, size, mean, &budget).map_err(Diagnostic::from)
        });
        LAWS[usize::from(law.is_ok())].fetch_add(1, Ordering::Relaxed);
        if let Some(law) = law.ok().map(BTreeMap::from_iter).filter(|law| Ok(law) != listed.as_ref()) {
            return Ok(Some(format!(
                "the law of {subject} at size {size}: listing gives {listed:?}, the equations {law:?}"
            )));
        }
    }
    Ok(None)
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

fn census() {
    let (first, count) = (setting("LUO_SEED", 0), setting("LUO_PROGRAMS", 300));
    let name = |text: &str| Name { value: text.into(), span: Span::default() };
    let (mut accepted, mut wrong) = (0, Vec::new());
    let (mut refused, mut reached) = (BTreeMap::<String, u64>::new(), BTreeMap::<&str, u64>::new());
    for seed in first..first + count {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
        // Most random types are ill-founded, and such a program would test little else.
        let (text, constructs) = (0..)
            .find_map(|attempt| {
                let mut generator = Generator::new(&mut rng);
                let text = generator.program();
                let is_founded = Checker::new(&definitions(&text), &Settings::new())
                    .target(&Subject::Named(name("p0")))
                    .err()
                    .is_none_or(|e| e.kind != Kind::IllFounded);
                (is_founded || attempt > 5).then_some((text, generator.constructs))
            })
            .unwrap();
        let (definitions, moments) = (definitions(&text), 1 + u32::from(seed % 3 == 0) + u32::from(seed % 12 == 0));
        if std::env::var("LUO_SHOW").is_ok() {
            println!("seed {seed}:\n{text}");
        }
        let subjects =
            [Subject::Named(name("T0")), Subject::Mark { mark: name("u"), of: name("T0") }, Subject::Named(name("p0"))];
        let outcomes = subjects.map(|subject| compare(&definitions, &subject, moments, LARGEST_SIZE));
        wrong.extend(outcomes.iter().flatten().flatten().map(|how| format!("seed {seed}: {how}\n{text}")).next());
        match &outcomes[2] {
            Ok(_) => {
                accepted += 1;
                let extra = [("marks", outcomes[1].is_ok()), ("higher moments", moments > 1)]
                    .into_iter()
                    .filter_map(|(word, used)| used.then_some(word));
                constructs.into_iter().chain(extra).for_each(|construct| *reached.entry(construct).or_default() += 1);
            }
            Err(error) => {
                let words: String = error.message.split('`').step_by(2).collect::<Vec<_>>().join("_");
                *refused.entry(format!("{}: {}", error.kind, words.split([':', ',']).next().unwrap())).or_default() +=
                    1;
                if std::env::var("LUO_REFUSAL").is_ok_and(|part| error.message.contains(&part)) {
                    println!("seed {seed}: {}\n{text}", error.message);
                }
            }
        }
    }
    println!(
        "{accepted} accepted, {} refused, {} wrong\nrefusals: {refused:#?}\nconstructs in accepted programs: {reached:#?}",
        count - accepted,
        wrong.len()
    );
    println!("laws refused and compared: {LAWS:?}");
    wrong.sort_by_key(String::len);
    assert!(wrong.is_empty(), "{}", wrong[..wrong.len().min(4)].join("\n"));
    assert!(2 * accepted > count, "too few programs were accepted to show anything");
}

#[test]
fn equations_agree_with_the_interpreter() {
    std::thread::Builder::new().stack_size(1 << 28).spawn(census).unwrap().join().unwrap();
}
