//! Tells whether curved points would fold or crush the faces that a triangle is split into.

use super::leaves::{Leaf, RED, Slots};
use crate::Vec3;
use crate::geometry::Triangle;
use crate::primitive::Primitive;

/// How much a triangle's parts may differ from it.
#[derive(Clone, Copy)]
pub struct Guard<'a> {
    /// Of the angle that a part leans by.
    pub least_cosine: f64,
    /// Seen along the whole's normal, as a share of what a flat split gives the part.
    least_area: f64,
    /// The curved surface that the parts lie on. They are judged by its normal, since the whole may be a tilted sliver.
    primitive: Option<&'a Primitive>,
}

impl<'a> Guard<'a> {
    /// For points on a curve, which is a guess. Within 60° of the whole, two parts cannot fold onto each other.
    pub const CURVED: Self = Self { least_cosine: 0.5, least_area: 0.2, primitive: None };

    /// For points on a known surface, where only a true fold is worse than leaving it.
    pub const PROJECTED: Self = Self { least_cosine: 0.05, least_area: 0.02, primitive: None };

    pub fn on(primitive: &'a Primitive) -> Self {
        Self { primitive: Some(primitive).filter(|primitive| !primitive.is_plane()), ..Self::PROJECTED }
    }

    /// Looks at the leaf's closure, and at the red split that may follow, with its other midpoints flat or on the primitive.
    pub fn is_folded(self, leaf: &Leaf, points: &[Vec3]) -> bool {
        let corners = [0, 1, 2].map(|slot| points[leaf.rows[slot] as usize]);
        let middle = |side: usize| {
            let ends = [corners[side], corners[(side + 1) % 3]];
            let expected =
                || self.primitive.map_or((ends[0] + ends[1]) / 2.0, |primitive| primitive.mean(ends, [0.5; 2]));
            points.get(leaf.rows[3 + side] as usize).copied().unwrap_or_else(expected)
        };
        let at = [corners[0], corners[1], corners[2], middle(0), middle(1), middle(2)];
        let whole = Triangle::new(corners);
        let is_bad = |[a, b, c]: Slots| self.is_spoilt(&whole, [at[a as usize], at[b as usize], at[c as usize]], 4);
        RED.into_iter().any(is_bad) || (leaf.midpoints() < 3 && leaf.closure(points).any(is_bad))
    }

    /// Whether one of a triangle's `parts` leans too far or is too small.
    #[inline(always)]
    pub fn is_spoilt(self, whole: &Triangle, part: [Vec3; 3], parts: usize) -> bool {
        let (cross, size) = (Triangle::new(part).cross, whole.cross.norm_squared());
        if let Some(primitive) = self.primitive {
            return primitive.foot(part.iter().sum::<Vec3>() / 3.0).normal.dot(&cross) <= 0.0;
        }
        let upward = cross.dot(&whole.cross) / size;
        let is_sound = upward * parts as f64 > self.least_area
            && upward * upward * size > self.least_cosine.powi(2) * cross.norm_squared();
        !is_sound
    }
}
