//! The library's interface: the commands' default methods, on plain arrays.

use std::path::Path;

use crate::io::{self, Format, ReadError, WriteError};
use crate::job::{self, Column, CurvatureJob, Failure, Model, NormalsJob, Regions};
use crate::mesh::{Mesh, Results};
use crate::refine::Settings;
use crate::surface::Cleaning;

/// Why a mesh could not be worked on: no face has area, its size is extreme, or a system did not converge.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(Failure);

/// The surface at a vertex. A sphere of radius `R` has `mean = k1 = k2 = 1/R`.
///
/// A vertex on a crease has the mean of its sides, and one that no face uses has NaN throughout.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Curvature {
    /// The unit normal, outward where the mesh is closed.
    pub normal: [f64; 3],
    /// The mean curvature `H`.
    pub mean: f64,
    /// The Gauss curvature `K`.
    pub gauss: f64,
    /// The greater principal curvature.
    pub k1: f64,
    /// The lesser principal curvature.
    pub k2: f64,
    /// The unit direction of `k1`.
    pub d1: [f64; 3],
    /// The unit direction of `k2`. `(d1, d2, normal)` is right-handed.
    pub d2: [f64; 3],
}

/// A refined mesh.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Refined {
    /// The input's vertices come first, unmoved.
    pub mesh: Mesh,
    /// One for each vertex.
    pub normals: Vec<[f64; 3]>,
    /// The mean squared angle between face and vertex normals.
    pub mean_square: f64,
    /// Whether that is within the tolerance.
    pub reached: bool,
}

/// A unit normal for each vertex, as from `surfcurv normals`. A vertex that no face uses has NaN.
///
/// # Errors
/// See [`Error`].
pub fn normals(mesh: &Mesh) -> Result<Vec<[f64; 3]>, Error> {
    let outcome = NormalsJob { method: Default::default(), columns: &[Column::Normal] }
        .run(model(mesh)?, |_, _| ())
        .map_err(Error)?;
    Ok(outcome.results.normals.unwrap_or_default())
}

/// The curvatures at each vertex, as from `surfcurv curvature`.
///
/// # Errors
/// See [`Error`].
pub fn curvatures(mesh: &Mesh) -> Result<Vec<Curvature>, Error> {
    use Column::{D1, D2, Gauss, K1, K2, Mean, Normal};
    const COLUMNS: [Column; 7] = [Normal, Mean, Gauss, K1, K2, D1, D2];
    let job =
        CurvatureJob { method: Default::default(), columns: &COLUMNS, regions: Regions::default(), directions: true };
    let Results { normals, vertex_fields, .. } = job.run(model(mesh)?, |_, _| ()).map_err(Error)?.results;
    let [mean, gauss, k1, k2, d1, d2] = std::array::from_fn(|field| &vertex_fields[field].values);
    let at = |(row, normal)| {
        let [mean, gauss, k1, k2] = [mean, gauss, k1, k2].map(|values| values.get(row));
        let [d1, d2] = [d1, d2].map(|values| [0, 1, 2].map(|axis| values.get(3 * row + axis)));
        Curvature { normal, mean, gauss, k1, k2, d1, d2 }
    };
    Ok(normals.into_iter().flatten().enumerate().map(at).collect())
}

/// Refines until the mean squared angle between face and vertex normals is at most `tolerance`, as
/// `surfcurv refine --tol` does, or until there are `max_faces`.
///
/// # Errors
/// See [`Error`]. A missed tolerance is no error: see [`Refined::reached`].
pub fn refine(mesh: &Mesh, tolerance: f64, max_faces: usize) -> Result<Refined, Error> {
    let max_faces = max_faces.min(crate::surface::Side::MAX_FACES);
    let settings = Settings { tolerance: Some(tolerance.max(0.0)), max_faces, ..Settings::default() };
    let job::Outcome { mesh, results, details } = job::refine(model(mesh)?, &settings, |_| ()).map_err(Error)?;
    let mean_square = details.steps.last().map_or(f64::NAN, |step| step.mean_square);
    Ok(Refined { mesh, normals: results.normals.unwrap_or_default(), mean_square, reached: details.reached })
}

fn model(mesh: &Mesh) -> Result<Model, Error> {
    Model::new(mesh.clone(), Cleaning::default()).map_err(|cause| Error(cause.into()))
}

impl Mesh {
    /// Reads a file in any format that the command line does, gzipped or not.
    ///
    /// # Errors
    /// If the file cannot be read, or holds no valid surface.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        io::load(path.as_ref()).map(|loaded| loaded.mesh)
    }

    /// Writes the mesh, whole or not at all. Returns warnings on what the format could not hold.
    ///
    /// # Errors
    /// If the file cannot be written, or the format is one that is only read.
    pub fn write(&self, path: impl AsRef<Path>, format: Format) -> Result<Vec<String>, WriteError> {
        io::save(path.as_ref(), self, &Results::default(), format, false)
    }
}
