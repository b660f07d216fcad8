//! The `luo` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    let launcher = std::env::current_exe().ok().and_then(|path| path.into_os_string().into_string().ok());
    if luo::program::run(std::env::args_os().collect(), Vec::from_iter(launcher)) {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
