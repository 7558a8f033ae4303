//! `surfcurv.read` and `surfcurv.write`.

use std::path::PathBuf;

use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use surfcurv::{Annotated, Encoding, Film, Format, ImageSettings, Loaded};

use crate::arrays::{Answer, triples};
use crate::keywords::Keywords;
use crate::messages::refusal;
use crate::surface::MeshInput;
use crate::{call, image};

#[derive(FromPyObject)]
pub enum Source {
    /// The content of a file, and its name.
    Bytes(Vec<u8>, String),
    Path(PathBuf),
}

#[pyfunction]
pub fn read(source: Source, keywords: Keywords) -> PyResult<Answer> {
    let py = keywords.py();
    let settings: ImageSettings = keywords.settings()?;
    let Loaded { mesh, warnings, .. } = call::run(keywords, || match source {
        Source::Bytes(bytes, name) => Ok(Loaded::from_bytes(bytes, &name, &settings)?),
        Source::Path(path) => Ok(Loaded::read(path, &settings)?),
    })?;
    let answer = match mesh.normals() {
        Some(normals) => Answer::new(py).vectors("vertex_normals", normals)?,
        None if let Some(normals) = mesh.triangle_normals() => {
            Answer::new(py).vectors("corner_normals", normals.into_flattened())?
        }
        None => Answer::new(py),
    };
    image::add_mesh(answer, mesh, &warnings)
}

/// How many frames a file has, and the smoothing length that they are to share.
#[pyfunction]
pub fn film(path: PathBuf, keywords: Keywords) -> PyResult<Answer> {
    let py = keywords.py();
    let settings: ImageSettings = keywords.settings()?;
    let film = call::run(keywords, || Film::open(path, &settings))?;
    let length = film.frames().next().and_then(|frame| frame.smoothing_length);
    Answer::new(py).with("frames", film.frames().len())?.with("smoothing_length", length)
}

#[pyfunction]
pub fn write(path: PathBuf, mesh: MeshInput, keywords: Keywords) -> PyResult<Answer> {
    let py = keywords.py();
    let format = match keywords.get::<String>("format", "a name")? {
        Some(name) => Format::from_name(&name).ok_or_else(|| format!("'{name}' is no format")),
        None => Format::from_path(&path).ok_or_else(|| format!("{} names no format; give format", path.display())),
    };
    let format = format.map_err(|cause| refusal("format", &cause))?;
    let is_text = keywords.get("ascii", "True or False")?.unwrap_or(false);
    let encoding = if is_text { Encoding::Text } else { Encoding::Binary };
    let normals = keywords.take("normals")?.as_ref().map(triples).transpose()?;
    let arrays: Vec<(String, PyReadonlyArray2<f64>)> = keywords.get("values", "named arrays")?.unwrap_or_default();
    let copy =
        |(name, array): (String, PyReadonlyArray2<f64>)| Ok((name, array.shape()[1], array.as_slice()?.to_vec()));
    let values = arrays.into_iter().map(copy).collect::<PyResult<Vec<_>>>()?;
    let warnings = call::run(keywords, || {
        let mut annotated = Annotated::from(mesh.into_mesh()?);
        normals.map_or(Ok(()), |normals| annotated.set_normals(normals))?;
        values.into_iter().try_for_each(|(name, width, values)| annotated.add_vertex_values(&name, width, values))?;
        Ok(annotated.save(path, format, encoding)?)
    })?;
    Answer::new(py).warnings(&warnings)
}
