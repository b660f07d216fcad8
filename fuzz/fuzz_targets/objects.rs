//! An object is refused at a place in its text, or is written as a text that reads as the same object.

#![no_main]

use luo_objects::Object;
use luo_parser::syntax::{Ask, Command, Input, Question};
use luo_program::{Checker, Program, Settings, Target, TypeId};
use std::sync::LazyLock;

const TYPES: &str = "a, b = atom(1);  k = Latom(1);  m = Latom(2);
    U = a | a | epsilon | b(U, U) | a sequence(N, card <> 2) | b set(U) | multiset(N, card >= 2) | cycle(a | b);
    N = a | b U | a ucycle(N);
    L = k | m | L min(k) L | k set(L) | cycle(L, card >= 2);
    T = U;";

static PROGRAMS: LazyLock<[(Program, TypeId); 2]> = LazyLock::new(|| {
    let (definitions, settings) = (luo_fuzz::definitions(TYPES), Settings::new());
    ["T", "L"].map(|name| {
        let mut checker = Checker::new(&definitions, &settings);
        let Ok(Target::Type(of)) = checker.target(&luo_fuzz::named(name)) else { panic!("{name} is a type") };
        (checker.program, of)
    })
});

fn read(text: &str, (program, of): &(Program, TypeId)) -> Option<Object> {
    let text = format!("run p {text}");
    let Input::Command(Command::Ask(Ask { question: Question::Run(_, written), .. })) =
        luo_fuzz::read(&text).into_iter().next()?
    else {
        return None;
    };
    let objects = luo_objects::read(&program.types, &[*of], &written[..1]);
    objects.inspect_err(|error| luo_fuzz::assert_placed(error, &text)).ok()?.pop()
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    for place in PROGRAMS.iter() {
        if let Some(object) = read(text, place) {
            assert_eq!(read(&luo_objects::write(&place.0.types, place.1, &object), place), Some(object));
        }
    }
});
