//! What a jet says about the surface at its node.

use bytemuck::Zeroable;
use nalgebra::{Matrix2, Matrix3, Vector2};

use crate::Vec3;

#[derive(Clone, Copy, Zeroable)]
pub struct Osculant {
    /// Two tangents, then the direction of the height.
    pub(super) frame: Matrix3<f64>,
    pub(super) gradient: Vector2<f64>,
    pub(super) hessian: Matrix2<f64>,
    /// The variance of the heights, if the fit's residual were noise.
    pub noise: f64,
    /// The same, or what the residual may have missed, whichever is more.
    pub worst_noise: f64,
    /// How much of that the normal takes on, and the mean curvature. Infinite where a fit cannot judge itself.
    pub gains: Vector2<f64>,
    /// The mean square of the distances that were fitted.
    pub spread: f64,
}

impl Osculant {
    /// A height with no slope at the node, and no estimate of its error.
    pub fn quadric(frame: Matrix3<f64>, hessian: Matrix2<f64>) -> Self {
        Self {
            frame,
            gradient: Vector2::zeros(),
            hessian,
            noise: 0.0,
            worst_noise: 0.0,
            gains: Vector2::repeat(f64::INFINITY),
            spread: 0.0,
        }
    }

    /// The area of the graph, over that of its shadow on the plane.
    fn stretch(&self) -> f64 {
        (1.0 + self.gradient.norm_squared()).sqrt()
    }

    pub fn normal(&self) -> Vec3 {
        self.frame * (-self.gradient).push(1.0) * self.stretch().recip()
    }

    pub fn mean(&self) -> f64 {
        let (along_slope, stretch) = (self.gradient.dot(&(self.hessian * self.gradient)), self.stretch());
        (along_slope - self.hessian.trace() * stretch * stretch) / (2.0 * stretch.powi(3))
    }

    pub fn gauss(&self) -> f64 {
        self.hessian.determinant() / (1.0 + self.gradient.norm_squared()).powi(2)
    }

    /// The mean square of the principal curvatures.
    pub fn squared_curvedness(&self) -> f64 {
        2.0 * self.mean().powi(2) - self.gauss()
    }

    /// The shape operator, as a symmetric matrix in space.
    pub fn shape(&self) -> Matrix3<f64> {
        let (normal, plane) = (self.normal(), self.frame.fixed_columns::<2>(0));
        let tangents = plane - normal * normal.tr_mul(&plane);
        tangents * self.hessian * tangents.transpose() / -self.stretch()
    }
}
