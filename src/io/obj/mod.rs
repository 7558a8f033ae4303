//! Wavefront OBJ: polygons with texture coordinates, vertex colours, objects, groups and materials.
//!
//! Row `i` is the `i`-th `v` statement, whichever faces, groups or texture coordinates use it.

mod read;
mod write;

pub use read::{find_vertex, read};
pub use write::write;

use crate::mesh::{Mesh, SectionKind};

/// The remnant of an `mtllib` statement.
const LIBRARY: &str = "obj material library";

pub fn has_library(mesh: &Mesh) -> bool {
    mesh.remnants(LIBRARY).next().is_some()
}

const SECTIONS: [(&str, SectionKind); 4] = [
    ("o", SectionKind::Object),
    ("g", SectionKind::Group),
    ("usemtl", SectionKind::Material),
    ("s", SectionKind::Smoothing),
];
