//! Piecewise linear finite elements: the mass, stiffness and edge-jump matrices, and the projection `(M + J)⁻¹`.
//!
//! Projecting a field that is constant on each face gives a continuous one. `M` alone would do that faithfully, noise
//! and all; `J` charges for every kink across an edge, which smooths without flattening anything linear.

mod clusters;
mod coarse;
mod defect;
mod elements;
mod gradient;
mod means;
pub mod operators;
mod projection;
mod stabilised_mass;
mod stars;
#[cfg(test)]
mod tests;

pub use clusters::Clusters;
pub use defect::{Corrector, correct_locally};
pub use elements::{Elements, curvature_vector_load};
pub use gradient::{Form, face_gradient, fundamental_forms};
pub use means::{graph, wide_means};
pub use projection::Projection;
pub use stabilised_mass::StabilisedMass;
