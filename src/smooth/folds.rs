//! Keeps faces from folding over as a rough surface is pressed flat.

use super::heights::Heights;
use crate::Vec3;
use crate::geometry::{Triangle, reject, unit};
use crate::parallel::select;
use crate::surface::{Rows, Surface};

/// A face that keeps less than this share of its area is given more room.
const SQUEEZED: f64 = 0.15;

const SPREADING_ROUNDS: usize = 8;

/// A corner of a folded face gives up half of its move this many times, and then all of it.
const HALVINGS: usize = 4;

/// A face's normal times twice its area: before the moves, after them, and the unit normal that it should have.
fn crosses(surface: &Surface, normals: &[Vec3], moves: &[Vec3], face: usize) -> [Vec3; 3] {
    let moved = surface.triangles[face].map(|node| surface.positions[node as usize] + moves[node as usize]);
    [surface.triangle(face).cross, Triangle::new(moved).cross, unit(surface.corners(normals, face).iter().sum())]
}

/// The riser of a step has next to no area once it lies flat. Its corners slide along the surface, towards the
/// middle of their neighbours. Those on a border or a crease stay.
pub fn spread(heights: &Heights, moves: &mut [Vec3]) {
    let (surface, normals) = (heights.elements.surface, heights.normals);
    let is_squeezed = |moves: &[Vec3], face: usize| {
        let [before, after, up] = crosses(surface, normals, moves, face);
        after.dot(&up) < SQUEEZED * before.norm()
    };
    let mut faces = select(surface.face_count(), |face| is_squeezed(moves, face).then_some(face));
    for _ in 0..SPREADING_ROUNDS {
        let mut nodes = sorted(faces.iter().flat_map(|&face| surface.triangles[face].map(|node| node as usize)));
        nodes.retain(|&node| surface.flags[node] == 0 && heights.reaches[node] > 0.0);
        for &node in &nodes {
            let place = |other: u32| (surface.positions[other as usize] + moves[other as usize]).push(1.0);
            let total: nalgebra::Vector4<f64> = surface.neighbours(node).map(place).sum();
            let middle = total.xyz() / total.w - surface.positions[node];
            moves[node] = heights.after_slide(node, reject(moves[node].lerp(&middle, 0.5), &normals[node]));
        }
        faces = faces_around(surface, &nodes);
        faces.retain(|&face| is_squeezed(moves, face));
    }
}

/// Takes back as much of the moves as it must for no face to turn over.
pub fn prevent(surface: &Surface, rows: &Rows, normals: &[Vec3], moves: &mut [Vec3]) {
    let is_folded = |moves: &[Vec3], face: usize| {
        let [before, after, up] = crosses(surface, normals, moves, face);
        after.dot(&up) <= 0.0 && after.dot(&before) <= 0.0
    };
    let mut faces = select(surface.face_count(), |face| is_folded(moves, face).then_some(face));
    for round in 0.. {
        let corners = faces.iter().flat_map(|&face| surface.corners(&surface.rows, face));
        let mut nodes = sorted(corners.flat_map(|row| rows.nodes(row as usize)));
        nodes.retain(|&node| moves[node] != Vec3::zeros());
        if nodes.is_empty() {
            break;
        }
        nodes.iter().for_each(|&node| moves[node] *= if round < HALVINGS { 0.5 } else { 0.0 });
        faces = faces_around(surface, &nodes);
        faces.retain(|&face| is_folded(moves, face));
    }
}

fn faces_around(surface: &Surface, nodes: &[usize]) -> Vec<usize> {
    sorted(nodes.iter().flat_map(|&node| surface.fan(node)).map(|corner| corner.face()))
}

fn sorted(items: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut items: Vec<usize> = items.collect();
    items.sort_unstable();
    items.dedup();
    items
}
