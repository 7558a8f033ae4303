//! `surfcurv.read` and `surfcurv.write`.

use std::path::PathBuf;

use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use surfcurv::{Annotated, Encoding, Format, Mesh};

use crate::arrays::{Answer, MeshArrays, triples};
use crate::keywords::Keywords;
use crate::{call, image};

#[pyfunction]
pub fn read(path: PathBuf, keywords: Keywords) -> PyResult<Answer> {
    let (py, settings) = (keywords.py(), image::settings(&keywords)?);
    let (mesh, warnings) = call::run(keywords, || Ok(Mesh::read_with(path, &settings)?))?;
    image::answer(py, mesh)?.with("warnings", warnings)
}

#[pyfunction]
pub fn write(path: PathBuf, mesh: MeshArrays, keywords: Keywords) -> PyResult<Answer> {
    let py = keywords.py();
    let format = match keywords.get::<String>("format", "a name")? {
        Some(name) => Format::from_name(&name).ok_or_else(|| format!("'{name}' is no format")),
        None => Format::from_path(&path).ok_or_else(|| format!("{} names no format; give format", path.display())),
    };
    let format = format.map_err(PyValueError::new_err)?;
    let encoding = if keywords.switch("ascii")? { Encoding::Text } else { Encoding::Binary };
    let normals = keywords.take("normals")?.as_ref().map(triples).transpose()?;
    let arrays: Vec<(String, PyReadonlyArray2<f64>)> = keywords.get("values", "named arrays")?.unwrap_or_default();
    let copy =
        |(name, array): (String, PyReadonlyArray2<f64>)| Ok((name, array.shape()[1], array.as_slice()?.to_vec()));
    let values = arrays.into_iter().map(copy).collect::<PyResult<Vec<_>>>()?;
    let warnings = call::run(keywords, || {
        let mut annotated = Annotated::from(mesh.into_mesh()?);
        normals.map_or(Ok(()), |normals| annotated.set_normals(normals))?;
        values.into_iter().try_for_each(|(name, width, values)| annotated.add_vertex_values(&name, width, values))?;
        Ok(annotated.write(path, format, encoding)?)
    })?;
    Answer::new(py).with("warnings", warnings)
}
