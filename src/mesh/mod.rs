//! Positions, polygons and attributes, as a file holds them.
//!
//! Nothing here is cleaned, reordered or merged: row `i` is the file's vertex `i`. That is what lets a result be
//! written back beside everything else that the file held.

mod attribute;
mod cutter;
mod labels;
mod largest;
mod normals;
mod place;
mod polygons;
mod provenance;
mod results;
mod sheets;
mod subdivide;
#[cfg(test)]
mod tests;
mod triangulate;
mod values;
mod walls;
mod weld;

use std::borrow::Cow;
use std::ops::Range;
use std::path::PathBuf;

pub(crate) use attribute::{Attribute, Role};
pub use labels::Labels;
pub(crate) use labels::NoLabels;
pub(crate) use largest::are_largest;
pub(crate) use normals::SideNormals;
pub(crate) use place::Pose;
pub(crate) use polygons::Polygons;
pub use provenance::Image;
pub(crate) use provenance::{Cap, Provenance};
pub(crate) use results::Results;
pub(crate) use subdivide::{Blend, Resampling, Subdivision};
pub(crate) use triangulate::Triangulation;
pub(crate) use values::{Number, Scalar, Values, with_type, with_values};
pub use walls::Junction;
pub(crate) use weld::Welder;

use crate::Vec3;
use crate::parallel::first_where;

/// A surface mesh: vertex positions, and faces that index them.
///
/// Every index is in range, and every vertex that a face uses is finite. Nothing else is promised: a mesh may have
/// holes, unused vertices, faces without area or inconsistent winding.
#[derive(Clone, Debug)]
pub struct Mesh {
    pub(crate) positions: Vec<[f64; 3]>,
    pub(crate) polygons: Polygons,
    pub(crate) vertex_attributes: Vec<Attribute>,
    pub(crate) face_attributes: Vec<Attribute>,
    pub(crate) texture: Option<Texture>,
    /// The file's normals, where they belong to corners and so cannot be a vertex attribute.
    pub(crate) side_normals: Option<SideNormals>,
    /// In order of their first face.
    pub(crate) sections: Vec<Section>,
    pub(crate) remnants: Vec<Remnant>,
    /// Where the file was, since the names of its materials and images are relative to that.
    pub(crate) folder: Option<PathBuf>,
    /// What the file held and this mesh does not, in words, for a writer's warning.
    pub(crate) omitted: Vec<String>,
    pub(crate) provenance: Box<Provenance>,
}

/// Texture coordinates that belong to corners, so that one vertex can lie on both sides of a seam.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Texture {
    /// `u`, `v` and a depth that is nearly always zero.
    pub table: Vec<[f64; 3]>,
    /// An index into `table` for each flat corner, or [`Texture::NONE`].
    pub of_corner: Vec<u32>,
}

impl Texture {
    pub const NONE: u32 = u32::MAX;

    pub fn at(&self, corner: usize) -> Option<[f64; 3]> {
        self.table.get(self.of_corner[corner] as usize).copied()
    }
}

/// Names the faces from `first_face` up to the next section of the same kind.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Section {
    pub kind: SectionKind,
    /// Bytes, as the file spelled them: a material's name must match its library in whatever encoding that has.
    pub name: Vec<u8>,
    pub first_face: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SectionKind {
    Object,
    Group,
    Material,
    Smoothing,
}

/// Bytes that mean something only to the reader that left them, and to the writer of the same format.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Remnant {
    pub tag: &'static str,
    pub bytes: Vec<u8>,
}

/// Why positions and faces do not make a [`Mesh`]. Faces and vertices count from 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InvalidMesh {
    /// A face uses a vertex with a coordinate that is infinite or not a number.
    #[error("vertex {vertex} has a coordinate that is not finite, and a face uses it")]
    NotFinite {
        /// The first such vertex.
        vertex: usize,
    },
    /// A face uses a vertex that does not exist.
    #[error("face {face} uses vertex {vertex}, but there are {vertices} vertices, counted from 0")]
    MissingVertex {
        /// The first such face.
        face: usize,
        /// The index that it holds.
        vertex: u32,
        /// How many vertices there are.
        vertices: usize,
    },
    /// The vertices or the corners are too many to count in 32 bits.
    #[error("there are more than {} vertices or corners", Mesh::MAX_COUNT)]
    TooLarge,
}

impl Mesh {
    /// The most vertices, and the most corners. The one value above it means "none".
    pub(crate) const MAX_COUNT: usize = u32::MAX as usize - 1;

    /// An empty remnant, which says that the positions are no longer those of the file.
    pub(crate) const MOVED: &str = "moved";

    /// Makes a mesh of triangles, each counter-clockwise when seen from outside.
    ///
    /// ```
    /// let corners = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    /// assert!(surfcurv::Mesh::new(corners.clone(), vec![[0, 1, 2]]).is_ok());
    /// assert!(surfcurv::Mesh::new(corners, vec![[0, 1, 3]]).is_err());
    /// ```
    ///
    /// # Errors
    /// If an index is out of range, or names a vertex that is not finite.
    pub fn new(positions: Vec<[f64; 3]>, triangles: Vec<[u32; 3]>) -> Result<Self, InvalidMesh> {
        let mesh = Self::unchecked(positions, Polygons::from_triangles(triangles));
        mesh.check()?;
        Ok(mesh)
    }

    /// The vertices, in their original order.
    pub fn positions(&self) -> &[[f64; 3]] {
        &self.positions
    }

    /// The faces as triangles, in order. Larger polygons are cut up, with their winding kept.
    pub fn triangles(&self) -> Cow<'_, [[u32; 3]]> {
        self.triangulate().triangles
    }

    /// How many faces there are, a polygon counting as one.
    pub fn face_count(&self) -> usize {
        self.polygons.len()
    }

    /// A bare mesh that has yet to pass [`Mesh::check`].
    pub(crate) fn unchecked(positions: Vec<[f64; 3]>, polygons: Polygons) -> Self {
        Self {
            positions,
            polygons,
            vertex_attributes: Vec::new(),
            face_attributes: Vec::new(),
            texture: None,
            side_normals: None,
            sections: Vec::new(),
            remnants: Vec::new(),
            folder: None,
            omitted: Vec::new(),
            provenance: Box::default(),
        }
    }

    pub(crate) fn check(&self) -> Result<(), InvalidMesh> {
        let vertices = self.positions.len();
        if vertices.max(self.corner_count()) > Self::MAX_COUNT {
            return Err(InvalidMesh::TooLarge);
        }
        let end = vertices as u32;
        if let Some(corner) = first_where(self.corners(), |vertex| vertex >= end) {
            let face = self.polygons.of_corner(corner);
            return Err(InvalidMesh::MissingVertex { face, vertex: self.corners()[corner], vertices });
        }
        if self.is_finite() {
            return Ok(());
        }
        let used = self.corners().iter().map(|&vertex| vertex as usize);
        let first = used.filter(|&vertex| !self.positions[vertex].iter().all(|x| x.is_finite())).min();
        first.map_or(Ok(()), |vertex| Err(InvalidMesh::NotFinite { vertex }))
    }

    /// Whether even the unused vertices have a position. Those of a depth image do not.
    pub(crate) fn is_finite(&self) -> bool {
        first_where(self.positions.as_flattened(), |x| !x.is_finite()).is_none()
    }

    /// The positions as vectors.
    pub(crate) fn points(&self) -> &[Vec3] {
        bytemuck::cast_slice(&self.positions)
    }

    /// The vertices of all faces, end to end.
    pub(crate) fn corners(&self) -> &[u32] {
        self.polygons.corners()
    }

    pub(crate) fn corner_count(&self) -> usize {
        self.corners().len()
    }

    pub(crate) fn corner_range(&self, polygon: usize) -> Range<usize> {
        self.polygons.range(polygon)
    }

    /// The mean of each face's corners.
    pub(crate) fn face_centres(&self) -> Vec<[f64; 3]> {
        let sum = |corners: &[u32]| corners.iter().map(|&vertex| self.points()[vertex as usize]).sum::<Vec3>();
        self.polygons.iter().map(|corners| (sum(corners) / corners.len() as f64).into()).collect()
    }

    /// Gives up what described the surface before its vertices moved.
    pub(crate) fn note_moved(&mut self) {
        for attributes in [&mut self.vertex_attributes, &mut self.face_attributes] {
            attributes.retain(|attribute| attribute.role != Role::Normal);
        }
        self.side_normals = None;
        self.add_remnant(Self::MOVED, []);
    }

    /// Turns faces over. Each keeps its first corner, and the others come in reverse order.
    pub(crate) fn reverse_faces(&mut self, polygons: &[usize]) {
        for &polygon in polygons {
            let Range { start, end } = self.corner_range(polygon);
            self.polygons.corners_mut()[start + 1..end].reverse();
            self.corner_indices().for_each(|of_corner| of_corner[start + 1..end].reverse());
        }
    }

    /// The lists, besides the polygons, that have an index for each flat corner.
    fn corner_indices(&mut self) -> impl Iterator<Item = &mut Vec<u32>> {
        let uvs = self.texture.iter_mut().map(|texture| &mut texture.of_corner);
        uvs.chain(self.side_normals.iter_mut().map(|normals| &mut normals.of_corner))
    }

    /// Keeps the given faces, which are in rising order, with all that belongs to them.
    pub(crate) fn keep_faces(&mut self, faces: &[u32]) {
        let old = std::mem::take(&mut self.polygons);
        let corners = || faces.iter().flat_map(|&face| old.range(face as usize));
        self.corner_indices().for_each(|of_corner| *of_corner = corners().map(|corner| of_corner[corner]).collect());
        faces.iter().for_each(|&face| self.polygons.push(old.get(face as usize)));
        (self.face_attributes, self.sections) = self.inherited_by(faces);
    }

    /// The attributes and sections of new faces that descend from `parents`, which never fall.
    fn inherited_by(&self, parents: &[u32]) -> (Vec<Attribute>, Vec<Section>) {
        let moved = |section: &Section| Section {
            first_face: parents.partition_point(|&parent| (parent as usize) < section.first_face),
            ..section.clone()
        };
        let attributes = self.face_attributes.iter().map(|attribute| attribute.select(parents));
        (attributes.collect(), self.sections.iter().map(moved).collect())
    }

    pub(crate) fn add_remnant(&mut self, tag: &'static str, bytes: impl Into<Vec<u8>>) {
        self.remnants.push(Remnant { tag, bytes: bytes.into() });
    }

    pub(crate) fn remnants(&self, tag: &'static str) -> impl Iterator<Item = &[u8]> {
        self.remnants.iter().filter(move |remnant| remnant.tag == tag).map(|remnant| remnant.bytes.as_slice())
    }

    /// Notes that the file held something that this mesh does not.
    pub(crate) fn omit(&mut self, what: impl Into<String>) {
        /// More than a warning can usefully list.
        const MOST: usize = 32;
        let what = what.into();
        if self.omitted.len() < MOST && !self.omitted.contains(&what) {
            self.omitted.push(what);
        }
    }
}
