//! Carries what every command writes from nodes back to rows: normals, flags, areas and the winding.

use super::{Column, Model, arrays};
use crate::Vec3;
use crate::mesh::{Attribute, Mesh, Results, SideNormals};
use crate::parallel::tabulate;
use crate::surface::{Cleaned, NONE, Rows, Side, Surface, flag};

impl Model {
    /// `Area` or `Flags`.
    pub(super) fn mesh_field(&self, column: Column) -> Attribute {
        let Cleaned { surface, rows, .. } = &self.cleaned;
        if column == Column::Flags {
            return Attribute::bytes(column.name(), rows.flags(surface));
        }
        let masses = surface.masses();
        let area = |row: usize| rows.nodes(row).fold(0.0, |area, node| area + masses[node]);
        Attribute::scalar(column.name(), tabulate(rows.len(), area))
    }

    /// The mesh, wound to agree with its normals, and its results.
    pub(super) fn finish(self, normals: Option<&[Vec3]>, vertex_fields: Vec<Attribute>) -> (Mesh, Results) {
        let Self { mut mesh, cleaned: Cleaned { surface, rows, sources, reversed, defects, .. }, .. } = self;
        let mut results = Results {
            normals: normals.map(|normals| arrays(rows.normals(normals))),
            vertex_fields,
            ..Results::default()
        };
        if !rows.has_sides() && defects.flipped_faces == 0 {
            return (mesh, results);
        }
        let triangulation = mesh.triangulate();
        if let (Some(at_nodes), Some(at_rows)) = (normals, &results.normals) {
            let corners = |face: usize| triangulation.corners(sources[face] as usize);
            results.side_normals = side_normals(&mesh, &surface, &rows, at_nodes, at_rows, corners);
        }
        let turned = sources.iter().zip(&reversed).filter(|(_, reversed)| **reversed);
        let mut polygons: Vec<usize> = turned.map(|(&source, _)| triangulation.polygon(source as usize)).collect();
        polygons.sort_unstable();
        polygons.dedup();
        drop(triangulation);
        mesh.reverse_faces(&polygons);
        if let Some(sides) = &mut results.side_normals {
            polygons.iter().for_each(|&polygon| sides.of_corner[mesh.corner_range(polygon)][1..].reverse());
        }
        (mesh, results)
    }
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
        |corner: Side| surface.flags[surface.origin(corner) as usize] & (flag::CREASE | flag::NON_MANIFOLD) != 0;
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
