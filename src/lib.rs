//! Vertex normals, curvatures and curved adaptive refinement of triangle meshes.

mod curvature;
mod fem;
mod io;
mod jet;
mod mesh;
mod normals;
mod picture;
mod refine;
mod shapes;
mod solve;
mod surface;
mod timing;

pub use io::{Format, ReadError, WriteError};
pub use mesh::{InvalidMesh, Mesh};

/// A point or direction in space.
pub(crate) type Vec3 = nalgebra::Vector3<f64>;
