//! The choice among the estimators.

use super::classic::{self, Areas, Weighting, rough_normals};
use super::fields::{Curvatures, Effort, Extras, Normals};
use super::jet::{Jet, Osculant};
use super::plan::Smoothing;
use super::projected::{self, elements};
use super::{combined, interpolating};
use crate::solve::NotConverged;
use crate::surface::Surface;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum NormalsMethod {
    /// The stabilised projection with defect correction. Unless the smoothing is set, jets take over on exact vertices.
    Fem(Smoothing),
    /// The projection at this many mesh sizes, tempered for drawing curves through the vertices.
    Interpolating(f64),
    /// The paper's stabilised projection. With `gamma` zero it is the plain L2 projection.
    Paper {
        gamma: f64,
    },
    Jet(Jet),
    Mean(Weighting),
    /// The direction of the discrete Laplace-Beltrami operator of the position.
    Dllb,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum CurvatureMethod {
    /// Projected derivatives of the projected normals. Unless the smoothing is set, jets take over on exact vertices.
    Fem(Smoothing),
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

impl Default for NormalsMethod {
    fn default() -> Self {
        Self::Fem(Smoothing::Auto)
    }
}

impl Default for CurvatureMethod {
    fn default() -> Self {
        Self::Fem(Smoothing::Auto)
    }
}

impl NormalsMethod {
    pub fn estimate(self, surface: &Surface) -> Result<Normals, NotConverged> {
        let direct = |values| Normals { values, effort: Effort::default() };
        Ok(match self {
            Self::Fem(Smoothing::Auto) => combined::normals(surface)?,
            Self::Fem(smoothing) => projected::normals(&elements(surface), rough_normals(surface), smoothing)?.0,
            Self::Interpolating(sizes) => {
                let elements = elements(surface);
                let (mut normals, _) =
                    projected::normals(&elements, rough_normals(surface), Smoothing::MeshSizes(sizes))?;
                interpolating::temper(&elements, &mut normals.values);
                normals
            }
            Self::Paper { gamma } => classic::project_face_normals(&elements(surface), gamma)?,
            Self::Jet(jet) => direct(jet.fit(surface, &rough_normals(surface), Osculant::normal)),
            Self::Mean(weighting) => direct(classic::weighted_mean(surface, weighting)),
            Self::Dllb => direct(classic::along_laplacian(surface)),
        })
    }
}

impl CurvatureMethod {
    pub fn estimate(self, surface: &Surface, extras: Extras) -> Result<Curvatures, NotConverged> {
        Ok(match self {
            Self::Fem(Smoothing::Auto) => combined::curvatures(surface, extras)?,
            Self::Fem(smoothing) => {
                projected::curvatures(&elements(surface), rough_normals(surface), smoothing, extras)?.0
            }
            Self::Paper { gamma, gamma_normals } => classic::stabilised(&elements(surface), gamma, gamma_normals)?,
            Self::Jet(jet) => classic::jets(surface, jet),
            Self::Ssf => classic::quadrics(surface),
            Self::Dllb(areas) => classic::lumped(surface, areas),
        })
    }
}
