//! The first word of each command, and how the command is written.

use crate::lexeme::*;
use nom::Parser;

/// Q is a quantity, T a type, and X either or a formula.
const USAGES: &[(&str, &str)] = &[
    ("all", "all T SIZE"),
    ("analyze", "analyze [X, …] [terms K] [digits D]"),
    ("asympt", "asympt [variance | distribution | moment K] X [terms K] [digits D] [at SIZE]"),
    ("best", "best Q, … SIZES"),
    ("check", "check [X]"),
    ("coeffs", "coeffs X, … SIZES [approx]"),
    ("compare", "compare X, Y [A..B] [to FILE]"),
    ("count", "count X, … SIZES [approx], or count X n"),
    ("deviation", "deviation Q, … SIZES [approx], or deviation Q n"),
    ("distribution", "distribution Q SIZE [approx]"),
    ("draw", "draw T SIZE [times K] [seed S] [by METHOD] [to FILE]"),
    ("edit", "edit NAME"),
    ("equations", "equations X"),
    ("equivalent", "equivalent FORMULA [terms K] [digits D]"),
    ("examples", "examples [NAME]"),
    ("forget", "forget NAME, …"),
    ("full", "full"),
    ("help", "help [TOPIC]"),
    ("ideals", "ideals FOREST [limit K]"),
    ("limits", "limits [time = SECONDS] [, memory = MiB] [, states = N] [, listed = N]"),
    ("list", "list"),
    ("load", "load FILE"),
    ("mean", "mean Q, … SIZES [approx], or mean Q n"),
    ("moment", "moment K Q, … SIZES [approx], or moment K Q n"),
    ("plot", "plot X, … [A..B] [log] [title \"TEXT\"] [over FORMULA] [to FILE], or plot distribution Q SIZE"),
    ("probability", "probability Q, … <= VALUE at SIZES [approx]"),
    ("quit", "quit"),
    ("recurrence", "recurrence X"),
    ("replay", "replay FILE"),
    ("reset", "reset"),
    ("run", "run PROCEDURE OBJECT, …"),
    ("save", "save FILE"),
    ("show", "show NAME"),
    ("simulate", "simulate Q SIZE [times K] [seed S]"),
    ("solve", "solve X"),
    ("undo", "undo"),
    ("variance", "variance Q, … SIZES [approx], or variance Q n"),
    ("worst", "worst Q, … SIZES"),
];

/// The first word of every command.
pub const COMMANDS: &[&str] = &{
    let (mut words, mut at) = ([""; USAGES.len()], 0);
    while at < words.len() {
        words[at] = USAGES[at].0;
        at += 1;
    }
    words
};

/// Other spellings, with the command that each stands for.
const SYNONYMS: [(&str, &str); 7] = [
    ("analyse", "analyze"),
    ("asymptotic", "asympt"),
    ("asymptotics", "asympt"),
    ("average", "mean"),
    ("exit", "quit"),
    ("law", "distribution"),
    ("to_analyze", "analyze"),
];

pub(super) fn command_word(input: Input) -> Parsed<&'static str> {
    let (rest, word) = name(input)?;
    let lower = word.value.to_lowercase();
    let synonym = SYNONYMS.iter().find(|(spelling, _)| *spelling == lower).map(|(_, command)| command);
    match synonym.or_else(|| COMMANDS.iter().find(|command| **command == lower)) {
        Some(command) => Ok((rest, command)),
        None => expected(input, "a command"),
    }
}

/// No word is reserved, so one that is being declared starts no command.
pub(crate) fn starts_command(input: Input) -> bool {
    command_word(input).is_ok()
        && (!stands_alone(input) || keyword("to_analyze")(input).is_ok())
        && (indexed_name, sign(":=")).parse(input).is_err()
}

/// How the command that starts here is written.
pub(crate) fn usage(input: Input) -> Option<String> {
    let (_, word) = command_word(input).ok()?;
    let (_, usage) = USAGES.iter().find(|(own, _)| *own == word)?;
    let sizes = if usage.contains("SIZES") { "; SIZES is like 10, 1..10, 2..20 step 2 or 10, 100" } else { "" };
    Some(format!("usage: {usage}{sizes}"))
}
