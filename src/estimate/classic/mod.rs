//! The estimators of the paper, and those that it compares them with.

mod fitted;
mod laplace;
mod means;
mod paper;

pub use fitted::{jets, quadrics};
pub use laplace::{Areas, GAMMA_CURVATURE, along_laplacian, lumped, stabilised};
pub use means::{Weighting, rough_normals, weighted_mean};
pub use paper::{GAMMA_NORMALS, project_face_normals};
