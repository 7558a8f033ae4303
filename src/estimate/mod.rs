//! Normals and curvatures at the nodes of a surface. A sphere with outward normals has positive curvatures.
//!
//! The default estimator is one pipeline: `plan` sets the smoothing, with the help of `search`; `normals` projects the
//! face normals; `curvatures` projects their derivatives. The search and the error estimate run that same pipeline at
//! other lengths. `docs/method.md` derives it. The classic formulas and the jets stand beside it.

mod best;
mod classic;
mod curvatures;
mod directions;
mod fields;
mod interpolating;
mod jet;
mod measures;
mod methods;
mod normals;
mod patches;
mod plan;
mod principal;
mod roughness;
mod search;
#[cfg(test)]
mod tests;
mod thinness;
mod uncertainty;

pub use classic::{Areas, GAMMA_CURVATURE, GAMMA_NORMALS, Weighting};
pub use fields::{Curvatures, Effort, Extras, Normals};
pub use jet::{Jet, MAX_DEGREE};
pub use methods::{CurvatureMethod, NormalsMethod, curvatures_of, normals_with_lengths, smoothing_called_for};
pub use plan::Smoothing;
pub use principal::{Principal, first_direction};
