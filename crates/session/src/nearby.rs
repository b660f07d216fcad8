//! For a procedure that is only run: the usual restatement of its kind, which gets derived answers.

use luo_program::{Comparison, ExprId, General, Op, ProcedureId, Program};

/// What the restatement assumes, and the program. Its own steps stand where it says `step` and `update`.
type Nearby = (&'static str, &'static str);

const RANDOM_NODE: Nearby = (
    "The calculus takes a random node as a flip by sizes",
    "procedure search(t : Tree);
case t of (l, _, r) : begin
  step;
  if flip(size(l) / size(t)) then search(l) else if flip(size(r) / (size(r) + 1)) then search(r)
end end;",
);
const RUNNING_MAXIMUM: Nearby = (
    "The calculus takes a scan that carries the best key so far",
    "procedure scan(best : key; s : Keys);
case s of (x, rest) : begin step; if x > best then begin update; scan(x, rest) end else scan(best, rest) end end;
procedure largest(s : Keys);  case s of (x, rest) : scan(x, rest) end;",
);
const SEARCH_TREE: Nearby = (
    "Keys inserted in random order make this type, and the calculus takes a walk on it",
    "type Search = epsilon | Search min(key) Search;
procedure walk(t : Search);  case t of (l, _, r) : begin charge size(l) + size(r); walk(l); walk(r) end end;",
);
const SPLIT: Nearby = (
    "If it leaves its parts in random order, only their sizes matter, and it has a recurrence",
    "procedure split(n : integer);
if n > 1 then begin charge n - 1; k ~ uniform(1, n); split(k - 1); split(n - k) end;",
);

/// Whether a loop has a test of order whose branch changes only a variable that the test reads.
fn keeps_the_best(program: &Program, body: ExprId) -> bool {
    program.parts(body).into_iter().any(|id| {
        let Op::If(test, yes, _) = program.code[id].op else { return false };
        let is_equality = matches!(
            program.code[test].op,
            Op::General(General::Compare(Comparison::Equal | Comparison::Different, ..))
        );
        let changed = program.assigned(yes);
        !is_equality && changed.iter().any(|slot| program.code[test].free.contains(slot))
    })
}

pub(crate) fn nearby(program: &Program, procedure: ProcedureId) -> Option<Nearby> {
    let (ops, is_recursive) = (|| program.code.iter().map(|expr| &expr.op), program.recursive());
    let recursive = || program.procedures.iter().zip(&is_recursive).filter(|(_, is)| **is).map(|(own, _)| own);
    let has_keys = program.procedures[procedure].parameters.iter().any(|&of| program.types.facts(of).labelled);
    let is_by_size = |op: &Op| matches!(op, Op::General(General::Uniform(_, last)) if program.parts(*last).iter().any(|&id| matches!(program.code[id].op, Op::Size(_))));
    let loops = Vec::from_iter(ops().filter_map(|op| match op {
        Op::For { body, .. } | Op::General(General::Counted { body, .. } | General::While(_, body)) => Some(*body),
        _ => None,
    }));
    let calls_itself_twice =
        |id: usize| program.callees(program.procedures[id].body).iter().filter(|callee| **callee == id).count() > 1;
    let builds_a_tree = |own: &luo_program::Procedure| {
        own.result
            .is_some_and(|of| program.types.variants(of).iter().any(|own| program.types.children(own.core).len() > 2))
    };
    match loops[..] {
        _ if recursive().count() > 0 && ops().any(is_by_size) => Some(RANDOM_NODE),
        _ if !has_keys => None,
        [only] if recursive().count() == 0 && keeps_the_best(program, only) => Some(RUNNING_MAXIMUM),
        _ if recursive().any(builds_a_tree) => Some(SEARCH_TREE),
        _ => (0..program.procedures.len()).any(calls_itself_twice).then_some(SPLIT),
    }
}
