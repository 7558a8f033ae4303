//! Mean curvature from the Laplace-Beltrami operator of the position: the paper's, and the classic lumped forms.

use std::f64::consts::TAU;

use super::means::rough_normals;
use super::paper::project_face_normals;
use crate::Vec3;
use crate::estimate::fields::{Curvatures, Normals};
use crate::fem::{Elements, Projection, StabilisedMass, curvature_vector_load};
use crate::geometry::{Triangle, unit};
use crate::parallel::{tabulate, update};
use crate::solve::{Conditioning, NotConverged};
use crate::surface::Surface;

/// The value of the paper's convergence study.
pub const GAMMA_CURVATURE: f64 = 0.05;

/// As a share of the typical curvature.
const TOLERANCE: f64 = 1e-6;

/// The area that stands for a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Areas {
    /// Its Voronoi cell, except that an obtuse face is shared out in fixed parts.
    MixedVoronoi,
    /// A third of each face.
    Barycentric,
}

/// `(M + γ J) H = S x`.
pub fn stabilised(elements: &Elements, gamma: f64, gamma_normals: f64) -> Result<Curvatures, NotConverged> {
    let Normals { values: normals, mut effort } = project_face_normals(elements, gamma_normals)?;
    let load = curvature_vector_load(elements.surface);
    let mut field = elements.lumped(&load);
    let typical = elements.mean(|node| field[node].norm_squared() + 1e-12 / elements.masses[node]).sqrt();
    let mut projection = Projection::new(StabilisedMass::paper(elements, gamma), Conditioning::Stiff)?;
    projection.improve(&load, &mut field, Vec3::repeat(TOLERANCE * typical))?;
    effort.iterations += projection.iterations();
    Ok(Curvatures { effort, ..from_vectors(field, normals) })
}

/// The cotangent formula for `H`, and the angle defect for `K`.
pub fn lumped(surface: &Surface, areas: Areas) -> Curvatures {
    let areas = match areas {
        Areas::MixedVoronoi => surface.gather(|face| mixed_areas(&surface.triangle(face))),
        Areas::Barycentric => surface.masses(),
    };
    let vectors = curvature_vector_load(surface).iter().zip(&areas).map(|(load, &area)| load / area).collect();
    let defect = |node: usize| (TAU - surface.fan(node).map(|corner| surface.angle(corner)).sum::<f64>()) / areas[node];
    let is_inner = |node: &usize| surface.flags[*node] == 0;
    // An open fan has no angle defect, so it takes the mean of its inner neighbours.
    let gauss = |node: usize| {
        let inner = || surface.neighbours(node).map(|other| other as usize).filter(is_inner);
        if is_inner(&node) { defect(node) } else { inner().map(defect).sum::<f64>() / inner().count().max(1) as f64 }
    };
    let gauss = tabulate(surface.node_count(), gauss);
    Curvatures { gauss: Some(gauss), ..from_vectors(vectors, rough_normals(surface)) }
}

/// Where the mean curvature vanishes the Laplacian has no direction, and the rough normal stands in.
pub fn along_laplacian(surface: &Surface) -> Vec<Vec3> {
    let (laplacians, masses, mut normals) = (curvature_vector_load(surface), surface.masses(), rough_normals(surface));
    update(&mut normals, |node, normal| {
        if laplacians[node].norm_squared() > 1e-20 * masses[node] {
            *normal = unit(laplacians[node]) * laplacians[node].dot(normal).signum();
        }
    });
    normals
}

fn from_vectors(vectors: Vec<Vec3>, normals: Vec<Vec3>) -> Curvatures {
    let mean = vectors.iter().zip(&normals).map(|(vector, normal)| vector.dot(normal) / 2.0).collect();
    Curvatures { normals, mean, vectors: Some(vectors), ..Curvatures::default() }
}

fn mixed_areas(triangle: &Triangle) -> [f64; 3] {
    let (cotangents, squares) = (triangle.cotangents(), triangle.squared_lengths());
    if cotangents.iter().any(|&cotangent| cotangent < 0.0) {
        return cotangents.map(|cotangent| triangle.area() / if cotangent < 0.0 { 2.0 } else { 4.0 });
    }
    let of_side = |side: usize| squares[side % 3] * cotangents[(side + 2) % 3] / 8.0;
    [0, 1, 2].map(|corner| of_side(corner) + of_side(corner + 2))
}
