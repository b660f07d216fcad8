//! The manual page and the shell completions, both made from the definition of the command line.

use clap::Command;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

const EXIT_STATUS: &str = "0 if every input succeeded, 1 if one failed, and 2 for wrong usage.";

const ENVIRONMENT: [(&str, &str); 4] = [
    ("VISUAL, EDITOR", "The editor that the command edit starts."),
    ("NO_COLOR", "If it is set, nothing is coloured."),
    ("XDG_STATE_HOME", "Its directory luo holds the history of the prompt and the copies of unsaved work."),
    ("JUPYTER_DATA_DIR", "Where the kernel is registered."),
];

pub(crate) fn completions(shell: clap_complete::Shell, mut command: Command) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "luo", &mut script);
    String::from_utf8_lossy(&script).into()
}

/// Describes each command that has none under it, with its own arguments.
fn subcommands(command: &Command, roff: &mut Roff) {
    for own in command.get_subcommands().filter(|own| own.get_name() != "help") {
        if own.has_subcommands() {
            subcommands(own, roff);
            continue;
        }
        let usage = own.clone().render_usage().to_string();
        roff.control("SS", [usage.trim_start_matches("Usage: ")]);
        roff.text([roman(own.get_about().map(ToString::to_string).unwrap_or_default())]);
        for argument in own.get_arguments().filter(|it| !it.is_global_set() && it.get_id() != "help") {
            let short = argument.get_short().map_or(String::new(), |letter| format!("-{letter}, "));
            entry(
                roff,
                &format!("{short}{argument}"),
                &argument.get_help().map(ToString::to_string).unwrap_or_default(),
            );
        }
    }
}

fn entry(roff: &mut Roff, term: &str, text: &str) {
    roff.control("TP", []).text([bold(term)]).text([roman(text)]);
}

/// One page for the program, its subcommands, and the topics of `help`.
pub(crate) fn page(mut command: Command) -> String {
    command.build();
    let (man, mut head) = (Man::new(command.clone()), Vec::new());
    let sections = [
        Man::render_title,
        Man::render_name_section,
        Man::render_synopsis_section,
        Man::render_description_section,
        Man::render_options_section,
    ];
    // Writing to memory cannot fail.
    sections.iter().for_each(|section| drop(section(&man, &mut head)));
    let mut roff = Roff::new();
    roff.control("SH", ["COMMANDS"]);
    subcommands(&command, &mut roff);
    roff.control("SH", ["INSIDE A SESSION"]).control("nf", []);
    let help = luo::Workbench::default().run("help").iter().flatten().map(ToString::to_string).collect::<String>();
    for line in help.lines() {
        roff.text([roman(line)]);
    }
    roff.control("fi", []).control("SH", ["ENVIRONMENT"]);
    ENVIRONMENT.iter().for_each(|(name, text)| entry(&mut roff, name, text));
    roff.control("SH", ["EXIT STATUS"]).text([roman(EXIT_STATUS)]);
    String::from_utf8_lossy(&head).into_owned() + &roff.render()
}
