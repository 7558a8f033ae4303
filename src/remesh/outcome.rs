//! The finished mesh, and where each of its faces lies on the input.

use super::draft::Draft;
use super::fan::quality;
use super::overlay::{CENTRE, Frame};
use super::passes::is_wedged;
use crate::Vec3;
use crate::geometry::Triangle;
use crate::parallel::tabulate;

/// Just inside each corner of a face, as the weights of corners 1 and 2.
const CORNERS: [[f64; 2]; 3] = [[1e-4, 1e-4], [1.0 - 2e-4, 1e-4], [1e-4, 1.0 - 2e-4]];

pub struct Remeshing {
    pub positions: Vec<Vec3>,
    pub faces: Vec<Face>,
    /// A bound on the Hausdorff distance.
    pub distance: f64,
    /// The faces that pass through another, where the input's do not.
    pub crossing_faces: usize,
}

pub struct Face {
    pub vertices: [u32; 3],
    /// The input's face under its centre, which is in the same region and smooth piece.
    pub home: u32,
    /// Those under its corners.
    pub anchors: [u32; 3],
    /// Which of its sides are features.
    pub features: [bool; 3],
    /// The smallest angle, in degrees.
    pub angle: f64,
    /// Whether that angle lies between two features.
    pub is_wedged: bool,
}

impl Remeshing {
    pub(super) fn new(draft: &Draft, distance: f64, crossing_faces: usize) -> Self {
        let ((positions, triangles), numbers) = (draft.mesh.compacted(), draft.mesh.faces().collect::<Vec<_>>());
        let describe = |index: usize| {
            let (face, corners) = (numbers[index], draft.mesh.corners(numbers[index]));
            let ([a, b, c], frame) = (draft.mesh.triangle(face), Frame::new(corners, Triangle::new(corners).normal()));
            let locate =
                |start, target| frame.as_ref().map_or(start, |frame| frame.locate(draft.reference, start, target));
            let home = locate(draft.homes[face as usize], CENTRE);
            Face {
                vertices: triangles[index],
                home,
                anchors: CORNERS.map(|corner| locate(home, corner)),
                features: [[a, b], [b, c], [c, a]].map(|side| draft.is_feature(side)),
                angle: quality(corners).asin().to_degrees(),
                is_wedged: is_wedged(draft, face),
            }
        };
        Self { faces: tabulate(numbers.len(), describe), positions, distance, crossing_faces }
    }
}
