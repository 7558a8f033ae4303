//! Self-intersections: the faces of one mesh that touch, or pass through each other.

use super::Bounds;
use super::separation::{are_apart, pairs_within};
use crate::Vec3;

/// Faces that overlap by less than this share of the mesh's size only touch, as single precision leaves them.
const TOUCHING: f64 = 1e-6;

/// Tells contact from crossing at the precision of one mesh. Triangles that share an index never form a pair.
#[derive(Debug, Clone, Copy)]
pub struct Intersections {
    slack: f64,
}

impl Intersections {
    /// For a mesh with these vertices, and for those that are made from it.
    pub fn at_scale_of(points: &[Vec3]) -> Self {
        Self { slack: TOUCHING * Bounds::of(points).extent() }
    }

    /// Whether two triangles touch or cross.
    pub fn touch(self, first: [Vec3; 3], second: [Vec3; 3]) -> bool {
        !are_apart(first, second, self.slack)
    }

    /// The pairs that could touch or cross, if each triangle moved by up to `moves`.
    pub fn possible(
        self,
        points: &[Vec3],
        triangles: &[[u32; 3]],
        moves: &(dyn Fn(usize) -> f64 + Sync),
    ) -> Vec<[usize; 2]> {
        let reach = |face: usize| Some(moves(face)).filter(|&distance| distance > self.slack).unwrap_or(0.0);
        pairs_within(points, triangles, &|face| reach(face) + self.slack / 2.0)
    }

    /// The pairs that pass through each other.
    pub fn crossing(self, points: &[Vec3], triangles: &[[u32; 3]]) -> Vec<[usize; 2]> {
        pairs_within(points, triangles, &|_| -self.slack / 2.0)
    }
}
