//! Finds where the long strips of a CAD part's wall run smoothly into the short faces of a fillet.
//!
//! The normal is continuous there, but the curvature is not. Uncut, the fillet would bow the whole wall.

use super::{Bends, COPLANAR, holds};
use crate::surface::Side;

/// The long face reaches this many times as far from the edge as the other one,
const FURTHER: f64 = 3.0;

/// and this many times the edge's own length.
const LONG: f64 = 1.5;

/// In a mesh with no other crease, it must also span this share of the mesh. The cells of a contoured quadric are exact
/// planes too, and have slivers between them.
const LONE_WALL: f64 = 0.1;

/// The sorted edges that may be junctions, other than the sorted `creases`.
pub fn candidates(bends: &Bends, creases: &[Side]) -> Vec<Side> {
    let complex = bends.complex;
    let span = if creases.is_empty() { bends.span(LONE_WALL) } else { 0.0 };
    let is_junction = |&side: &Side| {
        let [own, far] = [side, complex.edges.mate(side)].map(|side| complex.triangle(side.face()).cross.norm());
        // Twice a face's area is its height times the edge's length.
        let length = complex.vector(side).norm();
        own.max(far) > (FURTHER * own.min(far)).max(span.max(LONG * length) * length) && !holds(creases, side)
    };
    bends.above(COPLANAR).into_iter().filter(is_junction).collect()
}
