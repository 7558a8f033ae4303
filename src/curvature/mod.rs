//! Curvatures at the nodes of a surface. A sphere with outward normals has positive ones.

mod best;
mod fem;
mod fitted;
mod laplace;
mod principal;
mod roughness;
#[cfg(test)]
mod tests;
mod uncertainty;

pub use laplace::{Areas, GAMMA_CURVATURE};
pub use principal::Principal;

use crate::Vec3;
use crate::fem::{Elements, Smoothing};
use crate::jet::Jet;
use crate::normals::{Effort, Smoothed};
use crate::solve::NotConverged;
use crate::surface::Surface;
use crate::timing::stage;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Method {
    /// Projected derivatives of the default normals.
    Fem(Smoothing),
    /// `Fem`, blended with jets where the data supports them.
    Best,
    /// The paper's stabilised mean curvature vector.
    Paper {
        gamma: f64,
        gamma_normals: f64,
    },
    Jet(Jet),
    /// A quadric through the node, fitted to its neighbours.
    Ssf,
    /// The cotangent formula and the angle defect.
    Dllb(Areas),
}

impl Default for Method {
    fn default() -> Self {
        Self::Fem(Smoothing::Auto)
    }
}

/// Results that cost extra, and are computed only if asked for.
#[derive(Debug, Clone, Copy, Default)]
pub struct Extras {
    pub directions: bool,
    /// Only `Fem` and `Best` estimate their error.
    pub uncertainty: bool,
}

/// One value for each node. What a method does not compute is `None`.
#[derive(Default)]
pub struct Curvatures {
    pub normals: Vec<Vec3>,
    pub mean: Vec<f64>,
    pub gauss: Option<Vec<f64>>,
    /// The direction of the greater principal curvature.
    pub directions: Option<Vec<Vec3>>,
    /// The mean curvature vector, where it is not simply `2 H n`.
    pub vectors: Option<Vec<Vec3>>,
    /// The likely size of the error of `mean`.
    pub mean_errors: Option<Vec<f64>>,
    /// On a staircase, the area of the smooth shape over that of the faces. Integrals are taken over the former.
    pub area_shares: Option<Vec<f64>>,
    pub effort: Effort,
}

pub fn estimate(surface: &Surface, method: Method, extras: Extras) -> Result<Curvatures, NotConverged> {
    let elements = || stage("assembly", || Elements::new(surface));
    match method {
        Method::Fem(smoothing) => {
            let elements = elements();
            fem::curvatures(&elements, Smoothed::new(&elements, smoothing)?, extras)
        }
        Method::Best => best::curvatures(&elements(), extras),
        Method::Paper { gamma, gamma_normals } => laplace::stabilised(&elements(), gamma, gamma_normals),
        Method::Jet(jet) => Ok(fitted::jets(surface, jet)),
        Method::Ssf => Ok(fitted::quadrics(surface)),
        Method::Dllb(areas) => Ok(laplace::lumped(surface, areas)),
    }
}

impl Curvatures {
    pub fn vector(&self, node: usize) -> Vec3 {
        self.vectors.as_ref().map_or_else(|| self.normals[node] * (2.0 * self.mean[node]), |vectors| vectors[node])
    }
}
