//! A program as instructions for a machine with registers.
//!
//! A frame has the result in register 0, then the parameters, the other variables and the temporaries. The frame of a
//! call starts at a temporary of its caller, which has put the arguments in place. A `var` argument is moved in, and
//! moved back afterwards.

mod calls;
mod compile;
mod live;

use crate::Ran;
use crate::tags::Tags;
use luo_numbers::IntSet;
use luo_parser::{Diagnostic, Kind, Span};
use luo_program::{Comparison, End, Function, Op, Pattern, ProcedureId, Program, Sort, TypeId};
use malachite::Rational;

pub(crate) type Register = u32;
pub(crate) type Address = u32;

/// Which of less, equal and greater pass a test, as bits 0, 1 and 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Test(u8);

impl Test {
    fn new(comparison: Comparison, wanted: bool) -> Self {
        Self((0..3).map(|left| u8::from(luo_program::holds(comparison, left, 1) == wanted) << left).sum())
    }

    #[inline]
    pub(crate) fn passes(self, order: std::cmp::Ordering) -> bool {
        self.0 >> (order as i8 + 1) & 1 == 1
    }

    pub(crate) fn is_equality(self) -> bool {
        self.0 == 0b010 || self.0 == 0b101
    }
}

/// The first register is the one that is set, and an address is where to go if the test passes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Instruction {
    Int(Register, i64),
    Constant(Register, u32),
    Copy(Register, Register),
    /// Leaves nothing behind that has memory.
    Take(Register, Register),
    Clear(Register),
    Shift(Register, Register, i32),
    Arithmetic(Function, Register, Register, Register),
    /// Sets what is no number to 0.
    Numeric(Register),
    Jump(Address),
    Branch(Test, Register, Register, Address),
    BranchInt(Test, Register, i32, Address),
    BranchIf(bool, Register, Address),
    /// By the set at this position.
    BranchWithin(bool, Register, u32, Address),
    /// If the first has a label nearer to the end than any of the second.
    BranchPrecedes(bool, End, Register, Register, Address),
    /// Unless the value matches the pattern at this position.
    Match(Register, u32, Address),
    /// Moves a counter by one and jumps, unless it has reached the last value.
    Step {
        counter: Register,
        last: Register,
        by: i8,
        target: Address,
    },
    /// The element of an array, at an index plus a constant.
    Load(Register, Register, Register, i16),
    /// These stand in place of the first `Load` of a usual sequence, and do all of it at once where they can: two loads
    /// and a `Branch` on them, and two loads and two stores that exchange the elements.
    Comparing(Register, Register, Register, i16),
    Swapping(Register, Register, Register, i16),
    Store {
        list: Register,
        index: Register,
        offset: i16,
        from: Register,
    },
    /// The element of any collection.
    Element(Register, Register, Register),
    Size(Register, Register),
    Card(Register, Register),
    Label(End, Register, Register),
    /// From so many registers, which it leaves empty.
    Build {
        to: Register,
        first: Register,
        count: u32,
        is_list: bool,
    },
    /// From a length and a value.
    Array(Register, Register, Register),
    /// The tags from `first` on, so many of them, need no change.
    Cast {
        register: Register,
        first: u32,
        count: u32,
    },
    /// The same, where a value that does not fit stays as it is.
    Coerce(Register, u32),
    /// It must be of the sort at this position.
    Require(Register, u32),
    RequireInteger(Register),
    /// In units of the code's denominator.
    Pay(i64),
    Charge(Register),
    /// Puts the cost so far aside.
    Mark(Register),
    /// Multiplies the cost since then by the second register, and adds what was put aside.
    Scale(Register, Register),
    Draw(Lottery, Register, Register, Register),
    /// `is_tabulated` says that a table of states treats the call as a state of its own.
    Call {
        routine: u32,
        frame: Register,
        is_tabulated: bool,
    },
    Return {
        from: Register,
        routine: u32,
    },
}

/// What its two registers are.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Lottery {
    /// The ends.
    Uniform,
    /// The chance, twice.
    Flip,
    /// The trials and the chance.
    Binomial,
    /// The first value, and an array of weights.
    Weights,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Constant {
    Number(Rational),
    Choice(u32),
    Name(u32),
    Atom(TypeId),
}

/// One way to call a procedure.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Usage {
    pub(crate) procedure: ProcedureId,
    /// If not, what it would build is only paid for.
    pub(crate) has_result: bool,
    /// The pairs of `var` parameters that are one and the same.
    aliases: Vec<[usize; 2]>,
}

pub(crate) struct Routine {
    pub(crate) usage: Usage,
    pub(crate) entry: Address,
    pub(crate) size: Register,
    /// The registers of its `var` parameters.
    pub(crate) shared: Vec<Register>,
    /// The variables that may be read before they are set.
    pub(crate) unset: Vec<Register>,
}

pub struct Code<'a> {
    pub(crate) program: &'a Program,
    pub(crate) tags: Tags<'a>,
    pub(crate) instructions: Vec<Instruction>,
    pub(crate) spans: Vec<Span>,
    /// For each instruction, the registers whose values may still be read.
    pub(crate) live: Vec<Box<[Register]>>,
    /// The first is the procedure that was asked for.
    pub(crate) routines: Vec<Routine>,
    pub(crate) constants: Vec<Constant>,
    pub(crate) names: Vec<&'a str>,
    pub(crate) patterns: Vec<(&'a Pattern, Vec<(usize, Register)>)>,
    pub(crate) sets: Vec<&'a IntSet>,
    pub(crate) sorts: Vec<Sort>,
    /// Prices are whole multiples of one over this.
    pub(crate) denominator: i64,
    pub(crate) is_random: bool,
    /// By routine: whether its cost on an object is always the same, and is all that it gives.
    pub(crate) is_pure: Vec<bool>,
}

fn named_in(pattern: &Pattern) -> Vec<TypeId> {
    match pattern {
        Pattern::Named(name) => vec![*name],
        Pattern::Tuple(parts) => parts.iter().flat_map(named_in).collect(),
        _ => Vec::new(),
    }
}

impl<'a> Code<'a> {
    /// For the cost of a procedure, or the value of a `number` function.
    pub fn new(program: &'a Program, procedure: ProcedureId) -> Ran<Self> {
        Self::compiled(program, procedure, program.is_value(procedure))
    }

    pub(crate) fn compiled(program: &'a Program, procedure: ProcedureId, has_result: bool) -> Ran<Self> {
        let mut places: Vec<TypeId> =
            program.procedures.iter().flat_map(|own| own.parameters.iter().chain(&own.result)).copied().collect();
        for expr in &program.code {
            match &expr.op {
                Op::Atom(of) | Op::General(luo_program::General::Cast(_, Sort::Object(of))) => places.push(*of),
                // Only a general program matches a value that has no type, or one of a narrower type.
                Op::Case(_, arms) if program.is_general => {
                    places.extend(arms.iter().flat_map(|arm| &arm.patterns).flat_map(named_in))
                }
                _ => {}
            }
        }
        let too_many =
            || Diagnostic::new(Kind::Limit, "these types have too many alternatives for a program to be run on them");
        let tags = Tags::new(&program.types, places).ok_or_else(too_many)?;
        let mut code = compile::compile(program, tags, Usage { procedure, has_result, aliases: Vec::new() });
        let is_additive = !code.instructions.iter().any(|own| matches!(own, Instruction::Mark(_)));
        let is_pure =
            |Routine { usage, .. }: &Routine| !usage.has_result && program.procedures[usage.procedure].sorts.len() == 1;
        code.is_pure = code
            .routines
            .iter()
            .map(|own| is_additive && !program.is_general && !code.is_random && is_pure(own))
            .collect();
        Ok(code)
    }

    /// Whether a run may make a random choice.
    pub fn is_random(&self) -> bool {
        self.is_random
    }

    pub(crate) fn procedure(&self) -> &'a luo_program::Procedure {
        &self.program.procedures[self.routines[0].usage.procedure]
    }

    /// Whether its quantity is the result, and not the cost.
    pub(crate) fn is_value(&self) -> bool {
        self.program.is_value(self.routines[0].usage.procedure)
    }
}
