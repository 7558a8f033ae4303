//! Carries the winding of a surface, and the normals on each side of its creases, back to a mesh.

use std::sync::Arc;

use crate::Vec3;
use crate::mesh::{Mesh, SideNormals};
use crate::surface::{Cleaned, HalfEdge, NONE, Rows, Surface, flag};

/// Winds the mesh as its surface is wound, and returns the normals at its corners if it has creases.
pub fn rewind(
    mesh: &mut Arc<Mesh>,
    cleaned: &Cleaned,
    at_nodes: &[Vec3],
    at_rows: Option<&[[f64; 3]]>,
) -> Option<SideNormals> {
    let Cleaned { surface, rows, sources, reversed, defects, .. } = cleaned;
    if !rows.has_sides() && defects.flipped_faces == 0 {
        return None;
    }
    let triangulation = mesh.triangulate();
    let corners = |face: usize| triangulation.corners(sources[face] as usize);
    let mut sides = at_rows.and_then(|at_rows| side_normals(mesh, surface, rows, at_nodes, at_rows, corners));
    let turned = sources.iter().zip(reversed).filter(|(_, reversed)| **reversed);
    let mut polygons: Vec<usize> = turned.map(|(&source, _)| triangulation.polygon(source as usize)).collect();
    polygons.sort_unstable();
    polygons.dedup();
    drop(triangulation);
    if !polygons.is_empty() {
        Arc::make_mut(mesh).reverse_faces(&polygons);
    }
    if let Some(sides) = &mut sides {
        polygons.iter().for_each(|&polygon| sides.of_corner[mesh.corner_range(polygon)][1..].reverse());
    }
    sides
}

/// The rows' normals, followed by one for each side of a crease. `corners` gives the mesh's corners in a face.
pub(super) fn side_normals(
    mesh: &Mesh,
    surface: &Surface,
    rows: &Rows,
    at_nodes: &[Vec3],
    at_rows: &[[f64; 3]],
    corners: impl Fn(usize) -> [usize; 3],
) -> Option<SideNormals> {
    if !rows.has_sides() {
        return None;
    }
    let mut sides = SideNormals { table: at_rows.to_vec(), of_corner: mesh.corners().to_vec() };
    let mut entries = vec![NONE; surface.node_count()];
    let on_cut =
        |corner: HalfEdge| surface.flags[surface.origin(corner) as usize] & (flag::CREASE | flag::NON_MANIFOLD) != 0;
    for corner in surface.edges.select(on_cut) {
        let node = surface.origin(corner) as usize;
        let is_here = |&own: &usize| {
            rows.nodes(mesh.corners()[own] as usize).next() == rows.nodes(surface.rows[node] as usize).next()
        };
        if let Some(own) = corners(corner.face()).into_iter().find(is_here) {
            if entries[node] == NONE {
                entries[node] = sides.table.len() as u32;
                sides.table.push(at_nodes[node].into());
            }
            sides.of_corner[own] = entries[node];
        }
    }
    Some(sides)
}
