//! Objects far deeper or longer than the stack of a test's thread.

use crate::procedure_in;
use luo_numbers::Budget;
use luo_objects::{Argument, run, write};
use luo_sampling::{Sampler, seeded, svg};
use std::hash::{BuildHasher, RandomState};

#[test]
fn a_path_of_a_million_nodes() {
    let (program, p) = procedure_in(
        "type T = leaf | node(T); leaf = atom(0); node = atom(1); measure step : 1;
         procedure p(t : T); case t of node(rest) : begin step; p(rest) end end;",
    );
    let (size, of, budget) = (1_000_000, program.procedures[p].parameters[0], Budget::default());
    let mut sampler = Sampler::new(&program, &[of], size, &budget).unwrap();
    let [one, other] = [1, 2].map(|seed| sampler.draw(&mut seeded(seed)).unwrap());
    let hasher = RandomState::new();
    assert!(one == other && one.cmp(&other).is_eq() && hasher.hash_one(&one) == hasher.hash_one(&other));
    assert_eq!(one[0].weight(&program.types, of), 1);

    let text = write(&program.types, of, &one[0]);
    assert_eq!(text.len() as u64, 6 * size + 4);
    let outcome = run(&program, p, &[Argument::Object(one[0].clone())], &budget).unwrap();
    assert_eq!(outcome.cost.constant, size);
}

#[test]
fn a_deep_result() {
    let (program, p) = procedure_in(
        "type T = leaf | node(T); leaf = atom(0); node = atom(1);
         function p(t : T) : T; case t of node(rest) : node(p(rest)); otherwise : leaf end;",
    );
    let (of, budget) = (program.procedures[p].parameters[0], Budget::default());
    let path = Sampler::new(&program, &[of], 100_000, &budget).unwrap().draw(&mut seeded(1)).unwrap();
    let copy = run(&program, p, &[Argument::Object(path[0].clone())], &budget).unwrap().value;
    assert!(copy == Some(write(&program.types, of, &path[0])));
}

#[test]
fn an_increasing_path() {
    let ((program, of), budget) = (crate::type_in("type T = x | min(x) T; x = Latom(1);"), Budget::default());
    let path = Sampler::new(&program, &[of], 100_000, &budget).unwrap().draw(&mut seeded(1)).unwrap();
    let text = write(&program.types, of, &path[0]);
    assert!(text.starts_with("x[1](x[2](") && text.contains("x[99999](x[100000])"));
    assert_eq!(svg(&program.types, of, &path[0]).matches("<text").count(), 100_000);
}

/// Copying each tail would take 5 · 10⁹ objects of memory.
#[test]
fn a_long_sequence() {
    let (program, p) = procedure_in(
        "type T = sequence(a | b); a, b = atom(1); measure step : 1;
         procedure p(s : T); case s of (x, (y, tail)) : begin charge size(tail); p((y, tail)) end end;",
    );
    let (size, budget) = (100_000, Budget::default());
    let input = Sampler::new(&program, &program.procedures[p].parameters, size, &budget).unwrap().draw(&mut seeded(1));
    let outcome = run(&program, p, &[Argument::Object(input.unwrap().remove(0))], &budget).unwrap();
    assert_eq!(outcome.cost.constant, (size - 1) * (size - 2) / 2);
}
