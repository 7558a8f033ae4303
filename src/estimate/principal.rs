//! Principal curvatures and directions, and the descriptors that follow from them.

use std::f64::consts::FRAC_2_PI;

use nalgebra::Matrix3;

use crate::Vec3;
use crate::geometry::tangent_frame;

/// `k1 ≥ k2`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Principal {
    pub k1: f64,
    pub k2: f64,
}

impl Principal {
    /// Estimates of `H` and `K` need not satisfy `H² ≥ K`. Where they do not, the point counts as umbilic.
    #[inline]
    pub fn new(mean: f64, gauss: f64) -> Self {
        let spread = (mean * mean - gauss).max(0.0).sqrt();
        Self { k1: mean + spread, k2: mean - spread }
    }

    /// 1 on a cap, ½ on a ridge, 0 on a saddle or a plane, −1 in a cup.
    pub fn shape_index(self) -> f64 {
        // The difference is never negative, so this is `atan2`, in half the time.
        let sum = self.k1 + self.k2;
        if sum == 0.0 { 0.0 } else { FRAC_2_PI * (sum / (self.k1 - self.k2)).atan() }
    }

    pub fn curvedness(self) -> f64 {
        ((self.k1 * self.k1 + self.k2 * self.k2) / 2.0).sqrt()
    }
}

/// The unit tangent along which a symmetric `shape` is greatest. Its largest coordinate is positive.
pub fn first_direction(normal: &Vec3, shape: &Matrix3<f64>) -> Vec3 {
    let [u, v] = tangent_frame(normal);
    let (sine, cosine) = ((2.0 * u.dot(&(shape * v))).atan2(u.dot(&(shape * u)) - v.dot(&(shape * v))) / 2.0).sin_cos();
    let direction = u * cosine + v * sine;
    direction * direction[direction.iamax()].signum()
}
