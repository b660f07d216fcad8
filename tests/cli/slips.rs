//! What is easily typed, and must not be misread in silence.

use crate::support::{ask, luo, values};

fn warnings(program: &str, command: &str) -> String {
    luo(&["run", "-e", program, "-e", command]).err
}

#[test]
fn break_and_continue_leave_a_loop_and_its_turn() {
    let program = "type Keys = sequence(key);  key = Latom(1);  type Word = sequence(a | b);  a, b = atom(1);
    procedure sorted(A : Keys);  for i := 2 to card(A) do begin charge 1; if A[i] < A[i - 1] then break end;
    procedure odd_ones(n : integer);  for i := 1 to n do begin if i mod 2 = 0 then continue; charge 1 end;
    procedure later(n : integer);  for i := 1 to n do begin if i < 4 then continue; charge 1 end;
    procedure first_a(w : Word);  forall x in w do begin charge 1; if x = a then break end;
    procedure nested(n : integer);
    begin
      i := 0;
      repeat i := i + 1; if i = 2 then continue; to 5 do begin charge 10; break end; charge 1 until i >= n;
      while true do begin charge 100; break end
    end;";
    assert_eq!(values(program, "mean sorted 6"), "103/60");
    assert_eq!(values(program, "mean odd_ones 7"), "4");
    assert_eq!(ask(program, "mean later n")["formula"], "n - 3");
    assert_eq!(values(program, "mean first_a 3"), "7/4");
    assert_eq!(values(program, "mean nested 2..3"), "111 122");
}

#[test]
fn a_priced_break_is_a_step_and_one_outside_a_loop_is_a_name() {
    let program = "procedure p(n : integer);  for i := 1 to n do break;  measure break : 2;";
    assert_eq!(values(program, "mean p 5"), "10");
    assert!(warnings("procedure p(n : integer);  begin break; charge 1 end;", "mean p 1").contains("does nothing"));
}

#[test]
fn likely_slips_get_a_warning_with_the_remedy() {
    assert!(
        warnings("procedure p(n : integer);  begin x := 1; x = 5; charge x end;", "mean p 1").contains("`:=` assigns")
    );
    assert!(warnings("seq a(n) = n;", "count a 10,000").contains("`10_000`"));
    assert_eq!(warnings("seq a(n) = n;", "count a 100,200,300\ncount a 10, 100"), "");
    let draw = |ends: &str| warnings(&format!("procedure p(n : integer);  charge uniform({ends});"), "mean p 1");
    assert!(draw("0.0, 1.0").contains("`flip(p)`"));
    assert_eq!(draw("0, 1"), "");
}

#[test]
fn an_element_is_read_after_its_indices() {
    let program = "function f(var A : array) : integer;  begin A[1] := 7; return 1 end;
    function g(var A : array) : integer;  begin A[1][1] := 8; return 1 end;
    procedure p(n : integer);  begin A := [1, 2]; charge A[f(A)]; B := [[1], [2]]; charge 10 * B[1][g(B)] end;";
    assert_eq!(values(program, "mean p 0"), "87");
}
