//! What refinement did to the shape: how far it moved the surface, and whether faces now cross that did not.
//!
//! Faces can only have come to cross if their roots, the input's faces, were nearer than they moved. Few are, so the
//! search for crossings looks at few of the refined faces.

use crate::Vec3;
use crate::geometry::{Intersections, at_corners, barycentric};
use crate::parallel::{select, tabulate};
use crate::surface::Surface;

#[derive(Debug, Clone, Copy, Default)]
pub struct Audit {
    /// The largest distance of a vertex from the input's face that it descends from.
    pub largest_move: f64,
    /// The faces that pass through another, where the input's did not.
    pub crossing_faces: usize,
    /// The largest distance of a vertex from a primitive that it belongs to, if that is more than rounding.
    pub patch_residual: f64,
}

/// `roots` are the input's faces, as rows of `points`. `root` gives that of each face of the refined `surface`.
pub fn audit(points: &[Vec3], roots: &[[u32; 3]], surface: &Surface, root: impl Fn(usize) -> usize + Sync) -> Audit {
    let moves = moves(points, roots, surface, &root);
    let intersections = Intersections::at_scale_of(&surface.positions);
    let (mut is_near, mut was_touching) = (vec![false; roots.len()], vec![false; roots.len()]);
    for [a, b] in intersections.possible(points, roots, &|root| moves[root]) {
        let touches = intersections.touch(at_corners(points, roots[a]), at_corners(points, roots[b]));
        for root in [a, b] {
            is_near[root] = true;
            was_touching[root] |= touches;
        }
    }
    let is_suspect = |face: usize| is_near[root(face)] && !was_touching[root(face)];
    let suspects = select(surface.face_count(), |face| is_suspect(face).then(|| surface.corners(&surface.rows, face)));
    let mut crossing = intersections.crossing(points, &suspects).into_flattened();
    crossing.sort_unstable();
    crossing.dedup();
    Audit {
        largest_move: moves.into_iter().fold(0.0, f64::max),
        crossing_faces: crossing.len(),
        patch_residual: patch_residual(surface),
    }
}

fn patch_residual(surface: &Surface) -> f64 {
    let residual = |face: usize| {
        let residual = surface.patches.primitive(face)?.residual(&surface.corners(&surface.positions, face));
        (residual > surface.patches.tolerance).then_some(residual)
    };
    select(surface.patches.of.len(), residual).into_iter().fold(0.0, f64::max)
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
