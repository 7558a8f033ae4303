//! Which triangles are apart, by the separating axis theorem.

use super::{Bounds, Nearest, Triangle, at_corners};
use crate::{Vec3, parallel};

/// Whether the shadows of two triangles on some axis are over `gap` apart. Then so are the triangles.
///
/// With no gap the converse holds too. A negative gap lets them touch, or lie in one plane.
pub fn are_apart(first: [Vec3; 3], second: [Vec3; 3], gap: f64) -> bool {
    let corners = [first, second].map(|corners| corners.map(|corner| corner - first[0]));
    let separates = |axis: Vec3| {
        let [[a, b, c], [d, e, f]] = corners.map(|corners| corners.map(|corner| corner.dot(&axis)));
        let between = f64::max(d.min(e).min(f) - a.max(b).max(c), a.min(b).min(c) - d.max(e).max(f));
        between > gap * axis.norm()
    };
    let [one, other] = corners.map(Triangle::new);
    let within_plane = |triangle: &Triangle| triangle.sides.iter().any(|side| separates(side.cross(&triangle.cross)));
    separates(one.cross)
        || separates(other.cross)
        || within_plane(&one)
        || within_plane(&other)
        || one.sides.iter().any(|a| other.sides.iter().any(|b| separates(a.cross(b))))
}

/// The pairs of triangles that share no corner, and are no further apart than their two reaches.
pub fn pairs_within(points: &[Vec3], triangles: &[[u32; 3]], reach: &(dyn Fn(usize) -> f64 + Sync)) -> Vec<[usize; 2]> {
    let (tree, corners) = (Nearest::new(points, triangles), |k: usize| at_corners(points, triangles[k]));
    let pairs = |range: std::ops::Range<usize>| {
        let mut pairs = Vec::new();
        for a in range {
            // Of two triangles, the one with the longer reach looks for the other.
            let around = corners(a).into_iter().collect::<Bounds>().grown_by(2.0 * reach(a).max(0.0));
            tree.overlapping(&around, &mut |b| {
                let is_pair = (reach(b), b) < (reach(a), a)
                    && !triangles[a].iter().any(|row| triangles[b].contains(row))
                    && !are_apart(corners(a), corners(b), reach(a) + reach(b));
                pairs.extend(is_pair.then_some([a, b]));
            });
        }
        pairs
    };
    parallel::map(parallel::ranges(triangles.len()), pairs).concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_triangle_is_apart_until_it_pierces_another() {
        let floor = [Vec3::zeros(), Vec3::x(), Vec3::y()];
        let spike = |x: f64, z: f64| [[x, 0.2, z], [x, 0.1, z + 1.0], [x, 0.3, z + 1.0]].map(Vec3::from);
        assert!(are_apart(floor, spike(0.2, 0.1), 0.09) && !are_apart(floor, spike(0.2, 0.1), 0.11));
        assert!(are_apart(floor, spike(0.2, 0.0), -1e-9) && !are_apart(floor, spike(0.2, 0.0), 1e-9));
        assert!(!are_apart(floor, spike(0.2, -0.5), -1e-9) && are_apart(floor, spike(0.9, -0.5), 0.0));
    }
}
