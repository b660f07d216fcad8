//! Registers the kernel where Jupyter looks for one.

use crate::program::files;
use luo::{Error, ErrorKind};
use serde_json::json;
use std::path::{Path, PathBuf};

/// What `jupyter --data-dir` prints.
fn user_directory() -> Option<PathBuf> {
    match std::env::var_os("JUPYTER_DATA_DIR").filter(|chosen| !chosen.is_empty()) {
        Some(chosen) => Some(chosen.into()),
        None if cfg!(target_os = "macos") => Some(dirs::home_dir()?.join("Library/Jupyter")),
        None => Some(dirs::data_dir()?.join("jupyter")),
    }
}

/// Returns the directory of the kernel's specification. The kernel will start with these flags.
pub(crate) fn install(prefix: Option<&Path>, launcher: &[String], flags: &[String]) -> Result<PathBuf, Error> {
    let failed = |message: &str| Error::new(ErrorKind::Io, message);
    let base = prefix.map(|prefix| prefix.join("share/jupyter")).or_else(user_directory);
    let directory =
        base.ok_or_else(|| failed("there is no home directory").with_help("give `--prefix`"))?.join("kernels/luo");
    if launcher.is_empty() {
        return Err(failed("cannot tell the path of this program"));
    }
    let (launcher, flags) = (launcher.iter().map(String::as_str), flags.iter().map(String::as_str));
    let arguments = launcher.chain(["kernel", "start", "{connection_file}"]).chain(flags);
    let specification = json!({ "argv": arguments.collect::<Vec<_>>(), "display_name": "luo", "language": "luo",
        "interrupt_mode": "message" });
    std::fs::create_dir_all(&directory).map_err(|error| files::failure("make", &directory, &error))?;
    files::write(&directory.join("kernel.json"), format!("{specification:#}\n").as_bytes())?;
    Ok(directory)
}
