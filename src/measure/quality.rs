//! A mesh's size, topology and quality.

use serde::Serialize;

use super::volume;
use crate::geometry::Bounds;
use crate::mesh::Mesh;
use crate::parallel::{sum, tabulate};
use crate::surface::{Cleaned, HalfEdge};

/// A face whose longest side is this many times its height is a sliver.
const SLIVER: f64 = 50.0;

/// A mesh's topology and quality, after cleaning.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Info {
    /// How many edges there are.
    pub edges: usize,
    /// Vertices less edges plus faces.
    pub euler_number: i64,
    /// Whether every edge has two faces that agree. An object that its image's edge cuts is not closed.
    pub closed: bool,
    /// Only if the mesh is closed, or ends at the edge of its image.
    pub volume: Option<f64>,
    /// The lowest and the highest corner of the bounding box.
    pub bounds: [[f64; 3]; 2],
    /// Of each edge.
    pub edge_length: Spread,
    /// Of each face, in degrees.
    pub smallest_angle: Spread,
    /// The faces that are over 50 times as long as they are high.
    pub slivers: usize,
}

/// The range of some values.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Spread {
    /// The least.
    pub min: f64,
    /// The middle one.
    pub median: f64,
    /// The greatest.
    pub max: f64,
}

impl Info {
    pub(crate) fn of(mesh: &Mesh, cleaned: &Cleaned) -> Self {
        let Cleaned { surface, defects, .. } = cleaned;
        let edges = surface.edges.all();
        let vertices = mesh.positions.len() - defects.unused_vertices - defects.stitched_vertices;
        let closed = defects.boundary_edges + defects.nonmanifold_edges + defects.seam_edges == 0;
        let smallest_angle =
            |face| HalfEdge::of(face).map(|corner| surface.angle(corner).to_degrees()).into_iter().fold(60.0, f64::min);
        let is_sliver = |face: usize| {
            let triangle = surface.triangle(face);
            triangle.squared_lengths().iter().any(|&square| square > SLIVER * triangle.cross.norm())
        };
        let faces = surface.face_count();
        let Bounds { low, high } = Bounds::of(&surface.positions);
        Self {
            edges: edges.len(),
            euler_number: (vertices + surface.face_count()) as i64 - edges.len() as i64,
            closed,
            volume: if mesh.is_capped() {
                volume(mesh, cleaned)
            } else {
                closed.then(|| sum(faces, |face| surface.volume_under(face)))
            },
            bounds: [low.into(), high.into()],
            edge_length: Spread::new(tabulate(edges.len(), |edge| surface.vector(edges[edge]).norm())),
            smallest_angle: Spread::new(tabulate(faces, smallest_angle)),
            slivers: sum(faces, |face| usize::from(is_sliver(face))),
        }
    }
}

impl Spread {
    fn new(mut values: Vec<f64>) -> Self {
        let middle = values.len() / 2;
        let (below, &mut median, above) = values.select_nth_unstable_by(middle, f64::total_cmp);
        Self {
            min: below.iter().copied().fold(median, f64::min),
            median,
            max: above.iter().copied().fold(median, f64::max),
        }
    }
}
