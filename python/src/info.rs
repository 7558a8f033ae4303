//! `surfcurv.info`.

use pyo3::prelude::*;

use crate::arrays::{Answer, MeshArrays};
use crate::call;
use crate::keywords::Keywords;

#[pyfunction]
pub fn info(mesh: MeshArrays, keywords: Keywords) -> PyResult<Answer> {
    Answer::new(keywords.py()).report(&call::on_model(mesh, keywords, |model| Ok(model.info()))?)
}
