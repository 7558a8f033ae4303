//! The native half of the Python package: arrays and keywords in, one library call, a dictionary of arrays out.
//!
//! Each command has one file here, and one in `surfcurv/` with its signature, its documentation and its result.

mod arrays;
mod call;
mod curvature;
mod files;
mod generate;
mod image;
mod info;
mod keywords;
mod normals;
mod operators;
mod refine;
mod remesh;
mod smooth;
mod table;

// As in the command: it reuses large buffers, where the system's allocator faults them in anew.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        arrays::Held,
        curvature::curvature,
        files::{read, write},
        generate::generate,
        image::surface,
        info::info,
        normals::normals,
        operators::operators,
        refine::refine,
        remesh::remesh,
        smooth::smooth,
        table::Table,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn run_command(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| surfcurv::run_command(arguments))
    }
}
