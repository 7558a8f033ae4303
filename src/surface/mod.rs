//! The surface that the estimators work on: clean triangles in a cache-friendly order, cut into smooth pieces.
//!
//! A vertex becomes one *node* for each fan of faces around it, so a field can jump across a crease. Within a piece,
//! every face has area, every edge has at most two faces, and neighbours agree on which side is out.

mod blocks;
mod borders;
mod clean;
mod complex;
mod creases;
mod edges;
mod editable;
mod enclosure;
mod fans;
mod flood;
mod given;
mod order;
mod parts;
mod patches;
mod precision;
mod repair;
mod rows;
mod stitch;
#[cfg(test)]
mod tests;
mod union_find;
mod winding;

use std::ops::Deref;

pub use blocks::Block;
pub use clean::{Cleaned, Cleaning, Defects, Unusable, clean, clean_along};
pub use complex::{Complex, NONE};
pub use creases::Creases;
pub use edges::HalfEdge;
pub use editable::{Edge, Editable, Hinge};
pub use flood::Flood;
pub use given::{Corners, FileNormals};
pub use parts::Parts;
pub use patches::{Patches, Recognition, TANGENT};
pub use rows::Rows;
pub use winding::Orient;

use crate::Vec3;
use crate::parallel::update;

/// Bits that say what a node lies on. All but `TIP` are written as `flags`.
pub mod flag {
    pub const BORDER: u8 = 1;
    pub const CREASE: u8 = 2;
    pub const NON_MANIFOLD: u8 = 4;
    pub const UNUSED: u8 = 8;
    /// The point of a cone, which is one node in each of its faces.
    pub const TIP: u8 = 16;
}

#[derive(Debug, Clone)]
pub struct Surface {
    /// Its vertices are the nodes.
    complex: Complex,
    first_corners: Vec<HalfEdge>,
    /// Only at a tip do the faces of an edge that is not cut have different nodes.
    has_tips: bool,
    pub flags: Vec<u8>,
    /// The smooth piece of each node.
    pub pieces: Parts,
    /// One side of each edge that is a border, a crease or not manifold.
    pub cuts: Vec<HalfEdge>,
    /// The smoothing length at each node, where the data need not be searched for it.
    pub known_smoothing: Option<Vec<f64>>,
    /// The faces that are known to lie on primitives.
    pub patches: Patches,
}

impl Deref for Surface {
    type Target = Complex;

    #[inline(always)]
    fn deref(&self) -> &Complex {
        &self.complex
    }
}

impl Surface {
    /// Takes faces that need no repair, and keeps their order. Nodes are renumbered: see [`Complex::rows`].
    pub fn new(points: &[Vec3], triangles: Vec<[u32; 3]>) -> Self {
        Self::with_features(points, triangles, &[], &[])
    }

    /// Like [`Surface::new`], with creases, and with tips at the given rows, which are sorted.
    pub fn with_features(points: &[Vec3], triangles: Vec<[u32; 3]>, creases: &[HalfEdge], tip_rows: &[u32]) -> Self {
        let mut complex = Complex::new(points, triangles);
        creases.iter().for_each(|&side| complex.edges.cut(side));
        let cuts = complex.edges.cuts();
        Self::cut_open(complex, cuts, tip_rows, None)
    }

    /// `components` are the complex's connected parts, if they are known.
    fn cut_open(mut complex: Complex, cuts: Vec<HalfEdge>, tip_rows: &[u32], components: Option<&Parts>) -> Self {
        let vertex_count = complex.positions.len();
        let first_corners = fans::separate(&mut complex, &cuts, tip_rows);
        let pieces = match components {
            Some(components) if first_corners.len() == vertex_count => components.clone(),
            _ => Parts::connected(first_corners.len(), &complex.triangles),
        };
        Self {
            flags: fans::flags(&complex, &cuts, tip_rows),
            complex,
            first_corners,
            has_tips: !tip_rows.is_empty(),
            pieces,
            cuts,
            known_smoothing: None,
            patches: Patches::default(),
        }
    }

    /// The moves must leave each face some area.
    pub fn move_nodes(&mut self, moves: &[Vec3]) {
        update(&mut self.complex.positions, |node, position| *position += moves[node]);
    }

    /// Gives the nodes other positions, at which every face must still have area.
    pub fn place_nodes(&mut self, positions: Vec<Vec3>) {
        self.complex.positions = positions;
    }

    /// Writes each node's position to its row.
    pub fn place_rows(&self, points: &mut [Vec3]) {
        self.rows.iter().zip(&self.positions).for_each(|(&row, &position)| points[row as usize] = position);
    }

    pub fn node_count(&self) -> usize {
        self.positions.len()
    }

    pub fn face_count(&self) -> usize {
        self.triangles.len()
    }

    /// A node's corners, anticlockwise.
    #[inline(always)]
    pub fn fan(&self, node: usize) -> impl Iterator<Item = HalfEdge> {
        self.fan_from(self.first_corners[node])
    }

    /// A node's neighbours, anticlockwise.
    #[inline(always)]
    pub fn neighbours(&self, node: usize) -> impl Iterator<Item = u32> {
        let first = self.first_corners[node];
        let before_cut = self.hinge(first).is_none().then(|| self.origin(first.next()));
        before_cut.into_iter().chain(self.fan_from(first).map(|corner| self.apex(corner)))
    }

    /// The side across an edge, if the two faces share both of its nodes.
    #[inline(always)]
    pub fn hinge(&self, side: HalfEdge) -> Option<HalfEdge> {
        let shares_nodes = |twin: HalfEdge| self.ends(twin) == [self.origin(side.next()), self.origin(side)];
        self.edges.twin(side).filter(|&twin| !self.has_tips || shares_nodes(twin))
    }

    /// A third of the area of each node's faces.
    pub fn masses(&self) -> Vec<f64> {
        self.gather(|face| [self.triangle(face).area() / 3.0; 3])
    }
}

/// Scales a vector at each node to length 1. Where faces cancel exactly, the first of them decides.
pub fn normalize(surface: &Surface, vectors: &mut [Vec3]) {
    update(vectors, |node, vector| {
        let length = vector.norm();
        if length.is_normal() {
            *vector *= length.recip();
        } else if let Some(corner) = surface.fan(node).next() {
            *vector = surface.triangle(corner.face()).normal();
        }
    });
}
