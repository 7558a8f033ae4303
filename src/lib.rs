//! Vertex normals, curvatures and curved adaptive refinement of triangle meshes.

mod mesh;
mod shapes;

/// A point or direction in space.
pub(crate) type Vec3 = nalgebra::Vector3<f64>;
