//! Carries what a mesh holds over to a new mesh of the same surface.

use super::view::View;
use crate::Vec3;
use crate::geometry::barycentric;
use crate::mesh::{Blend, Mesh, Resampling, Triangulation};
use crate::parallel::tabulate;
use crate::remesh::Remeshing;
use crate::surface::{Cleaned, Side, Surface, normalize};

/// A new mesh with the input's values, and the surface that it is.
pub struct Transferred {
    pub mesh: Mesh,
    /// Its faces are the mesh's, and it is cut along the features.
    pub surface: Surface,
    /// At that surface's nodes.
    pub normals: Vec<Vec3>,
}

impl Transferred {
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

        let sides = (0..faces.len()).flat_map(Side::of);
        let features: Vec<Side> = sides.filter(|side| faces[side.face()].features[side.corner()]).collect();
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

    pub fn view(&self) -> View {
        View::of_surface(&self.surface, &self.normals)
    }
}
