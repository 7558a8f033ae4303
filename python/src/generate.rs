//! `surfcurv.generate`.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use surfcurv::GenerateSettings;

use crate::arrays::Answer;
use crate::call;
use crate::keywords::Keywords;

#[pyfunction]
pub fn generate<'py>(shape: &str, keywords: Keywords<'py>) -> PyResult<Answer<'py>> {
    let (py, mut settings) = (keywords.py(), GenerateSettings::default());
    let shape = shape.parse().map_err(PyValueError::new_err)?;
    settings.vertices = keywords.count("vertices")?.unwrap_or(settings.vertices);
    settings.meshing = keywords.choice("meshing")?;
    settings.noise = keywords.number("noise")?.unwrap_or(settings.noise);
    settings.seed = keywords.get("seed", "a whole number from 0 up")?.unwrap_or(settings.seed);
    let generated = call::run(keywords, || surfcurv::generate(shape, &settings))?;
    Answer::new(py).mesh(&generated.mesh)?.fields(generated.exact)
}
