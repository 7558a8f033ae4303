//! `surfcurv.operators`.

use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::arrays::{Answer, MeshArrays};
use crate::call;
use crate::keywords::Keywords;

/// Each matrix is SciPy's `(data, indices, indptr)`.
#[pyfunction]
pub fn operators(mesh: MeshArrays, keywords: Keywords) -> PyResult<Answer> {
    let py = keywords.py();
    let operators = call::on_model(mesh, keywords, |model| Ok(model.operators()))?;
    let mut answer = Answer::new(py).report(&operators.report)?;
    for (name, matrix) in [("mass", operators.mass), ("stiffness", operators.stiffness), ("jump", operators.jump)] {
        let (starts, columns, values) = matrix.into_raw_storage();
        answer = answer.with(name, (values.into_pyarray(py), columns.into_pyarray(py), starts.into_pyarray(py)))?;
    }
    Ok(answer)
}
