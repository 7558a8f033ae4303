//! `surfcurv.curvature`.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use surfcurv::{CurvatureSettings, Quantity};

use crate::arrays::{Answer, MeshArrays};
use crate::call;
use crate::keywords::Keywords;

#[pyfunction]
pub fn curvature(mesh: MeshArrays, keywords: Keywords) -> PyResult<Answer> {
    let (py, mut settings) = (keywords.py(), CurvatureSettings::default());
    settings.method = keywords.choice("method")?;
    settings.tuning = keywords.tuning()?;
    settings.fields = fields(keywords.get("fields", "a list of names")?)?;
    settings.fields.extend(keywords.switch("uncertainty")?.then_some(Quantity::MeanError));
    settings.exclude_border = keywords.length("exclude_border")?;
    settings.by_component = keywords.switch("by_component")?;
    settings.check().map_err(call::exception)?;
    let estimate = call::on_model(mesh, keywords, |model| model.curvatures(&settings))?;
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
