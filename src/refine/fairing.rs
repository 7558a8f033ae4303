//! Takes out the lumps that curves through a coarse mesh leave.
//!
//! Each curve knows only its own edge, so the bending gathers along the input's edges. The projected normals spread it
//! evenly. Moving the new vertices until their edges are perpendicular to those normals gives the surface that shape:
//! see Taubin, "Linear anisotropic mesh filtering" (2001).

use nalgebra::Vector2;

use super::folds::Guard;
use crate::Vec3;
use crate::geometry::{Triangle, unit};
use crate::parallel::{select, tabulate, update};
use crate::surface::Surface;

/// Of damped Jacobi. Each level need only smooth its own shortest waves.
const SWEEPS: usize = 4;
const DAMPING: f64 = 0.8;

/// A face may lean from the normals at its corners by the angle of this cosine, or as far as it did.
const UPRIGHT: f64 = 0.9;

/// Moves the free nodes. `root_normal` gives that of the input's face that a face descends from.
pub fn fair(surface: &mut Surface, normals: &[Vec3], is_free: &[bool], root_normal: impl Fn(usize) -> Vec3 + Sync) {
    let mut positions = relaxed(surface, normals, is_free);
    let margins = |positions: &[Vec3], face: usize| {
        let normal = Triangle::of(positions, surface.triangles[face]).normal();
        let up = unit(surface.corners(normals, face).iter().sum());
        [normal.dot(&up) - UPRIGHT, normal.dot(&root_normal(face)) - Guard::CURVED.least_cosine]
    };
    undo_tilts(surface, &mut positions, margins);
    surface.place_nodes(positions);
}

fn relaxed(surface: &Surface, normals: &[Vec3], is_free: &[bool]) -> Vec<Vec3> {
    let mut positions = surface.positions.clone();
    for _ in 0..SWEEPS {
        let pulls = surface.gather(|face| {
            let (sides, at) = (Triangle::of(&positions, surface.triangles[face]).sides, surface.corners(normals, face));
            let [a, b, c] = [0, 1, 2]
                .map(|k| Vector2::new((at[k] + at[(k + 1) % 3]).dot(&sides[k]) / 2.0, 1.0) * sides[k].norm().recip());
            let at_corner = |out: Vector2<f64>, back: Vector2<f64>| Vector2::new(out.x - back.x, out.y + back.y);
            [at_corner(a, c), at_corner(b, a), at_corner(c, b)]
        });
        update(&mut positions, |node, position| {
            if is_free[node] {
                *position += normals[node] * (DAMPING * pulls[node].x / pulls[node].y);
            }
        });
    }
    positions
}

/// Puts back the corners of faces that have a margin below zero, and below what it was. That can tilt their other
/// faces, so those are looked at again.
fn undo_tilts(surface: &Surface, positions: &mut [Vec3], margins: impl Fn(&[Vec3], usize) -> [f64; 2] + Sync) {
    let least = tabulate(surface.face_count(), |face| margins(&surface.positions, face).map(|margin| margin.min(0.0)));
    let is_tilted =
        |positions: &[Vec3], face: usize| margins(positions, face).iter().zip(&least[face]).any(|(a, b)| a < b);
    let mut tilted = select(least.len(), |face| is_tilted(positions, face).then_some(face));
    while !tilted.is_empty() {
        let mut nodes: Vec<usize> =
            tilted.iter().flat_map(|&face| surface.triangles[face]).map(|node| node as usize).collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes.iter().for_each(|&node| positions[node] = surface.positions[node]);
        tilted = nodes.iter().flat_map(|&node| surface.fan(node)).map(|corner| corner.face()).collect();
        tilted.retain(|&face| is_tilted(positions, face));
    }
}
