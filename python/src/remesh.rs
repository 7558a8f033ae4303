//! `surfcurv.remesh`.

use pyo3::prelude::*;
use surfcurv::RemeshSettings;

use crate::arrays::{Answer, MeshArrays};
use crate::call;
use crate::keywords::Keywords;

#[pyfunction]
pub fn remesh(mesh: MeshArrays, keywords: Keywords) -> PyResult<Answer> {
    let (py, mut settings) = (keywords.py(), RemeshSettings::default());
    settings.tolerance = keywords.length("tol")?;
    settings.max_edge = keywords.length("max_edge")?;
    settings.faces = keywords.count("faces")?;
    settings.max_faces = keywords.count("max_faces")?.unwrap_or(settings.max_faces);
    settings.check().map_err(call::exception)?;
    let remeshed = call::on_model(mesh, keywords, |model| model.remesh(&settings))?;
    Answer::new(py).mesh(&remeshed.mesh)?.vectors("normals", remeshed.normals)?.report(&remeshed.report)
}
