//! Vectors, triangles and boxes, with no notion of a mesh.

mod bounds;
mod nearest;
mod triangle;
mod vector;

pub use bounds::Bounds;
pub use nearest::{Nearest, barycentric};
pub use triangle::{Triangle, at_corners};
pub use vector::{angle_between, reject, tangent_frame, unit};
