//! Gives a remeshed surface the input's values, from the input's nearest point to each new vertex.

use super::Carried;
use super::sides::side_normals;
use crate::Vec3;
use crate::geometry::barycentric;
use crate::mesh::{Blend, Mesh, Resampling, Triangulation};
use crate::parallel::tabulate;
use crate::remesh::Remeshing;
use crate::surface::{Cleaned, HalfEdge, Rows, Surface, normalize};

/// A new mesh with the input's values, and the surface that it is.
pub struct Resampled {
    pub mesh: Mesh,
    /// Its faces are the mesh's, and it is cut along the features.
    pub surface: Surface,
    /// At that surface's nodes.
    pub normals: Vec<Vec3>,
}

impl Resampled {
    /// `normals` are at the nodes of the input's surface.
    pub fn new(
        input: &Mesh,
        triangulation: &Triangulation,
        Cleaned { surface: old, sources, defects, .. }: &Cleaned,
        normals: &[Vec3],
        Remeshing { positions, mut faces, .. }: Remeshing,
    ) -> Self {
        let parent = |home: u32| triangulation.polygon(sources[home as usize] as usize) as u32;
        faces.sort_by_cached_key(|face| parent(face.home));
        let triangles: Vec<[u32; 3]> = faces.iter().map(|face| face.vertices).collect();

        let mut anchors = vec![0; positions.len()];
        for face in &faces {
            (0..3).for_each(|corner| anchors[face.vertices[corner] as usize] = face.anchors[corner]);
        }
        let blend = |vertex: usize| {
            let rows = triangulation.triangles[sources[anchors[vertex] as usize] as usize];
            let weights = barycentric(rows.map(|row| input.points()[row as usize]), positions[vertex]);
            Blend { sources: rows, weights: weights.map(|weight| weight as f32) }
        };
        let mesh = input.resampled(Resampling {
            positions: bytemuck::cast_slice(&positions).to_vec(),
            triangles: triangles.clone(),
            vertex_blends: tabulate(if input.has_vertex_data() { positions.len() } else { 0 }, blend),
            parents: faces.iter().map(|face| parent(face.home)).collect(),
            has_seams: defects.stitched_vertices > 0,
        });

        let sides = (0..faces.len()).flat_map(HalfEdge::of);
        let features: Vec<HalfEdge> = sides.filter(|side| faces[side.face()].features[side.corner()]).collect();
        let surface = Surface::with_features(&positions, triangles, &features, &[]);
        let mut normals = surface.gather(|face| {
            [0, 1, 2].map(|corner| {
                let (anchor, position) =
                    (faces[face].anchors[corner] as usize, positions[faces[face].vertices[corner] as usize]);
                let weights = barycentric(old.corners(&old.positions, anchor), position);
                old.corners(normals, anchor).iter().zip(weights).map(|(normal, weight)| normal * weight).sum::<Vec3>()
            })
        });
        normalize(&surface, &mut normals);
        Self { mesh, surface, normals }
    }

    pub fn at_rows(self) -> Carried {
        let rows = Rows::new(&self.surface, self.mesh.positions.len(), None);
        let normals = bytemuck::cast_vec(rows.normals(&self.normals));
        let corners = |face: usize| [0, 1, 2].map(|corner| 3 * face + corner);
        let side_normals = side_normals(&self.mesh, &self.surface, &rows, &self.normals, &normals, corners);
        Carried { mesh: self.mesh, normals, side_normals }
    }
}
