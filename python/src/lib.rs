//! The native half of the Python package: arrays and keywords in, one library call, a dictionary of arrays out.
//!
//! Each module uses only those before it here: `messages`, `arrays`, `surface`, `keywords`, `call`, and the rest.
//! Signatures, documentation and the classes of the results are in `surfcurv/`.

mod arrays;
mod call;
mod commands;
mod files;
mod image;
mod keywords;
mod messages;
mod surface;
mod table;

// As in the command: it reuses large buffers, where the system's allocator faults them in anew.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pyo3::pymodule(module = "surfcurv")]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        commands::{generate, options, run},
        files::{film, read, write},
        image::surface,
        surface::Held,
        table::Table,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn run_command(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| surfcurv::run_command(arguments))
    }
}
