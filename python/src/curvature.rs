//! `surfcurv.curvature`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use surfcurv::{CurvatureDetails, CurvatureSettings, Estimate, Labels, Quantity};

use crate::arrays::{Answer, MeshArrays};
use crate::call;
use crate::keywords::Keywords;

#[pyfunction]
pub fn curvature(mesh: MeshArrays, keywords: Keywords) -> PyResult<Answer> {
    answer(keywords.py(), estimate(mesh, keywords)?)
}

#[derive(FromPyObject)]
enum Regions<'py> {
    /// They are on the faces if only those are as many.
    Numbers(PyReadonlyArray1<'py, i64>),
    File(PathBuf),
}

pub fn estimate(mesh: MeshArrays, keywords: Keywords) -> PyResult<Estimate<CurvatureDetails>> {
    let (mut settings, mut file) = (CurvatureSettings::default(), None);
    match keywords.get("labels", "an array of integers or a file's name")? {
        Some(Regions::Numbers(numbers)) => {
            let values = numbers.as_array().iter().copied().map(Some).collect();
            settings.labels = Some(Labels::on_vertices(values, BTreeMap::new()));
        }
        Some(Regions::File(path)) => file = Some(path),
        None => {}
    }
    settings.method = keywords.choice("method")?;
    settings.tuning = keywords.tuning()?;
    settings.fields = fields(keywords.get("fields", "a list of names")?)?;
    settings.fields.extend(keywords.switch("uncertainty")?.then_some(Quantity::MeanError));
    settings.at = keywords.choice("at")?;
    settings.exclude_border = keywords.length("exclude_border")?;
    settings.by_component = keywords.switch("by_component")?;
    settings.check().map_err(call::exception)?;
    call::on_model(mesh, keywords, |model| {
        let mesh = model.mesh();
        if let Some(labels) = &mut settings.labels {
            labels.are_on_faces =
                labels.values.len() == mesh.face_count() && mesh.face_count() != mesh.positions().len();
        } else {
            settings.labels = file.map(|path| Labels::read(path, mesh)).transpose()?;
        }
        model.curvatures(&settings)
    })
}

pub fn answer(py: Python<'_>, estimate: Estimate<CurvatureDetails>) -> PyResult<Answer<'_>> {
    Answer::new(py).fields(estimate.fields)?.report(&estimate.report)
}

fn fields(names: Option<Vec<String>>) -> PyResult<Vec<Quantity>> {
    let unknown = |name: &str| {
        let known: Vec<_> = Quantity::ALL.iter().map(|field| field.name()).collect();
        PyValueError::new_err(format!("'{name}' is no field; expected all, or some of {}", known.join(", ")))
    };
    match names {
        // The directions take a solve of their own.
        None => {
            Ok(Quantity::ALL.iter().copied().filter(|field| ![Quantity::D1, Quantity::D2].contains(field)).collect())
        }
        Some(names) if names == ["all"] => Ok(Quantity::ALL.to_vec()),
        Some(names) => names.iter().map(|name| Quantity::from_name(name).ok_or_else(|| unknown(name))).collect(),
    }
}
