//! What a command adds to a mesh on writing it.

use super::{Attribute, SideNormals};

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
    /// The region of each row, for a format that holds only the results.
    pub labels: Option<Attribute>,
    pub neighbours: Option<Attribute>,
}

impl Results {
    /// Whether the faces have values and the vertices have none.
    pub fn are_on_faces(&self) -> bool {
        self.normals.is_none() && self.vertex_fields.is_empty() && !self.face_fields.is_empty()
    }
}
