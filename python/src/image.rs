//! `surfcurv.surface`, and what `surfcurv.read` needs for an image.

use numpy::{Element, PyReadonlyArray3, PyUntypedArrayMethods};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use surfcurv::{ImageSettings, Mesh, Selection, Volume, Voxel};

use crate::arrays::{Answer, Held};
use crate::call::{self, exception};
use crate::keywords::Keywords;

#[pyfunction]
pub fn surface<'py>(image: &Bound<'py, PyAny>, keywords: Keywords<'py>) -> PyResult<Answer<'py>> {
    let (py, settings) = (keywords.py(), settings(&keywords)?);
    let kinds = [
        volume::<u8>,
        volume::<i8>,
        volume::<u16>,
        volume::<i16>,
        volume::<u32>,
        volume::<i32>,
        volume::<u64>,
        volume::<i64>,
        volume::<f32>,
        volume::<f64>,
    ];
    let found = kinds.iter().find_map(|kind| kind(image));
    let mut volume = found.ok_or_else(|| PyTypeError::new_err("expected a 3D array in Fortran's order"))??;
    if let Some(rows) = keywords.get("affine", "a matrix of 4 x 4")? {
        volume = volume.with_affine(rows).map_err(exception)?;
    }
    let mesh = call::run(keywords, || volume.surface(&settings))?;
    let warnings = mesh.image().map(|image| image.warnings.clone());
    answer(py, mesh)?.with("warnings", warnings)
}

fn volume<T: Element + Voxel>(image: &Bound<PyAny>) -> Option<PyResult<Volume>> {
    let array: PyReadonlyArray3<T> =
        image.extract().ok().filter(|array: &PyReadonlyArray3<T>| array.is_fortran_contiguous())?;
    Some(Volume::new(array.shape().try_into().ok()?, array.as_slice().ok()?).map_err(exception))
}

pub fn settings(keywords: &Keywords) -> PyResult<ImageSettings> {
    let mut settings = ImageSettings::default();
    settings.selection = match (keywords.get::<Vec<String>>("label", "numbers or names")?, keywords.number("level")?) {
        (None, None) => Selection::Auto,
        (None, Some(level)) => Selection::Level(level),
        (Some(labels), None) if labels == ["all"] => Selection::AllLabels,
        (Some(labels), None) => Selection::Labels(labels),
        (Some(_), Some(_)) => return Err(PyValueError::new_err("label and level exclude each other")),
    };
    settings.spacing = keywords.get("spacing", "one length or three")?;
    settings.stack.frame = keywords.count("frame")?;
    settings.stack.channel = keywords.count("channel")?;
    settings.check().map(|()| settings).map_err(exception)
}

/// The arrays of any mesh, and for the surface of an image its labels, its description and the mesh itself.
pub fn answer(py: Python<'_>, mesh: Mesh) -> PyResult<Answer<'_>> {
    let answer = Answer::new(py).mesh(&mesh)?;
    let Some(image) = mesh.image() else { return Ok(answer) };
    let labels = mesh.labels("label").ok();
    answer
        .json("image", image)?
        .with("names", labels.as_ref().map(|labels| labels.names.clone()).unwrap_or_default())?
        .scalars::<i64>("labels", labels.map(|labels| labels.values.into_iter().flatten().collect()))?
        .with("_held", Held(mesh))
}
