//! The geometry of one flat triangle. Side `k` runs from corner `k` to corner `k + 1`.

use wide::f32x4;

use super::unit;
use crate::Vec3;

#[derive(Debug, Clone, Copy)]
pub struct Triangle {
    pub sides: [Vec3; 3],
    /// The normal, twice as long as the area.
    pub cross: Vec3,
}

impl Triangle {
    #[inline(always)]
    pub fn new([a, b, c]: [Vec3; 3]) -> Self {
        let sides = [b - a, c - b, a - c];
        Self { sides, cross: sides[0].cross(&sides[1]) }
    }

    /// The triangle between three of `points`.
    #[inline(always)]
    pub fn of(points: &[Vec3], corners: [u32; 3]) -> Self {
        Self::new(at_corners(points, corners))
    }

    #[inline(always)]
    pub fn area(&self) -> f64 {
        self.cross.norm() / 2.0
    }

    #[inline(always)]
    pub fn normal(&self) -> Vec3 {
        unit(self.cross)
    }

    #[inline(always)]
    pub fn squared_lengths(&self) -> [f64; 3] {
        let [a, b, c] = &self.sides;
        [a.norm_squared(), b.norm_squared(), c.norm_squared()]
    }

    /// The cotangent of the angle at each corner.
    #[inline(always)]
    pub fn cotangents(&self) -> [f64; 3] {
        let ([a, b, c], scale) = (&self.sides, -1.0 / self.cross.norm());
        [a.dot(c) * scale, b.dot(a) * scale, c.dot(b) * scale]
    }

    /// The angle at each corner, to single precision: one SIMD call, since angles serve only as weights and tests.
    #[inline(always)]
    pub fn angles(&self) -> [f64; 3] {
        let [a, b, c] = self.cotangents();
        let [a, b, c, _] = (f32x4::FRAC_PI_2 - f32x4::from([a as f32, b as f32, c as f32, 0.0]).atan()).to_array();
        [a.into(), b.into(), c.into()]
    }

    /// The gradient of each corner's hat function, times the area.
    #[inline(always)]
    pub fn weighted_gradients(&self) -> [Vec3; 3] {
        let ([a, b, c], half) = (&self.sides, self.normal() / 2.0);
        [half.cross(b), half.cross(c), half.cross(a)]
    }
}

/// A triangle's share of a per-vertex array.
#[inline(always)]
pub fn at_corners<T: Copy>(values: &[T], [a, b, c]: [u32; 3]) -> [T; 3] {
    [values[a as usize], values[b as usize], values[c as usize]]
}
