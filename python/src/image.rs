//! `surfcurv.surface`, and what `surfcurv.read` needs for an image.

use numpy::{Element, PyReadonlyArray3, PyUntypedArrayMethods};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use surfcurv::{ImageSettings, Mesh, Volume, Voxel, Warning};

use crate::arrays::Answer;
use crate::call;
use crate::keywords::Keywords;
use crate::messages::exception;
use crate::surface::Held;

#[pyfunction]
pub fn surface<'py>(image: &Bound<'py, PyAny>, keywords: Keywords<'py>) -> PyResult<Answer<'py>> {
    let py = keywords.py();
    let settings: ImageSettings = keywords.settings()?;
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
    add_mesh(Answer::new(py), mesh, &[])
}

fn volume<T: Element + Voxel>(image: &Bound<PyAny>) -> Option<PyResult<Volume>> {
    let array: PyReadonlyArray3<T> =
        image.extract().ok().filter(|array: &PyReadonlyArray3<T>| array.is_fortran_contiguous())?;
    Some(Volume::new(array.shape().try_into().ok()?, array.as_slice().ok()?).map_err(exception))
}

/// The arrays of any mesh, and for the surface of an image its labels, its description and the mesh itself.
pub fn add_mesh<'py>(answer: Answer<'py>, mesh: Mesh, warnings: &[Warning]) -> PyResult<Answer<'py>> {
    let mut answer = answer.mesh(&mesh)?.warnings(&[warnings, mesh.image_warnings()].concat())?;
    let Some(image) = mesh.image() else { return Ok(answer) };
    let labels = mesh.labels("label").unwrap_or_default();
    if !labels.values.is_empty() {
        answer = answer.scalars("labels", labels.values.into_iter().flatten().collect())?;
    }
    if let Some(thickness) = mesh.thickness() {
        answer = answer.scalars("thickness", thickness)?;
    }
    if let Some(neighbours) = mesh.neighbours() {
        answer = answer.scalars("neighbours", neighbours)?;
    }
    answer
        .json("image", image)?
        .json("junctions", &mesh.junctions())?
        .with("names", labels.names)?
        .with("_held", Held(mesh))
}
