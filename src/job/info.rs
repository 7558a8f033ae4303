//! `info`: a mesh's size, topology and quality.

use serde::Serialize;

use super::Model;
use crate::geometry::Bounds;
use crate::parallel::{sum, tabulate};
use crate::surface::{Cleaned, Side};

/// A face whose longest side is this many times its height is a sliver.
const SLIVER: f64 = 50.0;

/// All are taken after cleaning. The names are keys of the JSON report.
#[derive(Serialize)]
pub struct Info {
    pub edges: usize,
    pub euler_number: i64,
    /// Whether every edge has two faces that agree.
    pub closed: bool,
    /// Only if the mesh is closed.
    pub volume: Option<f64>,
    pub bounds: [[f64; 3]; 2],
    pub edge_length: Spread,
    /// Of each face, in degrees.
    pub smallest_angle: Spread,
    pub slivers: usize,
}

#[derive(Serialize)]
pub struct Spread {
    pub min: f64,
    pub median: f64,
    pub max: f64,
}

pub fn info(Model { cleaned: Cleaned { surface, defects, .. }, survey, .. }: &Model) -> Info {
    let edges = surface.edges.all();
    let vertices = survey.vertices - defects.unused_vertices - defects.stitched_vertices;
    let closed = defects.boundary_edges + defects.nonmanifold_edges + defects.seam_edges == 0;
    let smallest_angle =
        |face| Side::of(face).map(|corner| surface.angle(corner).to_degrees()).into_iter().fold(60.0, f64::min);
    let is_sliver = |face: usize| {
        let triangle = surface.triangle(face);
        triangle.squared_lengths().iter().any(|&square| square > SLIVER * triangle.cross.norm())
    };
    let (faces, Bounds { low, high }) = (surface.face_count(), Bounds::of(&surface.positions));
    Info {
        edges: edges.len(),
        euler_number: (vertices + surface.face_count()) as i64 - edges.len() as i64,
        closed,
        volume: closed.then(|| sum(surface.face_count(), |face| surface.volume_under(face))),
        bounds: [low.into(), high.into()],
        edge_length: Spread::new(tabulate(edges.len(), |edge| surface.vector(edges[edge]).norm())),
        smallest_angle: Spread::new(tabulate(faces, smallest_angle)),
        slivers: sum(faces, |face| usize::from(is_sliver(face))),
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
