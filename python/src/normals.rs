//! `surfcurv.normals`.

use pyo3::prelude::*;
use surfcurv::{NormalsSettings, Quantity};

use crate::arrays::{Answer, MeshArrays};
use crate::call;
use crate::keywords::Keywords;

#[pyfunction]
pub fn normals(mesh: MeshArrays, keywords: Keywords) -> PyResult<Answer> {
    let (py, mut settings) = (keywords.py(), NormalsSettings::default());
    settings.method = keywords.choice("method")?;
    settings.tuning = keywords.tuning()?;
    settings.fields = vec![Quantity::Normal];
    settings.check().map_err(call::exception)?;
    let estimate = call::on_model(mesh, keywords, |model| model.normals(&settings))?;
    Answer::new(py).fields(estimate.fields)?.report(&estimate.report)
}
