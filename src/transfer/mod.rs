//! Carries what a mesh holds over to a new mesh of the same surface: values, labels, texture coordinates and normals.
//!
//! `refine/`, `remesh/` and `smooth/` work on bare surfaces. This module makes a mesh of what they return.

mod displacement;
mod partitions;
mod resampling;
mod sides;
mod subdivision;

pub use displacement::displaced;
pub use partitions::{Partitions, lost_labels};
pub use resampling::Resampled;
pub use sides::rewind;
pub use subdivision::Lineage;

use crate::mesh::{Mesh, SideNormals};

/// A new mesh with the input's values, and with normals of its own.
pub struct Carried {
    pub mesh: Mesh,
    /// One for each vertex.
    pub normals: Vec<[f64; 3]>,
    /// Only if it has creases.
    pub side_normals: Option<SideNormals>,
}
