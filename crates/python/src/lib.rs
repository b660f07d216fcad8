//! `luo._engine`: the library as the Python package sees it. The package gives it its manners.

mod answer;
mod engine;
mod threads;

#[pyo3::pymodule]
mod _engine {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::answer::{Formula, Reply};
    #[pymodule_export]
    use super::engine::Engine;
    #[pymodule_export]
    use super::threads::forget_threads;

    /// Runs the `luo` command, and returns whether it succeeded.
    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<std::ffi::OsString>, launcher: Vec<String>) -> bool {
        py.detach(|| luo::program::run(arguments, launcher))
    }
}
