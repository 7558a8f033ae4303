//! Tells whether curved points would fold or crush the faces that a triangle is split into.

use super::leaves::{Leaf, RED, Slots};
use crate::Vec3;
use crate::surface::Triangle;

/// A part may lean up to 60° from the whole. Two parts can then not fold onto each other.
const LEAST_COSINE: f64 = 0.5;

/// Seen along the whole's normal, a part keeps this share of the area that a flat split gives it.
const LEAST_AREA: f64 = 0.2;

/// Looks at the leaf's closure, and at the red split that may follow, with its other midpoints flat.
pub fn is_folded(leaf: &Leaf, points: &[Vec3]) -> bool {
    let corners = [0, 1, 2].map(|slot| points[leaf.rows[slot] as usize]);
    let middle = |side: usize| {
        points
            .get(leaf.rows[3 + side] as usize)
            .copied()
            .unwrap_or_else(|| (corners[side] + corners[(side + 1) % 3]) / 2.0)
    };
    let at = [corners[0], corners[1], corners[2], middle(0), middle(1), middle(2)];
    let whole = Triangle::new(corners);
    let is_bad = |slots: Slots| is_spoilt(&whole, slots.map(|slot| at[slot as usize]), 4);
    RED.into_iter().any(is_bad) || (leaf.midpoints() < 3 && leaf.closure(points).any(is_bad))
}

/// Whether one of a triangle's `parts` leans too far or is too small.
pub fn is_spoilt(whole: &Triangle, part: [Vec3; 3], parts: usize) -> bool {
    let cross = Triangle::new(part).cross;
    let upward = cross.dot(&whole.normal());
    let is_sound = upward > LEAST_COSINE * cross.norm() && upward > LEAST_AREA * whole.cross.norm() / parts as f64;
    !is_sound
}
