//! A first place for the junctions.
//!
//! Voxels fill a narrow wedge, so a junction is contoured too far out of it. Its walls would flare towards that place,
//! and lose some of their curvature.

use std::iter::Sum;

use nalgebra::Matrix3;

use crate::Vec3;
use crate::geometry::unit;
use crate::parallel::tabulate;
use crate::surface::{Cleaned, Surface, flag};
use crate::volume::{Network, Role};

/// Rings of neighbours that give a wall's position, and its normal.
const RINGS: [usize; 2] = [3, 4];

/// Against a weight of 1 for each wall, the pull towards where a junction was contoured.
const HOLD: f64 = 0.05;

/// The weight of a face that touches a junction. It decides only on a wall that has no others.
const DOUBTFUL: f64 = 1e-3;

/// The move of each vertex. Those of junctions go to where the planes of the nearest voxel faces meet.
pub fn onto_walls(network: &Network, Cleaned { surface, rows, .. }: &Cleaned) -> Vec<Vec3> {
    let is_placed = |node: u32| network.roles[surface.rows[node as usize] as usize] == Role::Face;
    let weight = |face: usize| if surface.triangles[face].into_iter().all(is_placed) { 1.0 } else { DOUBTFUL };
    let places =
        tabulate(surface.node_count(), |node| surface.positions[node].push(1.0) * f64::from(is_placed(node as u32)));
    let places = summed(surface, places, RINGS[0]);
    let crosses = summed(surface, surface.gather(|face| [surface.triangle(face).cross * weight(face); 3]), RINGS[1]);
    let longest = network.face_size() / 2.0;
    tabulate(rows.len(), |vertex| {
        let is_on_cut = || rows.nodes(vertex).any(|node| surface.flags[node] & flag::BORDER != 0);
        if network.roles[vertex] != Role::Junction || is_on_cut() {
            return Vec3::zeros();
        }
        let (mut planes, mut pull) = (Matrix3::identity() * HOLD, Vec3::zeros());
        for node in rows.nodes(vertex).filter(|&node| places[node].w > 0.0) {
            let normal = unit(crosses[node]);
            planes += normal * normal.transpose();
            pull += normal * normal.dot(&(places[node].xyz() / places[node].w - surface.positions[node]));
        }
        (planes.try_inverse().unwrap_or_default() * pull).cap_magnitude(longest)
    })
}

/// Adds to each node's value those of its neighbours, several times.
fn summed<T: Copy + Send + Sync + Sum>(surface: &Surface, values: Vec<T>, rings: usize) -> Vec<T> {
    (0..rings).fold(values, |values, _| {
        tabulate(values.len(), |node| {
            surface.neighbours(node).chain([node as u32]).map(|other| values[other as usize]).sum()
        })
    })
}
