//! What refinement did to the shape: how far it moved the surface, and whether faces now cross that did not.
//!
//! Faces can only have come to cross if their roots, the input's faces, were nearer than they moved. Few are, so the
//! search for crossings looks at few of the refined faces.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::Vec3;
use crate::geometry::{Bounds, are_apart, at_corners, barycentric};
use crate::parallel::{self, select, tabulate};
use crate::surface::Surface;

/// Faces that overlap by less than this share of the mesh's size only touch, as single precision leaves them.
const TOUCHING: f64 = 1e-6;

#[derive(Debug, Clone, Copy, Default)]
pub struct Audit {
    /// The largest distance of a vertex from the input's face that it descends from.
    pub largest_move: f64,
    /// The faces that pass through another, where the input's did not.
    pub crossing_faces: usize,
}

/// `roots` are the input's faces, as rows of `points`. `root` gives that of each face of the refined `surface`.
pub fn audit(points: &[Vec3], roots: &[[u32; 3]], surface: &Surface, root: impl Fn(usize) -> usize + Sync) -> Audit {
    let moves = moves(points, roots, surface, &root);
    let slack = TOUCHING * Bounds::of(&surface.positions).extent();
    let reach = |root: usize| if moves[root] > slack { moves[root] } else { 0.0 };
    let (mut is_near, mut was_touching) = (vec![false; roots.len()], vec![false; roots.len()]);
    for [a, b] in pairs_within(points, roots, |root| reach(root) + slack / 2.0) {
        let touches = !are_apart(at_corners(points, roots[a]), at_corners(points, roots[b]), slack);
        for root in [a, b] {
            is_near[root] = true;
            was_touching[root] |= touches;
        }
    }
    let is_suspect = |face: usize| is_near[root(face)] && !was_touching[root(face)];
    let suspects = select(surface.face_count(), |face| is_suspect(face).then(|| surface.corners(&surface.rows, face)));
    let mut crossing = pairs_within(points, &suspects, |_| -slack / 2.0).into_flattened();
    crossing.sort_unstable();
    crossing.dedup();
    Audit { largest_move: moves.into_iter().fold(0.0, f64::max), crossing_faces: crossing.len() }
}

/// From a triangle's nearest point to `point`.
fn offset_from(corners: [Vec3; 3], point: Vec3) -> Vec3 {
    let weights = barycentric(corners, point);
    (0..3).map(|k| (point - corners[k]) * weights[k]).sum()
}

/// For each root, the largest distance of its descendants' corners from it.
fn moves(points: &[Vec3], roots: &[[u32; 3]], surface: &Surface, root: impl Fn(usize) -> usize + Sync) -> Vec<f64> {
    let distance = |node: usize| {
        let Some(corner) = surface.fan(node).next() else { return 0.0 };
        offset_from(at_corners(points, roots[root(corner.face())]), surface.positions[node]).norm()
    };
    let (distances, mut moves) = (tabulate(surface.node_count(), distance), vec![0.0; roots.len()]);
    for face in 0..surface.face_count() {
        let (largest, [a, b, c]) = (&mut moves[root(face)], surface.corners(&distances, face));
        *largest = a.max(b).max(c).max(*largest);
    }
    moves
}

/// The pairs of triangles that share no corner, and are no further apart than their two reaches.
fn pairs_within(points: &[Vec3], triangles: &[[u32; 3]], reach: impl Fn(usize) -> f64 + Sync) -> Vec<[usize; 2]> {
    let envelope = |k: usize| {
        let (Bounds { low, high }, reach) = (at_corners(points, triangles[k]).into_iter().collect(), reach(k).max(0.0));
        AABB::<[f64; 3]>::from_corners(low.add_scalar(-reach).into(), high.add_scalar(reach).into())
    };
    let tree = RTree::bulk_load(tabulate(triangles.len(), |k| GeomWithData::new(Rectangle::from(envelope(k)), k)));
    let is_pair = |&[a, b]: &[usize; 2]| {
        a < b
            && !triangles[a].iter().any(|row| triangles[b].contains(row))
            && !are_apart(at_corners(points, triangles[a]), at_corners(points, triangles[b]), reach(a) + reach(b))
    };
    let of_triangle = |a: usize| tree.locate_in_envelope_intersecting(envelope(a)).map(move |other| [a, other.data]);
    parallel::map(parallel::ranges(triangles.len()), |range| {
        Vec::from_iter(range.flat_map(of_triangle).filter(is_pair))
    })
    .concat()
}
