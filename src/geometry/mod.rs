//! Vectors, triangles and boxes, with no notion of a mesh.

mod bounds;
mod intersections;
mod nearest;
mod separation;
mod triangle;
mod vector;

pub use bounds::Bounds;
pub use intersections::Intersections;
pub use nearest::{Hit, Nearest, barycentric, squared_distance, squared_distance_to_segment};
pub use triangle::{Triangle, at_corners};
pub use vector::{angle_between, least_direction, reject, tangent_frame, unit};
