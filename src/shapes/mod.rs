//! Analytic surfaces, their meshes and their exact normals and curvatures.
//!
//! The meshings imitate what users bring: a parametric grid, a mesh generator's output, a scan, an isosurface and a
//! segmented image. The same arguments give the same mesh, whatever the number of threads.

mod analytic;
mod closest;
mod contour;
mod grid;
mod parse;
mod patch;
mod relaxed;
#[cfg(test)]
mod tests;

use crate::Vec3;
use crate::choice::choice;
use crate::geometry::Triangle;
use crate::parallel::tabulate;
pub(crate) use analytic::Exact;
pub use analytic::Shape;

choice! {
    /// How a shape is cut into triangles.
    pub enum Meshing {
        /// Near-equilateral triangles in no pattern, as from a mesh generator; by far the slowest to make.
        Unstructured = "unstructured",
        /// A parametric grid with regular diagonals.
        Structured = "structured",
        /// A grid with displaced vertices and random diagonals.
        Irregular = "irregular",
        /// Marching cubes on a smooth field: slivers, and vertices slightly off the surface.
        Contour = "contour",
        /// Marching cubes on a binary image: a staircase.
        Voxels = "voxels",
    }
}

/// A manifold mesh of a shape, wound outward.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sample {
    pub(crate) positions: Vec<Vec3>,
    pub(crate) triangles: Vec<[u32; 3]>,
    /// The shape's values at the point nearest to each vertex.
    pub(crate) exact: Vec<Exact>,
}

/// Positions and the triangles between them.
type Triangulation = (Vec<Vec3>, Vec<[u32; 3]>);

/// Meshes `shape` with about as many `vertices` as asked (`Unstructured`: exactly as many, from a few dozen up).
///
/// `noise` is the standard deviation of a Gaussian displacement along the normal, in mean edge lengths.
pub(crate) fn generate(shape: Shape, meshing: Meshing, vertices: usize, noise: f64, seed: u64) -> Sample {
    let mut random = fastrand::Rng::with_seed(seed);
    let (mut positions, triangles) = match meshing {
        Meshing::Structured => grid::structured(shape, vertices),
        Meshing::Unstructured => relaxed::near_equilateral(shape, vertices, &mut random),
        Meshing::Irregular => grid::irregular(shape, vertices, &mut random),
        Meshing::Contour => contour::march(shape, vertices, contour::Image::Smooth, &mut random),
        Meshing::Voxels => contour::march(shape, vertices, contour::Image::Binary, &mut random),
    };
    let exact = tabulate(positions.len(), |vertex| shape.exact(positions[vertex]));
    if noise > 0.0 {
        let deviation = noise * mean_edge_length(&positions, &triangles);
        for (position, exact) in positions.iter_mut().zip(&exact) {
            *position += exact.normal * (deviation * gaussian(&mut random));
        }
    }
    Sample { positions, triangles, exact }
}

fn mean_edge_length(positions: &[Vec3], triangles: &[[u32; 3]]) -> f64 {
    let perimeter = |&corners: &[u32; 3]| Triangle::of(positions, corners).sides.iter().map(Vec3::norm).sum::<f64>();
    triangles.iter().map(perimeter).sum::<f64>() / (3 * triangles.len()) as f64
}

/// A standard normal deviate, by the Box-Muller transform.
fn gaussian(random: &mut fastrand::Rng) -> f64 {
    (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (std::f64::consts::TAU * random.f64()).cos()
}
