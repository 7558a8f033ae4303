//! The items of earlier releases, as shims over [`Model::run`]. They keep working.

use std::path::Path;
use std::sync::Arc;

use super::commands::angles;
use super::{
    Annotated, Cleaning, CurvatureDetails, CurvatureSettings, Encoding, ImageSettings, Model, NormalsDetails,
    NormalsSettings, Outcome, RefineDetails, RefineSettings, RemeshDetails, RemeshSettings, Report, Settings,
    SmoothDetails, SmoothSettings,
};
use crate::error::Error;
use crate::io::{Format, Loaded, ReadError, WriteError};
use crate::measure::{Fields, Quantity, Site};
use crate::mesh::{Mesh, SideNormals};
use crate::surface::HalfEdge;
use crate::warning::in_words;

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

/// A unit normal for each vertex, by the default method. A vertex that no face uses has NaN.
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

/// The curvatures at each vertex, by the default method.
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

/// Refines by the default method, until the mean squared angle between face and vertex normals is at most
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
    model(mesh)?.refine(&RefineSettings {
        tolerance,
        max_faces: max_faces.min(HalfEdge::MAX_FACES),
        ..Default::default()
    })
}

fn model(mesh: &Mesh) -> Result<Model, Error> {
    Model::new(mesh.clone(), &Cleaning::default())
}

/// The result of [`Model::normals`] or [`Model::curvatures`]: an [`Outcome`] that owns its mesh.
#[derive(Debug, Clone)]
pub struct Estimate<D> {
    /// See [`Outcome::mesh`].
    pub mesh: Mesh,
    /// What the fields have a row for.
    pub at: Site,
    /// The values there.
    pub fields: Fields,
    /// See [`Outcome::report`].
    pub report: Report<D>,
    side_normals: Option<SideNormals>,
}

impl<D> From<Outcome<D>> for Estimate<D> {
    fn from(Outcome { mesh, at, fields, report, side_normals, .. }: Outcome<D>) -> Self {
        Self { mesh: Arc::unwrap_or_clone(mesh), at, fields, report, side_normals }
    }
}

impl<D> From<Estimate<D>> for Annotated {
    fn from(Estimate { mesh, at, fields, report, side_normals }: Estimate<D>) -> Self {
        annotated(mesh, at, fields, report, side_normals)
    }
}

fn annotated<D>(
    mesh: Mesh,
    at: Site,
    fields: Fields,
    report: Report<D>,
    side_normals: Option<SideNormals>,
) -> Annotated {
    Outcome { mesh: Arc::new(mesh), at, fields, report, side_normals, views: Vec::new() }.into()
}

/// The result of [`Model::refine`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Refined {
    /// See [`Outcome::mesh`].
    pub mesh: Mesh,
    /// One for each vertex.
    pub normals: Vec<[f64; 3]>,
    /// See [`Fields::indicator`].
    pub indicator: Vec<f64>,
    /// The mean squared angle between face and vertex normals.
    pub mean_square: f64,
    /// False only if there was a tolerance and it was missed.
    pub reached: bool,
    /// See [`Outcome::report`].
    pub report: Report<RefineDetails>,
    side_normals: Option<SideNormals>,
}

impl From<Outcome<RefineDetails>> for Refined {
    fn from(Outcome { mesh, fields, report, side_normals, .. }: Outcome<RefineDetails>) -> Self {
        Self {
            mesh: Arc::unwrap_or_clone(mesh),
            normals: fields.normals.unwrap_or_default(),
            indicator: fields.indicator.unwrap_or_default(),
            mean_square: report.details.steps.last().map_or(0.0, |step| step.mean_square),
            reached: report.details.reached,
            report,
            side_normals,
        }
    }
}

impl From<Refined> for Annotated {
    fn from(result: Refined) -> Self {
        let fields = Fields { normals: Some(result.normals), indicator: Some(result.indicator), ..Fields::default() };
        annotated(result.mesh, Site::Vertices, fields, result.report, result.side_normals)
    }
}

impl Refined {
    /// See [`Outcome::angles`].
    pub fn angles(&self) -> Vec<f64> {
        angles(&self.mesh, &self.indicator)
    }
}

/// The result of [`Model::remesh`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Remeshed {
    /// See [`Outcome::mesh`].
    pub mesh: Mesh,
    /// One for each vertex.
    pub normals: Vec<[f64; 3]>,
    /// See [`Outcome::report`].
    pub report: Report<RemeshDetails>,
    side_normals: Option<SideNormals>,
}

impl From<Outcome<RemeshDetails>> for Remeshed {
    fn from(Outcome { mesh, fields, report, side_normals, .. }: Outcome<RemeshDetails>) -> Self {
        Self { mesh: Arc::unwrap_or_clone(mesh), normals: fields.normals.unwrap_or_default(), report, side_normals }
    }
}

impl From<Remeshed> for Annotated {
    fn from(result: Remeshed) -> Self {
        let fields = Fields { normals: Some(result.normals), ..Fields::default() };
        annotated(result.mesh, Site::Vertices, fields, result.report, result.side_normals)
    }
}

/// The result of [`Model::smooth`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Smoothed {
    /// See [`Outcome::mesh`].
    pub mesh: Mesh,
    /// One for each vertex.
    pub normals: Vec<[f64; 3]>,
    /// How far each vertex moved.
    pub displacement: Vec<f64>,
    /// See [`Outcome::report`].
    pub report: Report<SmoothDetails>,
    side_normals: Option<SideNormals>,
}

impl From<Outcome<SmoothDetails>> for Smoothed {
    fn from(Outcome { mesh, fields, report, side_normals, .. }: Outcome<SmoothDetails>) -> Self {
        Self {
            mesh: Arc::unwrap_or_clone(mesh),
            normals: fields.normals.unwrap_or_default(),
            displacement: fields.displacement.unwrap_or_default(),
            report,
            side_normals,
        }
    }
}

impl From<Smoothed> for Annotated {
    fn from(result: Smoothed) -> Self {
        let fields =
            Fields { normals: Some(result.normals), displacement: Some(result.displacement), ..Fields::default() };
        annotated(result.mesh, Site::Vertices, fields, result.report, result.side_normals)
    }
}

macro_rules! calls {
    ($($call:ident($settings:ty) -> $result:ty;)+) => {
        impl Model {$(
            /// [`Model::run`], for a model that is needed no more.
            ///
            /// # Errors
            /// Those of [`Model::run`].
            pub fn $call(self, settings: &$settings) -> Result<$result, Error> {
                let outcome = self.run(settings)?;
                // The mesh is then no longer shared, and need not be copied.
                drop(self);
                Ok(outcome.into())
            }
        )+}
    };
}
calls! {
    normals(NormalsSettings) -> Estimate<NormalsDetails>;
    curvatures(CurvatureSettings) -> Estimate<CurvatureDetails>;
    refine(RefineSettings) -> Refined;
    remesh(RemeshSettings) -> Remeshed;
    smooth(SmoothSettings) -> Smoothed;
}

macro_rules! checks {
    ($($settings:ty),+) => {$(
        impl $settings {
            /// [`Settings::check`], without importing that trait.
            ///
            /// # Errors
            /// If a setting is out of range, or does not go with another.
            pub fn check(&self) -> Result<(), Error> {
                Settings::check(self)
            }
        }
    )+};
}
checks!(Cleaning, CurvatureSettings, ImageSettings, NormalsSettings, RefineSettings, RemeshSettings, SmoothSettings);

impl Mesh {
    /// Like [`Mesh::read`], with warnings in words on what was skipped or guessed.
    ///
    /// # Errors
    /// Those of [`Loaded::read`].
    pub fn read_with_warnings(path: impl AsRef<Path>) -> Result<(Self, Vec<String>), ReadError> {
        Self::read_with(path, &ImageSettings::default())
    }

    /// Like [`Mesh::read_with_warnings`], with settings that apply if the file is an image.
    ///
    /// # Errors
    /// Those of [`Loaded::read`].
    pub fn read_with(path: impl AsRef<Path>, image: &ImageSettings) -> Result<(Self, Vec<String>), ReadError> {
        let Loaded { mesh, warnings, .. } = Loaded::read(path, image)?;
        let warnings = [in_words(&warnings), in_words(mesh.image_warnings())].concat();
        Ok((mesh, warnings))
    }
}

impl Annotated {
    /// [`Annotated::save`], with its warnings in words.
    ///
    /// # Errors
    /// Those of [`Annotated::save`].
    pub fn write(&self, path: impl AsRef<Path>, format: Format, encoding: Encoding) -> Result<Vec<String>, WriteError> {
        self.save(path, format, encoding).map(|warnings| in_words(&warnings))
    }
}
