//! The calls on a mesh. A command whose options are all declared in the library needs one line in each list here.

use std::collections::BTreeMap;
use std::path::PathBuf;

use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use surfcurv::{
    Cleaning, Command, CurvatureDetails, CurvatureSettings, Declared, GenerateSettings, ImageSettings, Labels,
    Neighbour, NormalsSettings, Outcome, PatchesSettings, Quantity, RefineSettings, RemeshSettings, SmoothSettings,
    Target,
};

use crate::arrays::Answer;
use crate::call;
use crate::keywords::Keywords;
use crate::messages::{exception, refusal};
use crate::surface::MeshInput;

#[pyfunction]
pub fn run<'py>(command: &str, mesh: MeshInput, keywords: Keywords<'py>) -> PyResult<Answer<'py>> {
    let py = keywords.py();
    match command {
        "curvature" => values(py, curvature(mesh, keywords)?),
        "info" => Answer::new(py).report(&call::on_model(mesh, keywords, |model| Ok(model.info()))?),
        "normals" => values(py, declared::<NormalsSettings>(mesh, keywords)?),
        "operators" => operators(mesh, keywords),
        "patches" => values(py, declared::<PatchesSettings>(mesh, keywords)?),
        "refine" => refine(mesh, keywords),
        "remesh" => new_mesh(py, declared::<RemeshSettings>(mesh, keywords)?),
        "smooth" => new_mesh(py, declared::<SmoothSettings>(mesh, keywords)?),
        _ => Err(PyValueError::new_err(format!("there is no command {command}"))),
    }
}

/// The name, the help and the choices of each option of some settings, for docstrings.
#[pyfunction]
pub fn options(settings: &str) -> PyResult<Vec<Described>> {
    Ok(match settings {
        "cleaning" => described::<Cleaning>(),
        "curvature" => described::<CurvatureSettings>(),
        "generate" => described::<GenerateSettings>(),
        "image" => described::<ImageSettings>(),
        "normals" => described::<NormalsSettings>(),
        "refine" => described::<RefineSettings>(),
        "remesh" => described::<RemeshSettings>(),
        "smooth" => described::<SmoothSettings>(),
        _ => return Err(PyValueError::new_err(format!("there are no settings for {settings}"))),
    })
}

type Described = (&'static str, String, Vec<(&'static str, &'static str)>);

fn described<S: Declared>() -> Vec<Described> {
    S::options().into_iter().map(|option| (option.name, option.help, option.choices)).collect()
}

fn declared<C: Command + Sync>(mesh: MeshInput, keywords: Keywords) -> PyResult<Outcome<C::Details>> {
    let settings: C = keywords.settings()?;
    call::on_model(mesh, keywords, |model| model.run(&settings))
}

/// For a command that leaves the mesh as it is.
pub fn values<D: serde::Serialize>(py: Python<'_>, outcome: Outcome<D>) -> PyResult<Answer<'_>> {
    Answer::new(py).fields(outcome.fields)?.report(&outcome.report)
}

fn new_mesh<D: serde::Serialize>(py: Python<'_>, outcome: Outcome<D>) -> PyResult<Answer<'_>> {
    Answer::new(py).mesh(&outcome.mesh)?.fields(outcome.fields)?.report(&outcome.report)
}

#[derive(FromPyObject)]
enum Regions<'py> {
    /// With their names. They are on the faces if only those are as many.
    Numbers(PyReadonlyArray1<'py, i64>, BTreeMap<i64, String>),
    File(PathBuf),
}

pub fn curvature(mesh: MeshInput, keywords: Keywords) -> PyResult<Outcome<CurvatureDetails>> {
    let mut settings: CurvatureSettings = keywords.settings()?;
    settings.fields = match keywords.get::<Vec<String>>("fields", "a list of names")? {
        // The directions take a solve of their own.
        None => Quantity::ALL.iter().copied().filter(|field| ![Quantity::D1, Quantity::D2].contains(field)).collect(),
        Some(names) if names == ["all"] => Quantity::ALL.to_vec(),
        Some(names) => Quantity::from_names(names.iter().map(String::as_str)).map_err(exception)?,
    };
    let mut file = None;
    match keywords.get("labels", "an array of integers or a file's name")? {
        Some(Regions::Numbers(numbers, names)) => {
            settings.labels = Some(Labels::on_vertices(numbers.as_array().iter().copied().map(Some).collect(), names));
        }
        Some(Regions::File(path)) => file = Some(path),
        None => {}
    }
    let neighbour = keywords.get("distance_to", "a label or a mesh")?;
    call::on_model(mesh, keywords, |model| {
        let mesh = model.mesh();
        settings.distance_to = match neighbour {
            Some(NamedOrMesh::Named(label)) => Some(Neighbour::Label(label)),
            Some(NamedOrMesh::Mesh(other)) => Some(Neighbour::Mesh(other.into_mesh()?.into())),
            None => None,
        };
        if let Some(labels) = &mut settings.labels {
            labels.are_on_faces =
                labels.values.len() == mesh.face_count() && mesh.face_count() != mesh.positions().len();
        } else {
            settings.labels = file.map(|path| Labels::read(path, mesh)).transpose()?;
        }
        let mut outcome = model.run(&settings)?;
        // The caller has them already.
        (outcome.fields.labels, outcome.fields.neighbours) = (None, None);
        Ok(outcome)
    })
}

#[derive(FromPyObject)]
enum NamedOrMesh {
    Named(String),
    Mesh(MeshInput),
}

fn refine(mesh: MeshInput, keywords: Keywords) -> PyResult<Answer> {
    let py = keywords.py();
    let mut settings: RefineSettings = keywords.settings()?;
    let mut finer = None;
    match keywords.get("project", "a shape or a mesh")? {
        Some(NamedOrMesh::Named(text)) => {
            let shape = text.parse().map_err(|cause| refusal("project", &format!("project: {cause}")))?;
            settings.project = Some(Target::shape(shape).map_err(exception)?);
        }
        Some(NamedOrMesh::Mesh(input)) => finer = Some(input),
        None => {}
    }
    let refined = call::on_model(mesh, keywords, |model| {
        if let Some(finer) = finer {
            settings.project = Some(Target::mesh(&finer.into_mesh()?));
        }
        model.run(&settings)
    })?;
    new_mesh(py, refined)
}

/// Each matrix is SciPy's `(data, indices, indptr)`.
fn operators(mesh: MeshInput, keywords: Keywords) -> PyResult<Answer> {
    let py = keywords.py();
    let operators = call::on_model(mesh, keywords, |model| Ok(model.operators()))?;
    let mut answer = Answer::new(py).report(&operators.report)?;
    for (name, matrix) in [("mass", operators.mass), ("stiffness", operators.stiffness), ("jump", operators.jump)] {
        let (starts, columns, values) = matrix.into_raw_storage();
        answer = answer.with(name, (values.into_pyarray(py), columns.into_pyarray(py), starts.into_pyarray(py)))?;
    }
    Ok(answer)
}

#[pyfunction]
pub fn generate<'py>(shape: &str, keywords: Keywords<'py>) -> PyResult<Answer<'py>> {
    let (py, settings) = (keywords.py(), keywords.settings()?);
    let shape = shape.parse().map_err(|cause: String| refusal("shape", &cause))?;
    let generated = call::run(keywords, || surfcurv::generate(shape, &settings))?;
    Answer::new(py).mesh(&generated.mesh)?.fields(generated.exact)
}
