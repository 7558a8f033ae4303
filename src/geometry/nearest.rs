//! The closest point on a set of triangles.

use rstar::{AABB, PointDistance, RTree, RTreeObject};

use super::{Triangle, at_corners};
use crate::Vec3;

pub struct Nearest {
    tree: RTree<Facet>,
}

struct Facet([Vec3; 3]);

impl Nearest {
    pub fn new(points: &[Vec3], triangles: &[[u32; 3]]) -> Self {
        Self { tree: RTree::bulk_load(triangles.iter().map(|&triangle| Facet(at_corners(points, triangle))).collect()) }
    }

    pub fn to(&self, point: Vec3) -> Vec3 {
        self.tree.nearest_neighbor(point.into()).map_or(point, |facet| facet.closest(point))
    }
}

impl Facet {
    fn closest(&self, point: Vec3) -> Vec3 {
        let [a, b, c] = self.0;
        let [u, v, w] = barycentric(self.0, point);
        a + (b - a) * v / (u + v + w) + (c - a) * w / (u + v + w)
    }
}

/// The barycentric coordinates of the triangle's closest point to `point`.
pub fn barycentric(corners: [Vec3; 3], point: Vec3) -> [f64; 3] {
    let Triangle { sides, cross } = Triangle::new(corners);
    let weight = |side: usize| sides[side].cross(&(point - corners[side])).dot(&cross) / cross.norm_squared();
    let inside = [weight(1), weight(2), weight(0)];
    if inside.iter().all(|&weight| weight >= 0.0) {
        return inside;
    }
    let on_side = |side: usize| {
        let offset = point - corners[side];
        let share = (offset.dot(&sides[side]) / sides[side].norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        let mut weights = [0.0; 3];
        (weights[side], weights[(side + 1) % 3]) = (1.0 - share, share);
        ((offset - sides[side] * share).norm_squared(), weights)
    };
    [1, 2].map(on_side).into_iter().fold(on_side(0), |best, other| if other.0 < best.0 { other } else { best }).1
}

impl RTreeObject for Facet {
    type Envelope = AABB<[f64; 3]>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_points(&self.0.map(<[f64; 3]>::from))
    }
}

impl PointDistance for Facet {
    fn distance_2(&self, point: &[f64; 3]) -> f64 {
        (self.closest((*point).into()) - Vec3::from(*point)).norm_squared()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_closest_point_is_on_a_face_an_edge_or_a_corner() {
        let nearest = Nearest::new(&[Vec3::zeros(), Vec3::x(), Vec3::y()], &[[0, 1, 2]]);
        for (from, to) in [
            ([0.2, 0.3, 5.0], [0.2, 0.3, 0.0]),
            ([1.0, 1.0, 1.0], [0.5, 0.5, 0.0]),
            ([3.0, -1.0, 0.0], [1.0, 0.0, 0.0]),
        ] {
            approx::assert_abs_diff_eq!(nearest.to(from.into()), Vec3::from(to), epsilon = 1e-12);
        }
    }
}
