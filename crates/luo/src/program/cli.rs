//! The command line.

use crate::program::console::Console;
use crate::program::desk::{Desk, View};
#[cfg(feature = "kernel")]
use crate::program::kernel;
use crate::program::{files, manual, repl, replay, watch, watchdog};
use clap::{Args, CommandFactory, Parser, Subcommand, ValueHint};
use luo::{Control, ExportKind, Limits, Mode, Script, Workbench};
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

/// A workbench for the automatic average-case analysis of algorithms.
///
/// With no command it starts the REPL, or runs its standard input if that is not a terminal.
#[derive(Parser)]
#[command(name = "luo", version)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// Print one JSON object a line, for each command and each failed input
    #[arg(long, global = true)]
    json: bool,
    /// Go on after an input that fails
    #[arg(long, global = true)]
    keep_going: bool,
    /// Let replayed files start the editor, and write outside the working directory
    #[arg(long, global = true)]
    trust: bool,
    /// The memory for one question
    #[arg(long, global = true, value_name = "MiB", default_value_t = Limits::default().memory >> 20)]
    max_memory: usize,
    /// The time for one question, as forecast for one core
    #[arg(long, global = true, value_name = "SECONDS", default_value_t = Limits::default().seconds)]
    max_time: u64,
    /// The most states that the tests of a program may split its inputs into
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().states)]
    max_states: usize,
    /// The most objects that `all` lists
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().listed)]
    max_listed: u64,
}

#[derive(Subcommand)]
enum Command {
    /// Run files, and then texts, in one session
    Run(RunArguments),
    /// Run saved sessions again
    Replay(Replay),
    /// Turn a session into a web page, a LaTeX document or a notebook
    Export {
        /// The session, which is run again and writes no file
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
        /// The file to write, whose name ends in `.html`, `.tex` or `.ipynb`
        #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath, value_parser = target)]
        output: (PathBuf, ExportKind),
    },
    /// Register or start the Jupyter kernel
    #[cfg(feature = "kernel")]
    #[command(subcommand)]
    Kernel(Kernel),
    /// Print the completions for a shell
    Completions {
        /// The shell that will read them
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    Man,
}

#[derive(Args, Default)]
struct RunArguments {
    /// Files to run; `-` is standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Declarations or commands to run after the files
    #[arg(short = 'e', long = "eval", value_name = "TEXT", allow_hyphen_values = true)]
    texts: Vec<String>,
    /// Run again whenever one of the files, or a file that they load, is saved
    #[arg(long, requires = "files")]
    watch: bool,
}

#[derive(Args)]
struct Replay {
    /// Saved sessions, each of which is run on its own
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Print a diff and fail where an answer differs from the saved one
    #[arg(long, conflicts_with = "update")]
    check: bool,
    /// Write the new answers into the files
    #[arg(long)]
    update: bool,
}

#[cfg(feature = "kernel")]
#[derive(Subcommand)]
enum Kernel {
    /// Register the kernel with Jupyter, for this user
    Install {
        /// Register it under this prefix instead, such as that of a virtual environment
        #[arg(long, value_name = "DIRECTORY", value_hint = ValueHint::DirPath)]
        prefix: Option<PathBuf>,
    },
    /// Serve one notebook; Jupyter runs this
    Start {
        /// The file in which Jupyter gives the ports and the key
        #[arg(value_hint = ValueHint::FilePath)]
        connection_file: PathBuf,
    },
}

fn target(written: &str) -> Result<(PathBuf, ExportKind), &'static str> {
    let kind = match Path::new(written).extension().map(|own| own.to_ascii_lowercase()) {
        Some(own) if own == "html" || own == "htm" => ExportKind::Html,
        Some(own) if own == "tex" => ExportKind::Latex,
        Some(own) if own == "ipynb" => ExportKind::Notebook,
        _ => return Err("the name must end in `.html`, `.tex` or `.ipynb`"),
    };
    Ok((written.into(), kind))
}

#[cfg(feature = "kernel")]
impl Cli {
    /// What a notebook has no other way to set. A limit at its default is left to follow later releases.
    fn kernel_flags(&self) -> Vec<String> {
        let usual = Limits::default();
        let limits = [
            ("memory", self.max_memory as u64, (usual.memory >> 20) as u64),
            ("time", self.max_time, usual.seconds),
            ("states", self.max_states as u64, usual.states as u64),
            ("listed", self.max_listed, usual.listed),
        ];
        let moved = limits.into_iter().filter(|(_, given, usual)| given != usual);
        moved
            .map(|(name, given, _)| format!("--max-{name}={given}"))
            .chain(self.trust.then(|| "--trust".into()))
            .collect()
    }
}

/// Returns whether every input succeeded.
#[cfg_attr(not(feature = "kernel"), expect(unused_variables, reason = "only the kernel is started again"))]
pub(crate) fn run(arguments: Vec<std::ffi::OsString>, launcher: &[String]) -> bool {
    let cli = Cli::parse_from(arguments);
    let control = Control::new(Limits {
        // Stacks, code and the allocator's reserves take the rest of a scarce address space.
        memory: cli
            .max_memory
            .saturating_mul(1 << 20)
            .min(watchdog::address_space().map_or(usize::MAX, |bytes| bytes / 4)),
        seconds: cli.max_time,
        states: cli.max_states,
        listed: cli.max_listed,
    });
    let token = control.clone();
    // Without a handler Ctrl-C ends the program, which is the next best thing.
    let _ = ctrlc::set_handler(move || token.interrupt());
    let desk = &mut Desk::new(Console::new(cli.json), control.clone(), cli.trust);
    let (bench, keep_going) = (&mut Workbench::new(control), cli.keep_going);
    let print = |desk: &mut Desk<Console>, text: &str| {
        desk.view.print(text);
        true
    };
    let succeeded = match &cli.command {
        None if std::io::stdin().is_terminal() => return repl::run(desk),
        None => run_all(bench, desk, &RunArguments::default(), keep_going),
        Some(Command::Run(run)) if !run.watch => run_all(bench, desk, run, keep_going),
        Some(Command::Run(run)) if run.files.iter().any(|path| path == Path::new(files::STANDARD_INPUT)) => {
            Cli::command().error(clap::error::ErrorKind::ArgumentConflict, "standard input cannot be watched").exit()
        }
        Some(Command::Run(run)) => return watch::run(desk, |bench, desk| run_all(bench, desk, run, keep_going)),
        Some(Command::Replay(Replay { files, check, update })) => {
            let one = |path: &PathBuf| {
                // What one session has read gives the next no right to overwrite it.
                let desk = &mut Desk::new(Console::new(cli.json), desk.control.clone(), cli.trust);
                let succeeded = if check | update {
                    replay::compare(desk, path, *update)
                } else {
                    replay::show(desk, path, keep_going)
                };
                succeeded && !desk.view.has_failed()
            };
            files.iter().map(one).filter(|succeeded| !succeeded).count() == 0
        }
        Some(Command::Export { file, output: (output, kind) }) => replay::export(desk, file, output, *kind, keep_going),
        #[cfg(feature = "kernel")]
        Some(Command::Kernel(Kernel::Install { prefix })) => {
            match kernel::install(prefix.as_deref(), launcher, &cli.kernel_flags()) {
                Ok(directory) => print(desk, &format!("installed the kernel in {}\n", files::shown(&directory))),
                Err(error) => desk.fail(&error),
            }
        }
        #[cfg(feature = "kernel")]
        Some(Command::Kernel(Kernel::Start { connection_file })) => {
            kernel::serve(connection_file, &desk.control, cli.trust).map_or_else(|error| desk.fail(&error), |()| true)
        }
        Some(Command::Completions { shell }) => print(desk, &manual::completions(*shell, Cli::command())),
        Some(Command::Man) => print(desk, &manual::page(Cli::command())),
    };
    succeeded && !desk.view.has_failed()
}

fn run_all(bench: &mut Workbench, desk: &mut Desk<Console>, run: &RunArguments, keep_going: bool) -> bool {
    let standard_input = [PathBuf::from(files::STANDARD_INPUT)];
    let files = if run.files.is_empty() && run.texts.is_empty() { &standard_input } else { run.files.as_slice() };
    let mut succeeded = true;
    for index in 0..files.len() + run.texts.len() {
        let script = match files.get(index) {
            Some(path) => desk.open(path),
            None => Some(Script::new("-e", &run.texts[index - files.len()])),
        };
        let outcome = script.map(|script| bench.run_with(&script, Mode::Script, keep_going, desk));
        succeeded &= outcome.is_some_and(|outcome| outcome.succeeded);
        let has_ended = outcome.is_some_and(|outcome| outcome.quit) || desk.view.is_closed();
        if has_ended || (!succeeded && (!keep_going || desk.control.is_stopped())) {
            break;
        }
    }
    succeeded
}
