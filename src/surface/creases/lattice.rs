//! Recognises the surface of a binary image, whose steps are sharp but stand for a smooth shape.

use crate::geometry::Bounds;
use crate::surface::{Complex, Side};

/// Smaller meshes are taken at face value.
const FEWEST_FACES: usize = 300;

/// A staircase has inner corners all over; a box has none, and a machined part has few.
const CONCAVE_SHARE: f64 = 0.02;

/// Marching cubes on voxels with three different sides makes about this many sizes of face.
const MOST_SIZES: usize = 32;

/// Areas within this factor count as one size, which allows for rounded coordinates.
const SAME_SIZE: f64 = 1.002;

const SAMPLE: usize = 1000;

/// If the mesh is a staircase, its longest edge. `bent` holds the edges that bend noticeably.
pub fn riser(complex: &Complex, bent: &[Side]) -> Option<f64> {
    let faces = complex.triangles.len();
    let is_concave = |&&side: &&Side| {
        complex.triangle(side.face()).cross.dot(&complex.vector(complex.edges.mate(side).next())) > 0.0
    };
    let concave = bent.iter().filter(is_concave).count();
    if faces < FEWEST_FACES || (concave.min(bent.len() - concave) as f64) < CONCAVE_SHARE * 1.5 * faces as f64 {
        return None;
    }
    let sample: Vec<_> = (0..faces).step_by(faces.div_ceil(SAMPLE)).map(|face| complex.triangle(face)).collect();
    let longest = sample.iter().flat_map(|triangle| triangle.squared_lengths()).fold(0.0, f64::max).sqrt();
    let mut areas: Vec<f64> = sample.iter().map(|triangle| triangle.area()).collect();
    areas.sort_by(f64::total_cmp);
    areas.dedup_by(|larger, kept| *larger < *kept * SAME_SIZE);
    (areas.len() <= MOST_SIZES && 4.0 * longest < Bounds::of(&complex.positions).extent()).then_some(longest)
}
