//! The default principal directions. Only they come from the projected `∇n`, whose magnitude is biased at folds.

use nalgebra::Matrix3;

use super::curvatures::typical_curvature;
use super::principal::first_direction;
use crate::Vec3;
use crate::fem::{Elements, Projection, face_gradient};
use crate::parallel::tabulate;
use crate::solve::NotConverged;
use crate::timing::stage;

/// How near a solve must come, as a share of the typical difference between the principal curvatures.
const TOLERANCE: f64 = 3e-3;

pub fn project(elements: &Elements, projection: &mut Projection, normals: &[Vec3]) -> Result<Vec<Vec3>, NotConverged> {
    let surface = elements.surface;
    let traceless = |face: usize| {
        let triangle = surface.triangle(face);
        let tangential = Matrix3::identity() - triangle.normal() * triangle.normal().transpose();
        let gradient = tangential * face_gradient(&triangle, surface.corners(normals, face));
        gradient + gradient.transpose() - tangential * gradient.trace()
    };
    let mut project = |entries: fn(Matrix3<f64>) -> Vec3| {
        let load = stage("loads", || elements.load(|face| entries(traceless(face))));
        let mut field = elements.lumped(&load);
        let typical = typical_curvature(elements, |node| field[node].norm_squared());
        projection.improve(&load, &mut field, Vec3::repeat(TOLERANCE * typical)).map(|()| field)
    };
    let (diagonals, others) = (project(|m| m.diagonal())?, project(|m| Vec3::new(m.m23, m.m13, m.m12))?);
    let direction = |node: usize| {
        let (d, o) = (diagonals[node], others[node]);
        first_direction(&normals[node], &Matrix3::new(d.x, o.z, o.y, o.z, d.y, o.x, o.y, o.x, d.z))
    };
    Ok(tabulate(normals.len(), direction))
}
