//! Normals and curvatures at the nodes of a surface. A sphere with outward normals has positive curvatures.
//!
//! The default estimator is `combined`. Where jets are `settled`, it takes them. Elsewhere it runs the `projected`
//! pipeline: `plan` sets the smoothing, with the help of `search`; `normals` projects the face normals; `curvatures`
//! projects their derivatives; and `blend` moves the result towards the jets. `docs/method.md` derives it all. The
//! classic formulas stand beside it.

mod blend;
mod classic;
mod combined;
mod curvatures;
mod directions;
mod excerpt;
mod fields;
mod flatness;
mod interpolating;
mod jet;
mod ladder;
mod local;
mod measures;
mod methods;
mod normals;
mod plan;
mod principal;
mod projected;
mod residuals;
mod roughness;
mod search;
mod settled;
mod split;
#[cfg(test)]
mod tests;
mod thinness;
mod uncertainty;

pub use classic::rough_normals;
pub use classic::{Areas, GAMMA_CURVATURE, GAMMA_NORMALS, Weighting};
pub use fields::{Curvatures, Effort, Extras, Normals};
pub use jet::{Jet, MAX_DEGREE};
pub use methods::{CurvatureMethod, NormalsMethod};
pub use plan::Smoothing;
pub use principal::{Principal, first_direction};
pub use projected::{curvatures_of, normals_with_lengths, smoothing_called_for};
