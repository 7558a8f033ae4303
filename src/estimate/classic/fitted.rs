//! Curvatures of local polynomial fits.

use nalgebra::{Matrix2, Matrix3, Matrix3x2};

use super::means::rough_normals;
use crate::Vec3;
use crate::estimate::fields::Curvatures;
use crate::estimate::jet::{Jet, Osculant};
use crate::estimate::principal::first_direction;
use crate::geometry::tangent_frame;
use crate::parallel::tabulate;
use crate::surface::Surface;

pub fn jets(surface: &Surface, jet: Jet) -> Curvatures {
    collect(jet.fit(surface, &rough_normals(surface), read))
}

/// The paper's smooth surface fit: `z = (a u² + 2b uv + c v²) / 2` over the plane of the angle-weighted normal.
pub fn quadrics(surface: &Surface) -> Curvatures {
    let rough = rough_normals(surface);
    let fit = |node: usize| {
        let normal = rough[node];
        let [u, v] = tangent_frame(&normal);
        let plane = Matrix3x2::from_columns(&[u, v]);
        let (mut matrix, mut load) = (Matrix3::zeros(), Vec3::zeros());
        for other in surface.neighbours(node) {
            let offset = surface.positions[other as usize] - surface.positions[node];
            let at = plane.tr_mul(&offset);
            let terms = Vec3::new(at.x * at.x / 2.0, at.x * at.y, at.y * at.y / 2.0);
            matrix += terms * terms.transpose();
            load -= terms * offset.dot(&normal);
        }
        // A trace of damping picks the flattest quadric where the neighbours leave a choice.
        let damped = matrix + Matrix3::identity() * (1e-10 * matrix.trace());
        let [a, b, c] = damped.cholesky().map_or([0.0; 3], |factor| factor.solve(&load).into());
        read(&Osculant::quadric(Matrix3::from_columns(&[u, v, normal]), -Matrix2::new(a, b, b, c)))
    };
    collect(tabulate(rough.len(), fit))
}

/// The normal, `H`, `K` and the first principal direction.
type Reading = (Vec3, f64, f64, Vec3);

fn read(osculant: &Osculant) -> Reading {
    let normal = osculant.normal();
    (normal, osculant.mean(), osculant.gauss(), first_direction(&normal, &osculant.shape()))
}

fn collect(readings: Vec<Reading>) -> Curvatures {
    let (normals, mean, gauss, directions) = readings.into_iter().collect();
    Curvatures { normals, mean, gauss: Some(gauss), directions: Some(directions), ..Curvatures::default() }
}
