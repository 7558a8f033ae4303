//! `surfcurv.refine`.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use surfcurv::{Pattern, RefineSettings, Target};

use crate::arrays::{Answer, MeshArrays};
use crate::call;
use crate::keywords::Keywords;

#[derive(FromPyObject)]
enum Project {
    Shape(String),
    Mesh(MeshArrays),
}

#[pyfunction]
pub fn refine(mesh: MeshArrays, keywords: Keywords) -> PyResult<Answer> {
    let (py, mut settings) = (keywords.py(), RefineSettings::default());
    settings.tolerance = keywords.length("tol")?;
    settings.measure = keywords.choice("measure")?;
    settings.steps = keywords.count("steps")?;
    settings.pattern = match (keywords.count("tessellate")?, keywords.switch("uniform")?) {
        (Some(points), _) => Pattern::Tessellate(points),
        (None, true) => Pattern::Uniform,
        (None, false) => Pattern::Adaptive,
    };
    settings.max_faces = keywords.count("max_faces")?.unwrap_or(settings.max_faces);
    settings.curve = keywords.choice("curve")?;
    settings.method = keywords.choice("method")?;
    settings.tuning = keywords.tuning()?;
    settings.check().map_err(call::exception)?;
    let mut finer = None;
    match keywords.get("project", "a shape or a mesh")? {
        Some(Project::Shape(text)) => {
            let shape = text.parse().map_err(|cause| PyValueError::new_err(format!("project: {cause}")))?;
            settings.project = Some(Target::shape(shape).map_err(call::exception)?);
        }
        Some(Project::Mesh(arrays)) => finer = Some(arrays),
        None => {}
    }
    let refined = call::on_model(mesh, keywords, |model| {
        if let Some(finer) = finer {
            settings.project = Some(Target::mesh(&finer.into_mesh()?));
        }
        model.refine(&settings)
    })?;
    Answer::new(py)
        .mesh(&refined.mesh)?
        .vectors("normals", refined.normals)?
        .scalars::<f64>("indicator", refined.indicator)?
        .report(&refined.report)
}
