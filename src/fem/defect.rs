//! Normals by defect correction.
//!
//! A face normal is only first-order accurate. But an edge is a chord of the surface, so the true normal, averaged
//! along it, is perpendicular to it. The trapezoidal rule for that average is exact to second order, and with its end
//! correction to fourth. Each step finds the tilt that restores this on every face, and projects it.

use nalgebra::Vector2;

use super::gradient::fundamental_forms;
use super::{Elements, Projection};
use crate::Vec3;
use crate::geometry::unit;
use crate::parallel::{sum, update};
use crate::solve::NotConverged;
use crate::surface::{Surface, normalize};
use crate::timing::stage;

/// Faces that estimate how far normals turn within one.
const SAMPLE: usize = 20_000;

/// A solve must come within this times `turn^1.5`, since the error that the mesh leaves falls about that fast. Tighter
/// solves cost iterations, and gain only on fine meshes of exact vertices.
const TOLERANCE: f64 = 0.018;

/// Above this turn, in radians, that error is in proportion to the turn itself.
const COARSE: f64 = 0.05;

/// In radians, whatever the noise.
const LOOSEST: f64 = 2e-3;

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
        Self { elements, tolerance: (TOLERANCE * turn * turn.min(COARSE).sqrt()).clamp(1e-12, LOOSEST), turn }
    }

    /// Replaces `normals` by the projection of the faces' normals, each corrected to second order with their help.
    pub fn project(&self, projection: &mut Projection, normals: &mut [Vec3], slack: f64) -> Result<(), NotConverged> {
        let surface = self.elements.surface;
        let load = stage("loads", || {
            surface.gather(|face| {
                let (triangle, [a, b, c]) = (surface.triangle(face), surface.corners(normals, face));
                let up = unit(a + b + c);
                let share = up.dot(&triangle.cross) * (1.0 / 24.0);
                let common =
                    (a + b + c) * share + tilt(&triangle.sides, up, rises(&triangle.sides, [a, b, c])) * (1.0 / 3.0);
                [common + a * share, common + b * share, common + c * share]
            })
        });
        projection.improve(&load, normals, Vec3::repeat(slack * self.tolerance))?;
        stage("loads", || normalize(surface, normals));
        Ok(())
    }

    /// Adds the projected tilt to fourth order. That also gives back most of the detail that smoothing took.
    pub fn polish(&self, projection: &mut Projection, normals: &mut [Vec3], slack: f64) -> Result<(), NotConverged> {
        let (elements, surface) = (self.elements, self.elements.surface);
        let load = stage("loads", || {
            let forms = fundamental_forms(elements, normals);
            elements.load(|face| {
                let (sides, [a, b, c]) = (surface.triangle(face).sides, surface.corners(&forms, face));
                let [first, second, third] = rises(&sides, surface.corners(normals, face));
                let rises = [
                    first - (b - a).along(&sides[0]) * (1.0 / 12.0),
                    second - (c - b).along(&sides[1]) * (1.0 / 12.0),
                    third - (a - c).along(&sides[2]) * (1.0 / 12.0),
                ];
                tilt(&sides, unit(surface.corners(normals, face).iter().sum()), rises)
            })
        });
        projection.add(&load, normals, Vec3::repeat(slack * self.tolerance))?;
        stage("loads", || normalize(surface, normals));
        Ok(())
    }
}

/// One step of the correction with a lumped mass and no smoothing, for normals that are nearly right.
pub fn correct_locally(surface: &Surface, normals: &mut [Vec3], is_free: impl Fn(usize) -> bool + Sync) {
    let totals = surface.gather(|face| {
        let (triangle, at) = (surface.triangle(face), surface.corners(normals, face));
        let up = unit(at[0] + at[1] + at[2]);
        let tilt = tilt(&triangle.sides, up, rises(&triangle.sides, at));
        [tilt.push(up.dot(&triangle.cross).abs() / 2.0); 3]
    });
    update(normals, |node, normal| {
        *normal += totals[node].xyz() * f64::from(is_free(node)) / totals[node].w.max(f64::MIN_POSITIVE)
    });
    normalize(surface, normals);
}

/// How far each side climbs along the mean of its ends' normals. On the true surface, it would not.
#[inline(always)]
fn rises(sides: &[Vec3; 3], [a, b, c]: [Vec3; 3]) -> [f64; 3] {
    let rise = |k: usize, sum: Vec3| sum.dot(&sides[k]) / 2.0;
    [rise(0, a + b), rise(1, b + c), rise(2, c + a)]
}

/// The change of normal that best cancels the rises of a face's sides, times its area as seen from `up`.
///
/// Seen along the smooth normal, the tilts of a staircase's faces add up to that of its shape. Seen along their own
/// normals, they would favour the axes of the voxels.
#[inline(always)]
fn tilt(sides: &[Vec3; 3], up: Vec3, [first, second, third]: [f64; 3]) -> Vec3 {
    // No tilt can cancel a net rise around the face. Long sides take more of it, as their rule errs most.
    let [a, b, c] = [sides[0].norm_squared(), sides[1].norm_squared(), sides[2].norm_squared()];
    let net = (first + second + third) / (a + b + c);
    up.cross(&(sides[0] * (third - net * c) - sides[2] * (first - net * a))) * 0.5
}
