//! The commands' default methods as single calls, for callers who need neither settings nor a report.

use super::curvature::CurvatureSettings;
use super::error::Error;
use super::fields::Fields;
use super::model::{Cleaning, Model};
use super::normals::NormalsSettings;
use super::quantity::Quantity;
use super::refine::{RefineSettings, Refined};
use crate::mesh::Mesh;
use crate::surface::Side;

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

/// A unit normal for each vertex, as from [`Model::normals`]. A vertex that no face uses has NaN.
///
/// ```
/// let mesh = surfcurv::Mesh::read("data/torus.obj")?;
/// assert_eq!(surfcurv::normals(&mesh)?.len(), mesh.positions().len());
/// # Ok::<(), surfcurv::Error>(())
/// ```
///
/// # Errors
/// If no face has area, the mesh's size is extreme, or a linear system does not converge.
pub fn normals(mesh: &Mesh) -> Result<Vec<[f64; 3]>, Error> {
    let settings = NormalsSettings { fields: vec![Quantity::Normal], ..Default::default() };
    Ok(model(mesh)?.normals(&settings)?.fields.normals.unwrap_or_default())
}

/// The curvatures at each vertex, as from [`Model::curvatures`].
///
/// ```
/// let curvatures = surfcurv::curvatures(&surfcurv::Mesh::read("data/torus.obj")?)?;
/// assert!(curvatures.iter().all(|at| (at.k1 - 2.0).abs() < 0.1));
/// # Ok::<(), surfcurv::Error>(())
/// ```
///
/// # Errors
/// As for [`normals`].
pub fn curvatures(mesh: &Mesh) -> Result<Vec<Curvature>, Error> {
    use Quantity::{D1, D2, Gauss, K1, K2, Mean, Normal};
    let settings = CurvatureSettings { fields: vec![Normal, Mean, Gauss, K1, K2, D1, D2], ..Default::default() };
    let fields = model(mesh)?.curvatures(&settings)?.fields;
    let Fields { normals, mean_curvature, gauss_curvature, k1, k2, d1, d2, .. } = fields;
    let [mean, gauss, k1, k2] = [mean_curvature, gauss_curvature, k1, k2].map(Option::unwrap_or_default);
    let [normals, d1, d2] = [normals, d1, d2].map(Option::unwrap_or_default);
    let at = |i| Curvature {
        normal: normals[i],
        mean: mean[i],
        gauss: gauss[i],
        k1: k1[i],
        k2: k2[i],
        d1: d1[i],
        d2: d2[i],
    };
    Ok((0..normals.len()).map(at).collect())
}

/// Refines as [`Model::refine`] does, until the mean squared angle between face and vertex normals is at most
/// `tolerance`, or until there are `max_faces`.
///
/// ```
/// let mesh = surfcurv::Mesh::read("data/coarse_torus.ply")?;
/// assert!(surfcurv::refine(&mesh, 1e-2, 100_000)?.reached);
/// assert!(surfcurv::refine(&mesh, f64::NAN, 100_000).is_err());
/// # Ok::<(), surfcurv::Error>(())
/// ```
///
/// # Errors
/// As for [`normals`], or if the tolerance is NaN. A missed tolerance is no error: see [`Refined::reached`].
pub fn refine(mesh: &Mesh, tolerance: f64, max_faces: usize) -> Result<Refined, Error> {
    let tolerance = Some(tolerance.clamp(0.0, f64::INFINITY).into());
    model(mesh)?.refine(&RefineSettings { tolerance, max_faces: max_faces.min(Side::MAX_FACES), ..Default::default() })
}

fn model(mesh: &Mesh) -> Result<Model, Error> {
    Model::new(mesh.clone(), &Cleaning::default())
}
