//! A bounding volume hierarchy, for the closest point on a set of triangles and for those near a box.
//!
//! The tree of boxes is our own, since a search must be able to start from a good guess, and rstar's cannot.

use super::{Bounds, Triangle, at_corners};
use crate::Vec3;
use crate::parallel::tabulate;

/// Triangles in a leaf, at most.
const LEAF: usize = 4;
/// Smaller subtrees are built on one thread.
const SERIAL: usize = 4096;

/// A triangle and its number.
type Facet = ([Vec3; 3], u32);

pub struct Nearest {
    /// In the order of the leaves.
    facets: Vec<Facet>,
    /// In preorder. Each node halves its range of facets, and has room for a full binary tree below it.
    boxes: Vec<Bounds>,
}

/// A triangle, and how far a point is from it.
#[derive(Debug, Clone, Copy)]
pub struct Hit {
    pub face: u32,
    pub corners: [Vec3; 3],
    pub squared_distance: f64,
}

impl Hit {
    /// The same triangle, as seen from another point.
    pub fn seen_from(self, point: Vec3) -> Self {
        Self { squared_distance: squared_distance(&self.corners, point), ..self }
    }
}

impl Nearest {
    pub fn new(points: &[Vec3], triangles: &[[u32; 3]]) -> Self {
        let corners = |face: u32| at_corners(points, triangles[face as usize]);
        let mut centres = tabulate(triangles.len(), |face| (corners(face as u32).iter().sum(), face as u32));
        let mut boxes = vec![Bounds::EMPTY; 2 * triangles.len().div_ceil(LEAF).next_power_of_two() - 1];
        build(&mut centres, &mut boxes, &corners);
        Self { facets: tabulate(centres.len(), |k| (corners(centres[k].1), centres[k].1)), boxes }
    }

    /// Each of some vertices stands for a triangle without extent.
    pub fn of_points(points: &[Vec3], vertices: impl Iterator<Item = u32>) -> Self {
        Self::new(points, &vertices.map(|vertex| [vertex; 3]).collect::<Vec<_>>())
    }

    pub fn to(&self, point: Vec3) -> Vec3 {
        let Some(Hit { corners: corners @ [a, b, c], .. }) = self.find(point, None) else { return point };
        let [u, v, w] = barycentric(corners, point);
        a + (b - a) * v / (u + v + w) + (c - a) * w / (u + v + w)
    }

    /// The nearest triangle, if there are any. A `guess`, such as the answer for a point nearby, saves time.
    pub fn find(&self, point: Vec3, guess: Option<Hit>) -> Option<Hit> {
        let first = self.facets.first().map(|&(corners, face)| Hit { face, corners, squared_distance: 0.0 });
        let mut best = guess.or(first)?.seen_from(point);
        search(&self.boxes, &self.facets, point, &mut best);
        Some(best)
    }

    /// It is false only if all of another triangle is at least `distance` away.
    pub fn may_be_within(&self, [point, b, c]: [Vec3; 3], distance: f64) -> bool {
        let reach = distance + (b - point).norm_squared().max((c - point).norm_squared()).sqrt();
        let mut best = Hit { face: u32::MAX, corners: [point; 3], squared_distance: reach * reach };
        search(&self.boxes, &self.facets, point, &mut best);
        best.face != u32::MAX
    }

    /// Gives `visit` the number of each triangle whose box meets another.
    pub fn overlapping(&self, bounds: &Bounds, visit: &mut dyn FnMut(usize)) {
        overlap(&self.boxes, &self.facets, bounds, visit);
    }
}

fn overlap(boxes: &[Bounds], facets: &[Facet], bounds: &Bounds, visit: &mut dyn FnMut(usize)) {
    if boxes.len() == 1 {
        let near = facets.iter().filter(|facet| bounds.overlaps(&facet.0.into_iter().collect()));
        return near.for_each(|facet| visit(facet.1 as usize));
    }
    for (boxes, facets) in children(boxes, facets) {
        if bounds.overlaps(&boxes[0]) {
            overlap(boxes, facets, bounds, visit);
        }
    }
}

#[inline(always)]
fn children<'a>(boxes: &'a [Bounds], facets: &'a [Facet]) -> [(&'a [Bounds], &'a [Facet]); 2] {
    let ((low_boxes, high_boxes), (low, high)) =
        (boxes[1..].split_at(boxes.len() / 2), facets.split_at(facets.len() / 2));
    [(low_boxes, low), (high_boxes, high)]
}

fn build(centres: &mut [(Vec3, u32)], boxes: &mut [Bounds], corners: &(dyn Fn(u32) -> [Vec3; 3] + Sync)) {
    let Some((own, below)) = boxes.split_first_mut() else { return };
    if below.is_empty() {
        *own = centres.iter().flat_map(|centre| corners(centre.1)).collect();
        return;
    }
    let (count, axis) = (centres.len(), centres.iter().map(|centre| centre.0).collect::<Bounds>().size().iamax());
    centres.select_nth_unstable_by(count / 2, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let ((low, high), (low_boxes, high_boxes)) = (centres.split_at_mut(count / 2), below.split_at_mut(below.len() / 2));
    if count > SERIAL {
        rayon::join(|| build(low, low_boxes, corners), || build(high, high_boxes, corners));
    } else {
        build(low, low_boxes, corners);
        build(high, high_boxes, corners);
    }
    *own = low_boxes[0].union(high_boxes[0]);
}

fn search(boxes: &[Bounds], facets: &[Facet], point: Vec3, best: &mut Hit) {
    if boxes.len() == 1 {
        for &(corners, face) in facets {
            if squared_gap(&corners.into_iter().collect(), point) < best.squared_distance {
                let squared_distance = squared_distance(&corners, point);
                if squared_distance < best.squared_distance {
                    *best = Hit { face, corners, squared_distance };
                }
            }
        }
        return;
    }
    let [(low_boxes, low), (high_boxes, high)] = children(boxes, facets);
    let mut halves =
        [(squared_gap(&low_boxes[0], point), low_boxes, low), (squared_gap(&high_boxes[0], point), high_boxes, high)];
    if halves[1].0 < halves[0].0 {
        halves.swap(0, 1);
    }
    for (gap, boxes, facets) in halves {
        if gap < best.squared_distance {
            search(boxes, facets, point, best);
        }
    }
}

#[inline(always)]
fn squared_gap(bounds: &Bounds, point: Vec3) -> f64 {
    let larger = |a: f64, b: f64| if a > b { a } else { b };
    let gap = |axis: usize| larger(larger(bounds.low[axis] - point[axis], point[axis] - bounds.high[axis]), 0.0);
    gap(0).powi(2) + gap(1).powi(2) + gap(2).powi(2)
}

/// From a point to a triangle, which need have no area.
#[inline]
pub fn squared_distance(corners: &[Vec3; 3], point: Vec3) -> f64 {
    let Triangle { sides, cross } = Triangle::new(*corners);
    let mut least = f64::INFINITY;
    for (corner, side) in corners.iter().zip(sides) {
        let offset = point - corner;
        if side.cross(&offset).dot(&cross) <= 0.0 {
            least = least.min(squared_distance_to_segment(offset, side));
        }
    }
    if least.is_finite() { least } else { (point - corners[0]).dot(&cross).powi(2) / cross.norm_squared() }
}

/// From `offset` to the segment between the origin and `side`.
#[inline(always)]
pub fn squared_distance_to_segment(offset: Vec3, side: Vec3) -> f64 {
    let share = (offset.dot(&side) / side.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (offset - side * share).norm_squared()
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

    #[test]
    fn the_tree_finds_what_a_search_of_all_faces_does() {
        let mut random = fastrand::Rng::with_seed(1);
        let points: Vec<Vec3> = (0..300).map(|_| Vec3::from_fn(|_, _| random.f64())).collect();
        for count in [1, 5, 9, 64, 97] {
            let triangles: Vec<_> = (0..count).map(|face| [face, face + 1, face + 2 * (face % 7)]).collect();
            let nearest = Nearest::new(&points, &triangles);
            for &point in &points[200..] {
                let all = triangles.iter().map(|&triangle| squared_distance(&at_corners(&points, triangle), point));
                approx::assert_abs_diff_eq!(
                    (nearest.to(point) - point).norm_squared(),
                    all.fold(9.0, f64::min),
                    epsilon = 1e-12
                );
            }
        }
    }
}
