//! Normals at corners, and those that a file came with.

use super::{Attribute, Mesh, Role};

/// A normal for each corner, so that a vertex on a crease has one for each side.
#[derive(Clone, Debug, Default)]
pub(crate) struct SideNormals {
    pub table: Vec<[f64; 3]>,
    /// An index into `table` for each flat corner. In a file's own normals it may be [`SideNormals::NONE`].
    pub of_corner: Vec<u32>,
}

impl SideNormals {
    pub const NONE: u32 = u32::MAX;

    pub fn at(&self, corner: usize) -> Option<[f64; 3]> {
        self.table.get(self.of_corner[corner] as usize).copied()
    }
}

impl Mesh {
    /// Whether the file has normals at its vertices or corners.
    pub(crate) fn has_normals(&self) -> bool {
        self.side_normals.is_some() || self.vertex_normals().is_some()
    }

    /// The file's own normal at each flat corner, of whatever length it has there. A corner without one has NaN.
    pub(crate) fn corner_normals(&self) -> Option<Vec<[f64; 3]>> {
        if let Some(sides) = &self.side_normals {
            return Some((0..self.corner_count()).map(|corner| sides.at(corner).unwrap_or([f64::NAN; 3])).collect());
        }
        let values = &self.vertex_normals()?.values;
        let at = |&vertex: &u32| [0, 1, 2].map(|axis| values.get(3 * vertex as usize + axis));
        Some(self.corners().iter().map(at).collect())
    }

    pub(crate) fn clear_normals(&mut self) {
        self.side_normals = None;
        self.vertex_attributes.retain(|attribute| attribute.role != Role::Normal);
    }

    pub(crate) fn vertex_normals(&self) -> Option<&Attribute> {
        self.vertex_attributes.iter().find(|attribute| attribute.role == Role::Normal)
    }
}
