//! One small program for each row of `docs/constructs.md`: it is accepted, and agrees with the interpreter.

use super::{compare, definitions};
use luo_parser::Span;
use luo_parser::syntax::{Name, Subject};

/// `B` has several objects of one size and several sizes, so that symmetries show.
const UNLABELLED: &str = "type a, b = atom(1); B = a | b | a sequence(b, card >= 1);";
const LABELLED: &str = "type a = Latom(1); B = cycle(a);";
/// A cost that is neither constant nor proportional to the size.
const COSTS: &str = "procedure q(y : B); charge size(y)^2 + 1; measure count : 1;";

fn name(text: &str) -> Name {
    Name { value: text.into(), span: Span::default() }
}

/// Compares the first two moments, or the counts of a type.
#[track_caller]
fn agrees(atoms: &str, subject: Subject, program: &str) {
    assert_eq!(compare(&definitions(&format!("{atoms}\n{COSTS}\n{program}")), &subject, 2, 8), Ok(None));
}

#[track_caller]
fn counts_agree(atoms: &str, program: &str) {
    agrees(atoms, Subject::Named(name("A")), program);
}

#[track_caller]
fn costs_agree(atoms: &str, program: &str) {
    agrees(atoms, Subject::Named(name("p")), program);
}

// Unlabelled types

#[test]
fn atom() {
    counts_agree(UNLABELLED, "type A = atom(3);");
}

#[test]
fn union() {
    counts_agree(UNLABELLED, "type A = B | a | a;");
}

#[test]
fn product() {
    counts_agree(UNLABELLED, "type A = a | b(A, B, A);");
}

#[test]
fn sequence() {
    counts_agree(UNLABELLED, "type A = sequence(B);");
}

#[test]
fn set() {
    counts_agree(UNLABELLED, "type A = a set(A | B);");
}

#[test]
fn multiset() {
    counts_agree(UNLABELLED, "type A = a multiset(A | B);");
}

#[test]
fn cycle() {
    counts_agree(UNLABELLED, "type A = cycle(B);");
}

#[test]
fn ucycle() {
    counts_agree(UNLABELLED, "type A = ucycle(B);");
}

#[test]
fn card_conditions() {
    counts_agree(
        UNLABELLED,
        "type A = set(B, card >= 2, card odd) | multiset(B, card <> 2) | cycle(B, card even) | ucycle(B, card < 5);",
    );
}

#[test]
fn empty_object() {
    counts_agree(UNLABELLED, "type A = epsilon | a A A;");
}

#[test]
fn elements_of_size_zero() {
    counts_agree(UNLABELLED, "type E = epsilon | B; A = set(E) | multiset(E, card <= 3) | cycle(E, card = 4);");
}

#[test]
fn weights() {
    counts_agree(UNLABELLED, "type A = multiset(atom(1/3) | atom(2, weight = 5));");
}

#[test]
fn combstruct() {
    counts_agree(UNLABELLED, "combstruct unlabelled {A = Prod(Z, Union(Set(A, card <= 2), PowerSet(A), Cycle(Z)))};");
}

// Labelled types

#[test]
fn labelled_atom() {
    counts_agree(LABELLED, "type A = Latom(3);");
}

#[test]
fn labelled_union() {
    counts_agree(LABELLED, "type A = B | a | a;");
}

#[test]
fn labelled_product() {
    counts_agree(LABELLED, "type A = a | A B;");
}

#[test]
fn labelled_sequence() {
    counts_agree(LABELLED, "type A = sequence(B);");
}

#[test]
fn labelled_cycle() {
    counts_agree(LABELLED, "type A = cycle(B);");
}

#[test]
fn labelled_ucycle() {
    counts_agree(LABELLED, "type A = ucycle(B);");
}

#[test]
fn labelled_set() {
    counts_agree(LABELLED, "type A = a set(A) | multiset(B, card >= 2);");
}

#[test]
fn labelled_card_conditions() {
    counts_agree(LABELLED, "type A = cycle(B, card odd) | set(B, card <> 1) | ucycle(B, card >= 3);");
}

#[test]
fn smallest_label() {
    counts_agree(LABELLED, "type A = epsilon | A min(B) A;");
}

#[test]
fn largest_label() {
    counts_agree(LABELLED, "type A = epsilon | max(B) A;");
}

#[test]
fn greene_order() {
    counts_agree(LABELLED, "type S = set(a, card >= 2); A = [p < q, r < q]{e > f} product([pq]S{f}, [r]B{e});");
}

// Procedures on unlabelled types

#[test]
fn priced_name() {
    costs_agree(
        UNLABELLED,
        "type A = sequence(B);
         measure step : 3/2;
         procedure p(x : A); step;",
    );
}

#[test]
fn block() {
    costs_agree(
        UNLABELLED,
        "type A = B;
         procedure p(x : A); begin q(x); count; q(x) end;",
    );
}

#[test]
fn case_on_union() {
    costs_agree(
        UNLABELLED,
        "type A = B | C;
         type C = sequence(a);
         procedure p(x : A); case x of B : q(x); C : count end;",
    );
}

#[test]
fn case_on_product() {
    costs_agree(
        UNLABELLED,
        "type A = B sequence(B);
         procedure p(x : A); case x of (y, rest) : q(y) end;",
    );
}

#[test]
fn forone_in_sequence() {
    costs_agree(
        UNLABELLED,
        "type A = sequence(B);
         procedure p(x : A); forone y in x do q(y);",
    );
}

#[test]
fn forall_in_sequence() {
    costs_agree(
        UNLABELLED,
        "type A = sequence(B);
         procedure p(x : A); forall y in x do q(y);",
    );
}

#[test]
fn forall_in_set() {
    costs_agree(
        UNLABELLED,
        "type A = set(B);
         procedure p(x : A); forall y in x do q(y);",
    );
}

#[test]
fn forone_in_set() {
    costs_agree(
        UNLABELLED,
        "type A = set(B);
         procedure p(x : A); forone y in x do q(y);",
    );
}

#[test]
fn forall_in_multiset() {
    costs_agree(
        UNLABELLED,
        "type A = multiset(B);
         procedure p(x : A); forall y in x do q(y);",
    );
}

#[test]
fn forone_in_multiset() {
    costs_agree(
        UNLABELLED,
        "type A = multiset(B);
         procedure p(x : A); forone y in x do q(y);",
    );
}

#[test]
fn forone_in_cycle() {
    costs_agree(
        UNLABELLED,
        "type A = cycle(B);
         procedure p(x : A); forone y in x do q(y);",
    );
}

#[test]
fn forall_in_cycle() {
    costs_agree(
        UNLABELLED,
        "type A = cycle(B);
         procedure p(x : A); forall y in x do q(y);",
    );
}

#[test]
fn forall_in_ucycle() {
    costs_agree(
        UNLABELLED,
        "type A = ucycle(B);
         procedure p(x : A); forall y in x do q(y);",
    );
}

#[test]
fn forone_in_ucycle() {
    costs_agree(
        UNLABELLED,
        "type A = ucycle(B);
         procedure p(x : A); forone y in x do q(y);",
    );
}

#[test]
fn size_test() {
    costs_agree(
        UNLABELLED,
        "type A = sequence(B);
         procedure p(x : A); if size(x) <= 3 then count else case x of (y, rest) : begin q(y); p(rest) end end;",
    );
}

#[test]
fn card_test() {
    costs_agree(
        UNLABELLED,
        "type A = multiset(B);
         procedure p(x : A); if card(x) <= 2 then count else forall y in x do q(y);",
    );
}

#[test]
fn equality_test() {
    costs_agree(
        UNLABELLED,
        "type A = B B;
         procedure p(x : A); case x of (y, w) : if y = w then q(y) else count end;",
    );
}

// Procedures on labelled types

#[test]
fn labelled_priced_name() {
    costs_agree(
        LABELLED,
        "type A = sequence(B);
         measure step : 3/2;
         procedure p(x : A); step;",
    );
}

#[test]
fn labelled_block() {
    costs_agree(
        LABELLED,
        "type A = B;
         procedure p(x : A); begin q(x); count; q(x) end;",
    );
}

#[test]
fn labelled_case_on_union() {
    costs_agree(
        LABELLED,
        "type A = B | C;
         type C = sequence(a);
         procedure p(x : A); case x of B : q(x); C : count end;",
    );
}

#[test]
fn labelled_case_on_product() {
    costs_agree(
        LABELLED,
        "type A = B sequence(B);
         procedure p(x : A); case x of (y, rest) : q(y) end;",
    );
}

#[test]
fn forone_in_labelled_sequence() {
    costs_agree(
        LABELLED,
        "type A = sequence(B);
         procedure p(x : A); forone y in x do q(y);",
    );
}

#[test]
fn forall_in_labelled_sequence() {
    costs_agree(
        LABELLED,
        "type A = sequence(B);
         procedure p(x : A); forall y in x do q(y);",
    );
}

#[test]
fn forone_in_labelled_set() {
    costs_agree(
        LABELLED,
        "type A = set(B);
         procedure p(x : A); forone y in x do q(y);",
    );
}

#[test]
fn forall_in_labelled_set() {
    costs_agree(
        LABELLED,
        "type A = set(B);
         procedure p(x : A); forall y in x do q(y);",
    );
}

#[test]
fn forone_in_labelled_cycle() {
    costs_agree(
        LABELLED,
        "type A = cycle(B);
         procedure p(x : A); forone y in x do q(y);",
    );
}

#[test]
fn forone_in_labelled_ucycle() {
    costs_agree(
        LABELLED,
        "type A = ucycle(B);
         procedure p(x : A); forone y in x do q(y);",
    );
}

#[test]
fn forall_in_labelled_cycle() {
    costs_agree(
        LABELLED,
        "type A = cycle(B);
         procedure p(x : A); forall y in x do q(y);",
    );
}

#[test]
fn forall_in_labelled_ucycle() {
    costs_agree(
        LABELLED,
        "type A = ucycle(B);
         procedure p(x : A); forall y in x do q(y);",
    );
}

#[test]
fn call_on_the_smallest_part() {
    costs_agree(
        LABELLED,
        "type A = min(B) sequence(a);
         procedure p(x : A); case x of (y, rest) : q(y) end;",
    );
}

#[test]
fn call_on_another_part() {
    costs_agree(
        LABELLED,
        "type A = epsilon | min(B) A;
         procedure p(x : A); case x of (y, rest) : begin count; p(rest) end end;",
    );
}

#[test]
fn call_under_a_greene_order() {
    costs_agree(
        LABELLED,
        "type A = [i < j < k] product([ik]S, [j]B);
         type S = set(a, card >= 2);
         procedure p(x : A); case x of (s, y) : q(y) end;",
    );
}

#[test]
fn call_on_two_ordered_products() {
    costs_agree(
        LABELLED,
        "type A = epsilon | min(B) A;
         procedure p(x, y : A); case x, y of (u, r), (v, s) : begin q(u); p(r, s) end end;",
    );
}

#[test]
fn call_under_a_separable_order() {
    costs_agree(
        LABELLED,
        "type A = [i < j, k < l] product([i]B, [j]S, [k]B, [l]S);
         type S = set(a, card >= 1);
         procedure both(r, s : S); charge size(r) * size(s);
         procedure p(x : A); case x of (u, r, v, s) : both(r, s) end;",
    );
}

#[test]
fn label_test() {
    costs_agree(
        LABELLED,
        "type A = B cycle(a);
         procedure p(x : A); case x of (y, c) : if min(y) < min(c) then q(y) else count end;",
    );
}

// Either kind

#[test]
fn repeat() {
    costs_agree(
        UNLABELLED,
        "type A = B;
         procedure p(x : A); to 3 do q(x);",
    );
}

#[test]
fn charge() {
    costs_agree(
        UNLABELLED,
        "type A = a | b A A;
         procedure p(x : A); case x of (b, l, r) : begin charge size(l) * size(r) + size(x)^2 / 3; p(l) end end;",
    );
}

#[test]
fn constants() {
    costs_agree(
        UNLABELLED,
        "type A = sequence(B, card <= M);
         const M = 3;
         procedure p(x : A); if size(x) > M then charge M / 2;",
    );
}

#[test]
fn nested_patterns() {
    costs_agree(
        UNLABELLED,
        "type A = a | b(A, A);
         procedure p(x : A); case x of b(a, b(l, r)) : p(r); b(l, a) : begin count; p(l) end; otherwise : count end;",
    );
}

#[test]
fn boolean_function() {
    costs_agree(
        UNLABELLED,
        "type A = a | b | a A A;
         function f(x : A) : boolean;
         case x of a : true; b : false; (a, l, r) : begin count; f(l) and not f(r) or f(r) and not f(l) end end;
         procedure p(x : A); if f(x) then count;",
    );
}

#[test]
fn enum_function() {
    costs_agree(
        UNLABELLED,
        "type A = sequence(B);
         enum R = r0, r1, r2;
         function g(x : A) : R;
         case x of () : r0; (b, s) : if g(s) = r0 then r1 else if g(s) = r1 then r2 else r0; (y, s) : g(s) end;
         procedure p(x : A); if g(x) = r1 then forall y in x do q(y);",
    );
}

#[test]
fn counted_elements() {
    costs_agree(
        UNLABELLED,
        "type A = cycle(B);
         procedure p(x : A); if card(y in x : size(y) = 2) = 1 then count;",
    );
}

#[test]
fn number_function() {
    costs_agree(
        UNLABELLED,
        "type A = a | a A A | b A A;
         function p(x : A) : number; case x of a : 2; (a, l, r) : p(l) + p(r); (b, l, r) : p(l) * p(r) end;",
    );
}

#[test]
fn several_arguments() {
    costs_agree(
        UNLABELLED,
        "type A = a | b A A;
         procedure p(x, y : A); case x, y of (b, l, r), (b, s, t) : begin count; p(l, t); p(r, s) end end;",
    );
}

#[test]
fn rebuilt_product() {
    costs_agree(
        UNLABELLED,
        "type A = a | b(A, A);
         procedure p(x : A); case x of b(b(l, m), r) : begin count; p(b(l, r)); p(m) end end;",
    );
}

#[test]
fn marks() {
    agrees(UNLABELLED, Subject::Mark { mark: name("u"), of: name("A") }, "type A = a multiset(mark[u] B | A);");
}

#[test]
fn size_tests_that_break_a_cycle_of_calls() {
    costs_agree(
        UNLABELLED,
        "type A = a | a A | b A A;
         procedure p(x : A); if size(x) > 3 then q(x);
         procedure q(x : A); if size(x) <= 3 then p(x) else count;",
    );
}

/// The body of a test of equality on `A`, with a fault if one is given.
fn equality(arm: &str) -> String {
    format!(
        "type A = a | b | b A A;
         function same(x, y : A) : boolean;
         begin count; case x, y of a, a : true; b, b : true; (k, l, r), (m, s, t) : {arm}; otherwise : false end end;"
    )
}

#[test]
fn equality_written_by_hand() {
    let reduce = "procedure p(x : A); case x of (k, l, r) : if same(l, r) then count else begin p(l); p(r) end end;";
    let text = format!("{UNLABELLED}\n{COSTS}\n{}\n{reduce}", equality("if same(l, s) then same(r, t) else false"));
    assert_eq!(compare(&definitions(&text), &Subject::Named(name("p")), 1, 9), Ok(None));
}

#[test]
fn tests_that_are_nearly_equality() {
    for arm in [
        "same(l, s)",
        "same(l, t) and same(r, s)",
        "same(l, s) and same(r, t) and size(l) < 3",
        "same(l, s) or same(r, t)",
    ] {
        costs_agree(UNLABELLED, &format!("{}\nprocedure p(x, y : A); if same(x, y) then count;", equality(arm)));
    }
}
