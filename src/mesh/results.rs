//! What a command adds to a mesh on writing it.

use super::Attribute;

/// What a command computed. Each field has a row for every vertex (NaN where that is unused), or for every face.
///
/// On writing, these replace the mesh's own attributes of the same name or role.
#[derive(Clone, Debug, Default)]
pub(crate) struct Results {
    pub normals: Option<Vec<[f64; 3]>>,
    /// Present only if the mesh has creases.
    pub side_normals: Option<SideNormals>,
    pub vertex_fields: Vec<Attribute>,
    pub face_fields: Vec<Attribute>,
}

/// A normal for each corner, so that a vertex on a crease has one for each side.
#[derive(Clone, Debug, Default)]
pub(crate) struct SideNormals {
    pub table: Vec<[f64; 3]>,
    /// An index into `table` for each flat corner.
    pub of_corner: Vec<u32>,
}
