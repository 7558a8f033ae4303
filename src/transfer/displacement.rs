//! The same mesh with its vertices moved.

use super::Carried;
use super::sides::side_normals;
use crate::mesh::Mesh;
use crate::parallel::{tabulate, update};
use crate::smooth::Moves;
use crate::surface::Cleaned;

/// The faces keep their winding, and the normals follow it. If vertices were welded, `is_welded` makes them meet, or
/// the result would open again when it is read.
pub fn displaced(input: &Mesh, cleaned: &Cleaned, moves: &Moves, is_welded: bool) -> Carried {
    let Cleaned { surface, rows, sources, reversed, .. } = cleaned;
    let mut mesh = input.clone();
    if is_welded {
        update(&mut mesh.positions, |row, position| {
            *position = rows.nodes(row).next().map_or(*position, |node| surface.positions[node].into());
        });
    }
    moves.apply(cleaned, bytemuck::cast_slice_mut(&mut mesh.positions));
    mesh.note_moved();

    let at_nodes = tabulate(moves.normals.len(), |node| {
        moves.normals[node] * if surface.fan(node).all(|corner| reversed[corner.face()]) { -1.0 } else { 1.0 }
    });
    let normals: Vec<[f64; 3]> = bytemuck::cast_vec(rows.normals(&at_nodes));
    let side_normals = rows.has_sides().then(|| mesh.triangulate()).and_then(|triangulation| {
        side_normals(&mesh, surface, rows, &at_nodes, &normals, |face| triangulation.corners(sources[face] as usize))
    });
    Carried { mesh, normals, side_normals }
}
