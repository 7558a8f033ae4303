//! Piecewise linear finite elements: the mass, stiffness and edge-jump matrices, and the projection `(M + J)⁻¹`.
//!
//! Projecting a field that is constant on each face gives a continuous one. `M` alone would do that faithfully, noise
//! and all; `J` charges for every kink across an edge, which smooths without flattening anything linear.

mod defect;
mod elements;
mod gradient;
mod jump;
pub mod operators;
mod stars;
#[cfg(test)]
mod tests;

pub use defect::{Corrector, correct_locally};
pub use elements::{Elements, curvature_vector_load};
pub use gradient::{Form, face_gradient, fundamental_forms};
pub use jump::Jump;

use crate::solve::{Conditioning, Lanes, NotConverged, Solver};
use crate::timing::stage;

/// The system `M + J`, ready for any number of loads.
pub struct Projection<'a> {
    solver: Solver<Jump<'a>>,
}

impl<'a> Projection<'a> {
    pub fn new(jump: Jump<'a>, conditioning: Conditioning) -> Result<Self, NotConverged> {
        Ok(Self { solver: stage("assembly", || Solver::new(jump, conditioning))? })
    }

    /// The system of another smoothing of the same mesh, which takes less time to set up than a new one.
    pub fn replace(self, jump: Jump<'a>) -> Result<Self, NotConverged> {
        Ok(Self { solver: stage("assembly", || self.solver.replace(jump))? })
    }

    /// Improves `field` until its root-mean-square error is within `tolerance`.
    pub fn improve<const N: usize>(
        &mut self,
        load: &[Lanes<N>],
        field: &mut [Lanes<N>],
        tolerance: Lanes<N>,
    ) -> Result<(), NotConverged> {
        stage("solving", || self.solver.improve(load, field, tolerance))
    }

    /// Adds the projection of `load` to `field`.
    pub fn add<const N: usize>(
        &mut self,
        load: &[Lanes<N>],
        field: &mut [Lanes<N>],
        tolerance: Lanes<N>,
    ) -> Result<(), NotConverged> {
        stage("solving", || self.solver.add(load, field, tolerance))
    }

    pub fn iterations(&self) -> usize {
        self.solver.iterations()
    }
}
