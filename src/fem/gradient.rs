//! The gradient of a field of normals, on faces and at nodes.

use std::ops::{AddAssign, Sub};

use nalgebra::{Matrix3, Vector6};

use super::elements::Elements;
use crate::Vec3;
use crate::geometry::Triangle;
use crate::parallel::update;

/// The gradient of a vector field that is linear on a face, times the face's area.
#[inline(always)]
pub fn face_gradient(triangle: &Triangle, [a, b, c]: [Vec3; 3]) -> Matrix3<f64> {
    let ([_, at_b, at_c], to_b, to_c) = (triangle.weighted_gradients(), b - a, c - a);
    let [x, y, z] = [to_b * at_b.x + to_c * at_c.x, to_b * at_b.y + to_c * at_c.y, to_b * at_b.z + to_c * at_c.z];
    Matrix3::new(x.x, y.x, z.x, x.y, y.y, z.y, x.z, y.z, z.z)
}

/// The second fundamental form at each node: the area-weighted mean of the normals' gradient over its faces.
pub fn fundamental_forms(elements: &Elements, normals: &[Vec3]) -> Vec<Form> {
    let surface = elements.surface;
    let mut forms: Vec<Form> = surface.gather(|face| {
        let m = face_gradient(&surface.triangle(face), surface.corners(normals, face));
        [Form(Vector6::new(m.m11, m.m22, m.m33, m.m23 + m.m32, m.m31 + m.m13, m.m12 + m.m21).cast()); 3]
    });
    update(&mut forms, |node, form| form.0 = (form.0.cast::<f64>() * (3.0 * elements.masses[node]).recip()).cast());
    forms
}

/// A quadratic form, by its coefficients of `x², y², z², yz, zx, xy`. Single precision is enough for a correction.
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub struct Form(Vector6<f32>);

impl Form {
    #[inline(always)]
    pub fn along(self, v: &Vec3) -> f64 {
        let [[xx, yy, zz, yz, zx, xy]] = self.0.cast::<f64>().data.0;
        v.x * (xx * v.x + xy * v.y) + v.y * (yy * v.y + yz * v.z) + v.z * (zz * v.z + zx * v.x)
    }

    /// `k1² + k2²`.
    pub fn norm_squared(self) -> f64 {
        let entries = self.0.cast::<f64>();
        entries.fixed_rows::<3>(0).norm_squared() + entries.fixed_rows::<3>(3).norm_squared() / 2.0
    }
}

impl AddAssign for Form {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

impl Sub for Form {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}
