//! Normals by defect correction.
//!
//! A face normal is only first-order accurate. But an edge is a chord of the surface, so the true normal, averaged
//! along it, is perpendicular to it. The trapezoidal rule for that average is exact to second order, and with its end
//! correction to fourth. Each step finds the tilt that restores this on every face, and projects it.

use nalgebra::{Matrix3, Vector2};
use rayon::prelude::*;

use super::{Elements, Projection, knob};
use crate::Vec3;
use crate::solve::{Lanes, NotConverged};
use crate::surface::{Triangle, sum, unit};
use crate::timing::stage;

/// Faces that estimate how far normals turn within one.
const SAMPLE: usize = 20_000;

pub struct Corrector<'a> {
    elements: &'a Elements<'a>,
    /// How near a solve must come, in radians.
    pub tolerance: f64,
    /// The root-mean-square angle between the rough normals and the faces.
    pub turn: f64,
}

impl<'a> Corrector<'a> {
    /// `rough` are any plausible normals.
    pub fn new(elements: &'a Elements<'a>, rough: &[Vec3]) -> Self {
        let (surface, stride) = (elements.surface, elements.surface.face_count().div_ceil(SAMPLE));
        let square = |k: usize| {
            let normal = surface.triangle(k * stride).normal();
            let squares = surface.corners(rough, k * stride).map(|corner| (corner - normal).norm_squared());
            Vector2::new(squares.iter().sum(), 3.0) * elements.area(k * stride)
        };
        let total = sum(surface.face_count().div_ceil(stride), square);
        let turn = (total.x / total.y).sqrt();
        let tolerance = (knob("TOL", 4e-3) * turn * (turn / 0.05).sqrt().min(1.0)).clamp(1e-12, knob("TOLMAX", 2e-3));
        Self { elements, tolerance, turn }
    }

    /// Replaces `normals` by the projection of the faces' normals, each corrected to second order with their help.
    pub fn project(
        &self,
        projection: &mut Projection,
        normals: &mut [Lanes],
        looseness: f64,
    ) -> Result<(), NotConverged> {
        let surface = self.elements.surface;
        let load = stage("loads", || {
            surface.gather(|face| {
                let (triangle, [a, b, c]) = (surface.triangle(face), surface.corners(normals, face));
                let share = self.elements.area(face) / 12.0;
                let common =
                    (a + b + c) * share + tilt(&triangle, rises(&triangle, [a, b, c])).push(0.0) * (4.0 * share);
                [common + a * share, common + b * share, common + c * share]
            })
        });
        projection.improve(&load, normals, Lanes::repeat(looseness * self.tolerance))?;
        normals.par_iter_mut().for_each(|normal| *normal = unit(normal.xyz()).push(0.0));
        Ok(())
    }

    /// Adds the projected tilt to fourth order. That also gives back most of the detail that smoothing took.
    pub fn polish(&self, projection: &mut Projection, normals: &[Lanes]) -> Result<Vec<Vec3>, NotConverged> {
        let (elements, surface) = (self.elements, self.elements.surface);
        let load = stage("loads", || {
            let mut shapes: Vec<Symmetric> = surface.gather(|face| {
                let gradient = face_gradient(&surface.triangle(face), surface.corners(normals, face).map(|n| n.xyz()));
                [Symmetric::of(&gradient); 3]
            });
            shapes.par_iter_mut().zip(&elements.masses).for_each(|(shape, mass)| shape.0 *= (3.0 * mass).recip());
            elements.load(|face| {
                let (triangle, shapes) = (surface.triangle(face), surface.corners(&shapes, face));
                let mut rises = rises(&triangle, surface.corners(normals, face));
                for (k, rise) in rises.iter_mut().enumerate() {
                    *rise -= Symmetric(shapes[(k + 1) % 3].0 - shapes[k].0).along(&triangle.sides[k]) * (1.0 / 12.0);
                }
                tilt(&triangle, rises).push(0.0) * elements.area(face)
            })
        });
        let mut change = bytemuck::zeroed_vec(load.len());
        projection.improve(&load, &mut change, Lanes::repeat(self.tolerance))?;
        Ok(normals.par_iter().zip(change).map(|(normal, change): (_, Lanes)| unit((normal + change).xyz())).collect())
    }
}

/// The gradient of a vector field that is linear on a face, times the face's area.
#[inline(always)]
pub fn face_gradient(triangle: &Triangle, [a, b, c]: [Vec3; 3]) -> Matrix3<f64> {
    let [_, at_b, at_c] = triangle.weighted_gradients();
    let column = |k: usize| (b - a) * at_b[k] + (c - a) * at_c[k];
    Matrix3::from_columns(&[column(0), column(1), column(2)])
}

/// How far each side climbs along the mean of its ends' normals. On the true surface, it would not.
#[inline(always)]
fn rises(triangle: &Triangle, [a, b, c]: [Lanes; 3]) -> [f64; 3] {
    let rise = |k: usize, sum: Lanes| sum.xyz().dot(&triangle.sides[k]) / 2.0;
    [rise(0, a + b), rise(1, b + c), rise(2, c + a)]
}

/// The change of normal that best cancels the rises of a face's sides.
#[inline(always)]
fn tilt(triangle: &Triangle, [first, second, third]: [f64; 3]) -> Vec3 {
    // No tilt can cancel a net rise around the face. Long sides take the blame for it, as their rule errs most.
    let squares = triangle.squared_lengths();
    let excess = (first + second + third) / (squares[0] + squares[1] + squares[2]);
    let across = triangle.sides[0] * (third - excess * squares[2]) - triangle.sides[2] * (first - excess * squares[0]);
    // On a sliver the tilt is ill-determined, so it is held to one radian.
    let cross_squared = triangle.cross.norm_squared();
    let across_squared = across.norm_squared();
    let divisor =
        if across_squared > cross_squared { across_squared.sqrt() * cross_squared.sqrt() } else { cross_squared };
    triangle.cross.cross(&across) * divisor.recip()
}

/// A quadratic form, by its coefficients of `x², y², z², yz, zx, xy`.
#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Symmetric(nalgebra::Vector6<f64>);

impl Symmetric {
    #[inline(always)]
    fn of(m: &Matrix3<f64>) -> Self {
        Self([m.m11, m.m22, m.m33, m.m23 + m.m32, m.m31 + m.m13, m.m12 + m.m21].into())
    }

    #[inline(always)]
    fn along(self, v: &Vec3) -> f64 {
        let [xx, yy, zz, yz, zx, xy] = self.0.into();
        v.x * (xx * v.x + xy * v.y) + v.y * (yy * v.y + yz * v.z) + v.z * (zz * v.z + zx * v.x)
    }
}

impl std::ops::AddAssign for Symmetric {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}
