//! Traces each refined face back to the input polygon that it lies in, so that it can inherit what that carried.

use std::collections::HashMap;

use nalgebra::Vector3;

use super::Carried;
use super::sides::side_normals;
use crate::geometry::{at_corners, barycentric};
use crate::mesh::{Blend, Mesh, Subdivision, Triangulation};
use crate::parallel::{expand, tabulate};
use crate::refine::{Origin, Refinement};
use crate::surface::{Cleaned, NONE, Rows};

/// How the first surface relates to the input.
pub struct Lineage<'a> {
    input: &'a Mesh,
    triangulation: Triangulation<'a>,
    /// For each face of the surface, the input triangle that it lies in, and its own rows.
    sources: &'a [u32],
    triangles: Vec<[u32; 3]>,
    /// For each input row, the row that it was stitched to, or itself.
    stitched_to: Vec<u32>,
}

struct Subdivided {
    mesh: Mesh,
    /// For each face of the mesh, the face of the refined surface that it is.
    faces: Vec<u32>,
    /// For each vertex of the mesh, the refined surface's row at its place.
    stand_ins: Vec<u32>,
}

impl<'a> Lineage<'a> {
    pub fn new(input: &'a Mesh, Cleaned { surface, rows, sources, .. }: &'a Cleaned) -> Self {
        let stitched_to = |row: usize| rows.nodes(row).next().map_or(row as u32, |node| surface.rows[node]);
        let stitched_to = tabulate(rows.len(), stitched_to);
        Self { input, triangulation: input.triangulate(), sources, triangles: surface.row_triangles(), stitched_to }
    }

    /// The refined mesh, and the indicator of each of its faces.
    pub fn carry(&self, refined: &Refinement) -> (Carried, Vec<f64>) {
        let Subdivided { mesh, faces, stand_ins } = self.subdivide(refined);
        let level = &refined.level;
        let rows = Rows::new(&level.surface, level.points.len(), None).with_stand_ins(&stand_ins);
        let normals = bytemuck::cast_vec(rows.normals(&level.normals));
        let mut places = vec![0; if rows.has_sides() { faces.len() } else { 0 }];
        faces.iter().zip(0..places.len()).for_each(|(&face, place)| places[face as usize] = place);
        let corners = |face: usize| [0, 1, 2].map(|corner| 3 * places[face] + corner);
        let side_normals = side_normals(&mesh, &level.surface, &rows, &level.normals, &normals, corners);
        let indicator = tabulate(faces.len(), |face| level.indicator.squares[faces[face] as usize].sqrt());
        (Carried { mesh, normals, side_normals }, indicator)
    }

    fn subdivide(&self, refined: &Refinement) -> Subdivided {
        let surface = &refined.level.surface;
        let source = |face: u32| self.sources[refined.root(face as usize)];
        let mut runs = refined.faces_of_roots();
        runs.sort_by_key(|run| source(run.start));
        let mut faces = Vec::with_capacity(surface.face_count());
        runs.into_iter().for_each(|run| faces.extend(run));
        let mut finer = Subdivision {
            positions: bytemuck::cast_slice(&refined.level.points).to_vec(),
            triangles: tabulate(faces.len(), |k| surface.corners(&surface.rows, faces[k] as usize)),
            parents: tabulate(faces.len(), |k| self.triangulation.polygon(source(faces[k]) as usize) as u32),
            vertex_blends: Vec::new(),
            corner_blends: Vec::new(),
        };
        let mut stand_ins = self.stitched_to.clone();
        stand_ins.extend(stand_ins.len() as u32..finer.positions.len() as u32);

        let blends = |of_source: &(dyn Fn(usize) -> [u32; 3] + Sync)| -> Vec<Blend> {
            let of_face = |face: u32| {
                let sources = of_source(source(face) as usize);
                self.weights(refined.origin(face as usize)).map(|weights| Blend { sources, weights: weights.into() })
            };
            expand(faces.len(), |k, blends| blends.extend(of_face(faces[k])))
        };
        if self.input.has_corner_data() {
            finer.corner_blends = blends(&|source| self.triangulation.corners(source).map(|corner| corner as u32));
        }
        if self.input.has_vertex_data() {
            self.blend_vertices(&blends(&|source| self.triangulation.triangles[source]), &mut finer, &mut stand_ins);
        }
        Subdivided { mesh: self.input.subdivided(finer), faces, stand_ins }
    }

    /// The barycentric coordinates of a face's corners in its input triangle.
    fn weights(&self, origin: Origin) -> [Vector3<f32>; 3] {
        let (source, points) =
            (self.triangulation.triangles[self.sources[origin.face as usize] as usize], self.input.points());
        // Cleaning may have reversed the face, or split it at a vertex that lay on its side.
        let place = |row: u32| match source.iter().position(|&own| self.stitched_to[own as usize] == row) {
            Some(corner) => Vector3::ith(corner, 1.0),
            None => barycentric(at_corners(points, source), points[row as usize]).map(|weight| weight as f32).into(),
        };
        let [a, b, c] = self.triangles[origin.face as usize].map(place);
        origin.corners.map(|weights| a * weights.x + b * weights.y + c * weights.z)
    }

    /// Gives each new vertex its blend. Stitched rows that carry different values, as along a texture seam, stay
    /// apart, and so do the new vertices between them.
    fn blend_vertices(&self, at_corners: &[Blend], finer: &mut Subdivision, stand_ins: &mut Vec<u32>) {
        let old = self.stitched_to.len();
        let kept = |(&to, row): (&u32, u32)| if self.input.same_vertex_data(row, to) { to } else { row };
        let kept: Vec<u32> = self.stitched_to.iter().zip(0..).map(kept).collect();
        let has_seams = kept != self.stitched_to;
        let key = |blend: &Blend| {
            let mut rows =
                [0, 1, 2].map(|k| if blend.weights[k] == 0.0 { NONE } else { kept[blend.sources[k] as usize] });
            rows.sort_unstable();
            rows
        };
        let (mut blends, mut copies) = (vec![None; finer.positions.len() - old], HashMap::new());
        for (vertex, blend) in finer.triangles.as_flattened_mut().iter_mut().zip(at_corners) {
            let Some(new) = (*vertex as usize).checked_sub(old) else {
                if let [row, NONE, NONE] = key(blend)
                    && self.stitched_to[row as usize] == *vertex
                {
                    *vertex = row;
                }
                continue;
            };
            let first = *blends[new].get_or_insert(*blend);
            if has_seams && key(&first) != key(blend) {
                *vertex = *copies.entry((*vertex, key(blend))).or_insert_with(|| {
                    finer.positions.push(finer.positions[old + new]);
                    stand_ins.push((old + new) as u32);
                    blends.push(Some(*blend));
                    finer.positions.len() as u32 - 1
                });
            }
        }
        finer.vertex_blends = blends.into_iter().flatten().collect();
    }
}
