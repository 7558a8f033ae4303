//! Test surfaces, with their exact normals and curvatures.

use crate::api::Annotated;
use crate::api::options::{Settings, option, settings};
use crate::error::{Error, ErrorKind, require};
use crate::measure::{Fields, Site};
use crate::mesh::Mesh;
use crate::message::message;
use crate::shapes::{self, Meshing, Sample, Shape};

/// A thinner shape needs millions of vertices before any mesh resembles it.
const MOST_SLENDERNESS: f64 = 1000.0;

settings! {
    /// How [`generate`] is to mesh a shape.
    pub struct GenerateSettings {
        /// How many vertices: exactly for unstructured meshes, otherwise roughly.
        pub vertices: usize = 2000 => option("vertices").shown_as("N").between(20, 50_000_000),
        /// How the surface is cut into triangles.
        pub meshing: Meshing = Meshing::default() => option("meshing"),
        /// Move each vertex along its normal at random, with this standard deviation in mean edge lengths.
        pub noise: f64 = 0.0 => option("noise").shown_as("SIGMA").between(0, 100),
        /// The same seed gives the same mesh.
        pub seed: u64 = 0 => option("seed").shown_as("N"),
    }
}

impl Settings for GenerateSettings {}

impl GenerateSettings {
    /// Checks the settings and the shape, as [`generate`] does first.
    ///
    /// # Errors
    /// If either is out of range.
    pub fn check(&self, shape: Shape) -> Result<(), Error> {
        shape.check().map_err(|cause| Error::new(ErrorKind::InvalidSetting, message!("{cause}")))?;
        require!(
            shape.slenderness() <= MOST_SLENDERNESS,
            "the shape is over {MOST_SLENDERNESS} times as wide as it is thick"
        );
        Settings::check(self)
    }
}

/// A mesh of a known shape.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Generated {
    /// Manifold, and wound outward.
    pub mesh: Mesh,
    /// The normal, mean curvature and Gauss curvature of the shape's nearest point to each vertex.
    pub exact: Fields,
}

impl From<Generated> for Annotated {
    fn from(Generated { mesh, exact }: Generated) -> Self {
        Self { results: exact.into_results(Site::Vertices), ..mesh.into() }
    }
}

/// Meshes a shape, as `surfcurv generate` does.
///
/// ```
/// let ball = surfcurv::generate(surfcurv::Shape::Sphere { radius: 2.0 }, &Default::default())?;
/// assert_eq!(ball.mesh.positions().len(), 2000);
/// assert!(ball.exact.mean_curvature.unwrap().iter().all(|mean| (mean - 0.5).abs() < 1e-12));
/// # Ok::<(), surfcurv::Error>(())
/// ```
///
/// # Errors
/// If a setting or one of the shape's sizes is out of range.
pub fn generate(shape: Shape, settings: &GenerateSettings) -> Result<Generated, Error> {
    settings.check(shape)?;
    let &GenerateSettings { vertices, meshing, noise, seed } = settings;
    let Sample { positions, triangles, exact } = shapes::generate(shape, meshing, vertices, noise, seed);
    let exact = Fields {
        normals: Some(exact.iter().map(|exact| exact.normal.into()).collect()),
        mean_curvature: Some(exact.iter().map(|exact| exact.mean).collect()),
        gauss_curvature: Some(exact.iter().map(|exact| exact.gauss).collect()),
        ..Fields::default()
    };
    Ok(Generated { mesh: Mesh::new(bytemuck::cast_vec(positions), triangles)?, exact })
}
