//! The wavy sheet, as a height over the plane.

use nalgebra::{Matrix2, Vector2};

use crate::Vec3;

pub(super) const PATCH_AMPLITUDE: f64 = 0.25;
pub(super) const PATCH_WAVES: [f64; 2] = [2.5, 2.0];

/// The patch's height over a point of the plane, with its first and second derivatives.
pub(super) fn patch_jet(at: Vector2<f64>) -> (f64, Vector2<f64>, Matrix2<f64>) {
    let [u, v] = PATCH_WAVES;
    let ((sin_x, cos_x), (sin_y, cos_y)) = ((u * at.x).sin_cos(), (v * at.y).sin_cos());
    let height = PATCH_AMPLITUDE * sin_x * cos_y;
    let slope = PATCH_AMPLITUDE * Vector2::new(u * cos_x * cos_y, -v * sin_x * sin_y);
    let twist = -PATCH_AMPLITUDE * u * v * cos_x * sin_y;
    (height, slope, Matrix2::new(-u * u * height, twist, twist, -v * v * height))
}

/// The point of the patch above or below `at`.
pub(super) fn patch_point(at: Vector2<f64>) -> Vec3 {
    at.push(patch_jet(at).0)
}
