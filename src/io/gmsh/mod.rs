//! Gmsh's `.msh`, in versions 2.2 and 4.1, as text or binary.
//!
//! Each element belongs to a geometric entity, and through that perhaps to a physical group. They become the face
//! attributes `entity` and `region`. The rows are the nodes in the file's order, whatever their numbers.

mod elements;
mod numbering;
mod read;
mod version2;
mod version4;
mod write;

pub use read::{detect, read};
pub use write::write;

use crate::mesh::Mesh;

/// The names of the array of entities: ours, and meshio's.
const ENTITY: &[&str] = &["entity", "gmsh:geometrical"];
/// The remnant of a region's name, after its number and a space.
const NAME: &str = "gmsh physical name";

pub fn has_names(mesh: &Mesh) -> bool {
    mesh.remnants(NAME).next().is_some()
}
