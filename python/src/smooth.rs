//! `surfcurv.smooth`.

use pyo3::prelude::*;
use surfcurv::SmoothSettings;

use crate::arrays::{Answer, MeshArrays};
use crate::call;
use crate::keywords::Keywords;

#[pyfunction]
pub fn smooth(mesh: MeshArrays, keywords: Keywords) -> PyResult<Answer> {
    let (py, mut settings) = (keywords.py(), SmoothSettings::default());
    settings.smoothing = keywords.smoothing()?;
    settings.scale = keywords.length("scale")?;
    settings.check().map_err(call::exception)?;
    let smoothed = call::on_model(mesh, keywords, |model| model.smooth(&settings))?;
    Answer::new(py)
        .mesh(&smoothed.mesh)?
        .vectors("normals", smoothed.normals)?
        .scalars::<f64>("displacement", smoothed.displacement)?
        .report(&smoothed.report)
}
