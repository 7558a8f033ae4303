//! Unit normals at the nodes of a surface.

mod best;
mod fem;
mod means;
mod paper;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

pub use best::{Blend, JETS};
pub use fem::Smoothed;
pub use means::{Weighting, weighted_mean};
pub use paper::{GAMMA_NORMALS, project_face_normals};

use crate::Vec3;
use crate::fem::{Elements, Smoothing, curvature_vector_load};
use crate::geometry::unit;
use crate::jet::Jet;
use crate::solve::NotConverged;
use crate::surface::Surface;
use crate::timing::stage;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Method {
    /// The stabilised projection with defect correction.
    Fem(Smoothing),
    /// `Fem`, blended with jets where the data supports them.
    Best,
    /// The paper's stabilised projection. With `gamma` zero it is the plain L2 projection.
    Paper {
        gamma: f64,
    },
    Jet(Jet),
    Mean(Weighting),
    /// The direction of the discrete Laplace-Beltrami operator of the position.
    Dllb,
}

impl Default for Method {
    fn default() -> Self {
        Self::Fem(Smoothing::Auto)
    }
}

pub struct Normals {
    pub of: Vec<Vec3>,
    pub effort: Effort,
}

/// What a method chose and spent. The names are keys of the JSON report.
#[derive(Debug, Clone, Copy, Default, serde::Serialize)]
pub struct Effort {
    /// The mean smoothing length in mesh sizes, for the methods that have one.
    pub smoothing: Option<f64>,
    pub iterations: usize,
}

pub fn estimate(surface: &Surface, method: Method) -> Result<Normals, NotConverged> {
    let direct = |of| Normals { of, effort: Effort::default() };
    let elements = || stage("assembly", || Elements::new(surface));
    Ok(match method {
        Method::Fem(smoothing) => Smoothed::new(&elements(), smoothing)?.normals,
        Method::Best => best::normals(&elements())?,
        Method::Paper { gamma } => project_face_normals(&elements(), gamma)?,
        Method::Jet(jet) => direct(jet.fit(surface, &rough(surface), |osculant| osculant.normal)),
        Method::Mean(weighting) => direct(weighted_mean(surface, weighting)),
        Method::Dllb => direct(along_laplacian(surface)),
    })
}

/// Cheap normals for other methods to start from.
pub fn rough(surface: &Surface) -> Vec<Vec3> {
    weighted_mean(surface, Weighting::Angle)
}

/// Where the mean curvature vanishes the Laplacian has no direction, and the rough normal stands in.
fn along_laplacian(surface: &Surface) -> Vec<Vec3> {
    let direction = |(laplacian, rough, mass): (Vec3, Vec3, f64)| {
        if laplacian.norm_squared() > 1e-20 * mass { unit(laplacian) * laplacian.dot(&rough).signum() } else { rough }
    };
    (curvature_vector_load(surface), rough(surface), surface.masses()).into_par_iter().map(direction).collect()
}
